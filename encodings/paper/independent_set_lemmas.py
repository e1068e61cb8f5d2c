"""The lemmas of section 4."""

from independent_set import Edges, Vertex, inv_iv, is_graph, max_degree, near_optimal, neighbors

from approxcheck import ensures, lemma, requires, subsets, union

Parts = set[set[Vertex]]


def inv_partition(E: Edges, S: set[Vertex], X: set[Vertex], P: Parts) -> bool:
    return (
        inv_iv(E, S, X)
        and union(P) == X
        and all(any(p == {s} | neighbors(E, s) for s in union(E)) for p in P)
        and len(P) == len(S)
    )


@lemma(Vertex=4)
def lemma_4_1(E: Edges, S: set[Vertex], X: set[Vertex], P: Parts, x: Vertex) -> None:
    """The invariant is preserved. P is its witness before the step."""
    requires(is_graph(E))
    requires(inv_partition(E, S, X, P) and x in union(E) - X)
    X2 = X | neighbors(E, x) | {x}
    ensures(any(inv_partition(E, S | {x}, X2, P2) for P2 in subsets(subsets(Vertex))), "preserved")


@lemma(Vertex=7)
def lemma_4_2(E: Edges, S: set[Vertex], P: Parts) -> None:
    """At the end, the invariant gives the factor Δ."""
    requires(is_graph(E))
    requires(inv_partition(E, S, union(E), P))
    ensures(near_optimal(E, S, max_degree(E)), "ratio")
