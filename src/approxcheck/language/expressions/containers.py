"""Builds core expressions that make containers and records, or take a part of one."""

import ast
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from itertools import groupby

from approxcheck.basics.errors import nearest
from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.hazards import is_definite
from approxcheck.core.nodes import Expr
from approxcheck.core.source import Span, refuse
from approxcheck.core.types import NEVER, Made, may_be
from approxcheck.core.walk import number_of
from approxcheck.language.expressions import build, operators


def display(kind: type[ast.expr], parts: Sequence[tuple[Expr, bool]], at: Span) -> Expr:
    """A tuple, list or set. Each part says whether it has a star."""
    parts = [
        each
        for x, has_star in parts
        for each in (
            [(y, False) for y in spread(x)] if has_star and is_fixed(x) else [(x, has_star)]
        )
    ]
    # The empty tuple starts one that grows.
    if kind is ast.Tuple and parts and not any(has_star for _, has_star in parts):
        return build.tuple_of(*(x for x, _ in parts), at=at)
    pieces: list[Expr] = []
    for has_star, run in groupby(parts, key=lambda part: part[1]):
        items = [x for x, _ in run]
        if has_star:
            convert = build.as_set if kind is ast.Set else build.listed
            pieces += (convert(build.present(x), at) for x in items)
            continue
        xs = build.list_of(*items, at=at)
        pieces.append(replace(xs, type=t.SetType(t.item_of(xs.type))) if kind is ast.Set else xs)
    joint = ast.BitOr() if kind is ast.Set else ast.Add()
    whole = reduce(lambda a, b: operators.binary(joint, a, b, at), pieces or [build.list_of(at=at)])
    return build.made(whole, Made.TUPLE) if kind is ast.Tuple else whole


def is_fixed(x: Expr) -> bool:
    """Whether it is a tuple whose parts can be taken one by one."""
    return isinstance(x.type, t.TupleType) and not t.is_opaque(x.type) and is_definite(x)


def spread(x: Expr) -> list[Expr]:
    assert isinstance(x.type, t.TupleType)
    return [build.part(x, i, x.span) for i in range(len(x.type.items))]


def dict_display(entries: Sequence[tuple[Expr | None, Expr]], at: Span) -> Expr:
    """An entry without a key stands for `**value`."""
    pieces: list[Expr] = []
    for has_stars, run in groupby(entries, key=lambda entry: entry[0] is None):
        if has_stars:
            pieces += (build.dict_of(build.present(x), at) for _, x in run)
        else:
            pairs = (build.tuple_of(key, x, at=at) for key, x in run if key)
            pieces.append(build.dict_of(build.list_of(*pairs, at=at), at))
    pieces = pieces or [build.dict_of(build.list_of(at=at), at)]
    return reduce(lambda a, b: operators.binary(ast.BitOr(), a, b, at), pieces)


def item(container: Expr, key: Expr, at: Span) -> Expr:
    """`container[key]`, where it is read."""
    container = build.present(container)
    if may_be(container.type, Made.HEAP) and number_of(key) == 0:
        build.require_heap(container)
        return build.apply("min", container, type=t.item_of(container.type), at=at)
    entry = build.index(container, key, at)
    if not (isinstance(whole := container.type, t.DictType) and whole.default):
        return entry
    if may_be(whole, Made.DICT):
        advice = "Write `.get(key, default)`."
        refuse(at, "this dict has a default on one path, and none on another", advice)
    return build.apply("get", container, key, whole.default.node, type=entry.type, at=at)


def sliced(xs: Expr, start: Expr | None, stop: Expr | None, step: Expr | None, at: Span) -> n.Slice:
    if isinstance(xs.type, t.TupleType):
        refuse(at, f"{xs.type} cannot be sliced", "Name its parts, or wrap it in `list(...)`.")
    if (not isinstance(xs.type, t.ListType) and xs.type != NEVER) or may_be(xs.type, Made.DEQUE):
        refuse(at, f"{build.described(xs.type)} cannot be sliced", "Only lists can.")
    build.forbid_heap(xs)
    return n.Slice(xs, start, stop, step, type=xs.type, span=at)


def field(owner: Expr, name: str, at: Span) -> Expr:
    if (owner := build.present(owner)).type == NEVER:
        return owner
    record = owner.type.record if isinstance(owner.type, t.TupleType) else None
    if not record or record.kind == "function":
        advice = "Only a record or an object has fields. Call a method with `(...)`."
        refuse(at, f"{owner.type} has no field `{name}`", advice)
    if name not in record.fields:
        refuse(at, f"{record.name} has no field `{name}`", nearest(name, record.fields))
    return build.part(owner, record.fields.index(name), at)
