"""Places that can be read in two ways, where only their later use tells which is meant.

`2 ** n` is a rational, since n may be negative, but `range(2 ** n)` needs an integer. A new list
that `heapify` never sees is a list, but `heappop` needs a heap. The second reading checks there
that the value is one. It is tried only if the first is refused, so no spec changes its meaning.
"""

import ast
from collections.abc import Iterable

from approxcheck.language.text.syntax import ON_HEAPS, Located, walk

Place = tuple[int, int, int | None, int | None]


def place_of(node: Located) -> Place:
    return node.lineno, node.col_offset, node.end_lineno, node.end_col_offset


def ambiguous_places(body: Iterable[ast.stmt]) -> list[Place]:
    nodes = walk(body, into_functions=True)
    found: list[ast.expr] = [x for x in nodes if isinstance(x, ast.BinOp) and type(x.op) is ast.Pow]
    heaps, heapified = set[str](), set[str]()
    for node in nodes:
        match node:
            case ast.Call(ast.Attribute(_, name) | ast.Name(name), [heap, *_]) if name in ON_HEAPS:
                (heapified if name == "heapify" else heaps).add(ast.unparse(heap))
    heaps -= heapified
    for node in nodes if heaps else ():
        match node:
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
                pairs = list(zip(targets, values, strict=False))
            case ast.Assign([target], value) | ast.AnnAssign(target, _, ast.expr() as value):
                pairs = [(target, value)]
            case _:
                continue
        found += (x for target, x in pairs if ast.unparse(target) in heaps and _is_new(x))
    return list(map(place_of, found))


def _is_new(value: ast.expr) -> bool:
    """The second reading makes a copy, which would hide that a list has another name."""
    match value:
        case ast.Call(ast.Name("list" | "sorted")) | ast.Subscript(_, ast.Slice()):
            return True
    return isinstance(value, ast.List | ast.ListComp | ast.BinOp)
