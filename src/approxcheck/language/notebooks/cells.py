"""Puts a spec together from a notebook's cells: a claim, and all that it uses as it is now.

A function is taken from its own source. Anything else is taken from the latest statement that
defines it, as only that tells `list[Nat]` from `list[int]`, and 1/3 from a float.
"""

import ast
import builtins
import inspect
import math
import symtable
import sys
import textwrap
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from numbers import Real
from typing import Any

from approxcheck.basics.errors import UsageError
from approxcheck.language.notebooks.cell_numbers import floats_in, formulas_for, require_unrounded
from approxcheck.language.text.vocabulary import WORDS

_MISSING = object()
_SEE_THROUGH = ("_CellClaim", "_lru_cache_wrapper")  # Any other wrapper may change the function.


def spec_of(function: Callable[..., Any]) -> tuple[str, bool]:
    """The spec's text, and whether all the names in it are defined yet."""
    namespace, own = function.__globals__, _source(function)
    statements = list(_history(namespace))[::-1]
    # At its line in the cell, so that messages about it point there.
    parts = {function.__name__: "\n" * (function.__code__.co_firstlineno - 1) + own}
    pending, is_complete = _globals_in(own), True
    keywords = (x.arg for x in ast.walk(ast.parse(own)) if isinstance(x, ast.keyword) and x.arg)
    pending += (name for name in keywords if _is_sort(namespace.get(name)))  # Its bounds.
    for name in pending:
        if name in parts or name not in namespace:
            is_complete &= name in parts or hasattr(builtins, name)
        else:
            parts[name] = _definition(name, namespace, statements)
            pending += _globals_in(parts[name])
    return "\n\n".join(each.rstrip() for each in parts.values()) + "\n", is_complete


def _source(function: Callable[..., Any]) -> str:
    if captured := function.__code__.co_freevars:
        problem = f"`{function.__name__}` uses `{captured[0]}` of a function around it"
        raise UsageError(f"{problem}. Define both at the top level of a cell.")
    try:
        text = textwrap.dedent(inspect.getsource(function.__code__))
    except OSError:
        problem = f"Python has not kept the source of `{function.__name__}`"
        mend = "Define it in a file, or in a cell of IPython or a notebook that has no `%%` magic"
        raise UsageError(f"{problem}. {mend}.") from None
    match ast.parse(text).body if function.__code__.co_name == function.__name__ else []:
        case [ast.FunctionDef(function.__name__, arguments)]:
            if _has_its_defaults(function, arguments):
                return text
    problem = f"`{function.__name__}` is not what its source would give now"
    raise UsageError(f"{problem}. Run its cell again, and give it plain defaults.")


