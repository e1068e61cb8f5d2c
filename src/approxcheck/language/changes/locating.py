"""Finds the place of a value, so that a change to the value can reach the variable that holds it.

A place is split in two. Its *key* is evaluated once, and has every index and branch that leads
there. The rest gives the place from that key, whenever it is needed. So `bins[i + 1]` becomes the
key `i + 1`, and `bins[key]`.
"""

from collections.abc import Callable
from dataclasses import replace

from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.nodes import Expr
from approxcheck.core.walk import assigned_in, done_in, free_names, number_of, within
from approxcheck.language.changes.body import Body
from approxcheck.language.changes.items import ItemAt, Tracer
from approxcheck.language.expressions import build, operators
from approxcheck.language.expressions.context import hidden
from approxcheck.language.expressions.flow import merge


def located(value: Expr) -> Expr | None:
    """The same value as a place, or as `None` where it may be that, if it can be written so."""
    found = with_keys(value)
    indexed = (each for each in within(found, generators=False) if isinstance(each, n.Index))
    is_moved = any(free_names(x.container) & assigned_in(done_in(x.index)) for x in indexed)
    roots = build.roots_of(found, may_be_none=True)
    is_copy = any(each.startswith(n.HIDDEN + "picked") for each in roots)
    return found if roots and _is_plain(found) and not (is_moved or is_copy) else None


def _is_plain(place: Expr) -> bool:
    """Whether the variables and items on the way are never `None` themselves."""
    match place:
        case n.Conditional(_, then, otherwise):
            return _is_plain(then) and _is_plain(otherwise)
        case n.Do(_, inner) | n.Apply("present", (inner,)):
            return _is_plain(inner)
        case n.Index(inner) | n.Apply("get", (inner, *_)) if not _is_plain(inner):
            return False
    return isinstance(place, n.Value) or not isinstance(place.type, t.OptionalType)


def with_keys(node: Expr) -> Expr:
    """Whatever picks an item, as `min(bins, key=len)` does, picks its key instead."""
    tracer, at = Tracer([]), node.span
    match node:
        case n.Conditional(_, then, otherwise):
            return replace(node, then=with_keys(then), otherwise=with_keys(otherwise))
        case n.Apply("present", (inner,)):
            return replace(node, arguments=(with_keys(inner),))
        case n.Index(container, index) if build.is_place(inner := with_keys(container)):
            return replace(node, container=inner)
        case n.Index(container, index) if type(container.type) is t.ListType and not done_in(index):
            keys, item_at = tracer.keys(container)
            return _picked(build.index(build.listed(keys, at), index, at), item_at)
        case n.Apply("get", (mapping, key, n.Value(None) as none)) if not done_in(node):

            def entry(own: Expr) -> Expr:
                is_there = operators.compare(["in"], [own, mapping], at)
                return build.conditional(is_there, build.index(mapping, own, at), none, at=at)

            return _picked(key, entry) if key.type == t.item_of(mapping.type) else node
        case n.Apply("choose" | "draw", (xs,)):
            keys, item_at = tracer.keys(xs)
            return _picked(replace(node, arguments=(keys,), type=t.item_of(keys.type)), item_at)
        case n.Apply("min" | "max" as op, (xs, *default)) if not t.is_program(xs.type):
            item, clause = build.bound("item", xs)
            pairs = build.generator(build.tuple_of(item, item, at=at), clause, at=at)
            by_rank: n.Primitive = "min_by" if op == "min" else "max_by"
            return with_keys(replace(node, op=by_rank, arguments=(pairs, *default)))
        case n.Apply("min_by" | "max_by" | "next" as op, (n.Generator(item, (clause,)), *default)):
            own, *rank = [item] if op == "next" else getattr(item, "items", [item])
            is_member = isinstance(own, n.Variable) and own.name == getattr(
                clause.target, "name", ""
            )
            if is_member and all(each.type == t.NONE for each in default):
                key, clauses, item_at = tracer.rekeyed(clause)
                keys = build.generator(
                    build.tuple_of(key, *rank, at=at) if rank else key, *clauses, at=at
                )
                type_ = build.common(at, key.type, *(each.type for each in default))
                return _picked(replace(node, arguments=(keys, *default), type=type_), item_at)
    return node


