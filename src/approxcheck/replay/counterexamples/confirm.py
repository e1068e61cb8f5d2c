"""Reproduces a scenario's failure in CPython, and describes it."""

import random
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

from approxcheck.basics.errors import TooLarge
from approxcheck.core.claims import Definition
from approxcheck.core.nodes import While, shown
from approxcheck.core.walk import state_of
from approxcheck.data.results import Counterexample
from approxcheck.data.scenario import Scenario
from approxcheck.data.values import Concrete, element_names
from approxcheck.obligations.goals import Key
from approxcheck.replay.contracts.runs import END, START, Broken, Inadmissible, OffPath, Run
from approxcheck.replay.counterexamples.telling import ToldRun
from approxcheck.replay.interpreter.machine import Env
from approxcheck.replay.operations.oracle import Oracle, every_way

_MAX_WAYS = 2000
_SHUFFLES = 30
FUEL = 100_000
_HUNTED_FUEL, _HUNTED_ALLOWANCE = 3000, 200_000


@dataclass(frozen=True)
class Replayed:
    key: Key
    counterexample: Counterexample
    run: Run
    loop: While | None  # The loop whose head the state before belongs to.
    before: Env | None
    after: Env


def run_of(claim: Definition, scenario: Scenario, watch: Callable[[Key], bool]) -> ToldRun:
    run = ToldRun(
        claim,
        element_names(scenario.sizes, claim.sorts),
        watch,
        heads=None if scenario.real_run else scenario.heads,
        largest=max(scenario.sizes.values(), default=0),
    )
    run.runtime.rivals, run.plans = scenario.rivals, scenario.plans
    run.thorough, run.trusts_solver, run.fuel = True, True, FUEL
    return run


def confirm(
    claim: Definition,
    key: Key,
    scenario: Scenario,
    hint_form: Callable[[Concrete], object] = lambda value: value,
) -> Replayed | None:
    """None if no run that the scenario allows breaks the obligation."""
    run = run_of(claim, scenario, lambda each: each == key)
    run.watched_loop = key.span if key.role == "ends" else None

    def attempt(oracle: Oracle) -> Broken | None:
        run.fuel = FUEL
        try:
            run.start(scenario.inputs, oracle)
        except Broken as failure:
            return failure if failure.key == key else None
        except (Inadmissible, OffPath):
            pass
        return None

    # An error at one member of a set can hide an error at another, so other orders get a turn.
    for seed in range(_SHUFFLES if key.role == "error" else 1):
        run.runtime.shuffler = random.Random(seed) if seed else None
        ways = every_way(attempt, scenario.choices, hint_form)
        if failure := next(filter(None, islice(ways, _SHUFFLES if seed else _MAX_WAYS)), None):
            return describe(run, failure, scenario)
    return None


def any_failure(claim: Definition, scenario: Scenario, keys: Collection[Key]) -> Replayed | None:
    """The first of these obligations that the scenario's own run breaks, or any error in it."""
    run = run_of(claim, scenario, keys.__contains__)
    run.trusts_solver, run.allowance = False, _HUNTED_ALLOWANCE
    for loop in [None, *(key.span for key in keys if key.role == "ends")]:
        run.watched_loop, run.fuel = loop, _HUNTED_FUEL
        try:
            next(every_way(partial(run.start, scenario.inputs), scenario.choices))
        except Broken as failure:
            return describe(run, failure, scenario)
        except Inadmissible:
            return None
        except TooLarge:
            if run.fuel < 0:
                continue
        return None
    return None


def _reproduction(run: Run) -> str:
    if not run.runtime.calls:
        return ""
    from approxcheck.foreign.calls import reproduction

    return reproduction(run.runtime.calls)


def describe(run: ToldRun, failure: Broken, scenario: Scenario) -> Replayed:
    """The step that led to the failure: from the last loop head that was fine."""
    script = _reproduction(run)
    if failure.loop is None:
        title = END if failure.key.role == "postcondition" else "at the failure"
        run.mark(failure.key.span.line, title, run.variables)
    *earlier, last = run.moments
    if failure.key.role == "initialization" and last.step.title == START:
        earlier = [each for each in earlier if each.loop is not failure.loop]
    elif failure.loop and last.step.title != START:
        earlier = [each for each in earlier if each.loop is failure.loop]
    elif failure.key.role == "postcondition" and not run.jumps and earlier[1:]:
        earlier.pop()  # The last head is the end itself; the iteration before it says more.
    start = earlier[-1] if earlier else None
    loop = start.loop if start and isinstance(start.loop, While) else None
    made, outcomes = run.runtime.oracle.made, tuple(run.weighed)
    scene, steps = run.scene(), run.steps(has_failed=True)
    since = next((i for i, each in enumerate(run.moments, 1) if each is start), 0)
    counterexample = Counterexample(
        sizes=scenario.sizes,
        inputs=scenario.inputs,
        before=start.step.state if start else {},
        choices=tuple(made[start.choices_made if start else 0 :]),
        after=last.step.state,
        fixed=tuple(n for n in start.step.state if n not in map(shown, state_of(loop)))
        if start and loop
        else (),
        problem=failure.problem,
        blame=failure.blame,
        ghosts=failure.ghosts,
        steps=steps,
        scenario=replace(
            scenario,
            heads=scenario.heads[: len(run.jumps)],
            choices=tuple((None, each) for each in made),
            real_run=not run.jumps,
            plans=tuple(
                tuple((None, x) for x in each.choices) for each in outcomes if scenario.plans
            ),
        ),
        jump_loops=tuple(run.claim.loops.index(each.loop) for each in run.jumps),  # type: ignore[arg-type]
        before_is_jump=bool(run.jumps) and start is run.jumps[-1],
        elements=scene.elements,
        types=scene.types,
        outcomes=outcomes,
        named=tuple(each for step in steps[since:] for each in step.named),
        excerpts=scene.excerpts,
        solution=scene.solution,
        reproduction=script,
    )
    return Replayed(
        failure.key,
        counterexample,
        run,
        failure.loop or loop,
        start.env if start else None,
        last.env,
    )
