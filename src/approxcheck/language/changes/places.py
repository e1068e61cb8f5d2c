"""The places that can be changed: variables, and parts of them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.hazards import is_definite
from approxcheck.core.nodes import Block, Expr
from approxcheck.core.source import Span, refuse
from approxcheck.core.types import Made, may_be
from approxcheck.core.walk import (
    assigned_in,
    done_in,
    free_names,
    indices_of,
    names_bound,
    number_of,
)
from approxcheck.language.changes import locating
from approxcheck.language.changes.body import Body, Item
from approxcheck.language.checks.moves import Indices, moves_in, path_of
from approxcheck.language.expressions import build, operators
from approxcheck.language.expressions.flow import read_lazily

Moved = Mapping[str, Expr]  # For a loop's item, the place where a change to it goes.


def bind(body: Body, name: str, value: Expr, keeps: str | None = None) -> n.Assign:
    """An assignment that the lowering writes itself."""
    return n.Assign((body.define(name, value.type, value.span, keeps),), value, span=value.span)


def held(body: Body, value: Expr, setup: list[n.Statement]) -> Expr:
    """The value as it is now, however often and late it is read."""
    if isinstance(value, n.Value):
        return value
    if any(name.isidentifier() for name in assigned_in(done_in(value)) - body.ghosts):
        body.forbid_ghosts(value)  # A ghost could steer that change.
    setup.append(bind(body, name := body.temporary(), value))
    if body.ghosts & free_names(value):
        body.ghosts |= {name}
    return body.variable(name, value.span)


def settled(body: Body, node: Expr, setup: list[n.Statement], hold: bool = False) -> n.Place:
    """The expression as a plain place, after the statements that this adds to `setup`.

    With `hold`, its indices keep their values whatever runs next.
    """
    match node:
        case n.Variable():
            return node
        case n.Global(name) if name.isidentifier():  # It keeps its value elsewhere.
            setup.append(bind(body, name, node))
            return body.variable(name, node.span)
        case n.Do(block, value):
            setup += block
            return settled(body, value, setup, hold)
        case n.Apply("present", (n.Variable() as variable,)):
            setup += update(body, variable, [], build.present, node.span, "copies back")
            return body.variable(variable.name, node.span)
        case n.Apply("get", (mapping, key, default)) if build.is_place(node):
            return filled(body, mapping, key, default, setup, "augments", node.span)
        case n.Index(container, index) if build.is_place(container) or not locating.located(node):
            inner = settled(body, container, setup, hold or bool(done_in(index)))
            forbid_moving(body, inner, [index])
            is_held = (hold and number_of(index) is None) or done_in(index)
            return replace(
                node, container=inner, index=held(body, index, setup) if is_held else index
            )
    if isinstance(node.type, t.OptionalType) or not (found := locating.located(node)):
        refuse(node.span, "this cannot be changed", "Give it a name first, or change `xs[i]`.")
    key, place_at = locating.keyed(body, found)
    if isinstance(place := place_at(held(body, key, setup)), n.Place):
        return place
    item = held(body, place, setup)  # One of several places, as the item of a loop may be.
    assert isinstance(item, n.Variable)
    body.items = [*body.items, Item(item.name, item.name, place)]
    return item


def filled(
    body: Body,
    mapping: Expr,
    key: Expr,
    default: Expr,
    setup: list[n.Statement],
    kind: n.Change,
    at: Span,
) -> n.Index:
    """The place `mapping[key]`, which gets the default if the key is missing."""
    whole = settled(body, mapping, setup, hold=not all(map(is_definite, (mapping, key, default))))
    forbid_moving(body, whole, [key, default])
    key = held(body, key, setup)
    default = (
        default
        if isinstance(default, n.Display) and not default.items
        else held(body, default, setup)
    )
    entry = build.dict_of(build.list_of(build.tuple_of(key, default, at=at), at=at), at)
    whole = place_now(body, whole)
    is_missing = operators.compare(["not in"], [key, whole], at)
    sides = lambda: update(body, whole, [entry], build.merged, at, kind), tuple
    setup.append(body.branch(is_missing, sides, (at, None), at))
    return build.index(place_now(body, whole), key, at)


def update(
    body: Body,
    target: Expr,
    operands: list[Expr],
    new: Callable[..., Expr],
    at: Span,
    kind: n.Change,
    by_operator: bool = False,
    sources: Sequence[Expr] = (),
) -> Block:
    """The target gets `new(its value, *operands)`. Python takes from `sources` as it goes."""
    setup: list[n.Statement] = []
    has_effects = any(map(done_in, operands))
    target = settled(body, target, setup, hold=has_effects)
    (name,) = names_bound(target)
    if kind == "augments" and not t.is_mutable(target.type):
        kind = "rebinds"
    # Python reads a number before the operand runs, but only looks into an object afterwards.
    early = held(body, target, setup) if has_effects and kind == "rebinds" else None
    if has_effects:
        if not (early and isinstance(target, n.Variable)):
            forbid_moving(body, getattr(target, "container", target) if early else target, operands)
        operands = [held(body, each, setup) for each in operands]

    def lowered(moved: Moved) -> n.Statement:
        place = place_now(body, target, moved)
        value = new(early or n.Variable(n.OLD, type=place.type, span=target.span), *operands)
        for each in (place, value) if name not in body.ghosts else ():
            body.forbid_ghosts(each)
        if kind in ("mutates", "copies back"):
            forbid_moving_items(body, place, at)
        is_new = kind == "rebinds" or (by_operator and may_be_new(place, operands))
        body.lose_items(names_bound(place)[0], len(indices_of(place)) - is_new, at)
        widen(body, place, value.type, is_same_object=not by_operator or type(target) is n.Variable)
        return n.Update(place, value, kind, _read_meanwhile(body, sources), span=at)

    changed = {name}
    if by_operator and isinstance(target, n.Variable):
        is_rebound = kind == "rebinds" or may_be(target.type, Made.FROZENSET)
        changed = (
            set() if is_rebound or any(may_be(x.type, Made.VIEW) for x in operands) else changed
        )
    return (*setup, *through_items(body, changed, lowered, at))


def may_be_new(place: Expr, operands: Sequence[n.Typed]) -> bool:
    """Whether `|=` and its like may give the place another set, and leave this one alone."""
    is_frozen = may_be(place.type, Made.FROZENSET) and not may_be(place.type, Made.OF_SORT)
    return is_frozen or any(may_be(each.type, Made.VIEW) for each in operands)


def _read_meanwhile(body: Body, sources: Sequence[Expr]) -> tuple[n.Variable, ...]:
    return tuple(
        n.Variable(name, type=t.NEVER, span=source.span)
        for source in sources
        if may_be(source.type, Made.ITERATOR)
        for name in sorted(free_names(source) | read_lazily(source, body.captured))
    )


def forbid_moving(body: Body, place: Expr, values: list[Expr], below: Indices = ()) -> None:
    """The place must still hold the same object after the values have been worked out."""
    (name,), path = names_bound(place), path_of(place) + below
    if item := next((each for each in _live_items(body) if each.name == name), None):
        for each in locating.branches(item.place):
            forbid_moving(body, each, values, path)
        return
    for at in moves_in(tuple(x for each in values for x in done_in(each)), name, path):
        what = f"may move an item of `{name}`" if path else f"assigns `{name}`"
        refuse(at, f"this {what} while that is being changed", "Use two statements.")


def forbid_moving_items(body: Body, place: n.Place, at: Span, rebinds: bool = False) -> None:
    """A loop's item is found by its place, so no call may move what is there."""
    (name,), depth = names_bound(place), len(indices_of(place)) - rebinds
    for item in body.items:
        is_outer = (
            depth < len(indices_of(item.place)) if name in names_bound(item.place) else rebinds
        )
        if name in free_names(item.place) and is_outer:
            problem = f"this may change `{name}` while a loop changes its item `{item.name}`"
            refuse(at, problem, f"Loop over indices or keys, and change `{name}[i]`.")


