"""Runs statements on symbolic values, following all branches at once and unrolling loops."""

import ast
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from approxcheck.encode import choosing, containers, operators
from approxcheck.encode.arbitrary import Universe
from approxcheck.encode.effects import Effects, NoValue
from approxcheck.encode.expressions import Env, Evaluator
from approxcheck.encode.values import (
    DictValue,
    Members,
    Stream,
    Value,
    as_number,
    equal,
    merge,
    select,
)
from approxcheck.language.source import Span
from approxcheck.language.tree import (
    Assign,
    Block,
    Contract,
    For,
    Helper,
    If,
    Jump,
    Return,
    Statement,
    While,
    names_bound,
)
from approxcheck.language.types import REAL
from approxcheck.logic.arithmetic import number
from approxcheck.logic.boolean import FALSE, TRUE, all_, and_, any_, not_
from approxcheck.logic.terms import CASES, Term
from approxcheck.obligations import Key

_MAX_CERTAIN_ITERATIONS = 2000
_REMEMBERED_HEADS = 12


class Path(NamedTuple):
    """The runs that reach a point: their variables, and the branches that they took."""

    env: Env
    route: tuple[Term, ...] = ()

    @property
    def taken(self) -> Term:
        return all_(self.route)

    def fork(self, condition: Term) -> "Path | None":
        if condition is FALSE or not_(condition) in self.route:
            return None
        is_known = condition is TRUE or condition in self.route
        return Path(dict(self.env), self.route if is_known else (*self.route, condition))


def join(paths: list[Path | None], names: Collection[str]) -> Path | None:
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
        result = Path(env, (*shared, either) if either is not TRUE else tuple(shared))
    return result


@dataclass
class Jumps:
    breaks: list[Path | None] = field(default_factory=list)
    continues: list[Path | None] = field(default_factory=list)


