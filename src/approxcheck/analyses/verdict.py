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
from approxcheck.verification.trial import Trial
from approxcheck.verification.verifier import GRACE, Verifier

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


def _is_in_doubt(result: ClaimResult) -> bool:
    """Whether a real run within the bounds may yet break the claim."""
    return result.verdict == "unknown" or result.diagnosis == "undetermined"


class _Work:
    def __init__(self, verifier: Verifier, claim: Definition, deadline: float) -> None:
        self.verifier, self.claim, self.settings = verifier, claim, verifier.settings
        self.started, self.deadline = time.monotonic(), deadline
        self.result: ClaimResult | None = None  # As it stands, in case of an interruption.
        self.discovery: Discovery | None = None
        self._trial = Trial(claim, self.settings, verifier.pool.workers[0].memory_mb)

    def finished(self, result: ClaimResult) -> ClaimResult:
        if self.claim.has_external:
            result = external.concluded(result, self.verifier.pool.accident)
        result = unproved(result) if self.settings.prove and result.proved is None else result
        is_moot = result.proved and self.discovery and self.discovery.outcome != "proved"
        return replace(
            result,
            discovery=None if is_moot else self.discovery,
            seconds=time.monotonic() - self.started,
        )

    def do(self) -> None:
        """A proof or a hunt may settle the claim, so a slow bounded check waits until it fails."""
        settings, verifier = self.settings, self.verifier
        is_proof_first = (
            settings.prove and self.claim.expected == "verified" and not settings.budget
        ) and not self.claim.has_external
        is_hunt_first = settings.hunt and not (settings.budget or self.claim.has_external)
        result = self.bounded(LOOK_SECONDS if is_proof_first or is_hunt_first else None)
        is_settled = result.diagnosis in ("wrong-claim", "false-invariant") or self._trial.endless
        is_cut_short = time.monotonic() - self.started >= LOOK_SECONDS and not is_settled
        hunted = None
        if is_cut_short and is_hunt_first and not is_proof_first:
            before, hunted = time.monotonic(), hunts.past_the_bounds(verifier, self.claim, result)
            self.deadline = verifier.prolonged(time.monotonic() - before)
            result = hunted if hunted.diagnosis == "wrong-claim" else self.bounded()
            result = self.result = hunts.with_earlier_hunt(self.claim, result, hunted)
        elif is_cut_short and is_proof_first:
            attempt = self.proved(result, self.soon(self.deadline), explains=False)
            result = self.result = attempt if attempt.proved else self.bounded()
        if _is_in_doubt(result) and (result.timed_out or not self.claim.has_external):
            result = self.result = hunts.when_in_doubt(verifier, self.claim, result)
        if settings.hunt and result.diagnosis != "wrong-claim" and not hunted:
            result = self.result = hunts.past_the_bounds(verifier, self.claim, result)
        if result.hunted and result.verdict == "failed":
            result = self.result = unproved(result)
        if settings.prove and not result.proved:
            self.result = self.proved(result, self.started + settings.seconds, explains=True)

    def soon(self, deadline: float) -> float:
        now = time.monotonic()
        return now + _SHARE_OF_THE_PROOF * max(deadline - now, 0)

    def bounded(self, seconds: float | None = None) -> ClaimResult:
        """With concrete runs beside the solver. A claim with external functions has had its own."""
        verifier = self.verifier
        if self.claim.has_external or self.settings.budget:
            return self._solved(seconds)
        trial = self._trial
        verifier.trial = None if self.settings.for_record else trial
        try:
            result = self._solved(seconds)
            if _is_in_doubt(result):
                trial.finish(min(self.deadline, time.monotonic() + LOOK_SECONDS) + GRACE)
                if trial.failure:
                    result = hunts.with_hit(self.claim, result, trial.failure, "a concrete run")
                elif trial.endless and result.verdict == "unknown":
                    result = replace(result, reason=trial.endless, is_provable=False)
        finally:
            verifier.trial = None
            trial.stop()
        self.result = result
        return result

    def _solved(self, seconds: float | None) -> ClaimResult:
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
