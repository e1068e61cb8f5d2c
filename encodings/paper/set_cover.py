"""Section 7: weighted set cover. The subsets count from 0."""

from typing import TYPE_CHECKING

from set_cover_definitions import (
    Element,
    Prices,
    Sets,
    W,
    cost,
    harmonic_prices,
    min_arg,
    near_optimal,
    sc,
)

from approxcheck import Ghost, Real, algorithm, decreases, ensures, hint, invariant, requires, union

if TYPE_CHECKING:
    from set_cover_lemmas import harmonic_step, lemma_7_2, paid_in_full


@algorithm(Element=5, S=5)
def greedy(S: Sets, w: list[Real]) -> set[int]:
    """Cover U within a factor of H(d*), where d* is the size of the largest subset."""
    requires(len(w) == len(S) and all(weight >= 0 for weight in w))
    U = union(S)
    R = U.copy()
    C: set[int] = set()
    c: Ghost[Prices] = dict.fromkeys(Element, 0)
    while R:
        invariant(sc(S, C, U - R), "cover")
        invariant(R <= U, "remaining")
        invariant(all(0 <= c[s] for s in Element), "nonnegative")
        invariant(W(w, C) == sum(c[s] for s in U - R), "paid")
        invariant(harmonic_prices(S, w, R, c), "harmonic")
        decreases(len(R))
        i = min_arg(S, w, R)
        hint(S[i] & R and i not in C)
        hint(paid_in_full(S, w, R, c, i) and harmonic_step(S, w, R, c, i))
        c = {s: cost(S, w, R, i) if s in S[i] & R else c[s] for s in Element}
        R -= S[i]
        C |= {i}
    hint(lemma_7_2(S, w, C, c))
    ensures(sc(S, C, U), "cover")
    ensures(near_optimal(S, w, C), "ratio")
    return C


@algorithm(Element=6, S=5)
def correctness(S: Sets, w: list[Real]) -> set[int]:
    """That the result is a cover needs no prices."""
    requires(len(w) == len(S) and all(weight >= 0 for weight in w))
    U = union(S)
    R = U.copy()
    C: set[int] = set()
    while R:
        invariant(sc(S, C, U - R), "cover")
        invariant(R <= U, "remaining")
        decreases(len(R))
        i = min_arg(S, w, R)
        R -= S[i]
        C |= {i}
    ensures(sc(S, C, U), "cover")
    return C
