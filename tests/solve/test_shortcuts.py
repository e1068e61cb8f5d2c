"""For each shortcut, false claims whose counterexamples it would lose if it were wrong."""

from itertools import combinations

import pytest

from approxcheck.core.shortcuts import NONE
from approxcheck.logic.arithmetic import unknown
from approxcheck.logic.boolean import all_, and_, any_, flag, not_
from approxcheck.logic.conditional import when
from approxcheck.logic.terms import postorder
from approxcheck.solve import search
from approxcheck.solve.lemmas import Lemmas
from tests.support.specs import holds, lemma


@pytest.mark.parametrize("sizes", [(0, 3, 1), (3, 0, 1), (1, 1, 2), (2, 1, 0)])
def test_symmetry_breaking_keeps_every_pattern_of_sets(sizes):
    pattern = f"(len(A - B), len(B - A), len(A & B)) != {sizes} or c in A | B"
    assert not holds(lemma("A: set[V], B: set[V]", "requires(V)", "c = choose(V)", pattern, V=5))


@pytest.mark.parametrize("degrees", [[0, 1, 1, 2], [1, 1, 1, 3], [1, 2, 2, 3], [2, 2, 2, 2]])
def test_symmetry_breaking_keeps_every_graph(degrees):
    graph = (
        "requires(all(len(e) == 2 for e in E) and all(w[v] == -sum(v in e for e in E) for v in V))"
    )
    assert not holds(
        lemma(
            "E: set[set[V]], w: dict[V, int]", graph, f"sorted(-w[v] for v in V) != {degrees}", V=4
        )
    )


def test_symmetry_breaking_leaves_choices_inside_an_iteration_alone():
    cycle = "any(f[f[v]] == v for v in V) or len(set(f.values())) < 3"
    assert not holds(lemma("", "f = {v: choose(V) for v in V}", cycle))


def test_symmetry_breaking_leaves_a_choice_on_an_untaken_branch_alone():
    setup = "x = choose(V) if p else a", "y = choose(A - {a}) if p and A - {a} else a"
    assert not holds(lemma("a: V, A: set[V], p: bool", *setup, "p or a in A or len(A) != 2"))


def test_list_positions_are_not_taken_for_interchangeable():
    assert not holds(lemma("xs: list[set[V]]", "[len(x) for x in xs] != [0, 1, 3]", xs=3))


@pytest.mark.parametrize("counts", [[0, 0, 3], [0, 1, 2], [3, 0, 0]])
def test_a_rivals_machines_are_ordered_only_where_they_are_alike(counts):
    loads = "[sum(f[j] == x for j in f) for x in range(3)]"
    assert not holds(lemma("", f"all({loads} != {counts} for f in functions(range(3), range(3)))"))
    spread = f"max({loads}) != {max(counts)}"
    assert not holds(lemma("", f"all({spread} for f in functions(range(3), range(3)))"))


@pytest.mark.parametrize("position", range(3))
def test_splitting_a_goal_loses_no_conjunct(position, monkeypatch):
    monkeypatch.setattr(search, "_BEFORE_SPLITTING", 1)
    text = f"""
        @algorithm(V=4, S=3)
        def claim(S: list[set[V]], limit: list[Real]):
            requires(len(limit) == len(S) == 3 and all(len(s) == 3 for s in S))
            requires(all(limit[k] >= 3 - (k == {position}) for k in range(3)))
            R = set(V)
            while R:
                invariant(all(len(S[k] - R) <= limit[k] for k in range(3)))
                R -= {{choose(R)}}
            ensures(True)
    """
    assert not holds(text)


@pytest.mark.parametrize("goal", ["len(A) != 2 or len(B) != 1", "1 / (len(A) - len(B) - 1) != 0"])
def test_a_goal_is_not_split_by_the_conjuncts_of_something_true(goal, monkeypatch):
    monkeypatch.setattr(search, "_BEFORE_SPLITTING", 1)
    true = "requires(all(i >= 0 for i in range(3)))"
    assert not holds(lemma("A: set[V], B: set[V]", true, "requires(len(B) > 0)", goal))


@pytest.mark.parametrize("value", range(4))
def test_splitting_on_a_counter_loses_no_value(value):
    text = f"""
        @algorithm(t=3)
        def claim(t: list[Real]):
            j, s = 0, 0.0
            while j <= len(t):
                invariant(0 <= j <= len(t) + 1)
                invariant(s == 0)
                s += j == {value}
                j += 1
            ensures(True)
    """
    assert not holds(text)


def test_integers_are_not_left_as_reals():
    assert holds(lemma("x: int, y: int", "not (0 < 3 * x - 3 * y < 3)"))
    assert not holds(lemma("x: int, y: int", "not (0 < 3 * x - 2 * y < 2 and x > 5)"))


def test_an_assumed_quantifier_is_neither_dropped_nor_strengthened():
    assumed = "requires(all(sum(w[v] for v in X) <= 1 for X in subsets(V) if len(X) == 2))"
    assert holds(lemma("w: dict[V, Real]", assumed, "len(V) < 4 or sum(w.values()) <= 2", V=4))
    assert not holds(lemma("w: dict[V, Real]", assumed, "len(V) < 4 or sum(w.values()) < 2", V=4))


def test_a_product_with_a_count_stays_exact():
    assert holds(lemma("A: set[V], x: Real", "len(A) * x == sum(x for v in A)", V=4))
    assert not holds(lemma("A: set[V], x: Real", "x <= 0 or len(A) * x < 4 * x", V=4))


def test_every_added_lemma_is_a_tautology():
    column, amount = object(), unknown("x", False)
    a, b, c = (flag(name, None, column) for name in "abc")
    p, q = flag("p"), flag("q")
    guards = [a, b, c, and_(a, p), and_(b, p), and_(and_(a, p), q), and_(a, and_(p, q))]
    terms = [when(guard, amount) for guard in guards]
    terms += [any_([and_(x, q), and_(y, not_(q))]) for x, y in combinations((a, b, c), 2)]
    lemmas = list(Lemmas().about(postorder(terms)))
    assert len(lemmas) > len(guards) + 4
    assert not search.Search(NONE).is_possible(not_(all_(lemmas)))


def test_a_call_on_a_picked_argument_keeps_its_value_and_its_errors():
    helper = "def cost(w: list[Real], i: int) -> Real: return 1 / w[i]\n"
    useful = "(i for i in range(len(w)) if w[i] > 0)"
    setup = "requires(w)", f"i = min({useful}, key=lambda i: cost(w, i), default=0)"
    assert holds(helper + lemma("w: list[Real]", *setup, "w[i] <= 0 or cost(w, i) > 0", w=3))
    assert not holds(helper + lemma("w: list[Real]", *setup, "cost(w, i) != 0", w=3))
    assert not holds(helper + lemma("w: list[Real]", *setup, "i < 2 or cost(w, i) > 1", w=3))
