"""Sample runs of the claim, past its bounds too, since what is found must hold at every size.

On the states that real runs reach, almost any guess holds. So there are also *sloppy* runs, which
now and then take the wrong branch or change a variable, and so get to states that no real run does.
Only the steps that they take faithfully are kept.
"""

import random
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from approxcheck.basics.errors import TooLarge
from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.claims import Definition
from approxcheck.core.walk import statements
from approxcheck.data.scenario import Scenario
from approxcheck.data.values import Concrete, Map, Seq, element_names, in_order
from approxcheck.discover.guesses.snapshots import ALLOWANCE, FUEL, Number, Snapshot
from approxcheck.discover.wording.places import Place
from approxcheck.obligations.sizes import widenings
from approxcheck.replay.interpreter.machine import Ending, Env, Machine
from approxcheck.replay.operations.oracle import Oracle
from approxcheck.replay.operations.random_inputs import random_inputs
from approxcheck.replay.operations.runtime import Fault
from approxcheck.verification import sampling

_RUNS, _DRAWS = 48, 1500
_SOLVED = ((3, 8), (4, 2))  # How many inputs of each size the solver may have to make up.
_LARGEST = (2, 3, 3, 4, 4, 5, 5, 6, 7)
_SLOPPINESS = ((0.25, 0.0), (0.5, 0.0), (0.0, 0.4), (0.2, 0.2))  # For branches, and for variables.


Outcomes = tuple[tuple[Number, Snapshot], ...]  # Each with its probability.


class Step(NamedTuple):
    """From the start or a loop's head, to the next head or the end."""

    passed: tuple[Snapshot, ...]  # The latest head of each loop so far, and last where it starts.
    after: Snapshot
    is_again: bool = False  # It comes from the body of the loop at which it ends.
    is_sloppy: bool = False
    outcomes: Outcomes = ()  # Where its draws may lead instead, if its mean is what counts.

    @property
    def ends(self) -> Outcomes:
        return self.outcomes or ((1, self.after),)

    @property
    def before(self) -> Snapshot | None:
        return self.passed[-1] if self.passed else None

    @property
    def last_round(self) -> Snapshot | None:
        own = (each for each in reversed(self.passed) if each.place is self.after.place)
        return next(own) if self.is_again else None


class _Unfit(Exception):
    """The inputs break `requires`, or a sloppy run breaks an invariant that the user wrote."""


