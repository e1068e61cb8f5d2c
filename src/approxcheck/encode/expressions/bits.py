"""Bit arithmetic, on integers that have finitely many values."""

from collections.abc import Mapping

from approxcheck.core.nodes import Apply
from approxcheck.encode.expressions.context import Evaluator
from approxcheck.encode.symbolic.values import as_number
from approxcheck.logic.arithmetic import ONE, cases, combine, number
from approxcheck.logic.boolean import and_, any_, iff, not_, or_
from approxcheck.logic.comparison import equal, split
from approxcheck.logic.conditional import when
from approxcheck.logic.terms import Term

_MOST_VALUES = 4100


def values_of(evaluator: Evaluator, node: Apply, x: Term) -> Mapping[int, Term]:
    """Each with its condition. One that nothing limits must stay within the node's range."""
    if (known := split(x := as_number(x), _MOST_VALUES)) is not None:
        return {int(value): condition for value, condition in known.items()}
    limit = evaluator.limit_range(node, x, is_signed=True)
    return {value: equal(x, number(value)) for value in range(-limit, limit + 1)}


def bitwise(evaluator: Evaluator, node: Apply, a: Term, b: Term) -> Term:
    """In two's complement, where the last bit stands for all higher ones and counts negative."""
    sides = [values_of(evaluator, node, each) for each in (a, b)]
    width = max(value.bit_length() for side in sides for value in side)
    bits = []
    for i in range(width + 1):
        p, q = (any_(c for value, c in side.items() if value >> i & 1) for side in sides)
        is_set = {"bit_and": and_(p, q), "bit_or": or_(p, q), "bit_xor": not_(iff(p, q))}[node.op]
        bits.append((2**i if i < width else -(2**i), when(is_set, ONE)))
    return combine(bits)


def counted(evaluator: Evaluator, node: Apply, x: Term) -> Term:
    count = int.bit_count if node.op == "bit_count" else int.bit_length
    return cases((count(value), c) for value, c in values_of(evaluator, node, x).items())
