"""Exact numeric terms in linear normal form.

The invariant: a `SUM` lists atoms, none of them a sum, oldest first and with no coefficient 0. A
sum of one atom is that atom, or its `CASES` with other values where that keeps the meaning. So two
ways of writing one linear combination give one term.
"""

import math
from collections.abc import Hashable, Iterable
from fractions import Fraction

from approxcheck.logic.boolean import FALSE, TRUE, and_, any_, by_id, not_, or_
from approxcheck.logic.terms import (
    CASES,
    FLOOR,
    INTEGER,
    NONLINEAR,
    NUMERIC,
    PRODUCT,
    SUM,
    UNKNOWN,
    Number,
    Term,
    Variable,
    keep,
    make,
    table,
    variable,
)

Linear = tuple[Number, dict[Term, Number]]  # A constant, and a coefficient for each atom.


def whole(value: Number) -> Number:
    """The value as an `int` if it is one, which is much faster to compute with."""
    return value if type(value) is int or value.denominator != 1 else value.numerator


def numeric(
    key: Hashable,
    op: int,
    args: tuple[Term, ...],
    data: object,
    integral: bool,
    low: Number | None = None,
    high: Number | None = None,
) -> Term:
    term = make(key, op, args, data)
    term.integral, term.low, term.high = integral, low, high
    if op >= PRODUCT:
        term.mask |= NONLINEAR | INTEGER if op == FLOOR else NONLINEAR
    return term


def number(value: Number) -> Term:
    if term := table.get(value):
        return term
    value = whole(value + 0)  # Adding turns a bool into an int.
    return numeric(value, SUM, (), (value, ()), type(value) is int, value, value)


ZERO, ONE = keep(number(0)), keep(number(1))


def unknown(name: str, integral: bool) -> Term:
    term = variable(UNKNOWN, Variable(name))
    term.integral, term.low, term.high = integral, None, None
    term.mask |= NUMERIC | INTEGER if integral else NUMERIC
    return term


def is_constant(term: Term) -> bool:
    return term.op == SUM and not term.args


def is_finite(term: Term) -> bool:
    return term.low is not None


def linear(weighted: Iterable[tuple[Number, Term]]) -> Linear:
    constant: Number = 0
    atoms: dict[Term, Number] = {}
    for factor, term in weighted:
        if term.op == SUM:
            constant += factor * term.data[0]
            for atom, coefficient in zip(term.args, term.data[1], strict=True):
                atoms[atom] = atoms.get(atom, 0) + factor * coefficient
        else:
            atoms[term] = atoms.get(term, 0) + factor
    return constant, {atom: coefficient for atom, coefficient in atoms.items() if coefficient}


def from_linear(constant: Number, atoms: dict[Term, Number]) -> Term:
    if not atoms:
        return number(constant)
    if len(atoms) == 1:
        ((atom, coefficient),) = atoms.items()
        if coefficient == 1 and not constant:
            return atom
        if atom.op == CASES and (coefficient > 0 or atom.is_partition):
            values = (constant + coefficient * value for value in atom.data)
            return cases(zip(values, atom.args, strict=True), atom.is_partition)
    args = tuple(sorted(atoms, key=by_id))
    data = (whole(constant), tuple([whole(atoms[atom]) for atom in args]))
    key = (args, data)
    if term := table.get(key):
        return term
    integral = type(data[0]) is int
    low = high = data[0]
    finite = True
    for atom, coefficient in zip(args, data[1], strict=True):
        integral = integral and atom.integral and type(coefficient) is int
        if atom.low is None:
            finite = False
        elif finite:
            low += coefficient * (atom.low if coefficient > 0 else atom.high)
            high += coefficient * (atom.high if coefficient > 0 else atom.low)
    return numeric(key, SUM, args, data, integral, *((low, high) if finite else ()))


def combine(weighted: Iterable[tuple[Number, Term]]) -> Term:
    return from_linear(*linear(weighted))


def total(terms: Iterable[Term]) -> Term:
    return combine([(1, term) for term in terms])


def add(a: Term, b: Term) -> Term:
    return combine(((1, a), (1, b)))


def subtract(a: Term, b: Term) -> Term:
    return combine(((1, a), (-1, b)))


def scale(factor: Number, term: Term) -> Term:
    return term if factor == 1 else combine(((factor, term),))


def content(atoms: dict[Term, Number]) -> Number:
    """The factor that leaves coprime whole coefficients, the oldest atom's positive."""
    factor: Number = math.gcd(*[each.numerator for each in atoms.values()])
    if (denominator := math.lcm(*[each.denominator for each in atoms.values()])) != 1:
        factor = Fraction(factor, denominator)
    return factor if atoms[min(atoms, key=by_id)] > 0 else -factor


def ratio(a: Number, b: Number) -> Number:
    return a * b if b in (1, -1) else whole(Fraction(a, b))


def cases(alternatives: Iterable[tuple[Number, Term]], is_partition: bool = False) -> Term:
    """The largest value whose condition holds, or the smallest if none does.

    `is_partition` promises that exactly one holds under every assignment.
    """
    grouped: dict[Number, list[Term]] = {}
    for value, condition in alternatives:
        if is_partition and condition is TRUE:
            return number(value)
        if not is_partition or condition is not FALSE:
            grouped.setdefault(whole(value), []).append(condition)
    conditions = {value: any_(grouped[value]) for value in sorted(grouped)}
    if not is_partition:
        least = max((x for x in conditions if conditions[x] is TRUE), default=min(conditions))
        conditions = {
            x: c for x, c in conditions.items() if x == least or (x > least and c is not FALSE)
        }
    values, args = tuple(conditions), tuple(conditions.values())
    if len(values) == 1:
        return number(values[0])
    key = (CASES, args, values, is_partition)
    if not (term := table.get(key)):
        integral = all(type(value) is int for value in values)
        term = numeric(key, CASES, args, values, integral, values[0], values[-1])
        term.is_partition = is_partition
    return term


def explicit_cases(term: Term) -> dict[Number, Term] | None:
    """For each value, the condition that the term has it, if the term spells them out."""
    if term.op == SUM:
        if not term.args:
            return {term.low: TRUE}
        if term.args[1:] or term.args[0].op != CASES:
            return None
        constant, (factor,) = term.data
        return {constant + factor * x: c for x, c in _exact_cases(term.args[0]).items()}
    return _exact_cases(term) if term.op == CASES else None


def _exact_cases(term: Term) -> dict[Number, Term]:
    conditions = list(term.args)
    if not term.is_partition:
        larger = FALSE
        for i in range(len(conditions) - 1, 0, -1):
            conditions[i], larger = and_(conditions[i], not_(larger)), or_(larger, conditions[i])
        conditions[0] = not_(larger)
    return dict(zip(term.data, conditions, strict=True))


def symbolic_floor(term: Term) -> Term:
    key = (FLOOR, term)
    return table.get(key) or numeric(key, FLOOR, (term,), None, True)
