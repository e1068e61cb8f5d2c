"""Proposes the invariants and measures that a claim's loops lack, for the bounded check."""

import time
from dataclasses import dataclass, replace

from approxcheck.analyses.diagnosis import diagnosed
from approxcheck.analyses.discovery import LOOK_SECONDS, Finder
from approxcheck.core.claims import Definition
from approxcheck.core.source import Span
from approxcheck.data.results import LOST, TIMED_OUT, ClaimResult, Discovery, FoundLine
from approxcheck.discover.loops import bare_loops
from approxcheck.verification.verifier import Verifier


@dataclass(frozen=True)
class Proposal:
    loop: Span
    text: str  # Of an invariant.
    goes_first: bool = True  # Whether it can stand above the loop's own invariants.


@dataclass(frozen=True)
class Repair:
    baseline: ClaimResult
    found: tuple[FoundLine, ...] = ()  # The claim has verified with them.
    reason: str = ""  # Why there are none.
    out_of_time: bool = False
    discovery: Discovery | None = None

    @property
    def proposals(self) -> tuple[Proposal, ...]:
        """The invariants among the lines."""
        own = (each for each in self.found if each.text.startswith("invariant("))
        return tuple(Proposal(x.loop, x.text[:-1].partition("(")[2], not x.is_below) for x in own)

    @property
    def exit_status(self) -> int:
        if self.found or self.baseline.verdict == "verified":
            return 0
        return 3 if self.out_of_time else 1


def find_repair(verifier: Verifier, claim: Definition) -> Repair:
    deadline, is_bare = verifier.deadline(), bool(bare_loops(claim))

    def soon() -> float:
        """Lines that verify rule out every failure, so a look for one can be brief."""
        return min(deadline, time.monotonic() + 2 * LOOK_SECONDS)

    baseline = verifier.verify(claim, soon() if is_bare else deadline)
    if baseline.verdict == "failed":
        baseline = diagnosed(verifier, claim, baseline, soon())
    if baseline.verdict == "verified" and not (is_bare or baseline.partial):
        return Repair(baseline, reason="it is verified as it stands")
    if baseline.diagnosis in ("wrong-claim", "false-invariant") or baseline.verdict == "vacuous":
        what = baseline.diagnosis or "vacuous"
        return Repair(baseline, reason=f"it is {what}, which no added conjunct can mend")
    search = Finder(verifier, claim, deadline).find(wants_proof=False)
    if is_bare and search.outcome == "verified" and not search.lines:
        search = Finder(verifier, claim, deadline).find(wants_proof=False, opens_every_loop=True)
    if search.outcome == "verified" and search.lines:
        is_weak = baseline.verdict == "failed"
        baseline = replace(baseline, diagnosis="weak-invariant") if is_weak else baseline
        return Repair(baseline, search.lines, discovery=search)
    reasons = {
        "verified": "it is verified as it stands",
        "not enough": "no set of the candidate conjuncts completes the proof",
    }
    reason = reasons.get(search.outcome, search.reason)
    return Repair(baseline, (), reason, reason in (TIMED_OUT, LOST), search)
