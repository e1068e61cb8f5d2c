"""Section 8: bin packing in linear time, with the small and the large items kept in two sets."""

from bin_packing_definitions import (
    Bin,
    Bins,
    Item,
    W,
    Weights,
    bp,
    is_instance,
    large,
    near_optimal,
    overflows,
    small,
    solution,
    wrap,
)
from bin_packing_lemmas import at_the_end, inv_1, two_or_more

from approxcheck import (
    Ghost,
    Nat,
    algorithm,
    choose,
    decreases,
    ensures,
    hint,
    invariant,
    requires,
    union,
)


@algorithm(Item=8)
def split(w: Weights, c: Nat) -> tuple[set[Item], set[Item]]:
    """Separate the small items from the large ones."""
    requires(is_instance(w, c))
    S: set[Item] = set()
    L: set[Item] = set()
    V = set(Item)
    while V:
        invariant(S == small(w, c) - V, "small")
        invariant(L == large(w, c) - V, "large")
        decreases(len(V))
        u = choose(V)
        if w[u] <= c / 2:
            S |= {u}
        else:
            L |= {u}
        V -= {u}
    ensures(S == small(w, c), "small")
    ensures(L == large(w, c), "large")
    return S, L


@algorithm(Item=7)
def three_loops(w: Weights, c: Nat) -> Bins:
    """Split, pack from the shrinking sets S and L, then give each large item left its own bin."""
    requires(is_instance(w, c))
    S: set[Item] = set()
    L: set[Item] = set()
    V = set(Item)
    while V:
        invariant(S == small(w, c) - V, "small")
        invariant(L == large(w, c) - V, "large")
        decreases(len(V))
        u = choose(V)
        if w[u] <= c / 2:
            S |= {u}
        else:
            L |= {u}
        V -= {u}

    P1: Bins = set()
    P2: Bins = set()
    B1: Bin = set()
    B2: Bin = set()
    f: Ghost[dict[Bin, Item]] = {}
    while S:
        invariant(S <= small(w, c) and L <= large(w, c), "sorted")
        invariant(inv_1(w, c, P1, P2, B1, B2, S | L), "inv1")
        invariant(not L or all(B & large(w, c) for B in P1 | wrap(B1)), "large first")
        invariant(overflows(w, c, f, P1, union(P2 | wrap(B2))), "bijection")
        invariant(2 * len(P2) <= len(union(P2)), "pairs")
        invariant(B2 <= small(w, c), "small second")
        decreases(len(S) + len(L))
        if not B1 and L:
            u = choose(L)
            L -= {u}
        else:
            u = choose(S)
            S -= {u}
        if W(w, B1) + w[u] <= c:
            B1 |= {u}
        else:
            if W(w, B2) + w[u] <= c:
                B2 |= {u}
            else:
                hint(two_or_more(w, c, P2, B2, u))
                P2 |= wrap(B2)
                B2 = {u}
            f[B1] = u
            P1 |= wrap(B1)
            B1 = set()

    packed = P1 | wrap(B1) | P2 | wrap(B2)
    P = packed.copy()
    V = L.copy()
    while V:
        invariant(V <= L, "left")
        invariant(P == packed | {{v} for v in L - V}, "own bins")
        decreases(len(V))
        u = choose(V)
        P |= {{u}}
        V -= {u}
    hint(at_the_end(w, c, P1, P2, B1, B2, L, f))
    hint(P == solution(P1, P2, B1, B2, L))
    ensures(bp(w, c, P), "packing")
    ensures(near_optimal(w, c, P), "ratio")
    return P
