"""The definitions of section 8."""

from approxcheck import Nat, Real, Sort, disjoint, minimizes, partitions, union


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
