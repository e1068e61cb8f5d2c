"""The smallest spec of each kind that once got a wrong verdict, and its siblings."""

import pytest

from tests.support.command import approxcheck, report, spec_file
from tests.support.specs import lemma, verify

TWO_LOOPS = """
@algorithm(V=2)
def c(a: V):
    x = y = 0
    for v in V:
        if v == a:
            x = 0.1
        else:
            x = 0.10000000000000000001
    for v in V:
        if v == a:
            y = 0.1
        else:
            y = 0.10000000000000000001
    ensures(x == y)
"""
RETURNS = """
def first(a: V) -> Real:
    for v in V:
        if v == a:
            return 0.1
        return 0.10000000000000000001
    return 0
"""
LOOP_ITEM = """
@algorithm(s=4)
def c(s: list[Real]):
    requires(all(x > 0 for x in s))
    bins = [[]]
    for x in s:
        for b in bins:
            b.append(x)
    ensures(all(sum(b) <= 1 for b in bins))
"""
GHOST = """
@algorithm(xs=2)
def c(xs: list[int]):
    {}
    k = 0
    while k < 1:
        invariant(0 <= k <= 1 and {})
        k += 1
    ensures(k == 1)
"""
COUNTED = """
@algorithm(xs=2)
def c(xs: list[int]):
    i, last, seen = 9, 0, False
    for {}:
        invariant({})
        last, seen = i, True
    ensures({})
"""
TIES = "a = min({0}, key=lambda v: w[v])", "b = min({0}, key=lambda v: w[v])", "a == b"


def ties(source, over="xs"):
    lines = (each.format(over) for each in TIES)
    return lemma("S: set[V], w: dict[V, Real]", "requires(S)", f"xs = {source}", *lines)


def untaken(other, goal):
    lines = "requires(i >= 2)", f"r = a + b if i >= 2 else a + b + {other}", goal
    return lemma("a: int, b: int, i: int, S: set[int]", *lines)


ERROR_AT_ONE_ELEMENT = """
@algorithm(V=4)
def c(T: set[V], x: Real, y: Real):
    requires(len(V) == 4 and len(T) == 1 and x >= 0 and y >= 0)
    for_each = sum(1 / (7 * x - 12345) for v in T)
    b = any(S == set(V) - T for S in subsets(V))
    assert (x if b else y) + x + y >= 0
"""
VERDICTS = {
    "an error at one element, beside a witness": (ERROR_AT_ONE_ELEMENT, "failed"),
    "an index not taken": (untaken("[1, 5][i]", "r != a + b"), "failed"),
    "a choice not taken": (untaken("choose({1, 2})", "r == a + b"), "verified"),
    "a maximum not taken": (untaken("max(S)", "r != a + b"), "failed"),
    "a division not taken": (untaken("6 // (len(S) - 1)", "r != a + b"), "failed"),
    "a loop's item": (LOOP_ITEM, "failed"),
    "inner lists": (
        lemma("B: list[list[Real]]", "all(len(b) <= len(B) for b in B)", B=3, V=0),
        "failed",
    ),
    "integer members": (
        lemma("xs: list[int], S: set[int]", "all(i <= len(xs) for i in S)", xs=3, V=0),
        "failed",
    ),
    "integer keys": (lemma("d: dict[int, int]", "len(d) <= len(V) + 1"), "failed"),
    "members are keys": (
        lemma("d: dict[int, Nat], S: set[int]", "all(d[i] >= 0 for i in S)"),
        "verified",
    ),
    "close literals": (TWO_LOOPS, "failed"),
    "close results": (RETURNS + lemma("a: V", "first(a) == first(a)"), "failed"),
    "a ghost of another length": (
        GHOST.format("G: Ghost[list[int]] = []", "len(G) == k"),
        "unknown",
    ),
    "a ghost outside the range": (GHOST.format("G: Ghost[set[int]] = set()", "7 in G"), "unknown"),
    "a ghost's long range": (
        GHOST.format("g: Ghost[int] = 0", "g == 99 and len(range(g)) == 99"),
        "unknown",
    ),
    "a ghost's inner set": (
        GHOST.format("G: Ghost[list[set[int]]] = [set()]", "7 in G[0]"),
        "unknown",
    ),
    "a ghost of known length": (
        GHOST.format("G: Ghost[list[int]] = [0]", "len(G) == 1 and G[0] < G[0] + k"),
        "failed",
    ),
    "a ghost inside the range": (
        GHOST.format("G: Ghost[set[int]] = set()", "G <= {0} and len(G) == 2"),
        "failed",
    ),
    "a normalized name": (GHOST.format("ℓ: Ghost[int] = 0", "k == ℓ"), "verified"),
    "one list, two ties": (ties("[v for v in S]"), "verified"),
    "one list, two generators": (ties("[v for v in S]", "(u for u in xs)"), "verified"),
    "one set, two ties": (ties("S"), "failed"),
    "one start": (
        COUNTED.format("i, x in enumerate(xs, choose({0, 5}))", "not seen or last == i - 1", True),
        "verified",
    ),
    "an index bound twice": (COUNTED.format("i, i in enumerate(xs)", "True", True), "verified"),
    "the item wins": (COUNTED.format("i, i in enumerate(xs)", "True", "i == 9 or i < 2"), "failed"),
}


@pytest.mark.parametrize("optimize", [True, False])
@pytest.mark.parametrize("name", VERDICTS)
def test_the_verdict_is_right(name, optimize):
    text, verdict = VERDICTS[name]
    assert verify(text, optimize=optimize).verdict == verdict


@pytest.mark.parametrize(
    "code",
    ["if p:\n        ok = {}", "if not {}:\n        ok = p", "for _ in [0]:\n        ok = {}"],
)
def test_ratio_refuses_an_objective_that_it_cannot_follow(tmp_path, code):
    stored = code.format("minimizes(3 * x, among=[1], within=6)")
    text = f"""@algorithm()\ndef c(x: Real, p: bool):\n    ok = True\n    {stored}
    ensures(ok and minimizes(x, among=[1], within=2))"""
    done = approxcheck("ratio", spec_file(tmp_path, text))
    assert done.returncode == 2 and "cannot follow" in done.stderr


def test_a_counterexample_in_a_wider_range_can_be_inspected(tmp_path):
    spec = spec_file(tmp_path, VERDICTS["integer members"][0])
    (tmp_path / "r.json").write_text(approxcheck("verify", spec, "--json").stdout)
    assert "S = {1}" in approxcheck("inspect", tmp_path / "r.json").stdout


def test_a_budget_prints_the_range_of_the_bounds_that_it_reached(tmp_path):
    spec = spec_file(tmp_path, lemma("S: set[int]", "all(i >= 0 for i in S)", V=2))
    _, (claim,) = report("verify", spec, "--budget", 2)
    assert claim["bounds"]["V"] > 2
    assert f"0..{claim['bounds']['V']} only" in claim["ranges"][0]


def test_names_on_the_command_line_are_read_as_python_reads_them(tmp_path):
    spec = spec_file(tmp_path, "@lemma(ℓ=1)\ndef ﬁt(ℓ: list[int]): ensures(len(ℓ) < 2)")
    assert approxcheck("verify", f"{spec}::ﬁt", "--bound", "ℓ=2").returncode == 1
