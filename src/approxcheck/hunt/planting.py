"""Builds an input around a perfect rival, as bins that are all full or machines that end together.

A claim that a result is optimal is equally near to false on most inputs, so its score leads
nowhere. It fails soonest where the rival leaves no room, as the algorithm may then waste nothing.
"""

from collections.abc import Callable
from contextlib import suppress

from approxcheck.core.walk import is_op
from approxcheck.hunt.drawing import Draw
from approxcheck.hunt.mixtures import Move
from approxcheck.hunt.programs import Ending, Program
from approxcheck.hunt.runtime import Labels, Unfit
from approxcheck.hunt.specimens import Address, Specimen
from approxcheck.hunt.varying import has_amounts

_LONGEST_STEP = 1024  # In units.


class PlantingMoves:
    def __init__(self, program: Program, draw: Draw, run: Callable[[Specimen], Ending]) -> None:
        self.program, self.draw, self.run = program, draw, run
        self.types = list(draw.claim.parameters.values())
        self._least_share = draw.one_of((0, 0.25, 0.35))  # Tiny items would fill every gap.

    def weights(self) -> dict[Move, float]:
        return {self.plant: 0.1, self.shift: 10}

    def _items(self, specimen: Specimen, labels: Labels) -> tuple[list[Address], float]:
        """Numbers of one kind that the rival labels, such as the items' sizes, and their unit."""
        columns, keys = specimen.columns_that(has_amounts, self.types), {(x,) for x in labels}
        column = self.draw.one_of([x for x in columns if {p[1:2] for p in x.paths} == keys])
        return column.paths, self.draw.grid.unit(column.type)

    def plant(self, specimen: Specimen) -> Specimen:
        """Deals the items into new groups, makes them tiny, and lets them grow in turn."""
        draw, site = self.draw, self.draw.one_of(self.program.rivals)
        keys = list(specimen.labels[site])
        paths, unit = self._items(specimen, specimen.labels[site])
        count = self.program.quick.rival_labels if is_op(site, "functions") else 2
        if is_op(site, "partitions"):
            count = 1 + len(keys) // draw.one_of((3, 3, 4, 5))
        draw.chance.shuffle(keys)
        specimen = specimen.with_labels(site, {key: i % count for i, key in enumerate(keys)})
        first = draw.one_of(paths)
        specimen = specimen.with_values(dict.fromkeys(paths, unit))
        if is_op(site, "functions"):  # Its cost is the room that the other groups may fill.
            specimen = specimen.with_values({first: unit * draw.grid.top})
        if self.run(specimen) != "holds":
            return specimen
        cost = self.program.quick.rival_cost
        for path in paths:
            specimen = self._filled(specimen, path, unit, cost)
        for _ in range(3 * len(paths)):
            with suppress(Unfit):
                specimen = self.shift(specimen)
        return specimen

    def _filled(self, specimen: Specimen, path: Address, unit: float, cost: object) -> Specimen:
        """With that number as large as it can be, while the rival is feasible at the same cost."""
        step, doubles = 1, True
        while 0 < step <= _LONGEST_STEP:
            larger = specimen.with_values({path: specimen.at(path) + step * unit})
            is_feasible = self.run(larger) not in ("unfit", "too long")
            if is_feasible and self.program.quick.rival_cost == cost:
                specimen = larger
            else:
                doubles = False
            step = 2 * step if doubles else step // 2
        return specimen

    def shift(self, specimen: Specimen) -> Specimen:
        """One item gains what another of its group loses, so the rival stays perfect."""
        labels = specimen.labels[self.draw.one_of(self.program.rivals)]
        paths, unit = self._items(specimen, labels)
        a = self.draw.one_of(paths)
        b = self.draw.one_of([x for x in paths if x != a and labels[x[1]] == labels[a[1]]])
        both = specimen.at(a) + specimen.at(b)
        least = max(1, int(both / unit * self._least_share))
        part = unit * (least + self.draw.below(round(both / unit) - 2 * least + 1))
        return specimen.with_values({a: part, b: both - part})
