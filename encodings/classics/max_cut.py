"""Maximum cut. `w` gives each pair of vertices a weight."""

import random

from approxcheck import (
    Real,
    Sort,
    algorithm,
    choose,
    ensures,
    expected,
    maximizes,
    requires,
    subsets,
)


class Vertex(Sort): ...


Weights = dict[tuple[Vertex, Vertex], Real]


def is_graph(w: Weights) -> bool:
    return all(0 <= w[u, v] == w[v, u] for u in Vertex for v in Vertex)


def across(w: Weights, side: set[Vertex]) -> Real:
    return sum(w[u, v] for u in side for v in Vertex - side)


def cuts(w: Weights):
    return (across(w, side) for side in subsets(Vertex))


def random_side() -> set[Vertex]:
    return {v for v in Vertex if random.random() < 1 / 2}


@algorithm(Vertex=5)
def by_coin(w: Weights) -> set[Vertex]:
    """Toss a coin for each vertex (Erdős 1967). The factor is 2."""
    requires(is_graph(w))
    side = random_side()
    ensures(maximizes(expected(across(w, side)), among=cuts(w), within=2), "ratio")
    return side


by_coin_overstated = by_coin.replacing("within=2", "within=1.9", expect="failed", Vertex=3)
"""One edge is cut only half the time."""


def local_optimum(w: Weights) -> set[Vertex]:
    side = set()
    while gains := {v for v in Vertex if across(w, side ^ {v}) > across(w, side)}:
        side ^= {choose(gains)}
    return side


@algorithm(Vertex=4)
def local_search(w: Weights) -> set[Vertex]:
    """Move a vertex while that gains (Sahni and Gonzalez 1976). The factor is 2."""
    requires(is_graph(w))
    side = local_optimum(w)
    ensures(maximizes(across(w, side), among=cuts(w), within=2), "ratio")
    return side


local_search_overstated = local_search.replacing("within=2", "within=1.4", expect="failed")
"""It can stop short on a path or a cycle of four."""
