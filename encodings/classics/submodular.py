"""Maximizing a function of sets, where each item adds less to a larger set."""

from collections.abc import Callable

from approxcheck import (
    Real,
    Size,
    Sort,
    algorithm,
    ensures,
    invariant,
    maximizes,
    requires,
    subsets,
    visited,
)


class Item(Sort): ...


Worth = Callable[[set[Item]], Real]


def gain(f: Worth, S: set[Item], x: Item) -> Real:
    return f(S | {x}) - f(S)


def has_diminishing_returns(f: Worth) -> bool:
    return f(set()) == 0 and all(
        0 <= gain(f, S | {y}, x) <= gain(f, S, x) for S in subsets(Item) for x in Item for y in Item
    )


def greedily(f: Worth, k: int) -> set[Item]:
    S = set()
    for _ in range(k):
        S |= {max(Item, key=lambda x: gain(f, S, x))}
    return S


def near_optimal(f: Worth, k: int, S: set[Item], ratio: Real) -> bool:
    return maximizes(f(S), among=(f(T) for T in subsets(Item) if len(T) <= k), within=ratio)


@algorithm(Item=4, k=2)
def greedy(f: Worth, k: Size) -> set[Item]:
    """Take the largest gain k times (Nemhauser, Wolsey and Fisher 1978)."""
    requires(1 <= k <= len(Item) and has_diminishing_returns(f))
    S = greedily(f, k)
    ensures(near_optimal(f, k, S, 1 / (1 - (1 - 1 / k) ** k)), "ratio")
    return S


greedy_overstated = greedy.replacing("1 / (1 - (1 - 1 / k) ** k)", "1.3", expect="failed", Item=3)
"""The first item can take half of each of the best two, which gives 4/3."""


def is_submodular(f: Worth) -> bool:
    return all(
        gain(f, A, x) >= gain(f, B, x) for B in subsets(Item) for A in subsets(B) for x in Item - B
    )


@algorithm(Item=3)
def double_greedy(f: Worth) -> set[Item]:
    """Grow one set and shrink another until they meet (Buchbinder, Feldman, Naor, Schwartz 2012).

    More items may be worth less. The factor is 3.
    """
    requires(all(f(A) >= 0 for A in subsets(Item)) and is_submodular(f))
    X, Y = set(), set(Item)
    for x in Item:
        invariant(X <= visited() and Y == X | (Item - visited()), "decided")
        invariant(all(f(D) <= f(X) + f(Y) + f((D | X) & Y) for D in subsets(Item)), "paid")
        if gain(f, X, x) >= f(Y - {x}) - f(Y):
            X.add(x)
        else:
            Y.remove(x)
    ensures(maximizes(f(X), among=(f(D) for D in subsets(Item)), within=3), "ratio")
    return X


double_greedy_overstated = double_greedy.replacing("within=3", "within=1.9", expect="failed")
"""A tie at the first item can cost half."""
