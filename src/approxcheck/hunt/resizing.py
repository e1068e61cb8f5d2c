"""Moves that add, drop and clone elements and items, singly or in the rival's groups."""

from typing import Any

from approxcheck.core import nodes as n
from approxcheck.core.types import ListType
from approxcheck.core.walk import is_op
from approxcheck.hunt.drawing import Draw
from approxcheck.hunt.mixtures import Move
from approxcheck.hunt.programs import Program
from approxcheck.hunt.reshaping import Reshaping
from approxcheck.hunt.runtime import Unfit
from approxcheck.hunt.specimens import Specimen
from approxcheck.obligations.sizes import Sizes


class SizeMoves:
    def __init__(self, program: Program, draw: Draw, least: Sizes, most: Sizes) -> None:
        self.program, self.draw, self.least, self.most = program, draw, least, most
        self.below, self.one_of, claim = draw.below, draw.one_of, program.claim
        lists = (
            x for name, x in claim.sized_by.items() if type(claim.parameters[name]) is ListType
        )
        self._ordered = sorted({*claim.ordered, *lists} & set(claim.bounds))

    def weights(self) -> dict[Move, float]:
        moves: dict[Move, float] = {self.clone: 1, self.add: 0.4, self.drop: 0.8, self.recycle: 1.2}
        moves |= {self.reorder: 0.7} if self._ordered else {}
        moves |= {self.clone_group: 0.2, self.drop_group: 0.15} if self.program.has_groups else {}
        return moves if self.most else {}

    def _reshaped(self, specimen: Specimen, bound: str, origins: list[Any]) -> Specimen:
        size = specimen.sizes[bound]
        if not min(size, self.least[bound]) <= len(origins) <= max(size, self.most[bound]):
            raise Unfit
        joins, apart, columns = not self.below(8), not self.below(2), self.below(8) > 0
        reshaping = Reshaping(self.draw, bound, origins, joins=joins, apart=apart, columns=columns)
        return reshaping.of(specimen, self.program.sites)

    def _bound(self, specimen: Specimen) -> tuple[str, list[Any]]:
        bound = self.one_of(tuple(specimen.sizes))
        return bound, list(range(specimen.sizes[bound]))

    def afresh(self, specimen: Specimen) -> Specimen:
        """Another input altogether, mostly near the declared bounds."""
        sizes = {}
        for name, most in self.most.items():
            low = min(self.program.claim.bounds[name], most)
            sizes[name] = low + int((most - low + 1) * self.draw.chance.random() ** 3)
        return self.draw.specimen(sizes)

    def add(self, specimen: Specimen) -> Specimen:
        bound, origins = self._bound(specimen)
        origins.insert(self.below(len(origins) + 1), None)
        return self._reshaped(specimen, bound, origins)

    def clone(self, specimen: Specimen) -> Specimen:
        bound, origins = self._bound(specimen)
        old = self.one_of(origins)
        origins.insert(new := old + 1 if self.below(2) else self.below(len(origins) + 1), old)
        cloned = self._reshaped(specimen, bound, origins)
        if self.program.rivals and not self.below(3):  # The next run draws its label anew.
            cloned.labels[self.one_of(self.program.rivals)].pop(new, None)
        return cloned

    def doubled(self, specimen: Specimen) -> Specimen:
        """Finer parts leave room for one more step of a geometric series. The rival stays."""
        taken = {self.labelled(specimen, site) for site in self.program.rivals}
        bound = self.one_of([each for each in specimen.sizes if each not in taken])
        origins = sorted([*range(specimen.sizes[bound])] * 2)
        return Reshaping(self.draw, bound, origins).of(specimen, self.program.sites)

    def drop(self, specimen: Specimen) -> Specimen:
        bound, origins = self._bound(specimen)
        origins.remove(self.one_of(origins))
        return self._reshaped(specimen, bound, origins)

    def recycle(self, specimen: Specimen) -> Specimen:
        bound, origins = self._bound(specimen)
        gone, kept = self.one_of(origins), self.one_of(origins)
        if gone == kept:
            raise Unfit
        origins[gone] = kept
        return self._reshaped(specimen, bound, origins)

    def reorder(self, specimen: Specimen) -> Specimen:
        origins = list(range(specimen.sizes[bound := self.one_of(self._ordered)]))
        moved = origins.pop(self.below(len(origins)))
        origins.insert(self.below(len(origins) + 1), moved)
        return self._reshaped(specimen, bound, origins)

    def labelled(self, specimen: Specimen, site: n.Placed) -> str:
        """The bound that seems to count what the site labels."""
        count = len(specimen.labels[site])
        bound: str = self.one_of([x for x, size in specimen.sizes.items() if size == count][:1])
        return bound

    def _group(self, specimen: Specimen) -> tuple[str, n.Placed, list[int]]:
        """What the rival puts together, such as the items of a bin."""
        labels = specimen.labels[site := self.one_of(self.program.rivals)]
        label = self.one_of(tuple(labels.values()))
        group = [x for x in range(len(labels)) if labels.get(x) == label]
        return self.labelled(specimen, site), site, group

    def clone_group(self, specimen: Specimen) -> Specimen:
        bound, _, group = self._group(specimen)
        return self._with_copies(specimen, bound, group * self.one_of((1, 1, 2, 3)))

    def copied(self, specimen: Specimen, times: int, repeats: bool) -> Specimen:
        bound = self.labelled(specimen, self.program.rivals[0])
        return self._with_copies(specimen, bound, [*range(specimen.sizes[bound])] * times, repeats)

    def _with_copies(
        self, specimen: Specimen, bound: str, copies: list[int], at_end: bool = False
    ) -> Specimen:
        """The rival has them in groups of their own."""
        origins, added = [*range(specimen.sizes[bound]), *copies], 0
        origins = origins if at_end else sorted(origins)
        grown = self._reshaped(specimen, bound, origins)
        for site in self.program.rivals:
            labels, new = grown.labels[site], dict[tuple[int, int], int]()
            if is_op(site, "partitions", "functions") and set(labels) == set(range(len(origins))):
                first_free = max(labels.values(), default=0) + 1
                for x, old in enumerate(origins):
                    if layer := origins[:x].count(old):
                        labels[x] = new.setdefault((layer, labels[x]), first_free + len(new))
                added = len(new) * is_op(site, "functions")
        return self._with_other_bound(grown, bound, added)

    def drop_group(self, specimen: Specimen) -> Specimen:
        bound, site, group = self._group(specimen)
        kept = [x for x in range(specimen.sizes[bound]) if x not in group]
        less = self._reshaped(specimen, bound, kept)
        if not is_op(site, "functions"):
            return less
        used = sorted(set(less.labels[site].values()))
        closed_up = {x: used.index(label) for x, label in less.labels[site].items()}
        return self._with_other_bound(less.with_labels(site, closed_up), bound, -1)

    def _with_other_bound(self, specimen: Specimen, changed: str, more: int) -> Specimen:
        """Groups are often counted by another bound, as machines are."""
        if not more or not (others := [each for each in specimen.sizes if each != changed]):
            return specimen
        size = specimen.sizes[bound := self.one_of(others)]
        return self._reshaped(
            specimen, bound, [x % size if size else None for x in range(size + more)]
        )
