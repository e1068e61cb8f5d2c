"""Runs statements and helpers on concrete values."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import assert_never

from approxcheck.basics.errors import TooLarge
from approxcheck.core import nodes as n
from approxcheck.core.nodes import (
    Block,
    Constant,
    Contract,
    For,
    Helper,
    Jump,
    Return,
    Statement,
    While,
)
from approxcheck.core.source import Span
from approxcheck.core.types import SortType, is_ordered
from approxcheck.core.walk import assigned_in, state_of
from approxcheck.data.values import Concrete, Map, Row, observable, show
from approxcheck.replay.interpreter.compiler import Compiler
from approxcheck.replay.operations.runtime import Fault, Runtime

Env = dict[str, Concrete]
Ending = Jump | Return | None  # The statement that left a block early.
_OF_GENERATORS = n.HIDDEN + "of generators"


@dataclass
class Endless(Exception):
    """A loop has come back to a state that it has been in."""

    span: Span


class TooLong(TooLarge):
    """A loop has run for more rounds at a stretch than anyone would wait for."""


def generator_variables(env: Env) -> Env:
    """Those of the generators around this point. They hide the function's own of the same name."""
    return dict(env.get(_OF_GENERATORS, {}))


def inside_generator(env: Env, variables: Env) -> Env:
    return {**env, **variables, _OF_GENERATORS: generator_variables(env) | variables}


