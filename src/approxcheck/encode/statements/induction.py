"""A loop's obligations: its invariants hold on entry, and one step from any state keeps them.

The invariant: `effects.alive` says that a run, or a step from a head state, has got here without a
fault. Each failure is that, and something false. Judging a contract never adds to it, so that one
failure hides no other; only the invariants at an arbitrary head state are assumed.
"""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace

from approxcheck.core.nodes import Contract, While
from approxcheck.core.shortcuts import Shortcuts
from approxcheck.core.types import SetType, SortType, Type
from approxcheck.core.walk import ghosts_in, kept_by
from approxcheck.encode.expressions.context import Env
from approxcheck.encode.expressions.refinement import Refinement
from approxcheck.encode.families.ghosts import OtherGhosts
from approxcheck.encode.families.heads import HeadStates, Plan
from approxcheck.encode.statements.runner import Jumps, Runner, RunPath, join
from approxcheck.encode.symbolic.arbitrary import Arbitrary, Universe
from approxcheck.encode.symbolic.features import features_of
from approxcheck.encode.symbolic.values import as_number
from approxcheck.logic.arithmetic import ZERO
from approxcheck.logic.boolean import FALSE, TRUE, all_, and_, not_, or_
from approxcheck.logic.comparison import at_most, less
from approxcheck.logic.terms import Features, Term
from approxcheck.obligations.goals import Key, Role
from approxcheck.obligations.sizes import Sizes


@dataclass(frozen=True)
class Failure:
    """One way to break an obligation."""

    formula: Term = FALSE
    # What must hold as well, once every value of the ghosts is taken into account.
    despite_ghosts: Callable[[], Term] | None = None
    # A value of the ghosts beyond what the bounds can represent may yet work.
    in_doubt: Callable[[], Term] = lambda: FALSE
    goal: Term | None = None  # The contract, if the formula says that it is false.
    state: Callable[[], list[Features]] = list  # Of the variables that it is false for.


_PLAIN = Failure()


@dataclass(frozen=True)
class Head:
    """The arbitrary state from which a loop's induction step starts."""

    guard: Term
    loop: While
    state: Env
    env: Env  # With the variables that the loop leaves alone.


@dataclass(frozen=True, eq=False)
class Arrival:
    """Runs get to the head of a loop that is checked by induction, or to an `ensures`."""

    place: While | Contract
    here: Term
    env: Env
    heads: int  # How many of the heads can come before.
    is_again: bool = False  # They come from the loop's own body.


