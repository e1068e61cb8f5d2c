"""Each rule for draws and means, with a false claim that would pass without it."""

import pytest

from approxcheck.core.source import SpecError
from tests.support.specs import algorithm, definition, holds, verify

COIN = "random.random() < 1 / 2"
PICK = "def pick():\n    for i in range(1):\n        invariant(True)\n    return choose([False, True])\n"
HEAD = PICK + "import functools, random\ndef down(k):\n    return 1 + down(k - 1) if k > 0 else 0\n"
CASES = {
    "two draws are independent": (f"a = {COIN}; b = {COIN}", "expected(a and b) == 1 / 4", "expected(a == b) == 1"),
    "so are two calls of a helper": (f"f = lambda: {COIN}; a, b = f(), f()", "expected(a == b) == 1 / 2", "a == b"),
    "one value is one draw": (f"a = {COIN}; b = a", "expected(a and b) == 1 / 2", "expected(a and b) == 1 / 4"),
    "a choice is blind to later draws": (f"a = choose([False, True]); b = {COIN}", "expected(a == b) == 1 / 2", "expected(a) == 1 / 2"),
    "a helper's choice keeps its turn": (f"a = ({COIN}) == pick()", "expected(a) <= 1", "expected(a) == 1 / 2"),
    "each order of priorities is as likely": ("r = [random.random() for _ in range(3)]", "expected(r[2] < r[0] < r[1]) == 1 / 6", "expected(r[0] < r[1] and r[0] < r[2]) == 1 / 4"),
    "a priority that is not drawn": ("a = random.random(); b = random.random() if n else a; c = random.random()", "expected(b < c) == 1 / 2 and (a == b) == (n == 0)", "expected(a <= b < c) == 1 / 6"),
    "a new draw meets a priority": ("a = random.random(); b, c = random.random() < a, -a < -random.random()", "expected(b and c) == 1 / 3", "expected(b and c) == 1 / 4"),
    "but sees earlier ones": (f"b = {COIN}; a = choose([False, True])", "expected(b) == 1 / 2", "expected(a == b) > 0"),
    "and only those": (f"b = {COIN}; a = choose([False, True]); c = {COIN}", "expected(a == (b != c)) == 1 / 2", "expected(a == b and c) < 1 / 2"),
    "a tie sees earlier draws": (f"b = {COIN}; a = min({{0, 1}}, key=lambda x: 0)", "expected(a) <= 1", "expected(a == b) < 1"),
    "a list from a set is ordered first": (f"xs = [{COIN} for _ in {{0, 1}}]", "expected(xs[0]) == 1 / 2", "expected(xs[0] == xs[1]) == 1"),
    "choices among draws, in any order": (f"d = {{i: (choose([0, 1]), {COIN}) for i in {{0, 1}}}}", "expected(d[0][0] == d[0][1]) == 1 / 2", "expected(d[0][0] == d[1][1]) < 1"),
    "a draw that is not made": (f"a = n > 0 and {COIN}; b = choose([0, 1])", "n > 0 or expected(b) in (0, 1)", "expected(b) in (0, 1)"),
    "a probability is cut": ("a = random.random() < n / 2", "expected(a) == min(n / 2, 1)", "expected(a) == n / 2"),
    "only what can occur": ("a = random.random() < n", "a == (n > 0)", "not a"),
    "a rare outcome counts": ("a = random.random() < 1 / 10**9", "expected(a) > 0", "not a"),
    "items count with their repeats": ("a = random.choice([n, n, 9])", "3 * expected(a) == 2 * n + 9", "2 * expected(a) == n + 9"),
    "a list of unknown length": ("a = random.choice([x for x in range(3) if x <= n])", "2 * expected(a) == min(n, 2)", "expected(a) == 1"),
    "each order is as likely": ("xs = [0, 1, 2]; random.shuffle(xs)", "expected(xs == [2, 0, 1]) == 1 / 6", "xs != [2, 0, 1]"),
    "a mean beside the outcome": (f"b = {COIN}; a = choose([0, 1])", "a <= 2 * expected(a)", "a <= expected(a)"),
    "a mean for each element": (f"S = {{v for v in V if {COIN}}}", "all(expected(v in S) == 1 / 2 for v in V)", "all(expected(u in S and v in S) == 1 / 2 for u in V for v in V)"),
    "a tie inside a mean": (f"b = {COIN}", "expected(min({0, 1}, key=lambda x: 0)) <= 1", "expected(min({0, 1}, key=lambda x: 0)) != 1 / 2"),
    "equal members draw once": (f"a = any({COIN} for x in {{n, 9}})", "expected(a) == (1 / 2 if n == 9 else 3 / 4)", "expected(a) == 3 / 4"),
    "a domain's members each draw": (f"a = all({COIN} for S in subsets(range(4)) if len(S) == 4); b = choose([0, 1])", "expected(a) == 1 / 2 and expected(b) in (0, 1 / 2, 1)", "expected(a) != 1 / 2"),
    "a guard says nothing of other outcomes": ("b = random.randrange(2)", "b != 0 or expected(down(b)) == 1 / 2", "b != 0 or expected(down(b)) == 0"),
    "the first of a set is settled first": (f"a = next({COIN} for _ in {{0, 1}})", "expected(a) == 1 / 2", "a"),
    "an invariant holds in every outcome": (f"s = 0; for i in range(2):;     invariant(0 <= s <= i);     s += {COIN}", "expected(s) == 1", "s < 2"),
}  # fmt: skip


