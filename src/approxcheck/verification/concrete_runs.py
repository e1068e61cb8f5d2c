"""Runs a claim on concrete inputs, smallest first. This runs in a worker."""

import random
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice, product

from approxcheck.basics.errors import TooLarge
from approxcheck.core import variants
from approxcheck.data.results import ObligationResult
from approxcheck.data.scenario import Scenario
from approxcheck.data.values import element_names
from approxcheck.obligations.goals import obligations_of
from approxcheck.obligations.sizes import Sizes, sizes_within, widenings
from approxcheck.replay.contracts.runs import Broken, Inadmissible, Run
from approxcheck.replay.counterexamples.confirm import any_failure
from approxcheck.replay.interpreter.machine import TooLong
from approxcheck.replay.operations.oracle import Oracle
from approxcheck.replay.operations.random_inputs import random_inputs
from approxcheck.replay.operations.tiny_inputs import tiny_inputs
from approxcheck.verification import episodes, sampling
from approxcheck.verification.protocol import Problem, unpack

_INPUTS_OF_EACH_PASS = (100, 400, 2000)  # A slow function should still get to the larger sizes.
_FEWEST = 100  # A function that is too slow for so many would be too slow to trace.
_DRAWS_PER_INPUT, _SOLVED_FOR, _TINY_FIRST, _TINY_IN_A_TURN = 4, 6, 300, 200
_FUEL, _FEW_ROUNDS = 20_000, 300
_ENDLESS = 2500  # Rounds of one loop. The encoder never unrolls so many.

Ending = bool | TooLong | None  # Whether the claim holds. None says nothing new.


def try_inputs(
    packed: bytes, seconds: float, most_seconds: float
) -> Iterator[int | str | ObligationResult]:
    """Says how many have passed, and then gives ever plainer forms of a failure. Of a loop that
    seems endless it tells in words, once.
    """
    problem = unpack(packed)
    claim, started, passed = variants.without_proof(problem.claim), time.monotonic(), 0
    obligations = {each.key: each for each in obligations_of(claim, real_runs=True)}
    tester = _Tester(replace(problem, claim=claim))
    tester.minds_long_runs = not any(each.inductive for each in problem.claim.loops)
    for scenario, ending in tester.outcomes():
        if ending is True:
            yield (passed := passed + 1)
        elif ending is None:
            pass
        elif found := any_failure(claim, scenario, obligations):
            yield ObligationResult.broken(obligations[found.key], found.counterexample)
            yield from episodes.plainer(claim, found.counterexample.scenario)
            return
        elif isinstance(ending, TooLong):
            tester.minds_long_runs = False
            advice = "Make sure that it ends, or limit the input with `requires`."
            yield f"{ending} on the input {sampling.shown(scenario)}. {advice}"
        if time.monotonic() - started > (seconds if passed >= _FEWEST else most_seconds):
            return


class _Tester:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.claim = problem, problem.claim
        self.minds_long_runs = True  # Induction takes any number of rounds.
        self.run = Run(self.claim, {}, lambda _: True, allowance=200_000, record=False)
        self.run.explains = False
        self.chance, self.seen = random.Random(problem.settings.seed), set[object]()

    def outcomes(self) -> Iterator[tuple[Scenario, Ending]]:
        """Tiny inputs and random ones take turns, since `requires` may let few of either pass."""
        tiny = ((each, self._ending(each)) for each in tiny_inputs(self.claim))
        drawn, is_left = self._at_random(), True
        yield from islice(tiny, _TINY_FIRST)
        while is_left:
            is_left = False
            for each in chain(islice(tiny, _TINY_IN_A_TURN), islice(drawn, _TINY_IN_A_TURN // 4)):
                is_left = True
                yield each

    def _at_random(self) -> Iterator[tuple[Scenario, Ending]]:
        """A larger size gets more inputs, and the solver's too if no draw meets `requires`."""
        every = list(sizes_within(self.claim.bounds))
        whole = sum((1 + sum(each.values())) ** 3 for each in every)
        for inputs, sizes in product(_INPUTS_OF_EACH_PASS, every):
            wanted, count = 3 + inputs * (1 + sum(sizes.values())) ** 3 // whole, 0
            for scenario in self._drawn(sizes, _DRAWS_PER_INPUT * wanted):
                if count < wanted:
                    yield scenario, (ending := self._ending(scenario))
                    count += ending is not None
            if not count and inputs == _INPUTS_OF_EACH_PASS[1]:
                yield from ((each, self._ending(each)) for each in self._solved_for(sizes))

    def _drawn(self, sizes: Sizes, count: int) -> Iterator[Scenario]:
        for _ in range(count):
            own = self.chance.choice(widenings(self.claim, sizes))
            with suppress(TooLarge):
                yield Scenario(own, random_inputs(self.claim, own, self.chance, fit_floats=True))

    def _solved_for(self, sizes: Sizes) -> list[Scenario]:
        premises = replace(self.problem, claim=replace(self.claim, body=self.claim.premises))
        return list(sampling.scenarios(premises.pack(), sizes, _SOLVED_FOR))

    def _ending(self, scenario: Scenario) -> Ending:
        if (key := (*scenario.sizes.values(), *scenario.inputs.values())) in self.seen:
            return None
        self.seen.add(key)
        run = self.run
        run.resize(element_names(scenario.sizes, self.claim.sorts))
        run.fuel, run.skipped = _FUEL, {}
        run.most_rounds = _ENDLESS if self.minds_long_runs else _FEW_ROUNDS
        try:
            run.start(scenario.inputs, Oracle())
        except TooLong as loop:
            return loop if self.minds_long_runs else None
        except (Inadmissible, TooLarge):
            return None
        except Broken:
            return False
        return None if run.skipped else True
