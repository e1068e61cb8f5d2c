"""The rows of a linear program, gathered while its generator is evaluated."""

from dataclasses import dataclass, field

from approxcheck.core.nodes import Relation
from approxcheck.core.types import Type
from approxcheck.encode.symbolic.effects import Effects
from approxcheck.encode.symbolic.values import Value, as_number
from approxcheck.logic.arithmetic import scale, subtract
from approxcheck.logic.terms import Term, postorder


@dataclass(frozen=True)
class Row:
    """Where the guard holds, the slack is at least 0, or above it."""

    guard: Term
    slack: Term
    is_strict: bool


@dataclass
class Conditions:
    start: Effects  # Those in progress around the program.
    unknowns: list[Term] = field(default_factory=list)
    functions: list[tuple[Type, Value]] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    conclusions: list[Row] | None = None  # For `all`, once the conditions have ended.

    def take(self, effects: Effects, a: Value, relation: Relation, b: Value) -> bool:
        """Whether the comparison speaks of the unknowns. It is then a row, and counts as true."""
        if not type(a) is type(b) is Term or set(self.unknowns).isdisjoint(postorder([a, b])):
            return False
        rows, guard = (
            self.rows if self.conclusions is None else self.conclusions,
            effects.guard_since(self.start),
        )
        for sign, marks in ((1, "<="), (-1, ">=")):
            if relation == "==" or relation in (marks, marks[0]):
                slack = scale(sign, subtract(as_number(b), as_number(a)))
                rows.append(Row(guard, slack, len(relation) == 1))
        return True
