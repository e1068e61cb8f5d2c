"""The definitions of section 6."""

from approxcheck import Real, Sort


class Point(Sort): ...


Metric = dict[tuple[Point, Point], Real]


def is_metric(dist: Metric) -> bool:
    return (
        all(dist[x, y] == 0 if x == y else dist[x, y] > 0 for x in Point for y in Point)
        and all(dist[x, y] == dist[y, x] for x in Point for y in Point)
        and all(dist[x, z] <= dist[x, y] + dist[y, z] for x in Point for y in Point for z in Point)
    )


def distance(dist: Metric, C: set[Point], s: Point) -> Real:
    return min(dist[s, c] for c in C)


def radius(dist: Metric, S: set[Point], C: set[Point]) -> Real:
    return max(distance(dist, C, s) for s in S)


def spread(dist: Metric, C: set[Point], x: Real) -> bool:
    """The centers are more than x apart."""
    return all(c1 == c2 or x < dist[c1, c2] for c1 in C for c2 in C)


def spread_or_close(dist: Metric, S: set[Point], C: set[Point], r: Real) -> bool:
    return spread(dist, C, 2 * r) or all(distance(dist, C, s) <= 2 * r for s in S)
