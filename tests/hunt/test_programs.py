"""A quick run does what the replay does, on the referee's random programs."""

import random
from collections import Counter
from contextlib import suppress
from itertools import islice

import pytest

from approxcheck.basics.errors import TooLarge
from approxcheck.core.nodes import Return
from approxcheck.core.source import SpecError
from approxcheck.hunt.aims import Aim
from approxcheck.hunt.drawing import Draw, Grid
from approxcheck.hunt.exact import Conversion, scenario_of
from approxcheck.hunt.programs import Program
from approxcheck.hunt.runtime import Unfit
from approxcheck.replay.contracts.runs import Broken, Inadmissible
from approxcheck.replay.counterexamples.confirm import run_of
from approxcheck.replay.operations.oracle import every_way
from tests.support.effort import amount
from tests.support.scripts import Script
from tests.support.specs import definition


def exactly(claim, scenario):
    """What the hinted run gives, and some others, in case a loop's order differs."""

    def attempt(oracle):
        run = run_of(claim, scenario, lambda _: False)
        run.fuel = 2000
        try:
            return "holds", run.start(scenario.inputs, oracle)
        except Broken:
            return "raises", None
        except Inadmissible:
            return "unfit", None

    return islice(every_way(attempt, scenario.choices), 50)


@pytest.mark.slow
@pytest.mark.parametrize("shard", range(2))
def test_quick_runs_agree_with_the_replay(shard):
    tally, count = Counter(), amount(80, 1000)
    for seed in range(shard * count, (shard + 1) * count):
        chance = random.Random(seed)
        try:
            claim = definition(Script(chance).text())
        except SpecError:
            continue
        program = Program(claim, Aim(None, claim.body, frozenset(), ()), is_exact=True)
        draw = Draw(claim, Grid(-2, 3, 1), chance)
        for _ in range(3):
            with suppress(Unfit, TooLarge):
                specimen = draw.specimen(dict.fromkeys(claim.bounds, 3))
                if (ending := program.run(specimen)) in ("holds", "raises", "unfit"):
                    scenario, last = scenario_of(program, specimen), claim.body[-1]
                    assert isinstance(last, Return)
                    convert = Conversion.to_exact(claim, specimen.sizes)
                    result = convert(program.result, last.value.type) if ending == "holds" else None
                    assert (ending, result) in exactly(claim, scenario), claim.span.source.text
                    tally[ending] += 1
    assert tally["holds"] > count / 2 and tally["raises"]
