"""Notes which entries of an input dict a run reads, so that a report can leave out the others."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from approxcheck.core.claims import Definition
from approxcheck.core.types import DictType, is_total
from approxcheck.data.scenario import State
from approxcheck.data.values import Concrete, Excerpt, Map


class _Watched(Map):
    __slots__ = ("read",)
    read: set[Concrete]

    def __getitem__(self, key: Concrete) -> Concrete:
        self.read.add(key)
        return dict.__getitem__(self, key)

    def __iter__(self) -> Iterator[Concrete]:
        """With this overridden, CPython makes copies by `__getitem__`."""
        return dict.__iter__(self)

    def items(self) -> Any:
        self.read.update(self)
        return dict.items(self)

    def __eq__(self, other: object) -> bool:
        self.read.update(self)
        return dict.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = Map.__hash__

    def __reduce__(self) -> Any:
        return Map, (list(dict.items(self)),)


class Reading:
    """Only of dicts that have every key. That a `Mapping` has a key says something by itself."""

    def __init__(self, claim: Definition, inputs: State) -> None:
        self.watched: dict[str, _Watched] = {}
        for name, value in inputs.items():
            if isinstance(type_ := claim.parameters[name], DictType) and is_total(type_):
                self.watched[name] = _Watched(value)
                self.watched[name].read = set()

    @contextmanager
    def paused(self) -> Iterator[None]:
        before = {name: set(each.read) for name, each in self.watched.items()}
        try:
            yield
        finally:
            for name, each in self.watched.items():
                each.read = before[name]

    def excerpts(self) -> State:
        return {
            name: Excerpt({key: x for key, x in dict.items(each) if key in each.read})
            for name, each in self.watched.items()
            if not each.read.issuperset(each)
        }
