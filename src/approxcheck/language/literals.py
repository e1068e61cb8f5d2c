"""The exact values of literals, and of arithmetic on them."""

import ast
import operator
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from approxcheck.language.source import refuse
from approxcheck.language.tree import Constant, global_of, number_of, text_of

MAX_DIGITS = 1000
_LIMIT = 10**MAX_DIGITS

_OPERATIONS: dict[type[ast.operator], Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
}


def fold(node: ast.expr) -> int | Fraction | None:
    """The node's value if it is a plain number, given the values noted on its children."""
    value = _value(node)
    if value is None:
        return None
    _limit(node, max(abs(value.numerator), value.denominator) > _LIMIT)
    return value.numerator if value.denominator == 1 else value


def _value(node: ast.expr) -> int | Fraction | None:
    match node:
        case ast.Constant(bool()):
            return None
        case ast.Constant(int(value)):
            return value
        case ast.Constant(float()):
            written = Decimal(text_of(node).replace("_", ""))
            _limit(node, abs(written.adjusted()) > MAX_DIGITS)
            return Fraction(written)
        case ast.Name() if isinstance(meaning := global_of(node), Constant):
            return number_of(meaning.value)
        case ast.UnaryOp(ast.USub(), operand) if (inner := number_of(operand)) is not None:
            return -inner
        case ast.BinOp(left, op, right) if type(op) in _OPERATIONS:
            a, b = number_of(left), number_of(right)
            if isinstance(op, ast.Pow) and b is not None:
                _limit(node, not -4 * MAX_DIGITS <= b <= 4 * MAX_DIGITS)
            if a is not None and b is not None:
                try:
                    return Fraction(_OPERATIONS[type(op)](Fraction(a), b))
                except ZeroDivisionError:
                    return None  # An obligation will report it.
    return None


def _limit(node: ast.expr, exceeded: bool) -> None:
    if exceeded:
        refuse(
            node,
            f"this constant is too large: the limit is {MAX_DIGITS} digits",
            "Write a smaller one. Parameters already range over all numbers.",
        )
