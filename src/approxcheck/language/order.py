"""Finds code whose result cannot depend on the order of a set, so one order stands for all."""

import ast
from collections.abc import Collection

from approxcheck.language.annotations import Lookup
from approxcheck.language.hazards import chooses
from approxcheck.language.tree import (
    Assign,
    Block,
    Contract,
    For,
    Helper,
    If,
    Jump,
    Return,
    While,
    arguments_of,
    expressions,
    free_names,
    is_call_of,
    names_bound,
    note,
    number_of,
    statements,
    type_of,
)
from approxcheck.language.types import SetType, is_number

_IGNORE_ORDER = (
    *("sum", "len", "min", "max", "all", "any", "set", "frozenset"),
    *("union", "disjoint", "choose", "minimizes", "maximizes"),
)


def mark_unused_orders(function: ast.AST, lookup: Lookup) -> None:
    """Mark the list comprehensions that only go into `sum`, `len` and their like."""
    nodes = list(ast.walk(function))
    once, always = (_unordered(nodes, lookup, ties) for ties in (True, False))
    names = [node for node in nodes if isinstance(node, ast.Name)]
    for node in nodes:
        match node:
            case ast.ListComp() if node in once:
                note(node, order_unused=True)
            case ast.Assign([ast.Name(name) as target], ast.ListComp() as value):
                uses = [use for use in names if use.id == name and use is not target]
                note(value, order_unused=bool(uses) and all(use in always for use in uses))


def _unordered(nodes: list[ast.AST], lookup: Lookup, ties: bool) -> set[ast.AST]:
    """The nodes whose order nothing sees, other than to break one tie if `ties` allows that."""
    unordered: set[ast.AST] = set()
    for node in nodes:  # Parents come first.
        match node:
            case ast.Call(ast.Name(name), given, keywords) if name in _IGNORE_ORDER:
                options = {each.arg: each.value for each in keywords}
                is_own = not isinstance(lookup(name), Helper) and (ties or "key" not in options)
                if is_own and (len(given) == 1 or "izes" in name):
                    unordered.update(given, filter(None, [options.get("among")]))
            case ast.Compare(_, [ast.In() | ast.NotIn()], [container]):
                unordered.add(container)
            case ast.SetComp() | ast.GeneratorExp() if (
                isinstance(node, ast.SetComp) or node in unordered
            ):
                unordered.update(clause.iter for clause in node.generators)
    return unordered


def commutes(target: ast.expr, body: Block, defined: Collection[str]) -> bool:
    """Whether a loop's iterations can be swapped.

    They can if each only adds to accumulators that none reads, or only returns one constant.
    `defined` are the variables that exist before the loop; the others end with the iteration.
    """
    operations: dict[str, set[str]] = {}
    read: set[str] = set()
    returned: set[object] = set()
    if set(names_bound(target)) & set(defined) or chooses(*body):
        return False
    for statement in statements(body):
        others = expressions(statement)
        match statement:
            case While() | Jump("break"):
                return False
            case For(inner) if set(names_bound(inner)) & set(defined):
                return False
            case Return(ast.Constant() as constant):
                returned.add(_literal(constant))
            case Return():
                return False
            case Assign(targets, value) if any(
                name in defined for each in targets for name in names_bound(each)
            ):
                match targets, _accumulation(targets[0], value):
                    case [ast.Name(name)], (operation, operands):
                        operations.setdefault(name, set()).add(operation)
                        others = operands
                    case _:
                        return False
            case Assign() | If() | For() | Contract() | Jump():
                pass
        read.update(*map(free_names, others))
    is_uniform = all(len(kinds) == 1 for kinds in operations.values()) and len(returned) <= 1
    return is_uniform and not read & set(operations)


def _literal(node: ast.Constant) -> object:
    """Its exact value, which a float is not."""
    return node.value if number_of(node) is None else number_of(node)


def _accumulation(target: ast.expr, value: ast.expr) -> tuple[str, tuple[ast.expr, ...]] | None:
    """The commutative operation and its other operands, if this is `x = x op operand`."""

    def is_target(node: ast.expr) -> bool:
        return isinstance(node, ast.Name) and [node.id] == names_bound(target)

    match value:
        case ast.Constant():
            return f"= {_literal(value)}", ()
        case ast.BinOp(left, ast.Add() | ast.Sub(), right) if is_target(left) and is_number(
            type_of(value)
        ):
            return "+", (right,)
        case ast.BinOp(left, op, right) if is_target(left) and isinstance(type_of(value), SetType):
            return type(op).__name__, (right,)
        case ast.Call(_, [first, second], []) if is_call_of(value, "min", "max"):
            if is_target(first) and "key" not in arguments_of(value):
                return str(value.__dict__["callee"]), (second,)
    return None
