"""The travelling salesman in a metric, by way of a minimum spanning tree."""

from itertools import permutations

from approxcheck.metrics import is_metric, is_tour, tour_length, tour_lengths

from approxcheck import Real, Sort, algorithm, choose, ensures, minimizes, requires


class City(Sort): ...


Distances = dict[tuple[City, City], Real]
Roads = list[tuple[City, City]]


def spanning_tree(d: Distances, root: City) -> Roads:
    reached, tree = {root}, []
    while len(reached) < len(City):
        u, v = min(((u, v) for u in reached for v in City - reached), key=d.get)
        reached, tree = reached | {v}, [*tree, (u, v)]
    return tree


def round_the_tree(d: Distances) -> list[City]:
    """Putting each city just after its parent gives a depth-first order."""
    tour = [choose(City)]
    for parent, city in spanning_tree(d, tour[0]):
        tour.insert(tour.index(parent) + 1, city)
    return tour


@algorithm(City=5)
def double_tree(d: Distances) -> list[City]:
    """Walk round the tree and skip repeats (Rosenkrantz, Stearns and Lewis 1977), within 2."""
    requires(City and is_metric(City, d))
    tour = round_the_tree(d)
    ensures(is_tour(City, tour), "tour")
    ensures(minimizes(tour_length(d, tour), among=tour_lengths(City, d), within=2), "ratio")
    return tour


double_tree_overstated = double_tree.replacing("within=2", "within=1.4", expect="failed", City=4)
"""Four cities already give 3/2."""


def cheapest_pairing(d: Distances, cities: set[City]) -> Roads:
    pairings = (list(zip(order[::2], order[1::2], strict=True)) for order in permutations(cities))
    return min(pairings, key=lambda pairs: sum(d[pair] for pair in pairs))


def shortcut_circuit(roads: Roads, start: City) -> list[City]:
    """Hierholzer's Euler circuit, with each city kept only once."""
    unused, stack, tour = set(range(len(roads))), [start], []
    while stack:
        if onward := {i for i in unused if stack[-1] in roads[i]}:
            u, v = roads[i := choose(onward)]
            unused, stack = unused - {i}, [*stack, v if u == stack[-1] else u]
        elif (city := stack.pop()) not in tour:
            tour.append(city)
    return tour


def tree_and_matching(d: Distances) -> list[City]:
    tree = spanning_tree(d, root := choose(City))
    odd = {v for v in City if sum(v in road for road in tree) % 2}
    return shortcut_circuit(tree + cheapest_pairing(d, odd), root)


@algorithm(City=4)
def christofides(d: Distances) -> list[City]:
    """Pair up the tree's cities of odd degree (Christofides 1976, Serdyukov 1978), within 3/2."""
    requires(City and is_metric(City, d))
    tour = tree_and_matching(d)
    ensures(is_tour(City, tour), "tour")
    ensures(minimizes(tour_length(d, tour), among=tour_lengths(City, d), within=3 / 2), "ratio")
    return tour


christofides_overstated = christofides.replacing("3 / 2", "1.2", expect="failed")
"""It is not optimal even on four cities."""
