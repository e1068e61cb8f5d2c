"""Compiles a core expression to Python bytecode that calls the runtime."""

import ast
from collections.abc import Callable, Iterable
from functools import partial
from types import CodeType
from typing import Any, assert_never

from approxcheck.core import nodes as n
from approxcheck.core.hazards import can_fail, chooses
from approxcheck.core.types import ListType, SetType, StreamType, TupleType, is_infinite, is_ordered
from approxcheck.core.walk import free_names, names_bound
from approxcheck.data.values import Concrete, Row, Seq
from approxcheck.replay.operations.primitives import function_for
from approxcheck.replay.operations.runtime import Lazy, Runtime

_SOURCE = n.HIDDEN + "source"
_OPERATORS: dict[n.Primitive, ast.operator] = {
    "add": ast.Add(),
    "concatenate": ast.Add(),
    "subtract": ast.Sub(),
    "multiply": ast.Mult(),
    "set_union": ast.BitOr(),
    "intersection": ast.BitAnd(),
    "difference": ast.Sub(),
}
_RELATIONS: dict[n.Relation, ast.cmpop] = {
    "==": ast.Eq(),
    "!=": ast.NotEq(),
    "<": ast.Lt(),
    "<=": ast.LtE(),
    ">": ast.Gt(),
    ">=": ast.GtE(),
    "in": ast.In(),
    "not in": ast.NotIn(),
}


