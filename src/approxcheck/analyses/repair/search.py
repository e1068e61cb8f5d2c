"""Sifts candidate conjuncts down to a few that complete a proof. This runs in a worker."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from approxcheck.analyses.repair.candidates import candidates
from approxcheck.basics.errors import TooLarge
from approxcheck.core import variants
from approxcheck.core.nodes import Contract
from approxcheck.core.source import Span
from approxcheck.logic.boolean import any_
from approxcheck.obligations.sizes import Sizes, every_size
from approxcheck.solve import Undecided
from approxcheck.verification import sampling
from approxcheck.verification.instance import Instance
from approxcheck.verification.jobs import instance_of
from approxcheck.verification.protocol import Problem, unpack

Addition = tuple[Span, Contract]  # A loop and a new invariant for it.

_RUNS_PER_SIZE = 8
_EFFORT = 20_000_000


def search(packed: bytes) -> Iterator[list[tuple[Span, str]]]:
    """Gives one answer, which is empty if nothing was found."""
    problem = unpack(packed)
    loops = [loop for loop in problem.claim.loops if loop.inductive]
    pool = [(loop.span, each) for loop in loops for each in candidates(problem.claim, loop)]
    with suppress(Undecided, TooLarge):
        pool = _inductive(problem, _true_in_real_runs(packed, pool))
        found = _fewest(problem, pool) if _proves(problem, pool) else []
        yield [(span, each.label) for span, each in found]


def _true_in_real_runs(packed: bytes, pool: list[Addition]) -> list[Addition]:
    for sizes in every_size(unpack(packed).claim):
        for run, _ in sampling.runs(packed, sizes, _RUNS_PER_SIZE, fuel=50):
            for moment in run.moments:
                at = moment.loop and moment.loop.span
                pool = [(span, c) for span, c in pool if span != at or run.can_hold(c, moment.env)]
    return pool


def _instance(problem: Problem, added: list[Addition], sizes: Sizes) -> Instance:
    return instance_of(replace(problem, claim=variants.extend(problem.claim, added)), sizes)


def _inductive(problem: Problem, pool: list[Addition]) -> list[Addition]:
    """The largest subset that, with the written invariants assumed, is established and preserved.

    This is Flanagan and Leino's Houdini: drop whatever fails, until nothing does.
    """
    while True:
        before = len(pool)
        for sizes in every_size(problem.claim):
            while len(kept := _unrefuted(_instance(problem, pool, sizes), pool)) < len(pool):
                pool = kept
        if len(pool) == before:
            return pool


def _unrefuted(instance: Instance, pool: list[Addition]) -> list[Addition]:
    violations = {each: any_(instance.encoding.violations.get(each[1], ())) for each in pool}
    while model := instance.model(any_(violations[each] for each in pool), _EFFORT):
        pool = [each for each in pool if not model(violations[each])]
    return pool


def _proves(problem: Problem, added: list[Addition]) -> bool:
    for sizes in every_size(problem.claim):
        instance = _instance(problem, added, sizes)
        keys = list(instance.encoding.failures)
        anything = any_(instance.formula(key) for key in keys)
        model = instance.model(anything, _EFFORT)
        # Only a poor witness can excuse a failure, and that is worth a closer look.
        if model and any(
            instance.attack(key)[1]
            for key in sorted(keys, key=lambda key: not model(instance.formula(key)))
        ):
            return False
    return True


def _fewest(problem: Problem, pool: list[Addition]) -> list[Addition]:
    """Drop chunks, the least plain first, halving them until no single conjunct can go."""
    size = max(1, len(pool) // 2)
    while True:
        before = len(pool)
        for end in range(len(pool), 0, -size):
            fewer = pool[: max(0, end - size)] + pool[end:]
            with suppress(Undecided):
                fewer = _inductive(problem, fewer) if size > 1 else fewer
                pool = fewer if len(fewer) < len(pool) and _proves(problem, fewer) else pool
        if size == 1 and len(pool) == before:
            return pool
        size = max(1, min(size, len(pool)) // 2)
