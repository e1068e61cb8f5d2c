"""Raises a bounded verdict to a proof for all sizes, along with the lemmas that it cites."""

import time
from collections import ChainMap
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from functools import cache, partial

from approxcheck.analyses import hints
from approxcheck.basics.clock import by_deadline
from approxcheck.basics.errors import TooLarge
from approxcheck.core.claims import Definition
from approxcheck.core.source import Span
from approxcheck.core.walk import objective_calls
from approxcheck.data.results import EXTERNAL, TIMED_OUT, ClaimResult, Gap, ObligationResult
from approxcheck.language.declarations.rereading import cited_lemma
from approxcheck.obligations.goals import Key, is_partial, obligations_of
from approxcheck.solve.second_opinion import UNCONFIRMED
from approxcheck.verification.protocol import Problem
from approxcheck.verification.proving import explanations, gaps_among, unconfirmed
from approxcheck.verification.spot_check import spot_check_proof
from approxcheck.verification.verifier import GRACE, Verifier

Gaps = Mapping[Key, Gap]

_SHARE_KEPT, _MOST_SECONDS_KEPT = 0.25, 10.0
_MOST_EXPLAINED, _TO_EXPLAIN = 3, 60.0  # Gaps, and seconds.


def unproved(result: ClaimResult) -> ClaimResult:
    obligations = tuple(replace(each, proved=False) for each in result.obligations)
    return replace(result, obligations=obligations, proved=False)


def as_proved(result: ClaimResult, proof: ClaimResult) -> ClaimResult:
    """A proof settles what the bounded check has left open. It may be of the claim with more
    invariants, and then mends those that were too weak.
    """
    own = (each for each in proof.obligations if each.kind == "hint" or each.note == UNCONFIRMED)
    settled = (
        ObligationResult(x.key, x.kind, x.label, "valid", proved=True) for x in result.obligations
    )
    return replace(
        result,
        verdict="verified",
        obligations=(*settled, *own),
        finished=dict(result.bounds),
        diagnosis=None,
        real_failure=None,
        reason="",
        partial=False,
        proved=True,
    )