class Machine:
    def __init__(self, sorts: Mapping[str, Iterable[Concrete]]) -> None:
        self.runtime = Runtime()
        self.fuel = float("inf")  # How many more iterations of `while` loops may run.
        self.most_rounds = float("inf")  # Of one loop at a stretch.
        self.watched_loop: Span | None = None  # Raises `Endless` when a state repeats there.
        self.given_up: dict[str | None, str] = {}  # Why each variable was too large to compute.
        self._compiler = Compiler(self.runtime, self._call, self._global, self._do, self.mean)
        self.resize(sorts)

    def resize(self, sorts: Mapping[str, Iterable[Concrete]]) -> None:
        self.sorts = {name: frozenset(elements) for name, elements in sorts.items()}
        self.runtime.sorts = self.sorts
        self._constants: dict[Constant, Concrete] = {}

    def env(self, variables: Mapping[str, Concrete]) -> Env:
        return {**variables, "__builtins__": self._compiler.namespace}

    def evaluate(self, node: n.Expr, env: Env) -> Concrete:
        try:
            return eval(self._compiler.code(node), env)
        except NameError as error:
            why = f": {self.given_up[error.name]}" if error.name in self.given_up else ""
            raise TooLarge(f"{node.span}: `{error.name}` was too large to compute{why}") from None

    def _global(self, meaning: SortType | Constant) -> Concrete:
        if isinstance(meaning, SortType):
            return self.sorts.get(meaning.name, frozenset())
        if meaning not in self._constants:
            self._constants[meaning] = self.evaluate(meaning.value, self.env({}))
        return self._constants[meaning]

    def _call(self, helper: Helper, /, **arguments: Concrete) -> Concrete:
        try:
            return self.evaluate(*self.up_to_return(helper, arguments))
        except RecursionError:
            raise TooLarge(f"{helper.span}: the recursion is too deep") from None

    def _do(self, node: n.Do, env: Env, of_generators: Env) -> Concrete:
        inner = inside_generator(env, of_generators) if of_generators else env
        Machine.block(self, node.block, inner)
        env.update({name: inner[name] for name in assigned_in(node.block) if name in inner})
        return self.evaluate(node.value, inner)

    def mean(self, node: n.Apply, env: Env, of_generators: Env) -> Concrete:
        raise TooLarge(f"{node.span}: only a whole run has a mean")

    def up_to_return(self, helper: Helper, arguments: Env) -> tuple[n.Expr, Env]:
        """The expression that a helper returns, and its variables at that point."""
        env = self.env(arguments)
        ending = self.block(helper.body, env)
        assert isinstance(ending, Return)
        return ending.value, env

    def block(self, block: Block, env: Env) -> Ending:
        for statement in block:
            if ending := self.statement(statement, env):
                return ending
        return None

    def statement(self, statement: Statement, env: Env) -> Ending:
        match statement:
            case Return() | Jump():
                return statement
            case n.Update(place, value):

                def new(old: Concrete) -> Concrete:
                    env[n.OLD] = old
                    return self.evaluate(value, env)

                self._change(place, new, env)
            case n.Fail(message):
                parts = (x if isinstance(x, str) else show(self.evaluate(x, env)) for x in message)
                raise Fault(statement.span, "".join(parts))
            case n.Assign(targets, value):
                result = self.evaluate(value, env)
                for target in targets:
                    self.bind(target, result, env)
            case n.If(test, then, otherwise):
                return self.block(then if self.evaluate(test, env) else otherwise, env)
            case Contract():
                self.contract(statement, env)
            case While():
                return self.while_loop(statement, env)
            case For():
                return self._repeat(statement, env, self._items(statement, env))
            case _:
                assert_never(statement)
        return None

    def contract(self, contract: Contract, env: Env) -> None:
        if not self.evaluate(contract.test, env):
            raise Fault(contract.span, "the assertion is false")

    def bind(self, target: n.Target, value: Concrete, env: Env) -> None:
        match target:
            case n.Bind(name):
                env[name] = value
            case n.Unpack(parts):
                items = self.runtime.unpack(target.span, value, len(parts), is_ordered(target.type))
                for part, item in zip(parts, items, strict=True):
                    self.bind(part, item, env)
            case n.Store():
                self._change(target, lambda _: value, env)
            case _:
                assert_never(target)

    def _change(self, place: n.Expr | n.Store, new: Callable[..., Concrete], env: Env) -> None:
        """Replace what is at the place by what `new` makes of it."""
        if isinstance(place, n.Variable):
            env[place.name] = new(self.evaluate(place, env))
            return
        assert isinstance(place, n.Index | n.Store)

        def changed(whole: Concrete) -> Concrete:
            index = self.evaluate(place.index, env)
            may_be_new = isinstance(place, n.Store) and isinstance(whole, Map)
            part = new(None if may_be_new else self.runtime.item(place.span, whole, index))
            copy = list(whole) if isinstance(whole, tuple) else Map(whole)
            copy[index] = part
            if isinstance(whole, Row):
                return Row.of(whole._record, copy)
            return type(whole)(copy) if isinstance(whole, tuple) else copy

        self._change(place.container, changed, env)

    def at_head(self, loop: While | For, env: Env, iteration: int) -> None:
        """Called before each iteration of a loop, and before it ends."""

    def at_exit(self, loop: While | For, env: Env) -> None:
        """Called as a loop is left, by `break` or before its `else` block."""

    def _items(self, loop: For, env: Env) -> Iterator[None]:
        source = self.evaluate(loop.source, env)
        items = list(self.runtime.walk(source))
        for iteration, item in enumerate(items):
            self.at_head(loop, env, iteration)
            self.bind(loop.target, item, env)
            yield
        self.at_head(loop, env, len(items))

    def while_loop(self, loop: While, env: Env) -> Ending:
        return self._repeat(loop, env, self._rounds(loop, env))

    def _rounds(self, loop: While, env: Env) -> Iterator[None]:
        seen: set[tuple[Concrete, ...]] = set()
        iteration = 0
        while True:
            self.at_head(loop, env, iteration)
            if not self.evaluate(loop.test, env):
                return
            if loop.span == self.watched_loop:
                names = (name for name in state_of(loop) if name not in loop.ghosts)
                state = tuple(observable(env[name], loop.scope[name]) for name in names)
                if state in seen:
                    raise Endless(loop.span)
                seen.add(state)
            if iteration >= self.most_rounds:
                raise TooLong(f"{loop.span}: the loop has not ended after {iteration:,} rounds")
            self.fuel -= 1
            if self.fuel < 0:
                raise TooLarge(f"{loop.span}: the loop did not end in time")
            yield
            iteration += 1

    def _repeat(self, loop: While | For, env: Env, rounds: Iterator[None]) -> Ending:
        for _ in rounds:
            ending = self.block(loop.body, env)
            if isinstance(ending, Return):
                return ending
            if ending and ending.word == "break":
                self.at_exit(loop, env)
                return None
        self.at_exit(loop, env)
        return self.block(loop.otherwise, env)
