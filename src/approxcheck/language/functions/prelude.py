"""Reads the functions that the spec language defines in itself."""

import ast
from functools import cache
from typing import Any

from approxcheck.core.source import PRELUDE, Source
from approxcheck.language.expressions import modules
from approxcheck.language.functions.helpers import read_function
from approxcheck.language.text.names import Function, Module, Word
from approxcheck.language.text.syntax import parse_unchecked


class _Functions(dict[str, Function]):
    def __reduce__(self) -> tuple[Any, ...]:
        return built_ins, ()  # A worker has its own.


@cache
def built_ins() -> dict[str, Function]:
    """By name, or as `list.index` for a method and `math.floor` for a module's function."""
    functions = _Functions()
    for path in sorted(PRELUDE.glob("*.py")):
        module = Module(Source.read(path), functions, is_prelude=True)
        owner = "" if path.stem == "builtins" else f"{path.stem}."
        for outer in parse_unchecked(module.source).body:
            is_class = type(outer) is ast.ClassDef
            for node in getattr(outer, "body", ()) if is_class else [outer]:
                if isinstance(node, ast.FunctionDef):
                    prefix = f"{owner}{getattr(outer, 'name', '')}." if is_class else owner
                    functions[prefix + node.name] = read_function(node, module)
        if owner:
            module.names |= {
                x: Word(word) for x, word in modules.members(path.stem, functions).items()
            }
    return functions
