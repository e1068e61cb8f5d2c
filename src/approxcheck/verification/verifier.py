"""Verifies one claim: sweep the sizes, then make each counterexample plain."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from approxcheck.language.tree import Definition
from approxcheck.obligations import (
    Key,
    Obligation,
    Sizes,
    blocks_of,
    is_partial,
    obligations_of,
    sizes_within,
)
from approxcheck.results import ClaimResult, ObligationResult, Verdict
from approxcheck.solve.pool import Pool
from approxcheck.verification import growth, jobs, verdicts
from approxcheck.verification.protocol import Problem
from approxcheck.verification.settings import Settings
from approxcheck.verification.sweep import Row, Sweep

_GRACE = 0.5  # Seconds past the time limit that making a counterexample plain may take.


class Verifier:
    def __init__(
        self,
        pool: Pool,
        settings: Settings,
        on_progress: Callable[[Sizes], None] = lambda sizes: None,
    ) -> None:
        self.pool, self.settings, self.on_progress = pool, settings, on_progress

    def deadline(self) -> float:
        return time.monotonic() + (self.settings.budget or self.settings.timeout)

    def verify(self, claim: Definition, deadline: float) -> ClaimResult:
        """The claim's result, short of a diagnosis."""
        obligations, blocks = obligations_of(claim), blocks_of(claim)
        places = [Key("unreached", claim.span, word) for word in ("requires", "ensures")]
        places += [Key("unreached", span) for span in blocks]
        problem = Problem(claim, (*(each.key for each in obligations), *places), self.settings)
        growing = self.settings.budget is not None
        sizes = growth.sizes_beyond(claim.bounds) if growing else sizes_within(claim.bounds)
        sweep = Sweep(self.pool, problem, sizes, deadline, on_progress=self.on_progress).run()
        bounds, rows, complete = claim.bounds, sweep.rows, sweep.exhausted
        if growing and (reached := _reached(sweep, claim.bounds)):
            (bounds, rows), complete = reached, True
        results = self.plainest(sweep, verdicts.statuses(obligations, rows, complete), deadline)
        # True, False, or None if it is not known whether some state gets there.
        reaches = {
            place: _reaches(goal, rows, complete)
            for goal, place in enumerate(places, len(obligations))
        }
        verdict, reason = _verdict(results, reaches[places[0]], reaches[places[1]])
        if verdict == "vacuous" and any(bounds[name] < claim.bounds[name] for name in bounds):
            verdict, reason = "unknown", "the budget ran out before any input met `requires`"
        unreached = [place.span for place in places[2:] if reaches[place] is False]
        return ClaimResult(
            name=claim.name,
            verdict=verdict,
            expected=claim.expected,
            bounds=dict(bounds),
            obligations=tuple(results),
            span=claim.span,
            sources=claim.sources,
            doc=claim.doc,
            finished=verdicts.largest_finished(sweep, bounds) if _has_unknown(results) else dict(bounds),
            reason=reason,
            partial=is_partial(claim),
            warnings=tuple(
                f"{span}: {blocks[span]} is never reached within the bounds"
                for span in unreached
                if verdict != "vacuous"
            ),
        )

    def search(
        self, claim: Definition, obligations: Sequence[Obligation], deadline: float, real_runs: bool
    ) -> tuple[Sweep, list[ObligationResult]]:
        """Look for the smallest size that breaks any of the obligations, and stop there."""
        problem = Problem(claim, tuple(each.key for each in obligations), self.settings, real_runs)
        sizes = sizes_within(claim.bounds)
        sweep = Sweep(
            self.pool, problem, sizes, deadline, first_failure_only=True, on_progress=self.on_progress
        ).run()
        rows = sweep.rows[: min(sweep.broken_at.values(), default=len(sweep.rows)) + 1]
        return sweep, verdicts.statuses(obligations, rows, sweep.exhausted or bool(sweep.broken_at))

    def plainest(
        self, sweep: Sweep, results: list[ObligationResult], deadline: float
    ) -> list[ObligationResult]:
        """The results, each counterexample replaced by the plainest found in time."""
        broken = {goal: each.counterexample for goal, each in enumerate(results) if each.counterexample}
        calls = [(sweep.packed, found.sizes, goal) for goal, found in broken.items()]
        now = time.monotonic()
        until = now + max((deadline - now) / 2, min(_GRACE, deadline + _GRACE - now))
        results = list(results)
        for goal, plainer in zip(broken, self.pool.run(jobs.explain, calls, until), strict=True):
            if plainer:
                results[goal] = replace(results[goal], counterexample=plainer[-1])
        return results


def _has_unknown(results: Sequence[ObligationResult]) -> bool:
    return any(each.status == "unknown" for each in results)


def _reached(sweep: Sweep, declared: Sizes) -> tuple[Sizes, list[Row]] | None:
    """The largest bounds that a budget finished, or the first that hold every failure found."""
    failing = [row for goal, row in sweep.broken_at.items() if sweep.problem.goals[goal].role != "unreached"]
    best = None
    for box in growth.boxes(declared):
        count = math.prod(bound + 1 for bound in box.values())
        first_new = len(best[1]) if best else 0
        is_finished = count <= len(sweep.rows) and all(map(sweep.settled, range(first_new, count)))
        if not is_finished and first_new > max(failing, default=-1):
            break
        best = box, sweep.rows[:count]
    return best


def _reaches(goal: int, rows: Sequence[Row], complete: bool) -> bool | None:
    seen = {row.outcomes[goal].status if goal in row.outcomes else "unknown" for row in rows}
    is_cut = any(each.cut_short for row in rows for each in row.outcomes.values())
    return True if "broken" in seen else False if complete and seen <= {"valid"} and not is_cut else None


def _verdict(
    results: Sequence[ObligationResult], admits: bool | None, concludes: bool | None
) -> tuple[Verdict, str]:
    if any(each.status == "counterexample" for each in results):
        return "failed", ""
    if admits is False:
        return "vacuous", "no input within the bounds meets `requires`"
    # A limit that was hit says more than the obligations that merely depend on it.
    if unknown := [each for each in results if each.status == "unknown"]:
        return "unknown", min(unknown, key=lambda each: each.kind == "postcondition").reason
    if concludes is None:
        return "unknown", "it is not known whether any run reaches `ensures`"
    return ("verified", "") if concludes else ("vacuous", "no run reaches `ensures`")
