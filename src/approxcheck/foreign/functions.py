"""An `@external` function as CPython has it, with as much of its file as it uses."""

import ast
import builtins
import importlib.util
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from approxcheck.core.nodes import Apply
from approxcheck.core.types import TupleType, parts
from approxcheck.foreign.state import fingerprint


class Function:
    def __init__(
        self, path: str, text: str, name: str, *records: tuple[str, tuple[str, ...]]
    ) -> None:
        self.name, self.path = name, Path(path)
        body, own = ast.parse(text).body, dict(records)
        for record in sorted(own.keys() - {getattr(each, "name", "") for each in body}):
            made = f"{record} = __import__('collections').namedtuple({record!r}, {own[record]})"
            body[:0] = ast.parse(made).body  # Its class is in another spec.
        self._statements = _needed(body, [name, *own])
        self.drew_while_loading = False
        self.names: dict[str, Any] = {"__name__": "__main__"}
        self._imported: dict[str, Any] = {}
        self._first_state: object = None

    @property
    def is_loaded(self) -> bool:
        return self._first_state is not None

    def load(self) -> None:
        """Its imports run ahead of the first call, so that their state is known from the start."""
        if str(self.path.parent) not in sys.path:
            sys.path.append(str(self.path.parent))
        for own in self._modules_beside():
            found = importlib.util.find_spec(own.stem)
            if (
                found
                and found.origin
                and own not in (Path(found.origin), Path(found.origin).parent)
            ):
                raise ImportError(f"{found.origin} hides {own}. Rename it, or set PYTHONPATH")
        self._run(self._statements, self.names)
        for each in self._imports():
            with suppress(Exception):  # The call may never get there, or may catch it.
                self._run([each], self._imported)
        self._first_state = fingerprint(self.names, self._imported)

    def clear_caches(self) -> None:
        """Those of the spec's helpers, which the language has found to make no difference."""
        for each in self._statements:
            if isinstance(each, ast.FunctionDef) and each.decorator_list:
                self.names[each.name].cache_clear()

    def keeps_state(self) -> bool:
        self.clear_caches()
        return self._first_state != fingerprint(self.names, self._imported)

    def _run(self, statements: list[ast.stmt], names: dict[str, Any]) -> None:
        exec(compile(ast.Module(statements, []), self.path, "exec"), names)

    def _imports(self) -> list[ast.Import | ast.ImportFrom]:
        every = (x for each in self._statements for x in ast.walk(each))
        return [each for each in every if isinstance(each, ast.Import | ast.ImportFrom)]

    def _modules_beside(self) -> list[Path]:
        modules = (getattr(x, "module", None) or y.name for x in self._imports() for y in x.names)
        places = [self.path.with_name(each.partition(".")[0]) for each in modules]
        files = [each.with_suffix(".py") for each in places if each.with_suffix(".py") != self.path]
        return [x for x in places if (x / "__init__.py").is_file()] + list(
            filter(Path.is_file, files)
        )

    @property
    def text(self) -> str:
        """A script that defines it, and that needs approxcheck only if the function does."""
        path = ["import sys", f"sys.path.append({str(self.path.parent)!r})"]
        return "\n".join(
            [*path * bool(self._modules_beside()), *map(ast.unparse, self._statements)]
        )


_function = cache(Function)  # A process loads it once, and so sees all changes to its state.


@lru_cache(maxsize=64)
def function_of(call: Apply) -> Function:
    types = (part for each in call.arguments for part in parts(each.type))
    records = (
        (x.record.name, x.record.fields) for x in types if isinstance(x, TupleType) and x.record
    )
    return _function(call.span.source.path, call.span.source.text, call.span.text, *records)


def _needed(body: list[ast.stmt], wanted: list[str]) -> list[ast.stmt]:
    """The statements that define these names, each after those that it reads."""
    begun, found = set[ast.stmt](), list[ast.stmt]()

    def add(name: str) -> None:
        own = [each for each in body if name in _defined_by(each)]
        is_unknown = not own and not hasattr(builtins, name)
        for each in [x for x in body if "*" in _defined_by(x)] if is_unknown else own:
            if each not in begun:
                begun.add(each)
                for other in sorted(_read_by(ast.fix_missing_locations(_Plain().visit(each)))):
                    add(other)
                found.append(each)

    for name in wanted:
        add(name)
    return found


def _defined_by(node: ast.AST) -> Iterable[str]:
    match node:
        case ast.Import(aliases) | ast.ImportFrom(_, aliases):
            return [each.asname or each.name.partition(".")[0] for each in aliases]
        case ast.Assign([ast.Name(name)]) | ast.AnnAssign(ast.Name(name)) | ast.arg(name):
            return [name]
        case ast.Name(name, ast.Store()) | ast.FunctionDef(name) | ast.ClassDef(name):
            return [name]
    return []


def _read_by(statement: ast.stmt) -> set[str]:
    import symtable

    tables, found = [symtable.symtable(ast.unparse(statement), "", "exec")], set[str]()
    for table in tables:
        tables += table.get_children()
        is_top = table is tables[0]
        symbols = (x for x in table.get_symbols() if x.is_referenced() or x.is_declared_global())
        found.update(each.get_name() for each in symbols if is_top or each.is_global())
    return found


class _Plain(ast.NodeTransformer):
    """Annotations name the language's types, which Python need not know."""

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        if not node.col_offset:  # At the top level a decorator is `@external` or a cache.
            node.decorator_list = [x for x in node.decorator_list if "cache" in ast.unparse(x)]
            node.args.args[:0], node.args.posonlyargs = node.args.posonlyargs, []
        return self.generic_visit(node)

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        return node if node.col_offset else self.generic_visit(node)  # Its own may mean something.

    def visit_arg(self, node: ast.arg) -> ast.AST:
        node.annotation = None
        return node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        node.annotation = ast.Name("object", ast.Load())
        return self.generic_visit(node)
