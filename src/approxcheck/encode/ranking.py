"""`min`, `max`, `next` and `sorted` on symbolic values."""

from approxcheck.core.hazards import chooses_here
from approxcheck.core.nodes import Apply
from approxcheck.core.types import TupleType, Type, is_infinite, is_number, item_of
from approxcheck.encode import choosing, containers
from approxcheck.encode.context import Evaluator
from approxcheck.encode.effects import NoValue
from approxcheck.encode.iteration import members
from approxcheck.encode.values import ListValue, Members, Value, as_number, as_rank, merge, select
from approxcheck.logic.arithmetic import scale
from approxcheck.logic.boolean import FALSE, TRUE, and_, any_, not_, or_
from approxcheck.logic.comparison import at_most
from approxcheck.logic.conditional import maximum, minimum
from approxcheck.logic.terms import Term


def _keyed(evaluator: Evaluator, node: Apply, xs: Value) -> tuple[Members, list[Value]]:
    found = members(evaluator, xs)
    if not node.op.endswith("_by"):
        return found, [() if node.op == "next" else item for _, item in found]
    return [(guard, item) for guard, (item, _) in found], [key for _, (_, key) in found]


def in_order(evaluator: Evaluator, node: Apply, xs: Value, reverse: Term) -> Value:
    items, keys = _keyed(evaluator, node, xs)
    if chooses_here(node):
        return choosing.arrange(evaluator, node, item_of(node.type), items, keys, reverse is TRUE)
    return containers.stable_sort(items, keys, reverse is TRUE)


def best(evaluator: Evaluator, node: Apply, xs: Value, default: Value = None) -> Value:
    (items, keys), largest = _keyed(evaluator, node, xs), node.op.startswith("max")
    has_items = any_(guard for guard, _ in items)

    def winner() -> Value:
        item = item_of(node.arguments[0].type)
        if node.op in ("min", "max") and is_number(item) and not is_infinite(item):
            return (maximum if largest else minimum)((g, as_number(x)) for g, x in items)
        item, rank = (
            item.items if isinstance(item, TupleType) and "_by" in node.op else (item, item)
        )
        if not (winners := _winners(items, [_components(x, rank) for x in keys], largest)):
            raise NoValue
        if not chooses_here(node):
            return select(_first(winners))
        return choosing.pick(evaluator, node, item, winners)

    if default is None:
        evaluator.fail(node, not_(has_items))
        return winner()
    found = evaluator.effects.under(has_items, winner)
    return default if found is None else merge(has_items, found, default)


def without_least(_: Evaluator, node: Apply, xs: ListValue) -> ListValue:
    keys = [_components(item, item_of(node.type)) for _, item in xs.members]
    if not keys:
        return xs
    numbered = [(guard, i) for i, guard in enumerate(xs.guards)]
    wins = {i: guard for guard, i in _winners(numbered, keys, largest=False)}
    return containers.without_first(xs, (wins.get(i, FALSE) for i in range(len(keys))))


def _winners(items: Members, keys: list[list[Term]], largest: bool) -> Members:
    """The items, each guarded by its key being the best."""
    guards = [guard for guard, _ in items]
    for column in zip(*keys, strict=True):
        ranks = [scale(1 if largest else -1, as_number(each)) for each in column]
        top = maximum(zip(guards, ranks, strict=True))
        guards = [and_(g, at_most(top, rank)) for g, rank in zip(guards, ranks, strict=True)]
    return [(g, item) for g, (_, item) in zip(guards, items, strict=True) if g is not FALSE]


def _components(key: Value, type_: Type) -> list[Term]:
    if type(key) is not tuple:
        return list(as_rank(key)) if is_infinite(type_) else [key]
    types = type_.items if isinstance(type_, TupleType) else ()
    return [each for part in zip(key, types, strict=False) for each in _components(*part)]


def _first(items: Members) -> Members:
    """The items, each guarded by being the first that is present."""
    firsts, earlier = [], FALSE
    for guard, item in items:
        firsts.append((and_(guard, not_(earlier)), item))
        earlier = or_(earlier, guard)
    return [pair for pair in firsts if pair[0] is not FALSE]