def through_items(
    body: Body,
    changed: set[str],
    lowered: Callable[[Moved], n.Statement],
    at: Span,
    moved: Moved | None = None,
) -> Block:
    """A change to a loop's item goes to its place, and the item is then read from there again."""
    moved = moved or {}
    item = next((x for x in _live_items(body) if x.name in changed and x.name not in moved), None)
    if item is None:
        return (lowered(moved),)

    def to(place: Expr) -> Block:
        if isinstance(place, n.Conditional):
            sides = lambda: to(place.then), lambda: to(place.otherwise)
            return (body.branch(place.test, sides, (at, at), at),)
        further = changed | set(names_bound(place))
        return through_items(body, further, lowered, at, {**moved, item.name: place})

    return (*to(item.place), bind(body, item.name, retyped(body, item.place, {}), item.key))


def _live_items(body: Body) -> list[Item]:
    return [each for each in body.items if isinstance(body.variables.get(each.key), t.Type)]


def place_now(body: Body, place: Expr, moved: Moved | None = None) -> n.Place:
    result = retyped(body, place, moved or {})
    if not (isinstance(result, n.Place) and names_bound(result)):
        refuse(place.span, "this cannot be assigned to", "Assign to a name or to `xs[i]`.")
    return result


def retyped(body: Body, node: Expr, moved: Moved) -> Expr:
    """A place, or a tuple of places, with the types that the variables have now."""
    match node:
        case n.Variable(name) if name in moved:
            return retyped(body, moved[name], moved)
        case n.Variable(name) if name not in body.variables:
            refuse(
                node.span, "a function changes the items that it is applied to", "Use a `for` loop."
            )
        case n.Variable(name):
            return body.variable(name, node.span)
        case n.Index(container, index):
            whole = retyped(body, container, moved)
            if t.is_opaque(whole.type):
                return build.part(whole, int(number_of(index) or 0), node.span)
            return build.index(whole, index, node.span)
        case n.Conditional(test, then, otherwise):
            sides = (retyped(body, each, moved) for each in (then, otherwise))
            return build.conditional(test, *sides, at=node.span)
        case n.Display(items) if isinstance(node.type, t.TupleType):
            return build.tuple_of(*(retyped(body, each, moved) for each in items), at=node.span)
    return node


