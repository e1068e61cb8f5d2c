"""Collects a file's edges. One that is repeated or reversed counts once."""

from collections.abc import Hashable

from approxcheck.formats.graphs import Graph, Pair
from approxcheck.formats.text import Number, Text


class EdgeReader:
    def __init__(self, text: Text, *, is_directed: bool = False) -> None:
        self.text, self.graph = text, Graph(text.origin, is_directed)
        self.lines: dict[Pair, int] = {}

    def add(self, u: Hashable, v: Hashable, weight: Number | None, line: int) -> None:
        edges, key = self.graph.edges, self.graph.key(u, v)
        first, known = next(iter(edges.items()), (key, weight))
        if (known is None) != (weight is None):
            has = "lacks a weight, which" if weight is None else "has a weight, which"
            other = f"line {self.lines[first]} {'has' if weight is None else 'lacks'}"
            self.text.refuse(line, f"this edge {has} {other}")
        if edges.get(key, weight) != weight:
            earlier = f"{edges[key]} at line {self.lines[key]}"
            self.text.refuse(line, f"the edge {u} {v} has the weight {weight}, but {earlier}")
        self.lines.setdefault(key, line)
        self.graph.add(u, v, weight)
