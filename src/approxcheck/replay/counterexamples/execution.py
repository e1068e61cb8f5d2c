"""Runs a claim on a user's own instance."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

from approxcheck.basics.errors import TooLarge, UsageError
from approxcheck.core.claims import Definition
from approxcheck.core.nodes import Apply, Contract, Expr
from approxcheck.core.walk import free_names, objective_calls, within
from approxcheck.data.inputs import Inputs
from approxcheck.data.results import Blame, ObligationResult, Step
from approxcheck.data.scenario import Scenario
from approxcheck.data.values import Concrete, show
from approxcheck.obligations.goals import obligations_of
from approxcheck.replay.contracts.runs import END, Broken, Inadmissible
from approxcheck.replay.counterexamples.confirm import describe
from approxcheck.replay.counterexamples.telling import ToldRun
from approxcheck.replay.operations.oracle import Oracle
from approxcheck.replay.operations.runtime import Fault

_ALLOWANCE = 200_000  # Members of domains that one contract may enumerate.
_FUEL = 10_000_000


class BrokenPrecondition(UsageError):
    """The instance breaks `requires`."""


@dataclass(frozen=True)
class Skipped:
    word: str
    label: str
    line: int
    reason: str


@dataclass(frozen=True)
class Execution:
    result: Concrete
    steps: tuple[Step, ...]
    skipped: tuple[Skipped, ...]
    failure: ObligationResult | None = None
    objective: Concrete | None = None


def execute(
    claim: Definition,
    inputs: Inputs,
    *,
    seed: int | None = None,
    check: bool = False,
    trace: bool = False,
    measure: bool = False,
) -> Execution:
    sizes = {sort: len(elements) for sort, elements in inputs.sorts.items()}
    for name, bound in claim.sized_by.items():
        value = inputs.values[name]
        sizes[bound] = value if isinstance(value, int) else len(value)
    largest = max(sizes.values(), default=0)
    run = ToldRun(
        claim, inputs.sorts, lambda _: check, allowance=_ALLOWANCE, largest=largest, record=trace
    )
    result, failure, run.fuel = None, None, _FUEL
    try:
        result = run.start(inputs.values, Oracle(seed))
        run.mark(claim.span.end_line, END, run.variables)
    except Inadmissible as refusal:
        assert refusal.contract and refusal.blame
        raise BrokenPrecondition(
            f"{inputs.origin} breaks the precondition at {refusal.contract.span}: "
            + _culprit(refusal.blame)
        ) from None
    except Broken as broken:
        if not trace:
            return replace(execute(claim, inputs, seed=seed, check=check, trace=True), steps=())
        found = describe(run, broken, Scenario(sizes, inputs.values)).counterexample
        obligation = next(x for x in obligations_of(claim, real_runs=True) if x.key == broken.key)
        failure = ObligationResult.broken(obligation, found)
    skipped = (Skipped(c.word, c.label, c.span.line, why) for c, why in run.skipped.items())
    done = Execution(result, run.steps(), tuple(skipped), failure)
    return replace(done, objective=_objective(run)) if measure and not failure else done


def without_requires(claim: Definition) -> Definition:
    rest = (x for x in claim.body if not (isinstance(x, Contract) and x.word == "requires"))
    return replace(claim, body=tuple(rest))


def _objective(run: ToldRun) -> Concrete | None:
    """The first value that an `ensures` compares with rivals, of which it lists none."""
    runtime = run.runtime
    runtime.objectives, runtime.allowance, runtime.skips_rivals = [], 0, True
    for goal in (x for x in run.claim.body if isinstance(x, Contract) and x.word == "ensures"):
        for call in objective_calls(goal):
            with suppress(Fault, TooLarge):
                if call in within(goal.test) and free_names(call) <= free_names(goal.test):
                    return run.evaluate(_less_mean(call.arguments[0]), run.variables)
                run.evaluate(goal.test, run.variables)
            if runtime.objectives:
                return runtime.objectives[0].value
    return None


def _less_mean(value: Expr) -> Expr:
    """One run has only its own value."""
    return value.arguments[0] if isinstance(value, Apply) and value.op == "expected" else value


def _culprit(blame: Blame) -> str:
    words = re.findall(r"\w+", blame.frames[-1].span.text)
    facts = {x: y for frame in blame.frames for x, y in frame.bindings.items() if x in words}
    shown = ((name, show(value)) for name, value in {**facts, **blame.values}.items())
    where = ", ".join(f"{name} = {text}" for name, text in shown if len(text) <= 200)
    return f"`{blame.frames[-1].span.text}` does not hold{' for ' if where else ''}{where}."
