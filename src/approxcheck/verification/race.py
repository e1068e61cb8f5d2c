"""A sweep for goals that can be decided in two ways, merged or by paths."""

import time
from dataclasses import replace

from approxcheck.verification.protocol import Outcome, Way
from approxcheck.verification.sweep import Sweep, Task

PATIENCE = 0.8  # Seconds for which a task runs before the other way first challenges it.
_OTHER: dict[Way, Way] = {"merged": "paths", "paths": "merged"}


class Race(Sweep):
    """One way leads. If it is slow the other races it on the same goals, and the quicker leads from
    then on.
    """

    _patience = PATIENCE

    def _is_over(self) -> bool:
        """A challenger with no goal left only runs to show its speed."""
        if not all(task.is_challenger and not task.goals for task in self._tasks.values()):
            return False
        return not (self._tasks and (self._goes_on() or any(map(self._ready, self._open))))

    def _assign(self) -> None:
        super()._assign()
        self._challenge()

    def _challenge(self) -> None:
        """The smallest size holds up all others, so it may take the largest one's worker."""
        tasks = {worker: task for worker, task in self._tasks.items() if task.goals}
        is_open = all(x.way == self._lead and not x.is_challenger for x in self._tasks.values())
        if not (tasks and is_open):
            return
        slow = min(tasks.values(), key=lambda task: (task.row, task.since))
        if slow.seconds < self._patience:
            return
        self._patience = 4 * slow.seconds
        idle = (each for each in self.pool.workers if each not in self._tasks)
        worker = next(idle, None) or max(tasks, key=lambda x: (tasks[x].row, tasks[x].since))
        if worker in tasks:
            self._stop(worker)
        row = self.rows[slow.row]
        shared = self._ready(slow.row, 0) if self._lead == "merged" else []
        goals = sorted({*slow.goals, *shared}, key=lambda g: (self._deferrals.get(g, 0), g))
        row.waiting = [goal for goal in row.waiting if goal not in goals]
        self._start(worker, slow.row, goals, _OTHER[self._lead])
        self._tasks[worker].is_challenger = True
        if tasks.get(worker) is slow:  # With one worker they take turns.
            self._tasks[worker].given_until = time.monotonic() + slow.seconds
            self._patience *= 1.5

    def _record(self, task: Task, goal: int, outcome: Outcome) -> None:
        row = self.rows[task.row]
        rivals = [x for x in self._tasks.values() if x.row == task.row and goal in x.goals]
        if outcome.status == "unknown" and not outcome.cut_short:
            if not (earlier := row.outcomes.get(goal)):  # The other way may yet do it.
                row.outcomes[goal], self._lead = outcome, _OTHER[task.way]
                task.is_challenger = False
                self._give_back(replace(task, goals=[goal]))
                return
            outcome = replace(earlier, too_large=earlier.too_large and outcome.too_large)
        super()._record(task, goal, outcome)
        for rival in rivals:
            rival.goals.remove(goal)

    def _finish(self, task: Task) -> None:
        """A challenger wins if it needs less time than the leader, who had a head start."""
        if task.way != self._lead and task.is_challenger:
            self._patience, self._lead = max(self._patience, 3 * task.seconds), task.way
            for worker in [x for x, each in self._tasks.items() if each.way != task.way]:
                self._stop(worker)
        for rival in self._tasks.values():
            if rival.is_challenger and rival.row == task.row:
                self._patience = max(self._patience, 3 * task.seconds)
                rival.given_until = min(rival.given_until, rival.since + task.seconds)
