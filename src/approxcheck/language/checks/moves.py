"""Finds what may put another object at a place.

Python fetches an object first and changes it later. The core looks the place up when it makes the
change, so the two agree only if the object is still there.
"""

from collections.abc import Iterator

from approxcheck.core import nodes as n
from approxcheck.core.nodes import Block, Expr
from approxcheck.core.source import Span
from approxcheck.core.types import DictType
from approxcheck.core.walk import (
    indices_of,
    names_bound,
    number_of,
    parts_of,
    reachable,
    statements,
    targets_of,
    within,
)

Indices = tuple[object, ...]  # For each index its value, or `None` if it could stand for any item.


def path_of(place: Expr | n.Target) -> Indices:
    numbers = map(number_of, indices_of(place))
    return tuple(None if x is None or x < 0 else x for x in numbers)


def moves_in(block: Block, name: str, path: Indices) -> Iterator[Span]:
    """The statements that may put another object at this path in the variable.

    Adding keys to a dict moves nothing. Nor does removing them, since the change then fails, as in
    `groups[a].extend(groups.pop(b))` for equal keys. Doing both may.
    """
    everything = [x for x in reachable(*block) if isinstance(x, n.Statement)]
    fills = [x for each in everything if _adds_a_key(each) for x in statements((each,))]
    return _moves(block, name, path, {*(fills or filter(_removes_a_key, everything))})


def _moves(block: Block, name: str, path: Indices, seen: set[object]) -> Iterator[Span]:
    """`seen` has the harmless statements, and the calls that have been followed."""
    for statement in (each for each in statements(block) if each not in seen):
        if any(x == name and _leads_to(own, path) for x, own in _replaced(statement)):
            yield statement.span
        inside = (x for part in parts_of(statement) for x in within(part))
        for call in (each for each in inside if isinstance(each, n.Call)):
            for parameter in call.helper.changes:
                own = path_of(argument := call.arguments[parameter])
                key = call.helper, parameter, path[len(own) :]
                if names_bound(argument) == [name] and _leads_to((*own, None), path):
                    is_new = key not in seen
                    seen.add(key)
                    if is_new and any(_moves(call.helper.body, *key[1:], seen)):
                        yield call.span


def _leads_to(start: Indices, path: Indices) -> bool:
    pairs = zip(start, path, strict=False)
    return len(start) <= len(path) and all(a == b or None in (a, b) for a, b in pairs)


def _replaced(statement: n.Statement) -> Iterator[tuple[str, Indices]]:
    """The places that may hold another object after the statement itself."""
    steps: list[Indices] = [()]
    match statement:
        case n.Update(kind="copies back"):  # The helper's own statements say what moves.
            steps = []
        case n.Update(_, n.Display(fields) as new, "mutates") if getattr(new.type, "record", None):
            steps = [(i,) for i, x in enumerate(fields) if not _is_old_field(x, i)]
        case n.Update(kind="mutates" | "augments"):
            steps = [(None,)]
    targets = list(targets_of(statement))
    for target in targets:
        if isinstance(target, n.Unpack):
            targets += target.parts
        else:
            yield from ((names_bound(target)[0], path_of(target) + step) for step in steps)


def _is_old_field(value: Expr, position: int) -> bool:
    return names_bound(value) == [n.OLD] and path_of(value) == (position,)


def _removes_a_key(statement: n.Statement) -> bool:
    match statement:
        case n.Update(_, n.Apply("without", type=DictType())):
            return True
    return False


def _adds_a_key(statement: n.Statement) -> bool:
    """As `places.filled` writes it, with one node for the key in the test and in the change."""
    match statement:
        case n.If(n.Compare(("not in",), (key, _)), then):
            return any(isinstance(x, n.Update) and key in within(x.value) for x in statements(then))
    return False
