import json

import pytest

from tests.support.command import approxcheck, edited
from tests.support.specs import ROOT


@pytest.fixture
def saved(tmp_path):
    spec = edited(tmp_path, "examples/vertex_cover.py")
    done = approxcheck(
        "verify", f"{spec}::greedy", "--without=remaining", "--bound=Vertex=2", "--json"
    )
    (tmp_path / "report.json").write_text(done.stdout)
    return spec, tmp_path / "report.json"


def test_a_new_conjunct_can_be_tried_on_a_counterexample(saved):
    done = approxcheck(
        "inspect", saved[1], "greedy", "--eval", "F <= E", "--eval", "{len(C), 1 / k}"
    )
    assert done.returncode == 0
    assert "F <= E\n               before: False\n               after:  True" in done.stdout
    assert "(error: division by zero)" in done.stdout
    assert "has changed" not in done.stdout


def test_a_changed_or_missing_spec_is_pointed_out(saved):
    spec, report = saved
    spec.write_text(spec.read_text().replace("while F:", "while F:\n        invariant(F <= E)"))
    changed = approxcheck("inspect", report).stdout
    assert "the spec has changed" in changed and "no longer applies" in changed
    spec.unlink()
    assert "F = {{v0}}" in approxcheck("inspect", report).stdout


@pytest.mark.parametrize(
    "text", ["__import__('os')", "eval('1')", "open('x')", "C.__class__", "x = 1", "G"]
)
def test_eval_is_held_to_the_subset(saved, text):
    done = approxcheck("inspect", saved[1], "--eval", text)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("<eval>:1:")


def test_an_edited_counterexample_does_not_replay(saved):
    data = json.loads(saved[1].read_text())
    found = next(
        x["counterexample"] for x in data["claims"][0]["obligations"] if "counterexample" in x
    )
    found["before"]["F"] = []
    saved[1].write_text(json.dumps(data))
    assert "does not replay" in approxcheck("inspect", saved[1]).stderr


def test_an_unknown_claim_gets_the_nearest_name(saved):
    assert "Did you mean `greedy`" in approxcheck("inspect", saved[1], "gredy").stderr


def test_a_report_of_format_1_still_opens():
    done = approxcheck("inspect", ROOT / "tests/stored/format1/report.json")
    assert done.returncode == 0
    assert done.stdout.count(" fails at ") == 3
