"""The exact meaning of a notebook's constant that Python holds as rounded floats."""

import ast
import math
import re
import symtable
from collections.abc import Iterable, Iterator
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real

from approxcheck.basics.errors import UsageError
from approxcheck.language.text.syntax import walk

_MOST_DIGITS = 12  # Rounding leaves 15 or more, and a number that someone typed seldom has as many.
_LONGEST_FORMULA = 200
_MAGIC_CALLS = ("run_cell_magic", "run_line_magic")


def floats_in(value: object) -> list[float]:
    if isinstance(value, dict | list | tuple | set | frozenset):
        items = value.items() if isinstance(value, dict) else value
        return [x for each in items for x in floats_in(each)]
    return [float(value)] if isinstance(value, Real) and not isinstance(value, Rational) else []


def formulas_for(name: str, statements: Iterable[tuple[ast.stmt, str]]) -> list[str]:
    """What the statements, each with its cell, may have made of the name, oldest first. Where a
    formula reads the name itself, the one before it stands in.
    """
    found: list[str] = []
    for statement, cell in statements:
        for formula in _assigned(name, statement, cell):
            earlier = f"({found[-1]})" if found and len(found[-1]) < _LONGEST_FORMULA else name
            whole = earlier.join(re.split(rf"(?<![\w.]){name}\b", formula))
            with suppress(SyntaxError):  # As for `*xs`, or where the name is a keyword's too.
                symtable.symtable(whole, "<cell>", "eval")
                found.append(whole)
    return found


def _assigned(name: str, statement: ast.stmt, cell: str) -> Iterator[str]:
    def text(node: ast.expr) -> str:
        return f"({ast.get_source_segment(cell, node)})"  # `unparse` would round long decimals.

    def taken(target: ast.expr, value: ast.expr) -> Iterator[str]:
        match target, value:
            case ast.Name(own), _ if own == name:
                yield text(value)
            case ast.Tuple(parts) | ast.List(parts), ast.Tuple(items) | ast.List(items):
                yield from (x for pair in zip(parts, items, strict=False) for x in taken(*pair))

    nodes = [x for x in walk([statement]) if isinstance(x, ast.stmt | ast.NamedExpr)]
    for node in sorted(nodes, key=lambda x: (x.lineno, x.col_offset)):
        match node:
            case ast.Assign(targets, value):
                yield from (x for target in targets for x in taken(target, value))
            case ast.AnnAssign(target, _, ast.expr() as value) | ast.NamedExpr(target, value):
                yield from taken(target, value)
            case ast.For(target, ast.Tuple(items) | ast.List(items)):
                yield from (x for item in items for x in taken(target, item))
            case ast.AugAssign(ast.Name(own) as target, op, value) if own == name:
                yield ast.unparse(ast.BinOp(target, op, ast.Name(text(value))))
            case ast.Expr(ast.Call(ast.Attribute(_, call), [*_, ast.Constant(str(code))])):
                # IPython has turned `%time` and its like into a call, with the code as a string.
                with suppress(SyntaxError, ValueError):
                    for inner in ast.parse(code).body if call in _MAGIC_CALLS else ():
                        yield from _assigned(name, inner, code)


def require_unrounded(name: str, value: object, is_from_call: bool) -> None:
    """Refuses floats that must not be read as they print. A call may give any float, unless that is
    a simple fraction rounded.
    """
    for number in filter(math.isfinite, floats_in(value)):
        digits = "".join(map(str, Decimal(repr(number)).normalize().as_tuple().digits))
        if len(digits) <= _MOST_DIGITS:
            continue
        scaled = Fraction(int(digits), 10 ** (len(digits) - 1))
        if not is_from_call or math.isclose(scaled.limit_denominator(10**5), scaled, rel_tol=1e-14):
            problem = f"`{name}` holds the rounded float {number}, and claims are exact"
            raise UsageError(f"{problem}. Set it in a line of its own, such as `{name} = 1 / 3`.")
