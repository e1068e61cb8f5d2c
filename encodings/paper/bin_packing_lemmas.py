"""The lemmas of section 8. A parameter f is the witness of bij_exists."""

from collections.abc import Mapping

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

from approxcheck import Nat, disjoint, ensures, hint, lemma, partitions, requires, subsets, union

Items = set[Item]
Function = dict[Bin, Item]


def inv_1(w: Weights, c: Nat, P1: Bins, P2: Bins, B1: Bin, B2: Bin, V: Items) -> bool:
    return (
        bp(w, c, solution(P1, P2, B1, B2, V))
        and union(P1 | wrap(B1) | P2 | wrap(B2)) == set(Item) - V
        and B1 not in P1 | P2 | wrap(B2)
        and B2 not in P1 | wrap(B1) | P2
        and not (P1 | wrap(B1)) & (P2 | wrap(B2))
    )


def extended(f: Function, u: Item) -> Function:
    """The lemmas take a function of all bins, as in Isabelle."""
    return {B: f.get(B, u) for B in subsets(Item)}


def bij(w: Weights, c: Nat, f: Function, P: Bins, V: Items) -> bool:
    return overflows(w, c, {B: f[B] for B in P}, P, V)


@lemma(Item=5)
def three_cases(
    w: Weights, c: Nat, P1: Bins, P2: Bins, B1: Bin, B2: Bin, V: Items, u: Item
) -> None:
    """inv₁ is preserved whether u goes into B₁, into B₂ or into a new bin."""
    requires(is_instance(w, c))
    requires(inv_1(w, c, P1, P2, B1, B2, V) and u in V)
    Q1, Q2, rest = P1 | wrap(B1), P2 | wrap(B2), V - {u}
    ensures(W(w, B1) + w[u] > c or inv_1(w, c, P1, P2, B1 | {u}, B2, rest), "case 1")
    ensures(W(w, B2) + w[u] > c or inv_1(w, c, Q1, P2, set(), B2 | {u}, rest), "case 2")
    ensures(inv_1(w, c, Q1, Q2, set(), {u}, rest), "case 3")


@lemma(Item=3)
def two_or_more(w: Weights, c: Nat, P2: Bins, B2: Bin, u: Item) -> None:
    """A bin of small items that a small item overflows holds two, so P₂ has two for each bin."""
    requires(is_instance(w, c) and B2 | {u} <= small(w, c) and W(w, B2) + w[u] > c)
    requires(not union(P2) & B2 and 2 * len(P2) <= len(union(P2)))
    ensures(2 * len(P2 | wrap(B2)) <= len(union(P2 | wrap(B2))))


@lemma(Item=6)
def lemma_8_1(w: Weights, c: Nat, P: Bins) -> None:
    """Each large item needs a bin."""
    requires(is_instance(w, c) and bp(w, c, P))
    hint(all(w[u] + w[v] == W(w, {u, v}) <= W(w, B) for B in P for u in B for v in B - {u}))
    ensures(len(large(w, c)) <= len(P))


@lemma(Item=5)
def lemma_8_2(w: Weights, c: Nat, P: Bins, P1: Bins, P2: Bins, B1: Bin, B2: Bin, V: Items) -> None:
    """So do the bins that hold one, and the large items that are left."""
    requires(is_instance(w, c) and bp(w, c, P) and inv_1(w, c, P1, P2, B1, B2, V))
    L = large(w, c)
    requires(all(B & L for B in P1 | wrap(B1)))
    hint(len(P1 | wrap(B1) | {{v} for v in V & L}) <= len(L))
    hint(lemma_8_1(w, c, P))
    ensures(len(P1 | wrap(B1) | {{v} for v in V & L}) <= len(P))


@lemma(Item=6)
def lemma_8_3(w: Weights, c: Nat, P: Bins) -> None:
    """The bins hold the total weight."""
    requires(is_instance(w, c) and bp(w, c, P))
    ensures(sum(w[u] for u in Item) <= c * len(P))


