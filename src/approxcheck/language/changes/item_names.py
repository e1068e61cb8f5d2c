"""A name for an item, as after `b = bins[i]`. Each use of the name is a use of the item's place.

A hidden variable holds the place's key. Its type is a record that is named after the place, so the
name is lost where two paths have given it items of different containers.

A name is a plain copy wherever Python cannot tell the difference, since a copy costs less.
"""

import ast
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.nodes import Block, Expr
from approxcheck.core.printer import printed
from approxcheck.core.walk import (
    changes_in,
    done_in,
    free_names,
    indices_of,
    names_bound,
    statements,
    targets_of,
)
from approxcheck.differences.aliasing import names_out_of_date
from approxcheck.language.changes import locating
from approxcheck.language.changes.body import Body, NamedItem
from approxcheck.language.changes.places import bind, held
from approxcheck.language.expressions import build, containers
from approxcheck.language.expressions.flow import AN_ITEM, key_of
from approxcheck.language.text.scopes import variables_of
from approxcheck.language.text.syntax import shared_names


def worth_following(body: Body, block: Block) -> set[str]:
    """The names that should be more than the copies which they are in the block."""
    sources = _sources(body, block)
    changes = (x for x, kind in changes_in(block) if kind != "rebinds" or indices_of(x))
    changed = {name for target in changes for name in names_bound(target)}
    given = {} if body.is_claim else body.parameters
    if not (sources and changed) or (stale := names_out_of_date(block, given)) is None:
        return set()
    found = [name for name in sources if name in stale | changed]
    for name in found:
        found += sorted((sources[name] & sources.keys()).difference(found))
    return set(found)


def _sources(body: Body, block: Block) -> dict[str, frozenset[str]]:
    """Each variable that may be given an item, and the variables that it may have that from."""
    own = variables_of(body.function) - body.ghosts - body.parameters.keys()
    own.difference_update(shared_names(body.function), *body.cached.values())
    for node in ast.walk(body.function):
        own.difference_update([node.target.id] if isinstance(node, ast.NamedExpr) else ())
    found: dict[str, frozenset[str]] = {}
    for each in statements(block):
        if isinstance(each, n.Assign | n.For):
            value = each.value if isinstance(each, n.Assign) else each.source
            is_whole = isinstance(each, n.Assign) and isinstance(each.targets[0], n.Bind)
            if _can_change(value.type) and (not is_whole or locating.located(value)):
                for name in own.intersection(x for y in targets_of(each) for x in names_bound(y)):
                    found[name] = free_names(value).union(found.get(name, ()))
    return found


def _can_change(type_: t.Type) -> bool:
    return any(map(t.is_mutable, t.parts(type_)))


def with_appended_named(body: Body, nodes: list[ast.stmt]) -> Iterator[ast.stmt]:
    """After `b = Bin()` and `bins.append(b)`, the name is one for `bins[-1]`."""
    for earlier, node in pairwise([None, *nodes]):
        assert node
        yield node
        match earlier, node:
            case ast.Assign([ast.Name(name)]), ast.Expr(
                ast.Call(ast.Attribute(whole, "append"), [ast.Name(item)], [])
            ) if item == name in body.followed and _is_named_list(body, whole):
                (naming,) = ast.parse(f"{name} = {ast.unparse(whole)}[-1]").body
                for each in ast.walk(naming):
                    ast.copy_location(each, node)
                yield naming


def _is_named_list(body: Body, node: ast.expr) -> bool:
    is_named = all(isinstance(x, ast.Name | ast.Attribute | ast.Load) for x in ast.walk(node))
    if not is_named or body.ghosts & free_names(xs := body.value(node)):
        return False
    return build.is_place(xs) and isinstance(xs.type, t.ListType)


