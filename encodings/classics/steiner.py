"""The Steiner tree in a metric: connect the terminals, through other points if that is cheaper."""

from approxcheck.metrics import is_metric

from approxcheck import Real, Sort, algorithm, choose, ensures, minimizes, requires, subsets


class Point(Sort): ...


Distances = dict[tuple[Point, Point], Real]


def spanning_cost(d: Distances, points: set[Point]) -> Real:
    reached, cost = {choose(points)}, 0
    while reached != points:
        u, v = min(((u, v) for u in reached for v in points - reached), key=d.get)
        reached, cost = reached | {v}, cost + d[u, v]
    return cost


def near_optimal(d: Distances, terminals: set[Point], cost: Real, ratio: Real) -> bool:
    trees = (spanning_cost(d, terminals | extra) for extra in subsets(Point - terminals))
    return minimizes(cost, among=trees, within=ratio)


@algorithm(Point=4)
def terminals_only(d: Distances, terminals: set[Point]) -> Real:
    """Span the k terminals alone (Kou, Markowsky and Berman 1981). The factor is 2 - 2/k."""
    requires(len(terminals) >= 2 and is_metric(Point, d))
    cost = spanning_cost(d, terminals)
    ensures(near_optimal(d, terminals, cost, 2 - 2 / len(terminals)), "ratio")
    return cost


terminals_only_overstated = terminals_only.replacing(
    "2 - 2 / len(terminals)", "1.3", expect="failed"
)
"""Three terminals round a hub give 4/3."""
