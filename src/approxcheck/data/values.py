"""Concrete values: numbers, strings for elements, frozensets, tuples, and the classes here."""

import re
from bisect import insort
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

from approxcheck.core import types as t
from approxcheck.core.types import Record

Concrete = Any

_LARGE = 64


class Seq(tuple[Concrete, ...]):
    """An immutable list."""

    __slots__ = ()

    def __add__(self, other: Any) -> "Seq":
        return Seq((*self, *other))

    def __mul__(self, times: Any) -> "Seq":
        return Seq(tuple(self) * times)

    __rmul__ = __mul__


class Map(dict[Concrete, Concrete]):
    """A dict that is never changed, so that sets can hold it."""

    __slots__ = ()

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __or__(self, other: Any) -> "Map":
        return Map({**self, **other})


class Excerpt(Map):
    """Some of a dict's entries, to be shown."""

    __slots__ = ()


class Row(tuple[Concrete, ...]):
    """A record."""

    _record: Record

    @classmethod
    def of(cls, record: Record | None, parts: Iterable[Concrete]) -> tuple[Concrete, ...]:
        if record is None:
            return tuple(parts)
        row = cls(parts)
        vars(row).update(zip(record.fields, row, strict=True), _record=record)
        return row


class Name(str):
    """An element of a sort. Names are ordered as they are listed, with v2 before v10."""

    __slots__ = ()

    def __lt__(self, other: str) -> bool:
        return _text_rank(self) < _text_rank(other)

    def __gt__(self, other: str) -> bool:
        return _text_rank(self) > _text_rank(other)

    def __le__(self, other: str) -> bool:
        return not self > other

    def __ge__(self, other: str) -> bool:
        return not self < other


def element_names(sizes: Mapping[str, int], sorts: Iterable[str]) -> dict[str, list[str]]:
    """`v0`, `v1`, ... for `Vertex`, unless another sort starts with the same letter."""
    sorts = list(sorts)
    initials = [sort[0].lower() for sort in sorts]
    return {
        sort: [
            Name(f"{initial if initials.count(initial) == 1 else sort}{i}")
            for i in range(sizes[sort])
        ]
        for sort, initial in zip(sorts, initials, strict=True)
    }


def in_order(values: Iterable[Concrete]) -> list[Concrete]:
    """The members of a set in an order that no hash seed changes."""
    return sorted(values, key=_rank)


class KeptOrder:
    """`in_order` for a large set of one type that changes little from one call to the next."""

    def __init__(self) -> None:
        self._last: list[Concrete] = []

    def of(self, values: Iterable[Concrete]) -> Sequence[Concrete]:
        if not isinstance(values, frozenset) or len(values) < _LARGE:
            return in_order(values)
        listed = list(filter(values.__contains__, self._last))
        if 8 * len(listed) < 7 * len(values):
            listed = in_order(values)
        elif len(listed) < len(values):
            for new in values.difference(listed):
                insort(listed, new, key=_rank)
        self._last = listed
        return listed


def _rank(value: Concrete) -> tuple[Any, ...]:
    if isinstance(value, str):
        return _text_rank(value)
    if isinstance(value, int | Fraction | float):
        return (0, value)
    if isinstance(value, frozenset):
        return (2, sorted(map(_rank, value)))
    if isinstance(value, dict):
        return (2, sorted(map(_rank, value.items())))
    if isinstance(value, tuple):
        return (2, list(map(_rank, value)))
    return (3, repr(value))


@lru_cache(maxsize=100_000)
def _text_rank(text: str) -> tuple[Any, ...]:
    """v2 comes before v10."""
    pieces = re.split(r"([0-9]{1,18})", text)
    return (1, [int(each) if i % 2 else each for i, each in enumerate(pieces)], str(text))


def observable(value: Concrete, type_: t.Type) -> Concrete:
    """All that a spec can tell of the value, in a form that `==` compares. That takes in the order
    of a dict that has one, and leaves out the layout of a heap.
    """
    match type_:
        case t.OptionalType(inner) if value is not None:
            return observable(value, inner)
        case t.TupleType(types):
            return tuple(map(observable, value, types))
        case t.ListType(item):
            items = [observable(each, item) for each in value]
            return tuple(items if t.is_ordered(type_) else in_order(items))
        case t.DictType(_, inner):
            pairs = ((key, observable(each, inner)) for key, each in value.items())
            return tuple(pairs) if t.has_key_order(type_) else frozenset(pairs)
    return value


def show(value: Concrete) -> str:
    """Set notation with exact numbers."""
    if isinstance(value, frozenset):
        return "{" + ", ".join(map(show, in_order(value))) + "}"
    if isinstance(value, dict):
        pairs = [f"{show(key)}: {show(value[key])}" for key in in_order(value)]
        return "{" + ", ".join(pairs + (["..."] if isinstance(value, Excerpt) else [])) + "}"
    if isinstance(value, Row):
        parts = zip(value._record.fields, map(show, value), strict=True)
        return f"{value._record.name}({', '.join(map('='.join, parts))})"
    if isinstance(value, Seq):
        return "[" + ", ".join(map(show, value)) + "]"
    if isinstance(value, tuple):
        return "(" + ", ".join(map(show, value)) + ("," if len(value) == 1 else "") + ")"
    return str(value)


def thaw(value: Concrete) -> Any:
    """The value as the `set`, `list` or `dict` that a Python caller expects."""
    if isinstance(value, frozenset):
        return set(value)
    if isinstance(value, dict):
        return {key: thaw(each) for key, each in value.items()}
    if isinstance(value, Row):
        return Row.of(value._record, map(thaw, value))
    if isinstance(value, tuple):
        return (list if isinstance(value, Seq) else tuple)(map(thaw, value))
    return value
