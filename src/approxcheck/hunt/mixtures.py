"""Picks among moves, and favours those that `requires` has let pass."""

import random
from collections.abc import Callable
from itertools import accumulate

from approxcheck.hunt.runtime import Unfit
from approxcheck.hunt.specimens import Specimen

Move = Callable[[Specimen], Specimen]  # Raises `Unfit` where it does not apply.

_ATTEMPTS = 20


class Mixture:
    def __init__(self, weights: dict[Move, float], chance: random.Random) -> None:
        self.moves, self.weights, self.chance = list(weights), list(weights.values()), chance
        self._tried, self._passed = [1] * len(weights), [1] * len(weights)
        self._last: list[int] = []
        self._coming: list[int] = []

    def changed(self, specimen: Specimen) -> Specimen | None:
        """After one to three moves."""
        self._last, wanted = [], 1 if self.chance.random() < 0.65 else self.chance.choice((2, 2, 3))
        for _ in range(_ATTEMPTS * bool(self.moves)):
            self._tried[i := self._next()] += 1
            try:
                specimen = self.moves[i](specimen)
            except Unfit:
                continue
            self._last.append(i)
            if len(self._last) == wanted:
                break
        return specimen if self._last else None

    def passes(self) -> None:
        for i in self._last:
            self._passed[i] += 1

    def _next(self) -> int:
        if not self._coming:
            rates = zip(self.weights, self._passed, self._tried, strict=True)
            sums = list(accumulate(weight * (0.01 + min(3 * a / b, 1)) for weight, a, b in rates))
            self._coming = self.chance.choices(range(len(sums)), cum_weights=sums, k=100)
        return self._coming.pop()
