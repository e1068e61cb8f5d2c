"""The types that Python's operators take and give."""

import ast

from approxcheck.language.source import refuse
from approxcheck.language.tree import callee_of, number_of, text_of
from approxcheck.language.types import (
    BOOL,
    INT,
    NEVER,
    REAL,
    DictType,
    ListType,
    Made,
    Mismatch,
    SetType,
    SortType,
    StreamType,
    TupleType,
    Type,
    frozen,
    is_comparable,
    is_integer,
    is_number,
    join,
    may_be,
    parts,
)

_LIST_IT = "Write `list(range(...))`."


def common(node: ast.expr, *types: Type) -> Type:
    """The type that holds all the given ones."""
    result: Type = NEVER
    for type_ in types:
        try:
            result = join(result, type_)
        except Mismatch:
            refuse(
                node,
                f"this mixes {result} with {type_}",
                _braces(result, type_) or "Make both of one type.",
            )
    return result


def item_type(node: ast.expr, iterable: Type) -> Type:
    match iterable:
        case ListType(item) | StreamType(item) | SetType(item, Made.VIEW):
            return item
        case SetType(item) | DictType(item):
            return frozen(item)
        case TupleType(items):
            return common(node, *items)
    if iterable == NEVER:
        return NEVER
    advice = f"Write `range({text_of(node)})`." if iterable == INT else "Use a set or a list."
    refuse(node, f"`{text_of(node)}` is {iterable}, which has no members", advice)


def binary(node: ast.BinOp, left: Type, right: Type) -> Type:
    if NEVER in (left, right):
        return NEVER
    numbers = is_number(left) and is_number(right)
    extends = node.__dict__.get("in_place") and isinstance(node.op, ast.Add)
    if may_be(left, Made.RANGE) or (may_be(right, Made.RANGE) and not extends):
        refuse(node, "a range has no such operator", _LIST_IT)
    match node.op, left, right:
        case ast.Add() | ast.Sub() | ast.Mult() | ast.Mod(), _, _ if numbers:
            return common(node, left, right, INT)
        case ast.Div(), _, _ if numbers:
            return REAL
        case ast.FloorDiv(), _, _ if numbers:
            return INT
        case ast.Pow(), _, _ if numbers:
            if not is_integer(right):
                refuse(node, "an exponent must be an integer", "Square both sides to avoid roots.")
            return common(node, left, INT) if _is_natural(node.right) else REAL
        case ast.BitOr() | ast.BitAnd() | ast.BitXor(), _, _ if left == right == BOOL:
            return BOOL
        case ast.BitOr() | ast.BitAnd() | ast.BitXor() | ast.Sub(), SetType(), SetType():
            return combined(node, left, right)
        case ast.BitOr(), DictType(), DictType():
            return common(node, left, right)
        case ast.Add(), ListType(), ListType():
            return ListType(item_type(node, common(node, left, right)))
        case ast.Add(), TupleType(first), TupleType(second):
            return TupleType(first + second)
        case ast.Mult(), ListType(), _ if is_integer(right):
            return left
        case ast.Mult(), _, ListType() if is_integer(left):
            return right
    refuse(node, f"this operator does not take {left} and {right}", _advice(node, left, right))


def combined(node: ast.expr, first: SetType, *others: Type) -> SetType:
    """The type of an operation on sets, which Python gives the class of the first."""
    made = first.made & ~Made.VIEW
    if any(may_be(each, Made.VIEW) for each in (first, *others)):
        made |= Made.SET
    return SetType(item_type(node, common(node, first, *others)), made)


def equatable(node: ast.expr, left: Type, right: Type) -> Type:
    """The common type of two values that are tested for equality."""
    both = common(node, left, right)
    if any(may_be(part, Made.RANGE) and may_be(part, Made.LIST) for part in parts(both)):
        refuse(node, "a range never equals a list", _LIST_IT)
    return both


def _is_natural(node: ast.expr) -> bool:
    number = number_of(node)
    return (
        isinstance(node, ast.Call) and callee_of(node) == "len" if number is None else number >= 0
    )


def _braces(*types: Type) -> str:
    return "`{}` is an empty dict; write `set()` for an empty set." * (
        DictType(NEVER, NEVER) in types
    )


def _advice(node: ast.BinOp, left: Type, right: Type) -> str:
    if advice := _braces(left, right):
        return advice
    if isinstance(left, SetType) and isinstance(right, SetType):
        return "Sets take `|`, `&`, `-` and `^`."
    if isinstance(left, SetType):
        is_single = not isinstance(right, ListType | StreamType | DictType)
        operand = text_of(node.right)
        return f"Write `{{{operand}}}`." if is_single else f"Write `set({operand})`."
    if isinstance(left, SortType) or isinstance(right, SortType):
        return "Elements of a sort have only `==` and `!=`."
    if is_number(left) and is_number(right):
        return "Numbers take `+ - * / // % **`; there is no bit arithmetic."
    return "Convert one side, for example with `len(...)`, `set(...)` or `list(...)`."


def comparison(node: ast.Compare, op: ast.cmpop, left: Type, right: Type, of: ast.expr) -> None:
    """Check one link of a comparison, whose right-hand side is the expression `of`."""
    if isinstance(op, ast.Is | ast.IsNot):
        refuse(node, "values have no identity", "Write `==` or `!=`.")
    if isinstance(op, ast.In | ast.NotIn):
        equatable(node, left, item_type(of, right))
        return
    both = equatable(node, left, right)
    if isinstance(both, StreamType):
        refuse(node, "generators cannot be compared", "Wrap each in `set(...)` or `list(...)`.")
    if not (isinstance(op, ast.Eq | ast.NotEq) or is_comparable(both) or isinstance(both, SetType)):
        refuse(
            node, f"{both} has no order", "Compare with `==`, or compare numbers such as weights."
        )
