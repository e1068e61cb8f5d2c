"""Runs statements and helpers on concrete values."""

import ast
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from approxcheck.errors import TooLarge
from approxcheck.language.source import Span, span_of
from approxcheck.language.tree import (
    Assign,
    Block,
    Constant,
    Contract,
    For,
    Helper,
    If,
    Jump,
    Return,
    Statement,
    While,
    names_bound,
    type_of,
)
from approxcheck.language.types import SortType, is_ordered
from approxcheck.replay.compiler import Compiler
from approxcheck.replay.runtime import Fault, Runtime
from approxcheck.values import Concrete, Map, Seq

Env = dict[str, Concrete]
Ending = Jump | Return | None  # The statement that left a block early.


@dataclass
class Endless(Exception):
    """A loop has come back to a state that it has been in."""

    span: Span


class Machine:
    def __init__(self, sorts: Mapping[str, Iterable[Concrete]]) -> None:
        self.runtime = Runtime()
        self.fuel = float("inf")  # How many more iterations of `while` loops may run.
        self.watched_loop: Span | None = None  # Raises `Endless` when a state repeats there.
        self._compiler = Compiler(self.runtime, self._call, self._global)
        self.resize(sorts)

    def resize(self, sorts: Mapping[str, Iterable[Concrete]]) -> None:
        self.sorts = {name: frozenset(elements) for name, elements in sorts.items()}
        self._constants: dict[Constant, Concrete] = {}

    def env(self, variables: Mapping[str, Concrete]) -> Env:
        return {**variables, "__builtins__": self._compiler.namespace}

    def evaluate(self, node: ast.expr, env: Env) -> Concrete:
        try:
            return eval(self._compiler.code(node), env)
        except NameError as error:
            raise TooLarge(f"{span_of(node)}: `{error.name}` was too large to compute") from None

    def _global(self, meaning: SortType | Constant) -> Concrete:
        if isinstance(meaning, SortType):
            return self.sorts.get(meaning.name, frozenset())
        if meaning not in self._constants:
            self._constants[meaning] = self.evaluate(meaning.value, self.env({}))
        return self._constants[meaning]

    def _call(self, helper: Helper, /, **arguments: Concrete) -> Concrete:
        return self.evaluate(*self.up_to_return(helper, arguments))

    def up_to_return(self, helper: Helper, arguments: Env) -> tuple[ast.expr, Env]:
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
            case Assign(targets, value):
                result = self.evaluate(value, env)
                for target in targets:
                    self.bind(target, result, env)
            case If(test, then, otherwise):
                return self.block(then if self.evaluate(test, env) else otherwise, env)
            case Contract():
                self.contract(statement, env)
            case While():
                return self.while_loop(statement, env)
            case For():
                return self._repeat(statement, env, self._items(statement, env))
        return None

    def contract(self, contract: Contract, env: Env) -> None:
        if not self.evaluate(contract.test, env):
            raise Fault(contract.span, "the assertion is false")

    def bind(self, target: ast.expr, value: Concrete, env: Env) -> None:
        if isinstance(target, ast.Name):
            env[target.id] = value
        elif isinstance(target, ast.Tuple | ast.List):
            ordered = is_ordered(type_of(target))
            items = self.runtime.unpack(span_of(target), value, len(target.elts), ordered)
            for part, item in zip(target.elts, items, strict=True):
                self.bind(part, item, env)
        else:
            steps = []
            while isinstance(target, ast.Subscript):
                steps.append(target)
                target = target.value
            (name,) = names_bound(target)
            env[name] = self._stored(self.evaluate(target, env), steps, value, env)

    def _stored(
        self, whole: Concrete, steps: list[ast.Subscript], part: Concrete, env: Env
    ) -> Concrete:
        *deeper, step = steps
        index = self.evaluate(step.slice, env)
        if deeper or isinstance(whole, Seq):
            old = self.runtime.item(span_of(step), whole, index)
            part = self._stored(old, deeper, part, env) if deeper else part
        changed = list(whole) if isinstance(whole, tuple) else Map(whole)
        changed[index] = part
        return type(whole)(changed) if isinstance(whole, tuple) else changed

    def at_head(self, loop: While | For, env: Env, iteration: int) -> None:
        """Called before each iteration of a loop, and before it ends."""

    def _items(self, loop: For, env: Env) -> Iterator[None]:
        source = self.evaluate(loop.source, env)
        if loop.commutes:
            source = self.runtime.walk(source)
        elif not is_ordered(type_of(loop.source)):
            source = self.runtime.arrange(span_of(loop.source), source)
        items = list(source)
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
                state = tuple(env[name] for name in loop.state if name not in loop.ghosts)
                if state in seen:
                    raise Endless(loop.span)
                seen.add(state)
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
                return None
        return self.block(loop.otherwise, env)
