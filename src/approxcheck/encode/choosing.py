"""Whatever picks among members: `choose`, ties in `min` and `max`, and the order of a set."""

import ast
from itertools import pairwise
from typing import TYPE_CHECKING

from approxcheck.encode import containers
from approxcheck.encode.arbitrary import Arbitrary
from approxcheck.encode.effects import Choice
from approxcheck.encode.features import features_of
from approxcheck.encode.values import (
    DictValue,
    ListValue,
    Members,
    SetValue,
    Value,
    as_number,
    equal,
    is_ground,
    select,
)
from approxcheck.errors import TooLarge
from approxcheck.language.hazards import chooses_here
from approxcheck.language.operators import item_type
from approxcheck.language.source import span_of
from approxcheck.language.tree import type_of
from approxcheck.language.types import (
    DictType,
    ListType,
    SetType,
    SortType,
    TupleType,
    Type,
    is_ordered,
    parts,
)
from approxcheck.logic.arithmetic import count, maximum, number, scale
from approxcheck.logic.boolean import (
    FALSE,
    TRUE,
    all_,
    and_,
    any_,
    at_most_one,
    exactly_one,
    iff,
    implies,
    not_,
    or_,
)
from approxcheck.logic.comparison import at_most, less
from approxcheck.logic.terms import Term

if TYPE_CHECKING:
    from approxcheck.encode.expressions import Evaluator

_MAX_ARRANGED = 130


def _record(evaluator: "Evaluator", node: ast.expr, type_: Type, guard: Term, value: Value) -> None:
    effects = evaluator.effects
    effects.choices.append(Choice(and_(effects.guard, guard), span_of(node), type_, value))


def _observe(evaluator: "Evaluator", type_: Type, value: Value, made: Arbitrary) -> None:
    evaluator.choice_variables += made.variables
    # Inside an iteration, a renaming would move the choice itself. An untaken choice among lists
    # or dicts gives the last of them, where observations need nothing.
    if not evaluator.nesting and not any(isinstance(t, ListType | DictType) for t in parts(type_)):
        evaluator.features.append(features_of(type_, value))


def pick(evaluator: "Evaluator", node: ast.expr, type_: Type, members: Members) -> Value:
    """Any one of the members. The caller has made sure that one is present."""
    if len(members) == 1:
        value = members[0][1]
    else:
        made = Arbitrary(evaluator.universe)
        if _is_wide_family(evaluator, type_, members):
            value = made.value(type_, "choice")
            evaluator.effects.assume(SetValue.of(members).contains(value))
        else:
            column = object()
            options = [(made.flag("choice", column), guard, item) for guard, item in members]
            allowed = all_(implies(taken, guard) for taken, guard, _ in options)
            evaluator.effects.assume(and_(exactly_one(made.variables), allowed))
            value = select([(taken, item) for taken, _, item in options])
        _observe(evaluator, type_, value, made)
    _record(evaluator, node, type_, TRUE, value)
    return value


def _is_wide_family(evaluator: "Evaluator", type_: Type, members: Members) -> bool:
    """Whether a flag for each element is far fewer than a flag for each candidate."""
    if not (isinstance(type_, SetType) and isinstance(type_.item, SortType)):
        return False
    return evaluator.optimize and len(members) > evaluator.universe.count(type_.item)


def arrange(
    evaluator: "Evaluator",
    node: ast.expr,
    type_: Type,
    members: Members,
    keys: list[Value] | None = None,
    reverse: bool = False,
) -> ListValue:
    """The members in any order, or in any order that sorts their keys."""
    if len(members) > _MAX_ARRANGED:
        raise TooLarge(f"{span_of(node)}: there are too many orders of {len(members)} members")
    if len(members) < 2:
        for guard, item in members:
            _record(evaluator, node, type_, guard, item)
        return ListValue(members)
    made = Arbitrary(evaluator.universe)
    columns = [object() for _ in members]
    rows = [[made.flag("order", column) for column in columns] for _ in members]
    size = count(guard for guard, _ in members)
    filled = [less(number(position), size) for position in range(len(rows))]
    rules = [and_(at_most_one(row), iff(any_(row), g)) for row, g in zip(rows, filled, strict=True)]
    for (guard, _), column in zip(members, zip(*rows, strict=True), strict=True):
        rules.append(and_(at_most_one(column), iff(any_(column), guard)))
    if keys is not None:
        ranks = [select(list(zip(row, keys, strict=True))) for row in rows]
        for (a, b), guard in zip(pairwise(ranks), filled[1:], strict=True):
            low, high = (b, a) if reverse else (a, b)
            rules.append(implies(guard, containers.precedes(low, high, strict=False)))
    evaluator.effects.assume(all_(rules))
    items = [
        select([(at, item) for at, (_, item) in zip(row, members, strict=True)]) for row in rows
    ]
    _observe(evaluator, TupleType((type_,) * len(items)), tuple(items), made)
    for guard, item in zip(filled, items, strict=True):
        _record(evaluator, node, type_, guard, item)
    return ListValue(zip(filled, items, strict=True), packed=True)


def as_list(evaluator: "Evaluator", node: ast.expr, value: Value) -> ListValue:
    """The items of `value`, which came from `node`, in an order that Python might use."""
    if type(value) is ListValue:
        return value
    members = evaluator.members(value)
    if is_ordered(type_of(node)):
        return ListValue(members)
    return arrange(evaluator, node, item_type(node, type_of(node)), members)


def unpack(evaluator: "Evaluator", target: ast.Tuple | ast.List, value: Value) -> list[Value]:
    if type(value) is tuple:
        return list(value)
    wanted, members = len(target.elts), evaluator.members(value)
    evaluator.fail(target, not_(equal(count(guard for guard, _ in members), number(wanted))))
    if is_ordered(type_of(target)):
        xs = ListValue(members).compact
    else:
        xs = arrange(evaluator, target, item_type(target, type_of(target)), members)
    return [item for _, item in xs.members[:wanted]]


def dict_of(evaluator: "Evaluator", node: ast.expr, pairs: Members, ordered: bool) -> DictValue:
    """Of pairs with one key the last wins, and without an order any may be the last."""
    keys = [key for _, (key, _) in pairs]
    may_collide = not all(map(is_ground, keys)) or len(
        SetValue.of((TRUE, k) for k in keys).guards
    ) < len(keys)
    if not ordered and may_collide and chooses_here(node):
        type_ = type_of(node)
        assert isinstance(type_, DictType)
        pairs = arrange(evaluator, node, TupleType((type_.key, type_.value)), pairs).members
    return containers.with_entries(DictValue({}), pairs)


def best(members: Members, keys: list[Value], largest: bool) -> Members:
    """The members, each guarded by its key being the best."""
    guards = [guard for guard, _ in members]
    for column in zip(*map(_components, keys), strict=True):
        ranks = [scale(1 if largest else -1, as_number(each)) for each in column]
        top = maximum(zip(guards, ranks, strict=True))
        guards = [
            and_(guard, at_most(top, rank)) for guard, rank in zip(guards, ranks, strict=True)
        ]
    return [(g, item) for g, (_, item) in zip(guards, members, strict=True) if g is not FALSE]


def _components(key: Value) -> list[Term]:
    return [each for part in key for each in _components(part)] if type(key) is tuple else [key]


def first(members: Members) -> Members:
    """The members, each guarded by being the first that is present."""
    firsts, earlier = [], FALSE
    for guard, item in members:
        firsts.append((and_(guard, not_(earlier)), item))
        earlier = or_(earlier, guard)
    return [pair for pair in firsts if pair[0] is not FALSE]
