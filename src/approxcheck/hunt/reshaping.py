"""Drops, clones and reorders what a bound counts: a sort's elements, or the items of lists."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from operator import call
from typing import Any

from approxcheck.core import nodes as n
from approxcheck.core.types import (
    INT,
    SIZE,
    DictType,
    ListType,
    Made,
    OptionalType,
    SetType,
    SortType,
    TupleType,
    Type,
    has_integer_members,
    is_number,
    parts,
)
from approxcheck.data.values import Concrete, Map
from approxcheck.hunt.drawing import Draw
from approxcheck.hunt.runtime import Labels
from approxcheck.hunt.specimens import Specimen

_MOST_LABELS = 500


@cache
def _mentions(type_: Type, sort: Type) -> bool:
    return sort in parts(type_) or has_integer_members(type_)


class Reshaping:
    """`origins` says which old one each new one copies, and None makes a fresh one.

    A clone of a vertex gets copies of its edges. With `joins` it joins those sets instead, as in a
    family of sets. With `apart` it lies at a distance from its origin, and not at 0. With
    `columns`, a list of rows that are all as long as the bound gains and loses columns too.
    """

    def __init__(
        self,
        draw: Draw,
        bound: str,
        origins: Sequence[int | None],
        *,
        joins: bool = False,
        apart: bool = False,
        columns: bool = True,
    ) -> None:
        self.draw, self.bound, self.origins, self.columns = draw, bound, origins, columns
        self.joins, self.apart, self.sort = joins, apart, SortType(bound)

    @cached_property
    def layers(self) -> list[dict[int, int]]:
        """The k-th takes each to its k-th copy, so that the copies of a group belong together."""
        layers: dict[int, dict[int, int]] = {0: {}}
        copies: dict[int, int] = {}
        for new, old in enumerate(self.origins):
            if old is not None:
                copies[old] = k = copies.get(old, -1) + 1
                layers.setdefault(k, {})[old] = new
        return [layers[0] | each for each in layers.values()]

    def of(self, old: Specimen, sites: dict[n.Placed, Type]) -> Specimen:
        claim = self.draw.claim
        self.draw.sizes = sizes = {**old.sizes, self.bound: len(self.origins)}
        inputs, is_list = [], False
        for (name, type_), value in zip(claim.parameters.items(), old.inputs, strict=True):
            new, is_counted = self._value(value, type_), claim.sized_by.get(name) == self.bound
            if is_counted and type_ == SIZE:
                new = len(self.origins)
            elif isinstance(type_, ListType):
                new = self._list(new, type_.item, is_counted, old.sizes[self.bound])
                is_list |= is_counted
            inputs.append(new)
        labels: dict[n.Placed, Labels] = defaultdict(dict)
        for site, table in old.labels.items():
            has_indices = is_list and len(table) == old.sizes[self.bound]
            if len(table) <= _MOST_LABELS:
                labels[site] = self._pushed(table, sites[site], (self.sort, INT)[: 1 + has_indices])
        return Specimen(sizes, tuple(inputs), labels, old.turns)

    def _list(self, old: Any, item: Type, is_counted: bool, size: int) -> Concrete:
        widths = {len(row) for row in old} if isinstance(item, ListType) else set()
        if not isinstance(item, ListType) or len(widths) != 1:
            return self._items(old, item) if is_counted else old
        if not (self.columns and widths == {size}):
            fresh = tuple(self.draw.value(item.item) for _ in old[0])
            return (
                tuple(fresh if x is None else old[x] for x in self.origins) if is_counted else old
            )
        if not is_counted:
            return tuple(self._items(row, item.item) for row in old)
        table = Map({(u, v): x for u, row in enumerate(old) for v, x in enumerate(row)})
        table = self._pulled(table, DictType(TupleType((self.sort, self.sort)), item.item))
        every = range(len(self.origins))
        return tuple(tuple(table[u, v] for v in every) for u in every)

    def _items(self, old: Any, item: Type) -> Concrete:
        return tuple(self.draw.value(item) if x is None else old[x] for x in self.origins)

    def _pushed(self, table: Any, key: Type, moved: Sequence[Type]) -> dict[Concrete, Any]:
        if key in moved:
            return {new: table[old] for new, old in enumerate(self.origins) if old in table}
        if self.joins and isinstance(key, SetType) and not isinstance(key.item, SetType):
            return {self._value(x, key): value for x, value in table.items()}
        found = {}
        for layer in self.layers:
            image = _image(key, layer.__getitem__, moved)
            for x, value in table.items():
                try:
                    found[image(x)] = value
                except KeyError:  # A part of it is gone.
                    continue
        return found

    def _value(self, x: Any, type_: Type) -> Concrete:
        if x is None or not _mentions(type_, self.sort):
            return x
        match type_:
            case SortType():
                return self.layers[0][x] if x in self.layers[0] else self.draw.value(type_)
            case OptionalType(inner):
                return self._value(x, inner)
            case ListType(item):
                return tuple(self._value(each, item) for each in x)
            case TupleType(items):
                return tuple(map(self._value, x, items))
            case SetType(item):
                return frozenset(self._pushed(dict.fromkeys(x), item, [self.sort]))
            case DictType(key, inner, made) if made & Made.PARTIAL:
                pushed = self._pushed(x, key, [self.sort])
                return Map({k: self._value(each, inner) for k, each in pushed.items()})
        assert isinstance(type_, DictType)
        return self._pulled(x, type_)

    def _pulled(self, table: Map, type_: DictType) -> Map:
        found, gap = Map(), None
        if self.apart and isinstance(type_.key, TupleType) and is_number(type_.value):
            gap = min(filter(None, table.values()), default=self.draw.grid.unit(type_.value))
        origin = _image(type_.key, self.origins.__getitem__, [self.sort])
        is_plain = not _mentions(type_.value, self.sort)
        for key in self.draw.every(type_.key):
            if (old := origin(key)) not in table:
                found[key] = self.draw.value(type_.value)
            elif gap and not table[old] and len(set(old)) < len(set(key)):
                found[key] = gap
            else:
                found[key] = table[old] if is_plain else self._value(table[old], type_.value)
        return found


def _image(
    type_: Type, rename: Callable[[int], Any], moved: Sequence[Type]
) -> Callable[[Any], Concrete]:
    match type_:
        case _ if type_ in moved:
            return rename
        case SetType(item):
            member = _image(item, rename, moved)
            return lambda x: frozenset(map(member, x))
        case TupleType(items):
            images = [_image(each, rename, moved) for each in items]
            return lambda x: tuple(map(call, images, x))
    return lambda x: x
