"""Independent set by always taking a vertex of least degree (Halldórsson, Radhakrishnan 1997)."""

from approxcheck import Sort, algorithm, ensures, maximizes, requires, subsets, union


class Vertex(Sort): ...


Edges = set[set[Vertex]]


def neighbors(E: Edges, v: Vertex) -> set[Vertex]:
    return {u for u in Vertex if {u, v} in E}


def independent(E: Edges, S: set[Vertex]) -> bool:
    return S <= union(E) and not any(e <= S for e in E)


@algorithm(Vertex=7)
def greedy(E: Edges) -> set[Vertex]:
    """Find an independent set within a factor of (Δ + 2) / 3.

    The known proof follows the whole sequence of reductions, so the loop is unrolled.
    """
    requires(all(len(e) == 2 for e in E))
    S = set()
    left = union(E)
    while left:
        x = min(left, key=lambda v: len(neighbors(E, v) & left))
        S |= {x}
        left -= neighbors(E, x) | {x}
    Δ = max((len(neighbors(E, v)) for v in union(E)), default=0)
    rivals = (len(R) for R in subsets(Vertex) if independent(E, R))
    ensures(independent(E, S), "independent")
    ensures(maximizes(len(S), among=rivals, within=(Δ + 2) / 3), "ratio")
    return S
