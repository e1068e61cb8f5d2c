"""`--hunt`, and the hunt that follows a time-out."""

import json

import pytest

from tests.support.command import approxcheck, report, spec_file
from tests.support.specs import algorithm, lemma

HALF = """
@algorithm(V=3)
def claim(A: set[V]):
    ensures(maximizes(min(len(A), 7), among=(len(S) for S in subsets(A)), within=2))
"""


def test_a_hit_is_a_failure_beyond_the_bounds_that_can_be_inspected(tmp_path):
    done = approxcheck("verify", spec_file(tmp_path, HALF), "--hunt", 200, "--json")
    (claim,) = json.loads(done.stdout)["claims"]
    assert (done.returncode, claim["verdict"], claim["diagnosis"]) == (1, "failed", "wrong-claim")
    assert claim["beyond_bounds"] and claim["run"]["counterexample"]["sizes"] == {"V": 15}
    (tmp_path / "report.json").write_text(done.stdout)
    shown = approxcheck("inspect", tmp_path / "report.json").stdout
    assert "a rival's is 15" in shown and "the ratio is at least 15/7" in shown


def test_every_kind_of_report_shows_a_hit(tmp_path):
    files = tmp_path / "page.html", tmp_path / "junit.xml"
    spec = spec_file(tmp_path, HALF)
    done = approxcheck("verify", spec, "--hunt", 200, "--html", files[0], "--junit", files[1])
    for text in (done.stdout, *(each.read_text() for each in files)):
        assert "beyond the bounds" in text and "V=15" in text


@pytest.mark.slow
def test_a_miss_leaves_the_verdict_and_tells_what_was_tried(tmp_path):
    spec = spec_file(tmp_path, HALF.replace("min(len(A), 7)", "(len(A) + 1) // 2"))
    status, (claim,) = report("verify", spec, "--hunt", 2, "--seed", 5)
    assert (status, claim["verdict"], "beyond_bounds" in claim) == (0, "verified", False)
    assert claim["hunted"].keys() == {"runs", "largest", "worst_ratio", "seed"}
    assert "proves nothing" in approxcheck("verify", spec, "--hunt", 2).stdout


@pytest.mark.slow
def test_an_invariant_that_is_false_later(tmp_path):
    code = "n = 0; while n < len(V):;     invariant(0 <= n <= 6 and n <= len(V));     n += 1"
    _, (claim,) = report("verify", spec_file(tmp_path, algorithm("", code, "True")), "--hunt", 4)
    assert (claim["diagnosis"], claim["beyond_bounds"]) == ("false-invariant", True)


@pytest.mark.slow
def test_ratio_gains_lower_bounds(tmp_path):
    _, (claim,) = report("ratio", spec := spec_file(tmp_path, HALF), "--hunt", 3)
    assert claim["worst"] == 1 and all(each["sizes"]["V"] > 7 for each in claim["hunted"])
    assert "(hunted)" in approxcheck("ratio", spec, "--hunt", 3).stdout


@pytest.mark.slow
def test_a_failure_that_the_solver_has_no_time_for_is_still_found(tmp_path):
    hard = "x * y * z == 0 or x * x * x + y * y * y != z * z * z"
    text = lemma("x: int, y: int, z: int, A: set[V]", f"({hard}) and len(A) < 6", V=8)
    status, (claim,) = report("verify", spec_file(tmp_path, text), "--timeout", 8)
    assert (status, claim["diagnosis"], "beyond_bounds" in claim) == (1, "wrong-claim", False)
