"""Decides whether a formula has a model."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import count

from approxcheck.logic import smtlib
from approxcheck.logic.boolean import FALSE, TRUE, all_, exactly_one, not_, truth
from approxcheck.logic.counting import Circuits
from approxcheck.logic.query import Structure
from approxcheck.logic.rewrite import (
    Substitution,
    consequences,
    constant,
    fixed_flags,
    free_variables,
)
from approxcheck.logic.terms import (
    AND,
    FLOOR,
    FORALL,
    NOT,
    PRODUCT,
    QUANTIFIED,
    QUOTIENT,
    UNKNOWN,
    Features,
    Number,
    Term,
    is_boolean,
    postorder,
)
from approxcheck.solve import Undecided, lemmas, splitting, symmetry
from approxcheck.solve.backend import Context, Options, Solver, Translation
from approxcheck.solve.quantifiers import Quantifiers
from approxcheck.solve.splitting import Case

Values = dict[Term, bool | Number]

_LINEAR: Options = {"arith.solver": 2, "relevancy": 0, "arith.propagate_eqs": False}
import os
_LINEAR = {**_LINEAR, **eval(os.environ.get("OPT", "{}"))}
_NUMERIC_INSTANCES = 6  # Beyond this, single numbers are unlikely to exhaust a quantifier.
_BEFORE_SPLITTING = 60_000  # Effort. Most queries end sooner than their parts could start.
_NO_STRUCTURE = Structure()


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
            term = self.fill_in(term, free_variables([term]))
        if term.mask:
            closed = postorder([term], lambda each: () if each.op == FORALL else each.args)
            decided = {q: truth(self.search.is_possible(q)) for q in closed if q.op == FORALL}
            term = Substitution(decided)(term)
        value: bool | Number = term.data if is_boolean(term) else term.low
        return value


class Search:
    """Answers queries over one generation of terms. Without `optimize`, it takes no shortcuts."""

    def __init__(self, optimize: bool = True) -> None:
        self.optimize = optimize
        self.context = Context()
        circuits = Circuits() if optimize else None
        self._translations = [Translation(self.context, ints, circuits) for ints in (False, True)]

    def close(self) -> None:
        self.context.close()

    def is_possible(self, formula: Term, structure: Structure = _NO_STRUCTURE) -> bool:
        return self.model(formula, structure) is not None

    def model(
        self, formula: Term, structure: Structure = _NO_STRUCTURE, effort: int = 0
    ) -> Model | None:
        """A model, or None if there is none. `effort` limits Z3's work, the same on any machine."""
        if not self.optimize:
            return self._model(iter([Case(formula, _NO_STRUCTURE, {})]), effort)
        if effort or not (parts := splitting.by_conjunct(formula, structure)):
            return self._model(splitting.by_counter(formula, structure), effort)
        with suppress(Undecided):
            return self._model(splitting.by_counter(formula, structure), _BEFORE_SPLITTING)
        return self._model((case for part in parts for case in splitting.by_counter(*part)), 0)

    def _model(self, cases: Iterator[Case], effort: int) -> Model | None:
        for case in cases:
            if case.formula is FALSE:
                continue
            values = {} if case.formula is TRUE else self._solve(case.formula, case.structure, effort)
            if values is not None:
                return Model(self, values | {flag: x.data for flag, x in case.decided.items()})
        return None

    def _solve(self, formula: Term, structure: Structure, effort: int) -> Values | None:
        quantifiers = Quantifiers(self.optimize)
        facts = [formula, *quantifiers.start(formula)]
        facts += symmetry.renamings(structure.sorts, [*quantifiers.features, *structure.features])
        terms = postorder(facts)
        is_linear = not any(term.op in (PRODUCT, QUOTIENT) for term in terms)
        has_floor = any(term.op == FLOOR for term in terms)
        has_integers = has_floor or any(term.op == UNKNOWN and term.integral for term in terms)
        if self.optimize:
            facts += lemmas.about(self._ground(facts, terms))
        options = {
            **(_LINEAR if is_linear and not has_floor and self.optimize else {}),
            "rlimit": effort,
        }
        # Reals are much easier than integers. Having no real model settles the matter.
        tries_reals = self.optimize and is_linear and not has_floor
        for integers in [False] if not has_integers else [False, True] if tries_reals else [True]:
            translation = self._translations[integers]
            with Solver(self.context, options) as solver:
                solver.add(translation, facts)
                for attempt in count():
                    if not solver.check():
                        return None
                    values = solver.values(translation)
                    if any(
                        each.op == UNKNOWN and each.integral and values[each] % 1 for each in values
                    ):
                        break
                    broken = self._broken(quantifiers, values)
                    if not broken:
                        return values
                    is_numeric = not all(is_boolean(v) for _, found in broken for v in found)
                    if is_numeric and attempt >= _NUMERIC_INSTANCES:
                        return self._eliminate(formula, effort)
                    instances = [x for each in broken for x in quantifiers.instance(*each)]
                    solver.add(translation, instances)
                    facts += instances
        raise AssertionError("an integer variable has a fractional value")

    def _ground(self, facts: list[Term], terms: list[Term]) -> list[Term]:
        if not any(fact.mask & QUANTIFIED for fact in facts):
            return terms
        return postorder(facts, lambda term: () if term.op == FORALL else term.args)

    def _broken(
        self, quantifiers: Quantifiers, values: Values
    ) -> list[tuple[Term, dict[Term, Term]]]:
        """The quantifiers that the model takes to be true, with values that show they are not."""
        broken, model = [], Model(self, values)
        for quantifier in quantifiers.assumed:
            if values.get(quantifier):
                body = model.fill_in(quantifier.args[0], free_variables([quantifier]))
                if witness := self.model(not_(body)):
                    found = {each: constant(witness(each)) for each in quantifier.data.variables}
                    broken.append((quantifier, found))
        return broken

    def _eliminate(self, formula: Term, effort: int) -> Values | None:
        """Leave quantifiers over numbers to Z3's own procedures."""
        text, names = smtlib.assertion(formula)
        is_linear = not any(term.op in (PRODUCT, QUOTIENT, FLOOR) for term in postorder([formula]))
        with Solver(self.context, {"rlimit": effort}, "qsat" if is_linear else "default") as solver:
            solver.add_text(text)
            if not solver.check():
                return None
            values = {each: solver.value_named(name, each) for each, name in names.items()}
        if not Model(self, values)(formula):
            raise Undecided("Z3 gave a model that does not meet a quantifier")
        return values


