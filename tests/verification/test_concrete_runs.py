"""Faults on tiny inputs are found without the solver."""

from itertools import islice

import pytest

from approxcheck.analyses.verdict import verify_and_diagnose
from approxcheck.data.results import ObligationResult
from approxcheck.replay.operations.tiny_inputs import tiny_inputs
from approxcheck.solve.pool import Pool
from approxcheck.verification.concrete_runs import try_inputs
from approxcheck.verification.settings import Settings
from approxcheck.verification.trial import Trial
from approxcheck.verification.verifier import Verifier
from tests.support.specs import algorithm, definition, holds, lemma, problem_of, verify


def told(text, count=3000):
    messages = islice(try_inputs(problem_of(definition(text)).pack(), 600, 600), count)
    return [each for each in messages if not isinstance(each, int)]


def test_every_tiny_input_is_listed_and_the_smallest_come_first():
    claim = definition(lemma("t: list[Nat], A: set[V]", "True", V=1, t=2))
    listed = [(tuple(x.inputs["t"]), len(x.inputs["A"])) for x in tiny_inputs(claim)]
    assert listed[0] == ((), 0)
    assert {((a, b), n) for a in range(6) for b in range(6) for n in (0, 1)} <= set(listed)


def test_one_failing_input_among_many_is_found():
    *_, failure = told(lemma("t: list[int]", "t != [3, -1, 2]", V=0, t=3))
    assert isinstance(failure, ObligationResult)
    assert list(failure.counterexample.inputs["t"]) == [3, -1, 2]


def test_a_true_claim_and_an_input_that_breaks_requires_tell_nothing():
    assert not told(lemma("t: list[int]", "requires(sum(t) > 1)", "max(t) > 0", V=0, t=2), 100)


def test_an_endless_loop_is_named_with_its_input():
    code = "x = 1; while k == 2 and x > 0:;     x /= 2"
    result = verify(algorithm("k: Nat", code, "True", V=0))
    assert result.verdict == "unknown"
    assert "spec.py:8:5: the loop has not ended" in result.reason and "k = 2" in result.reason


def test_an_endless_recursion_costs_no_worker():
    helper = "def f(n: int) -> int:\n    return f(n + 1)\n"
    result = verify(helper + algorithm("", "x = f(0)", "x == 0", V=0))
    assert result.verdict == "unknown" and "recursion" in result.reason


def test_a_fault_that_the_encoder_cannot_reach_is_found():
    result = verify(lemma("a: int, b: int", "a & b != 2", V=0))
    assert (result.verdict, result.diagnosis) == ("failed", "wrong-claim")


def test_a_table_is_as_long_as_the_run_makes_it():
    code = "requires(all(x <= 6 for x in t)); table = [0] * (sum(t) + 1)"
    assert holds(algorithm("t: list[Nat]", code, "len(table) <= 13", V=0, t=2))
    assert not holds(algorithm("t: list[Nat]", code, "len(table) <= 12", V=0, t=2))


def test_a_concrete_run_does_not_cut_short_what_a_record_will_hold(monkeypatch):
    monkeypatch.setattr("approxcheck.verification.trial._DELAY", 0)
    monkeypatch.setattr("approxcheck.verification.trial.Trial._start", lambda _: pytest.fail())
    claim = definition(lemma("k: Nat", "k != 2", "k >= 0", V=0))
    with Pool(1) as pool:
        result = verify_and_diagnose(Verifier(pool, Settings(for_record=True)), claim)
    assert [each.status for each in result.obligations] == ["counterexample", "valid"]


@pytest.mark.parametrize(
    ("size", "seconds", "starts"), [(3, 1.0, True), (3, 0.1, False), (9, 1.0, False)]
)
def test_runs_start_early_only_if_the_solver_stalls_at_a_tiny_size(
    size, seconds, starts, monkeypatch
):
    started = []
    monkeypatch.setattr("approxcheck.verification.trial._DELAY", 3600)
    monkeypatch.setattr(Trial, "_start", lambda trial: started.append(trial))
    trial = Trial(definition(lemma("A: set[V]", "len(A) < 2")), Settings(), 500)
    trial.notice({"V": size}, seconds)
    trial.poll()
    assert bool(started) == starts
