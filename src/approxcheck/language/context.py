"""Where an expression stands while it is lowered: its file, and the variables in scope."""

import ast
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import NoReturn

from approxcheck.core.nodes import Expr, Generator, Variable
from approxcheck.core.source import Span, refuse
from approxcheck.core.types import Type
from approxcheck.language.flow import Unusable, Variables
from approxcheck.language.names import Module
from approxcheck.language.syntax import Located

Operand = ast.expr | Expr  # What the lowering has written itself needs no second pass.


class Context(ABC):
    def __init__(
        self, module: Module, variables: Mapping[str, Type | Unusable], origin: Span | None = None
    ) -> None:
        self.module, self.lookup = module, module.lookup
        self.origin = origin  # The place of everything here, if the user did not write it.
        self.variables: Variables = dict(variables)
        self.renamed: dict[str, str] = {}  # Names, and `visited()`, that stand for other variables.
        self.bags: Collection[ast.AST] = ()  # The list comprehensions whose order nothing sees.

    def span(self, node: Located | Expr) -> Span:
        if not isinstance(node, Located):
            return node.span
        return self.origin or self.module.span(node)

    def refuse(self, node: Located | Expr, problem: str, advice: str) -> NoReturn:
        refuse(self.span(node), problem, advice)

    def variable(self, name: str, at: Span) -> Variable:
        if isinstance(known := self.variables[name], Unusable):
            refuse(at, f"`{name}` {known.problem}", known.advice)
        return Variable(name, type=known, span=at)

    @contextmanager
    def inner_scope(self) -> Iterator[None]:
        outer = self.variables, self.renamed
        self.variables, self.renamed = dict(self.variables), dict(self.renamed)
        yield
        self.variables, self.renamed = outer

    @abstractmethod
    def value(self, node: Operand) -> Expr: ...

    @abstractmethod
    def condition(self, node: Operand) -> Expr:
        """An expression of which only the truth is used."""

    @abstractmethod
    def generator(self, node: ast.GeneratorExp, truth_only: bool) -> Generator: ...

    @abstractmethod
    def ranked(self, xs: Expr, key: ast.expr) -> Generator:
        """Each item, paired with what a `key=` gives for it."""
