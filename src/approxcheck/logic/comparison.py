"""Comparisons of numeric terms, in one normal form, and the values that a term can take."""

import math

from approxcheck.logic.arithmetic import (
    ONE,
    ZERO,
    content,
    explicit_cases,
    from_linear,
    is_constant,
    is_finite,
    linear,
    number,
    ratio,
    scale,
)
from approxcheck.logic.boolean import FALSE, TRUE, all_, and_, any_, either, not_, truth
from approxcheck.logic.conditional import guarded_args, is_guarded, when
from approxcheck.logic.terms import (
    AND,
    AT_MOST,
    CASES,
    ITE,
    MAX,
    NOT,
    QUOTIENT,
    Number,
    Term,
    make,
    table,
)

MAX_VALUES = 4100


def at_most(a: Term, b: Term) -> Term:
    return _compare(a, b, strict=False)


def less(a: Term, b: Term) -> Term:
    return _compare(a, b, strict=True)


def equal(a: Term, b: Term) -> Term:
    if a is b:
        return TRUE
    if (first := explicit_cases(a)) and (second := explicit_cases(b)):
        return any_([and_(first[value], second[value]) for value in first if value in second])
    return and_(at_most(a, b), at_most(b, a))


def _compare(a: Term, b: Term, strict: bool) -> Term:
    if is_constant(a) and is_constant(b):
        return truth(a.low < b.low if strict else a.low <= b.low)
    if not (known := table.get(key := (a, b, strict))):
        known = table[key] = _normal_form(a, b, strict)
    return known


def _normal_form(a: Term, b: Term, strict: bool) -> Term:
    constant, atoms = linear(((1, a), (-1, b)))
    if len(atoms) > 1:
        constant, atoms = _cancel_nested(constant, atoms)
    if not atoms:
        return truth(constant < 0 if strict else constant <= 0)
    factor = content(atoms)
    term = from_linear(0, {atom: ratio(each, factor) for atom, each in atoms.items()})
    bound = ratio(-constant, factor)
    return bounded(term, bound, strict) if factor > 0 else not_(bounded(term, bound, not strict))


def bounded(term: Term, bound: Number, strict: bool) -> Term:
    """`term <= bound`, or `<`, for a term in normal form."""
    if is_finite(term):
        if term.integral:
            bound, strict = (math.ceil(bound) - 1 if strict else math.floor(bound)), False
        if term.high < bound or (term.high == bound and not strict):
            return TRUE
        if term.low > bound or (term.low == bound and strict):
            return FALSE
        if term.op == CASES:
            pairs = zip(term.data, term.args, strict=True)
            return all_([not_(c) for x, c in pairs if (x >= bound if strict else x > bound)])
        if is_guarded(term) and term.args[1] is ONE:
            return not_(term.args[0])
    if term.op == QUOTIENT:  # Against a constant it is linear, by the sign of the divisor.
        a, b = term.args
        limit, at_zero = scale(bound, b), truth(bound > 0 if strict else bound >= 0)
        below = either(less(b, ZERO), _compare(limit, a, strict), at_zero)
        return either(less(ZERO, b), _compare(a, limit, strict), below)
    key = (AT_MOST, term, bound, strict)
    return table.get(key) or make(key, AT_MOST, (term,), (bound, strict))


def _cancel_nested(
    constant: Number, atoms: dict[Term, Number]
) -> tuple[Number, dict[Term, Number]]:
    """[p]·x − [q]·x is [p and not q]·x if q implies p, as when a set meets its own subset."""
    guarded = {atom.args[:2]: atom for atom in atoms if is_guarded(atom) and is_finite(atom)}
    merged: list[tuple[Number, Term]] = []
    for (condition, body), atom in guarded.items():
        if condition.op == AND:
            neighbours = [(part, part, condition) for part in condition.args]
        elif condition.op == NOT and condition.args[0].op == AND:
            neighbours = [(not_(part), condition, not_(part)) for part in condition.args[0].args]
        else:
            continue
        for other_condition, wide, narrow in neighbours:
            other = guarded.get((other_condition, body))
            if other in atoms and atom in atoms and atoms[other] == -atoms[atom]:
                merged.append((atoms[guarded[wide, body]], when(and_(wide, not_(narrow)), body)))
                del atoms[atom], atoms[other]
                break
    if not merged:
        return constant, atoms
    extra, atoms = linear([*merged, *((each, atom) for atom, each in atoms.items())])
    return constant + extra, atoms


def values(term: Term) -> tuple[Number, ...] | None:
    """In rising order, all values that the term might take, unless they are too many."""
    if not is_finite(term):
        return None
    key = ("values", term)
    if key not in table:
        found = _values(term)
        make(key, -1, (), None if found is None else tuple(sorted(found)))
    known: tuple[Number, ...] | None = table[key].data
    return known


def _values(term: Term) -> set[Number] | None:
    if term.op == CASES:
        return set(term.data)
    if term.op in (ITE, MAX):
        branches = term.args[1:] if term.op == ITE else [each for _, each in guarded_args(term)]
        options = [values(branch) for branch in branches]
        if None in options:
            return None
        return {value for each in options for value in each or () if value >= term.low}
    if term.integral and len(term.args) > 32:
        span = range(int(term.low), int(term.high) + 1)
        return set(span) if term.high - term.low < MAX_VALUES else None
    steps = []
    for atom, coefficient in zip(term.args, term.data[1], strict=True):
        if (own := values(atom)) is None:
            return None
        steps.append([coefficient * value for value in own])
    # Whole numbers add and hash many times faster than fractions.
    unit = math.lcm(term.data[0].denominator, *(x.denominator for each in steps for x in each))
    sums = {int(term.data[0] * unit)}
    for each in steps:
        if len(sums) * len(each) > 8 * MAX_VALUES:
            return None
        scaled = [int(x * unit) for x in each]
        sums = {so_far + x for so_far in sums for x in scaled}
    return {ratio(each, unit) for each in sums} if len(sums) <= MAX_VALUES else None


def split(term: Term, limit: int = 64) -> dict[Number, Term] | None:
    """The condition for each value, if the term has few."""
    if explicit := explicit_cases(term):
        return explicit
    possible = values(term)
    if possible is None or len(possible) > limit:
        return None
    return {value: equal(term, number(value)) for value in possible}
