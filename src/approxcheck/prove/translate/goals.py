"""Follows each path through a claim, and states what must be proved on the way."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import combinations
from typing import assert_never

from approxcheck.core import nodes as n
from approxcheck.core.claims import Definition
from approxcheck.core.hazards import draws_in, means_in
from approxcheck.core.source import Span
from approxcheck.core.types import SortType, Type
from approxcheck.core.walk import assigned_in, reachable, state_of
from approxcheck.obligations.goals import Key, Role
from approxcheck.prove.formulas.algebra import and_, at_most, conjuncts, less, not_
from approxcheck.prove.formulas.terms import BOOL, FALSE, TRUE, ZERO, Term, Untranslatable, variable
from approxcheck.prove.translate import frames
from approxcheck.prove.translate.context import Value
from approxcheck.prove.translate.legs import Legs
from approxcheck.prove.translate.paths import Follows, Goal, Goals, ProofPath, Start
from approxcheck.prove.translate.values import arbitrary, as_number, is_total_order

_MOST_PATHS = 200


def goals_of(claim: Definition, skipped: Collection[Span], follows: Follows) -> Goals:
    """A solver's sorts are never empty, so each choice of empty ones is a case of its own."""
    goals = Goals()
    for count in range(len(claim.sorts) + 1):
        for empty in combinations(claim.sorts, count):
            walker = _Walker(claim, goals, empty, skipped, follows)
            try:
                walker.walk()
            except Untranslatable as reason:
                walker.give_up(reason, *claim.body)
            if reasons := list(walker.obstacles.values()):
                walker.give_up(Untranslatable(reasons[0]), *walker.deferred)
            goals.obstacles |= walker.obstacles
            if not empty:
                goals.summed_up = walker.summed_up - walker.obstacles.keys()
    return goals


@dataclass
class _Jumps:
    breaks: list[ProofPath] = field(default_factory=list)
    continues: list[ProofPath] = field(default_factory=list)


