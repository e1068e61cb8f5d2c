"""The first stage for a claim with `@external` functions: runs on concrete inputs, smallest first.
This runs in a worker.
"""

import random
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product

from approxcheck.basics.errors import TooLarge
from approxcheck.core import variants
from approxcheck.data.results import ObligationResult
from approxcheck.data.scenario import Scenario
from approxcheck.data.values import element_names
from approxcheck.obligations.goals import obligations_of
from approxcheck.obligations.sizes import Sizes, sizes_within, widenings
from approxcheck.replay.contracts.runs import Broken, Inadmissible, Run
from approxcheck.replay.counterexamples.confirm import any_failure
from approxcheck.replay.operations.oracle import Oracle
from approxcheck.replay.operations.random_inputs import random_inputs
from approxcheck.verification import episodes, sampling
from approxcheck.verification.protocol import Problem, unpack

_INPUTS_OF_EACH_PASS = (100, 400, 2000)  # A slow function should still get to the larger sizes.
_FEWEST = 100  # A function that is too slow for so many would be too slow to trace.
_DRAWS_PER_INPUT, _SOLVED_FOR, _FUEL = 4, 6, 3000


def try_inputs(
    packed: bytes, seconds: float, most_seconds: float
) -> Iterator[int | ObligationResult]:
    """Says how many have passed, and then gives ever plainer forms of a failure."""
    problem = unpack(packed)
    claim, started, passed = variants.without_proof(problem.claim), time.monotonic(), 0
    obligations = {each.key: each for each in obligations_of(claim, real_runs=True)}
    for scenario, holds in _Tester(replace(problem, claim=claim)).outcomes():
        if holds:
            yield (passed := passed + 1)
        elif found := any_failure(claim, scenario, obligations):
            yield ObligationResult.broken(obligations[found.key], found.counterexample)
            yield from episodes.plainer(claim, scenario)
            return
        if time.monotonic() - started > (seconds if passed >= _FEWEST else most_seconds):
            return


class _Tester:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.claim = problem, problem.claim
        self.run = Run(self.claim, {}, lambda _: True, allowance=200_000, record=False)
        self.run.explains = False
        self.chance, self.seen = random.Random(problem.settings.seed), set[object]()

    def outcomes(self) -> Iterator[tuple[Scenario, bool]]:
        """A larger size gets more inputs, and the solver's too if no draw meets `requires`."""
        every = list(sizes_within(self.claim.bounds))
        whole = sum((1 + sum(each.values())) ** 3 for each in every)
        for inputs, sizes in product(_INPUTS_OF_EACH_PASS, every):
            wanted, count = 3 + inputs * (1 + sum(sizes.values())) ** 3 // whole, 0
            for scenario in self._drawn(sizes, _DRAWS_PER_INPUT * wanted):
                if count < wanted and (holds := self._holds(scenario)) is not None:
                    count += 1
                    yield scenario, holds
            if not count and inputs == _INPUTS_OF_EACH_PASS[1]:
                solved = ((x, self._holds(x)) for x in self._solved_for(sizes))
                yield from ((x, holds) for x, holds in solved if holds is not None)

    def _drawn(self, sizes: Sizes, count: int) -> Iterator[Scenario]:
        for _ in range(count):
            own = self.chance.choice(widenings(self.claim, sizes))
            with suppress(TooLarge):
                yield Scenario(own, random_inputs(self.claim, own, self.chance, fit_floats=True))

    def _solved_for(self, sizes: Sizes) -> list[Scenario]:
        premises = replace(self.problem, claim=replace(self.claim, body=self.claim.premises))
        return list(sampling.scenarios(premises.pack(), sizes, _SOLVED_FOR))

    def _holds(self, scenario: Scenario) -> bool | None:
        """None for an input that says nothing new."""
        if (key := (*scenario.sizes.values(), *scenario.inputs.values())) in self.seen:
            return None
        self.seen.add(key)
        self.run.resize(element_names(scenario.sizes, self.claim.sorts))
        self.run.fuel = _FUEL
        try:
            self.run.start(scenario.inputs, Oracle())
        except (Inadmissible, TooLarge):
            return None
        except Broken:
            return False
        return None if self.run.skipped else True
