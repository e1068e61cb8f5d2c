"""What `networkx.approximation` promises of graphs with weights, for all values of those."""

from collections.abc import Mapping

import networkx as nx
from approxcheck.graphs import (
    dominating_sets,
    is_connected,
    is_dominating,
    is_simple,
    is_tree,
    is_vertex_cover,
    is_weighted,
    vertex_covers,
    weight,
)

from approxcheck import (
    Real,
    Sort,
    algorithm,
    ensures,
    external,
    minimizes,
    requires,
    subsets,
    union,
)


class V(Sort): ...


Edges = set[set[V]]


@external
def min_weighted_vertex_cover(E: Edges, w: dict[V, Real]) -> set[V]:
    G = nx.Graph()
    G.add_nodes_from((v, {"weight": w[v]}) for v in w)
    G.add_edges_from(E)
    return nx.approximation.min_weighted_vertex_cover(G, weight="weight")


@algorithm(V=4)
def vertex_cover(E: Edges, w: dict[V, Real]):
    requires(is_simple(E) and all(x >= 0 for x in w.values()))
    C = min_weighted_vertex_cover(E, w)
    ensures(is_vertex_cover(E, C))
    ensures(minimizes(weight(w, C), among=(weight(w, D) for D in vertex_covers(V, E)), within=2))


@external
def min_weighted_dominating_set(E: Edges, w: dict[V, Real]) -> set[V]:
    G = nx.Graph()
    G.add_nodes_from((v, {"weight": w[v]}) for v in w)
    G.add_edges_from(E)
    return nx.approximation.min_weighted_dominating_set(G, weight="weight")


@algorithm(V=5, expect="failed")
def dominating_set(E: Edges, w: dict[V, Real]):
    """The greedy algorithm that it cites is within 1 + 1/2 + ... + 1/5 on five vertices."""
    requires(is_simple(E) and all(x > 0 for x in w.values()))
    C = min_weighted_dominating_set(E, w)
    rivals = (weight(w, D) for D in dominating_sets(V, E))
    ensures(is_dominating(V, E, C))
    ensures(minimizes(weight(w, C), among=rivals, within=137 / 60))


@external
def steiner_tree(w: Mapping[set[V], Real], terminals: set[V]) -> Edges:
    G = nx.Graph((*e, {"weight": x}) for e, x in w.items())
    return set(map(frozenset, nx.approximation.steiner_tree(G, list(terminals)).edges))


@algorithm(V=3)
def steiner(w: Mapping[set[V], Real], terminals: set[V]):
    requires(is_weighted(w) and all(x > 0 for x in w.values()))
    requires(is_connected(V, set(w)) and len(terminals) > 1)
    T = steiner_tree(w, terminals)
    trees = (F for F in subsets(set(w)) if terminals <= union(F) and is_connected(union(F), F))
    ensures(terminals <= union(T) and is_tree(union(T), T))
    ensures(minimizes(weight(w, T), among=(weight(w, F) for F in trees), within=2))
