"""Checks an expression against the subset and notes its type on every node."""

import ast
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

from approxcheck.errors import nearest
from approxcheck.language import calls, literals, operators
from approxcheck.language.annotations import Lookup
from approxcheck.language.operators import common, item_type
from approxcheck.language.source import refuse
from approxcheck.language.tree import (
    HIDDEN,
    Constant,
    Helper,
    names_bound,
    note,
    number_of,
    text_of,
    type_of,
)
from approxcheck.language.types import (
    BOOL,
    INT,
    NEVER,
    REAL,
    DictType,
    ListType,
    Made,
    SetType,
    SortType,
    StreamType,
    TupleType,
    Type,
    is_integer,
    is_number,
    is_ordered,
)
from approxcheck.language.vocabulary import UNSUPPORTED_EXPRESSIONS, explain_unknown


@dataclass(frozen=True)
class Unusable:
    """A variable that cannot be read at this point."""

    problem: str
    advice: str


Variables = dict[str, Type | Unusable]


class ExpressionChecker:
    def __init__(self, lookup: Lookup, variables: Mapping[str, Type | Unusable]) -> None:
        self.lookup = lookup
        self.variables: Variables = dict(variables)

    def value(self, node: ast.expr) -> Type:
        type_ = self._infer(node)
        note(node, type=type_, number=literals.fold(node))
        return type_

    def data(self, node: ast.expr) -> Type:
        """The type of something that is stored in a container."""
        type_ = self.value(node)
        if isinstance(type_, StreamType):
            refuse(
                node, "a generator cannot be stored here", "Wrap it in `set(...)` or `list(...)`."
            )
        return type_

    def condition(self, node: ast.expr) -> None:
        """Check an expression of which only the truth is used."""
        match node:
            case ast.BoolOp(_, operands):
                for operand in operands:
                    self.condition(operand)
                note(node, type=BOOL)
            case ast.IfExp(test, then, otherwise):
                for part in (test, then, otherwise):
                    self.condition(part)
                note(node, type=BOOL)
            case _:
                self.has_truth(node, self.value(node))

    def has_truth(self, node: ast.expr, type_: Type) -> None:
        if isinstance(type_, StreamType):
            refuse(node, "a generator is always true", "Wrap it in `all(...)` or `any(...)`.")
        if isinstance(type_, SortType):
            refuse(node, f"a {type_} is neither true nor false", "Compare it with `==` or `in`.")

    def integer(self, node: ast.expr) -> None:
        if not is_integer(type_ := self.value(node)):
            advice = "Divide with `//`." if type_ == REAL else "Use a dict for other keys."
            refuse(node, f"`{text_of(node)}` is {type_}, but must be an integer", advice)

    def number(self, node: ast.expr) -> Type:
        if not is_number(type_ := self.value(node)):
            refuse(node, f"`{text_of(node)}` is {type_}, but must be a number", "Use `len(...)`?")
        return type_

    def items(self, node: ast.expr) -> Type:
        return item_type(node, self.value(node))

    @contextmanager
    def inner_scope(self) -> Iterator[None]:
        outer = self.variables
        self.variables = dict(outer)
        yield
        self.variables = outer

    def unpack(self, target: ast.expr, type_: Type) -> Iterator[tuple[ast.expr, Type]]:
        """The single targets inside `target`, each with the type that it receives."""
        if not isinstance(target, ast.Tuple | ast.List):
            yield target, type_
            return
        note(target, type=type_, unpacks=True)
        count = len(target.elts)
        if isinstance(type_, TupleType):
            if len(type_.items) != count:
                refuse(target, f"{type_} does not have {count} parts", "Name each part once.")
            types = type_.items
        elif is_number(type_) and type_ != NEVER or isinstance(type_, SortType):
            refuse(target, f"{type_} has no parts to unpack", "Use a single name.")
        else:
            types = (item_type(target, type_),) * count
        for part, part_type in zip(target.elts, types, strict=True):
            yield from self.unpack(part, part_type)

    def bind(self, target: ast.expr, type_: Type) -> None:
        for single, single_type in self.unpack(target, type_):
            if not isinstance(single, ast.Name):
                refuse(single, "a loop's target must be a name", "Name each part once.")
            note(single, type=single_type)
            self.variables[single.id] = single_type

    def comprehension(
        self, node: ast.GeneratorExp | ast.ListComp | ast.SetComp, *, truth_only: bool = False
    ) -> StreamType:
        with self.inner_scope():
            ordered = self._clauses(node.generators)
            if truth_only:
                self.condition(node.elt)
                return StreamType(BOOL, ordered)
            return StreamType(self.data(node.elt), ordered)

    def _clauses(self, clauses: list[ast.comprehension]) -> bool:
        for position, clause in enumerate(clauses):
            if clause.is_async:
                refuse(clause.target, "`async` is not part of the language", "Remove it.")
            item = self.items(clause.iter)
            if position == 0:
                early = Unusable("is used before its `for` clause", "Move that clause forward.")
                for later in clauses:
                    self.variables |= dict.fromkeys(names_bound(later.target), early)
            self.bind(clause.target, item)
            for test in clause.ifs:
                self.condition(test)
        return all(is_ordered(type_of(clause.iter)) for clause in clauses)

    def _infer(self, node: ast.expr) -> Type:
        match node:
            case ast.Constant(bool()):
                return BOOL
            case ast.Constant(int()):
                return INT
            case ast.Constant(float()):
                return REAL
            case ast.Constant(None):
                refuse(node, "there is no `None`", "Use an empty set, a flag or a number like -1.")
            case ast.Name(name):
                return self._name(node, name)
            case ast.UnaryOp(ast.Not(), operand):
                self.condition(operand)
                return BOOL
            case ast.UnaryOp(ast.USub() | ast.UAdd(), operand):
                return common(node, self.number(operand), INT)
            case ast.BinOp(left, _, right):
                return operators.binary(node, self.value(left), self.value(right))
            case ast.BoolOp(_, operands):
                for operand in operands:
                    self.has_truth(operand, self.value(operand))
                return common(node, *map(type_of, operands))
            case ast.Compare():
                return self._compare(node)
            case ast.IfExp(test, then, otherwise):
                self.condition(test)
                return common(node, self.value(then), self.value(otherwise))
            case ast.Call():
                return calls.check(self, node)
            case ast.Subscript():
                return self._subscript(node)
            case ast.Tuple(items):
                return TupleType(tuple(map(self.data, items)))
            case ast.List(items):
                return ListType(common(node, *map(self.data, items)))
            case ast.Set(items):
                return SetType(common(node, *map(self.data, items)))
            case ast.Dict(keys, values) if None not in keys:
                key_type = common(node, *(self.data(key) for key in keys if key))
                return DictType(key_type, common(node, *map(self.data, values)))
            case ast.GeneratorExp():
                return self.comprehension(node)
            case ast.ListComp():
                stream = self.comprehension(node)
                is_bag = node.__dict__.get("order_unused") and not stream.ordered
                return (
                    StreamType(stream.item, False, Made.LIST) if is_bag else ListType(stream.item)
                )
            case ast.SetComp():
                return SetType(self.comprehension(node).item)
            case ast.DictComp(key, value, clauses):
                with self.inner_scope():
                    self._clauses(clauses)
                    return DictType(self.data(key), self.data(value))
        default = ("this expression", "See the language reference for what is.")
        what, advice = UNSUPPORTED_EXPRESSIONS.get(type(node), default)
        refuse(node, f"{what} is not part of the language", advice)

    def _name(self, node: ast.Name, name: str) -> Type:
        if isinstance(variable := self.variables.get(name), Unusable):
            refuse(node, f"`{name}` {variable.problem}", variable.advice)
        if variable:
            return variable
        meaning = self.lookup(name)
        if isinstance(meaning, SortType | Constant):
            note(node, means=meaning)
            if isinstance(meaning, SortType):
                return SetType(meaning, Made.FROZENSET)
            return type_of(meaning.value)
        if isinstance(meaning, Helper):
            refuse(node, f"`{name}` is a function, not a value", f"Call it: `{name}(...)`.")
        if meaning:
            refuse(node, f"`{name}` is not a value", "Use a variable, a constant or a sort.")
        visible = [each for each in self.variables if not each.startswith(HIDDEN)]
        refuse(node, *explain_unknown(name, nearest(name, visible) if visible else "Define it."))

    def _compare(self, node: ast.Compare) -> Type:
        sides = [node.left, *node.comparators]
        types = [self.value(side) for side in sides]
        for link, op in enumerate(node.ops):
            operators.comparison(node, op, types[link], types[link + 1], sides[link + 1])
        return BOOL

    def _subscript(self, node: ast.Subscript) -> Type:
        container, index = self.value(node.value), node.slice
        if isinstance(index, ast.Slice):
            for part in filter(None, (index.lower, index.upper, index.step)):
                self.integer(part)
            if index.step and not number_of(index.step):
                refuse(index.step, "a step must be a constant other than 0", "Write, say, -1 or 2.")
            if not isinstance(container, ListType) and container != NEVER:
                refuse(node, f"{container} cannot be sliced", "Only lists can.")
            return container
        match container:
            case ListType(item):
                self.integer(index)
                return item
            case DictType(key, value):
                common(node, key, self.data(index))
                return value
            case TupleType(items):
                self.integer(index)
                position = number_of(index)
                if position is None:
                    return common(node, *items)
                if not -len(items) <= position < len(items):
                    refuse(node, f"{container} has no part {position}", "Parts count from 0.")
                return items[int(position)]
        if container != NEVER:
            advice = "Take a member with `choose(...)`, or use a list or a dict."
            refuse(node, f"{container} cannot be indexed", advice)
        self.value(index)
        return NEVER
