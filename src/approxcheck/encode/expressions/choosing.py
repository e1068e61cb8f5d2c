"""Whatever picks among members: `choose`, open ties, and the order of a set."""

from itertools import pairwise

from approxcheck.basics.errors import TooLarge
from approxcheck.core.hazards import chooses_here
from approxcheck.core.nodes import Apply, Placed, Unpack
from approxcheck.core.shortcuts import Shortcut
from approxcheck.core.types import (
    DictType,
    ListType,
    SetType,
    SortType,
    TupleType,
    Type,
    is_ordered,
    item_of,
    parts,
)
from approxcheck.encode.expressions import iteration
from approxcheck.encode.expressions.context import Evaluator
from approxcheck.encode.symbolic import containers
from approxcheck.encode.symbolic.arbitrary import Arbitrary
from approxcheck.encode.symbolic.domains import any_order
from approxcheck.encode.symbolic.effects import Choice
from approxcheck.encode.symbolic.features import features_of
from approxcheck.encode.symbolic.values import (
    DictValue,
    ListValue,
    Members,
    SetValue,
    Value,
    equal,
    is_ground,
    select,
)
from approxcheck.logic.arithmetic import number
from approxcheck.logic.boolean import (
    TRUE,
    all_,
    and_,
    any_,
    exactly_one,
    implies,
    not_,
)
from approxcheck.logic.conditional import count
from approxcheck.logic.terms import Term

_MAX_ARRANGED = 130


def record(evaluator: Evaluator, node: Placed, type_: Type, guard: Term, value: Value) -> None:
    effects = evaluator.effects
    effects.choices.append(Choice(and_(effects.guard, guard), node.span, type_, value))


def _observe(evaluator: Evaluator, type_: Type, value: Value, made: Arbitrary) -> None:
    evaluator.choice_variables += made.variables
    # Inside an iteration, a renaming would move the choice itself. An untaken choice among lists
    # or dicts gives the last of them, where observations need nothing.
    if not evaluator.nesting and not any(isinstance(t, ListType | DictType) for t in parts(type_)):
        evaluator.features.append(features_of(type_, value))


def pick(evaluator: Evaluator, node: Placed, type_: Type, members: Members) -> Value:
    """Any one of the members. The caller has made sure that one is present."""
    if evaluator.forks:
        value = members[evaluator.take(type_, members)][1]
    elif len(members) == 1:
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
    record(evaluator, node, type_, TRUE, value)
    return value


def _is_wide_family(evaluator: Evaluator, type_: Type, members: Members) -> bool:
    """Whether a flag for each element is far fewer than a flag for each candidate."""
    if not (isinstance(type_, SetType) and isinstance(type_.item, SortType)):
        return False
    is_wide = len(members) > evaluator.universe.count(type_.item)
    return is_wide and Shortcut.CHOSEN_SETS in evaluator.shortcuts


def arrange(
    evaluator: Evaluator,
    node: Placed,
    type_: Type,
    members: Members,
    keys: list[Value] | None = None,
    reverse: bool = False,
) -> ListValue:
    """The members in any order, or in any order that sorts their keys."""
    if evaluator.forks:
        return _one_by_one(evaluator, node, type_, members, keys or [()] * len(members), reverse)
    if len(members) > _MAX_ARRANGED:
        raise TooLarge(f"{node.span}: there are too many orders of {len(members)} members")
    if len(members) < 2:
        for guard, item in members:
            record(evaluator, node, type_, guard, item)
        return ListValue(members)
    made = Arbitrary(evaluator.universe)
    rows, filled, rules = any_order(members, lambda _, __, column: made.flag("order", column))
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
        record(evaluator, node, type_, guard, item)
    return ListValue(zip(filled, items, strict=True), packed=True)


def _one_by_one(
    evaluator: Evaluator,
    node: Placed,
    type_: Type,
    members: Members,
    keys: list[Value],
    reverse: bool,
) -> ListValue:
    left, items = list(zip(members, keys, strict=True)), []
    while evaluator.settled(any_(guard for (guard, _), _ in left)) is TRUE:
        options = []
        for (guard, item), key in left:
            pairs = ((g, (other, key) if reverse else (key, other)) for (g, _), other in left)
            is_first = all_(
                implies(g, containers.precedes(*both, strict=False)) for g, both in pairs
            )
            options.append((and_(guard, is_first), item))
        (_, item), _ = left.pop(evaluator.take(type_, options))
        record(evaluator, node, type_, TRUE, item)
        items.append(item)
    return ListValue.of(items)


def unpack(evaluator: Evaluator, target: Unpack, value: Value) -> list[Value]:
    if type(value) is tuple:
        return list(value)
    wanted, members = len(target.parts), iteration.members(evaluator, value)
    evaluator.fail(target, not_(equal(count(guard for guard, _ in members), number(wanted))))
    if is_ordered(target.type):
        xs = ListValue(members).compact
    else:
        xs = arrange(evaluator, target, item_of(target.type), members)
    return [item for _, item in xs.members[:wanted]]


def any_dict(evaluator: Evaluator, node: Apply, xs: Value) -> DictValue:
    """Of pairs with one key, any may be the last."""
    pairs = iteration.members(evaluator, xs)
    keys = [key for _, (key, _) in pairs]
    may_collide = not all(map(is_ground, keys)) or len(
        SetValue.of((TRUE, k) for k in keys).guards
    ) < len(keys)
    if may_collide and chooses_here(node):
        type_ = node.type
        assert isinstance(type_, DictType)
        with evaluator.nested():  # It depends on how the keys are spelled, so it must name nothing.
            pairs = arrange(evaluator, node, TupleType((type_.key, type_.value)), pairs).members
    return containers.with_entries(DictValue({}), pairs)
