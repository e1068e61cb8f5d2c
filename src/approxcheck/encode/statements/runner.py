"""Runs statements on symbolic values, following all branches at once and unrolling loops."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar, assert_never

from approxcheck.core import nodes as n
from approxcheck.core.nodes import Block, Contract, For, Helper, Statement, While
from approxcheck.core.shortcuts import Shortcut, Shortcuts
from approxcheck.core.source import Span
from approxcheck.core.types import REAL, is_infinite, item_of
from approxcheck.core.walk import assigned_in, state_of
from approxcheck.encode.expressions import choosing, iteration, primitives
from approxcheck.encode.expressions.context import Env
from approxcheck.encode.expressions.evaluator import ExpressionEvaluator
from approxcheck.encode.symbolic import containers
from approxcheck.encode.symbolic.arbitrary import Universe
from approxcheck.encode.symbolic.effects import Effects, NoValue
from approxcheck.encode.symbolic.values import (
    Members,
    Stream,
    Value,
    equal,
    merge,
    select,
)
from approxcheck.logic.arithmetic import number
from approxcheck.logic.boolean import FALSE, TRUE, all_, and_, any_, not_
from approxcheck.logic.terms import CASES, Term, variables_made
from approxcheck.obligations.goals import Key

_MAX_CERTAIN_ITERATIONS = 2000
_REMEMBERED_HEADS = 12


T = TypeVar("T")


class RunPath(NamedTuple):
    """The runs that reach a point: their variables, and the branches that they took."""

    env: Env
    route: tuple[Term, ...] = ()

    @property
    def taken(self) -> Term:
        return all_(self.route)

    def fork(self, condition: Term) -> "RunPath | None":
        if condition is FALSE or not_(condition) in self.route:
            return None
        is_known = condition is TRUE or condition in self.route
        return RunPath(dict(self.env), self.route if is_known else (*self.route, condition))


def join(paths: list[RunPath | None], names: Collection[str]) -> RunPath | None:
    """Where paths meet. Their routes exclude each other, and all define `names`."""
    live = [path for path in paths if path]
    if len(live) < 2:
        return live[0] if live else None
    result = live[-1]
    for path in reversed(live[:-1]):
        shared = [step for step in path.route if step in result.route]
        own, other = (all_(s for s in p.route if s not in shared) for p in (path, result))
        env = {name: merge(own, path.env[name], result.env[name]) for name in names}
        either = any_([own, other])
        result = RunPath(env, (*shared, either) if either is not TRUE else tuple(shared))
    return result


@dataclass
class Jumps:
    breaks: list[RunPath | None] = field(default_factory=list)
    continues: list[RunPath | None] = field(default_factory=list)


class Runner(ExpressionEvaluator):
    def __init__(
        self, universe: Universe, shortcuts: Shortcuts, depths: Mapping[Span, int]
    ) -> None:
        super().__init__(universe, shortcuts)
        self.depths = depths
        self.unrolled: dict[Span, int] = {}  # The lowest limit that each loop or recursion has had.
        self.loops: list[Jumps] = []
        self.returns: list[tuple[Term, Value]] = []
        self._guards_at_start = 0
        self.depth = 0  # Of calls.
        self._open_calls: Counter[Span] = Counter()  # Of each recursive helper.
        self.calls: dict[tuple[object, ...], tuple[Value, Effects]] = {}

    def on(self, path: RunPath, action: Callable[..., T], *arguments: object) -> T | None:
        """Evaluate a statement's expressions, for the runs that take the path."""
        outer, self._guards_at_start = self._guards_at_start, len(self.effects.guards) + 1
        try:
            return self.effects.under(path.taken, action, *arguments)
        finally:
            self._guards_at_start = outer

    def do(self, node: n.Do, env: Env) -> Value:
        """The variables change only in the runs that get to this part of the expression."""
        is_reached = all_(self.effects.guards[self._guards_at_start :])
        if (end := self.block(node.block, RunPath(dict(env)))) is None:
            raise NoValue
        for name in assigned_in(node.block) & end.env.keys():
            is_new = name in node.fresh or name not in env
            env[name] = end.env[name] if is_new else merge(is_reached, end.env[name], env[name])
        return self.value(node.value, end.env)

    def _among_earlier_calls(self, helper: Helper, arguments: list[Value]) -> Value | None:
        """`cost(i)`, for an i that was picked by `cost`, as one of the terms that were compared."""
        for position, argument in enumerate(arguments):
            if type(argument) is not Term or argument.op != CASES:
                continue
            options = []
            for value, condition in zip(argument.data, argument.args, strict=True):
                case = [*arguments[:position], number(value), *arguments[position + 1 :]]
                known = self.calls.get((helper, True, False, self.measuring, 0, *case))
                if not known or known[0] is None:
                    break
                options.append((condition, known))
            else:
                if Shortcut.COMPARED_COSTS not in self.shortcuts:
                    return None
                for condition, (_, effects) in options:
                    self.effects.under(condition, self.effects.absorb, effects)
                return select([(condition, result) for condition, (result, _) in options])
        return None

    def _limit(self, span: Span) -> int:
        """How far to unroll. Where runs fork, depth costs nothing until some run needs it."""
        planned = self.depths.get(span, max(1, self.universe.largest))
        limit = self.universe.deepest if self.forks else planned
        self.unrolled[span] = min(limit, self.unrolled.get(span, limit))
        return limit

    def call(self, helper: Helper, arguments: Env) -> Value:
        if not helper.is_recursive:
            return self._call(helper, arguments)
        is_sure = self.forks and self.effects.is_unguarded
        if self._open_calls[helper.span] and not is_sure and self.cannot_happen(TRUE):
            raise NoValue
        if self._open_calls[helper.span] > self._limit(helper.span):
            self.effects.fail(Key("depth", helper.span), TRUE)
            raise NoValue
        self._open_calls[helper.span] += 1
        try:
            return self._call(helper, arguments)
        finally:
            self._open_calls[helper.span] -= 1

    def _call(self, helper: Helper, arguments: Env) -> Value:
        if not self.conditions and helper.result == REAL and not self._open_calls.total():
            earlier = self._among_earlier_calls(helper, [arguments[x] for x in helper.parameters])
            if earlier is not None:
                return earlier
        key = (
            helper,
            self.nesting > 0,
            self.forks,
            self.measuring,
            self._open_calls.total(),
            *(arguments[name] for name in helper.parameters),
        )

        def result() -> Value:
            outer, self.returns = self.returns, []
            self.depth += 1
            try:
                self.block(helper.body, RunPath(dict(arguments)))
                results = self.returns
            finally:
                self.returns = outer
                self.depth -= 1
            value = results[-1][1] if results else None
            for taken, each in reversed(results[:-1]):
                value = merge(taken, each, value)
            return value

        value, effects = self.remembered(key, result)
        self.effects.absorb(effects)
        if value is None:
            raise NoValue
        return value

    def remembered(
        self, key: tuple[object, ...], work: Callable[[], T]
    ) -> tuple[T | None, Effects]:
        """The work's result and its effects apart. The key must have all that it depends on."""
        if self.conditions or not (known := self.calls.get(key)):
            before = self.borrowed, variables_made()
            with self.apart() as inner:
                known = inner.under(TRUE, work), inner
            # Two calls may choose differently, and a path must make its variables every time.
            if not inner.choices and before == (self.borrowed, variables_made()):
                self.calls[key] = known
        return known

    def block(self, block: Block, path: RunPath | None) -> RunPath | None:
        for statement in block:
            if path is None:
                break
            path = self.statement(statement, path)
        return path

    def enter(self, span: Span, path: RunPath | None) -> RunPath | None:
        """Called where a branch or a loop's body starts."""
        if path and not self.depth:
            self.effects.entries.append((span, self.effects.reached(path.taken)))
        return path

    def test(self, node: n.Expr, path: RunPath) -> tuple[RunPath | None, RunPath | None]:
        """The paths on which the condition is true, and false."""
        holds = self.on(path, lambda: self.settled(self.truth(node, path.env)))
        return (path.fork(holds), path.fork(not_(holds))) if holds else (None, None)

    def statement(self, statement: Statement, path: RunPath) -> RunPath | None:
        match statement:
            case n.Assign() | n.Update():
                return self.on(path, self._assign, statement, path)
            case n.Fail():
                self.effects.fail(Key("error", statement.span), path.taken)
            case n.If():
                yes, no = self.test(statement.test, path)
                yes = self.block(statement.then, self.enter(statement.then_span, yes))
                if statement.otherwise_span:
                    no = self.block(statement.otherwise, self.enter(statement.otherwise_span, no))
                return join([yes, no], statement.joined)
            case Contract():
                return self.contract(statement, path)
            case While():
                return self.while_loop(statement, path)
            case For():
                return self.for_loop(statement, path)
            case n.Jump(word):
                (self.loops[-1].breaks if word == "break" else self.loops[-1].continues).append(
                    path
                )
            case n.Return(value):
                result = self.on(path, self.value, value, path.env)
                if result is not None:
                    self.returns.append((path.taken, result))
            case _:
                assert_never(statement)
        return None

    def contract(self, contract: Contract, path: RunPath) -> RunPath | None:
        holds = self.on(path, self.truth, contract.test, path.env)
        if holds is None:
            return None
        self.effects.fail(Key("error", contract.span), and_(path.taken, not_(holds)))
        return path

    def _assign(self, statement: n.Assign | n.Update, path: RunPath) -> RunPath:
        env = path.env
        match statement:
            case n.Assign(targets, node):
                value = self.value(node, env)
                for target in targets:
                    self.bind(target, value, env)
            case n.Update(
                n.Index(n.Variable(name), index) as place,
                n.Apply("add" | "subtract" | "set_union" as op, (n.Variable(n.OLD), right)) as node,
            ) if not is_infinite(node.type):
                # `T[i] += x` adds x to each item that i may mean, and so never has to select one.
                self.item(place, env[name], key := self.value(index, env))
                operand, rule = self.value(right, env), primitives.rule_for(op)
                env[name] = containers.updated(
                    env[name], key, lambda x: rule(self, node, x, operand)
                )
            case n.Update(place, node):

                def new(old: Value) -> Value:
                    env[n.OLD] = old
                    return self.value(node, env)

                self.change(place, new, env)
        return path

    def one_round(self, loop: n.Loop, path: RunPath | None, jumps: Jumps) -> RunPath | None:
        """Run the body once. Gives the runs that come back to the head."""
        jumps.continues = []
        self.loops.append(jumps)
        try:
            end = self.block(loop.body, self.enter(loop.span, path))
        finally:
            self.loops.pop()
        return join([*jumps.continues, end], loop.scope)

    def leave(self, loop: n.Loop, jumps: Jumps, finished: RunPath | None) -> RunPath | None:
        return join([*jumps.breaks, self.block(loop.otherwise, finished)], loop.joined)

    def for_loop(self, loop: For, path: RunPath) -> RunPath | None:
        commutes = loop.commutes and Shortcut.COMMUTING_LOOPS in self.shortcuts

        def listed() -> Value:
            items = iteration.members(self, self.value(loop.source, path.env))
            if loop.commutes and not commutes:  # The plain mode checks that it does.
                return choosing.arrange(self, loop.source, item_of(loop.source.type), items).members
            return items

        members = self.on(path, listed)
        if members is None:
            return None
        jumps = Jumps()

        def step(current: RunPath, guard: Term, item: Value) -> RunPath | None:
            guard = self.on(current, self.settled, guard) or FALSE
            inside = current.fork(guard)
            if inside:
                bound = self.on(inside, self.bound, loop.target, item, inside)
                inside = self.one_round(loop, bound, jumps)
            return join([inside, current.fork(not_(guard))], loop.scope)

        if commutes:
            return self.leave(loop, jumps, self._in_one_order(members, path, step))
        current: RunPath | None = path
        for guard, item in members:
            current = current and step(current, guard, item)
        return self.leave(loop, jumps, current)

    def bound(self, target: n.Target, item: Value, path: RunPath) -> RunPath:
        self.bind(target, item, path.env)
        return path

    def _in_one_order(
        self,
        members: Members,
        path: RunPath,
        step: Callable[[RunPath, Term, Value], RunPath | None],
    ) -> RunPath | None:
        """Iterations that commute. Each starts as if it were the first, so none hides an error."""
        env, goes_on = path.env, []

        def action(member: tuple[Term, Value]) -> None:
            nonlocal env
            end = step(RunPath(env, path.route), *member)
            goes_on.append(all_(s for s in end.route if s not in path.route) if end else FALSE)
            env = end.env if end else env

        with self.nested():
            self.effects.in_any_order([(TRUE, member) for member in members], action)
        return RunPath(env, path.route).fork(all_(goes_on))

    def at_head(self, loop: While, path: RunPath, previous: RunPath | None) -> None:
        """Called each time an unrolled loop is about to test its condition."""

    def while_loop(self, loop: While, path: RunPath) -> RunPath | None:
        jumps, exits = Jumps(), list[RunPath | None]()
        depth, taken = self._limit(loop.span), (path.route, self.forks_taken)
        heads: list[RunPath] = []
        current: RunPath | None = path
        while current:
            self.at_head(loop, current, heads[-1] if heads else None)
            inside, outside = self.test(loop.test, current)
            exits.append(outside)
            if not inside or (outside and not self.depth and self.cannot_happen(inside.taken)):
                break
            # An iteration that every run takes costs nothing, so it does not count.
            has_forked = taken != (taken := (inside.route, self.forks_taken))
            depth -= has_forked
            is_too_deep = depth < 0 or len(heads) > _MAX_CERTAIN_ITERATIONS
            if is_too_deep or (has_forked and self._is_circling(loop, inside, heads)):
                self._cut_off(loop, inside, heads)
                break
            heads.append(RunPath(dict(inside.env), inside.route))
            current = self.one_round(loop, inside, jumps)
        return self.leave(loop, jumps, join(exits, loop.tested))

    def _is_circling(self, loop: While, path: RunPath, heads: list[RunPath]) -> bool:
        """A path that goes in a circle would only fork into more circles."""
        repeats = _repeats(loop, path, heads) if self.forks else FALSE
        return repeats is not FALSE and self.cannot_happen(and_(path.taken, not_(repeats)))

    def _cut_off(self, loop: While, path: RunPath, heads: list[RunPath]) -> None:
        self.effects.fail(Key("ends", loop.span), and_(path.taken, _repeats(loop, path, heads)))
        self.effects.fail(Key("depth", loop.span), path.taken)


def _repeats(loop: While, path: RunPath, heads: list[RunPath]) -> Term:
    """Whether the loop is back in one of its latest states."""
    names = [name for name in state_of(loop) if name not in loop.ghosts]
    if any(isinstance(path.env[name], Stream) for name in names):
        return FALSE

    def state(at: RunPath) -> Value:
        return tuple(containers.with_key_orders(at.env[x], loop.scope[x]) for x in names)

    now = state(path)
    return any_(equal(now, state(head)) for head in heads[-_REMEMBERED_HEADS:])
