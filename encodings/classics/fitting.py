"""Next fit (Johnson 1973) and first fit decreasing (Simchi-Levi 1994).

A bin has room 1, and is the set of its items' indices.
"""

from approxcheck import (
    Real,
    algorithm,
    ensures,
    hint,
    invariant,
    lemma,
    minimizes,
    partitions,
    requires,
)


def load(size: list[Real], items: set[int]) -> Real:
    return sum(size[i] for i in items)


def packs(size: list[Real], bins: list[set[int]], n: int) -> bool:
    """Each of the first n items is in one bin, and no bin is too full."""
    return (
        all(items <= set(range(n)) for items in bins)
        and all(sum(i in items for items in bins) == 1 for i in range(n))
        and all(load(size, items) <= 1 for items in bins)
    )


def near_optimal(size: list[Real], bins: list[set[int]], ratio: Real) -> bool:
    packings = (P for P in partitions(range(len(size))) if all(load(size, B) <= 1 for B in P))
    return minimizes(len(bins), among=(len(P) for P in packings), within=ratio)


@lemma(size=3, bins=3)
def more_than_half_full(size: list[Real], bins: list[set[int]]) -> None:
    """Every packing needs a bin for each unit of size."""
    requires(all(0 < s <= 1 for s in size) and len(bins) < 2 * sum(size) + 1)
    ensures(near_optimal(size, bins, 2))


@algorithm(size=5)
def next_fit(size: list[Real]) -> list[set[int]]:
    """Keep one bin open, and start a new one when an item does not fit. The factor is 2."""
    requires(all(0 < s <= 1 for s in size))
    bins = []
    for i, s in enumerate(size):
        invariant(len(bins) <= i, "few")
        invariant(packs(size, bins, i), "packing")
        invariant(
            all(load(size, a) + load(size, b) > 1 for a, b in zip(bins, bins[1:], strict=False)),
            "full",
        )
        invariant(not bins or 0 < load(size, bins[-1]), "begun")
        invariant(not bins or len(bins) - 1 + load(size, bins[-1]) <= 2 * sum(size[:i]), "paid")
        if bins and load(size, bins[-1]) + s <= 1:
            hint(len(bins) < 2 or load(size, bins[-2]) + load(size, bins[-1] | {i}) > 1)
            bins[-1] |= {i}
            hint(
                all(load(size, bins[k]) + load(size, bins[k + 1]) > 1 for k in range(len(bins) - 1))
            )
        else:
            bins.append({i})
    hint(more_than_half_full(size, bins))
    ensures(packs(size, bins, len(size)), "packing")
    ensures(near_optimal(size, bins, 2), "ratio")
    return bins


def first_with_room(size: list[Real], bins: list[set[int]], i: int) -> int:
    for b, items in enumerate(bins):
        if load(size, items) + size[i] <= 1:
            return b
    return len(bins)


@algorithm(size=5)
def first_fit_decreasing(size: list[Real]) -> list[set[int]]:
    """Put each item, largest first, into the first bin with room. The factor is 3/2."""
    requires(all(0 < s <= 1 for s in size))
    bins = []
    for i in sorted(range(len(size)), key=lambda i: size[i], reverse=True):
        b = first_with_room(size, bins, i)
        if b == len(bins):
            bins.append(set())
        bins[b] |= {i}
    ensures(packs(size, bins, len(size)), "packing")
    ensures(near_optimal(size, bins, 3 / 2), "ratio")
    return bins
