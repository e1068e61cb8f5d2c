"""Reads the functions that the spec language defines in itself."""

import ast
from functools import cache
from pathlib import Path
from typing import Any

from approxcheck.core.source import Source
from approxcheck.language.functions import read_function
from approxcheck.language.names import Function, Module
from approxcheck.language.syntax import parse

FOLDER = Path(__file__).parents[1] / "prelude"


class _Functions(dict[str, Function]):
    def __reduce__(self) -> tuple[Any, ...]:
        return built_ins, ()  # A worker has its own.


@cache
def built_ins() -> dict[str, Function]:
    """By name, or as `list.index` for a method."""
    functions = _Functions()
    module = Module(Source.read(FOLDER / "builtins.py"), functions, is_prelude=True)
    for outer in parse(module.source).body:
        prefix, nodes = (
            (f"{outer.name}.", outer.body) if type(outer) is ast.ClassDef else ("", [outer])
        )
        for node in nodes:
            if isinstance(node, ast.FunctionDef):
                functions[prefix + node.name] = read_function(node, module)
    return functions
