"""Runs a claim at one size, and collects for each obligation the formulas that would break it."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cache, cached_property

from approxcheck.encode import families
from approxcheck.encode.arbitrary import Arbitrary, Universe
from approxcheck.encode.effects import Effects, Objective
from approxcheck.encode.expressions import Env
from approxcheck.encode.features import features_of
from approxcheck.encode.heads import HeadStates, Plan, Replan
from approxcheck.encode.iteration import Quantifier
from approxcheck.encode.parameters import any_inputs
from approxcheck.encode.refinement import Refinement
from approxcheck.encode.statements import Jumps, Path, Runner
from approxcheck.language.hazards import may_leave_range
from approxcheck.language.source import Span, span_of
from approxcheck.language.tree import Contract, Definition, While, reachable
from approxcheck.language.types import SetType, SortType, Type
from approxcheck.logic.arithmetic import ZERO
from approxcheck.logic.boolean import FALSE, TRUE, all_, and_, any_, exists, forall, not_, or_
from approxcheck.logic.comparison import at_most, less
from approxcheck.logic.query import Structure
from approxcheck.logic.terms import Binder, Features, Term
from approxcheck.obligations import Key, Role, Sizes


@dataclass(frozen=True)
class Failure:
    """One way to break an obligation."""

    formula: Term = FALSE
    # What must hold as well, once every value of the ghosts is taken into account.
    despite_ghosts: Callable[[], Term] | None = None
    # A value of the ghosts beyond what the bounds can represent may yet work.
    in_doubt: Callable[[], Term] = lambda: FALSE
    goal: Term = TRUE  # The contract, if the formula says that it is false.
    state: Callable[[], list[Features]] = list  # Of the variables that it is false for.


_PLAIN = Failure()


@dataclass(frozen=True)
class Head:
    """The arbitrary state from which a loop's induction step starts."""

    guard: Term
    loop: While
    state: Env


def encode(
    claim: Definition,
    sizes: Sizes,
    plan: Plan,
    is_impossible: Callable[[Term], bool],
    *,
    optimize: bool = True,
    real_runs: bool = False,
) -> "Encoding":
    while True:
        try:
            return Encoding(claim, sizes, plan, is_impossible, optimize, real_runs)
        except Replan:
            continue


