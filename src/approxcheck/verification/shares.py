"""Guesses how much a margin should borrow from the loop before it, as `obligations/means` lets it.

For example, `2 * expected(cut) >= best` follows from twice the margin of the invariant
`expected(cut + undecided / 2) >= len(E) / 2`. A poor guess can only make an obligation fail.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, islice, product

from approxcheck.basics.errors import TooLarge
from approxcheck.core import nodes as n
from approxcheck.core.claims import Definition, Share
from approxcheck.core.hazards import means_in
from approxcheck.core.margins import Margin, read
from approxcheck.core.source import Span
from approxcheck.core.walk import number_of, within
from approxcheck.obligations.means import FIRST_GUESS, factors_in, margins_of
from approxcheck.obligations.sizes import Sizes, widenings
from approxcheck.solve import Undecided
from approxcheck.verification.instance import Instance
from approxcheck.verification.protocol import Problem

Shares = tuple[Share, ...]
Place = tuple[Span, int]

_MOST_TRIES, _EFFORT, _SIZES = 120, 500_000, (2, 3)


def shares_for(
    problem: Problem, instance_of: Callable[[Problem, Sizes], Instance]
) -> dict[Place, Shares]:
    """For each margin, the simplest that is enough at small sizes."""
    claim = problem.claim
    waiting = dict(_candidates(claim))
    chosen = dict.fromkeys(waiting, FIRST_GUESS)
    for size in _SIZES if waiting else ():
        sizes = widenings(claim, dict.fromkeys(claim.bounds, size))[-1]
        with suppress(Undecided, TooLarge):
            while short := _short(instance_of(_with(problem, chosen), sizes), set(waiting)):
                for place in short:
                    chosen[place] = next(waiting[place], FIRST_GUESS)
                    if chosen[place] is FIRST_GUESS:
                        del waiting[place]
    return chosen


def _with(problem: Problem, shares: dict[Place, Shares]) -> Problem:
    return replace(problem, claim=replace(problem.claim, shares=dict(shares)))


def _short(instance: Instance, places: set[Place]) -> list[Place]:
    found = []
    for place, formula in instance.encoding.unpaid.items():
        with suppress(Undecided):
            found += [place] if place in places and instance.model(formula, _EFFORT) else []
    return found


def _candidates(claim: Definition) -> Iterator[tuple[Place, Iterator[Shares]]]:
    lent: list[Margin] = []
    for statement in claim.body:
        own = [statement] if isinstance(statement, n.Contract) else getattr(statement, "means", ())
        for contract in filter(means_in, own):
            for position, margin in enumerate(read(claim, contract).margins if lent else ()):
                others = (x for x in _simplest_first(claim, margin, lent) if x != FIRST_GUESS)
                yield (contract.span, position), islice(others, _MOST_TRIES)
        if isinstance(statement, n.While) and statement.inductive:
            lent = margins_of(claim, statement)


def _simplest_first(claim: Definition, goal: Margin, lent: list[Margin]) -> Iterator[Shares]:
    margins, factors = range(len(lent)), [None, *range(len(factors_in(claim, goal)))]
    yield from ((Share(i, 1, factor),) for factor, i in product(factors, margins))
    yield ()
    for count in range(2, min(len(lent), 4) + 1):
        yield from (tuple(map(Share, each)) for each in combinations(margins, count))
    above, below = _constants(goal), set[Fraction]().union(*map(_constants, lent))
    quotients = {x / y for x in above for y in below}
    weights = sorted(
        {x * k for x in quotients for k in (1, 2, 3, 4, Fraction(1, 2), Fraction(1, 3))} - {1},
        key=lambda x: (x not in quotients, x.numerator + x.denominator, -x),
    )
    for weight in weights:
        yield from ((Share(i, weight, factor),) for factor, i in product(factors, margins))
        for i, j in combinations(margins, 2) if weight in quotients else ():
            for a, b in ((weight, 1), (1, weight), (weight, weight)):
                yield Share(i, a), Share(j, b)


def _constants(margin: Margin) -> set[Fraction]:
    """With their inverses."""
    numbers = {abs(Fraction(x)) for each in within(margin.value) if (x := number_of(each))}
    return {Fraction(1), *numbers, *(1 / each for each in numbers)}
