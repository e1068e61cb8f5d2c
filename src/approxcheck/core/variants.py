"""Claims made from other claims: fewer invariants, more invariants, other bounds."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

from approxcheck.basics.errors import UsageError, nearest
from approxcheck.core.claims import MAX_BOUND, Definition
from approxcheck.core.hazards import can_fail
from approxcheck.core.nodes import Block, Contract, For, If, Statement, While
from approxcheck.core.source import Span


def invariants(claim: Definition) -> list[Contract]:
    """The invariants that the user wrote."""
    return [each for loop in claim.loops for each in loop.invariants if not each.implicit]


def rewrite_loops(claim: Definition, change: Callable[[While], While]) -> Definition:
    def block(body: Block) -> Block:
        return tuple(map(statement, body))

    def statement(old: Statement) -> Statement:
        match old:
            case If():
                return replace(old, then=block(old.then), otherwise=block(old.otherwise))
            case For():
                return replace(old, body=block(old.body), otherwise=block(old.otherwise))
            case While():
                return replace(change(old), body=block(old.body), otherwise=block(old.otherwise))
        return old

    return replace(claim, body=block(claim.body))


def without_proof(claim: Definition) -> Definition:
    """The algorithm and its `ensures` alone, with every loop unrolled."""
    return rewrite_loops(
        claim, lambda loop: replace(loop, invariants=(), measure=None, inductive=False)
    )


def drop(claim: Definition, dropped: Collection[Contract]) -> Definition:
    """The claim less some invariants. Its loops are still checked by induction."""
    return rewrite_loops(
        claim,
        lambda loop: replace(
            loop, invariants=tuple(each for each in loop.invariants if each not in dropped)
        ),
    )


def labels(claim: Definition) -> set[str]:
    return {each.label for each in invariants(claim)}


def without(claim: Definition, unwanted: Collection[str]) -> Definition:
    for label in unwanted:
        if label not in labels(claim):
            suggestion = nearest(label, labels(claim))
            raise UsageError(f"{claim.name} has no invariant labelled `{label}`. {suggestion}")
    fewer = drop(claim, [each for each in invariants(claim) if each.label in unwanted])
    whole = claim.whole or (claim if unwanted else None)
    return replace(fewer, dropped=(*claim.dropped, *unwanted), whole=whole)


def extend(claim: Definition, added: Collection[tuple[Span, Contract]]) -> Definition:
    """The claim with more invariants on the loops at the given places.

    One that can raise goes last, where it may rely on the others; the rest go first.
    """

    def change(loop: While) -> While:
        new = [each for span, each in added if span == loop.span]
        last = [each for each in new if can_fail(each.test)]
        first = [each for each in new if each not in last]
        own = [each for each in loop.invariants if each.implicit]
        written = [each for each in loop.invariants if not each.implicit]
        return replace(loop, invariants=(*own, *first, *written, *last))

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
