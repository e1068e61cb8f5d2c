"""Finds a method, and lowers those that are primitive. The others are in the prelude."""

import ast
from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from typing import cast

from approxcheck.basics.errors import nearest
from approxcheck.core import types as t
from approxcheck.core.nodes import Expr, Primitive, Variable
from approxcheck.core.source import refuse
from approxcheck.core.types import Made, may_be
from approxcheck.core.walk import free_names, within
from approxcheck.language.expressions import build, operators
from approxcheck.language.expressions.builtins import RULES, Site, in_sorted_order, rule
from approxcheck.language.expressions.context import Context
from approxcheck.language.text.syntax import IN_PLACE
from approxcheck.language.text.vocabulary import OR_EXTERNAL

_KINDS = {
    t.SetType: "set",
    t.ListType: "list",
    t.DictType: "dict",
    t.TupleType: "list",
    t.Scalar: "int",
}
_SUBCLASSES = {Made.DEQUE: "deque", Made.COUNTER: "Counter", Made.ORDERED_DICT: "OrderedDict"}
_CLASSES = (*_KINDS.values(), *_SUBCLASSES.values())
_SET_OPERATORS = {
    "union": ast.BitOr,
    "update": ast.BitOr,
    "add": ast.BitOr,
    "intersection": ast.BitAnd,
    "difference": ast.Sub,
    "discard": ast.Sub,
    "symmetric_difference": ast.BitXor,
}


def find(context: Context, node: ast.Attribute, receiver: Expr) -> str:
    """The method's name among the rules or in the prelude."""
    type_, name = receiver.type, node.attr
    known = (each.split(".") for each in (*RULES, *context.module.prelude) if each.count(".") == 1)
    methods = [
        (kind, x)
        for kind, x in known
        if kind in _CLASSES and x != "fromkeys" and not x[-1].isdigit()
    ]
    if not (kinds := [kind for kind, each in methods if each == name]):
        context.refuse(
            node,
            f"there is no method `{name}`",
            nearest(name, {x for _, x in methods}) + OR_EXTERNAL,
        )
    own = [
        kind
        for flag, kind in _SUBCLASSES.items()
        if getattr(type_, "made", flag) & ~Made.UNORDERED == flag and may_be(type_, flag)
    ]
    own += [] if may_be(type_, Made.FUNCTION) else [_KINDS.get(type(type_), "")]
    if not (kind := next((each for each in own if each in kinds), "")):
        problem = f"`{receiver.span.text}` is {type_}"
        context.refuse(receiver, problem, f"This method belongs to a {' or '.join(kinds)}.")
    if may_be(type_, Made.VIEW) and name != "isdisjoint":
        context.refuse(node, "a dict's view has no such method", "Use an operator, or `set(...)`.")
    is_fixed = may_be(type_, Made.FROZENSET | Made.TUPLE | Made.RANGE) or type(type_) is t.TupleType
    if (
        is_fixed
        and not may_be(type_, Made.OF_SORT)
        and (name in IN_PLACE or (name == "copy" and kind == "list"))
    ):
        what = (
            "frozen, as a sort and each member of a set are"
            if kind == "set"
            else build.described(type_)
        )
        advice = f"Make a {kind} of it first, with `{kind}(...)`."
        context.refuse(node, f"`{receiver.span.text}` may be {what}, which has no `{name}`", advice)
    if name not in ("copy", "clear", "sort", "count"):
        build.forbid_heap(receiver)
    return f"{kind}.{name}"


def _set_operator(site: Site) -> Callable[[Expr, Expr], Expr]:
    operator = _SET_OPERATORS[site.name.removeprefix("set.").removesuffix("_update")]()
    return lambda a, b: operators.binary(operator, a, b, site.span)


def _as_set(x: Expr) -> Expr:
    is_set = type(x.type) is t.SetType and not may_be(x.type, Made.VIEW)
    return x if is_set else build.as_set(x, x.span)


@rule("self ... /", "set.union", "set.intersection", "set.difference")
def _of_many_sets(site: Site) -> Expr:
    first, others = site["self"], [build.as_set(each, each.span) for each in site.rest()]
    return (
        reduce(_set_operator(site), others, first)
        if others
        else site.apply(first.type, first, op="copy")
    )


@rule("self ... /", "set.update", "set.intersection_update", "set.difference_update")
@rule("self 0 /", "set.symmetric_difference_update")
def _update_set(site: Site) -> Expr:
    new = lambda old, *others: reduce(_set_operator(site), others, old)  # noqa: E731
    whole, others = site["self"], site.rest()
    return site.context.changed(whole, list(map(_as_set, others)), new, site.span, sources=others)


