import os
import re
import signal
import time
from fractions import Fraction
from itertools import islice
from pathlib import Path

import pytest

from approxcheck.basics.errors import InternalError
from approxcheck.encode.statements.claims import Encoding
from approxcheck.solve import second_opinion
from approxcheck.solve.pool import Pool
from approxcheck.verification import growth, instance
from approxcheck.verification.settings import Settings
from approxcheck.verification.verifier import Verifier
from tests.support.specs import algorithm, definition, lemma, problem_of, statuses_by, verify

# The faults below are patched into the parent, and reach the workers by forking.
needs_fork = pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="needs Linux's fork")


def statuses(result):
    return [each.status for each in result.obligations]


@pytest.mark.parametrize(
    "text",
    [
        lemma("x: int", "requires(x > 0 and x < 1)", "False"),
        lemma("t: list[int]", "requires(len(t) > 5)", "False", t=5),
        lemma("x: V", "False", V=0),
        "@algorithm()\ndef c():\n    while True:\n        invariant(True)\n    ensures(False)",
    ],
    ids=["contradictory", "beyond the bound", "an empty sort", "never ends"],
)
def test_a_claim_about_nothing_is_vacuous(text):
    assert verify(text).verdict == "vacuous"


def test_partial_correctness_needs_a_run_that_ends():
    text = """
        @algorithm()
        def c(x: Nat):
            while x >= 0:
                invariant(True)
                x {}= 1
            ensures(x < 0)
    """
    ending = verify(text.format("-"))
    assert (ending.verdict, ending.partial) == ("verified", True)
    assert verify(text.format("+")).verdict == "unknown"


def test_code_that_is_never_reached_gets_a_warning():
    result = verify("""
        @algorithm(t=3)
        def c(t: list[int]):
            for x in t[3:]:
                pass
            if len(t) > 3:
                y = 1
            else:
                y = 2
            ensures(y == 2)
    """)
    assert result.verdict == "verified"
    assert [each.split(" is never")[0] for each in result.warnings] == [
        "spec.py:8:5: the body of this loop",
        "spec.py:11:9: this branch",
    ]


def test_each_obligation_fails_at_its_own_smallest_size():
    result = verify(lemma("A: set[V]", "len(A) < 3", "len(A) < 1", "len(A) < 9"))
    sizes = [each.counterexample and each.counterexample.sizes for each in result.obligations]
    assert sizes == [{"V": 3}, {"V": 1}, None]


def test_a_counterexample_has_few_members_and_small_whole_numbers():
    text = lemma("A: set[V], x: Real, y: Real", "len(V) < 3 or not A or x < 2.5 or y <= x")
    inputs = verify(text).failures[0].counterexample.inputs
    assert (len(inputs["A"]), inputs["x"], inputs["y"]) == (1, 3, 4)


def test_a_tiny_interval_replays_exactly():
    (failure,) = verify(lemma("x: Real", "not 1 < x < 1 + 1 / 10**30")).failures
    assert 1 < failure.counterexample.inputs["x"] < 1 + Fraction(1, 10**30)


def test_an_irrational_counterexample_is_never_rounded():
    result = verify(lemma("x: Real", "x * x != 2", V=0))
    assert result.verdict == "unknown"
    assert "irrational" in result.reason


@pytest.mark.slow
def test_a_hopeless_bound_gives_the_sizes_finished():
    result = verify(lemma("F: set[set[set[V]]]", "F <= F | F", V=40))
    assert (result.verdict, result.finished) == ("unknown", {"V": 4})
    assert "more than 70,000 values" in result.reason


def sabotage(monkeypatch, label, fault):
    """Make deciding one goal, from size 1 on, do something else."""
    decide = instance.Instance.decide

    def faulty(self, key):
        return fault() if key.span.text == label and self.sizes["V"] else decide(self, key)

    monkeypatch.setattr(instance.Instance, "decide", faulty)
    monkeypatch.setattr(instance.Instance, "hold_together", lambda *_: False)


@needs_fork
@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.slow
def test_a_time_out_hides_no_failure(monkeypatch, jobs):
    sabotage(monkeypatch, "A <= A", lambda: time.sleep(3600))
    result = verify(lemma("A: set[V]", "A <= A", "len(A) < 3", "True"), timeout=5, jobs=jobs)
    assert (result.verdict, statuses(result)) == ("failed", ["unknown", "counterexample", "valid"])


@needs_fork
def test_an_encoder_that_never_stops_is_unknown(monkeypatch):
    monkeypatch.setattr(Encoding, "start", lambda *_, **__: time.sleep(3600))
    result = verify(lemma("", "True"), timeout=1)
    assert (result.verdict, result.finished) == ("unknown", None)


