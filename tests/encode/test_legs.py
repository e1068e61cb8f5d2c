"""Invariants about means, in the bounded check and in the prover, each with a false twin."""

import pytest

from approxcheck.core.source import SpecError
from tests.support.proofs import proves
from tests.support.specs import algorithm, definition, failed_labels, holds, verify

COIN = "random.random() < 1 / 2"
HEAD = """\
import random
K = 1
def walk(n):
    t = 0
    for i in range(n):
        invariant(all(expected(t) == j for j in range(K)))
        if i > 1:
            return t
        t += random.choice([-1, 1])
    return t
def inverted(mean):
    unused = 1 / (mean - 5)
    return mean >= 0
def near(value, k):
    return minimizes(value, among=(len(D) for D in subsets(V) if len(D) >= k), within=1)
"""


def loop(invariant, *body, before="s = 0", header="for i in range(n):"):
    return "; ".join([before, header, *(f"    {x}" for x in (f"invariant({invariant})", *body))])


HEADS = loop("expected(s) == i / 2", f"s += {COIN}")
FAIR = loop("expected(s) == 0", "s += random.choice([-1, 1])")
HALF = loop("all(expected(v in S) <= (v in visited()) / 2 for v in V)", "invariant(S <= visited())", f"if {COIN}:", "    S.add(u)", before="S = set()", header="for u in V:")  # fmt: skip
GOALS = {
    "an equation": (HEADS, "expected(s) == n / 2", "expected(s) <= n / 3"),
    "a multiple of the margin": (HEADS, "6 * expected(s) >= 3 * n", "6 * expected(s) > 3 * n"),
    "an input as a multiple": (HEADS, "expected(s) / (n + 1) <= 1 / 2", "p * expected(s) <= p * n"),
    "no single state need meet it": (FAIR, "expected(s) >= 0", "s >= 0"),
    "only a mean follows": (FAIR, "expected(max(s, 0)) >= 0", "expected(min(s, 0)) >= 0"),
    "a break": (f"{FAIR};     if s > 0:;         break", "expected(s) == 0", "expected(s) > 0"),
    "draws before the loop": (loop("expected(s) == 1 / 2", "s += random.choice([-1, 1])", before="s = random.randrange(2)"), "expected(s) == 1 / 2", "expected(s) == 0"),
    "draws after it": (f"{HEADS}; s += {COIN}", "expected(s) == (n + 1) / 2", "expected(s) == n / 2"),
    "a choice after it": (f"{FAIR}; t = choose([-1, 1])", "expected(s + t) >= -1", "expected(s * t) >= 0"),
    "an else block": (f"{FAIR}; else:;     s += {COIN}", "expected(s) == 1 / 2", "expected(s) == 0"),
    "one loop after another": (f"{HEADS}; " + loop("expected(s) == (n + j) / 2", f"s += {COIN}", before="t = 0", header="for j in range(n):"), "expected(s) == n", "expected(s) == n / 2"),
    "the goal's own rival": (HALF, "all(expected(u in S) <= 1 / 2 for u in V)", "all(expected(u not in S) <= 1 / 2 for u in V) and expected(len(S)) < 0"),
    "a rival that it leaves out": (loop("all(expected(s) >= k for k in range(1))", "s += 0"), "all(expected(s) >= k for k in range(1))", "all(expected(s) >= k for k in range(2))"),
    "a rival's name hides nothing": (HEADS, "maximizes(expected(s), among=(s / 2 for s in range(n + 1)))", "maximizes(expected(s), among=(s for s in range(n + 1)))"),
    "the least of some rivals": (FAIR, "expected(s) <= min(k for k in range(n + 1))", "expected(s) >= max(k for k in range(n + 1))"),
    "a helper": (FAIR, "near(expected(s), 0)", "near(expected(s) + 1, 0)"),
    "an error where there is no rival": (FAIR, "near(expected(s), len(V) + 1)", "near(expected(1 / s), len(V) + 1)"),
    "an error in a clause": (FAIR, "all(expected(s) == 0 for k in range(n) if 1 / (k + 1) > 0)", "all(expected(s) == 0 for k in range(n) if 1 / k > 0)"),
    "a constant that a variable hides": ("s = walk(n); K = n + 1", "expected(s) <= n", "all(expected(s) >= j for j in range(K))"),
    "an excuse": (HEADS, "n == 0 or expected(s) > 0", "n == 1 or expected(s) > 0"),
}  # fmt: skip
STEPS = {
    "on entry": (loop("expected(s) >= ?", "s += 1"), "0", "1"),
    "a choice before the draw": (loop("expected(s) >= 0", "?", "s += a * b"), "a = choose([-1, 1]);     b = random.choice([-1, 1])", "b = random.choice([-1, 1]);     a = choose([-1, 1])"),
    "an iteration that breaks": (loop("expected(s) >= 0", f"if {COIN}:", "    s -= ?", "    break", "s += 1"), "1", "2"),
    "or continues": (loop("expected(s) >= 0", f"if {COIN}:", "    s -= ?", "    continue", "s += 1"), "1", "2"),
    "a test that draws and assigns": (loop("expected(s) >= 0", "decreases(n - i)", "invariant(i <= n)", "i += 1", before="s = i = 0", header="while i < n and (s := s + random.choice([?, 1])) < 9:"), "-1", "-2"),
    "a probability outside 0..1": (loop("expected(s) >= ? * i", "s += random.random() < 2"), "1", "2"),
    "a draw used twice": (loop("expected(s) <= ? * i", f"a = {COIN}", "s += a * a"), "1 / 2", "1 / 4"),
    "from any state": (loop("expected(s) >= 0", "invariant(?)", "s += t", before="s, t = 0, 1") + ";     t += 1", "t >= 0", "True"),
    "an error in the margin": (loop("expected(s) >= -1 / (i + ?)", "s += 1"), "1", "0"),
}  # fmt: skip


