"""Operations on symbolic sets, lists and dicts."""

from collections.abc import Callable, Iterable
from copy import copy
from itertools import combinations, zip_longest

from approxcheck.core import types as t
from approxcheck.encode.symbolic.values import (
    DictValue,
    ListValue,
    Members,
    SetValue,
    Special,
    Value,
    alternatives,
    as_number,
    as_rank,
    equal,
    is_ground,
    merge,
    select,
    special,
    truthy,
)
from approxcheck.logic import comparison
from approxcheck.logic.arithmetic import ZERO, add, is_finite, number, scale, subtract
from approxcheck.logic.boolean import (
    FALSE,
    TRUE,
    all_,
    and_,
    any_,
    at_most_one,
    either,
    implies,
    not_,
    or_,
    truth,
)
from approxcheck.logic.comparison import at_most, less
from approxcheck.logic.conditional import ite
from approxcheck.logic.products import modulo
from approxcheck.logic.terms import Term


def union(a: SetValue, b: SetValue) -> SetValue:
    guards = dict(a.guards)
    for member, guard in b.guards.items():
        guards[member] = or_(guards.get(member, FALSE), guard)
    return SetValue(guards)


def intersection(a: SetValue, b: SetValue) -> SetValue:
    if len(b.guards) < len(a.guards):
        a, b = b, a
    return SetValue({member: and_(guard, b.has(member)) for member, guard in a.guards.items()})


def difference(a: SetValue, b: SetValue) -> SetValue:
    return SetValue({m: and_(guard, not_(b.has(m))) for m, guard in a.guards.items()})


def symmetric_difference(a: SetValue, b: SetValue) -> SetValue:
    return union(difference(a, b), difference(b, a))


def flatten(sets: Members) -> SetValue:
    return SetValue.of((and_(g, h), m) for g, each in sets for m, h in each.guards.items())


def disjoint(sets: Members) -> Term:
    """No two of the sets, which count as often as they are listed, share a member."""
    if any(each.loose for _, each in sets):
        return all_(
            implies(and_(g, h), not_(truthy(intersection(a, b))))
            for (g, a), (h, b) in combinations(sets, 2)
        )
    holders: dict[Value, list[Term]] = {}
    for guard, each in sets:
        for member, inner in each.guards.items():
            holders.setdefault(member, []).append(and_(guard, inner))
    return all_(map(at_most_one, holders.values()))


def precedes(a: Value, b: Value, strict: bool) -> Term:
    """`a < b` or `a <= b`: inclusion for sets, and lexicographic order for tuples and lists."""
    if type(a) is Special or type(b) is Special:
        a, b = as_rank(a), as_rank(b)
    if type(a) is SetValue:
        return and_(a.within(b), not_(b.within(a))) if strict else a.within(b)
    if type(a) is ListValue:
        rest = truth(not strict)
        pairs = zip_longest(a.compact.members, b.compact.members, fillvalue=(FALSE, None))
        for (in_a, x), (in_b, y) in reversed(list(pairs)):
            if x is not None and y is not None:
                rest = and_(precedes(x, y, strict=False), or_(precedes(x, y, strict=True), rest))
            rest = either(in_a, and_(in_b, rest), or_(in_b, truth(not strict)))
        return rest
    if type(a) is tuple:
        rest = truth(not strict)
        for x, y in reversed(list(zip(a, b, strict=True))):
            rest = and_(precedes(x, y, strict=False), or_(precedes(x, y, strict=True), rest))
        return rest
    return (less if strict else at_most)(as_number(a), as_number(b))


def index_outside(xs: ListValue, index: Term) -> Term:
    return or_(less(index, scale(-1, xs.length)), at_most(xs.length, index))


def hits(xs: ListValue, index: Term) -> list[Term]:
    """For each item, the condition that the index means it. A negative one counts from the end."""
    from_end = less(index, ZERO)
    shifted = None if from_end is FALSE else add(index, xs.length)
    return [
        and_(guard, or_(equal(index, at), FALSE if shifted is None else equal(shifted, at)))
        for guard, at in zip(xs.guards, xs.positions, strict=True)
    ]


def updated(container: Value, key: Value, change: Callable[[Value], Value]) -> Value:
    """The container with the item changed that a key or index means. There must be one."""
    if type(container) is tuple:
        at = key.low % len(container)
        return (*container[:at], change(container[at]), *container[at + 1 :])
    if type(container) is ListValue:
        pairs = zip(container.members, hits(container, as_number(key)), strict=True)
        members = [(g, x if hit is FALSE else merge(hit, change(x), x)) for (g, x), hit in pairs]
        return ListValue(members, container.packed)
    entries = dict(container.entries)
    for hit, own in container.matches(key):
        guard, value = entries[own]
        entries[own] = guard, merge(hit, change(container.entries[own][1]), value)
    return DictValue(entries, container.times)


def with_entries(mapping: DictValue, pairs: Iterable[tuple[Term, Value]]) -> DictValue:
    """The dict after storing each guarded (key, value) in turn."""
    entries = dict(mapping.entries)
    loose, times = list(mapping.keys.loose), copy(mapping.times)
    now = max((each.high for each in (times or {}).values()), default=0)
    for guard, (key, value) in pairs:
        now += 1
        for condition, case in alternatives(key):
            stored, time = and_(guard, condition), number(now)
            for own in loose if is_ground(case) else list(entries):
                if own != case:
                    present, old = entries[own]
                    is_replaced = and_(stored, equal(case, own))
                    entries[own] = and_(present, not_(is_replaced)), old
                    time = ite(and_(present, is_replaced), times[own], time) if times else time
            if case in entries:
                present, old = entries[case]
                entries[case] = or_(present, stored), merge(stored, value, old)
                time = ite(present, times[case], time) if times else time
            else:
                entries[case] = stored, value
                loose += [] if is_ground(case) else [case]
            if times is not None:
                times[case] = time
    return DictValue(entries, times)


