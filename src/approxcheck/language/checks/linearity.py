"""Refuses whatever goes through `functions(A, Real)` and is no linear program.

The invariant that the back ends rely on: each number that depends on the unknown function is linear
in it, and each comparison of such numbers is a condition that must hold if it is evaluated at all.
"""

from collections.abc import Collection, Iterable
from enum import IntEnum
from typing import NoReturn

from approxcheck.core import nodes as n
from approxcheck.core.dataflow import Dataflow
from approxcheck.core.hazards import draws
from approxcheck.core.source import Span, refuse
from approxcheck.core.types import DictType, SetType, is_infinite, is_number, is_program
from approxcheck.core.walk import (
    Piece,
    children,
    free_names,
    is_op,
    names_bound,
    reachable,
    targets_of,
    within,
)

_ADVICE = (
    "A program adds the unknown values and multiplies them by known numbers. Its conditions are "
    "`<=`, `>=` and `==`, joined by `and` and `all`."
)
_PASSES_ON: tuple[n.Primitive, ...] = (
    "add", "subtract", "sum", "values", "items", "list", "bag", "copy", "concatenate", "present",
)  # fmt: skip
_SHAPE_ONLY: tuple[n.Primitive, ...] = ("keys", "positions", "keys_in_order")


class Kind(IntEnum):
    """Of a value, or of the items in it."""

    KNOWN = 0
    LINEAR = 1
    CONDITION = 2
    STRICT = 3  # A condition with `<`, which only the conclusion of `all` may have.
    CONCLUSION = 4


Env = dict[str, Kind]


def check(body: n.Block) -> None:
    if any(is_op(each, "real_functions") for each in reachable(*body)):
        _Linearity().after(body, {})


def _not_linear(at: Span, problem: str = "is not linear in the unknown function") -> NoReturn:
    refuse(at, f"`{at.text}` {problem}", _ADVICE)


