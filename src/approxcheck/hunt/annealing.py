"""One episode of the search. It depends on the claim and its own seed, and on nothing else."""

import math
import random
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import chain, islice

from approxcheck.core import nodes as n
from approxcheck.core.claims import Definition
from approxcheck.core.types import REAL, parts
from approxcheck.core.walk import is_op, objective_calls
from approxcheck.data.scenario import Scenario
from approxcheck.hunt.aims import aim_at, targets_of
from approxcheck.hunt.drawing import Draw, Grid
from approxcheck.hunt.episode_settings import EpisodeSettings
from approxcheck.hunt.exact import specimen_of
from approxcheck.hunt.labelling import LabelMoves
from approxcheck.hunt.mixtures import Mixture, Move
from approxcheck.hunt.planting import PlantingMoves
from approxcheck.hunt.programs import FAILURES, Ending, Program
from approxcheck.hunt.resizing import SizeMoves
from approxcheck.hunt.runtime import Unfit
from approxcheck.hunt.specimens import Specimen
from approxcheck.hunt.varying import ValueMoves
from approxcheck.obligations.sizes import Sizes

_MOVE_COST = 150  # In units of fuel.
_MOST_WORK = 7_000_000
_LARGEST_COPY = 48
_STRETCHES = 3
_LARGE_STARTS, _DRAWN_STARTS = 20, 100
_SOLVED_SIZES = (3, 4, 2, 5, 6, 7, 8, 9, 10, 12, 16)
_LARGEST_SOLVED = 12  # Once there is an input to start from.

_targets_of = lru_cache(maxsize=2)(targets_of)


@lru_cache(maxsize=64)
def _program(claim: Definition, goal: n.Contract | None, sampling: bool, is_exact: bool) -> Program:
    return Program(claim, aim_at(claim, goal, sampling), is_exact)


