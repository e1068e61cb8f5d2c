"""Reads a spec file's top level, and the files beside it that it imports."""

import ast
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from itertools import pairwise
from pathlib import Path

from approxcheck.basics.errors import UsageError, nearest
from approxcheck.core import variants
from approxcheck.core.claims import Definition
from approxcheck.core.hazards import chooses
from approxcheck.core.nodes import Constant
from approxcheck.core.source import LIBRARY, Source, Span, SpecError
from approxcheck.core.types import NEVER, Record, SortType, StreamType, as_given, fits
from approxcheck.language.declarations.classes import read_class, read_named_tuple
from approxcheck.language.declarations.imports import LIBRARY_MODULES, imported
from approxcheck.language.expressions.annotations import looks_like_type, read_hint, read_type
from approxcheck.language.expressions.build import nothing
from approxcheck.language.expressions.lowering import ExpressionLowering
from approxcheck.language.functions import bounds, external, helpers, prelude
from approxcheck.language.functions.claims import lower_claim
from approxcheck.language.text import scopes
from approxcheck.language.text.names import (
    Alias,
    Function,
    Meaning,
    Module,
    RecordClass,
    Word,
    is_refused,
)
from approxcheck.language.text.readings import Place, ambiguous_places
from approxcheck.language.text.syntax import (
    Located,
    banned_names,
    defined_name,
    excess_nesting,
    parse_unchecked,
)
from approxcheck.language.text.vocabulary import (
    OF_THE_FIRST_RELEASE,
    RESERVED,
    WORDS,
    explain_unknown,
)

_TOP_LEVEL = "The top level holds imports, sorts, records, constants, helpers, claims and variants."
_TYPE_CHECKING = Word("typing.TYPE_CHECKING")


@dataclass
class Spec:
    names: dict[str, Meaning] = field(default_factory=dict)
    claims: dict[str, Definition] = field(default_factory=dict)  # Its own, not imported ones.
    sources: tuple[Source, ...] = ()


def load_spec(path: Path, needed: str | None = None) -> Spec:
    """If one claim is `needed`, a refusal in what it does not use does not stand in its way."""
    return _tolerantly(lambda: Files({}), path, needed)


def load_texts(
    path: Path, texts: Mapping[str, str], needed: str | None = None, *, or_disk: bool = False
) -> Spec:
    """Read a spec from the texts of it and the files beside it, by file name."""
    return _tolerantly(lambda: Files(texts, reads_disk=or_disk), path, needed)


def with_text_replaced(claim: Definition, old: str, new: str) -> Definition:
    """The claim read again, with one piece of its function's text replaced."""
    source, name = claim.module.source, claim.function
    if claim.kind == "lemma":  # A hint cites a lemma by its function, which must mean one thing.
        raise UsageError("only an algorithm's text can be replaced. Write the lemma out.")
    node = next(each for each in parse_unchecked(source).body if defined_name(each) == name)
    assert isinstance(node, ast.FunctionDef)
    start = node.body[ast.get_docstring(node) is not None].lineno - 1
    lines = list(source.lines)
    if (times := (body := "\n".join(lines[start : node.end_lineno])).count(old)) != 1:
        problem = f"the body of `{name}` has `{old}` {times} times"
        raise UsageError(f"{problem}. Give a piece that it has exactly once.")
    if "\n" in old + new:
        raise UsageError("a replacement must keep the lines as they are. Stay within one.")
    lines[start : node.end_lineno] = body.replace(old, new).split("\n")
    return read_again(claim, {source.name: "\n".join(lines)})


def read_again(claim: Definition, changed_texts: Mapping[str, str]) -> Definition:
    source, name = claim.module.source, claim.function
    texts = {**texts_of(claim), **changed_texts}
    changed = Files(texts).load(Path(source.path), name).claims[name]
    changed = replace(changed, allows_external=claim.allows_external)
    changed = variants.without(changed, claim.dropped)
    return replace(changed, name=claim.name, bounds={**changed.bounds, **claim.bounds})


def texts_of(claim: Definition) -> dict[str, str]:
    """Its own file comes last, as that has any replacement in it."""
    return {x.name: x.text for x in (*claim.sources, claim.module.source) if not x.is_own}


def _tolerantly(files: Callable[[], "Files"], path: Path, needed: str | None) -> Spec:
    try:
        return files().load(path)
    except SpecError:
        with suppress(SpecError):
            if needed and needed in (spec := files().load(path, needed)).claims:
                return spec
        raise


