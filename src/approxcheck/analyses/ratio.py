"""The worst ratio over all real runs within the bounds, whatever `within` claims."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from approxcheck.analyses.diagnosis import without_proof
from approxcheck.language.source import refuse
from approxcheck.language.tree import (
    Contract,
    Definition,
    Return,
    expressions,
    objective_calls,
    statements,
)
from approxcheck.obligations import Sizes, every_size
from approxcheck.results import Rival, Step
from approxcheck.scenario import State
from approxcheck.verification.protocol import Problem
from approxcheck.verification.verifier import Verifier


@dataclass(frozen=True)
class WorstRun:
    """A run that CPython has replayed, with the best rival to its result."""

    sizes: Sizes
    inputs: State
    steps: tuple[Step, ...]
    rival: Rival


@dataclass(frozen=True)
class Bracket:
    """What is known of a worst ratio: some run reaches `low`, and none exceeds `high`."""

    low: Fraction | None = None
    high: Fraction | None = None
    run: WorstRun | None = None
    unbounded: bool = False
    has_failing_runs: bool = False  # They raise or never end, and so have no ratio.
    doubt: str = "time ran out"  # Why the search stopped early, if it did.

    @property
    def exact(self) -> Fraction | None:
        return self.low if self.low == self.high and not self.unbounded else None


@dataclass(frozen=True)
class Ratios:
    claim: Definition
    by_size: tuple[tuple[Sizes, Bracket], ...]
    overall: Bracket

    @property
    def exit_status(self) -> int:
        return 3 if self.overall.doubt and not self.overall.unbounded else 0


def has_objective(claim: Definition) -> bool:
    code = (each for each in statements(claim.body) if not isinstance(each, Contract | Return))
    for call in objective_calls(*(node for each in code for node in expressions(each))):
        refuse(call, "`ratio` cannot follow a result that is stored", "Put the call in `ensures`.")
    goals = (each for each in claim.body if isinstance(each, Contract) and each.word == "ensures")
    return bool(objective_calls(*goals))


def find_ratios(verifier: Verifier, claim: Definition) -> Ratios:
    deadline, pool = verifier.deadline(), verifier.pool
    packed = Problem(without_proof(claim), (), verifier.settings, real_runs=True).pack()
    rows = every_size(claim)
    searching_ends = deadline - 0.1 * (deadline - time.monotonic())
    found = pool.run(_narrow, [(packed, sizes) for sizes in rows], searching_ends)
    brackets = [each[-1] if each else Bracket() for each in found]
    overall = replace(
        _overall(brackets), has_failing_runs=any(x.has_failing_runs for x in brackets)
    )
    if overall.run:
        (plainer,) = pool.run(_plainer, [(packed, overall.run.sizes, overall)], deadline)
        overall = replace(overall, run=plainer[-1]) if plainer else overall
    return Ratios(claim, tuple(zip(rows, brackets, strict=True)), overall)


def _overall(brackets: list[Bracket]) -> Bracket:
    if unbounded := next((each for each in brackets if each.unbounded), None):
        return unbounded
    worst = max(brackets, key=lambda each: each.low or 0)
    is_open = any(each.doubt and each.high is None for each in brackets)
    high = None if is_open else max((each.high for each in brackets if each.high), default=None)
    doubt = next((each.doubt for each in brackets if each.doubt), "")
    return replace(worst, high=high, doubt="" if high and high == worst.low else doubt)


def _narrow(packed: bytes, sizes: Sizes) -> Iterator[Bracket]:
    from approxcheck.analyses import ratio_search

    return ratio_search.narrow(packed, sizes)


def _plainer(packed: bytes, sizes: Sizes, bracket: Bracket) -> Iterator[WorstRun]:
    from approxcheck.analyses import ratio_search

    return ratio_search.plainer(packed, sizes, bracket)
