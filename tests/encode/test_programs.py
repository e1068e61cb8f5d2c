"""Each rule for linear programs, with a false claim that would pass without it."""

import pytest

from approxcheck.core.source import SpecError
from tests.support.specs import algorithm, definition, holds, verify

ALL = "x for x in functions(V, Real)"
SIMPLEX = f"({ALL} if all(x[v] >= 0 for v in V) and sum(x.values()) == 1)"
CHEAPEST = f"x = min({SIMPLEX}, key=lambda x: sum(w[v] * x[v] for v in V))"
CASES = {
    "any optimum, not only a vertex": (CHEAPEST, "all(x[v] == 0 or w[v] == min(w.values()) for v in V)", "all(x[v] in (0, 1) for v in V)"),
    "two solves may differ": (f"{CHEAPEST}; y = x; {CHEAPEST}", "sum(x.values()) == sum(y.values())", "x == y"),
    "the least value": (f"least = min(sum(w[v] * y[v] for v in V) for y in {SIMPLEX})", "least == min(w.values())", "least == max(w.values())"),
    "the greatest": (f"most = max(1 + sum(w[v] * y[v] for v in V) for y in {SIMPLEX})", "most == 1 + max(w.values())", "most == max(w.values())"),
    "a row under a guard": (f"x = max(({ALL} if all(x[v] <= 2 and (w[v] > 0 or x[v] <= 1) for v in V)), key=lambda x: sum(x.values()))", "all(x[v] == 1 + (w[v] > 0) for v in V)", "all(x[v] == 1 for v in V)"),
    "a row for each member of a domain": ("n = 4", "any(all(x[0] >= len(S) for S in subsets(range(n))) for x in functions(range(1), Real))", "any(all(x[0] == len(S) for S in subsets(range(n))) for x in functions(range(1), Real))"),
    "fractional rivals": ("u = choose(V)", f"minimizes(min(w.values()), among=(sum(w[v] * y[v] for v in V) for y in {SIMPLEX}))", f"minimizes(w[u], among=(sum(w[v] * y[v] for v in V) for y in {SIMPLEX}))"),
    "unbounded rivals": ("u = choose(V)", "minimizes(0, among=(x[u] for x in functions(V, Real) if x[u] >= 0))", "maximizes(9, among=(x[u] for x in functions(V, Real) if x[u] >= 0))"),
    "all": ("u = choose(V)", f"all(0 <= y[u] <= 1 for y in {SIMPLEX})", f"all(y[u] < 1 for y in {SIMPLEX})"),
    "all, of nothing": ("u = choose(V)", "all(False for x in functions(V, Real) if 1 <= x[u] <= 0)", "all(False for x in functions(V, Real) if 1 <= x[u] <= 1)"),
    "any": ("u = choose(V)", f"any(y[u] >= 1 for y in {SIMPLEX})", f"any(y[u] <= 1 / 2 for y in {SIMPLEX})"),
    "a solution after a draw": (f"b = random.random() < 1 / 2; {CHEAPEST}; u = choose(V)", "expected(x[u]) <= 1", "expected(b and x[u] == 1) in (0, expected(x[u] == 1) / 2)"),
}  # fmt: skip


def spec(code, goal):
    return "import random\n" + algorithm("w: dict[V, Real]", f"requires(V); {code}", goal, V=2)


@pytest.mark.parametrize("optimize", [True, False])
@pytest.mark.parametrize("name", CASES)
def test_the_true_claim_holds_and_the_false_one_fails(name, optimize):
    code, true, false = CASES[name]
    assert holds(spec(code, true), optimize)
    assert not holds(spec(code, false), optimize)


@pytest.mark.parametrize(
    ("condition", "problem"),
    [
        ("all(x[v] >= 0 for v in V)", "unbounded"),
        ("all(w[v] <= x[v] <= 1 for v in V)", "infeasible"),
    ],
)
def test_a_program_must_have_an_optimum(condition, problem):
    code = f"x = min(({ALL} if {condition}), key=lambda x: sum(w[v] * x[v] for v in V))"
    (failure,) = verify(spec(code, "True")).failures
    assert failure.kind == "safety" and problem in failure.counterexample.problem


@pytest.mark.parametrize(
    "condition",
    [
        "x[u] < 1",
        "x[u] != 1",
        "not x[u] <= 1",
        "x[u] <= 1 or x[u] >= 2",
        "any(x[v] <= 1 for v in V)",
        "x[u] * x[u] <= 1",
        "1 / x[u] <= 1",
        "abs(x[u]) <= 1",
        "max(x.values()) <= 1",
        "x[u] in (0, 1)",
        "x[u]",
        "(x[u] <= 1) == False",
        "(1 if x[u] <= 1 else 2) <= 1",
        "all(x[v] <= 1 for v in V if x[v] >= 0)",
        "sum(x[v] <= 1 for v in V) <= 1",
        "all(y[u] <= x[u] for y in functions(V, Real))",
    ],
)
def test_what_is_not_linear_is_refused(condition):
    with pytest.raises(SpecError, match="linear|strict|unknown"):
        definition(
            spec(f"u = choose(V); x = min(({ALL} if {condition}), key=lambda x: x[u])", "True")
        )


@pytest.mark.parametrize(
    "use", ["list({})", "choose({})", "sum(1 for x in {})", "{{x for x in {}}}"]
)
def test_the_reals_cannot_be_listed(use):
    with pytest.raises(SpecError, match="too many members"):
        definition(spec(f"y = {use.format('functions(V, Real)')}", "True"))


def test_a_program_cannot_depend_on_the_unknowns_of_another():
    inner = "def inner(x):\n    g = (y[0] for y in functions([0], Real) if y[0] <= x[0])\n    return max(g)\n"
    with pytest.raises(SpecError, match="depends on the unknown"):
        definition(
            inner + algorithm("", "pass", "all(inner(x) <= 0 for x in functions([0], Real))")
        )


def test_a_choice_between_programs_is_followed_by_paths():
    first, second = (f"(x[0] for x in functions([0], Real) if x[0] >= {k})" for k in (0, 1))
    code = f"g = {first} if b else {second}; y = min(g)"
    assert verify(algorithm("b: bool", code, "y == (not b)")).verdict == "verified"
    assert verify(algorithm("b: bool", code, "y == 0")).verdict == "failed"
    assert "which program" in verify(algorithm("b: bool", code, "y >= 0"), optimize=False).reason