class Induction(Runner):
    def __init__(
        self,
        sizes: Sizes,
        plan: Plan,
        is_impossible: Callable[[Term], bool],
        shortcuts: Shortcuts,
        real_runs: bool,
    ) -> None:
        super().__init__(Universe(sizes), shortcuts, plan.depths)
        self.plan, self.is_impossible, self.real_runs = plan, is_impossible, real_runs
        self.ranges = plan.ranges
        self.failures: dict[Key, list[Failure]] = {}
        self.heads: list[Head] = []
        self.arrivals: list[Arrival] = []
        self.counters: list[tuple[Term, ...]] = []

    def add(self, key: Key, formula: Term, like: Failure = _PLAIN) -> None:
        if formula is not FALSE:
            self.failures.setdefault(key, []).append(replace(like, formula=formula))

    def _states(self, loop: While, entry: RunPath) -> HeadStates:
        return HeadStates(self, self.plan, self.is_impossible, loop, entry.env)

    def at_head(self, loop: While, path: RunPath, previous: RunPath | None) -> None:
        role: Role = "preservation" if previous else "initialization"
        self._establish(self._states(loop, path), path, role)
        if previous:
            self._falls(loop, previous, path)

    def while_loop(self, loop: While, path: RunPath) -> RunPath | None:
        """Induction: the invariants hold on entry, and one step from any state keeps them."""
        if self.real_runs or not loop.inductive:
            return super().while_loop(loop, path)
        states = self._states(loop, path)
        self._stays_in_range(states, path, path)
        self._establish(states, path, "initialization")
        self.end_leg(loop, path, "initialization")
        head = self.effects.under(path.taken, self._assume_invariants, states, path)
        before = head and head.fork(TRUE)  # The test may change what the measure reads.
        self.start_leg(loop, before)
        inside, outside = self.test(loop.test, head) if head else (None, None)
        assumed, jumps, end = self.effects.alive, Jumps(), None
        if before and inside and (end := self.one_round(loop, inside.fork(TRUE), jumps)):
            self._stays_in_range(states, inside, end)
            self._establish(states, end, "preservation")
            self._falls(loop, before, end)
        if self.chance:
            exits = [each.env for each in jumps.breaks if each]
            names = [name for name in kept_by(loop) if all(name in env for env in exits)]
            self.end_leg(loop, join([outside, *jumps.breaks, end], names), "preservation")
            self.start_leg(loop, join([outside, *jumps.breaks], names))
        if not jumps.breaks:
            self.effects.alive = assumed  # What the body assumed is of no use after the loop.
        return self.leave(loop, jumps, outside)

    @abstractmethod
    def start_leg(self, loop: While, path: RunPath | None) -> None: ...

    @abstractmethod
    def end_leg(self, loop: While, path: RunPath | None, role: Role) -> None: ...

    def _stays_in_range(self, states: HeadStates, before: RunPath, after: RunPath) -> None:
        for name in states.names:
            leaves = not_(states.include(name, after.env[name], before.env[name]))
            self.add(
                Key("range", states.loop.span, name),
                self.effects.reached(and_(after.taken, leaves)),
            )

    def _assume_invariants(self, states: HeadStates, path: RunPath) -> RunPath:
        loop, made = states.loop, Arbitrary(self.universe)
        env = states.any_state(made)
        state = {name: env[name] for name in states.names}
        self.effects.assume(made.well_formed)
        self.heads.append(Head(path.taken, loop, state, dict(env)))
        self.features += [features_of(loop.scope[name], state[name]) for name in state]
        refinement = Refinement(self.universe.largest, self.shortcuts)
        for invariant in loop.invariants:
            holds, effects = self.judged(invariant.test, env)
            for key, fault in effects.faults:
                if key.role in ("range", "depth"):  # A state beyond a limit may well be allowed.
                    self.add(key, self.effects.reached(fault))
            self.effects.assume(effects.alive)
            refinement.assume(holds, env, self.effects)
        self.counters += [flags for x, flags in refinement.spelled.items() if x in state.values()]
        return RunPath(env, path.route)

    def _establish(self, states: HeadStates, path: RunPath, role: Role) -> None:
        """The invariants must hold here. Each can fail by itself, but may rely on those above it
        to be free of errors.
        """
        loop, here, env = states.loop, self.effects.reached(path.taken), dict(path.env)
        self.arrivals.append(Arrival(loop, here, env, len(self.heads), role == "preservation"))
        others = OtherGhosts(states, env)
        unless_ghosts_work = Failure(
            despite_ghosts=lambda: not_(others.work), in_doubt=lambda: others.may_work_beyond_limits
        )

        def observed() -> list[Features]:
            """Sets of elements, whose members mean the same whatever terms spell them."""
            names = [name for name in states.names if _is_set_of_elements(loop.scope[name])]
            return [features_of(loop.scope[name], env[name]) for name in names]

        plain_above = ghostly_above = TRUE
        for invariant in loop.invariants:
            holds, effects = self.judged(invariant.test, env)
            is_false = all_([here, effects.alive, not_(holds)])
            raises = [(key, and_(here, fault)) for key, fault in effects.faults]
            if ghosts_in(loop, invariant):
                if_false = if_raising = unless_ghosts_work
                above = and_(plain_above, ghostly_above)
                ghostly_above = all_([ghostly_above, effects.alive, holds])
            else:
                if_false, if_raising = _PLAIN, _relying_on(ghostly_above, others)
                above = plain_above
                plain_above = all_([plain_above, effects.alive, holds])
            self.add(
                Key(role, invariant.span), is_false, replace(if_false, goal=holds, state=observed)
            )
            for key, fault in raises:
                self.add(key, and_(above, fault), if_raising)

    def _falls(self, loop: While, before: RunPath, after: RunPath) -> None:
        if loop.measure is None:
            return
        (old, first), (new, second) = (
            self.judged(loop.measure.test, p.env) for p in (before, after)
        )
        here = self.effects.reached(after.taken)
        for key, fault in first.faults + second.faults:
            self.add(key, and_(here, fault))
        falls = and_(at_most(ZERO, as_number(new)), less(as_number(new), as_number(old)))
        self.add(
            Key("measure", loop.measure.span), all_([here, first.alive, second.alive, not_(falls)])
        )


def _is_set_of_elements(type_: Type) -> bool:
    return isinstance(type_, SetType) and isinstance(type_.item, SortType)


def _relying_on(witnessed: Term, others: OtherGhosts) -> Failure:
    """An error counts where the ghosts' conjuncts above hold, by their witness or otherwise."""
    return (
        _PLAIN if witnessed is TRUE else Failure(despite_ghosts=lambda: or_(witnessed, others.work))
    )