@lemma(Item=5)
def lemma_8_4(
    w: Weights, c: Nat, P: Bins, P1: Bins, P2: Bins, B1: Bin, B2: Bin, V: Items, f: Function
) -> None:
    """Every packing has more bins than P₁."""
    requires(is_instance(w, c) and bp(w, c, P) and inv_1(w, c, P1, P2, B1, B2, V))
    requires(bij(w, c, f, P1, union(P2 | wrap(B2))))
    V2 = union(P2 | wrap(B2))
    hint(overflowing(w, c, f, P1, V2) and lemma_8_3(w, c, P))
    hint(W(w, union(P1)) + W(w, V2) <= sum(w[u] for u in Item))
    ensures(len(P1) + 1 <= len(P))


@lemma(Item=3)
def overflowing(w: Weights, c: Nat, f: Function, P: Bins, V: Items) -> None:
    """With the items that overflow them, the bins would all be too full."""
    requires(P and disjoint(P) and bij(w, c, f, P, V))
    hint(sum(W(w, B) + w[f[B]] - c for B in P) > 0)
    ensures(c * len(P) < W(w, union(P)) + W(w, V))


@lemma(Item=5)
def bound_on_p2(
    w: Weights, c: Nat, P1: Bins, P2: Bins, B1: Bin, B2: Bin, V: Items, f: Function
) -> None:
    """The second partial solution is about half as large as the first."""
    requires(is_instance(w, c) and inv_1(w, c, P1, P2, B1, B2, V))
    requires(2 * len(P2) <= len(union(P2)) and bij(w, c, f, P1, union(P2 | wrap(B2))))
    hint(len(P1) == len({f[B] for B in P1}) == len(union(P2 | wrap(B2))))
    ensures(2 * len(P2 | wrap(B2)) <= len(P1) + 1)


@lemma(Item=5)
def lemma_8_5(
    w: Weights, c: Nat, P1: Bins, P2: Bins, B1: Bin, B2: Bin, V: Items, f: Function
) -> None:
    """Once no small item is left, inv₂ gives the factor 3/2."""
    requires(is_instance(w, c))
    S, L = small(w, c), large(w, c)
    requires(not V & S and inv_1(w, c, P1, P2, B1, B2, V))
    requires(not V & L or all(B & L for B in P1 | wrap(B1)))
    requires(bij(w, c, f, P1, union(P2 | wrap(B2))) and 2 * len(P2) <= len(union(P2)))
    first = P1 | wrap(B1) | {{v} for v in V & L}
    hint(len(solution(P1, P2, B1, B2, V)) <= len(first) + len(P2 | wrap(B2)))
    hint(bound_on_p2(w, c, P1, P2, B1, B2, V, f))
    hint(all(lemma_8_2(w, c, P, P1, P2, B1, B2, V) for P in partitions(Item)))
    hint(all(lemma_8_4(w, c, P, P1, P2, B1, B2, V, f) for P in partitions(Item)))
    ensures(near_optimal(w, c, solution(P1, P2, B1, B2, V)), "ratio")


@lemma(Item=2)
def at_the_end(
    w: Weights, c: Nat, P1: Bins, P2: Bins, B1: Bin, B2: Bin, V: Items, f: Mapping[Bin, Item]
) -> None:
    """Lemma 8.5 for the algorithm's f, which has only the bins of P₁."""
    requires(is_instance(w, c))
    requires(not V & small(w, c) and inv_1(w, c, P1, P2, B1, B2, V))
    requires(not V & large(w, c) or all(B & large(w, c) for B in P1 | wrap(B1)))
    requires(overflows(w, c, f, P1, union(P2 | wrap(B2))) and 2 * len(P2) <= len(union(P2)))
    hint(all(bij(w, c, extended(f, u), P1, union(P2 | wrap(B2))) for u in Item))
    hint(all(lemma_8_5(w, c, P1, P2, B1, B2, V, extended(f, u)) for u in Item))
    ensures(near_optimal(w, c, solution(P1, P2, B1, B2, V)), "ratio")
