"""How to verify. Nothing here can change a verdict, other than to or from `unknown`, or by
looking past the bounds or at the hints.
"""

from dataclasses import dataclass

from approxcheck.core.shortcuts import ALL, Shortcuts

DEFAULT_TIMEOUT = 300.0
DEFAULT_MEMORY_MB = 2000


@dataclass(frozen=True)
class Settings:
    timeout: float = DEFAULT_TIMEOUT  # Seconds for one claim.
    shortcuts: Shortcuts = ALL
    cross_check: bool = False
    budget: float | None = None  # Seconds for one claim, in which to raise its bounds.
    hunt: float | None = None  # Seconds for one claim, in which to run it past its bounds.
    seed: int = 0
    prove: bool = False
    for_record: bool = False  # Each obligation gets its time, though a concrete run has failed.

    @property
    def seconds(self) -> float:
        """For one claim in all. A budget and a hunt are meant to be used up."""
        return self.timeout + (self.budget or 0) + (self.hunt or 0)
