"""Induction, unrolling and ghosts."""

import textwrap

import pytest

from tests.support.specs import failed_labels, holds, verify


def algorithm(parameters, body, bounds="V=3", before=""):
    text = textwrap.indent(textwrap.dedent(body), "    ")
    return f"{textwrap.dedent(before)}\n@algorithm({bounds})\ndef claim({parameters}):\n{text}"


def draining(*contracts, step="pass", goal="True", setup="x = y = 0"):
    """A loop that empties a copy of A."""
    lines = [setup, "R = A", "while R:"]
    lines += [f"    {each}" for each in (*contracts, "v = choose(R)", "R -= {v}", step)]
    return algorithm("A: set[V], k: int", "\n".join([*lines, f"ensures({goal})"]))


def test_a_false_invariant_is_not_simply_assumed():
    assert failed_labels(verify(draining("invariant(False)", goal="False"))) == {
        ("initialization", "False")
    }
    assert failed_labels(verify(draining("invariant(k > 0)"))) == {("initialization", "k > 0")}


def test_induction_forgets_what_the_loop_assigns_and_nothing_else():
    assert holds(draining("invariant(True)", step="x += 0", goal="y == 0"))
    assert not holds(draining("invariant(True)", step="x += 0", goal="x == 0"))


def test_a_number_that_becomes_rational_is_not_taken_for_an_integer():
    assert not holds(draining("invariant(0 <= x < 1)", step="x /= 2", goal="x == 0"))


def test_one_failing_conjunct_hides_no_other():
    result = verify(draining("invariant(x == 0)", "invariant(y == 0)", step="x = y = 1"))
    assert failed_labels(result) == {("preservation", "x == 0"), ("preservation", "y == 0")}


def test_an_invariant_may_rely_on_those_above_it():
    step = "x = max(k, 1)"
    assert holds(draining("invariant(x > 0)", "invariant(1 / x > 0)", step=step, setup="x = 1"))
    result = verify(
        draining("invariant(x > 0)", "invariant(1 / x != 2)", step="x = 0", setup="x = 1")
    )
    assert failed_labels(result) == {("preservation", "x > 0")}


@pytest.mark.parametrize(
    ("measure", "fine"), [("len(R)", True), ("len(R) - 1", False), ("len(A)", False), ("k", False)]
)
@pytest.mark.parametrize("contracts", [["invariant(True)"], []], ids=["induction", "unrolled"])
def test_a_measure_must_fall_and_stay_natural(measure, fine, contracts):
    assert holds(draining(*contracts, f"decreases({measure})")) == fine


@pytest.mark.parametrize(("jump", "fine"), [("continue", True), ("break", False)])
@pytest.mark.parametrize("contracts", [["invariant(True)"], []], ids=["induction", "unrolled"])
def test_a_break_reaches_the_code_after_the_loop(jump, fine, contracts):
    assert holds(draining(*contracts, step=f"if k > 5: {jump}", goal="not R")) == fine


def test_nested_and_successive_loops():
    body = """
        n, R = 0, A
        while R:
            invariant(R <= A and n == (len(A) - len(R)) * len(A))
            decreases(len(R))
            R -= {choose(R)}
            start = n
            for v in A:
                invariant(n == start + len(visited()))
                n += 1
        for i in range(len(A)):
            invariant(n == len(A) * len(A) + i)
            n += 1
        ensures(n == len(A) * (len(A) + 1))
    """
    assert holds(algorithm("A: set[V]", body))
    assert not holds(algorithm("A: set[V]", body.replace("len(A) + 1", "len(A)")))
    assert not holds(algorithm("A: set[V]", body.replace("len(A) + i", "len(A) + 2 * i")))


@pytest.mark.parametrize(
    ("header", "invariant", "step", "total"),
    [
        ("i, x in enumerate(t, 1)", "s == sum(t[: i - 1])", "x", "sum(t)"),
        ("i in range(len(t) - 1, -1, -1)", "s == sum(t[i + 1 :])", "t[i]", "sum(t)"),
        ("i in range(0, k, 2)", "2 * s == i", "1", "(k + 1) // 2"),
    ],
)
def test_a_for_loop_with_invariants(header, invariant, step, total):
    body = (
        f"s = 0\nfor {header}:\n    invariant({invariant})\n    s += {step}\nensures(s == {total}"
    )
    assert holds(algorithm("t: list[int], k: Nat", body + ")", "t=3"))
    assert not holds(algorithm("t: list[int], k: Nat", body + " - len(t) // 3)", "t=3"))


