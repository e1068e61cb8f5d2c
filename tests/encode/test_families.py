"""A family gets a smaller representation only where its invariants allow nothing else."""

import pytest

from approxcheck.verification.jobs import instance_of
from approxcheck.verification.protocol import Problem
from approxcheck.verification.settings import Settings
from tests.support.specs import definition, holds, lemma, settings_for, verify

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


def members(text, optimize=True, name="E"):
    problem = Problem(definition(text), (), settings_for(optimize))
    value = instance_of(problem, {"V": 6}).encoding.inputs[name]
    return len(getattr(value, "entries", None) or value.guards)


@pytest.mark.parametrize(
    ("parameters", "given"),
    [
        ("E: set[set[V]]", "all(len(e) == 2 for e in E)"),
        ("E: set[set[V]]", "all(len(e) <= 2 for e in E)"),
        ("E: Mapping[set[V], int]", "all(len(e) == 2 and E[e] > 0 for e in E)"),
        ("E: Mapping[set[V], int]", "is_weighted(E)"),
    ],
)
def test_a_graph_costs_its_pairs_and_loses_none(parameters, given):
    head = "from typing import Mapping\nfrom approxcheck.graphs import is_weighted\n"
    false = head + lemma(parameters, f"requires({given})", "len(E) < 10", V=5)
    assert members(false) <= 1 + 6 + 15 and members(false, optimize=False) == 64
    assert not holds(false)
    assert holds(head + lemma(parameters, f"requires({given})", "len(E) <= 18 * 19", V=17))


@pytest.mark.parametrize(
    "given",
    [
        "all(len(e) == 2 or len(e) == 5 for e in E)",
        "all(len(e) == 2 for e in E) or len(E) == 1",
        "all(len(e) == 2 for e in E if len(e) < 5)",
    ],
)
def test_a_large_member_that_is_allowed_is_kept(given):
    assert not holds(
        lemma("E: set[set[V]]", f"requires({given})", "set(V) not in E or len(V) < 5", V=5)
    )


@pytest.mark.parametrize(
    "given",
    [
        "all(1 / (len(e) - 5) != 0 and len(e) == 2 for e in E)",
        "all(len(e) == 2 and 1 / (1 - (len(V) == 5 and set(V) in E)) != 7 for e in E)",
        "len(V) == 5 and set(V) in E and all(len(e) == 2 and 1 / x != 7 for e in E)",
    ],
)
def test_an_error_that_needs_a_large_member_is_found(given):
    assert not holds(lemma("E: set[set[V]], x: int", f"requires({given})", "True", V=5))


@pytest.mark.parametrize(
    "body", ["while not ok:\n        pass\n    return True", "return ok or waits(ok)"]
)
def test_a_precondition_that_never_ends_on_a_larger_family_is_found(body):
    given = "requires(waits(len(V) < 3 or disjoint(E)))", "requires(disjoint(E))"
    text = f"def waits(ok: bool) -> bool:\n    {body}\n" + lemma("E: set[set[V]]", *given, "True")
    assert verify(text, jobs=1).verdict != "verified"
