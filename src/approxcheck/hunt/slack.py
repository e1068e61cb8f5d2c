"""Slack: positive where a contract holds, and the nearer to 0 the nearer it is to flipping."""

import math
from collections.abc import Iterable
from typing import Any

_ROUNDING = 1e-9


class Scoring:
    def __init__(self) -> None:
        self.cushion, self.is_absolute = 1.0, False  # See `EpisodeSettings`.
        self.slack = 1.0  # The least in this run.
        self.progress: float | None = None  # From a ratio of 1 to the claimed one.

    def note(self, slack: float) -> bool:
        self.slack = min(self.slack, slack)
        return self.slack > 0

    def within(self, worse: Any, factor: Any, better: Any) -> float:
        """The slack of `worse <= factor * better`. The cushion counts against small numbers, as 3
        to 2 is often a dead end.
        """
        slack = self.at_most(worse, factor * better)
        if slack < 0 or not (0 <= worse < 1e300 and 0 <= better < 1e300 and factor > 1):
            return slack
        gain = worse / better - 1 if better else 0
        self.progress = max(self.progress or 0, gain / (factor - 1))
        return 0.3 * math.exp(max((better - worse) / (better + self.cushion), -9))

    def at_most(self, a: Any, b: Any) -> float:
        if not 0 < (scale := abs(a) + abs(b)) < 1e300:
            return 1 if a <= b else -1
        size = abs(b - a) + 4 if self.is_absolute else scale
        gap: float = float(abs(b - a) + self.cushion) / (size + self.cushion) + _ROUNDING
        return gap if a <= b + _ROUNDING * scale else -gap

    def less(self, a: Any, b: Any) -> float:
        return -self.at_most(b, a)

    def fall(self, earlier: list[Any], measure: Any) -> float:
        """The slack of `decreases`."""
        earlier.append(measure)
        if len(earlier) == 1:
            return 1
        return min(self.less(measure, earlier[-2]), self.at_most(0, measure))


def every(slacks: Iterable[float]) -> float:
    least = 1.0
    for each in slacks:
        if each < least and (least := each) < 0:
            break
    return least


def some(slacks: Iterable[float], stops: bool) -> float:
    most = -1.0
    for each in slacks:
        if each > most and (most := each) > 0 and stops:
            break
    return most
