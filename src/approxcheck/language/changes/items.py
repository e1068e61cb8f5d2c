"""Finds the place of a loop's item, so that a change through the item can reach its container.

`for b in bins: b.append(x)` becomes a loop over the positions k of `bins`, whose body starts with
`b = bins[k]`. Where the place cannot be followed the item stays a copy, and `differences` warns.
"""

import ast
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.hazards import is_definite
from approxcheck.core.nodes import HIDDEN, Expr
from approxcheck.core.walk import free_names, indices_of, names_bound, within
from approxcheck.language.changes.body import Body, Item
from approxcheck.language.expressions import build, operators
from approxcheck.language.expressions.context import hidden
from approxcheck.language.expressions.flow import key_of
from approxcheck.language.text.syntax import (
    names_bound_inside,
    roots,
    shared_names,
    singles,
    stores,
    walk,
)

ItemAt = Callable[[Expr], Expr]  # From a key to the item that it stands for.


class Fetch(NamedTuple):
    target: ast.expr
    item: Expr
    key: str


@dataclass(frozen=True)
class Header:
    """A loop's `for target in source`. With a `fetch`, it goes through keys."""

    target: ast.expr
    source: Expr
    fetch: Fetch | None = None
    items: tuple[Item, ...] = ()


def header(body: Body, loop: ast.For, source: Expr, by_calls: Collection[str]) -> Header:
    changed = [
        x
        for x in roots(loop.target)
        if x in {*by_calls, *body.followed} or _is_changed(x, loop.body)
    ]
    if not changed or not any(map(t.is_mutable, t.parts(t.item_of(source.type)))):
        return Header(loop.target, source)
    stored = [*stores([loop.iter, *loop.body]), *((each, None) for each in singles(loop.target))]
    key, tracer = hidden("key", body.span(loop)), Tracer(stored)
    written, target = loop.target, ast.copy_location(ast.Name(key), loop.target)
    new_target: ast.expr = target
    match source, loop.target:
        case n.Apply("enumerate", (xs, start)), ast.Tuple([index, written]):
            # The index stays in the target, where invariants look for it.
            new_target = ast.copy_location(ast.Tuple([index, target]), target)
            keys, item_at = tracer.keys(xs)
            new_source: Expr = build.enumerated(keys, start, source.span)
        case _:
            keys, item_at = tracer.keys(source)
            new_source = keys
    item = item_at(n.Variable(key, type=t.item_of(keys.type), span=source.span))
    places = dict(_places(written, item)).items()
    items = tuple(Item(x, key, place) for x, place in places if x in changed and _is_place(place))
    if not items:
        return Header(loop.target, source)
    return Header(
        new_target,
        new_source,
        Fetch(written, item, key),
        tuple(x for x in items if x.name not in body.followed),
    )


def walk_of(loop: ast.For, header: Header, function: ast.FunctionDef) -> n.Walk:
    match header.source, header.target:
        case n.Apply("enumerate", (xs, n.Value(0))), ast.Tuple([key, _]):
            pass
        case n.Apply("items", (xs,)), ast.Tuple([key, _]):
            pass
        case ((n.Apply("keys", (xs,)) | xs), key) if isinstance(xs.type, t.DictType):
            pass
        case _:
            return n.Walk(header.source, None)
    if (
        not isinstance(key, ast.Name)
        or names_bound_inside([loop.target, *loop.body]).count(key.id) > 1
        or key.id in shared_names(function)
        or any(
            isinstance(x, ast.Name) and x.id in free_names(xs) and not op
            for x, op in stores(loop.body)
        )
    ):
        return n.Walk(header.source, None)
    index = n.Variable(key.id, type=t.NEVER, span=xs.span)
    return n.Walk(header.source, n.Index(xs, index, type=t.NEVER, span=xs.span))


