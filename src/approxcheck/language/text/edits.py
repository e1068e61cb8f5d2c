"""A spec's text with lines of a proof added, or with another ratio. No file is ever changed."""

import ast
import re
from collections.abc import Mapping, Sequence

from approxcheck.core.source import Source, Span
from approxcheck.language.text.syntax import parse_unchecked, span_in
from approxcheck.language.text.vocabulary import CONTRACT_WORDS, FUNCTION_WORDS


def with_lines_above(source: Source, added: Mapping[int, Sequence[str]]) -> str:
    """Each is indented like the line that it goes above."""
    lines = list(source.lines)
    for above in sorted(added, reverse=True):
        lines[above - 1 : above - 1] = (_indent(lines[above - 1]) + x for x in added[above])
    return _with_imports(source, lines, [x for each in added.values() for x in each])


def with_loop_contracts(source: Source, added: Mapping[int, Sequence[str]], is_below: bool) -> str:
    """At the top of the loops that start in these lines, or below the invariants there."""
    lines = list(source.lines)
    for loop in reversed([each for each in loops_in(source) if each.lineno in added]):
        code = (x for x in loop.body if not (is_below and ast.unparse(x).startswith("invariant(")))
        start = span_in(source, next(code, loop.body[0]))
        line = lines[start.line - 1]
        header, first = line[: start.column - 1], line[start.column - 1 :]
        is_one_line = bool(header.strip())  # As in `for x in xs: total += x`.
        indent = _indent(lines[loop.lineno - 1]) + "    " if is_one_line else header
        body = [indent + each for each in (*added[loop.lineno], first)]
        lines[start.line - 1 : start.line] = [header, *body] if is_one_line else body
    return _with_imports(source, lines, [x for each in added.values() for x in each])


def loops_in(source: Source) -> list[ast.For | ast.While]:
    """From the top down. Adding contracts leaves each loop its position in this list."""
    every = (x for x in ast.walk(parse_unchecked(source)) if isinstance(x, ast.For | ast.While))
    return sorted(every, key=lambda each: each.lineno)


def with_ratio(source: Source, calls: Sequence[Span], ratio: str) -> str:
    """Every line keeps its number."""
    lines, every = list(source.lines), ast.walk(parse_unchecked(source))
    found = (x for x in every if isinstance(x, ast.Call) and span_in(source, x) in calls)
    for call in sorted(found, key=lambda each: (each.lineno, each.col_offset), reverse=True):
        at = span_in(source, call)
        others = [each for each in call.keywords if each.arg != "within"]
        new = ast.Call(call.func, call.args[:2], [*others, ast.keyword("within", ast.Name(ratio))])
        text = ast.unparse(new)[:-1] + "\n" * (at.end_line - at.line) + ")"
        before, after = (
            lines[at.line - 1][: at.column - 1],
            lines[at.end_line - 1][at.end_column - 1 :],
        )
        lines[at.line - 1 : at.end_line] = (before + text + after).split("\n")
    return "\n".join(lines)


def _indent(line: str) -> str:
    return line.removesuffix(line.lstrip())


def _with_imports(source: Source, lines: list[str], added: list[str]) -> str:
    """Of the words that the new lines call, unless the file has a meaning for them."""
    own = set[str]()
    for node in parse_unchecked(source).body:
        aliases = getattr(node, "names", ())
        own.update(each.asname or each.name for each in aliases)
        own.add(getattr(node, "name", ""))
    called = {word for line in added for word in re.findall(r"(\w+)\(", line)}
    if "invariant" in called - own:  # Guesses may use these words if lines must be imported anyway.
        called |= {"visited", "union", "disjoint"}
    missing = [x for x in (*CONTRACT_WORDS, *FUNCTION_WORDS) if x in called - own]
    return "\n".join([*lines, *(f"from approxcheck import {word}" for word in missing)])
