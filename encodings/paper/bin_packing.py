"""Section 8: bin packing, by Berghammer and Reuter's algorithm. U is the whole sort."""

from typing import TYPE_CHECKING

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

if TYPE_CHECKING:
    from bin_packing_lemmas import at_the_end, two_or_more


@algorithm(Item=8)
def three_halves(w: Weights, c: Nat) -> Bins:
    """Pack the items into at most 3/2 times the fewest bins."""
    requires(is_instance(w, c))
    U, S, L = set(Item), small(w, c), large(w, c)
    P1: Bins = set()
    P2: Bins = set()
    B1: Bin = set()
    B2: Bin = set()
    V = U.copy()
    f: Ghost[dict[Bin, Item]] = {}
    while V & S:
        invariant(bp(w, c, solution(P1, P2, B1, B2, V)), "bp")
        invariant(union(P1 | wrap(B1) | P2 | wrap(B2)) == U - V, "placed")
        invariant(B1 not in P1 | P2 | wrap(B2), "B1 open")
        invariant(B2 not in P1 | wrap(B1) | P2, "B2 open")
        invariant(not (P1 | wrap(B1)) & (P2 | wrap(B2)), "apart")
        invariant(not V & L or all(B & L for B in P1 | wrap(B1)), "large first")
        invariant(overflows(w, c, f, P1, union(P2 | wrap(B2))), "bijection")
        invariant(2 * len(P2) <= len(union(P2)), "pairs")
        invariant(B2 <= S, "small second")
        decreases(len(V))
        if B1:
            u = choose(V & S)
        elif V & L:
            u = choose(V & L)
        else:
            u = choose(V & S)
        V -= {u}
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
    P = solution(P1, P2, B1, B2, V)
    hint(at_the_end(w, c, P1, P2, B1, B2, V, f))
    ensures(bp(w, c, P), "packing")
    ensures(near_optimal(w, c, P), "ratio")
    return P


@algorithm(Item=7)
def simplified(w: Weights, c: Nat) -> Bins:
    """With any item of V for u, inv₁ shows that the result is a packing."""
    requires(is_instance(w, c))
    U, S = set(Item), small(w, c)
    P1: Bins = set()
    P2: Bins = set()
    B1: Bin = set()
    B2: Bin = set()
    V = U.copy()
    while V & S:
        invariant(bp(w, c, solution(P1, P2, B1, B2, V)), "bp")
        invariant(union(P1 | wrap(B1) | P2 | wrap(B2)) == U - V, "placed")
        invariant(B1 not in P1 | P2 | wrap(B2), "B1 open")
        invariant(B2 not in P1 | wrap(B1) | P2, "B2 open")
        invariant(not (P1 | wrap(B1)) & (P2 | wrap(B2)), "apart")
        decreases(len(V))
        u = choose(V)
        V -= {u}
        if W(w, B1) + w[u] <= c:
            B1 |= {u}
        else:
            if W(w, B2) + w[u] <= c:
                B2 |= {u}
            else:
                P2 |= wrap(B2)
                B2 = {u}
            P1 |= wrap(B1)
            B1 = set()
    P = solution(P1, P2, B1, B2, V)
    ensures(bp(w, c, P), "packing")
    return P


# Berghammer and Reuter's invariant is `bp` alone, and the loop does not preserve it.
original = simplified.without("placed", "B1 open", "B2 open", "apart", expect="failed", Item=4)

# The paper remarks that the last conjunct of inv₁ is not needed for correctness.
without_apart = simplified.without("apart")
