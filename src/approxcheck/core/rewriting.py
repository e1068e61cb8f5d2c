"""Copies of core nodes with some parts changed."""

from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from typing import Any, TypeVar

from approxcheck.core import nodes as n

T = TypeVar("T")


def rebuilt(whole: T, change: Callable[[Any], Any]) -> T:
    """Applies the change to each node, inner ones first. A node whose parts all stay is passed as
    it is. Helpers and constants are not entered.
    """

    def visit(part: Any) -> Any:
        if isinstance(part, n.Node) and not isinstance(part, n.Helper | n.Constant):
            old = {each.name: getattr(part, each.name) for each in fields(part)}  # type: ignore[arg-type]
            new = visit(old)
            return change(part if new is old else replace(part, **new))  # type: ignore[type-var]
        if type(part) is tuple:
            items = tuple(map(visit, part))
            return part if all(x is y for x, y in zip(items, part, strict=True)) else items
        if type(part) is dict:
            values = visit(old_values := tuple(part.values()))
            return part if values is old_values else dict(zip(part, values, strict=True))
        return part

    return visit(whole)  # type: ignore[no-any-return]


def renamed(whole: T, names: Mapping[str, str]) -> T:
    """With other names for variables, whether a generator binds them or not."""

    def new(name: str) -> str:
        return names.get(name, name)

    def change(node: Any) -> Any:
        match node:
            case n.Variable(name) | n.Bind(name):
                return replace(node, name=new(name))
            case n.Do():
                return replace(node, fresh=frozenset(map(new, node.fresh)))
            case n.Readable():
                return replace(node, names={x: new(name) for x, name in node.names.items()})
            case n.While():
                tested, targets = tuple(map(new, node.tested)), tuple(map(new, node.targets))
                node = replace(node, tested=tested, targets=targets)
        if isinstance(node, n.Loop):
            node = replace(node, scope={new(name): type_ for name, type_ in node.scope.items()})
        if isinstance(node, n.Loop | n.If):
            node = replace(node, joined=tuple(map(new, node.joined)))
        return node

    return rebuilt(whole, change)
