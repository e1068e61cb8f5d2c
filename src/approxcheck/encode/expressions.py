"""Evaluates expressions on symbolic values."""

import ast
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from approxcheck.encode import builtins, choosing, containers, iteration, operators
from approxcheck.encode.arbitrary import Universe
from approxcheck.encode.effects import Effects, NoValue
from approxcheck.encode.values import (
    Bag,
    DictValue,
    ListValue,
    Members,
    SetValue,
    Value,
    as_number,
    merge,
    select,
    truthy,
)
from approxcheck.language.source import Span, span_of
from approxcheck.language.tree import Constant, Helper, callee_of, global_of, number_of, type_of
from approxcheck.language.types import ListType
from approxcheck.logic.arithmetic import number, scale
from approxcheck.logic.boolean import FALSE, TRUE, all_, either, not_, truth
from approxcheck.logic.terms import Features, Term
from approxcheck.obligations import Key

Env = dict[str, Value]


class Evaluator:
    def __init__(self, universe: Universe, optimize: bool) -> None:
        self.universe, self.optimize = universe, optimize
        self.effects = Effects()
        self.features: list[Features] = []
        self.conjuncts: dict[Term, list[Term]] = {}  # Of each outermost `all` over a list.
        self.nested_objectives: set[Span] = set()
        self.choice_variables: list[Term] = []
        self.measuring = False  # Objectives are recorded and count as met, whatever they claim.
        self.nesting = 0  # How many iterations over members enclose this point.
        self._rules: dict[type[ast.AST], Callable[[Any, Env], Value]] = {
            ast.Constant: self._constant,
            ast.Name: self._name,
            ast.UnaryOp: self._unary,
            ast.BinOp: self._binary,
            ast.BoolOp: self._and_or,
            ast.Compare: self._compare,
            ast.IfExp: self._conditional,
            ast.Call: self._call,
            ast.Subscript: self._subscript,
            ast.Tuple: lambda node, env: tuple(self._each(node, env)),
            ast.List: lambda node, env: ListValue.of(self._each(node, env)),
            ast.Set: lambda node, env: SetValue.of([(TRUE, x) for x in self._each(node, env)]),
            ast.Dict: self._dict,
            ast.GeneratorExp: self._generator,
            ast.ListComp: self._list_comprehension,
            ast.SetComp: lambda node, env: SetValue.of(self.members(self._generator(node, env))),
            ast.DictComp: self._dict_comprehension,
        }

    def value(self, node: ast.expr, env: Env) -> Value:
        return self._rules[type(node)](node, env)

    def number(self, node: ast.expr, env: Env) -> Term:
        return as_number(self.value(node, env))

    def truth(self, node: ast.expr, env: Env) -> Term:
        if type(node) is ast.BoolOp:
            is_and = type(node.op) is ast.And
            goes_on = self.in_turn(
                (self.truth(x, env) if is_and else not_(self.truth(x, env))) for x in node.values
            )
            return goes_on if is_and else not_(goes_on)
        if type(node) is ast.IfExp:
            test = self.truth(node.test, env)
            then = self.effects.under(test, self.truth, node.body, env)
            otherwise = self.effects.under(not_(test), self.truth, node.orelse, env)
            return either(test, then or FALSE, otherwise or FALSE)
        return truthy(self.value(node, env))

    def in_turn(self, conditions: Iterator[Term]) -> Term:
        """The conjunction, with each condition computed only where those before it hold."""
        guards = self.effects.guards
        depth = len(guards)
        try:
            for condition in conditions:
                if condition is FALSE:
                    return FALSE
                guards.append(condition)
            return all_(guards[depth:])
        except NoValue:
            return FALSE
        finally:
            del guards[depth:]

    def members(self, iterable: Value) -> Members:
        return iteration.members(self, iterable)

    def fail(self, node: ast.expr, condition: Term) -> None:
        """The node raises its error under the condition."""
        if condition is not FALSE:
            self.effects.fail(Key("error", span_of(node)), condition)
            if condition is TRUE:
                raise NoValue

    @contextmanager
    def apart(self) -> Iterator[Effects]:
        """Record effects on their own, to be absorbed later or not at all."""
        outer, self.effects = self.effects, Effects()
        try:
            yield self.effects
        finally:
            self.effects = outer

    def call_helper(self, helper: Helper, arguments: Env) -> Value:
        raise NotImplementedError

    def bind(self, target: ast.expr, value: Value, env: Env) -> None:
        if type(target) is ast.Name:
            env[target.id] = value
            return
        assert isinstance(target, ast.Tuple | ast.List)
        for part, item in zip(target.elts, choosing.unpack(self, target, value), strict=True):
            self.bind(part, item, env)

    def _each(self, node: ast.Tuple | ast.List | ast.Set, env: Env) -> list[Value]:
        return [self.value(item, env) for item in node.elts]

    def _constant(self, node: ast.Constant, env: Env) -> Term:
        value = number_of(node)
        return truth(bool(node.value)) if value is None else number(value)

    def _name(self, node: ast.Name, env: Env) -> Value:
        meaning = global_of(node)
        if meaning is None:
            return env[node.id]
        if isinstance(meaning, Constant):
            return self.value(meaning.value, {})
        return SetValue(dict.fromkeys(self.universe.values(meaning), TRUE))

    def _unary(self, node: ast.UnaryOp, env: Env) -> Term:
        if type(node.op) is ast.Not:
            return not_(self.truth(node.operand, env))
        return scale(-1 if type(node.op) is ast.USub else 1, self.number(node.operand, env))

    def _binary(self, node: ast.BinOp, env: Env) -> Value:
        if isinstance(folded := number_of(node), int | Fraction):
            return number(folded)
        return operators.binary(self, node, self.value(node.left, env), self.value(node.right, env))

    def _and_or(self, node: ast.BoolOp, env: Env) -> Value:
        def rest(position: int) -> Value:
            first = self.value(node.values[position], env)
            if position == len(node.values) - 1:
                return first
            goes_on = truthy(first) if type(node.op) is ast.And else not_(truthy(first))
            later = self.effects.under(goes_on, rest, position + 1)
            if type(first) is Term and first is truthy(first):
                first = truth(type(node.op) is ast.Or)
            return first if later is None else merge(goes_on, later, first)

        return rest(0)

    def _compare(self, node: ast.Compare, env: Env) -> Term:
        left = self.value(node.left, env)
        if len(node.ops) == 1:
            return operators.compare(self, node.ops[0], left, node.comparators[0], env)[0]

        def links(left: Value) -> Iterator[Term]:
            for op, right in zip(node.ops, node.comparators, strict=True):
                holds, left = operators.compare(self, op, left, right, env, keep_right=True)
                yield holds

        return self.in_turn(links(left))

    def _conditional(self, node: ast.IfExp, env: Env) -> Value:
        test = self.truth(node.test, env)
        then = self.effects.under(test, self.value, node.body, env)
        otherwise = self.effects.under(not_(test), self.value, node.orelse, env)
        if then is None and otherwise is None:
            raise NoValue
        return (
            then
            if otherwise is None
            else otherwise
            if then is None
            else merge(test, then, otherwise)
        )

    def _call(self, node: ast.Call, env: Env) -> Value:
        return builtins.call(self, node, callee_of(node), env)

    def _subscript(self, node: ast.Subscript, env: Env) -> Value:
        container = self.value(node.value, env)
        if isinstance(part := node.slice, ast.Slice):
            start, stop = (self.number(x, env) if x else None for x in (part.lower, part.upper))
            step = number_of(part.step) if part.step else 1
            return containers.sliced(container, start, stop, int(step or 1))
        return self.item(node, container, self.value(node.slice, env))

    def item(self, node: ast.expr, container: Value, index: Value) -> Value:
        if type(container) is DictValue:
            self.fail(node, not_(container.keys.contains(index)))
            found = container.lookup(index)
        else:
            index = as_number(index)
            if type(container) is tuple:
                container = ListValue.of(container)
            self.fail(node, containers.index_outside(container, index))
            if container.packed and not index.mask and index.low >= 0:
                found = container.members[index.low : index.low + 1]
            else:
                pairs = zip(containers.hits(container, index), container.members, strict=True)
                found = [(hit, item) for hit, (_, item) in pairs if hit is not FALSE]
        if not found:
            self.fail(node, TRUE)
        return select(found)

    def _dict(self, node: ast.Dict, env: Env) -> DictValue:
        pairs = [
            (TRUE, (self.value(key, env), self.value(value, env)))
            for key, value in zip(node.keys, node.values, strict=True)
            if key
        ]
        return containers.with_entries(DictValue({}), pairs)

    def _generator(self, node: iteration.Comprehension, env: Env) -> iteration.Generator:
        return iteration.Generator(node, self.value(node.generators[0].iter, env), dict(env))

    def _list_comprehension(self, node: ast.ListComp, env: Env) -> Value:
        generator = self._generator(node, env)
        members = self.members(generator)
        if not isinstance(type_ := type_of(node), ListType):
            return Bag(members)
        if not generator.ordered:
            return choosing.arrange(self, node, type_.item, members)
        [first, *rest] = node.generators
        keeps_places = not rest and not first.ifs and type(generator.source) is ListValue
        return ListValue(members, keeps_places and generator.source.packed)

    def _dict_comprehension(self, node: ast.DictComp, env: Env) -> DictValue:
        generator = self._generator(node, env)
        return choosing.dict_of(self, node, self.members(generator), generator.ordered)
