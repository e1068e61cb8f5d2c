"""Checks loops: their contracts, and the types that their variables settle on."""

import ast
from collections.abc import Callable
from dataclasses import replace
from itertools import takewhile
from typing import TYPE_CHECKING

from approxcheck.language import items, order, sugar
from approxcheck.language.expressions import Unusable, Variables
from approxcheck.language.flow import Exits, merge, usable
from approxcheck.language.source import refuse
from approxcheck.language.tree import (
    Block,
    Contract,
    For,
    While,
    assigned_in,
    names_bound,
    type_of,
)
from approxcheck.language.types import INT, Type, can_be_arbitrary, is_mutable, is_ordered, parts

if TYPE_CHECKING:
    from approxcheck.language.statements import BodyChecker

_MAX_ROUNDS = 12
_NO_ITEM = Unusable(
    "has no value at the loop's head, where the last item may be used up",
    "Speak of the index that `enumerate` gives, or of `visited()` over a set or a dict.",
)


def check_loop(checker: "BodyChecker", node: ast.While | ast.For) -> Block:
    code = [each for each in node.body if not _is_comment(each)]
    contracts = list(takewhile(lambda s: checker.word_of(s) in ("invariant", "decreases"), code))
    if contracts and not checker.in_claim:
        advice = "Move the loop into the claim, or remove this line to have the loop unrolled."
        refuse(contracts[0], "a helper's loop cannot have contracts", advice)
    body = code[len(contracts) :]
    if isinstance(node, ast.While):
        return (_while(checker, node, node.test, contracts, body),)
    with checker.ghosts_hidden():
        item = checker.items(node.iter)
    if set(names_bound(node.target)) & checker.ghosts:
        refuse(node.target, "a ghost cannot be a loop's target", "Use another name.")
    followed: list[items.Item] = []
    if any(map(is_mutable, parts(item))) and (traced := items.traced(node)):
        written, (node, fetch, followed) = node, traced
        node.__dict__["written"], body = written.target, [fetch, *body]
        with checker.ghosts_hidden():
            item = checker.items(node.iter)
    with checker.tracing([*checker.items_changed, *followed]):
        return _for(checker, node, item, contracts, body)


def _for(
    checker: "BodyChecker",
    node: ast.For,
    item: Type,
    contracts: list[ast.stmt],
    body: list[ast.stmt],
) -> Block:
    walk = items.walk_of(node)
    if contracts:
        defined = [name for name, type_ in usable(checker.variables).items() if type_ == INT]
        counted = sugar.counted(node, checker.is_taken, defined)
        setup = checker.block(counted.setup)
        loop = _while(checker, node, counted.test, contracts, body, counted)
        _refuse_live_generator(checker, node.iter, loop.body)
        del checker.variables[counted.variable]
        return (*setup, replace(loop, walk=walk))

    def iteration() -> Block:
        for target, type_ in list(checker.unpack(node.target, item)):
            if not isinstance(target, ast.Name):
                refuse(target, "a loop's target must be a name", "Name each part once.")
            checker.define(target, type_)
        return checker.block(body)

    before = usable(checker.variables)
    head, block, otherwise = _settle(checker, node, iteration)
    _refuse_live_generator(checker, node.iter, block)
    commutes = not is_ordered(type_of(node.iter)) and order.commutes(node.target, block, before)
    joined = tuple(usable(checker.variables))
    span = sugar.header(node)
    scope = usable(head)
    return (For(node.target, node.iter, block, otherwise, span, scope, joined, commutes, walk),)


def _refuse_live_generator(checker: "BodyChecker", source: ast.expr, body: Block) -> None:
    """Python would run such a generator in step with the body, and let it see each change."""
    for name in sorted(checker.read_lazily(source) & assigned_in(body)):
        problem = f"this generator reads `{name}`, which the loop changes"
        refuse(source, problem, "Make it a list, or move its condition into the loop's body.")


def _targets(loop: ast.For) -> list[str]:
    return names_bound(loop.__dict__.get("written", loop.target))


