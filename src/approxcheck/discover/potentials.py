"""The inequalities that a linear program finds: a potential for a ratio, a measure for a loop.

A *potential* is a weighted sum of measures, with one rival fixed for the whole run. It is at least
0 at the start, no step lowers it, and at the end it is at most the room that the postcondition
leaves. For the cover that takes both ends of an edge, it is `2 * len(C & D) - len(C)`.
"""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from approxcheck.core import types as t
from approxcheck.core.nodes import Contract
from approxcheck.core.walk import free_names
from approxcheck.data.values import Concrete, in_order
from approxcheck.discover.fitting import Columns, Constraint, Fit
from approxcheck.discover.guesses.measures import Measure, distinct, measures_of, times
from approxcheck.discover.guesses.restating import Restating
from approxcheck.discover.guesses.runs import Step
from approxcheck.discover.guesses.snapshots import Number, Snapshot
from approxcheck.discover.guesses.vocabulary import Vocabulary
from approxcheck.discover.wording.phrases import Phrase, form, joined, name, over, tuple_of
from approxcheck.discover.wording.places import Piece, Place
from approxcheck.discover.wording.targets import Inequality

Rival = Mapping[str, Concrete]

_RIVALS_COMPARED, _RIVALS_OF_A_STEP, _MOST_SAMPLES = 24, 12, 160
_FEW_WORDS, _FEW_TERMS = 5, 4


class Level(NamedTuple):
    """The measures of one try, and the number by which it multiplies the postcondition."""

    columns: Columns
    scale: Piece | None = None


class Sum(ABC):
    """It tries ever more measures, until some weights fit all the steps that it has been shown."""

    def __init__(self, steps: Iterable[Step], banned: frozenset[str]) -> None:
        self.steps, self.banned, self._levels = list(steps), banned, self.levels()
        self.level, self.fit = Level({}), Fit({}, ())
        self.too_large = math.inf  # From this size on, there may be too many rivals to list.
        self.odd_tries = 0  # How often this level has given weights that are not plain.

    @abstractmethod
    def levels(self) -> Iterator[Level]: ...

    @abstractmethod
    def constraints(self, step: Step) -> Iterator[Constraint]: ...

    @abstractmethod
    def lines(self) -> Iterator[tuple[Place, str]]: ...

    @property
    def is_short(self) -> bool:
        return all(len(each) <= _FEW_TERMS for each in self.fit.weights.values())

    def next_level(self) -> bool:
        """Whether there is one. Its weights are yet to be found."""
        if not (level := next(self._levels, None)):
            return False
        columns = {
            place: [x for x in own if not self.banned or x.phrase.key not in self.banned]
            for place, own in level.columns.items()
        }
        self.level, self.odd_tries = level, 0
        self.fit = Fit(columns, (x for step in self.steps for x in self.constraints(step)))
        return True

    def excuse(self, allows: Callable[[Snapshot], bool]) -> None:
        """For this level, it forgets the steps from states that are not allowed."""
        self.fit.forget({x for x in self.fit.constraints if not all(map(allows, x.step.passed))})

    def learn(self, steps: Sequence[Step]) -> None:
        self.steps += steps
        self.fit.constraints += (x for step in steps for x in self.constraints(step))


