"""A counterexample reads like a worked example."""

import time

import pytest

from approxcheck.data.results import CUT_SHORT, TIMED_OUT
from approxcheck.obligations.goals import obligations_of
from approxcheck.solve.pool import Pool
from approxcheck.verification.settings import Settings
from approxcheck.verification.verifier import Verifier
from tests.support.command import approxcheck
from tests.support.specs import algorithm, definition, lemma, verify

PAIRS = "requires(all(len(e) == 2 for e in E))"


@pytest.mark.parametrize(
    ("parameters", "code", "goal", "said"),
    [
        ("E: set[set[V]]", f"{PAIRS}; C = set(); for e in E:;     x, y = e;     C |= {{x}}", "not C",
         "after iteration 1, for e = {v0, v1}, choosing x = v"),
        ("t: list[int]", "s = 0; for i, x in enumerate(t):;     invariant(s == 0);     s += x", "True",
         "after iteration 1, for i = 0, x = "),
        ("A: set[V]", "requires(A); u = choose(A); other = choose(A)", "u not in A",
         "choices  u = v0\n    after"),
        ("A: set[V]", "requires(len(A) == 2); C = set(); C |= {choose(A)}", "not C",
         "choices  choose(A) = v"),
        ("A: set[V], u: V", "requires(A > {u}); n = 0; if choose(A) == u:;     n = 1", "n == 0",
         "choices  choose(A) = v"),
        ("w: dict[V, int]", "low = min([0] + [w[v] for v in V])", "len(V) < 2 or low == 0",
         "}\n    after    low = -1"),
    ],
)  # fmt: skip
def test_choices_have_names_and_idle_ones_are_left_out(parameters, code, goal, said):
    bounds = {"t": 2} if "t: list" in parameters else {}
    assert said in str(verify(algorithm(parameters, code, goal, **bounds)))


def test_a_dict_shows_only_the_entries_that_were_read():
    given = "requires(len(V) == 3 and all(x >= 0 for x in w.values()))"
    result = verify(lemma("w: dict[set[V], int]", given, "w[set(V)] < 1"))
    assert str(result).count("w = {{v0, v1, v2}: 1, ...}") == 2
    assert len(result.failures[0].counterexample.inputs["w"]) == 8
    for whole in ("sum(w.values())", "sum(x for _, x in w.items())", "sum((w | w).values())"):
        assert "..." not in str(verify(lemma("w: dict[V, int]", given, f"{whole} < 1")))


def test_every_side_of_a_false_or_is_explained():
    shown = str(verify(lemma("a: int, b: int", "a > 0 or b > 0 or not (a == b and a > -9)")))
    for side in ("a > 0 is false", "b > 0 is false", "a == b is true", "a > -9 is true"):
        assert side in shown


def test_an_expected_failure_takes_one_line_among_others():
    targets = ("verify", "vertex_cover::original", "hoare_logic", "--bound=Vertex=2")
    assert len(approxcheck(*targets).stdout.splitlines()) == 3
    for arguments in ((*targets[:2], targets[3]), (*targets, "-v")):
        assert "\n  paper/vertex_cover.py:" in approxcheck(*arguments).stdout


def test_ratio_shows_where_it_rises(tmp_path):
    command = ("ratio", "vertex_cover::graphs", "--bound", "Vertex=3")
    assert "Vertex=3  2" not in approxcheck(*command, "--html", tmp_path / "page.html").stdout
    assert "Vertex=3  2" in approxcheck(*command, "-v").stdout
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "<td>Vertex=2</td>" in page and "The best rival: 1" in page


def test_time_has_not_run_out_while_the_claim_has_some_left():
    claim = definition(lemma("A: set[V]", "len(A) >= 0"))
    with Pool(1) as pool:
        for timeout, reason in ((1000, CUT_SHORT), (0, TIMED_OUT)):
            (verifier := Verifier(pool, Settings(timeout))).deadline()
            doubt = verifier.first_failure(claim, obligations_of(claim), time.monotonic())[1]
            assert doubt.startswith(reason)
