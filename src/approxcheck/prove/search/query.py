"""Gathers a question for the solver, along with the steps that make its formulas known."""

from collections.abc import Callable, Sequence

from approxcheck.prove.formulas.algebra import conjuncts
from approxcheck.prove.formulas.finiteness import is_finite_set
from approxcheck.prove.formulas.terms import TRUE, Sort, Term, fits, generalized, inside, variable
from approxcheck.prove.kernel.facts import Weighted
from approxcheck.prove.kernel.steps import Cite, Instantiate, Name, Question, Step, Unfold


class Query:
    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.formulas: dict[Term, None] = {}
        self.schemas: list[tuple[Term, Term]] = []  # A general term, and what holds wherever it is.
        # The closed terms that the solver sees as names, in the order in which they came.
        self.witnesses: dict[Term, Term] = {}  # For each "there is" that may be true.
        self.universals: dict[Term, None] = {}  # Each "there is" that may be false.
        self.binders: dict[Term, None] = {}  # Sums and minima, and the general forms of open ones.
        self.sets: dict[Term, None] = {}  # Likewise, the sets that are members or keys.
        self._seen: set[tuple[Term, bool]] = set()

    def question(self, is_costly: Callable[[Term], bool]) -> Question:
        return Question(
            tuple(self.formulas),
            tuple(self.schemas),
            tuple(self.universals),
            frozenset(filter(is_costly, self.universals)),
            tuple(dict.fromkeys(each.sort for each in self.sets)),
        )

    def assume(self, formula: Term) -> None:
        """The formula must be known already."""
        for each in conjuncts(formula):
            self.formulas[each] = None
            self._scan(each, True)

    def cite(
        self,
        fact: str,
        sorts: Sequence[Sort],
        *arguments: Term | Sequence[Weighted],
        about: Term | None = None,
    ) -> None:
        """If it is `about` a general term, that is for all values of its parameters."""
        given = tuple(each if isinstance(each, Term) else tuple(each) for each in arguments)
        step = Cite(fact, tuple(sorts), given)
        if (formula := step.says()) is not TRUE:
            self.steps.append(step)
            self._state(formula, about)

    def instantiate(self, universal: Term, value: Term) -> None:
        if value.is_closed and fits(value.sort, universal.args[0].sort):
            self._take(Instantiate(universal, value))

    def _take(self, step: Name | Instantiate) -> None:
        self.steps.append(step)
        self.formulas[step.says()] = None
        self._scan(step.instance(), True)

    def _state(self, formula: Term, about: Term | None) -> None:
        if about is None or formula.is_closed:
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
            self.witnesses[term] = variable(term.args[0].sort)
            self._take(Name(term, self.witnesses[term]))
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
            if is_finite_set(binder):
                self.steps.append(step := Unfold(binder))
                for formula in step.says():
                    self._state(formula, binder)
