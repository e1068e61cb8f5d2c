"""Weighted vertex cover by a primal-dual method (Bar-Yehuda and Even 1981), and by chance."""

import random

from approxcheck import (
    Ghost,
    Real,
    Sort,
    algorithm,
    choose,
    decreases,
    ensures,
    expected,
    invariant,
    minimizes,
    requires,
    subsets,
    visited,
)


class Vertex(Sort): ...


Edge = set[Vertex]


def covers(E: set[Edge], C: set[Vertex]) -> bool:
    return all(e & C for e in E)


def weight(w: dict[Vertex, Real], C: set[Vertex]) -> Real:
    return sum(w[v] for v in C)


@algorithm(Vertex=6)
def pricing(E: set[Edge], w: dict[Vertex, Real]) -> set[Vertex]:
    """Raise an uncovered edge's price until an end is paid for. The factor is 2."""
    requires(all(len(e) == 2 for e in E))
    requires(all(w[v] >= 0 for v in Vertex))
    C = set()
    unpaid = w.copy()
    price: Ghost[dict[Edge, Real]] = dict.fromkeys(E, 0)
    while not covers(E, C):
        invariant(set(price) == E and all(price[e] >= 0 for e in E), "prices")
        invariant(all(unpaid[v] >= 0 for v in Vertex), "fair")
        invariant(
            all(w[v] - unpaid[v] == sum(price[e] for e in E if v in e) for v in Vertex), "paid"
        )
        invariant(all(unpaid[v] == 0 for v in C), "tight")
        decreases(len(Vertex) - len(C))
        e = choose({e for e in E if not e & C})
        rise = min(unpaid[v] for v in e)
        price[e] += rise
        for v in e:
            unpaid[v] -= rise
        C |= {v for v in e if unpaid[v] == 0}
    rivals = (weight(w, D) for D in subsets(Vertex) if covers(E, D))
    ensures(covers(E, C), "cover")
    ensures(minimizes(weight(w, C), among=rivals, within=2), "ratio")
    return C


Pairs = set[tuple[Vertex, Vertex]]


def covers_pairs(E: Pairs, C: set[Vertex]) -> bool:
    return all(u in C or v in C for u, v in E)


@algorithm(Vertex=4)
def lighter_end(E: Pairs, w: dict[Vertex, Real]) -> set[Vertex]:
    """Take one end of an uncovered edge, more often the lighter (Pitt 1985). The factor is 2."""
    requires(all(u != v for u, v in E) and all(w[v] > 0 for v in Vertex))
    C = set()
    for u, v in E:
        invariant(covers_pairs(visited(), C), "cover")
        invariant(
            all(
                expected(weight(w, C)) <= 2 * expected(weight(w, C & D))
                for D in subsets(Vertex)
                if covers_pairs(E, D)
            ),
            "half in any cover",
        )
        if u not in C and v not in C:
            C.add(u if random.random() < w[v] / (w[u] + w[v]) else v)
    rivals = (weight(w, D) for D in subsets(Vertex) if covers_pairs(E, D))
    ensures(covers_pairs(E, C), "cover")
    ensures(minimizes(expected(weight(w, C)), among=rivals, within=2), "ratio")
    return C
