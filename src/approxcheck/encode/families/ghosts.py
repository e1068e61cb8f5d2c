"""Whether some value of a loop's ghosts meets its invariants, where the written ones do not."""

from collections.abc import Collection
from functools import cached_property

from approxcheck.core.hazards import may_leave_range
from approxcheck.core.nodes import While
from approxcheck.core.walk import existential, ghosts_in, reachable
from approxcheck.encode.expressions.context import Env
from approxcheck.encode.families.heads import HeadStates
from approxcheck.encode.families.partly_known import UNKNOWN, Weakener
from approxcheck.encode.symbolic.arbitrary import Arbitrary
from approxcheck.logic.boolean import and_, any_, exists, forall, not_, or_
from approxcheck.logic.terms import Binder, Term
from approxcheck.obligations.goals import Role


class OtherGhosts:
    def __init__(self, states: HeadStates, env: Env) -> None:
        self.states, self.evaluator, self.env = states, states.evaluator, env
        loop = states.loop
        self.names = existential(loop)
        self.tests = [each.test for each in loop.invariants if ghosts_in(loop, each)]

    @cached_property
    def work(self) -> Term:
        """Some values within the limits on lists and integer sets do."""
        return self._exist(excused=())

    @cached_property
    def may_work_beyond_limits(self) -> Term:
        made, unknown = Arbitrary(self.evaluator.universe), dict.fromkeys(self.names, UNKNOWN)
        weakener = Weakener(self.evaluator)
        ways = [
            and_(
                is_left_out, weakener.implied_by_all(self.tests, self.env | unknown | {name: value})
            )
            for name in self.names
            for is_left_out, value in self.states.values_left_out(made, name)
        ]
        outside = exists(Binder(tuple(made.variables)), and_(made.well_formed, any_(ways)))
        if not any(may_leave_range(x) or isinstance(x, While) for x in reachable(*self.tests)):
            return outside
        return or_(outside, self._exist(excused=("range", "depth")))

    def _exist(self, excused: Collection[Role]) -> Term:
        evaluator, made = self.evaluator, Arbitrary(self.evaluator.universe)
        env = self.env | {name: self.states.any_value(made, name) for name in self.names}
        first_choice, violations = len(evaluator.choice_variables), []
        with evaluator.nested():
            for test in self.tests:
                holds, effects = evaluator.judged(test, env)
                violations.append(and_(effects.alive, not_(holds)))
                violations += (fault for key, fault in effects.faults if key.role not in excused)
        ties = Binder(tuple(evaluator.choice_variables[first_choice:]))
        works = and_(made.well_formed, forall(ties, not_(any_(violations))))
        return exists(Binder(tuple(made.variables)), works)
