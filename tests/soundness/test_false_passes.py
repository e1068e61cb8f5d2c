"""False claims whose counterexamples are too rare or too large for a spot check to meet. Neither
mode of the bounded check may pass one, and nor may the prover alone.
"""

import pytest

from approxcheck.core import nodes
from approxcheck.core.source import SpecError
from approxcheck.obligations.goals import obligations_of
from tests.support.command import approxcheck, spec_file
from tests.support.proofs import proves_any
from tests.support.specs import algorithm, definition, holds, lemma, statuses

HEAP = "h = []; heapq.heappush(h, {}); heapq.heappush(h, {}); "
SHRINKING = {
    "pop": "    rest = set(F)\n    first = rest.pop()\n    return all(len(e) == 2 for e in rest)",
    ":=": "    size = len(F := F - {frozenset(V)})\n    return all(len(e) == 2 for e in F)",
    "and": "    return len(F := F - {frozenset(V)}) >= 0 and all(len(e) == 2 for e in F)",
}
ALL_BUT_ONE = """
def all_but_one_apart(P):
    rest = set(P)
    first = rest.pop()
    return disjoint(rest)

@algorithm(V=3)
def claim(k: int):
    requires(len(V) == 3)
    P = {frozenset(V)}
    for v in V:
        invariant(P and all_but_one_apart(P))
        if k == 1234 and len(P) == 1:
            P = {frozenset(V), frozenset({v})}
    ensures(disjoint(P))
"""
NAMESAKE = """
def has_a_vertex():
    return len(V) > 0

@lemma(V=2)
def claim(V: {}):
    ensures(has_a_vertex())
"""
FALSE = {
    "a loop over a heap": algorithm(
        "a: int, b: int", HEAP.format("a", "b") + "z = 0; for x in h:;     z = x", "z == b"
    ),
    "a dict from a heap": algorithm(
        "", HEAP.format("(3, 0)", "(2, 0)") + "d = {v: c for c, v in h}", "d[0] == 2"
    ),
    "a heap as a list": algorithm("", HEAP.format(3, 2) + "xs = [x for x in h]", "xs[0] == 3"),
    "a heap in pairs": algorithm("", HEAP.format(3, 2) + "xs = [*zip(h, h)]", "xs[0][0] == 3"),
    "a change through an item's name": algorithm(
        "x: int", "bins = [[], []]; b = bins[0]; b.append(x)", "x not in bins[0]"
    ),
    "a sort named like a set": NAMESAKE.format("set[int]"),
    "a sort named like a dict": NAMESAKE.format("dict[int, int]"),
    "a family that an invariant's helper shrinks": ALL_BUT_ONE,
    **{
        f"a family that a helper shrinks by {how}": f"def fits(F):\n{body}\n"
        + lemma("F: set[frozenset[V]]", "requires(F and fits(F))", "all(len(e) < 3 for e in F)")
        for how, body in SHRINKING.items()
    },
}


@pytest.mark.parametrize("name", FALSE)
def test_a_false_claim_passes_no_back_end(name):
    claim = definition("import heapq\n" + FALSE[name])
    goals = [each.key for each in obligations_of(claim)]
    for optimize in (True, False):
        assert "broken" in {status for status, _ in statuses(claim, optimize).values()}
    assert proves_any(claim, goals) != goals


@pytest.mark.parametrize(("most", "is_true"), [("15 / 16", False), ("31 / 32", True)])
def test_each_outcome_has_a_witness_of_its_own(most, is_true):
    code = "S = {v for v in V if random.random() < 1 / 2}; "
    code += "b = any(len(D) == 1 and D <= S for D in subsets(V))"
    assert holds("import random\n" + algorithm("", code, f"expected(b) <= {most}", V=5)) == is_true