def split_off(
    body: Body, targets: list[ast.expr], value: Expr
) -> tuple[Block, list[tuple[list[ast.expr], Expr]]]:
    """The statements that name the items in an assignment, and what is left to assign."""
    steps: list[n.Statement] = []
    if isinstance(targets[0], ast.Name) and not targets[1:]:
        pairs: list[tuple[ast.expr, Expr]] = [(targets[0], value)]
    elif done_in(value):  # One part could move the item that an earlier one stands for.
        return (), [(targets, value)]
    else:
        match locating.with_keys(value):
            case n.Do(picking, n.Display() as value):  # As in `i, b = min(enumerate(bins))`.
                steps += picking
        value = _pinned(body, value, steps) if targets[1:] else value
        pairs = [pair for each in targets for pair in _parts(body, each, value, steps)]
    rest: list[tuple[list[ast.expr], Expr]] = []
    for target, each in pairs:
        if isinstance(target, ast.Name) and (place := _item_in(body, target, each)):
            # Items are named first, so an earlier target would see the new one.
            if any(getattr(x, "id", "") == target.id for (y,), _ in rest for x in ast.walk(y)):
                body.refuse(target, f"an earlier target uses `{target.id}`", "Use two statements.")
            steps += _named(body, target.id, place)
        else:
            rest.append(([target], each))
    return tuple(steps), rest


def _parts(
    body: Body, target: ast.expr, value: Expr, steps: list[n.Statement]
) -> Iterator[tuple[ast.expr, Expr]]:
    parts = target.elts if isinstance(target, ast.Tuple | ast.List) else []
    is_spread = not any(isinstance(each, ast.Starred) for each in parts) and not t.is_opaque(
        value.type
    )
    if not (parts and is_spread and len(parts) == len(getattr(value.type, "items", ()))):
        yield target, (_pinned if _item_in(body, target, value) else held)(body, value, steps)
        return
    value = value if isinstance(value, n.Display) else _pinned(body, value, steps)
    items = value.items if isinstance(value, n.Display) else containers.spread(value)
    for part, item in zip(parts, items, strict=True):
        yield from _parts(body, part, item, steps)


def _pinned(body: Body, value: Expr, steps: list[n.Statement]) -> Expr:
    """`held`, but a place stays one."""
    if isinstance(value, n.Variable) or not (place := locating.located(value)):
        return held(body, value, steps)
    key, place_at = locating.keyed(body, place)
    return locating.if_any(held(body, key, steps), place_at)


def _item_in(body: Body, target: ast.expr, value: Expr) -> Expr | None:
    """The value as a place, if the target is to be a name for it."""
    if not (
        isinstance(target, ast.Name) and target.id in body.followed and _can_change(value.type)
    ):
        return None
    type_, place = build.present(value).type, locating.located(value)
    # `|=` changes a set, but only the name of a frozen one.
    is_either = t.may_be(type_, t.Made.FROZENSET | t.Made.TUPLE) and t.is_mutable(type_)
    if not place or (is_either and not t.may_be(type_, t.Made.OF_SORT)):
        return None
    roots = build.roots_of(place, may_be_none=True)
    is_whole = isinstance(getattr(place, "value", place), n.Variable)
    is_own = all(map(str.isidentifier, roots)) and target.id not in roots
    return place if is_own and not is_whole and not body.ghosts & free_names(value) else None


def _named(body: Body, name: str, place: Expr) -> Block:
    at, (key, place_at) = place.span, locating.keyed(body, place)
    parts = build.present(key).type
    assert isinstance(parts, t.TupleType)
    sample = place_at(n.Variable("key", type=parts, span=at))
    depths = [(names_bound(x)[0], len(indices_of(x))) for x in locating.branches(sample)]
    body.named_items[printed(sample)] = NamedItem(lambda x: locating.if_any(x, place_at), depths)
    fields = tuple(f"part{i}" for i in range(len(parts.items)))
    type_: t.Type = replace(parts, record=t.Record(printed(sample), fields, "dataclass"))
    body.define(name, place.type, at)
    body.lose_items(name, -1, at)
    body.variables[name] = AN_ITEM
    type_ = t.OptionalType(type_) if isinstance(key.type, t.OptionalType) else type_
    naming = n.Assign((body.define(key_of(name), type_, at),), key, span=at)
    return naming, bind(body, body.temporary(), body.read(name, at))  # A bad index fails here.
