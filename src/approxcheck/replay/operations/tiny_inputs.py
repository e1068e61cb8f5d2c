"""Every input of a claim whose numbers are among the few plainest."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice, product

from approxcheck.core import types as t
from approxcheck.core.claims import Definition
from approxcheck.data.scenario import Scenario
from approxcheck.data.values import Concrete, Map, Row, Seq, element_names
from approxcheck.obligations.sizes import Sizes, sizes_within, widenings
from approxcheck.replay.operations.runtime import subsets_of

_PLAINEST = (1, 0, 2, 3, -1, Fraction(1, 2), 4, 5)
_MOST_SIZES = 200


class _TooMany(Exception):
    pass


def tiny_inputs(claim: Definition) -> Iterator[Scenario]:
    """It goes through the sizes several times, with more values each time. An input may recur."""
    every = list(islice(sizes_within(claim.bounds), _MOST_SIZES))
    done = set[tuple[int, int]]()
    for most in (30, 300, 3000, 30_000):
        for (row, sizes), count in product(enumerate(every), range(1, len(_PLAINEST) + 1)):
            if (row, count) not in done and (count == 1 or (row, count - 1) in done):
                try:
                    inputs = _Lister(claim, sizes, _PLAINEST[:count], most).inputs()
                except _TooMany:
                    continue
                done.add((row, count))
                yield from inputs


class _Lister:
    def __init__(self, claim: Definition, sizes: Sizes, numbers: Sequence[Concrete], most: int):
        self.claim, self.sizes, self.numbers, self.most = claim, sizes, numbers, most
        self.elements, self.largest = (
            element_names(sizes, claim.sorts),
            max(sizes.values(), default=0),
        )
        if self.largest < len(numbers) - 3:  # More values also mean a wider range of members.
            self.sizes = widenings(claim, sizes)[-1]
            self.largest = max(self.sizes.values(), default=0)

    def inputs(self) -> Iterator[Scenario]:
        rows = self._product([self._parameter(*each) for each in self.claim.parameters.items()])
        return (
            Scenario(self.sizes, dict(zip(self.claim.parameters, x, strict=True))) for x in rows
        )

    def _product(self, factors: Sequence[Sequence[Concrete]]) -> Iterator[tuple[Concrete, ...]]:
        if math.prod(map(len, factors)) > self.most:
            raise _TooMany
        return product(*factors)

    def _parameter(self, name: str, type_: t.Type) -> list[Concrete]:
        if type_ == t.SIZE:
            return [self.sizes[self.claim.sized_by[name]]]
        if isinstance(type_, t.ListType):
            return self._lists(type_.item, self.sizes[self.claim.sized_by[name]])
        return self._values(type_)

    def _lists(self, item: t.Type, length: int) -> list[Concrete]:
        return list(map(Seq, self._product([self._values(item)] * length if length else [])))

    def _values(self, type_: t.Type, is_member: bool = False) -> list[Concrete]:
        match type_:
            case t.SortType(name):
                return list(self.elements[name])
            case t.SetType(item):
                self._product([(0, 1)] * len(members := self._values(item, True)))
                return list(subsets_of(members))
            case t.ListType(item):
                return [x for length in range(self.largest + 1) for x in self._lists(item, length)]
            case t.OptionalType(inner):
                return [None, *self._values(inner)]
            case t.TupleType(items, record):
                rows = self._product([self._values(each, is_member) for each in items])
                return [Row.of(record, each) for each in rows]
            case t.DictType(key, value, made):
                keys, missing = self._values(key, True), [...] if made & t.Made.PARTIAL else []
                rows = self._product([[*missing, *self._values(value)]] * len(keys))
                pairs = (zip(keys, each, strict=True) for each in rows)
                return [Map({k: x for k, x in each if x is not ...}) for each in pairs]
        if type_ == t.BOOL:
            return [False, True]
        if is_member:
            return list(range(self.largest + 1))
        whole = [x for x in self.numbers if type_ == t.REAL or isinstance(x, int)]
        return [x for x in whole if x >= 0 or type_ != t.NAT]
