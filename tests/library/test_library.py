"""The library's definitions, as approxcheck runs them, against networkx and plain search."""

import itertools
import math
import random
import re
from functools import cache

import networkx as nx
import pytest

from approxcheck import graphs
from approxcheck.api.claims import Claim
from approxcheck.core.source import LIBRARY, SpecError
from tests.support.specs import ROOT, definition, holds

HEAD = "from typing import Mapping\n" + "".join(
    f"from approxcheck.{path.stem} import *\n" for path in sorted(LIBRARY.glob("*.py"))
)
GRAPH = "w: Mapping[set[V], int], S: set[V], v: V, colour: dict[V, int]"
POINTS = "d: dict[tuple[V, V], int], S: set[V], tour: list[V]"
JOBS = "a: list[int], b: list[int], f: list[int], family: list[set[int]]"


@cache
def runner(parameters, text):
    lists = "".join(f", {name}=9" for name in re.findall(r"(\w+): list", parameters))
    body = f"    ensures(True)\n    return {text}"
    return Claim(definition(f"{HEAD}@algorithm(V=5{lists})\ndef c({parameters}):\n{body}"))


def subsets(xs):
    return [set(x) for n in range(len(xs) + 1) for x in itertools.combinations(xs, n)]


def random_graph(chance):
    G = nx.gnp_random_graph(chance.randint(1, 5), 0.55, seed=chance.randrange(999))
    G = nx.relabel_nodes(G, lambda v: f"v{v}")
    nx.set_edge_attributes(G, {e: chance.randint(0, 9) for e in G.edges}, "weight")
    return G


def independence(G):
    return nx.max_weight_clique(nx.complement(G), weight=None)[1]


ON_GRAPHS = {
    "is_simple(w) and is_weighted(w)": lambda G, **_: True,
    "is_simple({S}), is_weighted({e: -1 for e in w})": lambda G, S, **_: (len(S) == 2, not G.edges),
    "weight(w, w)": lambda G, **_: G.size("weight"),
    "neighbours(w, v), degree(w, v)": lambda G, v, **_: (set(G[v]), G.degree[v]),
    "component(V, w, v)": lambda G, v, **_: nx.node_connected_component(G, v),
    "is_connected(V, w)": lambda G, **_: nx.is_connected(G),
    "is_forest(V, w), is_tree(V, w)": lambda G, **_: (nx.is_forest(G), nx.is_tree(G)),
    "distances(V, w, v)": lambda G, v, **_: (
        dict.fromkeys(G, math.inf) | nx.single_source_dijkstra_path_length(G, v)
    ),
    "max(distance(V, w, v, u) for u in component(V, w, v))": lambda G, v, **_: max(
        nx.single_source_dijkstra_path_length(G, v).values()
    ),
    "is_matching(w, cut(w, S))": lambda G, S, **_: nx.is_matching(G, set(nx.edge_boundary(G, S))),
    "is_vertex_cover(w, S)": lambda G, S, **_: not G.subgraph(set(G) - S).edges,
    "is_independent(w, S)": lambda G, S, **_: not G.subgraph(S).edges,
    "is_clique(w, S)": lambda G, S, **_: not nx.complement(G.subgraph(S)).edges,
    "is_dominating(V, w, S)": lambda G, S, **_: nx.is_dominating_set(G, S),
    "is_colouring(w, colour)": lambda G, colour, **_: all(
        colour[a] != colour[b] for a, b in G.edges
    ),
    "weight(w, cut(w, S))": lambda G, S, **_: nx.cut_size(G, S, weight="weight"),
    "max(weight(w, M) for M in matchings(w))": lambda G, **_: sum(
        G.edges[e]["weight"] for e in nx.max_weight_matching(G)
    ),
    "min((weight(w, T) for T in spanning_trees(V, w)), default=None)": lambda G, **_: (
        nx.minimum_spanning_tree(G).size("weight") if nx.is_connected(G) else None
    ),
    "min(map(len, vertex_covers(V, w)))": lambda G, **_: len(G) - independence(G),
    "max(map(len, independent_sets(V, w)))": lambda G, **_: independence(G),
    "len(set(cliques(V, w)))": lambda G, **_: 1 + len(list(nx.enumerate_all_cliques(G))),
    "len(set(dominating_sets(V, w)))": lambda G, **_: sum(
        nx.is_dominating_set(G, D) for D in subsets(G)
    ),
    "max(map(len, cuts(V, w)))": lambda G, **_: max(nx.cut_size(G, S) for S in subsets(G)),
}


@pytest.mark.parametrize("text", ON_GRAPHS)
def test_graphs_against_networkx(text):
    chance = random.Random(0)
    for _ in range(25):
        G = random_graph(chance)
        given = {
            "S": {v for v in G if chance.random() < 0.5},
            "v": chance.choice(list(G)),
            "colour": {v: chance.randrange(3) for v in G},
        }
        w = {frozenset(e): G.edges[e]["weight"] for e in G.edges}
        assert runner(GRAPH, text)(w=w, **given) == ON_GRAPHS[text](G, **given)


def around(G, tour):
    return nx.path_weight(G, [*tour, tour[0]], "weight")


def is_metric(G, d):
    shortest = nx.floyd_warshall(G)
    return all(d[u, v] == d[v, u] == shortest[u][v] for u, v in d)


