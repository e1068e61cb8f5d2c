"""The parts of a file or a graph that a parameter can take, such as its edges or its weights.

Each part is an `Offer`, which knows the types that it can be given as.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from approxcheck.basics.memory import require_room
from approxcheck.core.types import (
    BOOL,
    INT,
    REAL,
    DictType,
    ListType,
    Made,
    SetType,
    SortType,
    TupleType,
    Type,
    plain,
)
from approxcheck.formats.text import ITEM_BYTES, Number

Make = Callable[[], Any]  # Put off, as a table of distances is costly.


@dataclass(frozen=True)
class Offer:
    name: str
    about: str
    fit: Callable[[Type], Make | None]
    elements: Sequence[Hashable] = ()  # All of the first sort in a type that it fits.


def is_number(type_: Type) -> bool:
    return plain(type_) in (INT, REAL)


def is_vertex(type_: Type) -> bool:
    return isinstance(type_, SortType) or plain(type_) == INT


def is_arc(type_: Type) -> bool:
    items = type_.items if isinstance(type_, TupleType) else ()
    return len(items) == 2 and items[0] == items[1] and is_vertex(items[0])


def is_group(type_: Type) -> bool:
    """A set of vertices or elements, such as an edge."""
    return isinstance(type_, SetType) and is_vertex(type_.item)


def one_number(name: str, about: str, value: Number) -> Offer:
    return Offer(name, f"{about}, {value}", lambda x: (lambda: value) if is_number(x) else None)


def numbers(name: str, about: str, values: Mapping[Hashable, Number]) -> Offer:
    def fit(type_: Type) -> Make | None:
        match type_:
            case ListType(item) if is_number(item):
                return lambda: list(values.values())
            case DictType(key, item) if is_number(item) and is_vertex(key):
                return lambda: values
        return None

    return Offer(name, about, fit, list(values))


def only_lists(offer: Offer) -> Offer:
    """For numbers that belong to positions, and to no sort's elements."""
    return replace(offer, fit=lambda x: offer.fit(x) if isinstance(x, ListType) else None)


def everything(name: str, elements: Sequence[Hashable]) -> Offer:
    def fit(type_: Type) -> Make | None:
        is_plain = isinstance(type_, SetType | ListType) and isinstance(type_.item, SortType)
        return (lambda: elements) if is_plain else None

    return Offer(name, f"all {len(elements):,} {name}", fit, elements)


def sets(members: Sequence[Sequence[Hashable]], elements: Sequence[Hashable]) -> Offer:
    def fit(type_: Type) -> Make | None:
        is_family = isinstance(type_, SetType | ListType) and is_group(type_.item)
        return (lambda: members) if is_family else None

    return Offer("sets", f"the {len(members):,} sets", fit, elements)


def clauses(literals: Sequence[Sequence[int]], count: int) -> Offer:
    def fit(type_: Type) -> Make | None:
        match type_:
            case SetType(SetType(TupleType((x, y)))) | ListType(SetType(TupleType((x, y)))):
                if is_vertex(x) and y == BOOL:
                    return lambda: [[(abs(x), x > 0) for x in each] for each in literals]
        return None

    return Offer("clauses", f"the {len(literals):,} clauses", fit, range(1, count + 1))


def table(
    name: str, about: str, points: Sequence[Hashable], rows: Callable[[], Sequence[Sequence[Any]]]
) -> Offer:
    """A number for each two points."""

    def cells(bytes_each: int = ITEM_BYTES) -> Sequence[Sequence[Any]]:
        require_room(len(points) ** 2 * bytes_each, f"The distances of {len(points):,} points")
        return rows()

    def by_point() -> dict[Hashable, dict[Hashable, Number]]:
        return {
            u: dict(zip(points, row, strict=True)) for u, row in zip(points, cells(), strict=True)
        }

    def fit(type_: Type) -> Make | None:
        match type_:
            case DictType(key, item) if is_number(item) and is_arc(key):
                if not type_.made & Made.PARTIAL:
                    return lambda: {
                        (u, v): x for u, row in by_point().items() for v, x in row.items()
                    }
            case DictType(u, DictType(v, item) as inner) if u == v and is_number(item):
                if is_vertex(u) and not inner.made & Made.PARTIAL:
                    return by_point
            case ListType(ListType(item)) if is_number(item):
                return lambda: cells(16)  # A list needs only a pointer, and is copied once.
        return None

    return Offer(name, about, fit, points)
