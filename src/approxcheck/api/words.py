"""The language's words as Python objects, for editors and for a spec imported as a module.

A claim never runs through these: its decorator reads its source as `approxcheck.load` does.
"""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import product
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

if TYPE_CHECKING:
    from approxcheck.api.claims import Claim

T = TypeVar("T")
K = TypeVar("K")

Nat = int
Size = int
Real = Fraction | int | float
Ghost = Annotated[T, "for the proof only"]


class _SortMeta(type):
    """Outside a claim, a sort has no elements."""

    def __iter__(cls: type[T]) -> Iterator[T]:
        return iter(())

    def __len__(cls) -> int:
        return 0


class Sort(metaclass=_SortMeta):
    """Subclass it to declare interchangeable elements: `class Vertex(Sort): ...`."""


def algorithm(function: Any = None, /, *, expect: str = "verified", **bounds: int) -> Any:
    """Make a function a claim. Each keyword bounds a sort, a list's length or a `Size`."""
    return _claim(function) if function else _claim


def lemma(function: Any = None, /, *, expect: str = "verified", **bounds: int) -> Any:
    """Make a function without loops a claim."""
    return _claim(function) if function else _claim


def external(function: T) -> T:
    """Mark a function whose body is any Python. approxcheck runs it, and does not read it."""
    return function


def _claim(function: Callable[..., object]) -> "Claim":
    from approxcheck.api.claims import claim_of

    return claim_of(function)


def requires(claim: object, label: str = "") -> None:
    """A precondition."""


def invariant(claim: object, label: str = "") -> None:
    """Holds at the head of the loop whose body it starts."""


def decreases(claim: int, label: str = "") -> None:
    """An integer that stays at least 0 and falls in every iteration."""


def ensures(claim: object, label: str = "") -> None:
    """A postcondition."""


def hint(claim: object, label: str = "") -> None:
    """A step of the proof for all sizes. It may read ghosts and cite lemmas."""


def visited() -> Any:
    """In an invariant of a `for` loop: the set of the members, or the list of the items, so far."""
    return set()


def choose(xs: Iterable[T]) -> T:
    """Any member."""
    return next(iter(xs))


def subsets(xs: Iterable[T]) -> Iterable[frozenset[T]]:
    from approxcheck.replay.operations.runtime import subsets_of

    return list(subsets_of(list(set(xs))))


def partitions(xs: Iterable[T]) -> Iterable[frozenset[frozenset[T]]]:
    from approxcheck.replay.operations.runtime import partitions_of

    return list(partitions_of(list(set(xs))))


def functions(keys: Iterable[K], values: Iterable[T]) -> Iterable[dict[K, T]]:
    domain = list(set(keys))
    return [dict(zip(domain, x, strict=True)) for x in product(set(values), repeat=len(domain))]


def union(sets: Iterable[Iterable[T]]) -> set[T]:
    return {member for each in sets for member in each}


def disjoint(sets: Iterable[Iterable[T]]) -> bool:
    members = [member for each in sets for member in each]
    return len(members) == len(set(members))


def expected(x: Real) -> Real:
    """In an `ensures`: the mean of x over the draws. Outside a claim there is only this run."""
    return x


def minimizes(value: Real, among: Iterable[Real], within: Real = 1) -> bool:
    return all(value <= within * rival for rival in among)


def maximizes(value: Real, among: Iterable[Real], within: Real = 1) -> bool:
    return all(rival <= within * value for rival in among)
