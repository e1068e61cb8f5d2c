"""What the search is told, and what it answers."""

from dataclasses import dataclass

from approxcheck.core.source import Span
from approxcheck.data.results import Stuck
from approxcheck.obligations.sizes import Sizes


@dataclass(frozen=True)
class Advice:
    """What earlier searches have shown."""

    banned: frozenset[str] = frozenset()  # Conjuncts and measures that led to no proof.
    sizes: tuple[Sizes, ...] = ()  # Further ones to try the guesses at.
    opens_every_loop: bool = False


@dataclass(frozen=True)
class Line:
    loop: Span
    text: str
    parts: tuple[str, ...] = ()  # What to ban so that it is not found again, the oddest first.
    is_potential: bool = False


@dataclass(frozen=True)
class Proposal:
    lines: tuple[Line, ...] = ()
    stuck: Stuck | None = None  # Then the lines hold, but are not enough.
    obstacle: str = ""  # Why there was no search.
