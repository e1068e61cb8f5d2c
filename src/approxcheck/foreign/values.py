"""Takes values between the language's form and the one that ordinary Python has."""

import math
import numbers
from collections.abc import Callable, Mapping, Sequence, Set
from fractions import Fraction
from typing import Any

from approxcheck.core import types as t
from approxcheck.data.values import Concrete, Map, Row, Seq, in_order

Elements = Mapping[str, Sequence[Concrete]]  # Of each sort. Python gets their positions.

_ROUNDING = 1e-13


class Misfit(Exception):
    """A result does not have its declared type."""


def ordinary(number: Any) -> int | float:
    return int(number) if number == int(number) else float(number)


def exact(number: Any, rounding: float = 0) -> int | Fraction:
    """A float counts as the simple fraction that it was rounded from, if there is one."""
    if isinstance(number, numbers.Rational):
        found = Fraction(int(number.numerator), int(number.denominator))
    else:
        found = Fraction(value := float(number)).limit_denominator(10**5)
        if not math.isclose(found, value, rel_tol=rounding):
            is_literal = float(f"{value:.12g}") == value  # The spec reads `1e-6` as a decimal too.
            found = Fraction(repr(value) if is_literal else value)
    return found.numerator if found.denominator == 1 else found


def is_close(a: Concrete, b: Concrete) -> bool:
    if isinstance(a, tuple) and isinstance(b, tuple):
        return len(a) == len(b) and all(map(is_close, a, b))
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(is_close(a[key], b[key]) for key in a)
    are_numbers = isinstance(a, int | Fraction) and isinstance(b, int | Fraction)
    return bool(a == b or (are_numbers and abs(a - b) <= max(1, abs(a)) / 10**9))


def written(value: Any) -> str:
    """Python that makes the value, and fills its sets in the order that `ToPython` does."""
    kind = type(value)
    if kind is dict:
        return "{" + ", ".join(f"{written(x)}: {written(y)}" for x, y in value.items()) + "}"
    if kind in (set, frozenset) and value:
        items = ", ".join(map(written, in_order(value)))
        is_display = kind is set and len(value) <= 4  # CPython may fill a longer one differently.
        return f"{{{items}}}" if is_display else f"{kind.__name__}([{items}])"
    if kind in (list, tuple):
        items = ", ".join(map(written, value))
        return f"[{items}]" if kind is list else f"({items}{',' * (len(value) == 1)})"
    return repr(value)


class ToPython:
    """Containers are fresh, and are filled in sorted order."""

    def __init__(
        self, elements: Elements, records: Mapping[str, Any], number: Callable[[Any], Any]
    ) -> None:
        self.elements, self.records, self.number = elements, records, number

    def __call__(self, value: Concrete, type_: t.Type, is_key: bool = False) -> Any:
        match type_:
            case t.OptionalType(inner):
                return None if value is None else self(value, inner, is_key)
            case t.SortType(name):
                return self.elements[name].index(value)
            case t.SetType(item, made):
                kind = frozenset if is_key or made == t.Made.FROZENSET else set
                return kind(self(each, item, True) for each in in_order(value))
            case t.ListType(item, made):
                items = [self(each, item, is_key) for each in value]
                return tuple(items) if is_key or made == t.Made.TUPLE else items
            case t.DictType(key, inner):
                pairs = dict(value.items())
                return {self(x, key, True): self(pairs[x], inner) for x in in_order(pairs)}
            case t.TupleType(types, record):
                items = [self(x, own, is_key) for x, own in zip(value, types, strict=True)]
                return self.records[record.name](*items) if record else tuple(items)
        if type_ == t.BOOL:
            return bool(value)
        return value if type_ == t.INT and type(value) is int else self.number(value)


class FromPython:
    def __init__(self, elements: Elements) -> None:
        self.elements = elements

    def number(self, value: Any, is_whole: bool) -> Concrete:
        if not isinstance(value, numbers.Real) or abs(value) == math.inf or value != value:
            return None
        found = exact(value, 0 if is_whole else _ROUNDING)
        return None if is_whole and type(found) is not int else found

    def position(self, value: Any) -> Any:
        is_index = isinstance(value, numbers.Integral) and not isinstance(value, bool)
        return int(value) if is_index else None

    def __call__(self, value: Any, type_: t.Type) -> Concrete:
        kind = type(value)
        if kind.__module__ == "numpy":
            return self(value.tolist(), type_)
        if isinstance(type_, t.OptionalType):
            return None if value is None else self(value, type_.inner)
        if (found := self._read(value, kind, type_)) is None:
            raise Misfit(value, type_)
        return found

    def _read(self, value: Any, kind: type, type_: t.Type) -> Concrete:
        is_list = issubclass(kind, Sequence) and not issubclass(kind, str | bytes)
        match type_:
            case t.SortType(name):
                position, own = self.position(value), self.elements[name]
                return own[position] if position in range(len(own)) else None
            case t.SetType(item):
                return frozenset(self(x, item) for x in value) if issubclass(kind, Set) else None
            case t.ListType(item):
                return Seq(self(each, item) for each in value) if is_list else None
            case t.DictType(key, inner):
                if not issubclass(kind, Mapping):
                    return None
                return Map({self(x, key): self(each, inner) for x, each in value.items()})
            case t.TupleType(types, record):
                if record and not is_list and all(hasattr(value, x) for x in record.fields):
                    value, is_list = [getattr(value, x) for x in record.fields], True
                fits = is_list and len(value) == len(types)
                return Row.of(record, map(self, value, types)) if fits else None
        if type_ == t.BOOL:
            return value if kind is bool else None
        return self.number(value, is_whole=type_ != t.REAL)
