"""Tautologies about guarded numbers. They change no answer, but let linear reasoning see at once
what it would otherwise find by trying every assignment.
"""

from collections.abc import Hashable, Iterable, Iterator

from approxcheck.logic.arithmetic import ZERO, is_finite, is_guarded, total, when
from approxcheck.logic.boolean import all_, and_, any_, at_most_one, implies
from approxcheck.logic.comparison import at_most, equal
from approxcheck.logic.terms import AND, FLAG, Term


def about(terms: Iterable[Term]) -> Iterator[Term]:
    guarded = [term for term in terms if is_guarded(term) and not is_finite(term)]
    yield from map(_between, guarded)
    yield from _conservation(guarded)


def _between(term: Term) -> Term:
    """If x is not negative, "x or else 0" lies between 0 and x."""
    body = term.args[1]
    return implies(at_most(ZERO, body), and_(at_most(ZERO, term), at_most(term, body)))


def _conservation(guarded: list[Term]) -> Iterator[Term]:
    """An amount that goes to at most one place adds up, over all places, to itself or to 0."""
    groups: dict[Hashable, list[Term]] = {}
    for term in guarded:
        guard, body = term.args[:2]
        parts = guard.args if guard.op == AND else (guard,)
        for part in parts:
            if part.op == FLAG and part.data.column is not None:
                rest = all_(each for each in parts if each is not part)
                groups.setdefault((body, part.data.column, rest), []).append(term)
    for group in groups.values():
        if len(group) > 1:
            guards, body = [term.args[0] for term in group], group[0].args[1]
            yield implies(at_most_one(guards), equal(total(group), when(any_(guards), body)))
