"""Linear programs on concrete values. Their generators run once, on a function of unknowns."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product
from typing import Any

from approxcheck.basics.errors import TooLarge
from approxcheck.core.source import Span
from approxcheck.data.enclosures import Enclosure
from approxcheck.data.values import Concrete, Map, Row, in_order
from approxcheck.replay.linear_programs import simplex
from approxcheck.replay.linear_programs.simplex import Vector


def _exact(number: Any) -> Fraction:
    if isinstance(number, Enclosure):
        raise TooLarge("a linear program has an irrational number in it")
    return Fraction(number)


class Linear:
    """A sum of unknowns. Comparing it makes a row of its program, and counts as true."""

    def __init__(self, program: "Program", weights: Vector, constant: Fraction) -> None:
        self.program, self.weights, self.constant = program, weights, constant

    def __add__(self, other: Any) -> "Linear":
        other, weights = self.program.linear(other), dict(self.weights)
        for j, x in other.weights.items():
            weights[j] = weights.get(j, 0) + x
        return Linear(self.program, weights, self.constant + other.constant)

    def __mul__(self, other: Any) -> "Linear":
        factor = _exact(other)
        return Linear(
            self.program, {j: factor * x for j, x in self.weights.items()}, factor * self.constant
        )

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: Any) -> "Linear":
        return self.__mul__(1 / _exact(other))

    def __sub__(self, other: Any) -> "Linear":
        return self.__add__(other * -1)

    def __rsub__(self, other: Any) -> "Linear":
        return self.__mul__(-1).__add__(other)

    def __ge__(self, other: Any) -> bool:
        return self.program.add(self - other, is_strict=False)

    def __gt__(self, other: Any) -> bool:
        return self.program.add(self - other, is_strict=True)

    def __le__(self, other: Any) -> bool:
        return self.program.add(self * -1 + other, is_strict=False)

    def __lt__(self, other: Any) -> bool:
        return self.program.add(self * -1 + other, is_strict=True)

    def __eq__(self, other: Any) -> bool:
        return self.__ge__(other) and self.__le__(other)

    __hash__ = object.__hash__

    @property
    def row(self) -> simplex.Row:
        return {j: x for j, x in self.weights.items() if x}, self.constant


def value_at(value: Concrete, point: Vector) -> Concrete:
    if isinstance(value, Linear):
        number = simplex.dot(value.weights, point) + value.constant
        return number.numerator if number.denominator == 1 else number
    if isinstance(value, Map):
        return Map({key: value_at(each, point) for key, each in value.items()})
    if isinstance(value, tuple | frozenset):
        parts = [value_at(each, point) for each in value]
        return Row.of(value._record, parts) if isinstance(value, Row) else type(value)(parts)
    return value


@dataclass
class Program:
    functions: list[tuple[Span, Map]] = field(default_factory=list)
    rows: list[simplex.Row] = field(default_factory=list)
    conclusions: list[tuple[Linear, bool]] | None = (
        None  # For `all`, each with whether it is strict.
    )
    items: list[Concrete] = field(default_factory=list)  # None or one.
    unknowns: int = 0

    def linear(self, number: Any) -> Linear:
        return number if isinstance(number, Linear) else Linear(self, {}, _exact(number))

    def add(self, slack: Linear, is_strict: bool) -> bool:
        if self.conclusions is None:
            self.rows.append(slack.row)
        else:
            self.conclusions.append((slack, is_strict))
        return True

    def function(self, at: Span, keys: Iterable[Concrete]) -> Map:
        numbered = enumerate(in_order(frozenset(keys)), self.unknowns)
        member = Map({key: Linear(self, {j: Fraction(1)}, Fraction(0)) for j, key in numbered})
        self.unknowns += len(member)
        self.functions.append((at, member))
        return member

    def least(self, cost: Any, *more: simplex.Row) -> simplex.Optimum | None:
        rows = [*self.rows, *more]
        return (
            simplex.minimize(rows, self.linear(cost).row[0], self.unknowns) if self.items else None
        )

    def lowest_point(self, slack: Any) -> Vector | None:
        """Where the slack is least, or if it has no least, below 0. None if it is infeasible."""
        found = self.least(slack) or self.least(0, (self.linear(slack) * -1 - 1).row)
        return found.point if found else None

    def optimal_points(self, cost: Any, offered: Sequence[Concrete]) -> list[Vector]:
        """One of its own finding, and then those of the offered functions that are as good."""
        if not (own := self.least(cost)):
            return []
        fitting = (
            [
                x
                for x in offered
                if type(x) is Map
                and x.keys() == f.keys()
                and all(isinstance(y, int | Fraction) for y in x.values())
            ]
            for _, f in self.functions
        )
        points = (
            {
                next(iter(f[key].weights)): Fraction(x[key])
                for (_, f), x in zip(self.functions, xs, strict=True)
                for key in f
            }
            for xs in product(*fitting)
        )
        prices = self.linear(cost).row[0]
        return [
            own.point,
            *(x for x in points if simplex.certifies(self.rows, prices, own.duals, x)),
        ]


class Programs:
    """Outside a program, a domain has only the function found last, so that blame can show it."""

    def __init__(self) -> None:
        self.current: Program | None = None
        self.found: dict[Span, Map] = {}

    def members(self, at: Span, keys: Iterable[Concrete]) -> Iterator[Map]:
        if self.current:
            yield self.current.function(at, keys)
        elif at in self.found:
            yield self.found[at]

    def conclusion(self, true: bool) -> bool:
        if self.current:
            self.current.conclusions = []
        return true

    def read(self, generator: Iterable[Concrete]) -> Program:
        outer, self.current = self.current, (program := Program())
        try:
            program.items = list(generator)
        finally:
            self.current = outer
        for at, _ in program.functions:
            self.found.pop(at, None)
        return program

    def item_at(self, program: Program, point: Vector) -> Concrete:
        self.found |= {at: value_at(member, point) for at, member in program.functions}
        return value_at(program.items[0], point)

    def worst_rivals(
        self, among: Iterable[Concrete], slack: Callable[[Any], Any]
    ) -> list[Concrete]:
        """The one that stands for all, or none."""
        program = self.read(among)
        point = program.lowest_point(slack(program.items[0])) if program.items else None
        return [] if point is None else [self.item_at(program, point)]

    def any(self, claims: Iterable[Concrete]) -> bool:
        program = self.read(claims)
        point = program.lowest_point(0)
        return point is not None and bool(self.item_at(program, point))

    def all(self, claims: Iterable[Concrete]) -> bool:
        program = self.read(claims)
        if (point := program.lowest_point(0)) is None:
            return True
        for slack, is_strict in program.conclusions or ():
            lowest = program.lowest_point(slack) or {}
            if (least := value_at(slack, lowest)) < 0 or (is_strict and not least):
                self.item_at(program, lowest)
                return False
        return bool(self.item_at(program, point))
