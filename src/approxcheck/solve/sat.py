"""Refutes formulas by their Boolean structure alone, with a SAT solver.

The invariant: each clause holds under any values of the encoder's variables, once every SAT
variable is given the value of its term. So all questions at one size can share the clauses, and
what the solver has learned from them.
"""

from bisect import bisect_left
from collections.abc import Sequence

from pysat.solvers import Cadical195

from approxcheck.logic.counting import Circuits
from approxcheck.logic.terms import AND, AT_MOST, IFF, NOT, TRUTH, Number, Term

# Conflicts in one call. A worker can look at its memory and its parent only between two calls.
_QUICK, _LONG = 3_000, 300_000


class Sat:
    """A quantifier, or a comparison that has no circuit, stands as a Boolean variable."""

    def __init__(self, circuits: Circuits | None) -> None:
        self._circuits, self._solver = circuits, Cadical195()
        self._literals: dict[Term, int] = {}
        self._terms: dict[int, Term] = {}  # By variable.
        self._defined: set[int] = set()  # The literals that imply what they stand for.
        self._bounds: dict[Term, list[tuple[Number, bool, int]]] = {}  # By number, tightest first.

    def refutes(self, facts: Sequence[Term], conflicts: float = 0) -> bool | None:
        """False if the clauses have a model, which the facts need not have. None if it gave up.

        After a quick try, a solver that holds nothing but these facts gets so many conflicts.
        """
        if (answer := self._has_no_model(self._stating(facts), _QUICK)) is None and conflicts:
            alone = Sat(self._circuits)
            alone._solver.append_formula([each] for each in alone._stating(facts))
            while answer is None and conflicts > 0:
                answer, conflicts = alone._has_no_model([], _LONG), conflicts - _LONG
        return answer

    def _has_no_model(self, assumed: Sequence[int], conflicts: int) -> bool | None:
        self._solver.conf_budget(conflicts)
        has_model = self._solver.solve_limited(assumed)
        return None if has_model is None else not has_model

    def _stating(self, facts: Sequence[Term]) -> list[int]:
        self._define(literals := list(map(self._literal, facts)))
        return literals

    def _literal(self, term: Term) -> int:
        if literal := self._literals.get(term):
            return literal
        if term.op == NOT:
            literal = -self._literal(term.args[0])
        elif term.op == AT_MOST and self._circuits and (gate := self._circuits.comparison(term)):
            literal = self._literal(gate)
        else:
            self._terms[literal := len(self._terms) + 1] = term
            if term.op == AT_MOST:
                self._order(term, literal)
        self._literals[term] = literal
        return literal

    def _order(self, comparison: Term, literal: int) -> None:
        """Of two bounds on one number, the tighter implies the other."""
        (bound, strict), others = comparison.data, self._bounds.setdefault(comparison.args[0], [])
        at = bisect_left(others, entry := (bound, not strict, literal))
        if at > 0:
            self._solver.add_clause([-others[at - 1][-1], literal])
        if at < len(others):
            self._solver.add_clause([-literal, others[at][-1]])
        others.insert(at, entry)

    def _define(self, needed: Sequence[int]) -> None:
        """Adds the clauses by which each literal implies its term, or that term's negation."""
        add, known, pending = self._solver.add_clause, self._literals.get, list(needed)
        while pending:
            if (literal := pending.pop()) in self._defined:
                continue
            self._defined.add(literal)
            term = self._terms[abs(literal)]
            if term.op == AND:
                parts = [known(each) or self._literal(each) for each in term.args]
                if literal > 0:
                    for part in parts:
                        add([-literal, part])
                else:
                    parts = [-part for part in parts]
                    add([-literal, *parts])
                pending += parts
            elif term.op == IFF:
                a, b = map(self._literal, term.args)
                b = b if literal > 0 else -b
                add([-literal, -a, b])
                add([-literal, a, -b])
                pending += a, -a, b, -b
            elif term.op == TRUTH and term.data != (literal > 0):
                add([-literal])
