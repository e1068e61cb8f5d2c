"""The bundled claims: they hold, and no longer do once their code or their ratio is changed."""

import json
import re
from fractions import Fraction

import pytest

from approxcheck import load
from approxcheck.catalog.targets import select
from tests.support.command import edited
from tests.support.specs import ROOT

BROKEN_CODE = [
    ("vertex_cover::greedy", "C |= e", "C = e", {"Vertex": 4}),
    ("independent_set::wei", "X |= neighbors(E, x) | {x}", "X |= {x}", {"Vertex": 4}),
    ("load_balancing::descending", "return min(range", "return max(range", {"t": 4}),
    ("center_selection::furthest", "{max(S, key", "{min(S - C, key", {"Point": 4}),
    ("set_cover::greedy", "return min(useful", "return max(useful", {"Element": 3, "S": 3}),
    ("bin_packing::three_halves", "if W(w, B2) + w[u] <= c", "if W(w, B2) <= c", {"Item": 6}),
]
OVERSTATED = [
    (
        "vertex_cover::greedy",
        "near_optimal(E, C, k)",
        "near_optimal(E, C, max(k - 1, 1))",
        {"Vertex": 4},
    ),
    ("independent_set::wei", "S, max_degree(E))", "S, min(max_degree(E), 3))", {"Vertex": 5}),
    ("load_balancing::descending", "len(t), 3 / 2)", "len(t), 6 / 5)", {"t": 7}),
    ("center_selection::furthest", "within=2", "within=1.99", {"Point": 4}),
    ("set_cover::greedy", "default=0)))", "default=0)) * 0.99)", {"Element": 3, "S": 3}),
    ("bin_packing::three_halves", "within=3 / 2", "within=1.49", {"Item": 4}),
]


def changed_result(folder, name, old, new, bounds):
    file, _, claim = name.partition("::")
    return load(edited(folder, f"encodings/paper/{file}.py", (old, new)))[claim].verify(**bounds)


@pytest.mark.slow
@pytest.mark.parametrize("case", BROKEN_CODE, ids=lambda case: case[0])
def test_broken_code_is_caught(case, tmp_path):
    result = changed_result(tmp_path, *case)
    assert (result.verdict, result.diagnosis) == ("failed", "wrong-claim")


@pytest.mark.slow
@pytest.mark.parametrize("case", OVERSTATED, ids=lambda case: case[0])
def test_an_overstated_ratio_is_caught(case, tmp_path):
    result = changed_result(tmp_path, *case)
    assert (result.verdict, result.diagnosis) == ("failed", "wrong-claim")
    rival = result.real_failure.counterexample.blame.rival
    assert rival.ratio > rival.claimed


@pytest.mark.parametrize(
    ("file", "sizes"), [("vertex_cover", {"Vertex": 1}), ("bin_packing", {"Item": 2})]
)
def test_the_published_invariants_are_too_weak(file, sizes):
    result = load(file)["original"].verify()
    assert (result.verdict, result.diagnosis) == ("failed", "weak-invariant")
    assert result.failures[0].kind == "preservation"
    assert result.failures[0].counterexample.sizes == sizes


@pytest.mark.parametrize("file", ["vertex_cover.py", "load_balancing.py"])
def test_the_examples_give_their_expected_verdicts(file):
    for claim in load(ROOT / "examples" / file).values():
        assert claim.verify().verdict == claim.expected


def test_every_loop_of_the_paper_is_shown_to_end():
    assert all(loop.measure or loop.walk for claim in select(["paper"]) for loop in claim.loops)


@pytest.mark.parametrize("group", ["paper", "classics"])
def test_the_page_of_a_group_names_every_claim_and_no_other(group):
    page = (ROOT / "docs" / f"{group}.md").read_text(encoding="utf-8")
    named = set(re.findall(r"`(\w+::\w+)`", page))
    claims = {claim.name for claim in select([group])}
    assert named == {name for name in claims if not name.endswith("_overstated")}


def test_the_hard_instances_of_the_classics_give_what_their_page_says():
    fitting, half = load("fitting"), Fraction(1, 2)
    assert len(fitting["next_fit"]([half, 0.01] * 10)) == 10
    assert len(fitting["first_fit_decreasing"]([0.4, 0.4, 0.3, 0.3, 0.3, 0.3])) == 3
    assert max(load("scheduling")["longest_job_first"]([3, 3, 2, 2, 2], 2)) == 7
    assert load("knapsack")["density_or_best_item"]([2, 100, 100], [1, 100, 100], 200) == {0, 1}
    assert load("weighted_vertex_cover")["pricing"]([{0, 1}], {0: 1, 1: 1}) == {0, 1}
    assert len(load("minimum_degree")["greedy"]([{0, 1}])) == 1


def test_the_page_of_the_classics_marks_those_that_are_recorded_as_proved():
    record = json.loads((ROOT / "results/classic_proofs.json").read_text(encoding="utf-8"))
    page = (ROOT / "docs/classics.md").read_text(encoding="utf-8")
    marked = set(re.findall(r"`(\w+::\w+)`.* proved \|$", page, re.M))
    assert marked == {name for name, each in record["claims"].items() if each["proved"]}


def test_the_papers_page_says_what_the_record_of_proofs_does():
    recorded = json.loads((ROOT / "results/proofs.json").read_text(encoding="utf-8"))["claims"]
    page = (ROOT / "docs/paper.md").read_text(encoding="utf-8")
    rows = dict(re.findall(r"`(\w+::\w+)` \| (\w*) ?\|$", page, re.M))
    assert len(rows) > 40
    assert {name: word == "proved" for name, word in rows.items()} == {
        name: recorded[name]["proved"] for name in rows
    }
    assert all(each["proved"] for name, each in recorded.items() if name not in rows)
