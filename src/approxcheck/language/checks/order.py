"""Finds code whose result cannot depend on the order of a set, so one order stands for all."""

import ast
from collections.abc import Mapping

from approxcheck.core import nodes as n
from approxcheck.core.hazards import has_adversary
from approxcheck.core.types import (
    DictType,
    ListType,
    Made,
    SetType,
    Type,
    is_infinite,
    may_be,
    parts,
)
from approxcheck.core.walk import (
    Piece,
    assigned_in,
    free_names,
    names_bound,
    parts_of,
    statements,
    targets_of,
    within,
)
from approxcheck.language.text.names import Module, Word
from approxcheck.language.text.syntax import names_bound_inside

_COMMUTATIVE = {
    **dict.fromkeys(("add", "subtract"), "add"),
    **{
        op: op
        for op in ("multiply", "set_union", "intersection", "difference", "symmetric_difference")
    },
}
_IGNORE_ORDER = (
    *("sum", "len", "min", "max", "all", "any", "set", "frozenset"),
    *("union", "disjoint", "choose", "minimizes", "maximizes"),
)


def unused_orders(function: ast.AST, module: Module) -> set[ast.AST]:
    """The list comprehensions that only go into `sum`, `len` and their like."""
    nodes = list(ast.walk(function))
    found, always = (_unordered(nodes, module, ties) for ties in (True, False))
    names = [node for node in nodes if isinstance(node, ast.Name)]
    for node in nodes:
        match node:
            case ast.Assign([ast.Name(name) as target], ast.ListComp() as value):
                uses = [use for use in names if use.id == name and use is not target]
                found |= {value} if uses and all(use in always for use in uses) else set()
    return found


def _unordered(nodes: list[ast.AST], module: Module, ties: bool) -> set[ast.AST]:
    """The nodes whose order nothing sees, other than to break one tie if `ties` allows that."""
    unordered, bound = set[ast.AST](), set(names_bound_inside(nodes[:1]))
    bound |= {node.name for node in nodes[1:] if isinstance(node, ast.FunctionDef)}
    for node in nodes:  # Parents come first.
        match node:
            case ast.Call(ast.Name(name), given, keywords) if name in _IGNORE_ORDER:
                options = {each.arg: each.value for each in keywords}
                is_own = (
                    module.lookup(name) in (None, Word(name))
                    and name not in bound
                    and (ties or "key" not in options)
                )
                if is_own and (len(given) == 1 or "izes" in name):
                    unordered.update(given, filter(None, [options.get("among")]))
            case ast.Compare(_, [ast.In() | ast.NotIn()], [container]):
                unordered.add(container)
            case ast.SetComp() | ast.GeneratorExp() if (
                isinstance(node, ast.SetComp) or node in unordered
            ):
                unordered.update(clause.iter for clause in node.generators)
    return unordered


def commutes(target: n.Pattern, source: n.Expr, body: n.Block, scope: Mapping[str, Type]) -> bool:
    """Whether a loop's iterations can be swapped.

    They can if each only adds to accumulators that none reads, or works on its own entry of a dict,
    or only returns one constant. `scope` has the variables that exist before the loop; the others
    end with the iteration.
    """
    defined = scope.keys() - _by_own_entry(target, source, body, scope)
    operations: dict[str, set[str]] = {}
    read: set[str] = set()
    returned: set[object] = set()
    if set(names_bound(target)) & set(defined) or has_adversary(*body):
        return False
    for statement in statements(body):
        others = parts_of(statement)
        match statement:
            case n.Return(n.Value(value)):
                returned.add(value)
            case n.While() | n.Jump("break") | n.Return():
                return False
            case _ if any(x in defined for y in targets_of(statement) for x in names_bound(y)):
                if not (found := _accumulation(statement)):
                    return False
                name, operation, others = found
                operations.setdefault(name, set()).add(operation)
        read.update(*map(free_names, others))
    is_uniform = all(len(kinds) == 1 for kinds in operations.values()) and len(returned) <= 1
    # An iteration that returns drops what it has added, which may have made a NaN with another's.
    may_clash = returned and any(is_infinite(x) for name in operations for x in parts(scope[name]))
    return is_uniform and not may_clash and not read & set(operations)


def _by_own_entry(
    target: n.Pattern, source: n.Expr, body: n.Block, scope: Mapping[str, Type]
) -> set[str]:
    """The dicts without an order of which an iteration touches only the entry for its item."""
    has_repeats = not isinstance(source.type, SetType | DictType)
    if has_repeats or not isinstance(target, n.Bind) or target.name in assigned_in(body):
        return set()
    nodes = [x for each in statements(body) for part in parts_of(each) for x in within(part)]
    if any(isinstance(each, n.Bind) and each.name == target.name for each in nodes):
        return set()
    places = (each for each in nodes if isinstance(each, n.Index | n.Store))
    own = {
        x.container
        for x in places
        if isinstance(x.index, n.Variable) and x.index.name == target.name
    }
    others = {x.name for x in nodes if isinstance(x, n.Variable | n.Bind) and x not in own}
    return {name for name, type_ in scope.items() if may_be(type_, Made.UNORDERED)} - others


def _accumulation(statement: n.Statement) -> tuple[str, str, tuple[Piece, ...]] | None:
    """For `x = x op operand`: x, the commutative operation, and the operand."""
    match statement:
        case n.Assign((n.Bind(name),), value):
            own = name
        case n.Update(n.Variable(name), value):
            own = n.OLD
        case n.Update(n.Index(n.Variable(name), index), n.Apply(op, (n.Variable(n.OLD), operand))):
            return (
                (name, f"{_COMMUTATIVE[op]} to an item", (index, operand))
                if op in _COMMUTATIVE
                else None
            )
        case _:
            return None
    match value:
        case n.Value(constant):
            return name, f"= {constant!r}", ()
        case n.Apply(op, (n.Variable(first), operand)) if first == own and op in _COMMUTATIVE:
            return name, _COMMUTATIVE[op], (operand,)
        case n.Apply("concatenate", (n.Variable(first), operand)) if may_be(value.type, Made.HEAP):
            return (name, "push", (operand,)) if first == own else None
        case n.Apply("min" | "max" as op, (n.Display((n.Variable(first), operand)) as both,)):
            is_pair = first == own and isinstance(both.type, ListType)
            return (name, op, (operand,)) if is_pair else None
    return None
