"""Lowers assignments and changes in place, and widens the types that they reach."""

import ast
from collections.abc import Callable, Mapping

from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.nodes import Block, Expr
from approxcheck.core.source import Span, refuse
from approxcheck.core.types import Made, may_be
from approxcheck.core.walk import names_bound, number_of
from approxcheck.language import operators as build
from approxcheck.language.body import Body
from approxcheck.language.flow import read_lazily
from approxcheck.language.syntax import roots, singles

Moved = Mapping[str, Expr]  # For a loop's item, the place where a change to it goes.


def assign(
    body: Body, targets: list[ast.expr], value: Expr, at: Span, keeps: str | None = None
) -> Block:
    def lowered(moved: Moved) -> n.Statement:
        bound = (_target(body, each, value, value.type, moved, keeps) for each in targets)
        return n.Assign(tuple(bound), value, span=at)

    for target in targets:
        _forbid_ghosts(body, target, value)
    every = [each for target in targets for each in singles(target)]
    rebound = {each.id for each in every if isinstance(each, ast.Name)}
    return _through_items(body, {x for each in every for x in roots(each)} - rebound, lowered, at)


def bind(body: Body, name: str, value: Expr, keeps: str | None = None) -> n.Assign:
    """An assignment that the lowering writes itself."""
    return n.Assign((body.define(name, value.type, value.span, keeps),), value, span=value.span)


def update(
    body: Body, target: ast.expr, change: Callable[[Expr], Expr], at: Span, *, by_method: bool
) -> Block:
    """The target gets what `change` makes of its value."""
    (name,), setup = roots(target) or [""], list[n.Statement]()
    if name and name not in body.variables:  # A constant, which keeps its value elsewhere.
        setup.append(bind(body, name, body.value(ast.copy_location(ast.Name(name), target))))

    def lowered(moved: Moved) -> n.Statement:
        place = _place(body, target, moved)
        value = change(n.Variable(n.OLD, type=place.type, span=body.span(target)))
        for each in (place, value) if name not in body.ghosts else ():
            body.forbid_ghosts(each)
        _widen(body, place, value.type, is_same_object=by_method or isinstance(target, ast.Name))
        return n.Update(place, value, t.is_mutable(place.type), span=at)

    changed = {name}
    if isinstance(target, ast.Name) and any(item.name == name for item in body.items):
        old = body.value(target)
        operands = getattr(change(old), "arguments", ())
        may_rebind = may_be(old.type, Made.FROZENSET) or not t.is_mutable(old.type)
        changed = (
            set() if may_rebind or any(may_be(x.type, Made.VIEW) for x in operands) else changed
        )
    return (*setup, *_through_items(body, changed, lowered, at))


def _through_items(
    body: Body,
    changed: set[str],
    lowered: Callable[[Moved], n.Statement],
    at: Span,
    moved: Moved | None = None,
) -> Block:
    """A change to a loop's item goes to its place, and the item is then read from there again."""
    moved = moved or {}
    live = (x for x in body.items if isinstance(body.variables.get(x.key), t.Type))
    item = next((x for x in live if x.name in changed and x.name not in moved), None)
    if item is None:
        return (lowered(moved),)

    def to(place: Expr) -> Block:
        if isinstance(place, n.Conditional):
            sides = lambda: to(place.then), lambda: to(place.otherwise)
            return (body.branch(place.test, sides, (at, at), at),)
        further = changed | set(names_bound(place))
        return _through_items(body, further, lowered, at, {**moved, item.name: place})

    return (*to(item.place), bind(body, item.name, retyped(body, item.place, {}), item.key))


def retyped(body: Body, node: Expr, moved: Moved) -> Expr:
    """A place, or a tuple of places, with the types that the variables have now."""
    match node:
        case n.Variable(name):
            return (
                retyped(body, moved[name], moved)
                if name in moved
                else body.variable(name, node.span)
            )
        case n.Index(container, index):
            return build.index(retyped(body, container, moved), index, node.span)
        case n.Conditional(test, then, otherwise):
            sides = (retyped(body, each, moved) for each in (then, otherwise))
            return build.conditional(test, *sides, at=node.span)
        case n.Display(items) if isinstance(node.type, t.TupleType):
            return build.tuple_of(*(retyped(body, each, moved) for each in items), at=node.span)
    return node


def _forbid_ghosts(body: Body, target: ast.expr, value: Expr) -> None:
    """Only the parts that go into ghosts may read ghosts."""
    match target, value:
        case _ if set(roots(target)) <= body.ghosts:
            pass
        case ast.Tuple(parts), n.Display(items) if isinstance(value.type, t.TupleType) and len(
            parts
        ) == len(items):
            for part, item in zip(parts, items, strict=True):
                _forbid_ghosts(body, part, item)
        case _:
            body.forbid_ghosts(value)


def _place(body: Body, node: ast.expr, moved: Moved) -> n.Place:
    place = retyped(body, body.value(node), moved) if roots(node) else None
    if not (isinstance(place, n.Place) and names_bound(place)):
        body.refuse(node, "this cannot be assigned to", "Assign to a name or to `xs[i]`.")
    return place


def _target(
    body: Body, node: ast.expr, whole: Expr, type_: t.Type, moved: Moved, keeps: str | None
) -> n.Target:
    at = body.span(node)
    if isinstance(node, ast.Tuple | ast.List):
        parts = zip(node.elts, body.part_types(node, type_), strict=True)
        targets = (_target(body, part, whole, each, moved, keeps) for part, each in parts)
        return n.Unpack(tuple(targets), type=type_, span=at)
    if isinstance(node, ast.Name):
        if isinstance(type_, t.StreamType):
            earlier = body.captured.get(node.id, ())
            body.captured[node.id] = read_lazily(whole, body.captured).union(earlier)
        return body.define(node.id, type_, at, keeps)
    place = _place(body, node, moved)
    assert isinstance(place, n.Index) and isinstance(place.container, n.Place)
    if not set(roots(node)) <= body.ghosts:
        body.forbid_ghosts(place)
    _widen(body, place, type_, is_same_object=False)
    return n.Store(place.container, place.index, type=place.type, span=at)


def _widen(body: Body, place: Expr, type_: t.Type, is_same_object: bool) -> None:
    """The variable's type must allow for a value of this type at the place."""
    if isinstance(place, n.Variable):
        body.define(place.name, type_, place.span)
        return
    assert isinstance(place, n.Index)
    whole, position, at = place.container.type, number_of(place.index), place.span
    part: t.Type
    if may_be(whole, Made.RANGE):
        refuse(at, "a range cannot be changed", "Write `list(range(...))`.")
    if isinstance(whole, t.DictType):
        part = t.DictType(place.index.type, type_)
    elif isinstance(whole, t.ListType) or whole == t.NEVER:
        part = t.ListType(type_) if whole != t.NEVER else t.NEVER
    elif isinstance(whole, t.TupleType) and is_same_object and position is not None:
        i = int(position) % len(whole.items)
        part = t.TupleType((*whole.items[:i], type_, *whole.items[i + 1 :]))
    else:
        refuse(at, f"{whole} cannot be changed in place", "Build a new one.")
    try:
        if isinstance(type_, t.StreamType):
            raise t.Mismatch
        wider = t.join(whole, part)
    except t.Mismatch:
        refuse(at, f"{whole} cannot hold {type_}", "Make both of one type.")
    _widen(body, place.container, wider, is_same_object=True)
