"""Finds where CPython would show a change through a second name, which a spec's values never do.

It follows which objects the variables may share. A change in place makes their other names stale,
and reading a stale name is a difference. It may report one that no run shows, but misses none.
"""

import ast
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count

from approxcheck.language.sharing import ITEM, KEYS, SOURCE, Part, Sharing
from approxcheck.language.source import Span, span_of
from approxcheck.language.tree import (
    HIDDEN,
    Assign,
    Block,
    Constant,
    Contract,
    Definition,
    For,
    Helper,
    If,
    Jump,
    Return,
    Statement,
    Walk,
    While,
    arguments_of,
    callee_of,
    children,
    global_of,
    names_bound,
    number_of,
    type_of,
)
from approxcheck.language.types import (
    DictType,
    ListType,
    Made,
    SetType,
    StreamType,
    TupleType,
    Type,
    is_mutable,
    may_be,
    parts,
)

_LASTING = HIDDEN + "lasting "  # Starts the name of a constant or a default, made only once.
_GIVEN = HIDDEN + "given "  # Starts the name of the caller's object.
_RESULT = Part(HIDDEN + "result")


@dataclass(frozen=True)
class Difference:
    change: Span
    reader: Span | None  # None if the object outlives the call.
    name: str | None  # What the reader calls it, if it has a name.

    def __str__(self) -> str:
        if self.reader and self.change.text == self.name:
            return (
                f"{self.change}: Python uses up the generator `{self.name}` here, but line "
                f"{self.reader.line} gets its items again. Make it a list, and both agree"
            )
        seen = "a constant or a default"
        if self.reader:
            what = f"`{self.name}`, which" if self.name else "what"
            seen = f"{what} line {self.reader.line} reads"
        return (
            f"{self.change}: in Python `{self.change.text}` may also change {seen}; in a spec it "
            "does not. Change a copy, and both agree"
        )


@dataclass(frozen=True)
class _Summary:
    """What a helper does with the objects that it is given."""

    changes: frozenset[tuple[Part, Span]]
    result: frozenset[tuple[Part, Part]]


def differences(claim: Definition) -> list[Difference]:
    """One for each place that makes a change."""
    found: dict[Span, Difference] = {}
    _Follower(found, {}).block(claim.body)
    return sorted(found.values(), key=lambda each: (each.change.line, each.change.column))


def _has_objects(type_: Type) -> bool:
    return any(
        is_mutable(part) or isinstance(part, StreamType) or may_be(part, Made.VIEW)
        for part in parts(type_)
    )


def _items(part: Part, type_: Type) -> list[Part]:
    """What iterating gives. Members and keys are frozen, so they are left out."""
    if isinstance(type_, TupleType):
        return [part.into(i) for i in range(len(type_.items))]
    holds = isinstance(type_, ListType | StreamType) or may_be(type_, Made.VIEW)
    return [part.into(ITEM)] if holds else []


def _slots(part: Part, node: ast.Subscript) -> list[Part]:
    type_, position = type_of(node.value), number_of(node.slice)
    if not isinstance(type_, TupleType):
        return [part.into(ITEM)]
    return (
        _items(part, type_) if position is None else [part.into(int(position) % len(type_.items))]
    )


def _is_change(operation: ast.BinOp) -> bool:
    """Whether `x op= y` changes the object x."""
    return is_mutable(type_of(operation.left))


