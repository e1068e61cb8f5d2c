"""What runs in a worker. Heavy imports wait until then, so that the parent starts quickly."""

import gc
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import groupby
from typing import TYPE_CHECKING

from approxcheck.basics.errors import TooLarge
from approxcheck.data.results import Counterexample
from approxcheck.logic import terms
from approxcheck.obligations.sizes import Sizes, widenings
from approxcheck.solve import Undecided
from approxcheck.verification.protocol import Outcome, Problem, unpack

if TYPE_CHECKING:
    from approxcheck.verification.instance import Instance

_current: list["Instance"] = []  # At most one: each starts a new generation of terms.


def instance_of(problem: Problem, sizes: Sizes, *, fresh: bool = True) -> "Instance":
    """A new instance. A fresh one gives the same models whatever the worker has done before."""
    from approxcheck.verification.instance import Instance

    context = _current.pop().search.context if _current else None
    if context and (fresh or context.is_cluttered):
        context.close()
        context = None
    # Terms live as long as their instance, so looking for garbage in between is wasted.
    gc.disable()
    terms.forget()
    gc.collect(0)
    _current.append(Instance(problem, sizes, context))
    return _current[0]


def instance_for(packed: bytes, sizes: Sizes, *, fresh: bool = False) -> "Instance":
    problem = unpack(packed)
    if not fresh and _current and _current[0].problem is problem and _current[0].sizes == sizes:
        return _current[0]
    return instance_of(problem, sizes, fresh=fresh)


def decide(packed: bytes, sizes: Sizes, goals: Sequence[int]) -> Iterator[tuple[int, Outcome]]:
    """Each goal's worst outcome over the ranges that go with the sizes."""
    *narrower, widest = widenings(unpack(packed).claim, sizes)
    worst: dict[int, Outcome] = {}
    for each in (*narrower, widest):
        unbroken = [goal for goal in goals if goal not in worst or worst[goal].status != "broken"]
        for goal, outcome in _decide(packed, each, unbroken) if unbroken else ():
            worst[goal] = worst[goal].then(outcome) if goal in worst else outcome
            if each is widest or outcome.status == "broken":
                yield goal, worst[goal]


def _decide(packed: bytes, sizes: Sizes, goals: Sequence[int]) -> Iterator[tuple[int, Outcome]]:
    try:
        instance = instance_for(packed, sizes)
    except TooLarge as limit:
        yield from ((goal, Outcome("unknown", reason=str(limit), too_large=True)) for goal in goals)
        return
    alone, records = _goals_to_try_alone(packed), _skeleton_records(packed)
    for group in _groups(instance, goals):
        keys, started = [instance.problem.goals[goal] for goal in group], time.perf_counter()
        instance.search.skeleton_record = records[keys[0].role]
        if alone.isdisjoint(group) and instance.hold_together(keys):
            share = (time.perf_counter() - started) / len(group)
            yield from ((goal, Outcome("valid", seconds=share)) for goal in group)
            continue
        alone.update(group if group[1:] else ())
        for goal, key in zip(group, keys, strict=True):
            started, instance.search.skeleton_record = time.perf_counter(), records[goal]
            try:
                outcome = instance.decide(key)
            except (Undecided, TooLarge) as limit:
                outcome = Outcome(
                    "unknown", reason=str(limit), too_large=isinstance(limit, TooLarge)
                )
            yield goal, replace(outcome, seconds=time.perf_counter() - started)


@lru_cache(maxsize=1)
def _goals_to_try_alone(packed: bytes) -> set[int]:
    """Those for which a shared query has failed, and would only fail again at larger sizes."""
    return set()


@lru_cache(maxsize=1)
def _skeleton_records(packed: bytes) -> dict[object, Counter[bool]]:
    return defaultdict(Counter)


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


def explain(packed: bytes, sizes: Sizes, goal: int) -> Iterator[Counterexample]:
    """Ever plainer counterexamples to a goal that is known to be broken at this size."""
    from approxcheck.verification.shrinking import Shrinker

    with suppress(Undecided, TooLarge):
        instance = instance_for(packed, sizes, fresh=True)
        key = instance.problem.goals[goal]
        formula, model, _ = instance.attack(key)
        if model:
            for plainer in Shrinker(instance, formula, model).models():
                yield instance.replay(key, plainer)
