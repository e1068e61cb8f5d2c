"""The worst ratio over all real runs within the bounds, whatever `within` claims."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from approxcheck.analyses.ratio.brackets import Bracket
from approxcheck.analyses.ratio.least_proved import ProvedRatio, least_proved
from approxcheck.core.claims import Definition
from approxcheck.core.nodes import Contract, Return
from approxcheck.core.source import refuse
from approxcheck.core.variants import without_proof
from approxcheck.core.walk import objective_calls, parts_of, statements
from approxcheck.data.results import LOST, TIMED_OUT, WorstRun
from approxcheck.obligations.sizes import Sizes, every_size
from approxcheck.verification.protocol import Problem
from approxcheck.verification.verifier import GRACE, Verifier

_SHARE_BEFORE_PROOFS = 0.2


@dataclass(frozen=True)
class Ratios:
    claim: Definition
    by_size: tuple[tuple[Sizes, Bracket], ...]
    overall: Bracket
    hunted: tuple[WorstRun, ...] = ()  # Larger runs, each worse than all before it.
    proof: ProvedRatio | None = None  # If one was asked for.

    @property
    def reached(self) -> Fraction | None:
        """The largest ratio that some run has."""
        return self.hunted[-1].rival.ratio if self.hunted else self.overall.low

    @property
    def proved_within(self) -> Fraction | None:
        return self.proof.within if self.proof else None

    @property
    def is_tight(self) -> bool:
        return self.proved_within is not None and self.proved_within == self.reached

    @property
    def rises(self) -> list[tuple[Sizes, Bracket]]:
        """The sizes that are worse than all before them, and the first that is in doubt."""
        rows, worst, has_doubt = list[tuple[Sizes, Bracket]](), -math.inf, False
        for sizes, known in self.by_size:
            ratio = math.inf if known.unbounded else float(known.low) if known.low else worst
            if ratio > worst or (known.doubt and not known.unbounded and not has_doubt):
                rows.append((sizes, known))
            worst, has_doubt = max(worst, ratio), has_doubt or bool(known.doubt)
        return rows

    @property
    def exit_status(self) -> int:
        return 3 if self.overall.doubt and not (self.overall.unbounded or self.is_tight) else 0


def has_objective(claim: Definition) -> bool:
    code = (each for each in statements(claim.body) if not isinstance(each, Contract | Return))
    for call in objective_calls(*(node for each in code for node in parts_of(each))):
        refuse(
            call.span, "`ratio` cannot follow a result that is stored", "Put the call in `ensures`."
        )
    goals = (each for each in claim.body if isinstance(each, Contract) and each.word == "ensures")
    return bool(objective_calls(*goals))


def find_ratios(verifier: Verifier, claim: Definition) -> Ratios:
    """Under `--prove`, the bounded search gets a share of the time, and the proofs the rest."""
    settings, end = verifier.settings, time.monotonic() + verifier.settings.seconds
    kept = (1 - _SHARE_BEFORE_PROOFS) * settings.timeout if settings.prove else 0
    found = _within_bounds(verifier, claim, verifier.deadline(kept))
    if not settings.prove:
        return found
    if found.overall.unbounded or found.overall.has_failing_runs:
        return replace(found, proof=ProvedRatio())
    return replace(
        found,
        proof=least_proved(verifier, claim, max(found.reached or Fraction(1), Fraction(1)), end),
    )


def _within_bounds(verifier: Verifier, claim: Definition, deadline: float) -> Ratios:
    pool = verifier.pool
    packed = Problem(without_proof(claim), (), verifier.settings, real_runs=True).pack()
    rows = every_size(claim)
    found = pool.run(_narrow, [(packed, sizes) for sizes in rows], deadline)
    brackets = [each[-1] if each else Bracket() for each in found]
    if time.monotonic() < deadline:
        why = pool.accident or LOST
        brackets = [replace(x, doubt=why) if x.doubt == TIMED_OUT else x for x in brackets]
    overall = replace(
        _overall(brackets), has_failing_runs=any(x.has_failing_runs for x in brackets)
    )
    if overall.run:
        until = max(deadline, time.monotonic() + GRACE)
        (plainer,) = pool.run(_plainer, [(packed, overall.run.sizes, overall)], until)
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
