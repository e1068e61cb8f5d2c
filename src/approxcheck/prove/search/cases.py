"""Splits a goal into cases, and tries ever costlier methods on each. Effort counts in Z3's steps.

A function that takes `steps` appends those that make its result known to the kernel.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import chain

from approxcheck.prove.formulas.algebra import conjuncts, disjuncts, not_, or_
from approxcheck.prove.formulas.terms import FALSE, Term
from approxcheck.prove.kernel.check import z3_refutes
from approxcheck.prove.kernel.steps import (
    Clash,
    Cut,
    Extent,
    Instantiate,
    Proof,
    Solve,
    Step,
)
from approxcheck.prove.search import drafts, witnesses
from approxcheck.prove.search.case import Case, concluded
from approxcheck.prove.search.plans import Plan, query_for
from approxcheck.prove.search.query import has_sums
from approxcheck.prove.translate.paths import Goal, ProofPath
from approxcheck.solve.scripts import Guide

Tries = tuple[tuple[Extent, Guide, int], ...]  # Each with its steps.
Method = Callable[[Case], Proof | None]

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
_MOST_CASES = 60


def quick_proof(goal: Goal) -> Proof | None:
    steps: list[Step] = []
    case = Case(goal.path.known).denying(not_(goal.claim), steps)
    return _after(steps, _plainly(case, _QUICK))


def brisk_proof(goal: Goal) -> Proof | None:
    return _proof(goal, _briskly)


def proof_of(goal: Goal, is_patient: bool = True) -> Proof | None:
    """Without patience it leaves out the methods that cost the most and help the least."""
    return _proof(goal, _by_all_means if is_patient else _by_the_usual_means)


def _proof(goal: Goal, method: Method) -> Proof | None:
    path, steps = goal.path, list[Step]()
    own = Case(path.known).denying(not_(goal.claim), steps)
    if (proof := _plainly(own, _QUICK)) is not None:
        return _after(steps, proof)
    aside = (each for each in path.known if each not in path.hinted and has_sums(each))
    case = Case(
        _with_conclusions(own, path, steps),
        own.denied,
        (*path.mentioned, *own.points),
        frozenset(aside if path.hinted else ()),
        goal.counted,
    )
    return _after(steps, _by_cases(case, method))


def _after(steps: Sequence[Step], rest: Proof | None) -> Proof | None:
    return None if rest is None else (*steps, *rest)


def _by_cases(whole: Case, method: Method) -> Proof | None:
    """Splits at the last `or` that is denied. Each case may assume that the earlier ones fail."""
    count = 0

    def at(case: Case, denial: Term, value: Term) -> Proof | None:
        """It is denied that there is a value of some kind, and this may be one."""
        steps: list[Step] = []
        rest = replace(case, denied=tuple(each for each in case.denied if each is not denial))
        (instance,) = _instances(denial, [value], steps)
        case = rest.denying(instance, steps)
        return _after(steps, refuted(case))

    def refuted(case: Case) -> Proof | None:
        nonlocal count
        if (proof := _plainly(case, _QUICK)) is not None:
            return proof
        if program := next(filter(witnesses.is_about_programs, case.denied), None):
            return _first(at(case, program, each) for each in witnesses.constants(program))
        formula = next((each for each in reversed(case.denied) if disjuncts(each)[1:]), None)
        if formula is None or count >= _MOST_CASES:
            tries = ((x, value) for x in case.denied for value in witnesses.constants(x))
            return _first(chain(map(method, [case]), (at(case, *each) for each in tries)))
        count += len(disjuncts(formula))
        rest = replace(case, denied=tuple(each for each in case.denied if each is not formula))
        cuts = []
        for option in disjuncts(formula):
            naming: list[Step] = []
            if (proof := refuted(rest.denying(option, naming))) is None:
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
        points = case.points
        if witnesses.is_about_programs(formula):
            is_wanted, points = True, (*points, *witnesses.indicators(points, case.denied))
        instances = list(_instances(formula, points, steps)) if is_wanted else []
        if not is_cited:
            given.append(formula)
        elif not instances:
            given += _conclusions(tuple(given), formula, plain, case.points, steps)
        for instance in instances:
            given += _conclusions(plain, instance, plain, points, steps)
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
        proof = _by_cases(Case(known).denying(exception, naming), _briskly)
        if proof is None:
            doubtful.append(exception)
        else:
            steps.append(Cut(not_(exception), (*naming, *proof)))
    for each in conjuncts(conclusion):
        yield concluded(or_(*doubtful, each), formula, steps)
        if not _is_about_functions(each):
            continue
        inner: list[Step] = []  # These only hold where none of the doubtful exceptions does.
        for instance in _instances(concluded(each, formula, inner), points, inner):
            for further in _conclusions(plain, instance, plain, points, inner):
                steps.append(Cut(or_(*doubtful, further), (*inner, Clash(further))))
                yield or_(*doubtful, further)


def _instances(formula: Term, points: Sequence[Term], steps: list[Step]) -> Iterator[Term]:
    if (denial := not_(formula)).op == "exists":
        for point in (each for each in points if each.sort == denial.args[0].sort):
            steps.append(step := Instantiate(denial, point))
            yield concluded(step.instance(), step.says(), steps)


def _is_about_functions(formula: Term) -> bool:
    return (denial := not_(formula)).op == "exists" and denial.args[0].sort.is_function


def _first(proofs: Iterable[Proof | None]) -> Proof | None:
    return next((each for each in proofs if each is not None), None)


def _briskly(case: Case) -> Proof | None:
    def attempts() -> Iterator[Proof | None]:
        yield _solved(case, _QUICK, Plan.NEAR_SUMS)
        yield _solved(case, _BRISK, Plan.PIGEONHOLES)
        if has_sums(*case.denied):
            yield drafts.at_a_glance(case)
            yield drafts.with_hypotheses(case)

    return _first(attempts())


def _by_the_usual_means(case: Case) -> Proof | None:
    return _by_all_means(case, is_patient=False)


def _by_all_means(case: Case, is_patient: bool = True) -> Proof | None:
    """The order is by what each costs, and by how often it is the one that succeeds."""
    fewer = replace(case, given=tuple(each for each in case.given if each not in case.aside))
    counts_two_sorts = len({each.sort for each in case.counted}) > 1

    def by_rules(tries: Tries) -> Iterator[Proof | None]:
        yield _solved(fewer, tries, Plan.NEAR_SUMS) if case.aside else None
        yield _solved(case, tries, Plan.NEAR_SUMS)
        yield _solved(case, tries, Plan.OWN_SUMS)

    def with_few_facts(tries: Tries) -> Iterator[Proof | None]:
        yield None if has_sums(*case.denied) else _solved(_without_sums(case), tries)
        yield _solved(case, tries, Plan.PIGEONHOLES)

    def attempts() -> Iterator[Proof | None]:
        yield from with_few_facts(_BRISK)
        yield drafts.at_a_glance(case)
        yield from by_rules(_BRISK)
        yield drafts.with_hypotheses(fewer) if case.aside else None
        yield from with_few_facts(_PATIENT) if counts_two_sorts and case.aside else ()
        yield from drafts.attempts(case, is_thorough=False)
        if not is_patient:
            return
        yield from with_few_facts(_PATIENT)
        yield from by_rules(_PATIENT)
        yield from drafts.attempts(case, is_thorough=True)
        yield _solved(case, _BRISK + _PATIENT, Plan.THOROUGH)

    return _first(attempts())


def _without_sums(case: Case) -> Case:
    return replace(case, given=tuple(each for each in case.given if not has_sums(each)))


def _plainly(case: Case, tries: Tries) -> Proof | None:
    versions = [case] if has_sums(*case.denied) else [_without_sums(case), case]
    return _first(_solved(each, tries) for each in versions)


@lru_cache(maxsize=4096)
def _solved(case: Case, tries: Tries, plan: Plan = Plan.PLAIN) -> Proof | None:
    together = {*case.given, *case.denied}
    if FALSE in together:
        return ()
    if clash := next((each for each in case.denied if not_(each) in together), None):
        return (Clash(clash),)
    query = query_for(case, plan)
    question = query.question()
    solved = next(filter(z3_refutes, (Solve(question, *each) for each in tries)), None)
    return solved and (*query.steps, solved)
