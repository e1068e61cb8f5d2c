"""Comparisons of counts as Boolean circuits, on which a solver learns far better than on sums."""

from bisect import bisect_left, bisect_right

from approxcheck.logic.arithmetic import from_linear, linear, ratio
from approxcheck.logic.boolean import FALSE, TRUE, and_, any_, either, not_
from approxcheck.logic.comparison import values
from approxcheck.logic.conditional import guarded_args
from approxcheck.logic.terms import CASES, ITE, MAX, Number, Term

_SMALL_COUNT = 16
_MAX_VALUES = 150
_MAX_GATES = 30_000


class _TooManyValues(Exception):
    pass


class Circuits:
    """Builds totalizers lazily, so that only the outputs that are asked for exist."""

    def __init__(self) -> None:
        self._outputs: dict[tuple[Term, Number], Term] = {}
        self._counts: list[set[Term]] = []
        self._halves: dict[Term, tuple[Term, Term]] = {}

    def comparison(self, atom: Term) -> Term | None:
        """A circuit for `term <= bound`, if the term has few enough values."""
        term, (bound, strict) = atom.args[0], atom.data
        possible = values(term)
        listed = max((len(each.args) for each in term.args if each.op == CASES), default=0)
        if possible is None or len(possible) > max(_MAX_VALUES, 2 * len(term.args), 4 * listed):
            return None
        position = (bisect_left if strict else bisect_right)(possible, bound)
        if position == len(possible):
            return TRUE
        if min(position, len(possible) - position) * len(term.args) > _MAX_GATES:
            return None
        try:
            return not_(self._at_least(term, possible[position]))
        except _TooManyValues:
            return None

    def _at_least(self, term: Term, bound: Number) -> Term:
        possible = _values(term)
        position = bisect_left(possible, bound)
        if position == 0:
            return TRUE
        if position == len(possible):
            return FALSE
        key = (term, possible[position])
        if key not in self._outputs:
            self._outputs[key] = self._build(*key)
        return self._outputs[key]

    def _build(self, term: Term, bound: Number) -> Term:
        reaches = self._at_least
        if term.op == CASES:
            return any_(
                [c for value, c in zip(term.data, term.args, strict=True) if value >= bound]
            )
        if term.op == ITE:
            condition, then, otherwise = term.args
            return either(condition, reaches(then, bound), reaches(otherwise, bound))
        if term.op == MAX:
            return any_([and_(guard, reaches(each, bound)) for guard, each in guarded_args(term)])
        constant, atoms = linear(((1, term),))
        if constant:
            return reaches(from_linear(0, atoms), bound - constant)
        factors = set(atoms.values())
        if len(factors) == 1 and (factor := factors.pop()) != 1:
            unit = from_linear(0, dict.fromkeys(atoms, 1))
            if factor > 0:
                return reaches(unit, ratio(bound, factor))
            above = [value for value in _values(unit) if value > ratio(bound, factor)]
            return not_(reaches(unit, above[0])) if above else TRUE
        left, right = self._split(term, atoms)
        ways = []
        for value in _values(left):
            if bound - value <= right.high:
                ways.append(and_(reaches(left, value), reaches(right, bound - value)))
                if bound - value <= right.low:
                    break
        return any_(ways)

    def _split(self, term: Term, atoms: dict[Term, Number]) -> tuple[Term, Term]:
        """Two parts of a sum. Atoms of one coefficient stay together, so that counts are shared."""
        if term not in self._halves:
            factors = sorted(set(atoms.values()))
            if len(factors) > 1:
                left = {atom for atom in atoms if atoms[atom] < factors[len(factors) // 2]}
            else:
                left = self._largest_known_part(term) or set(term.args[: len(atoms) // 2])
                self._counts.append(set(term.args))
            self._halves[term] = (
                from_linear(0, {atom: each for atom, each in atoms.items() if atom in left}),
                from_linear(0, {atom: each for atom, each in atoms.items() if atom not in left}),
            )
        return self._halves[term]

    def _largest_known_part(self, term: Term) -> set[Term] | None:
        """So that the count of `X | {e}` is built on the count of X."""
        atoms = set(term.args)
        if len(atoms) <= _SMALL_COUNT:
            return None
        parts = (part for part in self._counts if len(atoms) < 2 * len(part) and part < atoms)
        return max(parts, key=len, default=None)


def _values(term: Term) -> tuple[Number, ...]:
    possible = values(term)
    if possible is None:
        raise _TooManyValues
    return possible
