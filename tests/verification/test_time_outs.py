"""A time-out names what grew."""

import pytest

from approxcheck.obligations.goals import Key
from approxcheck.verification import time_outs
from approxcheck.verification.protocol import Outcome, Problem
from approxcheck.verification.settings import Settings
from approxcheck.verification.table import Table
from approxcheck.verification.verifier import _why_no_further
from tests.support.specs import algorithm, definition, lemma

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
    table = Table(Problem(claim, (goal,), Settings()), ({"V": n} for n in range(3)), False)
    while table.add_row():
        pass
    table.record(0, 0, Outcome("valid"))
    table.record(2, 0, Outcome("unknown", reason="too many values", too_large=True))
    assert _why_no_further(table, 1, "time ran out") == "time ran out at V=1"
    table.record(1, 0, Outcome("valid"))
    assert _why_no_further(table, 2, "time ran out") == "too many values"
