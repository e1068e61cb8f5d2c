"""A helper with `yield`, as one that collects its items in a list and returns a generator of them.

Python would work each out only when it is asked for. That must make no difference.
"""

import ast
import copy

from approxcheck.core import nodes as n
from approxcheck.core.hazards import choice_in
from approxcheck.core.source import refuse
from approxcheck.core.walk import reachable
from approxcheck.language.text import scopes
from approxcheck.language.text.names import Module

_ITEMS = "yielded_"


def has_yield(node: ast.FunctionDef) -> bool:
    return any(isinstance(each, ast.Yield | ast.YieldFrom) for each in scopes.own_nodes(node))


def with_list(node: ast.FunctionDef, module: Module) -> ast.FunctionDef:
    node = copy.deepcopy(node)
    names = {each.id for each in ast.walk(node) if isinstance(each, ast.Name)}
    items = scopes.unused(_ITEMS, names)

    def statement(text: str, at: ast.AST, *arguments: ast.expr) -> ast.stmt:
        (new,) = ast.parse(text).body
        for each in ast.walk(new):
            ast.copy_location(each, at)
        if arguments:
            new.value.args = list(arguments)  # type: ignore[attr-defined]
        return new

    ending = f"return (x for x in {items})"

    class Collecting(ast.NodeTransformer):
        def visit_FunctionDef(self, inner: ast.FunctionDef) -> ast.AST:
            return inner

        def visit_Return(self, own: ast.Return) -> ast.AST:
            if own.value:
                module.refuse(own, "a helper with `yield` cannot return a value", "Write `return`.")
            return statement(ending, own)

        def visit_Expr(self, own: ast.Expr) -> ast.AST:
            match own.value:
                case ast.Yield(ast.expr() as item):
                    return statement(f"{items}.append()", own, item)
                case ast.YieldFrom(source):
                    return statement(f"{items}.extend()", own, source)
            return own

    body = [Collecting().visit(each) for each in node.body]
    last = [] if isinstance(body[-1], ast.Return) else [statement(ending, node)]
    node.body, node.returns = [statement(f"{items} = []", node), *body, *last], None
    return node


def check(helper: n.Helper) -> None:
    if not helper.yields:
        return
    is_endless = any(
        isinstance(x, n.While) and isinstance(x.test, n.Value) for x in reachable(*helper.body)
    )
    if helper.changes or is_endless or any(map(choice_in, helper.body)):
        problem = (
            "a helper with `yield` must not change its arguments, choose, draw or loop on `True`"
        )
        refuse(helper.span, problem, "Collect the items in a list and return it.")
