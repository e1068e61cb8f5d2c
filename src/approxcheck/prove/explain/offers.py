"""Guesses the one step that a proof lacks, and writes it as a hint.

A guess is offered only if the goal follows from it. Whether it is true is for the bounded check.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice

from approxcheck.core.source import Span
from approxcheck.data.results import Offer
from approxcheck.prove.explain.wording import Unspeakable, Wording
from approxcheck.prove.formulas.algebra import (
    and_,
    at,
    at_most,
    body_at,
    combination,
    conjuncts,
    disjuncts,
    forall,
    if_,
    implies,
    less,
    linear_form,
    multiply,
    not_,
    subtract,
)
from approxcheck.prove.formulas.terms import ZERO, Term, variable
from approxcheck.prove.search import cases, sums
from approxcheck.prove.search.case import Case
from approxcheck.prove.translate.paths import Goal

_MOST_GUESSES, _LONGEST = 8, 400


def offers_for(goal: Goal, at: Span) -> Iterator[Offer]:
    guesses = (x for x in dict.fromkeys(_guesses(goal)) if x.op != "constant")
    for guess in islice((each for each in guesses if each is not goal.claim), _MOST_GUESSES):
        if offer := _written(guess, goal, at):
            with_guess = Goal(goal.path.knowing(guess), goal.claim)
            yield from [offer] if cases.brisk_proof(with_guess) is not None else ()


def _guesses(goal: Goal) -> Iterator[Term]:
    path, case = goal.path, Case(()).denying(not_(goal.claim), [])
    for cited in (each for each in path.known if each in path.cited):
        premises = map(not_, disjuncts(cited)[:-1])
        yield and_(*(x for x in premises if cases.quick_proof(Goal(path, x)) is None))
    for denied in reversed(case.denied):
        if not (margin := _margin(not_(denied))):
            continue
        is_strict = denied.op == "at_most"
        rests = list(_remainders(margin, path.known, case.points))
        pointwise = (_term_by_term(each) for each in (*rests, margin))
        whole = ((less if is_strict else at_most)(ZERO, each) for each in rests)
        for guess in (*filter(None, pointwise), *whole):
            others = [each for each in case.denied if each is not denied]
            yield _for_all(case.points, implies(and_(*others), guess))
        return


def _margin(comparison: Term) -> Term | None:
    """What the comparison says to be at least 0, or above it."""
    if comparison.op == "at_most":
        return subtract(*comparison.args[::-1])
    return subtract(*not_(comparison).args) if not_(comparison).op == "at_most" else None


def _remainders(margin: Term, known: Sequence[Term], points: Sequence[Term]) -> Iterator[Term]:
    """What is left of the margin once a hypothesis has taken a sum or a variable out of it."""
    own = linear_form(margin)[1]
    for formula in reversed(known):
        for point in points:
            if (denial := not_(formula)).op == "exists" and denial.args[0].sort == point.sort:
                formula = not_(body_at(denial, point))
        last = disjuncts(formula)[-1:]
        margins = [
            subtract(*x.args[::k])
            for x in last
            if x.op == "equal" and x.args[0].sort.is_number
            for k in (1, -1)
        ]
        for other in filter(None, (*map(_margin, last), *margins)):
            ratios = (own[x] / Fraction(k) for x, k in linear_form(other)[1].items() if x in own)
            if ratio := next((each for each in ratios if each > 0), None):
                yield combination([(1, margin), (-ratio, other)])


def _term_by_term(margin: Term) -> Term | None:
    found = list(sums.multiples(margin))
    sorts = {sums.index_sort(total) for _, _, total in found}
    if len(found) < 2 or len(sorts) > 1 or any(factor.op == "if" for _, factor, _ in found):
        return None
    x = variable(sums.index_sort(found[0][2]))
    guards = [conjuncts(at(sums.indices_and_terms(total)[0], x)) for _, _, total in found]
    shared = [test for test in guards[0] if all(test in each for each in guards)]
    terms = []
    for (k, factor, total), guard in zip(found, guards, strict=True):
        value = multiply(factor, at(sums.indices_and_terms(total)[1], x))
        terms.append((k, if_(and_(*(each for each in guard if each not in shared)), value, ZERO)))
    return forall(x, implies(and_(*shared), at_most(ZERO, combination(terms))))


def _for_all(points: Sequence[Term], formula: Term) -> Term:
    for point in reversed(points):
        formula = forall(point, formula)
    return formula


def _written(guess: Term, goal: Goal, at: Span) -> Offer | None:
    """At the last statement before which all its values have names."""
    for span, env in reversed(goal.path.places):
        line = span.source.lines[span.line - 1]
        starts_line = span.column - 1 <= len(line) - len(line.lstrip()) + len("requires(")
        is_plain = not line.lstrip().startswith(("elif", "else", "invariant", "requires"))
        if span.source == at.source and starts_line and is_plain:
            with suppress(Unspeakable):
                text = f"hint({Wording(env, span.source.text).of(guess)})"
                return Offer(text, span.line) if len(text) <= _LONGEST else None
    return None