class Recorder(Machine):
    def __init__(self, claim: Definition, places: Mapping[n.While | None, Place]) -> None:
        super().__init__({})
        self.claim, self.places = claim, places
        loops = (x for each in places if each for x in statements(each.body))
        self._in_loops, self._chance = set(loops), random.Random(0)
        self._start(Scenario({}, {}), (0, 0))

    def _start(self, scenario: Scenario, sloppiness: tuple[float, float]) -> None:
        self._scenario, self._sloppiness = scenario, sloppiness
        self._steps, self._passed = list[Step](), list[Snapshot]()
        self._is_faithful, self._is_real = True, True

    def _snapshot(self, place: Place, env: Env) -> Snapshot:
        variables = {x: env[x] for x in place.scope if x in env}
        return Snapshot(self, place, self._scenario.sizes, variables)

    def _arrive(self, place: Place, env: Env, is_again: bool = False) -> Snapshot:
        now = self._snapshot(place, env)
        if self._is_faithful:
            self._steps.append(step := Step(tuple(self._passed), now, is_again, not self._is_real))
            now.last_round = step.last_round
        return now

    def at_head(self, loop: n.While | n.For, env: Env, iteration: int) -> None:
        if not isinstance(loop, n.While) or loop not in self.places:
            return
        now, self._is_faithful = self._arrive(place := self.places[loop], env, iteration > 0), True
        if (names := [x for x in sorted(place.state) if x.isidentifier()]) and self._slips(1):
            name = self._chance.choice(names)
            env[name] = _Slip(self._chance, env).of(env[name], place.scope[name])
            now, self._is_faithful = self._snapshot(place, env), True
        if not self._is_real and not all(self.evaluate(x.test, env) for x in loop.invariants):
            raise _Unfit
        earlier = [each.place for each in self._passed]
        self._passed[earlier.index(place) if place in earlier else len(earlier) :] = [now]

    def _slips(self, kind: int) -> bool:
        if slips := self._chance.random() < self._sloppiness[kind]:
            self._is_faithful = self._is_real = False
        return slips

    def statement(self, statement: n.Statement, env: Env) -> Ending:
        match statement if statement in self._in_loops else None:
            case n.If(test, then, otherwise) if self._slips(0):
                return self.block(otherwise if self.evaluate(test, env) else then, env)
            case n.Assign((target,), n.Apply("min_by" | "max_by", (pairs,))) if self._slips(0):
                if options := in_order(self.evaluate(pairs, env)):
                    self.bind(target, self._chance.choice(options)[0], env)
                    return None
        return super().statement(statement, env)

    def contract(self, contract: n.Contract, env: Env) -> None:
        if contract.word == "requires" and not self.evaluate(contract.test, env):
            raise _Unfit

    def _run(self, scenario: Scenario, sloppiness: tuple[float, float] = (0, 0)) -> list[Step]:
        """It has no steps if the inputs break `requires`."""
        self.resize(element_names(scenario.sizes, self.claim.sorts))
        self._start(scenario, sloppiness)
        self.runtime.oracle = Oracle(self._chance.getrandbits(30))
        self.runtime.allowance, self.fuel = 10 * ALLOWANCE, FUEL
        with suppress(_Unfit, Fault, TooLarge):
            self.block(self.claim.body, env := self.env(scenario.inputs))
            self._arrive(self.places[None], env)
        steps = self._steps
        self._start(scenario, (0, 0))  # Helpers in the guesses run on this machine too.
        return steps

    def sample_runs(self, packed: bytes) -> tuple[list[list[Step]], list[list[Step]]]:
        """Real and sloppy ones, on random inputs, and on the solver's if few of those fit."""
        tried, runs = set[object](), list[tuple[Scenario, list[Step]]]()

        def try_(scenarios: Iterator[Scenario]) -> None:
            for each in scenarios:
                if (key := (*each.sizes.items(), *each.inputs.items())) not in tried:
                    tried.add(key)
                    runs.extend([(each, steps)] if (steps := self._run(each)) else [])
                    if sum(len(x) > 3 for _, x in runs) >= _RUNS or len(runs) >= 3 * _RUNS:
                        return

        try_(_drawn(self.claim))
        large = [each for each, _ in runs if max(each.sizes.values(), default=4) >= 4]
        for size, count in _SOLVED if len(large) < _RUNS // 4 else ():
            sizes = widenings(self.claim, dict.fromkeys(self.claim.bounds, size))[-1]
            runs += [(x, self._run(x)) for x in sampling.scenarios(packed, sizes, count)]
        longest = sorted(runs, key=lambda each: -len(each[1]))[:_RUNS]
        sloppy = (self._run(each, how) for each, _ in longest for how in _SLOPPINESS)
        loose = ([x for x in steps if x.is_sloppy] for steps in sloppy)
        return [steps for _, steps in runs if steps], list(filter(None, loose))


class _Slip:
    """A value that is a little different, with members that the other variables have."""

    def __init__(self, chance: random.Random, env: Env) -> None:
        self.chance, self.env = chance, env

    def of(self, value: Concrete, type_: t.Type) -> Concrete:
        pick = self.chance.choice
        match type_:
            case t.SetType():
                alike = (x for x in self.env.values() if isinstance(x, frozenset | Map))
                members = [y for x in alike for y in in_order(x) if _is_of(y, type_.item)]
                return value ^ {pick(members)} if members else value
            case t.ListType(item) if value:
                at = pick(range(len(value)))
                return Seq((*value[:at], self.of(value[at], item), *value[at + 1 :]))
            case t.DictType(_, item) if value:
                return value | {(key := pick(in_order(value))): self.of(value[key], item)}
        if type_ == t.BOOL:
            return not value
        if type_ == t.INT:
            return value + pick([-1, 1, 1, 2])
        return value * pick([0, Fraction(1, 2), 1]) + pick([0, 0, 1]) if type_ == t.REAL else value


def _is_of(value: Concrete, type_: t.Type) -> bool:
    """For a member of a set. Elements of two sorts differ in their first letter."""
    match type_:
        case t.SetType(item):
            return isinstance(value, frozenset) and all(_is_of(x, item) for x in value)
        case t.TupleType(items):
            return (
                type(value) is tuple and len(value) == len(items) and all(map(_is_of, value, items))
            )
        case t.SortType(sort):
            return isinstance(value, str) and value[0].lower() == sort[0].lower()
    return type_ == t.INT and type(value) is int


def _drawn(claim: Definition) -> Iterator[Scenario]:
    chance = random.Random(0)
    for _ in range(_DRAWS):
        most, is_even = chance.choice(_LARGEST), chance.random() < 0.3
        sizes = {x: max(chance.choices(range(most + 1), k=3)) for x in claim.bounds}
        sizes = dict.fromkeys(sizes, most) if is_even else sizes
        with suppress(TooLarge):
            yield Scenario(sizes, random_inputs(claim, sizes, chance))
