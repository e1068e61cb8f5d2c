"""`minimizes` and `maximizes` on symbolic values."""

from collections.abc import Callable

from approxcheck.core.nodes import Apply
from approxcheck.core.types import is_program
from approxcheck.encode.expressions.context import Evaluator
from approxcheck.encode.expressions.iteration import Quantifier
from approxcheck.encode.expressions.programs import Program
from approxcheck.encode.symbolic.effects import Objective
from approxcheck.encode.symbolic.values import Value, as_number
from approxcheck.logic.arithmetic import scale
from approxcheck.logic.boolean import TRUE
from approxcheck.logic.comparison import at_most
from approxcheck.logic.products import multiply
from approxcheck.logic.terms import Term


def objective(evaluator: Evaluator, node: Apply, value: Term, rivals: Value, ratio: Term) -> Term:
    goal = Objective(evaluator.effects.guard, node, as_number(value), rivals, evaluator.nesting)
    if evaluator.measuring or not goal.nesting:
        evaluator.effects.objectives.append(goal)
    else:
        evaluator.nested_objectives.add(node.span)
    return TRUE if evaluator.measuring else is_within(evaluator, goal, as_number(ratio))


def is_within(
    evaluator: Evaluator,
    goal: Objective,
    ratio: Term,
    holds: Callable[[Term, Term], Term] = at_most,
) -> Term:
    if is_program(goal.call.arguments[1].type):
        return _against_program(evaluator, goal, ratio, holds)

    def against(rival: Value) -> Term:
        if goal.call.op == "minimizes":
            return holds(goal.value, multiply(ratio, as_number(rival)))
        return holds(as_number(rival), multiply(ratio, goal.value))

    return Quantifier(evaluator, False, goal.call).over(goal.rivals, against)


def _against_program(
    evaluator: Evaluator, goal: Objective, ratio: Term, holds: Callable[[Term, Term], Term]
) -> Term:
    program = Program(evaluator, goal.call, goal.rivals)
    if program.item is None:
        return TRUE
    rival = as_number(program.item)
    if goal.call.op == "minimizes":
        return program.never_below(multiply(ratio, rival), lambda least: holds(goal.value, least))
    allowed = multiply(ratio, goal.value)
    return program.never_below(scale(-1, rival), lambda least: holds(scale(-1, least), allowed))
