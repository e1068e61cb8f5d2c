"""The manual's commands run, and give the output that it shows."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.specs import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(
        r"^```(\w*)\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.S | re.M
    )


def shell(command, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path}
    return subprocess.run(
        command, shell=True, cwd=folder, env=environment, capture_output=True, encoding="utf-8"
    )


def patched(text, diff):
    old, new = ("".join(x[1:] for x in diff.splitlines(True) if x[0] != sign) for sign in "+-")
    assert text.count(old) == 1, old
    return text.replace(old, new)


def gist(output):
    """The lines that no version of Z3 changes: verdicts, diagnoses, and what fails where."""
    lines = (re.sub(r"  [\d.]+ s$", "", each) for each in output.splitlines())
    return [
        x
        for x in lines
        if re.search(r"^\w+::|^  \w+-\w+: | fails at | is open|  proof: |it is verified", x)
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("page", "file"),
    [
        ("docs/tutorial.md", "matching.py"),
        ("README.md", "cover.py"),
        ("docs/external.md", "shipped.py"),
    ],
)
def test_a_session_gives_the_output_shown(page, file, tmp_path):
    spec, sessions = tmp_path / file, 0
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for language, text in blocks(page):
        if language in ("python", "diff"):
            spec.write_text(text if language == "python" else patched(spec.read_text(), text))
        for step in text.split("$ ")[1:] if language == "console" else ():
            command, _, shown = step.partition("\n")
            done, sessions = shell(command, tmp_path), sessions + 1
            assert done.stderr == "", command
            assert gist(done.stdout)[: len(gist(shown))] == gist(shown), command
            assert gist(shown) or ">" in command, command
    assert sessions


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", ["docs/commands.md", "docs/ci.md", "docs/running.md", "docs/python.md"]
)
def test_the_reference_pages_commands_succeed(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    scripts = [(language, text) for language, text in blocks(page) if language in ("", "python")]
    for language, text in scripts:
        (tmp_path / "script").write_text(text)
        done = shell("python script" if language else "sh -e script", tmp_path)
        assert done.returncode == 0, text + done.stdout + done.stderr
    assert scripts


@pytest.mark.slow
@pytest.mark.parametrize(
    "recipe",
    [text for _, text in blocks("docs/library.md") + blocks("docs/chance.md")],
    ids=lambda text: re.search(r"def (\w+)", text)[1],
)
def test_a_recipe_verifies_and_a_stronger_claim_fails(recipe, tmp_path):
    stronger = re.sub(r"within=.*\)\)", "within=1))", recipe).replace(
        "theirs - max", "theirs + 0 * max"
    )
    for text, verdict in ((recipe, "verified"), (stronger, "failed")):
        (tmp_path / "recipe.py").write_text(text, encoding="utf-8")
        done = shell("approxcheck verify recipe.py --jobs 1", tmp_path)
        assert done.stdout.split()[1] == verdict and "warning" not in done.stdout, done


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.S)
    for target in re.findall(r"\]\((?!http|#)([^)#]+)", prose):
        assert (page.parent / target).exists(), target


@pytest.mark.slow
def test_the_page_on_proving_shows_claims_that_are_proved(tmp_path):
    (_, command), (_, spec) = blocks("docs/proving.md")
    (tmp_path / "spec.py").write_text(spec, encoding="utf-8")
    shown = shell(f"{command.strip()} spec.py", tmp_path).stdout
    assert "3 claims: 3 proved for all sizes" in shown