def _places(target: ast.expr, item: Expr) -> Iterator[tuple[str, Expr]]:
    if isinstance(target, ast.Name):
        yield target.id, item
    elif isinstance(target, ast.Tuple | ast.List):
        size = len(item.type.items) if isinstance(item.type, t.TupleType) else 0
        for i, part in enumerate(target.elts):
            if i < size or isinstance(item.type, t.ListType):
                yield from _places(part, _part(item, i))


def _part(whole: Expr, position: int) -> Expr:
    match whole:
        case n.Display(items) if isinstance(whole.type, t.TupleType):
            return items[position]
        case n.Conditional(test, then, otherwise):
            sides = _part(then, position), _part(otherwise, position)
            return build.conditional(test, *sides, at=whole.span)
    return _at(whole, build.literal(position, whole.span))


def _at(container: Expr, key: Expr) -> Expr:
    return build.index(container, key, container.span)


def _is_place(node: Expr) -> bool:
    """Whether it is a variable of the spec, or a part of one."""
    if isinstance(node, n.Conditional):
        return _is_place(node.then) and _is_place(node.otherwise)
    return any(not name.startswith(HIDDEN) for name in names_bound(node))


def _depth(place: ast.expr | Expr) -> int:
    if isinstance(place, ast.Subscript | ast.Attribute):
        return 1 + _depth(place.value)
    return len(indices_of(place)) if isinstance(place, n.Index) else 0


def _is_changed(name: str, body: list[ast.stmt]) -> bool:
    """Whether the statements may change the name's value in place, or an item of it."""
    if any(roots(target) == [name] and (op or _depth(target)) for target, op in stores(body)):
        return True
    return any(
        any(isinstance(node, ast.Name) and node.id == name for node in ast.walk(loop.iter))
        and any(_is_changed(each, loop.body) for each in roots(loop.target))
        for loop in walk(body)
        if isinstance(loop, ast.For)
    )


def _positions(xs: Expr) -> Expr:
    key = t.item_of(xs.type) if isinstance(xs.type, t.DictType) else t.INT
    type_ = t.StreamType(key, not isinstance(xs.type, t.DictType), t.Made.COLLECTION)
    return build.apply("positions", xs, type=type_, at=xs.span)


def _checked(xs: Expr, key: Expr) -> Expr:
    """The key, which fails where `xs[key]` does. A list's is counted from the front."""
    if isinstance(xs.type, t.ListType):
        return _at(build.listed(_positions(xs), key.span), key)
    return build.part(build.tuple_of(key, _at(xs, key), at=key.span), 0, key.span)


def _one_of(places: tuple[Expr, ...], key: Expr) -> Expr:
    result = places[-1]
    for i in reversed(range(len(places) - 1)):
        is_this = operators.compare(["=="], [key, build.literal(i, key.span)], key.span)
        result = build.conditional(is_this, places[i], result, at=key.span)
    return result