class Encoding(Runner):
    def __init__(
        self,
        claim: Definition,
        sizes: Sizes,
        plan: Plan,
        is_impossible: Callable[[Term], bool],
        optimize: bool,
        real_runs: bool,
    ) -> None:
        super().__init__(Universe(sizes), optimize, plan.depths)
        self.claim, self.plan, self.real_runs = claim, plan, real_runs
        self.is_impossible = is_impossible
        self.failures: dict[Key, list[Failure]] = {}
        self.reaches: dict[Span, list[Term]] = {}
        self.heads: list[Head] = []
        self.lapses: dict[Contract, list[Term]] = {}  # An invariant is false or raises, as written.
        self.objectives: list[tuple[Term, Objective]] = []  # Each with what leads up to it.
        self.counters: list[tuple[Term, ...]] = []
        self._conclusions: list[tuple[Contract, Term, Env]] = []
        self._own_effects = self.effects
        self._given = Refinement(self.universe.largest)
        self.inputs = any_inputs(self, claim, is_impossible)
        self.features += [features_of(t, self.inputs[name]) for name, t in claim.parameters.items()]
        self.admissible = self.effects.alive  # The inputs meet `requires`.
        self._given.apply(self.admissible, env := dict(self.inputs), self.effects)
        end = self.block(claim.body, Path(env))
        ends = [taken for taken, _ in self.returns] + ([end.taken] if end else [])
        self.concludes = self.effects.reached(any_(ends))  # Some state gets past `ensures`.
        for key, formula in self.effects.faults:
            self._add(key, formula)

    @property
    def structure(self) -> Structure:
        sorts = {name: self.universe.sizes[name] for name in self.claim.sorts}
        return Structure(sorts, self.features[::-1], counters=self.counters)

    def structure_for(self, key: Key) -> Structure:
        """The structure, with what helps to split this obligation's goal."""
        match self.failures.get(key):
            case [failure]:
                parts = self.conjuncts.get(failure.goal, ())
                features = [*failure.state(), *self.structure.features]
                return replace(self.structure, features=features, conjuncts=parts)
        return self.structure

    @cached_property
    def every_objective(self) -> list[tuple[Term, Objective]]:
        """`objectives`, with those that a false one would skip and those inside iterations."""
        self.measuring = True
        judged = [(here, self._judge(each, env)[1]) for each, here, env in self._conclusions]
        self.measuring = False
        return [(and_(here, x.alive), goal) for here, x in judged for goal in x.objectives]

    def reaching(self, key: Key) -> Term:
        """Some state gets to the place; at a call of `minimizes`, it meets a rival there."""
        if key.variable:
            return self.admissible if key.variable == "requires" else self.concludes
        ways = list(self.reaches.get(key.span, ()))
        for context, goal in self.objectives:
            if span_of(goal.call) == key.span:
                with self.apart():
                    no_rival = Quantifier(self, False).over(goal.rivals, lambda _: FALSE)
                ways.append(all_([context, goal.guard, not_(no_rival)]))
        return TRUE if key.span in self.nested_objectives else any_(ways)

    def _add(self, key: Key, formula: Term, like: Failure = _PLAIN) -> None:
        if formula is not FALSE:
            self.failures.setdefault(key, []).append(replace(like, formula=formula))

    def enter(self, span: Span, path: Path | None) -> Path | None:
        if path and self.effects is self._own_effects:
            self.reaches.setdefault(span, []).append(self.effects.reached(path.taken))
        return path

    def _judge(self, contract: Contract, env: Env) -> tuple[Term, Effects]:
        """A contract's value and its effects, which do not touch the run."""
        with self.apart() as effects:
            evaluate = self.number if contract.word == "decreases" else self.truth
            value = effects.under(TRUE, evaluate, contract.test, env)
        return value or (ZERO if contract.word == "decreases" else FALSE), effects

    def contract(self, contract: Contract, path: Path) -> Path | None:
        if contract.word == "assert":
            return super().contract(contract, path)
        if contract.word == "requires":
            holds = self.effects.under(TRUE, self.truth, contract.test, path.env) or FALSE
            self.effects.assume(holds)
            self._given.apply(holds, path.env, self.effects)
            self.admissible = self.effects.alive
            return None if self.admissible is FALSE else path
        here = self.effects.reached(path.taken)
        holds, effects = self._judge(contract, path.env)
        for key, fault in effects.faults:
            self._add(key, and_(here, fault))
        self._add(Key("postcondition", contract.span), all_([here, effects.alive, not_(holds)]))
        self.objectives += [(and_(here, effects.alive), goal) for goal in effects.objectives]
        self._conclusions.append((contract, here, dict(path.env)))
        return path

    def _states(self, loop: While, entry: Path) -> HeadStates:
        return HeadStates(self, self.plan, self.is_impossible, loop, entry.env)

    def at_head(self, loop: While, path: Path, previous: Path | None) -> None:
        role: Role = "preservation" if previous else "initialization"
        self._establish(self._states(loop, path), path, role)
        if previous:
            self._falls(loop, previous, path)

    def while_loop(self, loop: While, path: Path) -> Path | None:
        """Induction: the invariants hold on entry, and one step from any state keeps them."""
        if self.real_runs or not loop.inductive:
            return super().while_loop(loop, path)
        states = self._states(loop, path)
        self._stays_in_range(states, path, path)
        self._establish(states, path, "initialization")
        head = self.effects.under(path.taken, self._assume_invariants, states, path)
        inside, outside = self.test(loop.test, head) if head else (None, None)
        assumed, jumps = self.effects.alive, Jumps()
        if inside and (end := self.iteration(loop, inside.fork(TRUE), jumps)):
            self._stays_in_range(states, inside, end)
            self._establish(states, end, "preservation")
            self._falls(loop, inside, end)
        if not jumps.breaks:
            self.effects.alive = assumed  # What the body assumed is of no use after the loop.
        return self.leave(loop, jumps, outside)

    def _stays_in_range(self, states: HeadStates, before: Path, after: Path) -> None:
        for name in states.loop.state:
            leaves = not_(states.include(name, after.env[name], before.env[name]))
            self._add(
                Key("range", states.loop.span, name),
                self.effects.reached(and_(after.taken, leaves)),
            )

    def _assume_invariants(self, states: HeadStates, path: Path) -> Path:
        loop, made = states.loop, Arbitrary(self.universe)
        env = states.any_state(made)
        state = {name: env[name] for name in loop.state}
        self.effects.assume(made.well_formed)
        self.heads.append(Head(path.taken, loop, state))
        self.features += [features_of(loop.scope[name], state[name]) for name in state]
        refinement = Refinement(self.universe.largest)
        for invariant in loop.invariants:
            holds, effects = self._judge(invariant, env)
            for key, fault in effects.faults:
                if key.role in ("range", "depth"):  # A state beyond a limit may well be allowed.
                    self._add(key, self.effects.reached(fault))
                    self.lapses[invariant].append(self.effects.reached(fault))
            self.effects.assume(and_(effects.alive, holds))
            refinement.apply(holds, env, self.effects)
        self.counters += [flags for x, flags in refinement.spelled.items() if x in state.values()]
        return Path(env, path.route)

    def _establish(self, states: HeadStates, path: Path, role: Role) -> None:
        """The invariants must hold here. Each can fail by itself, but may rely on those above it
        to be free of errors.
        """
        loop, here, env = states.loop, self.effects.reached(path.taken), dict(path.env)
        can_work = cache(lambda: self._some_ghosts_work(states, env, ()))
        unless_ghosts_work = Failure(
            despite_ghosts=lambda: not_(can_work()),
            in_doubt=cache(lambda: self._ghosts_beyond_limits_may_work(states, env)),
        )

        def observed() -> list[Features]:
            """Sets of elements, whose members mean the same whatever terms spell them."""
            names = [name for name in loop.state if _is_set_of_elements(loop.scope[name])]
            return [features_of(loop.scope[name], env[name]) for name in names]

        plain_above = ghostly_above = TRUE
        for invariant in loop.invariants:
            holds, effects = self._judge(invariant, env)
            is_false = all_([here, effects.alive, not_(holds)])
            raises = [(key, and_(here, fault)) for key, fault in effects.faults]
            self.lapses.setdefault(invariant, []).extend([is_false, *(x for _, x in raises)])
            if loop.ghosts_in(invariant):
                if_false = if_raising = unless_ghosts_work
                above = and_(plain_above, ghostly_above)
                ghostly_above = all_([ghostly_above, effects.alive, holds])
            else:
                if_false, if_raising = _PLAIN, _relying_on(ghostly_above, can_work)
                above = plain_above
                plain_above = all_([plain_above, effects.alive, holds])
            self._add(
                Key(role, invariant.span), is_false, replace(if_false, goal=holds, state=observed)
            )
            for key, fault in raises:
                self._add(key, and_(above, fault), if_raising)

    def _ghosts_beyond_limits_may_work(self, states: HeadStates, env: Env) -> Term:
        loop, made = states.loop, Arbitrary(self.universe)
        tests = [each.test for each in loop.invariants if loop.ghosts_in(each)]
        unknown = env | dict.fromkeys(loop.existential, families.UNKNOWN)
        self.nesting += 1
        ways = [
            and_(is_left_out, families.may_hold(self, tests, unknown | {name: value}))
            for name in loop.existential
            for is_left_out, value in states.values_left_out(made, name)
        ]
        self.nesting -= 1
        outside = exists(Binder(tuple(made.variables)), and_(made.well_formed, any_(ways)))
        if not any(may_leave_range(x) or isinstance(x, While) for x in reachable(*tests)):
            return outside
        return or_(outside, self._some_ghosts_work(states, env, excused=("range", "depth")))

    def _some_ghosts_work(self, states: HeadStates, env: Env, excused: Collection[Role]) -> Term:
        loop, made = states.loop, Arbitrary(self.universe)
        env = env | {name: states.any_value(made, name) for name in loop.existential}
        first_choice, lapses = len(self.choice_variables), []
        self.nesting += 1
        for invariant in filter(loop.ghosts_in, loop.invariants):
            holds, effects = self._judge(invariant, env)
            lapses.append(and_(effects.alive, not_(holds)))
            lapses += (fault for key, fault in effects.faults if key.role not in excused)
        self.nesting -= 1
        for_every_tie = forall(
            Binder(tuple(self.choice_variables[first_choice:])), not_(any_(lapses))
        )
        return exists(Binder(tuple(made.variables)), and_(made.well_formed, for_every_tie))

    def _falls(self, loop: While, before: Path, after: Path) -> None:
        if loop.measure is None:
            return
        (old, first), (new, second) = (self._judge(loop.measure, p.env) for p in (before, after))
        here = self.effects.reached(after.taken)
        for key, fault in first.faults + second.faults:
            self._add(key, and_(here, fault))
        falls = and_(at_most(ZERO, new), less(new, old))
        self._add(
            Key("measure", loop.measure.span), all_([here, first.alive, second.alive, not_(falls)])
        )


def _is_set_of_elements(type_: Type) -> bool:
    return isinstance(type_, SetType) and isinstance(type_.item, SortType)


def _relying_on(witnessed: Term, can_work: Callable[[], Term]) -> Failure:
    """An error counts where the ghosts' conjuncts above hold, by their witness or otherwise."""
    return (
        _PLAIN if witnessed is TRUE else Failure(despite_ghosts=lambda: or_(witnessed, can_work()))
    )
