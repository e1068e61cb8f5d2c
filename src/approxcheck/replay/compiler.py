"""Compiles a checked expression to Python bytecode that calls the runtime."""

import ast
from collections.abc import Callable, Sequence
from functools import partial
from types import CodeType
from typing import Any

from approxcheck.language.hazards import can_fail, chooses, chooses_here, in_order, is_set_flag
from approxcheck.language.source import span_of
from approxcheck.language.tree import (
    HIDDEN,
    Helper,
    arguments_of,
    callee_of,
    global_of,
    is_call_of,
    number_of,
    type_of,
)
from approxcheck.language.types import DictType, ListType, StreamType, TupleType, is_ordered
from approxcheck.replay.runtime import MISSING, Eager, Lazy, Runtime
from approxcheck.values import Concrete, Map, Seq
from approxcheck.values import in_order as in_order_of

_AS_IN_PYTHON: dict[str, Callable[..., Any]] = {
    "sum": sum,
    "abs": abs,
    "int": int,
    "bool": bool,
    "set": frozenset,
    "union": Runtime.union,
    "disjoint": Runtime.disjoint,
    "len": lambda xs: len(list(xs) if isinstance(xs, Lazy) else xs),
    "dict.fromkeys": lambda keys, value: Map.fromkeys(keys, value),
    HIDDEN + "positions": lambda xs: Seq(in_order_of(xs) if type(xs) is Map else range(len(xs))),
    ".copy": lambda xs: xs,
    ".keys": frozenset,
    ".items": lambda mapping: frozenset(mapping.items()),
    ".count": tuple.count,
    **{
        f".{name}": getattr(frozenset, name)
        for name in ["union", "intersection", "difference", "symmetric_difference"]
    },
    **{
        f".{name}": lambda a, b, name=name: getattr(a, name)(frozenset(b))
        for name in ("issubset", "issuperset", "isdisjoint")
    },
}
_SOURCE = HIDDEN + "source"


