"""Small changes to an algorithm's code: operators, constants and dropped statements."""

import ast
from pathlib import Path

from approxcheck.core.source import SpecError
from approxcheck.language.loader import load_texts

CONTRACTS = ("requires", "invariant", "decreases", "ensures")
SWAPS = {
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add, ast.BitAnd],
    ast.Mult: [ast.Add],
    ast.Div: [ast.Mult],
    ast.BitOr: [ast.BitAnd, ast.Sub],
    ast.BitAnd: [ast.BitOr, ast.Sub],
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.GtE],
    ast.Gt: [ast.GtE, ast.Lt],
    ast.GtE: [ast.Gt],
    ast.Eq: [ast.NotEq],
    ast.NotEq: [ast.Eq],
    ast.In: [ast.NotIn],
    ast.And: [ast.Or],
    ast.Or: [ast.And],
}


def _is_contract(node):
    return isinstance(node, ast.Expr) and ast.unparse(node).startswith(CONTRACTS)


def _code(function, helpers):
    """The nodes that the algorithm runs, those of its helpers included."""
    pending, seen = list(function.body), set()
    while pending:
        node = pending.pop(0)
        if not _is_contract(node) and not isinstance(
            getattr(node, "value", None), ast.GeneratorExp
        ):
            yield node
            pending += ast.iter_child_nodes(node)
            if isinstance(node, ast.Name) and node.id in helpers.keys() - seen:
                seen.add(node.id)
                pending += helpers[node.id].body


def _changes(node):
    """Each as a field of the node and its new value."""
    match node:
        case ast.BinOp(op=op) | ast.AugAssign(op=op) | ast.BoolOp(op=op):
            yield from (("op", other()) for other in SWAPS.get(type(op), ()))
        case ast.Compare(ops=[op]):
            yield from (("ops", [other()]) for other in SWAPS.get(type(op), ()))
        case ast.Constant(bool(value)):
            yield "value", not value
        case ast.Constant(int(value)):
            yield from (("value", value + step) for step in (1, -1))
        case ast.Name("min" | "max" as word):
            yield "id", "max" if word == "min" else "min"
    if isinstance(node, ast.If | ast.IfExp):
        yield "test", ast.UnaryOp(ast.Not(), node.test)
    for field in ("body", "orelse") if isinstance(node, ast.If | ast.While | ast.For) else ():
        block = getattr(node, field)
        for i, statement in enumerate(block):
            if not _is_contract(statement):
                yield field, [*block[:i], ast.Pass(), *block[i + 1 :]]


def mutants(claim):
    """Each mutant's description and text."""
    tree = ast.parse(claim.span.source.text)
    functions = {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}
    for node in list(_code(functions[claim.name.partition("::")[2]], functions)):
        for field, value in _changes(node):
            old = getattr(node, field)
            setattr(node, field, value)
            yield f"{claim.name}, line {node.lineno}: {ast.unparse(node)}", ast.unparse(tree)
            setattr(node, field, old)


def load(claim, text):
    """The claim in the changed text, or None if the change is not well typed."""
    texts = {each.name: each.text for each in claim.sources} | {claim.span.source.name: text}
    try:
        return load_texts(Path(claim.span.source.path), texts).claims[claim.name.partition("::")[2]]
    except SpecError:
        return None