class Prover:
    def __init__(
        self, verifier: Verifier, deadline: float, explains: bool = True, is_patient: bool = True
    ) -> None:
        """It is quicker if it leaves open goals unexplained, or hard ones open."""
        self.verifier, self.deadline, self.explains = verifier, deadline, explains
        self.is_patient = is_patient
        self._attempts = ChainMap({}, verifier.attempts)
        self._has_timed_out = False
        self._hinted = cache(lambda claim: hints.read(claim, deadline + GRACE))
        self._doubted: dict[object, set[Key]] = {}
        self._lemmas: dict[Span, Definition] = {}

    def upgraded(self, claim: Definition, verified: ClaimResult) -> ClaimResult:
        if claim.has_external:
            *others, last = verified.obligations
            return replace(verified, obligations=(*others, replace(last, gap=Gap(EXTERNAL))))
        try:
            result = self._upgraded(claim, verified)
        except TooLarge:  # There was no time even to read the hints.
            late = (replace(each, gap=Gap(TIMED_OUT)) for each in verified.obligations)
            return replace(verified, obligations=tuple(late))
        if not result.proved:
            return result
        call = Problem(claim, (), self.verifier.settings).pack(), claim.bounds
        if result.verdict != "verified":  # So its translation has not been checked yet.
            valid = (replace(x, status="valid", reason="") for x in result.obligations)
            result = replace(result, obligations=tuple(valid), finished=dict(result.bounds))
            result = replace(result, verdict="verified", reason="")
            result = self.verifier.compared_with_python(result, (*call, True), self.deadline)
        return self.verifier.spot_checked(result, spot_check_proof, [call], self.deadline)

    def _upgraded(self, claim: Definition, verified: ClaimResult) -> ClaimResult:
        """A proved hint holds within the bounds too, so only open ones need the full check."""
        hinted, steps = self._hinted(claim), list[ObligationResult]()
        is_new = _name(claim) not in self._attempts
        if is_new and (hint := hints.suspect(self.verifier, claim, hinted, self.deadline)):
            step = hints.checked(self.verifier, claim, hint, self.deadline)
            if step.counterexample:
                return _with_false_step(verified, hinted, step)
        gaps = self._gaps_of(claim, self.deadline)
        for hint in hints.hints_of(hinted):
            step = ObligationResult(hint.key, hint.kind, hint.label, "valid")
            if hint.key in gaps:
                step = hints.checked(self.verifier, claim, hint, self.deadline)
            if step.counterexample:
                return _with_false_step(verified, hinted, step)
            steps.append(step)
        results = [*verified.obligations, *steps]
        gaps = self._explained(claim, gaps, [x.key for x in results]) if self.explains else gaps
        if self.verifier.settings.cross_check:
            doubted = self._unconfirmed(claim)
            results = [replace(x, note=UNCONFIRMED) if x.key in doubted else x for x in results]
        judged = (replace(x, proved=x.key not in gaps, gap=gaps.get(x.key)) for x in results)
        return replace(verified, obligations=tuple(judged), proved=not (gaps or verified.partial))

    def _explained(self, claim: Definition, gaps: Gaps, order: list[Key]) -> Gaps:
        """The first few gaps get their open part, and a hint if one holds within the bounds."""
        hard = [key for key in order if key in gaps and gaps[key].hypotheses is not None]
        first = {key: gaps[key] for key in hard[:_MOST_EXPLAINED]}
        until, found = min(self.deadline, time.monotonic() + _TO_EXPLAIN), dict(gaps)

        def has_true_offer(gap: Gap) -> bool:
            return bool(gap.offer and hints.holds(self.verifier, claim, gap.offer, self.deadline))

        answers = explanations(self.verifier.pool, self._hinted(claim), first, until)
        for key, (plain, *offered) in answers.items():
            found[key] = next(filter(has_true_offer, offered), plain)
        return found

    def _unconfirmed(self, claim: Definition) -> set[Key]:
        """The proofs that cvc5 does not confirm. A hint answers for the lemmas that it cites."""
        if (name := _name(claim)) not in self._doubted:
            hinted, gaps = self._hinted(claim), self._gaps_of(claim, self.deadline)
            steps = [each.key for each in hints.hints_of(hinted)]
            keys = [x for x in (*steps, *(y.key for y in obligations_of(claim))) if x not in gaps]
            skipped = [key.span for key in steps if key in gaps]
            own = unconfirmed(self.verifier.pool, hinted, keys, skipped, self.deadline)
            cited = (key for key, x in self._cited(claim) if key in keys and self._unconfirmed(x))
            self._doubted[name] = {*own, *cited}
        return self._doubted[name]

    def _gaps_of(self, claim: Definition, deadline: float) -> Gaps:
        """The obligations and hints that are not proved."""
        if (name := _name(claim)) not in self._attempts:
            unfounded = self._unfounded(claim, _a_little_before(deadline))
            gaps = self._attempts[name] = self._proved_in_rounds(claim, unfounded, deadline)
            # Another claim may have more time for it.
            if not gaps or (self.is_patient and not self._has_timed_out):
                self.verifier.attempts[name] = gaps
        return self._attempts[name]

    def _proved_in_rounds(self, claim: Definition, gaps: dict[Key, Gap], deadline: float) -> Gaps:
        """A round assumes the hints that are not yet open. The last one leaves no new one open."""
        hinted, leaning = self._hinted(claim), dict[Key, Gap]()
        steps = [each.key for each in hints.hints_of(hinted)]
        keys = [*steps, *(each.key for each in obligations_of(claim))]
        while True:
            skipped = [key.span for key in steps if key in gaps]
            waiting = [key for key in keys if key not in gaps]
            until = deadline if len(skipped) == len(steps) else _a_little_before(deadline)
            found = gaps_among(self.verifier.pool, hinted, waiting, skipped, until, self.is_patient)
            late = {key for key, gap in found.items() if gap.reason == TIMED_OUT}
            self._has_timed_out |= bool(late)
            found |= {key: leaning[key] for key in found if key in leaning and key not in late}
            if not (just_opened := [key for key in steps if key in found]):
                return gaps | found
            # Hard hints may have kept the workers from an obligation, so it gets another turn.
            gaps |= {key: gap for key, gap in found.items() if key in steps or key not in late}
            leaning = {key: Gap(_leaning_on(just_opened)) for key in waiting if key not in found}

    def _unfounded(self, claim: Definition, deadline: float) -> dict[Key, Gap]:
        """The hints that cite a lemma which does not count."""
        gaps = {}
        for hint, lemma in self._cited(claim):
            if self._leads_to(lemma, claim.span, set()):
                gaps[hint] = Gap(f"it cites {lemma.function} in a circle")
            elif not self._is_proved(lemma, deadline):
                gaps[hint] = Gap(f"it cites {lemma.function}, which is not proved")
        return gaps

    def _is_proved(self, lemma: Definition, deadline: float) -> bool:
        if _name(lemma) not in self._attempts:
            hinted = self._hinted(lemma)
            if hints.fails_soon(self.verifier, hinted, obligations_of(hinted), deadline):
                return False
        return not (is_partial(lemma) or self._gaps_of(lemma, deadline))

    def _cited(self, claim: Definition) -> list[tuple[Key, Definition]]:
        found = hints.citations(hinted := self._hinted(claim))
        for _, helper in found:
            if helper.span not in self._lemmas:
                read = partial(cited_lemma, hinted, helper)
                self._lemmas[helper.span] = by_deadline(self.deadline + GRACE, read)
        return [(Key("error", hint.span), self._lemmas[helper.span]) for hint, helper in found]

    def _leads_to(self, lemma: Definition, target: Span, seen: set[Span]) -> bool:
        if lemma.span == target or lemma.span in seen:
            return lemma.span == target
        seen.add(lemma.span)
        return any(self._leads_to(each, target, seen) for _, each in self._cited(lemma))


def _a_little_before(deadline: float) -> float:
    """Leaves time to prove what does not depend on the work that is about to start."""
    return deadline - min(_SHARE_KEPT * max(deadline - time.monotonic(), 0), _MOST_SECONDS_KEPT)


def _name(claim: Definition) -> Hashable:
    """Its bounds make no difference to a proof. Lines that were added to its text do."""
    texts = (claim.module.source, *(each.span.source for each in claim.loops))
    return claim.span, claim.dropped, frozenset(each.lines for each in texts), tuple(_ratios(claim))


def _ratios(claim: Definition) -> Iterator[str]:
    return (each.span.text for each in objective_calls(*claim.body))


def _leaning_on(steps: list[Key]) -> str:
    lines = ", ".join(str(key.span.line) for key in steps)
    s = "s" if len(steps) > 1 else ""
    return f"it would follow from the open hint{s} at line{s} {lines}"


def _with_false_step(
    result: ClaimResult, hinted: Definition, step: ObligationResult
) -> ClaimResult:
    failed = replace(result, verdict="failed", diagnosis="false-hint", sources=hinted.sources)
    return unproved(replace(failed, obligations=(*result.obligations, step)))
