"""Sharing out goods that cannot be split. `worth[i, g]` is what agent i thinks of the good g."""

from approxcheck import Real, Sort, algorithm, choose, ensures, requires


class Agent(Sort): ...


class Good(Sort): ...


Worth = dict[tuple[Agent, Good], Real]
Shares = dict[Agent, set[Good]]


def prefers(worth: Worth, i: Agent, other: set[Good], own: set[Good]) -> bool:
    return sum(worth[i, g] for g in other) > sum(worth[i, g] for g in own)


def enviers(worth: Worth, A: Shares, j: Agent) -> set[Agent]:
    return {i for i in Agent if prefers(worth, i, A[j], A[i])}


def traded(worth: Worth, A: Shares) -> Shares:
    """Everyone is envied, so following the envy backwards ends in a cycle. It trades shares."""
    envier = {j: choose(enviers(worth, A, j)) for j in Agent}
    j = choose(Agent)
    for _ in range(len(Agent)):
        j = envier[j]
    after = A.copy()
    for _ in range(len(Agent)):
        after[envier[j]], j = A[j], envier[j]
    return after


def shared_out(worth: Worth) -> Shares:
    A = {i: set() for i in Agent}
    for g in Good:
        while all(enviers(worth, A, j) for j in Agent):
            A = traded(worth, A)
        j = choose({j for j in Agent if not enviers(worth, A, j)})
        A[j] = A[j] | {g}
    return A


def but_for_a_good(worth: Worth, A: Shares, i: Agent, j: Agent) -> set[bool]:
    """For each good of j's, whether i's envy ends without it."""
    return {not prefers(worth, i, A[j] - {g}, A[i]) for g in A[j]}


@algorithm(Agent=3, Good=3)
def envy_cycles(worth: Worth) -> Shares:
    """Give each good to someone unenvied (Lipton, Markakis, Mossel and Saberi 2004). It is EF1."""
    requires(Agent and all(x >= 0 for x in worth.values()))
    A = shared_out(worth)
    ensures(
        all(any(but_for_a_good(worth, A, i, j)) for j in Agent for i in enviers(worth, A, j)), "EF1"
    )
    return A


envy_cycles_overstated = envy_cycles.replacing("any(", "all(").replacing(
    "EF1", "EFX", expect="failed", Agent=2
)
"""Taking away some good ends the envy, but not just any: it is not EFX."""
