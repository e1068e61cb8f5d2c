"""The states from which a loop's induction step can start, and how they are represented."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field

from approxcheck.core.input_order import Unseen
from approxcheck.core.nodes import While
from approxcheck.core.source import Span
from approxcheck.core.types import NAT, DictType, ListType, SetType, TupleType, has_range, parts
from approxcheck.core.walk import existential, state_of
from approxcheck.encode.expressions.context import Env, Evaluator
from approxcheck.encode.families import confinement
from approxcheck.encode.families.partly_known import UNKNOWN, Partial
from approxcheck.encode.symbolic.arbitrary import Arbitrary, Resized, representable
from approxcheck.encode.symbolic.values import SetValue, Value, equal
from approxcheck.logic.arithmetic import number
from approxcheck.logic.boolean import TRUE, and_, not_
from approxcheck.logic.comparison import less
from approxcheck.logic.terms import Term

_EVERY_DEPTH = range(1000)


@dataclass
class Plan:
    """What earlier attempts at this size have shown about the loops."""

    depths: dict[Span, int] = field(default_factory=dict)  # How far to unroll each.
    ranges: dict[Span, int] = field(default_factory=dict)  # How far each list or operand may go.
    resizable: dict[tuple[Span, str], set[int]] = field(default_factory=dict)
    unseen: Unseen = field(default_factory=Unseen)  # The orders to ignore.
    is_exact: bool = False  # No shortcut may add a run.


class Replan(Exception):
    """The plan has been corrected, and the encoding must start again."""


class HeadStates:
    """For one entry into a loop. Lists keep their length and dicts their keys, until an iteration
    turns out to change them.
    """

    def __init__(
        self,
        evaluator: Evaluator,
        plan: Plan,
        is_impossible: Callable[[Term], bool],
        loop: While,
        entry: Env,
    ) -> None:
        self.evaluator, self.plan, self.is_impossible = evaluator, plan, is_impossible
        self.loop, self.entry = loop, dict(entry)
        self.names, self._ghosts = state_of(loop), existential(loop)

    def _resizable(self, name: str) -> Collection[int]:
        has_keys = any(isinstance(part, DictType) for part in parts(self.loop.scope[name]))
        if has_keys and name in self._ghosts:
            return _EVERY_DEPTH
        return self.plan.resizable.get((self.loop.span, name), ())

    def any_value(self, made: Arbitrary, name: str) -> Value:
        return made.value(self.loop.scope[name], name, self.entry[name], self._resizable(name))

    def values_left_out(self, made: Arbitrary, name: str) -> Iterator[tuple[Term, Value]]:
        """What is known of the values that `any_value` cannot be, each under a condition."""
        type_, universe = self.loop.scope[name], self.evaluator.universe
        inner = list(parts(type_))[1:]
        if any(map(has_range, inner)) or (isinstance(type_, TupleType) and has_range(type_)):
            yield TRUE, UNKNOWN
        elif isinstance(type_, ListType):
            length, own = made.value(NAT, name), self.entry[name].length
            if 0 in self._resizable(name):
                own = number(Arbitrary(universe).room(self.entry[name]))
            is_other = less(own, length) if 0 in self._resizable(name) else not_(equal(own, length))
            yield is_other, Partial(SetValue({}), length)
        elif has_range(type_):
            member = SetValue.of([(TRUE, made.value(inner[0], name))])
            is_listed = representable(universe, SetType(inner[0]), member, None, ())
            yield not_(is_listed), Partial(member)

    def any_state(self, made: Arbitrary) -> Env:
        """The variables, with all that the loop changes forgotten."""
        env, probed = dict(self.entry), list(filter(self._is_probed, self.names))
        for name in self.names:
            env[name] = UNKNOWN if name in probed else self.any_value(made, name)
        # Sets come first, as a dict's keys are often said to be one of them.
        for name in sorted(probed, key=lambda name: isinstance(self.loop.scope[name], DictType)):
            env[name] = self._any_family(made, name, env)
        return env

    def _is_probed(self, name: str) -> bool:
        type_ = self.loop.scope[name]
        keeps_keys = isinstance(type_, DictType) and 0 not in self._resizable(name)
        return not keeps_keys and confinement.worth_probing(self.evaluator, type_) is not None

    def _any_family(self, made: Arbitrary, name: str, env: Env) -> Value:
        type_, evaluator = self.loop.scope[name], self.evaluator
        member = confinement.worth_probing(evaluator, type_)
        assert member and isinstance(type_, SetType | DictType)
        tests = [invariant.test for invariant in self.loop.invariants]
        prober = confinement.Prober(evaluator, tests, env, name, member)
        if self.is_impossible(and_(made.well_formed, prober.overlap())):
            return made.disjoint_family(type_, name)
        listed, outsider = prober.outsider()
        is_short = 0 < len(listed) < evaluator.universe.count(member) // 2
        if is_short and self.is_impossible(
            evaluator.effects.reached(and_(made.well_formed, outsider))
        ):
            return made.subfamily(type_, name, SetValue(dict.fromkeys(listed, TRUE)))
        if small := prober.small_members(lambda x: self.is_impossible(and_(made.well_formed, x))):
            return made.subfamily(type_, name, small)
        return self.any_value(made, name)

    def include(self, name: str, value: Value, before: Value) -> Term:
        """Whether a variable that goes from `before` to `value` stays among these states."""
        resizable, type_ = self._resizable(name), self.loop.scope[name]
        like = self.entry[name] if 0 in resizable else before
        try:
            return representable(self.evaluator.universe, type_, value, like, resizable)
        except Resized as change:
            self.plan.resizable.setdefault((self.loop.span, name), set()).add(change.depth)
            raise Replan from None
