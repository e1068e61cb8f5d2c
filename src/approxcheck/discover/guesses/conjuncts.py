"""The *plain* invariants: short statements without a rival that all sample runs keep.

Most have the form `all(p or q for x in A)`. Each p is tested once on all items of all samples, and
gives a mask with one bit for each, so that a pair costs a few operations on integers.
"""

import operator
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, permutations, product
from typing import NamedTuple

from approxcheck.core import types as t
from approxcheck.core.walk import free_names, is_op, rebound_in
from approxcheck.data.values import Concrete
from approxcheck.discover.guesses.measures import Measure, Selection, measures_of, stated
from approxcheck.discover.guesses.pairs import about_pairs
from approxcheck.discover.guesses.restating import Restating
from approxcheck.discover.guesses.snapshots import UNDEFINED, Snapshot, as_number
from approxcheck.discover.guesses.vocabulary import Kind, Test, Vocabulary
from approxcheck.discover.wording.phrases import Phrase, form, joined, over
from approxcheck.discover.wording.places import Piece, Place

_RELATIONS = {"==": operator.eq, "<=": operator.le, "<": operator.lt}
_LEAST_NEED = 3  # Each side of an `or` must be the only true one so often.
_MOST_IN_SUMS, _SHORT, _LONG = 40, 3, 10


class Holds(NamedTuple):
    test: Test
    wanted: bool

    @property
    def pieces(self) -> tuple[Piece, ...]:
        return (self.test.piece,)

    @property
    def phrase(self) -> Phrase:
        return stated(self.test, self.wanted)


class Compares(NamedTuple):
    left: Piece
    relation: str
    right: Piece

    @property
    def pieces(self) -> tuple[Piece, ...]:
        return self.left, self.right

    @property
    def phrase(self) -> Phrase:
        return joined(self.relation, [self.left.phrase, self.right.phrase])


Literal = Holds | Compares


class Table:
    """Some states, with a bit for each item of a kind in each."""

    def __init__(self, states: Sequence[Snapshot]) -> None:
        self.states = states
        self._items: dict[Kind, list[list[Concrete]]] = {}
        self._columns: dict[tuple[Kind, Piece], list[Concrete]] = {}
        self._masks: dict[object, tuple[int, int]] = {}

    def _items_of(self, kind: Kind) -> list[list[Concrete]]:
        if kind not in self._items:
            every = ((y for x in kind.groups for y in each.items(x) or ()) for each in self.states)
            self._items[kind] = [list(dict.fromkeys(x)) if kind.groups else [()] for x in every]
        return self._items[kind]

    def _column(self, kind: Kind, piece: Piece) -> list[Concrete]:
        if (kind, piece) not in self._columns:
            column = self._columns[kind, piece] = []
            names = list(kind.variables) if piece.phrase.free & kind.variables.keys() else []
            for state, items in zip(self.states, self._items_of(kind), strict=True):
                keys = items if names else [()] * len(items)
                column += map(state.values(piece, names, keys).__getitem__, keys)
        return self._columns[kind, piece]

    def members(self, kind: Kind, group: Piece | None) -> int:
        if (kind, group) not in self._masks:
            own = (set(each.items(group) or ()) if group else {()} for each in self.states)
            pairs = zip(own, self._items_of(kind), strict=True)
            self._masks[kind, group] = _mask(x in found for found, xs in pairs for x in xs), 0
        return self._masks[kind, group][0]

    def truths(self, kind: Kind, literal: Literal) -> tuple[int, int]:
        """Where it is true, and where it is false. Elsewhere it raises an error."""
        if (kind, literal) not in self._masks:
            columns = [self._column(kind, each) for each in literal.pieces]
            if isinstance(literal, Holds):
                found = [None if x is UNDEFINED else bool(x) == literal.wanted for x in columns[0]]
            else:
                compare, pairs = _RELATIONS[literal.relation], zip(*columns, strict=True)
                found = [
                    None if as_number(a) is None or as_number(b) is None else compare(a, b)
                    for a, b in pairs
                ]
            self._masks[kind, literal] = _mask(map(bool, found)), _mask(x is False for x in found)
        return self._masks[kind, literal]


def _mask(bits: Iterable[bool]) -> int:
    return int("0" + "".join("01"[each] for each in bits), 2)


