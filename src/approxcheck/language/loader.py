"""Reads a spec file's top level, and the files beside it that it imports."""

import ast
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from approxcheck.basics.errors import UsageError, nearest
from approxcheck.core import variants
from approxcheck.core.claims import Definition
from approxcheck.core.hazards import chooses
from approxcheck.core.nodes import Constant
from approxcheck.core.source import Source, Span, SpecError
from approxcheck.core.types import SortType, StreamType, as_given, fits, plain
from approxcheck.language import bounds, prelude
from approxcheck.language.annotations import looks_like_type, read_type
from approxcheck.language.expressions import ExpressionLowering
from approxcheck.language.functions import lower_claim, read_function
from approxcheck.language.names import Alias, Meaning, Module, Word
from approxcheck.language.syntax import is_comment, parse
from approxcheck.language.vocabulary import WORDS, explain_unknown

_TOP_LEVEL = "The top level holds imports, sorts, constants, helpers, claims and variants."
_IMPORTS = "A spec imports with `from approxcheck import ...`, or from a spec file beside it."

_INSTEAD_OF = {
    "__future__": "Remove it: approxcheck reads annotations without evaluating them.",
    "fractions": "Remove it: `/` is already exact.",
    "itertools": "Use `subsets`, `functions` and `partitions` from approxcheck, with a condition.",
    "math": "Write `a // b` for a floor, `-(-a // b)` for a ceiling and `default=` for infinity.",
    "random": "Write `choose(S)`, which checks every choice.",
}


@dataclass
class Spec:
    names: dict[str, Meaning] = field(default_factory=dict)
    claims: dict[str, Definition] = field(default_factory=dict)  # Its own, not imported ones.
    sources: tuple[Source, ...] = ()


def load_spec(path: Path) -> Spec:
    return _Files().load(path)


def load_texts(path: Path, texts: Mapping[str, str]) -> Spec:
    """Read a spec from the texts of it and the files beside it, by file name, and not from disk."""
    return _Files(texts).load(path)


class _Files:
    """The spec files read so far, so that a file imported twice gives the same definitions."""

    def __init__(self, texts: Mapping[str, str] | None = None) -> None:
        self.texts = texts
        self.specs: dict[Path, Spec | None] = {}
        self.sorts: set[str] = set()

    def load(self, path: Path) -> Spec:
        key = path.resolve()
        if not (spec := self.specs.get(key)):
            self.specs[key] = None
            source = (
                Source.of(str(path), self.texts[path.name]) if self.texts else Source.read(path)
            )
            spec = self.specs[key] = _Reader(self, source).read()
        return spec

    def exists(self, path: Path) -> bool:
        return path.name in self.texts if self.texts else path.is_file()

    def is_loading(self, path: Path) -> bool:
        return self.specs.get(path.resolve(), True) is None


