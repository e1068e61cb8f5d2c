"""Concrete states of the claim, and the values that pieces have in them."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from approxcheck.basics.errors import TooLarge
from approxcheck.core.types import BOOL
from approxcheck.data.scenario import State
from approxcheck.data.values import Concrete, element_names
from approxcheck.discover.wording.places import Piece, Place
from approxcheck.obligations.sizes import Sizes
from approxcheck.replay.interpreter.machine import Machine
from approxcheck.replay.operations.runtime import Fault, Lazy

Number = int | Fraction
UNDEFINED = object()  # The value of a piece that raises an error, or is too large to work out.

ALLOWANCE, FUEL = 600, 60


class Snapshot:
    """The variables at a place. Its values are worked out on demand, and kept."""

    def __init__(self, machine: Machine, place: Place, sizes: Sizes, variables: State) -> None:
        self.machine, self.place, self.sizes, self.variables = machine, place, sizes, variables
        self._sorts = element_names(sizes, place.wording.claim.sorts)
        self._values: dict[Piece, dict[Concrete, Concrete]] = {}
        self.plain = self  # The same without a rival.
        self.last_round: Snapshot | None = None  # In a real run, the one before at this loop.
        self.notes: dict[object, Concrete] = {}  # What others have worked out from its values.

    def beside(self, rival: Mapping[str, Concrete]) -> "Snapshot":
        named = {self.place.rivals[x]: value for x, value in rival.items()}
        other = Snapshot(self.machine, self.place, self.sizes, {**self.variables, **named})
        other.plain = self
        return other if rival else self

    def shown(self) -> tuple[State, State]:
        """The inputs, and what the loop changes."""
        place, variables = self.place, self.variables
        inputs = (x for x in place.wording.claim.parameters if x in variables.keys() - place.state)
        own = (x for x in variables if x in place.state and x in place.spellings)
        return {x: variables[x] for x in inputs}, {place.spellings[x]: variables[x] for x in own}

    def value(self, piece: Piece) -> Concrete:
        return self.values(piece, (), [()])[()]

    def number(self, piece: Piece) -> Number | None:
        return as_number(self.value(piece))

    def items(self, group: Piece) -> Sequence[Concrete] | None:
        return None if (value := self.value(group)) is UNDEFINED else tuple(value)

    def values(
        self, piece: Piece, names: Sequence[str], items: Sequence[Concrete]
    ) -> Mapping[Concrete, Concrete]:
        """At least those for these items. Several names stand for the parts of an item."""
        known = (self if piece.has_rival else self.plain)._values.setdefault(piece, {})
        if missing := [each for each in items if each not in known]:
            self.machine.resize(self._sorts)
            env = self.machine.env(self.variables)
            for item in missing:
                env.update(zip(names, [item] if len(names) == 1 else item, strict=True))
                self.machine.runtime.allowance, self.machine.fuel = ALLOWANCE, FUEL
                try:
                    value = self.machine.evaluate(piece.node, env)
                    known[item] = tuple(value) if isinstance(value, Lazy) else value
                except Fault:
                    known[item] = UNDEFINED
                except TooLarge:  # A statement about too many rivals gets the benefit of the doubt.
                    known[item] = piece.type == BOOL or UNDEFINED
        return known


def as_number(value: Concrete) -> Number | None:
    return value if isinstance(value, int | Fraction) else None
