"""Lets the claims of one command share the cores.

A sweep leaves cores idle, above all near its end. Spare workers at the lowest priority use that
time on later claims, the last one first. They run the very job that a sweep would give them.
"""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress

from approxcheck.basics.errors import ApproxcheckError
from approxcheck.core.claims import Definition
from approxcheck.obligations.sizes import sizes_within
from approxcheck.solve.pool import Worker
from approxcheck.verification import jobs
from approxcheck.verification.protocol import Problem, unpack
from approxcheck.verification.settings import Settings
from approxcheck.verification.table import Known

_MEMORY_MB, _LOWEST_PRIORITY = 500, 19


class Ahead:
    def __init__(
        self, claims: Sequence[Definition], settings: Settings, workers: int, memory_mb: int
    ) -> None:
        self._settings, self._waiting = settings, [x for x in claims if not x.has_external]
        count = workers if hasattr(os, "nice") and not settings.budget else 0
        self._workers = [Worker(min(memory_mb, _MEMORY_MB)) for _ in range(count)]
        self._claims: dict[Worker, Definition] = {}
        self._known: dict[int, Known] = {}  # By the claim's identity.

    def poll(self) -> None:
        for worker in self._workers:
            self._collect(worker)
            if self._waiting and not worker.busy:
                claim = self._claims[worker] = self._waiting.pop()
                worker.start(_valid_goals, Problem.whole(claim, self._settings).pack())

    def _collect(self, worker: Worker) -> None:
        """The claim's own sweep will meet any error or limit again, and report it."""
        with suppress(ApproxcheckError):
            while worker.busy and worker.connection.poll():
                if isinstance(message := worker.receive(), dict):
                    self._known.setdefault(id(self._claims[worker]), {}).update(message)

    def take(self, claim: Definition) -> Known:
        """What has been decided of the claim. No more work is done on it here."""
        self._waiting = [each for each in self._waiting if each is not claim]
        for worker in self._workers:
            self._collect(worker)
            if worker.busy and self._claims[worker] is claim:
                worker.stop()
        return self._known.pop(id(claim), {})

    def close(self) -> None:
        for worker in self._workers:
            worker.stop()


def _valid_goals(packed: bytes) -> Iterator[Known]:
    """Row by row, until a goal is in doubt or fails. That a place is reached is no failure."""
    os.nice(_LOWEST_PRIORITY)
    problem = unpack(packed)
    goals = list(range(len(problem.goals)))
    for row, sizes in enumerate(sizes_within(problem.claim.bounds)):
        outcomes = dict(jobs.decide(packed, sizes, goals))
        if any(x.status == "unknown" or x.counterexample or x.cut_short for x in outcomes.values()):
            return
        yield {row: outcomes}
        goals = [goal for goal in goals if outcomes[goal].status == "valid"]
