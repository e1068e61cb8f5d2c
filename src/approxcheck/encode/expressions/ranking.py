"""`min`, `max`, `next` and `sorted` on symbolic values."""

from itertools import combinations, starmap, zip_longest

from approxcheck.core.nodes import Apply
from approxcheck.core.types import ListType, TupleType, Type, is_infinite, is_number, item_of
from approxcheck.encode.expressions import choosing
from approxcheck.encode.expressions.context import Evaluator
from approxcheck.encode.expressions.iteration import members
from approxcheck.encode.symbolic import containers
from approxcheck.encode.symbolic.effects import NoValue
from approxcheck.encode.symbolic.values import (
    ListValue,
    Members,
    Value,
    as_number,
    as_rank,
    merge,
    select,
)
from approxcheck.logic.arithmetic import ZERO, scale
from approxcheck.logic.boolean import FALSE, TRUE, all_, and_, any_, not_, or_
from approxcheck.logic.comparison import at_most
from approxcheck.logic.conditional import maximum, minimum, when
from approxcheck.logic.terms import Term


def keyed(evaluator: Evaluator, node: Apply, xs: Value) -> tuple[Members, list[Value]]:
    found = members(evaluator, xs)
    if not node.op.endswith("_by"):
        return found, [() if node.op == "next" else item for _, item in found]
    return [(guard, item) for guard, (item, _) in found], [key for _, (_, key) in found]


def in_order(evaluator: Evaluator, node: Apply, xs: Value, reverse: Term) -> Value:
    items, keys = keyed(evaluator, node, xs)
    descends = reverse is TRUE

    def precedes(a: Value, b: Value) -> Term:
        return containers.precedes(*((b, a) if descends else (a, b)), strict=False)

    if _names_positions(evaluator, node, (keys, descends)):
        evaluator.effects.assume(all_(starmap(precedes, combinations(keys, 2))))
        return ListValue(items)
    if evaluator.has_open_ties(node):
        return choosing.arrange(evaluator, node, item_of(node.type), items, keys, descends)
    if not evaluator.forks:
        return containers.stable_sort(items, keys, descends)
    done: list[tuple[Value, Value]] = []
    for (guard, item), key in zip(items, keys, strict=True):
        if evaluator.settled(guard) is TRUE:
            place = len(done)
            while place and evaluator.settled(precedes(done[place - 1][1], key)) is FALSE:
                place -= 1
            done.insert(place, (item, key))
    return ListValue.of(item for item, _ in done)


def _names_positions(evaluator: Evaluator, node: Apply, order: object) -> bool:
    """Whether the inputs may as well come in this order, as they may for the first sort that a run
    gets to. Once one has had other keys, no later one is known to be the first.
    """
    if node not in evaluator.unseen.columns or evaluator.nesting:
        return False
    evaluator.borrowed += 1
    bound = evaluator.unseen.columns[node]
    if evaluator.sorted_by.setdefault(bound, order) != order:
        evaluator.sorted_by[bound] = None
    return evaluator.sorted_by[bound] is not None


def best(evaluator: Evaluator, node: Apply, xs: Value, default: Value = None) -> Value:
    (items, keys), largest = keyed(evaluator, node, xs), node.op.startswith("max")
    has_items = any_(guard for guard, _ in items)
    has_items = has_items if default is None else evaluator.settled(has_items)

    def winner() -> Value:
        item = item_of(node.arguments[0].type)
        if node.op in ("min", "max") and is_number(item) and not is_infinite(item):
            return (maximum if largest else minimum)((g, as_number(x)) for g, x in items)
        item, rank = (
            item.items if isinstance(item, TupleType) and "_by" in node.op else (item, item)
        )
        rank = TupleType(()) if node.op == "next" else rank
        if not (winners := _winners(items, _columns(keys, rank), largest)):
            raise NoValue
        if evaluator.has_open_ties(node):
            return choosing.pick(evaluator, node, item, winners)
        if evaluator.forks and node.op not in ("min", "max"):
            return next((x for g, x in winners if evaluator.settled(g) is TRUE), winners[-1][1])
        return select(_first(winners))

    if default is None:
        evaluator.fail(node, not_(has_items))
        return winner()
    found = evaluator.effects.under(has_items, winner)
    return default if found is None else merge(has_items, found, default)


def without_least(_: Evaluator, node: Apply, xs: ListValue) -> ListValue:
    if not xs.members:
        return xs
    columns = _columns([item for _, item in xs.members], item_of(node.type))
    numbered = [(guard, i) for i, guard in enumerate(xs.guards)]
    wins = {i: guard for guard, i in _winners(numbered, columns, largest=False)}
    return containers.without_first(xs, (wins.get(i, FALSE) for i in range(len(numbered))))


def _winners(items: Members, columns: list[list[Term]], largest: bool) -> Members:
    """The items, each guarded by its key being the best."""
    guards = [guard for guard, _ in items]
    for column in columns:
        ranks = [scale(1 if largest else -1, as_number(each)) for each in column]
        top = maximum(zip(guards, ranks, strict=True))
        guards = [and_(g, at_most(top, rank)) for g, rank in zip(guards, ranks, strict=True)]
    return [(g, item) for g, (_, item) in zip(guards, items, strict=True) if g is not FALSE]


def _columns(keys: list[Value], type_: Type) -> list[list[Term]]:
    """The keys as rows of numbers in the same lexicographic order. An absent key is None."""
    if isinstance(type_, TupleType):
        parts = ([key and key[i] for key in keys] for i in range(len(type_.items)))
        return [x for each in zip(parts, type_.items, strict=True) for x in _columns(*each)]
    if isinstance(type_, ListType):
        rows: list[Members] = [key.compact.members if key else [] for key in keys]
        columns = []
        for slot in zip_longest(*rows, fillvalue=(FALSE, None)):
            guards, items = map(list, zip(*slot, strict=True))
            inner = _columns(items, type_.item)
            columns += [
                guards,
                *([when(g, as_number(x)) for g, x in zip(guards, c, strict=True)] for c in inner),
            ]
        return columns
    numbers = [ZERO if key is None else key for key in keys]
    return (
        list(map(list, zip(*map(as_rank, numbers), strict=True)))
        if is_infinite(type_)
        else [numbers]
    )


def _first(items: Members) -> Members:
    """The items, each guarded by being the first that is present."""
    firsts, earlier = [], FALSE
    for guard, item in items:
        firsts.append((and_(guard, not_(earlier)), item))
        earlier = or_(earlier, guard)
    return [pair for pair in firsts if pair[0] is not FALSE]
