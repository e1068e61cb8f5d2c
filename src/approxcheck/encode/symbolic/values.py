"""Symbolic values, and the operations that every type has: equality, truth and merging.

A Boolean or a number is a term. So is an element of a sort: its position, a number with one case
for each element. A tuple is a Python tuple. A container lists candidates, each with the guard
under which it is present.

On a branch that is not taken a value may be junk, such as an element none of whose cases holds.
Each operation here is right wherever its operands are in use, and `merge` ignores the other side.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import product, zip_longest
from typing import Any

from approxcheck.logic import arithmetic, comparison, conditional
from approxcheck.logic.arithmetic import ONE, ZERO, number
from approxcheck.logic.boolean import FALSE, TRUE, all_, and_, any_, either, iff, implies, not_, or_
from approxcheck.logic.terms import CASES, Number, Term, is_boolean

Value = Any  # Term, tuple, a Container or a Stream. The lowering has typed it.
Members = list[tuple[Term, Value]]


class Container:
    """Compares by structure, so that a container can be a member or a key."""

    @cached_property
    def structure(self) -> Any:
        raise NotImplementedError

    @cached_property
    def ground(self) -> bool:
        """Whether it has one value in all models."""
        raise NotImplementedError

    @cached_property
    def _hash(self) -> int:
        return hash(self.structure)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self.structure == other.structure


class SetValue(Container):
    """Ground members differ from each other. A loose one, which is not ground, may equal any."""

    def __init__(self, guards: dict[Value, Term]) -> None:
        self.guards = {member: guard for member, guard in guards.items() if guard is not FALSE}

    @classmethod
    def of(cls, members: Iterable[tuple[Term, Value]]) -> "SetValue":
        reasons: dict[Value, list[Term]] = {}
        for guard, member in members:
            for condition, case in alternatives(member):
                reasons.setdefault(case, []).append(and_(guard, condition))
        return cls({m: each[0] if len(each) == 1 else any_(each) for m, each in reasons.items()})

    @cached_property
    def structure(self) -> Any:
        return frozenset(self.guards.items())

    @cached_property
    def loose(self) -> list[Value]:
        return [member for member in self.guards if not is_ground(member)]

    @cached_property
    def ground(self) -> bool:
        return all(guard is TRUE for guard in self.guards.values()) and not self.loose

    @cached_property
    def members(self) -> Members:
        """The candidates, guarded so that no value is present twice."""
        if not self.loose:
            return [(guard, member) for member, guard in self.guards.items()]
        seen = [(guard, member) for member, guard in self.guards.items() if is_ground(member)]
        distinct = list(seen)
        for member in self.loose:
            is_repeat = any_([and_(guard, equal(member, other)) for guard, other in seen])
            distinct.append((and_(self.guards[member], not_(is_repeat)), member))
            seen.append((self.guards[member], member))
        return [pair for pair in distinct if pair[0] is not FALSE]

    def contains(self, value: Value) -> Term:
        # Where there are cases, ruling out the bad ones lets "always present" fold to true.
        options = alternatives(value)
        found = [(condition, self.has(case)) for condition, case in options]
        if found and all(present is TRUE for _, present in found):
            return TRUE
        return any_([and_(condition, present) for condition, present in found])

    def has(self, value: Value) -> Term:
        """`contains` for a value that is already one of its own `alternatives`."""
        own = self.guards.get(value, FALSE)
        others = self.loose if is_ground(value) else self.guards
        if not others or own is TRUE:
            return own
        return any_([own, *(and_(self.guards[other], equal(value, other)) for other in others)])

    def within(self, other: "SetValue") -> Term:
        return all_([implies(guard, other.has(m)) for m, guard in self.guards.items()])


class ListValue(Container):
    """The items whose guards hold, in order."""

    def __init__(self, members: Iterable[tuple[Term, Value]], packed: bool = False) -> None:
        self.members: Members = [pair for pair in members if pair[0] is not FALSE]
        # A packed list has no absent item before a present one.
        self.packed = packed or all(guard is TRUE for guard, _ in self.members[:-1])

    @classmethod
    def of(cls, items: Iterable[Value]) -> "ListValue":
        return cls((TRUE, item) for item in items)

    @cached_property
    def structure(self) -> Any:
        return tuple(self.members)

    @cached_property
    def ground(self) -> bool:
        return all(guard is TRUE and is_ground(item) for guard, item in self.members)

    @cached_property
    def guards(self) -> list[Term]:
        return [guard for guard, _ in self.members]

    @cached_property
    def length(self) -> Term:
        if not self.packed:
            return conditional.count(self.guards)
        ends = zip([TRUE, *self.guards], [*self.guards, FALSE], strict=True)
        return one_of(enumerate(and_(last, not_(after)) for last, after in ends))

    @cached_property
    def positions(self) -> list[Term]:
        """The index that each item has if it is present."""
        if self.packed:
            return [number(i) for i in range(len(self.members))]
        positions = [ZERO]
        for guard in self.guards[:-1]:
            positions.append(
                conditional.ite(guard, arithmetic.add(positions[-1], ONE), positions[-1])
            )
        return positions

    @cached_property
    def compact(self) -> "ListValue":
        """The same list, packed."""
        if self.packed:
            return self
        slots: list[Members] = [[] for _ in self.members]
        for (guard, item), position in zip(self.members, self.positions, strict=True):
            for index, condition in (arithmetic.explicit_cases(position) or {}).items():
                slots[int(index)].append((and_(guard, condition), item))
        packed = [(any_(guard for guard, _ in slot), select(slot)) for slot in slots if slot]
        return ListValue(packed, packed=True)


class DictValue(Container):
    """No two keys that are present together are equal. If it has an order, each key has the time
    at which it got in.
    """

    def __init__(
        self, entries: dict[Value, tuple[Term, Value]], times: dict[Value, Term] | None = None
    ) -> None:
        self.entries = {key: entry for key, entry in entries.items() if entry[0] is not FALSE}
        self.times = None if times is None else {key: times[key] for key in self.entries}

    @cached_property
    def structure(self) -> Any:
        times = None if self.times is None else frozenset(self.times.items())
        return frozenset(self.entries.items()), times

    @cached_property
    def keys(self) -> SetValue:
        return SetValue({key: guard for key, (guard, _) in self.entries.items()})

    @cached_property
    def ground(self) -> bool:
        """Two dicts with an order can be equal and still differ, so those never count."""
        values = (value for _, value in self.entries.values())
        return self.times is None and self.keys.ground and all(map(is_ground, values))

    def matches(self, key: Value) -> Iterator[tuple[Term, Value]]:
        """The entries' keys that `key` can be, each with the condition that it is that entry."""
        for condition, case in alternatives(key):
            if is_ground(case):
                candidates = ([case] if case in self.entries else []) + self.keys.loose
            else:
                candidates = list(self.entries)
            for own in candidates:
                hit = and_(condition, and_(self.entries[own][0], equal(case, own)))
                if hit is not FALSE:
                    yield hit, own

    def lookup(self, key: Value) -> Members:
        return [(hit, self.entries[own][1]) for hit, own in self.matches(key)]


