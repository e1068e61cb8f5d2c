"""What is known at a point of a function's body: its variables, ghosts and enclosing loops."""

import ast
from abc import abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.nodes import Block, Expr
from approxcheck.core.source import Span, refuse
from approxcheck.core.walk import Piece, free_names, is_op, names_bound, reachable, within
from approxcheck.language.checks.moves import path_of
from approxcheck.language.checks.order import unused_orders
from approxcheck.language.expressions import build
from approxcheck.language.expressions.annotations import ghost_inside
from approxcheck.language.expressions.calls import bind_arguments
from approxcheck.language.expressions.flow import (
    AN_ITEM,
    UNASSIGNED,
    Exits,
    Unusable,
    Variables,
    defined,
    key_of,
    merge,
    not_none,
    stale_generators,
    usable,
)
from approxcheck.language.expressions.lowering import ExpressionLowering, Split
from approxcheck.language.text.names import Module, Word
from approxcheck.language.text.scopes import nested_functions, parameters_of
from approxcheck.language.text.syntax import local_names, names_bound_inside, walk

Stated = n.ContractWord | Literal["hint"]
_TEMPORARY = n.HIDDEN + "value"  # Starts the names that last for one statement.


@dataclass(frozen=True)
class Item:
    """A name in a loop's target, which stands for `place` as long as `key` is defined."""

    name: str
    key: str
    place: Expr

    def is_shifted_by(self, variable: str, depth: int) -> bool:
        """Whether a change so many indices deep alters an index, or an end that one counts from."""
        for step in (each for each in within(self.place) if isinstance(each, n.Index)):
            reads, (*outer, last) = free_names(step.index), path_of(step)
            is_resized = names_bound(step) == [variable] and len(outer) == depth
            if variable in reads or (is_resized and last is None and self.key not in reads):
                return True
        return False


class NamedItem(NamedTuple):
    """The place that a name such as `b` in `b = bins[i]` stands for."""

    place_at: Callable[[Expr], Expr]  # From its key.
    depths: list[tuple[str, int]]  # Each variable that it may be in, and under how many indices.


