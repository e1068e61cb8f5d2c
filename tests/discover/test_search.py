"""`verify --prove`, `repair` and `ratio --prove` on loops that lack their proofs."""

import pytest

from approxcheck import load
from tests.support.command import approxcheck, report, spec_file
from tests.support.specs import ROOT

BARE = ROOT / "tests/discover/specs/bare.py"
TEXT = BARE.read_text(encoding="utf-8")
CLAIMS = [
    "both_ends",
    "half_written",
    "in_a_helper",
    "next_fit",
    "nested",
    "in_sequence",
    "with_a_reserve",
]


def pasted(found):
    lines = TEXT.splitlines()
    for each in reversed(found):
        header = lines[each["loop_line"] - 1]
        lines.insert(
            each["loop_line"], header.removesuffix(header.lstrip()) + "    " + each["text"]
        )
    return "\n".join(lines)


def written(folder, text):
    (folder / "bare.py").write_text(text, encoding="utf-8")
    return folder / "bare.py"


@pytest.mark.slow
@pytest.mark.parametrize("name", CLAIMS)
def test_the_found_lines_prove_the_claim_again_with_no_search(name, tmp_path):
    status, (claim,) = report("verify", f"{BARE}::{name}", "--prove")
    assert (status, claim["verdict"], claim["proved"]) == (0, "verified", True)
    assert claim["found"] and not claim["partial"] and claim["diagnosis"] is None
    spec = written(tmp_path, pasted(claim["found"]))
    _, (again,) = report("verify", f"{spec}::{name}", "--prove")
    assert (again["proved"], again["found"]) == (True, [])
    assert report("needed", f"{spec}::{name}")[1][0]["needed"]


def test_a_missing_measure_is_found():
    result = load(BARE)["only_a_measure"].verify(prove=True)
    assert result.proved and [each.text for each in result.found] == ["decreases(n - i)"]
    assert "    decreases(n - i)" in str(result) and "decreases(n - i)" in result._repr_html_()


@pytest.mark.slow
def test_repair_and_any_number_of_jobs_give_the_same_lines():
    target = f"{BARE}::both_ends"
    found = [report("verify", target, "--prove", "--jobs", n)[1][0]["found"] for n in ("1", "3")]
    status, (repair,) = report("repair", target)
    assert status == 0 and found[0] == found[1] == repair["found"]
    assert found[0][0] == {"loop_line": 13, "text": "invariant(covers(visited(), C))"}
    assert [f"invariant({each})" for each in repair["add"]] == [x["text"] for x in found[0]]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "old", "new", "bound"),
    [
        ("both_ends", "within=2", "within=1.99", "V=1"),
        ("in_a_helper", "within=2", "within=1.99", "V=1"),
        ("next_fit", "closed <= 2 * sum(sizes)", "closed <= 1.9 * sum(sizes)", "sizes=2"),
        ("nested", "steps <= sum(xs)", "steps <= sum(xs) and len(xs) < 9", "xs=2"),
    ],
)
def test_a_claim_that_is_false_past_its_bounds_is_not_proved(name, old, new, bound, tmp_path):
    spec = written(tmp_path, TEXT.replace(old, new).replace("list[Nat]", "list[bool]"))
    _, (claim,) = report("verify", f"{spec}::{name}", "--prove", "--bound", bound, "--timeout=40")
    assert claim["proved"] is False and claim["verdict"] != "failed"


def test_it_shows_what_it_established_and_where_it_is_stuck(tmp_path):
    text = """
        @algorithm(t=2)
        def c(t: list[int]):
            x, seen = 1, 0
            for _ in t:
                x, seen = 7 * x, seen + x // x
            ensures(seen == len(t) and x != 140)
    """
    shown = approxcheck("verify", spec_file(tmp_path, text), "--prove").stdout
    assert "verified  up to t=2" in shown and "established for the loop at" in shown
    assert "No invariants were found that show `x != 140`" in shown and "x = 140" in shown


def test_a_claim_that_is_expected_to_fail_gets_no_help():
    result = load(BARE)["half_written"].replacing("C = set()", "C = set( )", expect="failed")
    assert result.verify(prove=True).diagnosis == "weak-invariant"


@pytest.mark.slow
def test_the_least_ratio_is_proved_whatever_is_claimed(tmp_path):
    spec = written(tmp_path, TEXT.replace("within=2", "within=10"))
    status, (found,) = report("ratio", f"{spec}::both_ends", "--prove")
    assert (status, found["worst"], found["proved_within"], found["tight"]) == (0, 2, 2, True)
    assert "a ratio of 2 is proved for all sizes, and tight" in str(
        load(spec)["both_ends"].ratio(prove=True)
    )
    assert "proved_within" not in report("ratio", f"{spec}::both_ends")[1][0]


def test_no_ratio_is_proved_where_none_holds():
    _, (found,) = report("ratio", "knapsack::density_only", "--bound", "value=2", "--prove")
    assert found["unbounded"] and found["proved_within"] is None


def test_a_paste_never_changes_what_the_users_invariant_means(tmp_path):
    text = """
        @algorithm(xs=2, ys=2)
        def c(xs: list[int], ys: list[int]):
            requires(len(ys) <= 2)
            t = 0
            for x in xs:
                invariant(t == 0)
                for y in ys:
                    while t < 0:
                        invariant(len(visited()) <= 2 and t == 0)
                        decreases(0)
                        t += 1
            ensures(t == 0)
    """
    _, (claim,) = report("verify", spec_file(tmp_path, text), "--prove")
    assert not claim["proved"] and "could change which loop" in claim["search_stopped"]


@pytest.mark.parametrize(
    ("premise", "goal"), [("good(v)", "good(v)"), ("v <= 5", "good(v) or v > 0")]
)
def test_a_ratio_is_only_changed_where_that_changes_the_goal_alone(premise, goal, tmp_path):
    text = f"""
        def good(v):
            return minimizes(v, among=[1], within=5)

        @algorithm(xs=2)
        def c(xs: list[int], v: Nat):
            requires({premise} and v <= len(xs))
            ensures({goal})
    """
    assert report("ratio", spec_file(tmp_path, text), "--prove")[1][0]["proved_within"] is None
