"""What reaches the terminal and the files, and what happens when it cannot."""

import json
import os
import subprocess
from xml.etree import ElementTree

import pytest

from tests.support.command import COMMAND, approxcheck, spec_file
from tests.support.specs import lemma

TRUE = lemma("x: Nat", "x >= 0")
ESCAPES = lemma("x: Nat", r'x > 0, "a\x1b[31m\x1b]0;title\x07\x9b\r"')
SPELLED = r"a\x1b[31m\x1b]0;title\x07\x9b\r"
needs_full = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a full device")


def test_a_label_cannot_control_the_terminal_or_break_a_report(tmp_path):
    junit, page = tmp_path / "j.xml", tmp_path / "p.html"
    done = approxcheck("verify", spec_file(tmp_path, ESCAPES), "--junit", junit, "--html", page)
    failure = ElementTree.parse(junit).find("*/*/failure").text
    for text in (done.stdout, failure, page.read_text()):
        assert f"{SPELLED}" in text and "\x1b" not in text


@pytest.mark.parametrize(
    "arguments",
    [("spec.py",), ("no\x1b[2J",), ("hoare_logic", "--bound=\x1b]0;"), ("hoare_logic", "-\x1b")],
)
def test_nor_can_an_error(tmp_path, arguments):
    spec_file(tmp_path, "x = y  # \x1b[2J")
    done = approxcheck("verify", *arguments, cwd=tmp_path)
    assert done.returncode == 2 and r"\x1b" in done.stderr and "\x1b" not in done.stderr


def test_nor_can_a_name_in_an_instance(tmp_path):
    (edges := tmp_path / "g.csv").write_text("source,target\na\x1b[2J,b\n")
    done = approxcheck("run", "vertex_cover::greedy", "--input", edges, "--set", "k=2")
    assert r"a\x1b[2J" in done.stdout


@pytest.mark.parametrize(
    "options",
    [
        "--check f --junit f",
        "--save f --html ./sub/../f",
        "--check soft --html f",
        "--check f --junit hard",
        "--junit new --html dangling",
        "--save f --check f --junit f",
        "--html to_spec",
    ],
)
def test_no_output_replaces_another_file_of_the_run(tmp_path, options):
    spec, record = spec_file(tmp_path, TRUE), tmp_path / "f"
    record.write_text("kept")
    (tmp_path / "hard").hardlink_to(record)
    for link, target in {"soft": "f", "dangling": "new", "to_spec": "other.py"}.items():
        (tmp_path / link).symlink_to(target)
    done = approxcheck("verify", spec, *options.split(), cwd=tmp_path)
    assert (done.returncode, done.stdout, record.read_text()) == (2, "", "kept")
    assert "the same file" in done.stderr or "over Python source" in done.stderr


def test_a_device_may_take_several_outputs(tmp_path):
    options = "--junit", os.devnull, "--html", os.devnull
    assert approxcheck("verify", spec_file(tmp_path, TRUE), *options).returncode == 0


def written_to(path, *arguments):
    with open(path, "w") as output:
        done = subprocess.run([*COMMAND, *arguments], stdout=output, stderr=subprocess.PIPE)
    return done.returncode, done.stderr.decode()


@needs_full
def test_a_report_does_not_replace_the_json(tmp_path):
    path = tmp_path / "f"
    status, errors = written_to(path, "verify", "hoare_logic", "--json", "--junit", path)
    assert status == 2 and "`--junit` and `--json` would use the same file" in errors


@needs_full
def test_a_full_disk_is_reported_and_the_record_is_still_saved(tmp_path):
    spec, record = spec_file(tmp_path, TRUE), tmp_path / "r.json"
    assert written_to("/dev/full", "verify", spec, "--json", "--save", record) == (
        2,
        "standard output: cannot write it: No space left on device.\n",
    )
    assert json.loads(record.read_text())["claims"]


@needs_full
@pytest.mark.parametrize("command", ["list hoare_logic", "--help", "verify --help"])
def test_no_command_gives_a_traceback_for_a_full_disk(command):
    status, errors = written_to("/dev/full", *command.split())
    assert status == 2 and errors.endswith("No space left on device.\n")
    assert errors.count("\n") == 1


def test_a_name_that_the_system_refuses_is_bad_usage():
    done = approxcheck("verify", "x" * 300)
    assert done.returncode == 2 and "cannot read it" in done.stderr
