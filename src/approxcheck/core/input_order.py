"""Finds the orders that a claim sees only in breaking ties.

One is the order of the input lists. Moving their items about then only renames positions, so the
items may as well be named in the order that a `sorted` gives them, or else by falling numbers. This
is the shortcut `sorted-inputs`. The other is the order of a list that is made from a set, which
`unordered-lists` then does not choose at all.

The invariant: if the order in question changes, each value changes as its `Shape` says, provided
that the ties in `Unseen.ties` may break either way. Whatever no rule covers sees the order.
"""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import reduce
from typing import Literal, NamedTuple, assert_never

from approxcheck.core import nodes as n
from approxcheck.core.claims import Definition
from approxcheck.core.dataflow import Dataflow
from approxcheck.core.hazards import chooses_here, has_distinct_keys
from approxcheck.core.shortcuts import Shortcut, Shortcuts
from approxcheck.core.types import (
    BOOL,
    INT,
    NAT,
    REAL,
    SIZE,
    DictType,
    ListType,
    SetType,
    TupleType,
    Type,
    item_of,
)
from approxcheck.core.walk import (
    Piece,
    assigned_in,
    done_in,
    is_op,
    number_of,
    reachable,
    targets_of,
)


@dataclass(frozen=True)
class Unseen:
    # The calls of `sorted` on a list with one item for each position, and the lists' bound.
    columns: Mapping[n.Expr, str] = field(default_factory=dict)
    bags: frozenset[n.Expr] = frozenset()  # The `arrange` nodes whose order is unseen.
    # The nodes that must take their items in no order: they break a tie, or stop early.
    ties: frozenset[n.Expr] = frozenset()
    falling: frozenset[str] = frozenset()  # Lists of numbers that name positions, as no sort does.


class Shape(NamedTuple):
    """How a value depends on the order. A container has parts, and one of the last three kinds:
    its order stays, or it has one item for each position, or its order changes in some other way.
    """

    kind: Literal["nothing", "plain", "length", "position", "steady", "column", "loose"]
    parts: tuple["Shape", ...] = ()


Env = dict[str, Shape]
NOTHING, PLAIN = Shape("nothing"), Shape("plain")
LENGTH, POSITION = Shape("length"), Shape("position")


class _Seen(Exception):
    pass


def unseen_orders(claim: Definition, shortcuts: Shortcuts) -> Unseen:
    # Each outcome of a mean might want the inputs in another order, and foreign code can see it.
    if claim.has_means or claim.has_external or not shortcuts:
        return Unseen()
    columns: dict[n.Expr, str] = {}
    ties, falling = set[n.Expr](), set[str]()
    lists = [name for name, type_ in claim.parameters.items() if isinstance(type_, ListType)]
    for bound in dict.fromkeys(claim.sized_by[name] for name in lists):
        with suppress(_Seen):
            found = _Analysis().of(claim, bound)
            if sorts := [node for node, is_column in found.sorts.items() if is_column]:
                columns |= dict.fromkeys(sorts, bound)
                ties |= found.ties
            elif claim.has_paths and all(is_op(each, "all", "any") for each in found.ties):
                own = (x for x in lists if claim.sized_by[x] == bound)
                numbers = [x for x in own if item_of(claim.parameters[x]) in (INT, NAT, REAL)]
                falling |= set(numbers[:1])
                ties |= found.ties if numbers else set()
    if (columns or falling) and Shortcut.SORTED_INPUTS not in shortcuts:
        columns, ties, falling = {}, set(), set()
    bags = set[n.Expr]()
    for node in reachable(*claim.body):
        if isinstance(node, n.Apply) and node.op == "arrange":
            with suppress(_Seen):
                found = _Analysis(node).of(claim, None)
                if Shortcut.UNORDERED_LISTS in shortcuts:
                    ties |= found.ties
                    bags.add(node)
    return Unseen(columns, frozenset(bags), frozenset(ties), frozenset(falling))


def _require(condition: object) -> None:
    if not condition:
        raise _Seen


def _is_steady(shape: Shape) -> bool:
    return shape.kind not in ("column", "loose")


def _is_comparable(shape: Shape) -> bool:
    """Whether `==` gives the same answer after the change."""
    return _is_steady(shape) and all(map(_is_comparable, shape.parts))


