"""Raises a bounded verdict to a proof for all sizes, along with the lemmas that it cites."""

import time
from collections.abc import Mapping
from dataclasses import replace
from functools import cache

from approxcheck.analyses import hints
from approxcheck.core.claims import Definition
from approxcheck.core.source import Span
from approxcheck.data.results import TIMED_OUT, ClaimResult, Gap, ObligationResult
from approxcheck.language.loader import cited_lemma, with_hints
from approxcheck.obligations.goals import Key, is_partial, obligations_of
from approxcheck.verification.proving import gaps_among
from approxcheck.verification.verifier import Verifier

Gaps = Mapping[Key, Gap]


def unproved(result: ClaimResult) -> ClaimResult:
    obligations = tuple(replace(each, proved=False) for each in result.obligations)
    return replace(result, obligations=obligations, proved=False)


class Prover:
    def __init__(self, verifier: Verifier, deadline: float) -> None:
        self.verifier, self.attempts, self.deadline = verifier, verifier.attempts, deadline
        self._hinted = cache(with_hints)
        self._lemmas: dict[Span, Definition] = {}

    def upgraded(self, claim: Definition, verified: ClaimResult) -> ClaimResult:
        """A proved hint holds within the bounds too, so only open ones need the full check."""
        hinted, steps = self._hinted(claim), list[ObligationResult]()
        is_new = _name(claim) not in self.attempts
        if is_new and (hint := hints.suspect(self.verifier, claim, hinted, self.deadline)):
            step = hints.checked(self.verifier, claim, hint, self.deadline)
            if step.counterexample:
                return _with_false_step(verified, hinted, step)
        gaps = self.gaps_of(claim)
        for hint in hints.hints_of(hinted):
            step = ObligationResult(hint.key, hint.kind, hint.label, "valid")
            if hint.key in gaps:
                step = hints.checked(self.verifier, claim, hint, self.deadline)
            if step.counterexample:
                return _with_false_step(verified, hinted, step)
            steps.append(step)
        results = (*verified.obligations, *steps)
        judged = (replace(x, proved=x.key not in gaps, gap=gaps.get(x.key)) for x in results)
        return replace(verified, obligations=tuple(judged), proved=not (gaps or verified.partial))

    def gaps_of(self, claim: Definition) -> Gaps:
        """The obligations and hints that are not proved."""
        if (name := _name(claim)) in self.attempts:
            return self.attempts[name]
        gaps = self._proved_in_rounds(claim, self._unfounded(claim))
        if time.monotonic() < self.deadline:
            self.attempts[name] = gaps
        return gaps

    def _proved_in_rounds(self, claim: Definition, gaps: dict[Key, Gap]) -> Gaps:
        """A round assumes the hints that are not yet open. The last one leaves no new one open."""
        hinted, just_opened = self._hinted(claim), list[Key]()
        steps = [each.key for each in hints.hints_of(hinted)]
        keys = [*steps, *(each.key for each in obligations_of(claim))]
        while True:
            skipped = [key.span for key in steps if key in gaps]
            waiting = [key for key in keys if key not in gaps]
            found = gaps_among(self.verifier.pool, hinted, waiting, skipped, self.deadline)
            for key, gap in found.items():
                is_leaning = just_opened and gap.reason != TIMED_OUT
                gaps[key] = Gap(_leaning_on(just_opened)) if is_leaning else gap
            if not (just_opened := [key for key in steps if key in found]):
                return gaps

    def _unfounded(self, claim: Definition) -> dict[Key, Gap]:
        """The hints that cite a lemma which does not count."""
        gaps = {}
        for hint, lemma in self._cited(claim):
            if self._leads_to(lemma, claim.span, set()):
                gaps[hint] = Gap(f"it cites {lemma.function} in a circle")
            elif not self._is_proved(lemma):
                gaps[hint] = Gap(f"it cites {lemma.function}, which is not proved")
        return gaps

    def _is_proved(self, lemma: Definition) -> bool:
        if _name(lemma) not in self.attempts:
            hinted = self._hinted(lemma)
            if hints.fails_soon(self.verifier, hinted, obligations_of(hinted), self.deadline):
                return False
        return not (is_partial(lemma) or self.gaps_of(lemma))

    def _cited(self, claim: Definition) -> list[tuple[Key, Definition]]:
        found = hints.citations(hinted := self._hinted(claim))
        for _, helper in found:
            if helper.span not in self._lemmas:
                self._lemmas[helper.span] = cited_lemma(hinted, helper)
        return [(Key("error", hint.span), self._lemmas[helper.span]) for hint, helper in found]

    def _leads_to(self, lemma: Definition, target: Span, seen: set[Span]) -> bool:
        if lemma.span == target or lemma.span in seen:
            return lemma.span == target
        seen.add(lemma.span)
        return any(self._leads_to(each, target, seen) for _, each in self._cited(lemma))


def _name(claim: Definition) -> tuple[Span, tuple[str, ...]]:
    """Its bounds make no difference to a proof."""
    return claim.span, claim.dropped


def _leaning_on(steps: list[Key]) -> str:
    lines = ", ".join(str(key.span.line) for key in steps)
    s = "s" * (len(steps) > 1)
    return f"it would follow from the open hint{s} at line{s} {lines}"


def _with_false_step(
    result: ClaimResult, hinted: Definition, step: ObligationResult
) -> ClaimResult:
    failed = replace(result, verdict="failed", diagnosis="false-hint", sources=hinted.sources)
    return unproved(replace(failed, obligations=(*result.obligations, step)))
