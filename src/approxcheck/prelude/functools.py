"""`functools`, in the spec language."""


def reduce(function, iterable, initial, /):
    result = initial
    for x in iterable:
        result = function(result, x)
    return result


def reduce_2(function, iterable, /):
    xs = list(iterable)
    return reduce(function, xs[1:], xs[0])


def _sorted(iterable, compare, *, reverse=False):
    """With `key=cmp_to_key(compare)`. Unless that is an order, Python's version would decide."""
    xs = list(iterable)
    places = range(len(xs))
    before = [[i != j and compare(xs[i], xs[j]) < 0 for j in places] for i in places]
    below = [sum(before[i][j] for i in places) for j in places]
    if any(before[i][j] != (below[i] < below[j]) for i in places for j in places):
        raise ValueError(f"the comparison puts {xs} in no one order")
    return [xs[i] for i in sorted(places, key=lambda i: -below[i] if reverse else below[i])]
