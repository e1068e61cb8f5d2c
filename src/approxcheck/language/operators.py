"""Builds core expressions for Python's operators, and refuses operands of the wrong type."""

import ast
from collections.abc import Sequence
from fractions import Fraction

from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.nodes import Apply, Expr, Primitive, Relation
from approxcheck.core.source import Span, refuse
from approxcheck.core.types import BOOL, INT, NEVER, REAL, Made, Type, is_integer, is_number, may_be
from approxcheck.core.walk import is_op, number_of

MAX_DIGITS = 1000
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
_ON_SETS: dict[type[ast.operator], Primitive] = {
    ast.BitOr: "set_union",
    ast.BitAnd: "intersection",
    ast.Sub: "difference",
    ast.BitXor: "symmetric_difference",
}


def apply(op: Primitive, *arguments: Expr, type: Type, at: Span) -> Apply:
    return Apply(op, arguments, type=type, span=at)


def literal(value: bool | int | Fraction, at: Span) -> n.Value:
    type_ = BOOL if isinstance(value, bool) else INT if isinstance(value, int) else REAL
    _limit_digits(value, at)
    is_whole = isinstance(value, Fraction) and value.denominator == 1
    return n.Value(int(value) if is_whole else value, type=type_, span=at)


def limit(at: Span, exceeded: bool) -> None:
    if exceeded:
        advice = "Write a smaller one. Parameters already range over all numbers."
        refuse(at, f"this constant is too large: the limit is {MAX_DIGITS} digits", advice)


def _limit_digits(value: int | Fraction | None, at: Span) -> None:
    limit(at, value is not None and max(abs(value.numerator), value.denominator) > 10**MAX_DIGITS)


def common(at: Span, *types: Type) -> Type:
    """The type that holds all the given ones."""
    result: Type = NEVER
    for type_ in types:
        try:
            result = t.join(result, type_)
        except t.Mismatch:
            advice = _braces(result, type_) or "Make both of one type."
            refuse(at, f"this mixes {result} with {type_}", advice)
    return result


def item_type(xs: Expr) -> Type:
    if isinstance(xs.type, t.TupleType):
        return common(xs.span, *xs.type.items)
    if isinstance(xs.type, t.Scalar | t.SortType) and xs.type != NEVER:
        advice = f"Write `range({xs.span.text})`." if xs.type == INT else "Use a set or a list."
        refuse(xs.span, f"`{xs.span.text}` is {xs.type}, which has no members", advice)
    return t.item_of(xs.type)


def number(x: Expr) -> Expr:
    if not is_number(x.type):
        refuse(x.span, f"`{x.span.text}` is {x.type}, but must be a number", "Use `len(...)`?")
    return x


def integer(x: Expr) -> Expr:
    if not is_integer(x.type):
        advice = "Divide with `//`." if x.type == REAL else "Use a dict for other keys."
        refuse(x.span, f"`{x.span.text}` is {x.type}, but must be an integer", advice)
    return x


def storable(x: Expr) -> Expr:
    if isinstance(x.type, t.StreamType):
        advice = "Wrap it in `set(...)` or `list(...)`."
        refuse(x.span, "a generator cannot be stored here", advice)
    return x


def require_truth(at: Span, type_: Type) -> None:
    if isinstance(type_, t.StreamType):
        refuse(at, "a generator is always true", "Wrap it in `all(...)` or `any(...)`.")
    if isinstance(type_, t.SortType):
        refuse(at, f"a {type_} is neither true nor false", "Compare it with `==` or `in`.")


def truth(x: Expr) -> Expr:
    require_truth(x.span, x.type)
    return x if x.type == BOOL else apply("truth", x, type=BOOL, at=x.span)


def tuple_of(*items: Expr, at: Span) -> n.Display:
    return n.Display(items, type=t.TupleType(tuple(storable(x).type for x in items)), span=at)


