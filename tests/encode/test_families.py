"""A family gets a smaller representation only where its invariants allow nothing else."""

import pytest

from approxcheck.verification.jobs import instance_of
from approxcheck.verification.protocol import Problem
from approxcheck.verification.settings import Settings
from tests.support.specs import definition, holds, lemma

SPEC = """
def apart(F: set[set[V]]) -> bool:
    return all(e == f or not e & f for e in F for f in F)

@algorithm(V=4)
def claim(A: set[V], go: bool):
    M: set[set[V]] = set()
    N: set[set[V]] = set()
    while go:
        invariant({})
        M, N, go = M, N, False
    ensures({})
"""


def candidates(invariant):
    claim = definition(SPEC.format(invariant, True))
    (head,) = instance_of(Problem(claim, (), Settings()), {"V": 4}).encoding.heads
    return len(head.state["M"].guards)


@pytest.mark.parametrize(
    "invariant", ["disjoint(M)", "apart(M)", "apart(M | N) and A == A", "disjoint(M) or apart(M)"]
)
def test_a_disjoint_family_takes_blocks_and_loses_no_state(invariant):
    assert candidates(invariant) == 5
    for false in (
        "set() not in M",
        "len(M) < 5",
        "not any(len(m) == 4 for m in M)",
        "{len(m) for m in M} != {1, 3}",
    ):
        assert not holds(SPEC.format(invariant, false))


@pytest.mark.parametrize(
    "invariant",
    [
        "disjoint(M) or not go",
        "disjoint(M - N)",
        "disjoint(M & N)",
        "all(e == f or not e & f for e in M for f in M if e in N)",
        "all(e == f or not e & f or len(e) + len(f) == 7 for e in M for f in M)",
        "not M or any(all(e == f or not e & f for e in M) for f in M)",
        "all(m == A or len(m) == 3 for m in M)",
        "all(any(m == n for n in M) for m in M)",
        "all(m == m & A for m in M)",
    ],
)
def test_a_family_that_can_overlap_keeps_every_candidate(invariant):
    assert candidates(invariant) == 16
    assert not holds(SPEC.format(invariant, "disjoint(M)"))


def test_a_family_from_a_short_list_takes_a_flag_for_each_entry():
    invariant = "all(any(m == A | {v} for v in V) for m in M)"
    assert candidates(invariant) == 4
    assert holds(SPEC.format(invariant, "len(M) <= len(V) - len(A) + 1"))
    assert not holds(SPEC.format(invariant, "len(M) <= len(V) - len(A) or len(A) != 2"))


def test_a_disjoint_input_takes_blocks_and_loses_no_value():
    text = lemma(
        "M: set[set[V]]",
        "requires(all(e == f or not e & f for e in M for f in M))",
        "len(M) < 5",
        V=4,
    )
    inputs = instance_of(Problem(definition(text), (), Settings()), {"V": 4}).encoding.inputs
    assert len(inputs["M"].guards) == 5
    assert not holds(text)


def test_an_error_that_only_an_overlapping_input_raises_is_found():
    risky = "requires(disjoint(M) or len(V) < 3 or 1 / 0 > 0)"
    assert not holds(lemma("M: set[set[V]]", risky, "requires(disjoint(M))", "True"))
    coupled = (
        "requires(disjoint(M) == (x != 0 or len(V) < 3))",
        "requires(len(V) < 3 or 1 / x != 7)",
    )
    assert not holds(lemma("M: set[set[V]], x: int", *coupled, "requires(disjoint(M))", "True"))
