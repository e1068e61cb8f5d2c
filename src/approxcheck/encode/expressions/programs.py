"""Linear programs on symbolic values.

Each program has an optimum, or is infeasible, or is unbounded, and each case has a certificate: a
dual solution, Farkas's multipliers, or a ray. The encoder assumes one of them. So no quantifier is
needed, and with known coefficients all stays linear. Every optimal solution has a dual that is 0 at
each row with slack, so none is left out.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from approxcheck.basics.errors import TooLarge
from approxcheck.core.nodes import Apply, Placed
from approxcheck.core.types import REAL, TupleType, item_of
from approxcheck.encode.expressions import choosing
from approxcheck.encode.expressions.context import Evaluator
from approxcheck.encode.expressions.iteration import as_set, members
from approxcheck.encode.symbolic.arbitrary import Arbitrary
from approxcheck.encode.symbolic.program_rows import Conditions
from approxcheck.encode.symbolic.values import DictValue, Members, Stream, Value, as_number, truthy
from approxcheck.logic.arithmetic import ONE, ZERO, scale, subtract, total
from approxcheck.logic.boolean import FALSE, TRUE, all_, and_, any_, implies, not_, or_
from approxcheck.logic.comparison import at_most, equal, less
from approxcheck.logic.products import multiply
from approxcheck.logic.rewrite import Substitution
from approxcheck.logic.terms import Term


class RealFunctions(Stream):
    """Its one member stands for them all. Only a `Program` goes through it."""

    def __init__(self, evaluator: Evaluator, node: Apply, keys: Value) -> None:
        self.evaluator, self.type, self.keys = (
            evaluator,
            item_of(node.type),
            as_set(evaluator, keys),
        )

    @property
    def members(self) -> Members:
        conditions = self.evaluator.conditions
        assert conditions
        made = Arbitrary(self.evaluator.universe)
        member = DictValue({key: (g, made.value(REAL, "x")) for g, key in self.keys.members})
        conditions.unknowns += made.variables
        conditions.functions.append((self.type, member))
        return [(TRUE, member)]


@dataclass(frozen=True)
class Solution:
    is_optimal: Term
    is_infeasible: Term
    least: Term


class Program:
    """The conditions and the item of a generator over `functions(A, Real)`."""

    def __init__(self, evaluator: Evaluator, node: Placed, generator: Value) -> None:
        self.evaluator, self.node, outer = evaluator, node, evaluator.conditions
        evaluator.conditions = self.conditions = Conditions(evaluator.effects)
        evaluator.borrowed += 1
        try:
            with evaluator.apart() as inner, evaluator.nested():
                found = inner.under(TRUE, members, evaluator, generator) or []
        finally:
            evaluator.conditions = outer
        evaluator.effects.absorb(inner)
        if found[1:]:
            raise TooLarge(
                f"{node.span}: which program this is depends on the run. Solve each apart"
            )
        # The conditions that do not speak of the unknowns, and the item if they hold.
        self.item: Value
        self.is_open, self.item = found[0] if found else (FALSE, None)
        self.unknowns = self.conditions.unknowns
        evaluator.choice_variables += self.unknowns

    @cached_property
    def _points(self) -> list[Substitution]:
        """The origin, and then each unit vector."""
        origin = dict.fromkeys(self.unknowns, ZERO)
        return [Substitution(origin), *(Substitution(origin | {x: ONE}) for x in self.unknowns)]

    def _spread(self, linear: Term) -> tuple[Term, list[Term]]:
        """Its constant and its coefficients."""
        constant, *at_units = (point(linear) for point in self._points)
        return constant, [subtract(each, constant) for each in at_units]

    def minimize(self, cost: Term, at_unknowns: bool = False) -> Solution:
        made, rows = Arbitrary(self.evaluator.universe), self.conditions.rows
        point = self.unknowns if at_unknowns else [made.value(REAL, "x") for _ in self.unknowns]
        duals, farkas = ([made.value(REAL, "y") for _ in rows] for _ in range(2))
        ray = [made.value(REAL, "d") for _ in self.unknowns]
        offset, prices = self._spread(cost)
        constants, matrix = (
            zip(*(self._spread(row.slack) for row in rows), strict=True) if rows else ((), ())
        )
        slacks = [total([k, _dot(a, point)]) for k, a in zip(constants, matrix, strict=True)]

        def in_each_row(facts: list[Term]) -> Term:
            return all_(implies(row.guard, x) for row, x in zip(rows, facts, strict=True))

        def combine_to(weights: list[Term], wanted: list[Term]) -> Term:
            signs = (
                and_(at_most(ZERO, y), or_(row.guard, equal(y, ZERO)))
                for y, row in zip(weights, rows, strict=True)
            )
            sums = (equal(_dot([a[j] for a in matrix], weights), x) for j, x in enumerate(wanted))
            return all_([*signs, *sums])

        is_feasible = and_(self.is_open, in_each_row([at_most(ZERO, each) for each in slacks]))
        tight = (
            or_(at_most(y, ZERO), at_most(s, ZERO)) for y, s in zip(duals, slacks, strict=True)
        )
        is_optimal = all_([is_feasible, combine_to(duals, prices), *tight])
        is_absurd = and_(
            combine_to(farkas, [ZERO] * len(prices)), less(_dot(constants, farkas), ZERO)
        )
        goes_on = in_each_row([at_most(ZERO, _dot(a, ray)) for a in matrix])
        is_unbounded = all_([is_feasible, goes_on, less(_dot(prices, ray), ZERO)])
        is_infeasible = or_(not_(self.is_open), is_absurd)
        self.evaluator.effects.assume(any_([is_optimal, is_infeasible, is_unbounded]))
        self.evaluator.choice_variables += made.variables
        if not at_unknowns:  # Nothing may share this result, or put its variables under a binder.
            choosing.record(self.evaluator, self.node, TupleType(()), FALSE, ())
        return Solution(is_optimal, is_infeasible, subtract(offset, _dot(constants, duals)))

    def never_below(self, slack: Term, holds: Callable[[Term], Term]) -> Term:
        """Whether the slack holds at its least, where it has one."""
        solution = self.minimize(slack)
        return or_(solution.is_infeasible, and_(solution.is_optimal, holds(solution.least)))


def _dot(a: Sequence[Term], b: Sequence[Term]) -> Term:
    return total(multiply(x, y) for x, y in zip(a, b, strict=True))


def optimum(evaluator: Evaluator, node: Apply, pairs: Value, is_largest: Term) -> Value:
    program = Program(evaluator, node, pairs)
    if program.item is None:
        evaluator.fail(node, TRUE)
    item, key = program.item
    sign = -1 if is_largest is TRUE else 1
    solution = program.minimize(scale(sign, as_number(key)), at_unknowns=True)
    evaluator.fail(node, not_(solution.is_optimal))
    types, functions = zip(*program.conditions.functions, strict=True)
    evaluator.solved.add(node.span)
    type_, chosen = (TupleType(types), functions) if types[1:] else (types[0], functions[0])
    choosing.record(evaluator, node, type_, TRUE, chosen)
    return scale(sign, solution.least) if item is key else item


def conclusion(evaluator: Evaluator, node: Apply, true: Term) -> Term:
    assert evaluator.conditions
    evaluator.conditions.conclusions = []
    return true


def quantified(evaluator: Evaluator, node: Apply, claims: Value) -> Term:
    program = Program(evaluator, node, claims)
    if program.item is None:
        return TRUE if node.op == "all" else FALSE
    is_infeasible = program.minimize(ZERO).is_infeasible
    if node.op == "any":
        return and_(truthy(program.item), not_(is_infeasible))
    parts = (
        implies(
            row.guard,
            program.never_below(row.slack, partial(less if row.is_strict else at_most, ZERO)),
        )
        for row in program.conditions.conclusions or ()
    )
    return and_(or_(is_infeasible, truthy(program.item)), all_(parts))