def test_a_list_or_dict_that_can_change_shape_is_not_taken_to_keep_it():
    for setup, keeps, grows in [
        ("x = [0]", "x = [y + 1 for y in x]", "x = x[1:] if k else x"),
        ("x = {1: 0}", "x[1] += 1", "x[0] = 0"),
    ]:
        assert holds(draining("invariant(True)", setup=setup, step=keeps, goal="len(x) == 1"))
        assert not holds(draining("invariant(True)", setup=setup, step=grows, goal="len(x) == 1"))


@pytest.mark.parametrize(
    "text",
    [
        draining("invariant(True)", setup="x = {0}", step="x |= {k}"),
        draining("invariant(True)", setup="x = [0]", step="x.append(0)"),
        draining("invariant(all(i >= 0 for i in range(x)))", step="x = 0"),
        algorithm("k: int", "ensures(all(i < 10**6 for i in range(k)))"),
    ],
    ids=["set", "list", "range at the head", "range"],
)
def test_leaving_the_range_is_unknown_and_never_a_silent_cut(text):
    result = verify(text)
    assert result.verdict == "unknown"
    assert "invariant" in result.reason


@pytest.mark.slow
def test_unrolling_goes_as_deep_as_the_runs():
    body = "requires(k <= 20)\nx = 0\nwhile x < k:\n    x += 1\nensures(x < {})"
    assert holds(algorithm("k: int", body.format(21), ""))
    assert not holds(algorithm("k: int", body.format(20), ""))
    endless = verify(algorithm("k: int", body.format(10**6).replace("k <= 20", "True"), ""))
    assert endless.verdict == "unknown"
    assert "limit" in endless.reason and "`requires`" in endless.reason


def test_a_loop_that_can_cycle_fails():
    result = verify(algorithm("A: set[V]", "R = A\nwhile R:\n    R -= {choose(A)}\nensures(True)"))
    assert (result.diagnosis, failed_labels(result)) == (
        "wrong-claim",
        {("termination", "while R")},
    )


@pytest.mark.parametrize(
    ("body", "fine"),
    [
        ("s += w[v]", True),
        ("s = max(s, w[v])", True),
        ("if w[v] > 0:\n            return 1", True),
        ("s = 2 * s + w[v]", False),
        ("s = w[v]", False),
        ("s += w[v]\n        s = max(s, 0)", False),
        ("if s == 0:\n            s += w[v]", False),
        ("s += w[v]\n        break", False),
        ("return w[v]", False),
        ("if w[v] > 0:\n            return 1\n        return 2", False),
    ],
)
def test_only_a_body_that_commutes_gives_one_result(body, fine):
    helper = f"def f(w: dict[V, int]):\n    s = 0\n    for v in V:\n        {body}\n    return s"
    assert holds(algorithm("w: dict[V, int]", "ensures(f(w) == f(w))", before=helper)) == fine


@pytest.mark.parametrize("last", [0, 1])
@pytest.mark.parametrize("total", ["s", "t[0]"])
def test_an_early_return_hides_no_clash_of_infinities(total, last):
    helper = f"""
        from math import inf
        def f():
            s, t = 0, [0]
            for k in {{0, 1}}:
                {total} += inf if k else -inf
                if k == {last}:
                    return 1
            return 0
    """
    assert not holds(algorithm("", "ensures(f() == 1)", before=helper))


def test_an_early_return_hides_no_error_at_another_member():
    helper = """
        def f(w: dict[V, int]):
            for v in V:
                if 1 / w[v] > 0:
                    return 1
            return 0
    """
    body = "requires(len(V) == 3 and sum(w[v] == 1 for v in V) == 2)\nensures(f(w) == 1)"
    assert not holds(algorithm("w: dict[V, int]", body, before=helper))


