"""The rules of docs/architecture.md."""

import re

import pytest

from tests.support.specs import ROOT

SOURCE = ROOT / "src/approxcheck"
LAYERS = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/architecture.md").read_text("utf-8"), re.M)


def imported_by(package):
    text = "".join(path.read_text("utf-8") for path in (SOURCE / package).glob("*.py"))
    return set(re.findall(r"^ *(?:from|import) (?:approxcheck\.)?(\w+)", text, re.M))


@pytest.mark.parametrize("package", [path.parent.name for path in SOURCE.glob("*/__init__.py")])
def test_imports_go_one_way(package):
    assert not imported_by(package) & set(LAYERS[LAYERS.index(package) + 1 :])
    assert ("z3" in imported_by(package)) == (package == "solve")


def test_the_replay_shares_nothing_with_the_encoder():
    assert not imported_by("replay") & {"encode", "logic", "solve"}
