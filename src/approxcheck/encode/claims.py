"""Runs a claim at one size, and collects for each obligation the formulas that would break it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from approxcheck.encode import families
from approxcheck.encode.arbitrary import Arbitrary, Resized, Universe, representable
from approxcheck.encode.effects import Effects, Objective
from approxcheck.encode.expressions import Env
from approxcheck.encode.features import features_of
from approxcheck.encode.iteration import Quantifier
from approxcheck.encode.refinement import Refinement
from approxcheck.encode.statements import Jumps, Path, Runner
from approxcheck.encode.values import ListValue, SetValue, Value
from approxcheck.language.source import Span, span_of
from approxcheck.language.tree import Contract, Definition, While
from approxcheck.language.types import SIZE, DictType, ListType, SetType, SortType, Type, parts
from approxcheck.logic.arithmetic import ZERO, number
from approxcheck.logic.boolean import FALSE, TRUE, all_, and_, any_, exists, not_, or_
from approxcheck.logic.comparison import at_most, less
from approxcheck.logic.query import Structure
from approxcheck.logic.terms import Binder, Features, Term
from approxcheck.obligations import Key, Role, Sizes

_EVERY_DEPTH = range(1000)
_BLOCKS_FROM = 3  # With fewer elements there are hardly more subsets than blocks.


@dataclass(frozen=True)
class Failure:
    """One way to break an obligation."""

    formula: Term
    # What must hold as well, once every value of the ghosts is taken into account.
    despite_ghosts: Callable[[], Term] | None = None
    goal: Term = TRUE  # The contract, if the formula says that it is false.
    state: Callable[[], list[Features]] = list  # Of the variables that it is false for.


@dataclass(frozen=True)
class Head:
    """The arbitrary state from which a loop's induction step starts."""

    guard: Term
    loop: While
    state: Env


@dataclass
class Plan:
    """What earlier attempts at this size have shown about the loops."""

    depths: dict[Span, int] = field(default_factory=dict)
    resizable: dict[tuple[Span, str], set[int]] = field(default_factory=dict)


