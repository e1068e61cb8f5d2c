"""The pieces from which a loop's invariants are built. They come from the types of its variables
and from the claim's own expressions, and never from a list of known proofs.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations, product
from typing import NamedTuple

from approxcheck.core import types as t
from approxcheck.core.nodes import POSITION
from approxcheck.core.rewriting import stem
from approxcheck.core.types import Made, Type
from approxcheck.core.walk import free_names, is_op
from approxcheck.discover.guesses.snapshots import UNDEFINED, Snapshot
from approxcheck.discover.wording.phrases import Phrase, form, joined, name, unused
from approxcheck.discover.wording.places import Piece, Place

_LONGEST = 22  # Of the claim's expressions that are taken as they stand.
_INDEX = f"{POSITION}position"  # A loop over a list has it. Invariants say `len(visited())`.


class Test(NamedTuple):
    piece: Piece
    group: Piece | None = None  # If it only asks whether the item is in this.


@dataclass(eq=False)
class Kind:
    """What can be said of an item of one type. The kind without a type is for the state itself."""

    type: Type | None
    variables: dict[str, Type]  # One for the item, or one for each part of a tuple.
    groups: list[Piece] = field(default_factory=list)  # The containers of such items.
    tests: list[Test] = field(default_factory=list)
    amounts: list[Piece] = field(default_factory=list)

    @property
    def item(self) -> Phrase:
        names = list(map(name, self.variables))
        return joined(",", names) if names[1:] else names[0]

    def part(self, position: int) -> Phrase:
        record = getattr(self.type, "record", None)
        return form(f"_0.{record.fields[position]}" if record else f"_0[{position}]", self.item)


class Vocabulary:
    def __init__(self, place: Place, samples: Sequence[Snapshot], rivals: Sequence[str] = ()):
        self.place, self.samples, self.rivals = place, samples, rivals
        names = [*place.spellings.values(), *(place.rivals[each] for each in rivals)]
        every = self._defined(map(name, sorted(set(names) - {"visited"})))
        self.variables = [x for x in every if not isinstance(x.type, t.StreamType)]
        self.variables = [x for x in self.variables if not t.function_in(x.type)]
        self.own = list(dict.fromkeys(self._own_phrases()))
        self.closed = self._defined(place.spelled(x) for x in self.own if not self.unknown(x))
        self.scalars = [each for each in self.variables if not _item_type(each.type)]
        is_spelled = any(x.startswith(f"{POSITION}next") for x in place.state & {*place.spellings})
        has_visited = place.readable.visited and not (
            is_spelled and place.state & free_names(place.readable.visited)
        )
        self.visited = self._defined([form("visited()")] if has_visited else [])
        self.counters = self._counters()
        self.groups, self.same_groups = self._distinct(self._defined(self._groups()))
        self.sets = [each for each in self.groups if isinstance(each.type, t.SetType)]
        self.kinds = self._kinds()
        self.state = Kind(None, {})
        for kind in self.kinds:
            self._describe(kind)
        self._describe_state()

    def _defined(self, phrases: Iterable[Phrase]) -> list[Piece]:
        """Those that have a value in every sample."""
        pieces = filter(None, map(self.place.read, dict.fromkeys(phrases)))
        return [x for x in pieces if all(each.value(x) is not UNDEFINED for each in self.samples)]

    def unknown(self, phrase: Phrase) -> list[str]:
        return self.place.unknown_in(phrase, self.rivals)

    def _own_phrases(self) -> Iterator[Phrase]:
        for phrase in self.place.wording.phrases:
            both = (phrase, self.place.expanded(phrase))
            yield from (x for x in both if x.size <= _LONGEST and _INDEX not in x.free)

    def _counters(self) -> list[Piece]:
        """The integers that may count the rounds, or say where in a list the loop is."""
        lists = (x.phrase for x in self.visited if isinstance(x.type, t.ListType))
        own = [x for x in self.scalars if x.type == t.INT and not x.is_fixed and not x.has_rival]
        is_hidden = [x for x in own if x.phrase.key == "position"]
        found = [x for x in own if x not in is_hidden]
        # In an inner loop, the outer one has begun an item that it has not yet visited.
        counts = ["len(_0)", "len(_0) + 1"][: sum(1 if x.changes else 2 for x in is_hidden)]
        found += self._defined(form(count, each) for each in lists for count in counts)
        self.scalars = [each for each in self.scalars if each not in is_hidden]
        return list(filter(self._only_rises, found))

    def _only_rises(self, number: Piece) -> bool:
        pairs = ((each.plain.last_round or each, each) for each in self.samples)
        return all(0 <= old.value(number) <= new.value(number) <= 50 for old, new in pairs)

    def stays_within(self, counter: Piece, limit: Phrase) -> bool:
        within = self.place.read(form("_0 <= _1", counter.phrase, limit))
        return bool(within) and all(each.value(within) is True for each in self.samples)  # type: ignore[arg-type]

    def _groups(self) -> Iterator[Phrase]:
        containers = [x for x in self.variables + self.visited if _is_container(x.type)]
        yield from map(name, self.place.wording.claim.sorts)
        yield from (each.phrase for each in containers)
        for each in (x for x in containers if not t.may_be(x.type, Made.RANGE)):
            if isinstance(t.item_of(each.type), t.SetType) and not each.is_fixed:
                yield form("union(_0)", each.phrase)
            if not isinstance(each.type, t.ListType) or each in self.visited:
                continue
            yield form("range(len(_0))", each.phrase)
            for counter in self.counters:
                if self.stays_within(counter, form("len(_0)", each.phrase)):
                    yield form("range(_0)", counter.phrase)
                    yield form("_0[:_1]", each.phrase, counter.phrase)
        for each in (x for x in self.closed if _is_container(x.type) and x.size <= 8):
            if not each.is_fixed or t.may_be(each.type, Made.RANGE):
                yield each.phrase
            for counter in self.counters if t.may_be(each.type, Made.RANGE) else ():
                if self.stays_within(counter, form("len(_0)", each.phrase)):
                    yield form("range(_0)", counter.phrase)

    def _distinct(self, groups: list[Piece]) -> tuple[list[Piece], list[tuple[Piece, Piece]]]:
        """One of those that have the same items in every sample, and the pairs that do."""
        firsts, same = dict[object, Piece](), []
        for group in sorted(groups, key=lambda each: each.size):
            as_value = tuple if isinstance(group.type, t.ListType) else frozenset
            values = [as_value(each.value(group)) for each in self.samples]
            first = firsts.setdefault((t.item_of(group.type), *values), group)
            same += [(first, group)] if first is not group else []
        return [x for x in firsts.values() if _item_type(x.type)], same

    def _kinds(self) -> list[Kind]:
        by_type: dict[Type, list[Piece]] = {}
        for group in self.groups:
            by_type.setdefault(t.plain(t.item_of(group.type)), []).append(group)
        return [Kind(type_, self._names_for(type_), own) for type_, own in by_type.items()]

    def _names_for(self, type_: Type) -> dict[str, Type]:
        """Those that the claim itself uses for such items, if they are free."""
        is_split = isinstance(type_, t.TupleType) and not type_.record and len(type_.items) > 1
        names: dict[str, Type] = {}
        for part in type_.items if isinstance(type_, t.TupleType) and is_split else [type_]:
            alike = (stem(x) for x, own in self.place.wording.types.items() if own == part)
            wishes = [x for x in alike if len(x) == 1 and x.islower()]
            wishes.sort(key=lambda x: is_split or x != str(part)[0].lower())
            names[unused([*wishes, *"xyz"], {*self.place.taken, *names})] = part
        return names

    def _views(self, item: Piece, variables: dict[str, Type], depth: int = 2) -> Iterator[Piece]:
        """The item, its parts, and what the lists and dicts have for those."""
        yield item
        further = []
        if isinstance(whole := item.type, t.TupleType):
            fields = whole.record.fields if whole.record else ()
            parts = [f"_0.{x}" for x in fields] or [f"_0[{i}]" for i in range(len(whole.items))]
            further += [(form(each, item.phrase), depth) for each in parts]
        for table in self.variables if depth else ():
            if _key_type(table.type) == item.type and not free_names(table.node) & free_names(
                item.node
            ):
                lookup = "_0(_1)" if t.may_be(table.type, Made.FUNCTION) else "_0[_1]"
                further.append((form(lookup, table.phrase, item.phrase), depth - 1))
        for phrase, left in further:
            if view := self.place.read(phrase, variables):
                is_index = view.type != t.INT or not view.is_fixed or left == depth
                yield from self._views(view, variables, left if is_index else 0)

    def _may_be_in(self, view: Piece, group: Piece) -> bool:
        """It would be mere chance if a weight or a count were among some other numbers."""
        if t.item_of(group.type) != view.type or view.type == t.REAL:
            return False
        if view.type != t.INT:
            return True
        is_count = view in self.counters or (view in self.scalars and view.is_fixed)
        has_values = isinstance(group.type, t.ListType) and not t.may_be(group.type, Made.RANGE)
        return not is_count and not (has_values and (group.is_fixed or group.size > 1))

    def _about(self, view: Piece) -> Iterator[Phrase]:
        """The numbers and truths that its type allows."""
        x, type_ = view.phrase, view.type
        yield x
        if isinstance(type_, t.OptionalType):
            yield form("_0 is None", x)
        for group in (each for each in self.groups if self._may_be_in(view, each)):
            yield form("_0 in _1", x, group.phrase)
        for other in self.scalars if not t.is_number(type_) else ():
            if other.type == type_ and other.phrase != x:
                yield form("_0 == _1", x, other.phrase)
        if isinstance(type_, t.SetType | t.ListType):
            yield form("len(_0)", x)
            inside = (each for each in self.scalars if self._may_be_in(each, view))
            yield from (form("_0 in _1", each.phrase, x) for each in inside)
        for members in (each for each in self.sets if not each.is_fixed or not view.is_fixed):
            if members.type == type_:
                yield from (form(y, x, members.phrase) for y in ("_0 & _1", "_0 <= _1"))
            if type_ == t.TupleType((t.item_of(members.type),) * 2):
                yield form("_0[0] in _1 or _0[1] in _1", x, members.phrase)

    def _own_about(self, kind: Kind) -> Iterator[Phrase]:
        """The claim's expressions that read one item, or the parts of one, of this kind."""
        wording = self.place.wording
        for phrase in self.own:
            unknown = self.unknown(phrase)
            patterns = {x in wording.parts and wording.parts[x].pattern for x in unknown}
            if len(unknown) == 1 and t.plain(wording.types[unknown[0]]) == kind.type:
                yield self.place.spelled(phrase, {unknown[0]: kind.item})
            elif len(patterns) == 1 and getattr(patterns.pop(), "type", None) == kind.type:
                parts = {x: kind.part(wording.parts[x].position) for x in unknown}
                yield self.place.spelled(phrase, parts)

    def _sort_into(self, kind: Kind, phrases: Iterable[Phrase]) -> None:
        asking = {form("_0 in _1", kind.item, x.phrase): x for x in kind.groups}
        for phrase in dict.fromkeys(phrases):
            if not (piece := self.place.read(phrase, kind.variables)):
                continue
            if piece.type in (t.INT, t.REAL):
                kind.amounts.append(piece)
            elif piece.type == t.BOOL or _asks_for_a_member(piece):
                kind.tests.append(Test(piece, asking.get(phrase)))

    def _describe(self, kind: Kind) -> None:
        item = self.place.read(kind.item, kind.variables)
        views = self._views(item, kind.variables) if item else ()
        typed = [phrase for view in views for phrase in self._about(view)]
        self._sort_into(kind, [*typed, *self._own_about(kind)])

    def _describe_state(self) -> None:
        views = [view for each in self.scalars for view in self._views(each, {}, depth=1)]
        phrases = [form("0"), form("1"), *(x.phrase for x in self.counters)]
        phrases += [phrase for view in views for phrase in self._about(view)]
        phrases += [each.phrase for each in self.closed if not _is_container(each.type)]
        for group in (each for each in self.groups if not t.may_be(each.type, Made.RANGE)):
            phrases += [form("len(_0)", group.phrase)]
            phrases += [group.phrase] if group.changes and group in self.sets else []
        for kind, scalar in product(self.kinds, self.scalars):
            if scalar.type == kind.type and not scalar.is_fixed and len(kind.variables) == 1:
                at_it = dict.fromkeys(kind.variables, scalar.phrase)
                phrases += [each.put(at_it) for each in self._own_about(kind)]
        self._sort_into(self.state, phrases)

    def set_expressions(self, type_: Type, is_deep: bool) -> list[Phrase]:
        """Of two sets that are not the inputs' own, or of three."""
        own = [x.phrase for x in self.sets if x.type == type_ and not x.is_fixed and x.size == 1]
        found = [form(f"_0 {op} _1", *two) for two in combinations(own, 2) for op in "|&"]
        for (a, b), c in product(combinations(own, 2), own) if is_deep else ():
            forms = ("(_0 | _1) & _2", "(_0 & _1) | _2") if c not in (a, b) else ()
            found += [form(each, a, b, c) for each in forms]
        return [*own, *found]


def _asks_for_a_member(piece: Piece) -> bool:
    """Whether it is a set of which one may want to know if it is empty."""
    is_short = piece.size <= 2 and not is_op(piece.node, "set_union", "difference")
    return isinstance(piece.type, t.SetType) and (is_short or is_op(piece.node, "intersection"))


def _is_container(type_: Type) -> bool:
    is_listed = not t.may_be(type_, Made.FUNCTION | Made.HEAP)
    return isinstance(type_, t.SetType | t.ListType | t.DictType) and is_listed


def _item_type(type_: Type) -> Type | None:
    """That of a container, unless it never has an item."""
    is_container = isinstance(type_, t.SetType | t.ListType | t.DictType)
    return t.item_of(type_) if is_container and t.item_of(type_) != t.NEVER else None


def _key_type(type_: Type) -> Type | None:
    if isinstance(type_, t.ListType) and not t.may_be(type_, Made.RANGE | Made.HEAP):
        return t.INT
    return t.plain(type_.key) if isinstance(type_, t.DictType) else None
