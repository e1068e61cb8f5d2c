"""The shortcuts for loops without invariants lose no run. `holds` tries them merged and by paths."""

import pytest

from approxcheck.core.input_order import Unseen
from approxcheck.core.nodes import For
from approxcheck.core.walk import statements
from approxcheck.verification.protocol import Problem
from tests.support.specs import (
    algorithm,
    definition,
    holds,
    problem_of,
    settings_for,
    statuses,
    statuses_by,
)

SORTED = "s = sorted(t, reverse=True); a, b = 0, 0; for x in s:;     a, b = (a + x, b) if a <= b else (a, b + x)"
BY_KEY = "requires(len(w) == len(t)); order = sorted(range(len(t)), key=lambda i: t[i])"
MATCH = "M = set(); for e in sorted(E, key=lambda e: -w[e]):;     if not e & union(M):;         M |= {e}"
GRAPH = "E: set[set[V]], w: dict[set[V], Nat]"
PICKED = "x = choose({0, *t}); if x > 9:;     x = 9"
PICKS = "requires(len(V) > 1); a = choose(V); b = choose(V - {a})"

# The parameters, the code, a true claim, and a false one that the shortcut would hide.
CASES = {
    "positions, read by index": ("t: list[Nat]", SORTED, "a + b == sum(t)", "not t or t[0] == s[0]"),
    "positions, compared": ("t: list[Nat]", SORTED, "len(s) == len(t)", "s == t"),
    "positions, in a precondition": ("t: list[Nat]", f"requires(len(t) < 2 or t[0] < t[1]); {SORTED}", "a >= 0", "len(t) < 2"),
    "positions, as numbers": ("t: list[Nat], w: list[Nat]", BY_KEY, "len(order) == len(t)", "not t or order[0] == 0"),
    "positions, with ties": ("t: list[Nat], w: list[Nat]", BY_KEY, "not t or t[order[0]] == min(t)", "not t or w[order[0]] == min(w[i] for i in order if t[i] == min(t))"),
    "positions, by two keys": ("t: list[Nat], w: list[Nat]", f"{BY_KEY}; other = sorted(range(len(t)), key=lambda i: w[i])", "set(order) == set(other)", "len(set(t)) < len(t) or len(set(w)) < len(w) or order == other"),
    "falling numbers": ("t: list[Nat], w: list[Nat]", f"requires(len(w) == len(t)); {PICKED}", "x <= sum(t)", "all(a >= c or b >= d for a, b in zip(t, w) for c, d in zip(t, w)) and all(a <= c or b >= d for a, b in zip(t, w) for c, d in zip(t, w))"),
    "falling, with the order seen": ("t: list[Nat]", PICKED, "x <= sum(t)", "not t or t[0] == max(t)"),
    "falling, with an early stop": ("t: list[Nat]", PICKED, "all(y >= 0 for y in t)", "any(y > 0 or 1 / y > 0 for y in t) or not t if sum(t) else True"),
    "a stable tie is not open": ("t: list[Nat]", "order = sorted(range(len(t)), key=lambda i: 0 * t[i])", "order == list(range(len(t)))", "order[:1] != [0]"),
    "a list from a set": ("w: dict[V, Nat]", "xs = list(V); top = max(xs, key=lambda v: w[v], default=None)", "all(w[v] <= w[top] for v in xs)", "not xs or xs[0] == top"),
    "a list from a set, with a tie": ("w: dict[V, Nat], u: V", "top = max(list(V), key=lambda v: w[v])", "w[top] >= w[u]", "top == max(list(V), key=lambda v: w[v])"),
    "a list from a set, in a field": ("A: set[V]", "p = (list(A), list(A))", "len(p[0]) == len(p[1])", "p[0] == p[1]"),
    "a list from a set, with an early stop": ("w: dict[V, Nat]", "xs = [w[v] for v in V]", "all(y >= 0 for y in xs)", "any(y > 0 or 1 / y > 0 for y in xs) if sum(xs) else True"),
    "the order of a set, twice": ("A: set[V]", "xs = list(A); ys = list(A)", "set(xs) == set(ys)", "xs == ys"),
    "idle iterations": (GRAPH, f"requires(all(len(e) == 2 for e in E)); {MATCH}", "all(e & union(M) for e in E)", "all(w[e] <= w[f] for e in M for f in E)"),
    "an idle one that raises": ("w: dict[V, Nat]", "n = 0; for v in V:;     if n == 1 and w[v] > 1 / (len(V) - 1):;         n = 2;     if n == 0:;         n = 1", "n <= 2", "n < 2"),
    "idle only later": ("w: dict[V, Nat]", "top, rises = -1, 0; for v in V:;     if w[v] > top:;         top, rises = w[v], rises + 1", "top == max(w.values(), default=-1)", "rises < 3"),
    "named by the picks": ("d: dict[tuple[V, V], Nat]", PICKS, "a != b", "d[a, b] <= d[b, a]"),
    "named, with an order": ("", PICKS, "a < b or b < a", "a < b"),
    "named inputs": ("u: V, A: set[V]", "x = choose(V)", "x in V", "(u in A) == (x in A) or len(A) != 1 or len(V) < 3"),
    "a contract that chooses": ("A: set[V]", "x = choose([0, 1])", "all(min(S, key=lambda v: 0) in A for S in subsets(A) if S)", "all(min(S, key=lambda v: 0) == max(S, key=lambda v: 0) for S in subsets(A) if len(S) == 3)"),
    "a loop that cannot go on": ("a: Nat, b: Nat", "n = 0; for v in V:;     while a < b:;         a, b, n = b, a, n + 1", "n <= 1", "n == 0"),
    "products": ("x: Real, y: Real", "z = (x + y) * (x - y) if x > y else 0", "x <= y or z == x * x - y * y", "z >= 0"),
    "quotients": ("x: Real, y: Real", "requires(y != 0); z = 1 if x / y < 1 else 0", "y < 0 or z == (x < y)", "z == (x < y)"),
    "a floor of few values": ("x: Real, y: Real", "requires(0 <= x <= y and y > 0); z = (3 * x / y) // 1 if x else 0", "z <= 3", "z < 3"),
    "each its own entry": ("w: dict[V, Nat]", "d = dict(w); for v in V:;     d[v] = d[v] + 1", "all(d[v] == w[v] + 1 for v in V)", "all(d[v] == w[v] for v in V)"),
    "another's entry": ("w: dict[V, Nat], u: V", "d = dict(w); for v in V:;     d[v] = d[u] + 1", "d[u] == w[u] + 1", "all(d[v] == d[u] for v in V)"),
    "adding to items": ("f: dict[V, V]", "c = {v: 0 for v in V}; for v in V:;     c[f[v]] += 1", "sum(c.values()) == len(V)", "all(c[v] < 3 for v in V)"),
}  # fmt: skip


