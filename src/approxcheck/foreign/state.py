"""What a function could remember between calls, in its own file and the user's other modules.

Installed packages are left out, as many have harmless caches.
"""

import operator
import os
import sys
from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from inspect import getgeneratorlocals
from pathlib import Path
from types import CellType, FunctionType, GeneratorType, ModuleType
from typing import Any

_INSTALLED = (
    sys.prefix + "/lib",
    sys.base_prefix + "/lib",
    *(each + os.sep for each in sys.path if each and any(Path(each).glob("*.dist-info"))),
    str(Path(__file__).parents[1]),
)
_MOST_OBJECTS = 200_000


def fingerprint(*roots: object) -> list[object]:
    """It differs from an earlier one if something that the roots reach has changed."""
    seen, found, pending = set[int](), list[object](), list(roots)
    for each in pending:
        if type(each) in (int, float, bool, str, bytes, type(None)):
            found.append(repr(each))
        elif id(each) not in seen and len(seen) < _MOST_OBJECTS:
            seen.add(id(each))
            with suppress(Exception):  # An object of any class can raise anything.
                pending += (parts := list(_parts(each)))
                found.append((type(each), len(parts)))
    return found


def is_installed(file: str) -> bool:
    return file.startswith((*_INSTALLED, "<"))


def _is_installed(module: object) -> bool:
    return is_installed(getattr(module, "__file__", None) or "<built in>")


def _parts(value: object) -> Iterable[object]:
    kind = type(value)
    if issubclass(kind, dict):
        pairs: Iterable[Any] = dict.items(value)  # type: ignore[arg-type]
        return (y for x in pairs if type(x[0]) is not str or x[0][:2] != "__" for y in x)
    if issubclass(kind, list | tuple | set | frozenset | deque):
        return value  # type: ignore[return-value]
    if kind is ModuleType:
        return () if _is_installed(value) else [vars(value)]
    if isinstance(value, FunctionType):
        if is_installed(value.__code__.co_filename):
            return ()
        own = value.__defaults__, value.__kwdefaults__, value.__closure__
        return [*own, vars(value), value.__globals__]
    if isinstance(value, CellType):
        return [value.cell_contents]
    if kind.__name__ == "_lru_cache_wrapper":
        return [value.cache_info().currsize, value.__wrapped__]  # type: ignore[attr-defined]
    if isinstance(value, GeneratorType):
        return [value.gi_frame and value.gi_frame.f_lasti, getgeneratorlocals(value)]
    if kind.__module__ in ("itertools", "builtins") and hasattr(kind, "__next__"):
        return [repr(value), operator.length_hint(value)]
    home = (value if isinstance(value, type) else kind).__module__
    if home != "__main__" and _is_installed(sys.modules.get(home)):
        return ()
    slots = (getattr(value, name, None) for name in getattr(kind, "__slots__", ()))
    return [dict(getattr(value, "__dict__", {})), kind, *slots]
