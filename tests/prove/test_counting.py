"""The steps that a paper calls obvious need no hint, and their false twins stay open."""

from pathlib import Path

import pytest

from approxcheck.language.declarations.loader import load_spec
from tests.support.proofs import gaps, proves
from tests.support.specs import holds

SPECS = Path(__file__).parent / "specs"
LEMMAS = load_spec(SPECS / "counting.py").claims
ALGORITHMS = load_spec(SPECS / "algorithms.py").claims
OUT_OF_REACH = {"largest_set_first"}

FAMILY, SETS = "F: set[set[V]], A: set[V]", "A: set[V], B: set[V], w: dict[V, Real]"
# For each procedure, parameters and a claim that holds up to V=2 and xs=2, and is false later.
FALSE_LATER = {
    "cones": (SETS, "len(A - B) * len(B - A) <= 1 and len(A | B) <= len(A & B) + 2"),
    "named points": (SETS + ", u: V", "len(A - {u}) <= 1"),
    "cases": (SETS, "not (A - B and B - A) or not A & B"),
    "few terms": (SETS, "any(w[u] > 1 for u in A) or sum(w[u] for u in A) <= 2"),
    "differences": (SETS, "any(w[u] != 1 for u in A) or sum(w[u] for u in A) <= sum(w[u] for u in A & B) + 2"),
    "added bounds": ("xs: list[Real], m: Real", "m < 0 or any(x > m for x in xs) or sum(xs) <= 2 * m"),
    "charging": (FAMILY, "not all(e & A for e in F) or len(F) <= 2 * len(A)"),
    "charging both sides": (FAMILY + ", G: set[set[V]]", "not (all(any(e & g for g in G) for e in F) and disjoint(F) and disjoint(G)) or len(F) <= 2 * len(G)"),
    "a family inside another": (FAMILY + ", G: set[set[V]]", "not (G <= F and all(len(e) <= 3 for e in F) and A in G) or len(A) <= 2"),
    "swapped sums": (FAMILY, "sum(len(e) for e in F) <= 2 * len(union(F))"),
    "reindexing": ("xs: list[Real]", "sum(sorted(xs)[:2]) == sum(xs)"),
    "a range for a set": ("c: dict[V, Nat]", "any(c[v] > 2 for v in V) or len(set(c.values())) <= 2"),
    "equal sets": ("f: dict[set[V], Real], A: set[V], B: set[V]", "not (B <= A and len(B) > 1) or f[A & B] == f[A]"),
    "instances": (FAMILY, "any(len(e) != 2 for e in F) or disjoint(F)"),
}  # fmt: skip


@pytest.mark.parametrize("name", LEMMAS)
@pytest.mark.slow
def test_a_lemma_needs_no_hint(name):
    assert not any(gaps(LEMMAS[name]).values())


@pytest.mark.slow
@pytest.mark.parametrize("name", [each for each in ALGORITHMS if each not in OUT_OF_REACH])
def test_an_algorithm_needs_only_its_invariants(name):
    assert not any(gaps(ALGORITHMS[name]).values())


@pytest.mark.slow
@pytest.mark.parametrize("name", FALSE_LATER)
def test_a_claim_that_is_false_only_later_is_not_proved(name):
    parameters, goal = FALSE_LATER[name]

    def claim(size):
        bounds = f"V={size}, xs={size}" if "xs:" in parameters else f"V={size}"
        return f"@lemma({bounds})\ndef claim({parameters}):\n    ensures({goal})\n"

    assert holds(claim(2)) and not holds(claim(3))
    assert not proves(claim(2))