CARRIED = "ys = [(t := t + 1) for start in [0] if (t := start) >= 0 for x in xs{}]"
PUSH = "def push(ys: list[int]) -> int:;     ys.append(1);     return 1"
REFUSED = {
    CARRIED.format(""): "next round",
    CARRIED.format(" for z in [0]"): "next round",
    "t = 0; def f():;     return (t for x in xs); g = f(); t = 5; r = sum(g)": "`t`",
    "t = 0; def same(g):;     return g; g = same(t for x in xs); t = 5; r = sum(g)": "`t`",
    "t = 0; def run(k):;     nonlocal t;     t = 5;     return k(); r = run(lambda: t)": "later",
    "t = 0; r = sum((t for x in xs), (t := 5))": "later",
    "for v in S:;     invariant(True);     visited.clear()": "only invariants",
    "t = 0; for x in xs:;     invariant(t >= 0);     t = position": "only invariants",
    "for i in range(len(xs)):;     invariant(True);     t = next_i": "only invariants",
    "rows = [[0], [1], xs]; rows[-2].extend(rows.pop())": "may move",
    "d = {0: [1]}; def renew(d):;     d[0] = [];     return 1; d[0].append(renew(d))": "may move",
    "t = list(itertools.chain(xs, [xs.pop()]))": "a later argument changes",
    **{
        f"{PUSH}; {code}": "a later argument changes"
        for code in (
            "t = list(itertools.chain(xs, [push(xs)]))",
            "t = list(itertools.product(xs, [push(xs)]))",
            "t = list(zip(xs, [push(xs), 1, 2]))",
            "def f(y: list[int]) -> int:;     return push(y); t = [*itertools.chain(xs, [f(xs)])]",
        )
    },
    "t = len(range(2 ** len(xs) / 2))": "Divide",
}


@pytest.mark.parametrize("code", REFUSED)
def test_what_the_core_cannot_mean_is_refused(code):
    with pytest.raises(SpecError, match=REFUSED[code]):
        text = algorithm("xs: list[int], S: set[V]", code, "True", xs=2)
        definition("import itertools\n" + text)


ROTATION = "d = {0: 0, 1: 0, 2: 0}; while next(iter(d)) != k:;     x = next(iter(d)); "
ROTATION += "    del d[x];     d[x] = 0"
TRUE = {
    "a loop that only reorders a dict": algorithm(
        "k: int", f"requires(0 <= k <= 2 <= len(V)); {ROTATION}", "len(d) == 3"
    ),
    "the keys of a growing dict": algorithm(
        "xs: list[V], k: int",
        "d = {}; n = 0; for x in xs:;     if len(d) < k:;         d[x] = 1; "
        "    else:;         n = len(list(d))",
        "n >= 0",
        xs=2,
    ),
    "the order of an inner dict": lemma(
        "", "d = {0: {1: 2, 0: 3}}", "all(list(inner)[0] == 1 for k, inner in d.items())"
    ),
}


@pytest.mark.parametrize("optimize", [True, False])
@pytest.mark.parametrize("name", TRUE)
def test_a_true_claim_holds(name, optimize):
    assert holds(TRUE[name], optimize)


@pytest.mark.slow
def test_a_loop_that_reorders_a_dict_for_ever_fails():
    assert not holds(algorithm("k: int", f"requires(k == 3); {ROTATION}", "True", V=4))


def test_else_can_continue_an_outer_loop(tmp_path):
    code = "found = False; for a in xs:;     for b in xs:;         if a == b:; "
    code += "            found = True;             break;     else:;         continue;     break"
    spec = spec_file(tmp_path, algorithm("xs: list[int]", code, "found == bool(xs)", xs=2))
    assert approxcheck("verify", spec).returncode == 0


def test_a_node_that_reads_an_order_cannot_be_built_on_a_set():
    claim = definition(algorithm("S: set[V]", "T = S", "True"))
    members = claim.body[0].value
    with pytest.raises(AssertionError, match="must be arranged"):
        nodes.Apply("list", (members,), type=members.type, span=members.span)
