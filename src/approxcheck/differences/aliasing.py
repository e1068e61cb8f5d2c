"""Finds where CPython would show a change through a second name, which a spec's values never do.

It follows which objects the variables may share. A change in place makes their other names stale,
and reading a stale name is a difference. It may report one that no run shows, but misses none.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

from approxcheck.core import nodes as n
from approxcheck.core.claims import Definition
from approxcheck.core.dataflow import Dataflow
from approxcheck.core.nodes import HIDDEN
from approxcheck.core.printer import printed
from approxcheck.core.source import Span
from approxcheck.core.types import DictType, TupleType, Type, is_object
from approxcheck.core.walk import Piece, names_bound, reachable, within
from approxcheck.differences.objects import LASTING, ObjectFollower, has_objects, items_in, slots_in
from approxcheck.differences.sharing import ITEM, KEYS, Part, Sharing

_GIVEN = HIDDEN + "given "  # Starts the name of the caller's object.
_RESULT = Part(HIDDEN + "result")


@dataclass(frozen=True)
class Difference:
    change: Span
    reader: Span | None  # None if the object outlives the call.
    name: str | None  # What the reader calls it, if it has a name.
    is_refused: bool = False  # The change is a method whose only meaning is Python's.

    def __str__(self) -> str:
        if self.reader and self.change.text == self.name:
            return (
                f"{self.change}: Python uses up the generator `{self.name}` here, but line "
                f"{self.reader.line} gets its items again. Make it a list, and both agree"
            )
        return (
            f"{self.change}: {self.problem}; in a spec it does not. Change a copy, and both agree"
        )

    @property
    def problem(self) -> str:
        seen = "a constant or a default"
        if self.reader:
            what = f"`{self.name}`, which" if self.name else "what"
            seen = f"{what} line {self.reader.line} reads"
        return f"in Python `{self.change.text}` may also change {seen}"


@dataclass(frozen=True)
class _Summary:
    """What a helper does with the objects that it is given."""

    changes: frozenset[tuple[Part, Span]]
    result: frozenset[tuple[Part, Part]]

    def implies(self, a: Part, b: Part) -> bool:
        """Whether the two are the same parts of what is one object already."""
        return any(
            a.path[-i:] == b.path[-i:]
            and (Part(a.name, a.path[:-i]), Part(b.name, b.path[:-i])) in self.result
            for i in range(1, len(b.path) + 1)
        )


def differences(claim: Definition) -> list[Difference]:
    """One for each place that makes a change."""
    found: dict[Span, Difference] = {}
    (follower := _Follower(found, {})).block(body := claim.with_calls or claim.body)
    for constant in dict.fromkeys(x.constant for x in reachable(*body) if type(x) is n.Global):
        follower.read(constant.value)
    strict = {x.span for x in reachable(*body) if has_one_meaning(x)}
    found |= {x: replace(found[x], is_refused=True) for x in strict & found.keys()}
    return sorted(found.values(), key=lambda each: (each.change.line, each.change.column))


def has_one_meaning(change: n.Statement | Piece) -> bool:
    """Whether only Python's is allowed. In release 0.1.0 the other changes were to a copy."""
    match change:
        case n.Update(kind="mutates"):
            return True
        case n.Update(place):
            places: Sequence[Piece] = [place]
        case n.Assign(targets):
            places = targets
        case _:
            return False
    parts = (x for each in places for x in within(each) if isinstance(x, n.Index | n.Store))
    return any(is_object(each.container.type) for each in parts)


def names_out_of_date(body: n.Block, parameters: Mapping[str, Type]) -> set[str] | None:
    """The variables that a function reads after Python has changed them through another name.
    None if there is no difference, and nothing that the function was given changes.
    """
    follower = _Follower({}, {})
    follower.function(body, parameters)
    return follower.read_stale if follower.found or follower.changes else None


def stale_at_the_end(claim: Definition) -> set[str]:
    """The variables that Python may have changed through another name, with nothing to show it."""
    follower = _Follower({}, {})
    follower.block(claim.with_calls or claim.body)
    return {name for name, _ in (follower.now | follower.returned).stale}


