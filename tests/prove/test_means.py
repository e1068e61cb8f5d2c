"""Each rule for means and linear programs, with a false claim that the prover alone must leave."""

import pytest

from tests.support.proofs import proves
from tests.support.specs import algorithm

COIN = "random.random() < 1 / 2"
SOME = f"S = {{v for v in V if {COIN}}}"
EDGES = "requires(all(len(e) == 2 for e in E))"
SOLVED = "x = min((x for x in functions(V, Real) if {}), key=lambda x: sum(x[v] for v in V))"
COVER = SOLVED.format("all(x[v] >= 0 for v in V) and all(x[v] >= 1 for v in A)")
MEANS = {
    "two draws are independent": (f"a = {COIN}; b = {COIN}", "expected(a * b) == expected(a) * expected(b)", "expected(a == b) == 1"),
    "a draw used twice is one": (f"a = {COIN}; b = a", "expected(a * b) == 1 / 2", "expected(a * b) == expected(a) * expected(b)"),
    "a choice is blind to later draws": (f"a = choose([False, True]); b = {COIN}", "expected(a == b) == 1 / 2", "expected(a) == 1 / 2"),
    "but sees earlier ones": (f"b = {COIN}; a = choose([False, True])", "expected(b) == 1 / 2", "expected(a == b) == 1 / 2"),
    "a mean need not be any outcome": (f"b = {COIN}; a = choose([0, 1])", "expected(a) in (0, 1 / 2, 1)", "expected(a) in (0, 1)"),
    "a probability is cut to 0..1": ("a = random.random() < p", "p > 1 or p < 0 or expected(a) == p", "expected(a) == p"),
    "an impossible outcome says nothing": ("requires(p == 1); a = random.random() < p", "expected(a) == 1", "expected(a) == 2"),
    "an error in another outcome": ("a = random.randrange(2)", "expected(1 / (a + 1)) == 3 / 4", "a == 0 or expected(1 / a) > 0 or True"),
    "a die that is not cast": ("a = random.randrange(n) if n else 5", "n > 0 or expected(a) == 5", "n > 0 or expected(a) == 0"),
    "a choice beside a draw": (f"d = [(choose([0, 1]), {COIN}) for _ in range(n + 2)]", "True", "expected(d[1][0]) != 1 / 2"),
    "a source that chooses": (f"d = [(c, {COIN}) for c in (choose([0, 1]) for _ in range(2))]", "True", "expected(d[1][0] == d[0][1]) == 1 / 2"),
    "a die with many faces": ("a = random.randrange(n + 1)", "expected(a == 0) == 1 / (n + 1)", "expected(a == 0) >= 1 / 7"),
    "a choice after a die": ("a = random.randrange(n + 1); b = choose(range(n + 1))", "expected(a >= 0) == 1", "expected(a == b) == 1 / (n + 1)"),
    "a generator's variable hides the claim's": (f"k = 0; if {COIN}:;     k = 1", "all(expected(k) == 0 for k in [0])", "all(expected(k) == 1 / 2 for k in [0])"),
    "linearity": (SOME, "expected(len(S & A)) == len(A) / 2", "expected(len(S & A)) <= 9"),
    "two members may be one": (SOME, "all(expected(u in S and v in S) >= 1 / 4 for u in V for v in V)", "all(expected(u in S and v in S) <= 1 / 4 for u in V for v in V)"),
    "a product of dependent sums": (SOME, "expected(len(S)) ** 2 == len(V) ** 2 / 4", "expected(len(S) * len(S)) == len(V) ** 2 / 4"),
    "a choice after a comprehension": (f"requires(A); {SOME}; u = choose(A)", "all(expected(v in S) == 1 / 2 for v in A)", "expected(u in S) == 1 / 2"),
    "a choice inside one": (f"d = [(choose([False, True]), {COIN}) for _ in range(n + 2)]", "expected(d[0][1]) == 1 / 2", "expected(d[1][0] == d[0][1]) == 1 / 2"),
    "a probability for each member": ("S = {v for v in V if random.random() < (v in A) / 2}", "expected(len(S)) == len(A) / 2", "expected(len(S)) == len(V) / 2"),
    "an edge is its two ends": (f"{EDGES}; {SOME}", "expected(sum(len(e & S) == 1 for e in E)) == len(E) / 2", "expected(sum(len(e & S) == 2 for e in E)) == len(E) / 2"),
    "a larger set is not": (f"requires(all(len(e) >= 2 for e in E)); {SOME}", "all(expected(bool(e & S)) >= 1 / 2 for e in E)", "all(expected(bool(e & S)) <= 3 / 4 for e in E)"),
    "the order of an edge's ends": (f"{EDGES}; {SOME}", "expected(sum(1 for u, v in E if (u in S) != (v in S))) == len(E) / 2", "expected(sum(1 for u, v in E if u in S)) == len(E) / 2"),
    "some draw falls this way": (SOME, "expected(bool(A & S)) <= len(A) / 2", "expected(bool(A & S)) >= 1 / 2"),
    "a loop that accumulates": (f"s = 0; for v in A:;     s += {COIN}", "expected(s) == len(A) / 2", "expected(s) <= 9"),
    "a loop whose end depends on the draws": (f"s = 0; for i in range(n):;     if {COIN}:;         break;     s += 1", "True", "expected(s) == n / 2"),
    "a probability that the loop changes": ("s = 0; for i in range(n):;     s += random.random() < (1 / 2 if s == 0 else 0)", "True", "expected(s) in (0, n / 2)"),
    "a later loop sees the draws": (f"b = {COIN}; k = 0; for i in range(1):;     invariant(0 <= k <= 1);     k = choose([0, 1])", "expected(k) <= 1", "expected(k == b) == 1 / 2"),
    "a loop that draws is no choice": ("k = 0; for i in range(1):;     invariant(0 <= k <= 1);     k = random.randrange(2)", "expected(k) <= 1", "expected(k) in (0, 1)"),
    "an optimum is feasible": (COVER, "all(x[v] >= 1 for v in A)", "all(x[v] >= 1 for v in V)"),
    "and no worse than a rival": (COVER, "all(sum(x.values()) <= len(D) for D in subsets(V) if A <= D)", "all(sum(x.values()) <= len(D) for D in subsets(V))"),
}  # fmt: skip


def spec(code, goal):
    parameters = "A: set[V], E: set[set[V]], n: Size, p: Real"
    return "import random\n" + algorithm(parameters, code, goal, n=2)


@pytest.mark.parametrize("name", MEANS)
def test_the_true_claim_is_proved_and_the_false_one_is_not(name):
    code, true, false = MEANS[name]
    assert proves(spec(code, true))
    assert not proves(spec(code, false), hasty=True)


@pytest.mark.parametrize(
    "conditions",
    [
        "all(1 <= x[v] <= 1 / 2 for v in A) and all(x[v] >= 0 for v in V)",
        "all(x[v] >= 0 for v in A)",
    ],
    ids=["infeasible", "unbounded"],
)
def test_a_program_without_an_optimum_is_not_proved(conditions):
    assert not proves(spec(SOLVED.format(conditions), "True"), hasty=True)
