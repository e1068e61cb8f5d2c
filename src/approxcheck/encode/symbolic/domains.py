"""`subsets`, `functions` and their like: listed in full, or as one symbolic member."""

import math
from collections.abc import Callable, Iterator
from itertools import permutations, product

from approxcheck.basics.errors import TooLarge
from approxcheck.core.types import Type
from approxcheck.encode.symbolic.features import features_of
from approxcheck.encode.symbolic.values import (
    DictValue,
    ListValue,
    Members,
    SetValue,
    Stream,
    Value,
    is_ground,
    select,
)
from approxcheck.logic.arithmetic import number
from approxcheck.logic.boolean import (
    FALSE,
    TRUE,
    all_,
    and_,
    any_,
    at_most_one,
    exactly_one,
    flag,
    iff,
    implies,
    not_,
)
from approxcheck.logic.comparison import less
from approxcheck.logic.conditional import count
from approxcheck.logic.terms import Features, Term

MAX_MEMBERS = 70_000

Symbolic = tuple[Value, list[Term], Term]  # A member, its variables, and what makes it a member.


class Domain(Stream):
    def __init__(self, item: Type, base: SetValue) -> None:
        self.item, self.base = item, base.members

    def size(self) -> int:
        """How many candidates `members` would give, at most."""
        raise NotImplementedError

    def _members(self) -> Iterator[tuple[Term, Value]]:
        raise NotImplementedError

    def symbolic(self) -> Symbolic:
        raise NotImplementedError

    def observe(self, member: Value) -> Features:
        return features_of(self.item, member)

    @property
    def members(self) -> Members:
        if self.size() > MAX_MEMBERS:
            name = type(self).__name__.lower()
            raise TooLarge(f"`{name}` has more than {MAX_MEMBERS:,} members to list")
        return [pair for pair in self._members() if pair[0] is not FALSE]


def _label(position: int, member: Value) -> object:
    return member if is_ground(member) else position


class Subsets(Domain):
    def size(self) -> int:
        return 1 << len(self.base)

    def _members(self) -> Iterator[tuple[Term, Value]]:
        for bits in range(self.size()):
            taken = [pair for i, pair in enumerate(self.base) if bits >> i & 1]
            yield all_(guard for guard, _ in taken), SetValue({m: TRUE for _, m in taken})

    def symbolic(self) -> Symbolic:
        flags = [flag("in", ("subset", _label(i, m))) for i, (_, m) in enumerate(self.base)]
        guards = {m: and_(guard, taken) for (guard, m), taken in zip(self.base, flags, strict=True)}
        return SetValue(guards), flags, TRUE


class Functions(Domain):
    def __init__(self, item: Type, keys: SetValue, values: SetValue) -> None:
        super().__init__(item, keys)
        self.targets = values.members

    def observe(self, member: Value) -> Features:
        is_spelled_out = all(type(each) is Term and is_ground(each) for _, each in self.targets)
        return super().observe(member) if is_spelled_out else {}

    def size(self) -> int:
        return int(max(1, len(self.targets)) ** len(self.base))

    def _members(self) -> Iterator[tuple[Term, Value]]:
        if not self.targets:
            yield not_(any_(guard for guard, _ in self.base)), DictValue({})
            return
        for picks in product(range(len(self.targets)), repeat=len(self.base)):
            # An absent key takes only the first target, so that no function is listed twice.
            allowed, entries = [], {}
            for (present, key), pick in zip(self.base, picks, strict=True):
                exists, target = self.targets[pick]
                allowed.append(and_(present, exists) if pick else implies(present, exists))
                entries[key] = present, target
            yield all_(allowed), DictValue(entries)

    def symbolic(self) -> Symbolic:
        variables, rules, entries = [], [], {}
        for i, (present, key) in enumerate(self.base):
            column = object()
            picks = [
                flag("maps", ("function", _label(i, key), _label(j, target)), column)
                for j, (_, target) in enumerate(self.targets)
            ]
            options = list(zip(picks, self.targets, strict=True))
            exist = all_(implies(pick, exists) for pick, (exists, _) in options)
            rules.append(implies(present, and_(exactly_one(picks), exist)))
            if picks:
                entries[key] = present, select([(pick, target) for pick, (_, target) in options])
            variables += picks
        return DictValue(entries), variables, all_(rules)


