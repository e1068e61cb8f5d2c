"""From networkx to a claim, and from a counterexample to networkx."""

from fractions import Fraction

import networkx as nx
import pytest

from approxcheck import UsageError, load
from approxcheck.api.claims import Claim
from tests.support.specs import definition, lemma, verify


def returning(parameters, value):
    text = f"@algorithm(V=2)\ndef c({parameters}):\n    ensures(True)\n    return {value}"
    return Claim(definition(f"from typing import Mapping\n{text}"))


def test_a_claim_runs_on_a_graph_with_its_own_nodes():
    grid = nx.grid_2d_graph(3, 3)
    cover = load("vertex_cover")["greedy"](grid, 2)
    assert cover <= set(grid) and all(u in cover or v in cover for u, v in grid.edges)
    assert returning("E: set[set[V]]", "len(V)")(nx.empty_graph(4)) == 4


def test_weights_are_exact_and_arcs_keep_their_direction():
    graph = nx.DiGraph([("a", "b", {"weight": 0.1})])
    assert returning("w: Mapping[tuple[V, V], Real]", "w")(graph) == {("a", "b"): Fraction(1, 10)}
    graph.add_edge("b", "c", weight="heavy")
    with pytest.raises(UsageError, match="from b to c is 'heavy'"):
        returning("E: set[set[V]]", "E")(graph)


def test_a_keyword_settles_an_ambiguous_binding():
    claim = returning("d: dict[tuple[V, V], Real]", "max(d.values())")
    with pytest.raises(UsageError, match='`d="distances"`'):
        claim(nx.path_graph(4))
    assert claim(nx.path_graph(4), d="distances") == 3


def test_a_counterexample_converts_with_its_weights_and_lone_vertices():
    simple = "requires(len(V) == 3 and all(len(e) == 2 for e in E))"
    result = verify(
        lemma("E: set[set[V]], w: dict[set[V], Real]", simple, "all(w[e] < 7 for e in E)")
    )
    graph = result.failures[0].counterexample.to_networkx()
    assert (len(graph), graph.is_directed(), graph.size(), graph.size("weight")) == (3, False, 1, 7)
    arcs = verify(lemma("A: set[tuple[V, V]]", "all((v, u) in A for u, v in A)"))
    assert arcs.failures[0].counterexample.to_networkx("A").is_directed()
    with pytest.raises(UsageError, match="no input is a graph"):
        verify(lemma("A: set[V]", "A")).failures[0].counterexample.to_networkx()
