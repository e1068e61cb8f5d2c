"""Inputs drawn at random from their types alone, with no help from the encoder or a solver."""

import random
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import product

from approxcheck.basics.errors import TooLarge
from approxcheck.core.claims import Definition
from approxcheck.core.nodes import Compare
from approxcheck.core.types import (
    BOOL,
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
from approxcheck.data.scenario import State
from approxcheck.data.values import Concrete, Map, Row, Seq, element_names
from approxcheck.obligations.sizes import Sizes
from approxcheck.replay.operations.numbers import exact
from approxcheck.replay.operations.runtime import subsets_of

_NUMBERS = [range(-3, 6), range(4), range(1, 7), range(2, 5), range(2, 5)]
_WIDER = [range(1, 12), range(1, 30), (1, 1, 2, 5, 16, 50)]
_MOST_MEMBERS = 300


def random_inputs(
    claim: Definition, sizes: Sizes, chance: random.Random, fit_floats: bool = False
) -> State:
    """They may well break `requires`. With `fit_floats`, a float holds each number exactly."""
    draw = _Draw(claim, sizes, chance)
    if fit_floats:
        draw.numbers, draw.unit = chance.choice([*_NUMBERS, *_WIDER]), chance.choice([1, 1, 2, 8])
        draw.written = [each for each in draw.written if each == float(each)]

    def value(name: str, type_: Type) -> Concrete:
        if type_ == SIZE:
            return sizes[claim.sized_by[name]]
        if isinstance(type_, ListType):
            return draw.list_of(type_.item, sizes[claim.sized_by[name]])
        return draw.value(type_)

    return {name: value(name, type_) for name, type_ in claim.parameters.items()}


@lru_cache(maxsize=1)
def _written_numbers(claim: Definition) -> list[int | Fraction]:
    """Those that the claim compares something with."""
    sides = (x for node in reachable(*claim.body) if type(node) is Compare for x in node.sides)
    return sorted({number for side in sides if (number := number_of(side))})


class _Draw:
    """All values of one input share a few settings, since preconditions ask for regular values."""

    def __init__(self, claim: Definition, sizes: Sizes, chance: random.Random) -> None:
        self.chance, self.elements = chance, element_names(sizes, claim.sorts)
        self.largest = max(sizes.values(), default=0)
        self.numbers: Sequence[int]
        self.numbers, self.unit = chance.choice(_NUMBERS), chance.choice([1, 1, 2, 6])
        self.density = chance.choice([0.3, 0.5, 0.8])
        self.member_size = chance.choice([None, 1, 2, 2])
        self.is_symmetric = chance.random() < 0.6
        self.is_descending = chance.random() < 0.4
        self.written = _written_numbers(claim) if chance.random() < 0.3 else []

    def value(self, type_: Type) -> Concrete:
        match type_:
            case SortType(name):
                if not self.elements[name]:
                    raise TooLarge(f"{name} has no elements")
                return self.chance.choice(self.elements[name])
            case SetType(item):
                size = self.member_size if isinstance(item, SetType) else None
                members = (x for x in self._every(item) if size is None or len(x) == size)
                return frozenset(x for x in members if self.chance.random() < self.density)
            case ListType(item):
                return self.list_of(item, self.chance.randint(0, self.largest))
            case OptionalType(inner):
                return self.value(inner) if self.chance.random() < self.density else None
            case TupleType(items, record):
                return Row.of(record, map(self.value, items))
            case DictType(key, inner, made):
                table = self._table(key, inner)
                keys = self.value(SetType(key)) if made & Made.PARTIAL else table
                return Map({each: table[each] for each in table if each in keys})
        if type_ == BOOL:
            return self.chance.random() < 0.5
        number = self.chance.choice(self.numbers)
        if self.written and self.chance.random() < 0.5:  # It may open a branch that few others do.
            special = self.chance.choice(self.written)
            return special if type_ == REAL else abs(int(special))
        if type_ == REAL:
            return exact(Fraction(number, self.unit))
        return abs(number) if type_ == NAT else number

    def list_of(self, item: Type, length: int) -> Seq:
        items = [self.value(item) for _ in range(length)]
        is_numbers = all(isinstance(each, int | Fraction) for each in items)
        return Seq(sorted(items, reverse=True) if is_numbers and self.is_descending else items)

    def _table(self, key: Type, inner: Type) -> Map:
        table = Map({each: self.value(inner) for each in self._every(key)})
        match key:
            case TupleType((first, second)) if first == second and self.is_symmetric:
                for a, b in table:
                    is_diagonal = a == b and inner in (REAL, NAT)
                    table[a, b] = 0 if is_diagonal else table[b, a]
        return table

    def _every(self, type_: Type) -> list[Concrete]:
        match type_:
            case SortType(name):
                return list(self.elements[name])
            case SetType(item):
                if 2 ** len(base := self._every(item)) > _MOST_MEMBERS:
                    raise TooLarge(f"{type_} has too many values to draw from")
                return list(subsets_of(base))
            case TupleType(items):
                return list(product(*map(self._every, items)))
        return [False, True] if type_ == BOOL else list(range(self.largest + 1))
