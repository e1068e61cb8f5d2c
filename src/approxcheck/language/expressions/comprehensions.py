"""Spells a comprehension as a loop, for when it changes a variable as it goes."""

import ast
import copy
from collections.abc import Callable

from approxcheck.core.nodes import HIDDEN
from approxcheck.language.expressions.context import Context
from approxcheck.language.text.names import Word
from approxcheck.language.text.scopes import Comprehension, rename_bound

# The functions that use a generator up at once, or up to the item that decides.
EAGER = ("sum", "min", "max", "sorted", "list", "tuple", "set", "frozenset", "dict", "any", "all")


class ChangesAsItGoes(Exception):
    """A comprehension turned out to need a loop."""


def counts_on(node: ast.expr, context: Context) -> bool:
    """Whether it is a call of `itertools.count`, which only a `while` loop can go through."""
    return isinstance(node, ast.Call) and context.meaning(node.func) == Word("itertools.count")


def as_while(loop: ast.For, counter: str) -> list[ast.stmt]:
    take = ast.Call(ast.Name(HIDDEN + "next"), [ast.Name(counter)], [])
    endless = ast.While(ast.Constant(True), [ast.Assign([loop.target], take), *loop.body], [])
    whole = ast.If(loop.iter, [ast.Assign([ast.Name(counter)], loop.iter), endless], [])
    ast.copy_location(endless.test, loop.iter)
    return ast.fix_missing_locations(ast.copy_location(whole, loop)).body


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
        return ast.UnaryOp(ast.Not(), x) if consumer == "all" else x

    item = ast.Tuple([inner.key, inner.value]) if isinstance(inner, ast.DictComp) else inner.elt
    stops = consumer in ("any", "all", "next")
    body: list[ast.stmt]
    if consumer == "next":  # Of an endless generator, so there is an item.
        first: ast.expr = ast.List([])
        body = [set_to(ast.List([item]))]
    elif stops:
        first = ast.Constant(consumer == "all")
        body = [ast.If(is_decided(item), [set_to(ast.Constant(consumer == "any"))], [])]
    else:
        first = ast.List([])
        body = [ast.Expr(ast.Call(ast.Attribute(so_far, "append"), [item], []))]
    for clause in reversed(inner.generators):
        for test in reversed(clause.ifs):
            body = [ast.If(test, body, [])]
        body += [ast.If(is_decided(so_far), [ast.Break()], [])] if stops else []
        # A loop's hidden variables are named after its place, so each needs its own.
        body = [ast.copy_location(ast.For(clause.target, clause.iter, body, []), clause.target)]
    result: ast.expr = ast.Subscript(so_far, ast.Constant(0)) if consumer == "next" else so_far
    if isinstance(node, ast.Call) and not stops:
        result = ast.Call(node.func, [so_far, *node.args[1:]], node.keywords)
    whole = ast.copy_location(ast.If(result, [set_to(first), *body], []), node)
    ast.fix_missing_locations(whole)
    return whole.body, result