def _is_plain(shape: Shape) -> bool:
    return shape != POSITION and _is_steady(shape) and all(map(_is_plain, shape.parts))


def _parts(shape: Shape, count: int) -> tuple[Shape, ...]:
    _require(len(shape.parts) == count or shape in (NOTHING, PLAIN))
    return shape.parts or (shape,) * count


def _joined(shapes: Iterable[Shape]) -> Shape:
    return reduce(_join, shapes, NOTHING)


def _join(a: Shape, b: Shape) -> Shape:
    if a == b or NOTHING in (a, b):
        return b if a == NOTHING else a
    if not (count := len(a.parts or b.parts)):
        _require(POSITION not in (a, b))
        return PLAIN
    kinds = {"steady" if _is_steady(each) else each.kind for each in (a, b)}
    parts = tuple(map(_join, _parts(a, count), _parts(b, count)))
    return Shape("loose" if len(kinds) > 1 else a.kind if a.parts else b.kind, parts)


def _holding(*parts: Shape, like: Shape = PLAIN, keeps_places: bool = False) -> Shape:
    """A container whose order comes from that of another."""
    return Shape("steady" if _is_steady(like) else like.kind if keeps_places else "loose", parts)


def _members(*parts: Shape) -> Shape:
    _require(_is_comparable(parts[0]))
    return _holding(*parts)


def _item(shape: Shape, type_: Type) -> Shape:
    if isinstance(type_, TupleType):
        return _joined(_parts(shape, len(type_.items)))
    return _parts(shape, 2 if isinstance(type_, DictType) else 1)[0]


