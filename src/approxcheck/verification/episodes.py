"""One episode of a hunt, in a worker: the search, the replay of its hit, and the shrinking."""

import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial

from approxcheck.basics.errors import TooLarge
from approxcheck.core.claims import Definition
from approxcheck.core.hazards import error_sites
from approxcheck.data.results import ObligationResult, WorstRun
from approxcheck.data.scenario import Scenario
from approxcheck.hunt.annealing import Episode
from approxcheck.hunt.exact import scenario_of, specimen_of
from approxcheck.hunt.programs import Ending
from approxcheck.hunt.shrinking import Shrinker
from approxcheck.hunt.specimens import Specimen
from approxcheck.obligations.goals import obligations_of
from approxcheck.obligations.sizes import Sizes
from approxcheck.replay.counterexamples.confirm import any_failure
from approxcheck.replay.counterexamples.measuring import measured
from approxcheck.verification import sampling
from approxcheck.verification.protocol import Problem, unpack

_FALSE_ALARMS = 3
_TALLY_SECONDS = 0.1  # The time limit ends an episode anywhere, and what is untold then is lost.


@dataclass(frozen=True)
class Tally:
    """Of one episode so far."""

    runs: int
    largest: Sizes
    endings: Counter[Ending]
    worst_ratio: float = 0
    worst: Scenario | None = None


def search(
    packed: bytes, seed: str, within: Sizes | None, measuring: bool
) -> Iterator[Tally | ObligationResult]:
    """Tallies, and then ever plainer forms of a failure. `measuring` goes on past any ratio."""
    claim, runs, next_tally = unpack(packed).claim, 0, 0.0
    for sampling_rivals in (True, False):
        solved = partial(_admissible, packed)
        episode = Episode(claim, seed, within, sampling_rivals, measuring, solved)
        start, alarms, told = episode.start(), 0, 0.0
        for hit in episode.failures(start) if start else ():
            if hit is None:
                if time.monotonic() >= next_tally:
                    yield _tally(episode, runs, told)
                    told, next_tally = episode.worst_ratio, time.monotonic() + _TALLY_SECONDS
            elif not measuring and (failure := _confirmed(episode, hit)):
                yield from (_tally(episode, runs, told), failure)
                yield from filter(
                    None, (_confirmed(episode, x) for x in Shrinker(episode, hit).steps())
                )
                return
            elif (alarms := alarms + 1) == _FALSE_ALARMS:
                break
        yield _tally(episode, runs, told)
        # One member of a domain may have misled the search, so it goes again with them all.
        if not (alarms and episode.program.rivals) or measuring:
            return
        runs = episode.runs


def plainer(claim: Definition, failing: Scenario) -> Iterator[ObligationResult]:
    """Ever plainer forms of a failure that was found some other way."""
    with suppress(TooLarge):
        episode = Episode(claim, "", claim.bounds, False, False)
        steps = Shrinker(episode, specimen_of(episode.program, failing)).steps()
        yield from filter(None, (_confirmed(episode, each) for each in steps))


def _tally(episode: Episode, earlier_runs: int, told: float) -> Tally:
    tally = Tally(earlier_runs + episode.runs, dict(episode.largest), episode.endings.copy())
    if episode.worst_ratio <= told:
        return tally
    return replace(
        tally, worst_ratio=episode.worst_ratio, worst=scenario_of(episode.program, episode.worst)
    )


def _confirmed(episode: Episode, hit: Specimen) -> ObligationResult | None:
    claim, goal = episode.claim, episode.program.aim.contract
    obligations = {each.key: each for each in obligations_of(claim, real_runs=True)}
    must_end = {each.key for each in obligations_of(claim) if each.key.role == "ends"}
    spans = [goal.span, *error_sites(goal.test)] if goal else []
    watched = [key for key in obligations if key.span in spans or key in must_end]
    if found := any_failure(claim, scenario_of(episode.program, hit), watched):
        return ObligationResult.broken(obligations[found.key], found.counterexample)
    return None


def measure(packed: bytes, scenario: Scenario) -> Iterator[WorstRun]:
    with suppress(TooLarge):
        runs = [x for x in measured(unpack(packed).claim, scenario, ways=1) if x.rival.ratio]
        yield from sorted(runs, key=lambda each: each.rival.ratio or 0)[-1:]


@lru_cache(maxsize=16)
def _admissible(packed: bytes, size: int) -> Sequence[Scenario]:
    """From the solver. Until the size passes the largest bound, each bound still holds."""
    problem = unpack(packed)
    premises = Problem(replace(problem.claim, body=problem.claim.premises), (), problem.settings)
    bounds = problem.claim.bounds
    is_within = size <= max(bounds.values(), default=0)
    sizes = {name: min(bound, size) if is_within else size for name, bound in bounds.items()}
    return list(sampling.scenarios(premises.pack(), sizes, 3))
