"""Evaluates expressions on symbolic values."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from typing import assert_never

from approxcheck.core import nodes as n
from approxcheck.core.types import BOOL, ListType, SetType
from approxcheck.core.walk import is_op, step_of
from approxcheck.encode.expressions import chance, choosing, iteration, primitives
from approxcheck.encode.expressions.context import Env, Evaluator
from approxcheck.encode.symbolic import containers
from approxcheck.encode.symbolic.effects import NoValue
from approxcheck.encode.symbolic.values import (
    DictValue,
    ListValue,
    SetValue,
    Special,
    Value,
    as_number,
    equal,
    merge,
    select,
    truthy,
)
from approxcheck.logic.arithmetic import number
from approxcheck.logic.boolean import FALSE, TRUE, and_, any_, not_, truth
from approxcheck.logic.terms import Term


class ExpressionEvaluator(Evaluator):
    def value(self, node: n.Expr, env: Env) -> Value:
        match node:  # The commonest come first.
            case n.Variable():
                return env[node.name]
            case n.Apply():
                if node.op == "expected":
                    return chance.mean(self, node, env)
                given = [self.value(each, env) for each in node.arguments]
                return primitives.rule_for(node.op)(self, node, *given)
            case n.Index():
                return self.item(node, self.value(node.container, env), self.value(node.index, env))
            case n.Compare():
                return self._compare(node, env)
            case n.Display():
                items = [self.value(each, env) for each in node.items]
                if isinstance(node.type, SetType):
                    return SetValue.of([(TRUE, each) for each in items])
                return ListValue.of(items) if isinstance(node.type, ListType) else tuple(items)
            case n.Value(value):
                if value is None or isinstance(value, float):
                    return Special({value: TRUE}, None)
                return truth(value) if isinstance(value, bool) else number(value)
            case n.Generator():
                return iteration.Generator(node, self.value(node.clauses[0].source, env), dict(env))
            case n.Call():
                arguments = {name: self.value(each, env) for name, each in node.arguments.items()}
                return self.call(node.helper, arguments)
            case n.Junction():
                return self._junction(node, env)
            case n.Elements(sort):
                return SetValue(dict.fromkeys(self.universe.values(sort), TRUE))
            case n.Conditional():
                return self._conditional(node, env)
            case n.Slice(container, start, stop, step):
                xs = self.value(container, env)
                first, last = (self.number(each, env) if each else None for each in (start, stop))
                return containers.sliced(xs, first, last, step_of(step))
            case n.Global(_, constant):
                return self.value(constant.value, {})
            case n.Do():
                return self.do(node, env)
        assert_never(node)

    @abstractmethod
    def call(self, helper: n.Helper, arguments: Env) -> Value: ...

    @abstractmethod
    def do(self, node: n.Do, env: Env) -> Value: ...

    def _junction(self, node: n.Junction, env: Env) -> Value:
        def goes_on(value: Value) -> Term:
            return truthy(value) if node.word == "and" else not_(truthy(value))

        def rest(first: n.Expr, *others: n.Expr) -> Value:
            value = self.value(first, env)
            later = self.effects.under(goes_on(value), rest, *others) if others else None
            return value if later is None else merge(goes_on(value), later, value)

        if node.type != BOOL:
            return rest(*node.operands)
        to_the_end = self.in_turn(goes_on(self.value(each, env)) for each in node.operands)
        return to_the_end if node.word == "and" else not_(to_the_end)

    def _conditional(self, node: n.Conditional, env: Env) -> Value:
        test = self.settled(self.truth(node.test, env))
        then = self.effects.under(test, self.value, node.then, env)
        otherwise = self.effects.under(not_(test), self.value, node.otherwise, env)
        if then is None and otherwise is None:
            raise NoValue
        if then is None or otherwise is None:
            return otherwise if then is None else then
        return merge(test, then, otherwise)

    def _compare(self, node: n.Compare, env: Env) -> Term:
        left, relation, right = self.value(node.sides[0], env), node.relations[0], node.sides[1]
        if len(node.relations) > 1:
            return self.in_turn(self._links(node, left, env))
        is_range = "in" in relation and is_op(right, "range") and type(left) is Term
        if is_range and isinstance(right, n.Apply):
            start, stop = (self.number(each, env) for each in right.arguments[:2])
            inside = containers.in_range(as_number(left), start, stop, step_of(right.arguments[2]))
            return inside if relation == "in" else not_(inside)
        return self._holds(relation, left, self.value(right, env))

    def _links(self, node: n.Compare, left: Value, env: Env) -> Iterator[Term]:
        for relation, side in zip(node.relations, node.sides[1:], strict=True):
            yield self._holds(relation, left, left := self.value(side, env))

    def _holds(self, relation: n.Relation, a: Value, b: Value) -> Term:
        if self.conditions and self.conditions.take(self.effects, a, relation, b):
            self.borrowed += 1
            return TRUE
        match relation:
            case "==" | "!=":
                return equal(a, b) if relation == "==" else not_(equal(a, b))
            case "<=" | "<":
                return containers.precedes(a, b, strict=relation == "<")
            case ">=" | ">":
                return containers.precedes(b, a, strict=relation == ">")
            case "in" | "not in":
                if type(b := b.keys if type(b) is DictValue else b) is SetValue:
                    inside = b.contains(a)
                else:
                    inside = any_([and_(g, equal(a, x)) for g, x in iteration.members(self, b)])
                return inside if relation == "in" else not_(inside)
        assert_never(relation)

    def item(self, node: n.Placed, container: Value, index: Value) -> Value:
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

    def bind(self, target: n.Target, value: Value, env: Env) -> None:
        match target:
            case n.Bind():
                env[target.name] = value
            case n.Unpack(parts):
                for part, item in zip(parts, choosing.unpack(self, target, value), strict=True):
                    self.bind(part, item, env)
            case n.Store(container, index):
                self.change(
                    container, lambda old: self._stored(target, old, index, value, env), env
                )
            case _:
                assert_never(target)

    def _stored(self, at: n.Placed, old: Value, index: n.Expr, value: Value, env: Env) -> Value:
        key = self.value(index, env)
        if type(old) is DictValue:
            return containers.with_entries(old, [(TRUE, (key, value))])
        if type(old) is ListValue:
            self.fail(at, containers.index_outside(old, as_number(key)))
        return containers.updated(old, key, lambda _: value)

    def change(self, place: n.Expr, new: Callable[[Value], Value], env: Env) -> None:
        """Replace what is at the place by what `new` makes of it."""
        if isinstance(place, n.Variable):
            env[place.name] = new(env[place.name])
            return
        assert isinstance(place, n.Index)

        def changed(container: Value) -> Value:
            key = self.value(place.index, env)
            part = new(self.item(place, container, key))
            return containers.updated(container, key, lambda _: part)

        self.change(place.container, changed, env)
