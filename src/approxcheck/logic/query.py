"""A formula to satisfy, with what the encoder knows about its structure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from approxcheck.logic.terms import Features, Term

_MOST_PARTS = 12


class Element(NamedTuple):
    """An element of a sort, inside the key of a feature."""

    sort: str
    position: int


@dataclass(frozen=True)
class Structure:
    """Hints that can only change how fast an answer comes. The formula must be symmetric in the
    sorts, as a whole goal is. One way to break a goal, such as an error at v0, is not.
    """

    sorts: Mapping[str, int] = field(default_factory=dict)  # Renaming their elements keeps a model.
    features: Sequence[Features] = ()  # The most telling first.
    conjuncts: Sequence[Term] = ()  # Symmetric terms, of which the formula says that one is false.
    counters: Sequence[tuple[Term, ...]] = ()  # Flags that spell out the value of a loop counter.

    @property
    def can_split(self) -> bool:
        """Splitting a goal pays by letting each part break the symmetry of a sort its own way."""
        return bool(self.sorts) and 1 < len(self.conjuncts) <= _MOST_PARTS
