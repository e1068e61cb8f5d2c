"""Follows CPython's objects through an expression: which of them its value is made of."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache
from itertools import count
from typing import assert_never

from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.nodes import HIDDEN, Expr
from approxcheck.core.source import Span
from approxcheck.core.types import Made, may_be
from approxcheck.core.walk import (
    Piece,
    children,
    done_in,
    free_names,
    names_bound,
    number_of,
    step_of,
    within,
)
from approxcheck.differences.sharing import ITEM, KEYS, SOURCE, Part, Sharing

LASTING = HIDDEN + "lasting "  # Starts the name of a constant or a default, made only once.


def has_objects(type_: t.Type) -> bool:
    return any(
        t.is_mutable(part) or isinstance(part, t.StreamType) or may_be(part, Made.VIEW)
        for part in t.parts(type_)
    )


def items_in(part: Part, type_: t.Type) -> list[Part]:
    """What iterating gives. Members and keys are frozen, so they are left out."""
    if isinstance(type_, t.TupleType):
        return [part.into(i) for i in range(len(type_.items))]
    holds = isinstance(type_, t.ListType | t.StreamType) or may_be(type_, Made.VIEW)
    return [part.into(ITEM)] if holds else []


def slots_in(part: Part, node: n.Index | n.Store) -> list[Part]:
    type_, position = node.container.type, number_of(node.index)
    if not isinstance(type_, t.TupleType):
        return [part.into(ITEM)]
    return (
        items_in(part, type_) if position is None else [part.into(int(position) % len(type_.items))]
    )


class ObjectFollower(ABC):
    """Each expression's value is a variable of its own while it is in use."""

    def __init__(self) -> None:
        self.now = Sharing()
        self.bound: dict[str, str] = {}  # The variables of generators, renamed apart.
        self._fresh: n.Clause | None = None  # Its target has a value that it has not had before.
        self._numbers = count()
        self._acts = cache(self._can_act)

    @abstractmethod
    def check(self, name: str, reader: Span, shown: str | None = None) -> None:
        """The variable is read."""

    @abstractmethod
    def bind(self, target: n.Target, values: list[Part]) -> None: ...

    @abstractmethod
    def call(self, node: n.Call, given: dict[str, Part], result: Part) -> None: ...

    @abstractmethod
    def block(self, block: n.Block) -> None: ...

    @abstractmethod
    def changes_objects(self, helper: n.Helper) -> bool: ...

    def link(self, new: Iterable[Part], old: Sequence[Part]) -> None:
        for each in new:
            for other in old:
                self.now.link(each, other)

    def temporary(self) -> Part:
        return Part(f"{HIDDEN}{next(self._numbers)}")

    def either(self, *branches: Callable[[], object]) -> None:
        before, after = self.now, Sharing()
        for branch in branches:
            self.now = before.copy()
            branch()
            after |= self.now
        self.now = after

    def read(self, node: Expr) -> None:
        with self.value(node, is_kept=False):
            pass

    def _can_act(self, node: Piece) -> bool:
        """Whether evaluating the node can make something stale."""
        if isinstance(node, n.Do) or (
            isinstance(node, n.Call) and self.changes_objects(node.helper)
        ):
            return True
        is_used_up = isinstance(node, n.Variable) and may_be(node.type, Made.ITERATOR)
        return is_used_up or any(map(self._acts, children(node)))

    @contextmanager
    def value(self, node: Expr, is_kept: bool = True, is_read_last: bool = True) -> Iterator[Part]:
        result, is_kept = self.temporary(), is_kept and has_objects(node.type)
        if is_kept or self._acts(node):
            self._evaluate(node, result)
        elif self.now.stale:
            for use in (x for x in within(node) if isinstance(x, n.Variable)):
                if use.name in free_names(node):
                    self.check(self.bound.get(use.name, use.name), use.span, use.name)
        if not has_objects(node.type):
            self.now.forget(result.name)
        yield result
        if is_read_last:
            self.check(result.name, node.span)
        self.now.forget(result.name)

    @contextmanager
    def _values(self, nodes: Sequence[Expr]) -> Iterator[list[Part]]:
        if not nodes:
            yield []
            return
        with self.value(nodes[0]) as first, self._values(nodes[1:]) as rest:
            yield [first, *rest]

    def _into(self, node: Expr, result: Part) -> None:
        with self.value(node) as value:
            self.link([result], ([value] if has_objects(node.type) else []))

    def _evaluate(self, node: Expr, result: Part) -> None:
        match node:
            case n.Value() | n.Elements():
                pass
            case n.Global(_, constant):
                self.now.link(result, Part(LASTING + constant.name))
            case n.Variable(name):
                self.check(own := self.bound.get(name, name), node.span, name)
                self.now.link(result, Part(own))
                self.now.stale |= {(own, node.span)} if may_be(node.type, Made.ITERATOR) else set()
            case n.Conditional(test, then, otherwise):
                self.read(test)
                self.either(lambda: self._into(then, result), lambda: self._into(otherwise, result))
            case n.Junction(_, operands):
                stops = Sharing()
                for operand in operands:
                    self._into(operand, result)
                    stops |= self.now
                self.now = stops
            case n.Compare(_, (_, _, _, *_) as sides) if done_in(node):
                with self._values(sides[:2]), ExitStack() as rest:  # A chain may stop early too.
                    for side in sides[2:]:
                        stopped = self.now.copy()
                        rest.enter_context(self.value(side))
                        self.now |= stopped
            case n.Do(block, inner):
                self.block(block)
                self._into(inner, result)
            case n.Generator():
                self._generator(node, result)
            case n.Call(helper, arguments):
                with self._values(list(arguments.values())) as values:
                    given = dict(zip(arguments, values, strict=True))
                    for name, default in helper.defaults.items():
                        if arguments[name] is default:
                            self.now.link(given[name], Part(f"{LASTING}{default.span}"))
                    self.call(node, given, result)
                if (helper.in_prelude or helper.yields) and may_be(node.type, Made.ITERATOR):
                    self._reads_later(result, arguments.values())  # It lists them early.
            case n.Slice(container, start, stop):
                with self._values([container, *filter(None, (start, stop))]) as (xs, *_):
                    self.now.link(result.into(ITEM), xs.into(ITEM))
            case n.Index(container, index):
                with self._values([container, index]) as (xs, _):
                    is_fresh = self._fresh and _picks_apart(self._fresh, node)
                    self.link(
                        [result],
                        [] if is_fresh and not self.now.repeats_inside(xs) else slots_in(xs, node),
                    )
            case n.Compare(_, operands) | n.Display(operands) | n.Apply(_, operands):
                with self._values(operands) as values:
                    if isinstance(node, n.Apply) and values:
                        self._primitive(node, values, result)
                    elif isinstance(node.type, t.TupleType | t.ListType):
                        for i, value in enumerate(values):
                            self.now.link(
                                result.into(i if type(node.type) is t.TupleType else ITEM), value
                            )
            case _:
                assert_never(node)

    def goes_through(self, walker: Part, source: Part, type_: t.Type) -> None:
        """The walker will see what happens to the source from now on."""
        if isinstance(type_, t.StreamType) or may_be(type_, Made.VIEW):
            self.now.link(walker.into(SOURCE), source.into(SOURCE))
        elif t.is_mutable(type_):
            watched = source.into(KEYS) if isinstance(type_, t.DictType) else source
            self.now.link(walker.into(SOURCE), watched)

    def _generator(self, node: n.Generator, result: Part) -> None:
        """Two passes show an object that gets in twice, and a change that the next item sees."""
        outer, (first, *rest) = (self.bound, self._fresh), node.clauses
        names = [name for clause in node.clauses for name in names_bound(clause.target)]
        with self.value(first.source) as source:
            self.bound = self.bound | {name: self.temporary().name for name in names}
            for is_new in (False, not rest and not self.now.repeats_inside(source)):
                self.bind(first.target, [] if is_new else items_in(source, first.source.type))
                is_distinct = (
                    is_new and isinstance(first.target, n.Bind) and _is_distinct(first.source.type)
                )
                self._fresh = first if is_distinct else None
                self._clauses(node, result)
            self.goes_through(result, source, first.source.type)
            for name in names:
                self.now.forget(self.bound[name])
            later = (x for clause in rest for x in (clause.source, *clause.tests))
            self._reads_later(result, (node.item, *first.tests, *later), names)
            self.bound, self._fresh = outer

    def _reads_later(self, result: Part, parts: Iterable[Expr], own: Sequence[str] = ()) -> None:
        for part in parts:
            uses = (x for x in within(part) if isinstance(x, n.Variable) and has_objects(x.type))
            read = {self.bound.get(x.name, x.name) for x in uses if x.name not in own}
            self.link([result.into(SOURCE)], list(map(Part, read)))

    def _clauses(self, node: n.Generator, result: Part) -> None:
        for clause in node.clauses:
            if clause is not node.clauses[0]:
                with self.value(clause.source) as source:
                    self.bind(clause.target, items_in(source, clause.source.type))
            for test in clause.tests:
                self.read(test)
        self._into(node.item, result.into(ITEM))

    def _primitive(self, node: n.Apply, given: list[Part], result: Part) -> None:
        """Links the result to the objects of the arguments that it may hold."""
        types = [each.type for each in node.arguments]
        columns = list(map(items_in, given, types))
        first, items, item = given[0], columns[0], result.into(ITEM)
        match node.op:
            case "concatenate" if isinstance(node.type, t.TupleType):
                for i, slot in enumerate(columns[0] + columns[1]):
                    self.now.link(result.into(i), slot)
            case "present":
                self.now.link(result, first)
            case "merge" | "copy" | "without" if isinstance(node.type, t.DictType):
                self.link([item], [each.into(ITEM) for each in given[: 1 + (node.op == "merge")]])
            case "permutations":
                self.link([item.into(ITEM)], items)
            case "without" | "without_least":
                self.link([item], items)
            case "list" | "arrange" | "bag" | "copy" | "sorted" | "reversed" | "concatenate":
                self.link([item], [each for column in columns for each in column])
            case "repeat":
                self.link([item, item], columns[0] + columns[1])
            case "dict" | "any_dict" | "sorted_by":
                self.link([item], [pair.into(int(node.op != "sorted_by")) for pair in items])
            case "min" | "max" | "choose" | "draw" | "next":
                self.link([result], items + given[1:])
            case "min_by" | "max_by":
                self.link([result], [pair.into(0) for pair in items] + given[1:])
            case "get":
                self.link([result], [first.into(ITEM), given[2]])
            case "values" | "items":
                self.now.link(item if node.op == "values" else item.into(1), first.into(ITEM))
                self.now.link(result.into(SOURCE), first)
            case "keys" | "positions" | "keys_in_order":
                self.now.link(result.into(SOURCE), first.into(KEYS))
            case "enumerate":
                self.link([item.into(1)], items)
            case "zip" | "zip_strictly":
                for i, column in enumerate(columns):
                    self.link([item.into(i)], column)
            case (
                # These give a number, or a new object with no old one inside that can change.
                "truth" | "not" | "finite" | "log" | "sqrt" | "exp" | "len" | "sum" | "all" | "any"
                | "add" | "subtract" | "multiply" | "divide" | "floor_divide" | "modulo" | "power"
                | "set_union" | "intersection" | "difference" | "symmetric_difference" | "merge"
                | "union" | "disjoint" | "range" | "set" | "subsets" | "partitions" | "coin"
                | "whole_power" | "bit_and" | "bit_or" | "bit_xor" | "bit_count" | "bit_length"
                | "ranks" | "priority" | "expected" | "real_functions" | "optimum" | "conclusion"
                | "minimizes" | "maximizes" | "functions" | "external"
            ):  # fmt: skip
                pass
            case _:
                assert_never(node.op)
        if node.op in ("enumerate", "reversed", "zip", "zip_strictly"):
            for argument, source in zip(node.arguments, given, strict=True):
                self.goes_through(result, source, argument.type)
                if (
                    isinstance(argument, n.Apply) and argument.op == "arrange"
                ):  # Python lists nothing.
                    with self.value(inner := argument.arguments[0]) as unordered:
                        self.goes_through(result, unordered, inner.type)


def _picks_apart(clause: n.Clause, item: n.Index) -> bool:
    """Whether the clause's values give different items. In a list, -1 and 0 may be one."""
    if not isinstance(item.index, n.Variable) or [item.index.name] != names_bound(clause.target):
        return False
    match clause.source:
        case n.Apply("range", (start, stop, step)):
            lowest = number_of(start if step_of(step) > 0 else stop)
            if lowest is not None and lowest + (step_of(step) < 0) >= 0:
                return True
    return isinstance(item.container.type, t.DictType)


def _is_distinct(source: t.Type) -> bool:
    return isinstance(source, t.SetType | t.DictType) or getattr(source, "made", None) == Made.RANGE
