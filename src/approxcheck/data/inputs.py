"""Checks a user's values against their types, and makes them concrete values."""

import json
import math
import re
from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, product
from typing import Any, NoReturn

from approxcheck.basics.errors import UsageError, nearest
from approxcheck.core.claims import Definition
from approxcheck.core.source import as_identifier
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
    is_infinite,
)
from approxcheck.data.values import Concrete, Map, Name, Row, Seq, in_order, show

_NUMBER = re.compile(r"[-+]?([0-9]+(/[0-9]*[1-9][0-9]*)?|[0-9]*\.[0-9]+)")
_MAX_EXPONENT = 4000


class Reader:
    """Reads JSON data or Python values, and collects the elements that occur of each sort."""

    def __init__(self, origin: str, from_json: bool = True) -> None:
        self.origin, self.from_json = origin, from_json
        self.sorts: dict[str, set[Concrete]] = {}
        self.dicts: list[tuple[str, DictType, Map]] = []

    def refuse(self, where: str, problem: str) -> NoReturn:
        raise UsageError(f"{self.origin}: `{where}` {problem}.")

    def _mismatch(self, where: str, data: Any, wanted: str) -> NoReturn:
        text = json.dumps(data, default=str) if self.from_json else repr(data)
        text = str(data) if isinstance(data, Decimal) else text
        self.refuse(where, f"is {text[:60]}{'...' * (len(text) > 60)}, but must be {wanted}")

    def read(self, data: Any, type_: Type, where: str) -> Concrete:
        match type_:
            case SortType(sort):
                return self._element(data, sort, where)
            case SetType(item) | ListType(item):
                items = enumerate(self._items(data, type_, where))
                kind = frozenset if isinstance(type_, SetType) else Seq
                return kind(self.read(each, item, f"{where}[{i}]") for i, each in items)
            case OptionalType(inner):
                return None if data is None else self.read(data, inner, where)
            case TupleType(types, record):
                if record and not isinstance(data, list | tuple):
                    named = data if isinstance(data, Mapping) else getattr(data, "__dict__", {})
                    if set(named) != set(record.fields):
                        self._mismatch(where, data, f"an object of {', '.join(record.fields)}")
                    data = [named[name] for name in record.fields]
                if len(parts := self._items(data, type_, where)) != len(types):
                    self._mismatch(where, data, f"an array of {len(types)}")
                steps = (
                    [f".{x}" for x in record.fields]
                    if record
                    else [f"[{i}]" for i in range(len(types))]
                )
                return Row.of(record, map(self.read, parts, types, (where + x for x in steps)))
            case DictType():
                return self._dict(data, type_, where)
        if type_ == BOOL:
            return data if isinstance(data, bool) else self._mismatch(where, data, "true or false")
        if is_infinite(type_) and data in ("inf", "-inf", math.inf, -math.inf):
            return float(data)
        number = self._number(data, where)
        if type_ != REAL and number.denominator != 1:
            self._mismatch(where, data, "a whole number")
        if type_ in (NAT, SIZE) and number < 0:
            self._mismatch(where, data, f"at least 0, as it is a {type_}")
        return number.numerator if number.denominator == 1 else number

    def _element(self, data: Any, sort: str, where: str) -> Concrete:
        if not (type(data) in (str, int) if self.from_json else isinstance(data, Hashable)):
            self._mismatch(where, data, f"a string or an integer that names a {sort}")
        element = Name(data) if self.from_json else data
        self.sorts.setdefault(sort, set()).add(element)
        return element

    def _items(self, data: Any, type_: Type, where: str) -> list[Any]:
        is_unordered = isinstance(data, set | frozenset) and not isinstance(type_, SetType)
        if isinstance(data, str | Mapping) or not isinstance(data, Iterable) or is_unordered:
            self._mismatch(
                where, data, f"an array, as it is a {type_}" if self.from_json else str(type_)
            )
        return list(data)

    def _number(self, data: Any, where: str) -> int | Fraction:
        data = Decimal(repr(data)) if type(data) is float else data
        if type(data) in (int, Fraction):
            return data  # type: ignore[no-any-return]
        if isinstance(data, Decimal) and data.is_finite() and abs(data.adjusted()) < _MAX_EXPONENT:
            return Fraction(data)
        if isinstance(data, str) and len(data) < 2 * _MAX_EXPONENT and _NUMBER.fullmatch(data):
            return Fraction(data)
        self._mismatch(where, data, 'a number such as 3, 1.5 or "3/2"')

    def _dict(self, data: Any, type_: DictType, where: str) -> Map:
        if callable(data) and type_.made & Made.FUNCTION:
            self.refuse(where, "must be given as a dict from its arguments to its values")
        if isinstance(data, Mapping):
            truths = {"true": True, "false": False} if type_.key == BOOL else {}
            pairs = [(truths.get(key, key), value) for key, value in data.items()]
        else:
            pairs = self._items(data, type_, where)
        result = Map()
        for i, pair in enumerate(pairs):
            if not (isinstance(pair, list | tuple) and len(pair) == 2):
                self._mismatch(f"{where}[{i}]", pair, "a [key, value] pair")
            key = self.read(pair[0], type_.key, f"{where}[{i}][0]")
            if key in result:
                self.refuse(where, f"has the key {show(key)} twice")
            result[key] = self.read(pair[1], type_.value, f"{where}[{show(key)}]")
        self.dicts += [] if type_.made & Made.PARTIAL else [(where, type_, result)]
        return result


class Inputs(Reader):
    """A claim's arguments. An entry named after a sort lists elements that occur nowhere else."""

    def __init__(
        self,
        claim: Definition,
        data: Any,
        origin: str,
        from_json: bool = True,
        *,
        are_edges_enough: bool = False,  # As the keys of a dict on sets, which has 2ⁿ.
    ) -> None:
        super().__init__(origin, from_json)
        names = ", ".join(claim.parameters)
        if not isinstance(data, Mapping):
            raise UsageError(f"{origin}: the input must be an object with the keys {names}.")
        data = {as_identifier(name): value for name, value in data.items()}
        for name in data:
            if name in claim.sorts:
                self.read(data[name], SetType(SortType(name)), name)
            elif name not in claim.parameters:
                problem = f"`{name}` is not a parameter of {claim.name}"
                raise UsageError(f"{origin}: {problem}. {nearest(name, claim.parameters)}")
        for name, type_ in claim.parameters.items():
            if name not in data:
                self.refuse(name, f"is missing. It is a {type_}, and the parameters are {names}")
        self.values = {name: self.read(data[name], t, name) for name, t in claim.parameters.items()}
        for where, type_, mapping in self.dicts:
            is_excused = are_edges_enough and isinstance(type_.key, SetType)
            for key in () if is_excused else self._every(type_.key):
                if key not in mapping:
                    self.refuse(where, f"lacks the key {show(key)}. A parameter has every key")

    def _every(self, type_: Type) -> Iterable[Concrete]:
        """All values of a key's type, lazily. Integer keys are as given."""
        match type_:
            case SortType(sort):
                return in_order(self.sorts.get(sort, ()))
            case TupleType(items):
                return product(*map(self._every, items))
            case SetType(SortType() as item):
                base = list(self._every(item))
                return (frozenset(c) for n in range(len(base) + 1) for c in combinations(base, n))
        return (False, True) if type_ == BOOL else ()
