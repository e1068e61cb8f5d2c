"""A random function must mean the same when it is traced as when the language reads it."""

import random

import pytest

from approxcheck import load
from tests.support.command import spec_file

NUMBERS = ["({} + {})", "({} - 2 * {})", "max({}, {})", "abs({} - {})", "({} / 4 + {} // 3)"]
TESTS = ["{} < {}", "{} >= {}", "{} == {}", "{} != {} + 700"]


def random_number(chance, depth):
    if not depth:
        return chance.choice(["x", "y", "n", "len(A)", "1", "1000"])
    a, b, c, d = (random_number(chance, chance.randrange(depth)) for _ in range(4))
    branch = f"({a} if {chance.choice(TESTS).format(c, d)} else {b})"
    return chance.choice([branch, chance.choice(NUMBERS).format(a, b)])


def spec_for(chance, slip=""):
    signature, value = "x: Real, y: Real, n: int, A: set[V]", random_number(chance, 3)
    return f"""
        def read({signature}) -> Real:
            return {value}

        @external
        def traced({signature}) -> Real:
            return {value}{slip}

        @algorithm(V=1)
        def c({signature}):
            ensures(traced(x, y, n, A) == read(x, y, n, A))
    """


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("slip", "verdict"), [("", "verified"), (" + (x - y == 777)", "failed")])
def test_tracing_agrees_with_the_encoder(seed, slip, verdict, tmp_path):
    spec = spec_file(tmp_path, spec_for(random.Random(seed), slip))
    assert load(spec, allow_external=True)["c"].verify(timeout=60).verdict == verdict
