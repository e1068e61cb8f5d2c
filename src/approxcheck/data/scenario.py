"""A solver's model in concrete values: the one thing that passes from the encoder to the replay."""

from collections.abc import Mapping
from dataclasses import dataclass

from approxcheck.data.values import Concrete

State = Mapping[str, Concrete]
Place = tuple[int, int]  # A line and a column.
Hints = tuple[tuple[Place | None, Concrete], ...]


@dataclass(frozen=True)
class Scenario:
    sizes: Mapping[str, int]
    inputs: State
    heads: tuple[State, ...] = ()  # The state to jump to at each loop that is checked by induction.
    choices: Hints = ()
    real_run: bool = True  # Loops run as written, and `heads` is not used.
    rivals: tuple[Concrete, ...] = ()  # What to try of a domain that is too large to list.
    plans: tuple[Hints, ...] = ()  # For a mean: the draws and choices of the other outcomes.
