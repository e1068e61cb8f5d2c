"""A claim's hints: the lemmas that they cite, and whether they hold within the bounds."""

import time
from collections.abc import Sequence
from dataclasses import replace

from approxcheck.basics.clock import by_deadline
from approxcheck.basics.errors import TooLarge
from approxcheck.core import nodes as n
from approxcheck.core.claims import Definition
from approxcheck.core.source import Span, SpecError
from approxcheck.core.walk import reachable
from approxcheck.data.results import TIMED_OUT, ObligationResult, Offer, Status
from approxcheck.language.declarations.rereading import with_hints, with_line_added
from approxcheck.obligations.goals import Obligation, obligations_of
from approxcheck.verification.verifier import Verifier

_SMALL, _GLANCE_SECONDS = 5, 1.0


def read(claim: Definition, deadline: float, only: Span | None = None) -> Definition:
    """The claim with its hints, or `only` with the one at a place."""
    return by_deadline(deadline, lambda: with_hints(claim, only))


def hints_of(hinted: Definition) -> list[Obligation]:
    return [each for each in obligations_of(hinted) if each.is_hint]


def citations(hinted: Definition) -> list[tuple[n.Contract, n.Helper]]:
    """Each hint with each lemma that it cites."""
    hints = (x for x in reachable(*hinted.body) if isinstance(x, n.Contract) and x.is_hint)
    return [
        (hint, call.helper)
        for hint in hints
        for call in reachable(hint)
        if isinstance(call, n.Call) and call.helper.is_lemma
    ]


def errors_of(hinted: Definition) -> list[Obligation]:
    """A hint is an `assert` to the bounded check, and may raise in any helper that it calls."""
    return [each for each in obligations_of(hinted) if each.key.role == "error"]


def checked(
    verifier: Verifier, claim: Definition, hint: Obligation, deadline: float
) -> ObligationResult:
    """The claim itself is verified, so what fails with this one hint in it is the hint's fault."""
    try:
        alone = read(claim, deadline, hint.span)
        failure, doubt = verifier.first_failure(alone, errors_of(alone), deadline)
    except TooLarge:
        failure, doubt = None, TIMED_OUT
    if failure and failure.counterexample:
        return ObligationResult.broken(hint, failure.counterexample)
    status: Status = "unknown" if doubt else "valid"
    return ObligationResult(hint.key, hint.kind, hint.label, status, reason=doubt)


def holds(verifier: Verifier, claim: Definition, offer: Offer, deadline: float) -> bool:
    """Whether the claim can take this hint, and it is true within the bounds."""
    try:
        longer = by_deadline(deadline, lambda: with_line_added(claim, offer.line, offer.text))
        own = (x for x in hints_of(read(longer, deadline)) if x.span.line == offer.line)
        hint = next((each for each in own if each.span.source == claim.span.source), None)
    except (SpecError, TooLarge):
        return False
    return hint is not None and checked(verifier, longer, hint, deadline).status == "valid"


def suspect(
    verifier: Verifier, claim: Definition, hinted: Definition, deadline: float
) -> Obligation | None:
    """The first hint that is false at a small size."""

    def fails(each: Definition) -> bool:
        return fails_soon(verifier, each, errors_of(each), deadline)

    found = hints_of(hinted) if hints_of(hinted) and fails(hinted) else []
    return next((hint for hint in found if fails(read(claim, deadline, hint.span))), None)


def fails_soon(
    verifier: Verifier, claim: Definition, obligations: Sequence[Obligation], deadline: float
) -> bool:
    """A glance, which saves the search for a proof of what is false."""
    small = replace(claim, bounds={x: min(bound, _SMALL) for x, bound in claim.bounds.items()})
    until = min(deadline, time.monotonic() + _GLANCE_SECONDS)
    return bool(verifier.sweep_to_failure(small, [x.key for x in obligations], until).broken_at)
