"""Decides whether a formula has a model."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from approxcheck.core.shortcuts import ALL, Shortcut, Shortcuts
from approxcheck.logic import smtlib
from approxcheck.logic.boolean import FALSE, TRUE, all_, not_, truth
from approxcheck.logic.counting import Circuits
from approxcheck.logic.query import Structure
from approxcheck.logic.rewrite import (
    Substitution,
    constant,
    free_variables,
)
from approxcheck.logic.terms import (
    FORALL,
    INTEGER,
    NONLINEAR,
    NUMERIC,
    PRODUCT,
    QUANTIFIED,
    QUOTIENT,
    Number,
    Term,
    is_boolean,
    postorder,
)
from approxcheck.solve import Undecided, lemmas, projection, splitting, symmetry
from approxcheck.solve.backend import LINEAR, Context, Linear, Solver, Translation
from approxcheck.solve.polynomials import Expansion
from approxcheck.solve.quantifiers import Quantifiers
from approxcheck.solve.sat import Sat
from approxcheck.solve.splitting import Case

Values = dict[Term, bool | Number]

_NUMERIC_INSTANCES = 40  # Beyond this, single numbers are unlikely to exhaust a quantifier.
_CONFLICTS = 300_000  # For the SAT solver, where arithmetic may be the quicker way.
_BEFORE_SPLITTING = 20_000  # Effort. Most queries end sooner than their parts could start.
_NEEDS_ELIMINATION: Values = {}
_NO_STRUCTURE = Structure()


def _outside_quantifiers(term: Term) -> tuple[Term, ...]:
    return () if term.op == FORALL else term.args


def _is_one_point(instance: Mapping[Term, Term]) -> bool:
    numbers = [term for term in instance.values() if not is_boolean(term)]
    return bool(numbers) and not any(term.mask for term in numbers)


class Model:
    """Gives the value of any term. A variable that the formula leaves free is false or 0."""

    def __init__(self, search: "Search", values: Values) -> None:
        self.search, self.values = search, values
        self._substitute = Substitution({})

    def fill_in(self, term: Term, variables: list[Term]) -> Term:
        default = {each: False if is_boolean(each) else 0 for each in variables}
        self._substitute.extend({v: constant(self.values.get(v, d)) for v, d in default.items()})
        return self._substitute(term)

    def __call__(self, term: Term) -> bool | Number:
        if term.mask:
            term = self._substitute.done.get(term) or self.fill_in(term, free_variables([term]))
        if term.mask:
            closed = postorder([term], _outside_quantifiers)
            decided = {q: truth(self.search.is_possible(q)) for q in closed if q.op == FORALL}
            term = Substitution(decided)(term)
        value: bool | Number = term.data if is_boolean(term) else term.low
        return value


class Search:
    """Answers queries over one generation of terms."""

    def __init__(
        self, shortcuts: Shortcuts = ALL, context: Context | None = None, has_sat: bool = True
    ) -> None:
        self.shortcuts = shortcuts
        self.context, self._lemmas = context or Context(), lemmas.Lemmas()
        circuits = Circuits() if Shortcut.COUNTING_CIRCUITS in shortcuts else None
        how = circuits, Shortcut.ONE_SIDED in shortcuts
        self._with_reals = Translation(self.context, False, *how)
        self._with_integers = Translation(self.context, True, *how)
        self.linear, self.expanded = Linear(self.context, False, *how), Expansion()
        self._sat = Sat(circuits) if has_sat and Shortcut.BOOLEAN_FIRST in shortcuts else None
        self._plain: dict[tuple[Term, bool], bool | None] = {}  # What `_sat` said.

    def close(self) -> None:
        self.context.close()

    def is_possible(self, formula: Term, structure: Structure = _NO_STRUCTURE) -> bool:
        return self._exact_model(formula, structure) is not None

    def model(
        self, formula: Term, structure: Structure = _NO_STRUCTURE, effort: int = 0
    ) -> Model | None:
        """A model, or None if there is none. `effort` limits Z3's work, the same on any machine."""
        if self.is_plainly_impossible(formula, structure, is_quick=effort > 0):
            return None
        return self._exact_model(formula, structure, effort)

    def _exact_model(
        self, formula: Term, structure: Structure = _NO_STRUCTURE, effort: int = 0
    ) -> Model | None:
        parts = [] if effort else splitting.by_conjunct(formula, structure)
        if not (parts and Shortcut.CONJUNCT_CASES in self.shortcuts):
            return self._model(self._cases(formula, structure), effort)
        with suppress(Undecided):
            return self._model(self._cases(formula, structure), _BEFORE_SPLITTING)
        cases = (case for part in parts for case in self._cases(*part))
        return self._model(cases, 0)

    def cover(self, formula: Term, way_of: Callable[[Model], Term]) -> None:
        """Gives `way_of` one model after another, each outside the conditions that it gave back."""
        quantifiers = Quantifiers(self.shortcuts)
        facts = [formula, *quantifiers.start(formula)]
        with Solver(self.context, {}) as solver:
            while (
                found := self._refine(solver, self._with_integers, facts, quantifiers)
            ) is not None:
                if found is _NEEDS_ELIMINATION:
                    raise Undecided("a quantifier over numbers decides what external code is given")
                condition = way_of(Model(self, found))
                facts = [not_(condition), *quantifiers.start(not_(condition))]

    def _cases(self, formula: Term, structure: Structure) -> Iterator[Case]:
        if not self.shortcuts:
            return iter([Case(formula, structure, {})])
        if structure.counters and Shortcut.COUNTER_CASES not in self.shortcuts:
            structure = replace(structure, counters=[])
        return splitting.by_counter(formula, structure)

    def _model(self, cases: Iterator[Case], effort: int) -> Model | None:
        for case in cases:
            if case.formula is FALSE:
                continue
            values = (
                {} if case.formula is TRUE else self._solve(case.formula, case.structure, effort)
            )
            if values is not None:
                return Model(self, values | {flag: x.data for flag, x in case.decided.items()})
        return None

    def _solve(self, formula: Term, structure: Structure, effort: int) -> Values | None:
        quantifiers = Quantifiers(self.shortcuts)
        expands = formula.mask & NONLINEAR and Shortcut.POLYNOMIALS in self.shortcuts
        formula = self.expanded(formula) if expands else formula
        facts = [formula, *quantifiers.start(formula)]
        terms = postorder(facts, _outside_quantifiers if formula.mask & QUANTIFIED else None)
        facts += self._renamings(structure, quantifiers)
        facts += self._lemmas.about(terms) if Shortcut.SUM_LEMMAS in self.shortcuts else ()
        mask = all_(facts).mask
        is_simple = self.shortcuts and not mask & NONLINEAR
        if expands and any(each.op in (PRODUCT, QUOTIENT) for each in terms):
            with Solver(self.context, {**LINEAR, "rlimit": effort}) as solver:
                solver.add(self.linear, facts)
                if not solver.check():
                    return None
        options = {**(LINEAR if is_simple else {}), "rlimit": effort}
        with Solver(self.context, options) as solver:
            translation = self._with_integers if mask & INTEGER else self._with_reals
            found = self._refine(solver, translation, facts, quantifiers)
        return self._eliminate(formula, effort) if found is _NEEDS_ELIMINATION else found

    def is_plainly_impossible(self, formula: Term, structure: Structure, is_quick: bool) -> bool:
        """Whether it has no model even without arithmetic. False says nothing."""
        if not (self._sat and formula.mask):
            return formula is FALSE
        if self._plain.get(question := (formula, bool(structure.sorts))) is None:
            quantifiers = Quantifiers(self.shortcuts)
            facts = [formula, *quantifiers.start(formula), *self._renamings(structure, quantifiers)]
            patience = _CONFLICTS if formula.mask & NUMERIC else math.inf
            self._plain[question] = self._sat.refutes(facts, 0 if is_quick else patience)
        return bool(self._plain[question])

    def _renamings(self, structure: Structure, quantifiers: Quantifiers) -> Iterable[Term]:
        if not (structure.sorts and Shortcut.SORT_SYMMETRY in self.shortcuts):
            return ()
        return symmetry.renamings(structure.sorts, [*quantifiers.features, *structure.features])

    def _refine(
        self, solver: Solver, translation: Translation, facts: list[Term], quantifiers: Quantifiers
    ) -> Values | None:
        """Add instances of the quantifiers, to the facts too, until a model breaks none."""
        solver.add(translation, facts)
        attempts, tried = 0, set[tuple[Term, ...]]()
        while solver.check():
            values = solver.values(translation)
            if not (broken := self._broken(quantifiers, values)):
                return values
            attempts += any(_is_one_point(found) for _, found in broken)
            latest = {(q, *x.values()) for q, x in broken}
            if attempts > _NUMERIC_INSTANCES or latest <= tried:
                return _NEEDS_ELIMINATION
            tried |= latest
            instances = [axiom for each in broken for axiom in quantifiers.instance(*each)]
            solver.add(translation, instances)
            facts += instances
        return None

    def _broken(
        self, quantifiers: Quantifiers, values: Values
    ) -> list[tuple[Term, dict[Term, Term]]]:
        """The quantifiers that the model takes to be true, with values that show they are not."""
        broken, model = [], Model(self, values)
        for quantifier in quantifiers.assumed:
            if values.get(quantifier):
                body = model.fill_in(quantifier.args[0], free_variables([quantifier]))
                if witness := self._exact_model(not_(body)):
                    broken.append((quantifier, self._instance(quantifier, values, witness)))
        return broken

    def _instance(self, quantifier: Term, values: Values, witness: Model) -> dict[Term, Term]:
        found = {each: witness(each) for each in quantifier.data.variables}
        flags = {each: constant(value) for each, value in found.items() if is_boolean(each)}
        if not (numbers := [each for each in found if each not in flags]):
            return flags
        body = not_(Substitution(flags)(quantifier.args[0]))
        general = projection.terms_for(numbers, body, Model(self, values | found))
        return flags | (general or {each: constant(found[each]) for each in numbers})

    def _eliminate(self, formula: Term, effort: int) -> Values | None:
        """Leave quantifiers over numbers to Z3's own procedures."""
        text, names = smtlib.assertion(formula)
        with Solver(
            self.context, {"rlimit": effort}, "default" if formula.mask & NONLINEAR else "qsat"
        ) as solver:
            solver.add_text(text)
            if not solver.check():
                return None
            values = {each: solver.value_named(name, each) for each, name in names.items()}
        if not Model(self, values)(formula):
            raise Undecided("Z3 gave a model that does not meet a quantifier")
        return values
