"""Tautologies about guarded numbers. They change no answer, but let linear reasoning see at once
what it would otherwise find by trying every assignment.
"""

import operator
import random
from collections.abc import Hashable, Iterator, Sequence
from functools import cache, reduce
from itertools import takewhile

from approxcheck.logic.arithmetic import ZERO, is_finite, total
from approxcheck.logic.boolean import all_, and_, any_, at_most_one, by_id, iff, implies, not_
from approxcheck.logic.comparison import at_most, equal
from approxcheck.logic.conditional import is_guarded, when
from approxcheck.logic.terms import AND, FLAG, ITE, NOT, Term, postorder

_TRIALS = 1024


class Lemmas:
    """Remembers the lemmas that it has made, as the queries at one size share most terms."""

    def __init__(self) -> None:
        self._between = cache(_between)
        self._adds_up = cache(_adds_up)

    def about(self, terms: Sequence[Term]) -> Iterator[Term]:
        guarded = [
            term for term in terms if term.op == ITE and is_guarded(term) and not is_finite(term)
        ]
        if guarded:
            yield from map(self._between, guarded)
            yield from map(self._adds_up, _columns(guarded))
            yield from _twins(guarded)
            yield from _union_bounds(guarded, terms)


def _between(term: Term) -> Term:
    """If x is not negative, "x or else 0" lies between 0 and x."""
    body = term.args[1]
    return implies(at_most(ZERO, body), and_(at_most(ZERO, term), at_most(term, body)))


def _union_bounds(guarded: list[Term], terms: Sequence[Term]) -> Iterator[Term]:
    """An amount that is paid in at least one of several ways is at most their sum."""
    bodies: dict[Term, dict[Term, None]] = {}
    for term in guarded:
        bodies.setdefault(term.args[0], {})[term.args[1]] = None

    def paid_by(way: Term) -> dict[Term, Term]:
        """Each amount that the way, or a part of it, guards."""
        guards = [*way.args, way] if way.op == AND and len(way.args) == 2 else [way]
        return {body: guard for guard in guards for body in bodies.get(guard, ())}

    for term in terms:
        if term.op != AND or not all(arg.op == NOT for arg in term.args):
            continue
        ways = [not_(arg) for arg in term.args]
        payments = list(takewhile(bool, map(paid_by, ways)))
        if len(payments) < len(ways):
            continue
        for body in payments[0]:
            guards = [each.get(body) for each in payments]
            if None not in guards and len(set(guards)) == len(guards):
                shares = [when(way, body) for way in ways]
                facts = [at_most(when(not_(term), body), total(shares))]
                for share, guard in zip(shares, filter(None, guards), strict=True):
                    facts += [at_most(ZERO, share), at_most(share, when(guard, body))]
                yield implies(at_most(ZERO, body), all_(facts))


def _twins(guarded: list[Term]) -> Iterator[Term]:
    """One amount under two guards that are equivalent, though spelled differently, is equal.

    Random trials only suggest the pairs; the solver has to show the equivalence.
    """
    chance, trials = random.Random(0), dict[Term, int]()
    everywhere = (1 << _TRIALS) - 1
    roots = [term.args[0] for term in guarded]
    for term in postorder(roots, lambda each: each.args if each.op in (AND, NOT) else ()):
        if term.op == AND:
            trials[term] = reduce(operator.and_, map(trials.__getitem__, term.args))
        else:
            trials[term] = (
                everywhere ^ trials[term.args[0]] if term.op == NOT else chance.getrandbits(_TRIALS)
            )
    first: dict[tuple[Term, int], Term] = {}
    for term in guarded:
        guard, body = term.args[:2]
        twin = first.setdefault((body, trials[guard]), term)
        if twin is not term and 0 < trials[guard] < everywhere:
            yield implies(iff(guard, twin.args[0]), equal(term, twin))


def _columns(guarded: list[Term]) -> list[tuple[Term, ...]]:
    """The terms that guard one amount by flags of which at most one is likely to be true."""
    groups: dict[Hashable, list[Term]] = {}
    for term in guarded:
        guard, body = term.args[:2]
        parts = guard.args if guard.op == AND else (guard,)
        for part in parts:
            if part.op == FLAG and part.data.column is not None:
                rest = all_(each for each in parts if each is not part)
                groups.setdefault((body, part.data.column, rest), []).append(term)
    return [tuple(sorted(group, key=by_id)) for group in groups.values() if len(group) > 1]


def _adds_up(column: tuple[Term, ...]) -> Term:
    """An amount that goes to at most one place adds up, over all places, to itself or to 0."""
    guards, body = [term.args[0] for term in column], column[0].args[1]
    return implies(at_most_one(guards), equal(total(column), when(any_(guards), body)))
