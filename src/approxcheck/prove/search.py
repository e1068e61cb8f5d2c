"""Looks for a proof of a goal, with more and more facts. Effort counts in the solver's steps."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import product

from approxcheck.prove import pairs
from approxcheck.prove.algebra import conjuncts, disjuncts, not_, or_, substituted
from approxcheck.prove.goals import Goal, Path
from approxcheck.prove.plans import Case, Plan, has_sums, is_costly, query_for
from approxcheck.prove.smtlib import Extent, script
from approxcheck.prove.terms import FALSE, Term, opened
from approxcheck.solve.scripts import Guide, is_contradictory

Tries = tuple[tuple[Extent, Guide, int], ...]  # Each with its steps.

_QUICK: Tries = (("cheap", "triggers", 50_000), ("whole", "more triggers", 100_000))
_BRISK: Tries = (
    ("ground", "triggers", 100_000),
    ("cheap", "triggers", 200_000),
    ("cheap", "more triggers", 200_000),
)
_PATIENT: Tries = (
    ("whole", "triggers", 200_000),
    ("whole", "all triggers", 600_000),
    ("cheap", "models", 800_000),
)
_BEFORE_CASES = [(Plan.WITHOUT_SUMS, _QUICK), (Plan.PLAIN, _QUICK)]
_USUAL = [Plan.WITHOUT_SUMS, Plan.HINTS, Plan.OWN_SUMS, Plan.NEAR_SUMS, Plan.PIGEONHOLES]
_FOR_ONE_CASE = [
    *product(_USUAL, [_BRISK]),
    *product([Plan.PAIRS], [_BRISK, _PATIENT]),
    *product(_USUAL, [_PATIENT]),
    *product([Plan.THOROUGH], [_BRISK, _PATIENT]),
]
_FOR_A_PREMISE = [(Plan.NEAR_SUMS, _QUICK), (Plan.PAIRS, _QUICK)]
_MOST_CASES = 60


def is_evident(known: Sequence[Term], claim: Term) -> bool:
    case = _denying(Case(tuple(known)), not_(claim))
    return any(_refutes(case, *each) for each in _BEFORE_CASES)


def follows(goal: Goal) -> bool:
    path = goal.path
    own = _denying(Case(path.known), not_(goal.claim))
    if any(_refutes(own, *each) for each in _BEFORE_CASES):
        return True
    aside = (each for each in path.known if each not in path.hinted and has_sums(each))
    case = Case(
        _with_conclusions(own, path),
        own.denied,
        (*path.mentioned, *own.points),
        frozenset(aside if path.hinted else ()),
    )
    return _is_impossible(case, _FOR_ONE_CASE)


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


def _with_conclusions(case: Case, path: Path) -> tuple[Term, ...]:
    """Lemmas, and what hints say of all sets or functions, less the premises that hold."""
    plain = tuple(each for each in (*case.given, *case.denied) if each not in path.cited)
    given: list[Term] = []
    for formula in case.given:
        instances = list(_instances(formula, case.points)) if formula in path.hinted else []
        if formula in path.cited and not instances:
            given += _conclusions(tuple(given), formula, plain, case.points)
            continue
        given += [formula] * (formula not in path.cited)
        if formula in path.cited or _is_about_functions(formula):
            given += (y for x in instances for y in _conclusions(plain, x, plain, case.points))
    return tuple(dict.fromkeys(given))


def _conclusions(
    known: tuple[Term, ...], formula: Term, plain: tuple[Term, ...], points: Sequence[Term]
) -> Iterator[Term]:
    """Each premise is proved in a query of its own."""
    *premises, conclusion = disjuncts(formula) or [FALSE]
    doubtful = [x for x in premises if not _is_impossible(_denying(Case(known), x), _FOR_A_PREMISE)]
    for each in conjuncts(conclusion):
        yield or_(*doubtful, each)
        for instance in _instances(each, points) if _is_about_functions(each) else ():
            yield from (or_(*doubtful, x) for x in _conclusions(plain, instance, plain, points))


def _instances(formula: Term, points: Sequence[Term]) -> Iterator[Term]:
    if (denial := not_(formula)).op == "exists":
        x, body = opened(denial)
        yield from (not_(substituted(body, {x: each})) for each in points if each.sort == x.sort)


def _is_about_functions(formula: Term) -> bool:
    return (denial := not_(formula)).op == "exists" and denial.args[0].sort.is_function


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
    texts = _scripts(case, plan) if plan <= Plan.PLAIN else _kept_scripts(case, plan)
    return any(_is_contradictory(texts[x], steps, guide) for x, guide, steps in tries if texts)


def _scripts(case: Case, plan: Plan) -> dict[Extent, str]:
    query = query_for(_with_pairs(case) if plan is Plan.PAIRS else case, plan)
    return script(query, is_costly) if query else {}


_kept_scripts = lru_cache(maxsize=len(Plan))(_scripts)  # For the patient tries.


def _with_pairs(case: Case) -> Case:
    """With what follows from comparing two sums term by term, each in a small query of its own."""
    known, comparisons = pairs.comparisons(case)
    plain = tuple(each for each in known if not has_sums(each, but_minima=True))
    found = []
    for comparison in comparisons:
        conclusion, *exceptions = disjuncts(comparison)
        context = Case(known if has_sums(*exceptions, but_minima=True) else plain)
        if all(_refutes(_denying(context, each), Plan.PLAIN, _QUICK) for each in exceptions):
            found.append(conclusion)
    return replace(case, given=(*known, *found))


@lru_cache(maxsize=64)
def _is_contradictory(text: str, steps: int, guide: Guide) -> bool:
    """A larger plan may have had nothing to add."""
    return is_contradictory(text, steps, guide)
