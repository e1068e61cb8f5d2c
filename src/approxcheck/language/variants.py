"""Claims made from other claims: fewer invariants, more invariants, other bounds."""

import ast
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

from approxcheck.errors import UsageError, nearest
from approxcheck.language.bounds import MAX_BOUND
from approxcheck.language.calls import is_call_of
from approxcheck.language.expressions import ExpressionChecker
from approxcheck.language.order import mark_unused_orders
from approxcheck.language.source import Source, Span, SpecError, parse, refuse, span_of
from approxcheck.language.tree import (
    Block,
    Contract,
    Definition,
    For,
    If,
    Statement,
    While,
    reachable,
    statements,
)
from approxcheck.language.types import Type


def loops(claim: Definition) -> list[While]:
    return [each for each in statements(claim.body) if isinstance(each, While)]


def invariants(claim: Definition) -> list[Contract]:
    """The invariants that the user wrote."""
    return [each for loop in loops(claim) for each in loop.invariants if not each.implicit]


def rewrite_loops(claim: Definition, change: Callable[[While], While]) -> Definition:
    def block(body: Block) -> Block:
        return tuple(map(statement, body))

    def statement(old: Statement) -> Statement:
        match old:
            case If():
                return replace(old, then=block(old.then), otherwise=block(old.otherwise))
            case For():
                return replace(old, body=block(old.body))
            case While():
                return replace(change(old), body=block(old.body))
        return old

    return replace(claim, body=block(claim.body))


def drop(claim: Definition, dropped: Collection[Contract]) -> Definition:
    """The claim less some invariants. Its loops are still checked by induction."""
    return rewrite_loops(
        claim,
        lambda loop: replace(
            loop, invariants=tuple(each for each in loop.invariants if each not in dropped)
        ),
    )


def without(claim: Definition, labels: Collection[str]) -> Definition:
    known = invariants(claim)
    for label in labels:
        if all(each.label != label for each in known):
            suggestion = nearest(label, {each.label for each in known})
            raise UsageError(f"{claim.name} has no invariant labelled `{label}`. {suggestion}")
    return drop(claim, [each for each in known if each.label in labels])


def extend(claim: Definition, added: Mapping[Span, list[Contract]], last: bool) -> Definition:
    """The claim with more invariants on the loops at the given places, first or last."""

    def change(loop: While) -> While:
        new = tuple(added.get(loop.span, ()))
        return replace(loop, invariants=loop.invariants + new if last else new + loop.invariants)

    return rewrite_loops(claim, change)


def with_bounds(claim: Definition, bounds: Mapping[str, int]) -> Definition:
    changed = dict(claim.bounds)
    for name, bound in bounds.items():
        if name not in bound_names(claim):
            suggestion = nearest(name, bound_names(claim))
            raise UsageError(f"{claim.name} has no bound `{name}`. {suggestion}")
        if not isinstance(bound, int) or not 0 <= bound <= MAX_BOUND:
            raise UsageError(f"The bound `{name}` must be a whole number from 0 to {MAX_BOUND}.")
        changed[claim.sized_by.get(name, name)] = bound
    return replace(claim, bounds=changed)


def bound_names(claim: Definition) -> set[str]:
    return {*claim.bounds, *claim.sized_by}


def read_expression(
    claim: Definition, text: str, scope: Mapping[str, Type], origin: str, *, truth_only: bool = False
) -> ast.expr:
    """Check an expression from outside the file as if it stood where `scope` holds."""
    source = Source.of(origin, text.strip())
    match parse(source).body:
        case [ast.Expr(node)]:
            pass
        case _:
            start = Span(source, 1, 1, 1, len(source.lines[0]) + 1)
            raise SpecError(start, "this is not one expression", "Write, say, `F <= E`.")
    mark_unused_orders(node, claim.names.get)
    checker = ExpressionChecker(claim.names.get, scope)
    (checker.condition if truth_only else checker.value)(node)
    for part in reachable(node):
        if isinstance(part, ast.expr) and is_call_of(part, "choose"):
            refuse(part, "`choose` has no single value", "Quantify with `all(...)` or `any(...)`.")
    return node


def read_invariant(claim: Definition, loop: While, text: str) -> Contract:
    node = read_expression(claim, text, loop.scope, f"<{text}>", truth_only=True)
    return Contract("invariant", node, text, span_of(node))