@dataclass(frozen=True, eq=False)
class Conjunct:
    """Each item of the group meets one of the literals. They are tried in their order."""

    place: Place
    kind: Kind
    group: Piece | None
    literals: tuple[Literal, ...]
    discount: float = 0  # It is preferred as if it were so many words shorter.

    def allows(self, state: Snapshot) -> bool:
        if state.place is not self.place:
            return True
        if self not in (notes := state.plain.notes):
            notes[self] = self.holds(notes.setdefault(Table, Table([state.plain])))
        return notes[self]  # type: ignore[no-any-return]

    def holds(self, table: Table) -> bool:
        left = table.members(self.kind, self.group)
        for literal in self.literals:
            true, false = table.truths(self.kind, literal)
            if left & ~(true | false):
                return False
            left &= false
        return not left

    @cached_property
    def size(self) -> float:
        pieces = [*filter(None, [self.group]), *(x for y in self.literals for x in y.pieces)]
        is_equation = [getattr(each, "relation", "") for each in self.literals] == ["=="]
        asking = sum(isinstance(x, Holds) and bool(x.test.group) for x in self.literals)
        bonus = is_equation / 2 + 1.01 * asking + self.discount  # An inclusion wins a tie.
        further = 2 * (len(self.literals) - 1) - bonus
        return sum(each.size for each in pieces) + further

    @cached_property
    def piece(self) -> Piece | None:
        return next(filter(None, (self.place.read(x, as_truth=True) for x in self._ways())), None)

    def _ways(self) -> Iterator[Phrase]:
        """To write it, the best first."""
        if not self.group:
            yield joined("or", (each.phrase for each in self.literals))
            return
        asking = [x for x in self.literals if isinstance(x, Holds) and x.test.group]
        if len(asking) == len(self.literals):
            yield _about_sets(self.group, asking)
        *guards, last = self.literals
        if guards and guards[0] in asking:
            selection = Selection(self.kind, self.group, ((asking[0].test, not asking[0].wanted),))
            yield over("all", last.phrase, [(self.kind.item, *selection.clause())])
        either = joined("or", (each.phrase for each in self.literals))
        yield over("all", either, [(self.kind.item, self.group.phrase)])


def _as_set(group: Piece) -> Phrase:
    is_set = isinstance(group.type, t.SetType) and not t.may_be(group.type, t.Made.OF_SORT)
    return group.phrase if is_set else form("set(_0)", group.phrase)


def _about_sets(group: Piece, asking: Sequence[Holds]) -> Phrase:
    sides = [
        [_as_set(x.test.group) for x in asking if x.test.group and x.wanted == wanted]
        for wanted in (False, True)
    ]
    inside = joined("&", [_as_set(group), *sides[0]])
    return form("_0 <= _1", inside, joined("|", sides[1])) if sides[1] else form("not _0", inside)


