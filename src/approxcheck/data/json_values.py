"""Concrete values in JSON, and JSON files."""

import json
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from approxcheck.basics.errors import UsageError
from approxcheck.basics.files import read_text
from approxcheck.core.types import (
    DictType,
    ListType,
    OptionalType,
    Scalar,
    SetType,
    SortType,
    TupleType,
    Type,
)
from approxcheck.data.enclosures import Enclosure
from approxcheck.data.values import Concrete, Row, in_order

MAX_BYTES = 100_000_000
_MAX_DIGITS = 100_000


def to_json(value: Concrete, type_: Type | None = None) -> Any:
    """The type only settles how an empty dict is written."""
    if isinstance(value, Fraction):
        return value.numerator if value.denominator == 1 else str(value)
    if isinstance(value, float | Enclosure):
        return str(value)
    if isinstance(type_, OptionalType):
        return to_json(value, type_.inner)
    if isinstance(value, Row):
        return dict(zip(value._record.fields, to_json(tuple(value), type_), strict=True))
    if isinstance(value, dict):
        known = isinstance(type_, DictType)
        inner = type_.value if isinstance(type_, DictType) else None
        pairs = [[to_json(key), to_json(value[key], inner)] for key in in_order(value)]
        has_compound_keys = any(isinstance(key, list | dict) for key, _ in pairs)
        if has_compound_keys or (known and not isinstance(type_.key, Scalar | SortType)):  # type: ignore[union-attr]
            return pairs
        return {key if isinstance(key, str) else json.dumps(key): each for key, each in pairs}
    if isinstance(type_, TupleType) and isinstance(value, tuple):
        return list(map(to_json, value, type_.items))
    if isinstance(value, frozenset | tuple):
        item = type_.item if isinstance(type_, SetType | ListType) else None
        return [
            to_json(each, item) for each in (value if isinstance(value, tuple) else in_order(value))
        ]
    return value


def dumps(data: object, *, sort_keys: bool = False) -> str:
    return json.dumps(data, indent=2, sort_keys=sort_keys)


def _integer(digits: str) -> int:
    if len(digits) > _MAX_DIGITS:
        raise ValueError
    return int(digits)


def read_json(path: Path) -> Any:
    return parse_json(read_text(path, MAX_BYTES), str(path))


def parse_json(text: str, origin: str) -> Any:
    """The data, with each decimal kept exact."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        data: dict[str, Any] = {}
        for key, value in pairs:
            if key in data:
                raise UsageError(f'{origin}: the key "{key}" occurs twice in one object.')
            data[key] = value
        return data

    try:
        return json.loads(
            text,
            parse_int=_integer,
            parse_float=Decimal,
            parse_constant=Decimal,
            object_pairs_hook=unique,
        )
    except json.JSONDecodeError as error:
        found = f"`{text[error.pos :].splitlines()[0][:20]}`" if text[error.pos :] else "the end"
        raise UsageError(
            f"{origin}:{error.lineno}:{error.colno}: this is not JSON: {error.msg} at {found}. "
            "JSON has no comments, single quotes or trailing commas."
        ) from None
    except RecursionError:
        raise UsageError(f"{origin}: the data is nested too deeply.") from None
    except (ValueError, ArithmeticError):
        raise UsageError(f"{origin}: a number in it has too many digits.") from None
