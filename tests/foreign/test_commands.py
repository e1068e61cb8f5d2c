"""Consent, accidents and reports for claims that call `@external` functions."""

import json
import subprocess
import sys

import psutil
import pytest

from approxcheck import SpecError, UsageError, load
from tests.support.command import approxcheck, report, spec_file
from tests.support.specs import ROOT

ALLOW = "--allow-external"
PICKS = """
    import pathlib
    from typing import NamedTuple

    SLACK = 2

    class Job(NamedTuple):
        size: Real

    @external
    def pick(jobs: list[Job]) -> int:
        pathlib.Path({mark!r}).touch()
        print("noise")
        least = min(job.size for job in jobs)
        return next(i for i, job in enumerate(jobs) if job.size <= SLACK * least)

    @algorithm(jobs=2)
    def c(jobs: list[Job]):
        requires(len(jobs) > 0 and all(job.size > 0 for job in jobs))
        ensures(minimizes(jobs[pick(jobs)].size, among=[job.size for job in jobs], within={ratio}))
"""


def picking(folder, ratio):
    return spec_file(folder, PICKS.format(mark=str(folder / "ran"), ratio=ratio))


def calling(folder, body, result="int"):
    text = f"""
        @external
        def f(n: Size) -> {result}:
            import ctypes, subprocess, sys
            if n == 2:
                {body}
            return 0

        @algorithm(n=3)
        def c(n: Size):
            ensures(f(n) == 0)

        @algorithm(n=1)
        def later(n: Size):
            ensures(f(n) == 0)
    """
    return spec_file(folder, text)


def test_nothing_runs_without_consent(tmp_path):
    spec = picking(tmp_path, 2)
    for command in (["verify"], ["ratio"], ["repair"], ["run", "--input", spec]):
        done = approxcheck(*command, spec)
        assert done.returncode == 2 and ALLOW in done.stderr
    for use in (lambda claim: claim.verify(), lambda claim: claim([(1,)])):
        with pytest.raises(UsageError, match="allow_external"):
            use(load(spec)["c"])
    assert approxcheck("list", spec).returncode == 0 and not (tmp_path / "ran").exists()


@pytest.mark.slow
def test_a_failure_comes_with_a_script_and_its_report_needs_consent(tmp_path):
    spec, saved, page = picking(tmp_path, 1.5), tmp_path / "report.json", tmp_path / "page.html"
    done = approxcheck("verify", spec, ALLOW, "--json", "--html", page)
    assert done.returncode == 1 and "def pick(jobs)" in page.read_text()
    script = json.loads(done.stdout)["claims"][0]["run"]["counterexample"]["reproduction"]
    shown = subprocess.run([sys.executable, "-S", "-c", script], capture_output=True, text=True)
    assert shown.stdout == "noise\n0\n" and script.endswith("# 0")
    saved.write_text(done.stdout)
    (tmp_path / "ran").unlink()
    assert approxcheck("inspect", saved).returncode == 2 and not (tmp_path / "ran").exists()
    assert "the best rival's is" in approxcheck("inspect", saved, ALLOW).stdout


@pytest.mark.slow
def test_the_other_commands_work_and_prove_says_why_it_cannot(tmp_path):
    spec = picking(tmp_path, 2)
    shown = approxcheck("verify", spec, ALLOW, "--prove", "--hunt", 1).stdout
    assert "verified  up to jobs=2" in shown and "no failure in" in shown and "noise" not in shown
    assert "an external function is only run" in shown
    assert report("ratio", spec, ALLOW)[1][0]["worst"] == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("body", "verdict", "told"),
    [
        ("subprocess.run(['sleep', '987'])", "unknown", "f(n=2) did not return"),
        ("10 ** 10 ** 9 % 7", "unknown", "f(n=2) did not return"),
        ("ctypes.string_at(0)", "unknown", "(exit status -11) in f(n=2)"),
        ("sys.exit(0)", "failed", "SystemExit"),
        ("[][n]", "failed", "IndexError: list index out of range at"),
        ("return 'two'", "failed", "'two' is no int"),
    ],
)
def test_an_accident_costs_one_verdict_and_leaves_no_process(body, verdict, told, tmp_path):
    _, (first, later) = report("verify", calling(tmp_path, body), ALLOW, "--timeout", 4)
    assert (first["verdict"], later["verdict"]) == (verdict, "verified")
    assert told in json.dumps({**first, "sources": None})
    commands = [each.info["cmdline"] or [] for each in psutil.process_iter(["cmdline"])]
    assert not [each for each in commands if "987" in each or str(tmp_path / "spec.py") in each]


@pytest.mark.parametrize(
    ("function", "problem"),
    [
        ("def f(x) -> int: return 0", "need annotations"),
        ("def f(x: int): return 0", "need annotations"),
        ("def f(x: int) -> int: return len(V)", "cannot see the elements of `V`"),
    ],
)
def test_a_signature_that_says_too_little_is_refused(function, problem, tmp_path):
    with pytest.raises(SpecError, match=problem):
        load(spec_file(tmp_path, f"@external\n{function}"))


def test_an_import_that_the_spec_itself_uses_is_still_refused(tmp_path):
    text = "import os\n@external\ndef f() -> int: return os.getpid()\nK = os.getpid()"
    with pytest.raises(SpecError, match="`os` is neither"):
        load(spec_file(tmp_path, text))


@pytest.mark.slow
def test_the_contracts_for_networkx_run_under_pytest():
    command = [sys.executable, "-m", "pytest", "-q", "--approxcheck", "examples/networkx"]
    refused = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert refused.returncode == 2 and "--approxcheck-allow-external" in refused.stdout
    command.append("--approxcheck-allow-external")
    assert "9 passed" in subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
