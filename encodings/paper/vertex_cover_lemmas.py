"""The lemmas of section 3."""

from vertex_cover import Edges, Vertex, matching, vc

from approxcheck import Nat, ensures, hint, lemma, requires, subsets


def inv_matching(E: Edges, k: Nat, C: set[Vertex], F: Edges, M: Edges) -> bool:
    return matching(M) and M <= E and len(C) <= k * len(M) and all(not e & f for e in M for f in F)


@lemma(Vertex=6)
def matching_bounds_cover(E: Edges, M: Edges, C: set[Vertex]) -> None:
    """A matching is no larger than a cover."""
    requires(matching(M) and M <= E and vc(E, C))
    ensures(len(M) <= len(C))


@lemma(Vertex=5)
def lemma_3_1(E: Edges, k: Nat, C: set[Vertex], F: Edges, M: Edges, e: set[Vertex]) -> None:
    """The invariant is invariant. M is its witness before the step, and e is `some F`."""
    requires(all(0 < len(f) <= k for f in E))
    requires(e in F)
    requires(F <= E and vc(E - F, C) and inv_matching(E, k, C, F, M))
    C2 = C | e
    F2 = F - {f for f in F if e & f}
    hint(inv_matching(E, k, C2, F2, M | {e}))
    ensures(F2 <= E, "remaining")
    ensures(vc(E - F2, C2), "covered")
    ensures(any(inv_matching(E, k, C2, F2, M2) for M2 in subsets(E)), "matching")
