"""Rewrites a formula so that equal products are one term, and its comparisons have no quotients.

A product can then stand as a variable, and linear reasoning often finds that there is no model.
"""

from collections.abc import Callable
from functools import cache, reduce

from approxcheck.logic.arithmetic import (
    ONE,
    ZERO,
    combine,
    is_finite,
    linear,
    scale,
)
from approxcheck.logic.boolean import by_id, either
from approxcheck.logic.comparison import at_most, less
from approxcheck.logic.conditional import ite
from approxcheck.logic.products import divide, multiply
from approxcheck.logic.rewrite import rebuild
from approxcheck.logic.terms import AT_MOST, ITE, NONLINEAR, PRODUCT, QUOTIENT, SUM, Term, postorder

_MOST_DIVISORS = 3  # Each triples a comparison.


def _nonlinear_parts(term: Term) -> list[Term]:
    return [each for each in term.args if each.mask & NONLINEAR]


def _factors(term: Term) -> list[Term]:
    return [x for each in term.args for x in _factors(each)] if term.op == PRODUCT else [term]


class Expansion:
    """The result has the same value under every assignment."""

    def __init__(self) -> None:
        self._done: dict[Term, Term] = {}
        self._seen: set[Term] = set()
        self._times = cache(self._product)

    def __call__(self, root: Term) -> Term:
        if not root.mask & NONLINEAR:
            return root
        for term in postorder([root], _nonlinear_parts, self._seen):
            args = tuple(self._done.get(each, each) for each in term.args)
            if term.op == PRODUCT:
                self._done[term] = self._times(*args)
            elif term.op == AT_MOST:
                bound, strict = term.data
                self._done[term] = self._cleared(combine([(1, args[0]), (-bound, ONE)]), strict)
            else:
                self._done[term] = rebuild(term, args)
        return self._done[root]

    def _product(self, a: Term, b: Term) -> Term:
        if is_finite(a) or is_finite(b):
            return multiply(a, b)
        for x, y in ((a, b), (b, a)):
            if x.op == SUM:
                constant, atoms = linear([(1, x)])
                return combine([(constant, y), *((k, self._times(z, y)) for z, k in atoms.items())])
            if x.op == ITE:
                return ite(x.args[0], self._times(x.args[1], y), self._times(x.args[2], y))
            if x.op == QUOTIENT:
                return divide(self._times(x.args[0], y), x.args[1])
        return reduce(multiply, sorted(_factors(a) + _factors(b), key=by_id))

    def _cleared(self, excess: Term, strict: bool) -> Term:
        """`excess <= 0`, or `<`, multiplied by each divisor in it."""
        quotients = (each for each in postorder([excess], _linear_parts) if each.op == QUOTIENT)
        divisors = list(dict.fromkeys(each.args[1] for each in quotients))
        if not 0 < len(divisors) <= _MOST_DIVISORS:
            return (less if strict else at_most)(excess, ZERO)
        divisor = divisors[0]

        def is_share(atom: Term) -> bool:
            return atom.op == QUOTIENT and atom.args[1] is divisor

        product = _mapped(excess, lambda x: x.args[0] if is_share(x) else self._times(divisor, x))
        rest = _mapped(excess, lambda x: ZERO if is_share(x) else x)
        otherwise = either(
            less(divisor, ZERO),
            self._cleared(scale(-1, product), strict),
            self._cleared(rest, strict),
        )
        return either(less(ZERO, divisor), self._cleared(product, strict), otherwise)


def _linear_parts(term: Term) -> list[Term]:
    """Those of a sum, or the branches of a conditional, that may have a quotient."""
    parts = term.args if term.op == SUM else term.args[1:] if term.op == ITE else ()
    return [each for each in parts if each.mask & NONLINEAR]


def _mapped(root: Term, change: Callable[[Term], Term]) -> Term:
    """A linear change, made below the sums and conditionals that have a nonlinear part."""

    @cache
    def visit(term: Term) -> Term:
        if not _linear_parts(term):
            return change(term)
        if term.op == ITE:
            return ite(term.args[0], *map(visit, term.args[1:]))
        constant, atoms = linear([(1, term)])
        return combine([(constant, change(ONE)), *((k, visit(x)) for x, k in atoms.items())])

    return visit(root)
