"""Puts the values that a goal is about, its *points*, into the hypotheses about all values.

Most instances are made only once they are needed. These come first, because their sums must be
known from the start.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import product

from approxcheck.prove.formulas.algebra import conjuncts, disjuncts, not_
from approxcheck.prove.formulas.terms import BOOL, Term, inside, subterms
from approxcheck.prove.formulas.triggers import triggers
from approxcheck.prove.search.kinds import Kinds
from approxcheck.prove.search.query import Query
from approxcheck.prove.search.sums import cite_minima

_MOST = 40

Wanted = Callable[[Term, Term], bool]  # Of a universal and a point.


def keys_in(formulas: Iterable[Term]) -> Iterator[Term]:
    """The indices, elements and members that they speak of."""
    for term in subterms(*formulas):
        if term.op == "variable" and term.sort.kind == "element":
            yield term
        elif term.op == "at" and term.args[1].is_closed:
            yield term.args[1]
        elif term.op == "equal" and not term.is_closed:
            yield from (each for each in term.args if each.is_closed and each.sort != BOOL)


@lru_cache(maxsize=4096)
def has_no_trigger(universal: Term, _: object = None) -> bool:
    x, body = inside(universal)
    return not triggers([x], body, frozenset())


@lru_cache(maxsize=4096)
def brings_sums(universal: Term) -> bool:
    x, body = inside(universal)
    return any(each.op in ("sum", "min") and x in each.free for each in subterms(body))


@lru_cache(maxsize=4096)
def is_wide(universal: Term) -> bool:
    """Whether it is about all sets or functions, and not just the members of some family."""
    x, body = inside(universal)

    def confines(test: Term) -> bool:
        if test.op in ("at", "equal"):
            return x in (test.args[1:] if test.op == "at" else test.args)
        if test.op == "exists":
            return confines(inside(test)[1])
        if test.op == "and":
            return any(map(confines, test.args))
        return len(options := disjuncts(test)) > 1 and all(map(confines, options))

    return x.sort.is_function and not confines(body)


def is_about_rivals(universal: Term) -> bool:
    """Whether it compares sums for all sets or functions. Only the goal's own are worth trying."""
    return is_wide(universal) and brings_sums(universal)


@lru_cache(maxsize=4096)
def _tables_of(universal: Term) -> list[Term]:
    """The sets and maps in which it looks its variable up."""
    x, body = inside(universal)
    lookups = (each.args for each in subterms(body) if each.op == "at")
    return [table for table, key in lookups if key is x and table.is_closed]


def instantiate(
    query: Query, points: Sequence[Term], is_wanted: Wanted, among: Iterable[Term] | None = None
) -> None:
    """Into all universals or `among` these, and then into those that the instances bring."""
    waiting, count = list(query.universals if among is None else among), 0
    while waiting:
        known = set(query.universals)
        for universal, point in product(waiting, points):
            is_open = point.sort == universal.args[0].sort and (universal, point) not in query.done
            if is_open and count < _MOST and is_wanted(universal, point):
                query.instantiate(universal, point, is_free=True)
                count += 1
        cite_minima(query)
        waiting = [each for each in query.universals if each not in known]


def instantiate_sums(query: Query, points: Sequence[Term]) -> None:
    """A set that is a member goes into what is known of members, and any other set is a rival."""
    members = {each.args[1] for each in query.lookups if each.args[0].sort.kind == "set"}
    instantiate(query, points, _for_sums(query, members))


def instantiate_sums_inside(query: Query, indices: Sequence[Term], among: Iterable[Term]) -> None:
    instantiate(query, indices, _for_sums(query, set(indices)), among)


def _for_sums(query: Query, members: set[Term]) -> Wanted:
    kinds = Kinds([*query.formulas, *query.lookups])

    def is_wanted(universal: Term, point: Term) -> bool:
        if point.sort.is_function:
            return brings_sums(universal) and is_wide(universal) != (point in members)
        return brings_sums(universal) and kinds.of_index(universal) == kinds.of(point)

    return is_wanted


def instantiate_at_lookups(query: Query) -> None:
    """Where the query has `e in F`, this puts e into what is known of all members of F, or of a
    set that F may be part of.
    """
    looked_up = {each.args for each in query.lookups}
    keys = list(dict.fromkeys(each.args[1] for each in query.lookups))
    for tables in map(_tables_of, query.universals):
        members = [x for table, x in looked_up if table in tables and x.sort.is_function]
        looked_up.update(product(tables, members))

    def is_wanted(universal: Term, point: Term) -> bool:
        has_use = brings_sums(universal) or _brings_witness(universal)
        return has_use and any((table, point) in looked_up for table in _tables_of(universal))

    instantiate(query, keys, is_wanted)


def _brings_witness(universal: Term) -> bool:
    return any(not_(each).op == "exists" for each in conjuncts(inside(universal)[1]))