@rule("self x /", "set.add", "set.discard")
def _update_member(site: Site) -> Expr:
    whole, one = site["self"], build.list_of(site.or_none("x"), at=site.span)
    member = replace(one, type=t.SetType(t.item_of(one.type)))
    return site.context.changed(whole, [member], _set_operator(site), site.span)


@rule("self x /", "list.append", "list.extend")
def _grow(site: Site) -> Expr:
    xs, at = site["self"], site.span
    is_one, is_deque = site.name == "list.append", may_be(xs.type, Made.DEQUE)
    given = site.or_none("x") if is_one else site["x"]
    more: Expr = build.list_of(given, at=at) if is_one else build.listed(given, at)
    more = build.made(more, Made.DEQUE) if is_deque else more
    new = lambda old, x: operators.binary(ast.Add(), old, x, at)  # noqa: E731
    return site.context.changed(xs, [more], new, at, "mutates" if is_deque else "augments", [given])


@rule("self / * key? reverse?", "list.sort")
def _sort(site: Site) -> Expr:
    if may_be((xs := site["self"]).type, Made.DEQUE):
        refuse(site.span, "a deque has no `sort`", "Write `deque(sorted(...))`.")

    def new(old: Expr) -> Expr:
        result = in_sorted_order(replace(site, name="sorted"), old)
        if isinstance(xs, Variable) and xs.name in free_names(result):
            problem = f"the key reads `{xs.name}`, which Python empties while it sorts"
            refuse(
                site.span, problem, f"Write `{xs.name}[:] = sorted(...)` to let it see the items."
            )
        return result

    if isinstance(key := site.arguments.get("key"), ast.expr):
        reads = (x for x in within(site.context.ranked(xs, key).item) if isinstance(x, Variable))
        if any(t.fits(xs.type, part) for each in reads for part in t.parts(each.type)):
            return site.context.emptied(xs, new, site.span)  # The key may see the list.
    return site.context.changed(xs, [], new, site.span)


@rule("self /", "set.clear", "list.clear", "dict.clear")
def _clear(site: Site) -> Expr:
    def empty(old: Expr) -> Expr:
        nothing = build.list_of(at=site.span)
        if isinstance(old.type, t.ListType):
            return build.made(nothing, Made.DEQUE) if may_be(old.type, Made.DEQUE) else nothing
        make = build.as_set if isinstance(old.type, t.SetType) else build.dict_of
        return replace(make(nothing, site.span), type=old.type)

    return site.context.changed(site["self"], [], empty, site.span)


@rule("self /", "set.copy", "list.copy", "dict.copy")
def _copy(site: Site) -> Expr:
    return site.apply((original := site["self"]).type, original, op="copy")


@rule("self /", "dict.keys", "dict.values", "dict.items")
def _view(site: Site) -> Expr:
    return build.view(cast(Primitive, site.name.removeprefix("dict.")), site["self"], site.span)


@rule("self key default? /", "dict.get")
def _get(site: Site) -> Expr:
    mapping, key = site["self"], site.or_none("key")
    default = build.storable([*site.optional("default"), build.none(site.span)][0])
    assert isinstance(mapping.type, t.DictType)
    build.common(site.span, mapping.type.key, build.storable(key).type)
    return site.apply(
        build.common(site.span, mapping.type.value, default.type), mapping, key, default
    )


@rule("self key default? /", "dict.setdefault")
def _setdefault(site: Site) -> Expr:
    mapping, key = site["self"], site.or_none("key")
    default = [*site.optional("default"), build.none(site.span)][0]
    return site.context.with_default(mapping, key, default, site.span)


@rule("self other /", "dict.update")
def _update_dict(site: Site) -> Expr:
    mapping, given = site["self"], site["other"]
    if may_be(mapping.type, Made.COUNTER):
        problem = "this may be a Counter or a dict, and their `update` differs"
        refuse(site.span, problem, "Wrap it in `Counter(...)` or `dict(...)` first.")
    entries = build.dict_of(given, site.span)
    return site.context.changed(mapping, [entries], build.merged, site.span, sources=[given])


@rule("self /", "int.bit_count", "int.bit_length")
def _bits(site: Site) -> Expr:
    op = cast(Primitive, site.name.removeprefix("int."))
    return site.apply(t.INT, build.integer(site["self"]), op=op)


@rule("self key /", "_without")
def _without(site: Site) -> Expr:
    return site.apply((mapping := site["self"]).type, mapping, site.or_none("key"), op="without")
