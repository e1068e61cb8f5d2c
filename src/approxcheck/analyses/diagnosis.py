"""Is the algorithm wrong, or only its invariant? Real runs, unrolled within the bounds, tell."""

import time
from dataclasses import replace

from approxcheck.core import variants
from approxcheck.core.claims import Definition
from approxcheck.data.results import ClaimResult
from approxcheck.obligations.goals import Key, is_partial, obligations_of
from approxcheck.verification import sampling
from approxcheck.verification.protocol import Problem
from approxcheck.verification.verifier import Verifier


def unless_endless(
    verifier: Verifier, claim: Definition, result: ClaimResult, deadline: float
) -> ClaimResult:
    """Induction may reach `ensures` from a state that no run does, if no run ever ends."""
    packed = Problem(claim, (), verifier.settings).pack()
    if verifier.pool.run(sampling.some_run_ends, [(packed,)], deadline) == [[True]]:
        return result
    goal = Key("unreached", claim.span, "ensures")
    sweep = verifier.sweep_to_failure(
        variants.without_proof(claim), [goal], deadline, real_runs=True
    )
    if sweep.broken_at:
        return result
    reason = "no run that was tried reaches `ensures`. Show that the loops end with `decreases`"
    return replace(result, verdict="unknown", reason=reason, is_provable=False)


def _proves_real_runs_fine(verifier: Verifier, whole: Definition, deadline: float) -> bool:
    """Induction with the dropped invariants back in place is much cheaper than unrolling."""
    now, goals = time.monotonic(), [each.key for each in obligations_of(whole)]
    if is_partial(whole):
        return False
    sweep = verifier.sweep_to_failure(whole, goals, now + (deadline - now) / 3)
    return (
        sweep.exhausted and not sweep.broken_at and all(map(sweep.settled, range(len(sweep.rows))))
    )


def diagnosed(
    verifier: Verifier, claim: Definition, result: ClaimResult, deadline: float
) -> ClaimResult:
    if not any(loop.inductive or loop.measure for loop in claim.loops):
        return replace(result, diagnosis="wrong-claim", real_failure=result.failures[0])
    if claim.whole and _proves_real_runs_fine(
        verifier, replace(claim.whole, bounds=claim.bounds), deadline
    ):
        return replace(result, diagnosis="weak-invariant")
    bare = variants.without_proof(claim)
    now = time.monotonic()
    wrong, doubt = verifier.first_failure(
        bare, obligations_of(bare), now + (deadline - now) * 0.7, real_runs=True
    )
    if wrong:
        return replace(result, diagnosis="wrong-claim", real_failure=wrong)
    proof = [each for each in obligations_of(claim, real_runs=True) if each.kind != "postcondition"]
    false, more_doubt = verifier.first_failure(claim, proof, deadline, real_runs=True)
    if doubt or (more_doubt and not false):
        return replace(
            result, diagnosis="undetermined", real_failure=false, reason=doubt or more_doubt
        )
    return replace(
        result, diagnosis="false-invariant" if false else "weak-invariant", real_failure=false
    )
