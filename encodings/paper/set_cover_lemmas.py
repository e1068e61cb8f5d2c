"""The lemmas of section 7."""

from set_cover_definitions import (
    Element,
    H,
    Prices,
    Sets,
    W,
    cost,
    harmonic_prices,
    min_arg,
    near_optimal,
    sc,
)

from approxcheck import Real, Size, ensures, hint, invariant, lemma, requires, subsets, union


def printed_min_arg(S: Sets, w: list[Real], R: set[Element]) -> int:
    """The paper's recursion, as a loop."""
    j = 0
    for x in range(len(S)):
        invariant(j in range(len(S)) and j <= x, "in range")
        invariant(x == 0 or j == min_arg(S[:x], w, R), "cheapest so far")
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
    d = max((len(s) for s in S), default=0)
    hint(all(sum(c[s] for s in S[k]) <= H(d) * w[k] for k in range(len(S))))
    hint(
        all(
            sum(c[s] for s in U) <= sum(sum(c[s] for s in S[k]) for k in D) <= H(d) * W(w, D)
            for D in subsets(range(len(S)))
            if sc(S, D, U)
        )
    )
    ensures(near_optimal(S, w, C), "ratio")


def between(a: int, b: int) -> Real:
    """H(b) - H(a)"""
    return sum(1 / j for j in range(a + 1, b + 1))


@lemma(a=4, b=4, n=4)
def harmonic_terms(a: Size, b: Size, n: Size, weight: Real, price: Real) -> None:
    """If b of a subset's n elements were left and now a are, the others have paid little enough."""
    requires(a <= b <= n and weight >= 0 and (b == 0 or price <= weight / b))
    hint(between(a, b) * weight >= sum(price for _ in range(a + 1, b + 1)) == price * (b - a))
    ensures(between(b, n) * weight + price * (b - a) <= between(a, n) * weight)


def priced(S: Sets, w: list[Real], R: set[Element], c: Prices, i: int) -> Prices:
    return {s: cost(S, w, R, i) if s in S[i] & R else c[s] for s in Element}


@lemma(Element=2, S=2)
def paid_in_full(S: Sets, w: list[Real], R: set[Element], c: Prices, i: int) -> None:
    """The newly covered elements share the subset's weight."""
    requires(len(w) == len(S) and i in range(len(S)) and S[i] & R)
    U, c2 = union(S), priced(S, w, R, c, i)
    ensures(sum(c2[s] for s in U - (R - S[i])) == sum(c[s] for s in U - R) + w[i])


@lemma(Element=2, S=2)
def harmonic_step(S: Sets, w: list[Real], R: set[Element], c: Prices, i: int) -> None:
    """Taking a cheapest subset keeps the prices harmonic."""
    requires(len(w) == len(S) and all(weight >= 0 for weight in w))
    indices, U = range(len(S)), union(S)
    requires(i in indices and R <= U and harmonic_prices(S, w, R, c))
    requires(all(cost(S, w, R, i) <= cost(S, w, R, k) for k in indices if S[k] & R))
    price, c2, R2 = cost(S, w, R, i), priced(S, w, R, c, i), R - S[i]
    hint(
        all(
            sum(c2[s] for s in S[k] & (U - R2))
            == sum(c[s] for s in S[k] & (U - R)) + price * (len(S[k] & R) - len(S[k] & R2))
            for k in indices
        )
    )
    hint(
        all(harmonic_terms(len(S[k] & R2), len(S[k] & R), len(S[k]), w[k], price) for k in indices)
    )
    ensures(harmonic_prices(S, w, R2, c2))