class Episode:
    def __init__(
        self,
        claim: Definition,
        seed: str,
        within: Sizes | None,
        sampling: bool = True,
        measuring: bool = False,
        solved: Callable[[int], Sequence[Scenario]] = lambda _: (),
    ) -> None:
        """`solved` gives inputs of a size that meet `requires`, from the solver."""
        self._solved = solved
        self.claim, self.within, self.chance = claim, within, (chance := random.Random(seed))
        shares = {
            x: share
            for x, share in _targets_of(claim).items()
            if not measuring or (x and objective_calls(x))
        }
        (goal,) = chance.choices(list(shares), list(shares.values()))
        has_reals = any(REAL in parts(each) for each in claim.parameters.values())
        is_exact = has_reals and chance.random() < 0.05
        self.program = program = _program(claim, goal, sampling, is_exact)
        self.draw = Draw(claim, Grid.drawn(claim, chance, is_exact), chance)
        self.values, self.labels = ValueMoves(self.draw), LabelMoves(program, self.draw)
        self.settings = settings = EpisodeSettings.drawn(
            claim,
            chance,
            within,
            len(program.visits),
            program.has_partitions and self.values.has_amounts,
        )
        self.sizes = SizeMoves(program, self.draw, settings.least, settings.most)
        self._copier = SizeMoves(
            program, self.draw, settings.least, within or dict.fromkeys(claim.bounds, _LARGEST_COPY)
        )
        self.copies = settings.copies
        self.fuel = settings.fuel * (1 + settings.copies + 2 * bool(program.rivals))
        quick = program.quick
        quick.chance, quick.density, quick.measuring = chance, settings.density, measuring
        quick.cushion, quick.is_absolute = settings.cushion, settings.is_absolute
        quick.plants = settings.plants
        quick.salt = chance.randrange(1 << 30) if claim.draws else 0
        subsets = (x for x in program.rivals if is_op(x, "subsets") and program.ties)
        quick.shunned = next(subsets, None) if settings.shuns_rival else None
        self.runs = self.work = self._wasted = 0
        self.endings = Counter[Ending]()
        self.largest = dict.fromkeys(claim.bounds, 0)
        self.worst_ratio, self.worst = 0.0, Specimen({}, ())
        self.last = self.worst  # What ran last, with its copies.
        self._temperature = 0.003
        # Without a ratio, slack often leads to inputs that are tight and dull.
        self._wanders = (
            not (program.rivals or objective_calls(*program.aim.body)) and chance.random() < 0.6
        )

    def run(self, specimen: Specimen) -> Ending:
        quick, ending = self.program.quick, self._once(specimen)
        if ending == "holds" and self.copies:
            try:
                ending = self._once(
                    self._copier.copied(specimen, self.copies, self.settings.repeats)
                )
            except Unfit:
                return "unfit"
        if ending == "holds" or ending in FAILURES:
            self.runs += 1
            for name, size in self.last.sizes.items():
                self.largest[name] = max(size, self.largest[name])
            if quick.ratio > self.worst_ratio:
                self.worst_ratio, self.worst = quick.ratio, self.last
        return ending

    def _once(self, specimen: Specimen) -> Ending:
        ending, self.last = self.program.run(specimen, self.fuel), specimen
        self.endings[ending] += 1
        self._wasted += self.fuel * (ending == "too long")
        self.work += self.fuel - self.program.quick.fuel + _MOVE_COST
        return ending

    @property
    def _is_too_large(self) -> bool:
        return self._wasted > 5 * self.fuel + self.work / 3

    def _energy(self) -> float:
        slack, taste = self.program.quick.slack, self.settings.taste
        return slack if taste is None else slack - 0.01 * math.log1p(self.program.visits[taste])

    def start(self) -> Specimen | None:
        """The solver is asked only if no random input meets `requires`."""
        for attempt in range(_DRAWN_STARTS + 50):
            if self._is_too_large and attempt > _LARGE_STARTS:
                break
            with suppress(Unfit):
                is_drawn = attempt < _DRAWN_STARTS
                specimen = self._drawn(attempt) if is_drawn else self._given(_SOLVED_SIZES, 2)
                if self.run(specimen) not in ("unfit", "too long"):
                    return specimen
        return None

    def _drawn(self, attempt: int) -> Specimen:
        chance, settings = self.chance, self.settings
        sizes = settings.start
        if not settings.starts_large or attempt >= _LARGE_STARTS or self._wasted:
            sizes = {
                x: min(chance.randint(1, 2 + attempt // 30), n) for x, n in settings.most.items()
            }
        self.draw.zeros = chance.choice((0, 0.5)) if attempt > 5 else 0
        try:
            return self.draw.specimen(sizes)
        finally:
            self.draw.zeros = 0

    def _given(self, sizes: Iterable[int], count: int) -> Specimen:
        """At one of the first `count` of the sizes that have any input."""
        limits = (self.within or {}).items()
        solved = chain.from_iterable(islice(filter(None, map(self._solved, sizes)), count))
        fitting = [x for x in solved if all(x.sizes[name] <= most for name, most in limits)]
        return specimen_of(self.program, self.draw.one_of(fitting))

    def _full_grown(self, specimen: Specimen) -> Generator[None, None, Specimen]:
        """Where `requires` lets no move add an element, the solver gives a larger input."""
        sizes = self.settings.start
        specimen = yield from self._grown(specimen, sizes, self.values.weights())
        if self._is_too_large or 2 * sum(specimen.sizes.values()) > sum(sizes.values()):
            return specimen
        reached, wanted = max(specimen.sizes.values(), default=0), max(sizes.values(), default=0)
        between = [x for x in _SOLVED_SIZES if reached < x <= min(wanted, _LARGEST_SOLVED)]
        with suppress(Unfit):
            larger = self._given(self.chance.sample(between, len(between)), 1)
            if self.run(larger) not in ("unfit", "too long"):
                return larger
        return specimen

    def _grown(
        self, specimen: Specimen, sizes: Sizes, others: dict[Move, float]
    ) -> Generator[None, None, Specimen]:
        growth = SizeMoves(self.program, self.draw, sizes, sizes)
        mixture = Mixture({growth.add: 2, growth.clone: 4, **others}, self.chance)
        for _ in range(10 * sum(sizes.values())):
            if self._is_too_large or all(
                specimen.sizes[name] >= size for name, size in sizes.items()
            ):
                break
            yield None
            if (other := mixture.changed(specimen)) and self.run(other) == "holds":
                mixture.passes()
                specimen = other
        return specimen

    def weights(self) -> dict[Move, float]:
        every = self.labels.weights() | self.values.weights() | self.sizes.weights()
        every |= {self.sizes.afresh: 2 * sum(every.values()) + 1} if self._wanders else {}
        return {move: each * self.chance.lognormvariate(0, 0.6) for move, each in every.items()}

    def failures(self, specimen: Specimen) -> Iterator[Specimen | None]:
        """None is a sign of life. Where a search has come near, it goes on at a larger size."""
        if self.settings.plants and self._is_flat:
            yield from self._planted(specimen)
            return
        specimen = yield from self._full_grown(specimen)
        weights, best = self.weights(), math.inf
        patience = self.settings.patience // (5 if self.copies else 1)
        for _ in range(1 + _STRETCHES * (not self.within)):
            specimen = yield from self.annealed(specimen, weights, patience)
            if self.run(specimen) != "holds" or self._energy() >= best:
                return
            best, progress = self._energy(), self.program.quick.progress
            if self.copies:
                self.copies, best, patience = 2 * self.copies + 1, math.inf, patience // 8
            elif progress is None or progress < 0.6:
                return
            else:
                specimen = yield from self._stretched(specimen)

    @property
    def _is_flat(self) -> bool:
        """Whether the goal has a rival and no factor, as far as the last run shows."""
        program = self.program
        return bool(program.rivals) and self.values.has_amounts and program.quick.progress is None

    def _planted(self, specimen: Specimen) -> Iterator[Specimen | None]:
        self.copies, self._wanders = 0, True
        sizes = {x: self.chance.randint(2, 4) for x in specimen.sizes}
        with suppress(Unfit):
            items = self.sizes.labelled(specimen, self.program.rivals[0])
            sizes[items] = 6 + int(30 * self.chance.random() ** 2)
            limits = self.within or sizes
            sizes = {x: min(size, limits[x]) for x, size in sizes.items()}
            specimen = yield from self._grown(specimen, sizes, {})
            planting = PlantingMoves(self.program, self.draw, self.run)
            self.run(specimen)  # Now the rival has a label for each item.
            specimen = planting.plant(specimen)
            yield from self.annealed(specimen, planting.weights(), self.settings.patience // 3)

    def _stretched(self, specimen: Specimen) -> Generator[None, None, Specimen]:
        least = {name: x + 1 + x // 5 for name, x in specimen.sizes.items()}
        with suppress(Unfit):
            if (
                self.draw.below(2)
                and self.run(twice := self.sizes.doubled(specimen)) == "holds"
                and max(twice.sizes.values()) <= _LARGEST_COPY * 2 // 3
            ):
                specimen = twice
        self.sizes.least = least
        self.sizes.most = {
            x: max(n, least[x] + 1, specimen.sizes[x] + 2) for x, n in self.sizes.most.items()
        }
        return (yield from self._grown(specimen, least, {}))

    def annealed(
        self, specimen: Specimen, weights: dict[Move, float], patience: int
    ) -> Generator[Specimen | None, None, Specimen]:
        """Yields the failures on the way, and returns the nearest miss."""
        mixture, nearest = Mixture(weights, self.chance), specimen
        if (ending := self.run(specimen)) in FAILURES:
            yield self.last
        energy = lowest = self._energy() if ending == "holds" else math.inf
        has_ratio = self.program.rivals or self.program.quick.progress is not None
        limit = self.work + _MOST_WORK // (1 if has_ratio else 10)
        tried, until = 0, self._allowed(specimen, patience)
        while tried < until and self.work < limit and not self._is_too_large:
            tried += 1
            yield None
            other = mixture.changed(specimen)
            if not other or (ending := self.run(other)) in ("unfit", "too long"):
                continue
            mixture.passes()
            if ending in FAILURES:
                yield self.last
            elif self._accepts((new := self._energy()) - energy):
                specimen, energy = other, new
                if energy < lowest - 1e-4:
                    nearest, lowest = specimen, energy
                    until = max(until, tried + self._allowed(specimen, patience))
        return nearest

    def _accepts(self, rise: float) -> bool:
        """The temperature follows the share of rises that are taken, so no scale need be known."""
        if rise <= 0 or self._wanders:
            return True
        is_taken = self.chance.random() < math.exp(-rise / self._temperature)
        self._temperature *= 0.8 if is_taken else 1 + 0.25 * self.settings.uphill
        return is_taken

    def _allowed(self, specimen: Specimen, patience: int) -> float:
        progress = self.program.quick.progress
        share = 0.4 if progress is None else 0.15 + 2 * min(progress, 1) ** 2
        return patience * share * (4 + sum(specimen.sizes.values()))
