"""What is known of a worst ratio."""

from dataclasses import dataclass
from fractions import Fraction

from approxcheck.data.results import TIMED_OUT, WorstRun


@dataclass(frozen=True)
class Bracket:
    """What is known of a worst ratio: some run reaches `low`, and none exceeds `high`."""

    low: Fraction | None = None
    high: Fraction | None = None
    run: WorstRun | None = None
    unbounded: bool = False
    has_failing_runs: bool = False  # They raise or never end, and so have no ratio.
    doubt: str = TIMED_OUT  # Why the search stopped early, if it did.

    @property
    def exact(self) -> Fraction | None:
        return self.low if self.low == self.high and not self.unbounded else None
