"""Products and quotients, made linear by splitting on the side that has few values."""

import math
import operator
from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import pairwise

from approxcheck.logic.arithmetic import (
    ONE,
    cases,
    combine,
    explicit_cases,
    is_constant,
    is_finite,
    linear,
    number,
    numeric,
    scale,
    subtract,
    symbolic_floor,
    total,
)
from approxcheck.logic.boolean import and_, by_id, not_
from approxcheck.logic.comparison import at_most, split, values
from approxcheck.logic.conditional import count, is_guarded, ite, when
from approxcheck.logic.terms import ITE, PRODUCT, QUOTIENT, SUM, Number, Term, table

_FEW = 40


def multiply(a: Term, b: Term) -> Term:
    if is_constant(a):
        return scale(a.low, b)
    if is_constant(b):
        return scale(b.low, a)
    if not (known := table.get(key := ("times", a, b))):
        known = table[key] = _product(a, b)
    return known


def _product(a: Term, b: Term) -> Term:
    if (first := split(a, _FEW)) and (second := split(b, _FEW)):
        return _tabulated(operator.mul, first, second)
    if not is_finite(a) or (is_finite(b) and len(b.args) < len(a.args)):
        a, b = b, a
    if is_finite(a):
        return _finite_times(a, b)
    if a.op == SUM or b.op == SUM:  # Parts of a sum may still have few values.
        many, other = (a, b) if a.op == SUM else (b, a)
        return _distribute(many, other)
    args = tuple(sorted((a, b), key=by_id))
    key = (PRODUCT, args)
    return table.get(key) or numeric(key, PRODUCT, args, None, a.integral and b.integral)


def _tabulated(
    operation: Callable[[Number, Number], Number], a: dict[Number, Term], b: dict[Number, Term]
) -> Term:
    pairs = ((operation(x, y), and_(p, q)) for x, p in a.items() for y, q in b.items())
    return cases(pairs, is_partition=True)


def _finite_times(a: Term, b: Term) -> Term:
    if is_guarded(a) and a.args[1] is ONE:
        return when(a.args[0], b)
    possible = values(a)
    is_count = a.op != SUM or len({abs(each) for each in a.data[1]}) == 1
    if possible and (a.op not in (SUM, ITE) or (is_count and len(possible) <= _FEW)):
        # A staircase: one more step of b for each value that a reaches.
        steps = ((y - x, when(at_most(number(y), a), b)) for x, y in pairwise(possible))
        return combine([(possible[0], b), *steps])
    if a.op == ITE:
        return ite(a.args[0], multiply(a.args[1], b), multiply(a.args[2], b))
    if a.op == SUM:
        return _distribute(a, b)
    args = (a, b)
    key = (PRODUCT, args)
    return table.get(key) or numeric(key, PRODUCT, args, None, a.integral and b.integral)


def _distribute(many: Term, other: Term) -> Term:
    constant, atoms = linear(((1, many),))
    parts = ((coefficient, multiply(atom, other)) for atom, coefficient in atoms.items())
    return combine([(constant, other), *parts])


def guarded_total(terms: Iterable[tuple[Term, Term]]) -> Term:
    """The sum of the numbers whose guards hold. One that recurs is multiplied by its count."""
    guards: dict[Term, list[Term]] = {}
    for guard, term in terms:
        if term.op == ITE and not is_finite(term):  # An old amount or a new one, kept apart.
            condition, then, otherwise = term.args
            guards.setdefault(then, []).append(and_(guard, condition))
            guards.setdefault(otherwise, []).append(and_(guard, not_(condition)))
        else:
            guards.setdefault(term, []).append(guard)
    return total(
        multiply(count(each), term)
        if each[1:] and not is_finite(term)
        else total(when(g, term) for g in each)
        for term, each in guards.items()
    )


def divide(a: Term, b: Term) -> Term:
    """a / b, or 0 where b is 0."""
    divisors = split(b, 600)
    if divisors is None:
        key = (QUOTIENT, a, b)
        return table.get(key) or numeric(key, QUOTIENT, (a, b), None, False)
    inverses: dict[Number, Term] = {x and Fraction(1, x): c for x, c in divisors.items()}
    if len(inverses) > 1 and (dividends := split(a, _FEW)):
        return _tabulated(operator.mul, dividends, inverses)
    return combine((inverse, when(condition, a)) for inverse, condition in inverses.items())


def floor(a: Term) -> Term:
    if a.integral:
        return a
    if alternatives := split(a, 600):
        return cases(((math.floor(x), c) for x, c in alternatives.items()), is_partition=True)
    return symbolic_floor(a)


def modulo(a: Term, b: Term) -> Term:
    """Python's remainder, which takes the sign of b; or a where b is 0."""
    if (first := split(a, 600)) and (second := explicit_cases(b)):
        return _tabulated(lambda x, y: x % y if y else x, first, second)
    return subtract(a, multiply(b, floor(divide(a, b))))
