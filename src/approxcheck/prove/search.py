"""Looks for a proof of a goal, with more and more facts. Effort counts in the solver's steps."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from approxcheck.prove.algebra import conjuncts, disjuncts, not_
from approxcheck.prove.query import Query
from approxcheck.prove.smtlib import script
from approxcheck.prove.sums import Sums
from approxcheck.prove.terms import BINDERS, BOOL, FALSE, Term, inside, opened, subterms
from approxcheck.prove.triggers import triggers
from approxcheck.solve.scripts import Guide, is_contradictory

Formulas = tuple[Term, ...]


class Plan(NamedTuple):
    tries: tuple[tuple[Guide, int], ...]  # With so many steps.
    uses_sums: bool = True  # Or else it goes without the hypotheses that have any.
    rounds: int = 0  # Of instances that bring new sums.
    regions: int = 0
    is_thorough: bool = False
    pigeonholes: bool = False


_QUICK: tuple[tuple[Guide, int], ...] = (("triggers", 100_000),)
_BOTH: tuple[tuple[Guide, int], ...] = (("triggers", 300_000), ("models", 1_000_000))
_GLANCE = Plan((("triggers", 30_000),))
_FIRST = [Plan(_QUICK, uses_sums=False), Plan(_QUICK)]
_LATER = [
    Plan(_BOTH, uses_sums=False),
    Plan(_BOTH, rounds=1, regions=12),
    Plan(_BOTH, rounds=1, regions=12, pigeonholes=True),
    Plan(_BOTH, rounds=2, regions=32, is_thorough=True),
]
_MOST_CASES = 60
_MOST_INSTANCES = 60


def is_evident(known: Sequence[Term], claim: Term) -> bool:
    return _refutes(tuple(known), _opened_up([not_(claim)]), _GLANCE)


def follows(known: Sequence[Term], claim: Term, mentioned: Sequence[Term]) -> bool:
    """`mentioned` are values that may be the ones to try."""
    pending, cases = [(tuple(known), _opened_up([not_(claim)]))], 0
    while pending:
        given, denied = pending.pop()
        if any(_refutes(given, denied, plan) for plan in _FIRST):
            continue
        if cases < _MOST_CASES and (split := list(_cases(given, denied))):
            pending, cases = pending + split[::-1], cases + len(split)
        elif not any(_refutes(given, denied, plan, tuple(mentioned)) for plan in _LATER):
            return False
    return True


def _opened_up(formulas: Sequence[Term]) -> Formulas:
    """With a name for each value that they say there is."""
    found: list[Term] = []
    for each in (part for formula in formulas for part in conjuncts(formula)):
        found += _opened_up(opened(each)[1:]) if each.op == "exists" else [each]
    return tuple(dict.fromkeys(found))


def _cases(given: Formulas, denied: Formulas) -> Iterator[tuple[Formulas, Formulas]]:
    """Of the last formula that has any. Each may assume that the earlier ones fail."""
    for formula in reversed(denied):
        if len(cases := disjuncts(formula)) > 1:
            rest = [each for each in denied if each is not formula]
            for position, case in enumerate(cases):
                earlier = (x for each in cases[:position] for x in conjuncts(not_(each)))
                yield (*given, *earlier), _opened_up([*rest, case])
            return


def _has_sums(*formulas: Term) -> bool:
    return any(each.op in ("sum", "min") for each in subterms(*formulas))


@lru_cache(maxsize=4096)
def _refutes(given: Formulas, denied: Formulas, plan: Plan, mentioned: Formulas = ()) -> bool:
    together = {*given, *denied}
    if FALSE in together or any(not_(each) in together for each in denied):
        return True
    if not plan.uses_sums:
        if _has_sums(*denied) or not (plan.tries == _BOTH or _has_sums(*given)):
            return False
        given = tuple(each for each in given if not _has_sums(each))
    text = script(_query(given, denied, plan, mentioned))
    return any(_is_contradictory(text, steps, guide) for guide, steps in plan.tries)


@lru_cache(maxsize=16)
def _is_contradictory(text: str, steps: int, guide: Guide) -> bool:
    """A larger plan may have nothing to add."""
    return is_contradictory(text, steps, guide)


def _query(given: Formulas, denied: Formulas, plan: Plan, mentioned: Formulas) -> Query:
    sums = Sums(query := Query())
    for each in reversed(denied):
        query.assume(each)
    sums.minima()
    if plan.rounds:
        for each in subterms(*query.formulas, enter=lambda term: term.op not in BINDERS):
            if each.op in ("at_most", "equal") and each.args[0].sort.is_number:
                sums.compare(each)
        sums.minima()
    near = list(query.binders)
    points = [*_values_in(denied), *query.witnesses.values(), *mentioned]
    for each in reversed(given):
        query.assume(each)
    sums.minima()
    for universal in list(query.universals):
        x, body = inside(universal)
        for point in points if not triggers([x], body, frozenset()) else ():
            query.instantiate(universal, point)
    for done in range(plan.rounds):
        points += query.witnesses.values() if done else ()
        _instantiate(query, list(dict.fromkeys(points)), sums)
    own = list(query.binders)
    if plan.rounds:
        plain = sums.take_apart()
        sums.small_counts(own if plan.is_thorough else near)
        sums.single_terms(own if plan.is_thorough else near, "one_term")
        sums.single_terms(own if plan.is_thorough else near, "average")
        if plan.is_thorough:
            sums.compare_pairs(near, own)
        if plan.pigeonholes:
            sums.pigeonholes(plain, near)
        sums.venn(plain, plan.regions)
    sums.basics()
    return query


def _values_in(formulas: Formulas) -> Iterator[Term]:
    """Those that a quantifier may have been meant for."""
    for term in subterms(*formulas):
        if term.op == "variable" and term.sort != BOOL:
            yield term
        elif term.op == "at" and term.args[1].is_closed:
            yield term.args[1]


def _instantiate(query: Query, points: Sequence[Term], sums: Sums) -> None:
    """The solver has no facts for a sum that first turns up in an instance of its own."""
    done: set[Term] = set()
    count = 0
    while waiting := [each for each in query.universals if each not in done]:
        done.update(waiting)
        for universal in waiting:
            x, body = inside(universal)
            is_heavy = any(y.op in ("sum", "min") and x in y.free for y in subterms(body))
            is_hard = x.sort.is_function and any(y.op == "exists" for y in subterms(body))
            for point in points if is_heavy or is_hard else ():
                if point.sort == x.sort and count < _MOST_INSTANCES:
                    query.instantiate(universal, point)
                    count += 1
        sums.minima()