def _picked(key: Expr, item_at: ItemAt) -> Expr:
    name, at = hidden("picked", key.span), key.span
    item = if_any(n.Variable(name, type=key.type, span=at), item_at)
    picking = n.Assign((n.Bind(name, type=key.type, span=at),), key, span=at)
    return n.Do((picking,), item, frozenset({name}), type=item.type, span=at)


def if_any(key: Expr, item_at: ItemAt) -> Expr:
    """The key's item, or `None` if the key is that."""
    if not isinstance(key.type, t.OptionalType):
        return item_at(key)
    is_there = build.is_none(key, False, key.span)
    return build.conditional(
        is_there, item_at(build.present(key)), build.none(key.span), at=key.span
    )


def keyed(body: Body, place: Expr) -> tuple[Expr, ItemAt]:
    """The key of what `located` gave, which is a tuple or `None`, and the way back from it."""
    at = place.span
    match place:
        case n.Variable(name):
            key = build.tuple_of(build.literal(0, at), at=at)
            return key, lambda own: body.variable(name, own.span)
        case n.Do(_, inner):
            last, place_at = keyed(body, inner)
            return replace(place, value=last, type=last.type), place_at
        case n.Apply("present", (inner,)):
            last, place_at = keyed(body, inner)
            return replace(build.present(last), span=at), place_at
        case n.Apply("get", (mapping, index, default)):
            return keyed(body, body.with_default(mapping, index, default, at))
        case n.Index(container, index):
            outer, place_at = keyed(body, container)
            if isinstance(container.type, t.TupleType) and (i := number_of(index)) is not None:
                position = int(i) % len(container.type.items)
                return outer, lambda own: _each(
                    place_at(own), lambda x: build.part(x, position, at)
                )

            def item_at(own: Expr) -> Expr:
                front, last = (build.part(own, i, own.span) for i in (0, 1))
                return _each(place_at(front), lambda whole: build.index(whole, last, at))

            return build.tuple_of(outer, index, at=at), item_at
    assert isinstance(place, n.Conditional)
    return _either(body, place)


def _either(body: Body, place: n.Conditional) -> tuple[Expr, ItemAt]:
    at, none = place.span, build.none(place.span)
    before, ends, keys, ways = body.variables, [], [], list[ItemAt]()
    for side in (place.then, place.otherwise):
        body.variables = dict(before)
        key, place_at = (side, None) if side.type == t.NONE else keyed(body, side)
        keys.append(key)
        ways += filter(None, [place_at])
        ends.append(body.variables)
    body.variables = merge(ends)
    if len(ways) == 1:
        return build.conditional(place.test, *keys, at=at), ways[0]

    def one_of(own: Expr) -> Expr:
        first, second = (build.part(own, i, at) for i in (0, 1))
        sides = ways[0](build.present(first)), ways[1](build.present(second))
        return build.conditional(build.is_none(first, False, at), *sides, at=at)

    pairs = build.tuple_of(keys[0], none, at=at), build.tuple_of(none, keys[1], at=at)
    return build.conditional(place.test, *pairs, at=at), one_of


def _each(place: Expr, step: Callable[[Expr], Expr]) -> Expr:
    """One step further, on every branch."""
    if not isinstance(place, n.Conditional):
        return step(place)
    sides = _each(place.then, step), _each(place.otherwise, step)
    return build.conditional(place.test, *sides, at=place.span)


def branches(place: Expr) -> list[Expr]:
    is_split = isinstance(place, n.Conditional)
    return [*branches(place.then), *branches(place.otherwise)] if is_split else [place]  # type: ignore[union-attr]
