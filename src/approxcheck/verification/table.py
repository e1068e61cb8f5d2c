"""What is known of each goal at each size.

The invariant: rows are in the order of their sizes, and a goal matters in a row unless an earlier
one breaks it. So the first broken row is the same however the work is spread.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

from approxcheck.obligations.sizes import Sizes
from approxcheck.verification.protocol import Outcome, Problem

Known = dict[int, dict[int, Outcome]]  # By row and goal.


@dataclass
class Row:
    """One size."""

    sizes: Sizes
    waiting: list[int]
    outcomes: dict[int, Outcome] = field(default_factory=dict)


class Table:
    def __init__(
        self, problem: Problem, sizes: Iterator[Sizes], first_failure_only: bool, known: Known
    ) -> None:
        self.problem, self.first_failure_only = problem, first_failure_only
        self.rows: list[Row] = []
        self.exhausted = False  # Every size has a row.
        self.broken_at: dict[int, int] = {}  # For a goal, the first row known to break it.
        self._sizes, self._known = sizes, known
        self._too_large: list[tuple[Sizes, int, Outcome]] = []

    def matters(self, goal: int, row: int) -> bool:
        if self.first_failure_only and self.broken_at:
            return row <= min(self.broken_at.values())
        return row <= self.broken_at.get(goal, row)

    def add_row(self) -> bool:
        number = len(self.rows)
        goals = [goal for goal in range(len(self.problem.goals)) if self.matters(goal, number)]
        sizes = next(self._sizes, None) if goals else None
        if sizes is None:
            self.exhausted = True
            return False
        row = Row(sizes, goals)
        for smaller, goal, outcome in self._too_large:
            if goal in row.waiting and all(sizes.get(x, 0) >= smaller[x] for x in smaller):
                row.waiting.remove(goal)
                row.outcomes[goal] = outcome
        self.rows.append(row)
        for goal, outcome in self._known.get(number, {}).items():
            if goal in row.waiting:
                row.waiting.remove(goal)
                self.record(number, goal, outcome)
        return True

    def record(self, number: int, goal: int, outcome: Outcome) -> None:
        self.rows[number].outcomes[goal] = outcome
        if outcome.too_large:
            self._too_large.append((self.rows[number].sizes, goal, outcome))
        if outcome.status == "broken":
            self.broken_at[goal] = min(number, self.broken_at.get(goal, number))

    def settled(self, row: int) -> bool:
        """Whether every goal that still mattered at this size has an answer."""
        outcomes = self.rows[row].outcomes
        return all(
            goal in outcomes and outcomes[goal].status != "unknown"
            for goal, key in enumerate(self.problem.goals)
            if self.matters(goal, row) and key.role != "unreached"
        )
