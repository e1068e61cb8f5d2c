"""Section 7: weighted set cover. The subsets count from 0."""

from typing import TYPE_CHECKING

from approxcheck import (
    Ghost,
    Real,
    Sort,
    algorithm,
    decreases,
    ensures,
    hint,
    invariant,
    minimizes,
    requires,
    subsets,
    union,
)

if TYPE_CHECKING:
    from set_cover_lemmas import harmonic_step, lemma_7_2, paid_in_full


class Element(Sort): ...


Sets = list[set[Element]]
Prices = dict[Element, Real]


def sc(S: Sets, C: set[int], U: set[Element]) -> bool:
    return C <= set(range(len(S))) and union(S[i] for i in C) == U


def W(w: list[Real], C: set[int]) -> Real:
    return sum(w[i] for i in C)


def H(n: int) -> Real:
    return sum(1 / j for j in range(1, n + 1))


def cost(S: Sets, w: list[Real], R: set[Element], i: int) -> Real:
    return w[i] / len(S[i] & R) if S[i] & R else 0  # Isabelle divides by 0 to get 0.


def min_arg(S: Sets, w: list[Real], R: set[Element]) -> int:
    """The first cheapest subset that meets R, or the last subset if none does."""
    useful = (i for i in range(len(S)) if S[i] & R)
    return min(useful, key=lambda i: cost(S, w, R, i), default=len(S) - 1)


def harmonic_prices(S: Sets, w: list[Real], R: set[Element], c: Prices) -> bool:
    return all(
        sum(c[s] for s in S[k] & (union(S) - R))
        <= sum(1 / j for j in range(len(S[k] & R) + 1, len(S[k]) + 1)) * w[k]
        for k in range(len(S))
    )


def near_optimal(S: Sets, w: list[Real], C: set[int]) -> bool:
    rivals = (W(w, D) for D in subsets(range(len(S))) if sc(S, D, union(S)))
    return minimizes(W(w, C), among=rivals, within=H(max((len(s) for s in S), default=0)))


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
