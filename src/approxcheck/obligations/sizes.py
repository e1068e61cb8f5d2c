"""The sizes at which a claim is checked, and the ranges that go with them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product

from approxcheck.core.claims import Definition
from approxcheck.core.types import DictType, ListType, Type, has_integer_members, parts

Sizes = Mapping[str, int]
RANGE = "(range)"  # Among the sizes, where the range is wider than the largest of them.


def sizes_within(bounds: Sizes) -> Iterator[dict[str, int]]:
    """Every combination of sizes from 0 to the bounds, smallest total first."""
    names = list(bounds)

    def with_total(total: int, rest: list[str]) -> Iterator[tuple[int, ...]]:
        if not rest:
            yield from product() if total == 0 else ()
            return
        room = sum(bounds[name] for name in rest[1:])
        for first in range(max(0, total - room), min(total, bounds[rest[0]]) + 1):
            yield from ((first, *others) for others in with_total(total - first, rest[1:]))

    for total in range(sum(bounds.values()) + 1):
        for sizes in with_total(total, names):
            yield dict(zip(names, sizes, strict=True))


def show_sizes(sizes: Sizes) -> str:
    return ", ".join(f"{name}={size}" for name, size in sizes.items())


def _is_ranged(type_: Type) -> bool:
    inner = list(parts(type_))[1:]
    return has_integer_members(type_) or any(isinstance(part, ListType) for part in inner)


def _range_bounds(claim: Definition) -> list[str]:
    """The bounds that do nothing but widen the range."""
    return [
        name
        for name, type_ in claim.parameters.items()
        if name in claim.sized_by and has_integer_members(type_) and not isinstance(type_, ListType)
    ]


def _widest(claim: Definition) -> int:
    """The range that every size must be widened to, where no bound sweeps it anyway."""
    largest = max(claim.bounds.values(), default=0)
    is_swept = any(claim.bounds[name] == largest for name in _range_bounds(claim))
    return largest if any(map(_is_ranged, claim.parameters.values())) and not is_swept else 0


def widenings(claim: Definition, sizes: Sizes) -> list[Sizes]:
    """The sizes, and then again with wider ranges of integer members and inner lists.

    The widest takes in the others, unless a dict has every key of the range.
    """
    wider = range(max(sizes.values(), default=0) + 1, _widest(claim) + 1)
    inside = (part for type_ in claim.parameters.values() for part in parts(type_))
    if not any(isinstance(part, DictType) and has_integer_members(part) for part in inside):
        wider = wider[-1:]
    return [sizes, *({**sizes, RANGE: each} for each in wider)]


def every_size(claim: Definition) -> list[Sizes]:
    return [wide for sizes in sizes_within(claim.bounds) for wide in widenings(claim, sizes)]


def ranges_of(claim: Definition, finished: Sizes) -> list[str]:
    """How the bounds limit the inputs, where their names do not show it."""
    claim = replace(claim, bounds={x: max(n, finished[x]) for x, n in claim.bounds.items()})
    largest, limits = max([_widest(claim), *(finished[x] for x in _range_bounds(claim))]), []
    for name, type_ in claim.parameters.items():
        if has_integer_members(type_):
            limits.append(f"integers in the sets and keys of `{name}` range over 0..{largest} only")
        if any(isinstance(part, ListType) for part in list(parts(type_))[1:]):
            limits.append(f"lists inside `{name}` have at most {largest} items")
    return limits


def notes_on_numbers(claim: Definition, finished: Sizes) -> list[str]:
    own = ((name, finished[claim.sized_by[name]]) for name in claim.bounded_numbers)
    return [f"`{name}` ranges over 0..{most} only" for name, most in own]
