"""An instance as it is shown: its inputs, the graph among them, and the algorithm's solution."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from approxcheck.basics.errors import UsageError
from approxcheck.core.types import DictType, ListType, SetType, SortType, TupleType, Type, is_total
from approxcheck.data.scenario import State
from approxcheck.data.values import Concrete, Map, in_order

Edge = tuple[Concrete, Concrete]


@dataclass(frozen=True)
class Graph:
    names: tuple[str, ...]  # Of the inputs that it shows.
    vertices: list[Concrete]
    edges: Mapping[Edge, Concrete | None]  # With their weights.
    vertex_weights: Mapping[Concrete, Concrete]
    is_directed: bool
    is_complete: bool = False  # It is a table of numbers for all pairs.


@dataclass(frozen=True)
class Scene:
    inputs: State
    excerpts: State
    solution: State
    elements: Mapping[str, list[Concrete]]
    types: Mapping[str, Type]

    @property
    def shown_inputs(self) -> State:
        return {**self.inputs, **self.excerpts}

    def abridged(self, state: State) -> State:
        """With its excerpt in place of each input dict, under whatever name."""
        short = [(self.inputs[name], excerpt) for name, excerpt in self.excerpts.items()]
        return {
            name: next((excerpt for whole, excerpt in short if whole == value), value)
            for name, value in state.items()
        }

    def graphs(self) -> list[Graph]:
        """Sets of edges first, as a dict may only be their weights."""
        found = [each for name in self.inputs for each in self._graph(name)]
        return sorted(found, key=lambda each: each.is_complete)

    def _graph(self, name: str) -> Iterator[Graph]:
        type_, value = self.types[name], self.inputs[name]
        match type_:
            case DictType(SortType() as sort, SetType(inner)) if inner == sort:
                value, pair = {(u, v) for u in value for v in value[u]}, TupleType((sort, sort))
                yield from self._of_pairs(name, pair, value, {})
            case DictType(pair, _) if all(map(is_number, value.values())):
                if not is_total(type_) or isinstance(pair, TupleType):
                    yield from self._of_pairs(name, pair, value, {name: value}, is_total(type_))
            case SetType(pair) | ListType(pair):
                yield from self._of_pairs(name, pair, value, self._weights_for(pair))

    def _weights_for(self, key: Type) -> State:
        """The first input that has a number for each such key, by its name."""
        for name, value in self.inputs.items():
            type_ = self.types[name]
            is_keyed = isinstance(type_, DictType) and type_.key == key and is_total(type_)
            if is_keyed and all(map(is_number, value.values())):
                return {name: value}
        return {}

    def _of_pairs(
        self, name: str, pair: Type, pairs: Concrete, weights: State, is_complete: bool = False
    ) -> Iterator[Graph]:
        match pair:
            case SetType(SortType() as sort) if all(len(each) == 2 for each in pairs):
                pass
            case TupleType((SortType() as sort, other)) if other == sort:
                pass
            case _:
                return
        of_vertex = self._weights_for(sort)
        of_edge, on_vertices = (Map(*each.values()) for each in (weights, of_vertex))
        edges = {ends_of(each): of_edge.get(each) for each in in_order(pairs)}
        is_directed = isinstance(pair, TupleType)
        if is_directed and all(edges.get((v, u), ...) == x for (u, v), x in edges.items()):
            is_directed = False
            edges = {(u, v): x for (u, v), x in edges.items() if in_order((u, v))[0] == u}
        if is_complete:
            edges = {(u, v): x for (u, v), x in edges.items() if u != v or x}
        names = tuple(dict.fromkeys((name, *weights, *of_vertex)))
        yield Graph(names, self.elements[sort.name], edges, on_vertices, is_directed, is_complete)

    def to_networkx(self, name: str | None) -> Any:
        try:
            import networkx
        except ImportError:
            raise UsageError(
                "This needs networkx: install approxcheck's `networkx` extra."
            ) from None
        graph = next((each for each in self.graphs() if name in (None, each.names[0])), None)
        if not graph:
            what = f"`{name}` is no graph" if name else "no input is a graph"
            raise UsageError(f"Of {', '.join(self.inputs)}, {what} on a sort's elements.")

        def weighted(weight: Concrete | None) -> dict[str, Concrete]:
            return {} if weight is None else {"weight": weight}

        result = networkx.DiGraph() if graph.is_directed else networkx.Graph()
        result.add_nodes_from((v, weighted(graph.vertex_weights.get(v))) for v in graph.vertices)
        result.add_edges_from((u, v, weighted(x)) for (u, v), x in graph.edges.items())
        return result


def ends_of(pair: Concrete) -> Edge:
    u, v = pair if isinstance(pair, tuple) else in_order(pair)
    return u, v


def is_number(value: Concrete) -> bool:
    return isinstance(value, int | Fraction | float) and not isinstance(value, bool)