class _Linearity(Dataflow[Env]):
    def __init__(self) -> None:
        self._results: dict[tuple[object, ...], Kind] = {}
        self._returned = Kind.KNOWN

    def joined(self, states: list[Env], names: Collection[str] | None) -> Env:
        return {x: max(env.get(x, Kind.KNOWN) for env in states) for own in states for x in own}

    def after_change(self, statement: n.Assign | n.Update, env: Env) -> Env:
        if isinstance(statement, n.Update):
            env[n.OLD] = self.value(statement.place, env)
        kind = self.at_most(Kind.LINEAR, statement.value, env, isinstance(statement, n.Assign))
        for target in targets_of(statement):
            self.bind(target, kind, env)
        return env

    def after_test(self, test: n.Expr, env: Env) -> Env:
        self.at_most(Kind.KNOWN, test, env)
        return env

    def at_return(self, statement: n.Return, env: Env) -> None:
        kind = self.at_most(Kind.STRICT, statement.value, env, may_be_program=True)
        self._returned = max(self._returned, kind)

    def after_loop(self, loop: n.While | n.For, env: Env) -> Env | None:
        items: Env = {}
        if isinstance(loop, n.For):
            self.at_most(Kind.LINEAR, loop.source, env)
            items = self.items(loop.target, loop.source, env)
        return self.after_rounds(loop, env, lambda inside: self.joined([inside, items], None))

    def bind(self, target: Piece, kind: Kind, env: Env) -> None:
        """A variable keeps the worst kind that it has had, as only a part of it may change."""
        match target:
            case n.Store(_, index) | n.Index(_, index):
                self.at_most(Kind.KNOWN, index, env)
        env |= {name: max(kind, env.get(name, Kind.KNOWN)) for name in names_bound(target)}

    def items(self, target: n.Pattern, source: n.Expr, env: Env) -> Env:
        """The kinds of the variables that go through the source. Keys are always known."""
        kind = self.at_most(Kind.LINEAR, source, env, may_be_program=True)
        kinds = dict.fromkeys(
            names_bound(target), Kind.KNOWN if isinstance(source.type, DictType) else kind
        )
        if is_op(source, "items") and isinstance(target, n.Unpack):
            kinds |= dict.fromkeys(names_bound(target.parts[0]), Kind.KNOWN)
        return kinds

    def at_most(self, most: Kind, node: Piece, env: Env, may_be_program: bool = False) -> Kind:
        if is_program(node.type) and not may_be_program:
            advice = "Use `min`, `max`, `all`, `any` or `among=` on it."
            refuse(node.span, "`functions(A, Real)` has too many members to go through", advice)
        if (kind := self.value(node, env)) <= most:
            return kind
        if kind == Kind.STRICT and most == Kind.CONDITION:
            _not_linear(node.span, "is strict, so there may be no optimum")
        _not_linear(node.span, "depends on the unknown function, and cannot stand here")

    def known(self, nodes: Iterable[Piece], env: Env, within: n.Expr) -> Kind:
        for each in nodes:
            if self.at_most(Kind.CONCLUSION, each, env):
                _not_linear(within.span)
        return Kind.KNOWN

    def value(self, node: Piece, env: Env) -> Kind:
        match node:
            case n.Variable(name):
                return env.get(name, Kind.KNOWN)
            case n.Apply():
                return self.apply(node, env)
            case n.Compare(relations, sides):
                kinds = [self.at_most(Kind.LINEAR, each, env) for each in sides]
                if not any(kinds) or (
                    relations in (("in",), ("not in",))
                    and not kinds[0]
                    and isinstance(sides[1].type, DictType)
                ):
                    return Kind.KNOWN
                are_numbers = all(is_number(x.type) and not is_infinite(x.type) for x in sides)
                if not (are_numbers and set(relations) <= {"<=", ">=", "==", "<", ">"}):
                    _not_linear(node.span)
                return Kind.STRICT if {"<", ">"} & set(relations) else Kind.CONDITION
            case n.Junction(word, operands):
                self.known(operands[:-1] if word == "or" else (), env, node)
                return self.conditions(operands, env, node)
            case n.Conditional(test, then, otherwise):
                self.known([test], env, node)
                return max(self.at_most(Kind.STRICT, x, env, True) for x in (then, otherwise))
            case n.Display(items) if not isinstance(node.type, SetType):
                return max((self.at_most(Kind.LINEAR, x, env) for x in items), default=Kind.KNOWN)
            case n.Index(container, index):
                self.known([index], env, node)
                return self.at_most(Kind.LINEAR, container, env)
            case n.Generator():
                return self.generator(node, dict(env))
            case n.Call(helper, arguments):
                given = {
                    x: self.at_most(Kind.LINEAR, each, env, True) for x, each in arguments.items()
                }
                return self.call(helper, given, node)
            case n.Do(block, value):
                env |= self.after(block, env) or {}
                return self.value(value, env)
            case n.Display() | n.Slice():
                return self.known(children(node), env, node)
        return Kind.KNOWN

    def conditions(self, nodes: Iterable[n.Expr], env: Env, within: n.Expr) -> Kind:
        kinds = [self.at_most(Kind.STRICT, each, env) for each in nodes]
        if Kind.LINEAR in kinds:  # The truth of a number is `!= 0`.
            _not_linear(within.span)
        return max(kinds, default=Kind.KNOWN)

    def generator(self, node: n.Generator, env: Env) -> Kind:
        is_concluding = False
        if is_program(node.type):
            if draws(node):
                refuse(node.span, "a linear program cannot draw", "Draw before it.")
            for name in sorted(free_names(node)):
                if env.get(name) and not _holds_a_program(node, name):
                    _not_linear(node.span, f"is a program that depends on the unknown `{name}`")
        for clause in node.clauses:
            source = clause.source
            is_single = isinstance(source, n.Display) and len(source.items) == 1
            if is_program(node.type) and not (is_program(source.type) or is_single):
                refuse(
                    source.span,
                    "this would make several programs of one",
                    "Put it in `all(...)`, or outside.",
                )
            env |= self.items(clause.target, source, env)
            for test in clause.tests:
                is_concluding |= is_op(test, "conclusion")
                self.conditions([test], env, test)
                self.at_most(Kind.CONDITION if is_program(node.type) else Kind.KNOWN, test, env)
        kind = self.at_most(Kind.STRICT, node.item, env)
        return Kind.CONCLUSION if is_concluding and kind != Kind.LINEAR else kind

    def call(self, helper: n.Helper, given: Env, node: n.Call) -> Kind:
        if helper.is_recursive and (any(given.values()) or is_program(helper.result)):
            _not_linear(node.span, "is a recursion on the unknown function")
        if (key := (helper, *given.items())) not in self._results:
            outer, self._returned, self._results[key] = self._returned, Kind.KNOWN, Kind.KNOWN
            self.after(helper.body, dict(given))
            self._results[key], self._returned = self._returned, outer
        return self._results[key]

    def apply(self, node: n.Apply, env: Env) -> Kind:
        op, arguments = node.op, node.arguments
        programs = [each for each in arguments if is_program(each.type)]
        if programs and op in ("optimum", "all", "any", "minimizes", "maximizes"):
            return self.solved(node, programs[0], env)
        if op == "real_functions":
            self.known(arguments, env, node)
            return Kind.LINEAR
        if op in ("all", "truth"):
            return self.conditions(arguments, env, node)
        kinds = [self.at_most(Kind.CONCLUSION, each, env) for each in arguments]
        if not any(kinds) or (
            op in (*_SHAPE_ONLY, "len") and isinstance(arguments[0].type, DictType)
        ):
            return Kind.KNOWN
        if op == "get" and not kinds[1] and max(kinds) == Kind.LINEAR:
            return Kind.LINEAR
        is_linear = (
            op in _PASSES_ON
            or (op == "multiply" and not all(kinds))
            or (op == "divide" and not kinds[1])
        )
        if not is_linear or max(kinds) > Kind.LINEAR or is_infinite(node.type):
            _not_linear(node.span)
        return Kind.LINEAR

    def solved(self, node: n.Apply, program: n.Expr, env: Env) -> Kind:
        self.known((each for each in node.arguments if each is not program), env, node)
        kind = self.value(program, env)
        if node.op == "all" and kind != Kind.CONCLUSION:
            _not_linear(node.span, "needs a comparison, written out in its generator")
        if node.op == "any" and kind not in (Kind.KNOWN, Kind.CONDITION):
            _not_linear(node.span, "needs conditions that are not strict")
        if node.op not in ("all", "any") and kind > Kind.LINEAR:
            _not_linear(node.span)
        return Kind.KNOWN


def _holds_a_program(node: n.Expr, name: str) -> bool:
    return any(
        type(x) is n.Variable and x.name == name and is_program(x.type) for x in within(node)
    )