@needs_fork
def test_a_killed_worker_is_unknown_and_the_rest_go_on(monkeypatch):
    sabotage(monkeypatch, "A <= A", lambda: os.kill(os.getpid(), signal.SIGKILL))
    result = verify(lemma("A: set[V]", "A <= A", "len(A) < 4"))
    assert (result.verdict, statuses(result)) == ("unknown", ["unknown", "valid"])
    assert "killed" in result.reason
    assert result.finished == {"V": 0}


@needs_fork
def test_a_counterexample_that_does_not_replay_is_no_verdict(monkeypatch):
    monkeypatch.setattr(instance, "confirm", lambda *_: None)
    with pytest.raises(InternalError, match="does not replay"):
        verify(lemma("x: int", "x > 0"))


@needs_fork
def test_solvers_that_disagree_give_no_verdict(monkeypatch):
    monkeypatch.setattr(second_opinion, "is_possible", lambda _: True)
    with Pool(1) as pool, pytest.raises(InternalError, match="disagree"):
        verifier = Verifier(pool, Settings(cross_check=True))
        verifier.verify(definition(lemma("x: Nat", "x > -1")), verifier.deadline())


def test_growing_bounds_miss_no_size():
    claim = definition(lemma("a: Size", "True", V=1, a=3))
    seen, boxes = [], []
    for box, added in islice(growth.stages(claim), 12):
        seen += ((each["V"], each["a"]) for each in added)
        assert sorted(seen) == [(v, a) for v in range(box["V"] + 1) for a in range(box["a"] + 1)]
        boxes.append(box)
    assert claim.bounds in boxes


@pytest.mark.parametrize(
    ("parameter", "goal", "note"),
    [
        ("d: list[list[bool]]", "len(d) != 1 or len(d[0]) < 4", "at most 4 items"),
        ("d: list[set[int]]", "len(d) != 1 or 4 not in d[0]", "0..4 only"),
    ],
)
@pytest.mark.slow
def test_a_budget_widens_the_range_at_every_size(parameter, goal, note):
    with Pool(1) as pool:
        verifier = Verifier(pool, Settings(budget=60))
        claim = definition(f"@lemma(d=2)\ndef c({parameter}):\n    ensures({goal})")
        result = verifier.verify(claim, verifier.deadline())
    assert (result.verdict, result.bounds) == ("failed", {"d": 4})
    assert result.ranges[0].endswith(note)


def test_a_ratio_without_rivals_gets_a_warning():
    claim = "minimizes(5, among=(1 for X in subsets(V) if len(X) > {}), within=9)"
    assert "never meets a rival" in verify(lemma("", claim.format(4), V=4)).warnings[0]
    assert not verify(lemma("", claim.format(3), V=4)).warnings


def test_the_range_of_an_integer_set_is_stated_and_can_be_widened():
    narrow = verify(lemma("S: set[int]", "5 not in S"))
    assert (narrow.verdict, narrow.ranges) == (
        "verified",
        ("integers in the sets and keys of `S` range over 0..3 only",),
    )
    assert verify(lemma("S: set[int]", "5 not in S", S=5)).verdict == "failed"


@pytest.mark.parametrize(
    ("name", "bound"), [("double_greedy", "Item"), ("k_supplier", "Point"), ("release", "jobs")]
)
def test_the_benchmarked_specs_verify_and_a_ratio_of_one_fails(name, bound):
    text = (Path(__file__).parent / "specs" / f"{name}.py").read_text(encoding="utf-8")
    text = re.sub(rf"@algorithm\({bound}=\d", f"@algorithm({bound}=3", text)
    assert verify(text).verdict == "verified"
    assert verify(re.sub(r"within=\d", "within=1", text)).verdict == "failed"


@pytest.mark.parametrize("size", [3, 7])  # On a path, 8 subsets are listed, and 128 are not.
def test_a_premise_about_all_subsets_holds_on_every_path_and_says_no_more(size):
    code = "requires(all(len(B) < 3 for B in subsets(A))); x = 0; if a < len(A):;     x = len(A)"
    for goal, is_true in (("x <= 2", True), ("x <= 1", False)):
        problem = problem_of(definition(algorithm("A: set[V], a: int", code, goal, V=size)))
        found = statuses_by(problem, "paths", [{"V": size}])
        assert {status for status, _ in found.values()} - {"valid"} == (
            set() if is_true else {"broken"}
        )
