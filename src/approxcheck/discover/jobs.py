"""What runs in a worker. Heavy imports wait until then, so that the parent starts quickly."""

import gc
from collections.abc import Iterator
from dataclasses import replace

from approxcheck.core.source import SpecError
from approxcheck.core.walk import statements
from approxcheck.discover.loops import Opened, placeholder
from approxcheck.discover.protocol import Advice, Line, Proposal
from approxcheck.verification.protocol import unpack


def search(packed: bytes, advice: Advice) -> Iterator[str | Proposal]:
    """Says what it is doing, and at last what it has found."""
    from approxcheck.discover.search import Search

    gc.enable()  # The bounded jobs turn it off.
    problem = unpack(packed)
    try:
        opened = Opened(problem.claim, advice.opens_every_loop)
    except SpecError as refusal:
        yield Proposal(obstacle=f"{refusal.problem} (line {refusal.span.line})")
        return
    if not any(loop.inductive for loop in opened.claim.loops):
        yield Proposal()
        return
    yield "finding invariants"
    work = Search(replace(problem, claim=replace(opened.claim, shares={})), advice)
    yield from work.run()
    lines = [replace(each, loop=opened.place_of(each.loop)) for each in work.lines()]
    # Only a contract makes a helper's loop one of the claim's own.
    own = {each.span for each in statements(problem.claim.body)} | {each.loop for each in lines}
    stuck = work.first_stuck()
    lines += (
        Line(each, placeholder(opened.bare))
        for each in opened.loops
        if each not in own and not stuck
    )
    yield Proposal(tuple(lines), stuck)
