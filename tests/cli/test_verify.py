import json
import os
import signal
import subprocess
import sys
import time
from fractions import Fraction
from xml.etree import ElementTree

import pytest

from tests.support.command import COMMAND, approxcheck, report, spec_file
from tests.support.specs import lemma

TRUE = lemma("x: Nat", "x >= 0").replace("def claim", "def true")
FALSE = lemma("Δ: Nat", "Δ > 0").replace("def claim", "def false")
UNKNOWN = lemma("x: Real", "x * x != 2", V=0).replace("def claim", "def unknown")
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


@pytest.mark.parametrize(
    ("text", "status"),
    [
        (TRUE, 0),
        (FALSE + TRUE, 1),
        (UNKNOWN + TRUE, 3),
        (UNKNOWN + FALSE, 1),
        (FALSE.replace("V=3", 'expect="failed"'), 0),
        (TRUE.replace("V=3", 'expect="failed"'), 1),
        (lemma("", "requires(False)", "True"), 1),
        (TRUE + "import os", 2),
    ],
    ids=range(8),
)
def test_the_exit_status_is_the_same_in_every_mode(tmp_path, text, status):
    spec = spec_file(tmp_path, text)
    for mode in ([], ["--json", "--junit", tmp_path / "j.xml", "--html", tmp_path / "p.html"]):
        assert approxcheck("verify", spec, *mode).returncode == status


def test_the_json_report_has_the_documented_shape():
    status, (claim,) = report("verify", "examples/vertex_cover.py::original")
    summary = [claim[key] for key in ("name", "verdict", "expected", "diagnosis", "bounds")]
    assert (status, summary) == (
        0,
        ["vertex_cover::original", "failed", "failed", "weak-invariant", {"Vertex": 5}],
    )
    failure = next(each for each in claim["obligations"] if each["status"] == "counterexample")
    assert (failure["kind"], failure["label"], failure["line"]) == ("preservation", "matching", 40)
    assert {
        "sizes": {"Vertex": 1},
        "inputs": {"E": [], "k": 0},
        "before": {"C": [], "F": [["v0"]], "M": []},
        "choices": [["v0"]],
        "after": {"C": ["v0"], "F": [], "M": [["v0"]]},
    }.items() <= failure["counterexample"].items()


def test_a_failure_shows_the_place_the_step_and_the_cause():
    shown = approxcheck("verify", "examples/vertex_cover.py::original", "-v").stdout
    for part in (
        'examples/vertex_cover.py:40:19: preservation of "matching" fails at Vertex=1',
        'invariant(is_matching(M) and M <= E, "matching")',
        "choices  e = {v0}",
        "C = {v0}  (changed)",
        "M <= E is false",
        "no other value of the ghost M works",
        'valid           initialization of "covered"',
    ):
        assert part in shown


@pytest.mark.slow
def test_the_output_is_the_same_across_jobs_and_hash_seeds():
    targets = "bin_packing::original", "center_selection_lemmas::lemma_6_2_below_two"
    runs = [
        approxcheck("verify", *targets, "--json", f"--jobs={n}", PYTHONHASHSEED=str(n))
        for n in (1, 2, 3)
    ]
    assert len({each.stdout for each in runs}) == 1


