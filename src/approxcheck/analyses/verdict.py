"""All that `verify` does for one claim, in the order that wastes the least time."""

import time
from dataclasses import replace

from approxcheck.analyses import external, hunts
from approxcheck.analyses.diagnosis import diagnosed, unless_endless
from approxcheck.analyses.discovery import LOOK_SECONDS, Finder
from approxcheck.analyses.proofs import Prover, as_proved, unproved
from approxcheck.core.claims import Definition
from approxcheck.data.results import ClaimResult, Discovery, Interrupted
from approxcheck.discover.loops import bare_loops
from approxcheck.verification.verifier import Verifier

_SHARE_OF_THE_PROOF = 0.75  # Of the time that is left, while other work may still be needed.


def verify_and_diagnose(verifier: Verifier, claim: Definition) -> ClaimResult:
    work = _Work(verifier, claim, verifier.deadline(hunts.time_kept(verifier.settings)))
    try:
        work.do()
    except KeyboardInterrupt as interruption:
        result = interruption.result if isinstance(interruption, Interrupted) else None
        if not (result := result if result and result.span is claim.span else work.result):
            raise
        if result.verdict == "failed" and not result.diagnosis:
            result = replace(result, diagnosis="undetermined", reason="interrupted")
        raise Interrupted(work.finished(result)) from None
    assert work.result
    return work.finished(work.result)


def proof_or_none(verifier: Verifier, claim: Definition, deadline: float) -> ClaimResult | None:
    """It spends no time on saying why there is no proof."""
    work = _Work(verifier, claim, deadline)
    result = work.proved(work.bounded(LOOK_SECONDS), work.soon(deadline), explains=False)
    return work.finished(result) if result.proved else None


class _Work:
    def __init__(self, verifier: Verifier, claim: Definition, deadline: float) -> None:
        self.verifier, self.claim, self.settings = verifier, claim, verifier.settings
        self.started, self.deadline = time.monotonic(), deadline
        self.result: ClaimResult | None = None  # As it stands, in case of an interruption.
        self.discovery: Discovery | None = None

    def finished(self, result: ClaimResult) -> ClaimResult:
        if self.claim.has_external:
            result = external.concluded(result, self.verifier.pool.accident)
        result = unproved(result) if self.settings.prove and result.proved is None else result
        return replace(result, discovery=self.discovery, seconds=time.monotonic() - self.started)

    def do(self) -> None:
        """A proof covers the bounds too, so a slow bounded check waits until the proof fails."""
        settings, verifier = self.settings, self.verifier
        is_proof_first = (
            settings.prove and self.claim.expected == "verified" and not settings.budget
        ) and not self.claim.has_external
        result = self.bounded(LOOK_SECONDS if is_proof_first else None)
        is_cut_short = is_proof_first and time.monotonic() - self.started >= LOOK_SECONDS
        if is_cut_short and result.diagnosis not in ("wrong-claim", "false-invariant"):
            attempt = self.proved(result, self.soon(self.deadline), explains=False)
            result = self.result = attempt if attempt.proved else self.bounded()
        if result.diagnosis == "undetermined" or (result.verdict == "unknown" and result.timed_out):
            result = self.result = hunts.after_time_out(verifier, self.claim, result)
        if settings.hunt and result.diagnosis != "wrong-claim":
            result = self.result = hunts.past_the_bounds(verifier, self.claim, result)
            result = self.result = unproved(result) if result.verdict == "failed" else result
        if settings.prove and not result.proved:
            self.result = self.proved(result, self.started + settings.seconds, explains=True)

    def soon(self, deadline: float) -> float:
        now = time.monotonic()
        return now + _SHARE_OF_THE_PROOF * max(deadline - now, 0)

    def bounded(self, seconds: float | None = None) -> ClaimResult:
        def until() -> float:
            return min(self.deadline, time.monotonic() + seconds) if seconds else self.deadline

        check = external.verify if self.claim.has_external else Verifier.verify
        result = self.result = check(self.verifier, self.claim, until())
        self.claim = replace(self.claim, bounds=result.bounds)  # A budget moves them.
        if result.verdict == "failed" and not result.diagnosis:
            result = self.result = diagnosed(self.verifier, self.claim, result, until())
        elif result.verdict == "verified" and result.partial:
            result = self.result = unless_endless(self.verifier, self.claim, result, until())
        return result

    def proved(self, result: ClaimResult, deadline: float, explains: bool) -> ClaimResult:
        """From the invariants as they are, or else with those that the search adds."""
        claim, is_weak = self.claim, result.diagnosis in ("weak-invariant", "undetermined")
        has_gaps = is_weak or result.partial or bool(bare_loops(claim))
        may_search = claim.expected == "verified" and not result.beyond_bounds
        is_first = (
            has_gaps and may_search and (is_weak or result.is_provable) and not self.discovery
        )
        if is_first and (proved := self._with_found_lines(result, self.soon(deadline), False)):
            return proved
        if not result.is_provable:
            return result
        is_explained = explains and not (self.discovery and self.discovery.lines)
        attempt = Prover(self.verifier, deadline, is_explained).upgraded(claim, unproved(result))
        is_open = attempt.is_provable and not attempt.proved and attempt.verdict != "failed"
        is_untried = not self.discovery or (
            self.discovery.outcome == "verified" and not self.discovery.lines
        )
        if is_open and explains and may_search and is_untried and (claim.loops or has_gaps):
            return self._with_found_lines(result, deadline, True) or attempt
        return attempt

    def _with_found_lines(
        self, result: ClaimResult, deadline: float, opens_every_loop: bool
    ) -> ClaimResult | None:
        finder = Finder(self.verifier, self.claim, deadline)
        self.discovery = finder.find(wants_proof=True, opens_every_loop=opens_every_loop)
        return as_proved(result, finder.result) if finder.result and finder.result.proved else None
