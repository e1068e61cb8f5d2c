"""Numbers that a state has, such as `len(C & D)` or the weight of the edges that meet `used`."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

from approxcheck.core import types as t
from approxcheck.core.nodes import Compare
from approxcheck.core.walk import within
from approxcheck.data.values import Concrete
from approxcheck.discover.guesses.snapshots import UNDEFINED, Number, Snapshot, as_number
from approxcheck.discover.guesses.vocabulary import Kind, Test, Vocabulary
from approxcheck.discover.wording.phrases import Phrase, form, joined, over
from approxcheck.discover.wording.places import Piece


@dataclass(frozen=True, eq=False)
class Selection:
    """The items of a group that pass some tests, each of which may be wanted true or false."""

    kind: Kind
    group: Piece | None  # The state has none, and is its own only item.
    tests: tuple[tuple[Test, bool], ...] = ()

    def items(self, state: Snapshot) -> Sequence[Concrete] | None:
        if self not in state.notes:
            items = state.items(self.group) if self.group else [()]
            for test, wanted in self.tests:
                truths = state.values(test.piece, list(self.kind.variables), items or ())
                is_defined = items is not None and all(truths[x] is not UNDEFINED for x in items)
                items = (
                    [x for x in items or () if bool(truths[x]) == wanted] if is_defined else None
                )
            state.notes[self] = items
        return state.notes[self]  # type: ignore[no-any-return]

    @cached_property
    def pieces(self) -> list[Piece]:
        return [*filter(None, [self.group]), *(test.piece for test, _ in self.tests)]

    def clause(self) -> tuple[Phrase, ...]:
        """Its source and its tests. Sets are cut with `&` and `-`."""
        assert self.group
        source, tests = self.group.phrase, []
        for test, wanted in self.tests:
            if test.group and all(type(x.type) is t.SetType for x in (self.group, test.group)):
                source = form("_0 & _1" if wanted else "_0 - _1", source, test.group.phrase)
            else:
                tests.append(stated(test, wanted))
        return (source, joined("and", tests)) if tests else (source,)


def stated(test: Test, wanted: bool) -> Phrase:
    if wanted:
        return test.piece.phrase
    compared = (x for x in within(test.piece.node) if isinstance(x, Compare))
    return test.piece.phrase.negated(all(t.is_number(x.sides[0].type) for x in compared))


@dataclass(frozen=True, eq=False)
class Measure:
    """A factor times the sum of an amount over a selection. Without an amount, it counts."""

    selection: Selection
    amount: Piece | None = None
    factor: Piece | None = None

    def value(self, state: Snapshot) -> Number | None:
        factor = state.number(self.factor) if self.factor else 1
        if factor is None or (items := self.selection.items(state)) is None:
            return None
        if not self.amount:
            return factor * len(items)
        values = state.values(self.amount, list(self.selection.kind.variables), items)
        terms = [term for each in items if (term := as_number(values[each])) is not None]
        return factor * sum(terms) if len(terms) == len(items) else None

    def roughly(self, state: Snapshot) -> float:
        """It is not a number where the measure has no value."""
        notes = (state if self._has_rival else state.plain).notes
        if self not in notes:
            value = self.value(state)
            notes[self] = math.nan if value is None or not -1e100 < value < 1e100 else float(value)
        return notes[self]  # type: ignore[no-any-return]

    @cached_property
    def _has_rival(self) -> bool:
        return any(each.has_rival for each in self.pieces)

    @cached_property
    def pieces(self) -> list[Piece]:
        return [*self.selection.pieces, *filter(None, (self.amount, self.factor))]

    @cached_property
    def size(self) -> int:
        negations = sum(not wanted for _, wanted in self.selection.tests)
        return sum(each.size for each in self.pieces) + negations

    @property
    def is_whole(self) -> bool:
        return all(each.type == t.INT for each in (self.amount, self.factor) if each)

    @cached_property
    def phrase(self) -> Phrase:
        return self.with_amount(self.amount.phrase if self.amount else None)

    def with_amount(self, amount: Phrase | None) -> Phrase:
        total = _total(self.selection, amount)
        if not self.factor:
            return total
        return (
            self.factor.phrase if total.key == "1" else form("_0 * _1", self.factor.phrase, total)
        )


def _total(selection: Selection, amount: Phrase | None) -> Phrase:
    if not selection.group:
        tests = [stated(*each) for each in selection.tests]
        amount = amount or form("1")
        return form("_0 if _1 else 0", amount, joined("and", tests)) if tests else amount
    (source, *tests), item = selection.clause(), selection.kind.item
    if not tests and amount in (None, item):
        return form("sum(_0)" if amount else "len(_0)", source)
    return over("sum", amount or form("1"), [(item, source, *tests)])


def measures_of(words: Vocabulary, most_tests: int, more: Iterable[Piece] = ()) -> list[Measure]:
    """Those with at most so many tests, and with `more` amounts of the state."""
    found = [Measure(Selection(words.state, None), each) for each in more]
    for kind in (words.state, *words.kinds):
        for selection in _selections(words, kind, most_tests):
            found += (Measure(selection, x) for x in _amounts(selection))
    return distinct(found, words.samples)


def times(measures: Iterable[Measure], factor: Piece) -> list[Measure]:
    return [replace(each, factor=factor) for each in measures]


def distinct(measures: Iterable[Measure], samples: Sequence[Snapshot]) -> list[Measure]:
    """The shortest of those whose values are in proportion. None is ever undefined, or always 0."""
    firsts: dict[tuple[float, ...], Measure] = {}
    for measure in sorted(measures, key=lambda each: each.size):
        values = []
        for sample in samples:
            if math.isnan(value := measure.roughly(sample)):
                break
            values.append(value)
        if len(values) == len(samples) and any(values):
            unit = next(filter(None, values))
            firsts.setdefault(tuple(round(x / unit, 9) for x in values), measure)
    return list(firsts.values())


def _amounts(selection: Selection) -> Iterator[Piece | None]:
    """An index is no amount, though a list of integers has a sum."""
    kind, group = selection.kind, selection.group
    has_values = (
        group and isinstance(group.type, t.ListType) and not t.may_be(group.type, t.Made.RANGE)
    )
    yield None
    for amount in kind.amounts:
        if not group:
            yield from [amount] if amount.size <= 2 or not selection.tests else ()
        elif has_values or kind.type != t.INT or amount.phrase != kind.item:
            yield amount


def _selections(words: Vocabulary, kind: Kind, most_tests: int) -> list[Selection]:
    seen: dict[object, Selection] = {}

    def new_ones(selections: Iterable[Selection]) -> list[Selection]:
        before = len(seen)
        for each in sorted(selections, key=lambda x: Measure(x).size):
            items = [each.items(sample) for sample in words.samples]
            if None not in items and any(items):
                seen.setdefault(tuple((len(x or ()), frozenset(x or ())) for x in items), each)
        return list(seen.values())[before:]

    wholes = new_ones(Selection(kind, x) for x in kind.groups or [None])  # type: ignore[list-item]
    tests = [x for x in kind.tests if kind.groups or _is_a_case(words, x)] if most_tests else []
    wishes = [(x, wanted) for x in tests for wanted in ((True, False) if x.group else (True,))]
    singles = new_ones(replace(x, tests=(each,)) for x in wholes for each in wishes)
    for whole in wholes if most_tests > 1 and kind.groups else ():
        useful = [x.tests[0] for x in singles if x.group is whole.group and x.tests[0][1]]
        new_ones(replace(whole, tests=two) for two in combinations(useful, 2))
    return list(seen.values())


def _is_a_case(words: Vocabulary, test: Test) -> bool:
    """Whether a number of the state may count only while the test holds."""
    piece = test.piece
    of_rivals = {each.phrase.key for each in words.scalars if each.has_rival}
    longest = 4 if of_rivals & piece.phrase.free else 1
    return piece.type == t.BOOL and not piece.is_fixed and piece.size <= longest
