"""Exact arithmetic on concrete numbers, which may be infinite or irrational."""

import math
import operator
from fractions import Fraction

from approxcheck.basics.errors import TooLarge
from approxcheck.core import irrationals
from approxcheck.core.source import Span
from approxcheck.data.enclosures import Enclosure
from approxcheck.data.values import Concrete
from approxcheck.replay.operations.runtime import Fault

_MAX_POWER_BITS = 1_000_000
_DIGITS = 60


def exact(value: Concrete) -> Concrete:
    return value.numerator if type(value) is Fraction and value.denominator == 1 else value


def ordinary(at: Span, op: str, value: Concrete) -> Concrete:
    if value is None if op == "present" else type(value) is float:
        raise Fault(at, f"`{at.text}` is {value}, which will not do here")
    return value


def extended(at: Span, op: str, *arguments: Concrete) -> Concrete:
    result = (sum if op == "sum" else getattr(operator, op[:3]))(*arguments)
    if type(result) is float and math.isnan(result):
        raise Fault(at, "the result is not a number, as for `inf - inf` or `0 * inf`")
    return result


def divide(at: Span, op: str, a: Concrete, b: Concrete) -> Concrete:
    if not b:
        raise Fault(at, "division by zero")
    if type(a) is type(b) is int and op != "divide":
        return a % b if op == "modulo" else a // b
    quotient = extended(at, "multiply", a, 0 if type(b) is float else Fraction(1) / b)
    if op == "divide":
        return exact(quotient)
    return exact(a - b * math.floor(quotient)) if op == "modulo" else math.floor(quotient)


def power(at: Span, base: Concrete, exponent: Concrete) -> Concrete:
    if isinstance(exponent, Enclosure):
        raise TooLarge(f"{at}: the exponent is not known exactly")
    if not base and exponent < 0:
        raise Fault(at, "division by zero")
    if isinstance(base, Enclosure):
        product = math.prod([base] * abs(int(exponent)))
        return product if exponent >= 0 else Fraction(1) / product
    if ((base.numerator * base.denominator).bit_length() - 1) * abs(exponent) > _MAX_POWER_BITS:
        raise TooLarge(f"{at}: this power is too large")
    return exact(Fraction(base) ** int(exponent))


def irrational(at: Span, op: str, *arguments: Concrete) -> Concrete:
    if any(isinstance(each, Enclosure) for each in arguments):
        raise TooLarge(f"{at}: the argument is irrational itself")
    if not irrationals.is_defined(op, *arguments):
        raise Fault(at, f"`{op}` is not defined at {', '.join(map(str, arguments))}")
    ends = irrationals.enclosure(op, _DIGITS, *arguments)
    return Enclosure(*ends) if ends[1:] else exact(ends[0])


def whole_power(at: Span, base: int, exponent: int) -> Concrete:
    if exponent < 0:
        raise Fault(at, f"an integer is wanted, but the exponent or shift is {exponent}")
    return power(at, base, exponent)