class Body(ExpressionLowering):
    def __init__(
        self,
        module: Module,
        function: ast.FunctionDef,
        parameters: Mapping[str, t.Type],
        *,
        is_claim: bool,
        origin: Span | None = None,
    ) -> None:
        names = sorted(local_names(function.body) | set(parameters))
        super().__init__(module, dict.fromkeys(names, UNASSIGNED), origin)
        self.variables |= {name: t.plain(type_) for name, type_ in parameters.items()}
        self.variables |= {defined(x.name): UNASSIGNED for x in nested_functions(function)}
        self.function, self.parameters, self.is_claim = function, parameters, is_claim
        given = {each.arg for each in parameters_of(function.args)}
        self.steady = given - {*names_bound_inside(function.body)}
        self.bags = unused_orders(function, module)
        self.ghosts = self._declared_ghosts(parameters)
        self.declared: dict[str, t.Type] = {}
        self.cached: dict[str, tuple[str, ...]] = {}  # What each cached function reads.
        self.loops: list[Exits] = []
        self.items: list[Item] = []  # Of the loops around this point, if their bodies change them.
        self.followed: Collection[str] = ()  # The names that stand for any item that they get.
        self.named_items: dict[str, NamedItem] = {}  # By the record that their keys are.
        self.counters: list[Any] = []  # Of the `for` loops with contracts around this point.
        self.inlines_from: int | None = None  # From this line on, see `inlining`.
        self.ended = False  # The last statement jumped away.
        self.is_cut = False  # Some branch was left out, as the types rule it out.
        self._temporaries = 0

    @abstractmethod
    def block(self, nodes: list[ast.stmt]) -> Block: ...

    def _declared_ghosts(self, parameters: Mapping[str, t.Type]) -> frozenset[str]:
        ghosts = set()
        for node in walk(self.function.body):
            if isinstance(node, ast.AnnAssign) and ghost_inside(node.annotation, self.module):
                ghosts.add(name := ast.unparse(node.target))
                if not self.is_claim or name in parameters:
                    self.refuse(node, "only a claim's own local can be a ghost", "Remove `Ghost`.")
        return frozenset(ghosts)

    def _named_item(self, name: str) -> NamedItem | None:
        key = self.variables.get(key_of(name)) if self.variables.get(name) == AN_ITEM else None
        record = getattr(key.inner if isinstance(key, t.OptionalType) else key, "record", None)
        return self.named_items[record.name] if record else None

    def read(self, name: str, at: Span) -> Expr:
        if item := self._named_item(name):
            return replace(item.place_at(self.variable(key_of(name), at)), span=at)
        return self.variable(name, at)

    def lose_items(self, variable: str, depth: int, at: Span) -> None:
        for name in self.followed:
            item = self._named_item(name)
            if item and any(own == variable and depth < below for own, below in item.depths):
                self.variables[name] = Unusable(
                    f"names an item of `{variable}`, which line {at.line} may have moved",
                    f"Give `{name}` its item again after that line, or make it a copy.",
                )
                del self.variables[key_of(name)]
        for walked in self.items if depth >= 0 else ():
            if walked.is_shifted_by(variable, depth):
                refuse(
                    at,
                    f"this may change `{variable}` while a loop changes its item `{walked.name}`",
                    "Loop over indices or keys, and change the item through those.",
                )

    def forbid_ghosts(self, node: Piece) -> None:
        for name in sorted(self.ghosts & free_names(node)):
            use = next(x for x in reachable(node) if isinstance(x, n.Variable) and x.name == name)
            problem = (
                f"`{use.span.text}` is a ghost, which only invariants and other ghosts may read"
            )
            advice = "Make it an ordinary variable, or make what reads it a ghost too."
            refuse(use.span, problem, advice)

    def test(self, node: ast.expr) -> Split:
        """A condition that steers the run."""
        self.forbid_ghosts((split := self.split(node)).test)
        return split

    def discarded(self, value: Expr) -> Block:
        """The statements that evaluate an expression for its effects."""
        if isinstance(value, n.Do) and not isinstance(value.value, n.Apply):  # That could fail.
            return value.block
        self.forbid_ghosts(value)
        target = self.define(self.temporary(), value.type, value.span)
        return (n.Assign((target,), value, span=value.span),)

    def forget_temporaries(self) -> None:
        for name in [each for each in self.variables if each.startswith(_TEMPORARY)]:
            del self.variables[name]
        self.items = [each for each in self.items if not each.key.startswith(_TEMPORARY)]

    def temporary(self) -> str:
        self._temporaries += 1
        return f"{_TEMPORARY}{self._temporaries}"

    def define(self, name: str, type_: t.Type, at: Span, keeps: str | None = None) -> n.Bind:
        """The name stops standing for a loop's item, unless that loop's key is `keeps`."""
        if declared := self.declared.get(name):
            if not t.fits(type_, declared):
                problem = f"`{name}` is declared as {declared}, but gets {type_}"
                refuse(at, problem, "Change the annotation or the value.")
            type_ = t.as_given(declared, type_)
        self.variables[name] = type_
        for fact in (not_none(name), key_of(name)):
            self.variables.pop(fact, None)
        self.variables |= {
            defined(f): UNASSIGNED for f, reads in self.cached.items() if name in reads
        }
        self.variables |= stale_generators(name, self.captured, self.variables)
        self.variables |= {
            x.key: UNASSIGNED for x in self.items if x.name == name and x.key != keeps
        }
        return n.Bind(name, type=type_, span=at)

    def branch(
        self,
        test: Expr,
        sides: tuple[Callable[[], Block], Callable[[], Block]],
        starts: tuple[Span, Span | None],
        at: Span,
        known: Sequence[Variables] = (),
    ) -> n.If:
        before, ends, blocks = self.variables, [], []
        for side, start in zip(sides, known or (before, before), strict=True):
            self.variables, self.ended = dict(start), False
            blocks.append(side())
            ends += [] if self.ended else [self.variables]
        self.variables, self.ended = merge(ends or [before]), not ends
        return n.If(test, blocks[0], blocks[1], *starts, tuple(usable(self.variables)), span=at)

    def word_of(self, node: ast.stmt) -> str | None:
        """The approxcheck word that a statement calls."""
        match node:
            case ast.Expr(ast.Call(function)) if isinstance(word := self.meaning(function), Word):
                return word.name
        return None

    def stated(self, word: Stated, line: ast.stmt) -> n.Contract:
        """A line such as `ensures(p, "label")`."""
        assert isinstance(line, ast.Expr) and isinstance(call := line.value, ast.Call)
        given = call.args, call.keywords
        parts = bind_arguments(self, self.span(call), word, "claim / label?", *given)
        test, label = parts["claim"], parts.get("label")
        assert isinstance(test, ast.expr)
        if isinstance(test, ast.Tuple):
            self.refuse(test, "a tuple is always true", "Remove the inner parentheses.")
        if isinstance(test, ast.ListComp):
            advice = "Wrap it in `all(...)` or `any(...)`, or compare its `len`."
            self.refuse(test, "a list is true whenever it is not empty", advice)
        if label is None:
            return self.contract(word, test)
        if not (isinstance(label, ast.Constant) and isinstance(label.value, str)):
            self.refuse(label, "a label must be a string", "Join conditions with `and`.")
        return self.contract(word, test, label.value)

    def contract(self, word: Stated, node: ast.expr, label: str | None = None) -> n.Contract:
        if word == "decreases":
            test = build.integer(self.value(node))
        elif word == "hint":  # It leaves no trace, as it may be skipped.
            with self.inner_scope():
                self.show_positions()
                self.is_in_hint = True
                try:
                    test = self.split(node).test
                finally:
                    self.is_in_hint = False
        else:
            test, holds, _ = self.split(node)
            self.variables = holds if word in ("assert", "requires") else self.variables
        if word != "assert":
            named = [x.target.id for x in walk([node]) if isinstance(x, ast.NamedExpr)]
            inside = [x for x in named if not isinstance(self.variables.get(x), t.Type)]
            self.forbid_changes(test, "in a contract", but=inside)
        if word not in ("invariant", "hint"):
            self.forbid_ghosts(test)
        at = self.span(node)
        for choice in (each.span for each in within(test) if is_op(each, "choose")):
            problem = f"`choose` is not allowed in a contract (line {at.line})"
            refuse(choice, problem, "Quantify with `all(...)` or `any(...)`.")
        label = at.text if label is None else label
        if word == "hint":
            return n.Contract("assert", test, label, is_hint=True, span=at)
        return n.Contract(word, test, label, span=at)