class _Replan(Exception):
    pass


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
        except _Replan:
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
        self.concludes = FALSE  # Some state reaches `ensures`.
        self._own_effects = self.effects
        self._given = Refinement(self.universe.largest)
        self.inputs = self._inputs(sizes)
        self.admissible = self.effects.alive  # The inputs meet `requires`.
        self._given.apply(self.admissible, env := dict(self.inputs), self.effects)
        self._concluded = False
        end = self.block(claim.body, Path(env))
        if not self._concluded:
            ends = [taken for taken, _ in self.returns] + ([end.taken] if end else [])
            self.concludes = self.effects.reached(ends[0]) if ends else FALSE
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

    def _inputs(self, sizes: Sizes) -> Env:
        made, inputs = Arbitrary(self.universe, all_keys=True), {}
        for name, type_ in self.claim.parameters.items():
            if type_ == SIZE:
                inputs[name] = number(sizes[self.claim.sized_by[name]])
                continue
            is_list = isinstance(type_, ListType)
            like = ListValue.of([None] * sizes[self.claim.sized_by[name]]) if is_list else None
            inputs[name] = made.value(type_, name, like)
            self.features.append(features_of(type_, inputs[name]))
        self.effects.assume(made.well_formed)
        return inputs

    def _add(self, key: Key, formula: Term, *more: Any) -> None:
        if formula is not FALSE:
            self.failures.setdefault(key, []).append(Failure(formula, *more))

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
        if not self._concluded:
            self.concludes, self._concluded = here, True
        holds, effects = self._judge(contract, path.env)
        for key, fault in effects.faults:
            self._add(key, and_(here, fault))
        self._add(Key("postcondition", contract.span), all_([here, effects.alive, not_(holds)]))
        self.objectives += [(and_(here, effects.alive), goal) for goal in effects.objectives]
        return path

    def at_head(self, loop: While, path: Path, previous: Path | None) -> None:
        if previous is None:
            self._establish(loop, path, "initialization")
        else:
            self._establish(loop, path, "preservation")
            self._falls(loop, previous, path)

    def while_loop(self, loop: While, path: Path) -> Path | None:
        if self.real_runs or not loop.inductive:
            return super().while_loop(loop, path)
        entry = dict(path.env)
        self._stays_in_range(loop, entry, path)
        self._establish(loop, path, "initialization")
        head = self.effects.under(path.taken, self._any_state, loop, path)
        if head is None:
            return None
        inside, outside = self.test(loop.test, head)
        assumed, jumps = self.effects.alive, Jumps()
        start = inside and Path(dict(inside.env), inside.route)
        if (end := self.iteration(loop, inside, jumps)) and start:
            self._stays_in_range(loop, entry, end, start.env)
            self._establish(loop, end, "preservation", entry)
            self._falls(loop, start, end)
        if not jumps.breaks:
            self.effects.alive = assumed  # What the body assumed is of no use after the loop.
        return self.leave(loop, jumps, outside)

    def _resizable(self, loop: While, name: str) -> range | set[int]:
        if name in loop.existential and any(
            isinstance(t, DictType) for t in parts(loop.scope[name])
        ):
            return _EVERY_DEPTH
        return self.plan.resizable.setdefault((loop.span, name), set())

    def _stays_in_range(self, loop: While, entry: Env, path: Path, head: Env | None = None) -> None:
        for name in loop.state:
            resizable = self._resizable(loop, name)
            like = entry[name] if head is None or 0 in resizable else head[name]
            try:
                fits = representable(
                    self.universe, loop.scope[name], path.env[name], like, resizable
                )
            except Resized as change:
                self.plan.resizable[loop.span, name].add(change.depth)
                raise _Replan from None
            self._add(
                Key("range", loop.span, name), self.effects.reached(and_(path.taken, not_(fits)))
            )

    def _any_state(self, loop: While, path: Path) -> Path:
        """Forget all that the loop changes, and assume its invariants."""
        made, env = Arbitrary(self.universe), dict(path.env)
        nested = [name for name in loop.state if self._may_use_blocks(loop, name)]
        for name in loop.state:
            if name in nested:
                env[name] = families.UNKNOWN
            else:
                env[name] = made.value(
                    loop.scope[name], name, env[name], self._resizable(loop, name)
                )
        for name in sorted(nested, key=lambda name: isinstance(loop.scope[name], DictType)):
            env[name] = self._any_family(loop, name, path.env[name], env, made)
        self.effects.assume(made.well_formed)
        self.heads.append(Head(path.taken, loop, {name: env[name] for name in loop.state}))
        self.features += [features_of(loop.scope[name], env[name]) for name in loop.state]
        refinement = Refinement(self.universe.largest)
        for invariant in loop.invariants:
            holds, effects = self._judge(invariant, env)
            for key, fault in effects.faults:
                if key.role in ("range", "depth"):  # A state beyond a limit may well be allowed.
                    self._add(key, self.effects.reached(fault))
                    self.lapses[invariant].append(self.effects.reached(fault))
            self.effects.assume(and_(effects.alive, holds))
            refinement.apply(holds, env, self.effects)
        own = [env_value for env_value in self.heads[-1].state.values() if type(env_value) is Term]
        self.counters += [flags for number, flags in refinement.spelled.items() if number in own]
        return Path(env, path.route)

    def _may_use_blocks(self, loop: While, name: str) -> bool:
        type_, resizable = loop.scope[name], self._resizable(loop, name)
        member = families.member_type(type_)
        if not (self.optimize and member) or (isinstance(type_, DictType) and 0 not in resizable):
            return False
        return self.universe.count(member.item) >= _BLOCKS_FROM

    def _any_family(self, loop: While, name: str, old: Value, env: Env, made: Arbitrary) -> Value:
        type_ = loop.scope[name]
        member = families.member_type(type_)
        assert member and isinstance(type_, SetType | DictType)
        tests = [invariant.test for invariant in loop.invariants]
        prober = families.Prober(self, tests, env, name, member)
        if self.is_impossible(and_(made.well_formed, prober.overlap())):
            return made.disjoint_family(type_, name)
        listed, outsider = prober.outsider()
        is_short = 0 < len(listed) < self.universe.count(member) // 2
        if is_short and self.is_impossible(
            all_([self.effects.reached(made.well_formed), outsider])
        ):
            return made.subfamily(type_, name, SetValue(dict.fromkeys(listed, TRUE)))
        return made.value(type_, name, old, self._resizable(loop, name))

    def _establish(self, loop: While, path: Path, role: Role, entry: Env | None = None) -> None:
        """The invariants must hold here. Each can fail by itself, but may rely on those above it
        to be free of errors.
        """
        here, env = self.effects.reached(path.taken), dict(path.env)
        can_work = cache(lambda: self._some_ghosts_work(loop, env, entry or env))

        def state() -> list[Features]:
            """Sets of elements, whose members mean the same whatever terms spell them."""
            names = [name for name in loop.state if _is_set_of_elements(loop.scope[name])]
            return [features_of(loop.scope[name], env[name]) for name in names]

        plain_above = ghostly_above = TRUE
        for invariant in loop.invariants:
            holds, effects = self._judge(invariant, env)
            is_false = all_([here, effects.alive, not_(holds)])
            self.lapses.setdefault(invariant, []).extend(
                [is_false, *(and_(here, f) for _, f in effects.faults)]
            )
            if loop.ghosts_in(invariant):
                self._add(
                    Key(role, invariant.span), is_false, lambda: not_(can_work()), holds, state
                )
                for key, fault in effects.faults:
                    formula = all_([here, plain_above, ghostly_above, fault])
                    self._add(key, formula, lambda: not_(can_work()))
                ghostly_above = all_([ghostly_above, effects.alive, holds])
            else:
                self._add(Key(role, invariant.span), is_false, None, holds, state)
                relied_on = None if ghostly_above is TRUE else _either(ghostly_above, can_work)
                for key, fault in effects.faults:
                    self._add(key, all_([here, plain_above, fault]), relied_on)
                plain_above = all_([plain_above, effects.alive, holds])

    def _some_ghosts_work(self, loop: While, env: Env, entry: Env) -> Term:
        made, env = Arbitrary(self.universe), dict(env)
        for name in loop.existential:
            resizable = self._resizable(loop, name)
            env[name] = made.value(loop.scope[name], name, entry[name], resizable)
        first_choice, conjuncts = len(self.choice_variables), [made.well_formed]
        self.nesting += 1
        for invariant in filter(loop.ghosts_in, loop.invariants):
            holds, effects = self._judge(invariant, env)
            conjuncts += [effects.alive, holds]
        self.nesting -= 1
        variables = (*made.variables, *self.choice_variables[first_choice:])
        return exists(Binder(variables), all_(conjuncts))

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


def _either(witnessed: Term, can_work: Callable[[], Term]) -> Callable[[], Term]:
    return lambda: or_(witnessed, can_work())