class Runner(Evaluator):
    def __init__(self, universe: Universe, optimize: bool, depths: Mapping[Span, int]) -> None:
        super().__init__(universe, optimize)
        self.depths = depths
        self.loops: list[Jumps] = []
        self.returns: list[tuple[Term, Value]] = []
        self._calls: dict[tuple[object, ...], tuple[Value, Effects]] = {}

    def _among_earlier_calls(self, helper: Helper, arguments: list[Value]) -> Value | None:
        """`cost(i)`, for an i that was picked by `cost`, as one of the terms that were compared."""
        for position, argument in enumerate(arguments):
            if type(argument) is not Term or argument.op != CASES:
                continue
            options = []
            for value, condition in zip(argument.data, argument.args, strict=True):
                case = [*arguments[:position], number(value), *arguments[position + 1 :]]
                known = self._calls.get((helper, True, self.measuring, *case))
                if not known or known[0] is None:
                    break
                options.append((condition, known))
            else:
                for condition, (_, effects) in options:
                    self.effects.under(condition, self.effects.absorb, effects)
                return select([(condition, result) for condition, (result, _) in options])
        return None

    def call_helper(self, helper: Helper, arguments: Env) -> Value:
        if self.optimize and helper.result == REAL:
            earlier = self._among_earlier_calls(helper, [arguments[x] for x in helper.parameters])
            if earlier is not None:
                return earlier
        key = (
            helper,
            self.nesting > 0,
            self.measuring,
            *(arguments[name] for name in helper.parameters),
        )
        if not (known := self._calls.get(key)):
            outer, self.returns = self.returns, []
            try:
                with self.apart() as inner:
                    self.block(helper.body, Path(dict(arguments)))
                results = self.returns
            finally:
                self.returns = outer
            value = results[-1][1] if results else None
            for taken, each in reversed(results[:-1]):
                value = merge(taken, each, value)
            known = value, inner
            if not inner.choices:  # Two calls may choose differently.
                self._calls[key] = known
        self.effects.absorb(known[1])
        if known[0] is None:
            raise NoValue
        return known[0]

    def block(self, block: Block, path: Path | None) -> Path | None:
        for statement in block:
            if path is None:
                break
            path = self.statement(statement, path)
        return path

    def enter(self, span: Span, path: Path | None) -> Path | None:
        """Called where a branch or a loop's body starts."""
        return path

    def test(self, node: ast.expr, path: Path) -> tuple[Path | None, Path | None]:
        """The paths on which the condition is true, and false."""
        holds = self.effects.under(path.taken, self.truth, node, path.env)
        return (path.fork(holds), path.fork(not_(holds))) if holds else (None, None)

    def statement(self, statement: Statement, path: Path) -> Path | None:
        match statement:
            case Assign():
                return self.effects.under(path.taken, self._assign, statement, path)
            case If():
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
                return self._for(statement, path)
            case Jump(word):
                (self.loops[-1].breaks if word == "break" else self.loops[-1].continues).append(
                    path
                )
            case Return(value):
                result = self.effects.under(path.taken, self.value, value, path.env)
                if result is not None:
                    self.returns.append((path.taken, result))
        return None

    def contract(self, contract: Contract, path: Path) -> Path | None:
        holds = self.effects.under(path.taken, self.truth, contract.test, path.env)
        if holds is None:
            return None
        self.effects.fail(Key("error", contract.span), and_(path.taken, not_(holds)))
        return path

    def _assign(self, statement: Assign, path: Path) -> Path:
        if not self._update_in_place(statement, path.env):
            value = self.value(statement.value, path.env)
            for target in statement.targets:
                self.bind(target, value, path.env)
        return path

    def bind(self, target: ast.expr, value: Value, env: Env) -> None:
        if not isinstance(target, ast.Subscript):
            super().bind(target, value, env)
            return
        steps: list[ast.Subscript] = [target]
        while isinstance(steps[0].value, ast.Subscript):
            steps.insert(0, steps[0].value)

        def stored(container: Value, step: ast.Subscript, *deeper: ast.Subscript) -> Value:
            index = self.value(step.slice, env)
            new = stored(self.item(step, container, index), *deeper) if deeper else value
            if type(container) is tuple:
                at = index.low % len(container)
                return (*container[:at], new, *container[at + 1 :])
            if type(container) is not DictValue:
                self.fail(step, containers.index_outside(container, as_number(index)))
                return containers.update_item(container, as_number(index), lambda _: new)
            if deeper:
                return containers.update_entry(container, index, lambda _: new)
            return containers.with_entries(container, [(TRUE, (index, new))])

        (name,) = names_bound(target)
        env[name] = stored(env[name], *steps)

    def _update_in_place(self, statement: Assign, env: Env) -> bool:
        """`T[i] += x` adds x to each item that i may mean, and so never has to select one."""
        match statement:
            case Assign(
                [ast.Subscript(ast.Name(name), ast.Name(index))],
                ast.BinOp(
                    ast.Subscript(ast.Name(same), ast.Name(again) as at) as old,
                    ast.Add() | ast.Sub() | ast.BitOr(),
                    right,
                ) as operation,
            ) if (name, index) == (same, again):
                container, key = env[name], self.value(at, env)
                self.item(old, container, key)
                operand = self.value(right, env)

                def change(item: Value) -> Value:
                    return operators.binary(self, operation, item, operand)

                if type(container) is DictValue:
                    env[name] = containers.update_entry(container, key, change)
                else:
                    env[name] = containers.update_item(container, as_number(key), change)
                return True
        return False

    def iteration(self, loop: While | For, path: Path | None, jumps: Jumps) -> Path | None:
        """Run the body once. Gives the runs that come back to the head."""
        jumps.continues = []
        self.loops.append(jumps)
        try:
            end = self.block(loop.body, self.enter(loop.span, path))
        finally:
            self.loops.pop()
        return join([*jumps.continues, end], loop.scope)

    def leave(self, loop: While | For, jumps: Jumps, finished: Path | None) -> Path | None:
        return join([*jumps.breaks, self.block(loop.otherwise, finished)], loop.joined)

    def _for(self, loop: For, path: Path) -> Path | None:
        commutes = loop.commutes and self.optimize

        def listed() -> Value:
            source = self.value(loop.source, path.env)
            return (
                self.members(source)
                if commutes
                else choosing.as_list(self, loop.source, source).members
            )

        members = self.effects.under(path.taken, listed)
        if members is None:
            return None
        jumps = Jumps()

        def step(current: Path, guard: Term, item: Value) -> Path | None:
            inside = current.fork(guard)
            if inside:
                bound = self.effects.under(inside.taken, self._bound, loop.target, item, inside)
                inside = self.iteration(loop, bound, jumps)
            return join([inside, current.fork(not_(guard))], loop.scope)

        if commutes:
            return self.leave(loop, jumps, self._in_one_order(members, path, step))
        current: Path | None = path
        for guard, item in members:
            current = current and step(current, guard, item)
        return self.leave(loop, jumps, current)

    def _bound(self, target: ast.expr, item: Value, path: Path) -> Path:
        self.bind(target, item, path.env)
        return path

    def _in_one_order(
        self, members: Members, path: Path, step: Callable[[Path, Term, Value], Path | None]
    ) -> Path | None:
        """Iterations that commute. Each starts as if it were the first, so none hides an error."""
        env, goes_on = path.env, []

        def action(member: tuple[Term, Value]) -> None:
            nonlocal env
            end = step(Path(env, path.route), *member)
            goes_on.append(all_(s for s in end.route if s not in path.route) if end else FALSE)
            env = end.env if end else env

        self.nesting += 1
        try:
            self.effects.in_any_order([(TRUE, member) for member in members], action)
        finally:
            self.nesting -= 1
        return Path(env, path.route).fork(all_(goes_on))

    def at_head(self, loop: While, path: Path, previous: Path | None) -> None:
        """Called each time an unrolled loop is about to test its condition."""

    def while_loop(self, loop: While, path: Path) -> Path | None:
        jumps, exits = Jumps(), list[Path | None]()
        depth = self.depths.get(loop.span, max(1, self.universe.largest))
        heads: list[Path] = []
        current: Path | None = path
        while current:
            self.at_head(loop, current, heads[-1] if heads else None)
            inside, outside = self.test(loop.test, current)
            exits.append(outside)
            if not inside:
                break
            # An iteration that every run takes costs nothing, so it does not count.
            depth -= inside.route != (heads[-1] if heads else path).route
            if depth < 0 or len(heads) > _MAX_CERTAIN_ITERATIONS:
                self._cut_off(loop, inside, heads)
                break
            heads.append(Path(dict(inside.env), inside.route))
            current = self.iteration(loop, inside, jumps)
        return self.leave(loop, jumps, join(exits, loop.scope))

    def _cut_off(self, loop: While, path: Path, heads: list[Path]) -> None:
        names = [name for name in loop.state if name not in loop.ghosts]
        if not any(isinstance(path.env[name], Stream) for name in names):
            repeats = any_(
                all_(equal(path.env[name], head.env[name]) for name in names)
                for head in heads[-_REMEMBERED_HEADS:]
            )
            self.effects.fail(Key("ends", loop.span), and_(path.taken, repeats))
        self.effects.fail(Key("depth", loop.span), path.taken)
