"""The replay accepts only what really happens, and says why it is wrong."""

from dataclasses import replace

import pytest

from approxcheck import load
from approxcheck.replay.counterexamples.confirm import confirm
from tests.support.specs import lemma, verify

V0 = frozenset({"v0"})


@pytest.fixture(scope="module")
def original():
    claim = load("vertex_cover")["original"]
    failure = claim.verify(Vertex=1).failures[0]
    return claim.definition, failure.key, failure.counterexample.scenario


def test_a_true_counterexample_replays(original):
    assert confirm(*original).counterexample.after == {"C": V0, "F": frozenset(), "M": {V0}}


@pytest.mark.parametrize(
    "change",
    [
        {"inputs": {"E": frozenset({V0}), "k": 0}},
        {"inputs": {"E": frozenset({V0}), "k": 1}},
        {"heads": ({"C": V0, "F": frozenset({V0}), "M": frozenset()},)},
        {"heads": ()},
    ],
    ids=["breaks requires", "does not fail", "breaks an invariant before", "has no state"],
)
def test_a_false_counterexample_does_not(original, change):
    claim, key, scenario = original
    assert confirm(claim, key, replace(scenario, **change)) is None


def test_a_failure_that_another_ghost_would_mend_does_not(original):
    claim, key, scenario = original
    head = {"C": frozenset(), "F": frozenset({V0, V0 | {"v1"}}), "M": frozenset()}
    inputs = {"E": frozenset({V0}), "k": 2}
    mendable = replace(scenario, sizes={"Vertex": 2}, inputs=inputs, choices=())
    assert confirm(claim, key, replace(mendable, heads=(head,))) is None


def test_blame_drills_through_helpers_and_quantifiers():
    helpers = """
def light(w: dict[V, Nat], X: set[V], limit: int) -> bool:
    fits = sum(w[v] for v in X) <= limit
    return len(X) > 0 and fits
"""
    text = helpers + lemma("w: dict[V, Nat]", "len(V) >= 0 and all(light(w, {v}, 2) for v in V)")
    blame = verify(text).failures[0].counterexample.blame
    assert blame.frames[-1].span.text == "sum(w[v] for v in X) <= limit"
    assert {k: x for f in blame.frames for k, x in f.bindings.items()} == {
        "v": "v0",
        "X": V0,
        "limit": 2,
    }
    assert blame.values["sum(w[v] for v in X)"] == 3


def test_blame_finds_the_witness_under_a_not():
    blame = (
        verify(lemma("xs: list[Nat]", "not any(x > 4 for x in xs)", xs=2))
        .failures[0]
        .counterexample.blame
    )
    last = blame.frames[-1]
    assert (last.span.text, last.truth, last.bindings) == ("x > 4", True, {"x": 5})