@dataclass
class Files:
    """The spec files read so far, so that a file imported twice gives the same definitions."""

    texts: Mapping[str, str]
    reads_disk: bool = True
    plain: "Files | None" = None  # Hints are read if this has the same files without them.
    only_hint: Span | None = None
    reads_cited: bool = False  # Beside the only claim that is wanted, the lemmas that it names.
    specs: dict[Path, Spec | None] = field(default_factory=dict)
    sorts: dict[str, Source] = field(default_factory=dict)  # With the file of each.
    classes: dict[Record | None, RecordClass] = field(default_factory=dict)

    def load(self, path: Path, only: str | None = None) -> Spec:
        key = path.resolve()
        if not (spec := self.specs.get(key)):
            self.specs[key] = None
            is_stored = path.name in self.texts and path.parent != LIBRARY
            source = Source.of(str(path), self.texts[path.name]) if is_stored else Source.read(path)
            try:
                body = external.without_foreign_code(parse_unchecked(source).body)
                spec = self.specs[key] = self.read(source, body, only)
            except SpecError:
                del self.specs[key]
                raise
        return spec

    def read(self, source: Source, body: list[ast.stmt], only: str | None) -> Spec:
        """If it is refused, as few places as possible get their second reading."""
        try:
            return _Reader(self, source).read(body, only)
        except SpecError as error:
            first = error
        if not (places := ambiguous_places(body)):
            raise first
        try:
            spec = _Reader(self, source, places).read(body, only)
        except SpecError as second:
            raise min(first, second, key=lambda each: len(each.all)) from None
        for place in list(places) if len(places) > 1 else ():
            with suppress(SpecError):
                fewer = {x: each for x, each in places.items() if x != place}
                spec, places = _Reader(self, source, fewer).read(body, only), fewer
        return spec

    def exists(self, path: Path) -> bool:
        return path.name in self.texts or (self.reads_disk and path.is_file())

    def is_loading(self, path: Path) -> bool:
        return self.specs.get(path.resolve(), True) is None