PLUS, MINUS = math.inf, -math.inf


class Special(Container):
    """`None` or an infinity, each under its condition, or else an ordinary value."""

    def __init__(self, cases: dict[float | None, Term], value: Value) -> None:
        self.cases, self.value = cases, value  # The value is None if no run has one.
        self.is_ordinary = FALSE if value is None else not_(any_(cases.values()))

    @classmethod
    def of(cls, cases: dict[float | None, Term], value: Value) -> Value:
        possible = {case: condition for case, condition in cases.items() if condition is not FALSE}
        return cls(possible, None if TRUE in cases.values() else value) if possible else value

    def case(self, which: float | None) -> Term:
        return self.cases.get(which, FALSE)

    @cached_property
    def structure(self) -> Any:
        return frozenset(self.cases.items()), self.value

    @cached_property
    def ground(self) -> bool:
        return TRUE in self.cases.values()


def special(value: Value) -> Special:
    return value if type(value) is Special else Special({}, value)


def as_rank(x: Value) -> tuple[Term, Term]:
    """A number that may be infinite, as a pair that has the same order."""
    x = special(x)
    sign = arithmetic.subtract(as_number(x.case(PLUS)), as_number(x.case(MINUS)))
    return sign, ZERO if x.value is None else conditional.when(x.is_ordinary, as_number(x.value))


class Stream:
    """A value that can only be iterated."""


class Bag(Stream):
    """Members in no order, repeats included."""

    def __init__(self, members: Members) -> None:
        self.members = members


def is_ground(value: Value) -> bool:
    if type(value) is Term:
        return not value.mask
    if type(value) is tuple:
        return all(map(is_ground, value))
    ground: bool = value.ground
    return ground


