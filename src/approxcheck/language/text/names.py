"""What a name outside a function's variables can mean."""

import ast
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NoReturn

from approxcheck.core.claims import Definition
from approxcheck.core.nodes import Constant, Expr, Helper
from approxcheck.core.source import Source, Span, SpecError, refuse
from approxcheck.core.types import NEVER, Record, SortType, TupleType, Type
from approxcheck.language.text.readings import Place
from approxcheck.language.text.syntax import Located, span_in

INIT = "__init__"


@dataclass(frozen=True)
class Word:
    """A name that approxcheck defines: its own, or one such as `math.floor`."""

    name: str


@dataclass(frozen=True)
class Alias:
    type: Type


@dataclass(eq=False)
class Method:
    kind: str  # "property", "staticmethod" or nothing.
    read: Callable[[], "Function"]  # It waits for the first use, as it may name its own class.

    @cached_property
    def function(self) -> "Function":
        return self.read()


@dataclass(frozen=True, eq=False)
class RecordClass:
    type: TupleType
    span: Span
    defaults: Mapping[str, Expr] = field(default_factory=dict)
    methods: Mapping[str, Method] = field(default_factory=dict)
    is_untyped: bool = False  # Its fields have no annotations, so each value has its own types.


@dataclass(frozen=True, eq=False)
class Namespace:
    """An imported module."""

    name: str
    members: Mapping[str, "Meaning"]


@dataclass(frozen=True, eq=False)
class Function:
    """A helper as it was written. It is lowered anew for each choice of argument types."""

    node: ast.FunctionDef
    module: "Module"
    annotations: Mapping[str, Type | None]  # Of the parameters.
    taking: Callable[["Function", Mapping[str, Type], Span | None], Helper]
    captures: tuple[str, ...] = ()  # The variables around it that it uses, or its callees do.
    callees: frozenset[str] = frozenset()  # The functions beside it that it can get to.
    rebinds: frozenset[str] = frozenset()  # The captured variables that are `nonlocal` in them.
    yields: bool = False  # Its node then collects the items in a list.
    lowered: dict[str, Helper] = field(default_factory=dict)


Meaning = Word | SortType | Alias | RecordClass | Namespace | Constant | Function | Definition


def is_refused(meaning: Meaning | None) -> bool:
    """Whether it stands in for a definition that has been refused."""
    return isinstance(meaning, Constant) and meaning.type == NEVER


@dataclass(eq=False)
class Module:
    """A file's names, or those of a function's nested functions."""

    source: Source
    prelude: Mapping[str, Function]
    names: dict[str, Meaning] = field(default_factory=dict)
    is_prelude: bool = False
    outer: "Module | None" = None
    # While the file is being read: defines a name on its first use, so that order is free.
    define: Callable[[str], None] | None = None
    refusals: list[SpecError] | None = None  # While the file is being read: those so far.
    reads_hints: bool = False
    only_hint: Span | None = None
    # What only a hint can cite. Among `names`, it could hide a built-in from the code.
    lemmas: dict[str, Definition] = field(default_factory=dict)
    classes: dict[Record | None, RecordClass] = field(default_factory=dict)  # Of all files.
    read_otherwise: Mapping[Place, ast.expr] = field(default_factory=dict)  # See `readings`.

    @property
    def has_lengths(self) -> bool:
        return any("__len__" in each.methods for each in self.classes.values())

    def method(self, type_: Type, name: str) -> Method | None:
        found = self.classes.get(type_.record) if isinstance(type_, TupleType) else None
        return found.methods.get(name) if found else None

    def span(self, node: Located) -> Span:
        return span_in(self.source, node)

    def refuse(self, node: Located, problem: str, advice: str) -> NoReturn:
        refuse(self.span(node), problem, advice)

    def lookup(self, name: str) -> Meaning | None:
        if self.define:
            self.define(name)
        return self.names.get(name) or (self.outer.lookup(name) if self.outer else None)

    def resolve(self, node: ast.expr) -> Meaning | None:
        """The meaning of `name` or `module.name`."""
        match node:
            case ast.Name(name):
                return self.lookup(name)
            case ast.Attribute(owner, name) if isinstance(inside := self.resolve(owner), Namespace):
                return inside.members.get(name)
        return None

    @property
    def visible(self) -> dict[str, Meaning]:
        return (self.outer.visible if self.outer else {}) | self.names

    def nested(self, name: str) -> Meaning | None:
        """A function that is nested in one around this point."""
        return (self.names.get(name) or self.outer.nested(name)) if self.outer else None

    def inner(self) -> "Module":
        return replace(self, names={}, outer=self, define=None, refusals=None)

    @property
    def noted(self) -> list[SpecError] | None:
        return self.outer.noted if self.refusals is None and self.outer else self.refusals

    @contextmanager
    def going_on(self) -> Iterator[None]:
        """Notes a refusal instead of stopping at it, so that one run reports them all."""
        try:
            yield
        except SpecError as error:
            if self.noted is None:
                raise
            self.noted.extend(error.all)
