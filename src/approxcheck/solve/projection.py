"""Instances for quantifiers over numbers, by model-based projection (after Loos and Weispfenning).

One number as an instance rules out next to nothing. So each number is replaced by a linear term in
the other variables that serves as well in this model, and therefore in all models like it. Any
instance is sound: a poor choice costs only time.
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from approxcheck.logic.arithmetic import ONE, add, combine, linear, number, scale, subtract
from approxcheck.logic.conditional import guarded_args
from approxcheck.logic.rewrite import Substitution, free_variables
from approxcheck.logic.terms import AND, AT_MOST, IFF, ITE, MAX, NOT, SUM, Number, Term

Evaluate = Callable[[Term], bool | Number]
Constraint = tuple[Term, bool]  # The term is at most 0, or below 0 if strict.


def terms_for(variables: Sequence[Term], formula: Term, model: Evaluate) -> dict[Term, Term] | None:
    """Terms for the variables that keep the formula true in the model, or None if it is not
    linear in them.
    """
    cube = _Cube(variables, model)
    try:
        cube.hold(formula)
        constraints, chosen = cube.constraints, dict[Term, Term]()
        for variable in variables:
            term = _term_for(variable, constraints, model)
            substitute = Substitution({variable: term})
            constraints = [(substitute(each), strict) for each, strict in constraints]
            chosen = {each: substitute(x) for each, x in chosen.items()} | {variable: term}
    except _NotLinear:
        return None
    return chosen


class _NotLinear(Exception):
    pass


class _Cube:
    """The linear constraints on the variables that make a formula what it is in the model."""

    def __init__(self, variables: Sequence[Term], model: Evaluate) -> None:
        self.variables, self.model = set(variables), model
        self.constraints: list[Constraint] = []
        self._mask = Substitution(dict.fromkeys(variables, ONE)).mask
        self._seen: set[Term] = set()

    def hold(self, term: Term) -> None:
        if not term.mask & self._mask or term in self._seen:
            return
        self._seen.add(term)
        if term.op == AT_MOST:
            bound, strict = term.data
            excess = subtract(self._linear(term.args[0]), number(bound))
            self.constraints.append(
                (excess, strict) if self.model(term) else (scale(-1, excess), not strict)
            )
        elif term.op == AND and not self.model(term):
            false_parts = [arg for arg in term.args if not self.model(arg)]
            self.hold(min(false_parts, key=lambda arg: bool(arg.mask & self._mask)))
        elif term.op in (AND, NOT, IFF):
            for arg in term.args:
                self.hold(arg)
        else:
            self._opaque(term)

    def _linear(self, term: Term) -> Term:
        if not term.mask & self._mask or term in self.variables:
            return term
        if term.op == SUM:
            constant, coefficients = term.data
            return combine(
                [(constant, ONE), *zip(coefficients, map(self._linear, term.args), strict=True)]
            )
        if term.op == ITE:
            self.hold(term.args[0])
            return self._linear(term.args[1] if self.model(term.args[0]) else term.args[2])
        if term.op == MAX:
            options = list(self._present(term))
            best = max(options, key=self.model)
            self.constraints += [(subtract(each, best), False) for each in options]
            return best
        return self._opaque(term)

    def _present(self, maximum: Term) -> Iterator[Term]:
        for guard, each in guarded_args(maximum):
            self.hold(guard)
            if self.model(guard):
                yield self._linear(each)

    def _opaque(self, term: Term) -> Term:
        if self.variables.intersection(free_variables([term])):
            raise _NotLinear
        return term


def _term_for(variable: Term, constraints: list[Constraint], model: Evaluate) -> Term:
    """The tightest bound on the variable, or a point between its bounds if that is strict."""
    lows: list[Constraint] = []
    highs: list[Constraint] = []
    for term, strict in constraints:
        if coefficient := linear(((1, term),))[1].get(variable):
            bound = subtract(variable, scale(Fraction(1, coefficient), term))
            (highs if coefficient > 0 else lows).append((bound, strict))
    low = max(lows, key=lambda each: (model(each[0]), each[1]), default=None)
    high = min(highs, key=lambda each: (model(each[0]), not each[1]), default=None)
    options = [bound for bound, strict in filter(None, (low, high)) if not strict]
    if low and high and not variable.integral:
        options.append(scale(Fraction(1, 2), add(low[0], high[0])))
    options += [add(low[0], ONE)] if low else [subtract(high[0], ONE)] if high else [ONE]
    for option in options:
        if option.integral or not variable.integral:
            return option
    raise _NotLinear
