"""Observations of a value that move with it when the elements of a sort are renamed.

Where a value is not used, such as a choice on a branch that is not taken, its variables must be
free to make every observation false or 0. A key that is left out counts as false or 0.
"""

from collections.abc import Hashable, Iterator
from itertools import combinations_with_replacement

from approxcheck.core.types import (
    DictType,
    ListType,
    Scalar,
    SetType,
    SortType,
    TupleType,
    Type,
)
from approxcheck.encode.symbolic.values import Value
from approxcheck.logic.boolean import all_, any_
from approxcheck.logic.query import Element
from approxcheck.logic.terms import CASES, FLAG, UNKNOWN, Features, Term

_LARGEST_KEY = 2  # Members beyond this size add many observations that rarely break a tie.


def features_of(type_: Type, value: Value) -> Features:
    return dict(_observe(type_, value))


def _observe(type_: Type, value: Value) -> Iterator[tuple[Hashable, Term]]:
    match type_:
        case Scalar(infinite=True):
            pass
        case SortType(sort) if value.op == CASES:
            yield from zip((Element(sort, each) for each in value.data), value.args, strict=True)
        case SetType(item) if not value.loose:
            for member, guard in value.guards.items():
                if (key := _key(item, member)) is not None:
                    yield key, guard
        case SetType(SetType(SortType(sort))):
            blocks = list(value.guards.items())
            elements = dict.fromkeys(each for block, _ in blocks for each in block.guards)
            for pair in combinations_with_replacement(elements, 2):
                together = any_(all_([guard, *map(block.has, pair)]) for block, guard in blocks)
                yield frozenset(Element(sort, each.low) for each in pair), together
        case TupleType(items):
            for i, (item, part) in enumerate(zip(items, value, strict=True)):
                yield from (((i, key), term) for key, term in _observe(item, part))
        case ListType(item):
            for i, (_, part) in enumerate(value.members):
                yield from (((i, key), term) for key, term in _observe(item, part))
        case DictType(key_type, value_type) if not value.keys.loose:
            for own, (_, part) in value.entries.items():
                if (outer := _key(key_type, own)) is not None:
                    yield from (((outer, key), term) for key, term in _observe(value_type, part))
        case Scalar() if value.op == CASES:
            yield from zip(value.data, value.args, strict=True)
        case Scalar() if value.op in (FLAG, UNKNOWN):
            yield (), value


def _key(type_: Type, ground: Value) -> Hashable:
    parts: list[Hashable]
    match type_:
        case SortType(sort):
            return Element(sort, ground.low)
        case SetType(item) if len(ground.guards) <= _LARGEST_KEY:
            parts = [_key(item, member) for member in ground.guards]
            return None if None in parts else frozenset(parts)
        case TupleType(items):
            parts = [_key(item, part) for item, part in zip(items, ground, strict=True)]
            return None if None in parts else tuple(parts)
    return ground.low if type(ground) is Term and isinstance(type_, Scalar) else None
