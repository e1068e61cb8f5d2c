"""Chooses a picture for a value by its type, and lays it out. The templates draw it."""

import math
from dataclasses import dataclass, field
from fractions import Fraction

from approxcheck.core.types import (
    INT,
    REAL,
    DictType,
    ListType,
    SetType,
    SortType,
    TupleType,
    Type,
    plain,
)
from approxcheck.data.results import Counterexample
from approxcheck.data.values import Concrete, in_order, show

_COLORS = 8
_RADIUS, _CENTER = 46, 64


@dataclass(frozen=True)
class Piece:
    """A member in a box, a bar, a cell or a vertex."""

    label: str
    amount: str = ""
    share: float = 0  # Of the largest amount in sight.
    color: int = -1
    x: float = 0
    y: float = 0


@dataclass(frozen=True)
class Picture:
    kind: str  # "text", "boxes", "bars", "matrix" or "graph"
    text: str
    groups: list[tuple[str, list[Piece]]] = field(default_factory=list)  # Boxes or rows.
    pieces: list[Piece] = field(default_factory=list)  # Bars, columns or vertices.
    edges: list[tuple[Piece, Piece]] = field(default_factory=list)
    directed: bool = False


class Painter:
    """Draws the values of one counterexample alike: an element keeps its color, size and place."""

    def __init__(self, found: Counterexample) -> None:
        self.types = {name: plain(type_) for name, type_ in found.types.items()}
        self.elements = found.elements
        self.states = [found.inputs, found.before, found.after, *(s.state for s in found.steps)]
        self.weights: dict[Type, dict[Concrete, Concrete]] = {}
        self.graphs: dict[Type, list[tuple[Concrete, ...]]] = {}
        for name, value in found.inputs.items():
            match self.types[name]:
                case DictType(SortType() as sort, amount) if amount in (INT, REAL):
                    self.weights.setdefault(sort, value)
                case SetType() as type_ if (sort_ := _vertex_sort(type_, value)) and value:
                    self.graphs.setdefault(sort_, _edges(value))

    def picture(self, name: str, value: Concrete) -> Picture:
        type_, text = self.types.get(name), show(value)
        if not value or not isinstance(value, frozenset | tuple | dict):
            return Picture("text", text)
        match type_, value:
            case SetType() as family, frozenset() if (
                sort := _vertex_sort(family, value)
            ) and sort in self.graphs:
                directed = isinstance(family.item, TupleType)
                return self._graph(text, sort, _edges(value), self.elements[sort.name], directed)
            case SetType(SortType() as sort), frozenset() if sort in self.graphs:
                return self._graph(text, sort, self.graphs[sort], value, False)
            case SetType(SetType(item)), frozenset():
                return Picture(
                    "boxes", text, [("", self._box(item, each)) for each in in_order(value)]
                )
            case SetType(item), frozenset():
                return Picture("boxes", text, [("", self._box(item, value))])
            case ((ListType(inner) | DictType(_, inner)), (tuple() | dict())):
                pairs = (
                    list(enumerate(value))
                    if isinstance(value, tuple)
                    else [(k, value[k]) for k in in_order(value)]
                )
                return self._entries(name, text, inner, pairs)
        return Picture("text", text)

    def _entries(
        self, name: str, text: str, inner: Type, pairs: list[tuple[Concrete, Concrete]]
    ) -> Picture:
        match self.types[name], inner:
            case _, SetType(item) | ListType(SortType() as item):
                return Picture(
                    "boxes", text, [(show(key), self._box(item, each)) for key, each in pairs]
                )
            case DictType(TupleType((_, _))), _ if inner in (INT, REAL):
                return _matrix(text, dict(pairs))
            case _, ListType(amount) | DictType(_, amount) if amount in (INT, REAL):
                rows = (
                    (key, row.items() if isinstance(row, dict) else enumerate(row))
                    for key, row in pairs
                )
                return _matrix(text, {(key, column): x for key, row in rows for column, x in row})
            case _ if inner in (INT, REAL):
                top = self._tallest(name)
                bars = [Piece(show(k), show(x), _share(x, top), self._color(k)) for k, x in pairs]
                return Picture("bars", text, pieces=bars)
        return Picture("text", text)

    def _tallest(self, name: str) -> Concrete:
        """Over all states, so that bars before and after share a scale."""
        rows = (state.get(name) for state in self.states)
        amounts = (
            row.values() if isinstance(row, dict) else row
            for row in rows
            if isinstance(row, dict | tuple)
        )
        numbers = (Fraction(x) for row in amounts for x in row if isinstance(x, int | Fraction))
        return max(map(abs, numbers), default=0)

    def _color(self, element: Concrete) -> int:
        known = [each for names in self.elements.values() for each in names]
        return known.index(element) % _COLORS if element in known else -1

    def _box(self, item: Type, members: Concrete) -> list[Piece]:
        weights = self.weights.get(item, {})
        top = max(map(abs, weights.values()), default=0)
        return [
            Piece(show(each), show(weights[each]), _share(weights[each], top), self._color(each))
            if each in weights
            else Piece(show(each), color=self._color(each))
            for each in (in_order(members) if isinstance(members, frozenset) else members)
        ]

    def _graph(
        self,
        text: str,
        sort: SortType,
        edges: list[tuple[Concrete, ...]],
        marked: Concrete,
        directed: bool,
    ) -> Picture:
        names, vertices = self.elements[sort.name], {}
        for i, name in enumerate(names):
            angle = 2 * math.pi * i / len(names)
            x, y = _CENTER + _RADIUS * math.sin(angle), _CENTER - _RADIUS * math.cos(angle)
            color = self._color(name) if name in marked else -1
            vertices[name] = Piece(name, color=color, x=round(x, 1), y=round(y, 1))
        lines = [(vertices[a], vertices[b]) for a, b in edges]
        return Picture(
            "graph", text, pieces=list(vertices.values()), edges=lines, directed=directed
        )


def _vertex_sort(type_: SetType, value: Concrete) -> SortType | None:
    """The sort, if the value is a set of pairs of its elements."""
    match type_.item:
        case SetType(SortType() as sort) | TupleType((SortType() as sort, SortType())):
            is_uniform = type_.item in (SetType(sort), TupleType((sort, sort)))
            return sort if is_uniform and all(len(set(each)) == 2 for each in value) else None
    return None


def _edges(pairs: frozenset[Concrete]) -> list[tuple[Concrete, ...]]:
    return [each if isinstance(each, tuple) else tuple(in_order(each)) for each in in_order(pairs)]


def _share(amount: Concrete, top: Concrete) -> float:
    return round(float(Fraction(abs(amount), top)), 3) if top else 0


def _matrix(text: str, cells: dict[tuple[Concrete, Concrete], Concrete]) -> Picture:
    rows, columns = (in_order({key[i] for key in cells}) for i in (0, 1))
    top = max(map(abs, cells.values()), default=0)

    def cell(key: tuple[Concrete, Concrete]) -> Piece:
        return Piece("", show(cells[key]), _share(cells[key], top)) if key in cells else Piece("")

    groups = [(show(row), [cell((row, column)) for column in columns]) for row in rows]
    return Picture("matrix", text, groups, [Piece(show(column)) for column in columns])
