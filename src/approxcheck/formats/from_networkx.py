"""A networkx graph as a claim's inputs. It is known by its methods, so networkx is not imported."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

from approxcheck.basics.errors import UsageError
from approxcheck.core.claims import Definition
from approxcheck.data.inputs import Inputs
from approxcheck.formats.binding import bound
from approxcheck.formats.graphs import Graph
from approxcheck.formats.text import Number


def is_graph(value: object) -> bool:
    return all(hasattr(value, name) for name in ("nodes", "edges", "is_directed", "is_multigraph"))


def graph_inputs(claim: Definition, source: Any, given: Mapping[str, Any]) -> Inputs:
    graph = Graph(claim.name, source.is_directed())
    for v, weight in source.nodes(data="weight"):
        graph.vertices[v] = _exact(claim, weight, f"the node {v}")
    for u, v, value in source.edges(data="weight"):
        weight = _exact(claim, value, f"the edge from {u} to {v}")
        if graph.edges.get(graph.key(u, v), weight) != weight:
            raise UsageError(f"{claim.name}: the edges from {u} to {v} differ in weight.")
        graph.add(u, v, weight)
    binding = bound(claim, list(graph.offers()), given, claim.name, '`{}="{}"`')
    return Inputs(claim, binding.data, claim.name, from_json=False, are_edges_enough=True)


def _exact(claim: Definition, weight: object, owner: str) -> Number | None:
    if weight is None:
        return None
    if isinstance(weight, Rational):
        return Fraction(int(weight.numerator), int(weight.denominator))
    if isinstance(weight, Real | Decimal) and (digits := Decimal(str(weight))).is_finite():
        return Fraction(digits)
    raise UsageError(f"{claim.name}: the weight of {owner} is {weight!r}, which is no number.")