class Guesser:
    def __init__(self, words: Vocabulary) -> None:
        self.words, self.place, self.table = words, words.place, Table(words.samples)
        self.restating = Restating(words)

    def _kept(self, conjuncts: Iterable[Conjunct]) -> list[Conjunct]:
        return [each for each in conjuncts if each.holds(self.table)]

    def stating(self, phrases: Iterable[Phrase], discount: float = 0) -> list[Conjunct]:
        """Those that hold, and the others under a short condition that makes them."""
        state, found = self.words.state, []
        pieces = (self.place.read(each, as_truth=True) for each in dict.fromkeys(phrases))
        guards = list(filter(self._is_a_guard, self._literals(state)))
        for literal in (Holds(Test(x), True) for x in pieces if x and x.changes):
            whole = Conjunct(
                self.place, state, None, (literal,), literal.test.piece.size * discount
            )
            guarded = (Conjunct(self.place, state, None, (each, literal)) for each in guards)
            found += self._kept([whole]) or self._kept(filter(self._needs_both, guarded))[:3]
        return found

    def _is_a_guard(self, literal: Literal) -> bool:
        """Such as that nothing is done yet, that something is `None`, or that a flag is set."""
        if isinstance(literal, Holds):
            return literal.test.piece.size == 1 or literal.phrase.key.endswith("None")
        is_count = literal.right in self.words.counters or literal.left in self.words.counters
        return (
            is_count and literal.relation == "==" and "0" in (x.phrase.key for x in literal.pieces)
        )

    def restated(self, contracts: Sequence[Phrase]) -> list[Conjunct]:
        return self.stating((x for each in contracts for x in self.restating.of(each)), 0.5)

    def first_round(self, goals: Sequence[Phrase], premises: Sequence[Phrase]) -> list[Conjunct]:
        return [
            *self.restated(goals),
            *self.stating(x for each in premises for x in self.restating.of(each)),
            *self.stating([*self.restating.calls_of_tests(), *self._equations()], discount=0.5),
            *self.stating(self._equal_sums()),
            *self._always([*about_pairs(self.words), *self._balances()]),
            *(x for kind in (self.words.state, *self.words.kinds) for x in self._clauses(kind, 1)),
        ]

    def _always(self, phrases: Iterable[Phrase]) -> list[Conjunct]:
        """Most of these fail at once, so they are tried sample by sample."""
        pieces = (self.place.read(each, as_truth=True) for each in dict.fromkeys(phrases))
        samples = self.words.samples[::-1]
        kept = (x for x in pieces if x and x.changes and all(y.value(x) is True for y in samples))
        return [Conjunct(self.place, self.words.state, None, (Holds(Test(x), True),)) for x in kept]

    def _balances(self) -> Iterator[Phrase]:
        """Such as `left[v] + degree(M, v) == b[v]` for each v."""
        for kind in self.words.kinds:
            own = [each for each in kind.amounts if each.phrase != kind.item]
            changing = combinations([x for x in own if x.changes and x.size <= _LONG], 2)
            wholes = (x for x in own if x.is_fixed and x.size <= _SHORT)
            for two, whole, group in product(changing, wholes, kind.groups[:2]):
                balance = form("_0 + _1 == _2", *(each.phrase for each in (*two, whole)))
                yield over("all", balance, [(kind.item, group.phrase)])

    def shapes(self) -> Iterator[Conjunct]:
        """The bounded check sees for itself that a list which is built anew keeps its length, and a
        dict its keys. The prover must be told.
        """
        words, loop = self.words, self.place.loop
        rebuilt = rebound_in(loop.body) if loop else set()
        lengths = [x.phrase for x in words.state.amounts if x.is_fixed and x.type == t.INT]
        for each in (x for x in words.variables if free_names(x.node) <= rebuilt):
            if isinstance(each.type, t.ListType):
                options = [form("len(_0) == _1", each.phrase, x) for x in lengths]
            else:
                keys = (x for x in words.groups if x.is_fixed and type(each.type) is t.DictType)
                options = [joined("==", map(_as_set, (each, x))) for x in keys]
            whole = (x for x in self.stating(options) if not x.literals[1:])
            yield from sorted(whole, key=lambda x: x.size)[:1]

    def second_round(self) -> list[Conjunct]:
        clauses = (
            x for kind in (self.words.state, *self.words.kinds) for x in self._clauses(kind, 2)
        )
        return [*clauses, *self.stating(self._sums_of_two())]

    def _literals(self, kind: Kind, longest: int = _SHORT) -> list[Literal]:
        found: list[Literal] = [Holds(x, wanted) for x in kind.tests for wanted in (True, False)]
        own = [each for each in kind.amounts if each.size <= longest]
        outer = (
            [x for x in self.words.state.amounts if x.size <= longest - 2] if kind.groups else []
        )
        pairs = [*combinations(own, 2), *product(own, outer)]
        for a, b in (two for two in pairs if not all(x.is_fixed for x in two)):
            found += [Compares(a, "==", b)]
            found += [Compares(x, op, y) for x, y in ((a, b), (b, a)) for op in ("<=", "<")]
        return found

    def _needs_both(self, conjunct: Conjunct) -> bool:
        members = self.table.members(conjunct.kind, conjunct.group)
        a, b = (self.table.truths(conjunct.kind, x)[0] & members for x in conjunct.literals)
        return min((a & ~b).bit_count(), (b & ~a).bit_count()) >= _LEAST_NEED

    def _clauses(self, kind: Kind, round_: int) -> Iterator[Conjunct]:
        """In the first round a comparison stands alone, unless it is about the state itself."""
        literals = self._literals(kind, _SHORT if round_ == 1 else _LONG)
        for group in kind.groups or [None]:  # type: ignore[list-item]
            members = self.table.members(kind, group)
            always, sometimes = list[Literal](), dict[object, Literal]()
            for literal in sorted(literals, key=lambda x: sum(each.size for each in x.pieces)):
                true, false = (each & members for each in self.table.truths(kind, literal))
                if true == members:
                    always.append(literal)
                elif true.bit_count() >= _LEAST_NEED:
                    # Two tests that agree say something by that. Of long comparisons, one will do.
                    is_short = type(literal) is Holds or all(x.size == 1 for x in literal.pieces)
                    values = true, false, any(each.changes for each in literal.pieces)
                    sometimes.setdefault(literal if is_short else values, literal)
            tests = [x for x in sometimes.values() if isinstance(x, Holds)]
            compared = [x for x in sometimes.values() if isinstance(x, Compares)]
            tests.sort(key=lambda each: each.test.group is None)
            options = [*((x,) for x in always), *permutations(tests, 2)]
            flags = [x for x in tests if not group and x.test.piece.type == t.BOOL]
            options += product(tests if round_ > 1 else flags, compared)
            if round_ > 1 and not group:
                options += combinations([x for x in compared if x.left.size + x.right.size <= 3], 2)
            yield from self._minimal(kind, group, options) if members else ()

    def _minimal(
        self, kind: Kind, group: Piece | None, options: Iterable[tuple[Literal, ...]]
    ) -> Iterator[Conjunct]:
        seen, members = set[object](), self.table.members(kind, group)
        for literals in options:
            truths = [self.table.truths(kind, each)[0] for each in literals]
            if members & ~(truths[0] | truths[-1]) or frozenset(literals) in seen:
                continue
            conjunct = Conjunct(self.place, kind, group, literals)
            pieces = [group, *(x for each in literals for x in each.pieces)]
            is_needed = not literals[1:] or self._needs_both(conjunct)
            if any(x and x.changes for x in pieces) and is_needed and conjunct.holds(self.table):
                seen.add(frozenset(literals))
                yield conjunct

    def _equations(self) -> Iterator[Phrase]:
        """Between sets."""
        words = self.words
        for two in words.same_groups:
            are_lists = all(isinstance(each.type, t.ListType) for each in two)
            yield joined("==", (each.phrase if are_lists else _as_set(each) for each in two))
        named = [each for each in words.groups if each.size == 1 or is_op(each.node, "union")]
        for whole, two in product(named, combinations(named, 2)):
            is_alike = len({t.item_of(each.type) for each in (whole, *two)}) == 1
            if is_alike and whole not in two and self._is_union(whole, *two):
                yield form("_0 | _1 == _2", *map(_as_set, (*two, whole)))
        for family in (x for x in words.groups if isinstance(t.item_of(x.type), t.SetType)):
            yield form("disjoint(_0)", family.phrase)

    def _is_union(self, whole: Piece, a: Piece, b: Piece) -> bool:
        samples = self.words.samples
        return all({*x.value(a), *x.value(b)} == set(x.value(whole)) for x in samples)

    @cached_property
    def _by_values(self) -> dict[tuple[Concrete, ...], list[Measure]]:
        """`distinct` keeps one of two equal measures, so this starts from the unsifted ones."""
        words, samples = self.words, self.words.samples
        sums = [
            Measure(Selection(kind, group), amount)
            for kind in words.kinds
            for group, amount in product(kind.groups, kind.amounts)
        ]
        numbers = [Measure(Selection(words.state, None), x) for x in words.state.amounts]
        by_values: dict[tuple[Concrete, ...], list[Measure]] = {}
        for each in sorted([*numbers, *sums, *measures_of(words, 1)], key=lambda x: x.size):
            if None not in (values := tuple(map(each.value, samples))) and len(set(values)) > 1:
                by_values.setdefault(values, []).append(each)
        return by_values

    def _equal_sums(self) -> Iterator[Phrase]:
        for first, *others in self._by_values.values():
            yield from (joined("==", [first.phrase, each.phrase]) for each in others[:4])

    def _sums_of_two(self) -> Iterator[Phrase]:
        short = list(by_values := self._by_values)[:_MOST_IN_SUMS]
        for a, b in (x for i, one in enumerate(short) for x in product([one], short[i:])):
            if (total := tuple(map(operator.add, a, b))) in short:
                parts = (by_values[each][0].phrase for each in (a, b, total))
                yield form("_2 == 2 * _0" if a is b else "_0 + _1 == _2", *parts)
