"""Makes a counterexample plain: the fewest members, then the smallest whole numbers."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction

from approxcheck.encode.statements import decode
from approxcheck.logic.arithmetic import ZERO, content, number, scale, symbolic_floor, whole
from approxcheck.logic.boolean import all_, and_
from approxcheck.logic.comparison import at_most, equal
from approxcheck.logic.conditional import count
from approxcheck.logic.terms import Term
from approxcheck.solve import Undecided
from approxcheck.solve.search import Model
from approxcheck.verification.instance import Instance

_EFFORT = 3_000_000  # Counts Z3's steps and not seconds, so that every machine shrinks alike.


class Shrinker:
    def __init__(self, instance: Instance, formula: Term, model: Model) -> None:
        self.instance, self.formula, self.model = instance, formula, model

    def models(self) -> Iterator[Model]:
        """Ever plainer models."""
        encoding = self.instance.encoding
        states = [encoding.inputs, *(head.state for head in encoding.heads)]
        members, numbers = decode.ingredients(x for state in states for x in state.values())
        size = count(members)
        self._lower(lambda most: at_most(size, number(most)), int(self.model(size)))
        yield self.model
        if not numbers:
            return
        self._require(all_(at_most(ZERO, each) for each in numbers))
        self._rescale(numbers)
        reals = [each for each in numbers if not each.integral]
        if not self._require(all_(map(_is_whole, reals))):
            for each in reals:
                self._require(_is_whole(each))
        self._shrink(numbers)
        yield self.model
        for each in numbers:
            self._shrink([each])
        yield self.model

    def _rescale(self, numbers: list[Term]) -> None:
        """Most claims do not care for the unit, so try the one that makes the numbers coprime."""
        values = {each: self._value(each) for each in numbers}
        if nonzero := {each: whole(value) for each, value in values.items() if value}:
            unit, formula = abs(Fraction(content(nonzero))), self.formula
            self._require(all_(equal(each, number(x / unit)) for each, x in values.items()))
            self.formula = formula

    def _shrink(self, numbers: list[Term]) -> None:
        top = math.ceil(max(abs(self._value(each)) for each in numbers))
        self._lower(lambda most: all_(_within(each, most) for each in numbers), top)

    def _value(self, term: Term) -> Fraction:
        return Fraction(self.model(term))

    def _require(self, wish: Term) -> bool:
        """Keep the wish from now on, if some model meets it."""
        wished = and_(self.formula, wish)
        model = self.model if self.model(wish) else None
        with suppress(Undecided):
            # A wish may single out elements, so the symmetry of the formula is not passed on.
            model = model or self.instance.search.model(wished, effort=_EFFORT)
        if model:
            self.formula, self.model = wished, model
        return model is not None

    def _lower(self, wish: Callable[[int], Term], current: int) -> None:
        """Find the smallest limit for which the wish can be met, trying small ones first."""
        low, high, step = -1, current + 1, 1
        while low + 1 < high:
            middle = min(low + step, (low + high) // 2)
            if self._require(wish(middle)):
                high = middle
            else:
                low, step = middle, step * 2


def _is_whole(term: Term) -> Term:
    return at_most(term, symbolic_floor(term))


def _within(term: Term, most: int) -> Term:
    return and_(at_most(term, number(most)), at_most(scale(-1, term), number(most)))
