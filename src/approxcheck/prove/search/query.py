"""Gathers formulas for the solver, along with the steps that make them known to the kernel."""

import copy
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache

from approxcheck.prove.formulas.algebra import conjuncts
from approxcheck.prove.formulas.finiteness import is_finite_set
from approxcheck.prove.formulas.terms import (
    TRUE,
    Sort,
    Term,
    generalized,
    inside,
    subterms,
    variable,
)
from approxcheck.prove.kernel.facts import Weighted
from approxcheck.prove.kernel.steps import Cite, Equate, Instantiate, Name, Question, Step, Unfold


class Query:
    def __init__(self, is_ground: bool) -> None:
        """For a ground query the search makes all instances, and so needs no fact as a schema."""
        self.is_ground = is_ground
        self.steps: list[Step] = []
        self.formulas: dict[Term, Step | None] = {}  # With the step that gives each.
        self.schemas: list[tuple[Term, Term]] = []  # A general term, and what holds wherever it is.
        # The closed terms that the solver sees as names, in the order in which they came.
        self.witnesses: dict[Term, Name] = {}  # For each "there is" that may be true.
        self.universals: dict[Term, tuple[Instantiate, ...]] = {}  # Those that may be false.
        self.binders: dict[Term, None] = {}  # Sums and minima, and the general forms of open ones.
        self.sets: dict[Term, None] = {}  # Likewise, the sets that are members or keys.
        self.lookups: dict[Term, None] = {}  # The closed terms of the form `f[x]` or `x in A`.
        # What is known about each binder, and under None about nothing in particular.
        self.facts: dict[Term | None, tuple[Term, ...]] = {}
        # How long a chain of instances it took to bring each term in.
        self.generations: dict[Term, int] = {}
        self.done: set[object] = set()
        self._generation = 0
        self._seen: set[tuple[Term, bool]] = set()

    def copy(self) -> "Query":
        other = Query(self.is_ground)
        vars(other).update({name: copy.copy(x) for name, x in vars(self).items()})
        return other

    def is_new(self, *task: object) -> bool:
        """True only the first time."""
        was_done = task in self.done
        self.done.add(task)
        return not was_done

    def sums(self) -> list[Term]:
        return [each for each in self.binders if each.op == "sum" and each.is_closed]

    def names(self) -> list[Term]:
        return [each.name for each in self.witnesses.values()]

    def question(self) -> Question:
        return Question(
            tuple(self.formulas),
            tuple(self.schemas),
            tuple(self.universals),
            frozenset(filter(_is_costly, self.universals)),
            tuple(dict.fromkeys(each.sort for each in self.sets)),
        )

    def assume(self, formula: Term) -> None:
        """The formula must be known already."""
        self._state(formula, None, None)

    def mention(self, *terms: Term) -> None:
        """Takes in what the terms hold, with no word on their values."""
        for each in terms:
            self._scan(each, True)
            self._scan(each, False)

    def cite(
        self,
        fact: str,
        sorts: Sequence[Sort],
        *arguments: Term | Sequence[Weighted],
        about: Term | None = None,
        later: int = 0,
    ) -> None:
        """If it is `about` a general term, that is for all values of its parameters. The terms that
        it brings count as so many generations `later` than that one.
        """
        given = tuple(each if isinstance(each, Term) else tuple(each) for each in arguments)
        step = Cite(fact, tuple(sorts), given)
        if (formula := step.says()) is not TRUE:
            self.steps.append(step)
            with self._at_generation(self.generations.get(about or TRUE, 0) + later):
                self._state(formula, step, about)

    def instantiate(self, universal: Term, value: Term, is_free: bool = False) -> None:
        """A free instance brings in terms that count as the goal's own."""
        if self.is_new(universal, value):
            step = Instantiate(universal, value)
            self.universals[universal] = (*self.universals.get(universal, ()), step)
            own = max(self.generations.get(value, 0) + 1, self.generations.get(universal, 0))
            with self._at_generation(0 if is_free else own):
                self._take(step)

    def equate(self, one: Term, other: Term) -> None:
        if self.is_new("equated", frozenset((one, other))):
            self.steps.append(step := Equate(one, other))
            with self._at_generation(max(self.generations.get(x, 0) for x in (one, other))):
                self._state(step.says(), step, one)

    @contextmanager
    def _at_generation(self, generation: int) -> Iterator[None]:
        outer, self._generation = self._generation, generation
        yield
        self._generation = outer

    def _take(self, step: Name | Instantiate) -> None:
        self.steps.append(step)
        for each in conjuncts(step.says()):
            self.formulas.setdefault(each, step)
        self._scan(step.instance(), True)

    def _state(self, formula: Term, step: Step | None, about: Term | None) -> None:
        if about and not formula.is_closed:
            self.schemas.append((about, formula))
        else:
            self.facts[about] = (*self.facts.get(about, ()), formula)
            for each in conjuncts(formula):
                self.formulas.setdefault(each, step)
        self._scan(formula, True)

    def _scan(self, term: Term, is_asserted: bool) -> None:
        if (term, is_asserted) in self._seen:
            return
        self._seen.add((term, is_asserted))
        self.generations.setdefault(term, self._generation)
        if term.op in ("not", "and"):
            for each in term.args:
                self._scan(each, is_asserted == (term.op == "and"))
        elif term.op == "exists" and is_asserted and term.is_closed:
            self.witnesses[term] = Name(term, variable(term.args[0].sort))
            self._take(self.witnesses[term])
        elif term.op == "exists":
            if term.is_closed:
                self.universals.setdefault(term, ())
            self._scan(inside(term)[1], is_asserted)
        elif term.op in ("sum", "min", "lambda"):
            general, values = generalized(term)
            if term.is_closed or not self.is_ground:
                self._name(term if term.is_closed else general)
            self.mention(*values.values())
        else:
            if term.op == "at" and term.is_closed:
                self.lookups[term] = None
            self.mention(*term.args)

    def _name(self, binder: Term) -> None:
        if binder.op != "lambda":
            self.binders[binder] = None
        elif binder.sort.kind == "set" and binder not in self.sets:
            self.sets[binder] = None
            if not self.is_ground:
                self.unfold(binder)

    def unfold(self, members: Term) -> None:
        if self.is_new("unfolded", members) and is_finite_set(members):
            self.steps.append(step := Unfold(members))
            with self._at_generation(self.generations.get(members, 0)):
                for formula in step.says():
                    self._state(formula, step, members)


def has_sums(*formulas: Term) -> bool:
    """Minima count too."""
    return any(map(_has_sums, formulas))


@lru_cache(maxsize=20_000)
def _has_sums(term: Term) -> bool:
    return term.op in ("sum", "min") or any(map(_has_sums, term.args))


@lru_cache(maxsize=4096)
def _is_costly(universal: Term) -> bool:
    """Whether its instances bring new sums or minima, or are many and full of arithmetic."""
    inner = list(subterms(universal))
    if sum(each.op == "exists" and (each is universal or not each.is_closed) for each in inner) > 2:
        return any(each.op == "add" and not each.is_closed for each in inner) or has_sums(universal)
    return universal.args[0].sort.is_function and any(x.op == "min" for x in inner)
