"""Builds core expressions for Python's operators, and refuses operands of the wrong type."""

import ast
import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.nodes import Apply, Expr, Primitive, Relation
from approxcheck.core.source import Span, refuse
from approxcheck.core.types import BOOL, INT, NEVER, REAL, Made, Type, is_integer, is_number, may_be
from approxcheck.core.walk import is_op, number_of

MAX_DIGITS = 1000
_LIST_IT = "Write `list(range(...))`."
_CLASSES = {
    Made.HEAP: "heap",
    Made.DEQUE: "deque",
    Made.TUPLE: "tuple",
    Made.RANGE: "range",
    Made.COUNTER: "Counter",
}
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


def none(at: Span) -> n.Value:
    return n.Value(None, type=t.NONE, span=at)


def nothing(at: Span) -> n.Apply:
    """Stands for what no run gets to, or for what was refused."""
    return apply("present", none(at), type=NEVER, at=at)


def infinity(sign: int, at: Span) -> n.Value:
    return n.Value(sign * math.inf, type=t.EXTENDED, span=at)


def present(x: Expr) -> Expr:
    """The value, in a place where `None` is an error."""
    if isinstance(x.type, t.OptionalType):
        return apply("present", x, type=x.type.inner, at=x.span)
    return x


def for_slot(x: Expr, slot: Type) -> Expr:
    return x if isinstance(slot, t.OptionalType) or x.type == t.NONE else present(x)


def finite(x: Expr) -> Expr:
    return apply("finite", x, type=REAL, at=x.span) if t.is_infinite((x := number(x)).type) else x


def is_none(x: Expr, wanted: bool, at: Span) -> Expr:
    is_open = x.type == NEVER or (isinstance(x.type, t.OptionalType) and x.type != t.NONE)
    if isinstance(x, n.Variable) and not is_open:
        return literal((x.type == t.NONE) == wanted, at)
    return n.Compare(("==" if wanted else "!=",), (storable(x), none(at)), type=BOOL, span=at)


def described(type_: Type) -> str:
    """The type, by the name of its class if that is a rare one."""
    rare = [name for flag, name in _CLASSES.items() if may_be(type_, flag)]
    return f"a {rare[0]}" if rare else "a function" if t.function_in(type_) else str(type_)


def is_place(x: Expr) -> bool:
    """Whether a variable holds the value, so that a change to it in place can be seen."""
    match x:
        case n.Index(inner) | n.Do(_, inner) | n.Apply("present", (inner,)):
            return is_place(inner)
        case n.Apply("get", (inner, _, default)):
            return is_place(inner) and default in (getattr(inner.type, "default", None) or ())
    return isinstance(x, n.Variable)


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
    if isinstance(xs.type, t.TupleType) and not t.is_opaque(xs.type):
        return common(xs.span, *xs.type.items)
    is_single = isinstance(xs.type, t.Scalar | t.SortType | t.TupleType | t.OptionalType)
    if (is_single and xs.type != NEVER) or may_be(xs.type, Made.FUNCTION):
        advice = f"Write `range({xs.span.text})`." if xs.type == INT else "Use a set or a list."
        refuse(xs.span, f"`{xs.span.text}` is {xs.type}, which has no members", advice)
    return t.item_of(xs.type)


def number(x: Expr) -> Expr:
    if not is_number((x := present(x)).type):
        refuse(x.span, f"`{x.span.text}` is {x.type}, but must be a number", "Use `len(...)`?")
    return x


def integer(x: Expr) -> Expr:
    if not is_integer((x := present(x)).type):
        advice = "Divide with `//`." if x.type == REAL else "Use a dict for other keys."
        refuse(x.span, f"`{x.span.text}` is {x.type}, but must be an integer", advice)
    return x


def storable(x: Expr) -> Expr:
    if isinstance(x.type, t.StreamType):
        advice = "Wrap it in `set(...)` or `list(...)`."
        refuse(x.span, "a generator cannot be stored here", advice)
    if t.function_in(x.type):
        refuse(x.span, "a function cannot be stored here", "Call it, or pass it to a helper.")
    return x


def require_truth(at: Span, type_: Type) -> None:
    if isinstance(type_, t.StreamType):
        refuse(at, "a generator is always true", "Wrap it in `all(...)` or `any(...)`.")
    if isinstance(type_, t.OptionalType):
        require_truth(at, type_.inner)
    if isinstance(type_, t.SortType) or t.is_opaque(type_) or may_be(type_, Made.FUNCTION):
        advice = "Compare it with `==`, `in` or `is None`."
        refuse(at, f"a {type_} is neither true nor false", advice)


