"""Copies of core nodes with some parts changed."""

from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from itertools import count
from typing import Any, TypeVar

from approxcheck.core import nodes as n
from approxcheck.core.walk import within

T = TypeVar("T")


def rebuilt(whole: T, change: Callable[[Any], Any]) -> T:
    """Applies the change to each node, inner ones first. A node whose parts all stay is passed as
    it is. Helpers and constants are not entered.
    """

    def visit(part: Any) -> Any:
        new = _with_parts(part, visit)
        return change(new) if _is_entered(part) else new

    return visit(whole)  # type: ignore[no-any-return]


def _is_entered(part: object) -> bool:
    return isinstance(part, n.Node) and not isinstance(part, n.Helper | n.Constant)


def _with_parts(whole: Any, change: Callable[[Any], Any]) -> Any:
    """Of a node, a tuple or a dict. It is the same object if no part changes."""
    if _is_entered(whole):
        old = {each.name: getattr(whole, each.name) for each in fields(whole)}
        return whole if (new := _with_parts(old, change)) is old else replace(whole, **new)
    if type(whole) is tuple:
        items = tuple(map(change, whole))
        return whole if all(x is y for x, y in zip(items, whole, strict=True)) else items
    if type(whole) is dict:
        values = _with_parts(old_values := tuple(whole.values()), change)
        return whole if values is old_values else dict(zip(whole, values, strict=True))
    return whole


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


class Substituter:
    """Puts expressions in the place of variables. Whatever a generator binds gets a new name, such
    as `D'12.3`, so that nothing is captured. No expression may have statements inside.
    """

    def __init__(self, tag: str) -> None:
        self._tag, self._numbers = tag, count()

    def new_name(self, name: str) -> str:
        return f"{stem(name)}'{self._tag}.{next(self._numbers)}"

    def put(self, node: Any, given: Mapping[str, n.Expr]) -> Any:
        if isinstance(node, n.Variable):
            return given.get(node.name, node)
        if not isinstance(node, n.Generator):
            return _with_parts(node, lambda part: self.put(part, given))
        clauses = []
        for clause in node.clauses:
            source = self.put(clause.source, given)
            binds = [each for each in within(clause.target) if isinstance(each, n.Bind)]
            names = {each.name: self.new_name(each.name) for each in binds}
            own = {x.name: n.Variable(names[x.name], type=x.type, span=x.span) for x in binds}
            given = {**given, **own}
            tests = self.put(clause.tests, given)
            clauses.append(n.Clause(renamed(clause.target, names), source, tests))
        return replace(node, item=self.put(node.item, given), clauses=tuple(clauses))


def stem(variable: str) -> str:
    """The name that the spec has for it."""
    return n.shown(variable.partition("'")[0])
