"""Concrete values as symbolic ones, and the runs of a claim on them."""

from collections.abc import Iterator, Mapping, Sequence

from approxcheck.core import types as t
from approxcheck.core.claims import Definition
from approxcheck.core.nodes import Contract
from approxcheck.core.shortcuts import Shortcuts
from approxcheck.data.scenario import Scenario, State
from approxcheck.data.values import Concrete, element_names, show
from approxcheck.encode.families.heads import Plan
from approxcheck.encode.statements.claims import Encoding
from approxcheck.encode.symbolic import containers
from approxcheck.encode.symbolic.values import DictValue, ListValue, SetValue, Special, Value, equal
from approxcheck.logic.arithmetic import number
from approxcheck.logic.boolean import FALSE, TRUE, all_, and_, any_, or_, truth
from approxcheck.logic.conditional import count
from approxcheck.logic.terms import Term
from approxcheck.obligations.goals import Key

Elements = Mapping[str, Sequence[str]]


class PinnedRun(Encoding):
    """All the runs on one input, with every loop unrolled."""

    def __init__(self, claim: Definition, scenario: Scenario, shortcuts: Shortcuts) -> None:
        super().__init__(claim, scenario.sizes, Plan(), lambda _: False, shortcuts, real_runs=True)
        self.elements = element_names(scenario.sizes, claim.sorts)
        types = claim.parameters
        self.start({x: pinned(scenario.inputs[x], types[x], self.elements) for x in types})
        self.finish(self.premised)

    def expectations(self, variables: State) -> Iterator[tuple[str, Term]]:
        """What has a model if some run ends with these values, and breaks every `ensures`. A run
        that ends in an error or at a limit may stand for any, as the claim would not pass then.
        """
        if self.irrationals:  # No value equals an enclosure.
            return
        ways = {key: any_(x.formula for x in found) for key, found in self.failures.items()}
        stops = any_(way for key, way in ways.items() if key.role != "postcondition")
        env, types = self.end.env if self.end else {}, self.claim.scope
        alike = (
            _is_alike(env[x], pinned(variables[x], types[x], self.elements), types[x])
            for x in variables
            if x in env
        )
        values = ", ".join(f"{name} = {show(value)}" for name, value in variables.items())
        yield f"ends with {values}", or_(stops, and_(self.concludes, all_(alike)))
        for goal in (x for x in self.claim.body if type(x) is Contract and x.word == "ensures"):
            yield (
                f"breaks {goal.span}",
                or_(stops, ways.get(Key("postcondition", goal.span), FALSE)),
            )


def pinned(value: Concrete, type_: t.Type, elements: Elements) -> Value:
    if value is None or type(value) is float:
        return Special({value: TRUE}, None)
    match type_:
        case t.OptionalType(inner):
            return pinned(value, inner, elements)
        case t.SortType(name):
            return number(elements[name].index(value))
        case t.SetType(item):
            return SetValue.of((TRUE, pinned(each, item, elements)) for each in value)
        case t.ListType(item):
            return ListValue.of(pinned(each, item, elements) for each in value)
        case t.TupleType(types):
            return tuple(pinned(x, own, elements) for x, own in zip(value, types, strict=True))
        case t.DictType(key, inner):
            pairs = ((TRUE, pinned(x, t.TupleType((key, inner)), elements)) for x in value.items())
            empty = DictValue({}, {} if t.has_key_order(type_) else None)
            return containers.with_entries(empty, pairs)
    return truth(value) if isinstance(value, bool) else number(value)


def _is_alike(a: Value, b: Value, type_: t.Type) -> Term:
    """Whether no spec could tell them apart. Only the outermost list may be a heap."""
    if not t.may_be(type_, t.Made.HEAP):
        return equal(containers.with_key_orders(a, type_), containers.with_key_orders(b, type_))

    def times(item: Value, heap: ListValue) -> Term:
        return count(and_(guard, equal(item, each)) for guard, each in heap.members)

    counts = (equal(times(item, a), times(item, b)) for _, item in b.members)
    return all_([equal(a.length, b.length), *counts])
