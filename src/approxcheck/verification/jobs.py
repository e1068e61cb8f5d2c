"""What runs in a worker. Z3 is imported only when a sweep needs it."""

import gc
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from importlib import import_module
from itertools import groupby
from typing import TYPE_CHECKING

from approxcheck.basics.errors import TooLarge
from approxcheck.data.results import Counterexample
from approxcheck.logic import terms
from approxcheck.obligations.means import cuts_of
from approxcheck.obligations.sizes import Sizes, widenings
from approxcheck.solve import Undecided
from approxcheck.verification.protocol import Outcome, Problem, Way, unpack

if TYPE_CHECKING:
    from approxcheck.verification.cases import Cases
    from approxcheck.verification.instance import Instance

_current: list["Cases"] = []  # At most one: each starts a new generation of terms.


def preload() -> None:
    """For the parent, so that the workers that it forks, again and again, need import nothing."""
    import_module("approxcheck.verification.cases")


def cases_of(problem: Problem, sizes: Sizes, way: Way, *, fresh: bool = True) -> "Cases":
    """Fresh ones give the same models whatever the worker has done before."""
    problem = with_shares(problem)
    if not fresh and _current and _current[0].is_for(problem, sizes, way):
        return _current[0]
    return new_cases(problem, sizes, way, fresh)


def new_cases(problem: Problem, sizes: Sizes, way: Way, fresh: bool) -> "Cases":
    """They end the terms of all earlier ones, but keep Z3's context unless they are to be fresh."""
    from approxcheck.verification.cases import Cases

    context = _current.pop().close() if _current else None
    if context and (fresh or context.is_cluttered):
        context.close()
        context = None
    # Terms live as long as their cases, so looking for garbage in between is wasted.
    gc.disable()
    terms.forget()
    gc.collect(0)
    _current.append(Cases(problem, sizes, way, context))
    return _current[0]


@lru_cache(maxsize=2)
def with_shares(problem: Problem) -> Problem:
    """Every worker finds the same ones."""
    if problem.real_runs or problem.claim.shares is not None or not cuts_of(problem.claim):
        return problem
    from approxcheck.verification.shares import shares_for

    found = shares_for(problem, instance_of)
    return replace(problem, claim=replace(problem.claim, shares=found))


def instance_of(problem: Problem, sizes: Sizes) -> "Instance":
    """One that has all the runs at this size, and no others."""
    return cases_of(problem, sizes, "exact").merged()


def decide(
    packed: bytes, sizes: Sizes, goals: Sequence[int], way: Way = "merged"
) -> Iterator[tuple[int, Outcome]]:
    """Each goal's worst outcome over the ranges that go with the sizes."""
    *narrower, widest = widenings(unpack(packed).claim, sizes)
    work = _by_paths if way == "paths" else _merged
    worst: dict[int, Outcome] = {}
    for each in (*narrower, widest):
        unbroken = [goal for goal in goals if goal not in worst or worst[goal].status != "broken"]
        for goal, outcome in work(packed, each, unbroken) if unbroken else ():
            worst[goal] = worst[goal].then(outcome) if goal in worst else outcome
            if each is widest or outcome.status == "broken":
                yield goal, replace(worst[goal], way=way)


def _by_paths(packed: bytes, sizes: Sizes, goals: Sequence[int]) -> Iterator[tuple[int, Outcome]]:
    problem = unpack(packed)
    waiting = {problem.goals[goal]: goal for goal in goals}
    try:
        for key, outcome in cases_of(problem, sizes, "paths", fresh=False).decide(list(waiting)):
            yield waiting.pop(key), outcome
    except (Undecided, TooLarge) as limit:
        yield from ((goal, Outcome.beyond(limit)) for goal in waiting.values())


def _merged(packed: bytes, sizes: Sizes, goals: Sequence[int]) -> Iterator[tuple[int, Outcome]]:
    problem = unpack(packed)
    cases = cases_of(problem, sizes, "merged", fresh=False)
    try:
        instance = cases.merged()
    except (Undecided, TooLarge) as limit:
        yield from ((goal, Outcome.beyond(limit)) for goal in goals)
        return
    alone = _goals_to_try_alone(packed)
    for group in _groups(instance, goals):
        keys, started = [problem.goals[goal] for goal in group], time.perf_counter()
        if alone.isdisjoint(group) and cases.hold_together(keys):
            share = (time.perf_counter() - started) / len(group)
            yield from ((goal, Outcome("valid", seconds=share)) for goal in group)
            continue
        alone.update(group if group[1:] else ())
        for goal, key in zip(group, keys, strict=True):
            started = time.perf_counter()
            try:
                ((_, outcome),) = cases.decide([key])
            except (Undecided, TooLarge) as limit:
                outcome = Outcome.beyond(limit)
            yield goal, replace(outcome, seconds=time.perf_counter() - started)


@lru_cache(maxsize=1)
def _goals_to_try_alone(packed: bytes) -> set[int]:
    """Those for which a shared query has failed, and would only fail again at larger sizes."""
    return set()


def _groups(instance: "Instance", goals: Sequence[int]) -> Iterator[list[int]]:
    """Runs of goals that are worth trying in one query. The order stays, so that the scheduler
    knows which goal is in progress.
    """

    def kin(goal: int) -> object:
        key = instance.problem.goals[goal]
        if key.role in ("unreached", "ends") or instance.encoding.structure_for(key).can_split:
            return goal
        return {"measure": "preservation", "range": "error"}.get(key.role, key.role)

    return (list(group) for _, group in groupby(goals, kin))


def explain(packed: bytes, sizes: Sizes, goal: int, way: Way) -> Iterator[Counterexample]:
    """Ever plainer counterexamples to a goal that is known to be broken at this size."""
    from approxcheck.verification.shrinking import Shrinker

    problem = unpack(packed)
    key = problem.goals[goal]
    with suppress(Undecided, TooLarge):
        if found := cases_of(problem, sizes, way).failure(key):
            instance, formula, model = found
            for plainer in Shrinker(instance, formula, model).models():
                yield instance.replay(key, plainer)
