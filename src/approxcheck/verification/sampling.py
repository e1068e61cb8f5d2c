"""Real runs on inputs that the solver makes up. These run in a worker."""

import random
from collections.abc import Iterator
from contextlib import suppress

from approxcheck.basics.errors import TooLarge
from approxcheck.data.scenario import Scenario
from approxcheck.obligations.sizes import Sizes, sizes_within
from approxcheck.replay.confirm import run_of
from approxcheck.replay.oracle import Oracle
from approxcheck.replay.runs import Broken, Inadmissible, Run
from approxcheck.solve import Undecided
from approxcheck.verification.jobs import instance_of
from approxcheck.verification.protocol import unpack

_EFFORT = 300_000
_WISHES = 6


def scenarios(packed: bytes, sizes: Sizes, count: int) -> Iterator[Scenario]:
    """Varied inputs that meet `requires`, the same ones every time."""
    from approxcheck.encode import decode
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