def as_number(term: Term) -> Term:
    return conditional.when(term, ONE) if is_boolean(term) else term


def one_of(options: Iterable[tuple[Number, Term]]) -> Term:
    """The number whose condition holds. Exactly one must, wherever the result is used."""
    possible = [option for option in options if option[1] is not FALSE]
    certain = [option for option in possible if option[1] is TRUE]
    return arithmetic.cases(certain or possible) if possible else ZERO


def _listed_cases(term: Term) -> dict[Number, Term] | None:
    """The conditions as `one_of` got them, which are plainer than those that also fit junk."""
    if term.op == CASES:
        return dict(zip(term.data, term.args, strict=True))
    return arithmetic.explicit_cases(term)


def alternatives(value: Value) -> Members:
    """The ground values that a member or key can be, or else the value itself.

    Booleans become numbers, since `True` and `1` are one member.
    """
    if type(value) is Term:
        if is_boolean(value):
            return [pair for pair in ((not_(value), ZERO), (value, ONE)) if pair[0] is not FALSE]
        if value.mask and (cases := _listed_cases(value) or comparison.split(value)):
            return [(condition, number(each)) for each, condition in cases.items()]
    elif type(value) is tuple:
        combined = (list(zip(*parts, strict=True)) for parts in product(*map(alternatives, value)))
        return [(all_(parts[0]), parts[1]) for parts in combined] if value else [(TRUE, ())]
    elif type(value) is Special:
        usual = [] if value.value is None else alternatives(value.value)
        unusual = [(c, Special({case: TRUE}, None)) for case, c in value.cases.items()]
        return unusual + [(and_(value.is_ordinary, condition), x) for condition, x in usual]
    elif type(value) is ListValue:
        members = [(guard, _numbers_only(item)) for guard, item in value.members]
        return [(TRUE, ListValue(members, value.packed))]
    elif type(value) is DictValue:
        entries = {
            key: (guard, _numbers_only(each)) for key, (guard, each) in value.entries.items()
        }
        return [(TRUE, DictValue(entries, value.times))]
    return [(TRUE, value)]


def _numbers_only(value: Value) -> Value:
    if type(value) is Term:
        return as_number(value)
    if type(value) is Special:
        return Special(value.cases, None if value.value is None else _numbers_only(value.value))
    return tuple(map(_numbers_only, value)) if type(value) is tuple else alternatives(value)[0][1]


def truthy(value: Value) -> Term:
    if type(value) is Term:
        return value if is_boolean(value) else not_(comparison.equal(value, ZERO))
    if type(value) is SetValue:
        return any_(value.guards.values())
    if type(value) is tuple:
        return TRUE if value else FALSE
    if type(value) is Special:
        usual = FALSE if value.value is None else and_(value.is_ordinary, truthy(value.value))
        return any_([usual, value.case(PLUS), value.case(MINUS)])
    return any_(value.guards) if type(value) is ListValue else truthy(value.keys)


def equal(a: Value, b: Value) -> Term:
    if a is b:
        return TRUE
    if type(a) is Special or type(b) is Special:
        a, b = special(a), special(b)
        usual = and_(a.is_ordinary, b.is_ordinary)
        usual = usual if usual is FALSE else and_(usual, equal(a.value, b.value))
        return any_([usual, *(and_(c, b.case(case)) for case, c in a.cases.items())])
    if type(a) is Term:
        if is_boolean(a) and is_boolean(b):
            return iff(a, b)
        a, b = as_number(a), as_number(b)
        if (first := _listed_cases(a)) and (second := _listed_cases(b)):
            return any_([and_(first[x], second[x]) for x in first if x in second])
        return comparison.equal(a, b)
    if type(a) is SetValue:
        if a.loose or b.loose:
            return and_(a.within(b), b.within(a))
        same = [iff(guard, b.guards.get(member, FALSE)) for member, guard in a.guards.items()]
        return all_(same + [not_(guard) for m, guard in b.guards.items() if m not in a.guards])
    if type(a) is tuple:
        return all_([equal(x, y) for x, y in zip(a, b, strict=True)])
    if type(a) is ListValue:
        pairs = zip_longest(a.compact.members, b.compact.members, fillvalue=(FALSE, None))
        return all_(
            iff(g, h) if x is None or y is None else and_(iff(g, h), implies(g, equal(x, y)))
            for (g, x), (h, y) in pairs
        )
    agree = (
        implies(and_(guard, hit), equal(value, other))
        for key, (guard, value) in a.entries.items()
        for hit, other in b.lookup(key)
    )
    return and_(equal(a.keys, b.keys), all_(agree))


