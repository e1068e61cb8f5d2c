"""A spec file's top level. A definition runs when it is first used, so only those run that the
claim reaches, and the language has checked each of those. An import runs nothing.
"""

import ast
import collections
import dataclasses
import pickle
from collections.abc import Callable, Collection, Mapping
from functools import partial
from types import CodeType
from typing import Any

from approxcheck.core.source import LIBRARY, Source
from approxcheck.cpython.rewriting import Rewriter
from approxcheck.cpython.words import BUILT_INS, MODULES, WORDS, Instance, Sort

Names = Mapping[str, Callable[[], Any]]  # Each value is made on demand.


class Namespace:
    """An imported module."""

    def __init__(self, names: Names) -> None:
        self.__names = names

    def __getattr__(self, name: str) -> Any:
        return self.__names[name]()


class _Method:
    """Like a helper, it is defined only when it is used."""

    def __init__(self, file: "File", node: ast.FunctionDef) -> None:
        self.file, self.node = file, node

    def __get__(self, instance: object, owner: type) -> Any:
        function, marks = (
            self.file.function(self.node),
            list(map(ast.unparse, self.node.decorator_list)),
        )
        if instance is None or marks == ["staticmethod"]:
            return function
        return function(instance) if marks else partial(function, instance)


class File(dict[str, Any]):
    """Serves as the built-ins of the file's code."""

    def __init__(self, source: Source, files: "Files") -> None:
        super().__init__()
        self.source, self.files = source, files
        self.definitions: dict[str, ast.stmt] = {}
        self.own: dict[str, Callable[[], Any]] = {}  # These win over the words that a `*` brings.
        self.words: dict[str, Callable[[], Any]] = {}
        self._compiled: dict[ast.AST, CodeType] = {}
        for node in ast.parse(source.text).body:
            self._collect(node)

    def __missing__(self, name: str) -> Any:
        make = self.own.get(name) or self.words.get(name)
        self[name] = make() if make else self.files.hooks.get(name) or BUILT_INS[name]
        return self[name]

    def _collect(self, node: ast.stmt) -> None:
        match node:
            case ast.Import(aliases):
                for alias in aliases:
                    self.own[alias.asname or alias.name] = partial(self._module, alias.name)
            case ast.ImportFrom(module, [ast.alias("*")]):
                own, words = self.files.offered(module or "")
                self.own, self.words = {**own, **self.own}, {**self.words, **words}
            case ast.ImportFrom(module, aliases):
                for alias in aliases:
                    self.own[alias.asname or alias.name] = partial(self._member, module, alias.name)
            case ast.Assign(_, ast.Call(ast.Attribute(_, "without" | "replacing"))):
                pass
            case (
                ast.ClassDef(name)
                | ast.FunctionDef(name)
                | ast.Assign([ast.Name(name)])
                | ast.AnnAssign(ast.Name(name))
            ):
                self.definitions[name], self.own[name] = node, partial(self._defined, name)

    def _module(self, name: str) -> Namespace:
        own, words = self.files.offered(name)
        return Namespace({**words, **own})

    def _member(self, module: str | None, name: str) -> Any:
        is_library = module == "approxcheck" and name not in WORDS
        whole = self._module(f"{module}.{name}" if is_library else module or "")
        return whole if is_library else getattr(whole, name)

    def _defined(self, name: str) -> Any:
        if name not in self:
            self[name] = self._define(name, self.definitions[name])
        return self[name]

    def _define(self, name: str, node: ast.stmt) -> Any:
        if isinstance(node, ast.ClassDef):
            return self._class(node)
        if not isinstance(node, ast.FunctionDef):
            return self._value(node.value)  # type: ignore[attr-defined]
        marks = (self._value(getattr(each, "func", each)) for each in node.decorator_list)
        is_claim = any(each in (WORDS["algorithm"], WORDS["lemma"]) for each in marks)
        return BUILT_INS[name] if is_claim else self.function(node)

    def _class(self, node: ast.ClassDef) -> Any:
        if node.bases and self._value(node.bases[0]) is WORDS["Sort"]:
            return Sort(range(self.files.sizes.get(node.name, 0)))
        methods = {x.name: _Method(self, x) for x in node.body if isinstance(x, ast.FunctionDef)}
        if not (node.bases or node.decorator_list):
            return type(node.name, (Instance,), methods)
        fields = [each for each in node.body if isinstance(each, ast.AnnAssign)]
        names = [ast.unparse(each.target) for each in fields]
        defaults = {x: self._value(y.value) for x, y in zip(names, fields, strict=True) if y.value}
        if node.bases:
            base = collections.namedtuple(node.name, names, defaults=defaults.values())  # type: ignore[misc]
            return type(node.name, (base, Instance), methods)
        parts = [(x, object, defaults[x]) if x in defaults else (x, object) for x in names]
        return dataclasses.make_dataclass(
            node.name, parts, bases=(Instance,), namespace=methods, unsafe_hash=True, order=True
        )

    def _value(self, node: ast.expr) -> Any:
        return eval(self._code(node), {"__builtins__": self})

    def function(self, node: ast.FunctionDef) -> Any:
        made: dict[str, Any] = {}
        exec(self._code(node), {"__builtins__": self}, made)
        return made[node.name]

    def _code(self, node: ast.expr | ast.stmt) -> CodeType:
        if node not in self._compiled:
            tree = ast.Module([node], []) if isinstance(node, ast.stmt) else ast.Expression(node)
            ghosts = self.files.ghosts.get(node, ())
            copy = pickle.loads(pickle.dumps(tree))  # `deepcopy` is several times slower.
            new: Any = Rewriter(self.source, self.own, ghosts).visit(copy)
            mode = "exec" if isinstance(node, ast.stmt) else "eval"
            self._compiled[node] = compile(ast.fix_missing_locations(new), self.source.path, mode)
        return self._compiled[node]


class Files:
    """The files of one claim."""

    def __init__(self, sources: tuple[Source, ...], hooks: Mapping[str, Any]) -> None:
        self.sources, self.hooks = {each.name: each for each in sources}, hooks
        self.ghosts: dict[ast.AST, Collection[int]] = {}  # For a claim, as `Rewriter` takes them.
        self.sizes: Mapping[str, int] = {}
        self._opened: dict[Source, File] = {}

    def opened(self, source: Source) -> File:
        if source not in self._opened:
            self._opened[source] = File(source, self)
        return self._opened[source]

    def start_again(self, sizes: Mapping[str, int]) -> None:
        self.sizes = sizes
        for file in self._opened.values():
            file.clear()

    def offered(self, module: str) -> tuple[Names, Names]:
        """A module's own names, and those that it has from approxcheck."""
        if module.startswith("approxcheck."):
            file = self.opened(Source.read(LIBRARY / f"{module.partition('.')[2]}.py"))
            return {}, {x: file.own[x] for x in file.definitions if not x.startswith("_")}
        if module != "approxcheck" and (source := self.sources.get(f"{module}.py")):
            return self.opened(source).own, self.opened(source).words
        return {}, {name: partial(MODULES[module].get, name) for name in MODULES[module]}

    def record(self, name: str) -> Any:
        """The class of this name, in whichever file has it."""
        for source in self.sources.values():
            if isinstance((file := self.opened(source)).definitions.get(name), ast.ClassDef):
                return file[name]
        raise KeyError(name)
