"""A claim to its obligations, and to the sizes at which they are checked. Knows no solver."""

import ast
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Literal, NamedTuple

from approxcheck.language.hazards import error_at, may_leave_range
from approxcheck.language.source import Span, span_of
from approxcheck.language.tree import (
    HIDDEN,
    Contract,
    Definition,
    For,
    If,
    Statement,
    While,
    objective_calls,
    reachable,
    statements,
)
from approxcheck.language.types import ListType, Type, has_integer_members, has_range, parts

Kind = Literal["initialization", "preservation", "postcondition", "termination", "safety"]
Role = Literal[
    "initialization",
    "preservation",
    "postcondition",
    "measure",  # The `decreases` expression falls and stays at least 0.
    "error",  # An operation does not raise.
    "ends",  # An unrolled loop never comes back to a state that it has been in.
    "depth",  # An unrolled loop has ended within the iterations that were unrolled.
    "range",  # A value stays within what the bounds can represent.
    "unreached",  # No obligation, but asked like one: a "counterexample" reaches the place.
]
Sizes = Mapping[str, int]
RANGE = "(range)"  # Among the sizes, where the range is wider than the largest of them.

_KINDS: dict[Role, Kind] = {
    "initialization": "initialization",
    "preservation": "preservation",
    "postcondition": "postcondition",
    "measure": "termination",
    "ends": "termination",
    "error": "safety",
    "range": "safety",
}


class Key(NamedTuple):
    """Names an obligation across the encoder, the replay and processes."""

    role: Role
    span: Span
    variable: str = ""


@dataclass(frozen=True)
class Obligation:
    key: Key
    label: str

    @property
    def kind(self) -> Kind:
        return _KINDS[self.key.role]

    @property
    def span(self) -> Span:
        return self.key.span


def obligations_of(claim: Definition, *, real_runs: bool = False) -> list[Obligation]:
    """Everything to prove. With `real_runs`, every loop is unrolled in place of induction."""
    found: dict[Key, Obligation] = {}
    for node in reachable(*claim.body):
        for obligation in _at(node, real_runs):
            found.setdefault(obligation.key, obligation)
    order = ["initialization", "preservation", "termination", "postcondition", "safety"]
    return sorted(found.values(), key=lambda each: order.index(each.kind))


def _at(node: Statement | ast.expr, real_runs: bool) -> Iterator[Obligation]:
    match node:
        case Contract("invariant"):
            yield Obligation(Key("initialization", node.span), node.label)
            yield Obligation(Key("preservation", node.span), node.label)
        case Contract("decreases"):
            yield Obligation(Key("measure", node.span), node.label)
        case Contract("ensures"):
            yield Obligation(Key("postcondition", node.span), node.label)
        case Contract("assert"):
            yield Obligation(Key("error", node.span), f"assert {node.label}")
        case While() if node.inductive and not real_runs:
            for name in node.state:
                if has_range(node.scope[name]) and not name.startswith(HIDDEN):
                    yield Obligation(Key("range", node.span, name), f"{name} stays in range")
        case While():
            yield Obligation(Key("ends", node.span), node.span.text)
        case ast.expr():
            span = span_of(node)
            if error_at(node):
                yield Obligation(Key("error", span), span.text)
            if may_leave_range(node):
                yield Obligation(Key("range", span), f"{span.text} stays in range")


def is_partial(claim: Definition) -> bool:
    """Whether some loop is not shown to end."""
    return any(
        isinstance(loop, While) and loop.inductive and not (loop.measure or loop.always_ends)
        for loop in statements(claim.body)
    )


def _is_ranged(type_: Type) -> bool:
    inner = list(parts(type_))[1:]
    return has_integer_members(type_) or any(isinstance(part, ListType) for part in inner)


def _range_bounds(claim: Definition) -> list[str]:
    """The bounds that do nothing but widen the range."""
    return [
        name
        for name, type_ in claim.parameters.items()
        if name in claim.bounds and has_integer_members(type_) and not isinstance(type_, ListType)
    ]


def _widest(claim: Definition) -> int:
    """The range that every size must be widened to, where no bound sweeps it anyway."""
    largest = max(claim.bounds.values(), default=0)
    is_swept = any(claim.bounds[name] == largest for name in _range_bounds(claim))
    return largest if any(map(_is_ranged, claim.parameters.values())) and not is_swept else 0


def widenings(claim: Definition, sizes: Sizes) -> list[Sizes]:
    """The sizes, and then again with each wider range of integer members and inner lists."""
    wider = range(max(sizes.values(), default=0) + 1, _widest(claim) + 1)
    return [sizes, *({**sizes, RANGE: each} for each in wider)]


def every_size(claim: Definition) -> list[Sizes]:
    return [wide for sizes in sizes_within(claim.bounds) for wide in widenings(claim, sizes)]


def ranges_of(claim: Definition, finished: Sizes) -> list[str]:
    """How the bounds limit the inputs, where their names do not show it."""
    largest, limits = max([_widest(claim), *(finished[x] for x in _range_bounds(claim))]), []
    for name, type_ in claim.parameters.items():
        if has_integer_members(type_):
            limits.append(f"integers in the sets and keys of `{name}` range over 0..{largest} only")
        if any(isinstance(part, ListType) for part in list(parts(type_))[1:]):
            limits.append(f"lists inside `{name}` have at most {largest} items")
    return limits


def blocks_of(claim: Definition) -> dict[Span, str]:
    """The places that some state should reach, each with what to say if none does."""
    blocks: dict[Span, str] = {}
    for statement in statements(claim.body):
        if isinstance(statement, While | For):
            blocks[statement.span] = "the body of this loop is never reached"
        elif isinstance(statement, If):
            spans: Iterator[Span] = filter(None, (statement.then_span, statement.otherwise_span))
            blocks |= dict.fromkeys(spans, "this branch is never reached")
        elif isinstance(statement, Contract) and statement.word == "ensures":
            spans = map(span_of, objective_calls(statement))
            blocks |= dict.fromkeys(spans, "this ratio never meets a rival")
    return blocks


def sizes_within(bounds: Sizes) -> Iterator[dict[str, int]]:
    """Every combination of sizes from 0 to the bounds, smallest total first."""
    names = list(bounds)

    def with_total(total: int, rest: list[str]) -> Iterator[tuple[int, ...]]:
        if not rest:
            yield from product() if total == 0 else ()
            return
        room = sum(bounds[name] for name in rest[1:])
        for first in range(max(0, total - room), min(total, bounds[rest[0]]) + 1):
            yield from ((first, *others) for others in with_total(total - first, rest[1:]))

    for total in range(sum(bounds.values()) + 1):
        for sizes in with_total(total, names):
            yield dict(zip(names, sizes, strict=True))


def show_sizes(sizes: Sizes) -> str:
    return ", ".join(f"{name}={size}" for name, size in sizes.items())
