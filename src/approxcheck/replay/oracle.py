"""Who decides what `choose` gives, how ties break and in which order a set is walked."""

import random
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from approxcheck.data.scenario import Place
from approxcheck.data.values import Concrete

T = TypeVar("T")
Hints = Sequence[tuple[Place | None, Concrete]]


class Oracle:
    """Takes the first candidate, or a random one if it has a seed."""

    def __init__(self, seed: int | None = None) -> None:
        self.made: list[Concrete] = []
        self._random = None if seed is None else random.Random(seed)

    def pick(self, place: Place, candidates: Sequence[Concrete]) -> Concrete:
        self.made.append(self._select(place, candidates))
        return self.made[-1]

    def _select(self, place: Place, candidates: Sequence[Concrete]) -> Concrete:
        return self._random.choice(candidates) if self._random else candidates[0]


class Repeating(Oracle):
    """Takes the candidate that was taken earliest before, so parts of a contract can be re-run."""

    def __init__(self, earlier: Sequence[Concrete]) -> None:
        super().__init__()
        self.earlier = earlier

    def _select(self, place: Place, candidates: Sequence[Concrete]) -> Concrete:
        return next((each for each in self.earlier if each in candidates), candidates[0])


class _Guided(Oracle):
    """Prefers what the hints name, but departs from them where `turns` says."""

    def __init__(self, hints: Hints, turns: list[int], key: Callable[[Concrete], object]) -> None:
        super().__init__()
        self.hints, self.turns, self.key = list(hints), turns, key
        self.widths: list[int] = []

    def _select(self, place: Place, candidates: Sequence[Concrete]) -> Concrete:
        preferred = 0
        if self.hints:
            keys = list(map(self.key, candidates))
            for i, (where, value) in enumerate(self.hints):
                if where in (None, place) and value in keys:
                    preferred = keys.index(self.hints.pop(i)[1])
                    break
        step = len(self.widths)
        self.widths.append(len(candidates))
        turn = self.turns[step] if step < len(self.turns) else 0
        return candidates[(preferred + turn) % len(candidates)]


def every_way(
    run: Callable[[Oracle], T], hints: Hints = (), key: Callable[[Concrete], object] = lambda x: x
) -> Iterator[T]:
    """The result of `run` for each way to make its choices, starting with the hinted one."""
    turns: list[int] = []
    while True:
        oracle = _Guided(hints, turns, key)
        yield run(oracle)
        turns = (turns + [0] * len(oracle.widths))[: len(oracle.widths)]
        while turns and turns[-1] + 1 >= oracle.widths[len(turns) - 1]:
            turns.pop()
        if not turns:
            return
        turns[-1] += 1