class _Analysis(Dataflow[Env]):
    """Runs the claim on shapes, while one order changes: that which an `arrange` node chooses, or
    else that of the input lists with one bound.
    """

    def __init__(self, arrangement: n.Apply | None = None) -> None:
        self._arrangement = arrangement
        self.ties: set[n.Expr] = set()
        self.sorts: dict[n.Expr, bool] = {}  # Whether each only ever gets a column.
        self._results: dict[tuple[object, ...], Shape] = {}
        self._returns: list[Shape] = []

    def of(self, claim: Definition, bound: str | None) -> "_Analysis":
        def shape(name: str, type_: Type) -> Shape:
            if bound is None or claim.sized_by.get(name) != bound:
                return PLAIN
            is_list = isinstance(type_, ListType)
            return Shape("column", (PLAIN,)) if is_list else LENGTH if type_ == SIZE else PLAIN

        env = self.after(claim.premises, {x: shape(x, t) for x, t in claim.parameters.items()})
        # An open tie there could make a vacuous claim look as if some input met it.
        _require(all(is_op(each, "all", "any") for each in self.ties))
        self.after(claim.body[len(claim.premises) :], env)
        return self

    def joined(self, states: list[Env], names: Collection[str] | None) -> Env:
        kept = states[0] if names is None else names
        return {x: _joined(env.get(x, NOTHING) for env in states) for x in kept}

    def after_change(self, statement: n.Assign | n.Update, env: Env) -> Env:
        if isinstance(statement, n.Update):
            env[n.OLD] = self.value(statement.place, env)
        shape = self.value(statement.value, env)
        for target in targets_of(statement):
            self.bind(target, shape, env)
        return env

    def after_test(self, test: n.Expr, env: Env) -> Env:
        self.truth(test, env)
        return env

    def at_return(self, statement: n.Return, env: Env) -> None:
        self._returns.append(self.value(statement.value, env))

    def after_loop(self, loop: n.While | n.For, env: Env) -> Env | None:
        if isinstance(loop, n.While):
            _require(not loop.invariants and not loop.measure)
            return self.after_rounds(loop, env)
        source = self.value(loop.source, env)
        _require(_is_steady(source) or loop.commutes)

        def with_item(inside: Env) -> Env:
            self.bind(loop.target, _item(source, loop.source.type), inside)
            return inside

        return self.after_rounds(loop, env, with_item)

    def bind(self, target: Piece, shape: Shape, env: Env) -> None:
        match target:
            case n.Bind(name) | n.Variable(name):
                env[name] = shape
            case n.Unpack(parts):
                _require(_is_steady(shape))
                is_tuple = isinstance(target.type, TupleType)
                for i, part in enumerate(parts):
                    item = _parts(shape, len(parts))[i] if is_tuple else _item(shape, target.type)
                    self.bind(part, item, env)
            case n.Store(container, index) | n.Index(container, index):
                whole, key = self.value(container, env), self.value(index, env)
                parts_, at = self._place(container.type, whole, index, key)
                parts_[at] = _join(parts_[at], shape)
                self.bind(container, _holding(*parts_, like=whole, keeps_places=True), env)
            case _:
                raise _Seen

    def _place(
        self, type_: Type, whole: Shape, index: n.Expr, key: Shape
    ) -> tuple[list[Shape], int]:
        """The container's parts, and which of them the index means."""
        if isinstance(type_, DictType):
            keys, values = _parts(whole, 2)
            return list(_members(_join(keys, key), values).parts), 1
        if whole.kind == "column":
            _require(key in (POSITION, NOTHING))
        else:
            _require(_is_steady(whole) and _is_plain(key))
        if not isinstance(type_, TupleType):
            return list(_parts(whole, 1)), 0
        parts, at = _parts(whole, len(type_.items)), number_of(index)
        _require(parts)
        return (
            (list(parts), int(at) % len(parts))
            if at is not None
            else ([_joined(parts)] * len(parts), 0)
        )

    def truth(self, node: n.Expr, env: Env) -> Shape:
        _require((shape := self.value(node, env)) != POSITION)
        return shape

    def value(self, node: n.Expr, env: Env) -> Shape:
        match node:
            case n.Value(value):
                return NOTHING if value is None else PLAIN
            case n.Variable(name):
                return env.get(name, NOTHING)
            case n.Elements():
                return PLAIN
            case n.Global(_, constant):
                return self.value(constant.value, {})
            case n.Apply():
                return self.apply(node, [self.value(each, env) for each in node.arguments])
            case n.Junction(_, operands):
                shapes = [self.truth(each, env) for each in operands]
                return PLAIN if node.type == BOOL else _joined(shapes)
            case n.Conditional(test, then, otherwise):
                self.truth(test, env)
                return _join(self.value(then, env), self.value(otherwise, env))
            case n.Compare(relations, sides):
                shapes = [self.value(each, env) for each in sides]
                for relation, a, b, right in zip(
                    relations, shapes, shapes[1:], sides[1:], strict=False
                ):
                    both = _join(a, _item(b, right.type) if "in" in relation else b)
                    is_rank = relation[0] in "<>" and not isinstance(right.type, SetType)
                    _require((_is_plain if is_rank else _is_comparable)(both))
                return PLAIN
            case n.Display(items):
                shapes = [self.value(each, env) for each in items]
                if isinstance(node.type, TupleType):
                    return _holding(*shapes) if shapes else PLAIN
                return (_members if isinstance(node.type, SetType) else _holding)(_joined(shapes))
            case n.Index(container, index):
                whole = self.value(container, env)
                parts, at = self._place(container.type, whole, index, self.value(index, env))
                return parts[at]
            case n.Slice(container, start, stop):
                whole = self.value(container, env)
                ends = [self.value(each, env) for each in (start, stop) if each]
                _require(_is_steady(whole) and all(map(_is_plain, ends)))
                return _holding(_item(whole, container.type))
            case n.Generator():
                return self.generator(node, dict(env))
            case n.Call(helper, arguments):
                return self.call(
                    helper, {x: self.value(each, env) for x, each in arguments.items()}
                )
            case n.Do(block, value):
                if (end := self.after(block, dict(env))) is None:
                    return NOTHING
                for name in assigned_in(block) & end.keys():
                    old = NOTHING if name in node.fresh else env.get(name, NOTHING)
                    env[name] = _join(old, end[name])
                return self.value(value, end)
        assert_never(node)

    def generator(self, node: n.Generator, env: Env) -> Shape:
        _require(not done_in(node))
        order = PLAIN
        for clause in node.clauses:
            source = self.value(clause.source, env)
            order = order if _is_steady(source) else source
            self.bind(clause.target, _item(source, clause.source.type), env)
            for test in clause.tests:
                self.truth(test, env)
        keeps_places = not (node.clauses[1:] or node.clauses[0].tests)
        return _holding(self.value(node.item, env), like=order, keeps_places=keeps_places)

    def call(self, helper: n.Helper, arguments: Env) -> Shape:
        if helper.is_recursive:  # It is left alone, so it must have no part in this.
            _require(all(map(_is_plain, arguments.values())))
            _require(self._arrangement not in (inside := list(reachable(*helper.body))))
            self.sorts |= {
                x: False
                for x in inside
                if isinstance(x, n.Apply) and is_op(x, "sorted", "sorted_by")
            }
            return PLAIN
        if (key := (helper, *sorted(arguments.items()))) not in self._results:
            outer, self._returns = self._returns, []
            self.after(helper.body, dict(arguments))
            self._results[key], self._returns = _joined(self._returns), outer
        return self._results[key]

    def apply(self, node: n.Apply, given: list[Shape]) -> Shape:
        first, op = given[0], node.op

        def item(position: int = 0) -> Shape:
            return _item(given[position], node.arguments[position].type)

        if op in ("all", "any", "next", "min_by", "max_by", "sorted_by") and not _is_steady(first):
            self.ties.add(node)
        if op in ("sorted", "sorted_by"):
            self.sorts[node] = (
                self.sorts.get(node, not chooses_here(node)) and first.kind == "column"
            )
        match op:
            case "present" | "copy":
                return first
            case "truth" | "not":
                _require(first != POSITION)
            case "len":
                return LENGTH if first.kind == "column" else PLAIN
            case "range" if given[1] == LENGTH and list(map(number_of, node.arguments[::2])) == [
                0,
                1,
            ]:
                return Shape("column", (POSITION,))
            case "repeat" if (
                given[1] == LENGTH and len(getattr(node.arguments[0], "items", ())) == 1
            ):
                return Shape("column", (item(),))
            case "set_union" | "intersection" | "difference" | "symmetric_difference":
                return _members(_join(item(), item(1)))
            case "set" | "keys":
                return _members(item())
            case "union":
                return _members(*_parts(item(), 1))
            case "disjoint":
                pass
            case "list" | "keys_in_order":
                return _holding(item(), like=first, keeps_places=True)
            case "reversed":
                return _holding(item(), like=first)
            case "arrange" | "bag":
                return Shape("loose" if node is self._arrangement else "steady", (item(),))
            case "concatenate" if isinstance(node.type, ListType):
                return _holding(_join(item(), item(1)), like=given[_is_steady(first)])
            case "positions" if first.kind == "column":
                return Shape("column", (POSITION,))
            case "enumerate" if first.kind == "column" and number_of(node.arguments[1]) == 0:
                return Shape("column", (_holding(POSITION, item()),))
            case "enumerate" if _is_steady(first) and _is_plain(given[1]):
                return _holding(_holding(PLAIN, item()))
            case "zip" | "zip_strictly":
                _require(all(map(_is_steady, given)) or {x.kind for x in given} == {"column"})
                return _holding(
                    _holding(*map(item, range(len(given)))), like=first, keeps_places=True
                )
            case "dict" | "any_dict":
                _require(_is_steady(first) or has_distinct_keys(node.arguments[0]))
                return _holding(*_members(*_parts(item(), 2)).parts, like=first)
            case "values":
                return _holding(_parts(first, 2)[1])
            case "items":
                return _members(_holding(*_parts(first, 2)))
            case "get":
                keys, values = _parts(first, 2)
                _require(_is_comparable(_join(keys, given[1])))
                return _join(values, given[2])
            case "without":
                _require(_is_comparable(_join(item(), given[1])))
                return _holding(*first.parts, like=first) if first.parts else first
            case "sum" | "min" | "max" | "sorted" | "all" | "any":
                _require(all(map(_is_plain, [item(), *given[1:]])))
            case "minimizes" | "maximizes":
                _require(all(map(_is_plain, [first, item(1), given[2]])))
            case "choose" | "next":
                return _joined([item(), *given[1:]])
            case "min_by" | "max_by" | "sorted_by":
                each, key = _parts(item(), 2)
                _require(_is_plain(key))
                return _holding(each) if op == "sorted_by" else _joined([each, *given[1:]])
            case "subsets":
                return _holding(_members(item()))
            case "partitions":
                return _holding(_members(_members(item())))
            case "functions":
                return _holding(_members(item(), *_members(item(1)).parts))
            case "permutations":
                return _holding(_holding(item()), like=first)
            case _:
                _require(all(map(_is_plain, given)))
        return PLAIN
