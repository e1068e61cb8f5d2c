"""Inputs to try a claim on, drawn at random or made up by the solver. These run in a worker."""

import random
from collections.abc import Iterator
from contextlib import suppress
from itertools import cycle, islice

from approxcheck.basics.errors import TooLarge
from approxcheck.core.claims import Definition
from approxcheck.data.scenario import Scenario
from approxcheck.data.values import show
from approxcheck.obligations.sizes import Sizes, show_sizes, sizes_within, widenings
from approxcheck.replay.contracts.runs import Broken, Inadmissible, Run
from approxcheck.replay.counterexamples.confirm import run_of
from approxcheck.replay.operations.oracle import Oracle
from approxcheck.replay.operations.random_inputs import random_inputs
from approxcheck.solve import Undecided
from approxcheck.verification.jobs import instance_of
from approxcheck.verification.protocol import unpack

_EFFORT = 300_000
_WISHES = 6
_SIZES = [4] * 30 + [3] * 20 + [2] * 30  # Small inputs are likelier to meet `requires`.
_TRIES_PAST, _LARGEST = 20, 12


def drawn(claim: Definition, bounds: Sizes) -> Iterator[Scenario]:
    """Small inputs within the bounds. They are the same every time, and may break `requires`."""
    chance = random.Random(0)
    for most in _SIZES:
        sizes = {x: max(chance.choices(range(min(n, most) + 1), k=2)) for x, n in bounds.items()}
        yield from _one_of(claim, chance.choice(widenings(claim, sizes)[:most]), chance)


def drawn_past(claim: Definition, bounds: Sizes) -> Iterator[Scenario]:
    """Likewise, with one size just past its bound, and the others at an extreme."""
    chance = random.Random(1)
    for past in islice(cycle(x for x in bounds if bounds[x] < _LARGEST), _TRIES_PAST):
        sizes = {x: chance.choice([0, min(n, 2), min(n + 1, 4)]) for x, n in bounds.items()}
        yield from _one_of(claim, sizes | {past: bounds[past] + 1}, chance)


def _one_of(claim: Definition, sizes: Sizes, chance: random.Random) -> Iterator[Scenario]:
    with suppress(TooLarge):
        yield Scenario(sizes, random_inputs(claim, sizes, chance))


def solved_for(packed: bytes, bounds: Sizes) -> Iterator[Scenario]:
    """An input that meets a precondition which is too narrow for random ones."""
    return iter(list(scenarios(packed, {name: min(n, 2) for name, n in bounds.items()}, 1)))


def shown(scenario: Scenario) -> str:
    inputs = ", ".join(f"{name} = {show(x)}" for name, x in scenario.inputs.items())
    return "; ".join(filter(None, [inputs, show_sizes(scenario.sizes)])) or "its only input"


def scenarios(packed: bytes, sizes: Sizes, count: int) -> Iterator[Scenario]:
    """Varied inputs that meet `requires`, the same ones every time."""
    from approxcheck.encode.statements import decode
    from approxcheck.logic.arithmetic import number
    from approxcheck.logic.boolean import and_, not_
    from approxcheck.logic.comparison import at_most

    with suppress(Undecided, TooLarge):
        instance = instance_of(unpack(packed), sizes)
        encoding, chance = instance.encoding, random.Random(0)
        members, numbers = decode.ingredients(encoding.inputs.values())
        conditions = members + [at_most(number(n), x) for x in numbers for n in (1, 2, 3, 5, 8)]
        conditions += [at_most(x, y) for x in numbers for y in numbers if x is not y]
        for _ in range(count if conditions else 1):
            formula = encoding.admissible
            if not (model := instance.search.model(formula, effort=_EFFORT)):
                return
            for condition in chance.sample(conditions, min(_WISHES, len(conditions))):
                wished = and_(formula, condition if chance.random() < 0.7 else not_(condition))
                if better := instance.search.model(wished, effort=_EFFORT):
                    formula, model = wished, better
            yield Scenario(sizes, decode.inputs(encoding, model))


def runs(packed: bytes, sizes: Sizes, count: int, fuel: int) -> Iterator[tuple[Run, bool]]:
    """Runs with random choices, each with whether it came to its end."""
    claim = unpack(packed).claim
    for seed, scenario in enumerate(scenarios(packed, sizes, count)):
        run, ended = run_of(claim, scenario, lambda _: False), False
        run.fuel = fuel
        with suppress(Broken, Inadmissible, TooLarge):
            run.start(scenario.inputs, Oracle(seed))
            ended = True
        yield run, ended


def some_run_ends(packed: bytes) -> Iterator[bool]:
    every_size = sizes_within(unpack(packed).claim.bounds)
    yield any(ended for sizes in every_size for _, ended in runs(packed, sizes, 3, fuel=20_000))
