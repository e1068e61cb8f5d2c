"""Concrete values as symbolic ones, and the runs of a claim on them."""

from collections.abc import Iterator

from approxcheck.core import types as t
from approxcheck.core.claims import Definition
from approxcheck.core.nodes import Contract
from approxcheck.core.shortcuts import Shortcuts
from approxcheck.data.scenario import Scenario, State
from approxcheck.data.values import element_names, show
from approxcheck.encode.families.heads import Plan
from approxcheck.encode.statements.claims import Encoding
from approxcheck.encode.symbolic import containers
from approxcheck.encode.symbolic.pinned import pinned
from approxcheck.encode.symbolic.values import ListValue, Value, equal
from approxcheck.logic.boolean import FALSE, all_, and_, any_, or_
from approxcheck.logic.conditional import count
from approxcheck.logic.terms import Term
from approxcheck.obligations.goals import Key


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


def _is_alike(a: Value, b: Value, type_: t.Type) -> Term:
    """Whether no spec could tell them apart. Only the outermost list may be a heap."""
    if not t.may_be(type_, t.Made.HEAP):
        return equal(containers.with_key_orders(a, type_), containers.with_key_orders(b, type_))

    def times(item: Value, heap: ListValue) -> Term:
        return count(and_(guard, equal(item, each)) for guard, each in heap.members)

    counts = (equal(times(item, a), times(item, b)) for _, item in b.members)
    return all_([equal(a.length, b.length), *counts])