def spec(name, goal):
    parameters, code, *_ = CASES[name]
    return algorithm(parameters, code, goal, **({"t": 3} if "t: list" in parameters else {}))


@pytest.mark.parametrize("name", CASES)
def test_the_true_claim_holds_and_the_false_one_fails(name):
    *_, true, false = CASES[name]
    assert holds(spec(name, true))
    assert not holds(spec(name, false))


def test_they_are_used_unless_optimizing_is_off():
    for name, part in (
        ("positions, read by index", "columns"),
        ("a list from a set", "bags"),
        ("falling numbers", "falling"),
    ):
        claim = definition(spec(name, CASES[name][2]))
        quick, plain = (Problem(claim, (), settings_for(each)) for each in (True, False))
        assert getattr(quick.unseen, part) and quick.has_paths
        assert plain.unseen == Unseen() and not plain.has_paths


@pytest.mark.parametrize(
    ("name", "commutes"),
    [("each its own entry", True), ("adding to items", True), ("another's entry", False)],
)
def test_which_loops_commute(name, commutes):
    (loop,) = (x for x in statements(definition(spec(name, True)).body) if isinstance(x, For))
    assert loop.commutes == commutes


SHARED_WITH_RECURSION = """
def in_order(ys):
    return sorted(ys)

def later(ys, k):
    return in_order(ys) if k == 0 else later(ys, k - 1)
""" + algorithm(
    "t: list[int], a: int, b: int",
    "r = later([a, b], 1); s = in_order(t)",
    "a - b != 1000",
    V=0,
    t=2,
)
OF_A_HEAP = "import heapq\n" + algorithm(
    "t: list[int]",
    "h = t.copy(); heapq.heapify(h); a = sorted(t, key=abs); b = sorted(h, key=abs)",
    "a == b",
    V=0,
    t=2,
)
NEVER_RUN = algorithm(
    "t: list[tuple[int, int, int]]",
    "requires(len(t) == 2 and all(p[0] == q[0] for p in t for q in t)); x = choose({p[0] for p in t}); a = choose(t); "
    "f = x != a[0] and len(sorted(t, key=lambda p: p[1])) > 0; b = sorted(t, key=lambda p: p[2]); d = sorted(t, key=lambda p: p[1])",
    "not any(a[2] > p[2] and a[1] < p[1] for p in t)", V=0, t=2,
)  # fmt: skip


@pytest.mark.parametrize("text", [SHARED_WITH_RECURSION, OF_A_HEAP, NEVER_RUN])
def test_only_the_first_sort_of_the_inputs_themselves_names_their_positions(text):
    assert not holds(text)


@pytest.mark.parametrize("step", ["S |= {x}", "S |= {x};     left -= A - {x}"])
def test_a_path_ends_where_it_goes_in_a_circle(step):
    """Following each of its choices to the limit would take up to 2 ** 64 paths."""
    code = f"S, left = set(), set(V); while len(left) > 1:;     x = choose(left);     {step}"
    found = statuses(definition(algorithm("A: set[V]", code, "True", V=2)))
    assert [x for key, x in found.items() if key.role == "ends"] == [("broken", {"V": 2})]


def test_a_path_goes_on_while_any_of_its_state_changes():
    code = "S, n = set(), 0; while V and n < 4:;     S |= {choose(V)};     n += 1"
    assert holds(algorithm("", code, "n in (0, 4)", V=2))
    assert not holds(algorithm("", code, "n < 4", V=2))


def test_a_path_goes_on_where_only_some_of_its_runs_circle():
    code = "n = 0; while n < 6:;     n += a"
    problem = problem_of(definition(algorithm("a: Nat", code, "a != 1", V=0)))
    broken = {key.role for key, x in statuses_by(problem, "paths").items() if x[0] == "broken"}
    assert broken == {"ends", "postcondition"}


def test_a_path_goes_on_where_only_the_order_of_a_dict_changes():
    turn = "x = choose([0, 1]);     k = list(d)[0];     v = d.pop(k);     d[k] = v"
    code = f"d = {{0: 0, 1: 0, 2: 0}}; while list(d)[0] != 2:;     {turn}"
    assert holds(algorithm("", code, "list(d) == [2, 0, 1]", V=0))
    assert not holds(algorithm("", code, "list(d) == [0, 1, 2]", V=0))
