"""No shortcut loses a run, or adds one.

Each has a claim that asks for it, and that computes a number `x`. For each k from 0 to 7, the goal
`x != k` must be false exactly if some run gives k. The tests of `encode/` and `solve/` have more.
"""

import pytest

from approxcheck.core.shortcuts import ALL, Shortcut
from tests.support.specs import definition, statuses

COUNT = "i = 0; x = 0; while i < len(xs):;     invariant(0 <= i <= len(xs) and x == 2 * i); "
WEIGHTS = "A: set[V], B: set[V], w: dict[V, Real]"
# The parameters, the code with a `;` between lines, and the values that `x` can have.
CLAIMS = {
    Shortcut.UNLISTED_DOMAINS: (
        "A: set[V]",
        "x = len(A) * any(len(D) == 2 and D < A for D in subsets(V))",
        {0, 3, 4},
    ),
    Shortcut.SMALL_FAMILIES: (
        "E: set[set[V]]",
        "requires(disjoint(E)); x = len(E)",
        {0, 1, 2, 3, 4, 5},
    ),
    Shortcut.CHOSEN_SETS: (
        "F: set[set[V]], u: V",
        "requires(F and all(u in e and len(e) != 2 for e in F)); x = len(choose(F))",
        {1, 3, 4},
    ),
    Shortcut.COMMUTING_LOOPS: (
        "A: set[V], u: V",
        "x = 0; for v in A:;     x += 4 if v == u else 2",
        {0, 2, 4, 6},
    ),
    Shortcut.SORTED_INPUTS: (
        "xs: list[int]",
        "requires(all(0 <= y <= 2 for y in xs)); x = 0; for y in sorted(xs):;     x = 3 * y - x",
        {0, 3, 6},
    ),
    Shortcut.UNORDERED_LISTS: (
        "A: set[V], u: V, v: V",
        "first = min(list(V), key=lambda y: int(y in A)); "
        "x = (first == u) + 2 * (first == v) + 4 * (u in A and v not in A)",
        {0, 1, 2, 3, 4, 6},
    ),
    Shortcut.COMPARED_COSTS: (
        "xs: list[Real]",
        "requires(xs and all(y in (1, 2, 3) for y in xs)); def cost(i: int) -> Real:; "
        "    return 6 / xs[i]; x = cost(min(range(len(xs)), key=cost))",
        {2, 3, 6},
    ),
    Shortcut.PRUNING: (
        "n: Nat",
        "requires(n < 3); x = 1; while n:;     n -= 1;     x *= 2",
        {1, 2, 4},
    ),
    Shortcut.SPELLED_FLOORS: (
        "a: Real, b: Real",
        "requires(0 < a <= b <= 4 * a); x = b // a",
        {1, 2, 3, 4},
    ),
    Shortcut.FACTORED_SUMS: (
        "A: set[V], a: Real",
        "requires(a == 3); x = sum(a for v in A)",
        {0, 3, 6},
    ),
    Shortcut.EQUAL_VARIABLES: (
        "a: int, b: Real, c: Nat",
        "requires(a == 2 * b and c == a - 1 and b < 2); x = a + 2 * b + c",
        {2, 5},
    ),
    Shortcut.PATHS: (
        "a: int, b: int",
        "x = 1; if a < b:;     x = 2; if b < a + 1:;     x += 4",
        {2, 5},
    ),
    Shortcut.PICKED_FIRST: (
        "u: V",
        "a = choose(V); b = choose(V); x = (a == b) + 2 * (a == u) + 4 * (b == u)",
        {0, 1, 2, 4, 7},
    ),
    Shortcut.IDLE_ITERATIONS: (
        "A: set[V], u: V",
        "x = 1; for v in A:;     if v == u or x == 2:;         x *= 2",
        {1, 2, 4},
    ),
    Shortcut.SORT_SYMMETRY: (
        "A: set[V], B: set[V]",
        "requires(len(B - A) == 2); x = len(A - B) + 3 * len(A & B)",
        {0, 1, 2, 3, 4, 6},
    ),
    Shortcut.WITNESS_SYMMETRY: (
        "a: Nat",
        "requires(any(max(sum(f[j] == k for j in f) for k in range(3)) == a "
        "for f in functions(range(4), range(3)))); x = a",
        {2, 3, 4},
    ),
    Shortcut.WITNESS_INSTANCES: (
        WEIGHTS,
        "requires(all(len(D) < 3 for D in subsets(V) if D <= A)); "
        "requires(any(len(D) == 4 for D in subsets(V))); x = len(A)",
        {0, 1, 2},
    ),
    Shortcut.COUNTER_CASES: ("xs: list[int]", COUNT + "    i += 1;     x += 2", {0, 2, 4, 6}),
    Shortcut.CONJUNCT_CASES: (
        "xs: list[set[V]]",
        "x = 0; while x < 2:;     invariant(all(x <= len(s) + 2 for s in xs) and x <= 2); "
        "    invariant(all(x - 2 <= len(s) for s in xs));     x += 1",
        {2},
    ),
    Shortcut.SHARED_QUERIES: ("a: int", "requires(0 < a < 3); x = 2 * a", {2, 4}),
    Shortcut.BOOLEAN_FIRST: (
        "a: Real, p: bool",
        "x = 1 if p and a < 0 else 2 if a < 0 else 4",
        {1, 2, 4},
    ),
    Shortcut.ONE_SIDED: (
        "a: Real, b: Real, p: bool",
        "requires(a in (1, 4) and b in (2, 3)); x = max(a, b) + (a if p else min(a, b))",
        {3, 4, 6, 7},
    ),
    Shortcut.POLYNOMIALS: (
        "a: Real, b: Real",
        "requires(a * (b + 1) == 3 and (a == 1 or a == -3)); x = (a * b + a) / a + 2",
        {1, 5},
    ),
    Shortcut.COUNTING_CIRCUITS: (
        "A: set[V], B: set[V]",
        "requires(len(A) == 2 * len(B)); x = len(A) + len(B)",
        {0, 3, 6},
    ),
    Shortcut.SUM_LEMMAS: (
        WEIGHTS,
        "requires(all(w[v] == 3 for v in A)); "
        "x = sum(w[v] for v in A & B) + sum(w[v] for v in A - B)",
        {0, 3, 6},
    ),
}


class Noting(frozenset):
    asked = set()

    def __contains__(self, shortcut):
        self.asked.add(shortcut)
        return super().__contains__(shortcut)


def values_of(claim, shortcuts):
    found = statuses(claim, shortcuts)
    goals = [status for key, (status, _) in found.items() if key.role == "postcondition"]
    assert set(goals) == {"valid", "broken"}
    return {k for k, status in enumerate(goals) if status == "broken"}


@pytest.mark.parametrize("shortcut", Shortcut, ids=lambda each: each.value)
def test_a_shortcut_keeps_exactly_the_runs(shortcut):
    parameters, code, values = CLAIMS[shortcut]
    lines = [*code.split("; "), *(f"ensures(x != {k})" for k in range(8))]
    head = f"@algorithm(V=4{', xs=3' if 'xs' in parameters else ''})\ndef claim({parameters}):"
    claim = definition("\n    ".join([head, *lines]))
    Noting.asked.clear()
    assert values_of(claim, Noting(ALL)) == values
    assert shortcut in Noting.asked
    assert values_of(claim, ALL - {shortcut}) == values
