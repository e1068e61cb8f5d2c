"""Undirected graphs, in the spec language.

`V` is a sort or a set of vertices, and `E` a set of two-element sets. A weighted graph is a
`Mapping` from its edges to numbers, and can stand wherever an `E` does.
"""

from math import inf

from approxcheck import disjoint, subsets


def is_simple(E):
    return all(len(e) == 2 for e in E)


def is_weighted(w):
    """A simple graph with no negative weight."""
    return is_simple(w) and all(w[e] >= 0 for e in w)


def weight(w, members):
    return sum(w[x] for x in members)


def neighbours(E, v):
    return {u for e in E if v in e for u in e if u != v}


def degree(E, v):
    return sum(v in e for e in E)


def component(V, E, v):
    reached = {v}
    for _ in range(len(V) - 1):
        reached = reached | {u for e in E if e & reached for u in e}
    return reached


def is_connected(V, E):
    return all(set(V) <= component(V, E, v) for v in V)


def is_forest(V, E):
    """No set of vertices spans as many edges as it has members."""
    return all(sum(e <= S for e in E) < len(S) for S in subsets(V) if S)


def is_tree(V, E):
    return len(E) == len(V) - 1 and all(e <= set(V) for e in E) and is_connected(V, E)


def distances(V, w, source):
    """The length of a shortest path to each vertex, or `inf`."""
    far = {v: 0 if v == source else inf for v in V}
    for _ in range(len(V) - 1):
        far = {
            v: min(far[v], min((far[u] + w[{u, v}] for u in V if {u, v} in w), default=inf))
            for v in V
        }
    return far


def distance(V, w, u, v):
    return distances(V, w, u)[v]


def is_matching(E, M):
    return all(e in E for e in M) and disjoint(M)


def is_vertex_cover(E, C):
    return all(e & C for e in E)


def is_independent(E, S):
    return not any(e <= S for e in E)


def is_clique(E, S):
    return all(u == v or {u, v} in E for u in S for v in S)


def is_dominating(V, E, D):
    return all(v in D or neighbours(E, v) & D for v in V)


def is_colouring(E, colour):
    return all(colour[u] != colour[v] for e in E for u in e for v in e if u != v)


def cut(E, S):
    return {e for e in E if len(e & S) == 1}


def matchings(E):
    return (M for M in subsets(E) if disjoint(M))


def spanning_trees(V, E):
    return (T for T in subsets(E) if is_tree(V, T))


def vertex_covers(V, E):
    return (C for C in subsets(V) if is_vertex_cover(E, C))


def independent_sets(V, E):
    return (S for S in subsets(V) if is_independent(E, S))


def cliques(V, E):
    return (S for S in subsets(V) if is_clique(E, S))


def dominating_sets(V, E):
    return (D for D in subsets(V) if is_dominating(V, E, D))


def cuts(V, E):
    return (cut(E, S) for S in subsets(V))
