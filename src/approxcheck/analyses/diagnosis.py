"""Is the algorithm wrong, or only its invariant? Real runs, unrolled within the bounds, tell."""

import time
from dataclasses import replace

from approxcheck.language import variants
from approxcheck.language.tree import Definition
from approxcheck.obligations import Obligation, obligations_of
from approxcheck.results import ClaimResult, ObligationResult
from approxcheck.verification.verifier import Verifier


def verify_and_diagnose(verifier: Verifier, claim: Definition) -> ClaimResult:
    started, deadline = time.monotonic(), verifier.deadline()
    result = verifier.verify(claim, deadline)
    if result.verdict == "failed":
        if verifier.settings.budget:
            deadline = max(deadline, time.monotonic() + 1)
            claim = replace(claim, bounds={n: min(b, max(claim.bounds[n], *(f.counterexample.sizes[n] for f in result.failures if f.counterexample))) for n, b in result.bounds.items()})
        result = _diagnosed(verifier, claim, result, deadline)
    return replace(result, seconds=time.monotonic() - started)


def without_proof(claim: Definition) -> Definition:
    """The algorithm and its `ensures` alone, with every loop unrolled."""
    return variants.rewrite_loops(
        claim, lambda loop: replace(loop, invariants=(), measure=None, inductive=False)
    )


def _diagnosed(verifier: Verifier, claim: Definition, result: ClaimResult, deadline: float) -> ClaimResult:
    if not any(loop.inductive or loop.measure for loop in variants.loops(claim)):
        return replace(result, diagnosis="wrong-claim", real_failure=_smallest(result.failures))
    bare = without_proof(claim)
    now = time.monotonic()
    wrong, doubt = _real_failure(verifier, bare, obligations_of(bare), now + (deadline - now) * 0.7)
    if wrong:
        return replace(result, diagnosis="wrong-claim", real_failure=wrong)
    proof = [each for each in obligations_of(claim, real_runs=True) if each.kind != "postcondition"]
    false, more_doubt = _real_failure(verifier, claim, proof, deadline)
    if doubt or (more_doubt and not false):
        return replace(result, diagnosis="undetermined", real_failure=false, reason=doubt or more_doubt)
    return replace(result, diagnosis="false-invariant" if false else "weak-invariant", real_failure=false)


def _real_failure(
    verifier: Verifier, claim: Definition, obligations: list[Obligation], deadline: float
) -> tuple[ObligationResult | None, str]:
    """The smallest real run that breaks one of the obligations, or else why one may be missed."""
    sweep, results = verifier.search(claim, obligations, deadline, real_runs=True)
    if failures := [each for each in results if each.counterexample]:
        goal = results.index(_smallest(failures))
        only = [each if i == goal else replace(each, counterexample=None) for i, each in enumerate(results)]
        return verifier.plainest(sweep, only, deadline)[goal], ""
    return None, next((each.reason for each in results if each.status == "unknown"), "")


def _smallest(failures: list[ObligationResult]) -> ObligationResult:
    return min(failures, key=lambda each: sum(each.counterexample.sizes.values()) if each.counterexample else 0)
