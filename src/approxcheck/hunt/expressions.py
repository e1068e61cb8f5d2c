"""Writes core expressions as Python text that runs fast. It need not be exact."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from operator import itemgetter
from typing import assert_never

from approxcheck.core import nodes as n
from approxcheck.core.hazards import chooses, chooses_here
from approxcheck.core.types import (
    BOOL,
    ListType,
    SetType,
    StreamType,
    TupleType,
    Type,
    is_integer,
    is_number,
    is_ordered,
    is_program,
    item_of,
)
from approxcheck.core.walk import is_op, names_bound, number_of
from approxcheck.data.values import Map, in_order
from approxcheck.hunt import runtime
from approxcheck.hunt.aims import Aim
from approxcheck.hunt.slack import every, some
from approxcheck.replay.operations.primitives import function_for
from approxcheck.replay.operations.runtime import Lazy

_TEMPLATES: dict[n.Primitive, str] = {
    "truth": "(not not {})",
    "not": "(not {})",
    "add": "({} + {})",
    "concatenate": "({} + {})",
    "subtract": "({} - {})",
    "difference": "({} - {})",
    "multiply": "({} * {})",
    "modulo": "({} % {})",
    "set_union": "({} | {})",
    "intersection": "({} & {})",
    "set": "frozenset({})",
    "list": "tuple({})",
    "copy": "{}",
    "bag": "{}",
    "len": "len({})",
    "enumerate": "tuple(enumerate({}, {}))",
    "sorted": "tuple(sorted({}, reverse={}))",
}
_FUNCTIONS: dict[n.Primitive, object] = {
    "sum": sum,
    "log": math.log,
    "sqrt": math.sqrt,
    "exp": math.exp,
    "power": runtime.power,
}


def variable(name: str) -> str:
    return "v_" + re.sub(r"[^A-Za-z0-9]", lambda found: f"_{ord(found[0])}_", name)


class Expressions(ABC):
    """Text of the spec never gets into the code: only mended names, and numbers."""

    def __init__(self, aim: Aim, is_exact: bool) -> None:
        self.aim, self.is_exact, self.quick = aim, is_exact, runtime.Quick()
        self.sorts: dict[str, frozenset[int]] = {}
        self.quick.sorts = self.sorts
        self.sites: dict[n.Placed, Type] = {}  # Where labels decide, and the type of their keys.
        self.namespace: dict[str, object] = {"spend": self.quick.spend, "sorts": self.sorts}
        self.known: dict[n.Expr | str, str] = {}  # What a Python variable holds already.
        self.bound: tuple[str, ...] = ()  # The variables of the generators around.

    @abstractmethod
    def helper(self, helper: n.Helper, as_slack: bool) -> str:
        """The name of its Python function."""

    @abstractmethod
    def do(self, node: n.Do) -> str: ...

    @abstractmethod
    def mean(self, node: n.Apply) -> str: ...

    def embed(self, value: object) -> str:
        self.namespace[name := f"k{len(self.namespace)}"] = value
        return name

    def fresh(self) -> str:
        return self.embed(None)

    def call(self, function: object, *arguments: str) -> str:
        return f"{self.embed(function)}({', '.join(arguments)})"

    def site(self, node: n.Placed, item: Type) -> str:
        self.sites[node] = item
        return self.embed(node)

    def _each(self, nodes: Iterable[n.Expr]) -> list[str]:
        return list(map(self.value, nodes))

    def value(self, node: n.Expr) -> str:
        if node in self.known:
            return self.known[node]
        if (number := number_of(node)) is not None:
            if isinstance(number, Fraction) and not self.is_exact and abs(number) < 1e300:
                return f"({float(number)!r})"
            return f"({number})" if number in range(-999, 1000) else self.embed(number)
        match node:
            case n.Value(value):
                return self.embed(value)
            case n.Variable(name):
                return self.known.get(name, variable(name))
            case n.Elements(sort):
                return f"sorts[{self.embed(sort.name)}]"
            case n.Global(_, constant):
                return self.value(constant.value)
            case n.Apply():
                return self._apply(node)
            case n.Junction(word, operands):
                return f"({f' {word} '.join(self._each(operands))})"
            case n.Conditional(test, then, otherwise):
                return f"({self.value(then)} if {self.test(test)} else {self.value(otherwise)})"
            case n.Compare(relations, sides):
                first, *rest = (
                    f"tuple({self.value(x)})" if type(x.type) is StreamType else self.value(x)
                    for x in sides
                )
                return f"({first} {' '.join(map(' '.join, zip(relations, rest, strict=True)))})"
            case n.Display(items):
                parts = "".join(f"{each}, " for each in self._each(items))
                return f"frozenset(({parts}))" if isinstance(node.type, SetType) else f"({parts})"
            case n.Index(container, index):
                return f"{self.value(container)}[{self.value(index)}]"
            case n.Slice(container, start, stop, step):
                ends = (self.value(each) if each else "" for each in (start, stop, step))
                return f"{self.value(container)}[{':'.join(ends)}]"
            case n.Generator() if is_program(node.type):
                return self.call(
                    Lazy, f"lambda _: ({self._generator(node, as_slack=False)})", "None"
                )
            case n.Generator():
                return self._listed(node)
            case n.Call():
                return self._helper_call(node, as_slack=False)
            case n.Do():
                return self.do(node)
        assert_never(node)

    def test(self, node: n.Expr) -> str:
        """For a place where Python takes the truth anyway."""
        if isinstance(node, n.Apply) and node.op == "truth":
            return self.value(node.arguments[0])
        return self.value(node)

    def source(self, node: n.Expr) -> str:
        """For going through it. That costs fuel, so that effort is counted and not timed."""
        if isinstance(node, n.Apply) and node.op == "range":
            return f"spend({self.call(self.quick.span, *self._each(node.arguments))})"
        return self.value(node) if is_program(node.type) else f"spend({self.value(node)})"

    def _helper_call(self, node: n.Call, as_slack: bool) -> str:
        # Lists are tuples here, and Python's own method is quicker than the prelude's.
        if node.helper.in_prelude and hasattr(tuple, node.helper.name):
            return "{1}.{0}({2})".format(node.helper.name, *self._each(node.arguments.values()))
        given = (f"{variable(name)}={self.value(x)}" for name, x in node.arguments.items())
        return f"{self.helper(node.helper, as_slack)}({', '.join(given)})"

    def _lazily(self, node: n.Expr) -> str:
        if isinstance(node, n.Generator) and node not in self.known:
            return f"({self._generator(node, as_slack=False)})"
        return self.value(node)

    def _apply(self, node: n.Apply) -> str:
        op, quick = node.op, self.quick
        if op == "expected":
            return self.mean(node)
        if op in ("coin", "draw"):
            options = quick.sides if op == "coin" else quick.shares
            return self.call(
                quick.drawn,
                self.site(node, node.type),
                self.call(options, *self._each(node.arguments)),
            )
        if op == "optimum":
            return self.call(quick.solve, self.embed(node), *self._each(node.arguments))
        if op == "ranks" or (op in ("all", "any") and is_program(node.arguments[0].type)):
            return self.call(function_for(quick, node), *self._each(node.arguments))
        if chooses_here(node) and op != "any_dict":
            return self._choice(node)
        match node:
            case n.Apply(
                "len",
                (
                    n.Apply(
                        "set",
                        (n.Generator(n.Variable(item), (n.Clause(n.Bind(name), source),)) as xs,),
                    ),
                ),
            ) if item == name and isinstance(source.type, SetType):
                return f"len({self.value(xs)})"
        if op in ("all", "any"):
            return f"{op}({self._lazily(node.arguments[0])})"
        if op == "next":
            first, *default = node.arguments
            return f"next({', '.join([f'iter({self._lazily(first)})', *self._each(default)])})"
        if op in ("minimizes", "maximizes"):
            return f"({self.slack(node)} > 0)"
        first_code, *rest = given = self._each(node.arguments)
        if op in _TEMPLATES:
            return _TEMPLATES[op].format(*given)
        if op in _FUNCTIONS:
            return self.call(_FUNCTIONS[op], *given)
        if op in n.DOMAINS:
            if node not in self.aim.sampled:
                return self.call(quick.listed, self.embed(node), *given)
            return self.call(
                quick.sampled, self.site(node, item_of(node.arguments[0].type)), *given
            )
        default_code = "".join(f", default={each}" for each in rest)
        match op:
            case "divide" if not self.is_exact:
                return "({} / {})".format(*given)
            case "floor_divide":
                is_whole = all(is_integer(each.type) for each in node.arguments)
                return ("({} // {})" if is_whole else "int({} // {})").format(*given)
            case "repeat":
                items, times = given[:: 1 if isinstance(node.arguments[0].type, ListType) else -1]
                return f"({items} * len({self.call(quick.span, times)}))"
            case "range":
                return f"tuple({self.call(quick.span, *given)})"
            case "min" | "max":
                return f"{op}({first_code}{default_code})"
            case "min_by" | "max_by":
                default_code = "".join(f", default=({each},)" for each in rest)
                return f"{op[:3]}({first_code}, key={self.embed(itemgetter(1))}{default_code})[0]"
            case "dict" | "any_dict":
                return self.call(Map, first_code)
        return self.call(function_for(quick, node), *given)

    def _choice(self, node: n.Apply) -> str:
        quick, given = self.quick, self._each(node.arguments)
        is_list = node.op in ("arrange", "sorted_by")
        site = self.site(node, item_of(node.type) if is_list else node.type)
        match node.op:
            case "arrange":
                return self.call(quick.in_any_order, site, *given)
            case "sorted_by":
                return self.call(quick.any_sorted, site, *given)
            case "next":
                return self.call(
                    quick.any_best, site, "min", f"[(x, 0) for x in {given[0]}]", *given[1:]
                )
            case "choose":
                return self.call(quick.pick, site, *given)
        return self.call(quick.any_best, site, node.op[:3], *given)

    def _generator(self, node: n.Generator, as_slack: bool) -> str:
        outer, clauses = self.bound, []
        for clause in node.clauses:
            source, tests = self._narrowed(clause)
            if not (is_ordered(clause.source.type) or is_program(node.type)) and chooses(
                node
            ):  # As the replay does.
                source = self.call(in_order, source)
            self.bound += tuple(names_bound(clause.target))
            clauses.append(self._binding(clause.target, source))
            clauses += (f"if {self.test(each)}" for each in tests)
        item, self.bound = (self.slack if as_slack else self.value)(node.item), outer
        return " ".join([item, *clauses])

    def _narrowed(self, clause: n.Clause) -> tuple[str, tuple[n.Expr, ...]]:
        """The source and the tests, with `for e in E if v in e` served by an index."""
        match clause:
            case n.Clause(
                n.Bind(name),
                n.Variable(type=SetType()) as family,
                (n.Compare(("in",), (n.Variable(x) as held, n.Variable(member))), *rest),
            ) if member == name != x and isinstance(item_of(family.type), SetType):
                return self.call(self.quick.holding, *self._each((family, held))), tuple(rest)
        return self.source(clause.source), clause.tests

    def _listed(self, node: n.Generator) -> str:
        """A generator that only passes its source on need not run."""
        match node:
            case n.Generator(n.Variable(item), (n.Clause(n.Bind(name)) as clause,)) if item == name:
                source, tests = self._narrowed(clause)
                if clause.tests and not tests:
                    return source
        return f"[{self._generator(node, as_slack=False)}]"

    def _binding(self, target: n.Target, source: str) -> str:
        if isinstance(target, n.Bind):
            return f"for {variable(target.name)} in {source}"
        assert isinstance(target, n.Unpack)
        if is_ordered(target.type) and all(isinstance(x, n.Bind) for x in target.parts):
            return f"for {''.join(f'{variable(x)}, ' for x in names_bound(target))} in {source}"
        names = [self.fresh() for _ in range(len(target.parts) + 1)]
        whole, *parts = names
        inner = (self._binding(x, f"[{name}]") for x, name in zip(target.parts, parts, strict=True))
        spread = f"for ({''.join(f'{x}, ' for x in parts)}) in [{self.unpacked(target, whole)}]"
        return " ".join([f"for {whole} in {source}", spread, *inner])

    def unpacked(self, target: n.Unpack, whole: str) -> str:
        if isinstance(target.type, TupleType | ListType) or not chooses_here(target):
            return whole
        return self.call(self.quick.in_any_order, self.site(target, item_of(target.type)), whole)

    def slack(self, node: n.Expr) -> str:
        """A number that is positive where the node is true: see `hunt.slack`."""
        match node:
            case n.Apply("truth", (operand,)) if operand.type == BOOL:
                return self.slack(operand)
            case n.Apply("not", (operand,)):
                return f"(-{self.slack(operand)})"
            case n.Apply("minimizes" | "maximizes" as word, arguments) if is_program(
                arguments[1].type
            ):
                return self.call(
                    self.quick.against_optimum, str(word == "minimizes"), *self._each(arguments)
                )
            case n.Apply("minimizes" | "maximizes" as word, arguments):
                return self.call(
                    self.quick.against, str(word == "minimizes"), *self._each(arguments)
                )
            case n.Apply("all" | "any", (n.Generator() as xs,)) if (
                xs not in self.known and not is_program(xs.type)
            ):
                slacks = f"({self._generator(xs, as_slack=True)})"
                return self._joined(is_op(node, "all"), slacks, stops=is_ordered(xs.type))
            case n.Junction(word, operands):
                parts = "".join(f"lambda: {self.slack(each)}, " for each in operands)
                return self._joined(word == "and", f"(x() for x in ({parts}))", stops=True)
            case n.Conditional(test, then, otherwise):
                return f"({self.slack(then)} if {self.test(test)} else {self.slack(otherwise)})"
            case n.Compare(("<=",), (a, n.Apply("multiply", (x, y)))) | n.Compare(
                (">=",), (n.Apply("multiply", (x, y)), a)
            ):
                factor, b = (y, x) if number_of(y) is not None else (x, y)
                return self.call(self.quick.within, *self._each((a, factor, b)))
            case n.Compare(("==",), sides) if optimum := self.aim.optimum_among(sides):
                best, ordered = optimum
                return self.call(self.quick.attains, str(best == "min"), *self._each(ordered))
            case n.Compare(relations, sides) if _is_numeric(node):
                links = "".join(
                    self.call(
                        self.quick.at_most if "=" in relation else self.quick.less,
                        *self._each(pair[:: 1 if "<" in relation else -1]),
                    )
                    + ", "
                    for relation, pair in zip(relations, pairwise(sides), strict=True)
                )
                return f"min(({links}))"
            case n.Call(helper) if helper.result == BOOL and not helper.changes:
                return self._helper_call(node, as_slack=True)
        return f"(1 if {self.test(node)} else -1)"

    def _joined(self, is_all: bool, slacks: str, stops: bool) -> str:
        if is_all:
            return self.call(every, slacks)
        return self.call(some, slacks, str(stops))


def _is_numeric(node: n.Compare) -> bool:
    return set(node.relations) <= {"<", "<=", ">", ">="} and all(
        is_number(x.type) for x in node.sides
    )
