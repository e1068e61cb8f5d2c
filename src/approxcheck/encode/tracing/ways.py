"""One *way* through an `@external` function: all the inputs on which it gets the same answers to
the same comparisons. It is found by one traced call, and confirmed by a plain one.
"""

import operator
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NoReturn

from approxcheck.basics.errors import TooLarge
from approxcheck.core import types as t
from approxcheck.core.nodes import Apply
from approxcheck.data.values import Concrete, Map, Seq
from approxcheck.encode.symbolic.pinned import pinned
from approxcheck.encode.symbolic.values import Special, Value, as_number, truthy
from approxcheck.encode.tracing.numbers import Trace, Traced, new_trace
from approxcheck.encode.tracing.watching import Instruction, watched
from approxcheck.foreign.calls import Call
from approxcheck.foreign.values import Elements, FromPython, ordinary
from approxcheck.logic.boolean import all_, not_
from approxcheck.logic.comparison import split
from approxcheck.logic.terms import Number, Term

_FEW = 64  # An integer with so few values is passed as it is, with a way for each.
_FAILS = object()  # The outcome of a call that has no result. A result may be `None`.

Model = Callable[[Term], bool | Number]


class Doubt(TooLarge):
    """The ways that were found may not be all. No larger size would fare better."""


class Way:
    def __init__(
        self, node: Apply, elements: Elements, arguments: Sequence[Value], model: Model
    ) -> None:
        self.node, self.elements, self.model, self.trace = node, elements, model, new_trace()
        self.numbers = 0
        pairs = zip(arguments, node.arguments, strict=True)
        self.arguments = [self._traced(value, each.type) for value, each in pairs]
        self.trace.most_questions = len(self.trace.answers) + 60 + 40 * self.numbers**2

    @property
    def condition(self) -> Term:
        return all_(x if answer else not_(x) for x, answer in self.trace.answers.items())

    def _holds(self, condition: Term) -> bool:
        return self.trace.note(condition, bool(self.model(condition)))

    def _traced(self, value: Value, type_: t.Type, is_key: bool = False) -> Concrete:
        """All but its numbers is as the model has it, and so becomes a condition of the way."""
        if type(value) is Special:
            if cases := [case for case, condition in value.cases.items() if self._holds(condition)]:
                return cases[0]
            value = value.value
        match type_:
            case t.OptionalType(inner):
                return self._traced(value, inner, is_key)
            case t.SetType(item):
                members = (x for x, guard in value.guards.items() if self._holds(guard))
                return frozenset(self._traced(each, item, True) for each in members)
            case t.ListType(item):
                return Seq(
                    self._traced(x, item, is_key) for g, x in value.members if self._holds(g)
                )
            case t.DictType(key, inner):
                pairs = ((x, y) for x, (guard, y) in value.entries.items() if self._holds(guard))
                return Map({self._traced(x, key, True): self._traced(y, inner) for x, y in pairs})
            case t.TupleType(types):
                return tuple(self._traced(x, y, is_key) for x, y in zip(value, types, strict=True))
        if type_ == t.BOOL:
            return self._holds(truthy(value))
        term = as_number(value)
        for own, condition in ((term.integral or is_key) and split(term, _FEW) or {}).items():
            if self._holds(condition):
                return own
        if is_key or isinstance(type_, t.SortType):
            raise Doubt(f"{self.node.span}: numbers in a set or as keys cannot be traced")
        self.numbers += 1
        return Traced(self.trace, term, self.model(term))

    def _call(self) -> Call:
        return Call(self.node, self.elements, self.arguments)

    def _plain(self, form: Callable[[Any], Any], around: Any = None) -> Call:
        def plainly(x: Any) -> Any:
            if type(x) is not Traced:
                return ordinary(x)
            return int(x.traced_value) if x.traced_term.integral else form(x.traced_value)

        call = self._call()
        self.text = call.text(plainly)
        return call.make(plainly, around=around, text=self.text)

    def result(self, is_audited: bool) -> Value | None:
        """None if the call fails. The plain call comes first, and pays for lazy imports."""
        plain, seen = self._plain(ordinary), Counter[Instruction]()
        keep, around = _Reader(self.elements, lambda x: x), watched(self.trace, seen, is_audited)
        traced = self._call().make(_as_it_is, keep, around, self.text)
        if plain.problem:  # Should the trace be wrong, a counterexample will not replay.
            return None
        if self.trace.doubt:
            self.doubt(self.trace.doubt, traced.place(self.trace.frames))
        if traced.seeded or traced.function.drew_while_loading:
            self.doubt("draws at random")
        values = _Reader(self.elements, operator.attrgetter("traced_value"))
        outcome = _FAILS if traced.problem else values(traced.result, self.node.type)
        is_confirmed = outcome == _outcome(plain)
        if not is_confirmed and self.trace.would_round:  # Floats may break a tie.
            is_confirmed = outcome == _outcome(self._plain(Fraction))
        if not is_confirmed:
            self.doubt(f"does not repeat itself, or treats a traced number unlike {self.text}")
        if is_audited and not self.trace.would_round:
            self._audit(seen)
        return None if traced.problem else pinned(traced.result, self.node.type, self.elements)

    def _audit(self, seen: Counter[Instruction]) -> None:
        """No number can notice `type(x)`, but ints or floats then run other instructions."""
        for form in (ordinary, float):
            call = self._plain(form, watched(Trace(), own := Counter[Instruction](), True))
            for code, _, line in own - seen:
                how = "takes another branch for ordinary numbers than for traced ones"
                self.doubt(how, call.place([(code.co_filename, line)]))

    def doubt(self, how: str, place: str = "") -> NoReturn:
        raise Doubt(f"{place or self.node.span}: `{self.node.span.text}` {how}")


def _as_it_is(x: Any) -> Any:
    return x if type(x) is Traced else ordinary(x)


def _outcome(call: Call) -> Concrete:
    return _FAILS if call.problem else call.result


class _Reader(FromPython):
    def __init__(self, elements: Elements, form: Callable[[Traced], Any]) -> None:
        super().__init__(elements)
        self.form = form

    def number(self, value: Any, is_whole: bool) -> Concrete:
        if type(value) is not Traced:
            return super().number(value, is_whole)
        value.require_current()
        is_misfit = is_whole and not value.traced_term.integral and value != value.__floor__()
        return None if is_misfit else self.form(value)

    def position(self, value: Any) -> Any:
        return value.__index__() if type(value) is Traced else super().position(value)
