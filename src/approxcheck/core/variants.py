"""Claims made from other claims: fewer invariants, more invariants, other bounds."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

from approxcheck.basics.errors import NoConsent, UsageError, nearest
from approxcheck.core.claims import MAX_BOUND, Definition
from approxcheck.core.nodes import Block, Contract, For, If, Statement, While
from approxcheck.core.walk import statements


def invariants(claim: Definition) -> list[Contract]:
    """The invariants that the user wrote."""
    return [x for loop in claim.loops for x in (*loop.invariants, *loop.means) if not x.implicit]


def rewrite_loops(claim: Definition, change: Callable[[While], While]) -> Definition:
    return replace(claim, body=_with_loops_changed(claim.body, change))


def _with_loops_changed(whole: Block, change: Callable[[While], While]) -> Block:
    def block(body: Block) -> Block:
        has_loops = any(isinstance(each, While) for each in statements(body))
        return tuple(map(statement, body)) if has_loops else body

    def statement(old: Statement) -> Statement:
        match old:
            case If():
                return replace(old, then=block(old.then), otherwise=block(old.otherwise))
            case For():
                return replace(old, body=block(old.body), otherwise=block(old.otherwise))
            case While():
                return replace(change(old), body=block(old.body), otherwise=block(old.otherwise))
        return old

    return block(whole)


def without_proof(claim: Definition) -> Definition:
    """The algorithm and its `ensures` alone, with every loop unrolled."""
    return replace(claim, body=without_loop_contracts(claim.body))


def without_loop_contracts(body: Block) -> Block:
    return _with_loops_changed(
        body, lambda loop: replace(loop, invariants=(), means=(), measure=None, inductive=False)
    )


def drop(claim: Definition, dropped: Collection[Contract]) -> Definition:
    """The claim less some invariants. Its loops are still checked by induction."""
    return rewrite_loops(
        claim,
        lambda loop: replace(
            loop,
            invariants=tuple(each for each in loop.invariants if each not in dropped),
            means=tuple(each for each in loop.means if each not in dropped),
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


def with_consent(claim: Definition, is_given: bool) -> Definition:
    """The claim that may call `@external` functions. Without consent it must have none."""
    if claim.has_external and not is_given:
        raise NoConsent(claim.name)
    whole = claim.whole and replace(claim.whole, allows_external=is_given)
    return replace(claim, allows_external=is_given, whole=whole)
