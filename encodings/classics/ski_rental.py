"""Rent skis at 1 a day, or buy them, without knowing for how many days there will be snow."""

import random

from approxcheck import Nat, Size, algorithm, ensures, expected, minimizes, requires


def paid(price: int, days: int) -> int:
    """Each later day is the one to buy on with a chance that is larger by price / (price - 1)."""
    odds = [(1 - 1 / price) ** (price - 1 - day) for day in range(price)]
    rented = 0
    while random.random() >= odds[rented] / sum(odds[rented:]):
        rented += 1
    return days if days <= rented else rented + price


@algorithm(price=5)
def randomized(price: Size, days: Nat) -> int:
    """Buy on a random day (Karlin, Manasse, McGeoch and Owicki 1994). It tends to 1 / (1 - 1/e)."""
    requires(price >= 1)
    cost = paid(price, days)
    ratio = 1 / (1 - (1 - 1 / price) ** price)
    ensures(minimizes(expected(cost), among=[days, price], within=ratio), "ratio")
    return cost


randomized_overstated = randomized.replacing("within=ratio", "within=1.45", expect="failed")
"""The ratio is met exactly on every input, and passes 1.45 at a price of 4."""
