"""Section 4: independent set, by Wei's algorithm."""

from typing import TYPE_CHECKING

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

from approxcheck import (
    Ghost,
    algorithm,
    choose,
    decreases,
    ensures,
    hint,
    invariant,
    requires,
    subsets,
    union,
)

if TYPE_CHECKING:
    from independent_set_lemmas import few_are_independent, lemma_4_2


@algorithm(Vertex=10)
def wei(E: Edges) -> set[Vertex]:
    """Find an independent set within a factor of Δ, the maximum degree."""
    requires(is_graph(E))
    V = union(E)
    S: set[Vertex] = set()
    X: set[Vertex] = set()
    P: Ghost[set[set[Vertex]]] = set()
    while X != V:
        invariant(iv(E, S), "independent")
        invariant(X <= V, "vertices")
        invariant(all({u, v} not in E for u in V - X for v in S), "free")
        invariant(S <= X, "taken")
        invariant(union(P) == X, "union")
        invariant(all(any(p == {s} | neighbors(E, s) for s in V) for p in P), "neighborhoods")
        invariant(len(P) == len(S), "count")
        decreases(len(V - X))
        x = choose(V - X)
        S |= {x}
        X |= neighbors(E, x) | {x}
        P |= {neighbors(E, x) | {x}}
    hint(lemma_4_2(E, S, P))
    ensures(iv(E, S), "independent")
    ensures(near_optimal(E, S, max_degree(E)), "ratio")
    return S


@algorithm(Vertex=7)
def degree_plus_one(E: Edges) -> set[Vertex]:
    """Berghammer and Müller-Olm's invariant gives the factor Δ + 1."""
    requires(is_graph(E))
    V = union(E)
    S: set[Vertex] = set()
    X: set[Vertex] = set()
    P: Ghost[set[set[Vertex]]] = set()
    while X != V:
        invariant(inv_iv(E, S, X), "independent")
        invariant(union(P) == X, "union")
        invariant(all(len(p) <= max_degree(E) + 1 for p in P), "small")
        invariant(len(P) <= len(S), "count")
        decreases(len(V - X))
        x = choose(V - X)
        S |= {x}
        X |= neighbors(E, x) | {x}
        P |= {neighbors(E, x) | {x}}
    hint(len(V) <= sum(len(p) for p in P) <= (max_degree(E) + 1) * len(P))
    ensures(iv(E, S), "independent")
    ensures(near_optimal(E, S, max_degree(E) + 1), "ratio")
    return S


@algorithm(Vertex=9)
def without_partition(E: Edges) -> set[Vertex]:
    """Not in the paper: as V has no isolated vertex, a plain count already gives the factor Δ."""
    requires(is_graph(E))
    V = union(E)
    S: set[Vertex] = set()
    X: set[Vertex] = set()
    while X != V:
        invariant(inv_iv(E, S, X), "independent")
        invariant(len(X) <= len(S) * (max_degree(E) + 1), "count")
        decreases(len(V - X))
        x = choose(V - X)
        S |= {x}
        X |= neighbors(E, x) | {x}
    hint(all(few_are_independent(E, R) for R in subsets(Vertex)))
    ensures(iv(E, S), "independent")
    ensures(near_optimal(E, S, max_degree(E)), "ratio")
    return S


@algorithm(Vertex=9)
def run_time_bound(E: Edges) -> tuple[set[Vertex], int]:
    """The factor is r, the most vertices that one iteration adds to X."""
    requires(is_graph(E))
    V = union(E)
    S: set[Vertex] = set()
    X: set[Vertex] = set()
    r = 0
    while X != V:
        invariant(inv_iv(E, S, X), "independent")
        invariant(len(X) <= len(S) * r, "count")
        decreases(len(V - X))
        x = choose(V - X)
        S |= {x}
        r = max(r, len(({x} | neighbors(E, x)) - X))
        X |= neighbors(E, x) | {x}
    ensures(iv(E, S), "independent")
    ensures(near_optimal(E, S, r), "ratio")
    return S, r
