"""Each rule with a true claim, and with a false one close to it that must fail."""

import pytest

from tests.support.specs import holds, lemma, verify

SETS = "A: set[V], B: set[V], a: V, b: V"
RULES = [
    ("", "sum(1 for X in subsets(V)) == 2 ** len(V)", "sum(1 for X in subsets(V)) <= 15"),
    (SETS, "sum(len(X) for X in subsets(A)) * 2 == len(A) * 2 ** len(A)", "len(subsets(A)) != 8"),
    (SETS, "sum(1 for P in partitions(A)) in [1, 2, 5, 15]", "len(partitions(A)) != 5"),
    (SETS, "len(functions(A, B)) == len(B) ** len(A)", "len(functions(A, B)) > 0"),
    (SETS, "len({a, b}) == 2 - (a == b)", "len({a, b}) == 2"),
    (SETS, "len({A, B}) == 2 - (A == B)", "len({A, B}) == 2"),
    ("x: Real, y: Real", "sum({x, y}) == (x if x == y else x + y)", "sum({x, y}) == x + y"),
    (SETS, "sum(1 for X in {A, B}) == len({A, B})", "sum(1 for X in {A, B}) == 2"),
    ("p: bool", "len({p, 1}) == 2 - p", "len({p, 1}) == 2"),
    ("x: int", "x % -3 <= 0 <= x % 3", "x % -3 >= 0"),
    ("x: int", "x // -2 * -2 + x % -2 == x", "x // -2 == -(x // 2)"),
    ("x: Real", "x - 1 < x // 1 <= x", "int(x) <= x"),
    ("", "0.1 + 0.2 == 0.3 and -7 // 2 == -4", "1 / 3 == 0.3333333333333333"),
    ("x: int", "2 * x != 1", "2 * x != 4"),
    ("x: Nat", "x >= 0", "x < 10**40"),
    (
        SETS + ", cost: Real",
        "not A - B or cost / len(A - B) * len(A - B) == cost",
        "cost / len(A - B) == cost / len(A - B)",
    ),
    (SETS, "max((1 for v in A), default=0) <= 1", "max(1 for v in A) <= 1"),
    (SETS, "not A or all(X <= A for X in subsets(A))", "A or all(X for X in subsets(V))"),
    (
        SETS,
        "not all(X <= A for X in subsets(V)) or A == set(V)",
        "not all(X <= A for X in subsets(V))",
    ),
    (
        SETS,
        "all(X <= A for X in subsets(V)) == (A == set(V))",
        "all(X <= A for X in subsets(V)) == (len(A) == len(V) < 4)",
    ),
    (
        "",
        "all(any(X == Y for Y in subsets(V)) for X in subsets(V))",
        "len(V) < 4 or any(all(X == Y for Y in subsets(V)) for X in subsets(V))",
    ),
    (
        SETS,
        "any(all(len(X) == 1 for X in P) for P in partitions(A))",
        "len(A) < 4 or any(all(len(X) == 3 for X in P) for P in partitions(A))",
    ),
    ("xs: list[int]", "not xs or xs[-1] == xs[len(xs) - 1]", "xs[0] == xs[0]"),
    ("xs: list[int], i: int", "xs[:i] + xs[i:] == xs", "len(xs[:i]) == min(max(i, 0), len(xs))"),
    ("xs: list[int]", "sum(sorted(xs)) == sum(xs)", "sorted(xs) == xs"),
    (
        "xs: list[int]",
        "not xs or min(range(len(xs)), key=lambda i: xs[i]) == xs.index(min(xs))",
        "not xs or min(set(range(len(xs))), key=lambda i: xs[i]) == xs.index(min(xs))",
    ),
    (SETS, "set(list(A)) == A", "list(A) == list(A)"),
    ("w: dict[V, int]", "dict(zip(w, w.values())) == w", "dict(zip(w, list(w.values()))) == w"),
    ("w: dict[V, int], a: V", "(w | {a: 0})[a] == 0", "{v: 1 for v in V if w[v]}[a] == 1"),
    (
        "",
        "all(1 / x > 0 for x in [1, -1, 0]) or True",
        "all(1 / x > 0 for x in {1, -1, 0}) or True",
    ),
    (
        "d: list[list[int]]",
        "all(len(row) <= 4 for row in d)",
        "all(len(row) == len(d) for row in d)",
    ),
]


@pytest.mark.parametrize("optimize", [True, False], ids=["optimized", "plain"])
@pytest.mark.parametrize(("parameters", "true", "false"), RULES, ids=[x[1][:50] for x in RULES])
def test_a_rule(parameters, true, false, optimize):
    bounds = {"V": 4} | {name: 3 for name in ("xs", "d") if f"{name}: list" in parameters}
    assert holds(lemma(parameters, true, **bounds), optimize)
    assert not holds(lemma(parameters, false, **bounds), optimize)


def test_two_choices_need_not_agree():
    helper = "def some(A: set[V]) -> V: return choose(A)\n"
    for call in ("choose(A)", "some(A)"):
        setup = "requires(A)", f"a = {call}", f"b = {call}"
        assert holds(helper + lemma("A: set[V]", *setup, "a in A and b in A"))
        assert not holds(helper + lemma("A: set[V]", *setup, "a == b"))


def test_every_tie_is_explored():
    setup = "requires(a != b and all(w[a] <= w[v] for v in V))", "c = min(V, key=w.get)"
    assert holds(lemma("w: dict[V, int], a: V, b: V", *setup, "w[c] == w[a]"))
    assert not holds(lemma("w: dict[V, int], a: V, b: V", *setup, "c == a"))


def test_a_tie_inside_a_quantifier_is_explored_for_each_member():
    claim = "all(min(X, key=lambda v: 0) == a for X in subsets(V) if a in X and len(X) == 4)"
    assert not holds(lemma("a: V", claim, V=4))


def test_an_error_fails_at_its_own_line_and_is_not_assumed_away():
    result = verify(
        "def inverse(x: int) -> Real:\n    return 1 / x\n"
        + lemma("x: int", "requires(inverse(x) > 0)", "x > 0")
    )
    assert [(each.kind, each.line) for each in result.failures] == [("safety", 6)]
    assert result.failures[0].counterexample.problem == "division by zero"


def test_an_error_at_one_member_hides_none_at_another():
    claim = "all(1 / w[v] > 0 if v == a else [1][w[v]] > 0 for v in V) or True"
    result = verify(lemma("w: dict[V, int], a: V", "requires(w[a] == 0)", claim))
    assert {each.label for each in result.failures} == {"1 / w[v]", "[1][w[v]]"}
