"""One run of a claim: its steps, and the contracts that it is asked to watch."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from approxcheck.basics.errors import TooLarge
from approxcheck.core.claims import Definition
from approxcheck.core.hazards import error_sites, means_in
from approxcheck.core.nodes import (
    HIDDEN,
    Apply,
    Assign,
    Contract,
    Expr,
    For,
    Jump,
    Return,
    Statement,
    Update,
    While,
    shown,
)
from approxcheck.core.rewriting import stem
from approxcheck.core.types import TupleType, has_range
from approxcheck.core.walk import (
    assigned_in,
    done_in,
    existential,
    free_names,
    ghosts_in,
    parts_of,
    state_of,
    statements,
)
from approxcheck.data.results import Blame, Step, Weighed
from approxcheck.data.scenario import State
from approxcheck.data.values import Concrete
from approxcheck.obligations.goals import Key, Role
from approxcheck.obligations.means import Owed, as_earlier, owed_by
from approxcheck.replay.contracts import debts, ghosts
from approxcheck.replay.contracts.blame import blame
from approxcheck.replay.interpreter.machine import (
    Ending,
    Endless,
    Env,
    Machine,
    TooLong,
    generator_variables,
)
from approxcheck.replay.interpreter.outcomes import Ended, every_outcome
from approxcheck.replay.operations.numbers import exact
from approxcheck.replay.operations.oracle import Hints, Oracle, Repeating, every_way
from approxcheck.replay.operations.runtime import Fault, Lazy

_MAX_TIES = 5000
_MAX_OUTCOMES = 10_000
_MAX_LEGS = 30  # Of a real run. Each is run again from the start, for each of its outcomes.
START, END = "start", "at the end"  # Titles of steps.


@dataclass
class Broken(Exception):
    """A watched obligation fails in this run."""

    key: Key
    problem: str
    blame: Blame | None = None
    loop: While | None = None
    ghosts: tuple[str, ...] = ()


@dataclass
class Inadmissible(Exception):
    """The inputs break `requires`, or a state jumped to breaks an invariant."""

    contract: Contract | None
    blame: Blame | None = None


class OffPath(Exception):
    """The run has left the path that its jumps describe."""


class _Arrived(Exception):
    """Another outcome has got to where its mean is taken."""


class Leg(NamedTuple):
    """The part of a run over whose draws a mean is taken. See `obligations/means`."""

    since: int = 0  # How many draws and choices come before it.
    loop: While | None = None  # Where it starts, if not at the start.
    env: State = {}  # noqa: RUF012
    iteration: int = 0  # Of that loop.


@dataclass(frozen=True)
class Moment:
    step: Step
    env: Env
    loop: While | For | None
    choices_made: int


class Run(Machine):
    """`watch` says which obligations to check. With `heads`, a loop that has invariants jumps to
    the next of them and does one step, as induction does.
    """

    def __init__(
        self,
        claim: Definition,
        sorts: Mapping[str, Iterable[Concrete]],
        watch: Callable[[Key], bool],
        *,
        heads: Sequence[State] | None = None,
        allowance: int = 3_000_000,
        largest: int = 0,
        record: bool = True,
    ) -> None:
        super().__init__(sorts)
        self.claim, self.watch, self.heads = claim, watch, heads
        self.runtime.allows_external = claim.allows_external
        self.allowance, self.largest, self.record = allowance, largest, record
        self.thorough = False  # Try every tie inside a contract, and skip nothing as too large.
        self.trusts_solver = False  # Take it as known that no untried value suits the ghosts.
        self.tries_other_ghosts = True  # Or else a poor witness is a failure.
        self.explains = True  # Find the part of a false contract that is to blame.
        self.skipped: dict[Contract, str] = {}
        self.moments: list[Moment] = []
        self.variables: Env = {}
        inner = (done_in(part) for each in statements(claim.body) for part in parts_of(each))
        self._own = set(statements(claim.body)).difference(*map(statements, inner))
        self._last_ties: list[Concrete] = []  # The choices inside the contract evaluated last.
        self._measures: dict[While, Concrete] = {}
        self.jumps: list[Moment] = []
        self._watched: dict[tuple[Contract, Role], bool] = {}
        self._assigned = assigned_in(claim.body)
        self.plans: Sequence[Hints] = ()
        self._inputs: State = {}
        self.weighed: list[Weighed] = []  # The outcomes, with what the last mean was taken of.
        self._oracle, self._ends = self.runtime.oracle, list[Ended]()
        self._leg = Leg()
        # What `_ends` are the outcomes of: the draws since so many, up to a loop's head or the end.
        self._span_of_means: tuple[int, tuple[While, int] | None] = 0, None
        self._stops_at: tuple[While, int] | None = None  # With the number of iterations.

    def start(self, inputs: State, oracle: Oracle) -> Concrete:
        """The claim's return value."""
        self.runtime.oracle, self.runtime.objectives, self.runtime.calls = oracle, [], []
        self.moments, self.jumps, self._oracle, self._ends = [], [], oracle, []
        self._inputs, self._leg, self._span_of_means = inputs, Leg(), (0, None)
        self.variables = env = self.env(inputs)
        try:
            ending = self.block(self.claim.body, env)
            return self.evaluate(ending.value, env) if isinstance(ending, Return) else None
        except Fault as fault:
            raise Broken(Key("error", fault.span), fault.problem) from None
        except Endless as cycle:
            problem = "the loop is back in a state that it has been in, so it may never end"
            raise Broken(Key("ends", cycle.span), problem) from None

    @cached_property
    def _twin(self) -> "Run":
        has_jumps = self.heads is not None
        return Run(
            self.claim,
            {},
            lambda _: False,
            heads=self.heads,
            allowance=self.allowance,
            record=has_jumps,
        )

    def _other_run(self, oracle: Oracle) -> Env:
        twin = self._twin
        twin.fuel, twin.runtime.rivals = self.fuel, self.runtime.rivals
        twin._stops_at = self._span_of_means[1]
        try:
            with suppress(_Arrived):
                twin.start(self._inputs, oracle)
        except Broken as failure:
            raise Fault(failure.key.span, f"in another outcome, {failure.problem}") from None
        return twin.variables

    def mean(self, node: Apply, env: Env, of_generators: Env) -> Concrete:
        (argument,) = node.arguments
        return self._mean(argument, generator_variables(env) | of_generators, argument.span.text)

    def _mean(self, argument: Expr, of_generators: Env, label: str = debts.MARGIN) -> Concrete:
        twin, most = self._twin, min(self.allowance, _MAX_OUTCOMES)
        if not self._ends:
            twin.resize(self.sorts)
            every = every_outcome(self._other_run, self._oracle, self.plans, self._span_of_means[0])
            if len(ends := list(islice(every, most + 1))) > most:
                raise TooLarge(f"{argument.span}: the draws have more than {most:,} outcomes")
            self._ends = ends
        twin.runtime.oracle, self.weighed = self.runtime.oracle, []
        read = sorted(x for x in free_names(argument) & of_generators.keys() if x[0] != HIDDEN)
        for end in self._ends:
            twin.runtime.allowance = self.allowance
            value = twin.evaluate(argument, end.env | of_generators)
            state = self.visible(end.env, free_names(argument) - of_generators.keys())
            state = {**{stem(name): of_generators[name] for name in read}, **state}
            self.weighed.append(Weighed(end.chance, end.made, {**state, label: value}))
        return exact(sum(x.chance * x.values[label] for x in self.weighed))

    def visible(self, env: State, names: Collection[str] | None = None) -> State:
        """The variables worth showing: not generators, and not inputs that nothing assigns."""
        return {
            shown(name): env[name]
            for name in self._assigned
            if name in env and (names is None or name in names) and not name.startswith(HIDDEN)
            if not isinstance(env[name], Lazy)
        }

    def mark(self, line: int, title: str, env: Env, loop: While | For | None = None) -> None:
        if self.record:
            made, seen = (
                self.runtime.oracle.made,
                self.moments[-1].choices_made if self.moments else 0,
            )
            step = Step(
                line,
                title,
                tuple(made[seen:]),
                self.visible(
                    env, loop.scope if loop else self.claim.scope if title == END else None
                ),
            )
            self.moments.append(Moment(step, dict(env), loop, len(made)))

    def statement(self, statement: Statement, env: Env) -> Ending:
        if statement not in self._own:
            return super().statement(statement, env)
        self.runtime.allowance = self.allowance
        if not isinstance(statement, Assign | Update):
            return super().statement(statement, env)
        try:
            return super().statement(statement, env)
        except TooLong:
            raise
        except TooLarge as limit:  # Such as the optimum. It matters only once something reads it.
            for name in assigned_in((statement,)):
                env.pop(name, None)
                self.given_up[name] = str(limit)
            return None

    def outcomes(self, contract: Contract, env: Env) -> Iterator[Concrete | Fault]:
        """The contract's value or error, for each way to break the ties in it."""
        outer = self.runtime.oracle

        def once(oracle: Oracle) -> Concrete | Fault:
            self.runtime.oracle, self.runtime.allowance = oracle, self.allowance
            self._last_ties = oracle.made
            try:
                return self.evaluate(contract.test, env)
            except Fault as fault:
                return fault
            finally:
                self.runtime.oracle = outer

        return islice(every_way(once), _MAX_TIES if self.thorough else 1)

    def can_hold(self, contract: Contract, env: Env) -> bool:
        return any(each and not isinstance(each, Fault) for each in self.outcomes(contract, env))

    def _always_holds(self, contract: Contract, env: Env) -> bool:
        return all(each and not isinstance(each, Fault) for each in self.outcomes(contract, env))

    def _blame(self, contract: Contract, env: Env) -> Blame | None:
        if not self.explains:
            return None
        outer, self.runtime.oracle = self.runtime.oracle, Repeating(self._last_ties)
        self.runtime.allowance = 3 * self.allowance
        try:
            return blame(self, contract.test, env, self.claim.body)
        finally:
            self.runtime.oracle = outer

    def contract(self, contract: Contract, env: Env) -> None:
        if contract not in self._own:
            super().contract(contract, env)
            return
        if contract.word == "ensures" and self.jumps and means_in(contract):
            self._check_debts([contract], "postcondition", env, self._leg, None)
            return
        if contract.word == "ensures":
            self._take_means_over(0, None)
            if failure := self._failure(contract, "postcondition", env):
                raise failure
            return
        try:
            if self.evaluate(contract.test, env):
                return
        except TooLarge as limit:
            if self.thorough:
                raise
            self.skipped[contract] = str(limit)
            return
        if contract.word == "requires":
            raise Inadmissible(contract, self._blame(contract, env))
        raise Broken(
            Key("error", contract.span), "the assertion is false", self._blame(contract, env)
        )

    def _is_watched(self, contract: Contract, role: Role) -> bool:
        if (contract, role) not in self._watched:
            errors = (Key("error", span) for span in error_sites(contract.test))
            self._watched[contract, role] = any(
                map(self.watch, [Key(role, contract.span), *errors])
            )
        return self._watched[contract, role] and contract not in self.skipped

    def _failure(self, contract: Contract, role: Role, env: Env) -> Broken | None:
        if not self._is_watched(contract, role):
            return None
        key, self.weighed = Key(role, contract.span), []
        try:
            for outcome in self.outcomes(contract, env):
                if isinstance(outcome, Fault):
                    if self.watch(error := Key("error", outcome.span)):
                        return Broken(error, outcome.problem)
                elif not outcome and self.watch(key):
                    what = "postcondition" if contract.word == "ensures" else "invariant"
                    return Broken(key, f"the {what} is false", self._blame(contract, env))
        except TooLarge as limit:
            if self.thorough:
                raise
            self.skipped[contract] = str(limit)
        return None

    def at_head(self, loop: While | For, env: Env, iteration: int) -> None:
        if loop not in self._own:
            return
        self.mark(loop.span.line, f"after iteration {iteration}" if iteration else START, env, loop)
        if isinstance(loop, While):
            self._check_invariants(loop, env, "preservation" if iteration else "initialization")
            self._check_measure(loop, env, fell=iteration > 0)
            self._next_leg(loop, env, iteration)

    def at_exit(self, loop: While | For, env: Env) -> None:
        if isinstance(loop, While) and loop is self._leg.loop:
            self._next_leg(loop, env, self._leg.iteration + 1)

    def _next_leg(self, loop: While, env: Env, iteration: int) -> None:
        """In a real run, a margin's mean on entry is over all draws so far."""
        if not (loop.inductive and self.claim.has_means):
            return
        if self._stops_at == (loop, iteration):
            raise _Arrived
        role: Role = "preservation" if iteration else "initialization"
        leg = self._leg if iteration or self.jumps else Leg()
        self._check_debts(loop.means, role, env, leg, (loop, iteration))
        self._leg = Leg(len(self._oracle.made), loop, dict(env), iteration)

    def _take_means_over(self, since: int, until: tuple[While, int] | None) -> None:
        if self._span_of_means != (since, until):
            self._span_of_means, self._ends = (since, until), []

    def _check_debts(
        self,
        contracts: Iterable[Contract],
        role: Role,
        env: Env,
        leg: Leg,
        until: tuple[While, int] | None,
    ) -> None:
        for contract in (each for each in contracts if self._is_watched(each, role)):
            self._take_means_over(leg.since, until)
            owed = owed_by(self.claim, contract, role, leg.loop)
            failure = self._failure(replace(contract, test=owed.plain), role, env)
            try:
                if leg.iteration > _MAX_LEGS and role == "preservation":
                    raise TooLarge(f"{contract.span}: only {_MAX_LEGS} iterations are checked")
                if not failure and self.watch(key := Key(role, contract.span)):
                    failure = self._unpaid(key, owed, env | as_earlier(leg.env))
            except TooLarge as limit:
                if self.thorough:
                    raise
                self.skipped[contract] = str(limit)
            if failure:
                failure.loop = until and until[0]
                raise failure

    def _unpaid(self, key: Key, owed: Owed, env: Env) -> Broken | None:
        """An error in another outcome is a failure of that one."""
        self.runtime.allowance = self.allowance
        with suppress(Fault):
            found = (debts.shortfall(self, self._mean, x, env, key.role) for x in owed.debts)
            if problem := next(filter(None, found), None):
                return Broken(key, problem)
        return None

    def while_loop(self, loop: While, env: Env) -> Ending:
        if self.heads is None or not loop.inductive:
            return super().while_loop(loop, env)
        self.at_head(loop, env, 0)
        if len(self.jumps) == len(self.heads):
            raise OffPath
        state = self.heads[len(self.jumps)]
        if set(state) != set(map(shown, state_of(loop))):
            raise OffPath
        env.update({name: state[shown(name)] for name in state_of(loop)})
        self.mark(loop.span.line, "any state that meets the invariants", env, loop)
        self.jumps.append(self.moments[-1])
        for invariant in loop.invariants:
            if not self.can_hold(invariant, env):
                raise Inadmissible(invariant)
        self._check_measure(loop, env, fell=False)
        self._leg = self._leg._replace(env=dict(env))
        if not self.evaluate(loop.test, env):
            self.at_exit(loop, env)
            return self.block(loop.otherwise, env)
        ending = self.block(loop.body, env)
        if isinstance(ending, Jump) and ending.word == "break":
            self.at_exit(loop, env)
            return None
        self.at_head(loop, env, 1)
        raise OffPath

    def _check_invariants(self, loop: While, env: Env, role: Role) -> None:
        for invariant in loop.invariants:
            if not (failure := self._failure(invariant, role, env)):
                continue
            failure.loop = loop
            if not ghosts_in(loop, invariant):
                raise failure
            failure.ghosts = tuple(existential(loop))
            works = self.tries_other_ghosts and self._other_ghosts_work(loop, env)
            if works is False or (works is None and self.trusts_solver):
                raise failure
            if works is None:
                reason = "its written witness fails, and the ghosts' other values are too many"
                self.skipped[invariant] = f"{invariant.span}: {reason}"

    def _other_ghosts_work(self, loop: While, env: Env) -> bool | None:
        """None if they cannot all be tried."""
        names, ghostly = existential(loop), [x for x in loop.invariants if ghosts_in(loop, x)]
        together = TupleType(tuple(loop.scope[name] for name in names))
        options = ghosts.candidates(together, self.sorts, self.largest)
        if options is None:
            return None
        envs = ({**env, **dict(zip(names, values, strict=True))} for values in options)
        works = any(all(self._always_holds(each, other) for each in ghostly) for other in envs)
        return None if has_range(together) and not works else works

    def _check_measure(self, loop: While, env: Env, fell: bool) -> None:
        if not (measure := loop.measure) or not self._is_watched(measure, "measure"):
            return
        old, now = self._measures.get(loop, []), list(self.outcomes(measure, env))
        self._measures[loop] = now
        if not fell:
            return
        for outcome in old + now:
            if isinstance(outcome, Fault) and self.watch(error := Key("error", outcome.span)):
                raise Broken(error, outcome.problem, loop=loop)
        before, after = ([x for x in each if not isinstance(x, Fault)] for each in (old, now))
        if not (before and after and self.watch(key := Key("measure", measure.span))):
            return
        if min(after) < 0:
            raise Broken(key, f"the measure goes below 0, to {min(after)}", loop=loop)
        if max(after) >= min(before):
            problem = f"the measure does not fall: it goes from {min(before)} to {max(after)}"
            raise Broken(key, problem, loop=loop)
