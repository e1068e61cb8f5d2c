"""The exact simplex method and HiGHS agree, and nothing counts without a certificate."""

import random
from fractions import Fraction

from approxcheck.replay.linear_programs import highs, simplex


def vector(chance, size):
    return {j: Fraction(x) for j in range(size) if (x := chance.randint(-2, 2))}


def test_both_solvers_find_the_same_optimum_or_none():
    solved = 0
    for chance in map(random.Random, range(150)):
        size = chance.randint(1, 4)
        rows = [
            (vector(chance, size), Fraction(chance.randint(-1, 4)))
            for _ in range(chance.randint(1, 9))
        ]
        cost = vector(chance, size)
        own, theirs = simplex.minimize(rows, cost, size), highs.minimize(rows, cost, size)
        assert (own is None) == (theirs is None)
        if own:
            assert simplex.certifies(rows, cost, own.duals, theirs[0])
            assert simplex.certifies(rows, cost, theirs[1], own.point)
            solved += 1
    assert 30 < solved < 120


def test_highs_is_exact_where_weights_differ_below_its_tolerance():
    size, one = 40, Fraction(1)
    for chance in map(random.Random, range(10)):
        tenths = [Fraction(repr(chance.randint(1, 9) * 0.1)) for _ in range(3 * size)]
        rows = [({j: one}, Fraction(0)) for j in range(size)]
        for i, limit in enumerate(tenths[size:]):
            rows.append((dict.fromkeys([i % size, *chance.sample(range(size), 3)], -one), limit))
        cost = {j: -tenths[j] for j in range(size)}
        point, duals = highs.minimize(rows, cost, size)
        assert simplex.certifies(rows, cost, duals, point)


def test_a_certificate_needs_each_of_its_parts():
    one = Fraction(1)
    rows = [({0: one}, -one), ({0: -one}, 3 * one)]  # 1 <= x <= 3
    assert simplex.certifies(rows, {0: one}, {0: one}, {0: one})
    assert not simplex.certifies(rows, {0: one}, {0: one}, {0: 2 * one})
    assert not simplex.certifies(rows, {0: one}, {0: 2 * one}, {0: 2 * one})
    assert not simplex.certifies(rows, {0: one}, {1: -one}, {0: 3 * one})
    assert not simplex.certifies(rows, {0: one}, {0: 2 * one, 1: one}, {0: -one})
