"""A point of the search: an input, the way its ties fall, and a rival."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from approxcheck.core import nodes as n
from approxcheck.core.types import (
    INT,
    DictType,
    ListType,
    OptionalType,
    SetType,
    TupleType,
    Type,
)
from approxcheck.data.values import Concrete, Map
from approxcheck.hunt.runtime import Labels
from approxcheck.obligations.sizes import Sizes

Address = tuple[Concrete, ...]  # A parameter's position, and then indices and keys.


@dataclass(frozen=True)
class Column:
    """The places in an input that one part of a parameter's type describes."""

    type: Type
    paths: list[Address]
    is_square: bool = False  # Its members have mirror images, as (u, v) and (v, u).


@dataclass(slots=True)
class Specimen:
    sizes: Sizes
    inputs: tuple[Concrete, ...]
    labels: dict[n.Placed, Labels] = field(default_factory=lambda: defaultdict(dict))
    turns: Mapping[int, int] = field(default_factory=dict)
    columns: dict[object, list[Column]] = field(
        default_factory=dict
    )  # Kept while the input has the same shape.
    ending: object = None  # The state after the algorithm, kept while only the rival changes.

    def at(self, path: Address) -> Concrete:
        value: Any = self.inputs
        for step in path:
            value = value[step]
        return value

    def with_values(
        self, changes: Mapping[Address, Concrete], same_shape: bool = True
    ) -> "Specimen":
        inputs = _changed(self.inputs, list(changes.items()), 0)
        return Specimen(
            self.sizes, inputs, self.labels, self.turns, self.columns if same_shape else {}
        )

    def with_labels(self, site: n.Placed, changes: Labels, same_run: bool = False) -> "Specimen":
        labels = defaultdict(dict, self.labels)
        labels[site] = labels[site] | changes
        ending = self.ending if same_run else None
        return Specimen(self.sizes, self.inputs, labels, self.turns, self.columns, ending)

    def columns_that(self, fit: Callable[[Column], bool], types: Sequence[Type]) -> list[Column]:
        if fit not in self.columns:
            given = enumerate(zip(types, self.inputs, strict=True))
            found = (x for i, (type_, value) in given for x in _columns(type_, [((i,), value)]))
            self.columns[fit] = [each for each in found if each.paths and fit(each)]
        return self.columns[fit]


def _changed(whole: Any, changes: list[tuple[Address, Concrete]], depth: int) -> Concrete:
    copy = Map(whole) if isinstance(whole, dict) else list(whole)
    deeper: dict[Concrete, list[tuple[Address, Concrete]]] = {}
    for path, value in changes:
        if len(path) == depth + 1:
            copy[path[depth]] = value
        else:
            deeper.setdefault(path[depth], []).append((path, value))
    for step, inner in deeper.items():
        copy[step] = _changed(copy[step], inner, depth + 1)
    return copy if isinstance(copy, dict) else tuple(copy)


def _columns(
    type_: Type, places: list[tuple[Address, Any]], row: Type | None = None
) -> Iterator[Column]:
    """`row` is the type of the last step of the paths."""
    match type_:
        case SetType(TupleType((a, b))) | DictType(TupleType((a, b))):
            is_square = a == b
        case _:
            is_square = type_ == SetType(row) if row else False
    yield Column(type_, [path for path, _ in places], is_square)
    match type_:
        case ListType(item):
            yield from _columns(
                item, [((*p, i), x) for p, xs in places for i, x in enumerate(xs)], INT
            )
        case DictType(key, inner):
            yield from _columns(
                inner, [((*p, k), x) for p, xs in places for k, x in xs.items()], key
            )
        case TupleType(items):
            for i, item in enumerate(items):
                yield from _columns(item, [((*p, i), xs[i]) for p, xs in places])
        case OptionalType(inner):
            yield from _columns(inner, [(p, x) for p, x in places if x is not None])
