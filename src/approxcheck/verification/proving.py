"""Spreads the proofs of a claim's obligations over the workers."""

import gc
import pickle
import time
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

from approxcheck.core.claims import Definition
from approxcheck.core.source import Span
from approxcheck.data.results import LOST, TIMED_OUT, Gap
from approxcheck.obligations.goals import Key
from approxcheck.solve.pool import Pool

if TYPE_CHECKING:
    from approxcheck.prove.goals import Goals


def gaps_among(
    pool: Pool, claim: Definition, keys: Sequence[Key], skipped: Collection[Span], deadline: float
) -> dict[Key, Gap]:
    """Those that are not proved, if all hints but the `skipped` ones are assumed."""
    packed = pickle.dumps((claim, frozenset(skipped)))
    gaps = dict.fromkeys(keys, Gap(TIMED_OUT))
    for is_quick in (True, False):  # The easy ones must not wait for the hard ones.
        answers = pool.run(_attempt, [(packed, key, is_quick) for key in gaps], deadline)
        lost = Gap(TIMED_OUT if time.monotonic() >= deadline else LOST)
        found = {key: given[0] if given else lost for key, given in zip(gaps, answers, strict=True)}
        gaps = {key: gap for key, gap in found.items() if gap}
    return gaps


def _attempt(packed: bytes, key: Key, is_quick: bool) -> Iterator[Gap | None]:
    from approxcheck.prove.attempts import gap_in

    gc.enable()  # The bounded jobs turn it off.
    yield gap_in(_goals(packed), key, is_quick)


@lru_cache(maxsize=1)
def _goals(packed: bytes) -> "Goals":
    from approxcheck.prove.goals import goals_of
    from approxcheck.prove.search import is_evident

    claim, skipped = pickle.loads(packed)
    return goals_of(claim, skipped, is_evident)
