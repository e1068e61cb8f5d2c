"""The core as text, for tests and for whoever changes the lowering."""

from collections.abc import Iterable, Iterator
from typing import assert_never

from approxcheck.core import nodes as n
from approxcheck.core.types import ListType, SetType
from approxcheck.core.walk import Piece


def _listed(nodes: Iterable[Piece]) -> str:
    return ", ".join(map(printed, nodes))


def printed(node: Piece) -> str:
    """Nodes that print alike in one scope have the same value."""
    match node:
        case n.Value(value):
            return str(value)
        case n.Variable(name) | n.Global(name) | n.Bind(name):
            return name
        case n.Elements(sort):
            return sort.name
        case n.Apply(op, arguments):
            return f"{op}({_listed(arguments)})"
        case n.Junction(word, operands):
            return "(" + f" {word} ".join(map(printed, operands)) + ")"
        case n.Conditional(test, then, otherwise):
            return f"({printed(then)} if {printed(test)} else {printed(otherwise)})"
        case n.Compare(relations, sides):
            first, *rest = sides
            links = (f" {r} {printed(side)}" for r, side in zip(relations, rest, strict=True))
            return f"({printed(first)}{''.join(links)})"
        case n.Display(items) | n.Unpack(items):
            kind = type(node.type) if isinstance(node, n.Display) else None
            brackets = "[]" if kind is ListType else "{}" if kind is SetType else "()"
            return brackets[0] + _listed(items) + brackets[1]
        case n.Index(container, index) | n.Store(container, index):
            return f"{printed(container)}[{printed(index)}]"
        case n.Slice(container, start, stop, step):
            ends = ":".join(printed(each) if each else "" for each in (start, stop, step))
            return f"{printed(container)}[{ends}]"
        case n.Generator(item, clauses):
            return f"({printed(item)}{''.join(map(_clause, clauses))})"
        case n.Call(helper, arguments):
            given = ", ".join(f"{name}={printed(each)}" for name, each in arguments.items())
            return f"{helper.name}({given})"
        case n.Do(block, value):
            return f"do({'; '.join([*printed_block(block), printed(value)])})"
    assert_never(node)


def _clause(clause: n.Clause) -> str:
    tests = "".join(f" if {printed(test)}" for test in clause.tests)
    return f" for {printed(clause.target)} in {printed(clause.source)}{tests}"


def printed_block(block: n.Block) -> Iterator[str]:
    for statement in block:
        match statement:
            case n.Assign(targets, value):
                names = " = ".join(map(printed, targets))
                yield f"{names}: {value.type} = {printed(value)}"
            case n.Update(place, value):
                yield f"{printed(place)} <- {printed(value)}"
            case n.If(test, then, otherwise):
                yield from _headed(f"if {printed(test)}", then, otherwise)
            case n.Contract(word, test):
                yield f"{word} {printed(test)}"
            case n.Fail(message):
                yield "fail " + "".join(x if isinstance(x, str) else printed(x) for x in message)
            case n.While(body, otherwise):
                header = f"while {printed(statement.test)}"
                yield from _headed(header, (*statement.contracts, *body), otherwise)
            case n.For(body, otherwise):
                header = f"for {printed(statement.target)} in {printed(statement.source)}"
                header += " in one order" if statement.commutes else ""
                yield from _headed(header, body, otherwise)
            case n.Jump(word):
                yield word
            case n.Return(value):
                yield f"return {printed(value)}"
            case _:
                assert_never(statement)


def _headed(header: str, body: n.Block, otherwise: n.Block) -> Iterator[str]:
    yield f"{header}:"
    yield from (f"    {line}" for line in printed_block(body))
    yield from _headed("else", otherwise, ()) if otherwise else ()
