"""Logarithms, roots and powers of e: exact where they are rational, and enclosed otherwise."""

import math
from decimal import Context, Decimal
from fractions import Fraction

Rational = int | Fraction
_DECIMALS = Context(prec=90)
_LARGEST_EXPONENT = 1000


def is_defined(op: str, x: Rational, base: Rational | None = None) -> bool:
    if op == "log":
        return x > 0 and (base is None or (base > 0 and base != 1))
    return x >= 0 if op == "sqrt" else -_LARGEST_EXPONENT <= x <= _LARGEST_EXPONENT


def enclosure(op: str, digits: int, x: Rational, base: Rational | None = None) -> list[Fraction]:
    """One number if the result is rational, or else two that it lies strictly between."""
    near = Fraction(_approximation(op, x, base))
    guess = near.limit_denominator(_LARGEST_EXPONENT)
    if op == "sqrt":
        guess = Fraction(math.isqrt(x.numerator), math.isqrt(x.denominator))
        is_exact = guess * guess == x
    elif op == "log" and base is not None:
        is_near = abs(near - guess) < Fraction(1, 10**60)
        is_exact = is_near and Fraction(base) ** guess.numerator == x**guess.denominator
    else:  # At any other rational, these are irrational.
        is_exact = x == (1 if op == "log" else 0)
    if is_exact:
        return [guess]
    step = Fraction(1, 10**digits) * max(1, math.ceil(abs(near)))
    return [(round(near / step) + side) * step for side in (-1, 1)]


def _approximation(op: str, x: Rational, base: Rational | None) -> Decimal:
    """Python's decimals round each of these functions correctly."""
    if op != "log":
        quotient = _DECIMALS.divide(x.numerator, x.denominator)
        return _DECIMALS.sqrt(quotient) if op == "sqrt" else _DECIMALS.exp(quotient)
    context = Context(
        prec=_DECIMALS.prec + max(x.denominator, (base or 1).denominator).bit_length()
    )
    above, *below = (context.ln(context.divide(y.numerator, y.denominator)) for y in (x, base) if y)
    return context.divide(above, below[0]) if below else above
