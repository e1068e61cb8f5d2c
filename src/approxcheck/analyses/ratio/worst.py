"""The worst ratio over all real runs within the bounds, whatever `within` claims."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from approxcheck.analyses.ratio.brackets import Bracket
from approxcheck.core.claims import Definition
from approxcheck.core.nodes import Contract, Return
from approxcheck.core.source import refuse
from approxcheck.core.variants import without_proof
from approxcheck.core.walk import objective_calls, parts_of, statements
from approxcheck.data.results import WorstRun
from approxcheck.obligations.sizes import Sizes, every_size
from approxcheck.verification.protocol import Problem
from approxcheck.verification.verifier import Verifier


@dataclass(frozen=True)
class Ratios:
    claim: Definition
    by_size: tuple[tuple[Sizes, Bracket], ...]
    overall: Bracket
    hunted: tuple[WorstRun, ...] = ()  # Larger runs, each worse than all before it.

    @property
    def exit_status(self) -> int:
        return 3 if self.overall.doubt and not self.overall.unbounded else 0


def has_objective(claim: Definition) -> bool:
    code = (each for each in statements(claim.body) if not isinstance(each, Contract | Return))
    for call in objective_calls(*(node for each in code for node in parts_of(each))):
        refuse(
            call.span, "`ratio` cannot follow a result that is stored", "Put the call in `ensures`."
        )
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
    return Ratios(
        claim, tuple(zip(rows, brackets, strict=True)), overall, _hunted(verifier, claim, overall)
    )


def _hunted(verifier: Verifier, claim: Definition, known: Bracket) -> tuple[WorstRun, ...]:
    if not verifier.settings.hunt or known.unbounded:
        return ()
    from approxcheck.verification.hunting import Hunt

    hunt = Hunt(verifier.pool, without_proof(claim), verifier.settings, measuring=True)
    found, worst = list[WorstRun](), known.low or Fraction(0)
    for run in hunt.run(verifier.settings.hunt).worst_runs(every_size=True):
        if run.rival.ratio and run.rival.ratio > worst:
            found, worst = [*found, run], run.rival.ratio
    return tuple(found)


def _overall(brackets: list[Bracket]) -> Bracket:
    if unbounded := next((each for each in brackets if each.unbounded), None):
        return unbounded
    worst = max(brackets, key=lambda each: each.low or 0)
    is_open = any(each.doubt and each.high is None for each in brackets)
    high = None if is_open else max((each.high for each in brackets if each.high), default=None)
    doubt = next((each.doubt for each in brackets if each.doubt), "")
    return replace(worst, high=high, doubt="" if high and high == worst.low else doubt)


def _narrow(packed: bytes, sizes: Sizes) -> Iterator[Bracket]:
    from approxcheck.analyses.ratio import search

    return search.narrow(packed, sizes)


def _plainer(packed: bytes, sizes: Sizes, bracket: Bracket) -> Iterator[WorstRun]:
    from approxcheck.analyses.ratio import search

    return search.plainer(packed, sizes, bracket)
