"""What the encoding of any expression may use: the sizes, the effects so far, and its parts."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager

from approxcheck.core.nodes import Expr, Placed, Target
from approxcheck.core.source import Span
from approxcheck.core.types import BOOL
from approxcheck.encode.arbitrary import Universe
from approxcheck.encode.effects import Effects, NoValue
from approxcheck.encode.values import Value, as_number, truthy
from approxcheck.logic.boolean import FALSE, TRUE, all_
from approxcheck.logic.terms import Features, Term
from approxcheck.obligations.goals import Key

Env = dict[str, Value]


class Evaluator(ABC):
    def __init__(self, universe: Universe, optimize: bool) -> None:
        self.universe, self.optimize = universe, optimize
        self.effects = Effects()
        self.features: list[Features] = []
        self.conjuncts: dict[Term, list[Term]] = {}  # Of each outermost `all` over a list.
        self.nested_objectives: set[Span] = set()
        self.choice_variables: list[Term] = []
        self.irrationals: dict[object, tuple[Term, Term, Term]] = {}  # An unknown, and its ends.
        self.measuring = False  # Objectives are recorded and count as met, whatever they claim.
        self.prunings = 0  # How often `cannot_happen` has said yes.
        self.nesting = 0  # How many iterations over members enclose this point.

    @abstractmethod
    def value(self, node: Expr, env: Env) -> Value: ...

    @abstractmethod
    def bind(self, target: Target, value: Value, env: Env) -> None: ...

    def rules_out(self, fact: Term) -> bool:
        """Whether the preconditions are known to."""
        return False

    def cannot_happen(self, condition: Term) -> bool:
        """Whether the solver soon finds that no run gets here with the condition true.

        What is computed after a yes is right only here, and must not be reused.
        """
        return False

    def number(self, node: Expr, env: Env) -> Term:
        return as_number(self.value(node, env))

    def truth(self, node: Expr, env: Env) -> Term:
        return truthy(self.value(node, env))

    def judged(self, node: Expr, env: Env) -> tuple[Term, Effects]:
        """A contract's value and its effects, which do not touch the run."""
        with self.apart() as effects:
            value = effects.under(TRUE, self.value, node, env)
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