class Compiler:
    def __init__(
        self,
        runtime: Runtime,
        call_helper: Callable[..., Concrete],
        read_global: Callable[[Any], Concrete],
        do: Callable[..., Concrete],
        mean: Callable[..., Concrete],
    ) -> None:
        self.runtime, self.call_helper, self.read_global = runtime, call_helper, read_global
        self.do, self._bound = do, frozenset[str]()  # The variables of the generators around.
        self.mean = mean
        self.namespace: dict[str, object] = {}  # All that compiled code can reach.
        self._compiled: dict[n.Expr, CodeType] = {}

    def code(self, node: n.Expr) -> CodeType:
        if node not in self._compiled:
            tree = ast.fix_missing_locations(ast.Expression(self._expression(node)))
            self._compiled[node] = compile(tree, "<spec>", "eval")
        return self._compiled[node]

    def _embed(self, value: object) -> ast.expr:
        if isinstance(value, ast.expr):
            return value
        name = f"{n.HIDDEN}{len(self.namespace)}"
        self.namespace[name] = value
        return _load(name)

    def _call(self, function: Callable[..., Any], *arguments: object) -> ast.expr:
        return ast.Call(self._embed(function), list(map(self._embed, arguments)), [])

    def _each(self, nodes: Iterable[n.Expr]) -> list[ast.expr]:
        return list(map(self._expression, nodes))

    def _expression(self, node: n.Expr) -> ast.expr:
        inner = self._expression
        match node:
            case n.Value(value):
                return self._embed(value)
            case n.Variable(name):
                return _load(name)
            case n.Elements(meaning) | n.Global(_, meaning):
                return self._call(self.read_global, meaning)
            case n.Apply("expected", (inner_node,)):
                return self._call(self.mean, node, self._call(globals), self._locals(inner_node))
            case n.Apply(op, arguments):
                if op in _OPERATORS and not is_infinite(node.type):
                    return ast.BinOp(inner(arguments[0]), _OPERATORS[op], inner(arguments[1]))
                return self._call(function_for(self.runtime, node), *self._each(arguments))
            case n.Junction(word, operands):
                return ast.BoolOp(ast.And() if word == "and" else ast.Or(), self._each(operands))
            case n.Conditional(test, then, otherwise):
                return ast.IfExp(inner(test), inner(then), inner(otherwise))
            case n.Compare():
                return self._compare(node)
            case n.Display(items):
                parts = ast.Tuple(self._each(items), ast.Load())
                if isinstance(node.type, TupleType) and node.type.record:
                    return self._call(Row.of, node.type.record, parts)
                kind = {ListType: Seq, SetType: frozenset}.get(type(node.type))
                return self._call(kind, parts) if kind else parts
            case n.Index(container, index):
                return self._call(self.runtime.item, node.span, inner(container), inner(index))
            case n.Slice(container, start, stop, step):
                ends = ast.Slice(*(inner(each) if each else None for each in (start, stop, step)))
                return self._call(Seq, ast.Subscript(inner(container), ends, ast.Load()))
            case n.Generator(_, clauses):
                signature = ast.arguments([], [ast.arg(_SOURCE)], None, [], [], None, [])
                start_ = ast.Lambda(signature, self._generator(node))
                return self._call(Lazy, start_, inner(clauses[0].source), node)
            case n.Call(helper, arguments):
                keywords = [ast.keyword(name, inner(each)) for name, each in arguments.items()]
                return ast.Call(self._embed(partial(self.call_helper, helper)), [], keywords)
            case n.Do():
                return self._call(self.do, node, self._call(globals), self._locals(node))
        assert_never(node)

    def _locals(self, node: n.Expr) -> ast.expr:
        """The variables of the generators around it that the node reads."""
        names = sorted(free_names(node) & self._bound)
        return ast.Dict(list(map(ast.Constant, names)), list(map(_load, names)))

    def _compare(self, node: n.Compare) -> ast.expr:
        match node:
            case n.Compare(("in" | "not in" as relation,), (x, n.Apply("range", ends))):
                inside = self._call(self.runtime.in_range, *self._each([x, *ends]))
                return inside if relation == "in" else ast.UnaryOp(ast.Not(), inside)
        first, *rest = (
            self._call(tuple, code) if isinstance(side.type, StreamType) else code
            for side, code in zip(node.sides, self._each(node.sides), strict=True)
        )
        return ast.Compare(first, [_RELATIONS[each] for each in node.relations], rest)

    def _generator(self, node: n.Generator) -> ast.expr:
        order_shows = not is_ordered(node.type) and (can_fail(node) or chooses(node))
        clauses: list[ast.comprehension] = []
        outer = self._bound
        for clause in node.clauses:
            source = self._expression(clause.source) if clauses else _load(_SOURCE)
            source = self._call(self.runtime.walk, source) if order_shows else source
            clauses += self._binding(clause.target, source)
            self._bound |= set(names_bound(clause.target))
            clauses[-1].ifs = self._each(clause.tests)
        item, self._bound = self._expression(node.item), outer
        return ast.GeneratorExp(item, clauses)

    def _binding(self, target: n.Target, source: ast.expr) -> list[ast.comprehension]:
        """Clauses that bind the target to each item. The runtime unpacks sets and lists."""
        if isinstance(target, n.Bind):
            return [_clause(_store(target.name), source)]
        assert isinstance(target, n.Unpack)
        names = [_store(part.name) for part in target.parts if isinstance(part, n.Bind)]
        if isinstance(target.type, TupleType) and len(names) == len(target.parts):
            return [_clause(ast.Tuple(names, ast.Store()), source)]
        whole = f"{n.HIDDEN}parts{id(target)}"
        count, ordered = len(target.parts), is_ordered(target.type)
        parts = self._call(self.runtime.unpack, target.span, _load(whole), count, ordered)
        clauses = [_clause(_store(whole), x) for x in (source, ast.List([parts], ast.Load()))]
        for i, part in enumerate(target.parts):
            one = ast.Subscript(_load(whole), ast.Constant(i), ast.Load())
            clauses += self._binding(part, ast.List([one], ast.Load()))
        return clauses


def _load(name: str) -> ast.expr:
    return ast.Name(name, ast.Load())


def _store(name: str) -> ast.expr:
    return ast.Name(name, ast.Store())


def _clause(target: ast.expr, source: ast.expr) -> ast.comprehension:
    return ast.comprehension(target, source, [], 0)
