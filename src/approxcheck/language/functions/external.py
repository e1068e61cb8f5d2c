"""`@external` functions, of which the language reads only the signature."""

import ast
from dataclasses import replace

from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.language.expressions.annotations import read_type
from approxcheck.language.text import scopes
from approxcheck.language.text.names import Function, Module, Word


def without_foreign_code(body: list[ast.stmt]) -> list[ast.stmt]:
    """A file's statements, less the bodies of its externals and the imports that only those use."""
    aliases = (x for each in body if isinstance(each, ast.ImportFrom) for x in each.names)
    marks = {"external", *(x.asname for x in aliases if x.name == "external")}
    foreign = set[str]()
    for node in (each for each in body if isinstance(each, ast.FunctionDef)):
        if any(getattr(x, "id", getattr(x, "attr", "")) in marks for x in node.decorator_list):
            foreign |= _names_in(node.body)
            vars(node)["reads"] = _names_in(node.body) - scopes.variables_of(node)
            node.body = [ast.copy_location(ast.Pass(), node.body[0])]
    foreign -= _names_in(body)

    def is_foreign(node: ast.stmt) -> bool:
        names = node.names if isinstance(node, ast.Import | ast.ImportFrom) else []
        return bool(names) and all((x.asname or x.name.split(".")[0]) in foreign for x in names)

    return [each for each in body if not is_foreign(each)]


def _names_in(body: list[ast.stmt]) -> set[str]:
    return {x.id for each in body for x in ast.walk(each) if isinstance(x, ast.Name)}


def is_mark(decorator: ast.expr, module: Module) -> bool:
    return module.resolve(decorator) == Word("external")


def is_external(node: ast.FunctionDef, module: Module) -> bool:
    return any(is_mark(each, module) for each in node.decorator_list)


def check_signature(node: ast.FunctionDef, module: Module) -> None:
    if "reads" not in vars(node) or node.decorator_list[1:]:
        advice = "Define it at the top level, with no other decorator."
        module.refuse(node.decorator_list[0], "this function cannot be external", advice)
    parameters = scopes.parameters_of(node.args)
    for written in (*(each.annotation for each in parameters), node.returns):
        if not written:
            problem = "an external function's parameters and result need annotations"
            module.refuse(node, problem, "Write `def f(xs: list[Real]) -> set[int]:`.")
        if any(t.may_be(x, t.Made.FUNCTION) for x in t.parts(read_type(written, module))):
            module.refuse(written, "an external function cannot pass a function", "Use a dict.")
    own = {each.arg for each in parameters}
    for name in sorted(vars(node)["reads"] - own):
        if isinstance(replace(module, define=None).lookup(name), t.SortType):
            problem = f"an external function cannot see the elements of `{name}`"
            module.refuse(node, problem, f"Pass it `set({name})`.")


def lowered(function: Function, draft: n.Helper) -> n.Helper:
    """Its body is one primitive, whose place is the function's name."""
    node, module, at = function.node, function.module, draft.span
    assert node.returns
    start = at.source.lines[at.line - 1].index(node.name, at.column + len("def")) + 1
    at = replace(at, column=start, end_line=at.line, end_column=start + len(node.name))
    for name, type_ in draft.parameters.items():
        if any(t.may_be(x, t.Made.HEAP) or t.is_infinite(x) for x in t.parts(type_)):
            problem = f"`{name}` is given a heap or an infinity"
            module.refuse(node, problem, "Pass a sorted list, and finite numbers.")
    result = t.unordered(t.plain(read_type(node.returns, module)))
    declared = {name: t.plain(function.annotations[name] or t.NEVER) for name in draft.parameters}
    given = (n.Variable(name, type=type_, span=at) for name, type_ in declared.items())
    call = n.Apply("external", tuple(given), type=result, span=at)
    return replace(draft, body=(n.Return(call, span=at),), result=result)
