from fractions import Fraction

import pytest

from approxcheck.analyses.ratio.search import simplest_between
from tests.support.command import approxcheck, report, spec_file
from tests.support.specs import lemma


@pytest.mark.slow
@pytest.mark.parametrize(
    ("claim", "bounds", "by_size"),
    [
        ("load_balancing::unsorted", "t=5 m=3", {(3, 2): "3/2", (5, 3): "5/3"}),
        ("load_balancing::descending", "t=7 m=3", {(5, 2): "7/6", (7, 3): "11/9"}),
        ("independent_set::wei", "Vertex=5", {(5,): 4}),
        ("bin_packing::three_halves", "Item=4", {(4,): "3/2"}),
    ],
)
def test_the_known_worst_ratios(claim, bounds, by_size):
    status, (found,) = report("ratio", claim, *(f"--bound={each}" for each in bounds.split()))
    table = {tuple(row["sizes"].values()): row["worst"] for row in found["by_size"]}
    assert status == 0
    assert by_size.items() <= table.items()
    assert found["worst"] == found["instance"]["rival"]["ratio"] == list(by_size.values())[-1]


def test_a_supremum_that_is_not_attained_is_a_range(tmp_path):
    text = lemma("x: Real", "requires(0 < x < 7 / 5)", "minimizes(x, among=[1], within=1)", V=0)
    status, (found,) = report("ratio", spec_file(tmp_path, text))
    low, high = map(Fraction, found["between"])
    assert (status, found["worst"]) == (0, None)
    assert high - Fraction(1, 1000) < low < Fraction(7, 5) <= high


def test_an_unbounded_ratio_is_called_so():
    assert (
        "unbounded" in approxcheck("ratio", "knapsack::density_only", "--bound", "value=2").stdout
    )


def test_runs_that_were_cut_leave_the_upper_end_open(tmp_path):
    text = lemma("k: Nat", "minimizes(len(range(k)), among=[1], within=1)")
    status, (found,) = report("ratio", spec_file(tmp_path, text))
    assert (status, found["worst"], found["between"]) == (3, None, [4, None])


def test_a_claim_without_a_ratio_is_refused():
    assert approxcheck("ratio", "bin_packing::simplified").returncode == 2


@pytest.mark.parametrize(
    ("low", "high", "simplest"),
    [("1", "2", "3/2"), ("6/5", "5/4", "11/9"), ("0", "1/3", "1/4"), ("1/2", "7/2", "1")],
)
def test_the_simplest_fraction_between(low, high, simplest):
    assert simplest_between(Fraction(low), Fraction(high)) == Fraction(simplest)


@pytest.mark.parametrize(
    "claim",
    [
        "minimizes(3, among=[1], within=1) and minimizes(x, among=[1], within=1)",
        "all(minimizes(len(X) * x / 4, among=[1], within=1) for X in subsets(V))",
        "all(minimizes(y, among=[1], within=1) for y in [2, x])",
    ],
)
def test_no_call_is_missed_whatever_within_claims(tmp_path, claim):
    spec = spec_file(tmp_path, lemma("x: Real", "requires(x <= 9)", claim, V=4))
    assert report("ratio", spec)[1][0]["worst"] == 9


def test_a_stored_result_is_refused_and_failing_runs_are_pointed_out(tmp_path):
    call = "minimizes(x, among=[1], within=1)"
    stored = spec_file(tmp_path, lemma("x: int", f"ok = {call}", "ok"))
    assert "Put the call in `ensures`" in approxcheck("ratio", stored).stderr
    raising = spec_file(tmp_path, lemma("x: int", "requires(x <= 2)", "y = 1 / x", call))
    (found,) = report("ratio", raising)[1]
    assert (found["worst"], found["has_failing_runs"]) == (2, True)
