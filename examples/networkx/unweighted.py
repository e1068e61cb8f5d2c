"""What `networkx.approximation` promises of graphs without weights.

approxcheck verify examples/networkx --allow-external
"""

import networkx as nx
from approxcheck.graphs import is_clique, is_independent, is_matching, is_simple, neighbours

from approxcheck import (
    Sort,
    algorithm,
    ensures,
    external,
    maximizes,
    minimizes,
    requires,
    subsets,
    union,
)


class V(Sort): ...


Edges = set[set[V]]
Adjacency = dict[V, set[V]]


def adjacency(E: Edges) -> Adjacency:
    return {v: neighbours(E, v) for v in V}


def dominates(E: Edges, F: Edges) -> bool:
    return all(e & union(F) for e in E)


@external
def min_maximal_matching(graph: Adjacency) -> Edges:
    return set(map(frozenset, nx.approximation.min_maximal_matching(nx.Graph(graph))))


@algorithm(V=4)
def maximal_matching(E: Edges):
    requires(is_simple(E))
    M = min_maximal_matching(adjacency(E))
    rivals = (len(N) for N in subsets(E) if is_matching(E, N) and dominates(E, N))
    ensures(is_matching(E, M) and dominates(E, M))
    ensures(minimizes(len(M), among=rivals, within=2))


@external
def min_edge_dominating_set(graph: Adjacency) -> Edges:
    return set(map(frozenset, nx.approximation.min_edge_dominating_set(nx.Graph(graph))))


@algorithm(V=4)
def edge_dominating_set(E: Edges):
    requires(is_simple(E) and len(V) > 0)
    F = min_edge_dominating_set(adjacency(E))
    ensures(F <= E and dominates(E, F))
    ensures(minimizes(len(F), among=(len(D) for D in subsets(E) if dominates(E, D)), within=2))


@external
def max_clique(graph: Adjacency) -> set[V]:
    return nx.approximation.max_clique(nx.Graph(graph))


@algorithm(V=4)
def clique(E: Edges):
    """The documented ratio is asymptotic, so only the form of the result can be checked."""
    requires(is_simple(E) and len(V) > 0)
    ensures(is_clique(E, max_clique(adjacency(E))))


@external
def maximum_independent_set(graph: Adjacency) -> set[V]:
    return nx.approximation.maximum_independent_set(nx.Graph(graph))


@algorithm(V=4)
def independent_set(E: Edges):
    requires(is_simple(E) and len(V) > 0)
    ensures(is_independent(E, maximum_independent_set(adjacency(E))))


@external
def large_clique_size(graph: Adjacency) -> int:
    return nx.approximation.large_clique_size(nx.Graph(graph))


@algorithm(V=4)
def clique_size(E: Edges):
    requires(is_simple(E))
    size = large_clique_size(adjacency(E))
    ensures(any(is_clique(E, S) and len(S) == size for S in subsets(V)))


@external
def densest_subgraph(graph: Adjacency) -> set[V]:
    return nx.approximation.densest_subgraph(nx.Graph(graph), method="greedy++")[1]


def density(E: Edges, S: set[V]):
    return sum(e <= S for e in E) / len(S) if S else 0


@algorithm(V=4)
def densest(E: Edges):
    requires(is_simple(E))
    S = densest_subgraph(adjacency(E))
    ensures(maximizes(density(E, S), among=(density(E, T) for T in subsets(V)), within=2))
