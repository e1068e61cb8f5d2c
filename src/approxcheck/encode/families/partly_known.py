"""What a condition implies when some of its variables are known only in part.

The invariant: whatever the unknown parts hold, if the condition is true then so is the term given
for it. Anything that cannot be judged from the known parts therefore counts as true, and a variable
that an expression changes is unknown from the start of that expression on.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from approxcheck.core import nodes as n
from approxcheck.core.types import SetType
from approxcheck.core.walk import assigned_in, done_in, free_names
from approxcheck.encode.expressions.context import Env, Evaluator
from approxcheck.encode.symbolic import containers
from approxcheck.encode.symbolic.effects import NoValue
from approxcheck.encode.symbolic.values import SetValue, Value, equal, truthy
from approxcheck.logic.boolean import TRUE, all_, and_, any_, implies
from approxcheck.logic.terms import Term


@dataclass(frozen=True)
class Partial:
    """A set, or a dict's keys, of which only some members are known; or any unknown value."""

    known: SetValue
    length: Term | None = None


UNKNOWN = Partial(SetValue({}))


def _forgetting(node: n.Expr, env: Env) -> Env:
    return env | dict.fromkeys(assigned_in(done_in(node)), UNKNOWN)


class Weakener:
    def __init__(self, evaluator: Evaluator, watched: Value = None) -> None:
        self.evaluator, self.watched = evaluator, watched
        self.equated: dict[Value, None] = {}  # What the watched member has been compared with.

    def implied_by_all(self, tests: Iterable[n.Expr], env: Env) -> Term:
        with self.evaluator.nested():
            return all_([self._implied_by(test, _forgetting(test, env)) for test in tests])

    def _exactly(self, node: n.Expr, env: Env) -> Value:
        """The node's value, if it reads nothing partial and can neither fail nor choose."""
        if done_in(node) or any(type(env.get(x, UNKNOWN)) is Partial for x in free_names(node)):
            return UNKNOWN
        with self.evaluator.apart() as effects:
            try:
                value = self.evaluator.value(node, env)
            except NoValue:
                return UNKNOWN
        return UNKNOWN if effects.faults or effects.choices else value

    def _at_least(self, node: n.Expr, env: Env) -> Value:
        """The node's value, or a part of it."""
        match node:
            case n.Variable(name) if name in env:
                return env[name]
            case n.Apply("set_union", sides):
                parts = [self._at_least(each, env) for each in sides]
                both = containers.union(*(p.known if type(p) is Partial else p for p in parts))
                return Partial(both) if Partial in map(type, parts) else both
            case n.Apply("set" | "keys" | "len" as op, (inner,)):
                if type(part := self._at_least(inner, env)) is Partial:
                    return (part.length or UNKNOWN) if op == "len" else Partial(part.known)
            case n.Call() if opened := self._opened(node, env):
                return self._at_least(*opened)
        return self._exactly(node, env)

    def _opened(self, call: n.Call, env: Env) -> tuple[n.Expr, Env] | None:
        """A straight-line helper's result, with the variables to read it in."""
        if call.helper.is_recursive:
            return None
        inner = {name: self._at_least(each, env) for name, each in call.arguments.items()}
        for statement in call.helper.body:
            match statement:
                case n.Assign((n.Bind(name),), value):
                    inner = _forgetting(value, inner)
                    inner[name] = self._at_least(value, inner)
                case n.Return(value):
                    return value, _forgetting(value, inner)
                case _:
                    break
        return None

    def _implied_by(self, node: n.Expr, env: Env) -> Term:
        match node:
            case n.Junction(word, operands):
                return (all_ if word == "and" else any_)(
                    [self._implied_by(x, env) for x in operands]
                )
            case n.Apply("truth", (inner,)):
                return self._implied_by(inner, env)
            case n.Apply("all", (n.Generator(test, clauses),)):
                return self._for_known(test, clauses, env)
            case n.Apply("any", (n.Generator(test, (n.Clause(n.Bind(name), over, ()),)),)):
                if type(source := self._at_least(over, env)) is SetValue:
                    ways = source.guards.items()
                    return any_(
                        [and_(g, self._implied_by(test, {**env, name: x})) for x, g in ways]
                    )
            case n.Apply("disjoint", (family,)):
                if type(part := self._at_least(family, env)) is Partial:
                    return containers.disjoint(part.known.members)
            case n.Compare(("in",), (n.Variable(name), container)) if (
                self.watched and env.get(name) is self.watched
            ):
                if type(whole := self._at_least(container, env)) is SetValue:
                    return self._within(SetValue({self.watched: TRUE}), whole)
            case n.Compare(("<=" | "==" | ">=" as relation,), sides):
                a, b = (
                    self._at_least(each, env) for each in sides[:: -1 if relation == ">=" else 1]
                )
                if implied := self._ordered(a, b, relation == "==", type(sides[0].type) is SetType):
                    return implied
            case n.Call() if opened := self._opened(node, env):
                return self._implied_by(*opened)
        exact = self._exactly(node, env)
        return TRUE if exact is UNKNOWN else truthy(exact)

    def _ordered(self, a: Value, b: Value, is_equality: bool, are_sets: bool) -> Term | None:
        """What follows from `a <= b`, or from `a == b`."""
        if type(a) is type(b) is Term:
            return equal(a, b) if is_equality else containers.precedes(a, b, strict=False)
        for part, whole in ((a, b), (b, a))[: are_sets + (are_sets and is_equality)]:
            if type(part) is Partial and type(whole) is SetValue:
                return self._within(part.known, whole)
            if is_equality and part is self.watched and type(whole) is SetValue:
                self.equated[whole] = None
        return None

    def _within(self, part: SetValue, whole: SetValue) -> Term:
        if self.watched in part.guards:
            self.equated |= dict.fromkeys(whole.guards)
        return part.within(whole)

    def _for_known(self, test: n.Expr, clauses: tuple[n.Clause, ...], env: Env) -> Term:
        if not clauses:
            return self._implied_by(test, env)
        clause, source = clauses[0], self._at_least(clauses[0].source, env)
        source = source.known if type(source) is Partial else source
        if type(source) is not SetValue or not isinstance(clause.target, n.Bind):
            return TRUE
        parts = []
        for member, guard in source.guards.items():
            inner = {**env, clause.target.name: member}
            if UNKNOWN not in (kept := [self._exactly(each, inner) for each in clause.tests]):
                rest = self._for_known(test, clauses[1:], inner)
                parts.append(implies(all_([guard, *map(truthy, kept)]), rest))
        return all_(parts)