def _is_comment(node: ast.stmt) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _while(
    checker: "BodyChecker",
    node: ast.While | ast.For,
    test: ast.expr,
    lines: list[ast.stmt],
    body: list[ast.stmt],
    counted: sugar.Counted | None = None,
) -> While:
    def iteration() -> Block:
        with checker.ghosts_hidden():
            checker.condition(test)
        return checker.block([*counted.advance, *body] if counted else body)

    head, block, otherwise = _settle(checker, node, iteration)
    with checker.inner_scope():
        checker.variables = dict(head)
        if isinstance(node, ast.For):
            checker.variables |= dict.fromkeys(_targets(node), _NO_ITEM)
        contracts = [_contract(checker, line, counted) for line in lines]
        if counted:
            checker.variables = dict(head)
            position = checker.contract("invariant", counted.position, "position in the loop")
            contracts.insert(0, replace(position, implicit=True))
    measures = [each for each in contracts if each.word == "decreases"]
    if len(measures) > 1:
        refuse(measures[1].test, "a loop has one `decreases`", "Combine the measures into one.")
    invariants = tuple(each for each in contracts if each.word == "invariant")
    loop = While(
        test,
        invariants,
        measure=measures[0] if measures else None,
        body=block,
        otherwise=otherwise,
        span=sugar.header(node),
        scope=usable(head),
        joined=tuple(usable(checker.variables)),
        assigned=frozenset(assigned_in(block)),
        ghosts=checker.ghosts,
        inductive=any(not each.implicit for each in invariants),
        always_ends=counted is not None,
        targets=tuple(_targets(node)) if isinstance(node, ast.For) else (),
    )
    for name in loop.state if loop.inductive else ():
        if not can_be_arbitrary(loop.scope[name]):
            problem = f"induction cannot range over every `{name}`, which is {loop.scope[name]}"
            advice = (
                "Keep sets and keys to sorts, integers, and tuples or sets of those; or use a list."
            )
            refuse(test, problem, advice)
    return loop


def _contract(checker: "BodyChecker", line: ast.stmt, counted: sugar.Counted | None) -> Contract:
    test, label = checker.contract_parts(line)
    if counted:
        test = sugar.at_head(test, counted, lambda call: checker.word_of(call) == "visited")
    is_measure = checker.word_of(line) == "decreases"
    return checker.contract("decreases" if is_measure else "invariant", test, label)


def _settle(
    checker: "BodyChecker", node: ast.While | ast.For, iteration: Callable[[], Block]
) -> tuple[Variables, Block, Block]:
    """Check the body until the types at the head stop widening, as `0` does to `Real`.

    Gives the variables at the head, the body and the `else` block.
    """
    head = checker.variables
    for _ in range(_MAX_ROUNDS):
        exits = Exits()
        checker.variables, checker.ended = dict(head), False
        checker.loops.append(exits)
        block = iteration()
        checker.loops.pop()
        ends = exits.continues if checker.ended else [*exits.continues, checker.variables]
        head, before = merge([head, *ends]), head
        if repr(usable(head)) == repr(usable(before)):  # Classes count too.
            return head, block, _leave(checker, node, head, exits.breaks)
    refuse(node, "a variable's type keeps growing in this loop", "Annotate the variable.")


def _leave(
    checker: "BodyChecker", node: ast.While | ast.For, head: Variables, breaks: list[Variables]
) -> Block:
    checker.variables, checker.ended = dict(head), False
    otherwise = checker.block(node.orelse)
    is_endless = (
        isinstance(node, ast.While) and isinstance(node.test, ast.Constant) and node.test.value
    )
    ways_out = breaks if checker.ended or is_endless else [checker.variables, *breaks]
    # A claim may state what follows a loop that never ends. It is then vacuous, not malformed.
    checker.variables, checker.ended = (
        merge(ways_out or [head]),
        not ways_out and not checker.in_claim,
    )
    return otherwise
