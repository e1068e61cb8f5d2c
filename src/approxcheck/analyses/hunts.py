"""What a hunt adds to a result: where the solver leaves a doubt, and past the bounds."""

import time
from dataclasses import replace

from approxcheck.basics.errors import InternalError
from approxcheck.core import variants
from approxcheck.core.claims import Definition
from approxcheck.data.results import ClaimResult, Diagnosis, ObligationResult
from approxcheck.obligations.goals import obligations_of
from approxcheck.obligations.sizes import Sizes, ranges_of, show_sizes
from approxcheck.verification.settings import Settings
from approxcheck.verification.verifier import GRACE, Verifier

_EPISODES_WITHIN, _NO_HUNT = 200, "no hunt: "
_SHARE_OF_LIMIT, _MOST_SECONDS, _SHORT = 0.1, 20.0, 2.0


def time_kept(settings: Settings) -> float:
    """The part of a claim's time that is kept for the hunt after a time-out."""
    return min(_SHARE_OF_LIMIT * (settings.budget or settings.timeout), _MOST_SECONDS)


def when_in_doubt(verifier: Verifier, claim: Definition, result: ClaimResult) -> ClaimResult:
    """A fixed number of episodes within the bounds, unless the time that was kept is over first."""
    seconds = max(time_kept(verifier.settings), GRACE)
    is_late = result.timed_out or result.diagnosis == "undetermined"
    return within_the_bounds(verifier, claim, result, seconds if is_late else min(seconds, _SHORT))


def within_the_bounds(
    verifier: Verifier, claim: Definition, result: ClaimResult, seconds: float
) -> ClaimResult:
    return _hunted(verifier, claim, result, seconds, within=claim.bounds)


def past_the_bounds(verifier: Verifier, claim: Definition, result: ClaimResult) -> ClaimResult:
    assert verifier.settings.hunt
    return _hunted(verifier, claim, result, verifier.settings.hunt, within=None)


def with_earlier_hunt(claim: Definition, result: ClaimResult, hunted: ClaimResult) -> ClaimResult:
    """`hunted` is what a hunt made of an unfinished check. It may have broken an invariant."""
    result = replace(result, hunted=hunted.hunted)
    if hunted.beyond_bounds and hunted.real_failure and not result.real_failure:
        return with_hit(claim, result, hunted.real_failure, "the hunt")
    return replace(
        result,
        warnings=tuple(
            dict.fromkeys(
                [*result.warnings, *(x for x in hunted.warnings if x.startswith(_NO_HUNT))]
            )
        ),
    )


def _hunted(
    verifier: Verifier, claim: Definition, result: ClaimResult, seconds: float, within: Sizes | None
) -> ClaimResult:
    from approxcheck.verification.hunting import Hunt

    deadline = time.monotonic() + seconds
    most = _EPISODES_WITHIN if within is not None else float("inf")
    # An invariant that is known to be false would only get in the way.
    aims = [variants.without_proof(claim)] if result.real_failure else [claim]
    if aims == [claim] and any(loop.invariants or loop.measure for loop in claim.loops):
        aims.append(variants.without_proof(claim))
    for each in aims:
        hunt = Hunt(verifier.pool, each, verifier.settings, within)
        hunt.run(deadline - time.monotonic(), most)
        if hunt.obstacle:
            return replace(result, warnings=(*result.warnings, _NO_HUNT + hunt.obstacle))
        # A hunt that nobody asked for is left out, or the report would depend on the machine.
        if within is None and not result.hunted:
            result = replace(result, hunted=hunt.summary())
        if not hunt.hit:
            break
        result = with_hit(claim, result, hunt.hit, "the hunt")
        if result.diagnosis == "wrong-claim":
            break
    return result


def with_hit(claim: Definition, result: ClaimResult, hit: ObligationResult, by: str) -> ClaimResult:
    """The result, once a concrete run has failed."""
    assert hit.counterexample
    sizes = hit.counterexample.sizes
    is_beyond = any(sizes[name] > bound for name, bound in result.bounds.items())
    if result.verdict == "verified" and not is_beyond:
        if not (ranges_of(claim, result.bounds) or claim.has_external):
            raise InternalError(
                f"{claim.name}: the solver found no failure, but {by} finds one at "
                f"{hit.span} for {hit.counterexample.inputs}; {show_sizes(sizes)}"
            )
        is_beyond = not claim.has_external
    obligations = result.obligations
    if not (is_beyond or any(loop.inductive for loop in claim.loops)):
        found = replace(hit, note=f"{by} found it, so a smaller size may fail too")
        obligations = tuple(
            found if x.key == hit.key and not x.counterexample else x for x in obligations
        )
    is_of_proof = hit.key not in {x.key for x in obligations_of(variants.without_proof(claim))}
    diagnosis: Diagnosis = "wrong-claim"
    if is_of_proof:  # Within the bounds, "false-invariant" would say that all real runs are fine.
        diagnosis = "false-invariant" if is_beyond else "undetermined"
    return replace(
        result,
        verdict="failed",
        diagnosis=diagnosis,
        real_failure=hit,
        beyond_bounds=is_beyond,
        obligations=obligations,
        is_provable=False,
        reason=result.reason * (diagnosis == "undetermined"),
    )
