"""The bounded check of a claim with `@external` functions: plain calls, and then traced ones."""

import time
from dataclasses import replace

from approxcheck.analyses import hunts
from approxcheck.core.claims import Definition
from approxcheck.data.results import ClaimResult, ObligationResult
from approxcheck.verification.protocol import Problem
from approxcheck.verification.verifier import Verifier

ASSUMPTION = (
    "this assumes exact arithmetic, that external code uses numbers only through their operators, "
    "and that its containers are filled in sorted order"
)
_MOST_FOR_PLAIN_CALLS, _TO_SHRINK, _MOMENT, _HUNT = 10.0, 5.0, 4.0, 8.0  # Seconds.


def verify(verifier: Verifier, claim: Definition, deadline: float) -> ClaimResult:
    """Tracing first gets a moment. If that settles nothing, a hunt comes before the rest of it."""
    for worker in verifier.pool.workers:  # No state from an earlier claim may be left.
        worker.stop()
    tested, failure = _plain_calls(verifier, claim, deadline)
    moment = deadline if verifier.settings.budget and not failure else time.monotonic() + _MOMENT
    result = replace(verifier.verify(claim, min(deadline, moment)), tested=tested)
    if not failure and result.verdict == "unknown":
        is_cut_short = deadline > time.monotonic() >= moment
        seconds = min(_HUNT, (deadline - time.monotonic()) / 3)
        result = hunts.within_the_bounds(verifier, claim, result, seconds)
        if is_cut_short and result.verdict == "unknown":
            return replace(verifier.verify(claim, deadline), tested=tested)
    if not failure or any(each.key == failure.key for each in result.failures):
        return result
    return hunts.with_hit(claim, result, failure, "a plain call")


def _plain_calls(
    verifier: Verifier, claim: Definition, deadline: float
) -> tuple[int, ObligationResult | None]:
    from approxcheck.verification.concrete_runs import try_inputs

    tested, failures, started = 0, list[ObligationResult](), time.monotonic()

    def take(message: int | str | ObligationResult) -> None:
        nonlocal tested, deadline
        if isinstance(message, int):
            verifier.on_progress(f"{(tested := message):,} plain calls")
        elif isinstance(message, ObligationResult):
            deadline = deadline if failures else min(deadline, time.monotonic() + _TO_SHRINK)
            failures.append(message)

    seconds = min(_MOST_FOR_PLAIN_CALLS, (deadline - started) / 3)
    call = Problem(claim, (), verifier.settings).pack(), seconds, (deadline - started) * 2 / 3
    verifier.pool.run(try_inputs, [call], lambda: deadline, take)
    return tested, failures[-1] if failures else None


def concluded(result: ClaimResult, accident: str) -> ClaimResult:
    """An accident is a crash or a hang, in any stage."""
    if result.verdict == "failed":
        return result
    if result.verdict == "verified" and not accident:
        return replace(result, assumption=ASSUMPTION)
    if accident:
        result = replace(result, verdict="unknown", reason=accident)
    tested = f". It passed on {result.tested:,} concrete inputs" * (result.verdict == "unknown")
    return replace(result, reason=result.reason.removesuffix(".") + tested)
