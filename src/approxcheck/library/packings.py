"""Packing and covering, in the spec language. Items, and the sets of a family, count from 0."""

from approxcheck import partitions, subsets


def total(numbers, items):
    return sum(numbers[i] for i in items)


def is_packing(sizes, capacity, bins):
    """Each item is in just one of the bins, and no bin overflows."""
    return (
        sum(len(b) for b in bins) == len(sizes)
        and {i for b in bins for i in b} == set(range(len(sizes)))
        and all(total(sizes, b) <= capacity for b in bins)
    )


def bin_counts(sizes, capacity):
    """How many bins each packing uses."""
    packings = partitions(range(len(sizes)))
    return (len(bins) for bins in packings if all(total(sizes, b) <= capacity for b in bins))


def knapsack_values(values, sizes, capacity):
    """Of each set of items that fits."""
    return (total(values, S) for S in subsets(range(len(sizes))) if total(sizes, S) <= capacity)


def covered(family, chosen):
    return {x for i in chosen for x in family[i]}


def set_covers(family, elements):
    """The sets of indices whose sets hold all the elements."""
    return (C for C in subsets(range(len(family))) if set(elements) <= covered(family, C))