def list_of(*items: Expr, at: Span) -> n.Display:
    item = common(at, *(storable(each).type for each in items))
    return n.Display(items, type=t.ListType(item), span=at)


def conditional(test: Expr, then: Expr, otherwise: Expr, *, at: Span) -> n.Conditional:
    return n.Conditional(test, then, otherwise, type=common(at, then.type, otherwise.type), span=at)


def generator(item: Expr, *clauses: n.Clause, at: Span) -> n.Generator:
    ordered = all(t.is_ordered(clause.source.type) for clause in clauses)
    return n.Generator(item, clauses, type=t.StreamType(storable(item).type, ordered), span=at)


def listed(xs: Expr, at: Span) -> Apply:
    op: Primitive = "list" if t.is_ordered(xs.type) else "arrange"
    return apply(op, xs, type=t.ListType(item_type(xs)), at=at)


def in_some_order(xs: Expr) -> Expr:
    return xs if t.is_ordered(xs.type) else listed(xs, xs.span)


def as_set(xs: Expr, at: Span, made: Made = Made.SET) -> Apply:
    return apply("set", xs, type=t.SetType(item_type(xs), made), at=at)


def dict_of(pairs: Expr, at: Span) -> Apply:
    match item_type(pairs):
        case t.TupleType((key, value)):
            return apply("dict", pairs, type=t.DictType(key, value), at=at)
        case item if item == NEVER:
            return apply("dict", pairs, type=t.DictType(NEVER, NEVER), at=at)
    refuse(at, "`dict` takes a dict or pairs", "Write `{key: value for ...}`.")


def view(op: Primitive, mapping: Expr, at: Span) -> Apply:
    assert isinstance(mapping.type, t.DictType)
    key, value = t.frozen(mapping.type.key), mapping.type.value
    member = t.SetType(key if op == "keys" else t.TupleType((key, value)), Made.VIEW)
    values = t.StreamType(value, False, Made.COLLECTION)
    return apply(op, mapping, type=values if op == "values" else member, at=at)


def enumerated(xs: Expr, start: Expr, at: Span) -> Apply:
    pairs = t.StreamType(t.TupleType((INT, item_type(xs))), ordered=True)
    return apply("enumerate", in_some_order(xs), start, type=pairs, at=at)


def zipped(op: Primitive, sources: Sequence[Expr], at: Span) -> Apply:
    rows = t.StreamType(t.TupleType(tuple(map(item_type, sources))), ordered=True)
    return apply(op, *map(in_some_order, sources), type=rows, at=at)


def index(container: Expr, key: Expr, at: Span) -> n.Index:
    match container.type:
        case t.ListType(item):
            integer(key)
        case t.DictType(keys, item):
            common(at, keys, storable(key).type)
        case t.TupleType(items):
            position = number_of(integer(key))
            if position is not None and not -len(items) <= position < len(items):
                refuse(at, f"{container.type} has no part {position}", "Parts count from 0.")
            item = common(at, *items) if position is None else items[int(position)]
        case item if item != NEVER:
            advice = "Take a member with `choose(...)`, or use a list or a dict."
            refuse(at, f"{container.type} cannot be indexed", advice)
    return n.Index(container, key, type=item, span=at)