def spec(code, goal):
    return HEAD + algorithm("n: Nat", code, goal, V=2)


@pytest.mark.parametrize("optimize", [True, False])
@pytest.mark.parametrize("name", CASES)
def test_the_true_claim_holds_and_the_false_one_fails(name, optimize):
    code, true, false = CASES[name]
    assert holds(spec(code, true), optimize)
    assert not holds(spec(code, false), optimize)


@pytest.mark.parametrize(
    ("code", "goal"),
    [
        ("a = 1 / random.randrange(9)", "expected(a) >= 0"),
        ("a = random.randrange(9)", "a == 0 or expected(1 / a) > 0"),
        ("a = random.choice(list(V))", "True"),
        ("a = random.sample(list(V), 2)", "True"),
    ],
)
def test_an_error_in_one_outcome_is_a_failure(code, goal):
    assert {each.kind for each in verify(spec(code, goal)).failures} == {"safety"}


@pytest.mark.slow
def test_too_many_outcomes_are_unknown():
    result = verify(
        spec("xs = [random.randrange(20) for _ in range(3)]", "expected(xs[0]) < 20"), V=0
    )
    assert result.verdict == "unknown" and "outcomes" in result.reason


@pytest.mark.parametrize(
    ("code", "goal", "words"),
    [
        ("r = random.random()", "r < 1", "other such draws"),
        ("a = 2 * random.random() < 1", "a", "other such draws"),
        (
            "r = random.random(); for i in range(n):;     invariant(True)",
            "True",
            "no loop with invariants",
        ),
        ("a = random.uniform(0, 1) < 1", "a", "continuous draw"),
        ("a = random.choice(set(V))", "True", "draws from a list"),
        (f"xs = ({COIN} for v in V); a = any(xs)", "a", "on the spot"),
        (f"xs = ({COIN} for v in V) if n else (False for v in V); a = any(xs)", "a", "on the spot"),
        (f"for i, a in enumerate({COIN} for _ in range(2)):;     pass", "True", "on the spot"),
        (
            f"b = 0; for a in (choose([0, 1]) for _ in range(2)):;     b = a == b or {COIN}",
            "expected(b) > 0",
            "on the spot",
        ),
        (
            f"a = {COIN}; ensures(expected(a) > 0); b = choose([0, 1])",
            "expected(b) >= 0",
            "after `ensures`",
        ),
        (
            f"d = [(c, {COIN}) for _, c in enumerate(choose([0, 1]) for _ in range(n))]",
            "expected(len(d)) > 0",
            "take turns",
        ),
        (
            f"d = list(zip((choose([0, 1]) for _ in range(2)), ({COIN} for _ in range(2))))",
            "expected(len(d)) > 0",
            "take turns",
        ),
        ("a = 0", f"expected({COIN}) == 1 / 2", "cannot draw"),
        (f"a = {COIN}; m = expected(a)", "m > 0", "no meaning here"),
        (f"a = {COIN}", "expected(expected(a)) > 0", "no meaning here"),
        (
            "a = random.randrange(2)",
            "all(expected(a == b) == 1 / 2 for b in [a])",
            "depend on the draws",
        ),
        (f"a = {COIN}; requires(a)", "a", "comes after"),
    ],
)
def test_what_has_no_clear_meaning_is_refused(code, goal, words):
    with pytest.raises(SpecError, match=words):
        definition(spec(code, goal))


def test_a_cached_draw_is_refused():
    cached = f"import functools, random\n@functools.cache\ndef toss(k):\n    return {COIN}\n"
    with pytest.raises(SpecError, match="cache"):
        definition(cached + algorithm("", "a = toss(0) or toss(0)", "expected(a) == 3 / 4"))
