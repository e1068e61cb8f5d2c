"""Runs a claim on a user's own instance."""

from dataclasses import dataclass, replace

from approxcheck.basics.errors import UsageError
from approxcheck.core.claims import Definition
from approxcheck.data.inputs import Inputs
from approxcheck.data.results import Blame, ObligationResult, Step
from approxcheck.data.scenario import Scenario
from approxcheck.data.values import Concrete, show
from approxcheck.obligations.goals import obligations_of
from approxcheck.replay.confirm import describe
from approxcheck.replay.oracle import Oracle
from approxcheck.replay.runs import END, Broken, Inadmissible, Run

_ALLOWANCE = 200_000  # Members of domains that one contract may enumerate.
_FUEL = 10_000_000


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


def execute(
    claim: Definition,
    inputs: Inputs,
    *,
    seed: int | None = None,
    check: bool = False,
    trace: bool = False,
) -> Execution:
    sizes = {sort: len(elements) for sort, elements in inputs.sorts.items()}
    for name, bound in claim.sized_by.items():
        value = inputs.values[name]
        sizes[bound] = value if isinstance(value, int) else len(value)
    largest = max(sizes.values(), default=0)
    run = Run(
        claim, inputs.sorts, lambda _: check, allowance=_ALLOWANCE, largest=largest, record=trace
    )
    result, failure, run.fuel = None, None, _FUEL
    try:
        result = run.start(inputs.values, Oracle(seed))
        run.mark(claim.span.end_line, END, run.variables)
    except Inadmissible as refusal:
        assert refusal.contract and refusal.blame
        raise UsageError(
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
    return Execution(result, tuple(each.step for each in run.moments), tuple(skipped), failure)


def _culprit(blame: Blame) -> str:
    facts = {name: value for frame in blame.frames for name, value in frame.bindings.items()}
    shown = ((name, show(value)) for name, value in {**facts, **blame.values}.items())
    where = ", ".join(f"{name} = {text}" for name, text in shown if len(text) <= 200)
    return f"`{blame.frames[-1].span.text}` does not hold{' for ' if where else ''}{where}."
