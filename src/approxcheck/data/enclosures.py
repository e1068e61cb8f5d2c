"""A number known to lie between two ends: an irrational one, or an optimum with a limit."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import total_ordering
from typing import Any

from approxcheck.basics.errors import TooLarge

_OPEN = "an optimum is too large to compute, and its limit does not settle this"


def _ends(x: Any) -> tuple[Any, ...]:
    return (x.low, x.high) if isinstance(x, Enclosure) else (x,)


def _lifted(operation: Callable[[Any, Any], Any]) -> tuple[Callable[..., Any], ...]:
    """For an operation that is monotone in each operand: it, and it with the operands swapped."""

    def forwards(a: Any, b: Any) -> Any:
        results = [operation(x, y) for x in _ends(a) for y in _ends(b)]
        if any(type(each) is float and not math.isinf(each) for each in results):
            raise TooLarge(_OPEN)
        low, high = min(results), max(results)
        return low if low == high else Enclosure(low, high)

    return forwards, lambda a, b: forwards(b, a)


@total_ordering
@dataclass(frozen=True, eq=False)
class Enclosure:
    """What the two ends do not settle is too close to call, and is never rounded."""

    low: Fraction | float
    high: Fraction | float

    __add__, __radd__ = _lifted(operator.add)
    __sub__, __rsub__ = _lifted(operator.sub)
    __mul__, __rmul__ = _lifted(operator.mul)
    __truediv__, __rtruediv__ = _lifted(operator.truediv)

    @property
    def is_open(self) -> bool:
        """It then may be any number up to its one finite end, a rational too."""
        return type(self.low) is float or type(self.high) is float

    def require_closed(self) -> None:
        if self.is_open:
            raise TooLarge(_OPEN)

    def _settled(self, answers: set[Any]) -> Any:
        if len(answers) > 1:
            self.require_closed()
            raise TooLarge(f"the irrational number {self} is too close to another to compare them")
        return answers.pop()

    def __lt__(self, other: Any) -> Any:
        is_same = _ends(self) == _ends(other) and not self.is_open
        return not is_same and self._settled({x < y for x in _ends(self) for y in _ends(other)})

    def __eq__(self, other: Any) -> bool:
        if self.is_open and isinstance(other, int | float | Fraction | Enclosure):
            if self.low <= max(_ends(other)) and min(_ends(other)) <= self.high:
                raise TooLarge(_OPEN)
            return False
        is_number = isinstance(other, int | Fraction | Enclosure)
        return is_number and not (self < other or other < self.low or other < self.high)

    def __hash__(self) -> int:
        self.require_closed()
        return hash(self.low)

    def __index__(self) -> int:
        raise TooLarge(_OPEN)

    def __bool__(self) -> bool:
        return self != 0

    def __floor__(self) -> Any:
        if self.is_open:
            return Enclosure(*(x if type(x) is float else math.floor(x) for x in _ends(self)))
        return self._settled(set(map(math.floor, _ends(self))))

    def __str__(self) -> str:
        if self.is_open:
            return f"at least {self.low}" if type(self.high) is float else f"at most {self.high}"
        return f"{float(self.low):.6f}..."
