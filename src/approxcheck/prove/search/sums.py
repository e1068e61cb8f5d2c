"""The facts that a single sum or minimum brings into a query."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

from approxcheck.prove.formulas.algebra import (
    Number,
    ends_of,
    if_,
    lambda_,
    linear_form,
    multiply,
    not_,
    set_,
    subtract,
)
from approxcheck.prove.formulas.terms import BINDERS, ONE, TRUE, ZERO, Sort, Term, opened, subterms
from approxcheck.prove.search.query import Query, has_sums


def index_sort(binder: Term) -> Sort:
    return binder.args[0].sort


def is_count(term: Term) -> bool:
    return term.op == "sum" and term.args[2] is ONE


@lru_cache(maxsize=4096)
def indices_and_terms(binder: Term) -> tuple[Term, Term]:
    x, guard, value = opened(binder)
    return set_(x, guard), lambda_(x, value)


def sums_in(*terms: Term) -> Iterator[Term]:
    """The outermost ones."""
    return (x for x in subterms(*terms, enter=lambda y: y.op not in BINDERS) if x.op == "sum")


def comparisons_in(*formulas: Term) -> list[Term]:
    """Those of numbers that stand outside all binders."""
    outside = subterms(*formulas, enter=lambda each: each.op not in BINDERS)
    return [x for x in outside if x.op in ("at_most", "equal") and x.args[0].sort.is_number]


def multiples(value: Term) -> Iterator[tuple[Number, Term, Term]]:
    """The sums in a number, each after its constant factor and its other factor."""
    for atom, weight in linear_form(value)[1].items():
        factors = list(atom.args if atom.op == "multiply" else [atom])
        if not (holders := [each for each in factors if any(sums_in(each))]):
            continue
        factors.remove(last := holders[-1])
        if last.op == "sum":
            yield weight, multiply(*factors), last
        sides = [(TRUE, last)] if last.op == "add" else []
        if last.op == "if":
            sides = [(last.args[0], last.args[1]), (not_(last.args[0]), last.args[2])]
        for test, side in sides:
            for k, own, total in multiples(side):
                yield weight * k, if_(test, multiply(*factors, own), ZERO), total


def _new(query: Query, op: str) -> Iterator[Term]:
    """Each such binder once, those that turn up on the way included."""
    while waiting := [x for x in query.binders if x.op == op and query.is_new(op, x)]:
        yield from waiting


def cite_minima(query: Query) -> None:
    for each in _new(query, "min"):
        query.cite("minimum", [index_sort(each)], *indices_and_terms(each), about=each)


def cite_basics(query: Query) -> None:
    """A minimum is attained, a count is 0 just if its set is empty, and a range has its length."""
    cite_minima(query)
    for each in filter(is_count, _new(query, "sum")):
        query.cite("empty", [index_sort(each)], indices_and_terms(each)[0], about=each, later=1)
        if ends := ends_of(*opened(each)[:2]):
            query.cite("range_length", [], *ends, about=each)
    cite_minima(query)


def spell_out(query: Query, sums: Iterable[Term], earlier: int = 0) -> None:
    """If one of them has only one or two terms, the solver gets to see those. They count as so many
    generations older than the sum.
    """
    for each in [x for x in sums if query.is_new("spelled out", x)]:
        indices, terms = indices_and_terms(each)
        fact, given = ("one_or_two", []) if is_count(each) else ("few_terms", [terms])
        query.cite(fact, [index_sort(each)], indices, *given, about=each, later=-earlier)


def name_members(query: Query) -> None:
    """Of the sets whose size is compared with a small number, as an edge's is."""
    formulas = [x for x in query.formulas if query.is_new("searched", x) and has_sums(x)]
    for atom in comparisons_in(*formulas):
        constant, atoms = linear_form(subtract(*atom.args))
        if len(atoms) == 1 and is_count(count := next(iter(atoms))):
            is_test_for_empty = atom.op == "at_most" and atom.args[0] is ONE
            if 0 < -constant / atoms[count] <= 3 and not is_test_for_empty:
                spell_out(query, [count])
