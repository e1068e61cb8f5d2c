"""Domains of which only a few members are known, as the hunt's rivals are.

Going through one ends in `Incomplete`. So nothing can take the few for the whole, and only what
they settle on their own gets a value: one member can refute `all`, and put a limit on `min`.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

from approxcheck.basics.errors import TooLarge
from approxcheck.data.enclosures import Enclosure
from approxcheck.data.values import Concrete, Map, Seq


class Incomplete(TooLarge):
    """There are more members than those that have come."""


def gathered(xs: Iterable[Concrete]) -> tuple[list[Concrete], Incomplete | None]:
    items = []
    try:
        for x in xs:
            items.append(x)
    except Incomplete as rest:
        return items, rest
    return items, None


def decided(decide: Callable[[list[Concrete]], bool], xs: Iterable[Concrete]) -> bool:
    """`all` or `any`, with no item skipped."""
    items, rest = gathered(xs)
    if rest and decide(items) == decide([]):
        raise rest
    return decide(items)


def limit_of(word: str, items: list[Concrete], rest: Incomplete) -> Enclosure:
    """What some of the items tell of `min` or `max`."""
    if not items or not all(isinstance(each, int | Fraction) for each in items):
        raise rest
    return Enclosure(-math.inf, min(items)) if word == "min" else Enclosure(max(items), math.inf)


def is_subset(x: Concrete, base: Sequence[Concrete]) -> bool:
    return isinstance(x, frozenset) and x <= set(base)


def is_function(x: Concrete, keys: Sequence[Concrete], values: Sequence[Concrete]) -> bool:
    return isinstance(x, Map) and set(x) == set(keys) and set(x.values()) <= set(values)


def is_permutation(x: Concrete, base: Sequence[Concrete]) -> bool:
    return isinstance(x, Seq) and Counter(x) == Counter(base)


def is_partition(x: Concrete, base: Sequence[Concrete]) -> bool:
    if not (isinstance(x, frozenset) and all(isinstance(b, frozenset) and b for b in x)):
        return False
    return Counter(member for block in x for member in block) == Counter(base)
