"""Who decides what `choose` gives, how ties break and in which order a set is walked."""

import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TypeVar

from approxcheck.core.source import Span
from approxcheck.data.scenario import Place
from approxcheck.data.values import Concrete

T = TypeVar("T")
Hints = Sequence[tuple[Place | None, Concrete]]


class Oracle:
    """Takes the first candidate, or a random one if it has a seed. Draws are always random."""

    def __init__(self, seed: int | None = None) -> None:
        self.made: list[Concrete] = []
        self.places: list[Span] = []  # Of each of them.
        self.chances: dict[int, Fraction] = {}  # Of those among them that were drawn, by position.
        self.priorities: list[Fraction] = []  # In rising order.
        self._random = None if seed is None else random.Random(seed)

    def pick(self, at: Span, candidates: Sequence[Concrete]) -> Concrete:
        self.made.append(self._select((at.line, at.column), candidates))
        self.places.append(at)
        return self.made[-1]

    def draw(self, at: Span, chances: Mapping[Concrete, Fraction]) -> Concrete:
        self.made.append(fallen := self._roll((at.line, at.column), chances))
        self.places.append(at)
        self.chances[len(self.made) - 1] = chances[fallen]
        return fallen

    def new_priority(self, rank: int) -> Fraction:
        """Halfway between its neighbours."""
        ends = [Fraction(0), *self.priorities, Fraction(1)]
        self.priorities.insert(rank, middle := (ends[rank] + ends[rank + 1]) / 2)
        return middle

    def _roll(self, place: Place, chances: Mapping[Concrete, Fraction]) -> Concrete:
        return self._dice.choices(list(chances), list(map(float, chances.values())))[0]

    @cached_property
    def _dice(self) -> random.Random:
        return self._random or random.Random(0)

    def _select(self, place: Place, candidates: Sequence[Concrete]) -> Concrete:
        return self._random.choice(candidates) if self._random else candidates[0]


class Repeating(Oracle):
    """Takes the candidate that was taken earliest before, so parts of a contract can be re-run."""

    def __init__(self, earlier: Sequence[Concrete]) -> None:
        super().__init__()
        self.earlier = earlier

    def _select(self, place: Place, candidates: Sequence[Concrete]) -> Concrete:
        return next((each for each in self.earlier if each in candidates), candidates[0])


class Guided(Oracle):
    """Prefers what the hints name, but departs from them where `turns` says."""

    def __init__(self, hints: Hints, turns: list[int], key: Callable[[Concrete], object]) -> None:
        super().__init__()
        self.hints, self.turns, self.key = list(hints), turns, key
        self.widths: list[int] = []

    def _preferred(self, place: Place, candidates: Sequence[Concrete]) -> int:
        keys = list(map(self.key, candidates)) if self.hints else []
        for i, (where, value) in enumerate(self.hints):
            if where in (None, place) and value in keys:
                return keys.index(self.hints.pop(i)[1])
        return 0

    def _roll(self, place: Place, chances: Mapping[Concrete, Fraction]) -> Concrete:
        return Guided._select(self, place, list(chances))

    def _select(self, place: Place, candidates: Sequence[Concrete]) -> Concrete:
        preferred = self._preferred(place, candidates)
        step = len(self.widths)
        self.widths.append(len(candidates))
        turn = self.turns[step] if step < len(self.turns) else 0
        return candidates[(preferred + turn) % len(candidates)]


def every_way(
    run: Callable[[Oracle], T],
    hints: Hints = (),
    key: Callable[[Concrete], object] = lambda x: x,
    kind: Callable[..., Guided] = Guided,
) -> Iterator[T]:
    """The result of `run` for each way to make its choices, starting with the hinted one."""
    turns: list[int] = []
    while True:
        oracle = kind(hints, turns, key)
        yield run(oracle)
        if not (turns := next_turns(turns, oracle.widths)):
            return


def next_turns(turns: list[int], widths: list[int]) -> list[int]:
    """The next way through steps of these widths, depth first, or none."""
    turns = (turns + [0] * len(widths))[: len(widths)]
    while turns and turns[-1] + 1 >= widths[len(turns) - 1]:
        turns.pop()
    return [*turns[:-1], turns[-1] + 1] if turns else []
