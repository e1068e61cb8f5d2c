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
    """A copy of one of the project's specs and of its definitions, with the first occurrence of
    each old text replaced.
    """
    files = [spec := ROOT / original, *spec.parent.glob(f"{spec.stem}_definitions.py")]
    texts = {each.name: each.read_text(encoding="utf-8") for each in files}
    for old, new in replacements:
        name = next(name for name in texts if old in texts[name])
        texts[name] = texts[name].replace(old, new, 1)
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder / spec.name
