"""The command line, as a user runs it."""

import json
import os
import subprocess
import sys

from tests.support.specs import ROOT, source

COMMAND = [sys.executable, "-m", "approxcheck"]


def approxcheck(*arguments, cwd=ROOT, **environment):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        cwd=cwd,
        env=os.environ | environment,
        timeout=280,
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def report(*arguments, **options):
    """The exit status and the claims of a `--json` command."""
    done = approxcheck(*arguments, "--json", **options)
    return done.returncode, json.loads(done.stdout)["claims"]


def spec_file(folder, text, name="spec.py"):
    (folder / name).write_text(source(text), encoding="utf-8")
    return folder / name


def edited(folder, original, *replacements):
    """A copy of one of the project's specs, with the first occurrence of each old text replaced."""
    text = (ROOT / original).read_text(encoding="utf-8")
    for old, new in replacements:
        assert old in text, old
        text = text.replace(old, new, 1)
    path = folder / original.rpartition("/")[2]
    path.write_text(text, encoding="utf-8")
    return path
