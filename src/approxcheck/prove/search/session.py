"""Asks one solver many questions about formulas without quantifiers, and reads its models."""

from collections.abc import Hashable, Sequence
from functools import cached_property

from approxcheck.prove.formulas.algebra import Number, parts
from approxcheck.prove.formulas.terms import BOOL, Term
from approxcheck.prove.kernel.smtlib import Writer
from approxcheck.solve import dialogue

_STEPS_FOR_ONE = 400_000


class Exhausted(Exception):
    """The search has used up its steps."""


class Session:
    def __init__(self, steps: int) -> None:
        self._dialogue, self._writer = dialogue.Dialogue(_STEPS_FOR_ONE), Writer(is_ground=True)
        self.steps_left = steps
        self._switches: dict[Term, dialogue.Expression] = {}  # Each turns its formula on.
        self._expressions: dict[Term, dialogue.Expression] = {}

    @cached_property
    def separator(self) -> dialogue.Separator:
        return dialogue.Separator()

    def spend(self, steps: int) -> None:
        """The search's own work counts too, in steps that take about as long as Z3's."""
        self.steps_left -= steps
        if self.steps_left < 0:
            raise Exhausted

    def check(self, formulas: Sequence[Term]) -> "Model | list[Term] | None":
        """A model; or some of the formulas that have none; or None if Z3 cannot tell."""
        formulas = list(dict.fromkeys(formulas))
        self._tell([each for each in formulas if each not in self._switches])
        before = self._dialogue.steps_taken
        answer = self._dialogue.check([self._switches[each] for each in formulas])
        self.spend(self._dialogue.steps_taken - before + 2_000)
        if isinstance(answer, list):
            return [formulas[i] for i in answer]
        return Model(self, answer) if answer else None

    def _tell(self, formulas: Sequence[Term]) -> None:
        texts = [self._writer.text(each) for each in formulas]
        self._flush()
        self._switches.update(zip(formulas, self._dialogue.switches(texts), strict=True))
        self.spend(500 * len(formulas))

    def _flush(self) -> None:
        if lines := self._writer.lines:
            self._dialogue.tell("\n".join(lines))
            lines.clear()

    def expression(self, term: Term) -> dialogue.Expression:
        if term not in self._expressions:
            text = self._writer.text(term)
            self._flush()
            self._expressions[term] = self._dialogue.term(text)
        return self._expressions[term]


class Model:
    def __init__(self, session: Session, model: dialogue.Model) -> None:
        self._session, self._model = session, model
        self._truths: dict[Term, bool] = {}

    def value(self, term: Term) -> Hashable:
        """That of an element, a set or a map only tells which others are equal to it."""
        if term.sort.is_number:
            return self.number(term)
        if term.sort.is_tuple:
            return tuple(map(self.value, parts(term)))
        if term.sort == BOOL:
            return self.holds(term)
        return self._model.identity(self._session.expression(term))

    def number(self, term: Term) -> Number:
        if term.op == "constant":
            return term.data  # type: ignore[no-any-return]
        return self._model.number(self._session.expression(term))

    def holds(self, formula: Term) -> bool:
        if (truth := self._truths.get(formula)) is None:
            truth = self._truths[formula] = self._holds(formula)
        return truth

    def _holds(self, formula: Term) -> bool:
        match formula.op:
            case "constant":
                return bool(formula.data)
            case "not":
                return not self.holds(formula.args[0])
            case "and":
                return all(map(self.holds, formula.args))
        return self._model.holds(self._session.expression(formula))