class _Walker(Legs):
    def __init__(
        self,
        claim: Definition,
        goals: Goals,
        empty: Collection[str],
        skipped: Collection[Span],
        follows: Follows,
    ) -> None:
        super().__init__(claim, goals, empty, skipped, follows)
        self.loops: list[_Jumps] = []

    def walk(self) -> None:
        claim = self.claim
        path = ProofPath({}, story=tuple(f"{x} is empty" for x in self.empty), empty=self.empty)
        for name, type_ in claim.parameters.items():
            path = self._any_value(
                path, name, claim.bounded_numbers.get(name, type_), is_input=True
            )
        orders = (is_total_order(self.sort(SortType(x))) for x in claim.sorts if x in claim.ordered)
        paths = [path.knowing(*orders)]
        for i, statement in enumerate(claim.body):
            if claim.has_means and (draws_in(statement) or means_in(statement)):
                paths = [replace(x, leg=x.leg or Start(x, claim.body[i:])) for x in paths]
            paths = self._paths((statement,), paths)

    def _any_value(
        self, path: ProofPath, name: str, type_: Type, *, is_input: bool = False
    ) -> ProofPath:
        try:
            value, known = arbitrary(type_, self.empty, is_input=is_input)
        except Untranslatable as reason:
            return replace(path, env=path.env | {name: reason})
        return replace(path, env=path.env | {name: value}).knowing(known)

    def _condition(self, path: ProofPath, node: n.Expr) -> tuple[ProofPath, Term]:
        path, holds, events = self._attempt(path, node, lambda env: self.test(node, env))
        return self._past(path, events), holds or variable(BOOL)

    def _sides(self, path: ProofPath, test: n.Expr, text: str) -> tuple[ProofPath, ProofPath]:
        path, holds = self._condition(path, test)
        yes, no = path.knowing(holds), path.knowing(not_(holds))
        return yes.told(f"{text} is true"), no.told(f"{text} is false")

    def _paths(self, block: n.Block, paths: list[ProofPath]) -> list[ProofPath]:
        for statement in block:
            paths = [end for path in paths for end in self._step(statement, path)]
            if len(paths) > _MOST_PATHS:
                raise Untranslatable(f"more than {_MOST_PATHS} paths")
        return paths

    def _step(self, statement: n.Statement, path: ProofPath) -> list[ProofPath]:
        path = replace(path, places=(*path.places, (statement.span, path.env)))
        match statement:
            case n.Contract("requires", test):
                path, holds = self._condition(path, test)
                return [path.knowing(holds).told(f"requires({test.span.text})")]
            case n.Contract("ensures") if means_in(statement):
                self._judge_means(path, statement)
                return [path]
            case n.Contract("ensures"):
                self._judge(path, statement, "postcondition")
                return [path]
            case n.Contract() | n.Assign() | n.Update() | n.Fail():
                return [self._simple(statement, path)]
            case n.If(test, then, otherwise):
                yes, no = self._sides(path, test, test.span.text)
                return self._paths(then, [yes]) + self._paths(otherwise, [no])
            case n.While():
                return self._while(statement, path)
            case n.For():
                return self._for(statement, path)
            case n.Jump(word):
                (self.loops[-1].breaks if word == "break" else self.loops[-1].continues).append(
                    path
                )
            case n.Return(value):
                end, _, events = self._attempt(path, value, lambda env: self.value(value, env))
                self._past(end, events)
            case _:
                assert_never(statement)
        return []

    def _simple(
        self, statement: n.Assign | n.Update | n.Contract | n.Fail, path: ProofPath
    ) -> ProofPath:
        self.mentioned = []
        end, _, events = self._attempt(path, statement, lambda env: self.do((statement,), env))
        if getattr(statement, "is_hint", False):
            said = (each for event in events for each in conjuncts(event.known))
            mentioned = (*end.mentioned, *self.mentioned)
            end = replace(end, hinted=end.hinted.union(said), mentioned=mentioned)
        end, text = self._past(end, events), statement.span.text
        if isinstance(statement, n.Contract):
            text = f"hint({text})" if statement.is_hint else f"assert {text}"
            return end.told(text) if events else end
        is_written = not statement.span.source.lines[statement.span.line - 1][
            : statement.span.column - 1
        ].strip()
        return end.told(text) if is_written and end.story[-1:] != (text,) else end

    def _establish(self, loop: n.While, path: ProofPath, role: Role) -> None:
        above = TRUE
        for invariant in loop.invariants:
            above = and_(above, self._judge(path, invariant, role, above))

    def _any_round(
        self, loop: n.While | n.For, path: ProofPath, changing: Collection[str]
    ) -> ProofPath:
        head, names = path, [x for x in path.env if x in changing and x in loop.scope]
        for name in names:
            head = self._any_value(head, name, loop.scope[name])
            old, new = self._kept(path.env[name], loop.scope[name]), head.env[name]
            if isinstance(old, Term) and isinstance(new, Term):
                head.env[name], known = frames.kept_shape(loop, name, old, new)
                head = head.knowing(known)
        shown = ", ".join(n.shown(x) for x in names if not x.startswith(n.HIDDEN))
        return head.told(f"{loop.span.text}, with any {shown}" if shown else loop.span.text)

    def _kept(self, value: Value | Untranslatable, type_: Type) -> Value | None:
        try:
            return None if isinstance(value, Untranslatable) else self.typed(value, type_)
        except Untranslatable:
            return None

    def _round(
        self, loop: n.Loop, starts: list[ProofPath]
    ) -> tuple[list[ProofPath], list[ProofPath]]:
        """The paths that come back to the head, and those that break out."""
        self.loops.append(jumps := _Jumps())
        ends = self._paths(loop.body, starts)
        self.loops.pop()
        return ends + jumps.continues, jumps.breaks

    def _while(self, loop: n.While, path: ProofPath) -> list[ProofPath]:
        self._establish(loop, path, "initialization")
        self._pay(path, loop.means, "initialization", loop)
        head = self._any_round(loop, path, state_of(loop))
        for invariant in loop.invariants:
            _, holds, events = self._attempt(head, invariant, partial(self.test, invariant.test))
            head = self._past(head, events, are_checked=False).knowing(holds or TRUE)
            head = head if invariant.implicit else head.told(f"invariant({invariant.span.text})")
        inside, outside = self._sides(
            head, loop.test, "`an item is left`" if loop.walk else loop.test.span.text
        )
        ends, breaks = self._round(loop, [inside])
        for role, at in self._termination(loop):
            self._state(Key(role, at), inside, TRUE)
        for end in ends:
            self._establish(loop, end, "preservation")
            self._falls(loop, head, end)
        for invariant in loop.invariants if not ends else ():
            self._state(Key("preservation", invariant.span), inside, TRUE)
        if self.claim.has_means and loop in self.claim.body and (loop.inductive or draws_in(loop)):
            self._pay_for_iteration(loop, head, inside)
            rest = self.claim.body[self.claim.body.index(loop) + 1 :]
            breaks = [replace(each, leg=Start(each, rest, loop)) for each in breaks]
            outside = replace(outside, leg=Start(outside, loop.otherwise + rest, loop))
        return breaks + self._paths(loop.otherwise, [outside])

    def _termination(self, loop: n.While) -> Iterator[tuple[Role, Span]]:
        """The obligations that `_falls` answers, or that a `for` loop meets by itself."""
        if loop.measure:
            yield "measure", loop.measure.span
        if loop.measure or loop.walk:
            yield "ends", loop.span

    def _falls(self, loop: n.While, head: ProofPath, end: ProofPath) -> None:
        if not (measure := loop.measure):
            return
        values = []
        for env in (head.env, end.env):
            _, value, events = self._attempt(
                replace(end, env=env), measure, lambda env: as_number(self.term(measure.test, env))
            )
            end = self._past(end, events)
            values.append(value)
        old, new = values
        falls = and_(at_most(ZERO, new), less(new, old)) if old and new else FALSE
        for role, at in self._termination(loop):
            self._state(Key(role, at), end, falls)

    def _summed_up(self, loop: n.For, path: ProofPath) -> ProofPath | None:
        """A generator or a contract, other than an `assert`, needs the walker itself."""
        inner = list(reachable(loop))
        has_contracts = any(
            isinstance(x, n.Contract) and (x.word != "assert" or x.is_hint) for x in inner
        )
        self.follows, env = lambda claim: self.follows_from(Goal(path, claim)), dict(path.env)
        with self.apart() as events, suppress(Untranslatable):
            if not has_contracts and not self.deferred:
                self.do((loop,), env)
                if all(isinstance(x, Term) for name, x in env.items() if name in loop.joined):
                    return self._past(replace(path, env=env), events).told(loop.span.text)
        return None

    def _for(self, loop: n.For, path: ProofPath) -> list[ProofPath]:
        """Unless it only accumulates or searches, nothing is known of what it changes."""
        if end := self._summed_up(loop, path):
            return [end]
        source = loop.source
        if isinstance(source, n.Apply) and source.op == "arrange":  # Any item may come next anyway.
            (source,) = source.arguments
        path, stream, events = self._attempt(
            path, loop.source, lambda env: self.stream(self.value(source, env))
        )
        if stream is None:
            raise Untranslatable(self.obstacles[loop.source.span])
        head = self._any_round(loop, self._past(path, events), assigned_in((loop,)))
        starts = []
        for guard, item in ((strand.guard, strand.item) for strand in stream):
            bind = partial(self.bind, loop.target, item)
            start, _, events = self._attempt(head.knowing(guard), loop, bind)
            starts.append(self._past(start, events))
        return self._round(loop, starts)[1] + self._paths(loop.otherwise, [head])
