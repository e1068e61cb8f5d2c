"""The spec behind the stored record and report. Later releases must open both as they are."""

from approxcheck import Real, Sort, algorithm, choose, decreases, ensures, invariant


class Item(Sort): ...


@algorithm(Item=3)
def count(A: set[Item]) -> int:
    n, R = 0, A
    while R:
        invariant(n + len(R) == len(A), "counted")
        decreases(len(R))
        R -= {choose(R)}
        n += 1
    ensures(n == len(A), "size")
    return n


weak = count.without("counted", expect="failed")


@algorithm(t=2, expect="failed")
def halve(t: list[Real]) -> Real:
    total = 0
    for i, x in enumerate(t):
        invariant(total == sum(t[:i]) / 2, "half")
        total += x / 2
    ensures(total >= 0, "natural")
    return total
