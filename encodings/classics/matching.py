"""Matchings by greed. These have no invariants: `verify --prove` finds them."""

from approxcheck import Real, Sort, algorithm, disjoint, ensures, maximizes, requires, subsets


class Vertex(Sort): ...


Edges = set[set[Vertex]]


@algorithm(Vertex=4)
def maximal(E: Edges) -> Edges:
    """Take each edge whose ends are both free (Korte and Hausmann 1978). The factor is 2."""
    requires(all(len(e) == 2 for e in E))
    M, used = set(), set()
    for e in E:
        if not e & used:
            M.add(e)
            used |= e
    ensures(M <= E and disjoint(M), "matching")
    ensures(maximizes(len(M), (len(N) for N in subsets(E) if disjoint(N)), within=2), "ratio")
    return M


maximal_overstated = maximal.replacing("within=2", "within=1.9", expect="failed")
"""The middle edge of a path of three blocks the other two."""


@algorithm(Vertex=4)
def heaviest_first(E: Edges, w: dict[set[Vertex], Real]) -> Edges:
    """Take the heaviest edge that is left, and drop its neighbors (Avis 1983). The factor is 2."""
    requires(all(len(e) == 2 and w[e] >= 0 for e in E))
    M, left = set(), set(E)
    while left:
        e = max(left, key=lambda f: w[f])
        M.add(e)
        left = {f for f in left if not e & f}
    rivals = (sum(w[e] for e in N) for N in subsets(E) if disjoint(N))
    ensures(M <= E and disjoint(M), "matching")
    ensures(maximizes(sum(w[e] for e in M), rivals, within=2), "ratio")
    return M


heaviest_first_overstated = heaviest_first.replacing("within=2", "within=1.9", expect="failed")
"""So it does if the three weigh the same."""