GHOSTS = [
    ("set[V]", "set()", "len(g) == x and not g & R", "len(g) == 2 * x"),
    (
        "set[set[V]]",
        "set()",
        "len(g) == x and union(g) == A - R and all(len(s) == 1 for s in g)",
        "len(g) == 3 * x",
    ),
    ("dict[V, V]", "{}", "len(g) == x and not g.keys() & R", "len(set(g.values())) == 2 * x"),
    ("Real", "0", "3 * g == x + k - k and 0 <= g", "3 * g == x and g < 1"),
    ("int", "0", "2 * g <= x <= 2 * g + 1", "2 * g == x"),
    (
        "dict[V, Real]",
        "dict.fromkeys(V, 0)",
        "set(g) == set(V) and sum(g.values()) == x",
        "x == sum(g.values()) and all(y <= 0.5 for y in g.values())",
    ),
]


@pytest.mark.parametrize(("type_", "first", "true", "false"), GHOSTS, ids=[x[0] for x in GHOSTS])
def test_a_ghost_is_existential(type_, first, true, false):
    def result(invariant):
        contracts = "invariant(R <= A and x == len(A - R))", f'invariant({invariant}, "ghostly")'
        return verify(
            draining(*contracts, setup=f"x = 0\ng: Ghost[{type_}] = {first}", step="x += 1")
        )

    poor = result(true)
    assert poor.verdict == "verified"
    assert ["poor" in each.note for each in poor.obligations if each.label == "ghostly"] == [
        False,
        True,
    ]
    (failure,) = result(false).failures
    assert (failure.label, failure.counterexample.ghosts) == ("ghostly", ("g",))


def test_all_conjuncts_need_one_and_the_same_ghost():
    contracts = "invariant(g == 0)", "invariant(g == x)"
    assert not holds(draining(*contracts, setup="x = 0\ng: Ghost[int] = 0", step="x += 1"))


def test_a_ghost_that_is_never_assigned_is_not_taken_for_a_constant():
    text = draining(
        "invariant(g == x)", setup="x = 0\ng: Ghost[int] = 0", step="x += 1", goal="x == 0"
    )
    assert failed_labels(verify(text)) == {("postcondition", "x == 0")}


def test_a_poor_witness_hides_no_error_below_it():
    contracts = "invariant(g == x)", "invariant(1 / (1 - x) != 5)"
    result = verify(draining(*contracts, setup="x = 0\ng: Ghost[int] = 0", step="x += 1"))
    assert failed_labels(result) == {("safety", "1 / (1 - x)")}


@pytest.mark.parametrize(
    "contract", ["pass", "invariant(k not in t[:i])"], ids=["unrolled", "induction"]
)
def test_else_runs_only_without_a_break(contract):
    body = f"""
        for i, x in enumerate(t):
            {contract}
            if x == k:
                found = True
                break
        else:
            found = False
        ensures(found == (k in t{{}}))
    """
    assert holds(algorithm("t: list[int], k: int", body.format(""), "t=3"))
    assert not holds(algorithm("t: list[int], k: int", body.format("[:2]"), "t=3"))


def test_an_index_outlives_a_loop_with_invariants():
    body = """
        i = -5
        for i in range(0, len(t), 2):
            invariant(True)
        ensures(i == ({} if t else -5))
    """
    assert holds(algorithm("t: list[int]", body.format("(len(t) - 1) // 2 * 2"), "t=3"))
    assert not holds(algorithm("t: list[int]", body.format("len(t) - 1"), "t=3"))


def test_a_loops_own_position_hides_no_name_of_the_spec():
    body = "y = 0\nfor x in t:\n    invariant(y >= 0)\n    y = position\nensures(y >= 0)"
    assert not holds(algorithm("t: list[int]", body, "t=2", before="position = -5"))
    for captured in (
        "all(i == next_i for i in range(5))",
        "all(i == next_i for next_i in range(5))",
    ):
        body = f"for i in range(len(t)):\n    invariant({captured})\nensures(True)"
        assert not holds(algorithm("t: list[int]", body, "t=2"))


def test_a_ghost_must_work_for_every_tie():
    tie = "invariant(len(g) == 0 and (not A or min(A, key=lambda v: 0) in B))"
    setup = "g: Ghost[set[V]] = set()\nB = {choose(A)} if A else A"
    assert not holds(draining(tie, setup=setup))


@pytest.mark.parametrize(("raised", "fine"), [(0, True), (5, False)])
def test_the_measure_is_read_before_the_test_changes_it(raised, fine):
    body = f"""
    while (n := n + {raised}) > 5:
        invariant(n >= 0)
        decreases(n)
        n -= 1
    ensures(True)
    """
    assert holds(algorithm("n: Nat", body)) == fine
