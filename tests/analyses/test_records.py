"""`--check` fails for each way in which a proof can get weaker, and for nothing else."""

import json
from xml.etree import ElementTree

import pytest

from tests.support.command import approxcheck, spec_file
from tests.support.specs import ROOT, lemma

SPEC = """
RATIO = 2

def small(x: int) -> bool:
    return x <= RATIO * 3

@algorithm(V=3)
def count(A: set[V], k: int):
    requires(k >= 0)
    n, R = 0, A
    while R:
        invariant(R <= A and n == len(A - R), "counted")
        invariant(n>=0)
        decreases(len(R))
        R -= {choose(R)}
        n += 1
    slack = 1
    ensures(small(n + slack), "small")
    ensures(n >= 0.5 - 1, "natural")
    return n

@lemma(expect="failed")
def other(x: int):
    ensures(x > 0, "first")
    ensures(x < x + 1, "second")
"""
WEAKER = [
    ("n += 1", "n += 2", "verdict was verified and is now failed"),
    ("x < x + 1", "x < 1", "status of `postcondition: second` was valid"),
    ("def other", "def renamed", "spec::other: the claim is gone"),
    ("        decreases(len(R))\n", "", "`termination: len(R)` is gone"),
    ("V=3", "V=2", "the bound V is lower"),
    ("k >= 0", "k >= 1", "its requires changed"),
    ("    n, R", "    requires(len(A) < 2)\n    n, R", "its requires changed"),
    ("k: int", "k: Nat", "the parameters changed"),
    ("small(n + slack)", "small(n)", "its ensures changed"),
    ("0.5 - 1", "0.49999999999999999999 - 1", "its ensures changed"),
    ("x <= RATIO * 3", "True", "`small` changed"),
    ("RATIO = 2", "RATIO = 3", "`RATIO` changed"),
    ("    slack = 1", "    slack = 1\n    slack = 1", "`slack` changed"),
    ("    requires(k >= 0)", "    k = -k\n    requires(k >= 0)", "`k` changed"),
    ("        n += 1", "        n, k = n + 1, 0", "`k` changed"),
    ("slack = 1", "slack = 0", "`slack` changed"),
    ("    slack = 1", "    slack = 1\n    n = 0", "`n` changed"),
]
HARMLESS = [
    ("    return x <= RATIO * 3", '    """Doc."""\n    return (x <=  # why\n  RATIO*3)', ""),
    ("invariant(n>=0)", "invariant(\n            n >= 0\n        )", ""),
    ("n += 1", "n = 1 + n", ""),
    ("n, R = 0, A", "n, R = 0, A.copy()", ""),
    ("V=3", "V=4", "note: spec::count: the bound V is higher"),
    ("        decreases", "        invariant(n < 99)\n        decreases", "is new"),
    ("    return n", "    ensures(n <= 3)\n    return n", "its ensures grew"),
    (
        "@lemma",
        "@lemma()\ndef more(): ensures(True)\n\n@lemma",
        "note: spec::more: the claim is new",
    ),
]


SNAPSHOT = """
@algorithm(V=2)
def shrink(E: set[V]):
    whole = E
    size = len(whole)
    n = 0
    for _ in V:
        n += 1
    while E:
        E = E - {choose(E)}
    ensures(size <= n and len(whole) <= n)
"""
LAST = "    ensures"
MOVED = [
    (
        [
            ("    whole = E\n    size = len(whole)\n", ""),
            (LAST, "    whole = E\n    size = len(whole)\n" + LAST),
        ],
        "`whole = E` read its variables as they first are, and now reads `E` after a loop",
    ),
    ([("        n += 1", "        n, whole = n + 1, set()")], "now reads `whole` after a loop"),
    (
        [
            (
                "    for _ in V:\n        n += 1",
                "    while n < len(V):\n        invariant(True)\n        n += 1",
            )
        ],
        "was total",
    ),
]


@pytest.mark.parametrize(("edits", "message"), MOVED, ids=range(len(MOVED)))
def test_equal_contracts_that_now_say_less_fail(tmp_path, edits, message):
    text = SNAPSHOT
    approxcheck("verify", spec_file(tmp_path, text), "--save", tmp_path / "r.json")
    for old, new in edits:
        text = text.replace(old, new)
    done = approxcheck("verify", spec_file(tmp_path, text), "--check", tmp_path / "r.json")
    assert "shrink  verified" in done.stdout
    assert done.returncode == 1 and message in done.stdout


@pytest.mark.parametrize(("first", "second"), [("y = x", "x = 0"), ("y = x", "x = x - 1")])
def test_definitions_that_swap_places_fail(tmp_path, first, second):
    text = lemma("x: Nat", first, second, "y >= 0 or x < 1")
    approxcheck("verify", spec_file(tmp_path, text), "--save", tmp_path / "r.json")
    swapped = spec_file(tmp_path, lemma("x: Nat", second, first, "y >= 0 or x < 1"))
    done = approxcheck("verify", swapped, "--check", tmp_path / "r.json")
    assert done.returncode == 1 and "`x` with its value number 2" in done.stdout


def test_each_regression_is_a_junit_case_of_its_own(tmp_path, record):
    spec = spec_file(tmp_path, SPEC.replace("V=3", "V=2").replace("k >= 0", "k >= 1"))
    approxcheck("verify", spec, "--check", record, "--junit", tmp_path / "r.xml")
    cases = ElementTree.parse(tmp_path / "r.xml").iter("testcase")
    names = [(each.get("classname"), each.get("name")) for each in cases]
    assert len(names) == len(set(names)) == 5


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    folder = tmp_path_factory.mktemp("record")
    assert (
        approxcheck("verify", spec_file(folder, SPEC), "--save", folder / "r.json").returncode == 0
    )
    return folder / "r.json"


def checked(folder, record, old, new):
    assert old in SPEC
    return approxcheck("verify", spec_file(folder, SPEC.replace(old, new)), "--check", record)


@pytest.mark.parametrize(("old", "new", "message"), WEAKER, ids=[x[2] for x in WEAKER])
def test_a_weaker_proof_fails(tmp_path, record, old, new, message):
    done = checked(tmp_path, record, old, new)
    assert done.returncode == 1
    assert any(
        line.startswith("regression") and message in line for line in done.stdout.splitlines()
    )


@pytest.mark.parametrize(("old", "new", "message"), HARMLESS, ids=range(len(HARMLESS)))
def test_layout_and_additions_pass(tmp_path, record, old, new, message):
    done = checked(tmp_path, record, old, new)
    assert done.returncode == 0
    assert message in done.stdout and bool(message) == ("note: spec" in done.stdout)


def test_the_record_depends_on_no_path_line_or_time(tmp_path, record):
    approxcheck("verify", spec_file(tmp_path, "\n\n" + SPEC), "--save", tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == record.read_text()
    assert (
        record.read_text()
        == json.dumps(json.loads(record.read_text()), indent=2, sort_keys=True) + "\n"
    )


@pytest.mark.parametrize(
    "text",
    [
        "",
        "[]",
        '{"format": 2}',
        '{"format": 1, "claims": []}',
        '{"format": 1, "claims": {"a": {}}}',
    ],
)
def test_a_damaged_record_is_refused(tmp_path, text):
    (tmp_path / "r.json").write_text(text)
    done = approxcheck("verify", "hoare_logic", "--check", tmp_path / "r.json")
    assert (done.returncode, done.stdout) == (2, "")


def test_a_record_of_format_1_still_opens(tmp_path):
    stored = ROOT / "tests/stored/format1"
    assert (
        approxcheck("verify", stored / "spec.py", "--check", stored / "record.json").returncode == 0
    )