class Tracer:
    """Follows items to their places, which must outlast the `stores` of a loop's body."""

    def __init__(self, stores: list[tuple[ast.expr, ast.operator | None]]) -> None:
        self.stores = stores
        self.assigned = {name for target, _ in stores for name in roots(target)}
        self.assigned |= set(map(key_of, self.assigned))

    def _stays(self, place: Expr, depth: int) -> bool:
        """Whether the body leaves the objects `depth` steps into the place where they are."""
        if not isinstance(place, n.Place) or not _is_place(place) or not is_definite(place):
            return False
        reads = frozenset[str]().union(*map(free_names, indices_of(place)))
        moving = (
            roots(target)
            for target, op in self.stores
            if not isinstance(op, ast.Add)
            and _depth(target) + (op is not None) <= _depth(place) + depth
        )
        root = names_bound(place)
        return root not in moving and reads.isdisjoint({*self.assigned, *root})

    def keys(self, source: Expr) -> tuple[Expr, ItemAt]:
        """Something to iterate over in place of the source, and how its items give the source's."""
        at = source.span
        match source:
            case _ if (
                type(source.type) is t.ListType
                and t.is_ordered(source.type)
                and self._stays(source, 1)
            ):
                return _positions(source), lambda key: _at(source, key)
            case n.Apply("values", (d,)) if self._stays(d, 1):
                return _positions(d), lambda key: _at(d, key)
            case n.Apply("items", (d,)) if self._stays(d, 1):
                return _positions(d), lambda key: build.tuple_of(key, _at(d, key), at=at)
            case n.Display(places) if t.is_ordered(source.type) and (
                places and all(self._stays(each, 0) for each in places)
            ):
                return _positions(build.listed(source, at)), lambda key: _one_of(places, key)
            case n.Apply("enumerate", (xs, start)):
                keys, inner = self.keys(xs)
                keys = build.enumerated(keys, start, at)
                return keys, lambda k: build.tuple_of(_part(k, 0), inner(_part(k, 1)), at=at)
            case n.Apply("zip" | "zip_strictly" as op, sources) if sources:
                columns, inners = zip(*map(self.keys, sources), strict=True)
                return build.zipped(op, columns, at), lambda k: build.tuple_of(
                    *(each(_part(k, i)) for i, each in enumerate(inners)), at=at
                )
            case n.Apply("list" | "arrange" | "copy" | "reversed" as op, (xs,)):
                keys, inner = self.keys(xs)
                keys = build.listed(keys, at)
                backwards = replace(source, arguments=(keys,), type=keys.type)
                return backwards if op == "reversed" else keys, inner
            case n.Slice(xs):
                keys, inner = self.keys(xs)
                keys = build.listed(keys, at)
                return replace(source, container=keys, type=keys.type), inner
            case n.Apply("sorted_by", (n.Generator(n.Display((_, rank)), (clause,)), reverse)):
                key, clauses, inner = self.rekeyed(clause)
                pairs = build.generator(build.tuple_of(key, rank, at=at), *clauses, at=at)
                return replace(source, arguments=(pairs, reverse), type=t.ListType(key.type)), inner
            case n.Generator(item, (n.Clause(n.Bind(name), n.Display((d,))), _)) if (
                name == HIDDEN + "dict"
            ):  # As `build.in_order` writes it.
                keys, inner = self.keys(
                    build.view("values" if type(item) is n.Index else "items", d, at)
                )
                return build.in_order(keys), inner
            case n.Generator(item, (n.Clause(n.Bind(name)) as clause,)) if self._may_run_first(
                source
            ):
                match item:
                    case n.Variable(same) if same == name:
                        key, clauses, inner = self.rekeyed(clause)
                        return build.listed(build.generator(key, *clauses, at=at), at), inner
                    case n.Index(xs, n.Variable(same) as key) if (
                        same == name and name not in free_names(xs) and self._stays(xs, 1)
                    ):
                        keys = build.generator(_checked(xs, key), clause, at=at)
                        return build.listed(keys, at), lambda k: _at(xs, k)
        return source, lambda key: key

    def _may_run_first(self, generator: n.Generator) -> bool:
        """Whether the body can change nothing that the generator's conditions read."""
        tests = (node for test in generator.clauses[0].tests for node in within(test))
        reads = (x for x in tests if isinstance(x, n.Variable) and x.name in free_names(generator))
        is_fixed = not any(t.is_mutable(part) for each in reads for part in t.parts(each.type))
        return not self.stores or (is_fixed and self.assigned.isdisjoint(free_names(generator)))

    def rekeyed(self, clause: n.Clause) -> tuple[Expr, list[n.Clause], ItemAt]:
        """The clause as one over keys, and one that binds its target to a key's item."""
        (keys, inner), at = self.keys(clause.source), clause.source.span
        key = n.Variable(hidden("key", at), type=t.item_of(keys.type), span=at)
        over_keys = n.Clause(n.Bind(key.name, type=key.type, span=at), keys)
        return key, [over_keys, replace(clause, source=build.list_of(inner(key), at=at))], inner
