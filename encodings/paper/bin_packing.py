"""Section 8: bin packing, by Berghammer and Reuter's algorithm. U is the whole sort."""

from typing import TYPE_CHECKING

from approxcheck import (
    Ghost,
    Nat,
    Real,
    Sort,
    algorithm,
    choose,
    decreases,
    disjoint,
    ensures,
    hint,
    invariant,
    minimizes,
    partitions,
    requires,
    union,
)

if TYPE_CHECKING:
    from bin_packing_lemmas import at_the_end, two_or_more


class Item(Sort): ...


Bin = set[Item]
Bins = set[Bin]
Weights = dict[Item, Real]


def is_instance(w: Weights, c: Nat) -> bool:
    return len(Item) > 0 and all(0 < w[u] <= c for u in Item)


def small(w: Weights, c: Nat) -> set[Item]:
    return {u for u in Item if w[u] <= c / 2}


def large(w: Weights, c: Nat) -> set[Item]:
    return set(Item) - small(w, c)


def W(w: Weights, B: Bin) -> Real:
    return sum(w[u] for u in B)


def partition_on(U: set[Item], P: Bins) -> bool:
    return disjoint(P) and set() not in P and union(P) == U


def bp(w: Weights, c: Nat, P: Bins) -> bool:
    return partition_on(set(Item), P) and all(W(w, B) <= c for B in P)


def wrap(B: Bin) -> Bins:
    """⟦B⟧"""
    return {B} if B else set()


def solution(P1: Bins, P2: Bins, B1: Bin, B2: Bin, V: set[Item]) -> Bins:
    return P1 | wrap(B1) | P2 | wrap(B2) | {{v} for v in V}


def overflows(w: Weights, c: Nat, f: dict[Bin, Item], P: Bins, V: set[Item]) -> bool:
    """The body of bij_exists: f maps P one to one onto V, each bin to an item that overflows it."""
    return (
        set(f) == P
        and set(f.values()) == V
        and all(A == B or f[A] != f[B] for A in f for B in f)
        and all(c < W(w, B) + w[u] for B, u in f.items())
    )


def near_optimal(w: Weights, c: Nat, P: Bins) -> bool:
    rivals = (len(Q) for Q in partitions(Item) if all(W(w, B) <= c for B in Q))
    return minimizes(len(P), among=rivals, within=3 / 2)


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
