"""Makes a hit plain: the fewest elements, then the fewest members, then the simplest numbers."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import chain, product
from typing import Any

from approxcheck.core.types import REAL, SetType
from approxcheck.data.values import Map, in_order
from approxcheck.hunt import scopes
from approxcheck.hunt.annealing import Episode
from approxcheck.hunt.programs import FUEL
from approxcheck.hunt.reshaping import Reshaping
from approxcheck.hunt.runtime import Unfit
from approxcheck.hunt.specimens import Column, Specimen
from approxcheck.hunt.varying import has_amounts, is_collection

_RESEARCH_WORK = 15_000_000
_TRIES_PER_DROP = 250


class Shrinker:
    def __init__(self, episode: Episode, hit: Specimen) -> None:
        self.episode, self.hit, self.types = episode, hit, episode.values.types
        episode.copies, episode.fuel = 0, FUEL
        self.ending = episode.run(hit)

    def steps(self) -> Iterator[Specimen]:
        """Ever plainer hits. Nothing is timed, so a seed always gives the same ones."""
        while self._take(self._drops()):
            pass
        yield self.hit
        until = self.episode.work + _RESEARCH_WORK
        while self.episode.work < until and self._take(self._searches(until)):
            while self._take(self._drops()):
                pass
            yield self.hit
        while True:
            while self._take(chain(self._drops(), self._thinned())):
                pass
            self._simplify_numbers()
            yield self.hit
            if not self._take(chain(self._drops(), self._rematches())):
                return

    def _take(self, options: Iterable[Specimen | None]) -> bool:
        found = next((x for x in options if x and self.episode.run(x) == self.ending), None)
        self.hit = found or self.hit
        return found is not None

    def _drops(self, in_groups: bool = True) -> Iterator[Specimen]:
        hit, episode = self.hit, self.episode
        episode.sizes.least = dict.fromkeys(hit.sizes, 0)
        for _ in range(8 * (episode.program.has_groups and in_groups)):
            with suppress(Unfit):
                yield episode.sizes.drop_group(hit)
        for other, (bound, size) in product((False, True)[: 1 + in_groups], hit.sizes.items()):
            for gone in range(size):
                kept = [x for x in range(size) if x != gone]
                with suppress(Unfit):
                    less = Reshaping(episode.draw, bound, kept, joins=other, columns=not other)
                    yield less.of(hit, episode.program.sites)

    def _searches(self, until: int) -> Iterator[Specimen | None]:
        """A smaller hit may differ in more than the element that it lacks."""
        episode = self.episode
        smaller = list(self._drops())
        for less in episode.chance.sample(smaller * 3, min(3 * len(smaller), 24)):
            if episode.work < until:
                episode.sizes.most = less.sizes
                yield from episode.annealed(less, episode.weights(), patience=30)

    def _rematches(self) -> Iterator[Specimen | None]:
        """Without an element, other ties or another rival may be needed."""
        episode = self.episode
        for less in self._drops(in_groups=False) if episode.labels.weights() else ():
            yield from episode.annealed(
                less,
                episode.labels.weights(),
                _TRIES_PER_DROP // (4 + sum(less.sizes.values())) + 1,
            )

    def _thinned(self) -> Iterator[Specimen]:
        hit = self.hit
        for column in hit.columns_that(is_collection, self.types):
            for path in column.paths:
                whole = hit.at(path)
                if isinstance(whole, tuple):
                    rests: Any = (whole[:i] + whole[i + 1 :] for i in range(len(whole)))
                    yield from (hit.with_values({path: x}, same_shape=False) for x in rests)
                    continue
                for member, mirrors in product(
                    in_order(whole), (False, True)[: 1 + column.is_square]
                ):
                    with suppress(Unfit):
                        if isinstance(column.type, SetType):
                            less = scopes.toggled(hit, path, [member], mirrors)
                            yield from (
                                [less] if _members(less, column) < _members(hit, column) else []
                            )
                        else:
                            gone = scopes.both_ways([member]) if mirrors else [member]
                            rest = Map({key: x for key, x in whole.items() if key not in gone})
                            yield hit.with_values({path: rest}, same_shape=False)

    def _simplify_numbers(self) -> None:
        columns = self.hit.columns_that(has_amounts, self.types)
        reals = [path for column in columns if column.type == REAL for path in column.paths]
        for _ in range(3):
            self._rescale(reals)
            self._rescale([path for column in columns for path in column.paths])
            for column, scope in product(columns, (scopes.equals, scopes.mirrored, scopes.alone)):
                for path in column.paths:
                    with suppress(Unfit):
                        together = scope(self.hit, column, path)
                        while self._take(
                            self.hit.with_values(dict.fromkeys(together, x))
                            for x in _simpler(self.hit.at(path))
                        ):
                            pass

    def _rescale(self, paths: list[Any]) -> None:
        """Most claims do not care for the unit, so try the one that makes the numbers coprime."""
        values = {path: Fraction(self.hit.at(path)) for path in paths}
        scale = math.lcm(*(x.denominator for x in values.values()))
        if common := math.gcd(*(int(x * scale) for x in values.values())):
            self._take(
                [self.hit.with_values({p: int(x * scale / common) for p, x in values.items()})]
            )


def _members(specimen: Specimen, column: Column) -> int:
    return sum(len(specimen.at(path)) for path in column.paths)


def _simpler(number: Any) -> list[Any]:
    """Each has a smaller denominator, or is whole and nearer to 0."""
    denominator = Fraction(number).denominator
    if denominator == 1:
        whole = int(number)
        near = (0, 1, 2, int(whole / 2), whole - (whole > 0) + (whole < 0))
        return [x for x in dict.fromkeys(near) if abs(x) < abs(whole)] + (
            [-whole] if whole < 0 else []
        )
    coarser = (d for d in range(1, min(denominator, 1024)) if denominator % d == 0)
    ends = (Fraction(end(number * d), d) for d in coarser for end in (math.floor, math.ceil))
    return [type(number)(x) for x in dict.fromkeys(ends)]
