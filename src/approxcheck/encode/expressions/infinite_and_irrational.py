"""Arithmetic on numbers that may be infinite or irrational."""

from fractions import Fraction

from approxcheck.basics.errors import TooLarge
from approxcheck.core import irrationals
from approxcheck.core.hazards import can_raise_here
from approxcheck.core.nodes import Apply
from approxcheck.encode.expressions.context import Evaluator
from approxcheck.encode.symbolic.effects import NoValue
from approxcheck.encode.symbolic.values import (
    MINUS,
    PLUS,
    Members,
    Special,
    Value,
    alternatives,
    as_number,
    equal,
    is_ground,
    select,
    special,
)
from approxcheck.logic.arithmetic import ONE, ZERO, number, scale, total, unknown
from approxcheck.logic.boolean import TRUE, and_, any_, not_, or_
from approxcheck.logic.comparison import at_most, less
from approxcheck.logic.conditional import when
from approxcheck.logic.products import divide, multiply
from approxcheck.logic.terms import Term, reusing

_DIGITS = 15


def _parts(x: Value) -> tuple[Term, Term, Term]:
    """Whether it is plus infinity, whether minus, and else its value."""
    x = special(x)
    return x.case(PLUS), x.case(MINUS), ZERO if x.value is None else as_number(x.value)


def _signs(x: Value) -> tuple[Term, Term]:
    plus, minus, value = _parts(x)
    return or_(plus, and_(not_(minus), less(ZERO, value))), or_(
        minus, and_(not_(plus), less(value, ZERO))
    )


def extended_sum(evaluator: Evaluator, node: Apply, terms: Members) -> Value:
    parts = [(guard, *_parts(each)) for guard, each in terms]
    plus, minus = (any_(and_(each[0], each[i]) for each in parts) for i in (1, 2))
    if can_raise_here(node):
        evaluator.fail(node, and_(plus, minus))
    return Special.of({PLUS: plus, MINUS: minus}, total(when(each[0], each[3]) for each in parts))


def extended(evaluator: Evaluator, node: Apply, a: Value, b: Value) -> Value:
    """`+`, `-`, `*` and `/`. What Python would make a NaN is an error."""
    plus, minus, value = _parts(b)
    if node.op == "subtract":
        b = Special.of({PLUS: minus, MINUS: plus}, scale(-1, value))
    if node.op in ("add", "subtract"):
        return extended_sum(evaluator, node, [(TRUE, a), (TRUE, b)])
    if node.op == "divide":
        evaluator.fail(node, equal(b, ZERO))
        b = when(special(b).is_ordinary, divide(ONE, value))
    is_infinite = not_(and_(special(a).is_ordinary, special(b).is_ordinary))
    (above, below), (over, under) = _signs(a), _signs(b)
    plus, minus = (
        or_(and_(above, over), and_(below, under)),
        or_(and_(above, under), and_(below, over)),
    )
    if can_raise_here(node):
        evaluator.fail(node, and_(is_infinite, not_(or_(plus, minus))))
    return Special.of(
        {PLUS: and_(is_infinite, plus), MINUS: and_(is_infinite, minus)},
        multiply(_parts(a)[2], _parts(b)[2]),
    )


def ordinary(evaluator: Evaluator, node: Apply, x: Value) -> Value:
    """The value, which must not be `None`, or for `finite` must not be infinite."""
    x = special(x)
    ruled_out = (PLUS, MINUS) if node.op == "finite" else (None,)
    evaluator.fail(node, any_(map(x.case, ruled_out)))
    if (
        rest := Special.of({k: c for k, c in x.cases.items() if k not in ruled_out}, x.value)
    ) is None:
        raise NoValue
    return rest


def irrational(evaluator: Evaluator, node: Apply, *arguments: Term) -> Value:
    """An unknown in a narrow enclosure, so what holds for all its values holds for the true one."""
    options = []
    for condition, case in alternatives(arguments):
        if not is_ground(case):
            raise TooLarge(f"{node.span}: the bounds do not limit the values of this argument")
        given = [each.low for each in case]
        if not irrationals.is_defined(node.op, *given):
            evaluator.fail(node, condition)
        else:
            options.append((condition, _enclosed(evaluator, node.op, given)))
    if not options:
        raise NoValue
    return select(options)


def _enclosed(evaluator: Evaluator, op: str, given: list[Fraction]) -> Term:
    ends = list(map(number, irrationals.enclosure(op, _DIGITS, *given)))
    if len(ends) == 1:
        return ends[0]
    if (key := (op, *given)) not in evaluator.irrationals:
        with reusing([]):  # All paths share it, so only the first makes it.
            evaluator.irrationals[key] = unknown(op, integral=False), ends[0], ends[1]
    value, low, high = evaluator.irrationals[key]
    evaluator.effects.assume(and_(at_most(low, value), at_most(value, high)))
    return value
