"""The false claims of `hunts.py` as a user of Hypothesis would test them, with exact optima.

Usage: python by_hypothesis.py CLAIM SECONDS
"""

import os
import signal
import sys
import time
from fractions import Fraction
from itertools import permutations

from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st


def fits(sizes, count, capacity):
    """Whether so many bins hold the items, by backtracking."""

    def place(rest, loads):
        if not rest:
            return True
        options = {load: i for i, load in enumerate(loads) if load + rest[0] <= capacity}
        return any(
            place(rest[1:], [*loads[:i], x + rest[0], *loads[i + 1 :]]) for x, i in options.items()
        )

    return sum(sizes) <= count * capacity and place(sorted(sizes, reverse=True), [0] * count)


def has_cover(edges, size):
    if not edges or size <= 0:
        return not edges and size >= 0
    return any(has_cover({e for e in edges if v not in e}, size - 1) for v in next(iter(edges)))


def first_fit_bins(sizes):
    loads = []
    for size in sizes:
        i = next((i for i, load in enumerate(loads) if load + size <= 1), len(loads))
        loads[i : i + 1] = [sum(loads[i : i + 1]) + size]
    return len(loads)


def most_edges_first(data):
    edges = data.draw(st.sets(st.frozensets(st.integers(0, 23), min_size=2, max_size=2)))
    left, taken = edges, 0
    while left:
        v = max(range(24), key=lambda u: sum(u in e for e in left))
        left, taken = {e for e in left if v not in e}, taken + 1
    return not has_cover(edges, (taken - 1) // 2)


def longest_first(data):
    times, m = data.draw(st.lists(st.integers(0, 30), max_size=15)), data.draw(st.integers(1, 7))
    loads = [0] * m
    for job in sorted(times, reverse=True):
        loads[loads.index(min(loads))] += job
    return not fits(times, m, (4 * max(loads) - 1) // 5)


def items(most):
    return st.lists(st.integers(1, 64).map(lambda n: Fraction(n, 64)), max_size=most)


def first_fit(data):
    sizes = data.draw(items(12))
    return not (sizes and fits(sizes, (2 * first_fit_bins(sizes) - 1) // 3, 1))


def first_fit_decreasing(data):
    sizes = sorted(data.draw(items(24)), reverse=True)
    return not (sizes and fits(sizes, first_fit_bins(sizes) - 2, 1))


def any_cycle(data):
    agents, count = range(data.draw(st.integers(1, 4))), data.draw(st.integers(0, 8))
    costs = [
        data.draw(st.lists(st.integers(0, 30), min_size=count, max_size=count)) for _ in agents
    ]
    bundles = [[] for _ in agents]

    def cost(i, k):
        return sum(costs[i][j] for j in bundles[k])

    def content():
        return [i for i in agents if all(cost(i, i) <= cost(i, k) for k in agents)]

    for chore in range(count):
        while not content():
            moves = [
                p
                for p in list(permutations(agents))[1:]
                if all(p[i] == i or cost(i, p[i]) < cost(i, i) for i in agents)
            ]
            bundles = [bundles[k] for k in data.draw(st.sampled_from(moves))]
        bundles[data.draw(st.sampled_from(content()))].append(chore)
    hardest = [max((costs[i][j] for j in bundles[i]), default=0) for i in agents]
    return all(cost(i, i) - hardest[i] <= cost(i, k) for i in agents for k in agents)


def main(name, seconds):
    started, tried = time.perf_counter(), 0

    def stop(outcome):
        print(f"{outcome}, {tried:,} examples", flush=True)
        os._exit(0)

    @seed(0)
    @settings(
        max_examples=10**9,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(st.data())
    def test(data):
        nonlocal tried
        tried += 1
        if not globals()[name](data):
            stop(f"refuted in {time.perf_counter() - started:.1f} s")

    signal.signal(signal.SIGALRM, lambda *_: stop("not refuted"))
    signal.alarm(int(seconds))
    test()


if __name__ == "__main__":
    main(*sys.argv[1:])
