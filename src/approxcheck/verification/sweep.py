"""Spreads a table's goals over the workers.

The invariant: each goal that matters in a row is waiting there, in some worker's task, or decided.
Nothing here changes an outcome; it only decides which are known when time runs out.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from approxcheck.obligations.sizes import Sizes
from approxcheck.solve.pool import Finished, Lost, Pool, Worker
from approxcheck.verification import jobs
from approxcheck.verification.protocol import Outcome, Problem, Way
from approxcheck.verification.table import Known, Table
from approxcheck.verification.trial import Trial

_BATCH_SECONDS = 0.15
_MAX_SKIPPED_ROWS = 1000  # After so many sizes in a row that are known to be too large, give up.
_AFTER_A_TRIAL = 5.0  # Seconds.
_TURN = 1 / 4  # The share of the remaining time that a goal may take while others wait.
_KEPT_FOR_EXPLAINING = 0.3  # The share of the time limit set aside once something has failed.


@dataclass
class Task:
    row: int
    goals: list[int]  # Those still to come. The first is in progress, and by paths all are.
    way: Way
    turn_ends: float
    since: float = field(default_factory=time.monotonic)
    is_challenger: bool = False
    given_until: float = math.inf  # When a challenger must give its worker back.

    @property
    def in_progress(self) -> list[int]:
        return list(self.goals) if self.way == "paths" else self.goals[:1]

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.since


class Sweep(Table):
    """Each goal goes up through the sizes until it breaks. One that takes long is deferred, so
    that it cannot hide the others, and gets what time is left.
    """

    def __init__(
        self,
        pool: Pool,
        problem: Problem,
        sizes: Iterator[Sizes],
        deadline: float,
        *,
        first_failure_only: bool = False,
        on_progress: Callable[[Sizes], None] = lambda sizes: None,
        trial: Trial | None = None,
        known: Known | None = None,
    ) -> None:
        super().__init__(problem, sizes, first_failure_only, known or {})
        self.pool, self.packed = pool, problem.pack()
        self.deadline, self.on_progress = deadline, on_progress
        self.interrupted, self._trial, self._started = False, trial, time.monotonic()
        self._open: list[int] = []  # The rows that may have goals waiting.
        self._tasks: dict[Worker, Task] = {}
        self._costs: dict[int, float] = {}
        self._deferrals: dict[int, int] = {}  # For a goal, how often it has been deferred.
        self._lead: Way = "merged"
        self._failure_deadline = deadline - _KEPT_FOR_EXPLAINING * (deadline - time.monotonic())

    def run(self) -> "Sweep":
        jobs.preload()
        try:
            while time.monotonic() < self.deadline and not self.pool.accident:
                self._assign()
                if self._is_over():
                    break
                now = time.monotonic()
                turns = [task.turn_ends for task in self._tasks.values() if task.turn_ends > now]
                for worker, message in self.pool.messages(min([self.deadline, now + 0.25, *turns])):
                    if worker in self._tasks:  # An earlier message may have ended its race.
                        self._receive(worker, message)
                self._preempt()
                if self._trial:
                    self._heed(self._trial)
                self.on_progress(
                    self.rows[max((t.row for t in self._tasks.values()), default=-1)].sizes
                )
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            self.pool.cancel()
        return self

    def _heed(self, trial: Trial) -> None:
        """Once a concrete run has failed, the solver gets only a moment to find a smaller one."""
        for task in self._tasks.values():
            trial.notice(self.rows[task.row].sizes, task.seconds)
        trial.poll()
        self.deadline = min(self.deadline, max(trial.found_at, self._started) + _AFTER_A_TRIAL)

    def _is_over(self) -> bool:
        return not self._tasks

    def _ready(self, number: int, max_deferrals: float = math.inf) -> list[int]:
        row = self.rows[number]
        row.waiting = [goal for goal in row.waiting if self.matters(goal, number)]
        return [goal for goal in row.waiting if self._deferrals.get(goal, 0) <= max_deferrals]

    def _goes_on(self, max_deferrals: float = math.inf) -> set[int]:
        """The goals that would be ready at a size that has no row yet."""
        goals = range(0 if self.exhausted else len(self.problem.goals))
        return {
            g
            for g in goals
            if self.matters(g, len(self.rows)) and self._deferrals.get(g, 0) <= max_deferrals
        }

    def _next_row(self, worker: Worker, max_deferrals: int) -> int | None:
        """The row that the worker has encoded, else one that nobody has, else one to help with."""
        self._open = [number for number in self._open if self.rows[number].waiting]
        ready = [number for number in self._open if self._ready(number, max_deferrals)]
        encoded = {each.memo for each in self.pool.workers}
        preferred = [number for number in ready if (self.packed, number) == worker.memo]
        preferred += [number for number in ready if (self.packed, number) not in encoded]
        if preferred:
            return preferred[0]
        for _ in range(_MAX_SKIPPED_ROWS + len(self._known)):
            if not (self._goes_on(max_deferrals) and self.add_row()):
                break
            self._open.append(len(self.rows) - 1)
            if self._ready(len(self.rows) - 1, max_deferrals):
                return len(self.rows) - 1
        return ready[0] if ready else None

    def _assign(self) -> None:
        for worker in self.pool.workers:
            for max_deferrals in sorted({0, *self._deferrals.values()}):
                if (
                    not worker.busy
                    and (number := self._next_row(worker, max_deferrals)) is not None
                ):
                    self._start(worker, number, self._take_batch(number, max_deferrals), self._lead)

    def _start(self, worker: Worker, number: int, goals: list[int], way: Way) -> None:
        self._tasks[worker] = Task(number, goals, way, self._turn_end())
        worker.start(jobs.decide, self.packed, self.rows[number].sizes, goals, way)
        worker.memo = (self.packed, number)

    def _take_batch(self, number: int, max_deferrals: int) -> list[int]:
        """The costliest goals first: one that is slow goes alone, unless all share their paths."""
        batch, cost = [], 0.0
        for goal in sorted(
            self._ready(number, max_deferrals), key=lambda g: -self._costs.get(g, 0)
        ):
            if cost < _BATCH_SECONDS or self._lead == "paths":
                batch.append(goal)
                self.rows[number].waiting.remove(goal)
                cost += self._costs.get(goal, 0)
        return sorted(batch)  # Goals of one kind stand together, and can share a query.

    def _turn_end(self) -> float:
        now = time.monotonic()
        return now + max(0.3, _TURN * (self.deadline - now))

    def _receive(self, worker: Worker, message: Finished | Lost | tuple[int, Outcome]) -> None:
        task = self._tasks[worker]
        if isinstance(message, Finished):
            self._finish(self._tasks.pop(worker))
        elif isinstance(message, Lost):
            lost = Outcome("unknown", reason=message.reason, too_large=message.out_of_memory)
            goals = task.in_progress
            del self._tasks[worker]
            for goal in goals:
                task.goals.remove(goal)
                self._record(task, goal, lost)
            self._give_back(task)
        elif (goal := message[0]) in task.goals:
            task.goals.remove(goal)
            task.turn_ends = self._turn_end()
            self._record(task, *message)

    def _record(self, task: Task, goal: int, outcome: Outcome) -> None:
        self.record(task.row, goal, outcome)
        self._costs[goal] = outcome.seconds
        if outcome.counterexample:
            self.deadline = min(self.deadline, max(self._failure_deadline, time.monotonic()))

    def _finish(self, task: Task) -> None:
        """Called when a task has decided all its goals."""

    def _stop(self, worker: Worker) -> None:
        worker.stop()
        self._give_back(self._tasks.pop(worker))

    def _give_back(self, task: Task) -> None:
        held = {
            goal for each in self._tasks.values() if each.row == task.row for goal in each.goals
        }
        self.rows[task.row].waiting += [goal for goal in task.goals if goal not in held]
        self._open = sorted({*self._open, task.row})

    def _preempt(self) -> None:
        for worker, task in list(self._tasks.items()):
            now = time.monotonic()
            if not task.goals and now <= task.given_until:
                continue
            is_moot = not any(self.matters(each, task.row) for each in task.goals)
            if (is_moot and self._is_worth_killing(task)) or now > task.given_until:
                self._stop(worker)
            elif now > task.turn_ends and self._others_wait(task):
                self._deferrals |= {g: self._deferrals.get(g, 0) + 1 for g in task.in_progress}
                self._stop(worker)

    def _is_worth_killing(self, task: Task) -> bool:
        """A new process costs more than a short wait."""
        return task.seconds > 0.1

    def _others_wait(self, task: Task) -> bool:
        max_deferrals = self._deferrals.get(task.goals[0], 0)
        if task.goals != task.in_progress:
            return True
        if any(not worker.busy for worker in self.pool.workers):
            return False
        waiting = {each for number in self._open for each in self._ready(number, max_deferrals)}
        return bool((waiting | self._goes_on(max_deferrals)) - set(task.goals))
