"""What is known on a path through a claim, and how a goal is stated there."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from approxcheck.core import nodes as n
from approxcheck.core.source import Span
from approxcheck.core.walk import assigned_in, done_in, reachable
from approxcheck.obligations.goals import Key, Role
from approxcheck.prove.formulas.algebra import and_, conjuncts
from approxcheck.prove.formulas.terms import FALSE, TRUE, Term, Untranslatable
from approxcheck.prove.translate.context import Env, Event
from approxcheck.prove.translate.statements import Runner

T = TypeVar("T")
Follows = Callable[["Goal"], bool]  # Whether the goal has a quick proof that the kernel accepts.


@dataclass(frozen=True)
class ProofPath:
    env: Env
    known: tuple[Term, ...] = ()
    story: tuple[str, ...] = ()  # What is known, in the spec's words.
    hinted: frozenset[Term] = frozenset()  # What of `known` hints say.
    cited: frozenset[Term] = frozenset()  # What of that lemmas say.
    mentioned: tuple[Term, ...] = ()  # The sets and dicts that hints speak of.
    empty: Collection[str] = ()  # The sorts that have no element.
    places: tuple[tuple[Span, Env], ...] = ()  # The statements so far, with the variables before.
    leg: "Start | None" = None  # Once there has been a draw.

    def knowing(self, *facts: Term) -> "ProofPath":
        known = dict.fromkeys((*self.known, *(each for x in facts for each in conjuncts(x))))
        return replace(self, env=dict(self.env), known=tuple(known))

    def told(self, line: str) -> "ProofPath":
        return replace(self, story=(*self.story, line))


@dataclass(frozen=True, eq=False)
class Start:
    """Of the leg that a path is on. `obligations/means` explains legs."""

    path: ProofPath
    block: n.Block  # What runs from here on.
    loop: n.While | None = None  # The one that has just been left, or whose iteration this is.


@dataclass(frozen=True)
class Goal:
    path: ProofPath
    claim: Term
    test: n.Expr | None = None  # The contract that it states, if there is one.
    counted: tuple[Term, ...] = ()  # The sets whose sizes it takes, before those were simplified.


@dataclass
class Goals:
    """An obligation holds if its place has no obstacle, and all of its goals follow."""

    by_key: dict[Key, list[Goal]] = field(default_factory=dict)
    obstacles: dict[Span, str] = field(default_factory=dict)
    summed_up: set[Span] = field(default_factory=set)  # The loops that need no invariant.


class Stater(Runner):
    def __init__(
        self, goals: Goals, empty: Collection[str], skipped: Collection[Span], follows: Follows
    ) -> None:
        super().__init__(empty, skipped=skipped)
        self.goals, self.follows_from = goals, follows
        # What has stored a generator, which an untranslatable statement may run.
        self.deferred: list[n.Statement | n.Expr] = []

    def give_up(self, reason: Untranslatable, *roots: n.Statement | n.Expr) -> None:
        for node in reachable(*roots):
            self.obstacles.setdefault(node.span, str(reason))
            if isinstance(node, n.Call):
                self.obstacles.setdefault(node.helper.span, str(reason))

    def _attempt(
        self, path: ProofPath, node: n.Statement | n.Expr, work: Callable[[Env], T]
    ) -> tuple[ProofPath, T | None, list[Event]]:
        """Does the work on the path's variables. If it cannot be translated, it gives nothing, and
        what it assigns is lost.
        """
        self.follows = lambda claim: self.follows_from(Goal(path, claim))
        env, result, self.counted = dict(path.env), None, []
        with self.apart() as events:
            try:
                result = work(env)
            except Untranslatable as reason:
                self.give_up(reason, node)
                lost = assigned_in(done_in(node) if isinstance(node, n.Typed) else (node,))
                env = path.env | dict.fromkeys(lost, reason)
                events.clear()
        if any(not isinstance(x, Term) and x is not path.env.get(name) for name, x in env.items()):
            self.deferred.append(node)
        return replace(path, env=env), result, events

    def _state(self, key: Key, path: ProofPath, claim: Term, test: n.Expr | None = None) -> None:
        self.goals.by_key.setdefault(key, []).append(Goal(path, claim, test, tuple(self.counted)))

    def _past(
        self, path: ProofPath, events: Sequence[Event], *, are_checked: bool = True
    ) -> ProofPath:
        for event in events:
            if event.at and are_checked:
                self._state(Key("error", event.at), path, event.check)
            path = path.knowing(event.known)
            if event.is_cited:
                path = replace(path, cited=path.cited.union(conjuncts(event.known)))
        return path

    def _judge(self, path: ProofPath, contract: n.Contract, role: Role, above: Term = TRUE) -> Term:
        """Its errors may rely on the contracts above it. Gives what it says."""
        test = contract.test
        _, holds, events = self._attempt(path, contract, lambda env: self.test(test, env))
        self._past(path.knowing(above), events)
        after = self._past(path, events, are_checked=False)
        self._state(Key(role, contract.span), after, holds or FALSE, test)
        return and_(*(each.known for each in events), holds or TRUE)
