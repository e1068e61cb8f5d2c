"""What a quick run calls. Elements are numbers here, lists are tuples, and reals may be floats."""

import random
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

from approxcheck.basics.errors import TooLarge
from approxcheck.core import nodes as n
from approxcheck.data.values import Concrete, Map, in_order
from approxcheck.hunt.slack import Scoring
from approxcheck.replay.operations.runtime import Runtime

Labels = dict[Concrete, int]

RANKS = 1 << 20  # How many labels there are for putting things in order.
_MOST_LISTED = 50_000
_PROGRAM_COST = 2000


class Unfit(Exception):
    """The input breaks `requires`, or the rival is not feasible."""


class Quick(Runtime, Scoring):
    """Each choice goes to the candidate with the lowest label, unless `turns` says otherwise.
    A sampled domain has the one member that its labels describe.
    """

    def __init__(self) -> None:
        Runtime.__init__(self)
        Scoring.__init__(self)
        self.chance = random.Random(0)
        self.labels: Mapping[n.Placed, Labels] = {}  # Gains what a run meets for the first time.
        self.turns: Mapping[int, int] = {}
        self.log: list[tuple[n.Placed, Concrete]] | None = None
        self.density = 0.5
        self.shunned: n.Placed | None = None  # Ties fall away from the members of this rival.
        self.salt = 0
        self.script: list[int] | None = None  # Which way each draw falls, in one outcome of a mean.
        self.widths: list[int] = []
        self.probability: Any = 1
        self._family: object = None
        self._holding: dict[Concrete, list[Concrete]] = {}
        self.fuel = self.choices = self.rival_labels = 0
        self.ratio, self.is_sampled = 0.0, False
        self.rival_cost: Any = None
        self.plants = False

    def start(self, labels: Mapping[n.Placed, Labels], turns: Mapping[int, int], fuel: int) -> None:
        self.labels, self.turns, self.fuel, self.choices = labels, turns, fuel, 0
        self.slack, self.ratio, self.is_sampled, self.progress = 1.0, 0.0, False, None
        self._family, self.script, self.probability = None, None, 1
        self.oracle.priorities.clear()

    def external(self, node: n.Apply, *arguments: Concrete) -> Concrete:
        self.spend(range(_PROGRAM_COST))
        self.calls.clear()
        return super().external(node, *arguments)

    def spend(self, xs: Collection[Concrete]) -> Collection[Concrete]:
        self.fuel -= len(xs) + 1
        if self.fuel < 0:
            raise TooLarge("the run is too long")
        return xs

    def holding(self, family: frozenset[Any], x: Concrete) -> Collection[Concrete]:
        """The members that hold x, as the edges at a vertex. One pass serves every x."""
        if family is not self._family:
            self._family, self._holding = family, defaultdict(list)
            for member in self.spend(family):
                for each in member:
                    self._holding[each].append(member)
        self.fuel -= 3
        return self._holding[x]

    def span(self, *ends: int) -> range:
        if (numbers := range(*ends))[_MOST_LISTED:]:
            raise TooLarge("the range is too long")
        return numbers

    def ranked(self, site: n.Placed, xs: Iterable[Concrete]) -> list[Concrete]:
        labels, items = self.labels[site], list(xs)
        try:
            items.sort(key=labels.__getitem__)
        except KeyError:
            labels |= {x: self.chance.randrange(RANKS) for x in items if x not in labels}
            return self.ranked(site, items)
        if self.shunned:
            rival = self.labels[self.shunned]
            items.sort(key=lambda x: rival.get(x, 0))
        return items

    def pick(self, site: n.Placed, xs: Iterable[Concrete]) -> Concrete:
        if len(items := list(xs)) > 1:
            self.choices += 1
            items = self.ranked(site, items)
        picked = items[self.turns.get(self.choices, 0) % len(items)]
        if self.log is not None:
            self.log.append((site, picked))
        return picked

    def in_any_order(self, site: n.Placed, xs: Iterable[Concrete]) -> tuple[Concrete, ...]:
        return tuple(self._logged(site, self.ranked(site, xs)))

    def any_best(self, site: n.Placed, best: Callable[..., Any], pairs: Any, *default: Any) -> Any:
        if default and not pairs:
            return default[0]
        top = best([rank for _, rank in pairs])
        return self.pick(site, [x for x, rank in pairs if rank == top])

    def any_sorted(self, site: n.Placed, pairs: Any, reverse: bool) -> tuple[Concrete, ...]:
        items = self.ranked(site, [x for x, _ in pairs])
        return tuple(
            self._logged(site, sorted(items, key=dict(pairs).__getitem__, reverse=reverse))
        )

    def _logged(self, site: n.Placed, items: list[Concrete]) -> list[Concrete]:
        if self.log is not None:
            self.log += ((site, each) for each in items)
        return items

    @staticmethod
    def sides(p: Any) -> list[tuple[Concrete, Any]]:
        return [(True, 1)] if p >= 1 else [(False, 1)] if p <= 0 else [(True, p), (False, 1 - p)]

    def shares(self, xs: Any) -> list[tuple[Concrete, Any]]:
        return [(x, Fraction(1, len(xs))) for x in self.walk(self.spend(xs))]

    def drawn(self, site: n.Placed, options: list[tuple[Concrete, Any]]) -> Concrete:
        """For a mean the script decides, and else it falls as it did before, but for `turns`."""
        self.choices += 1
        if self.script is None:
            position = hash((self.salt, self.choices)) // 7 + self.turns.get(self.choices, 0)
        else:
            position = self.script[len(self.widths)] if self.script[len(self.widths) :] else 0
            self.widths.append(len(options))
        value, chance = options[position % len(options)]
        self.probability *= chance
        return self._logged(site, [value])[0]

    def solve(self, site: n.Apply, pairs: Any, is_largest: bool) -> Concrete:
        self.spend(range(_PROGRAM_COST))
        self.oracle.made.clear()
        item = self.optimum(site.span, pairs, is_largest)
        self._logged(site, [dict(self.programs.found)])
        return item

    def against_optimum(self, minimizing: bool, value: Any, among: Any, within: Any) -> float:
        self.spend(range(_PROGRAM_COST))
        sign = 1 if minimizing else -1
        rivals = self.programs.worst_rivals(among, lambda x: x * (sign * within) - sign * value)
        return self.against(minimizing, value, rivals, within)

    def listed(self, site: n.Apply, *sources: Iterable[Concrete]) -> Collection[Concrete]:
        return self.spend(_every(site, *map(tuple, sources)))

    def sampled(self, site: n.Apply, xs: Any, targets: Any = ()) -> list[Concrete]:
        self.is_sampled = True
        if site.op == "permutations":
            return self._logged(site, [tuple(self.ranked(site, xs))])
        labels, options = self.labels[site], _sorted(frozenset(targets))
        for x in xs:
            if x not in labels:
                count = len(options) or 2 * len(xs)
                is_in = self.chance.random() < self.density
                labels[x] = int(is_in) if site.op == "subsets" else self.chance.randrange(count)
        self.rival_labels = len(options) or len(xs) + 1
        if site.op == "subsets":
            return self._logged(site, [frozenset([x for x in xs if labels[x] % 2])])
        if site.op == "functions":
            if xs and not options:
                return []
            return self._logged(site, [Map({x: options[labels[x] % len(options)] for x in xs})])
        blocks: dict[int, list[Concrete]] = {}
        for x in xs:
            blocks.setdefault(labels[x], []).append(x)
        return self._logged(site, [frozenset(map(frozenset, blocks.values()))])

    def feasible(self, rivals: list[Concrete]) -> list[Concrete]:
        if not rivals:
            raise Unfit
        self.is_sampled = False
        return rivals

    def attains(self, minimizing: bool, value: Any, optimum: Any) -> float:
        """The slack of `value == min(...)`. A planted rival can only show that it is too large."""
        if self.plants:
            return self.against(minimizing, value, [optimum], 1)
        return 1 if value == optimum else -1

    def against(self, minimizing: bool, value: Any, among: Any, within: Any) -> float:
        """The slack of `minimizes` or `maximizes`."""
        if not (rivals := list(among)):
            if self.is_sampled:
                raise Unfit
            return 1
        self.rival_cost = best = min(rivals) if minimizing else max(rivals)
        worse, better = (value, best) if minimizing else (best, value)
        if better > 0:
            self.ratio = max(self.ratio, worse / better)
        # To measure, aim a little past the ratio at hand.
        return self.within(
            worse, max(within, 1.1 * self.ratio, 1.01) if self.measuring else within, better
        )


def put(whole: Any, index: Concrete, part: Concrete) -> Concrete:
    copy = Map(whole) if isinstance(whole, dict) else list(whole)
    copy[index] = part
    return copy if isinstance(copy, dict) else tuple(copy)


def power(base: Any, exponent: int) -> Any:
    if abs(exponent) > 200:
        raise TooLarge("the power is too large")
    return base**exponent


@lru_cache(maxsize=256)
def _sorted(members: frozenset[Concrete]) -> Sequence[Concrete]:
    return in_order(members)


@lru_cache(maxsize=256)
def _every(site: n.Apply, *sources: tuple[Concrete, ...]) -> list[Concrete]:
    runtime = Runtime()
    runtime.allowance = _MOST_LISTED
    return list(getattr(runtime, site.op)(site.span, *sources))
