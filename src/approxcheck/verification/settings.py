"""How to verify. Nothing here can change a verdict, other than to or from `unknown`, or by
looking past the bounds.
"""

from dataclasses import dataclass

DEFAULT_TIMEOUT = 300.0
DEFAULT_MEMORY_MB = 2000


@dataclass(frozen=True)
class Settings:
    timeout: float = DEFAULT_TIMEOUT  # Seconds for one claim.
    optimize: bool = True
    cross_check: bool = False
    budget: float | None = None  # Seconds for one claim, in which to raise its bounds.
    hunt: float | None = None  # Seconds for one claim, in which to run it past its bounds.
    seed: int = 0
