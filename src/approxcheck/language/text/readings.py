"""Places that can be read in two ways, where only their later use tells which is meant.

`2 ** n` is a rational, since n may be negative, but `range(2 ** n)` needs an integer. A new list
that `heapify` never sees is a list, but `heappop` needs a heap. The second reading checks there
that the value is one. A name for a filtered list may be read as its comprehension, so that a change
to the item that is picked from it reaches the whole list.

A second reading is tried only if the first is refused, so no spec changes its meaning.
"""

import ast
from collections.abc import Iterable, Iterator
from itertools import pairwise

from approxcheck.language.text.syntax import ON_HEAPS, Located, walk

Place = tuple[int, int, int | None, int | None]


def place_of(node: Located) -> Place:
    return node.lineno, node.col_offset, node.end_lineno, node.end_col_offset


def ambiguous_places(body: Iterable[ast.stmt]) -> dict[Place, ast.expr]:
    """Each with what stands there, or with the comprehension that its name stands for."""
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
    blocks = (getattr(x, field, None) for x in nodes for field in ("body", "orelse"))
    filtered = (x for block in blocks if isinstance(block, list) for x in _filtered(block))
    return {place_of(each): each for each in found} | dict(filtered)


def _filtered(block: list[ast.stmt]) -> Iterator[tuple[Place, ast.expr]]:
    """Where an item is picked from a filtered list, before anything can have changed."""
    for first, second in pairwise(block):
        match first:
            case ast.Assign([ast.Name(name)], ast.ListComp(ast.Name()) as items):
                is_read = any(getattr(x, "id", "") == name for x in ast.walk(items))
                tests = (name, f"not {name}", f"len({name}) > 0", f"len({name}) == 0")
                is_test = isinstance(second, ast.If) and ast.unparse(second.test) in tests
                uses = [*second.body[:1], *second.orelse[:1]] if is_test else [second]  # type: ignore[attr-defined]
                sources = (_picked_from(getattr(each, "value", None)) for each in uses)
                for source in (x for x in sources if x and x.id == name and not is_read):
                    yield place_of(source), items


def _picked_from(value: ast.expr | None) -> ast.Name | None:
    match value:
        case ast.Call(ast.Name("min" | "max"), [ast.Name() as xs]) | ast.Subscript(
            ast.Name() as xs
        ):
            return xs
        case ast.Call(ast.Attribute(owner)):
            return _picked_from(owner)
    return None


def _is_new(value: ast.expr) -> bool:
    """The second reading makes a copy, which would hide that a list has another name."""
    match value:
        case ast.Call(ast.Name("list" | "sorted")) | ast.Subscript(_, ast.Slice()):
            return True
    return isinstance(value, ast.List | ast.ListComp | ast.BinOp)
