"""An open goal shows the part that stays open, and a hint that holds within the bounds."""

from tests.support.command import approxcheck, report, spec_file

PARTS = """
def fits(A):
    return len(A) >= 0 and 0 <= len(A) <= 20

@lemma(V=3)
def small(A: set[V]):
    ensures(all(B <= A and fits(B) for B in subsets(A)))
"""
STEP = """
@lemma(V=3)
def step(B: set[V], n: int):
    requires(5 * len(B) <= n)
    ensures(len(B) * len(B) <= n)
"""


def gap_of(folder, text):
    _, (claim,) = report("verify", spec_file(folder, text), "--prove")
    (gap,) = (each for each in claim["obligations"] if not each["proved"])
    return gap


def test_the_smallest_open_part_is_named(tmp_path):
    gap = gap_of(tmp_path, PARTS)
    assert gap["open_part"] == "all((len(A) <= 20, in fits(B)) for B in subsets(A))"


def test_the_missing_step_is_offered_and_closes_the_goal(tmp_path):
    hint = gap_of(tmp_path, STEP)["offered_hint"]
    assert hint["text"] == "hint(len(B) <= 5 or not B)"
    lines = (spec := tmp_path / "spec.py").read_text().splitlines()
    assert f"try      {hint['text']}" in approxcheck("verify", spec, "--prove").stdout
    lines.insert(hint["line"] - 1, f"    {hint['text']}")
    spec.write_text("\n".join(lines))
    assert "it would follow from the open hint" in approxcheck("verify", spec, "--prove").stdout


def test_a_step_that_is_false_within_the_bounds_is_not_offered(tmp_path):
    text = STEP.replace("5 * len(B) <= n", "len(B) <= n and n >= 9")
    assert gap_of(tmp_path, text)["offered_hint"]["text"] == "hint(len(B) * len(B) <= 9)"
