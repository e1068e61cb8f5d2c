"""Formulas that are to be shown contradictory. All that joins them is true in any case, or says
what a new name stands for, so the search that asks for it need not be trusted.
"""

from collections.abc import Sequence

from approxcheck.prove import facts
from approxcheck.prove.algebra import at, conjuncts, forall, implies, not_, or_, substituted
from approxcheck.prove.terms import (
    BOOL,
    INT,
    REAL,
    Sort,
    Term,
    generalized,
    inside,
    make,
    opened,
    variable,
)


class Query:
    def __init__(self) -> None:
        self.formulas: dict[Term, None] = {}
        self.schemas: list[tuple[Term, Term]] = []  # A general term, and what holds wherever it is.
        # The closed terms that the solver sees as names, in the order in which they came.
        self.witnesses: dict[Term, Term] = {}  # For each "there is" that may be true.
        self.universals: dict[Term, None] = {}  # Each "there is" that may be false.
        self.binders: dict[Term, None] = {}  # Sums and minima, and the general forms of open ones.
        self.sets: dict[Term, None] = {}  # Likewise, the sets that are members or keys.
        self._seen: set[tuple[Term, bool]] = set()

    def assume(self, formula: Term) -> None:
        """Only for the hypotheses, and the goal's negation."""
        for each in conjuncts(formula):
            self.formulas[each] = None
            self._scan(each, True)

    def cite(
        self,
        fact: str,
        sorts: Sequence[Sort],
        *arguments: Term | Sequence[facts.Weighted],
        about: Term | None = None,
    ) -> None:
        """If it is `about` a general term, that is for all values of its parameters."""
        given = (each if isinstance(each, Term) else tuple(each) for each in arguments)
        self._state(facts.instance(fact, tuple(sorts), *given), about)

    def instantiate(self, universal: Term, value: Term) -> None:
        x, body = opened(universal)
        if (value.sort == x.sort or (value.sort, x.sort) == (INT, REAL)) and value.is_closed:
            self._unless(universal, not_(substituted(body, {x: value})))

    def _unless(self, named: Term, formula: Term) -> None:
        self.formulas[or_(named, formula)] = None
        self._scan(formula, True)

    def _state(self, formula: Term, about: Term | None) -> None:
        if about is None or formula.is_closed:
            assert formula.is_closed
            self.assume(formula)
        else:
            self.schemas.append((about, formula))
            self._scan(formula, True)

    def _scan(self, term: Term, is_asserted: bool) -> None:
        if (term, is_asserted) in self._seen:
            return
        self._seen.add((term, is_asserted))
        if term.op in ("not", "and"):
            for each in term.args:
                self._scan(each, is_asserted == (term.op == "and"))
        elif term.op == "exists" and is_asserted and term.is_closed:
            self.witnesses[term], body = opened(term)
            self._unless(not_(term), body)
        elif term.op == "exists":
            self.universals |= {term: None} if term.is_closed else {}
            self._scan(inside(term)[1], is_asserted)
        elif term.op in ("sum", "min", "lambda"):
            general, values = generalized(term)
            self._name(term if term.is_closed else general)
            self._scan_values(list(values.values()))
        else:
            self._scan_values(term.args)

    def _scan_values(self, values: Sequence[Term]) -> None:
        for each in values:
            self._scan(each, True)
            self._scan(each, False)

    def _name(self, binder: Term) -> None:
        if binder.op != "lambda":
            self.binders[binder] = None
        elif binder.sort.kind == "set" and binder not in self.sets:
            self.sets[binder] = None
            x = variable(binder.sort.parts[0])
            is_member, belongs = make("in", (binder, x), BOOL), at(binder, x)
            if facts.is_finite(x, belongs):
                self._state(forall(x, implies(is_member, belongs)), binder)
                self._state(forall(x, implies(belongs, is_member)), binder)
