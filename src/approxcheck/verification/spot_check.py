"""Doubts a pass: runs the claim in CPython on a few seeded inputs. This runs in a worker."""

import random
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from approxcheck.basics.errors import InternalError, TooLarge
from approxcheck.core.claims import Definition
from approxcheck.data.scenario import Scenario
from approxcheck.data.values import element_names, show
from approxcheck.obligations.sizes import Sizes, show_sizes, widenings
from approxcheck.replay.oracle import Oracle
from approxcheck.replay.random_inputs import random_inputs
from approxcheck.replay.runs import Broken, Inadmissible, Run
from approxcheck.verification import sampling
from approxcheck.verification.protocol import unpack

# Effort is counted and not timed, so that every machine tries the same inputs.
_RUNS = 8
_SIZES = [4] * 30 + [3] * 20 + [2] * 30  # Small inputs are likelier to meet `requires`.
_ALLOWANCE, _FUEL = 300, 200


def spot_check(packed: bytes, bounds: Sizes, trusts_witnesses: bool) -> Iterator[int]:
    """Gives the number of inputs that met `requires`. A failure is an internal error."""
    claim = unpack(packed).claim
    run = Run(claim, {}, lambda _: True, allowance=_ALLOWANCE, record=False)
    run.tries_other_ghosts = False

    def admitted(scenarios: Iterator[Scenario]) -> int:
        runs = (_is_admitted(run, *each, trusts_witnesses) for each in enumerate(scenarios))
        return sum(islice(filter(None, runs), _RUNS))

    # Few random inputs meet a narrow precondition, so then the solver supplies some.
    small = {name: min(bound, 2) for name, bound in bounds.items()}
    yield admitted(_drawn(claim, bounds)) or admitted(sampling.scenarios(packed, small, 1))


def _drawn(claim: Definition, bounds: Sizes) -> Iterator[Scenario]:
    chance = random.Random(0)
    for most in _SIZES:
        sizes: Sizes = {
            x: max(chance.choices(range(min(n, most) + 1), k=2)) for x, n in bounds.items()
        }
        sizes = chance.choice(widenings(claim, sizes)[:most])
        with suppress(TooLarge):
            yield Scenario(sizes, random_inputs(claim, sizes, chance))


def _is_admitted(run: Run, seed: int, scenario: Scenario, trusts_witnesses: bool) -> bool:
    run.resize(element_names(scenario.sizes, run.claim.sorts))
    run.fuel, run.skipped = _FUEL, {}
    try:
        with suppress(TooLarge):
            run.start(scenario.inputs, Oracle(seed))
    except Inadmissible:
        return False
    except Broken as failure:
        if trusts_witnesses or not failure.ghosts:
            inputs = ", ".join(f"{name} = {show(x)}" for name, x in scenario.inputs.items())
            raise InternalError(
                f"{run.claim.name}: the solver found no failure, but CPython finds one at "
                f"{failure.key.span} ({failure.problem}) for {inputs}; {show_sizes(scenario.sizes)}"
            ) from None
    return True
