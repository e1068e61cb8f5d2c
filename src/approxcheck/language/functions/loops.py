"""Lowers loops: their contracts, and the types that their variables settle on."""

import ast
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from itertools import takewhile
from typing import Any

from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.hazards import means_in
from approxcheck.core.nodes import Block, Expr
from approxcheck.core.source import refuse
from approxcheck.core.walk import assigned_in, done_in, names_bound, state_of, statements
from approxcheck.language.changes import items
from approxcheck.language.changes.assignments import assign, copied
from approxcheck.language.changes.body import Body
from approxcheck.language.changes.places import retyped
from approxcheck.language.checks import order
from approxcheck.language.expressions import build
from approxcheck.language.expressions.flow import (
    Exits,
    Unusable,
    Variables,
    knowledge,
    merge,
    read_lazily,
    usable,
)
from approxcheck.language.expressions.lowering import Split
from approxcheck.language.functions.positions import Counter
from approxcheck.language.text.syntax import is_comment, roots

ARBITRARY_ADVICE = (
    "Keep sets and keys to sorts, integers, and tuples or sets of those; or use a list."
)
_MAX_ROUNDS = 12
_NO_ITEM = Unusable(
    "has no value at the loop's head, where the last item may be used up",
    "Speak of the index that `enumerate` gives, or of `visited()`.",
)


def lower_loop(body: Body, node: ast.While | ast.For) -> Block:
    code = [each for each in node.body if not is_comment(each)]
    head = takewhile(lambda s: body.word_of(s) in ("invariant", "decreases", "hint"), code)
    contracts = [each for each in head if body.word_of(each) != "hint"]
    code = [each for each in code if each not in contracts]
    if isinstance(node, ast.While):
        return (
            _while(body, node, contracts, lambda: body.test(node.test), lambda: body.block(code)),
        )
    body.forbid_ghosts(written := build.present(body.value(node.iter)))
    build.item_type(written)
    if set(roots(node.target)) & body.ghosts:
        body.refuse(node.target, "a ghost cannot be a loop's target", "Use another name.")
    before = dict(body.variables)
    block = _through(body, node, written, contracts, code, ())
    updates = (x for x in statements(block) if isinstance(x, n.Update) and x.kind == "copies back")
    if by_calls := {x for each in updates for x in names_bound(each.place)} & {*roots(node.target)}:
        body.variables = before
        return _through(body, node, written, contracts, code, by_calls)
    return block


def _through(
    body: Body,
    node: ast.For,
    written: Expr,
    contracts: list[ast.stmt],
    code: list[ast.stmt],
    by_calls: Collection[str],
) -> Block:
    """A `for` loop. `by_calls` are the names in its target whose values a helper changes."""
    header, outer = items.header(body, node, written, by_calls), body.items

    def iteration() -> Block:
        if not (fetch := header.fetch):
            return body.block(code)
        item = retyped(body, fetch.item, {})
        return (*assign(body, [fetch.target], item, item.span, fetch.key), *body.block(code))

    body.items = [*outer, *header.items]
    if contracts:
        *setup, loop = _counted(body, node, header, contracts, iteration)
    else:
        setup, loop = [], _for(body, node, header, iteration)
    body.items = outer
    assert isinstance(loop, n.Loop)
    changed = {*roots(node.target), *assigned_in(loop.body)}
    for name in sorted(read_lazily(header.source, body.captured) & changed):
        # Python would run it in step with the body, and let it see each change.
        advice = "Make it a list, or move its condition into the loop's body."
        refuse(written.span, f"this generator reads `{name}`, which the loop changes", advice)
    return (*setup, replace(loop, walk=items.walk_of(node, header, body.function)))


def _for(body: Body, node: ast.For, header: items.Header, rest: Callable[[], Block]) -> n.For:
    source, patterns = header.source, list[n.Target]()
    for each in (x for x in ast.walk(header.target) if isinstance(x, ast.expr)):
        if not isinstance(each, ast.Name | ast.Tuple | ast.List):
            body.refuse(each, "a loop's target must be a name", "Name each part once.")

    def iteration() -> Block:
        item = n.Variable(n.HIDDEN + "item", type=t.item_of(source.type), span=source.span)
        (binding,) = copied(body, [header.target], item, source.span, None)
        assert isinstance(binding, n.Assign)
        patterns.extend(binding.targets)
        return rest()

    _, _, shared = _settle(body, node, iteration)
    assert isinstance(target := patterns[-1], n.Pattern)
    commutes = not t.is_ordered(source.type) and order.commutes(
        target, source, shared["body"], shared["scope"]
    )
    source = source if commutes else build.in_some_order(source)
    return n.For(target=target, source=source, commutes=commutes, **shared)


def _counted(
    body: Body,
    node: ast.For,
    header: items.Header,
    contracts: list[ast.stmt],
    rest: Callable[[], Block],
) -> Block:
    counter = Counter(body, node, header.target, header.source)

    def iteration() -> Block:
        body.loops[-1].step, outer = counter.step_on, body.counters
        body.counters = [*outer, counter]
        block = (*counter.advance(), *rest())
        body.counters = outer
        return block if body.ended else (*block, *counter.step_on())

    test = lambda: Split(counter.quoted(counter.test), body.variables, dict(body.variables))  # noqa: E731
    loop = _while(body, node, contracts, test, iteration, counter)
    del body.variables[counter.variable]
    return (*counter.setup, loop)