class _Reader:
    def __init__(self, files: _Files, source: Source) -> None:
        self.files, self.source = files, source
        self.spec = Spec(sources=(source,))
        self.module: Module = Module(
            source, prelude.built_ins(), self.spec.names, define=self._need
        )
        self.pending: dict[str, ast.stmt] = {}  # Checked on first use, so order is free.
        self.in_progress: list[str] = []

    def read(self) -> Spec:
        claims: list[tuple[str, ast.stmt]] = []
        seen: set[str] = set()
        for node in parse(self.source).body:
            match node:
                case ast.Expr(ast.Constant(str())):
                    continue
                case ast.ImportFrom():
                    self._import(node)
                    continue
                case ast.Import():
                    self.module.refuse(
                        node,
                        "this import is not allowed",
                        _INSTEAD_OF.get(node.names[0].name, _IMPORTS),
                    )
                case (
                    ast.ClassDef(name)
                    | ast.FunctionDef(name)
                    | ast.Assign([ast.Name(name)])
                    | ast.AnnAssign(ast.Name(name), _, ast.expr())
                ):
                    pass
                case _:
                    self.module.refuse(
                        node, "this statement is not allowed at the top level", _TOP_LEVEL
                    )
            if name in seen or name in self.spec.names:
                self.module.refuse(node, f"`{name}` is defined twice", "Rename one.")
            seen.add(name)
            if _is_claim(node):
                claims.append((name, node))
            else:
                self.pending[name] = node
        try:
            for name in list(self.pending):
                self.module.lookup(name)
            for name, node in claims:
                self.spec.names[name] = self.spec.claims[name] = self._claim(name, node)
        except RecursionError:
            start = Span(self.source, 1, 1, 1, 1)
            raise SpecError(start, "helpers are nested too deeply", "Inline some.") from None
        self.module.define = None
        return self.spec

    def _import(self, node: ast.ImportFrom) -> None:
        module = node.module or ""
        path = Path(self.source.path).with_name(f"{module}.py")
        offered: dict[str, Meaning]
        if module == "approxcheck" and not node.level:
            offered = {word: Word(word) for word in WORDS}
        elif node.level > 1 or not module.isidentifier() or not self.files.exists(path):
            advice = _INSTEAD_OF.get(module, _IMPORTS)
            self.module.refuse(
                node, f"`{module}` is neither approxcheck nor a spec beside this one", advice
            )
        elif self.files.is_loading(path):
            self.module.refuse(
                node, "these files import each other", "Move what they share to a third."
            )
        else:
            spec = self.files.load(path)
            offered = spec.names
            self.spec.sources = tuple(dict.fromkeys(self.spec.sources + spec.sources))
        for alias in node.names:
            if alias.name != "*" and alias.name not in offered:
                self.module.refuse(
                    alias, f"`{module}` has no `{alias.name}`", nearest(alias.name, offered)
                )
            wanted = {alias.asname or alias.name: alias.name}
            for local, name in ({n: n for n in offered} if alias.name == "*" else wanted).items():
                taken = self.spec.names.setdefault(local, offered[name]) != offered[name]
                if taken or local in self.pending:
                    self.module.refuse(
                        alias, f"`{local}` is defined twice", "Import it `as` another name."
                    )

    def _need(self, name: str) -> None:
        if name in self.in_progress:
            cycle = " -> ".join([*self.in_progress[self.in_progress.index(name) :], name])
            self.module.refuse(
                self.pending[name], f"recursion is not allowed: {cycle}", "Write a loop."
            )
        if name in self.pending:
            self.in_progress.append(name)
            self.spec.names[name] = self._define(name, self.pending[name])
            del self.pending[self.in_progress.pop()]

    def _define(self, name: str, node: ast.stmt) -> Meaning:
        if isinstance(node, ast.FunctionDef):
            return read_function(node, self.module)
        if isinstance(node, ast.ClassDef):
            return self._sort(node)
        assert isinstance(node, ast.Assign | ast.AnnAssign) and node.value
        if isinstance(node, ast.Assign) and looks_like_type(node.value, self.module):
            return Alias(read_type(node.value, self.module))
        value = ExpressionLowering(self.module, {}).value(node.value)
        if chooses(value) or isinstance(type_ := value.type, StreamType):
            self.module.refuse(
                node.value, "a constant must be one definite value", "Make it a helper."
            )
        if isinstance(node, ast.AnnAssign):
            declared = plain(read_type(node.annotation, self.module))
            if not fits(type_, declared):
                self.module.refuse(
                    node.value, f"`{name}` is {declared}, not {type_}", "Change one of them."
                )
            type_ = as_given(declared, type_)
        return Constant(name, value, type_)

    def _sort(self, node: ast.ClassDef) -> SortType:
        match node:
            case ast.ClassDef(name, [ast.Name(base)], [], body, []) if all(map(_is_filler, body)):
                if self.module.lookup(base) == Word("Sort"):
                    if name in self.files.sorts:
                        self.module.refuse(
                            node, f"an imported file has a sort `{name}`", "Import or rename it."
                        )
                    self.files.sorts.add(name)
                    return SortType(name)
                if base == "Sort":
                    self.module.refuse(node.bases[0], *explain_unknown(base, ""))
        self.module.refuse(
            node, "the only classes are sorts", f"Write `class {node.name}(Sort): ...`."
        )

    def _claim(self, name: str, node: ast.stmt) -> Definition:
        qualified = f"{Path(self.source.path).stem}::{name}"
        if not isinstance(node, ast.FunctionDef):
            assert isinstance(node, ast.Assign)
            return replace(self._variant(node.value), name=qualified, span=self.module.span(node))
        decorator = node.decorator_list[-1]
        word = decorator.func if isinstance(decorator, ast.Call) else decorator
        if isinstance(word, ast.Name) and len(node.decorator_list) == 1:
            match self.module.lookup(word.id):
                case Word("algorithm" | "lemma" as kind):
                    return lower_claim(node, kind, qualified, self.module, self.spec.sources)
                case None if word.id in WORDS:
                    self.module.refuse(word, *explain_unknown(word.id, ""))
        self.module.refuse(
            decorator, "this decorator is not allowed", "Use one `@algorithm` or `@lemma`."
        )

    def _variant(self, node: ast.expr) -> Definition:
        match node:
            case ast.Name(name):
                if not isinstance(claim := self.module.lookup(name), Definition):
                    self.module.refuse(
                        node, f"`{name}` is not a claim above", nearest(name, self.spec.claims)
                    )
                return claim
            case ast.Call(ast.Attribute(base, "without"), labels, keywords):
                claim = self._variant(base)
                for label in labels:
                    if not (isinstance(label, ast.Constant) and isinstance(label.value, str)):
                        self.module.refuse(label, "a label must be a string", "Put it in quotes.")
                    try:
                        claim = variants.without(claim, [label.value])
                    except UsageError as error:
                        problem, _, advice = str(error).partition("`. ")
                        self.module.refuse(label, problem + "`", advice)
                known = sorted(variants.bound_names(claim))
                limits, expected = bounds.read_keywords(keywords, known, self.module)
                return replace(
                    variants.with_bounds(claim, limits),
                    expected=expected or "verified",
                    sources=self.spec.sources,
                )
        self.module.refuse(
            node, "only a claim has variants", 'Write `name = claim.without("label")`.'
        )


def _is_claim(node: ast.stmt) -> bool:
    match node:
        case ast.FunctionDef(decorator_list=[_, *_]):
            return True
        case ast.Assign(_, ast.Call(ast.Attribute(_, "without"))):
            return True
    return False


def _is_filler(node: ast.stmt) -> bool:
    return isinstance(node, ast.Pass) or is_comment(node)
