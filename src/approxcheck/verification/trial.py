"""Runs a claim on concrete inputs in a process of its own, beside whatever the workers do."""

import math
import time

from approxcheck.core.claims import Definition
from approxcheck.data.results import ObligationResult
from approxcheck.obligations.sizes import Sizes
from approxcheck.solve.pool import Worker
from approxcheck.verification.protocol import Problem
from approxcheck.verification.settings import Settings

# Seconds. Most claims are settled before it starts, and most small faults show at once.
_DELAY, _STALL, _EFFORT, _LONGEST = 8.0, 0.7, 1.5, 8.0
_TINY = 4  # The largest size at which a fair share of the inputs can be run.


class Trial:
    def __init__(self, claim: Definition, settings: Settings, memory_mb: int) -> None:
        self._problem, self._worker = Problem(claim, (), settings), Worker(memory_mb)
        self._due, self._ends = time.monotonic() + _DELAY, math.inf
        self.failure: ObligationResult | None = None  # The plainest so far.
        self.endless = ""  # Which loop seems never to end, and on which input.
        self.found_at = math.inf

    def notice(self, sizes: Sizes, seconds: float) -> None:
        """The solver has been at this size for so long. At a tiny one, runs may well be quicker."""
        if seconds > _STALL and max(sizes.values(), default=0) <= _TINY:
            self._hasten()

    def _hasten(self) -> None:
        self._due = 0 if self._due < math.inf else self._due

    def poll(self, patience: float = 0) -> None:
        if time.monotonic() >= self._due:
            self._start()
        while self._worker.busy and self._worker.connection.poll(patience):
            match self._worker.receive():
                case ObligationResult() as failure:
                    self.failure, self.found_at = failure, min(self.found_at, time.monotonic())
                case str() as reason:
                    self.endless, self.found_at = reason, min(self.found_at, time.monotonic())
        if time.monotonic() > self._ends:
            self.stop()

    def _start(self) -> None:
        from approxcheck.verification.concrete_runs import try_inputs

        self._due, self._ends = math.inf, time.monotonic() + _LONGEST
        self._worker.start(try_inputs, self._problem.pack(), _EFFORT, _EFFORT)

    def finish(self, deadline: float) -> None:
        """It starts now, if it has not yet."""
        self._hasten()
        self.poll()
        while self._worker.busy and time.monotonic() < deadline:
            self.poll(0.05)

    def stop(self) -> None:
        self._due = math.inf
        self._worker.stop()
