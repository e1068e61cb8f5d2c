"""Proposes conjuncts that make a weak invariant inductive."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

from approxcheck.analyses.diagnosis import diagnosed
from approxcheck.core import variants
from approxcheck.core.claims import Definition
from approxcheck.core.hazards import can_fail
from approxcheck.core.source import Span
from approxcheck.data.results import ClaimResult
from approxcheck.language.expressions.snippets import read_invariant
from approxcheck.obligations.sizes import Sizes
from approxcheck.verification.protocol import Problem
from approxcheck.verification.verifier import Verifier

_LOOK_SECONDS = 5
_FIRST_BOUND = 3  # Candidates are sifted at small sizes; the survivors face the claim's own.


@dataclass(frozen=True)
class Proposal:
    loop: Span
    text: str
    goes_first: bool  # Above the loop's own invariants, or else below them.


@dataclass(frozen=True)
class Repair:
    baseline: ClaimResult
    proposals: tuple[Proposal, ...] = ()  # The claim has verified with them.
    reason: str = ""  # Why there are none.
    out_of_time: bool = False

    @property
    def exit_status(self) -> int:
        if self.proposals or self.baseline.verdict == "verified":
            return 0
        return 3 if self.out_of_time else 1


def find_repair(verifier: Verifier, claim: Definition) -> Repair:
    deadline = verifier.deadline()
    baseline = verifier.verify(claim, deadline)
    if baseline.verdict == "failed":
        # Only a quick look for a real failure: a repair that verifies rules all of them out.
        baseline = diagnosed(
            verifier, claim, baseline, min(deadline, time.monotonic() + _LOOK_SECONDS)
        )
    if baseline.verdict == "verified":
        return Repair(baseline, reason="it is verified as it stands")
    if baseline.diagnosis in ("wrong-claim", "false-invariant") or baseline.verdict == "vacuous":
        return Repair(
            baseline,
            reason=f"it is {baseline.diagnosis or 'vacuous'}, which no added conjunct can mend",
        )
    loops = {loop.span: loop for loop in claim.loops}
    sifting = _covering(
        {name: min(bound, _FIRST_BOUND) for name, bound in claim.bounds.items()}, baseline
    )
    while True:
        packed = Problem(replace(claim, bounds=sifting), (), verifier.settings).pack()
        (answers,) = verifier.pool.run(_search, [(packed,)], deadline)
        if not answers:
            return Repair(baseline, reason="a limit ended the search", out_of_time=True)
        if not answers[-1]:
            return Repair(baseline, reason="no set of the candidate conjuncts completes the proof")
        added = [(at, read_invariant(claim, loops[at], text)) for at, text in answers[-1]]
        result = verifier.verify(variants.extend(claim, added), deadline)
        if result.verdict == "verified":
            if baseline.verdict == "failed":
                baseline = replace(baseline, diagnosis="weak-invariant")
            proposals = (Proposal(at, each.label, not can_fail(each.test)) for at, each in added)
            return Repair(
                baseline, tuple(sorted(proposals, key=lambda p: (p.loop.line, not p.goes_first)))
            )
        if (wider := _covering(sifting, result)) == sifting:
            reason = f"the best candidates could not be verified: {result.reason or result.verdict}"
            return Repair(baseline, reason=reason, out_of_time=result.verdict == "unknown")
        sifting = wider


def _covering(bounds: Sizes, result: ClaimResult) -> Sizes:
    """The bounds, raised to take in the result's counterexamples."""
    failing = [each.counterexample.sizes for each in result.failures if each.counterexample]
    return {
        name: max([bound, *(sizes[name] for sizes in failing)]) for name, bound in bounds.items()
    }


def _search(packed: bytes) -> Iterator[list[tuple[Span, str]]]:
    from approxcheck.analyses.repair import search

    return search.search(packed)