def without_first(xs: ListValue, hits: Iterable[Term]) -> ListValue:
    """The list less the first item that is present and hit."""
    kept, is_past = [], FALSE
    for (guard, item), hit in zip(xs.members, hits, strict=True):
        kept.append((and_(guard, or_(is_past, not_(hit))), item))
        is_past = or_(is_past, and_(guard, hit))
    return ListValue(kept)


def without(mapping: DictValue | ListValue, key: Value) -> Value:
    if isinstance(mapping, ListValue):
        return without_first(mapping, (equal(item, key) for _, item in mapping.members))
    entries = dict(mapping.entries)
    for hit, own in mapping.matches(key):
        entries[own] = and_(entries[own][0], not_(hit)), entries[own][1]
    return DictValue(entries, mapping.times)


def in_order(mapping: DictValue, members: Members) -> ListValue:
    """Members that stand for a dict's entries, in the order of the dict."""
    assert mapping.times is not None
    times = list(mapping.times.values())
    if any(each.mask for each in times):
        return stable_sort(members, times, reverse=False)
    return ListValue(x for _, x in sorted(zip(times, members, strict=True), key=lambda x: x[0].low))


def with_key_orders(value: Value, type_: t.Type) -> Value:
    """Each dict that has an order becomes the list of its items, so that `equal` sees the order."""
    match type_:
        case _ if not any(map(t.has_key_order, t.parts(type_))):
            return value
        case t.OptionalType(inner) if (usual := special(value)).value is not None:
            return Special.of(usual.cases, with_key_orders(usual.value, inner))
        case t.TupleType(types):
            return tuple(map(with_key_orders, value, types))
        case t.ListType(item):
            return ListValue((guard, with_key_orders(x, item)) for guard, x in value.members)
        case t.DictType(_, inner):
            entries = {k: (g, with_key_orders(x, inner)) for k, (g, x) in value.entries.items()}
            whole = DictValue(entries, value.times)
            return in_order(whole, items(whole)) if t.has_key_order(type_) else whole
    return value


def merged(a: DictValue, b: DictValue) -> DictValue:
    if a.times is None or b.times is None:
        return with_entries(DictValue(a.entries), items(b))
    return with_entries(a, in_order(b, items(b)).members)


def items(mapping: DictValue) -> Members:
    return [(guard, (key, value)) for key, (guard, value) in mapping.entries.items()]


def sliced(xs: ListValue, start: Term | None, stop: Term | None, step: int) -> ListValue:
    """`xs[start:stop:step]`."""
    last = subtract(xs.length, number(1))

    def absolute(index: Term) -> Term:
        return ite(less(index, ZERO), add(index, xs.length), index)

    first = None if start is None else absolute(start)
    end = None if stop is None else absolute(stop)
    if step > 0:
        origin = ZERO if first is None else ite(less(first, ZERO), ZERO, first)
    else:
        origin = last if first is None else ite(less(last, first), last, first)
    kept = []
    for (guard, item), at in zip(xs.members, xs.positions, strict=True):
        started = TRUE if first is None else at_most(*(first, at)[:: 1 if step > 0 else -1])
        ended = FALSE if end is None else at_most(*(end, at)[:: 1 if step > 0 else -1])
        on_step = (
            TRUE if abs(step) == 1 else equal(modulo(subtract(at, origin), number(step)), ZERO)
        )
        kept.append((all_([guard, started, not_(ended), on_step]), item))
    return ListValue(
        kept if step > 0 else reversed(kept), xs.packed and start is None and step == 1
    )


def counting(start: Term, stop: Term, step: int, lowest: int, highest: int) -> ListValue:
    """The members of `range(start, stop, step)` that lie in lowest..highest."""
    candidates = range(lowest, highest + 1) if step > 0 else range(highest, lowest - 1, -1)
    members = [(in_range(number(i), start, stop, step), number(i)) for i in candidates]
    return ListValue(members, packed=is_finite(start) and start.low == start.high)


def in_range(value: Term, start: Term, stop: Term, step: int) -> Term:
    if step > 0:
        inside = and_(at_most(start, value), less(value, stop))
    else:
        inside = and_(at_most(value, start), less(stop, value))
    if abs(step) == 1 and value.integral:
        return inside
    return and_(inside, comparison.equal(modulo(subtract(value, start), number(step)), ZERO))


def stable_sort(members: Members, keys: list[Value], reverse: bool) -> ListValue:
    slots: list[Members] = [[] for _ in keys]
    for i, (guard, item) in enumerate(members):
        rank = ZERO
        for j, (other, _) in enumerate(members):
            a, b = (keys[i], keys[j]) if reverse else (keys[j], keys[i])
            is_ahead = FALSE if i == j else and_(other, precedes(a, b, strict=j > i))
            rank = ite(is_ahead, add(rank, number(1)), rank)
        for position, condition in (comparison.split(rank) or {}).items():
            slots[int(position)].append((and_(guard, condition), item))
    is_full = all(guard is TRUE for guard, _ in members)
    filled = [TRUE if is_full else any_(guard for guard, _ in slot) for slot in slots]
    return ListValue(((g, select(s)) for g, s in zip(filled, slots, strict=True) if s), packed=True)
