"""`verify --watch` checks again what has changed, and nothing else."""

import errno
import subprocess
import threading
from unittest.mock import Mock

import pytest
import watchfiles
from click.testing import CliRunner

from approxcheck.cli import main
from approxcheck.cli.watch import Watch
from approxcheck.verification.hunting import Hunt
from tests.support.command import COMMAND, approxcheck, spec_file
from tests.support.specs import lemma

SPEC = """
from helping import most

@algorithm(V=3)
def first(A: set[V]):
    for v in A:
        pass
    ensures(len(A) <= 3)

@lemma(V=3)
def second(A: set[V]):
    ensures(len(A) <= most())
"""


def test_only_what_changed_is_checked_again_and_failures_come_first(tmp_path):
    def round_():
        lines = iter(process.stdout.readline, "Watching for changes. Ctrl-C ends it.\n")
        found = []
        for line in lines:
            assert line, "it has ended"
            found += [" ".join(line.split()[:2])] if line.startswith(("spec", "No ")) else []
        return found

    (tmp_path / "helping.py").write_text("def most():\n    return 2\n")
    spec_file(tmp_path, SPEC)
    command = [*COMMAND, "verify", "spec.py", "--watch"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, cwd=tmp_path, **pipes) as process:
        (guard := threading.Timer(120, process.kill)).start()
        try:
            assert round_() == ["spec::second failed", "spec::first verified"]
            (tmp_path / "helping.py").write_text("def most():\n    return 3 + 0\n")
            assert round_() == ["spec::second verified"]
            spec_file(tmp_path, "# A comment moves every line.\n" + SPEC)
            assert round_() == ["No claim"]
            spec_file(tmp_path, SPEC.replace("<= 3", "<= three"))
            assert round_() == ["spec.py:12:23: `three`"]
            spec_file(tmp_path, SPEC.replace("<= 3", "<= 4"))
            assert round_() == ["spec::first verified"]
        finally:
            guard.cancel()
            process.kill()


def test_it_writes_no_record_and_needs_a_target_that_exists(tmp_path):
    assert approxcheck("verify", "hoare_logic", "--watch", "--json").returncode == 2
    assert approxcheck("verify", tmp_path / "missing.py", "--watch").returncode == 2


def test_saving_ends_a_hunt(tmp_path, monkeypatch):
    class Done(Exception):
        pass

    def save_and_hunt(hunt, *limits):
        spec_file(tmp_path, lemma("A: set[V]", "len(A) < 0"))
        run(hunt, *limits)
        pytest.fail("the hunt ran to its end")

    run = Hunt.run
    monkeypatch.setattr(Hunt, "run", save_and_hunt)
    monkeypatch.setattr(Watch, "_wait", Mock(side_effect=Done))
    spec = spec_file(tmp_path, lemma("A: set[V]", "len(A) >= 0"))
    done = CliRunner().invoke(main, ["verify", str(spec), "--watch", "--hunt=60"])
    assert isinstance(done.exception, Done) and done.stdout.split()[:2] == ["spec::claim", "failed"]


def test_a_folder_that_cannot_be_read_is_reported_and_still_watched(tmp_path, monkeypatch):
    def open_up(*places, **options):
        monkeypatch.undo()
        monkeypatch.setattr(watchfiles, "watch", Mock(side_effect=KeyboardInterrupt))
        raise denied

    # File modes would not keep root out.
    denied = PermissionError(errno.EACCES, "Permission denied", str(tmp_path))
    spec_file(tmp_path, lemma("x: Nat", "x >= 0"))
    monkeypatch.setattr("approxcheck.catalog.targets.os", Mock(listdir=Mock(side_effect=denied)))
    monkeypatch.setattr(watchfiles, "watch", open_up)
    done = CliRunner().invoke(main, ["verify", str(tmp_path), "--watch"])
    assert f"{tmp_path}: cannot read it: Permission denied." in done.stderr
    assert done.exit_code == 130 and "spec::claim  verified" in done.stdout