class Potential(Sum):
    def __init__(
        self, inequality: Inequality, contract: Contract, end: Place, banned: frozenset[str]
    ) -> None:
        super().__init__((), banned)
        self.inequality, self.contract, self.end = inequality, contract, end
        self.variables, self.words = inequality.variables, list[Vocabulary]()
        self._rivals: dict[object, list[Concrete]] = {}  # For each input.

    def start(self, places: Sequence[Place], runs: Sequence[list[Step]]) -> bool:
        """Whether the language takes all parts of the inequality."""
        given, end = self.inequality, self.end
        for place in (end, *places):
            place.admit(self.variables)
        high = form("_0 * _1", given.ratio, given.high) if given.ratio else given.high
        conditions = joined("and", given.conditions or [form("True")])
        parts = [end.said(given.low), end.said(high), end.said(conditions, as_truth=True)]
        whole = tuple_of(map(name, self.variables))
        listed = over("", whole, given.rivals) if given.rivals else form("[_0]", whole)
        # Once it reads only the parameters, it has its value at every place.
        parts.append(end.said(end.wording.expanded(listed, end.wording.claim.parameters)))
        if not all(parts):
            return False
        self.low, self.high, self.conditions, self.listed = filter(None, parts)
        samples: list[Snapshot] = []
        for run in runs:
            rivals = self.rivals_for(last := run[-1].after, _RIVALS_COMPARED)
            if last.place is end and run[-1].is_sloppy and rivals[2:]:  # The best says the most.
                rivals[1] = min(rivals, key=lambda x: self._room(last.beside(x)) or 0)
            for rival in rivals[:2]:
                self.steps += (steps := beside(run, rival))
                samples += [each.after for each in steps if not each.is_sloppy]
        for place in places:
            own = [each for each in samples if each.place is place]
            own = random.Random(0).sample(own, min(len(own), _MOST_SAMPLES))
            self.words.append(Vocabulary(place, own, self.variables))
        return True

    def rivals_for(self, state: Snapshot, most: int = _RIVALS_OF_A_STEP) -> list[Rival]:
        read = sorted(free_names(self.listed.node))
        if (key := (*state.sizes.values(), *map(state.variables.get, read))) not in self._rivals:
            if (listed := state.items(self.listed)) is None:
                self.too_large = min(self.too_large, max(state.sizes.values(), default=0))
            self._rivals[key] = in_order(listed or ())
        every = self._rivals[key]
        chosen = random.Random(len(self.steps)).sample(every, min(most, len(every)))
        return [dict(zip(self.variables, each, strict=True)) for each in chosen]

    def levels(self) -> Iterator[Level]:
        """The last ones multiply the postcondition by an input, such as a bin's capacity."""
        given = self.inequality
        factors = list(given.factors)
        scale = given.divisors[0] if given.divisors else None
        if scale and given.ratio and given.ratio in factors:
            factors.append(form("_0 * _1", scale, given.ratio))
        yield from _widening(self._level(2, factors, scale))
        words = self.words[0]
        for number in (x for x in words.scalars if x.is_fixed and x.type in (t.INT, t.REAL)):
            if all((each.number(number) or 0) > 0 for each in words.samples):
                variable = name(words.place.readable.names[number.phrase.key])
                yield from _widening(self._level(1, factors, variable))

    def _level(self, most_tests: int, factors: list[Phrase], scale: Phrase | None) -> Level:
        columns = {}
        for words in self.words:
            plain = measures_of(words, most_tests, self._restated(words, most_tests > 1))
            pieces = filter(None, map(words.place.said, [*factors, *filter(None, [scale])]))
            scaled = [x for each in pieces if not each.has_rival for x in times(plain, each)]
            columns[words.place] = distinct(plain + scaled, words.samples) if scaled else plain
        return Level(columns, self.end.said(scale) if scale else None)

    def _restated(self, words: Vocabulary, is_deep: bool) -> list[Piece]:
        """The two sides for the part that is done, and for other sets than their own."""
        restating, sides = Restating(words), (self.inequality.low, self.inequality.high)
        found = [x for side in sides for x in restating.of(side)]
        for side in (x for each in sides for x in list(restating.of(each))[:1]):
            for own in (x for x in words.sets if not x.is_fixed and x.phrase.key in side.free):
                others = words.set_expressions(own.type, is_deep)
                found += [side.put({own.phrase.key: each}) for each in others]
        pieces = filter(None, map(words.place.read, dict.fromkeys(found)))
        return [each for each in pieces if each.type in (t.INT, t.REAL)]

    def constraints(self, step: Step) -> Iterator[Constraint]:
        if step.after.place is not self.end:
            yield Constraint(step, step.ends, step.before)
            return
        scale = step.after.number(self.level.scale) if self.level.scale else 1
        rooms = [p * room for p, end in step.ends if (room := self._room(end)) is not None]
        if scale and len(rooms) == len(step.ends):
            yield Constraint(step, (), step.before, scale * sum(rooms))

    def _room(self, end: Snapshot) -> Number | None:
        """What the postcondition leaves, if it says anything of this rival."""
        low, high = end.number(self.low), end.number(self.high)
        applies = end.value(self.conditions) is True
        return high - low if applies and low is not None and high is not None else None

    def lines(self, is_equation: bool = False) -> Iterator[tuple[Place, str]]:
        """A loop that changes nothing in its potential needs no line for it, unless for a mean."""
        for words in self.words:
            place, weights = words.place, self.fit.weights[words.place]
            changes = any(piece.changes for each in weights for piece in each.pieces)
            if not (changes or (weights and self.inequality.is_of_means)):
                continue
            right, left = _sides(weights, words.samples)
            if self.inequality.is_of_means:
                left, right = _as_means(place, left, right)
            phrase = form("_0 == _1" if is_equation else "_0 <= _1", left, right)
            if any(piece.has_rival for each in weights for piece in each.pieces):
                rivals = (
                    [place.spelled(place.expanded(x)) for x in y] for y in self.inequality.rivals
                )
                phrase = over("all", phrase, map(tuple, rivals))
            yield place, f"invariant({phrase.written})"

    def mirrors(self, other: Sum) -> bool:
        """Whether the two say the same with their sides swapped, and so make an equation."""

        def written(found: Sum, order: int) -> list[object]:
            places = found.fit.weights.items()
            return [
                (x, [set(y.key.split(" + ")) for y in _sides(own, [])[::order]])
                for x, own in places
            ]

        is_alike = (
            isinstance(other, Potential) and other.inequality.rivals == self.inequality.rivals
        )
        return is_alike and written(self, 1) == written(other, -1)


