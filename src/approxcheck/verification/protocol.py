"""What the scheduler and its workers tell each other."""

import pickle
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal

from approxcheck.basics.errors import ApproxcheckError, TooLarge
from approxcheck.core.claims import Definition
from approxcheck.core.input_order import Unseen, unseen_orders
from approxcheck.core.shortcuts import Shortcut
from approxcheck.data.results import Counterexample
from approxcheck.obligations.goals import Key, blocks_of, obligations_of
from approxcheck.verification.settings import Settings

# All branches in one formula, or a formula for each path. An exact one is merged, and has no run
# beyond the real ones.
Way = Literal["merged", "paths", "exact"]


@dataclass(frozen=True)
class Problem:
    """A claim and the goals to decide for it. Goals go by their position."""

    claim: Definition
    goals: tuple[Key, ...]
    settings: Settings
    real_runs: bool = False

    @classmethod
    def whole(cls, claim: Definition, settings: Settings) -> "Problem":
        """The obligations, and then that no run gets to `requires`, `ensures` and each block."""
        goals = [each.key for each in obligations_of(claim)]
        goals += [Key("unreached", claim.span, word) for word in ("requires", "ensures")]
        goals += [Key("unreached", span) for span in blocks_of(claim)]
        return cls(claim, tuple(goals), settings)

    @cached_property
    def obligations(self) -> frozenset[Key]:
        """All that the claim has, whichever of them are goals."""
        return frozenset(x.key for x in obligations_of(self.claim, real_runs=self.real_runs))

    @cached_property
    def unseen(self) -> Unseen:
        return unseen_orders(self.claim, self.settings.shortcuts)

    @property
    def has_paths(self) -> bool:
        """Whether following one path at a time is a second way to decide the goals."""
        is_possible = self.claim.has_paths and not self.settings.cross_check
        return is_possible and Shortcut.PATHS in self.settings.shortcuts

    def pack(self) -> bytes:
        """Pickled once, so that a worker can tell cheaply that it has seen it."""
        return pickle.dumps(self)


@lru_cache(maxsize=2)
def unpack(packed: bytes) -> Problem:
    problem: Problem = pickle.loads(packed)
    return problem


@dataclass(frozen=True)
class Outcome:
    """One goal at one size."""

    status: Literal["valid", "broken", "unknown"]
    counterexample: Counterexample | None = None
    reason: str = ""
    note: str = ""
    poor_witness: bool = False  # The ghosts' written values fail, but others work.
    cut_short: bool = False  # Runs beyond a limit were left out of the goals that follow.
    too_large: bool = False  # No larger size stands a chance.
    way: Way = "merged"
    seconds: float = 0

    @classmethod
    def beyond(cls, limit: ApproxcheckError) -> "Outcome":
        return cls("unknown", reason=str(limit), too_large=isinstance(limit, TooLarge))

    def then(self, later: "Outcome") -> "Outcome":
        """The outcome of both checks together."""
        worse = later if later.status == "broken" or self.status == "valid" else self
        return replace(
            worse,
            reason=worse.reason or self.reason,
            note=self.note or later.note,
            poor_witness=self.poor_witness or later.poor_witness,
            cut_short=self.cut_short or later.cut_short,
            seconds=self.seconds + later.seconds,
        )
