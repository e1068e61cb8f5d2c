"""The settings of one episode. No setting suits every claim, so each episode draws its own."""

import math
import random
from dataclasses import dataclass

from approxcheck.core.claims import Definition
from approxcheck.obligations.sizes import Sizes


@dataclass(frozen=True)
class EpisodeSettings:
    most: Sizes
    start: Sizes
    least: Sizes
    copies: int  # Each run is of the specimen and this many copies of it, side by side.
    repeats: bool  # The copies follow one another, and do not stand beside their origins.
    starts_large: bool  # Or else it grows to its size.
    patience: int  # Runs without a gain, for each element.
    fuel: int  # For one run. It keeps most episodes at sizes where runs are cheap.
    uphill: float  # The share of the moves for the worse that are taken.
    taste: int | None  # A branch or a loop that it likes to see entered.
    cushion: float
    is_absolute: bool  # Slack is a difference, and not a share.
    shuns_rival: bool  # Ties fall to what the rival leaves out.
    plants: bool  # If the claim is that a result is optimal, it starts from a perfect rival.
    density: float  # Of a new rival that is a subset.

    @classmethod
    def drawn(
        cls,
        claim: Definition,
        chance: random.Random,
        within: Sizes | None,
        blocks: int,
        may_copy: bool,
    ) -> "EpisodeSettings":
        def between(low: float, high: float) -> float:
            return math.exp(chance.uniform(math.log(low), math.log(high)))

        most = within or {
            name: int(
                between(max(bound, 3) + 1, max(5 * bound, 32))
                if len(claim.bounds) > 1
                else between(max(bound, 7) + 1, max(5 * bound, 32))
            )
            for name, bound in claim.bounds.items()
        }
        copies = chance.choice((1, 2, 2, 2, 3, 5, 7)) if may_copy and chance.random() < 0.93 else 0
        if copies:
            most = {name: min(x, chance.choice((3, 3, 4, 5, 7))) for name, x in most.items()}
        start = {name: x and int(between(x * 0.6 + 0.5, x + 1)) for name, x in most.items()}
        return cls(
            most=most,
            start=start,
            least={name: x * (chance.random() < 0.5 and not copies) for name, x in start.items()},
            copies=copies,
            repeats=bool(copies) and chance.random() < 0.25,
            starts_large=chance.random() < 0.7,
            patience=int(between(60, 200)),
            fuel=int(3000 / max(chance.random(), 0.01)),
            uphill=between(0.0004, 0.008),
            taste=chance.randrange(blocks) if blocks and chance.random() < 0.4 else None,
            cushion=chance.choice((1, 2, 2, 4, 4)),
            is_absolute=chance.random() < 0.5,
            shuns_rival=chance.random() < 0.85,
            density=chance.choice((0.2, 0.3, 0.5, 0.7)),
            plants=chance.random() < 0.3,
        )