def test_a_tiny_rational_survives_json_and_feeds_run(tmp_path):
    spec = spec_file(tmp_path, lemma("x: Real", "not 1 < x < 1 + 1 / 10**30"))
    inputs = report("verify", spec)[1][0]["obligations"][0]["counterexample"]["inputs"]
    assert 1 < Fraction(inputs["x"]) < 1 + Fraction(1, 10**30)
    (tmp_path / "in.json").write_text(json.dumps(inputs))
    assert approxcheck("run", spec, "--input", tmp_path / "in.json", "--check").returncode == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["vertex_covr"], "Did you mean `vertex_cover`?"),
        (["vertex_cover::gredy"], "Did you mean `greedy`?"),
        (["vertex_cover", "--bound", "vertex=3"], "Did you mean `Vertex`?"),
        (["vertex_cover", "--bound", "Vertex=-1"], "NAME=N"),
        (["vertex_cover", "--without", "remainig"], "Did you mean `remaining`?"),
        (["vertex_cover", "--timeout", "nan"], "seconds above 0"),
        (["docs"], "has no claims"),
        (["examples/vertex_cover.py", "--save", "examples/vertex_cover.py"], "refusing to write"),
    ],
)
def test_bad_usage_is_exit_2_with_the_nearest_name(arguments, message):
    done = approxcheck("verify", *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_files_of_one_name_keep_their_claims_apart(tmp_path):
    for folder in "ab":
        (tmp_path / folder).mkdir()
        spec_file(tmp_path / folder, TRUE)
    assert [each["name"] for each in report("verify", tmp_path)[1]] == [
        "a/spec::true",
        "b/spec::true",
    ]


def test_junit_has_a_case_for_each_claim(tmp_path):
    approxcheck(
        "verify", spec_file(tmp_path, TRUE + FALSE + UNKNOWN), "--junit", tmp_path / "j.xml"
    )
    suite = ElementTree.parse(tmp_path / "j.xml").find("testsuite")
    assert [case[0].tag for case in suite] == ["system-out", "failure", "error"]
    assert [suite.get(each) for each in ("tests", "failures", "errors")] == ["3", "1", "1"]


@pytest.mark.slow
def test_a_budget_raises_the_bounds_and_can_find_a_failure_beyond_them(tmp_path):
    _, (true,) = report(
        "verify", spec_file(tmp_path, lemma("A: set[V]", "len(A) <= len(V)", V=1)), "--budget=2"
    )
    assert true["verdict"] == "verified" and true["bounds"]["V"] > 1
    _, (false,) = report(
        "verify", spec_file(tmp_path, lemma("A: set[V]", "len(A) < 4", V=1)), "--budget=20"
    )
    assert (false["verdict"], false["bounds"]) == ("failed", {"V": 4})


def test_cross_check_confirms_both_verdicts():
    pytest.importorskip("cvc5", reason="cvc5 is an optional extra")
    status, claims = report(
        "verify", "examples/vertex_cover.py", "--bound=Vertex=3", "--cross-check"
    )
    assert status == 0
    assert not any("note" in each for claim in claims for each in claim["obligations"])


def test_list_shows_the_bundled_claims():
    assert "bin_packing::three_halves" in approxcheck("list").stdout


def test_help_imports_neither_the_solver_nor_the_language():
    script = "import sys, approxcheck.cli; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"z3", "rich", "approxcheck.language"} & set(modules)


def test_output_survives_an_ascii_terminal(tmp_path):
    done = approxcheck("verify", spec_file(tmp_path, FALSE), PYTHONIOENCODING="ascii", LC_ALL="C")
    assert done.returncode == 1
    assert r"\u0394 = 0" in done.stdout


def test_a_closed_pipe_changes_neither_the_status_nor_the_files(tmp_path):
    arguments = ["verify", spec_file(tmp_path, FALSE + TRUE), "--save", tmp_path / "r.json"]
    with subprocess.Popen(
        [*COMMAND, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 1)
    assert (tmp_path / "r.json").exists()


@posix
@pytest.mark.parametrize(("no_color", "green"), [("", True), ("1", False)])
def test_a_terminal_gets_progress_and_color_unless_no_color(no_color, green):
    import pty

    ours, theirs = pty.openpty()
    environment = os.environ | {"NO_COLOR": no_color, "TERM": "xterm"}
    subprocess.run(
        [*COMMAND, "verify", "hoare_logic"],
        stdout=theirs,
        stderr=theirs,
        env=environment,
        check=True,
    )
    shown = os.read(ours, 100_000)
    assert b"[1/1] hoare_logic::multiply" in shown
    assert (b"\x1b[32m" in shown) == green


@posix
def test_ctrl_c_prints_what_was_decided_and_leaves_nothing_behind(tmp_path):
    (tmp_path / "r.json").write_text("old")
    arguments = [
        "hoare_logic",
        "vertex_cover::greedy",
        "--bound=Vertex=15",
        f"--save={tmp_path / 'r.json'}",
    ]
    with subprocess.Popen(
        [*COMMAND, "verify", *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        assert "verified" in process.stdout.readline()
        time.sleep(1)
        os.killpg(process.pid, signal.SIGINT)
        shown, errors = process.communicate(timeout=60)
    assert (process.returncode, errors) == (130, "Interrupted.\n")
    assert "finished: every size up to Vertex=" in shown
    assert (tmp_path / "r.json").read_text() == "old"
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)


def test_a_budget_hides_no_doubt_within_the_bounds(tmp_path):
    text = lemma("k: int", "len(V) < 2 or all(i < 1000 for i in range(k))", V=4)
    assert report("verify", spec_file(tmp_path, text), "--budget=2")[1][0]["verdict"] == "unknown"


def test_a_huge_number_is_shown_whole(tmp_path):
    spec = spec_file(tmp_path, lemma("", "x = 10**900", "y = x * x * x * x * x", "y < 0"))
    assert "1" + "0" * 4500 in approxcheck("verify", spec).stdout
