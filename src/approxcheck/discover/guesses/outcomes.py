"""Runs a sample step again for each way that its draws can fall."""

from contextlib import suppress
from itertools import islice

from approxcheck.basics.errors import TooLarge
from approxcheck.core import nodes as n
from approxcheck.core.hazards import is_definite
from approxcheck.data.values import element_names
from approxcheck.discover.guesses.runs import Recorder, Step
from approxcheck.discover.guesses.snapshots import ALLOWANCE, FUEL, Snapshot
from approxcheck.replay.interpreter.machine import Env, Machine
from approxcheck.replay.interpreter.outcomes import every_outcome
from approxcheck.replay.operations.oracle import Oracle
from approxcheck.replay.operations.runtime import Fault

_MOST_OUTCOMES = 64


class _Arrived(Exception):
    pass


class Spreader(Machine):
    def __init__(self, recorder: Recorder) -> None:
        super().__init__({})
        self.recorder, self.claim, self._seed = recorder, recorder.claim, 0

    def with_outcomes(self, step: Step) -> Step | None:
        """None, if they are too many or one of them fails."""
        self._step, self._seed, sizes = step, self._seed + 1, step.after.sizes
        self.resize(element_names(sizes, self.claim.sorts))
        with suppress(Fault, TooLarge):
            self._run(adversary := Oracle(self._seed))
            place, outcomes = self.recorder.places[self._end], []
            for end in islice(every_outcome(self._run, adversary, (), 0), _MOST_OUTCOMES + 1):
                variables = {x: end.env[x] for x in place.scope if x in end.env}
                outcomes.append((end.chance, Snapshot(self.recorder, place, sizes, variables)))
            if len(outcomes) <= _MOST_OUTCOMES:
                after = step.after if step.after.place is place else outcomes[0][1]
                return step._replace(after=after, outcomes=tuple(outcomes))
        return None

    def _run(self, oracle: Oracle) -> Env:
        """It notes the loop at which it ends, if any."""
        self.runtime.oracle, self.runtime.allowance, self.fuel = oracle, 10 * ALLOWANCE, FUEL
        start, body = self._step.before, self.claim.body
        given = {x: y for x, y in self._step.after.variables.items() if x in self.claim.parameters}
        env = self.env(start.variables if start else given)
        self._start = loop = start.place.loop if start else None
        self._is_iteration = loop and (not is_definite(loop.test) or self.evaluate(loop.test, env))
        self._end: n.While | None = None
        with suppress(_Arrived):
            self.block(body[body.index(loop) if loop else 0 :], env)
        return env

    def contract(self, contract: n.Contract, env: Env) -> None:
        pass

    def at_head(self, loop: n.While | n.For, env: Env, iteration: int) -> None:
        if loop in self.recorder.places and (iteration or loop is not self._start):
            self._arrive(loop)

    def at_exit(self, loop: n.While | n.For, env: Env) -> None:
        if loop is self._start and self._is_iteration:
            self._arrive(loop)

    def _arrive(self, loop: n.While | n.For) -> None:
        assert isinstance(loop, n.While)
        self._end = loop
        raise _Arrived
