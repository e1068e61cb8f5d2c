"""Finds the invariants and measures that a claim lacks, and has them verified or proved."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from approxcheck.analyses.proofs import Prover, unproved
from approxcheck.basics.clock import by_deadline
from approxcheck.basics.errors import TooLarge
from approxcheck.core.claims import Definition
from approxcheck.core.source import Span, SpecError
from approxcheck.data.results import (
    LOST,
    TIMED_OUT,
    ClaimResult,
    Discovery,
    FoundLine,
    ObligationResult,
    Outcome,
)
from approxcheck.discover import jobs
from approxcheck.discover.protocol import Advice, Line, Proposal
from approxcheck.language.declarations.rereading import with_loop_contracts
from approxcheck.obligations.goals import obligations_of
from approxcheck.verification.protocol import Problem
from approxcheck.verification.verifier import GRACE, Verifier

LOOK_SECONDS = 3.0  # For a bounded check that comes before a proof.
_MOST_TRIES, _PATIENT_TRIES, _LARGER_SIZE, _LONGEST = 4, 2, 5, 7


class Finder:
    """Each try that fails tells the next one which sizes to look at, or what to do without."""

    def __init__(self, verifier: Verifier, claim: Definition, deadline: float) -> None:
        self.verifier, self.claim, self.deadline = verifier, claim, deadline
        self._pasted = claim  # With the lines that were checked last.
        self.result: ClaimResult | None = None  # Of the claim with the latest lines.

    def find(self, wants_proof: bool, opens_every_loop: bool = False) -> Discovery:
        """Other lines are likelier to help than a longer search for a proof, so that comes last."""
        if self.claim.has_external:
            return Discovery("stopped", reason="it reads no external function")
        tries = list[Discovery]()
        try:
            for found in self._tries(wants_proof, Advice(opens_every_loop=opens_every_loop)):
                if found.outcome == ("proved" if wants_proof else "verified"):
                    return found
                tries.append(found)
            for found in [each for each in tries if each.outcome == "verified"][:_PATIENT_TRIES]:
                if (again := self._judged(found.lines, True, is_patient=True)).outcome == "proved":
                    return again
        except (SpecError, TooLarge) as error:
            tries.append(Discovery("stopped", reason=getattr(error, "problem", TIMED_OUT)))
        return next((each for each in tries if each.outcome == "verified"), tries[-1])

    def _tries(self, wants_proof: bool, advice: Advice) -> Iterator[Discovery]:
        tried = set[tuple[Line, ...]]()
        while len(tried) < _MOST_TRIES and (proposal := self._proposal(advice)).lines not in tried:
            lines = tuple(FoundLine(each.loop, each.text) for each in proposal.lines)
            if proposal.obstacle or proposal.stuck:
                outcome: Outcome = "not enough" if proposal.stuck else "stopped"
                yield Discovery(outcome, lines, stuck=proposal.stuck, reason=proposal.obstacle)
                return
            tried.add(proposal.lines)
            found = self._judged(lines, wants_proof, is_patient=False)
            written = {each.span for each in self.claim.loops if each.inductive}
            if found.outcome == "stopped" and any(each.loop in written for each in lines):
                lines = tuple(replace(each, is_below=each.loop in written) for each in lines)
                found = self._judged(lines, wants_proof, is_patient=False)
            yield found
            advice = self._learned(advice, proposal.lines)

    def _judged(
        self, lines: tuple[FoundLine, ...], wants_proof: bool, is_patient: bool
    ) -> Discovery:
        result = self.result = self._checked(lines, wants_proof, is_patient)
        if result.verdict != "verified":
            reason = f"the best guesses could not be verified: {result.reason or result.verdict}"
            return Discovery("stopped", reason=TIMED_OUT if result.timed_out else reason)
        left = tuple(f'{each.kind} of "{each.label}"' for each in result.left_open)
        return Discovery("proved" if result.proved else "verified", lines, left)

    def _proposal(self, advice: Advice) -> Proposal:
        def show(message: object) -> None:
            if isinstance(message, str):
                self.verifier.on_progress(message)

        packed = Problem(self.claim, (), self.verifier.settings).pack()
        (said,) = self.verifier.pool.run(jobs.search, [(packed, advice)], self.deadline, show)
        if said and isinstance(said[-1], Proposal):
            return said[-1]
        return Proposal(obstacle=TIMED_OUT if time.monotonic() >= self.deadline else LOST)

    def _checked(
        self, lines: Sequence[FoundLine], wants_proof: bool, is_patient: bool
    ) -> ClaimResult:
        """The lines are pasted into the spec's text, which is then read like any other."""
        added: dict[Span, list[str]] = {}
        for each in lines:
            added.setdefault(each.loop, []).append(each.text)
        paste = partial(with_loop_contracts, self.claim, added, any(x.is_below for x in lines))
        pasted = self._pasted = by_deadline(self.deadline + GRACE, paste)
        if not wants_proof:
            return self.verifier.verify(pasted, self.deadline)
        result = self.verifier.verify(pasted, min(self.deadline, time.monotonic() + LOOK_SECONDS))
        if result.is_provable:
            self.verifier.on_progress("proving the invariants")
            prover = Prover(self.verifier, self.deadline, explains=False, is_patient=is_patient)
            attempt = prover.upgraded(pasted, unproved(result))
            if attempt.proved or attempt.verdict != "unknown":
                return attempt
            gaps = {each.key: each.gap for each in attempt.obligations}
            result = self.verifier.verify(pasted, (time.monotonic() + self.deadline) / 2)
            judged = (replace(each, gap=gaps.get(each.key)) for each in result.obligations)
            result = replace(result, obligations=tuple(judged))
        return result

    def _failures_further_out(self, result: ClaimResult) -> list[ObligationResult]:
        """A goal may stay open because it fails on longer lists. A larger sort costs too much."""
        claim, keys = self._pasted, {each.key for each in result.left_open}
        longer = {x: max(n, _LONGEST) for x, n in claim.bounds.items() if x not in claim.sorts}
        if not (keys and longer):
            return []
        failure, _ = self.verifier.first_failure(
            replace(claim, bounds={**claim.bounds, **longer}),
            [each for each in obligations_of(claim) if each.key in keys],
            min(self.deadline, time.monotonic() + LOOK_SECONDS),
        )
        return [failure] if failure else []

    def _learned(self, advice: Advice, lines: Sequence[Line]) -> Advice:
        assert (result := self.result)
        failures = result.failures or self._failures_further_out(result)
        if failing := [x.counterexample.sizes for x in failures if x.counterexample]:
            return replace(advice, sizes=(*advice.sizes, *failing))
        labels = [each.span.text for each in result.left_open]
        blamed = [x for x in lines if x.text.partition("(")[2][:-1] in labels]
        blamed = blamed or [each for each in lines if each.is_potential]
        small = dict.fromkeys(self.claim.bounds, 2)
        larger = tuple(small | {name: _LARGER_SIZE} for name in small)
        banned = advice.banned.union(*(each.parts[:1] for each in blamed))
        return replace(advice, banned=banned, sizes=(*advice.sizes, *larger))
