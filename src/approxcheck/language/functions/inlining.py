"""Puts a helper whose loops have contracts in the place of its call.

Induction, the replay and the prover then meet those loops among the claim's own statements.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from approxcheck.core import nodes as n
from approxcheck.core.hazards import draws_in, has_adversary
from approxcheck.core.nodes import Block, Expr
from approxcheck.core.rewriting import rebuilt, renamed
from approxcheck.core.source import refuse
from approxcheck.core.types import Type
from approxcheck.core.walk import (
    assigned_in,
    children,
    done_in,
    free_names,
    parts_of,
    statements,
    within,
)
from approxcheck.language.expressions.context import hidden

Scope = Mapping[str, Type]


def inlined(block: Block, scope: Scope) -> Block:
    """`scope` has the variables that are defined before the block."""
    done: list[n.Statement] = []
    for statement in block:
        match statement:
            case n.Assign(_, n.Do(inner, value)) if any(
                has_contracts(call) for each in inner for call in calls_made_by(each)
            ):
                done += inlined((*inner, replace(statement, value=value)), scope)
            case _ if call := next(filter(has_contracts, calls_made_by(statement)), None):
                before, result = _in_place_of(call, scope)
                rest = _with_result(statement, call, result)
                done += (*before, *inlined((rest,), {**scope, result.name: result.type}))
            case _:
                done.append(statement)
        targets = (x for y in getattr(statement, "targets", ()) for x in _binds_in(y))
        scope = {**scope, **{each.name: each.type for each in targets}}
    return tuple(done)


def has_contracts(call: n.Call) -> bool:
    return call.helper.with_contracts is not None


def calls_made_by(statement: n.Statement) -> list[n.Call]:
    """Those that it makes exactly once, and could as well make before all else. Inner ones come
    first.
    """

    def always_evaluated(node: Any) -> Iterator[Any]:
        match node:
            case n.Generator(_, (first, *_)):
                inner: tuple[Any, ...] = (first.source,)
            case n.Junction() | n.Conditional():
                inner = children(node)[:1]
            case n.Compare(_, sides):
                inner = sides[:2]
            case _:
                inner = children(node)
        yield from (each for part in inner for each in always_evaluated(part))
        yield node

    if not isinstance(statement, n.Assign | n.Update | n.If | n.For | n.Return):
        return []
    if any(map(done_in, parts := parts_of(statement))):
        return []
    value = statement.value if isinstance(statement, n.Update) else parts[0]
    calls = (each for each in always_evaluated(value) if isinstance(each, n.Call))
    return [x for x in calls if n.OLD not in free_names(x) and not _has_its_turn(x, value)]


def _has_its_turn(call: n.Call, whole: Any) -> bool:
    """Whether moving it could let a choice see another draw."""
    if not draws_in(whole):
        return False
    rest = rebuilt(whole, lambda x: n.Value(None, type=x.type, span=x.span) if x is call else x)
    return (draws_in(rest) and has_adversary(call)) or (has_adversary(rest) and draws_in(call))


def _with_result(statement: n.Statement, call: n.Call, result: Expr) -> n.Statement:
    return rebuilt(statement, lambda node: result if node is call else node)


def _binds_in(target: Any) -> list[n.Bind]:
    inside = within(target, generators=False) if isinstance(target, n.Target) else ()
    return [each for each in inside if isinstance(each, n.Bind)]


def _in_place_of(call: n.Call, scope: Scope) -> tuple[Block, n.Variable]:
    """The statements that make the call, and the variable that then has its result."""
    helper, body = call.helper, call.helper.with_contracts
    assert body
    bound = _variables_in(body, n.Bind)  # By generators too, which could capture the variable.
    # A parameter that only passes on a variable is that variable, so reports show one name.
    passed = {
        name: argument.name
        for name, argument in call.arguments.items()
        if isinstance(argument, n.Variable) and name not in {*assigned_in(body), *bound}
    }
    names = _apart_from(scope, {*helper.parameters, *_variables_in(body)}) | passed
    result = hidden("result", call.span)
    while result in scope or result in _variables_in(body) or result in names.values():
        result += "_"
    start = tuple(
        n.Assign((n.Bind(names[x], type=helper.parameters[x], span=y.span),), y, span=y.span)
        for x, y in call.arguments.items()
        if x not in passed
    )
    work = _assigning(renamed(body, names), n.Bind(result, type=call.type, span=call.span))
    return (*start, *_within(scope, work)), n.Variable(result, type=call.type, span=call.span)


def _variables_in(body: Block, kind: Any = n.Variable | n.Bind) -> set[str]:
    found: set[str] = set()

    def note(node: Any) -> Any:
        if isinstance(node, kind):
            found.add(node.name)
        return node

    rebuilt(body, note)
    return found - {n.OLD}


def _apart_from(scope: Scope, own: set[str]) -> dict[str, str]:
    """A name for each of the helper's variables. Reports must tell them from the caller's too."""
    outer, names = set(map(n.shown, scope)), dict[str, str]()
    for name in sorted(own):
        new = name
        while n.shown(new) in outer or (new != name and new in (*own, *names.values())):
            new += "_"
        names[name] = new
    return names


def _within(scope: Scope, work: Block) -> Block:
    """The caller's variables stay defined throughout the helper's own statements."""

    def widened(statement: n.Statement) -> n.Statement:
        if not isinstance(statement, n.If | n.Loop):
            return statement
        statement = replace(
            statement,
            joined=tuple(dict.fromkeys((*scope, *statement.joined))),
            otherwise=_within(scope, statement.otherwise),
        )
        if isinstance(statement, n.If):
            return replace(statement, then=_within(scope, statement.then))
        if isinstance(statement, n.While):
            statement = replace(statement, tested=tuple(dict.fromkeys((*scope, *statement.tested))))
        return replace(
            statement, scope={**statement.scope, **scope}, body=_within(scope, statement.body)
        )

    return tuple(map(widened, work))


def _returns(*block: n.Statement) -> list[n.Return]:
    return [each for each in statements(block) if isinstance(each, n.Return)]


def _assigning(block: Block, result: n.Bind) -> Block:
    """Each `return` becomes an assignment, and what it would skip moves into the other branch."""
    for position, statement in enumerate(block):
        before, rest = block[:position], block[position + 1 :]
        match statement:
            case n.Fail():
                return (*before, statement)
            case n.Return(value):
                return (*before, n.Assign((result,), value, span=statement.span))
            case n.If(_, then, otherwise) if _returns(statement):
                both = replace(
                    statement,
                    then=_assigning(then + rest, result),
                    otherwise=_assigning(otherwise + rest, result),
                    otherwise_span=statement.otherwise_span or rest[0].span,
                    joined=(result.name,),
                )
                return (*before, both)
            case n.Loop(body, otherwise) if _returns(statement):
                loop = replace(
                    statement,
                    body=_breaking(body, result),
                    otherwise=_assigning(otherwise + rest, result),
                    joined=(result.name,),
                )
                return (*before, loop)
    return (*block, n.Fail((), span=result.span))  # Only `while True` ends here, and so never.


def _breaking(body: Block, result: n.Bind) -> Block:
    """A loop's body, in which each `return` becomes an assignment and a `break`."""
    done: list[n.Statement] = []
    for each in body:
        match each:
            case n.Return(value):
                done += n.Assign((result,), value, span=each.span), n.Jump("break", span=each.span)
            case n.If(_, then, otherwise):
                sides = _breaking(then, result), _breaking(otherwise, result)
                done.append(replace(each, then=sides[0], otherwise=sides[1]))
            case n.Jump("break"):
                problem = "a helper with invariants cannot leave a loop by `break` and by `return`"
                refuse(each.span, problem, "Use only one of them.")
            case n.Loop() if (inner := _returns(each)) or each.otherwise:
                problem = "a helper with invariants cannot leave two loops at once"
                refuse((*inner, each)[0].span, problem, "Move the inner loop into a helper.")
            case _:
                done.append(each)
    return tuple(done)
