"""Finds the sets of sets that a loop's invariants keep pairwise disjoint.

Such a family needs n blocks in place of 2ⁿ flags. To find out, the family is given two members
that overlap and an unknown rest, and the solver is asked whether the invariants could still hold.
Whatever cannot be judged from the two members alone counts as true.
"""

import ast
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from approxcheck.encode import containers
from approxcheck.encode.arbitrary import Arbitrary
from approxcheck.encode.effects import NoValue
from approxcheck.encode.expressions import Env, Evaluator
from approxcheck.encode.values import SetValue, Value, equal, truthy
from approxcheck.language.calls import is_call_of
from approxcheck.language.tree import (
    Assign,
    Helper,
    Return,
    arguments_of,
    callee_of,
    free_names,
    type_of,
)
from approxcheck.language.types import DictType, SetType, SortType, Type
from approxcheck.logic.boolean import TRUE, all_, and_, implies, not_
from approxcheck.logic.terms import Term


@dataclass(frozen=True)
class Partial:
    """A set, or a dict's keys, of which only some members are known; or any unknown value."""

    known: SetValue


UNKNOWN = Partial(SetValue({}))


def member_type(type_: Type) -> SetType | None:
    """The type of the members or keys, if they are sets of elements."""
    match type_:
        case SetType(SetType(SortType()) as member) | DictType(SetType(SortType()) as member):
            return member
    return None


def may_overlap(
    evaluator: Evaluator, tests: Sequence[ast.expr], env: Env, name: str, member: SetType
) -> Term:
    """A formula that is satisfiable if the tests can hold while two members of `name` overlap."""
    made = Arbitrary(evaluator.universe)
    a, b = made.value(member, "a"), made.value(member, "b")
    overlap = and_(not_(equal(a, b)), truthy(containers.intersection(a, b)))
    env = {**env, name: Partial(SetValue({a: TRUE, b: TRUE}))}
    evaluator.nesting += 1
    try:
        return all_([overlap, *(_Weakener(evaluator).implied_by(test, env) for test in tests)])
    finally:
        evaluator.nesting -= 1


class _Weakener:
    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator

    def _exactly(self, node: ast.expr, env: Env, evaluate: Callable[..., Value]) -> Value:
        """The node's value, if it reads nothing partial and can neither fail nor choose."""
        if any(type(env.get(name, UNKNOWN)) is Partial for name in free_names(node)):
            return UNKNOWN
        with self.evaluator.apart() as effects:
            try:
                value = evaluate(node, env)
            except NoValue:
                return UNKNOWN
        return UNKNOWN if effects.faults or effects.choices else value

    def _at_least(self, node: ast.expr, env: Env) -> Value:
        """The node's value, or a part of it."""
        match node:
            case ast.Name(name) if name in env:
                return env[name]
            case ast.BinOp(left, ast.BitOr(), right) if isinstance(type_of(node), SetType):
                parts = [self._at_least(left, env), self._at_least(right, env)]
                both = containers.union(*(p.known if type(p) is Partial else p for p in parts))
                return Partial(both) if Partial in map(type, parts) else both
            case ast.Call() if is_call_of(node, "set", ".keys") and arguments_of(node):
                (inner,) = arguments_of(node).values()
                if type(part := self._at_least(inner, env)) is Partial:
                    return part
            case ast.Call() if opened := self._opened(node, env):
                return self._at_least(*opened)
        return self._exactly(node, env, self.evaluator.value)

    def _opened(self, node: ast.Call, env: Env) -> tuple[ast.expr, Env] | None:
        """A straight-line helper's result, with the variables to read it in."""
        helper = callee_of(node)
        if not isinstance(helper, Helper):
            return None
        inner = {name: self._at_least(each, env) for name, each in arguments_of(node).items()}
        for statement in helper.body:
            match statement:
                case Assign([ast.Name(name)], value):
                    inner[name] = self._at_least(value, inner)
                case Return(value):
                    return value, inner
                case _:
                    break
        return None

    def implied_by(self, node: ast.expr, env: Env) -> Term:
        """Something that is true whenever the node is."""
        match node:
            case ast.BoolOp(op, operands):
                parts = [self.implied_by(each, env) for each in operands]
                return all_(parts) if isinstance(op, ast.And) else not_(all_(map(not_, parts)))
            case ast.Call(_, [inner]) if is_call_of(node, "bool"):
                return self.implied_by(inner, env)
            case ast.Call(_, [ast.GeneratorExp() as each]) if is_call_of(node, "all"):
                return self._for_known(each, 0, env)
            case ast.Call(_, [family]) if is_call_of(node, "disjoint"):
                if type(part := self._at_least(family, env)) is Partial:
                    return containers.disjoint(part.known.members)
            case ast.Compare(left, [ast.LtE() | ast.Eq() | ast.GtE() as op], [right]) if isinstance(
                type_of(left), SetType
            ):
                a, b = self._at_least(left, env), self._at_least(right, env)
                if type(a) is Partial and type(b) is SetValue and not isinstance(op, ast.GtE):
                    return a.known.within(b)
                if type(b) is Partial and type(a) is SetValue and not isinstance(op, ast.LtE):
                    return b.known.within(a)
            case ast.Call() if opened := self._opened(node, env):
                return self.implied_by(*opened)
        exact = self._exactly(node, env, self.evaluator.truth)
        return TRUE if exact is UNKNOWN else exact

    def _for_known(self, node: ast.GeneratorExp, position: int, env: Env) -> Term:
        if position == len(node.generators):
            return self.implied_by(node.elt, env)
        clause = node.generators[position]
        source = self._at_least(clause.iter, env)
        source = source.known if type(source) is Partial else source
        if type(source) is not SetValue or not isinstance(clause.target, ast.Name):
            return TRUE
        parts = []
        for member, guard in source.guards.items():
            inner = {**env, clause.target.id: member}
            kept = [self._exactly(test, inner, self.evaluator.truth) for test in clause.ifs]
            if UNKNOWN not in kept:
                rest = self._for_known(node, position + 1, inner)
                parts.append(implies(all_([guard, *kept]), rest))
        return all_(parts)
