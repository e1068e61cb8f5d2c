"""Lowers an expression to the core, and refuses what is outside the language."""

import ast
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

from approxcheck.basics.errors import nearest
from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.nodes import HIDDEN, Expr, Relation
from approxcheck.core.types import BOOL, NEVER, Made, Type
from approxcheck.core.walk import number_of
from approxcheck.language import calls
from approxcheck.language import operators as build
from approxcheck.language.context import Context, Operand
from approxcheck.language.flow import Unusable
from approxcheck.language.names import Function
from approxcheck.language.syntax import roots
from approxcheck.language.vocabulary import UNSUPPORTED_EXPRESSIONS, explain_unknown

_RELATIONS: dict[type[ast.cmpop], Relation] = {
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.In: "in",
    ast.NotIn: "not in",
}
_EARLY = Unusable("is used before its `for` clause", "Move that clause forward.")


class ExpressionLowering(Context):
    def value(self, node: Operand) -> Expr:
        if not isinstance(node, ast.expr):
            return node
        at = self.span(node)
        match node:
            case ast.Constant(int(value)):
                return build.literal(value, at)
            case ast.Constant(float()):
                written = Decimal(self.module.span(node).text.replace("_", ""))
                build.limit(at, abs(written.adjusted()) > build.MAX_DIGITS)
                return build.literal(Fraction(written), at)
            case ast.Constant(None):
                self.refuse(
                    node, "there is no `None`", "Use an empty set, a flag or a number like -1."
                )
            case ast.Name(name):
                return self._name(node, self.renamed.get(name, name))
            case ast.UnaryOp(ast.Not(), operand):
                return build.apply("not", self.condition(operand), type=BOOL, at=at)
            case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
                op = ast.Sub() if isinstance(sign, ast.USub) else ast.Add()
                return build.binary(op, build.literal(0, at), build.number(self.value(operand)), at)
            case ast.BinOp(left, operator, right):
                return build.binary(operator, self.value(left), self.value(right), at)
            case ast.BoolOp():
                return self._junction(node, self.value)
            case ast.Compare(left, ops, rest):
                sides = [self.value(each) for each in (left, *rest)]
                if any(type(op) not in _RELATIONS for op in ops):
                    self.refuse(node, "values have no identity", "Write `==` or `!=`.")
                return build.compare([_RELATIONS[type(op)] for op in ops], sides, at)
            case ast.IfExp(test, then, otherwise):
                return build.conditional(
                    self.condition(test), *map(self.value, (then, otherwise)), at=at
                )
            case ast.Call():
                return calls.lower(self, node)
            case ast.Subscript(container, ast.Slice() as ends):
                return self._slice(node, self.value(container), ends)
            case ast.Subscript(container, index):
                return build.index(self.value(container), self.value(index), at)
            case ast.Tuple(items):
                return build.tuple_of(*map(self.value, items), at=at)
            case ast.List(items):
                return build.list_of(*map(self.value, items), at=at)
            case ast.Set(items):
                xs = build.list_of(*map(self.value, items), at=at)
                return n.Display(xs.items, type=t.SetType(t.item_of(xs.type)), span=at)
            case ast.Dict(keys, values) if None not in keys:
                pairs = zip(filter(None, keys), values, strict=True)
                entries = (build.tuple_of(*map(self.value, pair), at=at) for pair in pairs)
                return build.dict_of(build.list_of(*entries, at=at), at)
            case ast.GeneratorExp():
                return self.generator(node, truth_only=False)
            case ast.ListComp(item):
                stream = self._comprehension(node, lambda: self.value(item))
                if node not in self.bags or t.is_ordered(stream.type):
                    return build.listed(stream, at)
                bag = t.StreamType(stream.item.type, False, Made.LIST)
                return build.apply("bag", stream, type=bag, at=at)
            case ast.SetComp(item):
                return build.as_set(self._comprehension(node, lambda: self.value(item)), at)
            case ast.DictComp(key, item):
                entry = lambda: build.tuple_of(self.value(key), self.value(item), at=at)  # noqa: E731
                return build.dict_of(self._comprehension(node, entry), at)
        default = ("this expression", "See the language reference for what is.")
        what, advice = UNSUPPORTED_EXPRESSIONS.get(type(node), default)
        self.refuse(node, f"{what} is not part of the language", advice)

    def condition(self, node: Operand) -> Expr:
        match node:
            case ast.BoolOp():
                return self._junction(node, self.condition)
            case ast.IfExp(test, then, otherwise):
                parts = map(self.condition, (test, then, otherwise))
                return build.conditional(*parts, at=self.span(node))
        return build.truth(self.value(node))

    def _junction(self, node: ast.BoolOp, lower: Callable[[ast.expr], Expr]) -> n.Junction:
        operands, at = tuple(map(lower, node.values)), self.span(node)
        for each in operands:
            build.require_truth(each.span, each.type)
        type_ = build.common(at, *(each.type for each in operands))
        return n.Junction(
            "and" if type(node.op) is ast.And else "or", operands, type=type_, span=at
        )

    def _name(self, node: ast.Name, name: str) -> Expr:
        at = self.span(node)
        if name in self.variables:
            return self.variable(name, at)
        match self.lookup(name):
            case t.SortType() as sort:
                return n.Elements(sort, type=t.SetType(sort, Made.FROZENSET), span=at)
            case n.Constant() as constant:
                return n.Global(name, constant, type=constant.type, span=at)
            case Function():
                self.refuse(
                    node, f"`{name}` is a function, not a value", f"Call it: `{name}(...)`."
                )
            case None:
                visible = [each for each in self.variables if not each.startswith(HIDDEN)]
                suggestion = nearest(name, visible) if visible else "Define it."
                self.refuse(node, *explain_unknown(name, suggestion))
        self.refuse(node, f"`{name}` is not a value", "Use a variable, a constant or a sort.")

    def _slice(self, node: ast.expr, container: Expr, ends: ast.Slice) -> n.Slice:
        given = ends.lower, ends.upper, ends.step
        start, stop, step = (build.integer(self.value(x)) if x else None for x in given)
        if step and not number_of(step):
            self.refuse(step, "a step must be a constant other than 0", "Write, say, -1 or 2.")
        if not isinstance(container.type, t.ListType) and container.type != NEVER:
            self.refuse(node, f"{container.type} cannot be sliced", "Only lists can.")
        return n.Slice(container, start, stop, step, type=container.type, span=self.span(node))

    def generator(self, node: ast.GeneratorExp, truth_only: bool) -> n.Generator:
        lower = self.condition if truth_only else self.value
        return self._comprehension(node, lambda: lower(node.elt))

    def _comprehension(
        self,
        node: ast.GeneratorExp | ast.ListComp | ast.SetComp | ast.DictComp,
        item: Callable[[], Expr],
    ) -> n.Generator:
        clauses: list[n.Clause] = []
        with self.inner_scope():
            for clause in node.generators:
                if clause.is_async:
                    self.refuse(clause.target, "`async` is not part of the language", "Remove it.")
                source = self.value(clause.iter)
                for name in (x for each in node.generators for x in roots(each.target)):
                    if not clauses:
                        self._shadow(name, _EARLY)
                target = self.pattern(clause.target, build.item_type(source))
                clauses.append(n.Clause(target, source, tuple(map(self.condition, clause.ifs))))
            return build.generator(item(), *clauses, at=self.span(node))

    def _shadow(self, name: str, meaning: Type | Unusable) -> None:
        self.variables[name] = meaning
        self.renamed.pop(name, None)

    def part_types(self, target: ast.Tuple | ast.List, type_: Type) -> tuple[Type, ...]:
        count = len(target.elts)
        if isinstance(type_, t.TupleType):
            if len(type_.items) != count:
                self.refuse(target, f"{type_} does not have {count} parts", "Name each part once.")
            return type_.items
        if isinstance(type_, t.Scalar | t.SortType) and type_ != NEVER:
            self.refuse(target, f"{type_} has no parts to unpack", "Use a single name.")
        return (t.item_of(type_),) * count

    def pattern(self, target: ast.expr, type_: Type) -> n.Pattern:
        if isinstance(target, ast.Tuple | ast.List):
            parts = map(self.pattern, target.elts, self.part_types(target, type_))
            return n.Unpack(tuple(parts), type=type_, span=self.span(target))
        if not isinstance(target, ast.Name):
            self.refuse(target, "a loop's target must be a name", "Name each part once.")
        self._shadow(target.id, type_)
        return n.Bind(target.id, type=type_, span=self.span(target))

    def ranked(self, xs: Expr, key: ast.expr) -> n.Generator:
        at, name = self.span(key), HIDDEN + "item"
        if isinstance(key, ast.Lambda):
            if len(key.args.args) != 1 or len(list(ast.iter_child_nodes(key.args))) != 1:
                self.refuse(key, "a key takes one plain parameter", "Write `key=lambda x: ...`.")
            name = key.args.args[0].arg
        with self.inner_scope():
            self._shadow(name, type_ := build.item_type(xs))
            item = self.variable(name, at)
            rank = (
                self.value(key.body) if isinstance(key, ast.Lambda) else calls.key(self, key, item)
            )
        clause = n.Clause(n.Bind(name, type=type_, span=at), xs)
        return build.generator(build.tuple_of(item, rank, at=at), clause, at=at)
