"""Python's binary operators and comparisons, by the types of their operands."""

import ast
from collections.abc import Sequence
from fractions import Fraction

from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.nodes import Apply, Expr, Primitive, Relation
from approxcheck.core.source import Span, refuse
from approxcheck.core.types import BOOL, INT, NEVER, REAL, Made, Type, is_integer, is_number, may_be
from approxcheck.core.walk import is_op, number_of
from approxcheck.language.expressions.build import (
    MAX_DIGITS,
    PRIORITY_ADVICE,
    apply,
    braces_advice,
    common,
    described,
    finite,
    forbid_heap,
    integer,
    item_type,
    limit,
    limit_digits,
    list_of,
    listed,
    literal,
    made,
    number,
    present,
)

_LIST_IT = "Write `list(range(...))`."
_ON_NUMBERS: dict[type[ast.operator], Primitive] = {
    ast.Add: "add",
    ast.Sub: "subtract",
    ast.Mult: "multiply",
    ast.Div: "divide",
    ast.FloorDiv: "floor_divide",
    ast.Mod: "modulo",
    ast.Pow: "power",
}
_ON_BITS: dict[type[ast.operator], Primitive] = {
    ast.BitOr: "bit_or",
    ast.BitAnd: "bit_and",
    ast.BitXor: "bit_xor",
}
_ON_SETS: dict[type[ast.operator], Primitive] = {
    ast.BitOr: "set_union",
    ast.BitAnd: "intersection",
    ast.Sub: "difference",
    ast.BitXor: "symmetric_difference",
}


def binary(operator: ast.operator, left: Expr, right: Expr, at: Span) -> Expr:
    left, right, kind = present(left), present(right), type(operator)
    if kind in (ast.FloorDiv, ast.Mod, ast.Pow) and is_number(left.type) and is_number(right.type):
        left, right = finite(left), finite(right)
        if kind is ast.Pow and number_of(right) == Fraction(1, 2):
            return apply("sqrt", left, type=REAL, at=at)
    if kind is ast.Mult and not (is_number(left.type) and is_number(right.type)):
        left, right = (finite(x) if is_number(x.type) else x for x in (left, right))
    left, right = (_like(x, y.type) for x, y in ((left, right), (right, left)))
    a, b = left.type, right.type

    def applied(op: Primitive, type_: Type) -> Apply:
        return apply(op, left, right, type=type_, at=at)

    if NEVER in (a, b):  # No run gets here.
        return applied(_ON_NUMBERS.get(kind, "add"), NEVER)
    if may_be(a, Made.RANGE) or may_be(b, Made.RANGE):
        refuse(at, "a range has no such operator", _LIST_IT)
    if may_be(a, Made.COUNTER) or may_be(b, Made.COUNTER):
        refuse(at, "a Counter has no operators here", "Change its counts one by one.")
    for each in (left, right):
        forbid_heap(each)
    if is_number(a) and is_number(b) and kind in _ON_NUMBERS:
        result = applied(op := _ON_NUMBERS[kind], _numeric_type(op, left, right, at))
        limit_digits(number_of(result), at)
        return result
    match operator, a, b:
        case ast.BitXor(), _, _ if a == b == BOOL:
            return compare(["!="], [left, right], at)
        case ast.BitOr() | ast.BitAnd(), _, _ if a == b == BOOL:
            both = list_of(left, right, at=at)
            return apply("any" if kind is ast.BitOr else "all", both, type=BOOL, at=at)
        case ast.LShift() | ast.RShift(), _, _ if is_integer(a) and is_integer(b):
            scale = whole_power(literal(2, at), right, at)
            return binary(
                ast.Mult() if kind is ast.LShift else ast.FloorDiv(), finite(left), scale, at
            )
        case _ if kind in _ON_BITS and is_integer(a) and is_integer(b):
            return apply(_ON_BITS[kind], finite(left), finite(right), type=INT, at=at)
        case _, t.SetType() as first, t.SetType() if kind in _ON_SETS:
            made = first.made & ~Made.VIEW  # Python gives it the class of the first.
            made |= Made.SET if may_be(a, Made.VIEW) or may_be(b, Made.VIEW) else made
            made |= Made.SET | Made.OF_SORT if isinstance(left, n.Elements) else made
            return applied(_ON_SETS[kind], t.SetType(t.item_of(common(at, a, b)), made))
        case ast.BitOr(), t.DictType(), t.DictType() if not may_be(common(at, a, b), Made.FUNCTION):
            return applied("merge", common(at, a, b))
        case ast.Add(), t.ListType(), t.ListType() if not _mixes_classes(common(at, a, b)):
            return applied("concatenate", _longer(common(at, a, b)))
        case ast.Add(), t.TupleType(front), t.TupleType(back) if not (
            t.is_opaque(a) or t.is_opaque(b)
        ):
            return applied("concatenate", t.TupleType(front + back))
        case (ast.Mult(), t.ListType() as xs, times) | (ast.Mult(), times, t.ListType() as xs) if (
            is_integer(times)
        ):
            return applied("repeat", _longer(xs))
    refuse(at, f"this operator does not take {described(a)} and {described(b)}", _advice(a, right))


