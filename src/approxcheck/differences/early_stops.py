"""Finds the errors that count in a spec although Python may stop a generator before them."""

from collections.abc import Iterator

from approxcheck.core import nodes as n
from approxcheck.core.claims import Definition
from approxcheck.core.hazards import error_sites
from approxcheck.core.source import Span
from approxcheck.core.types import Made, is_ordered, may_be
from approxcheck.core.walk import Piece, reachable, statements


def errors_python_may_skip(claim: Definition) -> dict[Span, str]:
    """For the place of each, a warning."""
    nodes, found = list(reachable(*claim.body)), {}
    named = [x.value for x in nodes if isinstance(x, n.Assign)]
    named += (each for x in nodes if isinstance(x, n.Call) for each in x.arguments.values())
    stored = list(filter(_is_lazy, named))
    for source in (each for node in nodes for each in _run_to_the_end(node) if _is_lazy(each)):
        has_names = any(isinstance(x, n.Variable) and _is_lazy(x) for x in reachable(source))
        for generator in (source, *(stored if has_names else ())):
            place = generator.span if source.span.source.is_own else source.span
            for site in error_sites(generator):
                found[site] = (
                    f"{place}: a spec runs this generator to its end, but Python may "
                    f"stop before the error at line {site.line}. Guard that operation with `if`"
                )
    return found


def _is_lazy(node: n.Expr) -> bool:
    return may_be(node.type, Made.ITERATOR)


def _run_to_the_end(node: n.Statement | Piece) -> Iterator[n.Expr]:
    match node:
        case n.Compare(_, sources) | n.Apply(
            "zip" | "zip_strictly" | "enumerate" | "next", sources
        ):
            yield from sources
        case n.Call(helper) if helper.yields:
            yield node
        case n.Apply("all" | "any", (n.Generator(_, clauses) as xs,)):
            if not is_ordered(xs.type) and any(is_ordered(each.source.type) for each in clauses):
                yield xs
        case n.Loop(body, walk=n.Walk(source)):
            if any(isinstance(each, n.Jump | n.Return) for each in statements(body)):
                yield source
