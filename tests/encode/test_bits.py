"""Bits of integers, and integers that take a bound."""

import pytest

from tests.support.proofs import proves
from tests.support.specs import holds, lemma, verify


@pytest.mark.parametrize(
    ("true", "false"),
    [
        ("(a & b) + (a | b) == a + b", "(a & b) + (a ^ b) == a + b"),
        ("-a & a in (0, 1, 2, 4)", "-a & a in (0, 1, 2)"),
        ("(a - 3) ^ (b - 3) == ~(a - 3) ^ ~(b - 3)", "(a - 3) ^ (b - 3) >= 0"),
        ("a << b >> b == a", "a >> b << b == a"),
        ("a.bit_count() <= a.bit_length() <= 3", "(-a).bit_length() <= 2"),
        ("len(range(2**a)) == 1 << a", "len(range(2**a)) < 16"),
        ("k >> 1 == k // 2 and ~k == -k - 1", "k >> 1 == int(k / 2)"),
    ],
)
def test_a_rule(true, false):
    assert holds(lemma("a: Nat, b: Nat, k: int", true, V=0, a=4, b=3))
    assert not holds(lemma("a: Nat, b: Nat, k: int", false, V=0, a=4, b=3))


@pytest.mark.parametrize("goal", ["(1 << a - 1) >= 0", "len(range(2 ** (a - 1))) >= 0"])
def test_what_raises_in_python_fails(goal):
    assert not holds(lemma("a: Nat", goal, V=0, a=2))


def test_the_bits_of_unlimited_numbers_are_unknown():
    assert verify(lemma("a: int, b: int", "a & b == b & a", V=0)).verdict == "unknown"


def test_a_bounded_integer_starts_at_zero_and_a_note_says_so():
    result = verify(lemma("n: int", "0 <= n <= 5", V=0, n=5))
    assert result.verdict == "verified" and "`n` ranges over 0..5 only" in str(result)
    assert not holds(lemma("n: int", "n < 5", V=0, n=5))


def test_a_proof_assumes_neither_end_of_an_integers_bound():
    assert proves(lemma("n: Nat", "n >= 0", V=0, n=5))
    assert not proves(lemma("n: int", "n >= 0", V=0, n=5), hasty=True)
    assert not proves(lemma("n: int", "n <= 5", V=0, n=5), hasty=True)