class Partitions(Domain):
    def size(self) -> int:
        row = [1]  # Bell's triangle. A member that may be absent is like one more block.
        for _ in range(len(self.base) + any(guard is not TRUE for guard, _ in self.base)):
            previous, row = row, [row[-1]]
            for each in previous:
                row.append(row[-1] + each)
        return row[0]

    def _members(self) -> Iterator[tuple[Term, Value]]:
        partial: list[tuple[Term, list[list[Value]]]] = [(TRUE, [])]
        for present, member in self.base:
            grown = []
            for guard, blocks in partial:
                if present is not TRUE:
                    grown.append((and_(guard, not_(present)), blocks))
                guard = and_(guard, present)
                for i, block in enumerate(blocks):
                    grown.append((guard, [*blocks[:i], [*block, member], *blocks[i + 1 :]]))
                grown.append((guard, [*blocks, [member]]))
            partial = grown
        for guard, blocks in partial:
            yield guard, SetValue({SetValue(dict.fromkeys(block, TRUE)): TRUE for block in blocks})

    def symbolic(self) -> Symbolic:
        blocks, columns, well_formed = disjoint_blocks([m for _, m in self.base], "block")
        placed = (iff(g, any_(column)) for (g, _), column in zip(self.base, columns, strict=True))
        variables = [each for column in columns for each in column]
        return SetValue(blocks), variables, and_(well_formed, all_(placed))


class Permutations(Domain):
    def __init__(self, item: Type, members: Members) -> None:
        self.item, self.base = item, members

    def observe(self, member: Value) -> Features:
        return {}

    def size(self) -> int:
        return math.factorial(len(self.base)) << sum(guard is not TRUE for guard, _ in self.base)

    def _members(self) -> Iterator[tuple[Term, Value]]:
        ways = ([(g, [x]), (not_(g), [])][: 1 + (g is not TRUE)] for g, x in self.base)
        for way in product(*ways):
            present = [item for _, items in way for item in items]
            guard = all_(each for each, _ in way)
            yield from ((guard, ListValue.of(order)) for order in permutations(present))

    def symbolic(self) -> Symbolic:
        def new_flag(position: int, member: int, column: object) -> Term:
            return flag("at", ("order", position, _label(member, self.base[member][1])), column)

        rows, filled, rules = any_order(self.base, new_flag)
        items = [
            select([(at, x) for at, (_, x) in zip(row, self.base, strict=True)]) for row in rows
        ]
        variables = [each for row in rows for each in row]
        return ListValue(zip(filled, items, strict=True), packed=True), variables, all_(rules)


def any_order(
    members: Members, new_flag: Callable[[int, int, object], Term]
) -> tuple[list[list[Term]], list[Term], list[Term]]:
    """For each position a flag for each member, whether each position is filled, and the rules."""
    columns = [object() for _ in members]
    rows = [[new_flag(i, j, c) for j, c in enumerate(columns)] for i in range(len(members))]
    size = count(guard for guard, _ in members)
    filled = [less(number(position), size) for position in range(len(rows))]
    rules = [and_(at_most_one(row), iff(any_(row), g)) for row, g in zip(rows, filled, strict=True)]
    for (guard, _), column in zip(members, zip(*rows, strict=True), strict=True):
        rules.append(and_(at_most_one(column), iff(any_(column), guard)))
    return rows, filled, rules


def disjoint_blocks(
    members: list[Value], name: str
) -> tuple[dict[Value, Term], list[list[Term]], Term]:
    """Any family of disjoint non-empty sets, as one block for each possible first member.

    Gives the guarded blocks, for each member the flags that put it in a block, and their rules.
    """
    columns = []
    for j, member in enumerate(members):
        column = object()
        columns.append([flag(name, ("block", i, _label(j, member)), column) for i in range(j + 1)])
    blocks, rules = {}, [at_most_one(column) for column in columns]
    for i, first in enumerate(members):
        later = {members[j]: columns[j][i] for j in range(i + 1, len(members))}
        blocks[SetValue({first: TRUE, **later})] = columns[i][i]
        rules += [implies(inside, columns[i][i]) for inside in later.values()]
    return blocks, columns, all_(rules)
