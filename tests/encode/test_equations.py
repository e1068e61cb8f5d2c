"""Variables that an assumption equates become one, and no run is lost by it."""

import pytest

from tests.support.specs import algorithm, holds, lemma

NUMBERS = "a: Real, b: Real, c: Real, i: int, j: int, p: bool"


@pytest.mark.parametrize(
    ("given", "true", "false"),
    [
        ("a == b", "a - b == 0", "a == 0"),
        ("2 * a == 3 * b + 1", "b != 1 or a == 2", "b != 1"),
        ("a == b and b == c", "a == c", "c != 5"),
        ("a == c and b == c", "a == b", "a != 5"),
        ("a == 1 / 2 and a == b", "b == 1 / 2", "b != 1 / 2"),
        ("a == i", "a != 1 / 2", "a != 3"),
        ("i == 2 * j", "i != 3", "j != 3"),
        ("2 * i == j", "j != 3", "i != 3"),
        ("i == j and 0 <= j <= 2", "i < 3", "i < 2"),
        ("p or a == b", "p or a <= b", "a <= b"),
        ("a <= b", "a < b + 1", "a == b"),
        ("a <= b and a >= b - 1", "b < a + 2", "a == b"),
    ],
)
def test_an_equation_holds_and_leaves_the_rest_free(given, true, false):
    assert holds(lemma(NUMBERS, f"requires({given})", true, V=0))
    assert not holds(lemma(NUMBERS, f"requires({given})", false, V=0))


def test_a_variable_keeps_its_bounds():
    assert holds(lemma("a: int, b: Nat", "requires(a == b)", "requires(b <= 3)", "2**b < 9", V=0))


def test_an_invariant_equates_only_on_its_own_branch():
    code = "x = 0; if a == b:;     while x < 1:;         invariant(a == b);         x += 1"
    assert not holds(algorithm("a: Real, b: Real", code, "a == b", V=0))
    assert holds(algorithm("a: Real, b: Real", code, "x == 0 or a == b", V=0))
