"""Quantifiers without expanding them.

Each stands in the formula as a Boolean variable. Where it may be false, a fresh witness shows that
it is. Where it may be true, instances are added: first the witnesses, then whatever a model breaks.
"""

from collections.abc import Hashable, Iterator, Mapping

from approxcheck.core.shortcuts import Shortcut, Shortcuts
from approxcheck.logic.arithmetic import unknown
from approxcheck.logic.boolean import FALSE, flag, implies, not_, or_
from approxcheck.logic.rewrite import Substitution
from approxcheck.logic.terms import (
    AND,
    FORALL,
    NOT,
    QUANTIFIED,
    Features,
    Term,
    is_boolean,
)
from approxcheck.solve import symmetry


class Quantifiers:
    def __init__(self, shortcuts: Shortcuts) -> None:
        self.shortcuts = shortcuts
        self.assumed: list[Term] = []  # Those that a model may need to be true.
        self.features: list[Features] = []  # Of the witnesses.
        self._seen: set[tuple[Term, bool]] = set()
        self._witnesses: list[dict[Hashable, Term]] = []  # Each by the roles of its variables.

    def start(self, formula: Term) -> list[Term]:
        """The axioms to solve the formula with."""
        axioms = list(self._open(formula, outermost=True))
        for quantifier in list(self.assumed):
            variables = quantifier.data.variables
            for witness in self._witnesses:
                is_alike = any(each.data.role in witness for each in variables)
                if is_alike and Shortcut.WITNESS_INSTANCES in self.shortcuts:
                    guess = {each: witness.get(each.data.role, FALSE) for each in variables}
                    axioms += self.instance(quantifier, guess)
        return axioms

    def instance(self, quantifier: Term, values: Mapping[Term, Term]) -> list[Term]:
        body = Substitution(values)(quantifier.args[0])
        return [implies(quantifier, body), *self._open(body, outermost=False)]

    def _open(self, formula: Term, outermost: bool) -> Iterator[Term]:
        for quantifier, positive in self._occurrences(formula):
            if positive:
                self.assumed.append(quantifier)
                continue
            binder = quantifier.data
            copies = {each: _copy(each, quantifier) for each in binder.variables}
            rename = Substitution(copies)
            refuted = not_(rename(quantifier.args[0]))
            yield or_(quantifier, refuted)
            if outermost and self.shortcuts:
                roles = {each.data.role: copies[each] for each in copies if each.data.role}
                self._witnesses.append(roles)
                ordered = symmetry.interchangeable_targets(refuted, list(copies.values()))
                if ordered and Shortcut.WITNESS_SYMMETRY in self.shortcuts:
                    yield from ordered
                else:  # Two ways to break symmetry could contradict each other.
                    self.features.append({k: rename(x) for k, x in binder.features.items()})
            yield from self._open(refuted, outermost=False)

    def _occurrences(self, formula: Term) -> list[tuple[Term, bool]]:
        """The outermost quantifiers not met before, each with the truth value that would help."""
        found, pending = [], [(formula, True)]
        while pending:
            term, positive = visit = pending.pop()
            if not term.mask & QUANTIFIED or visit in self._seen:
                continue
            self._seen.add(visit)
            if term.op == FORALL:
                found.append(visit)
            elif term.op in (AND, NOT):
                pending += ((arg, positive == (term.op == AND)) for arg in term.args)
            else:
                pending += ((arg, sign) for arg in term.args for sign in (True, False))
        return found


def _copy(variable: Term, owner: Term) -> Term:
    about = variable.data
    if is_boolean(variable):
        return flag(about.name, about.role, about.column and (about.column, owner))
    return unknown(about.name, variable.integral)