def widen(body: Body, place: Expr, type_: t.Type, is_same_object: bool) -> None:
    """The variable's type must allow for a value of this type at the place."""
    if isinstance(place, n.Variable):
        body.define(place.name, type_, place.span)
        return
    assert isinstance(place, n.Index)
    whole, position, at = place.container.type, number_of(place.index), place.span
    part: t.Type
    if may_be(whole, Made.RANGE) or (may_be(whole, Made.TUPLE) and not is_same_object):
        refuse(at, f"{build.described(whole)} cannot be changed", "Wrap it in `list(...)`.")
    if isinstance(whole, t.DictType):
        part = t.DictType(place.index.type, type_, Made(0))
    elif isinstance(whole, t.ListType) or whole == t.NEVER:
        part = t.ListType(type_, Made(0)) if whole != t.NEVER else t.NEVER
    elif isinstance(whole, t.TupleType) and is_same_object and position is not None:
        i = int(position) % len(whole.items)
        part = replace(whole, items=(*whole.items[:i], type_, *whole.items[i + 1 :]))
    else:
        refuse(at, f"{whole} cannot be changed in place", "Build a new one.")
    try:
        if isinstance(type_, t.StreamType) or t.function_in(type_):
            raise t.Mismatch
        wider = t.join(whole, part)
    except t.Mismatch:
        refuse(at, f"{whole} cannot hold {type_}", "Make both of one type.")
    widen(body, place.container, wider, is_same_object=True)
