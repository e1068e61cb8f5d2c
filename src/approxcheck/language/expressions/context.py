"""Where an expression stands while it is lowered: its file, and the variables in scope."""

import ast
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NoReturn

from approxcheck.core.nodes import HIDDEN, Call, Change, Expr, Generator, Variable, shown
from approxcheck.core.source import Span, refuse
from approxcheck.core.types import Type
from approxcheck.language.expressions.flow import Unusable, Variables
from approxcheck.language.text.names import Function, Meaning, Module
from approxcheck.language.text.syntax import Located

Operand = ast.expr | Expr  # What the lowering has written itself needs no second pass.


def hidden(purpose: str, at: Span) -> str:
    return f"{HIDDEN}{purpose}{at.line}.{at.column}"


class Context(ABC):
    def __init__(
        self, module: Module, variables: Mapping[str, Type | Unusable], origin: Span | None = None
    ) -> None:
        self.module, self.lookup = module, module.lookup
        self.origin = origin  # The place of everything here, if the user did not write it.
        self.variables: Variables = dict(variables)
        self.renamed: dict[str, str] = {}  # Names that stand for other variables.
        self.visited: Expr | None = None  # What `visited()` gives here.
        self.eager: set[ast.AST] = set()  # The comprehensions that could be loops.
        self.bags: Collection[ast.AST] = ()  # The list comprehensions whose order nothing sees.
        self.captured: dict[str, frozenset[str]] = {}  # What each stored generator reads.
        self.is_in_hint = False
        self.runs_later = False  # This is in a generator that may not be used up on the spot.
        self.steady: Collection[str] = ()  # The parameters that nothing assigns.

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

    def read(self, name: str, at: Span) -> Expr:
        """The variable, or the place of the item that it names."""
        return self.variable(name, at)

    def lose_items(self, variable: str, depth: int, at: Span) -> None:
        """The variable changes so many indices deep, or at -1 gets another object."""
        return

    def meaning(self, node: ast.expr) -> Meaning | None:
        """What `name` or `module.name` means, unless a variable has that name."""
        first = node
        while isinstance(first, ast.Attribute):
            first = first.value
        is_variable = isinstance(first, ast.Name) and first.id in self.variables
        return None if is_variable else self.module.resolve(node)

    @contextmanager
    def inner_scope(self) -> Iterator[None]:
        outer = self.variables, self.renamed
        self.variables, self.renamed = dict(self.variables), dict(self.renamed)
        try:
            yield
        finally:
            self.variables, self.renamed = outer

    def show_positions(self) -> None:
        """Lets this scope read the positions of the loops around it, as `next_i` or `visited`."""
        self.renamed |= {shown(name): name for name in self.variables if shown(name) != name}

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

    @abstractmethod
    def applied(self, function: ast.expr, *arguments: Expr) -> Expr:
        """A call that is made for each item of something, and so must change nothing."""

    # Only the body of a function has variables that can change, and functions of its own.

    def changed(
        self,
        place: Expr,
        operands: Sequence[Expr],
        new: Callable[..., Expr],
        at: Span,
        kind: Change = "mutates",
        sources: Sequence[Expr] = (),
    ) -> Expr:
        """`None`, after the place has got `new(its value, *operands)` in place."""
        self._refuse_change(at)

    def emptied(self, place: Expr, new: Callable[[Expr], Expr], at: Span) -> Expr:
        """Like `changed`, but the list is empty while `new` is worked out from its items."""
        self._refuse_change(at)

    def can_locate(self, value: Expr) -> bool:
        """Whether a change to it can reach a variable, as one to `min(bins, key=len)` can."""
        return False

    def copying_back(self, call: Call, rebound: Collection[str]) -> Expr:
        """The result of a helper that changes its parameters, after its arguments have changed."""
        self._refuse_change(call.span)

    def with_default(self, mapping: Expr, key: Expr, default: Expr, at: Span) -> Expr:
        """`mapping[key]`, after the default has been stored there if nothing was."""
        self._refuse_change(at)

    def refreshed(self, node: Expr) -> Expr:
        """The node, with a type that allows for what its variable holds now, if it is a place."""
        return node

    def named(self, node: ast.NamedExpr) -> Expr:
        self._refuse_change(self.span(node))

    def anonymous(self, node: ast.Lambda) -> Function:
        self.refuse(node, "a lambda can only be a `key=` here", "Define a helper with `def`.")

    def _refuse_change(self, at: Span) -> NoReturn:
        refuse(at, "nothing can be changed here", "Do that in a function.")
