"""Where an expression is evaluated: the clauses around it, and what it obliges and assumes."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from approxcheck.core import nodes as n
from approxcheck.core.hazards import can_raise_here
from approxcheck.core.source import Span
from approxcheck.core.types import SetType, Type
from approxcheck.prove.formulas.algebra import (
    and_,
    at,
    at_most,
    conjuncts,
    equal,
    if_,
    not_,
    parts,
    subtract,
)
from approxcheck.prove.formulas.terms import (
    BOOL,
    FALSE,
    TRUE,
    ZERO,
    Sort,
    Term,
    Untranslatable,
    variable,
)
from approxcheck.prove.translate.streams import Step, Stream, as_set, under
from approxcheck.prove.translate.values import sort_of


class Lazy(NamedTuple):
    """A generator, whose first source alone has been evaluated."""

    node: n.Generator
    source: "Value"
    env: "Env"


Value = Term | Stream | Lazy
Env = dict[str, Value | Untranslatable]


class Event(NamedTuple):
    """A check at a place, if it has one, and what is known from then on."""

    at: Span | None
    check: Term
    known: Term
    is_cited: bool = False  # It is what a lemma says.


class Evaluator(ABC):
    def __init__(self, empty: Collection[str], sorts: Mapping[str, Sort]) -> None:
        self.empty = empty  # The sorts that have no element. The others have some.
        self.sorts = sorts  # What some of the spec's sorts stand for.
        self.scope: tuple[Step, ...] = ()
        self.events: list[Event] = []
        self._names: dict[Term, Term] = {}
        self.mentioned: list[Term] = []  # Sets and maps, which a proof may need as instances.
        self.counted: list[Term] = []  # The sets whose sizes have been taken.
        # Whether a claim evidently follows from what the statement may assume.
        self.follows: Callable[[Term], bool] = lambda _: False

    @abstractmethod
    def value(self, node: n.Expr, env: Env) -> Value: ...

    @abstractmethod
    def stream(self, source: Value) -> Stream:
        """Runs a generator."""

    def sort(self, type_: Type) -> Sort:
        return sort_of(type_, self.sorts)

    def as_term(self, value: Value, type_: Type) -> Term:
        if isinstance(value, Term):
            return value
        if not isinstance(type_, SetType):
            raise Untranslatable("a generator in this place")
        return as_set(self.stream(value), self.sort(type_.item))

    def term(self, node: n.Expr, env: Env) -> Term:
        return self.as_term(self.value(node, env), node.type)

    @contextmanager
    def apart(self) -> Iterator[list[Event]]:
        outer, self.events = self.events, []
        try:
            yield self.events
        finally:
            self.events = outer

    @contextmanager
    def within(self, *steps: Step) -> Iterator[None]:
        """What happens inside does for every way to take the steps."""
        outer, self.scope = self.scope, (*self.scope, *steps)
        try:
            with self.apart() as events:
                yield
        finally:
            self.scope = outer
        self.events += (
            x._replace(check=under(steps, x.check), known=under(steps, x.known)) for x in events
        )

    def require(self, node: n.Expr | n.Target | n.Statement, safe: Term) -> None:
        """The node raises an error unless this holds."""
        if can_raise_here(node):
            self.events.append(Event(node.span, safe, safe))
        elif safe is not TRUE:
            raise Untranslatable("an error that is no obligation")

    def assume(self, fact: Term) -> None:
        """Only for what is true in any case, or defines something that `unknown` has made."""
        self.events.append(Event(None, TRUE, fact))

    def unknown(self, sort: Sort) -> Term:
        """A value that may be another in each round of the generators around it."""
        rounds = [x for x, _ in self.scope if x]
        for x in reversed(rounds):
            sort = Sort("map", (x.sort, sort))
        value = variable(sort)
        for x in rounds:
            value = at(value, x)
        return value

    def coin(self, p: Term) -> Term:
        """Where no mean is taken, a draw is just a choice."""
        return self.unknown(BOOL)

    def draw(self, node: n.Apply, xs: Value) -> Term | None:
        """None, where it is just a choice."""
        return None

    def named(self, value: Term) -> Term:
        """A variable in its place, which keeps all that is built on it small."""
        if any(x for x, _ in self.scope) or not (value.sort.is_number and value.height):
            return value
        name = self._names.setdefault(value, variable(value.sort))
        self.assume(equal(name, value))
        return name

    def surely(self, claim: Term) -> bool:
        """Whether it is quick to see that the claim holds wherever this is evaluated."""
        guard = and_(*(guard for _, guard in self.scope))
        if claim is TRUE or claim in conjuncts(guard):
            return True
        return claim is not FALSE and self.follows(not_(and_(guard, not_(claim))))

    def mostly(self, test: Term, usual: Term, otherwise: Term) -> Term:
        return usual if self.surely(test) else if_(test, usual, otherwise)

    def length(self, xs: Term) -> Term:
        start, stop, _ = parts(xs)
        return self.mostly(at_most(start, stop), subtract(stop, start), ZERO)