ON_POINTS = {
    "is_metric(V, d)": lambda G, d, **_: is_metric(G, d),
    "is_symmetric(V, d)": lambda G, d, **_: all(d[u, v] == d[v, u] for u, v in d),
    "is_tour(V, tour)": lambda G, tour, **_: sorted(tour) == sorted(G),
    "path_length(d, tour)": lambda G, tour, **_: nx.path_weight(G, tour, "weight"),
    "tour_length(d, tour)": lambda G, tour, **_: around(G, tour),
    "min(tour_lengths(V, d))": lambda G, **_: min(around(G, x) for x in itertools.permutations(G)),
    "radius(V, d, S)": lambda G, d, S, **_: max(min(d[v, c] for c in S) for v in G),
    "min(radii(V, d, 1))": lambda G, d, **_: min(max(d[v, c] for v in G) for c in G),
}


@pytest.mark.parametrize("text", ON_POINTS)
def test_metrics_against_networkx(text):
    chance = random.Random(0)
    for _ in range(25):
        names, d = [f"v{i}" for i in range(chance.randint(1, 4))], {}
        for u, v in itertools.combinations_with_replacement(names, 2):
            d[u, v] = 0 if u == v else chance.randint(1, 4)
            d[v, u] = d[u, v] + (u != v and chance.random() < 0.1)
        G = nx.DiGraph((u, v, {"weight": x}) for (u, v), x in d.items())
        given = {"d": d, "S": set(chance.choices(names, k=2)), "tour": chance.choices(names, k=3)}
        assert runner(POINTS, text)(**given) == ON_POINTS[text](G, **given)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("loads(a, 3, f), makespan(a, 3, f)", ([7, 5, 0], 7)),
        (
            "is_schedule(a, 2, f), is_schedule(a, 1, f), is_schedule(a, 2, f[1:])",
            (True, False, False),
        ),
        ("min(makespans(a, 2)), min(makespans(a, 3))", (6, 5)),
        ("weighted_completion(a, b, [3, 2, 1, 0])", 2 * 1 + 5 * 1 + 8 * 5 + 12 * 1),
        ("min(weighted_completions(a, b))", 3 * 5 + 5 * 1 + 8 * 1 + 12 * 1),
        ("is_packing(a, 6, [[0, 3], [1, 2]]), is_packing(a, 5, [[0, 3], [1, 2]])", (True, False)),
        (
            "is_packing(a, 9, [[0, 3], [1, 1]]), is_packing(a, 9, [[0, 3], [1, 2], [2]])",
            (False, False),
        ),
        ("min(bin_counts(a, 6)), min(bin_counts(a, 5)), list(bin_counts(a, 3))", (2, 3, [])),
        ("max(knapsack_values(b, a, 8)), total(a, {0, 1})", (7, 7)),
        (
            "covered(family, {0, 1}), set(set_covers(family, range(3)))",
            ({0, 1}, {frozenset({0, 2}), frozenset({0, 1, 2})}),
        ),
    ],
)
def test_schedules_and_packings(text, expected):
    given = {"a": [4, 3, 3, 2], "b": [1, 5, 1, 1], "f": [0, 0, 1, 1], "family": [{0, 1}, {1}, {2}]}
    assert runner(JOBS, text)(**given) == expected


@pytest.mark.parametrize(
    ("goal", "truth"),
    [
        ("is_tree(V, w) == (is_forest(V, w) and is_connected(V, w) and len(V) > 0)", True),
        ("is_tree(V, w) == is_connected(V, w)", False),
        ("all(distance(V, w, u, v) == distance(V, w, v, u) for u in V for v in V)", True),
        ("all(distance(V, w, u, v) == w[{u, v}] for u in V for v in V if {u, v} in w)", False),
        ("all(len(M) <= len(C) for M in matchings(w) for C in vertex_covers(V, w))", True),
        ("any(len(M) == len(C) for M in matchings(w) for C in vertex_covers(V, w))", False),
    ],
)
def test_the_solver_reads_it_too(goal, truth):
    body = f"    requires(is_weighted(w))\n    ensures({goal})"
    assert holds(f"{HEAD}@lemma(V=3)\ndef c(w: Mapping[set[V], Real]):\n{body}") == truth


def test_a_specs_own_name_wins_and_a_module_has_a_name():
    text = "from approxcheck import graphs\ndef cut(x): return 7\n@lemma(V=2)\ndef c(S: set[V]):\n"
    assert holds(HEAD + text + "    ensures(cut(S) == 7 and not graphs.cut({S}, S) - {S})")


def test_a_wrong_argument_shows_at_the_call():
    with pytest.raises(SpecError, match="`is_simple` does not take int") as refusal:
        definition(HEAD + "@lemma()\ndef c(n: int): ensures(is_simple(n))")
    assert refusal.value.span.text == "is_simple(n)"


def test_python_can_import_it():
    assert graphs.is_vertex_cover({frozenset("ab")}, {"a"})


def test_the_manual_lists_every_function():
    manual = (ROOT / "docs/library.md").read_text(encoding="utf-8")
    for path in LIBRARY.glob("*.py"):
        for signature in re.findall(r"^def (.*):", path.read_text(encoding="utf-8"), re.M):
            assert f"`{signature}`" in manual