def _while(
    body: Body,
    node: ast.While | ast.For,
    lines: list[ast.stmt],
    test: Callable[[], Split],
    rest: Callable[[], Block],
    counter: Counter | None = None,
) -> n.While:
    tests: list[Expr] = []

    def iteration() -> Block:
        condition, body.variables, body.loops[-1].exhausted = test()
        tests.append(condition)
        return rest()

    def forgotten(block: Block) -> Iterable[str]:
        """Induction knows nothing of the order in these variables' dicts."""
        return [*assigned_in(done_in(tests[-1]) + block), *body.ghosts] if lines else ()

    head, exhausted, shared = _settle(body, node, iteration, forgotten)
    targets, contracts = roots(node.target) if isinstance(node, ast.For) else [], []
    with body.inner_scope():
        body.variables = dict(head)
        body.show_positions()
        if counter:
            position, label = counter.quoted(counter.position), "position in the loop"
            contracts.append(n.Contract("invariant", position, label, True, span=counter.span))
            body.variables |= dict.fromkeys(targets, _NO_ITEM)
            body.renamed |= counter.renamed
        body.visited = _visited(body.counters, counter)
        spelled = {x: x for x in usable(body.variables) if x.isidentifier()} | body.renamed
        readable = n.Readable(spelled, body.visited, body.module)
        for line in lines:
            is_measure = body.word_of(line) == "decreases"
            contracts.append(body.stated("decreases" if is_measure else "invariant", line))
        body.visited = None
    measures = [each for each in contracts if each.word == "decreases"]
    if len(measures) > 1:
        refuse(measures[1].span, "a loop has one `decreases`", "Combine the measures into one.")
    invariants = tuple(each for each in contracts if each.word == "invariant")
    loop = n.While(
        test=tests[-1],
        invariants=tuple(each for each in invariants if not means_in(each)),
        means=tuple(filter(means_in, invariants)),
        measure=measures[0] if measures else None,
        ghosts=body.ghosts,
        inductive=any(not each.implicit for each in invariants),
        tested=tuple(usable(exhausted)),
        readable=readable,
        targets=tuple(targets),
        **shared,
    )
    for name in state_of(loop) if loop.inductive else ():
        if not t.can_be_arbitrary(loop.scope[name]):
            problem = f"induction cannot range over every `{name}`, which is {loop.scope[name]}"
            refuse(loop.test.span, problem, ARBITRARY_ADVICE)
    return loop


def _visited(outer: list[Counter], own: Counter | None) -> Expr | None:
    """Of the innermost loop over a set, or else of the innermost `for` loop."""
    inward = [*outer, own] if own else outer
    meant = [each for each in inward if each.is_over_set] or inward
    return meant[-1].visited(is_in_body=meant[-1] is not own) if meant else None


def _settle(
    body: Body,
    node: ast.While | ast.For,
    iteration: Callable[[], Block],
    forgotten: Callable[[Block], Iterable[str]] = lambda _: (),
) -> tuple[Variables, Variables, dict[str, Any]]:
    """Lower the body until the types at the head stop widening, as `0` does to `Real`.

    Gives the variables at the head and where the loop runs out, and the fields of every `Loop`.
    """
    head = body.variables
    for _ in range(_MAX_ROUNDS):
        body.variables, body.ended = dict(head), False
        body.loops.append(exits := Exits())
        block = iteration()
        body.loops.pop()
        ends = exits.continues if body.ended else [*exits.continues, body.variables]
        head, before = merge([head, *ends]), head
        typed = usable(head)
        head |= {x: t.unordered(typed[x]) for x in forgotten(block) if x in typed}
        if knowledge(head) == knowledge(before):
            break
    else:
        body.refuse(node, "a variable's type keeps growing in this loop", "Annotate the variable.")
    exhausted = head | (exits.exhausted or {})
    otherwise = _leave(body, node, exhausted, exits.breaks)
    end = body.span(node.test if isinstance(node, ast.While) else node.iter)
    return (
        head,
        exhausted,
        {
            "body": block,
            "otherwise": otherwise,
            "scope": usable(head),
            "joined": tuple(usable(body.variables)),
            "walk": None,
            "span": replace(body.span(node), end_line=end.end_line, end_column=end.end_column),
        },
    )


def _leave(
    body: Body, node: ast.While | ast.For, head: Variables, breaks: list[Variables]
) -> Block:
    body.variables, body.ended = dict(head), False
    otherwise = body.block(node.orelse)
    test = node.test if isinstance(node, ast.While) else None
    is_endless = isinstance(test, ast.Constant) and test.value
    ways_out = breaks if body.ended or is_endless else [body.variables, *breaks]
    # A claim may state what follows a loop that never ends. It is then vacuous, not malformed.
    body.variables, body.ended = merge(ways_out or [head]), not ways_out and not body.is_claim
    return otherwise
