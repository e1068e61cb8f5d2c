"""The search finds what lies past the bounds, shrinks it, and refutes nothing true."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest

from approxcheck.basics.errors import TooLarge
from approxcheck.catalog.targets import select
from approxcheck.data.values import Seq
from approxcheck.language.declarations.loader import load_spec
from approxcheck.replay.counterexamples.confirm import confirm
from tests.support.effort import amount
from tests.support.hunts import hunted
from tests.support.specs import algorithm, definition, lemma

SPECS = Path(__file__).parent / "specs"
METRIC = "all(d[u, v] == d[v, u] and (d[u, v] > 0) == (u != v) and d[u, v] <= d[u, w] + d[w, v] for u in V for v in V for w in V)"  # noqa: E501
ROWS = "all(len(row) == len(d) for row in d) and " + METRIC.replace(", v]", "][v]").replace(
    ", u]", "][u]"
).replace(", w]", "][w]").replace("in V", "in range(len(d))")  # noqa: E501
COUNT = "n = 0; while n < len(V):;     invariant(n <= 9);     decreases(len(V) - n);     n += 1"
TRADE = "n = 0; while len(V) > 7 and n >= 0:;     n = 1 - n"


@pytest.mark.parametrize(
    ("text", "role", "sizes"),
    [
        (lemma("A: set[V]", "len(A) < 12"), "postcondition", {"V": 12}),
        (lemma("t: list[Nat]", "len(t) < 9 or t[8] == 0", V=0, t=3), "postcondition", {"t": 9}),
        (lemma("t: list[int]", "len(t) < 15 or t[15] >= t[15]", V=0, t=4), "error", {"t": 15}),
        (lemma("d: dict[tuple[V, V], Real]", f"requires({METRIC})", "len(V) < 7"), "postcondition", {"V": 7}),
        (lemma("d: list[list[Real]]", f"requires({ROWS})", "len(d) < 7", V=0, d=3), "postcondition", {"d": 7}),
        (lemma("p: list[list[Nat]], m: Size", "requires(all(len(row) == m for row in p))", "min(m, len(p)) < 6", V=0, p=2, m=2), "postcondition", {"p": 6, "m": 6}),
        (lemma("t: list[Nat]", "requires(t == [1000 * len(t) + i for i in range(len(t))])", "len(t) != 8", V=0, t=3), "postcondition", {"t": 8}),
        (lemma("x: list[Real]", "requires(3 * sum(x) == 1)", "len(x) < 6", V=0, x=3), "postcondition", {"x": 6}),
        (lemma("f: dict[V, V]", "requires(len(V) >= 6)", "any(f[v] == v for v in V)"), "postcondition", {"V": 6}),
        (lemma("", "all(len(S) < 15 for S in subsets(V))"), "postcondition", {"V": 15}),
        (lemma("", "most = max(len(S) for S in subsets(V))", "most // 2 < 7"), "postcondition", {"V": 14}),
        (algorithm("", COUNT, "True"), "preservation", {"V": 10}),
        (algorithm("", TRADE, "True"), "ends", {"V": 8}),
    ],
)  # fmt: skip
def test_a_claim_that_is_false_later_is_refuted_at_its_smallest(text, role, sizes):
    hit, _ = hunted(claim := definition(text), 150)
    found = hit.counterexample
    assert hit.key.role == role and sizes.items() <= found.sizes.items()
    assert confirm(claim, hit.key, found.scenario)


@pytest.mark.parametrize("name", ["first_fit", "first_fit_decreasing"])
@pytest.mark.slow
def test_no_item_of_a_hit_can_be_dropped(name):
    claim = load_spec(SPECS / "folklore.py").claims[name]
    hit, _ = hunted(claim, 2000)
    scenario, items = hit.counterexample.scenario, hit.counterexample.inputs["size"]
    assert confirm(claim, hit.key, scenario)
    for gone in range(len(items)):
        less = replace(
            scenario,
            sizes={"size": len(items) - 1},
            inputs={"size": Seq(items[:gone] + items[gone + 1 :])},
            rivals=tuple(
                frozenset(
                    filter(None, (frozenset(i - (i > gone) for i in b - {gone}) for b in rival))
                )
                for rival in scenario.rivals
            ),
        )
        with suppress(TooLarge):  # The one rival at hand does not beat it.
            assert not confirm(claim, hit.key, less)


@pytest.mark.parametrize(
    ("goal", "is_false"),
    [
        ("minimizes(sum(t) // 997 + (sum(t) > 1000 and sum(t) % 997 == 0), among=BINS)", True),
        ("minimizes(sum(t) / 997, among=BINS)", False),
    ],
)
def test_a_planted_rival_fills_its_bins(goal, is_false):
    bins = (
        "(len(P) for P in partitions(range(len(t))) if all(sum(t[i] for i in B) <= 997 for B in P))"
    )
    text = lemma(
        "t: list[Nat]",
        "requires(all(0 < x < 997 for x in t))",
        goal.replace("BINS", bins),
        V=0,
        t=3,
    )
    assert bool(hunted(definition(text), 20 if is_false else 3)[0]) == is_false


@pytest.mark.slow
def test_a_seed_tries_the_same_inputs_every_time():
    claim = load_spec(SPECS / "chores.py").claims["any_cycle"]
    (first, runs), (second, again) = (hunted(claim, 100, seed=1) for _ in range(2))
    assert (first.counterexample.inputs, runs) == (second.counterexample.inputs, again)


@pytest.mark.parametrize(
    "goal",
    [
        "any(len(S) == len(V) for S in subsets(V))",
        "min(len(S) for S in subsets(V)) == 0",
        "max(len(S) for S in subsets(V)) >= len(V)",
        "not all(S for S in subsets(V))",
        "1 / 10 + 2 / 10 == 3 / 10 and x / 3 * 3 == x",
    ],
)
def test_a_misleading_rival_or_a_rounded_float_refutes_nothing(goal):
    hit, runs = hunted(definition(lemma("x: Real", goal)), 3)
    assert hit is None and runs


@pytest.mark.slow
@pytest.mark.parametrize("group", ["paper", "classics"])
def test_the_bundled_claims_stand(group):
    for claim in select([group])[:: amount(6, 1)]:
        if claim.expected == "verified":
            assert hunted(claim, amount(1, 10))[0] is None, claim.name
