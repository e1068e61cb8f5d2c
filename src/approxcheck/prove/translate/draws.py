"""Runs a part of a claim once more, and notes in order what is drawn and what is chosen.

All branches are followed at once, so each variable ends as one term in the draws and choices.
`means` then takes the draws out of such a term.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from approxcheck.core import nodes as n
from approxcheck.core.hazards import draws, draws_in, has_adversary
from approxcheck.core.source import Span
from approxcheck.core.types import StreamType
from approxcheck.core.walk import state_of, statements
from approxcheck.prove.formulas.algebra import (
    add,
    and_,
    at,
    at_most,
    between,
    equal,
    if_,
    implies,
    less,
    not_,
    number,
    parts,
)
from approxcheck.prove.formulas.terms import (
    BOOL,
    INT,
    ONE,
    TRUE,
    ZERO,
    Sort,
    Term,
    Untranslatable,
    subterms,
)
from approxcheck.prove.translate import frames, lists
from approxcheck.prove.translate.context import Env, Lazy, Value
from approxcheck.prove.translate.expressions import merged
from approxcheck.prove.translate.loops import Exits, Jump
from approxcheck.prove.translate.statements import Runner
from approxcheck.prove.translate.streams import Stream
from approxcheck.prove.translate.values import arbitrary, as_number

FEW = (2, 3, 1)  # The sizes at which a set or a list is spelled out.


@dataclass(frozen=True)
class Choice:
    """Inside a comprehension or a loop, the variable is a map with one value for each round."""

    variable: Term
    rounds: tuple[Term, ...]

    def is_beside(self, other: "Choice") -> bool:
        """Whether one comprehension makes both, so that each may come before the other."""
        return bool(self.rounds) and self.rounds[:1] == other.rounds[:1]


@dataclass(frozen=True)
class Coin(Choice):
    chance: Term  # Of being true. It lies in 0..1.


@dataclass(frozen=True)
class Die(Choice):
    faces: Term  # It shows one of so many numbers from 0 on, and there is at least one.


class Leg(Runner):
    """A draw in a branch that is not taken counts as made too, as nothing then reads it."""

    def __init__(
        self, empty: Collection[str], skipped: Collection[Span], follows: Callable[[Term], bool]
    ) -> None:
        super().__init__(empty, skipped=skipped)
        self.made: list[Choice] = []
        self.env: Env = {}
        self._done = self.events
        self._used_up: list[Lazy] = []
        self.follows_outside = follows  # Without the leg's own facts.
        self.follows = lambda claim: self.follows_outside(implies(self.facts, claim))

    @property
    def facts(self) -> Term:
        """They hold in every outcome. That no error is raised is proved along the paths."""
        return and_(*(each.known for each in self._done))

    def run(self, block: n.Block, env: Env) -> None:
        """A `break` or a `continue` ends it."""
        self.env, exits = dict(env), Exits()
        self._block(block, self.env, exits, TRUE)
        for taken, jump in reversed(exits):
            assert isinstance(jump, Jump)
            self.env |= {x: merged(taken, y, self.env.get(x, y)) for x, y in jump.env.items()}

    def unknown(self, sort: Sort) -> Term:
        value = base = super().unknown(sort)
        while base.op == "at":
            base = base.args[0]
        self.made.append(Choice(base, tuple(x for x, _ in self.scope if x)))
        return value

    def named(self, value: Term) -> Term:
        return value

    def _drawn(self, kind: type[Coin | Die], sort: Sort, odds: Term) -> Term:
        value, own = self.unknown(sort), self.made.pop()
        seen = (x for x in self.made if type(x) is Choice and own.is_beside(x))
        if any(each.variable in odds.free for each in seen):
            raise Untranslatable("a probability that depends on a choice in the same comprehension")
        if any(each.sort.kind == "map" for each in own.rounds):  # Many maps stand for one member.
            raise Untranslatable("a draw for each function or permutation")
        self.made.append(kind(own.variable, own.rounds, odds))
        return value

    def coin(self, p: Term) -> Term:
        p = as_number(p)
        heads = self._drawn(Coin, BOOL, if_(less(p, ZERO), ZERO, if_(less(ONE, p), ONE, p)))
        # A loop that is summed up gives up on a fact that reads what it changes.
        self.assume(if_(heads, less(ZERO, p), less(p, ONE)))
        return heads

    def draw(self, node: n.Apply, xs: Value) -> Term:
        start, _, items = parts(listed := lists.listed(self, xs))
        count = self.length(listed)
        self.require(node, at_most(ONE, count))
        few = (number(k) for k in FEW if self.surely(equal(count, number(k))))
        count = count if count.op == "constant" else next(few, count)
        # It needs a face even where its branch is not taken, so no guard may be relied on.
        has_face = at_most(ONE, count)
        faces = count if has_face is TRUE or self.follows(has_face) else if_(has_face, count, ONE)
        face = self._drawn(Die, INT, faces)
        self.assume(between(ZERO, face, faces))
        return at(items, add(start, face))

    def stream(self, source: Value) -> Stream:
        if isinstance(source, Lazy) and draws(source.node):
            later = [x.source for x in source.node.clauses if isinstance(x.source.type, StreamType)]
            later += [source.source.node] if isinstance(source.source, Lazy) else []
            # Python would make the choices of such a source between the draws.
            if has_adversary(*later) or any(each is source for each in self._used_up):
                raise Untranslatable("a generator that draws, in this place")
            self._used_up.append(source)
        return super().stream(source)

    def while_loop(self, loop: n.While, env: Env, exits: Exits, taken: Term) -> Term:
        """One that does not draw is like a choice of any state in which it can end."""
        is_left_early = any(getattr(x, "word", "") == "break" for x in statements(loop.body))
        is_own = not any(isinstance(each, n.Return) for each in statements(loop.body))
        if draws_in(loop) or is_left_early or not is_own or any(x for x, _ in self.scope):
            raise Untranslatable("a mean over this inner loop")
        for name in state_of(loop):
            old, (new, known) = env[name], arbitrary(loop.scope[name], self.empty, is_input=False)
            self.made += (Choice(x, ()) for x in subterms(new) if x.op == "variable")
            self.assume(known)
            if isinstance(old, Term):
                new, known = frames.kept_shape(
                    loop,
                    name,
                    self.as_term(self.typed(old, loop.scope[name]), loop.scope[name]),
                    new,
                )
                self.assume(known)
            env[name] = new
        for invariant in loop.invariants:
            self.assume(self.test(invariant.test, dict(env)))
        self.assume(not_(self.test(loop.test, env)))
        return self._block(loop.otherwise, env, exits, taken)
