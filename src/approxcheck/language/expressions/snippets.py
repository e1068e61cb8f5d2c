"""Lowers an expression from outside a spec's file, such as a candidate invariant."""

import ast
import re
from collections.abc import Mapping
from dataclasses import replace

from approxcheck.core.claims import Definition
from approxcheck.core.hazards import choice_in, means_in
from approxcheck.core.nodes import Contract, Expr, Readable
from approxcheck.core.source import Source, Span, refuse
from approxcheck.core.types import Type, is_program
from approxcheck.language.checks import linearity
from approxcheck.language.checks.order import unused_orders
from approxcheck.language.expressions.lowering import ExpressionLowering
from approxcheck.language.text.syntax import parse


def read_expression(
    claim: Definition, text: str, scope: Mapping[str, Type], origin: str, truth_only: bool = False
) -> Expr:
    """The expression as if it stood in the claim, where `scope` holds."""
    text = re.sub(r"\bvisited\(\)", "visited", text)
    lowering = ExpressionLowering(
        replace(claim.module, source=Source.of(origin, text.strip())), scope
    )
    lowering.show_positions()
    return _lowered(lowering, truth_only)


def read_at(
    place: Readable, scope: Mapping[str, Type], text: str, more: Mapping[str, Type], as_truth: bool
) -> Expr:
    """The expression as if it stood in an invariant there, with `more` variables around it."""
    module = replace(place.module, source=Source.of(f"<{text}>", text))
    lowering = ExpressionLowering(module, {**{x: scope[x] for x in place.names.values()}, **more})
    lowering.renamed = {x: own for x, own in place.names.items() if x not in more}
    lowering.visited = place.visited
    return _lowered(lowering, as_truth)


def _lowered(lowering: ExpressionLowering, truth_only: bool) -> Expr:
    source = lowering.module.source
    match parse(source).body:
        case [ast.Expr(node)]:
            pass
        case _:
            start = Span(source, 1, 1, 1, len(source.lines[0]) + 1)
            refuse(start, "this is not one expression", "Write, say, `F <= E`.")
    lowering.bags = unused_orders(node, lowering.module)
    lowered = lowering.condition(node) if truth_only else lowering.value(node)
    if choice := choice_in(lowered):
        refuse(choice, "`choose` has no single value", "Quantify with `all(...)` or `any(...)`.")
    for mean in means_in(lowered):
        refuse(mean.span, "`expected` has no value in one state", "Leave it out.")
    linearity.check(
        () if is_program(lowered.type) else (Contract("assert", lowered, "", span=lowered.span),)
    )
    return lowered
