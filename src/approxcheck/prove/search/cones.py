"""Finds small whole factors that tell one vector from the cone that some others span."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement, islice

from approxcheck.prove.search.session import Session

Vector = Sequence[Fraction | int]
Factors = dict[int, int]  # For each position whose factor is not 0.

_MOST_LISTED, _LONGEST_LISTED, _LARGEST_FACTOR = 30_000, 7, 12


def weighted(factors: Factors, vector: Vector) -> Fraction | int:
    return sum(factor * vector[i] for i, factor in factors.items())


def separating(samples: Sequence[Vector], vector: Vector, session: Session) -> Factors | None:
    """Their weighted sum is below 0 on the vector, and on no sample.

    Small factors come first, or the samples could creep up on a true inequality for ever.
    """
    if not any(vector):
        return None
    rows, target = [_whole(each) for each in samples], _whole(vector)
    if shortest := _listed(rows, target, range(1, 3)):
        return shortest
    session.spend(5_000 + 30 * len(samples) * len(vector))
    if not (exact := session.separator.factors(rows, target)):
        return None
    session.spend(20_000)
    rounded = (
        factors
        for factors in _roundings(exact)
        if weighted(factors, target) < 0 and all(weighted(factors, each) >= 0 for each in rows)
    )
    return _listed(rows, target, range(3, _LONGEST_LISTED + 1)) or next(rounded, None)


def _whole(vector: Vector) -> list[int]:
    scale = math.lcm(*(each.denominator for each in vector))
    return [int(each * scale) for each in vector]


def _roundings(exact: Vector) -> Iterator[Factors]:
    largest = max(abs(Fraction(each)) for each in exact)
    for scale in range(1, _LARGEST_FACTOR + 1):
        yield {i: k for i, x in enumerate(exact) if (k := round(Fraction(x * scale) / largest))}


def _listed(rows: Sequence[list[int]], target: list[int], lengths: range) -> Factors | None:
    """Tries the sums of so many columns, each with either sign.

    A column is packed into one integer with a field for each row, so one addition serves all rows.
    A field's top bit stays set just if its sum is at least 0.
    """
    rows = [[-x for x in target], *rows]
    width = (max(abs(x) for row in rows for x in row) * _LONGEST_LISTED + 1).bit_length() + 1
    tops = sum(1 << (width * (k + 1) - 1) for k in range(len(rows)))
    meanings: dict[int, tuple[int, int]] = {}
    for i, column in enumerate(zip(*rows, strict=True)):
        for sign in (1, -1) if any(column) else ():
            meanings.setdefault(sign * sum(x << width * k for k, x in enumerate(column)), (i, sign))
    sums = (x for length in lengths for x in combinations_with_replacement(meanings, length))
    for picked in islice(sums, _MOST_LISTED):
        if sum(picked, tops - 1) & tops == tops:  # The 1 makes the target's row strict.
            return {i: sign * k for (i, sign), k in Counter(meanings[x] for x in picked).items()}
    return None
