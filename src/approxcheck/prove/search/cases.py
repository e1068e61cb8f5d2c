"""Splits a goal into cases, and tries more and more facts on each. Effort counts in Z3's steps.

A function that takes `steps` appends those that make its result known to the kernel.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import product

from approxcheck.prove.formulas.algebra import conjuncts, disjuncts, not_, or_
from approxcheck.prove.formulas.terms import FALSE, TRUE, Term, variable
from approxcheck.prove.kernel.check import z3_refutes
from approxcheck.prove.kernel.steps import (
    Clash,
    Cut,
    Extent,
    Instantiate,
    Name,
    Proof,
    Question,
    Solve,
    Step,
)
from approxcheck.prove.search import termwise
from approxcheck.prove.search.plans import Case, Plan, has_sums, is_costly, query_for
from approxcheck.prove.translate.goals import Goal, ProofPath
from approxcheck.solve.scripts import Guide

Tries = tuple[tuple[Extent, Guide, int], ...]  # Each with its steps.
Plans = Sequence[tuple[Plan, Tries]]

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


def quick_proof(goal: Goal) -> Proof | None:
    steps: list[Step] = []
    case = _denying(Case(goal.path.known), not_(goal.claim), steps)
    return _after(steps, _by_any(case, _BEFORE_CASES))


def proof_of(goal: Goal) -> Proof | None:
    path, steps = goal.path, list[Step]()
    own = _denying(Case(path.known), not_(goal.claim), steps)
    if (proof := _by_any(own, _BEFORE_CASES)) is not None:
        return _after(steps, proof)
    aside = (each for each in path.known if each not in path.hinted and has_sums(each))
    case = Case(
        _with_conclusions(own, path, steps),
        own.denied,
        (*path.mentioned, *own.points),
        frozenset(aside if path.hinted else ()),
    )
    return _after(steps, _by_cases(case, _FOR_ONE_CASE))


def _after(steps: Sequence[Step], rest: Proof | None) -> Proof | None:
    return None if rest is None else (*steps, *rest)


def _concluded(formula: Term, source: Term, steps: list[Step]) -> Term:
    """The formula is what remains of a known `or` once its false parts are left out."""
    steps.append(Cut(formula, (Clash(source),)))
    return formula


def _by_cases(whole: Case, plans: Plans) -> Proof | None:
    """Splits at the last `or` that is denied. Each case may assume that the earlier ones fail."""
    count = 0

    def refuted(case: Case) -> Proof | None:
        nonlocal count
        if (proof := _by_any(case, _BEFORE_CASES)) is not None:
            return proof
        formula = next((each for each in reversed(case.denied) if disjuncts(each)[1:]), None)
        if formula is None or count >= _MOST_CASES:
            return _by_any(case, plans)
        count += len(disjuncts(formula))
        rest = replace(case, denied=tuple(each for each in case.denied if each is not formula))
        cuts = []
        for option in disjuncts(formula):
            naming: list[Step] = []
            if (proof := refuted(_denying(rest, option, naming))) is None:
                return None
            cuts.append(Cut(not_(option), (*naming, *proof)))
            rest = replace(rest, given=(*rest.given, *conjuncts(not_(option))))
        return (*cuts, Clash(formula))

    return refuted(whole)


def _with_conclusions(case: Case, path: ProofPath, steps: list[Step]) -> tuple[Term, ...]:
    """Lemmas, and what hints say of all sets or functions, less the premises that hold."""
    plain = tuple(each for each in (*case.given, *case.denied) if each not in path.cited)
    given: list[Term] = []
    for formula in case.given:
        is_cited = formula in path.cited
        is_wanted = formula in path.hinted and (is_cited or _is_about_functions(formula))
        instances = list(_instances(formula, case.points, steps)) if is_wanted else []
        if not is_cited:
            given.append(formula)
        elif not instances:
            given += _conclusions(tuple(given), formula, plain, case.points, steps)
        for instance in instances:
            given += _conclusions(plain, instance, plain, case.points, steps)
    return tuple(dict.fromkeys(given))


def _conclusions(
    known: tuple[Term, ...],
    formula: Term,
    plain: tuple[Term, ...],
    points: Sequence[Term],
    steps: list[Step],
) -> Iterator[Term]:
    """Each premise is proved in a query of its own."""
    *exceptions, conclusion = disjuncts(formula) or [FALSE]
    doubtful = []
    for exception in exceptions:
        naming: list[Step] = []
        proof = _by_cases(_denying(Case(known), exception, naming), _FOR_A_PREMISE)
        if proof is None:
            doubtful.append(exception)
        else:
            steps.append(Cut(not_(exception), (*naming, *proof)))
    for each in conjuncts(conclusion):
        yield _concluded(or_(*doubtful, each), formula, steps)
        if not _is_about_functions(each):
            continue
        inner: list[Step] = []  # These only hold where none of the doubtful exceptions does.
        for instance in _instances(_concluded(each, formula, inner), points, inner):
            for further in _conclusions(plain, instance, plain, points, inner):
                steps.append(Cut(or_(*doubtful, further), (*inner, Clash(further))))
                yield or_(*doubtful, further)


def _instances(formula: Term, points: Sequence[Term], steps: list[Step]) -> Iterator[Term]:
    if (denial := not_(formula)).op == "exists":
        for point in (each for each in points if each.sort == denial.args[0].sort):
            steps.append(step := Instantiate(denial, point))
            yield _concluded(step.instance(), step.says(), steps)


def _is_about_functions(formula: Term) -> bool:
    return (denial := not_(formula)).op == "exists" and denial.args[0].sort.is_function


def _denying(case: Case, denial: Term, steps: list[Step]) -> Case:
    """With a name for each value that the denial says there is."""
    for each in conjuncts(denial):
        if each.op == "exists":
            steps.append(step := Name(each, variable(each.args[0].sort)))
            body = _concluded(step.instance(), step.says(), steps)
            case = _denying(replace(case, points=(*case.points, step.name)), body, steps)
        elif each not in case.denied:
            case = replace(case, denied=(*case.denied, each))
    return case


def _by_any(case: Case, plans: Plans) -> Proof | None:
    proofs = (_by_plan(case, *each) for each in plans)
    return next((each for each in proofs if each is not None), None)


@lru_cache(maxsize=4096)
def _by_plan(case: Case, plan: Plan, tries: Tries) -> Proof | None:
    together = {*case.given, *case.denied}
    if FALSE in together:
        return ()
    if clash := next((each for each in case.denied if not_(each) in together), None):
        return (Clash(clash),)
    if not (asked := _question(case, plan) if plan <= Plan.PLAIN else _kept_question(case, plan)):
        return None
    steps, question = asked
    solved = next(filter(z3_refutes, (Solve(question, *each) for each in tries)), None)
    return solved and (*steps, solved)


def _question(case: Case, plan: Plan) -> tuple[Proof, Question] | None:
    steps: list[Step] = []
    query = query_for(_with_pairs(case, steps) if plan is Plan.PAIRS else case, plan)
    return ((*steps, *query.steps), query.question(is_costly)) if query else None


_kept_question = lru_cache(maxsize=len(Plan))(_question)  # For the patient tries.


def _with_pairs(case: Case, steps: list[Step]) -> Case:
    """With what follows from comparing two sums term by term, each in a small query of its own."""
    query, comparisons = termwise.comparisons(case)
    steps += query.steps
    known = tuple(query.formulas)
    plain = tuple(each for each in known if not has_sums(each, but_minima=True))
    found = []
    for comparison in comparisons:
        conclusion, *exceptions = disjuncts(comparison.says())
        context = Case(known if has_sums(*exceptions, but_minima=True) else plain)
        cuts: list[Step] = []
        for exception in exceptions:
            naming: list[Step] = []
            if (
                proof := _by_plan(_denying(context, exception, naming), Plan.PLAIN, _QUICK)
            ) is None:
                break
            cuts.append(Cut(not_(exception), (*naming, *proof)))
        else:
            steps += [comparison, *cuts] if comparison.says() is not TRUE else []
            found.append(_concluded(conclusion, comparison.says(), steps))
    return replace(case, given=(*known, *found))