def unary(operator: ast.unaryop, x: Expr, at: Span) -> Expr:
    if isinstance(operator, ast.Invert):
        return binary(ast.Sub(), literal(-1, at), integer(x), at)
    if isinstance(operator, ast.USub) and x.type in t.PRIORITIES:
        return apply("subtract", literal(0, at), x, type=t.PRIORITIES[x.type == t.PRIORITY], at=at)
    sign = ast.Sub() if isinstance(operator, ast.USub) else ast.Add()
    return binary(sign, literal(0, at), number(x), at)


def whole_power(base: Expr, exponent: Expr, at: Span) -> Expr:
    if (number_of(exponent) or 0) > 0:
        return binary(ast.Pow(), base, exponent, at)
    return apply("whole_power", finite(base), finite(exponent), type=INT, at=at)


def _longer(xs: Type) -> Type:
    """The type of a list after it has grown."""
    if isinstance(xs, t.ListType) and may_be(xs, Made.SHORT):
        return t.ListType(xs.item, xs.made & ~Made.SHORT | Made.LIST)
    return xs


def _like(x: Expr, other: Type) -> Expr:
    """A tuple of a fixed length as one of any length, if the other operand is such."""
    if isinstance(x.type, t.TupleType) and may_be(other, Made.TUPLE):
        return made(listed(x, x.span), Made.TUPLE)
    return x


def _mixes_classes(type_: Type) -> bool:
    return sum(may_be(type_, x) for x in (t.LISTS, Made.TUPLE, Made.DEQUE, Made.RANGE)) > 1


def _numeric_type(op: Primitive, left: Expr, right: Expr, at: Span) -> Type:
    if op != "power":
        least = REAL if op == "divide" else INT
        return INT if op == "floor_divide" else common(at, left.type, right.type, least)
    if not is_integer(right.type):
        refuse(at, "an exponent must be an integer", "For a square root, write `math.sqrt(x)`.")
    exponent = number_of(right)
    limit(at, not -4 * MAX_DIGITS <= (exponent or 0) <= 4 * MAX_DIGITS)
    is_natural = is_op(right, "len") if exponent is None else exponent >= 0
    return common(at, left.type, INT) if is_natural else REAL


def _advice(left: Type, operand: Expr) -> str:
    right, text = operand.type, operand.span.text
    if advice := braces_advice(left, right):
        return advice
    if left in t.PRIORITIES or right in t.PRIORITIES:
        return PRIORITY_ADVICE
    if isinstance(left, t.SetType) and isinstance(right, t.SetType):
        return "Sets take `|`, `&`, `-` and `^`."
    if isinstance(left, t.SetType):
        is_single = not isinstance(right, t.ListType | t.StreamType | t.DictType)
        return f"Write `{{{text}}}`." if is_single else f"Write `set({text})`."
    if isinstance(left, t.SortType) or isinstance(right, t.SortType):
        return "Elements of a sort can only be compared."
    if is_number(left) and is_number(right):
        return "Only integers have bits."
    return "Convert one side, for example with `len(...)`, `set(...)` or `list(...)`."


def compare(relations: Sequence[Relation], sides: Sequence[Expr], at: Span) -> n.Compare:
    sides = list(sides)
    for i, relation in enumerate(relations):
        if relation[0] in "<>":
            sides[i : i + 2] = map(present, sides[i : i + 2])
        elif "in" in relation:
            sides[i + 1] = present(sides[i + 1])
        if "in" not in relation:
            sides[i : i + 2] = (
                _like(sides[i], sides[i + 1].type),
                _like(sides[i + 1], sides[i].type),
            )
    for relation, left, right in zip(relations, sides, sides[1:], strict=False):
        both = common(at, left.type, item_type(right) if "in" in relation else right.type)
        for inner in t.parts(both):
            if _mixes_classes(inner):
                refuse(at, f"{described(inner)} never equals a list", "Wrap it in `list(...)`.")
            if t.is_object(inner):
                problem = f"Python compares objects of {inner} by identity"
                refuse(at, problem, "Compare their fields or indices, or make it a `@dataclass`.")
            if may_be(
                inner, Made.HEAP | Made.ORDERED_DICT | Made.COUNTER | Made.FUNCTION
            ) or t.function_in(inner):
                advice = "Compare what `sorted(...)` or `dict(...)` makes of it."
                refuse(at, f"{described(inner)} cannot be compared", advice)
        if isinstance(both, t.StreamType):
            refuse(at, "generators cannot be compared", "Wrap each in `set(...)` or `list(...)`.")
        if relation[0] in "<>" and not (t.is_comparable(both) or isinstance(both, t.SetType)):
            advice = "Compare with `==`, or compare numbers such as weights."
            refuse(at, f"{both} has no order", advice)
    return n.Compare(tuple(relations), tuple(sides), type=BOOL, span=at)
