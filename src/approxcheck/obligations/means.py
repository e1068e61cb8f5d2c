"""Induction over means: what each part of a run must do for the margins.

The loops with invariants about means cut a run into *legs*: up to a loop, one iteration, and on
from its exit. Within a leg, `expected` is the mean over that leg's draws alone.

- An iteration must not shrink a margin of its loop in the mean. As every run ends, the margin's
  mean at the exit is then at least what it was on entry, and so at least 0.
- A margin that must hold at the end of a leg may *borrow* from those of the loop before. Its mean
  must be at least what it has borrowed, from any state in which that loop can be left. Any share
  will do that is at least 0 and that the inputs settle, so `verification/shares` may guess it.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TypeVar

from approxcheck.core import building as b
from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.claims import Definition, Share
from approxcheck.core.margins import Margin, read, settled_and_changing
from approxcheck.core.printer import printed
from approxcheck.core.rewriting import Substituter, renamed
from approxcheck.core.walk import free_names, names_bound, number_of, within
from approxcheck.obligations.goals import Role

T = TypeVar("T")

_EARLIER = n.HIDDEN + "earlier "
FIRST_GUESS: tuple[Share, ...] = (Share(0),)


def as_earlier(variables: Mapping[str, T]) -> dict[str, T]:
    """The variables at the start of a leg, under the names by which a `Debt` reads them."""
    return {_EARLIER + x: value for x, value in variables.items() if not x.startswith(_EARLIER)}


@dataclass(frozen=True)
class Debt:
    """The margin's mean at the end of the leg must be at least a number of its start."""

    margin: Margin
    least: n.Expr

    @cached_property
    def gain(self) -> n.Expr:
        return b.applied("subtract", self.margin.value, self.least)

    @cached_property
    def test(self) -> n.Expr:
        gain = b.applied("expected", self.gain)
        relation: n.Relation = "<" if self.margin.is_strict else "<="
        return b.for_all(self.margin.clauses, b.compared(b.constant(0, gain.span), relation, gain))


@dataclass(frozen=True)
class Owed:
    """It stands for a contract. An error in a debt is one of `plain`, here or in an earlier leg."""

    plain: n.Expr
    debts: tuple[Debt, ...]


def cuts_of(claim: Definition) -> list[n.While]:
    return [each for each in claim.loops if each.inductive] if claim.has_means else []


def margins_of(claim: Definition, loop: n.Loop | None) -> list[Margin]:
    return [x for each in getattr(loop, "means", ()) for x in read(claim, each).margins]


@lru_cache(maxsize=64)
def owed_by(claim: Definition, contract: n.Contract, role: Role, loop: n.Loop | None) -> Owed:
    """By the leg that starts at the loop, and ends at this `ensures` or invariant."""
    plain, margins = read(claim, contract)
    if role == "preservation":
        kept = (replace(each, is_strict=False) for each in margins)
        return Owed(plain, tuple(Debt(x, _as_it_was(x.value, x.clauses)) for x in kept))
    lent, debts = margins_of(claim, loop), []
    for position, margin in enumerate(margins):
        least = b.constant(0, margin.span)
        for share in (
            (claim.shares or {}).get((contract.span, position), FIRST_GUESS) if lent else ()
        ):
            assert share.weight >= 0
            factor = b.constant(share.weight, margin.span)
            if share.factor is not None:
                factor = b.applied("multiply", factor, factors_in(claim, margin)[share.factor])
            borrowed = b.applied("multiply", factor, _for_rival_of(margin, lent[share.margin]))
            least = b.applied("add", least, borrowed)
        debts.append(Debt(margin, least))
    return Owed(plain, tuple(debts))


def factors_in(claim: Definition, margin: Margin) -> list[n.Expr]:
    """The inputs' numbers by which it multiplies, such as a ratio or `1 / n`. None is below 0."""
    changing, zero = settled_and_changing(claim)[1], b.constant(0, margin.span)

    def is_settled(node: n.Expr) -> bool:
        return number_of(node) is None and free_names(node).isdisjoint(changing)

    def factors(node: n.Expr) -> Iterator[n.Expr]:
        if isinstance(node, n.Apply) and node.op in ("add", "subtract", "multiply", "divide"):
            if node.op == "multiply":
                yield from filter(is_settled, node.arguments)
            elif node.op == "divide" and is_settled(divisor := node.arguments[1]):
                one = b.constant(1, node.span)
                yield n.Apply("divide", (one, divisor), type=t.REAL, span=node.span)
            yield from (x for each in node.arguments for x in factors(each))

    return [b.or_zero(b.compared(zero, "<", each), each) for each in factors(margin.value)]


def _as_it_was(node: n.Expr, clauses: Sequence[n.Clause]) -> n.Expr:
    """With the variables at the start of the leg, except those that the clauses bind."""
    bound = {name for each in clauses for name in names_bound(each.target)}
    return renamed(node, {x: _EARLIER + x for x in free_names(node) - bound})


def _for_rival_of(goal: Margin, lent: Margin) -> n.Expr:
    """The lent margin for the goal's own rival, or 0 if it says nothing of that one. It is summed
    over each clause for which the goal has no variable of the same type.
    """
    put, at = Substituter("lent").put, goal.span
    unused, given = list(goal.clauses), dict[str, n.Expr]()
    clauses: list[n.Clause] = []
    for clause in lent.clauses:
        source = put(clause.source, given)
        twin = next((x for x in unused if _are_alike(x.target, clause.target)), None)
        if twin:
            unused.remove(twin)
            given |= _matched(clause.target, twin.target)
        tests = [_as_it_was(put(x, given), (*goal.clauses, *lent.clauses)) for x in clause.tests]
        is_member = twin and _spelling(source) == _spelling(twin.source)
        source = _as_it_was(source, (*goal.clauses, *lent.clauses))
        if not twin:
            clauses.append(n.Clause(clause.target, source, tuple(tests)))
        else:
            inside = [] if is_member else [b.compared(b.value_of(twin.target), "in", source)]
            clauses.append(b.only_if([*inside, *tests], at))
    value = _as_it_was(put(lent.value, given), (*goal.clauses, *lent.clauses))
    return b.applied("sum", b.generator(value, clauses)) if clauses else value


def _spelling(node: n.Expr) -> object:
    """Two files or scopes may give one name to different things."""
    meanings = [getattr(x, "constant", None) or getattr(x, "helper", None) for x in within(node)]
    return printed(node), meanings


def _are_alike(one: n.Target, other: n.Target) -> bool:
    if isinstance(one, n.Unpack) and isinstance(other, n.Unpack) and one.type == other.type:
        return len(one.parts) == len(other.parts) and all(map(_are_alike, one.parts, other.parts))
    return isinstance(one, n.Bind) and isinstance(other, n.Bind) and one.type == other.type


def _matched(own: n.Target, other: n.Target) -> dict[str, n.Expr]:
    if isinstance(own, n.Unpack) and isinstance(other, n.Unpack):
        return {
            x: y
            for two in zip(own.parts, other.parts, strict=True)
            for x, y in _matched(*two).items()
        }
    return {names_bound(own)[0]: b.value_of(other)}