def _as_means(place: Place, left: Phrase, right: Phrase) -> list[Phrase]:
    """A side that the loop leaves alone needs no `expected`, as long as the other has one."""
    changes = [not (piece := place.read(each)) or piece.changes for each in (left, right)]
    mean, wanted = name(place.wording.mean_word), (changes[0], changes[1] or not changes[0])
    return [form("_0(_1)", mean, x) if y else x for x, y in zip((left, right), wanted, strict=True)]


class Ranking(Sum):
    """A whole number that each round of a `while` loop lowers, and that stays at least 0."""

    def __init__(self, words: Vocabulary, runs: Sequence[list[Step]], banned: frozenset[str]):
        super().__init__((step for run in runs for step in run), banned)
        self.words, self.place = words, words.place

    def levels(self) -> Iterator[Level]:
        for most_tests in (0, 1, 2):
            whole = [each for each in measures_of(self.words, most_tests) if each.is_whole]
            yield Level({self.place: whole})

    def constraints(self, step: Step) -> Iterator[Constraint]:
        if step.last_round and step.after.place is self.place:
            yield Constraint(step, ((1, step.last_round),), step.after, -1)
            yield Constraint(step, step.ends, None)

    def lines(self) -> Iterator[tuple[Place, str]]:
        plus, minus = _terms(self.fit.weights.get(self.place, {}), self.words.samples)
        phrase = joined("-", [joined("+", plus or [form("0")]), *minus])
        yield self.place, f"decreases({phrase.written})"


def _widening(level: Level) -> Iterator[Level]:
    """With many measures, odd weights fit for a long time. So the short ones go first."""
    short = {x: [y for y in own if y.size <= _FEW_WORDS] for x, own in level.columns.items()}
    yield from [level._replace(columns=short)] if short != level.columns else ()
    yield level


def beside(steps: Sequence[Step], rival: Rival) -> list[Step]:
    states = dict.fromkeys(x for step in steps for x in (*step.passed, step.after))
    new = {each: each.beside(rival) for each in states}
    return [
        step._replace(
            passed=tuple(new[each] for each in step.passed),
            after=new[step.after],
            outcomes=tuple((p, each.beside(rival)) for p, each in step.outcomes),
        )
        for step in steps
    ]


def _sides(weights: Mapping[Measure, Fraction], samples: Sequence[Snapshot]) -> list[Phrase]:
    return [joined("+", each or [form("0")]) for each in _terms(weights, samples)]


def _terms(
    weights: Mapping[Measure, Fraction], samples: Sequence[Snapshot]
) -> tuple[list[Phrase], list[Phrase]]:
    """Those that are added and those that are taken away, with whole weights. Two sums over the
    same items become one, as in `sum(w[v] - r[v] for v in D)`.
    """
    unit = Fraction(
        math.gcd(*(x.numerator for x in weights.values())) or 1,
        math.lcm(*(x.denominator for x in weights.values())),
    )
    left = dict(weights)
    terms: list[tuple[Fraction, Phrase]] = []
    for a, b in combinations(weights, 2):
        is_alike = (a.selection, a.factor) == (b.selection, b.factor) and a.selection.group
        if is_alike and a in left and b in left and left[a] == -left[b] and a.amount and b.amount:
            is_less = sum((a.value(x) or 0) - (b.value(x) or 0) for x in samples) < 0
            amounts = [a.amount.phrase, b.amount.phrase][:: -1 if is_less else 1]
            terms.append((left[b if is_less else a], a.with_amount(joined("-", amounts))))
            del left[a], left[b]
    terms += [(weight, measure.phrase) for measure, weight in left.items()]

    def weighted(weight: Fraction, phrase: Phrase) -> Phrase:
        whole = str(abs(weight / unit))
        if phrase.key == "1":
            return form(whole)
        return phrase if whole == "1" else form(f"{whole} * _0", phrase)

    return (
        [weighted(*each) for each in terms if each[0] > 0],
        [weighted(*each) for each in terms if each[0] < 0],
    )
