"""Names the elements of a sort in the order in which a run chooses them.

Elements that no choice has told apart form a cell. Renaming within the cells leaves the earlier
choices as they were, so the next one may as well take the first elements of each cell.

The invariant: the cells are at least as fine as the run's choices so far make them. Finer cells
only allow more.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from approxcheck.core.types import ListType, SetType, SortType, TupleType, Type, parts
from approxcheck.encode.symbolic.values import Value, is_ground


@dataclass(frozen=True)
class Cells:
    # For each sort, the positions that are in one cell with the position before them.
    joined: Mapping[str, frozenset[int]] = field(default_factory=dict)

    @classmethod
    def of(cls, sizes: Mapping[str, int]) -> "Cells":
        return cls({sort: frozenset(range(1, size)) for sort, size in sizes.items()})

    def after(self, type_: Type, value: Value) -> "Cells | None":
        """The cells once the value is chosen, or None if another choice stands for this one."""
        joined = dict(self.joined)
        for sort, taken in _groups(type_, value):
            if taken is None:
                joined.pop(sort, None)
            elif sort in joined:
                if any(i in joined[sort] and i - 1 not in taken for i in taken):
                    return None
                joined[sort] -= {i + 1 for i in taken} - taken
        return Cells(joined)


def _groups(type_: Type, value: Value) -> Iterator[tuple[str, set[int] | None]]:
    """The sets of elements that the value singles out, in turn. None stands for unknown ones."""
    match type_:
        case SortType(sort):
            yield sort, {value.low} if is_ground(value) else None
        case SetType(SortType(sort)):
            yield sort, {each.low for each in value.guards} if value.ground else None
        case TupleType(items) if type(value) is tuple:
            for item, part in zip(items, value, strict=True):
                yield from _groups(item, part)
        case TupleType() | ListType():
            yield from ((each.name, None) for each in parts(type_) if isinstance(each, SortType))
