"""The most valuable k items, where each adds less to a larger set."""

from collections.abc import Callable

from approxcheck import Real, Size, Sort, algorithm, ensures, maximizes, requires, subsets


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
