"""Finds the errors that count in a spec although Python may stop a generator before them."""

import ast
from collections.abc import Iterator

from approxcheck.language.hazards import error_sites, in_order
from approxcheck.language.source import Span, span_of
from approxcheck.language.tree import (
    Assign,
    Definition,
    For,
    Jump,
    Return,
    Statement,
    While,
    is_call_of,
    reachable,
    statements,
    type_of,
)
from approxcheck.language.types import Made, is_ordered, may_be


def errors_python_may_skip(claim: Definition) -> dict[Span, str]:
    """For the place of each, a warning."""
    nodes, found = list(reachable(*claim.body)), {}
    stored = [x.value for x in nodes if isinstance(x, Assign) and _is_lazy(x.value)]
    for source in (each for node in nodes for each in _run_to_the_end(node) if _is_lazy(each)):
        has_names = any(isinstance(x, ast.Name) and _is_lazy(x) for x in reachable(source))
        for generator in (source, *(stored if has_names else ())):
            for site in error_sites(generator):
                found[site] = (
                    f"{span_of(source)}: a spec runs this generator to its end, but Python may "
                    f"stop before the error at line {site.line}. Guard that operation with `if`"
                )
    return found


def _is_lazy(node: ast.expr) -> bool:
    return "type" in node.__dict__ and may_be(type_of(node), Made.ITERATOR)


def _run_to_the_end(node: Statement | ast.expr) -> Iterator[ast.expr]:
    match node:
        case ast.Compare(_, _, sides):
            yield from sides
        case ast.Call(_, given) if is_call_of(node, "zip", "enumerate"):
            yield from given
        case ast.Call(_, [ast.GeneratorExp(_, clauses) as xs]) if is_call_of(node, "all", "any"):
            if not in_order(clauses) and any(is_ordered(type_of(x.iter)) for x in clauses):
                yield xs
        case For() | While() if node.walk:
            if any(isinstance(each, Jump | Return) for each in statements(node.body)):
                yield node.walk.source
