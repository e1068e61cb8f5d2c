"""The lemmas of section 4."""

from independent_set_definitions import (
    Edges,
    Vertex,
    inv_iv,
    is_graph,
    iv,
    max_degree,
    near_optimal,
    neighbors,
)

from approxcheck import ensures, hint, lemma, requires, subsets, union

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
    hint(inv_partition(E, S | {x}, X2, P | {{x} | neighbors(E, x)}))
    ensures(any(inv_partition(E, S | {x}, X2, P2) for P2 in subsets(subsets(Vertex))), "preserved")


@lemma(Vertex=7)
def lemma_4_2(E: Edges, S: set[Vertex], P: Parts) -> None:
    """At the end, the invariant gives the factor Δ."""
    requires(is_graph(E))
    requires(inv_partition(E, S, union(E), P))
    Δ = max_degree(E)
    hint(all(few_in_neighborhood(E, R, p, s) for R in subsets(Vertex) for p in P for s in Vertex))
    hint(
        all(len(R) <= sum(len(R & p) for p in P) <= Δ * len(P) for R in subsets(Vertex) if iv(E, R))
    )
    ensures(near_optimal(E, S, max_degree(E)), "ratio")


@lemma(Vertex=4)
def none_is_isolated(E: Edges) -> None:
    """So Δ is at least 1."""
    requires(is_graph(E))
    V, Δ = union(E), max_degree(E)
    ensures(all(1 <= len(neighbors(E, v)) <= Δ for v in V), "degrees")


@lemma(Vertex=4)
def few_in_neighborhood(E: Edges, R: set[Vertex], p: set[Vertex], s: Vertex) -> None:
    """An independent set has either a vertex or some of its neighbors."""
    requires(is_graph(E) and iv(E, R) and s in union(E) and p <= {s} | neighbors(E, s))
    hint(len(R & p) <= (len({s}) if s in R else len(neighbors(E, s))))
    ensures(len(R & p) <= max_degree(E))


@lemma(Vertex=4)
def few_are_independent(E: Edges, R: set[Vertex]) -> None:
    """Not in the paper: each vertex of an independent set has a neighbor outside it."""
    requires(is_graph(E) and iv(E, R))
    V, Δ = union(E), max_degree(E)
    hint(all(neighbors(E, u) for u in V))
    hint(all(any({u, v} in E for v in V - R) for u in R))
    hint(len(R) <= sum(len(neighbors(E, v)) for v in V - R) <= Δ * len(V - R))
    ensures((Δ + 1) * len(R) <= Δ * len(V))
