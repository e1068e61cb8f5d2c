"""Python's binary operators and comparisons on symbolic values."""

import ast
from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING

from approxcheck.encode import containers
from approxcheck.encode.domains import MAX_MEMBERS
from approxcheck.encode.values import (
    DictValue,
    ListValue,
    SetValue,
    Value,
    as_number,
    equal,
    select,
    truthy,
)
from approxcheck.errors import TooLarge
from approxcheck.language.source import span_of
from approxcheck.language.tree import arguments_of, is_call_of, number_of
from approxcheck.logic.arithmetic import ONE, ZERO, add, is_finite, number, subtract
from approxcheck.logic.boolean import FALSE, and_, any_, iff, not_, or_
from approxcheck.logic.comparison import less, split
from approxcheck.logic.products import divide, floor, modulo, multiply
from approxcheck.logic.terms import Term
from approxcheck.obligations import Key

if TYPE_CHECKING:
    from approxcheck.encode.expressions import Env, Evaluator

_ON_SETS = {
    ast.BitOr: containers.union,
    ast.BitAnd: containers.intersection,
    ast.Sub: containers.difference,
    ast.BitXor: containers.symmetric_difference,
}
Operations = dict[type[ast.operator], Callable[[Term, Term], Term]]
_ON_BOOLEANS: Operations = {
    ast.BitOr: or_,
    ast.BitAnd: and_,
    ast.BitXor: lambda a, b: not_(iff(a, b)),
}
_ON_NUMBERS = {ast.Add: add, ast.Sub: subtract, ast.Mult: multiply}
_DIVISIONS: Operations = {
    ast.Div: divide,
    ast.FloorDiv: lambda a, b: floor(divide(a, b)),
    ast.Mod: modulo,
}
_MAX_BITS = 20_000


def binary(evaluator: "Evaluator", node: ast.BinOp, a: Value, b: Value) -> Value:
    op = type(node.op)
    if type(a) is SetValue:
        return _ON_SETS[op](a, b)
    if type(a) is Term and type(b) is Term:
        if op in _ON_BOOLEANS:
            return _ON_BOOLEANS[op](truthy(a), truthy(b))
        a, b = as_number(a), as_number(b)
        if op in _ON_NUMBERS:
            return _ON_NUMBERS[op](a, b)
        if op is ast.Pow:
            return _power(evaluator, node, a, b)
        evaluator.fail(node, equal(b, ZERO))
        return _DIVISIONS[op](a, b)
    if type(a) is DictValue:
        return containers.with_entries(a, containers.items(b))
    if op is ast.Add:
        return a + b if type(a) is tuple else ListValue(a.members + b.members)
    xs, times = (a, b) if type(a) is ListValue else (b, a)
    copies = counting(evaluator, node, ZERO, as_number(times), 1)
    if len(copies.members) * len(xs.members) > MAX_MEMBERS:
        raise TooLarge(f"{span_of(node)}: this list has more than {MAX_MEMBERS:,} items")
    members = [(and_(copy, guard), item) for copy in copies.guards for guard, item in xs.members]
    return ListValue(members, packed=len(xs.members) == 1)


def _power(evaluator: "Evaluator", node: ast.BinOp, base: Term, exponent: Term) -> Term:
    exponents = split(exponent)
    if exponents is None:
        raise TooLarge(f"{span_of(node)}: the bounds do not limit this exponent")
    evaluator.fail(node, and_(equal(base, ZERO), less(exponent, ZERO)))

    def power(times: int) -> Term:
        if not base.mask:
            if (base.low.numerator * base.low.denominator).bit_length() * abs(times) > _MAX_BITS:
                raise TooLarge(f"{span_of(node)}: this power is too large")
            return number(Fraction(base.low) ** times) if base.low or times >= 0 else ZERO
        if abs(times) > 64:
            raise TooLarge(f"{span_of(node)}: this power is too large")
        result = ONE
        for _ in range(abs(times)):
            result = multiply(result, base)
        return result if times >= 0 else divide(ONE, result)

    result: Term = select([(case, power(int(times))) for times, case in exponents.items()])
    return result


def counting(
    evaluator: "Evaluator", node: ast.expr, start: Term, stop: Term, step: int
) -> ListValue:
    """`range(start, stop, step)`. An end that nothing limits must stay in 0..largest size."""
    first, last = (start, subtract(stop, ONE)) if step > 0 else (add(stop, ONE), start)
    lowest = int(first.low) if is_finite(first) else 0
    highest = int(last.high) if is_finite(last) else evaluator.universe.largest
    if highest - lowest > MAX_MEMBERS:
        raise TooLarge(f"{span_of(node)}: this has more than {MAX_MEMBERS:,} items")
    sticks_out = or_(less(first, number(lowest)), less(number(highest), last))
    if sticks_out is not FALSE:
        evaluator.effects.fail(
            Key("range", span_of(node)), and_(sticks_out, not_(less(last, first)))
        )
    return containers.counting(start, stop, step, lowest, highest)


def range_arguments(evaluator: "Evaluator", node: ast.Call, env: "Env") -> tuple[Term, Term, int]:
    arguments = arguments_of(node)
    step = number_of(arguments["step"]) if "step" in arguments else 1
    start, stop = (evaluator.number(arguments[name], env) for name in ("start", "stop"))
    return start, stop, int(step or 1)


def compare(
    evaluator: "Evaluator",
    op: ast.cmpop,
    a: Value,
    right: ast.expr,
    env: "Env",
    keep_right: bool = False,
) -> tuple[Term, Value]:
    """`a op right`, and the value of `right` for the next link of a chain."""
    kind = type(op)
    is_membership = kind is ast.In or kind is ast.NotIn
    if is_membership and not keep_right and is_call_of(right, "range"):
        assert isinstance(right, ast.Call)
        b, holds = None, containers.in_range(as_number(a), *range_arguments(evaluator, right, env))
        return (holds if kind is ast.In else not_(holds)), b
    b = evaluator.value(right, env)
    if is_membership:
        holds = _contains(evaluator, b, a)
    elif kind is ast.Eq or kind is ast.NotEq:
        holds = equal(a, b)
    elif kind is ast.Lt or kind is ast.LtE:
        holds = containers.precedes(a, b, strict=kind is ast.Lt)
    else:
        holds = containers.precedes(b, a, strict=kind is ast.Gt)
    return (not_(holds) if kind is ast.NotIn or kind is ast.NotEq else holds), b


def _contains(evaluator: "Evaluator", container: Value, item: Value) -> Term:
    if type(container) is SetValue:
        return container.contains(item)
    if type(container) is DictValue:
        return container.keys.contains(item)
    return any_([and_(guard, equal(item, each)) for guard, each in evaluator.members(container)])
