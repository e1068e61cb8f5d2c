"""Looks for a proof of a goal, with more and more facts. Effort counts in the solver's steps."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from approxcheck.prove.algebra import conjuncts, disjuncts, not_, or_, substituted
from approxcheck.prove.goals import Goal
from approxcheck.prove.plans import Case, Plan, is_costly, query_for
from approxcheck.prove.smtlib import script
from approxcheck.prove.terms import FALSE, Term, opened
from approxcheck.solve.scripts import Guide, is_contradictory

Tries = tuple[tuple[bool, Guide, int], ...]  # Whether with the costly universals, and the steps.

_GLANCE: Tries = ((True, "more triggers", 30_000),)
_QUICK: Tries = ((False, "triggers", 50_000), (True, "more triggers", 100_000))
_PATIENT: Tries = (
    (False, "triggers", 200_000),
    (False, "more triggers", 200_000),
    (True, "triggers", 200_000),
    (False, "models", 800_000),
)
_BEFORE_CASES = [(Plan.WITHOUT_SUMS, _QUICK), (Plan.PLAIN, _QUICK)]
_FOR_ONE_CASE = [(plan, _PATIENT) for plan in Plan if plan is not Plan.PLAIN]
_FOR_A_PREMISE = [(Plan.NEAR_SUMS, _QUICK)]
_MOST_CASES = 60


def is_evident(known: Sequence[Term], claim: Term) -> bool:
    return _refutes(_denying(Case(tuple(known)), not_(claim)), Plan.PLAIN, _GLANCE)


def follows(goal: Goal) -> bool:
    path = goal.path
    case = _denying(Case(path.known, points=path.mentioned), not_(goal.claim))
    if _refutes(case, *_BEFORE_CASES[0]):
        return True
    return _is_impossible(_with_conclusions(case, path.cited), _FOR_ONE_CASE)


def _is_impossible(whole: Case, plans: Sequence[tuple[Plan, Tries]]) -> bool:
    pending, count = [whole], 0
    while pending:
        case = pending.pop()
        if any(_refutes(case, *each) for each in _BEFORE_CASES):
            continue
        if count < _MOST_CASES and (cases := list(_split(case))):
            pending, count = pending + cases[::-1], count + len(cases)
        elif not any(_refutes(case, *each) for each in plans):
            return False
    return True


def _with_conclusions(case: Case, cited: Collection[Term]) -> Case:
    """Each cited lemma less the premises that hold, which are proved one by one."""
    plain = [each for each in (*case.given, *case.denied) if each not in cited]
    given: list[Term] = []
    for formula in case.given:
        if formula not in cited:
            given.append(formula)
        elif (denial := not_(formula)).op != "exists":
            given += conjuncts(_less_premises(tuple(given), formula))
        else:
            x, body = opened(denial)
            points = [each for each in case.points if each.sort == x.sort]
            for each in (not_(substituted(body, {x: point})) for point in points):
                given += conjuncts(_less_premises(tuple(plain), each))
            given += [formula] * (not points)
    return replace(case, given=tuple(dict.fromkeys(given)))


@lru_cache(maxsize=256)
def _less_premises(known: tuple[Term, ...], formula: Term) -> Term:
    *premises, conclusion = disjuncts(formula) or [FALSE]
    doubtful = (x for x in premises if not _is_impossible(_denying(Case(known), x), _FOR_A_PREMISE))
    return or_(*doubtful, conclusion)


def _denying(case: Case, denial: Term) -> Case:
    """With a name for each value that the denial says there is."""
    for each in conjuncts(denial):
        if each.op == "exists":
            x, body = opened(each)
            case = _denying(replace(case, points=(*case.points, x)), body)
        elif each not in case.denied:
            case = replace(case, denied=(*case.denied, each))
    return case


def _split(case: Case) -> Iterator[Case]:
    """At the last `or` that is denied. Each case may assume that the earlier ones fail."""
    for formula in reversed(case.denied):
        if len(options := disjuncts(formula)) > 1:
            rest = tuple(each for each in case.denied if each is not formula)
            for position, option in enumerate(options):
                earlier = (x for each in options[:position] for x in conjuncts(not_(each)))
                yield _denying(replace(case, given=(*case.given, *earlier), denied=rest), option)
            return


@lru_cache(maxsize=4096)
def _refutes(case: Case, plan: Plan, tries: Tries) -> bool:
    together = {*case.given, *case.denied}
    if FALSE in together or any(not_(each) in together for each in case.denied):
        return True
    if not (query := query_for(case, plan)):
        return False
    texts = script(query, is_costly)
    return any(_is_contradictory(texts[is_whole], steps, guide) for is_whole, guide, steps in tries)


@lru_cache(maxsize=16)
def _is_contradictory(text: str, steps: int, guide: Guide) -> bool:
    """A larger plan may have had nothing to add."""
    return is_contradictory(text, steps, guide)
