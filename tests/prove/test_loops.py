"""A loop without invariants that accumulates or searches: what is proved of it, and what is not."""

import pytest

from tests.support.proofs import gaps, proves
from tests.support.specs import definition, holds

PARAMETERS = "xs: list[int], A: set[V], w: dict[V, Real], k: int"
BEST = "b = None; for v in A:;     if b is None or w[v] {} w[b]:;         b = v"
# The code with a `;` between lines, what is true after it, and what is false.
LOOPS = {
    "a sum": ("s = 1; for v in A:;     if w[v] > 0:;         s += w[v]", "s == 1 + sum(w[v] for v in A if w[v] > 0)", "s == 1 + sum(w[v] for v in A)"),
    "continue": ("s = 0; for x in xs:;     if x == 20:;         continue;     s += 1", "s == len(xs) - xs.count(20)", "s == len(xs)"),
    "a union": ("S = set(); for v in A:;     if w[v] > k:;         S.add(v)", "S == {v for v in A if w[v] > k}", "S == A"),
    "removals": ("S = set(V); for v in A:;     S.discard(v)", "S == V - A", "not S"),
    "a flag": ("p = True; for x in xs:;     if x == k:;         p = False", "p == (k not in xs)", "p"),
    "sums by key": ("t = [0, 0]; for x in xs:;     t[x > k] += 1", "t[1] == sum(1 for x in xs if x > k)", "t[0] == t[1] or not t[1]"),
    "entries": ("d = {}; for v in A:;     d[v] = 2 * w[v]", "set(d) == A and all(d[v] == 2 * w[v] for v in A)", "set(d) == V"),
    "an appended list": ("ys = [k]; for x in xs:;     if x > k:;         ys.append(x)", "all(y >= k for y in ys)", "all(y > k for y in ys)"),
    "the last one": ("i = -1; for j in range(len(xs)):;     if xs[j] == k:;         i = j", "all(j <= i for j in range(len(xs)) if xs[j] == k)", "all(j >= i for j in range(len(xs)) if xs[j] == k)"),
    "the first one": ("i = -1; for j in range(len(xs)):;     if xs[j] == k:;         i = j;         break", "all(j >= i >= 0 for j in range(len(xs)) if xs[j] == k)", "all(j <= i for j in range(len(xs)) if xs[j] == k)"),
    "a count until a break": ("n = 0; for x in xs:;     if x == k:;         break;     n += 1", "n <= len(xs) and (k in xs or n == len(xs))", "n == len(xs) - xs.count(k)"),
    "a break in any order": ("n = 0; for v in A:;     if w[v] == k:;         break;     n += 1", "0 <= n <= len(A)", "n == 0 or all(w[v] != k for v in A)"),
    "else": ("for x in xs:;     if x == k:;         p = True;         break; else:;     p = False", "p == (k in xs)", "p == bool(xs)"),
    "a return": ("def find():;     for j in range(len(xs)):;         if xs[j] > k:;             return j;     return -1; i = find()", "(i >= 0 and xs[i] > k) or all(x <= k for x in xs)", "i <= 0"),
    "a maximum": ("m = k; for x in xs:;     m = max(m, x)", "m >= k and all(m >= x for x in xs) and (m == k or m in xs)", "m in xs or not xs"),
    "the best item": (BEST.format(">"), "all(b is not None and w[v] <= w[b] for v in A)", "all(b is not None and w[v] >= w[b] for v in A)"),
    "a test that is not transitive": (BEST.format("!="), "True", "all(b is not None and w[v] == w[b] for v in A)"),
    "two variables of one pick": ("m = 0; i = -1; for j in range(len(xs)):;     if xs[j] > m:;         m = xs[j];         i = j", "i < 0 or xs[i] == m", "xs[i] == m if xs else True"),
    "nested loops": ("s = 0; for u in A:;     for v in A:;         s += w[v]", "s == len(A) * sum(w[v] for v in A)", "s == sum(w[v] for v in A)"),
    "a choice in each round": ("s = 0; for x in xs:;     s += choose({1, 2})", "len(xs) <= s <= 2 * len(xs)", "s in (len(xs), 2 * len(xs))"),
    "a choice from the state": ("S = {0}; s = 0; for x in xs:;     s += choose(S | {0});     S.add(1)", "True", "s == 0"),
    "a sum that reads another": ("s = t = 0; for x in xs:;     t += s;     s += 1", "True", "t == 0"),
    "a break that reads the state": ("s = 0; for x in xs:;     if s > k:;         break;     s += 1", "True", "s in (0, len(xs))"),
    "a flag that flips": ("p = False; for x in xs:;     p = not p", "True", "p == bool(xs)"),
}  # fmt: skip


def claim(code, goal):
    body = "".join(f"    {line}\n" for line in (*code.split("; "), f"ensures({goal})"))
    return f"@algorithm(V=2, xs=2)\ndef claim({PARAMETERS}):\n{body}"


@pytest.mark.parametrize("name", LOOPS)
def test_a_fold(name):
    code, true, false = LOOPS[name]
    assert proves(claim(code, true))
    assert not holds(claim(code, false))
    assert not proves(claim(code, false), hasty=True)


@pytest.mark.parametrize(("divisor", "is_safe"), [("s", True), ("s - 20", False)])
def test_an_error_is_looked_for_after_any_rounds(divisor, is_safe):
    code = f"def f():;     s = 1;     for x in xs:;         assert {divisor} != 0;         s += 1"
    assert proves(claim(code + ";     return s; y = f()", "True"), hasty=True) == is_safe


@pytest.mark.parametrize("source", ["xs", "set(xs)"])
def test_nothing_is_learnt_from_checks_after_a_break(source):
    code = f"for x in {source}:;     if x == k:;         break;     assert x != 0"
    found = gaps(definition(claim(code, "k == 0 or 0 not in xs")), hasty=True)
    assert {key.role for key, gap in found.items() if gap} == {"postcondition", "error"}


def test_a_round_after_a_break_raises_no_error():
    code = "for j in range(len(xs) + 2):;     if j == len(xs):;         break;     y = xs[j]"
    assert proves(claim(code, "True"))


def test_another_loop_in_a_helper_stays_open_with_the_reason():
    code = "def f():;     s = 1;     for x in xs:;         s *= 2;     return s"
    (gap,) = filter(None, gaps(definition(claim(code, "f() > 0"))).values())
    assert "does more than accumulate or search" in gap.reason
