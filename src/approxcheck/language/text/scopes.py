"""Python's scoping rules, for nested functions.

A nested function is lowered as a helper that takes the variables it captures as parameters. So
that each call can pass them by name, whatever would shadow one is renamed first.
"""

import ast
import copy
from collections.abc import Callable, Iterable, Iterator

from approxcheck.language.text.syntax import roots, walk

Comprehension = ast.GeneratorExp | ast.ListComp | ast.SetComp | ast.DictComp
Scope = ast.FunctionDef | ast.Lambda | Comprehension


def parameters_of(signature: ast.arguments) -> list[ast.arg]:
    return [*signature.posonlyargs, *signature.args, *signature.kwonlyargs]


def defaults_of(signature: ast.arguments) -> dict[str, ast.expr]:
    plain = (signature.posonlyargs + signature.args)[::-1]
    pairs = [*zip(plain, signature.defaults[::-1], strict=False)][::-1]
    named = zip(signature.kwonlyargs, signature.kw_defaults, strict=True)
    return {each.arg: default for each, default in (*pairs, *named) if default}


def _outside(scope: Scope) -> list[ast.expr]:
    """The parts that are evaluated where the scope stands."""
    if isinstance(scope, Comprehension):
        return [scope.generators[0].iter]
    return list(defaults_of(scope.args).values())


def _inside(scope: Scope) -> list[ast.AST]:
    if isinstance(scope, Comprehension):
        first, *rest = scope.generators
        items = [scope.key, scope.value] if isinstance(scope, ast.DictComp) else [scope.elt]
        return [first.target, *first.ifs, *rest, *items]
    body = scope.body if isinstance(scope.body, list) else [scope.body]
    return [*parameters_of(scope.args), *body]


def _own(nodes: Iterable[ast.AST]) -> Iterator[ast.AST]:
    for node in nodes:
        yield node
        yield from _own(_outside(node) if isinstance(node, Scope) else ast.iter_child_nodes(node))


def own_nodes(scope: Scope) -> Iterator[ast.AST]:
    return _own(_inside(scope))


def nested_functions(function: ast.FunctionDef) -> list[ast.FunctionDef]:
    return [node for node in _own(function.body) if isinstance(node, ast.FunctionDef)]


def nonlocals(scope: Scope) -> set[str]:
    return {x for node in own_nodes(scope) if type(node) is ast.Nonlocal for x in node.names}


def variables_of(scope: Scope) -> set[str]:
    if isinstance(scope, Comprehension):
        return {name for each in scope.generators for name in roots(each.target)}
    found, nodes = set(), list(own_nodes(scope))
    for node in nodes:
        match node:
            case (
                ast.arg(name)
                | ast.Name(name, ast.Store() | ast.Del())
                | ast.NamedExpr(ast.Name(name))
            ):
                found.add(name)
            case _ if isinstance(node, Comprehension):  # A `:=` in it assigns our variable.
                nodes += (
                    x for x in own_nodes(node) if isinstance(x, ast.NamedExpr | Comprehension)
                )
    return found - nonlocals(scope)


def _bound(scope: Scope) -> set[str]:
    functions = nested_functions(scope) if isinstance(scope, ast.FunctionDef) else []
    return variables_of(scope) | {each.name for each in functions}


def free_in(scope: Scope) -> set[str]:
    """The names that the scope takes from those around it."""
    own = list(own_nodes(scope))
    names = {node.id for node in own if isinstance(node, ast.Name)} | nonlocals(scope)
    return names.union(*(free_in(x) for x in own if isinstance(x, Scope))) - _bound(scope)


def globals_in(statement: ast.stmt) -> set[str]:
    """At least the names that a statement at the top level takes from there."""

    def names(*nodes: ast.AST | None) -> set[str]:
        return {x.id for node in nodes if node for x in ast.walk(node) if isinstance(x, ast.Name)}

    bounded = {x.arg for x in ast.walk(statement) if isinstance(x, ast.keyword) and x.arg}
    if not isinstance(statement, ast.FunctionDef):
        return names(statement) | bounded
    declared = {x for node in ast.walk(statement) if type(node) is ast.Global for x in node.names}
    head = names(statement.args, statement.returns, *statement.decorator_list)
    return head | declared | ((names(*statement.body) | bounded) - _bound(statement))


def as_function(name: str, node: ast.Lambda) -> ast.FunctionDef:
    body: list[ast.stmt] = [ast.copy_location(ast.Return(node.body), node.body)]
    return ast.copy_location(ast.FunctionDef(name, node.args, body, [], None), node)


class _StoredLambdas(ast.NodeTransformer):
    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        match node:
            case ast.Assign([ast.Name(name)], ast.Lambda() as function):
                return ast.copy_location(as_function(name, function), node)
        return node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        if isinstance(node.value, ast.Lambda):
            return self.visit_Assign(ast.copy_location(ast.Assign([node.target], node.value), node))
        return node


def with_defs(statement: ast.stmt) -> ast.stmt:
    """The statement with a `def` for each stored lambda, and no captured variable shadowed."""
    statement = _StoredLambdas().visit(statement)
    if isinstance(statement, ast.FunctionDef) and nested_functions(statement):
        statement = copy.deepcopy(statement)
        inner = (x for top in statement.body for x in ast.walk(top))
        captured = set[str]().union(*(free_in(x) for x in inner if type(x) is ast.FunctionDef))
        taken = {x.id for x in ast.walk(statement) if isinstance(x, ast.Name)}
        _unshadow(statement, _bound(statement), captured, taken)
    return statement


def unused(name: str, taken: set[str]) -> str:
    """The name, with as many `_` as set it apart. It is then taken too."""
    while name in taken:
        name += "_"
    taken.add(name)
    return name


def _unshadow(scope: Scope, around: set[str], captured: set[str], taken: set[str]) -> None:
    for inner in (node for node in own_nodes(scope) if isinstance(node, Scope)):
        for name in sorted(_bound(inner) & around & captured):
            captured.add(fresh := unused(name + "_", taken))
            _rename(_inside(inner), name, fresh)
        _unshadow(inner, around | _bound(inner), captured, taken)


def rename_bound(scope: Comprehension, new: Callable[[str], str]) -> None:
    for name in sorted(variables_of(scope)):
        _rename(_inside(scope), name, new(name))


def _rename(nodes: Iterable[ast.AST], old: str, new: str) -> None:
    for node in walk(nodes, into_functions=True):
        for field in ("id", "name") if not isinstance(node, ast.arg) else ("arg",):
            if getattr(node, field, None) == old:
                setattr(node, field, new)
        if isinstance(node, ast.Nonlocal):
            node.names = [new if each == old else each for each in node.names]