def binary(operator: ast.operator, left: Expr, right: Expr, at: Span) -> Expr:
    a, b, kind = left.type, right.type, type(operator)

    def applied(op: Primitive, type_: Type) -> Apply:
        return apply(op, left, right, type=type_, at=at)

    if NEVER in (a, b):  # No run gets here.
        return applied(_ON_NUMBERS.get(kind, "add"), NEVER)
    if may_be(a, Made.RANGE) or may_be(b, Made.RANGE):
        refuse(at, "a range has no such operator", _LIST_IT)
    if is_number(a) and is_number(b) and kind in _ON_NUMBERS:
        result = applied(op := _ON_NUMBERS[kind], _numeric_type(op, left, right, at))
        _limit_digits(number_of(result), at)
        return result
    match operator, a, b:
        case ast.BitXor(), _, _ if a == b == BOOL:
            return compare(["!="], [left, right], at)
        case ast.BitOr() | ast.BitAnd(), _, _ if a == b == BOOL:
            both = list_of(left, right, at=at)
            return apply("any" if kind is ast.BitOr else "all", both, type=BOOL, at=at)
        case _, t.SetType() as first, t.SetType() if kind in _ON_SETS:
            made = first.made & ~Made.VIEW  # Python gives it the class of the first.
            made |= Made.SET if may_be(a, Made.VIEW) or may_be(b, Made.VIEW) else made
            return applied(_ON_SETS[kind], t.SetType(t.item_of(common(at, a, b)), made))
        case ast.BitOr(), t.DictType(), t.DictType():
            return applied("merge", common(at, a, b))
        case ast.Add(), t.ListType(), t.ListType():
            return applied("concatenate", common(at, a, b))
        case ast.Add(), t.TupleType(front), t.TupleType(back):
            return applied("concatenate", t.TupleType(front + back))
        case (ast.Mult(), t.ListType() as xs, times) | (ast.Mult(), times, t.ListType() as xs) if (
            is_integer(times)
        ):
            return applied("repeat", xs)
    refuse(at, f"this operator does not take {a} and {b}", _advice(a, right))


def _numeric_type(op: Primitive, left: Expr, right: Expr, at: Span) -> Type:
    if op != "power":
        return {"divide": REAL, "floor_divide": INT}.get(op) or common(
            at, left.type, right.type, INT
        )
    if not is_integer(right.type):
        refuse(at, "an exponent must be an integer", "Square both sides to avoid roots.")
    exponent = number_of(right)
    limit(at, not -4 * MAX_DIGITS <= (exponent or 0) <= 4 * MAX_DIGITS)
    is_natural = is_op(right, "len") if exponent is None else exponent >= 0
    return common(at, left.type, INT) if is_natural else REAL


def _braces(*types: Type) -> str:
    advice = "`{}` is an empty dict; write `set()` for an empty set."
    return advice if t.DictType(NEVER, NEVER) in types else ""


def _advice(left: Type, operand: Expr) -> str:
    right, text = operand.type, operand.span.text
    if advice := _braces(left, right):
        return advice
    if isinstance(left, t.SetType) and isinstance(right, t.SetType):
        return "Sets take `|`, `&`, `-` and `^`."
    if isinstance(left, t.SetType):
        is_single = not isinstance(right, t.ListType | t.StreamType | t.DictType)
        return f"Write `{{{text}}}`." if is_single else f"Write `set({text})`."
    if isinstance(left, t.SortType) or isinstance(right, t.SortType):
        return "Elements of a sort have only `==` and `!=`."
    if is_number(left) and is_number(right):
        return "Numbers take `+ - * / // % **`; there is no bit arithmetic."
    return "Convert one side, for example with `len(...)`, `set(...)` or `list(...)`."


def compare(relations: Sequence[Relation], sides: Sequence[Expr], at: Span) -> n.Compare:
    for relation, left, right in zip(relations, sides, sides[1:], strict=False):
        both = common(at, left.type, item_type(right) if "in" in relation else right.type)
        if any(may_be(part, Made.RANGE) and may_be(part, Made.LIST) for part in t.parts(both)):
            refuse(at, "a range never equals a list", _LIST_IT)
        if isinstance(both, t.StreamType):
            refuse(at, "generators cannot be compared", "Wrap each in `set(...)` or `list(...)`.")
        if relation[0] in "<>" and not (t.is_comparable(both) or isinstance(both, t.SetType)):
            advice = "Compare with `==`, or compare numbers such as weights."
            refuse(at, f"{both} has no order", advice)
    return n.Compare(tuple(relations), tuple(sides), type=BOOL, span=at)
