"""Every outcome of a run's draws, against one adversary.

The invariant: a choice is looked up by all that was drawn and chosen before it. So whatever the
hints say, it cannot depend on a later draw.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from approxcheck.data.scenario import Place
from approxcheck.data.values import Concrete
from approxcheck.replay.interpreter.machine import Env
from approxcheck.replay.operations.oracle import Guided, Hints, Oracle, every_way

Strategy = dict[tuple[Concrete, ...], Concrete]


@dataclass(frozen=True)
class Ended:
    chance: Fraction
    made: tuple[Concrete, ...]
    env: Env


class _Consistent(Guided):
    def __init__(self, strategy: Strategy, past: Sequence[Concrete], *given: Concrete) -> None:
        super().__init__(*given)
        self.strategy, self.past = strategy, past

    def _roll(self, place: Place, chances: Mapping[Concrete, Fraction]) -> Concrete:
        if len(self.made) >= len(self.past):
            return super()._roll(place, chances)
        self._preferred(place, list(chances))  # It uses up the hint.
        return self.past[len(self.made)]

    def _select(self, place: Place, candidates: Sequence[Concrete]) -> Concrete:
        hinted = candidates[self._preferred(place, candidates)]
        known = self.strategy.setdefault(tuple(self.made), hinted)
        return known if known in candidates else hinted


def every_outcome(
    run: Callable[[Oracle], Env], current: Oracle, plans: Sequence[Hints], since: int
) -> Iterator[Ended]:
    """The adversary does as in the current run, and else as the plans say. The first `since` draws
    and choices of that run have been made.
    """
    made = current.made
    strategy = {tuple(made[:i]): x for i, x in enumerate(made) if i not in current.chances}
    key, kind = getattr(current, "key", lambda x: x), partial(_Consistent, strategy, made[:since])
    for plan in plans:
        next(every_way(run, plan, key, kind))

    def ended(oracle: Oracle) -> Ended:
        env = run(oracle)
        chances = (chance for i, chance in oracle.chances.items() if i >= since)
        return Ended(math.prod(chances, start=Fraction(1)), tuple(oracle.made), env)

    return every_way(ended, kind=kind)
