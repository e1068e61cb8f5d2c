"""Finds the sides from which the name of a maximum, or of a conditional number, must be held.

In `max(x, y) <= 3` it is enough that the name is at least x and y. That it is one of them would
only give the solver a case split.

The invariant: if every name is held from the sides given here, each formula that the solver makes
true is true. A name can then differ from its number only in the direction that is of no help.
"""

from collections.abc import Callable, Iterable, Sequence

from approxcheck.logic.arithmetic import is_finite
from approxcheck.logic.terms import AND, AT_MOST, ITE, MAX, NOT, NUMERIC, SUM, Term, is_boolean

# A number, and whether the solver's value must be at least its own, or else at most. For a Boolean,
# whether it must be true if the solver's is, or else false if the solver's is.
Side = tuple[Term, bool]


def is_named(term: Term) -> bool:
    """Whether the solver sees a variable in its place, which bounds then hold."""
    return term.op == MAX or (term.op == ITE and not is_finite(term))


def sides_needed(
    formulas: Iterable[Term], children: Callable[[Term], Sequence[Term]], seen: set[Side]
) -> list[Side]:
    """Those of every part that has an unknown number in it. Skips and extends `seen`."""
    found, pending = [], [(each, True) for each in formulas]
    while pending:
        term, sign = side = pending.pop()
        if not term.mask & NUMERIC or side in seen:
            continue
        seen.add(side)
        found.append(side)
        op, parts = term.op, children(term)
        if op in (AND, AT_MOST):
            pending += [(each, sign) for each in parts]
        elif op == NOT:
            pending.append((parts[0], not sign))
        elif op == SUM:
            pending += [(x, sign == (c > 0)) for x, c in zip(parts, term.data[1], strict=True)]
        else:
            pending += [(each, sign) for each in parts]
            pending += [(x, not sign) for x in parts if is_boolean(x) or op not in (ITE, MAX)]
    return found
