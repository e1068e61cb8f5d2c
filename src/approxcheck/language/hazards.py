"""What a piece of a spec can do besides giving a value: raise an error, or make a choice."""

import ast

from approxcheck.language.source import Span, span_of
from approxcheck.language.tree import (
    Contract,
    For,
    Statement,
    arguments_of,
    callee_of,
    is_call_of,
    number_of,
    reachable,
    type_of,
)
from approxcheck.language.types import DictType, ListType, TupleType, is_ordered


def error_at(node: Statement | ast.expr) -> str | None:
    """The error that this very node can raise."""
    match node:
        case Contract("assert"):
            return "assertion fails"
        case ast.BinOp(_, ast.Div() | ast.FloorDiv() | ast.Mod(), divisor):
            return None if number_of(divisor) else "division by zero"
        case ast.BinOp(base, ast.Pow(), exponent):
            is_natural = (power := number_of(exponent)) is not None and power >= 0
            return None if is_natural or number_of(base) else "division by zero"
        case ast.Subscript(container, index) if not isinstance(index, ast.Slice):
            if isinstance(type_of(container), DictType):
                return None if node.__dict__.get("sets_key") else "missing key"
            is_checked = isinstance(type_of(container), TupleType) and number_of(index) is not None
            return None if is_checked else "index out of range"
        case ast.Tuple() | ast.List() if node.__dict__.get("unpacks"):
            return None if isinstance(type_of(node), TupleType) else "wrong number of values"
        case ast.Call():
            return _call_error(node)
    return None


def _call_error(node: ast.Call) -> str | None:
    arguments = arguments_of(node)
    match callee_of(node):
        case "choose":
            return "nothing to choose"
        case "min" | "max" as word if "default" not in arguments:
            xs = arguments["xs"]
            return None if isinstance(xs, ast.List) and xs.elts else f"{word} of nothing"
        case ".get" if "default" not in arguments:
            return "missing key"
        case ".index":
            return "not in the list"
        case "zip" if is_set_flag(arguments.get("strict")):
            return "lengths differ"
    return None


def is_set_flag(node: ast.expr | None) -> bool:
    return isinstance(node, ast.Constant) and node.value is True


def may_leave_range(node: Statement | ast.expr) -> bool:
    """Whether the node makes a list whose length the bounds might not limit."""
    if isinstance(node, ast.Call) and is_call_of(node, "range"):
        return not all(map(_is_small, arguments_of(node).values()))
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
        count = node.right if isinstance(type_of(node.left), ListType) else node.left
        return isinstance(type_of(node), ListType) and not _is_small(count)
    return False


def _is_small(node: ast.expr) -> bool:
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        return _is_small(node.left) and _is_small(node.right)
    return number_of(node) is not None or is_call_of(node, "len")


def error_sites(root: ast.expr) -> list[Span]:
    return [
        node.span if isinstance(node, Contract) else span_of(node)
        for node in reachable(root)
        if isinstance(node, Contract | ast.expr) and error_at(node)
    ]


def can_fail(*roots: Statement | ast.expr) -> bool:
    return any(error_at(node) or may_leave_range(node) for node in reachable(*roots))


def chooses(*roots: Statement | ast.expr) -> bool:
    """Whether running the roots can depend on a choice, a tie or the order of a set."""
    return any(map(chooses_here, reachable(*roots)))


def chooses_here(node: Statement | ast.expr) -> bool:
    match node:
        case For(_, source):
            return not (node.commutes or is_ordered(type_of(source)))
        case ast.Tuple() | ast.List() if node.__dict__.get("unpacks"):
            return not is_ordered(type_of(node))
        case ast.ListComp(_, clauses) if isinstance(type_of(node), ListType):
            return not in_order(clauses)
        case ast.DictComp(ast.Name(key), _, [ast.comprehension(ast.Name(target), source)]) if (
            key == target and not hasattr(type_of(source), "ordered")
        ):
            return False
        case ast.DictComp(_, _, clauses):
            return not in_order(clauses)
        case ast.Call():
            arguments = arguments_of(node)
            match callee_of(node):
                case "choose":
                    return True
                case "min" | "max" | "sorted":
                    return "key" in arguments and not is_ordered(type_of(arguments["xs"]))
                case "list" | "reversed" | "enumerate" | "zip" | "dict":
                    return not all(is_ordered(type_of(xs)) for xs in node.args[:])
    return False


def in_order(clauses: list[ast.comprehension]) -> bool:
    return all(is_ordered(type_of(clause.iter)) for clause in clauses)