def truth(x: Expr) -> Expr:
    require_truth(x.span, x.type)
    return x if x.type == BOOL else apply("truth", x, type=BOOL, at=x.span)


def tuple_of(*items: Expr, at: Span) -> n.Display:
    return n.Display(items, type=t.TupleType(tuple(storable(x).type for x in items)), span=at)


def list_of(*items: Expr, at: Span) -> n.Display:
    item = common(at, *(storable(each).type for each in items))
    return n.Display(items, type=t.ListType(item, Made.LIST if items[1:] else Made.SHORT), span=at)


def conditional(test: Expr, then: Expr, otherwise: Expr, *, at: Span) -> n.Conditional:
    return n.Conditional(test, then, otherwise, type=common(at, then.type, otherwise.type), span=at)


def generator(item: Expr, *clauses: n.Clause, at: Span) -> n.Generator:
    ordered = all(t.is_ordered(clause.source.type) for clause in clauses)
    return n.Generator(item, clauses, type=t.StreamType(storable(item).type, ordered), span=at)


def bound(name: str, source: Expr, *tests: Expr) -> tuple[n.Variable, n.Clause]:
    """`for name in source`, with a name of our own."""
    name, type_, at = n.HIDDEN + name, item_type(source), source.span
    clause = n.Clause(n.Bind(name, type=type_, span=at), source, tests)
    return n.Variable(name, type=type_, span=at), clause


def in_order(xs: Expr) -> Expr:
    """The same items, in the order of the dicts that they come from if those have one.

    That order costs more than none, so it is asked for only where it can be seen.
    """
    at = xs.span
    match xs:
        case _ if isinstance(xs.type, t.DictType) and not may_be(xs.type, Made.UNORDERED):
            keys = t.StreamType(t.item_of(xs.type), True, Made.COLLECTION)
            return apply("keys_in_order", xs, type=keys, at=at)
        case Apply("keys" | "positions", (d,)) if (ordered := in_order(d)) is not d:
            return ordered
        case Apply("values" | "items" as op, (d,)) if in_order(d) is not d:
            whole, once = bound("dict", list_of(d, at=at))
            key, each = bound("key", in_order(whole))
            value = index(whole, key, at)
            return generator(
                value if op == "values" else tuple_of(key, value, at=at), once, each, at=at
            )
        case n.Generator(item, clauses) if not t.is_ordered(xs.type):
            again = generator(
                item, *(replace(c, source=in_order(c.source)) for c in clauses), at=at
            )
            return again if t.is_ordered(again.type) else xs
    return xs


def listed(xs: Expr, at: Span) -> Apply:
    if t.is_ordered((xs := in_order(xs)).type):
        return apply("list", xs, type=t.ListType(item_type(xs)), at=at)
    return apply("arrange", xs, type=t.ListType(t.unordered(item_type(xs))), at=at)


def in_some_order(xs: Expr) -> Expr:
    return xs if t.is_ordered((xs := in_order(xs)).type) else listed(xs, xs.span)


def made(xs: Expr, class_: Made) -> Expr:
    """A copy of a list or a dict, as one of another class."""
    if not isinstance(type_ := xs.type, t.ListType | t.DictType):
        return xs
    class_ |= type_.made & Made.UNORDERED
    return apply("copy", xs, type=replace(type_, made=class_), at=xs.span)


def forbid_heap(xs: Expr) -> None:
    if may_be(xs.type, Made.HEAP):
        advice = "Read `heap[0]`, `len(heap)` or `sorted(heap)`, and change it with `heapq`."
        refuse(xs.span, "where a heap keeps its other items is left open", advice)


def require_heap(xs: Expr) -> None:
    if xs.type == NEVER:
        return
    if not isinstance(xs.type, t.ListType) or xs.type.made & ~(Made.HEAP | Made.SHORT):
        refuse(xs.span, "this may not be a heap", "Call `heapq.heapify` on the list first.")


def as_set(xs: Expr, at: Span, made: Made = Made.SET) -> Apply:
    return apply("set", xs, type=t.SetType(item_type(xs), made), at=at)


def dict_of(pairs: Expr, at: Span) -> Apply:
    """`dict(pairs)`, which also copies a dict."""
    if isinstance(whole := pairs.type, t.DictType):
        item_type(pairs)
        class_ = Made.DICT | (whole.made & Made.UNORDERED)
        return apply("copy", pairs, type=t.DictType(whole.key, whole.value, class_), at=at)
    pairs = in_order(pairs)
    class_ = Made.DICT if t.is_ordered(pairs.type) else Made.DICT | Made.UNORDERED
    match item_type(pairs):
        case t.TupleType((key, value)):
            value = value if t.is_ordered(pairs.type) else t.unordered(value)
            return apply("dict", pairs, type=t.DictType(key, value, class_), at=at)
        case item if item == NEVER:
            return apply("dict", pairs, type=t.DictType(NEVER, NEVER, class_), at=at)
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


