"""Spreads the proofs of a claim's obligations over the workers."""

import gc
import pickle
import time
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

from approxcheck.core.claims import Definition
from approxcheck.core.source import Span
from approxcheck.data.results import LOST, TIMED_OUT, Gap
from approxcheck.obligations.goals import Key
from approxcheck.solve.pool import Pool
from approxcheck.verification.jobs import with_shares
from approxcheck.verification.protocol import Problem
from approxcheck.verification.settings import Settings

if TYPE_CHECKING:
    from approxcheck.prove.attempts import Attempts


def gaps_among(
    pool: Pool,
    claim: Definition,
    keys: Sequence[Key],
    skipped: Collection[Span],
    deadline: float,
    is_patient: bool,
) -> dict[Key, Gap]:
    """Those that are not proved, if all hints but the `skipped` ones are assumed."""
    packed = pickle.dumps((claim, frozenset(skipped)))
    gaps = dict.fromkeys(keys, Gap(TIMED_OUT))
    for is_quick in (True, False):  # The easy ones must not wait for the hard ones.
        answers = pool.run(
            _attempt, [(packed, key, is_quick, is_patient) for key in gaps], deadline
        )
        lost = Gap(TIMED_OUT if time.monotonic() >= deadline else LOST)
        found = {key: given[0] if given else lost for key, given in zip(gaps, answers, strict=True)}
        gaps = {key: gap for key, gap in found.items() if gap}
    return gaps


def unconfirmed(
    pool: Pool, claim: Definition, keys: Sequence[Key], skipped: Collection[Span], deadline: float
) -> list[Key]:
    """Those of the proved keys for which cvc5 does not answer as Z3 did."""
    packed = pickle.dumps((claim, frozenset(skipped)))
    answers = pool.run(_cross_check, [(packed, key) for key in keys], deadline)
    return [key for key, given in zip(keys, answers, strict=True) if not any(given)]


def explanations(
    pool: Pool, claim: Definition, gaps: Mapping[Key, Gap], deadline: float
) -> dict[Key, list[Gap]]:
    """For each gap that there was time for: it with its open part, and then with each offer."""
    calls = [(pickle.dumps((claim, gap.skipped)), key, gap) for key, gap in gaps.items()]
    answers = pool.run(_explain, calls, deadline)
    return {key: given for key, given in zip(gaps, answers, strict=True) if given}


def _explain(packed: bytes, key: Key, gap: Gap) -> Iterator[Gap]:
    gc.enable()
    part, offers = _attempts(packed).explained(key, gap)
    yield replace(gap, part=part)
    yield from (replace(gap, part=part, offer=each) for each in offers)


def _attempt(packed: bytes, key: Key, is_quick: bool, is_patient: bool) -> Iterator[Gap | None]:
    gc.enable()  # The bounded jobs turn it off.
    yield _attempts(packed).gap_in(key, is_quick, is_patient)


def _cross_check(packed: bytes, key: Key) -> Iterator[bool]:
    yield not _attempts(packed).gap_in(key) and _attempts(packed).cvc5_confirms(key)


@lru_cache(maxsize=1)
def _attempts(packed: bytes) -> "Attempts":
    from approxcheck.prove.attempts import Attempts

    claim, skipped = pickle.loads(packed)
    claim = with_shares(Problem(claim, (), Settings())).claim
    gc.enable()
    return Attempts(claim, skipped)
