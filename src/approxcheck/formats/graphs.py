"""A graph that has been read, and the forms in which a claim can take it."""

import heapq
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from approxcheck.basics.errors import UsageError
from approxcheck.basics.memory import require_room
from approxcheck.core.types import (
    DictType,
    ListType,
    Made,
    SetType,
    Type,
)
from approxcheck.formats.parts import (
    Make,
    Offer,
    everything,
    is_arc,
    is_group,
    is_number,
    is_vertex,
    numbers,
    table,
)
from approxcheck.formats.text import ITEM_BYTES, Number

Pair = tuple[Hashable, Hashable]


@dataclass
class Graph:
    origin: str
    is_directed: bool = False
    vertices: dict[Hashable, Number | None] = field(default_factory=dict)  # With their weights.
    edges: dict[Pair, Number | None] = field(default_factory=dict)
    weighed_by: str = ""  # The column that gives the edges' weights.

    def key(self, u: Hashable, v: Hashable) -> Pair:
        """As the edge was first given."""
        return (v, u) if (v, u) in self.edges and not self.is_directed else (u, v)

    def add(self, u: Hashable, v: Hashable, weight: Number | None) -> None:
        self.vertices.setdefault(u)
        self.vertices.setdefault(v)
        self.edges[self.key(u, v)] = weight

    def arcs(self) -> dict[Pair, Number]:
        """An edge without a weight has 1."""
        forth = {pair: 1 if x is None else x for pair, x in self.edges.items()}
        return forth if self.is_directed else forth | {(v, u): x for (u, v), x in forth.items()}

    def offers(self, *, are_paths_meant: bool = False) -> Iterator[Offer]:
        points, count = list(self.vertices), len(self.vertices)
        weights_of = f", with `{self.weighed_by}` as their weight" if self.weighed_by else ""
        yield Offer("edges", f"the {len(self.edges):,} edges{weights_of}", self.fit, points)
        yield everything("vertices", points)
        if any(x is not None for x in self.vertices.values()):
            weights = {v: 1 if x is None else x for v, x in self.vertices.items()}
            yield numbers("weights", "the vertices' weights", weights)
        pairs = sum(u != v for u, v in self.edges) * (1 if self.is_directed else 2)
        if pairs == count * (count - 1) and not are_paths_meant:
            yield table("distances", f"the distances of {count:,} points", points, self._matrix)
            return
        yield table("distances", "the lengths of shortest paths", points, self._shortest_paths)
        if not are_paths_meant:
            yield table("matrix", "the edges' weights, and 0 elsewhere", points, self._matrix)

    def fit(self, type_: Type) -> Make | None:
        match type_:
            case SetType(item) | ListType(item) if is_group(item):
                return lambda: list(self.edges)
            case SetType(item) if is_arc(item):
                return lambda: list(self.arcs())
            case ListType(item) if is_arc(item):
                return lambda: list(self.edges)
            case DictType(key, item) if is_number(item) and is_group(key):
                return self._weights
            case DictType(key, item) if is_number(item) and is_arc(key):
                return self.arcs if type_.made & Made.PARTIAL else None
            case DictType(key, SetType(item) | ListType(item)) if key == item and is_vertex(key):
                return lambda: {u: list(onward) for u, onward in self._neighbours().items()}
            case DictType(u, DictType(v, item) as inner) if u == v and is_number(item):
                return self._neighbours if is_vertex(u) and inner.made & Made.PARTIAL else None
        return None

    def _weights(self) -> dict[frozenset[Hashable], Number]:
        weights: dict[frozenset[Hashable], Number] = {}
        for (u, v), x in self.arcs().items():
            if weights.setdefault(frozenset((u, v)), x) != x:
                problem = f"the arcs between {u} and {v} differ in weight, so they are no one edge"
                raise UsageError(f"{self.origin}: {problem}.")
        return weights

    def _neighbours(self) -> dict[Hashable, dict[Hashable, Number]]:
        found: dict[Hashable, dict[Hashable, Number]] = {u: {} for u in self.vertices}
        for (u, v), weight in self.arcs().items():
            found[u][v] = weight
        return found

    def _matrix(self) -> list[list[Number]]:
        return [[row.get(v, 0) for v in self.vertices] for row in self._neighbours().values()]

    def _shortest_paths(self) -> list[list[Number]]:
        if any(x < 0 for x in self.arcs().values()):
            raise UsageError(f"{self.origin}: shortest paths need weights of at least 0.")
        points = list(self.vertices)
        position = {v: i for i, v in enumerate(points)}
        onward = [[(position[v], x) for v, x in row.items()] for row in self._neighbours().values()]
        rows = []
        for source, u in enumerate(points):
            far = _dijkstra(onward, source)
            for v in (v for v in points if position[v] not in far):
                problem = f"no path leads from {u} to {v}, so they have no distance"
                raise UsageError(f"{self.origin}: {problem}.")
            rows.append([far[i] for i in range(len(points))])
        return rows


def metric(
    origin: str, name: str, points: Sequence[Hashable], rows: Callable[[], Sequence[Sequence[Any]]]
) -> list[Offer]:
    """A table of distances, which can also stand for a complete graph."""

    def complete(type_: Type) -> Any:
        about = f"{origin}: the edges between {len(points):,} {name}"
        require_room(len(points) ** 2 * ITEM_BYTES, about)
        cells = (zip(points, row, strict=True) for row in rows())
        arcs = {(u, v): x for u, row in zip(points, cells, strict=True) for v, x in row if u != v}
        make = Graph(origin, True, dict.fromkeys(points), arcs).fit(type_)
        return make and make()

    def fit(type_: Type) -> Make | None:
        is_weighted = isinstance(type_, DictType) and not isinstance(
            type_.value, SetType | ListType
        )
        return partial(complete, type_) if is_weighted and Graph(origin).fit(type_) else None

    return [
        table("distances", f"the distances of {len(points):,} {name}", points, rows),
        Offer("edges", f"all edges between {len(points):,} {name}", fit, points),
        everything(name, points),
    ]


def _dijkstra(onward: Sequence[Sequence[tuple[int, Number]]], source: int) -> dict[int, Number]:
    far: dict[int, Number] = {}
    queue: list[tuple[Number, int]] = [(0, source)]
    while queue:
        length, u = heapq.heappop(queue)
        if u not in far:
            far[u] = length
            for v, weight in onward[u]:
                heapq.heappush(queue, (length + weight, v))
    return far
