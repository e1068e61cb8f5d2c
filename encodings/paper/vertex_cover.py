"""Section 3: vertex cover."""

from approxcheck import (
    Ghost,
    Nat,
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


Edges = set[set[Vertex]]


def vc(E: Edges, C: set[Vertex]) -> bool:
    return all(e & C for e in E)


def matching(M: Edges) -> bool:
    return all(e == f or not e & f for e in M for f in M)


def near_optimal(E: Edges, C: set[Vertex], ratio: Nat) -> bool:
    return minimizes(len(C), among=(len(D) for D in subsets(Vertex) if vc(E, D)), within=ratio)


@algorithm(Vertex=9)
def greedy(E: Edges, k: Nat) -> set[Vertex]:
    """Cover a hypergraph of rank k within a factor of k."""
    requires(all(0 < len(e) <= k for e in E))
    C: set[Vertex] = set()
    F = E.copy()
    M: Ghost[Edges] = set()
    while F:
        invariant(F <= E, "remaining")
        invariant(vc(E - F, C), "covered")
        invariant(matching(M), "matching")
        invariant(M <= E, "edges")
        invariant(len(C) <= k * len(M), "charged")
        invariant(all(not e & f for e in M for f in F), "untouched")
        decreases(len(F))
        e = choose(F)
        C |= e
        F -= {f for f in F if e & f}
        M |= {e}
    ensures(vc(E, C), "cover")
    ensures(near_optimal(E, C, k), "ratio")
    return C


# Berghammer and Müller-Olm's invariant lacks F ⊆ E, and the loop does not preserve it.
original = greedy.without("remaining", expect="failed", Vertex=5)


@algorithm(Vertex=9)
def graphs(E: Edges) -> set[Vertex]:
    """Cover a graph within a factor of 2."""
    requires(all(len(e) == 2 for e in E))
    C: set[Vertex] = set()
    F = E.copy()
    M: Ghost[Edges] = set()
    while F:
        invariant(F <= E, "remaining")
        invariant(vc(E - F, C), "covered")
        invariant(matching(M), "matching")
        invariant(M <= E, "edges")
        invariant(len(C) <= 2 * len(M), "charged")
        invariant(all(not e & f for e in M for f in F), "untouched")
        decreases(len(F))
        e = choose(F)
        C |= e
        F -= {f for f in F if e & f}
        M |= {e}
    ensures(vc(E, C), "cover")
    ensures(near_optimal(E, C, 2), "ratio")
    return C
