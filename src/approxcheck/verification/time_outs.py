"""Says what grew when time ran out, and what would help."""

import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress

from approxcheck.basics.errors import TooLarge
from approxcheck.core import nodes as n
from approxcheck.logic.terms import table
from approxcheck.obligations.goals import Obligation
from approxcheck.obligations.sizes import Sizes
from approxcheck.solve import Undecided
from approxcheck.verification import growth
from approxcheck.verification.jobs import cases_of
from approxcheck.verification.protocol import unpack
from approxcheck.verification.sweep import Sweep

_LOWER = "Or lower the bounds, and let `--hunt` look for a failure past them"
_NOTABLE_SHARE = 0.1


def cause(sweep: Sweep, obligations: Sequence[Obligation], bounds: Sizes, seconds: float) -> str:
    """It takes at most that long."""
    (found,) = sweep.pool.run(_largest_parts, [(sweep.packed, bounds)], time.monotonic() + seconds)
    if found and found[-1]:
        return str(found[-1])
    rows = range(len(sweep.rows))
    stuck = next((sweep.rows[i] for i in rows if not sweep.settled(i)), None)
    spent: Counter[int] = Counter()
    for row in sweep.rows:
        spent.update({goal: round(1e6 * each.seconds) for goal, each in row.outcomes.items()})
    open_ = [goal for goal in range(len(obligations)) if stuck and goal not in stuck.outcomes]
    if not open_:
        return ""
    slowest = obligations[max(open_, key=spent.__getitem__)]
    return (
        f'Most went to the {slowest.kind} of "{slowest.label}" ({slowest.span}). '
        f"Try to split it, or to say it with fewer quantifiers and products. {_LOWER}"
    )


def _largest_parts(packed: bytes, bounds: Sizes) -> Iterator[str]:
    """At ever larger sizes, up to the bounds. This runs in a worker."""
    from approxcheck.encode.statements.metering import Metered

    for sizes in growth.boxes(bounds):
        cases = cases_of(unpack(packed), sizes, "merged")
        cases.encode_with = Metered
        with suppress(Undecided, TooLarge):
            encoding = cases.merged().encoding
            assert isinstance(encoding, Metered)
            costs = encoding.costs
            notable = [x for x in costs if costs[x] > _NOTABLE_SHARE * len(table)]
            # A listing inside a loop is the easier one to mend.
            weighed = {x: costs[x] * (2 if isinstance(x, n.Apply) else 1) for x in notable}
            yield _advice(max(weighed, key=weighed.__getitem__)) if weighed else ""
        if sizes == bounds:
            return


def _advice(node: n.Placed) -> str:
    text = node.span.text if len(node.span.text) <= 60 else f"{node.span.text[:57]}..."
    if isinstance(node, n.Loop):
        what, mend = "is unrolled", "With an `invariant`, a claim's own loop takes one iteration"
    elif isinstance(node, n.Call):
        what, mend = "is a recursion, and is unrolled", "A loop with an `invariant` is not"
    else:
        what, mend = "lists a whole domain", "`minimizes`, `all` and `any` need no list"
    return f"What grows is `{text}` ({node.span}), which {what}. {mend}. {_LOWER}"
