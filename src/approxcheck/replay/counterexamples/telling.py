"""A run that can be told: its choices by name, and without what makes no difference."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain, groupby, islice
from typing import TypeVar

from approxcheck.basics.errors import TooLarge
from approxcheck.core import nodes as n
from approxcheck.core.source import Span
from approxcheck.core.walk import (
    assigned_in,
    free_names,
    names_bound,
    objective_calls,
    parts_of,
    within,
)
from approxcheck.data.results import Choice, Step
from approxcheck.data.scenario import State
from approxcheck.data.scenes import Scene
from approxcheck.data.values import Concrete, Map, Seq, in_order
from approxcheck.replay.contracts.runs import Run
from approxcheck.replay.counterexamples.reading import Reading
from approxcheck.replay.interpreter.machine import Ending, Env, Machine
from approxcheck.replay.operations.oracle import Oracle, every_way
from approxcheck.replay.operations.runtime import Fault

T = TypeVar("T")

_WAYS, _SAMPLES = 24, 6  # To see whether a statement's choices make a difference.
_LONGEST_NAME = 40


@dataclass(frozen=True)
class _Act:
    """An assignment or a test that made choices, or a loop that took its next item."""

    moment: int  # The next one.
    picks: range
    assigned: State
    node: n.Assign | n.Update | n.Expr | None = None  # None for an item.
    before: Env | None = None
    truth: bool | None = None  # Of a test.


class ToldRun(Run):
    def start(self, inputs: State, oracle: Oracle) -> Concrete:
        self._acts: list[_Act] = []
        self._latest: n.Statement | None = None
        self._given, self._reading = inputs, Reading(self.claim, inputs if self.record else {})
        return super().start({**inputs, **self._reading.watched}, oracle)

    @cached_property
    def _tests(self) -> set[n.Expr]:
        return {each.test for each in self._own if isinstance(each, n.If | n.While)}

    @cached_property
    def _targets(self) -> set[n.Target]:
        """Those that take a `for` loop's items."""
        found: set[n.Target] = {each.target for each in self._own if isinstance(each, n.For)}
        for loop in (each for each in self._own if isinstance(each, n.While) and each.targets):
            bound = (x for each in loop.body if isinstance(each, n.Assign) for x in each.targets)
            found.update(islice((x for x in bound if set(names_bound(x)) & set(loop.targets)), 1))
        return found

    def _noted(self, node: n.Assign | n.Update | n.Expr, env: Env, work: Callable[[], T]) -> T:
        before, first = dict(env), len(self._oracle.made)
        result = work()
        if picks := range(first, len(self._oracle.made)):
            is_test = isinstance(node, n.Typed)
            names = () if isinstance(node, n.Typed) else assigned_in((node,))
            assigned = {name: env[name] for name in names if name in env}
            truth = bool(result) if is_test else None
            self._acts.append(_Act(len(self.moments), picks, assigned, node, before, truth))
        return result

    def statement(self, statement: n.Statement, env: Env) -> Ending:
        work = partial(super().statement, statement, env)
        if not (self.record and statement in self._own):
            return work()
        self._latest = statement
        if isinstance(statement, n.Contract) and statement.word == "requires":
            with self._reading.paused():
                return work()
        if isinstance(statement, n.Assign | n.Update):
            return self._noted(statement, env, work)
        return work()

    def evaluate(self, node: n.Expr, env: Env) -> Concrete:
        if self.record and node in self._tests:
            return self._noted(node, env, partial(super().evaluate, node, env))
        return super().evaluate(node, env)

    def outcomes(self, contract: n.Contract, env: Env) -> Iterator[Concrete | Fault]:
        self._latest = contract
        return super().outcomes(contract, env)

    def bind(self, target: n.Target, value: Concrete, env: Env) -> None:
        first = len(self._oracle.made)
        super().bind(target, value, env)
        if self.record and target in self._targets:
            item = {name: env[name] for name in names_bound(target)}
            self._acts.append(_Act(len(self.moments), range(first, len(self._oracle.made)), item))

    def scene(self) -> Scene:
        returned = (each for each in self.claim.body if isinstance(each, n.Return))
        solution = self.visible(self.variables, set[str]().union(*map(_read_by, returned)))
        if not any(isinstance(x, frozenset | tuple | dict) for x in solution.values()):
            goals = (each for each in self.claim.body if objective_calls(each))
            solution = self.visible(self.variables, set[str]().union(*map(_read_by, goals)))
        elements = {sort: in_order(members) for sort, members in self.sorts.items()}
        excerpts = self._reading.excerpts()
        return Scene(self._given, excerpts, solution, elements, self.claim.variable_types)

    def steps(self, *, has_failed: bool = False) -> tuple[Step, ...]:
        relevant = self._bearing_on(self._latest) if has_failed and self._latest else None
        told = {i for act in self._acts for i in act.picks}
        sources = (each.source for each in self._own if isinstance(each, n.For))
        orders = {x.span for source in sources for x in within(source)}  # Its items show those.
        found: list[list[Choice]] = [[] for _ in self.moments]
        with self._reading.paused():
            for act in (each for each in self._acts if each.moment < len(found)):
                found[act.moment] += self._named(act, relevant)
        for named, moment in zip(found, self.moments, strict=True):
            picks = range(moment.choices_made - len(moment.step.choices), moment.choices_made)
            rest = [i for i in picks if i not in told and self._oracle.places[i] not in orders]
            named += self._by_text(rest)
        pairs = zip(self.moments, found, strict=True)
        return tuple(replace(moment.step, named=tuple(named)) for moment, named in pairs)

    def _bearing_on(self, failing: n.Statement) -> set[str]:
        """The variables that the statement may depend on, by way of assignments and any test."""
        tests = (each for each in self._own if isinstance(each, n.If | n.Loop))
        names = set[str]().union(*map(_read_by, [failing, *tests]))
        changes = [each for each in self._own if isinstance(each, n.Assign | n.Update)]
        while True:
            feeding = (x for x in changes if not names.isdisjoint(assigned_in((x,))))
            if not (more := set[str]().union(*map(_read_by, feeding)) - names):
                return names
            names |= more

    def _named(self, act: _Act, relevant: set[str] | None) -> Iterator[Choice]:
        node = act.node
        shown = self.visible(act.assigned)
        if node is None:
            yield from (Choice(name, value, is_item=True) for name, value in shown.items())
        elif isinstance(node, n.Typed):
            yield from self._by_text(act.picks) if self._has_other_outcomes(act) else ()
        elif isinstance(node, n.Assign) and not self._targets.isdisjoint(node.targets):
            return
        elif shown and (relevant is None or not shown.keys().isdisjoint(map(n.shown, relevant))):
            places = {self._oracle.places[i] for i in act.picks}
            # A linear program's solution explains a run, even where it is the only one.
            solved = [i for i in act.picks if type(self._oracle.made[i]) is Map]
            yield from (x for x in self._by_text(solved) if x.value not in shown.values())
            # Such as `e = choose(F)`, which is worth showing even if F has one member.
            is_plain = isinstance(node, n.Assign) and all(map(_is_pattern, node.targets))
            is_direct = is_plain and any(part.span in places for part in parts_of(node))
            if is_direct or self._has_other_outcomes(act):
                by_name = (Choice(name, value) for name, value in shown.items())
                yield from by_name if is_plain else self._by_text(act.picks)

    def _has_other_outcomes(self, act: _Act) -> bool:
        machine = self._scratch

        def differs(oracle: Oracle) -> bool:
            machine.runtime.oracle, machine.runtime.allowance = oracle, self.allowance
            assert act.node and act.before
            env = machine.env(act.before)
            with suppress(Fault, TooLarge):
                if isinstance(act.node, n.Typed):
                    return bool(machine.evaluate(act.node, env)) != act.truth
                machine.statement(act.node, env)
                return any(env[name] != value for name, value in act.assigned.items())
            return True

        at_random = map(differs, map(Oracle, range(_SAMPLES)))
        return any(chain(islice(every_way(differs), _WAYS), at_random))

    @cached_property
    def _scratch(self) -> Machine:
        machine = Machine(self.sorts)
        machine.fuel = _WAYS * 1000
        return machine

    def _by_text(self, picks: Sequence[int]) -> Iterator[Choice]:
        for at, group in groupby(picks, key=self._oracle.places.__getitem__):
            values = [self._oracle.made[i] for i in group]
            yield Choice(_shortened(at), Seq(values) if values[1:] else values[0])


def _shortened(at: Span) -> str:
    if len(at.text) <= _LONGEST_NAME:
        return at.text
    call = re.match(r"[\w.]+\(", at.text)
    return f"{call[0]}...)" if call else f"{at.text[: _LONGEST_NAME - 3]}..."


def _read_by(statement: n.Statement) -> set[str]:
    return set[str]().union(*map(free_names, parts_of(statement)))


def _is_pattern(target: n.Target) -> bool:
    if isinstance(target, n.Unpack):
        return all(map(_is_pattern, target.parts))
    return isinstance(target, n.Bind)
