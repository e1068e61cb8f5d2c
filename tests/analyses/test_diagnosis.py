import pytest

from approxcheck import load
from tests.support.command import edited
from tests.support.specs import verify


@pytest.mark.slow
def test_list_scheduling_at_three_halves_is_a_wrong_claim(tmp_path):
    claims = load(
        edited(
            tmp_path,
            "examples/load_balancing.py",
            ("within=2)", "within=3 / 2)"),
            ("2 - 1 / m", "1.5"),
        )
    )
    for claim in claims.values():  # With invariants, and with none.
        result = claim.verify()
        found = result.real_failure.counterexample
        assert (result.diagnosis, found.sizes) == ("wrong-claim", {"t": 5, "m": 3})
        assert all(0 < load < 10 for load in found.inputs["t"])
        assert max(found.steps[-1].state["T"]) == found.blame.rival.own_value
        assert len(found.blame.rival.solution["place"]) == 5


def test_a_conjunct_that_is_too_strong_is_a_false_invariant(tmp_path):
    spec = edited(
        tmp_path, "examples/vertex_cover.py", ("len(C) <= k * len(M)", "len(C) <= len(M)")
    )
    result = load(spec)["greedy"].verify(Vertex=3)
    assert (result.diagnosis, result.real_failure.label) == ("false-invariant", "charged")
    assert [step.title for step in result.real_failure.counterexample.steps] == [
        "start",
        "after iteration 1",
    ]


COUNTING = """
    @algorithm(t=3)
    def c(t: list[int], k: Nat):
        i = n = 0
        while i < {limit}:
            invariant(i <= {limit})
            decreases({measure})
            i, n = i + {step}, n + 1
        ensures({goal})
"""


def diagnosis(limit="len(t)", measure="len(t) - i", step="1", goal="True"):
    return verify(COUNTING.format(limit=limit, measure=measure, step=step, goal=goal)).diagnosis


def test_a_bad_measure_is_a_false_invariant_unless_the_loop_never_ends():
    assert diagnosis(measure="i") == "false-invariant"
    endless = COUNTING.replace("n + 1", "n").format(limit="len(t)", measure="i", step=0, goal=True)
    assert verify(endless).diagnosis == "wrong-claim"


@pytest.mark.slow
def test_runs_too_long_to_unroll_leave_it_undetermined():
    assert diagnosis(goal="n == i") == "weak-invariant"
    assert diagnosis(limit="k", measure="k - i", goal="n == i") == "undetermined"


def test_a_variant_is_not_called_weak_on_the_word_of_a_claim_that_fails_too(tmp_path):
    spec = edited(tmp_path, "examples/vertex_cover.py", ("within=k", "within=1"))
    assert load(spec)["original"].verify(Vertex=3).diagnosis == "wrong-claim"