class Compiler:
    def __init__(
        self,
        runtime: Runtime,
        call_helper: Callable[..., Concrete],
        read_global: Callable[[Any], Concrete],
    ) -> None:
        self.runtime, self.call_helper, self.read_global = runtime, call_helper, read_global
        self.namespace: dict[str, object] = {}  # All that compiled code can reach.
        self._compiled: dict[ast.expr, CodeType] = {}

    def code(self, node: ast.expr) -> CodeType:
        if node not in self._compiled:
            tree = ast.fix_missing_locations(ast.Expression(self._expression(node)))
            self._compiled[node] = compile(tree, "<spec>", "eval")
        return self._compiled[node]

    def _embed(self, value: object) -> ast.expr:
        if isinstance(value, ast.expr):
            return value
        name = f"{HIDDEN}{len(self.namespace)}"
        self.namespace[name] = value
        return ast.Name(name, ast.Load())

    def _call(self, function: Callable[..., Any], *arguments: object) -> ast.expr:
        return ast.Call(self._embed(function), list(map(self._embed, arguments)), [])

    def _each(self, nodes: Sequence[ast.expr]) -> list[ast.expr]:
        return list(map(self._expression, nodes))

    def _expression(self, node: ast.expr) -> ast.expr:
        runtime, at, inner = self.runtime, span_of(node), self._expression
        match node:
            case ast.Constant(value):
                return self._embed(value if number_of(node) is None else number_of(node))
            case ast.Name(name):
                meaning = global_of(node)
                return (
                    self._call(self.read_global, meaning) if meaning else ast.Name(name, ast.Load())
                )
            case ast.UnaryOp(op, operand):
                return ast.UnaryOp(op, inner(operand))
            case ast.BinOp(left, ast.Div() | ast.FloorDiv() | ast.Mod() as op, right):
                return self._call(runtime.divide, at, type(op).__name__, inner(left), inner(right))
            case ast.BinOp(left, ast.Pow(), right):
                return self._call(runtime.power, at, inner(left), inner(right))
            case ast.BinOp(left, ast.Mult(), right) if isinstance(type_of(node), ListType):
                return self._call(runtime.repeat, at, inner(left), inner(right))
            case ast.BinOp(left, op, right):
                return ast.BinOp(inner(left), op, inner(right))
            case ast.BoolOp(op, operands):
                return ast.BoolOp(op, self._each(operands))
            case ast.Compare():
                return self._compare(node)
            case ast.IfExp(test, then, otherwise):
                return ast.IfExp(inner(test), inner(then), inner(otherwise))
            case ast.Subscript(xs, ast.Slice(lower, upper, step)):
                ends = (each and inner(each) for each in (lower, upper, step))
                return self._call(Seq, ast.Subscript(inner(xs), ast.Slice(*ends), ast.Load()))
            case ast.Subscript(xs, index):
                return self._call(runtime.item, at, inner(xs), inner(index))
            case ast.Tuple(items):
                return ast.Tuple(self._each(items), ast.Load())
            case ast.List(items) | ast.Set(items):
                container = Seq if isinstance(node, ast.List) else frozenset
                return self._call(container, ast.Tuple(self._each(items), ast.Load()))
            case ast.Dict(keys, values):
                pairs = ast.Dict([key and inner(key) for key in keys], self._each(values))
                return self._call(Map, pairs)
            case ast.Lambda(signature, body):
                return _function(signature.args[0].arg, inner(body))
            case ast.GeneratorExp() | ast.ListComp() if isinstance(type_of(node), StreamType):
                start = _function(_SOURCE, self._generator(node, ast.Name(_SOURCE, ast.Load())))
                kind = Lazy if isinstance(node, ast.GeneratorExp) else Eager
                return self._call(kind, start, inner(node.generators[0].iter), [node])
            case ast.SetComp():
                return self._call(frozenset, self._generator(node))
            case ast.ListComp():
                if chooses_here(node):
                    return self._call(runtime.arrange, at, self._generator(node))
                return self._call(Seq, self._generator(node))
            case ast.DictComp() if chooses_here(node):
                return self._call(runtime.dict_in_any_order, at, self._generator(node))
            case ast.DictComp():
                return self._call(Map, self._generator(node))
        assert isinstance(node, ast.Call)
        return self._function_call(node)

    def _compare(self, node: ast.Compare) -> ast.expr:
        left = self._expression(node.left)
        match node:
            case ast.Compare(_, [ast.In() | ast.NotIn() as op], [ast.Call() as numbers]) if (
                is_call_of(numbers, "range")
            ):
                ends = self._each(_in_signature_order(numbers, "start", "stop", "step"))
                inside = self._call(self.runtime.in_range, left, *ends)
                return inside if isinstance(op, ast.In) else ast.UnaryOp(ast.Not(), inside)
        rest = [
            self._call(tuple, code) if isinstance(type_of(each), StreamType) else code
            for each, code in zip(node.comparators, self._each(node.comparators), strict=True)
        ]
        return ast.Compare(left, node.ops, rest)

    def _generator(
        self,
        node: ast.GeneratorExp | ast.ListComp | ast.SetComp | ast.DictComp,
        first_source: ast.expr | None = None,
    ) -> ast.expr:
        order_shows = not in_order(node.generators) and (can_fail(node) or chooses(node))
        clauses: list[ast.comprehension] = []
        for clause in node.generators:
            source = first_source if first_source and not clauses else self._expression(clause.iter)
            source = self._call(self.runtime.walk, source) if order_shows else source
            clauses += self._binding(clause.target, source)
            clauses[-1].ifs = self._each(clause.ifs)
        if isinstance(node, ast.DictComp):
            return ast.GeneratorExp(
                ast.Tuple(self._each([node.key, node.value]), ast.Load()), clauses
            )
        return ast.GeneratorExp(self._expression(node.elt), clauses)

    def _binding(self, target: ast.expr, source: ast.expr) -> list[ast.comprehension]:
        """Clauses that bind the target to each item. The runtime unpacks sets and lists."""
        if isinstance(target, ast.Name):
            return [ast.comprehension(ast.Name(target.id, ast.Store()), source, [], 0)]
        assert isinstance(target, ast.Tuple | ast.List)
        if isinstance(type_of(target), TupleType) and all(type(x) is ast.Name for x in target.elts):
            names: list[ast.expr] = [ast.Name(ast.unparse(x), ast.Store()) for x in target.elts]
            return [ast.comprehension(ast.Tuple(names, ast.Store()), source, [], 0)]
        name = f"{HIDDEN}parts{id(target)}"
        unpack = partial(self.runtime.unpack, span_of(target))
        whole = ast.Name(name, ast.Load())
        parts = self._call(unpack, whole, len(target.elts), is_ordered(type_of(target)))
        clauses = [
            ast.comprehension(ast.Name(name, ast.Store()), source, [], 0),
            ast.comprehension(ast.Name(name, ast.Store()), ast.List([parts], ast.Load()), [], 0),
        ]
        for i, part in enumerate(target.elts):
            one = ast.Subscript(whole, ast.Constant(i), ast.Load())
            clauses += self._binding(part, ast.List([one], ast.Load()))
        return clauses

    def _listed(self, node: ast.expr) -> ast.expr:
        if is_ordered(type_of(node)):
            return self._call(Seq, self._expression(node))
        return self._call(self.runtime.arrange, span_of(node), self._expression(node))

    def _function_call(self, node: ast.Call) -> ast.expr:
        runtime, at = self.runtime, span_of(node)
        callee, nodes = callee_of(node), arguments_of(node)
        if callee in ("list", "reversed", "enumerate", "zip"):
            return self._list_call(node)
        given = {name: self._expression(each) for name, each in nodes.items()}

        def call(function: Callable[..., Any], *fixed: object) -> ast.expr:
            """Pass the arguments by name, in the order in which the spec evaluates them."""
            keywords = [ast.keyword(name, code) for name, code in given.items()]
            return ast.Call(self._embed(partial(function, *fixed)), [], keywords)

        match callee:
            case Helper():
                return call(self.call_helper, callee)
            case "all" | "any":
                # Over a set, an error at any member counts, so none may be skipped.
                xs = (
                    given["xs"]
                    if is_ordered(type_of(nodes["xs"]))
                    else self._call(list, given["xs"])
                )
                return self._call(all if callee == "all" else any, xs)
            case "min" | "max":
                best = partial(runtime.best, key=None, default=MISSING)
                return call(best, at, callee, chooses_here(node))
            case "sorted" if chooses_here(node):
                return call(partial(runtime.sorted_in_any_order, reverse=False), at)
            case "sorted":
                return call(lambda xs, **options: Seq(sorted(runtime.walk(xs), **options)))
            case "minimizes" | "maximizes":
                return call(runtime.objective, callee == "minimizes")
            case "choose" | "subsets" | "partitions" | "functions":
                return call(getattr(runtime, callee), at)
            case "range":
                ends = self._each(_in_signature_order(node, "start", "stop", "step"))
                return self._call(runtime.range, at, *ends)
            case "dict" if (
                given and not isinstance(type_of(nodes["xs"]), DictType) and chooses_here(node)
            ):
                return self._call(runtime.dict_in_any_order, at, given["xs"])
            case "dict":
                return self._call(Map, *given.values())
            case ".values":
                return self._call(lambda d: Seq(d[key] for key in runtime.walk(d)), given["self"])
            case ".get" if "default" in given:
                return self._call(dict.get, given["self"], given["key"], given["default"])
            case ".get":
                return self._call(runtime.item, at, *given.values())
            case ".index":
                return self._call(runtime.index, at, *given.values())
            case "sum" if "start" in given:
                return self._call(sum, given["xs"], given["start"])
        return self._call(_AS_IN_PYTHON[callee], *given.values())

    def _list_call(self, node: ast.Call) -> ast.expr:
        nodes = arguments_of(node)
        match callee_of(node):
            case "zip":
                strict = is_set_flag(nodes.get("strict"))
                return self._call(
                    self.runtime.zip, span_of(node), strict, *map(self._listed, node.args)
                )
            case "enumerate":
                start = self._expression(nodes["start"]) if "start" in nodes else 0
                return self._call(Seq, self._call(enumerate, self._listed(nodes["xs"]), start))
            case "reversed":
                return self._call(Seq, self._call(reversed, self._listed(nodes["xs"])))
        return self._listed(nodes["xs"]) if nodes else self._embed(Seq())


def _in_signature_order(node: ast.Call, *names: str) -> list[ast.expr]:
    return [arguments_of(node)[name] for name in names if name in arguments_of(node)]


def _function(parameter: str, body: ast.expr) -> ast.expr:
    return ast.Lambda(ast.arguments([], [ast.arg(parameter)], None, [], [], None, []), body)
