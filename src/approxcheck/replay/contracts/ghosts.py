"""Every value that a ghost could have, where there are few enough to try."""

import math
from collections.abc import Mapping
from itertools import product

from approxcheck.core.types import BOOL, INT, DictType, SetType, SortType, TupleType, Type
from approxcheck.data.values import Concrete, Map, in_order
from approxcheck.replay.operations.runtime import subsets_of

MAX_CANDIDATES = 5000


def candidates(
    type_: Type, sorts: Mapping[str, frozenset[Concrete]], largest: int, member: bool = False
) -> list[Concrete] | None:
    """None if there are too many. As a member or key, an integer is at most `largest`."""
    match type_:
        case SortType(name):
            return in_order(sorts[name])
        case SetType(item):
            base = candidates(item, sorts, largest, member=True)
            if base is not None and len(base) <= math.log2(MAX_CANDIDATES):
                return list(subsets_of(base))
        case TupleType(items):
            parts = [candidates(item, sorts, largest, member) for item in items]
            known = [part for part in parts if part is not None]
            if len(known) == len(parts) and math.prod(map(len, known)) <= MAX_CANDIDATES:
                return list(product(*known))
        case DictType(key, value):
            keys, values = candidates(key, sorts, largest, True), candidates(value, sorts, largest)
            if (
                keys is not None
                and values is not None
                and (len(values) + 1) ** len(keys) <= MAX_CANDIDATES
            ):
                options = [[(), *(((k, v),) for v in values)] for k in keys]
                return [Map(sum(entries, ())) for entries in product(*options)]
    if type_ == INT and member:
        return list(range(largest + 1))
    return [False, True] if type_ == BOOL else None
