"""The places that change together with one, so that an input keeps the form that it must have."""

from collections.abc import Callable, Iterable

from approxcheck.data.values import Concrete
from approxcheck.hunt.runtime import Unfit
from approxcheck.hunt.specimens import Address, Column, Specimen

Scope = Callable[[Specimen, Column, Address], Iterable[Address]]


def alone(specimen: Specimen, column: Column, path: Address) -> Iterable[Address]:
    return (path,)


def mirrored(specimen: Specimen, column: Column, path: Address) -> Iterable[Address]:
    """With d[u, v] goes d[v, u], and with d[u][v] goes d[v][u]."""
    other = (*path[:-1], path[-1][::-1]) if type(path[-1]) is tuple else (*path[:-2], *path[:-3:-1])
    if other == path or other not in column.paths:
        raise Unfit
    return path, other


def square_around(
    specimen: Specimen, column: Column, path: Address
) -> tuple[dict[Concrete, Address], Concrete, Concrete]:
    """The places of the table that has d[u, v] or d[u][v] at the path, by pair; then u and v."""
    if type(path[-1]) is tuple and len(path[-1]) == 2:
        u, v = path[-1]
        return {x[-1]: x for x in column.paths if x[:-1] == path[:-1]}, u, v
    if len(path) < 3:
        raise Unfit
    return {x[-2:]: x for x in column.paths if x[:-2] == path[:-2]}, path[-2], path[-1]


def crossing(specimen: Specimen, column: Column, path: Address) -> Iterable[Address]:
    """The row and the column of one element, but for the diagonal. A metric stays one."""
    places, u, _ = square_around(specimen, column, path)
    return [place for pair, place in places.items() if pair.count(u) == 1]


def equals(specimen: Specimen, column: Column, path: Address) -> Iterable[Address]:
    value = specimen.at(path)
    return [each for each in column.paths if specimen.at(each) == value]


def related(specimen: Specimen, column: Column, path: Address) -> Iterable[Address]:
    """Those whose key shares an element with this one's. A coverage stays one."""
    key = path[-1]
    if type(key) is frozenset:
        return [each for each in column.paths if each[-1] & key]
    if type(key) is tuple and key:
        return [each for each in column.paths if each[-1].count(key[0]) == 1]
    return [each for each in column.paths if each[:-1] == path[:-1]]


def toggled(specimen: Specimen, path: Address, members: list[Concrete], mirrors: bool) -> Specimen:
    """With `mirrors`, (v, u) follows (u, v), and u in adj[v] follows v in adj[u]."""
    are_pairs = mirrors and type(members[0]) is tuple
    changes = {path: specimen.at(path) ^ frozenset(both_ways(members) if are_pairs else members)}
    for each in members if mirrors and not are_pairs else ():
        try:
            changes[*path[:-1], each] = specimen.at((*path[:-1], each)) ^ {path[-1]}
        except LookupError:
            raise Unfit from None
    return specimen.with_values(changes)


def both_ways(pairs: list[Concrete]) -> list[Concrete]:
    return [*pairs, *(each[::-1] for each in pairs)]