def spec(code, goal):
    return HEAD + algorithm("n: Size, p: Real", code, goal, V=2, n=3)


def assert_only_the_first_holds(true, false):
    assert holds(true) and holds(true, optimize=False) and proves(true)
    assert not holds(false) and not proves(false, hasty=True)


@pytest.mark.parametrize("name", GOALS)
@pytest.mark.slow
def test_what_follows_from_the_margins(name):
    code, true, false = GOALS[name]
    assert_only_the_first_holds(spec(code, true), spec(code, false))


@pytest.mark.parametrize("name", STEPS)
def test_what_keeps_a_margin(name):
    code, *two = STEPS[name]
    assert_only_the_first_holds(*(spec(code.replace("?", each), "True") for each in two))


def test_a_loop_that_may_not_end_is_neither_verified_nor_proved():
    """Doubling the stake until it wins is fair in each round, and gains 1 with probability 1."""
    doubling = ["b = random.choice([-1, 1])", "s += b * stake", "stake *= 2"]
    code = loop("expected(s) <= 0", *doubling, before="s, stake = 0, 1", header="while s <= 0:")
    result = verify(spec(code, "expected(s) <= 0"))
    assert result.verdict == "unknown" and "decreases" in result.reason
    assert not proves(spec(code, "expected(s) <= 0"), hasty=True)


def test_a_counterexample_has_the_state_and_the_outcomes_of_one_iteration():
    result = verify(spec(loop("expected(s) >= i", f"s += {COIN}"), "True"))
    assert failed_labels(result) == {("preservation", "expected(s) >= i")}
    found = result.failures[0].counterexample
    assert sorted(each.values["margin"] - found.before["s"] for each in found.outcomes) == [-1, 0]
    assert "falls from 0 to a mean of -1/2" in found.problem


@pytest.mark.parametrize(
    ("code", "goal", "words"),
    [
        (loop("expected(s) * expected(s) >= 0", "s += 1"), "True", "not linear"),
        (loop("expected(s) != 1", "s += 1"), "True", "no comparison of means"),
        (loop("s >= 0 and expected(s) >= 0", "s += 1"), "True", "of its own"),
        (loop("all(expected(s) >= j for j in range(i))", "s += 1"), "True", "not settled"),
        (loop("expected(s) >= min({0, 1}, key=lambda x: 0)", "s += 1"), "True", "a choice or a tie"),
        (FAIR, "inverted(expected(s))", "not linear"),
        (FAIR, "expected(s) >= s", "may depend on the draws"),
        (FAIR, "expected(s) > 0 or expected(s) < 0", "not settled"),
        ("s = 0; if n:;     for i in range(n):;         invariant(expected(s) == 0)", "True", "outermost"),
        (loop("expected(g) >= 0", "invariant(g >= 0)", "g += 1", before="g: Ghost[int] = 0"), "True", "ghost"),
    ],
)  # fmt: skip
def test_what_has_no_margin_is_refused(code, goal, words):
    with pytest.raises(SpecError, match=words):
        definition(spec(code, goal))
