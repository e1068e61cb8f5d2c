"""Numbers that depend on conditions: guarded amounts, branches and maxima."""

from collections.abc import Iterable, Sequence

from approxcheck.logic.arithmetic import (
    ONE,
    ZERO,
    add,
    cases,
    content,
    explicit_cases,
    is_finite,
    linear,
    numeric,
    ratio,
    scale,
    subtract,
    total,
)
from approxcheck.logic.boolean import FALSE, TRUE, and_, any_, by_id, implies, not_, or_
from approxcheck.logic.terms import ITE, MAX, NOT, SUM, Number, Term, table


def _ite(condition: Term, then: Term, otherwise: Term) -> Term:
    key = (ITE, condition, then, otherwise)
    if term := table.get(key):
        return term
    finite = then.low is not None and otherwise.low is not None
    ends = (min(then.low, otherwise.low), max(then.high, otherwise.high)) if finite else ()
    return numeric(key, ITE, key[1:], None, then.integral and otherwise.integral, *ends)


def when(condition: Term, term: Term) -> Term:
    """`term` if the condition holds, else 0."""
    if condition is TRUE or term is ZERO:
        return term
    if condition is FALSE:
        return ZERO
    if term.op == SUM and term is not ONE:
        constant, atoms = linear(((1, term),))
        factor = content(atoms) if atoms else constant
        if factor != 1:
            return scale(factor, when(condition, scale(ratio(1, factor), term)))
    if is_guarded(term):
        return when(and_(condition, term.args[0]), term.args[1])
    return _ite(condition, term, ZERO)


def is_guarded(term: Term) -> bool:
    return term.op == ITE and term.args[2] is ZERO


def count(conditions: Iterable[Term]) -> Term:
    return total([when(condition, ONE) for condition in conditions])


def ite(condition: Term, then: Term, otherwise: Term) -> Term:
    if condition is TRUE or then is otherwise:
        return then
    if condition is FALSE:
        return otherwise
    if (first := explicit_cases(then)) and (second := explicit_cases(otherwise)):
        sides = ((condition, first), (not_(condition), second))
        both = ((x, and_(side, c)) for side, each in sides for x, c in each.items())
        return cases(both, is_partition=True)
    if otherwise is ZERO:
        return when(condition, then)
    if then is ZERO:
        return when(not_(condition), otherwise)
    # `x + y if c else x` is x plus a guarded y, which keeps x visible to linear reasoning.
    gap = subtract(then, otherwise)
    if _width(gap) < _width(then):
        return add(otherwise, when(condition, gap))
    if _width(gap) < _width(otherwise):
        return subtract(then, when(not_(condition), gap))
    if condition.op == NOT:
        return _ite(condition.args[0], otherwise, then)
    return _ite(condition, then, otherwise)


def _width(term: Term) -> int:
    return len(term.args) if term.op == SUM else 1


def select(options: Sequence[tuple[Term, Term]]) -> Term:
    """The first number whose condition holds, or the last if none does."""
    result = options[-1][1]
    for condition, term in reversed(options[:-1]):
        result = ite(condition, term, result)
    return result


def maximum(options: Iterable[tuple[Term, Term]], some_holds: bool = False) -> Term:
    """The largest number whose guard holds. If none does, a fixed one of the numbers, or 0.

    `some_holds` promises that a guard holds under every assignment.
    """
    guards: dict[Term, Term] = {}
    for guard, term in options:
        if guard is not FALSE:
            guards[term] = or_(guards.get(term, FALSE), guard)
    if guards and not some_holds and TRUE not in guards.values():
        fallback = max(guards, key=by_id)
        others = any_([guard for term, guard in guards.items() if term is not fallback])
        guards[fallback] = implies(others, guards[fallback])
    sure = [term for term, guard in guards.items() if guard is TRUE and is_finite(term)]
    if floor := max(sure, key=lambda term: term.low, default=None):
        guards = {
            term: guard
            for term, guard in guards.items()
            if term is floor or not is_finite(term) or term.high > floor.low
        }
    terms = sorted(guards, key=by_id)
    if len(terms) < 2:
        return terms[0] if terms else ZERO
    args = tuple([each for term in terms for each in (guards[term], term)])
    key = (MAX, args)
    ends: tuple[Number, ...] = ()
    if all(map(is_finite, terms)):
        low = floor.low if floor else min(term.low for term in terms)
        ends = (low, max(term.high for term in terms))
    integral = all(term.integral for term in terms)
    return table.get(key) or numeric(key, MAX, args, None, integral, *ends)


def minimum(options: Iterable[tuple[Term, Term]]) -> Term:
    return scale(-1, maximum((guard, scale(-1, term)) for guard, term in options))


def guarded_args(term: Term) -> list[tuple[Term, Term]]:
    """The (guard, number) pairs of a MAX."""
    return list(zip(term.args[::2], term.args[1::2], strict=True))