class _Reader:
    def __init__(
        self, files: Files, source: Source, otherwise: Mapping[Place, ast.expr] | None = None
    ) -> None:
        self.files, self.source = files, source
        self.spec = Spec(sources=(source,))
        self.module: Module = Module(
            source, prelude.built_ins(), self.spec.names, define=self._need, refusals=[]
        )
        self.module.classes, self.module.read_otherwise = files.classes, otherwise or {}
        self.pending: dict[str, ast.stmt] = {}  # Checked on first use, so order is free.
        self.in_progress: list[str] = []
        self.docs: dict[ast.stmt, str] = {}  # The string that follows a statement, if one does.
        self.starred: dict[str, Meaning] = {}  # The file's own names win over these.

    def read(self, body: list[ast.stmt], only: str | None) -> Spec:
        self.module.reads_hints = bool(self.files.plain)
        self.module.only_hint = self.files.only_hint
        for node in body:
            self._check_and_collect(node)
        for node, after in pairwise(body):
            match after:
                case ast.Expr(ast.Constant(str() as doc)):
                    self.docs[node] = doc
        own = self.pending.keys() | self.spec.names.keys()
        self.spec.names |= {x: each for x, each in self.starred.items() if x not in own}
        claims = {x: node for x, node in self.pending.items() if self._is_claim(node)}
        self.pending = {x: node for x, node in self.pending.items() if x not in claims}
        wanted = set(claims) if only is None else {only}
        if only and self.files.reads_cited:
            wanted.update(filter(None, map(defined_name, _used_by(only, body, self.source))))
        plain = self.files.plain.load(Path(self.source.path)).claims if self.files.plain else {}
        if self.files.plain:  # A hint can cite a lemma further down.
            self.module.lemmas |= plain
            wanted &= {only}
        for name in reversed(claims):
            if name in wanted and isinstance(claims[name], ast.Assign):
                wanted.update(x.id for x in ast.walk(claims[name]) if isinstance(x, ast.Name))
        try:
            for name in list(self.pending):
                if isinstance(function := self.module.lookup(name), Function):
                    with self.module.going_on():
                        helpers.as_annotated(function)  # One that nothing calls is checked too.
            for name, node in claims.items():
                with self.module.going_on():
                    if claim := self._claim(name, node) if name in wanted else plain.get(name):
                        self.spec.names[name] = self.spec.claims[name] = claim
                if name in wanted:
                    self.spec.names.setdefault(name, self._refused(name, node))
        except RecursionError:
            start = Span(self.source, 1, 1, 1, 1)
            raise SpecError(start, "helpers are nested too deeply", "Inline some.") from None
        refusals, self.module.define, self.module.refusals = self.module.refusals, None, None
        if not refusals:
            return self.spec
        if only and (used := _used_by(only, body, self.source)) != body:
            return self.files.read(self.source, used, only)
        raise _together(refusals)

    def _check_and_collect(self, node: ast.stmt) -> None:
        """A banned name hides no other refusal, as reading a statement runs none of it."""
        assert self.module.refusals is not None
        too_deep = excess_nesting(node, self.source)
        self.module.refusals += [*too_deep, *banned_names(node, self.source)]
        if not too_deep:
            with self.module.going_on():
                self._collect(scopes.with_defs(node))
        elif name := defined_name(node):
            self.spec.names[name] = self._refused(name, node)

    def _collect(self, node: ast.stmt) -> None:
        match node:
            case ast.Expr(ast.Constant(str())):
                pass
            case ast.Import() | ast.ImportFrom():
                for alias, name, meaning in imported(node, self.module, self._spec_names):
                    is_replaced = name in OF_THE_FIRST_RELEASE and (
                        name in self.pending or self.spec.names.get(name, meaning) != meaning
                    )
                    if alias.name == "*" and meaning and _gives_way(meaning) and not is_replaced:
                        self.starred[name] = meaning
                    else:
                        self._import(alias, name, meaning or self._refused(name, node))
            case ast.If(test, imports, []) if self.module.resolve(test) == _TYPE_CHECKING:
                for each in imports:
                    self._import_for_hints(each)
            case (
                ast.ClassDef(name)
                | ast.FunctionDef(name)
                | ast.Assign([ast.Name(name)])
                | ast.AnnAssign(ast.Name(name), _, ast.expr())
            ):
                if name in self.pending or name in self.spec.names:
                    self.module.refuse(node, f"`{name}` is defined twice", "Rename one.")
                self.pending[name] = node
            case _:
                self.module.refuse(
                    node, "this statement is not allowed at the top level", _TOP_LEVEL
                )

    def _import_for_hints(self, node: ast.stmt) -> None:
        """Only hints can cite its lemmas, so the other file may import this one."""
        if not isinstance(node, ast.Import | ast.ImportFrom):
            self.module.refuse(node, "only imports can stand here", "Move it to the top level.")
        if plain := self.files.plain:
            found = imported(node, self.module, partial(self._spec_names, files=plain))
            self.module.lemmas |= {name: x for _, name, x in found if isinstance(x, Definition)}

    def _import(self, alias: ast.alias, name: str, meaning: Meaning) -> None:
        if self.spec.names.setdefault(name, meaning) != meaning or name in self.pending:
            self.module.refuse(alias, f"`{name}` is defined twice", "Import it `as` another name.")

    def _spec_names(
        self, name: str, at: Located, files: Files | None = None
    ) -> Mapping[str, Meaning] | None:
        files = files or self.files
        if name in LIBRARY_MODULES:
            names = files.load(LIBRARY / f"{name.partition('.')[2]}.py").names
            return {x: each for x, each in names.items() if type(each) is Function and x[0] != "_"}
        path = Path(self.source.path).with_name(f"{name}.py")
        if self.source.is_own or not name.isidentifier() or not files.exists(path):
            return None
        if files.is_loading(path):
            advice = "Move what they share to a third."
            self.module.refuse(at, "these files import each other", advice)
        spec = files.load(path)
        self.spec.sources = tuple(dict.fromkeys(self.spec.sources + spec.sources))
        return spec.names

    def _refused(self, name: str, node: ast.stmt) -> Constant:
        """A meaning that fits everywhere, so that a refusal causes no further ones."""
        return Constant(name, nothing(self.module.span(node)), NEVER)

    def _need(self, name: str) -> None:
        if name in self.in_progress:
            cycle = " -> ".join([*self.in_progress[self.in_progress.index(name) :], name])
            advice = "Only a helper can refer to itself."
            self.module.refuse(self.pending[name], f"this is defined by itself: {cycle}", advice)
        if node := self.pending.get(name):
            self.in_progress.append(name)
            meaning: Meaning = self._refused(name, node)
            with self.module.going_on():
                meaning = self._define(name, node)
            self.spec.names[name] = meaning
            del self.pending[self.in_progress.pop()]

    def _define(self, name: str, node: ast.stmt) -> Meaning:
        if isinstance(node, ast.FunctionDef):
            return helpers.read_function(node, self.module)
        if isinstance(node, ast.ClassDef):
            is_sort = isinstance(found := read_class(node, self.module), SortType)
            if is_sort and self.files.sorts.setdefault(name, self.source) != self.source:
                problem = f"an imported file has a sort `{name}`"
                self.module.refuse(node, problem, "Import or rename it.")
            return found
        assert isinstance(node, ast.Assign | ast.AnnAssign) and node.value
        if named := read_named_tuple(node, self.module):
            return named
        if isinstance(node, ast.Assign) and looks_like_type(node.value, self.module):
            return Alias(read_type(node.value, self.module))
        value = ExpressionLowering(self.module, {}).value(node.value)
        if chooses(value) or isinstance(type_ := value.type, StreamType):
            self.module.refuse(
                node.value, "a constant must be one definite value", "Make it a helper."
            )
        if isinstance(node, ast.AnnAssign) and (
            declared := read_hint(node.annotation, self.module)
        ):
            if not fits(type_, declared):
                self.module.refuse(
                    node.value, f"`{name}` is {declared}, not {type_}", "Change one of them."
                )
            type_ = as_given(declared, type_)
        return Constant(name, value, type_)

    def _is_claim(self, node: ast.stmt) -> bool:
        match node:
            case ast.FunctionDef(decorator_list=[*decorators]):
                known = replace(self.module, define=None)
                is_helper = all(helpers.is_cache(each, known) for each in decorators)
                return not (is_helper or external.is_external(node, known))
            case ast.Assign(_, ast.Call(ast.Attribute(_, "without" | "replacing"))):
                return True
        return False

    def _claim(self, name: str, node: ast.stmt) -> Definition | None:
        qualified = f"{Path(self.source.path).stem}::{name}"
        if isinstance(node, ast.Assign):
            named = (
                self.module.resolve(x) for x in ast.walk(node.value) if isinstance(x, ast.expr)
            )
            if self.module.noted and any(map(is_refused, named)):
                return None
            claim = self._variant(node.value)
            doc = self.docs.get(node, claim.doc)
            return replace(claim, name=qualified, doc=doc, span=self.module.span(node))
        assert isinstance(node, ast.FunctionDef)
        decorator = node.decorator_list[-1]
        word = decorator.func if isinstance(decorator, ast.Call) else decorator
        match self.module.resolve(word), word:
            case Word("algorithm" | "lemma" as kind), _ if len(node.decorator_list) == 1:
                return lower_claim(node, kind, qualified, self.module, self.spec.sources)
            case None, ast.Name(unknown) if unknown in WORDS:
                self.module.refuse(word, *explain_unknown(unknown, ""))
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
            case ast.Call(ast.Attribute(base, "without" | "replacing" as how), texts, keywords):
                claim = self._variant(base)
                if how == "without":
                    claim = reduce(self._without, texts, claim)
                else:
                    claim = self._replacing(claim, node, list(map(self._string, texts)))
                known = sorted(variants.bound_names(claim))
                limits, expected = bounds.read_keywords(keywords, known, self.module)
                claim = variants.with_bounds(claim, limits)
                return replace(claim, expected=expected or "verified", sources=self.spec.sources)
        self.module.refuse(
            node, "only a claim has variants", 'Write `name = claim.without("label")`.'
        )

    def _without(self, claim: Definition, label: ast.expr) -> Definition:
        try:
            return variants.without(claim, [self._string(label, "a label")])
        except UsageError as error:
            problem, _, advice = str(error).partition("`. ")
            self.module.refuse(label, problem + "`", advice)

    def _replacing(self, claim: Definition, call: ast.Call, texts: list[str]) -> Definition:
        if len(texts) != 2:
            self.module.refuse(
                call, "`replacing` takes two strings", "Give the old text and the new."
            )
        try:
            return with_text_replaced(claim, *texts)
        except SpecError as error:
            self.module.refuse(call, f"with this replacement, {error.problem}", error.advice)
        except UsageError as error:
            problem, _, advice = str(error).rpartition(". ")
            self.module.refuse(call, problem, advice)

    def _string(self, node: ast.expr, what: str = "this") -> str:
        if not (isinstance(node, ast.Constant) and isinstance(node.value, str)):
            self.module.refuse(node, f"{what} must be a string", "Put it in quotes.")
        return node.value


def _gives_way(meaning: Meaning) -> bool:
    """Whether a spec's own name wins over this, if a `*` brings it in."""
    if isinstance(meaning, Function):
        return meaning.module.source.is_own
    return isinstance(meaning, Word) and meaning.name not in RESERVED


def _used_by(claim: str, body: list[ast.stmt], source: Source) -> list[ast.stmt]:
    """The statements, less the definitions that the claim's text cannot reach."""
    used = [claim]
    for name in used:
        for node in body:
            if defined_name(node) == name and not excess_nesting(node, source):
                used += scopes.globals_in(node).difference(used)
    return [node for node in body if defined_name(node) in (None, *used)]


def _together(refusals: list[SpecError]) -> SpecError:
    """One error for all, each place once and in the order of the files."""
    files = list(dict.fromkeys(each.span.source for each in refusals))
    first, *others = sorted(
        {each.span: each for each in reversed(refusals)}.values(),
        key=lambda each: (files.index(each.span.source), each.span.line, each.span.column),
    )
    return SpecError(first.span, first.problem, first.advice, *others)
