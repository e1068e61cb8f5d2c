"""Spreads a problem's goals, size by size, over the workers."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from approxcheck.obligations import Sizes
from approxcheck.solve.pool import Finished, Lost, Pool, Worker
from approxcheck.verification import jobs
from approxcheck.verification.protocol import Outcome, Problem

_BATCH_SECONDS = 0.15
_HOPELESS_ROWS = 1000  # After so many sizes in a row that are known to be too large, give up.
_TURN = 1 / 4  # The share of the remaining time that a goal may take while others wait.
_KEPT_FOR_EXPLAINING = 0.3  # The share of the time limit set aside once something has failed.


@dataclass
class Row:
    """One size."""

    sizes: Sizes
    waiting: list[int]
    outcomes: dict[int, Outcome] = field(default_factory=dict)


@dataclass
class _Task:
    row: int
    goals: list[int]  # Those still to come; the first is in progress.
    turn_ends: float
    since: float = field(default_factory=time.monotonic)


class Sweep:
    """Each goal goes up through the sizes until it breaks. One that takes long steps back, so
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
    ) -> None:
        self.pool, self.problem, self.packed = pool, problem, problem.pack()
        self.deadline, self.first_failure_only = deadline, first_failure_only
        self.on_progress = on_progress
        self.rows: list[Row] = []
        self.interrupted = False
        self.exhausted = False  # Every size has a row.
        self.broken_at: dict[int, int] = {}  # For a goal, the first row known to break it.
        self._sizes = sizes
        self._open: list[int] = []  # The rows that may have goals waiting.
        self._tasks: dict[Worker, _Task] = {}
        self._costs: dict[int, float] = {}
        self._slow: dict[int, int] = {}  # For a goal, how often it has been asked to step back.
        self._hopeless: list[tuple[Sizes, int, Outcome]] = []
        self._failure_deadline = deadline - _KEPT_FOR_EXPLAINING * (deadline - time.monotonic())

    def run(self) -> "Sweep":
        try:
            while time.monotonic() < self.deadline:
                self._assign()
                if not self._tasks:
                    break
                now = time.monotonic()
                turns = [task.turn_ends for task in self._tasks.values() if task.turn_ends > now]
                for worker, message in self.pool.messages(min([self.deadline, now + 0.25, *turns])):
                    self._receive(worker, message)
                self._preempt()
                self.on_progress(
                    self.rows[max((t.row for t in self._tasks.values()), default=-1)].sizes
                )
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            self.pool.cancel()
        return self

    @property
    def why_unfinished(self) -> str:
        return "interrupted" if self.interrupted else "time ran out"

    def matters(self, goal: int, row: int) -> bool:
        if self.first_failure_only and self.broken_at:
            return row <= min(self.broken_at.values())
        return row <= self.broken_at.get(goal, row)

    def _add_row(self) -> bool:
        number = len(self.rows)
        goals = [goal for goal in range(len(self.problem.goals)) if self.matters(goal, number)]
        sizes = next(self._sizes, None) if goals else None
        if sizes is None:
            self.exhausted = True
            return False
        row = Row(sizes, goals)
        for smaller, goal, outcome in self._hopeless:
            if goal in row.waiting and all(sizes[name] >= smaller[name] for name in sizes):
                row.waiting.remove(goal)
                row.outcomes[goal] = outcome
        self.rows.append(row)
        self._open.append(number)
        return True

    def _ready(self, number: int, patience: int) -> list[int]:
        row = self.rows[number]
        row.waiting = [goal for goal in row.waiting if self.matters(goal, number)]
        return [goal for goal in row.waiting if self._slow.get(goal, 0) <= patience]

    def _goes_on(self, patience: int) -> set[int]:
        """The goals that would be ready at a size that has no row yet."""
        goals = range(0 if self.exhausted else len(self.problem.goals))
        return {
            g for g in goals if self.matters(g, len(self.rows)) and self._slow.get(g, 0) <= patience
        }

    def _next_row(self, worker: Worker, patience: int) -> int | None:
        """The row that the worker has encoded, else one that nobody has, else one to help with."""
        self._open = [number for number in self._open if self.rows[number].waiting]
        ready = [number for number in self._open if self._ready(number, patience)]
        encoded = {each.memo for each in self.pool.workers}
        preferred = [number for number in ready if (self.packed, number) == worker.memo]
        preferred += [number for number in ready if (self.packed, number) not in encoded]
        if preferred:
            return preferred[0]
        for _ in range(_HOPELESS_ROWS):
            if not (self._goes_on(patience) and self._add_row()):
                break
            if self._ready(len(self.rows) - 1, patience):
                return len(self.rows) - 1
        return ready[0] if ready else None

    def _assign(self) -> None:
        for worker in self.pool.workers:
            for patience in sorted({0, *self._slow.values()}):
                if not worker.busy and (number := self._next_row(worker, patience)) is not None:
                    batch = self._take_batch(number, patience)
                    self._tasks[worker] = _Task(number, batch, self._turn_end())
                    worker.start(jobs.decide, self.packed, self.rows[number].sizes, batch)
                    worker.memo = (self.packed, number)

    def _take_batch(self, number: int, patience: int) -> list[int]:
        """The costliest goals first: one that is slow goes alone, quick ones go together."""
        batch, cost = [], 0.0
        for goal in sorted(self._ready(number, patience), key=lambda g: -self._costs.get(g, 0)):
            if cost < _BATCH_SECONDS:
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
            del self._tasks[worker]
        elif isinstance(message, Lost):
            lost = Outcome("unknown", reason=message.reason, too_large=message.out_of_memory)
            if task.goals:
                self._record(task.row, task.goals.pop(0), lost)
            self._give_back(worker)
        else:
            goal, outcome = message
            task.goals.remove(goal)
            task.turn_ends = self._turn_end()
            self._record(task.row, goal, outcome)

    def _record(self, number: int, goal: int, outcome: Outcome) -> None:
        self.rows[number].outcomes[goal] = outcome
        self._costs[goal] = outcome.seconds
        if outcome.too_large:
            self._hopeless.append((self.rows[number].sizes, goal, outcome))
        if outcome.status == "broken":
            self.broken_at[goal] = min(number, self.broken_at.get(goal, number))
            if outcome.counterexample:
                self.deadline = min(self.deadline, max(self._failure_deadline, time.monotonic()))

    def _give_back(self, worker: Worker) -> None:
        task = self._tasks.pop(worker)
        self.rows[task.row].waiting += task.goals
        self._open = sorted({*self._open, task.row})

    def _preempt(self) -> None:
        for worker, task in list(self._tasks.items()):
            if not task.goals:
                continue
            goal = task.goals[0]
            is_moot = not any(self.matters(each, task.row) for each in task.goals)
            overdue = time.monotonic() - task.turn_ends
            if is_moot and self._is_worth_killing(task):
                worker.stop()
                del self._tasks[worker]
            elif overdue > 0 and self._others_wait(task):
                worker.stop()
                self._slow[goal] = self._slow.get(goal, 0) + 1
                self._give_back(worker)

    def _is_worth_killing(self, task: _Task) -> bool:
        """A new process costs more than a short wait."""
        return time.monotonic() - task.since > 0.1

    def _others_wait(self, task: _Task) -> bool:
        goal, patience = task.goals[0], self._slow.get(task.goals[0], 0)
        if len(task.goals) > 1:
            return True
        if any(not worker.busy for worker in self.pool.workers):
            return False
        waiting = {each for number in self._open for each in self._ready(number, patience)}
        return bool((waiting | self._goes_on(patience)) - {goal})

    def settled(self, row: int) -> bool:
        """Whether every goal that still mattered at this size has an answer."""
        outcomes = self.rows[row].outcomes
        return all(
            goal in outcomes and outcomes[goal].status != "unknown"
            for goal, key in enumerate(self.problem.goals)
            if self.matters(goal, row) and key.role != "unreached"
        )
