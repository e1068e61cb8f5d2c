"""Chooses a picture for a value by its type, or by what it says of the instance's graph."""

from collections.abc import Iterable
from fractions import Fraction

from approxcheck.core.types import (
    INT,
    NEVER,
    REAL,
    DictType,
    ListType,
    SetType,
    SortType,
    TupleType,
    Type,
    plain,
)
from approxcheck.data.scenario import State
from approxcheck.data.scenes import Scene, is_number
from approxcheck.data.values import Concrete, Seq, in_order, show
from approxcheck.report import graphs
from approxcheck.report.shapes import COLORS, Picture, Piece


class Painter:
    """Draws the values of one instance alike: an element keeps its color, size and place."""

    def __init__(self, scene: Scene, states: Iterable[State]) -> None:
        self.scene, self.elements = scene, scene.elements
        self.states = [scene.inputs, *states]
        self.graph = next((each for each in scene.graphs() if each.edges), None)
        self.weights: dict[Type, dict[Concrete, Concrete]] = {}
        for name, value in scene.inputs.items():
            match plain(scene.types[name]):
                case DictType(SortType() as sort, amount) if amount in (INT, REAL):
                    self.weights.setdefault(sort, value)

    def inputs(self) -> dict[str, Picture]:
        """A graph and its weights are one picture."""
        shown, graph, found = self.scene.shown_inputs, self.graph, {}
        if graph and not (graph.is_complete and len(graph.vertices) > graphs.MOST_WITH_ALL_EDGES):
            text = "; ".join(show(shown[name]) for name in graph.names)
            found[", ".join(graph.names)] = graphs.drawn(graph, text, {})
            shown = {name: value for name, value in shown.items() if name not in graph.names}
        return found | self.pictures(shown)

    def pictures(self, state: State) -> dict[str, Picture]:
        return {name: self.picture(name, value) for name, value in state.items()}

    def rival(self, solution: State) -> dict[str, Picture]:
        """A rival's function assigns things to places, so it shows as what each place holds."""
        found = self.pictures(solution)
        for name, value in solution.items():
            if isinstance(value, dict) and found[name].kind in ("bars", "text"):
                item, places = self._common(value), in_order(set(value.values()))
                held = (frozenset(x for x in value if value[x] == place) for place in places)
                boxes = [(show(x), self._box(item, y)) for x, y in zip(places, held, strict=True)]
                found[name] = Picture("boxes", show(value), boxes)
        return found

    def picture(self, name: str, value: Concrete) -> Picture:
        text = show(value)
        if not value or not isinstance(value, frozenset | tuple | dict):
            return Picture("text", text)
        if self.graph and (picture := graphs.marked(self.graph, value)):
            return picture
        match self._type_of(value):
            case SetType(SetType(item)):
                return Picture(
                    "boxes", text, [("", self._box(item, each)) for each in in_order(value)]
                )
            case SetType(item):
                return Picture("boxes", text, [("", self._box(item, value))])
            case ListType(inner) as type_:
                return self._entries(name, type_, text, inner, list(enumerate(value)))
            case DictType(_, inner) as type_ if isinstance(value, dict):
                return self._entries(
                    name, type_, text, inner, [(k, value[k]) for k in in_order(value)]
                )
        return Picture("text", text)

    def _type_of(self, value: Concrete) -> Type:
        """Read off the value, as a rival's variables have no declared type."""
        if isinstance(value, dict):
            return DictType(self._common(value), self._common(value.values()))
        if isinstance(value, frozenset | Seq):
            return (ListType if isinstance(value, Seq) else SetType)(self._common(value))
        if isinstance(value, tuple):
            return TupleType(tuple(map(self._type_of, value)))
        sorts = (SortType(name) for name, members in self.elements.items() if value in members)
        return REAL if is_number(value) and not isinstance(value, float) else next(sorts, NEVER)

    def _common(self, values: Iterable[Concrete]) -> Type:
        types = {self._type_of(each) for each in values if each or is_number(each)}
        types = types or {self._type_of(each) for each in values}
        return types.pop() if len(types) == 1 else NEVER

    def _entries(
        self, name: str, whole: Type, text: str, inner: Type, pairs: list[tuple[Concrete, Concrete]]
    ) -> Picture:
        match whole, inner:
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
                top = max(self._tallest(name), *(abs(x) for _, x in pairs))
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
        return known.index(element) % COLORS if element in known else -1

    def _box(self, item: Type, members: Concrete) -> list[Piece]:
        weights = self.weights.get(item, {})
        top = max(map(abs, weights.values()), default=0)
        return [
            Piece(show(each), show(weights[each]), _share(weights[each], top), self._color(each))
            if each in weights
            else Piece(show(each), color=self._color(each))
            for each in (in_order(members) if isinstance(members, frozenset) else members)
        ]


def _share(amount: Concrete, top: Concrete) -> float:
    return round(float(Fraction(abs(amount), top)), 3) if top else 0


def _matrix(text: str, cells: dict[tuple[Concrete, Concrete], Concrete]) -> Picture:
    rows, columns = (in_order({key[i] for key in cells}) for i in (0, 1))
    top = max(map(abs, cells.values()), default=0)

    def cell(key: tuple[Concrete, Concrete]) -> Piece:
        return Piece("", show(cells[key]), _share(cells[key], top)) if key in cells else Piece("")

    groups = [(show(row), [cell((row, column)) for column in columns]) for row in rows]
    return Picture("matrix", text, groups, [Piece(show(column)) for column in columns])