def merge(condition: Term, a: Value, b: Value) -> Value:
    """`a if condition else b`."""
    if condition is TRUE or a is b:
        return a
    if condition is FALSE:
        return b
    if isinstance(a, Stream) or isinstance(b, Stream):
        return Either(condition, a, b)
    if type(a) is Special or type(b) is Special:
        a, b = special(a), special(b)
        cases = {x: either(condition, a.case(x), b.case(x)) for x in a.cases | b.cases}
        x, y = (
            first.value if first.value is not None else second.value
            for first, second in ((a, b), (b, a))
        )
        return Special.of(cases, merge(condition, x, y))
    if type(a) is Term:
        if is_boolean(a) and is_boolean(b):
            return either(condition, a, b)
        return conditional.ite(condition, as_number(a), as_number(b))
    if type(a) is tuple:
        return tuple(merge(condition, x, y) for x, y in zip(a, b, strict=True))
    if type(a) is SetValue:
        g, h = a.guards, b.guards
        return SetValue({m: either(condition, g.get(m, FALSE), h.get(m, FALSE)) for m in g | h})

    def entry(first: tuple[Term, Value], second: tuple[Term, Value]) -> tuple[Term, Value]:
        (g, x), (h, y) = first, second
        return either(condition, g, h), y if g is FALSE else x if h is FALSE else merge(
            condition, x, y
        )

    absent = (FALSE, None)
    if type(a) is ListValue:
        pairs = zip_longest(a.members, b.members, fillvalue=absent)
        return ListValue((entry(x, y) for x, y in pairs), a.packed and b.packed)
    keys = a.entries | b.entries
    entries = {k: entry(a.entries.get(k, absent), b.entries.get(k, absent)) for k in keys}
    if a.times is None or b.times is None:
        return DictValue(entries)
    first, second = b.times | a.times, a.times | b.times
    return DictValue(entries, {k: conditional.ite(condition, first[k], second[k]) for k in keys})


class Either(Stream):
    """One of two streams."""

    def __init__(self, condition: Term, then: Value, otherwise: Value) -> None:
        self.branches = [(condition, then), (not_(condition), otherwise)]


def select(options: Sequence[tuple[Term, Value]]) -> Value:
    """The value whose condition holds. At most one may; if none does, the result is junk."""
    first = options[0][1]
    if len(options) == 1:
        return first
    if any(type(value) is Special for _, value in options):
        first = None
    if type(first) is Term:
        if all(is_boolean(term) for _, term in options):
            return any_([and_(condition, term) for condition, term in options])
        numbers = [(condition, as_number(term)) for condition, term in options]
        listed = [(condition, _listed_cases(term) or {}) for condition, term in numbers]
        if all(each for _, each in listed):
            return one_of((x, and_(c, inner)) for c, each in listed for x, inner in each.items())
        return conditional.select(numbers)
    if type(first) is tuple:
        return tuple(select([(c, parts[i]) for c, parts in options]) for i in range(len(first)))
    if type(first) is SetValue:
        return SetValue.of((and_(c, g), m) for c, each in options for m, g in each.guards.items())
    result = options[-1][1]
    for condition, value in reversed(options[:-1]):
        result = merge(condition, value, result)
    return result


def map_terms(change: Callable[[Term], Term], value: Value) -> Value:
    """The value with each term replaced by one that equals it wherever the result is used."""
    if type(value) is Term:
        return change(value)
    if type(value) is tuple:
        return tuple(map_terms(change, part) for part in value)
    if isinstance(value, Stream) or value.ground:
        return value
    if type(value) is Special:
        cases = {case: change(condition) for case, condition in value.cases.items()}
        return (
            Special.of(cases, None if value.value is None else map_terms(change, value.value))
            or value
        )
    if type(value) is SetValue:
        guards: dict[Value, Term] = {}
        for member, guard in value.guards.items():
            changed = map_terms(change, member)
            guards[changed] = or_(guards.get(changed, FALSE), change(guard))
        return SetValue.of((g, m) for m, g in guards.items()) if value.loose else SetValue(guards)
    if type(value) is ListValue:
        members = ((change(guard), map_terms(change, item)) for guard, item in value.members)
        return ListValue(members, value.packed)
    entries = value.entries.items()
    return DictValue(
        {key: (change(guard), map_terms(change, each)) for key, (guard, each) in entries},
        value.times,
    )
