"""Checks a proof step by step. It believes nothing that the proof says about itself.

The invariant: each model of the goal's hypotheses and negation extends, by values for the new
names, to a model of all that is known. So if `FALSE` is known, the goal holds.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import assert_never, get_args

from approxcheck.prove.formulas.algebra import conjuncts, not_
from approxcheck.prove.formulas.finiteness import doubtful_sets, is_finite_set
from approxcheck.prove.formulas.terms import BOOL, FALSE, TRUE, Term, fits, subterms
from approxcheck.prove.kernel import facts, smtlib
from approxcheck.prove.kernel.steps import (
    Cite,
    Clash,
    Cut,
    Equate,
    Instantiate,
    Name,
    Proof,
    Solve,
    Step,
    Unfold,
)
from approxcheck.prove.translate.paths import Goal
from approxcheck.solve.scripts import is_contradictory


class Rejected(Exception):
    """The proof does not show the goal."""


def check(goal: Goal, proof: Proof) -> list[Solve]:
    """Raises `Rejected`, or gives the steps for which the proof relies on Z3."""
    checker, given = _Checker(goal), (*goal.path.known, not_(goal.claim))
    checker.refute(_Known((TRUE, *given)), proof)
    return checker.solved


@lru_cache(maxsize=4096)
def z3_refutes(step: Solve) -> bool:
    """The search asks this too, so a check seldom has to wait for the solver again."""
    return is_contradictory(smtlib.scripts(step.question)[step.extent], step.effort, step.guide)


def _require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Rejected(otherwise)


def _is_new(name: Term, formulas: Iterable[Term]) -> bool:
    return name.op == "variable" and not any(name in each.free for each in formulas)


class _Known(set[Term]):
    """Conjuncts. One with parameters holds for all of their values."""

    def __init__(self, formulas: Iterable[Term]) -> None:
        super().__init__()
        self.learn(*formulas)

    def learn(self, *formulas: Term) -> None:
        self.update(each for formula in formulas for each in conjuncts(formula))

    def has(self, formula: Term) -> bool:
        return self.issuperset(conjuncts(formula))

    def shows(self, formula: Term) -> bool:
        """Whether it is known, or is an `and` or `or` that is true by parts that are known."""
        if formula.op == "and":
            return all(map(self.shows, formula.args))
        options = not_(formula).args if not_(formula).op == "and" else ()
        return self.has(formula) or any(self.shows(not_(each)) for each in options)


class _Checker:
    def __init__(self, goal: Goal) -> None:
        self.goal = goal
        self.solved: list[Solve] = []

    def refute(self, known: _Known, proof: Proof) -> None:
        for step in proof:
            known.learn(*self._conclusions(known, step))
        _require(FALSE in known or any(not_(x) in known for x in known), "a case is left open")

    def _conclusions(self, known: _Known, step: Step) -> Iterable[Term]:
        _require(type(step) in get_args(Step), "this is no kind of step")
        match step:
            case Cut(formula, proof, arbitrary):
                _require(formula.sort == BOOL and formula.is_closed, "a cut needs a closed formula")
                self._require_finite_sets(formula)
                _require(not arbitrary or _is_new(arbitrary, known), "a variable is not arbitrary")
                self.refute(_Known((*known, not_(formula))), proof)
                return [step.says()]
            case Clash(formula):
                _require(known.shows(formula) and known.shows(not_(formula)), "nothing clashes")
                return [FALSE]
            case Name(there_is, name):
                self._require_quantifier(there_is)
                _require(_is_new(name, (there_is, *known)), "a name is not new")
                _require(name.sort == there_is.args[0].sort, "a name has the wrong sort")
                return [step.says()]
            case Instantiate(there_is, value):
                self._require_quantifier(there_is)
                self._require_finite_sets(value)
                is_fit = value.is_closed and fits(value.sort, there_is.args[0].sort)
                _require(is_fit, "an instance has the wrong sort")
                return [step.says()]
            case Cite(fact, sorts, arguments):
                _require(facts.takes(fact, sorts, arguments), "no fact takes these arguments")
                self._require_finite_sets(*facts.terms_in(arguments))
                return [step.says()]
            case Unfold(members):
                _require(is_finite_set(members), "only a finite set is a value")
                self._require_finite_sets(members)
                return step.says()
            case Equate(one, other):
                _require(
                    one.sort == other.sort and one.sort.kind == "set", "these are not two sets"
                )
                _require(one.is_closed and other.is_closed, "these are not two sets")
                self._require_finite_sets(one, other)
                return [step.says()]
            case Solve(question):
                for formula in question.formulas:
                    _require(formula.is_closed and known.has(formula), "a premise is not known")
                for trigger, formula in question.schemas:
                    _require(known.has(formula), "a schema is not known")
                    unbound = formula.free - {x for x in subterms(trigger) if x.op == "parameter"}
                    _require(all(x.is_closed for x in unbound), "a trigger lacks a parameter")
                for there_is in question.universals:
                    self._require_quantifier(there_is)
                _require(z3_refutes(step), "Z3 finds no contradiction")
                self.solved.append(step)
                return [FALSE]
        assert_never(step)

    def _require_quantifier(self, there_is: Term) -> None:
        _require(there_is.op == "exists" and there_is.is_closed, "this is no closed quantifier")
        self._require_finite_sets(there_is)

    def _require_finite_sets(self, *terms: Term) -> None:
        """A quantifier over sets means the finite ones, so a proof may bring in no other. The
        translation answers for those of the goal.
        """
        if doubtful := frozenset().union(*map(doubtful_sets, terms)):
            given = map(doubtful_sets, (*self.goal.path.known, self.goal.claim))
            _require(not doubtful.difference(*given), "a set may be infinite")
