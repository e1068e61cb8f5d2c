"""Spreads a hunt's episodes over the workers, and gathers what they find."""

import math
import time
from collections import Counter
from dataclasses import dataclass, field
from itertools import count

from approxcheck.basics.errors import TooLarge
from approxcheck.core.claims import Definition
from approxcheck.core.nodes import DOMAINS
from approxcheck.core.walk import is_op, reachable
from approxcheck.data.results import Hunted, ObligationResult, WorstRun
from approxcheck.hunt.programs import Ending
from approxcheck.obligations.sizes import Sizes
from approxcheck.solve.pool import Pool, Worker
from approxcheck.verification import episodes
from approxcheck.verification.episodes import Tally
from approxcheck.verification.protocol import Problem
from approxcheck.verification.settings import Settings

_MEASURING = 3.0  # Seconds past the limit, to replay the worst runs.
_SHRINKING = 20.0  # The most seconds past the limit, to make a hit plain.


@dataclass
class Hunt:
    """Episodes are numbered, and the hit of the lowest number counts. So a seed gives the same hit
    for any number of workers, unless time runs out first.
    """

    pool: Pool
    claim: Definition
    settings: Settings
    within: Sizes | None = None
    measuring: bool = False
    tallies: dict[int, Tally] = field(default_factory=dict)
    worst: list[Tally] = field(default_factory=list)
    hits: dict[int, ObligationResult] = field(default_factory=dict)
    obstacle: str = ""

    def __post_init__(self) -> None:
        self._packed = Problem(self.claim, (), self.settings).pack()

    @property
    def hit(self) -> ObligationResult | None:
        return self.hits[min(self.hits)] if self.hits else None

    def run(self, seconds: float, most_episodes: float = math.inf) -> "Hunt":
        deadline, numbers, running = time.monotonic() + seconds, count(), dict[Worker, int]()
        try:
            while not self.pool.accident and time.monotonic() < (
                until := deadline + min(_SHRINKING, seconds + 1) * bool(self.hits)
            ):
                for worker in self.pool.workers:
                    if worker.busy and self.hits and self._is_moot(running[worker], deadline):
                        worker.stop()
                    elif (
                        not (worker.busy or self.hits) and (number := next(numbers)) < most_episodes
                    ):
                        running[worker], worker.memo = number, None
                        seed = f"{self.settings.seed}/{number}"
                        worker.start(
                            episodes.search, self._packed, seed, self.within, self.measuring
                        )
                if not any(worker.busy for worker in self.pool.workers):
                    break
                for worker, message in self.pool.messages(min(until, time.monotonic() + 0.25)):
                    self._receive(running[worker], message)
        except TooLarge as limit:
            self.obstacle = str(limit)
        finally:
            self.pool.cancel()
        return self

    def _is_moot(self, number: int, deadline: float) -> bool:
        return number > min(self.hits) or (number < min(self.hits) and time.monotonic() > deadline)

    def _receive(self, number: int, message: object) -> None:
        if isinstance(message, ObligationResult):
            self.hits[number] = message
        elif isinstance(message, Tally):
            self.tallies[number] = message
            self.worst += [message] if message.worst else []

    def worst_runs(self, every_size: bool) -> list[WorstRun]:
        """Replayed exactly: the worst one, or each that is worse than all the smaller ones."""
        rising: list[Tally] = []
        for each in sorted(self.worst, key=lambda x: (_total(x), -x.worst_ratio)):
            if not rising or each.worst_ratio > rising[-1].worst_ratio * (1 + 1e-9):
                rising.append(each)
        calls = [(self._packed, each.worst) for each in (rising if every_size else rising[-1:])]
        found = self.pool.run(episodes.measure, calls[::-1], time.monotonic() + _MEASURING)
        return [run for runs in reversed(found) for run in runs]

    def summary(self) -> Hunted:
        tallies = self.tallies.values()
        return Hunted(
            runs=sum(each.runs for each in tallies),
            largest={x: max((t.largest[x] for t in tallies), default=0) for x in self.claim.bounds},
            worst_ratio=next((run.rival.ratio for run in self.worst_runs(every_size=False)), None),
            seed=self.settings.seed,
            why_none="" if any(each.runs for each in tallies) else self._why_no_run(),
        )

    def _why_no_run(self) -> str:
        endings = sum((each.endings for each in self.tallies.values()), Counter[Ending]())
        if endings["too long"]:
            return "the runs that it began were too long to finish"
        if not endings["unfit"]:
            return "its time was over before a run had ended"
        needs = ["meets `requires`"] if self.claim.premises else []
        if any(is_op(x, *DOMAINS) for x in reachable(*self.claim.body)):
            needs.append("has a feasible rival")
        return f"it found no input that {' and '.join(needs) or 'it can use'}"


def _total(tally: Tally) -> int:
    return sum(tally.worst.sizes.values()) if tally.worst else 0
