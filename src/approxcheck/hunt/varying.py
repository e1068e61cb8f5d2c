"""Moves that change numbers and members. They follow from the types, and know no algorithm."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

from approxcheck.core.types import (
    BOOL,
    NAT,
    DictType,
    ListType,
    Made,
    OptionalType,
    Scalar,
    SetType,
    SortType,
    TupleType,
    Type,
    is_number,
)
from approxcheck.data.values import Concrete, Map
from approxcheck.hunt.drawing import Draw
from approxcheck.hunt.mixtures import Move
from approxcheck.hunt.runtime import Unfit
from approxcheck.hunt.scopes import (
    Scope,
    alone,
    both_ways,
    crossing,
    equals,
    mirrored,
    related,
    square_around,
    toggled,
)
from approxcheck.hunt.specimens import Address, Column, Specimen

Change = Callable[[Specimen, Column, Address], dict[Address, Any]]  # By how much each number rises.


def has_amounts(column: Column) -> bool:
    return column.type != BOOL and (is_number(column.type) or column.type == NAT)


def has_atoms(column: Column) -> bool:
    return isinstance(column.type, SortType | OptionalType) or column.type == BOOL


def is_collection(column: Column) -> bool:
    match column.type:
        case DictType(made=made):
            return bool(made & Made.PARTIAL)
        case ListType():
            return len(column.paths[0]) > 1
    return isinstance(column.type, SetType)


def _places(type_: Type) -> Iterator[Type]:
    """The type and those inside it, but for members and keys."""
    yield type_
    match type_:
        case ListType(inner) | OptionalType(inner) | DictType(_, inner):
            yield from _places(inner)
        case TupleType(items):
            for item in items:
                yield from _places(item)


def _is_square(type_: Type) -> bool:
    match type_:
        case SetType(TupleType((a, b))) | DictType(TupleType((a, b))):
            return a == b
        case DictType(a, SetType(b) | DictType(b)):
            return a == b
        case ListType(ListType() | SetType(Scalar())):
            return True
    return False


class ValueMoves:
    def __init__(self, draw: Draw) -> None:
        self.draw, self.below, self.one_of = draw, draw.below, draw.one_of
        self.types = list(draw.claim.parameters.values())
        inside = ((part, part is not whole) for whole in self.types for part in _places(whole))
        self._kinds = [Column(part, [(0,) * (1 + is_inner)]) for part, is_inner in inside]
        self.has_amounts = any(map(has_amounts, self._kinds))

    def weights(self) -> dict[Move, float]:
        kinds, is_square = self._kinds, any(_is_square(each.type) for each in self._kinds)
        moves: dict[Move, float] = {}
        if self.has_amounts:
            scopes: dict[Scope, float] = {alone: 2, equals: 1, related: 0.3}
            scopes |= {mirrored: 2, crossing: 0.3} if is_square else {}
            for change, scope in product((self._nudge, self._replace, self._trade), scopes):
                moves[self._on_numbers(change, scope)] = scopes[scope]
            moves |= {self.shorten: 2, self.lengthen: 2} if is_square else {}
        if any(map(is_collection, kinds)):
            for kind, weight in {"+": 6, "-": 0.7, "~": 1.5}.items():
                moves |= {self._on_members(x, kind): weight for x in (False, True)[: 1 + is_square]}
        return moves | ({self.redraw: 4} if any(map(has_atoms, kinds)) else {})

    def _column(self, specimen: Specimen, fits: Callable[[Column], bool]) -> Column:
        self.draw.sizes = specimen.sizes
        found: Column = self.one_of(specimen.columns_that(fits, self.types))
        return found

    def _nudge(self, specimen: Specimen, column: Column, path: Address) -> dict[Address, Any]:
        return {
            path: self.one_of((-4, -2, -1, -1, -1, 1, 1, 1, 2, 4))
            * self.draw.grid.unit(column.type)
        }

    def _replace(self, specimen: Specimen, column: Column, path: Address) -> dict[Address, Any]:
        old, unit = specimen.at(path), self.draw.grid.unit(column.type)
        if not self.below(5):
            return {path: self.one_of((old, -(old // (2 * unit) * unit)))}
        new = (
            self.draw.value(column.type)
            if self.below(2)
            else specimen.at(self.one_of(column.paths))
        )
        return {path: new - old}

    def _trade(self, specimen: Specimen, column: Column, path: Address) -> dict[Address, Any]:
        """One gains what another loses, often one that has the same label."""
        others = column.paths
        if specimen.labels and len(path) > 1 and self.below(2):
            labels = self.one_of(tuple(specimen.labels.values()))
            others = [x for x in others if labels.get(x[1]) == labels.get(path[1])]
        other, amount = self.one_of(others), self._nudge(specimen, column, path)[path]
        amount = amount if self.below(5) else specimen.at(other) - specimen.at(path)
        return {path: amount, other: -amount}

    def _on_numbers(self, change: Change, scope: Scope) -> Move:
        def move(specimen: Specimen) -> Specimen:
            column = self._column(specimen, has_amounts)
            changes = {}
            for path, amount in change(specimen, column, self.one_of(column.paths)).items():
                for each in scope(specimen, column, path):
                    changes[each] = new = specimen.at(each) + amount
                    if not (amount and self.draw.grid.holds(new, column.type)):
                        raise Unfit
            return specimen.with_values(changes)

        return move

    def shorten(self, specimen: Specimen) -> Specimen:
        """Lowers an entry of a square table, and then each that a detour through it undercuts."""
        column = self._column(specimen, has_amounts)
        places, u, v = square_around(specimen, column, self.one_of(column.paths))
        d = {pair: specimen.at(place) for pair, place in places.items()}
        if (new := self.draw.value(column.type)) >= d[u, v] or u == v:
            raise Unfit
        try:
            detours = {(a, b): new + min(d[a, u] + d[v, b], d[a, v] + d[u, b]) for a, b in d}
        except KeyError:
            raise Unfit from None
        return specimen.with_values({places[x]: way for x, way in detours.items() if way < d[x]})

    def lengthen(self, specimen: Specimen) -> Specimen:
        """Raises an entry of a square table as far as the shortest detour allows."""
        column = self._column(specimen, has_amounts)
        places, u, v = square_around(specimen, column, self.one_of(column.paths))
        d = {pair: specimen.at(place) for pair, place in places.items()}
        ways = (
            x + d[b, v] for (a, b), x in d.items() if a == u and b not in (u, v) and (b, v) in d
        )
        if (new := min(ways, default=d[u, v])) <= d[u, v] or u == v or (v, u) not in d:
            raise Unfit
        return specimen.with_values({places[u, v]: new, places[v, u]: new})

    def _on_members(self, mirrors: bool, kind: str) -> Move:
        """`kind` toggles one, removes one, or does both."""

        def move(specimen: Specimen) -> Specimen:
            column = self._column(specimen, is_collection)
            if mirrors and not column.is_square:
                raise Unfit
            path = self.one_of(column.paths)
            old = specimen.at(path)
            like = self.one_of(tuple(old)) if old or kind != "+" else None
            if isinstance(column.type, ListType):
                return specimen.with_values({path: self._relisted(old, column.type, kind)}, False)
            item = column.type.item if isinstance(column.type, SetType) else column.type.key  # type: ignore[attr-defined]
            gone = [] if kind == "+" else [like]
            new = (
                []
                if kind == "-"
                else [self._near(like, item) if gone else self.draw.member(item, like)]
            )
            if new and new[0] in old:
                gone, new = new, []
            if isinstance(column.type, DictType):
                value = old[gone[0]] if gone else self.draw.value(column.type.value)
                gone, new = (both_ways(each) if mirrors else each for each in (gone, new))
                kept = {key: x for key, x in old.items() if key not in gone}
                return specimen.with_values({path: Map(kept | dict.fromkeys(new, value))}, False)
            return toggled(specimen, path, gone + new, mirrors)

        return move

    def _near(self, member: Any, type_: Type) -> Concrete:
        """With one part changed."""
        other = self.draw.member(type_, member)
        if type(member) is tuple and member:
            i = self.below(len(member))
            return (*member[:i], other[i], *member[i + 1 :])
        if type(member) is frozenset and member and other:
            kept = member - {self.one_of(tuple(member))} if self.below(4) else member
            return kept | {self.one_of(tuple(other))} if self.below(6) else kept
        return other

    def _relisted(self, old: Any, type_: ListType, kind: str) -> Concrete:
        i = self.below(len(old) + (kind == "+"))
        if kind == "+" and len(old) >= self.draw.largest:
            raise Unfit
        return (
            *old[:i],
            *([] if kind == "-" else [self.draw.value(type_.item)]),
            *old[i + (kind != "+") :],
        )

    def redraw(self, specimen: Specimen) -> Specimen:
        column = self._column(specimen, has_atoms)
        path, value = self.one_of(column.paths), self.draw.value(column.type)
        changes = dict.fromkeys(
            (mirrored if self.below(2) else alone)(specimen, column, path), value
        )
        return specimen.with_values(changes, not isinstance(column.type, OptionalType))
