"""Random values of a type, in their quick form."""

import math
import random
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Any

from approxcheck.core.claims import Definition
from approxcheck.core.nodes import Value
from approxcheck.core.types import (
    BOOL,
    INT,
    NAT,
    REAL,
    SIZE,
    DictType,
    ListType,
    Made,
    OptionalType,
    SetType,
    SortType,
    TupleType,
    Type,
)
from approxcheck.core.walk import number_of, reachable
from approxcheck.data.values import Concrete, Map
from approxcheck.hunt.runtime import Unfit
from approxcheck.hunt.specimens import Specimen
from approxcheck.obligations.sizes import Sizes
from approxcheck.replay.operations.runtime import subsets_of

_MOST_KEYS = 2048


@dataclass(frozen=True)
class Grid:
    """The numbers of one search. Floats are exact on it, as its unit is a power of 2."""

    low: int  # In units, like the next.
    top: int
    real_unit: float | Fraction

    @classmethod
    def drawn(cls, claim: Definition, chance: random.Random, is_exact: bool) -> "Grid":
        written = (number_of(x) for x in reachable(*claim.body) if isinstance(x, Value))
        scale = chance.choice([1, *sorted({math.ceil(x) for x in written if x and 4 < x < 10**9})])
        top = chance.choice([6, 12, 30, 60] if is_exact else [4, 8, 16, 16, 32, 32, 64, 128])
        unit = Fraction(scale, top) if is_exact else 2 ** math.ceil(math.log2(scale)) / top
        if scale > top and chance.random() < 0.5:
            top, unit = scale, Fraction(1) if is_exact else 1.0
        low = chance.choice((-top, 0, 0, 1, 1, 1, top // 8, top // 4, top // 4, top // 3))
        return cls(low, top, unit)

    def unit(self, type_: Type) -> Any:
        return self.real_unit if type_ == REAL else 1

    def holds(self, number: Any, type_: Type) -> bool:
        unit = self.unit(type_)
        return bool(self.least(type_) * unit <= number <= self.top * unit)

    def least(self, type_: Type) -> int:
        return max(self.low, 0) if type_ == NAT else self.low


class Draw:
    def __init__(self, claim: Definition, grid: Grid, chance: random.Random) -> None:
        self.claim, self.grid, self.chance = claim, grid, chance
        self.sizes: Sizes = {}
        self.zeros = 0.0  # The share of numbers that are 0, whatever the grid.

    def below(self, count: int) -> int:
        if count <= 0:
            raise Unfit
        return int(self.chance.random() * count)

    def one_of(self, options: Any) -> Any:
        if not options:
            raise Unfit
        return options[int(self.chance.random() * len(options))]

    def specimen(self, sizes: Sizes) -> Specimen:
        self.sizes = sizes

        def parameter(name: str, type_: Type) -> Concrete:
            if type_ == SIZE:
                return sizes[self.claim.sized_by[name]]
            if isinstance(type_, ListType):
                return self._rows(type_.item, sizes[self.claim.sized_by[name]])
            return self.value(type_)

        return Specimen(sizes, tuple(parameter(*each) for each in self.claim.parameters.items()))

    def _rows(self, row: Type, count: int) -> Concrete:
        """If they are lists, then mostly those of a table, which is as wide as some bound."""
        if not isinstance(row, ListType) or not self.below(3):
            return tuple(self.value(row) for _ in range(count))
        width = self.one_of([count, *self.sizes.values()])
        table = Map({x: self.value(row.item) for x in product(range(count), range(width))})
        table = self._perhaps_distances(table, row.item) if width == count else table
        return tuple(tuple(table[u, v] for v in range(width)) for u in range(count))

    def _perhaps_distances(self, table: Map, entry: Type) -> Map:
        """Half of the time symmetric with a diagonal of zeros, and then perhaps a metric."""
        if entry not in (NAT, INT, REAL) or not self.below(2):
            return table
        d = Map({(u, v): table[min(u, v), max(u, v)] * (u != v) for u, v in table})
        for w in sorted({u for u, _ in table}) if self.below(2) else ():
            d = Map({(u, v): min(x, d[u, w] + d[w, v]) for (u, v), x in d.items()})
        return d

    @property
    def largest(self) -> int:
        return max(self.sizes.values(), default=0)

    def value(self, type_: Type) -> Concrete:
        match type_:
            case SortType(name):
                return self.below(self.sizes[name])
            case SetType(item):
                return frozenset(self.member(item) for _ in range(self.one_of((0, 1, 1, 2, 3))))
            case ListType(item):
                return tuple(self.value(item) for _ in range(self.below(min(self.largest, 3) + 1)))
            case OptionalType(inner):
                return self.value(inner) if self.below(3) else None
            case TupleType(items):
                return tuple(map(self.value, items))
            case DictType(key, inner, made):
                keys = self.value(SetType(key)) if made & Made.PARTIAL else self.every(key)
                table = Map({each: self.value(inner) for each in keys})
                is_square = isinstance(key, TupleType) and key.items == key.items[:1] * 2
                is_whole = is_square and not made & Made.PARTIAL
                return self._perhaps_distances(table, inner) if is_whole else table
        if type_ == BOOL:
            return not self.below(2)
        low = self.grid.least(type_)
        is_zero = self.chance.random() < self.zeros
        return (0 if is_zero else low + self.below(self.grid.top - low + 1)) * self.grid.unit(type_)

    def member(self, type_: Type, like: Any = None) -> Concrete:
        """Of a set, or a key. If it is a set itself, then mostly as large as another member."""
        match type_:
            case SortType(name):
                return self.below(self.sizes[name])
            case TupleType(items):
                return tuple(map(self.member, items))
            case SetType(item):
                size = len(like) if like and self.below(4) else self.one_of((1, 2, 2, 2, 3, 4))
                found = {self.member(item): 0 for _ in range(size + 2)}
                return frozenset(list(found)[:size])
        return not self.below(2) if type_ == BOOL else self.below(self.largest + 1)

    def every(self, type_: Type) -> list[Concrete]:
        """The keys of a dict that has them all."""
        match type_:
            case SortType(name):
                return list(range(self.sizes[name]))
            case TupleType(items):
                parts = list(map(self.every, items))
                if math.prod(map(len, parts)) > _MOST_KEYS:
                    raise Unfit
                return list(product(*parts))
            case SetType(item):
                if 2 ** len(base := self.every(item)) > _MOST_KEYS:
                    raise Unfit
                return list(subsets_of(base))
        return [False, True] if type_ == BOOL else list(range(self.largest + 1))
