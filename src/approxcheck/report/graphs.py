"""Lays out an instance's graph, with a value marked on it: vertices, edges, a tour or colors."""

import math
from collections.abc import Collection, Mapping
from itertools import pairwise

from approxcheck.data.scenes import Edge, Graph, ends_of, is_number
from approxcheck.data.values import Concrete, in_order, show
from approxcheck.report.shapes import COLORS, Line, Picture, Piece

MOST_WITH_ALL_EDGES = 7  # Vertices of a complete graph, beyond which only marked edges show.
_MARGIN = 34


def marked(graph: Graph, value: Concrete) -> Picture | None:
    """None if the value says nothing of the graph."""
    vertices, text = set(graph.vertices), show(value)

    def is_edge(x: Concrete) -> bool:
        return isinstance(x, frozenset | tuple) and len(x) == 2 and vertices.issuperset(x)

    if not value or not isinstance(value, frozenset | tuple | dict):
        return None
    if isinstance(value, dict):
        return _by_class(graph, value, text) if vertices.issuperset(value) else None
    if isinstance(value, frozenset) and vertices >= value:
        return drawn(graph, text, dict.fromkeys(value, 1))
    if isinstance(value, tuple) and vertices.issuperset(value):
        is_tour = len(value) == len(set(value)) == len(vertices) > 2
        return drawn(graph, text, {value[0]: 1}, list(pairwise(value + value[:is_tour])))
    if all(map(is_edge, value)):
        return drawn(graph, text, {}, list(map(ends_of, in_order(value))))
    if all(isinstance(x, frozenset) and vertices >= x for x in value):
        blocks = {v: i for i, block in enumerate(in_order(value)) for v in block}
        return _by_class(graph, blocks, text) if len(blocks) == sum(map(len, value)) else None
    return None


def _by_class(graph: Graph, classes: Mapping[Concrete, Concrete], text: str) -> Picture | None:
    kinds = in_order(set(classes.values()))
    is_amount = any(is_number(x) and x not in range(COLORS) for x in kinds)
    if (
        is_amount
        or len(kinds) > COLORS
        or any(isinstance(x, frozenset | tuple | dict) for x in kinds)
    ):
        return None
    return drawn(graph, text, {v: kinds.index(x) for v, x in classes.items()})


def drawn(
    graph: Graph, text: str, colors: Mapping[Concrete, int], bold: Collection[Edge] = ()
) -> Picture:
    has_weights, count = any(x is not None for x in graph.edges.values()), len(graph.vertices)
    radius = min(max(46, count * (18 if has_weights else 9)), 170)
    center, pieces = radius + _MARGIN, {}
    for i, name in enumerate(graph.vertices):
        angle, weight = 2 * math.pi * i / count, graph.vertex_weights.get(name)
        x, y = center + radius * math.sin(angle), center - radius * math.cos(angle)
        pieces[name] = Piece(
            show(name), _amount(weight), color=colors.get(name, -1), x=round(x, 1), y=round(y, 1)
        )

    def known(u: Concrete, v: Concrete) -> Edge:
        return (v, u) if (v, u) in graph.edges and not graph.is_directed else (u, v)

    chosen = dict.fromkeys(known(*each) for each in bold)
    is_crowded = graph.is_complete and count > MOST_WITH_ALL_EDGES
    plain = (x for x, weight in graph.edges.items() if weight or not graph.is_complete)
    lines = [
        Line(pieces[u], pieces[v], _amount(graph.edges.get((u, v))), (u, v) in chosen, bool(bold))
        for u, v in [*(x for x in plain if x not in chosen and not is_crowded), *chosen]
        if u != v
    ]
    return Picture("graph", text, [], list(pieces.values()), lines, graph.is_directed, 2 * center)


def _amount(weight: Concrete | None) -> str:
    return "" if weight is None else show(weight)
