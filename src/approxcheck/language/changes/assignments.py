"""Lowers assignments to each kind of target."""

import ast
from collections.abc import Callable
from dataclasses import replace

from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.nodes import Block, Expr
from approxcheck.core.source import Span, refuse
from approxcheck.core.walk import assigned_in, done_in, indices_of, names_bound, number_of
from approxcheck.language.changes import item_names, places
from approxcheck.language.changes.body import Body
from approxcheck.language.changes.places import Moved, held
from approxcheck.language.expressions import build, calls, containers
from approxcheck.language.expressions.flow import AN_ITEM, is_lazy, key_of, read_lazily
from approxcheck.language.text.syntax import roots, singles, walk


def assign(
    body: Body, targets: list[ast.expr], value: Expr, at: Span, keeps: str | None = None
) -> Block:
    for target in targets:
        _forbid_ghosts(body, target, value)
    names = [x.id for each in targets for x in singles(each) if isinstance(x, ast.Name)]
    if not any(name in body.followed for name in names):
        return copied(body, targets, value, at, keeps)
    block, rest = item_names.split_off(body, targets, value)
    for own, each in rest:
        block += copied(body, own, each, at, keeps)
    for name in names:
        # Another path may name an item. This one has `None`, or one of a list that is still empty.
        if name in body.followed and body.variables[name] in (t.NONE, t.NEVER):
            key = build.none(at) if body.variables[name] == t.NONE else body.variable(name, at)
            block += (places.bind(body, key_of(name), key),)
    return block


def copied(body: Body, targets: list[ast.expr], value: Expr, at: Span, keeps: str | None) -> Block:
    """An assignment that makes no name stand for an item."""
    if not all(_is_plain(body, each) for each in targets):
        steps: list[n.Statement] = []
        value = held(body, value, steps)
        for target in targets:
            _in_steps(body, target, value, steps, at)
        return tuple(steps)

    def lowered(moved: Moved) -> n.Statement:
        bound = (_target(body, each, value, value.type, moved, keeps) for each in targets)
        return n.Assign(tuple(bound), value, span=at)

    every = [each for target in targets for each in singles(target)]
    rebound = {each.id for each in every if isinstance(each, ast.Name)}
    changed = {name for each in every for name in roots(each)} - rebound
    return places.through_items(body, changed, lowered, at)


def _is_plain(body: Body, target: ast.expr) -> bool:
    """Whether the core has such a target."""
    for node in walk([target]):
        match node:
            case ast.Call(ast.Name("len")):
                pass
            case ast.Attribute() | ast.Slice() | ast.Starred() | ast.NamedExpr() | ast.Call():
                return False
            case ast.Subscript(inner, _, ast.Store()):
                known = [body.variables.get(name) for name in roots(inner)]
                if AN_ITEM in known or not known:
                    return False
                for type_ in (each for each in known if isinstance(each, t.Type)):
                    has_default = any(getattr(part, "default", None) for part in t.parts(type_))
                    if isinstance(type_, t.OptionalType) or (
                        has_default and type(inner) is not ast.Name
                    ):
                        return False
    return True


def _in_steps(
    body: Body, target: ast.expr, value: Expr, steps: list[n.Statement], at: Span
) -> None:
    match target:
        case ast.Tuple(parts) | ast.List(parts):
            for part, each in _unpacked(body, parts, target, value, steps):
                _in_steps(body, part, each, steps, at)
        case ast.Attribute(owner, name):
            field = containers.field(body.value(owner), name, body.span(target))
            steps += set_field(body, field, [value], lambda _, new: new, at)
        case ast.Subscript(xs, ast.Slice() as ends):
            steps += splice(body, xs, ends, value, at)
        case ast.Subscript(container, index):
            whole, key = build.present(body.value(container)), body.value(index)
            whole = places.settled(body, whole, steps, hold=bool(done_in(key)))
            places.forbid_moving(body, whole, [key])
            key = held(body, key, steps)

            def lowered(moved: Moved) -> n.Statement:
                place = build.index(places.place_now(body, whole, moved), key, body.span(target))
                return n.Assign((_store(body, place, value.type),), value, span=at)

            if names_bound(whole)[0] not in body.ghosts:
                body.forbid_ghosts(value)
            steps += places.through_items(body, set(names_bound(whole)), lowered, at)
        case ast.Name():
            steps += assign(body, [target], value, at)
        case _:
            body.refuse(target, "this cannot be assigned to", "Assign to a name or to `xs[i]`.")


