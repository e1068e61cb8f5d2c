"""The definitions of section 7."""

from approxcheck import Real, Sort, minimizes, subsets, union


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
