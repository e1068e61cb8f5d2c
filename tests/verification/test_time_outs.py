"""The time limit holds for all of the work, and a time-out names what grew."""

import pytest

from approxcheck.analyses import hints
from approxcheck.basics.errors import TooLarge
from approxcheck.catalog import targets
from approxcheck.data.results import TIMED_OUT
from approxcheck.obligations.goals import Key
from approxcheck.prove.search import cases
from approxcheck.verification import time_outs, verifier
from approxcheck.verification.protocol import Outcome, Problem
from approxcheck.verification.settings import Settings
from approxcheck.verification.table import Table
from approxcheck.verification.translation_check import Comparison
from approxcheck.verification.verifier import _why_no_further
from tests.support.specs import algorithm, definition, lemma, verify

RECURSION = "def f(t):\n    return max(t[0] + f(t[2:]), f(t[1:])) if t else 0\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (algorithm("t: list[int]", "s = 0; for x in t:;     s = s + x if s < x else s - x", "s == s", t=4), ("`for x in t`", "`invariant`")),
        (lemma("w: dict[V, int]", "best = min(sum(w[v] for v in S) for S in subsets(V))", "best <= 0"), ("`min(sum(", "`minimizes`")),
        (RECURSION + lemma("t: list[int]", "f(t) >= 0", t=4), ("`f(t)`", "recursion")),
    ],
)  # fmt: skip
def test_the_largest_part_is_named_with_a_mend(text, words):
    claim = definition(text)
    *_, advice = time_outs._largest_parts(Problem(claim, (), Settings()).pack(), claim.bounds)
    assert all(each in advice for each in words), advice


def test_a_budget_blames_no_limit_that_it_never_got_to():
    claim = definition(lemma("", "True"))
    goal = Key("postcondition", claim.span)
    table = Table(Problem(claim, (goal,), Settings()), ({"V": n} for n in range(3)), False, {})
    while table.add_row():
        pass
    table.record(0, 0, Outcome("valid"))
    table.record(2, 0, Outcome("unknown", reason="too many values", too_large=True))
    assert _why_no_further(table, 1, "time ran out") == "time ran out at V=1"
    table.record(1, 0, Outcome("valid"))
    assert _why_no_further(table, 2, "time ran out") == "too many values"


def endless(*arguments):
    while True:
        pass


def test_the_limit_ends_the_reading_of_a_file(monkeypatch):
    monkeypatch.setattr(targets, "load_spec", endless)
    monkeypatch.setattr(targets, "_LEAST_SECONDS_TO_READ", 0)
    with pytest.raises(TooLarge, match=r"vertex_cover.py: reading this takes more than 0.1 s"):
        targets.select(["vertex_cover"], timeout=0.1)


def test_a_claim_is_not_verified_before_its_names_are_followed(monkeypatch):
    monkeypatch.setattr(verifier, "differences", endless)
    result = verify(lemma("", "True"), timeout=2)
    assert result.verdict == "unknown" and result.reason.startswith(TIMED_OUT)


def test_the_limit_ends_the_reading_of_hints(monkeypatch):
    monkeypatch.setattr(hints, "with_hints", endless)
    result = verify(lemma("", "True"), timeout=2, prove=True)
    assert (result.verdict, result.proved) == ("verified", False)
    assert [each.gap.reason for each in result.obligations] == [TIMED_OUT]


def test_a_verdict_says_that_its_spot_check_did_not_end(monkeypatch):
    monkeypatch.setattr(Comparison, "agrees", endless)
    assert "did not finish" in verify(lemma("", "True"), timeout=2).warnings[0]


@pytest.mark.slow
def test_endless_hints_leave_time_for_the_obligations(monkeypatch):
    proof_of = cases.proof_of
    monkeypatch.setattr(cases, "quick_proof", lambda _: None)
    monkeypatch.setattr(cases, "proof_of", lambda goal, **how: endless() if goal.path.story[-1].startswith("y") else proof_of(goal, **how))  # fmt: skip
    code = "y = x; hint(y >= x); y = x + 1; hint(y > x); z = y"
    result = verify(algorithm("x: int", code, "z > x"), timeout=12, prove=True)
    assert [(x.kind, x.proved) for x in result.obligations] == [
        ("postcondition", True),
        *[("hint", False)] * 2,
    ]
