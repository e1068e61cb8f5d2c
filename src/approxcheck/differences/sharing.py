"""Which variables may hold one and the same object in CPython, at one point of a program."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from approxcheck.core.source import Span

Steps = tuple[int | str, ...]  # Steps into a value: a tuple's position, or one of these.
ITEM = "item"  # Of a list, a generator, or a dict's values.
KEYS = "keys"  # A dict's keys or a list's length, which change less often than its contents.
SOURCE = "source"  # The containers that a generator reads as it goes.


class Part(NamedTuple):
    """The objects at a path in a variable."""

    name: str
    path: Steps = ()

    def into(self, *steps: int | str) -> "Part":
        return Part(self.name, (*self.path, *steps))

    def below(self, outer: "Part") -> Steps | None:
        """The steps from `outer` down to this part, if it lies there."""
        is_inside = self.name == outer.name and self.path[: len(outer.path)] == outer.path
        return self.path[len(outer.path) :] if is_inside else None


@dataclass
class Sharing:
    """A pair of parts may have an object in common, and then all that is inside it. A part paired
    with itself may hold one object twice. Pairs are kept in both orders, and are not transitive.
    """

    pairs: set[tuple[Part, Part]] = field(default_factory=set)
    stale: set[tuple[str, Span]] = field(default_factory=set)  # Python may have changed it there.

    def copy(self) -> "Sharing":
        return Sharing(set(self.pairs), set(self.stale))

    def __or__(self, other: "Sharing") -> "Sharing":
        return Sharing(self.pairs | other.pairs, self.stale | other.stale)

    def holders(self, part: Part) -> Iterator[Part]:
        """The other places of the objects at the part."""
        for own, other in self.pairs:
            if (steps := part.below(own)) is not None:
                yield other.into(*steps)

    def repeats_inside(self, part: Part) -> bool:
        return any(None not in (a.below(part), b.below(part)) for a, b in self.pairs)

    def link(self, new: Part, old: Part, gone_from: Collection[str] = ()) -> None:
        """The objects at `old` are now at `new` too."""
        added = {(new, old), *((new, other) for other in self.holders(old))}
        for own, other in self.pairs:
            if (steps := own.below(old)) is not None:
                added.add((new.into(*steps), other))
                if (other_steps := other.below(old)) is not None:
                    added.add((new.into(*steps), new.into(*other_steps)))
        added = {(a, b) for a, b in added if (a != b or a.path) and b.name not in gone_from}
        self.pairs |= added | {(b, a) for a, b in added}

    def refill(self, place: Part, value: Part) -> None:
        """The object at the place now has the contents of the value, which was made from it."""
        for own, other in list(self.pairs):
            if (steps := own.below(value)) and other.below(place) is None:
                inner = other.below(value)
                pair = place.into(*steps), other if inner is None else place.into(*inner)
                self.pairs |= {pair, pair[::-1]}

    def forget(self, name: str) -> None:
        self.pairs -= {(a, b) for a, b in self.pairs if name in (a.name, b.name)}
        self.stale = {each for each in self.stale if each[0] != name}
