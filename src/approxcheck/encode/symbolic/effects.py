"""What evaluating does besides giving a value: it can fail, choose and assume."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

from approxcheck.core.nodes import Apply
from approxcheck.core.source import Span
from approxcheck.core.types import Type
from approxcheck.encode.symbolic.values import Value
from approxcheck.logic.boolean import FALSE, TRUE, all_, and_, any_, exists, forall, implies, not_
from approxcheck.logic.terms import Binder, Term
from approxcheck.obligations.goals import Key

T = TypeVar("T")


class NoValue(Exception):
    """An error is certain under the current guards, and has been recorded."""


@dataclass(frozen=True)
class Choice:
    guard: Term
    span: Span
    type: Type
    value: Value


class Turn(NamedTuple):
    """A place that an item of a `Walk` may have, and what its iteration then chooses."""

    guard: Term
    time: int
    choices: Sequence["Choice | Walk"]


@dataclass(frozen=True)
class Walk:
    """The order of a loop. Each item has the first of its turns whose guard holds, and those of
    one time go by their keys.
    """

    guard: Term
    span: Span
    type: Type
    key_type: Type
    reverse: bool
    items: Sequence[tuple[Value, Value, Sequence[Turn]]]  # With their keys.


@dataclass(frozen=True)
class Objective:
    """A call of `minimizes` or `maximizes`."""

    guard: Term
    call: Apply
    value: Term
    rivals: Value
    nesting: int  # How many iterations over members enclose it.


class Effects:
    def __init__(self, outer: "Effects | None" = None) -> None:
        self.outer = outer  # Those in progress around these.
        self.alive = TRUE  # Nothing has failed so far, and all that was assumed holds.
        self.faults: list[tuple[Key, Term]] = []
        self.choices: list[Choice | Walk] = []
        self.objectives: list[Objective] = []
        self.entries: list[tuple[Span, Term]] = []  # Into branches and loops. Not absorbed.
        self.guards: list[Term] = []  # Conjoined only when something happens under them.

    @property
    def guard(self) -> Term:
        return all_(self.guards)

    def reached(self, condition: Term = TRUE) -> Term:
        return and_(self.alive, and_(self.guard, condition))

    def reached_from_start(self, condition: Term = TRUE) -> Term:
        """`reached`, with what is in progress around these effects."""
        here = self.reached(condition)
        return self.outer.reached_from_start(here) if self.outer else here

    def guard_since(self, start: "Effects | None") -> Term:
        """The guards of these effects and of those around them, but not of `start`."""
        return (
            and_(self.guard, self.outer.guard_since(start))
            if self.outer and self.outer is not start
            else self.guard
        )

    @property
    def is_unguarded(self) -> bool:
        return self.guard is TRUE and (not self.outer or self.outer.is_unguarded)

    def assume(self, fact: Term) -> None:
        if fact is not TRUE:
            self.alive = and_(self.alive, implies(self.guard, fact))

    def fail(self, key: Key, condition: Term) -> None:
        """Record a fault. What follows happens only without it."""
        if condition is not FALSE:
            self.faults.append((key, self.reached(condition)))
            self.assume(not_(condition))

    def under(self, guard: Term, action: Callable[..., T], *arguments: object) -> T | None:
        """The action's result where the guard holds, or None if it never has one there."""
        if guard is FALSE:
            return None
        depth = len(self.guards)
        self.guards.append(guard)
        try:
            return action(*arguments)
        except NoValue:
            return None
        finally:
            del self.guards[depth:]

    def in_any_order(
        self, members: Iterable[tuple[Term, Value]], action: Callable[[Value], T]
    ) -> list[tuple[Term, T | None]]:
        """`under` for each member, where a fault at one does not hide a fault at another."""
        before, afters, results = self.alive, [], []
        for guard, member in members:
            results.append((guard, self.under(guard, action, member)))
            if self.alive is not before:
                afters.append(self.alive)
                self.alive = before
        if afters:
            self.alive = all_(afters)
        return results

    def absorb(self, inner: "Effects", binder: Binder | None = None) -> None:
        """Let effects that were recorded apart happen here, for every value of the binder."""
        ways: dict[Key, list[Term]] = {}
        for key, condition in inner.faults:
            ways.setdefault(key, []).append(condition)
        for key, conditions in ways.items():
            fault = any_(conditions)
            self.faults.append((key, self.reached(exists(binder, fault) if binder else fault)))
        for each in inner.choices:
            self.choices.append(replace(each, guard=and_(self.guard, each.guard)))
        for goal in inner.objectives:
            self.objectives.append(replace(goal, guard=and_(self.guard, goal.guard)))
        self.assume(forall(binder, inner.alive) if binder else inner.alive)