def part(whole: Expr, position: int, at: Span) -> n.Index:
    """Of a tuple or a record."""
    type_ = whole.type.items[position] if isinstance(whole.type, t.TupleType) else NEVER
    return n.Index(whole, literal(position, at), type=type_, span=at)


def index(container: Expr, key: Expr, at: Span, is_call: bool = False) -> n.Index:
    if may_be(container.type, Made.FUNCTION) and not is_call:
        refuse(at, "a function cannot be indexed", "Call it with `(...)`.")
    match container.type:
        case t.ListType(item):
            forbid_heap(container)
            key = integer(key)
        case t.DictType(keys, item):
            key = key if keys == NEVER else for_slot(key, keys)
            common(at, keys, storable(key).type)
        case t.TupleType(items) if not t.is_opaque(container.type):
            position = number_of(key := integer(key))
            if position is not None and not -len(items) <= position < len(items):
                refuse(at, f"{container.type} has no part {position}", "Parts count from 0.")
            item = common(at, *items) if position is None else items[int(position)]
        case item if item != NEVER:
            advice = "Take a member with `choose(...)`, or use a list or a dict."
            refuse(at, f"{container.type} cannot be indexed", advice)
    return n.Index(container, key, type=item, span=at)


def binary(operator: ast.operator, left: Expr, right: Expr, at: Span) -> Expr:
    left, right, kind = present(left), present(right), type(operator)
    if kind in (ast.FloorDiv, ast.Mod, ast.Pow) and is_number(left.type) and is_number(right.type):
        left, right = finite(left), finite(right)
        if kind is ast.Pow and number_of(right) == Fraction(1, 2):
            return apply("sqrt", left, type=REAL, at=at)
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
        case ast.BitOr(), t.DictType(), t.DictType() if not may_be(common(at, a, b), Made.FUNCTION):
            return applied("merge", common(at, a, b))
        case ast.Add(), t.ListType(), t.ListType() if not _mixes_classes(common(at, a, b)):
            return applied("concatenate", longer(common(at, a, b)))
        case ast.Add(), t.TupleType(front), t.TupleType(back) if not (
            t.is_opaque(a) or t.is_opaque(b)
        ):
            return applied("concatenate", t.TupleType(front + back))
        case (ast.Mult(), t.ListType() as xs, times) | (ast.Mult(), times, t.ListType() as xs) if (
            is_integer(times)
        ):
            return applied("repeat", longer(xs))
    refuse(at, f"this operator does not take {described(a)} and {described(b)}", _advice(a, right))


def merged(mapping: Expr, other: Expr) -> Expr:
    """The first dict with the entries of the other too. It keeps its class."""
    assert isinstance(added := other.type, t.DictType)
    type_ = common(other.span, mapping.type, replace(added, made=added.made & Made.UNORDERED))
    return apply("merge", mapping, other, type=type_, at=other.span)


def longer(xs: Type) -> Type:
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
        return "Elements of a sort can only be compared."
    if is_number(left) and is_number(right):
        return "Numbers take `+ - * / // % **`; there is no bit arithmetic."
    return "Convert one side, for example with `len(...)`, `set(...)` or `list(...)`."


def compare(relations: Sequence[Relation], sides: Sequence[Expr], at: Span) -> n.Compare:
    sides = list(sides)
    for i, relation in enumerate(relations):
        if relation[0] in "<>":
            sides[i : i + 2] = map(present, sides[i : i + 2])
        elif "in" in relation:
            sides[i + 1] = present(sides[i + 1])
    for relation, left, right in zip(relations, sides, sides[1:], strict=False):
        both = common(at, left.type, item_type(right) if "in" in relation else right.type)
        for inner in t.parts(both):
            if _mixes_classes(inner):
                refuse(at, f"{described(inner)} never equals a list", "Wrap it in `list(...)`.")
            if may_be(inner, Made.HEAP | Made.COUNTER | Made.FUNCTION) or t.function_in(inner):
                advice = "Compare what `sorted(...)` or `dict(...)` makes of it."
                refuse(at, f"{described(inner)} cannot be compared", advice)
        if isinstance(both, t.StreamType):
            refuse(at, "generators cannot be compared", "Wrap each in `set(...)` or `list(...)`.")
        if relation[0] in "<>" and not (t.is_comparable(both) or isinstance(both, t.SetType)):
            advice = "Compare with `==`, or compare numbers such as weights."
            refuse(at, f"{both} has no order", advice)
    return n.Compare(tuple(relations), tuple(sides), type=BOOL, span=at)
