"""Weighted vertex cover by pricing, a primal-dual method (Bar-Yehuda and Even 1981)."""

from approxcheck import (
    Ghost,
    Real,
    Sort,
    algorithm,
    choose,
    decreases,
    ensures,
    invariant,
    minimizes,
    requires,
    subsets,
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
