"""Places that can be read in two ways, where only their later use tells which is meant.

`2 ** n` is a rational, since n may be negative, but `range(2 ** n)` needs an integer. A list that
`heapify` has not seen is a list, but `heappop` needs a heap. The second reading checks at that
place that the value is one. It is tried only if the first is refused, so no spec changes meaning.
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
    heaps = set[str]()
    for node in nodes:
        match node:
            case ast.Call(ast.Attribute(_, name) | ast.Name(name), [heap, *_]) if name in ON_HEAPS:
                heaps.add(ast.unparse(heap))
    for node in nodes if heaps else ():
        match node:
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
                pairs = list(zip(targets, values, strict=False))
            case ast.Assign([target], value) | ast.AnnAssign(target, _, ast.expr() as value):
                pairs = [(target, value)]
            case _:
                continue
        found += (value for target, value in pairs if ast.unparse(target) in heaps)
    return list(map(place_of, found))
