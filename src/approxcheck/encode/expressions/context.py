"""What the encoding of any expression may use: the sizes, the effects so far, and its parts."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from approxcheck.basics.errors import NoConsent
from approxcheck.core.hazards import chooses_here
from approxcheck.core.input_order import Unseen
from approxcheck.core.nodes import Apply, Expr, Placed, Target
from approxcheck.core.shortcuts import Shortcuts
from approxcheck.core.source import Span
from approxcheck.core.types import BOOL, Type
from approxcheck.encode.symbolic.arbitrary import Universe
from approxcheck.encode.symbolic.effects import Effects, NoValue
from approxcheck.encode.symbolic.outcomes import Chance
from approxcheck.encode.symbolic.program_rows import Conditions
from approxcheck.encode.symbolic.values import Members, Value, as_number, truthy
from approxcheck.logic.arithmetic import number, scale
from approxcheck.logic.boolean import FALSE, TRUE, all_, and_
from approxcheck.logic.comparison import less
from approxcheck.logic.terms import Features, Term
from approxcheck.obligations.goals import Key

Env = dict[str, Value]


class Evaluator(ABC):
    listed_up_to = 8  # A smaller domain is cheaper to list than to quantify over.

    def __init__(self, universe: Universe, shortcuts: Shortcuts) -> None:
        self.universe, self.shortcuts = universe, shortcuts
        self.effects = Effects()
        self.features: list[Features] = []
        self.conjuncts: dict[Term, list[Term]] = {}  # Of each outermost `all` over a list.
        self.nested_objectives: set[Span] = set()
        self.choice_variables: list[Term] = []
        self.irrationals: dict[object, tuple[Term, Term, Term]] = {}  # An unknown, and its ends.
        self.measuring = False  # Objectives are recorded and count as met, whatever they claim.
        self.borrowed = 0  # How often a value has relied on the run so far. It is right only here.
        self.may_fork = False  # Whether it follows one path at a time, as in `encode.paths`.
        self.forks_taken = 0  # How often the run so far had several ways to go.
        self.attacked: Expr | None = None  # A contract of which this path follows one instance.
        self.unseen = Unseen()
        self.sorted_by: dict[str, object] = {}  # For a bound, the keys that name its positions.
        self.has_more_runs = False  # Than the real ones, so a failure may not replay.
        self.chance: Chance | None = None  # If the claim takes means.
        self.concluded = TRUE, 0  # The run gets to this `ensures`, with so many choice variables.
        self.conditions: Conditions | None = None  # Of the program that is being evaluated.
        self.solved: set[Span] = set()  # Where a program's solution is chosen.
        # Of each stored `random.random()`: whether it is made, its value, and its rank so far.
        self.priorities: tuple[tuple[Term, Term, Term], ...] = ()
        self.ranges: Mapping[Span, int] = {}  # Where an earlier attempt found a wider one needed.
        self.extents: dict[Span, list[tuple[Term, Term]]] = {}  # What must stay in those, and when.
        self.nesting = 0  # How many iterations over members enclose this point.

    @abstractmethod
    def value(self, node: Expr, env: Env) -> Value: ...

    @abstractmethod
    def bind(self, target: Target, value: Value, env: Env) -> None: ...

    def cover(self, formula: Term, way_of: Callable[[Any], Term]) -> None:
        """Gives `way_of` one model after another, each outside the conditions that it gave back."""
        raise NoConsent("this")

    def rules_out(self, fact: Term) -> bool:
        """Whether the preconditions are known to."""
        return False

    def cannot_happen(self, condition: Term) -> bool:
        """Whether the solver soon finds that no run gets here with the condition true."""
        return False

    @property
    def forks(self) -> bool:
        return self.may_fork and not self.nesting

    def settled(self, condition: Term) -> Term:
        """The condition, or where runs fork, its value on this path."""
        return condition

    def fork(self, options: Sequence[Term], one_holds: bool = False) -> int:
        """Where runs fork, assumes one of the options. Each run must be able to take one."""
        raise NotImplementedError

    def take(self, type_: Type, members: Members) -> int:
        """Where runs fork, the position of the member that this path chooses."""
        raise NotImplementedError

    def has_open_ties(self, node: Apply) -> bool:
        is_relaxed = node in self.unseen.ties and not chooses_here(node)
        self.has_more_runs |= is_relaxed
        return is_relaxed or chooses_here(node)

    def number(self, node: Expr, env: Env) -> Term:
        return as_number(self.value(node, env))

    def truth(self, node: Expr, env: Env) -> Term:
        return truthy(self.value(node, env))

    def judged(self, node: Expr, env: Env) -> tuple[Term, Effects]:
        """A contract's value and its effects, which do not touch the run."""
        may_fork, self.may_fork = self.may_fork, node is self.attacked
        with self.apart() as effects:
            value = effects.under(TRUE, self.value, node, env)
        self.may_fork = may_fork
        return (FALSE if value is None else truthy(value) if node.type == BOOL else value), effects

    def in_turn(self, conditions: Iterator[Term]) -> Term:
        """The conjunction, with each condition computed only where those before it hold."""
        guards = self.effects.guards
        depth = len(guards)
        try:
            for condition in conditions:
                if condition is FALSE:
                    return FALSE
                guards.append(condition)
            return all_(guards[depth:])
        except NoValue:
            return FALSE
        finally:
            del guards[depth:]

    def fail(self, node: Placed, condition: Term) -> None:
        """The node raises its error under the condition."""
        if condition is not FALSE:
            self.effects.fail(Key("error", node.span), condition)
            if condition is TRUE:
                raise NoValue

    def limit_range(self, node: Placed, x: Term, is_signed: bool = False, when: Term = TRUE) -> int:
        """For a number that the bounds do not limit. Runs that pass the limit are left out."""
        limit = self.ranges.get(node.span, self.universe.largest)
        for each in (x, scale(-1, x)) if is_signed else (x,):
            self.extents.setdefault(node.span, []).append(
                (self.effects.reached_from_start(when), each)
            )
            self.effects.fail(Key("range", node.span), and_(when, less(number(limit), each)))
        return limit

    @contextmanager
    def apart(self) -> Iterator[Effects]:
        """Record effects on their own, to be absorbed later or not at all."""
        outer, self.effects = self.effects, Effects(self.effects)
        try:
            yield self.effects
        finally:
            self.effects = outer

    @contextmanager
    def nested(self) -> Iterator[None]:
        self.nesting += 1
        try:
            yield
        finally:
            self.nesting -= 1
