"""Knapsack. Dividing one input by another makes these claims nonlinear, and so small."""

from math import floor

from approxcheck import Real, algorithm, ensures, maximizes, requires, subsets


def total(amount: list[Real], items: set[int]) -> Real:
    return sum(amount[i] for i in items)


def is_instance(value: list[Real], weight: list[Real], capacity: Real) -> bool:
    return capacity >= 0 and all(v >= 0 for v in value) and all(0 < w <= capacity for w in weight)


def densest_first(value: list[Real], weight: list[Real], capacity: Real) -> set[int]:
    taken = set()
    for i in sorted(range(len(value)), key=lambda i: value[i] / weight[i], reverse=True):
        if total(weight, taken) + weight[i] <= capacity:
            taken |= {i}
    return taken


def half_optimal(value: list[Real], weight: list[Real], capacity: Real, taken: set[int]) -> bool:
    feasible = (S for S in subsets(range(len(value))) if total(weight, S) <= capacity)
    return maximizes(total(value, taken), among=(total(value, S) for S in feasible), within=2)


@algorithm(value=3, expect="failed")
def density_only(value: list[Real], weight: list[Real], capacity: Real) -> set[int]:
    """A dense crumb can block a valuable item, so no factor holds."""
    requires(len(value) == len(weight) and is_instance(value, weight, capacity))
    taken = densest_first(value, weight, capacity)
    ensures(total(weight, taken) <= capacity, "fits")
    ensures(half_optimal(value, weight, capacity, taken), "ratio")
    return taken


@algorithm(value=3)
def density_or_best_item(value: list[Real], weight: list[Real], capacity: Real) -> set[int]:
    """Take the most valuable item instead if it is worth more (folklore). The factor is 2."""
    requires(len(value) == len(weight) and is_instance(value, weight, capacity))
    taken = densest_first(value, weight, capacity)
    if value and max(value) > total(value, taken):
        taken = {value.index(max(value))}
    ensures(total(weight, taken) <= capacity, "fits")
    ensures(half_optimal(value, weight, capacity, taken), "ratio")
    return taken


def best_when_rounded(value: list[Real], weight: list[Real], capacity: Real, ε: Real) -> set[int]:
    """A table gives the lightest set for each total of the rounded values."""
    unit = ε * max(value) / len(value)
    lightest = {0: set()}
    for i in range(len(value)):
        for reached, items in sorted(lightest.items(), key=lambda entry: -entry[0]):
            more, key = items | {i}, reached + floor(value[i] / unit)
            if key not in lightest or total(weight, more) < total(weight, lightest[key]):
                lightest[key] = more
    return lightest[max(x for x in lightest if total(weight, lightest[x]) <= capacity)]


def values(value: list[Real], weight: list[Real], capacity: Real):
    return (total(value, S) for S in subsets(range(len(value))) if total(weight, S) <= capacity)


@algorithm(value=2)
def scheme(value: list[Real], weight: list[Real], capacity: Real) -> set[int]:
    """Round the values and solve exactly (Ibarra and Kim 1975): within 1 / (1 - ε), at ε = 1/2."""
    requires(len(value) == len(weight) and is_instance(value, weight, capacity) and any(value))
    taken = best_when_rounded(value, weight, capacity, 1 / 2)
    ensures(total(weight, taken) <= capacity, "fits")
    ensures(maximizes(total(value, taken), values(value, weight, capacity), within=2), "ratio")
    return taken


scheme_overstated = scheme.replacing("within=2", "within=1.2", expect="failed")
"""A small value is rounded to nothing."""
