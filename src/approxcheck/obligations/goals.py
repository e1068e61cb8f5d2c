"""What there is to prove of a claim, and the places in it that some run should reach."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from approxcheck.core import nodes as n
from approxcheck.core.claims import Definition
from approxcheck.core.hazards import can_raise_here, may_leave_range
from approxcheck.core.source import Span
from approxcheck.core.types import has_range
from approxcheck.core.walk import Piece, objective_calls, reachable, state_of, statements

Kind = Literal["initialization", "preservation", "postcondition", "termination", "safety", "hint"]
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
    is_hint: bool = False

    @property
    def kind(self) -> Kind:
        return "hint" if self.is_hint else _KINDS[self.key.role]

    @property
    def span(self) -> Span:
        return self.key.span


def obligations_of(claim: Definition, *, real_runs: bool = False) -> list[Obligation]:
    """Everything to prove. With `real_runs`, every loop is unrolled in place of induction."""
    found: dict[Key, Obligation] = {}
    for node in reachable(*claim.body):
        for obligation in _at(node, real_runs, claim.has_means):
            found.setdefault(obligation.key, obligation)
    order = ["initialization", "preservation", "termination", "postcondition", "safety", "hint"]
    return sorted(found.values(), key=lambda each: order.index(each.kind))


def _at(node: n.Statement | Piece, real_runs: bool, has_means: bool) -> Iterator[Obligation]:
    match node:
        case n.Contract("invariant"):
            yield Obligation(Key("initialization", node.span), node.label)
            yield Obligation(Key("preservation", node.span), node.label)
        case n.Contract("decreases"):
            yield Obligation(Key("measure", node.span), node.label)
        case n.Contract("ensures"):
            yield Obligation(Key("postcondition", node.span), node.label)
        case n.Contract(is_hint=True):
            yield Obligation(Key("error", node.span), node.label, is_hint=True)
        case n.Contract("assert"):
            yield Obligation(Key("error", node.span), f"assert {node.label}")
        case n.While() if node.inductive and not real_runs:
            if has_means and not (node.measure or node.walk):  # A mean needs every run to end.
                yield Obligation(Key("ends", node.span), node.span.text)
            for name in state_of(node):
                if has_range(node.scope[name]) and not name.startswith(n.HIDDEN):
                    yield Obligation(
                        Key("range", node.span, name), f"{n.shown(name)} stays in range"
                    )
        case n.While():
            yield Obligation(Key("ends", node.span), node.span.text)
        case n.Call(helper) if helper.is_recursive:
            yield Obligation(Key("ends", helper.span), f"the recursion of {helper.name}")
        case _:
            span = node.span
            if can_raise_here(node):
                yield Obligation(Key("error", span), span.text)
            if may_leave_range(node):
                yield Obligation(Key("range", span), f"{span.text} stays in range")


def is_partial(claim: Definition) -> bool:
    """Whether some loop is not shown to end."""
    return any(loop.inductive and not (loop.measure or loop.walk) for loop in claim.loops)


def blocks_of(claim: Definition) -> dict[Span, str]:
    """The places that some state should reach, each with what to say if none does."""
    blocks: dict[Span, str] = {}
    for statement in statements(claim.body):
        if isinstance(statement, n.Loop):
            blocks[statement.span] = "the body of this loop is never reached"
        elif isinstance(statement, n.If):
            spans: Iterator[Span] = filter(None, (statement.then_span, statement.otherwise_span))
            blocks |= dict.fromkeys(spans, "this branch is never reached")
        elif isinstance(statement, n.Contract) and statement.word == "ensures":
            spans = (call.span for call in objective_calls(statement))
            blocks |= dict.fromkeys(spans, "this ratio never meets a rival")
    return blocks