class _Follower:
    """Goes through one function. Each expression's value is a variable of its own while in use."""

    def __init__(self, found: dict[Span, Difference], summaries: dict[Helper, _Summary]) -> None:
        self.found, self.summaries = found, summaries
        self.now = Sharing()
        self.changes: set[tuple[Part, Span]] = set()
        self.returned = Sharing()
        self._jumps: list[dict[str, Sharing]] = []
        self._walks: dict[str, str | None] = {}
        self._bound: dict[str, str] = {}  # The variables of comprehensions, renamed apart.
        self._fresh_index: str | None = None  # It picks an item that it has not picked before.
        self._numbers = count()

    def block(self, block: Block) -> None:
        for statement in block:
            self._statement(statement)

    def _statement(self, statement: Statement) -> None:
        match statement:
            case Assign([target], ast.BinOp() as operation, span, True) if _is_change(operation):
                self._grow(target, operation, span)
            case Assign(targets, value, span, augmented):
                with self._value(value, read_first=True) as result:
                    for target in targets:
                        self._bind(target, [result], type_of(value), span, not augmented)
            case If(test, then, otherwise):
                self._read(test)
                self._either(lambda: self.block(then), lambda: self.block(otherwise))
            case Contract(_, test):
                self._read(test)
            case While() | For():
                self._loop(statement)
            case Jump(word):
                self._jumps[-1][word] |= self.now
                self.now = Sharing()
            case Return(value):
                with self._value(value) as result:
                    self.now.link(_RESULT, result)
                self.returned, self.now = self.returned | self.now, Sharing()

    def _either(self, *branches: Callable[[], object]) -> None:
        before, after = self.now, Sharing()
        for branch in branches:
            self.now = before.copy()
            branch()
            after |= self.now
        self.now = after

    def _loop(self, loop: While | For) -> None:
        walker, jumps = self._walker(loop.walk), {"break": Sharing(), "continue": Sharing()}
        head = None
        self._jumps.append(jumps)
        while head != self.now:
            head = self.now.copy()
            self._at_head(loop, walker)
            if isinstance(loop, For):
                items = _items(walker, type_ := type_of(loop.source))
                self._bind(loop.target, items, _item_type(type_), loop.span)
            self.block(loop.body)
            self.now |= head | jumps["continue"]
        self._jumps.pop()
        self._at_head(loop, walker)
        self.block(loop.otherwise)
        self.now |= jumps["break"]
        self.now.forget(walker.name)

    def _walker(self, walk: Walk | None) -> Part:
        walker = self._temporary()
        if walk:
            self._walks[walker.name] = walk.current
            with self._value(walk.source) as source:
                self._goes_through(walker, source, type_of(walk.source))
                self._link([walker.into(ITEM)], _items(source, type_of(walk.source)))
                if isinstance(type_of(walk.source), TupleType):
                    self.now.link(walker, source)
        return walker

    def _at_head(self, loop: While | For, walker: Part) -> None:
        self._check(walker.name, loop.span)
        if isinstance(loop, While):
            for contract in filter(None, (*loop.invariants, loop.measure)):
                self._read(contract.test)
            self._read(loop.test)

    def _grow(self, target: ast.expr, operation: ast.BinOp, span: Span) -> None:
        with self._value(operation.right) as operand:
            places = self._places(target)
            self._check(operand.name, span)
            for place in places:
                self._change(place.into(KEYS), span, target)
            self.now.stale = {each for each in self.now.stale if each[0] != operand.name}
            if not isinstance(type_of(operation), SetType):
                repeats = isinstance(operation.op, ast.Mult)
                for place in places:
                    self.now.link(place.into(ITEM), (place if repeats else operand).into(ITEM))

    def _places(self, target: ast.expr) -> list[Part]:
        if isinstance(target, ast.Name):
            self._check(target.id, span_of(target), target.id)
            return [Part(target.id)]
        assert isinstance(target, ast.Subscript)
        containers = self._places(target.value)
        self._read(target.slice)
        return [slot for container in containers for slot in _slots(container, target)]

    def _bind(
        self, target: ast.expr, values: list[Part], type_: Type, at: Span, may_add: bool = True
    ) -> None:
        match target:
            case ast.Name(name):
                self.now.forget(name := self._bound.get(name, name))
                self._link([Part(name)], values if _has_objects(type_) else [])
            case ast.Tuple(targets) | ast.List(targets):
                for i, each in enumerate(targets):
                    if isinstance(type_, TupleType):
                        self._bind(each, [x.into(i) for x in values], type_.items[i], at)
                    else:
                        items = [item for value in values for item in _items(value, type_)]
                        self._bind(each, items, _item_type(type_), at)
            case ast.Subscript(container):
                is_own = ast.unparse(target) in self._walks.values()
                adds = may_add and isinstance(type_of(container), DictType) and not is_own
                places = self._places(container)
                self._read(target.slice)
                for place in places:
                    self._change(place.into(KEYS) if adds else place, at, target)
                self._link([x.into(ITEM) for x in places], values if _has_objects(type_) else [])

    def _change(self, part: Part, at: Span, target: ast.expr | None = None) -> None:
        written, holders = ast.unparse(target) if target else "", set(self.now.holders(part))
        is_repeated = any(each.name == part.name for each in holders)
        for other in holders:
            current = self._walks.get(other.name)
            if other.name.startswith(_LASTING):
                self.found.setdefault(at, Difference(at, None, None))
            elif other.name.startswith(_GIVEN):
                self.changes.add((other, at))
            elif is_repeated or not (current and written.startswith(current)):
                self.now.stale.add((other.name, at))

    def _check(self, name: str, reader: Span, shown: str | None = None) -> None:
        shown = None if shown is None or shown.startswith(HIDDEN) else shown
        for stale, change in self.now.stale:
            if stale == name:
                self.found.setdefault(change, Difference(change, reader, shown))

    def _link(self, new: Iterable[Part], old: list[Part]) -> None:
        for each in new:
            for other in old:
                self.now.link(each, other)

    def _temporary(self) -> Part:
        return Part(f"{HIDDEN}{next(self._numbers)}")

    def _read(self, node: ast.expr) -> None:
        with self._value(node):
            pass

    @contextmanager
    def _value(self, node: ast.expr, read_first: bool = False) -> Iterator[Part]:
        """The value is read when the block ends, or else at once."""
        result = self._temporary()
        self._evaluate(node, result)
        if not _has_objects(type_of(node)):
            self.now.forget(result.name)
        yield result
        if not read_first:
            self._check(result.name, span_of(node))
        self.now.forget(result.name)

    @contextmanager
    def _values(self, nodes: list[ast.expr]) -> Iterator[list[Part]]:
        if not nodes:
            yield []
            return
        with self._value(nodes[0]) as first, self._values(nodes[1:]) as rest:
            yield [first, *rest]

    def _into(self, node: ast.expr, result: Part) -> None:
        with self._value(node) as value:
            self._link([result], [value] if _has_objects(type_of(node)) else [])

    def _evaluate(self, node: ast.expr, result: Part) -> None:
        match node:
            case ast.Name(name):
                self._name(node, self._bound.get(name, name), result)
            case ast.IfExp(test, then, otherwise):
                self._read(test)
                self._either(
                    lambda: self._into(then, result), lambda: self._into(otherwise, result)
                )
            case ast.BoolOp(_, operands):
                for operand in operands:
                    self._into(operand, result)
            case ast.GeneratorExp() | ast.ListComp() | ast.SetComp() | ast.DictComp():
                self._comprehension(node, result)
            case ast.Call():
                self._call(node, result)
            case ast.Subscript(container, ast.Slice() as ends):
                with self._values([container, *children(ends)]) as (xs, *_):
                    self.now.link(result.into(ITEM), xs.into(ITEM))
            case ast.Subscript(container, index):
                with self._values([container, index]) as (xs, _):
                    is_fresh = isinstance(index, ast.Name) and index.id == self._fresh_index
                    self._link([result], [] if is_fresh else _slots(xs, node))
            case _:
                with self._values(list(children(node))) as values:
                    self._combine(node, values, result)

    def _name(self, node: ast.Name, name: str, result: Part) -> None:
        if isinstance(constant := global_of(node), Constant):
            self.now.link(result, Part(_LASTING + constant.name))
        elif not global_of(node):
            self._check(name, span_of(node), node.id)
            self.now.link(result, Part(name))
            if may_be(type_of(node), Made.ITERATOR):
                self.now.stale.add((name, span_of(node)))

    def _combine(self, node: ast.expr, operands: list[Part], result: Part) -> None:
        item, type_ = result.into(ITEM), type_of(node)
        match node:
            case ast.Tuple():
                for i, operand in enumerate(operands):
                    self.now.link(result.into(i), operand)
            case ast.List() | ast.Dict():
                self._link([item], operands[len(operands) // 2 * isinstance(node, ast.Dict) :])
            case ast.BinOp(left, _, right) if isinstance(type_, TupleType):
                slots = _items(operands[0], type_of(left)) + _items(operands[1], type_of(right))
                for i, slot in enumerate(slots):
                    self.now.link(result.into(i), slot)
            case ast.BinOp(left, op, right) if isinstance(type_, ListType | DictType):
                sides = zip(operands, (left, right), strict=True)
                items = [x.into(ITEM) for x, side in sides if _has_objects(type_of(side))]
                self._link([item] * (1 + isinstance(op, ast.Mult)), items)

    def _goes_through(self, walker: Part, source: Part, type_: Type) -> None:
        """The walker will see what happens to the source from now on."""
        if isinstance(type_, StreamType) or may_be(type_, Made.VIEW):
            self.now.link(walker.into(SOURCE), source.into(SOURCE))
        elif is_mutable(type_):
            watched = source.into(KEYS) if isinstance(type_, DictType) else source
            self.now.link(walker.into(SOURCE), watched)

    def _comprehension(
        self, node: ast.GeneratorExp | ast.ListComp | ast.SetComp | ast.DictComp, result: Part
    ) -> None:
        """Two passes show an object that gets in twice, and a change that the next item sees."""
        outer, index = self._bound, self._fresh_index
        first, *rest = node.generators
        with self._value(first.iter) as source:
            names = [name for clause in node.generators for name in names_bound(clause.target)]
            self._bound = outer | {name: self._temporary().name for name in names}
            kind = type_of(first.iter)
            for is_second in (False, True):
                items = [] if is_second and not rest else _items(source, kind)
                self._bind(first.target, items, _item_type(kind), span_of(node))
                self._fresh_index = None
                if is_second and not rest and _is_distinct(kind):
                    self._fresh_index = ast.unparse(first.target)
                self._clauses(node, result)
            if isinstance(node, ast.GeneratorExp):
                self._goes_through(result, source, kind)
                for part in ast.walk(node):
                    if isinstance(part, ast.Name) and "type" in part.__dict__:
                        is_later = part.id not in names and part is not first.iter
                        read = [Part(outer.get(part.id, part.id))] * _has_objects(type_of(part))
                        self._link([result.into(SOURCE)], read * is_later)
            for name in names:
                self.now.forget(self._bound[name])
            self._bound, self._fresh_index = outer, index

    def _clauses(
        self, node: ast.GeneratorExp | ast.ListComp | ast.SetComp | ast.DictComp, result: Part
    ) -> None:
        for clause in node.generators:
            if clause is not node.generators[0]:
                with self._value(clause.iter) as source:
                    kind = type_of(clause.iter)
                    self._bind(clause.target, _items(source, kind), _item_type(kind), span_of(node))
            for test in clause.ifs:
                self._read(test)
        if isinstance(node, ast.DictComp):
            self._read(node.key)
            self._into(node.value, result.into(ITEM))
        elif isinstance(node, ast.SetComp):
            self._read(node.elt)
        else:
            self._into(node.elt, result.into(ITEM))

    def _call(self, node: ast.Call, result: Part) -> None:
        nodes = {n: x for n, x in arguments_of(node).items() if not isinstance(x, ast.Lambda)}
        with self._values(list(nodes.values())) as values:
            given = dict(zip(nodes, values, strict=True))
            if isinstance(helper := callee_of(node), Helper):
                for name, default in helper.defaults.items():
                    if nodes[name] is default:
                        self.now.link(given[name], Part(f"{_LASTING}{span_of(default)}"))
                self._apply(self._summary(helper), given, result)
                return
            if isinstance(key := arguments_of(node).get("key"), ast.Lambda):
                self._rank(key, _items(given["xs"], type_of(nodes["xs"])), type_of(nodes["xs"]))
            self._built_in(helper, nodes, given, result)

    def _rank(self, key: ast.Lambda, items: list[Part], source: Type) -> None:
        outer, (name,) = self._bound, (each.arg for each in key.args.args)
        self._bound = outer | {name: self._temporary().name}
        self._bind(ast.Name(name), items, _item_type(source), span_of(key))
        self._read(key.body)
        self._read(key.body)
        self.now.forget(self._bound[name])
        self._bound = outer

    def _built_in(
        self, word: str, nodes: dict[str, ast.expr], given: dict[str, Part], result: Part
    ) -> None:
        if not given:
            return
        first, type_ = next(iter(given.values())), type_of(next(iter(nodes.values())))
        item, items = result.into(ITEM), _items(first, type_)
        default = [given["default"]] if "default" in given else []
        match word:
            case ".copy" | "dict" if isinstance(type_, DictType):
                self.now.link(item, first.into(ITEM))
            case "list" | "sorted" | ".copy" | "reversed":
                self._link([item], items)
            case "dict":
                self._link([item], [each.into(1) for each in items])
            case "dict.fromkeys":
                self._link([item, item], [given["value"]])
            case "min" | "max" | "choose":
                self._link([result], items + default)
            case ".get":
                self._link([result], [first.into(ITEM), *default])
            case ".values" | ".items":
                self.now.link(item if word == ".values" else item.into(1), first.into(ITEM))
                self.now.link(result.into(SOURCE), first)
            case ".keys" | "#positions":
                self.now.link(result.into(SOURCE), first.into(KEYS))
            case "enumerate":
                self._link([item.into(1)], items)
        if word in ("enumerate", "reversed", "zip"):
            for i, name in enumerate(given):
                self._goes_through(result, given[name], type_of(nodes[name]))
                if word == "zip":
                    self._link([item.into(i)], _items(given[name], type_of(nodes[name])))

    def _summary(self, helper: Helper) -> _Summary:
        if helper not in self.summaries:
            inner = _Follower(self.found, self.summaries)
            for name, type_ in helper.parameters.items():
                inner._link([Part(name)], [Part(_GIVEN + name)] * _has_objects(type_))
            inner.block(helper.body)
            outer = (_GIVEN, _LASTING, _RESULT.name)
            pairs = {(a, b) for a, b in inner.returned.pairs if a.name == _RESULT.name}
            self.summaries[helper] = _Summary(
                frozenset(inner.changes), frozenset(x for x in pairs if x[1].name.startswith(outer))
            )
        return self.summaries[helper]

    def _apply(self, summary: _Summary, given: dict[str, Part], result: Part) -> None:
        def here(part: Part) -> Part:
            whole = result if part.name == _RESULT.name else Part(part.name)
            return given.get(part.name.removeprefix(_GIVEN), whole).into(*part.path)

        for part, at in summary.changes:
            self._change(here(part), at)
        for own, other in summary.result:
            if other.name == _RESULT.name:
                self.now.pairs.add((here(own), here(other)))
            else:
                self.now.link(here(own), here(other))


def _is_distinct(source: Type) -> bool:
    return isinstance(source, SetType | DictType) or getattr(source, "made", None) == Made.RANGE


def _item_type(source: Type) -> Type:
    if isinstance(source, TupleType):
        return max(source.items, key=_has_objects, default=source)
    return source.key if isinstance(source, DictType) else getattr(source, "item", source)