class _Follower(ObjectFollower, Dataflow[Sharing]):
    """Goes through one function's statements."""

    def __init__(self, found: dict[Span, Difference], summaries: dict[n.Helper, _Summary]) -> None:
        super().__init__()
        self.found, self.summaries = found, summaries
        self.changes: set[tuple[Part, Span]] = set()
        self.read_stale: set[str] = set()
        self.returned = Sharing()
        self._current: dict[str, str] = {}  # For a loop's walker, the place of its item.
        self._at: Any = None  # The span of the statement in progress.

    def function(self, body: n.Block, parameters: Mapping[str, Type]) -> None:
        for name, type_ in parameters.items():
            self.link([Part(name)], ([Part(_GIVEN + name)] if has_objects(type_) else []))
        self.block(body)

    def block(self, block: n.Block) -> None:
        self.now = self.after(block, self.now) or Sharing()

    @contextmanager
    def _in(self, state: Sharing, at: Span) -> Iterator[None]:
        self.now, outer, self._at = state, self._at, at
        yield
        self._at = outer

    def joined(self, states: list[Sharing], names: Collection[str] | None) -> Sharing:
        return reduce(Sharing.__or__, states, Sharing())

    def after_change(self, statement: n.Assign | n.Update, state: Sharing) -> Sharing:
        with self._in(state, statement.span):
            if isinstance(statement, n.Update):
                self._update(statement)
            else:
                with self.value(statement.value, is_read_last=False) as result:
                    for target in statement.targets:
                        self.bind(target, [result])
        return self.now

    def after_test(self, test: n.Expr, state: Sharing) -> Sharing:
        with self._in(state, test.span):
            self.read(test)
        return self.now

    def at_return(self, statement: n.Return, state: Sharing) -> None:
        with self._in(state, statement.span), self.value(statement.value) as result:
            self.now.link(_RESULT, result)
        self.returned |= self.now

    def after_loop(self, loop: n.While | n.For, state: Sharing) -> Sharing | None:
        """The walker is the iterator that Python keeps on what the loop goes through."""
        walker, self.now = self.temporary(), state
        if walk := loop.walk:
            self._current |= {walker.name: printed(walk.current)} if walk.current else {}
            with self._in(state, loop.span), self.value(walk.source) as source:
                self.goes_through(walker, source, walk.source.type)
                self.link([walker.into(ITEM)], items_in(source, walk.source.type))

        def with_item(inside: Sharing) -> Sharing:
            with self._in(inside, loop.span):
                self.check(walker.name, loop.span)
                if isinstance(loop, n.For):
                    self.bind(loop.target, [walker.into(ITEM)])
            return self.now

        def on_exit(outside: Sharing) -> None:
            self._current.pop(walker.name, None)
            outside.forget(walker.name)

        return self.after_rounds(loop, self.now, with_item, on_exit)

    def _update(self, update: n.Update) -> None:
        place, places = update.place, self._places(update.place)
        self.link([Part(n.OLD)], places if has_objects(place.type) else [])
        with self.value(update.value, is_read_last=False) as result:
            self.now.forget(n.OLD)
            if update.kind != "rebinds":
                for each in places:
                    if update.kind != "copies back":
                        self._change(each.into(KEYS), self._at, printed(place))
                    self.now.refill(each, result)
                for read in update.lazy:
                    self.check(read.name, read.span, read.name)
                    if read.name in names_bound(place):
                        self.found.setdefault(self._at, Difference(self._at, read.span, read.name))
            elif isinstance(place, n.Index):
                self._store(place, [result], may_add=False)
            else:
                self.bind(n.Bind(place.name, type=update.value.type, span=place.span), [result])

    def _places(self, place: n.Expr) -> list[Part]:
        if isinstance(place, n.Variable):
            self.check(place.name, place.span, place.name)
            return [Part(place.name)]
        assert isinstance(place, n.Index)
        containers = self._places(place.container)
        self.read(place.index)
        return [slot for container in containers for slot in slots_in(container, place)]

    def bind(self, target: n.Target, values: list[Part]) -> None:
        match target:
            case n.Bind(name):
                self.now.forget(name := self.bound.get(name, name))
                self.link([Part(name)], values if has_objects(target.type) else [])
            case n.Unpack(parts):
                for i, part in enumerate(parts):
                    step = i if isinstance(target.type, TupleType) else ITEM
                    self.bind(part, [value.into(step) for value in values])
            case n.Store():
                is_current = printed(target) in self._current.values()
                self._store(target, values, may_add=not is_current)

    def _store(self, place: n.Index | n.Store, values: list[Part], may_add: bool) -> None:
        containers = self._places(place.container)
        self.read(place.index)
        for each in containers:
            adds = may_add and isinstance(place.container.type, DictType)
            self._change(each.into(KEYS) if adds else each, self._at, printed(place))
            self.link(slots_in(each, place), values)

    def _change(self, part: Part, at: Span, written: str = "", told: Collection[str] = ()) -> None:
        """`told` are the variables that get the change in a spec too."""
        holders = set(self.now.holders(part))
        own = [part, *(each for each in holders if each.name in told)]
        is_repeated = any(x.name == each.name for each in own for x in self.now.holders(each))
        for other in holders:
            current = self._current.get(other.name)
            if other.name.startswith(LASTING):
                self.found.setdefault(at, Difference(at, None, None))
            elif other.name.startswith(_GIVEN):
                self.changes.add((other, at))
            elif is_repeated or not (
                other.name in told or (current and written.startswith(current))
            ):
                self.now.stale.add((other.name, at))

    def check(self, name: str, reader: Span, shown: str | None = None) -> None:
        shown = None if shown is None or shown.startswith(HIDDEN) else shown
        for stale, change in self.now.stale:
            if stale == name:
                self.read_stale.add(name)
                self.found.setdefault(change, Difference(change, reader, shown))

    def _summary(self, helper: n.Helper) -> _Summary:
        if helper in self.summaries:
            return self.summaries[helper]
        earlier, assumed, summary = list(self.summaries), None, _Summary(frozenset(), frozenset())
        while summary != assumed:  # What a recursive call does is known one round later.
            for provisional in self.summaries.keys() - set(earlier):
                del self.summaries[provisional]
            assumed = self.summaries[helper] = summary
            inner = _Follower(self.found, self.summaries)
            inner.function(helper.body, helper.parameters)
            outer = (_GIVEN, LASTING, _RESULT.name)
            pairs = ((a, b) for a, b in inner.returned.pairs if a.name == _RESULT.name)
            result = frozenset(pair for pair in pairs if pair[1].name.startswith(outer))
            summary = self.summaries[helper] = _Summary(frozenset(inner.changes), result)
            assumed = assumed if helper.is_recursive else summary
        return summary

    def changes_objects(self, helper: n.Helper) -> bool:
        return bool(self._summary(helper).changes)

    def call(self, node: n.Call, given: dict[str, Part], result: Part) -> None:
        def here(part: Part) -> Part:
            whole = result if part.name == _RESULT.name else Part(part.name)
            return given.get(part.name.removeprefix(_GIVEN), whole).into(*part.path)

        helper, summary = node.helper, self._summary(node.helper)
        for part, at in summary.changes:
            argument = node.arguments[name := part.name.removeprefix(_GIVEN)]
            told = names_bound(argument) if name in helper.changes else ()
            self._change(here(part), at, printed(argument), told)
        # What the prelude changes, it moves items about in, but repeats none. If it also returns
        # one, it has taken that one out.
        is_method = helper.in_prelude and helper.changes
        is_gone = is_method and not self.now.repeats_inside(given[helper.changes[0]])
        for own, other in sorted(summary.result, key=repr):
            if other.name != _RESULT.name and summary.implies(own, other):
                continue  # Linking it again would look like a repeat.
            if other.name == _RESULT.name:
                is_kept = not is_method or (own.path[:1] != other.path[:1] and not is_gone)
                self.now.pairs |= {(here(own), here(other))} if is_kept else set()
            elif is_gone and own.path[:1] == (0,) and other.name == _GIVEN + helper.changes[0]:
                emptied = {result.name, *names_bound(node.arguments[helper.changes[0]])}
                self.now.link(here(own), here(other), emptied | {given[helper.changes[0]].name})
            else:
                self.now.link(here(own), here(other))
