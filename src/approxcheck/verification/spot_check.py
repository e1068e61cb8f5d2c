"""Doubts a pass on a few inputs: the contracts must hold in the replay, and the translation must
agree with CPython. This runs in a worker.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from approxcheck.basics.errors import InternalError, TooLarge
from approxcheck.core.claims import Definition
from approxcheck.data.scenario import Scenario
from approxcheck.data.values import element_names
from approxcheck.differences.aliasing import differences
from approxcheck.differences.defaults import keys_added_by_reading
from approxcheck.obligations.sizes import Sizes
from approxcheck.replay.contracts.runs import Broken, Inadmissible, Run
from approxcheck.replay.operations.oracle import Oracle
from approxcheck.verification import sampling
from approxcheck.verification.protocol import unpack
from approxcheck.verification.translation_check import Comparison

# Effort is counted and not timed, so that every machine tries the same inputs.
_RUNS, _RUNS_PAST = 8, 4
_ALLOWANCE, _FUEL = 300, 200


def spot_check(
    packed: bytes, bounds: Sizes, trusts_witnesses: bool, is_past: bool
) -> Iterator[int]:
    """Gives the number of whole runs that agree with CPython, within the bounds or past them. A
    failure is an internal error.
    """
    problem = unpack(packed)
    claim, trial = problem.claim, _Trial(problem.claim, trusts_witnesses)
    inputs: Iterable[Scenario] = sampling.drawn_past(claim, bounds)
    if not is_past:
        admitted = trial.admitted(sampling.drawn(claim, bounds))
        admitted = admitted or trial.admitted(sampling.solved_for(packed, bounds))
        inputs = [*admitted, *trial.turned_down[:_RUNS]]
    if differences(claim) or keys_added_by_reading(claim):  # The verdict warns of these.
        yield 0
        return
    agreeing = filter(Comparison(problem).agrees, inputs)
    yield len(list(islice(agreeing, _RUNS_PAST if is_past else None)))


def spot_check_proof(packed: bytes, bounds: Sizes) -> Iterator[int]:
    """A claim that is proved must hold past its bounds too."""
    claim = unpack(packed).claim
    yield len(_Trial(claim, trusts_witnesses=True).admitted(sampling.drawn_past(claim, bounds)))


class _Trial:
    def __init__(self, claim: Definition, trusts_witnesses: bool) -> None:
        self.run = Run(claim, {}, lambda _: True, allowance=_ALLOWANCE, record=False)
        self.run.tries_other_ghosts = self.run.explains = False
        self.trusts_witnesses = trusts_witnesses
        self.turned_down: list[Scenario] = []

    def admitted(self, scenarios: Iterator[Scenario]) -> list[Scenario]:
        """The first few that meet `requires`."""
        fit = (each for seed, each in enumerate(scenarios) if self._admits(each, seed))
        return list(islice(fit, _RUNS))

    def _admits(self, scenario: Scenario, seed: int) -> bool:
        run = self.run
        run.resize(element_names(scenario.sizes, run.claim.sorts))
        run.fuel = _FUEL
        try:
            with suppress(TooLarge):
                run.start(scenario.inputs, Oracle(seed))
        except Inadmissible:
            self.turned_down.append(scenario)
            return False
        except Broken as failure:
            if self.trusts_witnesses or not failure.ghosts:
                raise InternalError(
                    f"{run.claim.name}: the solver found no failure, but CPython finds one at "
                    f"{failure.key.span} ({failure.problem}) for {sampling.shown(scenario)}"
                ) from None
        return True
