"""Finds the sets of sets that invariants or preconditions keep small, to save on 2ⁿ flags.

A family of pairwise disjoint sets needs n blocks. One whose members all come from a short list
needs a flag for each entry. To find out, the family is given members that break the pattern and an
unknown rest, and the solver is asked whether the contracts could still hold. Whatever cannot be
judged from the known members alone counts as true.
"""

import ast
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from approxcheck.encode import containers
from approxcheck.encode.arbitrary import Arbitrary
from approxcheck.encode.effects import NoValue
from approxcheck.encode.expressions import Env, Evaluator
from approxcheck.encode.values import SetValue, Value, equal, truthy
from approxcheck.language.tree import (
    Assign,
    Helper,
    Return,
    arguments_of,
    callee_of,
    free_names,
    is_call_of,
    type_of,
)
from approxcheck.language.types import DictType, SetType, SortType, Type
from approxcheck.logic.boolean import TRUE, all_, and_, any_, implies, not_
from approxcheck.logic.terms import Term, postorder

_PROBED_FROM = 3  # With fewer elements, a family has hardly any members to save.


@dataclass(frozen=True)
class Partial:
    """A set, or a dict's keys, of which only some members are known; or any unknown value."""

    known: SetValue
    length: Term | None = None


UNKNOWN = Partial(SetValue({}))


def worth_probing(evaluator: Evaluator, type_: Type) -> SetType | None:
    """The type of the members or keys, if they are sets of elements and there are enough."""
    match type_:
        case SetType(SetType(SortType()) as member) | DictType(SetType(SortType()) as member):
            if evaluator.optimize and evaluator.universe.count(member.item) >= _PROBED_FROM:
                return member
    return None


class Prober:
    """Asks what the tests allow of the family `name`, given the other variables."""

    def __init__(
        self, evaluator: Evaluator, tests: Sequence[ast.expr], env: Env, name: str, member: SetType
    ) -> None:
        self.evaluator, self.tests, self.env, self.name = evaluator, tests, env, name
        made = Arbitrary(evaluator.universe)
        self.a, self.b = made.value(member, "a"), made.value(member, "b")

    def overlap(self) -> Term:
        """Satisfiable if two members can overlap."""
        a, b = self.a, self.b
        meet = and_(not_(equal(a, b)), truthy(containers.intersection(a, b)))
        return and_(meet, self._allowed(_Weakener(self.evaluator), a, b))

    def outsider(self) -> tuple[list[Value], Term]:
        """The sets that the tests equate members with, and a formula that is satisfiable if a
        member can be none of them.
        """
        weakener = _Weakener(self.evaluator, self.a)
        allowed, own = self._allowed(weakener, self.a), set(self.a.guards.values())
        listed = [x for x in weakener.equated if own.isdisjoint(postorder(x.guards.values()))]
        return listed, all_([allowed, *(not_(equal(self.a, each)) for each in listed)])

    def _allowed(self, weakener: "_Weakener", *members: Value) -> Term:
        env = {**self.env, self.name: Partial(SetValue(dict.fromkeys(members, TRUE)))}
        self.evaluator.nesting += 1
        try:
            return all_([weakener.implied_by(test, env) for test in self.tests])
        finally:
            self.evaluator.nesting -= 1


def may_hold(evaluator: Evaluator, tests: Iterable[ast.expr], env: Env) -> Term:
    """Something that is true whenever all the tests are, whatever the unknown parts hold."""
    return all_([_Weakener(evaluator).implied_by(test, env) for test in tests])


class _Weakener:
    def __init__(self, evaluator: Evaluator, watched: Value = None) -> None:
        self.evaluator, self.watched = evaluator, watched
        self.equated: dict[Value, None] = {}  # What the watched member has been compared with.

    def _within(self, part: SetValue, whole: SetValue) -> Term:
        if self.watched in part.guards:
            self.equated |= dict.fromkeys(whole.guards)
        return part.within(whole)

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
                    return Partial(part.known)
            case ast.Call(_, [inner]) if is_call_of(node, "len"):
                if type(part := self._at_least(inner, env)) is Partial:
                    return part.length or UNKNOWN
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
                return all_(parts) if isinstance(op, ast.And) else any_(parts)
            case ast.Call(_, [inner]) if is_call_of(node, "bool"):
                return self.implied_by(inner, env)
            case ast.Call(_, [ast.GeneratorExp() as each]) if is_call_of(node, "all"):
                return self._for_known(each, 0, env)
            case ast.Call(
                _, [ast.GeneratorExp(test, [ast.comprehension(ast.Name(name), over, [])])]
            ) if is_call_of(node, "any") and type(source := self._at_least(over, env)) is SetValue:
                ways = source.guards.items()
                return any_(
                    [and_(guard, self.implied_by(test, {**env, name: x})) for x, guard in ways]
                )
            case ast.Compare(ast.Name(name), [ast.In()], [container]) if (
                self.watched
                and env.get(name) is self.watched
                and type(whole := self._at_least(container, env)) is SetValue
            ):
                return self._within(SetValue({self.watched: TRUE}), whole)
            case ast.Call(_, [family]) if is_call_of(node, "disjoint"):
                if type(part := self._at_least(family, env)) is Partial:
                    return containers.disjoint(part.known.members)
            case ast.Compare(left, [ast.LtE() | ast.Eq() | ast.GtE() as op], [right]) if isinstance(
                type_of(left), SetType
            ):
                a, b = self._at_least(left, env), self._at_least(right, env)
                if type(a) is Partial and type(b) is SetValue and not isinstance(op, ast.GtE):
                    return self._within(a.known, b)
                if type(b) is Partial and type(a) is SetValue and not isinstance(op, ast.LtE):
                    return self._within(b.known, a)
                if (
                    type(a) is type(b) is SetValue
                    and isinstance(op, ast.Eq)
                    and self.watched in (a, b)
                ):
                    self.equated[b if a is self.watched else a] = None
            case ast.Compare(left, [ast.LtE() | ast.Eq() | ast.GtE() as op], [right]) if (
                type(a := self._at_least(left, env))
                is type(b := self._at_least(right, env))
                is Term
            ):
                if isinstance(op, ast.Eq):
                    return equal(a, b)
                low, high = (a, b) if isinstance(op, ast.LtE) else (b, a)
                return containers.precedes(low, high, strict=False)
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
