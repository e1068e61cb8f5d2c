"""What a name at the top level of a file can mean."""

import ast
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NoReturn

from approxcheck.core.claims import Definition
from approxcheck.core.nodes import Constant, Helper
from approxcheck.core.source import Source, Span, refuse
from approxcheck.core.types import SortType, Type
from approxcheck.language.syntax import Located, span_in


@dataclass(frozen=True)
class Word:
    """A name imported from approxcheck."""

    name: str


@dataclass(frozen=True)
class Alias:
    type: Type


@dataclass(frozen=True, eq=False)
class Function:
    """A helper as it was written. It is lowered anew for each choice of argument types."""

    node: ast.FunctionDef
    module: "Module"
    annotations: Mapping[str, Type | None]  # Of the parameters.
    lower: Callable[["Function", Mapping[str, Type], Span | None], Helper]
    _lowered: dict[str, Helper] = field(default_factory=dict)

    def taking(self, types: Mapping[str, Type], call: Span | None = None) -> Helper:
        """A function of the prelude is lowered for each call, whose place its errors take."""
        if self.module.is_prelude:
            return self.lower(self, types, call)
        if (key := repr(types)) not in self._lowered:
            self._lowered[key] = self.lower(self, types, None)
        return self._lowered[key]

    def as_annotated(self) -> Helper | None:
        types = {name: type_ for name, type_ in self.annotations.items() if type_}
        return self.taking(types) if len(types) == len(self.annotations) else None


Meaning = Word | SortType | Alias | Constant | Function | Definition


@dataclass(eq=False)
class Module:
    source: Source
    prelude: Mapping[str, Function]
    names: dict[str, Meaning] = field(default_factory=dict)
    is_prelude: bool = False
    # While the file is being read: defines a name on its first use, so that order is free.
    define: Callable[[str], None] | None = None

    def span(self, node: Located) -> Span:
        return span_in(self.source, node)

    def refuse(self, node: Located, problem: str, advice: str) -> NoReturn:
        refuse(self.span(node), problem, advice)

    def lookup(self, name: str) -> Meaning | None:
        if self.define:
            self.define(name)
        return self.names.get(name)
