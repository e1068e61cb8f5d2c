"""Stored draws of `random.random()` fall in each order equally often."""

import pytest

from approxcheck.core.source import SpecError
from tests.support.specs import algorithm, definition, holds

DRAWN = "r = [random.random() for _ in range(3)]"


def spec(code, goal):
    return "import random\n" + algorithm("", code, goal)


@pytest.mark.parametrize(
    ("code", "event", "chance"),
    [
        (DRAWN, "r[0] < r[1]", "1 / 2"),
        (DRAWN, "r[0] < r[1] and r[0] < r[2]", "1 / 3"),
        (DRAWN, "r[0] < r[1] < r[2]", "1 / 6"),
        (DRAWN, "r[0] == r[1] or r[2] != r[2]", "0"),
        (f"{DRAWN}; top = min(range(3), key=lambda i: -r[i])", "r[top] >= r[0]", "1"),
        ("r = [random.random()] * 2", "r[0] < r[1]", "0"),
        (f"{DRAWN}; c = random.random() if r[0] < r[1] else r[1]", "c < r[0]", "2 / 3"),
    ],
)
def test_the_chance_of_an_order(code, event, chance):
    assert holds(spec(code, f"expected({event}) == {chance}"))
    assert not holds(spec(code, f"expected({event}) != {chance}"))


@pytest.mark.parametrize(
    ("code", "goal"),
    [
        (DRAWN, "expected(r[0]) == 0"),
        (DRAWN, "expected(r[0] < 1 / 2) == 1"),
        (DRAWN, "r[0] + r[1] > 0"),
        (DRAWN, "-r[0] < r[1]"),
        ("a = random.random(); c = choose([0, 1]); b = random.random()", "expected(c) > 0"),
        (f"{DRAWN}; for i in range(2):;     invariant(True)", "True"),
    ],
)
def test_what_needs_more_than_their_order_is_refused(code, goal):
    with pytest.raises(SpecError):
        definition(spec(code, goal))
