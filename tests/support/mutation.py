"""Small changes to an algorithm's code: operators, constants and dropped statements."""

import ast
from pathlib import Path

from approxcheck.core.source import SpecError
from approxcheck.language.declarations.loader import load_texts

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
    """Each mutant's description, and the texts of its files."""
    trees = {each.name: ast.parse(each.text) for each in claim.sources if not each.is_own}
    defined = (node for tree in trees.values() for node in tree.body)
    functions = {node.name: node for node in defined if isinstance(node, ast.FunctionDef)}
    own = (
        x for x in trees[claim.span.source.name].body if getattr(x, "name", "") == claim.function
    )
    for node in list(_code(next(own), functions)):
        for field, value in _changes(node):
            old = getattr(node, field)
            setattr(node, field, value)
            texts = {name: ast.unparse(tree) for name, tree in trees.items()}
            yield f"{claim.name}, line {node.lineno}: {ast.unparse(node)}", texts
            setattr(node, field, old)


def load(claim, texts):
    """The claim in the changed texts, or None if the change is not well typed."""
    try:
        return load_texts(Path(claim.span.source.path), texts, claim.function).claims[
            claim.function
        ]
    except SpecError:
        return None