def _unpacked(
    body: Body, parts: list[ast.expr], whole: ast.expr, value: Expr, steps: list[n.Statement]
) -> list[tuple[ast.expr, Expr]]:
    at, stars = body.span(whole), [i for i, x in enumerate(parts) if isinstance(x, ast.Starred)]
    if not stars:
        names = [ast.copy_location(ast.Name(body.temporary()), each) for each in parts]
        body.ghosts |= {x.id for x in names} if getattr(value, "name", "") in body.ghosts else set()
        steps += assign(body, [ast.copy_location(ast.Tuple([*names]), whole)], value, at)
        return [(part, body.value(name)) for part, name in zip(parts, names, strict=True)]
    if len(stars) > 1:
        refuse(at, "a target can have one `*`", "Remove the other.")
    front, starred, back = parts[: stars[0]], parts[stars[0]], parts[stars[0] + 1 :]
    assert isinstance(starred, ast.Starred)

    def cut(xs: Expr, start: int | None, stop: int | None) -> Expr:
        first, last = (None if x is None else build.literal(x, at) for x in (start, stop))
        return containers.sliced(xs, first, last, None, at)

    xs = held(body, build.listed(value, at), steps)
    rest = cut(xs, len(front), None)
    pairs = _unpacked(body, front, whole, cut(xs, 0, len(front)), steps)
    last = _unpacked(body, back, whole, cut(rest, -len(back), None), steps) if back else []
    return [*pairs, (starred.value, cut(rest, 0, -len(back)) if back else rest), *last]


def set_field(
    body: Body, field: Expr, operands: list[Expr], new: Callable[..., Expr], at: Span
) -> Block:
    """The record is changed in place, so that its field is `new(the old one, *operands)`."""
    if not isinstance(field, n.Index):
        if field.type != t.NEVER or isinstance(field, n.Call | n.Do):
            refuse(field.span, "a property cannot be assigned", "Assign the field behind it.")
        return (places.bind(body, body.temporary(), field),)  # No run gets here.
    if not t.is_mutable(whole := field.container.type):
        refuse(field.span, f"the fields of {whole} cannot be assigned", "Build a new record.")
    if names_bound(field) and any(
        names_bound(field)[0] in assigned_in(done_in(x)) for x in operands
    ):
        refuse(at, "this changes the record twice", "Use two statements.")

    def with_field(old: Expr, *given: Expr) -> Expr:
        assert isinstance(old.type, t.TupleType)
        items, i = containers.spread(old), int(number_of(field.index) or 0)
        items[i] = build.storable(new(items[i], *given))
        type_ = replace(old.type, items=tuple(each.type for each in items))
        return n.Display(tuple(items), type=build.common(at, old.type, type_), span=at)

    return places.update(body, field.container, operands, with_field, at, "mutates")


def splice(body: Body, xs: ast.expr, ends: ast.Slice, new: Expr, at: Span) -> Block:
    if ends.step:
        body.refuse(ends.step, "a slice with a step cannot be assigned", "Use a loop.")
    given = [body.value(each) if each else build.none(at) for each in (xs, ends.lower, ends.upper)]
    if not build.is_place(given[0]):
        body.refuse(xs, "this cannot be changed", "Give it a name first.")
    return body.discarded(calls.invoke(body, "_splice", [*given, new], [], "[:]", at))


def _forbid_ghosts(body: Body, target: ast.expr, value: Expr) -> None:
    """Only the parts that go into ghosts may read ghosts."""
    is_written_out = isinstance(value, n.Display) and isinstance(value.type, t.TupleType)
    match target, value:
        case _ if (
            roots(target)
            and {*roots(target), *filter(str.isidentifier, assigned_in(done_in(value)))}
            <= body.ghosts
        ):
            pass
        case ast.Tuple(parts), n.Display(items) if is_written_out and len(parts) == len(items):
            for part, item in zip(parts, items, strict=True):
                _forbid_ghosts(body, part, item)
        case _:
            body.forbid_ghosts(value)


def _target(
    body: Body, node: ast.expr, whole: Expr, type_: t.Type, moved: Moved, keeps: str | None
) -> n.Target:
    at = body.span(node)
    if isinstance(node, ast.Tuple | ast.List):
        parts = zip(node.elts, body.part_types(node, type_), strict=True)
        targets = (_target(body, part, whole, each, moved, keeps) for part, each in parts)
        return n.Unpack(tuple(targets), type=type_, span=at)
    if isinstance(node, ast.Name):
        if is_lazy(type_):
            earlier = body.captured.get(node.id, ())
            body.captured[node.id] = read_lazily(whole, body.captured).union(earlier)
        body.lose_items(node.id, -1, at)
        return body.define(node.id, type_, at, keeps)
    if not (isinstance(node, ast.Subscript) and roots(node)):
        refuse(at, "this cannot be assigned to", "Assign to a name or to `xs[i]`.")
    container = places.place_now(body, body.value(node.value), moved)
    return _store(body, build.index(container, body.value(node.slice), at), type_)


def _store(body: Body, place: n.Index, type_: t.Type) -> n.Store:
    assert isinstance(place.container, n.Place)
    if not set(names_bound(place)) <= body.ghosts:
        body.forbid_ghosts(place)
    body.lose_items(names_bound(place)[0], len(indices_of(place)) - 1, place.span)
    places.widen(body, place, type_, is_same_object=False)
    return n.Store(place.container, place.index, type=place.type, span=place.span)
