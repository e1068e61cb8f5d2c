"""The lemmas of section 7."""

from set_cover import Element, Prices, Sets, W, cost, harmonic_prices, min_arg, near_optimal, sc

from approxcheck import Real, ensures, lemma, requires, union


def printed_min_arg(S: Sets, w: list[Real], R: set[Element]) -> int:
    """The paper's recursion, as a loop."""
    j = 0
    for x in range(len(S)):
        if not S[j] & R or (S[x] & R and cost(S, w, R, x) < cost(S, w, R, j)):
            j = x
    return j


@lemma(Element=4, S=4)
def lemma_7_1(S: Sets, w: list[Real], R: set[Element]) -> None:
    """`min_arg` finds a cheapest subset among those that meet R."""
    requires(len(w) == len(S) > 0 and all(weight >= 0 for weight in w))
    i = printed_min_arg(S, w, R)
    indices = range(len(S))
    ensures(i in indices, "in range")
    ensures(S[i] & R or all(not S[k] & R for k in indices), "useful")
    ensures(all(cost(S, w, R, i) <= cost(S, w, R, k) for k in indices if S[k] & R), "cheapest")
    ensures(i == min_arg(S, w, R), "the one that the algorithm uses")


@lemma(Element=5, S=5)
def lemma_7_2(S: Sets, w: list[Real], C: set[int], c: Prices) -> None:
    """At the end, the invariant gives the factor H(d*). c is its witness."""
    requires(len(w) == len(S) and all(weight >= 0 for weight in w))
    U = union(S)
    requires(sc(S, C, U))
    requires(W(w, C) == sum(c[s] for s in U))
    requires(all(0 <= c[s] for s in Element) and harmonic_prices(S, w, set(), c))
    ensures(near_optimal(S, w, C), "ratio")
