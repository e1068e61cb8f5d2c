"""Spells a comprehension as a loop, for when it changes a variable as it goes."""

import ast
import copy
from collections.abc import Callable

from approxcheck.language.scopes import Comprehension, rename_bound

# The functions that use a generator up at once, or up to the item that decides.
EAGER = ("sum", "min", "max", "sorted", "list", "tuple", "set", "frozenset", "dict", "any", "all")


class ChangesAsItGoes(Exception):
    """A comprehension turned out to need a loop."""


def as_loop(node: ast.expr, fresh: Callable[[], str]) -> tuple[list[ast.stmt], ast.expr]:
    """Statements, and an expression after them, for a comprehension or an eager call of one."""
    node, results = copy.deepcopy(node), fresh()
    inner = node.args[0] if isinstance(node, ast.Call) else node
    assert isinstance(inner, Comprehension)
    rename_bound(inner, lambda _: fresh())
    consumer = getattr(getattr(node, "func", None), "id", "")
    so_far = ast.Name(results, ast.Load())

    def set_to(value: ast.expr) -> ast.stmt:
        return ast.Assign([ast.Name(results, ast.Store())], value)

    def is_decided(x: ast.expr) -> ast.expr:
        return x if consumer == "any" else ast.UnaryOp(ast.Not(), x)

    item = ast.Tuple([inner.key, inner.value]) if isinstance(inner, ast.DictComp) else inner.elt
    stops = consumer in ("any", "all")
    if stops:
        first: ast.expr = ast.Constant(consumer == "all")
        body: list[ast.stmt] = [
            ast.If(is_decided(item), [set_to(ast.Constant(consumer == "any"))], [])
        ]
    else:
        first = ast.List([])
        body = [ast.Expr(ast.Call(ast.Attribute(so_far, "append"), [item], []))]
    for clause in reversed(inner.generators):
        for test in reversed(clause.ifs):
            body = [ast.If(test, body, [])]
        body += [ast.If(is_decided(so_far), [ast.Break()], [])] * stops
        body = [ast.For(clause.target, clause.iter, body, [])]
    result: ast.expr = so_far
    if isinstance(node, ast.Call) and not stops:
        result = ast.Call(node.func, [so_far, *node.args[1:]], node.keywords)
    whole = ast.copy_location(ast.If(result, [set_to(first), *body], []), node)
    ast.fix_missing_locations(whole)
    return whole.body, result
