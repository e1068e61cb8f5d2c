"""Metrics and tours, in the spec language. `d[u, v]` is the distance between two points of `V`."""

from itertools import permutations

from approxcheck import subsets


def is_symmetric(V, d):
    return all(d[u, v] == d[v, u] for u in V for v in V)


def is_metric(V, d):
    """Distinct points may lie at distance 0."""
    return (
        is_symmetric(V, d)
        and all(d[u, u] == 0 and d[u, v] >= 0 for u in V for v in V)
        and all(d[u, w] <= d[u, v] + d[v, w] for u in V for v in V for w in V)
    )


def is_tour(V, tour):
    return len(tour) == len(V) and set(tour) == set(V)


def path_length(d, path):
    return sum(d[u, v] for u, v in zip(path, path[1:]))


def tour_length(d, tour):
    return path_length(d, tour) + (d[tour[-1], tour[0]] if tour else 0)


def tour_lengths(V, d):
    return (tour_length(d, tour) for tour in permutations(V))


def radius(V, d, centers):
    """The furthest that a point is from its nearest center."""
    return max((min(d[v, c] for c in centers) for v in V), default=0)


def radii(V, d, k):
    """Of each choice of 1 to k centers."""
    return (radius(V, d, centers) for centers in subsets(V) if 1 <= len(centers) <= k)
