"""Python's shorthands, each written out as what it stands for."""

import ast

from approxcheck.core.nodes import HIDDEN
from approxcheck.language.expressions.context import Context
from approxcheck.language.text.names import Word

_ITEM = HIDDEN + "each"


def _at(node: ast.expr, place: ast.expr) -> ast.expr:
    return ast.fix_missing_locations(ast.copy_location(node, place))


def as_lambda(context: Context, node: ast.expr) -> ast.expr:
    """`xs.__getitem__`, `itemgetter(1)` and `attrgetter("w")`. Anything else stays."""
    item, parts = ast.Name(_ITEM, ast.Load()), list[ast.expr]()
    match node:
        case ast.Attribute(table, "__getitem__") if _is_named(table):
            parts = [ast.Subscript(table, item, ast.Load())]
        case ast.Call(function, keys, []) if isinstance(word := context.meaning(function), Word):
            texts = [ast.unparse(each) for each in keys]
            if word.name == "operator.itemgetter" and all(x.lstrip("-").isdigit() for x in texts):
                parts = [ast.Subscript(item, each, ast.Load()) for each in keys]
            names = [getattr(each, "value", None) for each in keys]
            if word.name == "operator.attrgetter" and all(isinstance(x, str) for x in names):
                parts = [ast.Attribute(item, str(name), ast.Load()) for name in names]
    if not parts:
        return node
    return _lambda(ast.Tuple(parts, ast.Load()) if parts[1:] else parts[0], node)


def _lambda(body: ast.expr, place: ast.expr) -> ast.expr:
    return _at(ast.Lambda(ast.arguments([], [ast.arg(_ITEM)], None, [], [], None, []), body), place)


def _is_named(node: ast.expr) -> bool:
    """Python works it out once, so it must make no difference that a lambda does each time."""
    match node:
        case ast.Attribute(inner):
            return _is_named(inner)
    return isinstance(node, ast.Name)


def as_idiom(context: Context, node: ast.Call) -> ast.expr | None:
    """`bin(x).count("1")`, `key=d[u].__getitem__`, and `chain.from_iterable` of generators."""
    match node:
        case ast.Call(
            ast.Name("min" | "max" | "sorted") as word,
            items,
            [
                ast.keyword(
                    "key",
                    ast.Attribute(
                        ast.Subscript(table, ast.Name() | ast.Constant()) as row, "__getitem__"
                    ),
                ),
                *rest,
            ],
        ) if _is_named(table):
            key = _lambda(ast.Subscript(row, ast.Name(_ITEM, ast.Load()), ast.Load()), row)
            call = ast.Call(word, items, [ast.keyword("key", key), *rest])
            both = ast.Tuple([call, row], ast.Load())  # The row must be there, even with no items.
            return _at(ast.Subscript(both, ast.Constant(0), ast.Load()), node)
        case ast.Call(
            ast.Attribute(ast.Call(ast.Name("bin"), [bits], []), "count"), [ast.Constant("1")], []
        ) if not ("bin" in context.variables or context.lookup("bin")):
            return _at(ast.Call(ast.Attribute(bits, "bit_count", ast.Load()), [], []), node)
        case ast.Call(ast.Attribute(owner, "from_iterable"), [ast.GeneratorExp(part, clauses)], []):
            if context.meaning(owner) == Word("itertools.chain") and isinstance(part, ast.Call):
                last = ast.comprehension(ast.Name(_ITEM, ast.Store()), part, [], 0)
                return _at(ast.GeneratorExp(ast.Name(_ITEM, ast.Load()), [*clauses, last]), node)
    return None
