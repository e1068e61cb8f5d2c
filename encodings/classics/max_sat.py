"""Maximum satisfiability. A literal is a variable with the value that makes it true."""

import random
from math import e

from approxcheck import Real, Sort, algorithm, ensures, expected, functions, maximizes, requires


class Var(Sort): ...


Formula = list[set[tuple[Var, bool]]]
Assignment = dict[Var, bool]


def satisfied(F: Formula, x: Assignment) -> int:
    return sum(any(x[v] == sign for v, sign in clause) for clause in F)


def rivals(F: Formula):
    return (satisfied(F, x) for x in functions(Var, {False, True}))


def tossed() -> Assignment:
    return {v: random.random() < 1 / 2 for v in Var}


def rounded(F: Formula) -> Assignment:
    """Each variable is true with the probability that an optimum of the relaxation gives it."""
    clauses = range(len(F))
    relaxation = (
        (y, z)
        for y in functions(Var, Real)
        for z in functions(clauses, Real)
        if all(0 <= y[v] <= 1 for v in Var)
        if all(z[j] <= 1 for j in clauses)
        if all(z[j] <= sum(y[v] if sign else 1 - y[v] for v, sign in F[j]) for j in clauses)
    )
    y, _ = max(relaxation, key=lambda pair: sum(pair[1].values()))
    return {v: random.random() < y[v] for v in Var}


@algorithm(Var=3, F=3)
def by_coin(F: Formula) -> Assignment:
    """Toss a coin for each variable (Johnson 1974). The factor is 2."""
    requires(all(F))
    x = tossed()
    ensures(maximizes(expected(satisfied(F, x)), among=rivals(F), within=2), "ratio")
    return x


by_coin_overstated = by_coin.replacing("within=2", "within=1.9", expect="failed", Var=1, F=1)
"""A clause of one literal holds only half the time."""


@algorithm(Var=2, F=2)
def by_rounding(F: Formula) -> Assignment:
    """Round the linear program at random (Goemans and Williamson 1994), within 1 / (1 - 1/e)."""
    x = rounded(F)
    ensures(maximizes(expected(satisfied(F, x)), among=rivals(F), within=1 / (1 - 1 / e)), "ratio")
    return x


by_rounding_overstated = by_rounding.replacing("1 / (1 - 1 / e)", "1.3", expect="failed", F=1)
"""Two literals at 1/2 each are optimal, and satisfy their clause three times in four."""


@algorithm(Var=2, F=2)
def better_of_both(F: Formula) -> Assignment:
    """The coin suits long clauses and the rounding short ones, which gives 4/3 (the same paper)."""
    x = max(tossed(), rounded(F), key=lambda x: satisfied(F, x))
    ensures(maximizes(expected(satisfied(F, x)), among=rivals(F), within=4 / 3), "ratio")
    return x


better_of_both_overstated = better_of_both.replacing("4 / 3", "1.05", expect="failed", F=1)
"""Both can miss the same clause."""
