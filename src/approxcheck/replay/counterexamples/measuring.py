"""The ratios that a scenario's runs have, whatever the claim allows."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

from approxcheck.core.claims import Definition
from approxcheck.core.nodes import Contract
from approxcheck.core.walk import objective_calls
from approxcheck.data.results import WorstRun
from approxcheck.data.scenario import Scenario
from approxcheck.replay.contracts.blame import best_rival
from approxcheck.replay.contracts.runs import END, Broken, Inadmissible
from approxcheck.replay.counterexamples.confirm import run_of
from approxcheck.replay.operations.oracle import Oracle, every_way


def measured(claim: Definition, scenario: Scenario, ways: int) -> Iterator[WorstRun]:
    """One for each objective with a value above 0, in the hinted run and then in others."""
    run = run_of(claim, scenario, lambda _: False)
    goals = [each for each in claim.body if isinstance(each, Contract) and each.word == "ensures"]

    def attempt(oracle: Oracle) -> list[WorstRun]:
        with suppress(Broken, Inadmissible):
            run.runtime.measuring = False
            run.start(scenario.inputs, oracle)
            run.mark(goals[0].span.line, END, run.variables)
            run.runtime.objectives, run.runtime.measuring = [], True
            for goal in filter(objective_calls, goals):
                run.can_hold(goal, run.variables)
            rivals = [best_rival(run, each) for each in list(run.runtime.objectives)]
            scene, steps, outcomes = run.scene(), run.steps(), tuple(run.weighed)
            found = (each for each in rivals if each and each.worse > 0)
            return [
                WorstRun(scenario.sizes, scene.inputs, steps, x, scene, outcomes) for x in found
            ]
        return []

    return chain.from_iterable(islice(every_way(attempt, scenario.choices), ways))