def _has_its_defaults(function: Callable[..., Any], arguments: ast.arguments) -> bool:
    """Python has evaluated them once, where a claim would do so again."""
    written = [*arguments.defaults, *filter(None, arguments.kw_defaults)]
    kept = [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
    pairs = zip(written, kept, strict=False)
    return all(_still_gives(node, value, function.__globals__) for node, value in pairs)


def _history(namespace: Mapping[str, Any]) -> Iterator[tuple[ast.stmt, str]]:
    for cell in namespace.get("_ih", ()):  # IPython's inputs, with its magics translated.
        with suppress(SyntaxError, ValueError):
            yield from ((statement, cell) for statement in ast.parse(cell).body)


def _globals_in(text: str) -> list[str]:
    tables, names = [symtable.symtable(text, "<cell>", "exec")], []
    for table in tables:
        tables += table.get_children()
        used = (each for each in table.get_symbols() if each.is_referenced())
        names += [each.get_name() for each in used if each.is_global() or table is tables[0]]
    return names


def _definition(
    name: str, namespace: Mapping[str, Any], statements: list[tuple[ast.stmt, str]]
) -> str:
    value = namespace[name]
    function = value.__wrapped__ if type(value).__name__ in _SEE_THROUGH else value
    is_own = inspect.isfunction(function) and function.__globals__ is namespace
    if is_own and function.__name__ == name:
        return _source(function)
    formulas = formulas_for(name, reversed(statements)) if floats_in(value) else []
    exact = next((x for x in reversed(formulas) if _is_exact_for(x, name, namespace)), None)
    for statement, cell in statements:
        if text := _defining(statement, cell, name, namespace):
            return text
        if exact and formulas_for(name, [(statement, cell)]):
            return f"{name} = {exact}"
    if name in WORDS and value is getattr(sys.modules["approxcheck"], name, _MISSING):
        return f"from approxcheck import {name}"
    if _is_sort(value):
        return f"from approxcheck import Sort\nclass {name}(Sort): ..."
    is_from_call = bool(formulas) and _has_call(ast.parse(formulas[-1]))
    require_unrounded(name, value, is_from_call)
    if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        return f"{name} = {value}"
    if _is_literal(value):
        return f"{name} = {value!r}"
    problem = f"`{name}` is a {type(value).__name__} that a claim cannot use"
    raise UsageError(f"{problem}. Make it a plain number or container, or a function with `def`.")


def _defining(
    statement: ast.stmt, cell: str, name: str, namespace: Mapping[str, Any]
) -> str | None:
    """The statement's text, if it gave the name the value that it has."""
    value = namespace[name]
    match statement:
        case ast.Import(aliases):
            for each in aliases:
                if (each.asname or each.name) == name and sys.modules.get(each.name) is value:
                    return ast.unparse(ast.Import([each]))
        case ast.ImportFrom(str(module), aliases):
            for each in (x for x in aliases if (x.asname or x.name) in (name, "*")):
                own = name if each.name == "*" else each.name
                if getattr(sys.modules.get(module), own, _MISSING) is value:
                    return f"from {module} import {own}" + (f" as {name}" if own != name else "")
        case ast.ClassDef(own) if own == name == getattr(value, "__name__", None):
            return ast.unparse(statement)
        case ast.Assign([ast.Name(own)], node) | ast.AnnAssign(
            ast.Name(own), _, ast.expr() as node
        ):
            if own == name and _still_gives(node, value, namespace):
                return ast.get_source_segment(cell, statement)
    return None


def _is_exact_for(formula: str, name: str, namespace: Mapping[str, Any]) -> bool:
    """Whether it gives the name's value, from nothing but other numbers and their containers."""
    used = _globals_in(formula)
    values = (namespace.get(each, _MISSING) for each in used)
    is_plain = name not in used and all(isinstance(x, Real) or _is_literal(x) for x in values)
    node = ast.parse(formula, mode="eval").body
    return is_plain and _still_gives(node, namespace[name], namespace)


def _has_call(node: ast.AST) -> bool:
    return any(isinstance(each, ast.Call | ast.NamedExpr) for each in ast.walk(node))


def _still_gives(node: ast.expr, value: object, namespace: Mapping[str, Any]) -> bool:
    """What has a call in it is not run again."""
    is_lambda = isinstance(node, ast.Lambda)
    run = node.args if isinstance(node, ast.Lambda) else node
    if _has_call(run):
        return False
    with suppress(Exception):
        again = eval(compile(ast.Expression(node), "<cell>", "eval"), dict(namespace))
        if is_lambda:
            return _workings(value) == _workings(again)
        return type(again) is type(value) and bool(again == value)
    return False


def _workings(function: Any) -> list[object]:
    """What a lambda does, wherever it stands."""
    codes, found = [function.__code__], [function.__defaults__, function.__kwdefaults__]
    for code in codes:
        codes += filter(inspect.iscode, code.co_consts)
        constants = [each for each in code.co_consts if not inspect.iscode(each)]
        found += (code.co_code, code.co_names, code.co_varnames, code.co_freevars, constants)
    return found


def _is_sort(value: object) -> bool:
    return isinstance(value, type) and [each.__name__ for each in value.__bases__] == ["Sort"]


def _is_literal(value: object) -> bool:
    with suppress(ValueError, SyntaxError):
        return bool(ast.literal_eval(repr(value)) == value)
    return False
