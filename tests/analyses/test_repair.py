import re

import pytest

from tests.support.command import approxcheck, edited, report, spec_file
from tests.support.specs import ROOT


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "claim", "deleted", "bound"),
    [
        ("examples/vertex_cover.py", "greedy", "remaining", "Vertex=4"),
        ("encodings/paper/bin_packing.py", "simplified", "placed|B1 open|B2 open|apart", "Item=4"),
        ("examples/load_balancing.py", "greedy", "schedule", "t=4"),
    ],
)
def test_deleted_conjuncts_are_replaced_by_lines_that_verify(tmp_path, file, claim, deleted, bound):
    text = (ROOT / file).read_text(encoding="utf-8")
    text = re.sub(
        rf'^( +invariant\(.*"({deleted})"\)|\w+ = \w+\.without\(.*)\n', "", text, flags=re.M
    )
    spec = edited(tmp_path, file)
    spec.write_text(text, encoding="utf-8")
    status, (found,) = report("repair", f"{spec}::{claim}", "--bound", bound)
    assert (status, found["diagnosis"]) == (0, "weak-invariant")
    assert spec.read_text(encoding="utf-8") == text

    lines = text.splitlines()
    for added, place in zip(found["add"], found["places"], strict=True):
        at = place["loop_line"]
        while place["where"] == "below" and "invariant(" in lines[at]:
            at += 1
        lines.insert(at, f"        invariant({added})")
    spec.write_text("\n".join(lines), encoding="utf-8")
    assert approxcheck("verify", f"{spec}::{claim}", "--bound", bound).returncode == 0


@pytest.mark.slow
def test_the_published_vertex_cover_lacks_one_conjunct():
    assert "invariant(F <= E)\n" in approxcheck("repair", "vertex_cover::original").stdout


@pytest.mark.parametrize("goal", ["x == 0", "x != 20"], ids=["a wrong claim", "out of reach"])
def test_it_says_when_it_finds_none(tmp_path, goal):
    text = f"""
        @algorithm(t=3)
        def c(t: list[int]):
            x = 0
            for _ in t:
                invariant(True)
                x += 7
            ensures({goal})
    """
    done = approxcheck("repair", spec_file(tmp_path, text))
    assert (done.returncode, "Found none" in done.stdout, "invariant(" in done.stdout) == (
        1,
        True,
        False,
    )
