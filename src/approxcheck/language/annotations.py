"""Annotations to types."""

import ast

from approxcheck.core.types import (
    BOOL,
    INT,
    NAT,
    REAL,
    SIZE,
    DictType,
    ListType,
    Made,
    SetType,
    SortType,
    TupleType,
    Type,
)
from approxcheck.language.names import Alias, Module, Word

_BUILT_IN = {"bool": BOOL, "int": INT}
_IMPORTED = {"Nat": NAT, "Real": REAL, "Size": SIZE}
_CONTAINERS = ("set", "frozenset", "list", "tuple", "dict")
_ALL_TYPES = "bool, int, Nat, Real, Size, a sort, set[T], list[T], tuple[A, B] and dict[K, V]"


def read_type(node: ast.expr, module: Module) -> Type:
    match node:
        case ast.Name(name):
            return _named(node, name, module)
        case ast.Subscript(ast.Name(name), inside) if name in _CONTAINERS:
            nodes = inside.elts if isinstance(inside, ast.Tuple) else [inside]
            match name, [read_type(each, module) for each in nodes]:
                case "set" | "frozenset", [item]:
                    return SetType(item, Made.SET if name == "set" else Made.FROZENSET)
                case "list", [item]:
                    return ListType(item)
                case "dict", [key, value]:
                    return DictType(key, value)
                case "tuple", items:
                    return TupleType(tuple(items))
        case ast.Subscript() if ghost_inside(node, module):
            module.refuse(
                node, "only a claim's local can be a ghost", "Write `name: Ghost[T] = ...`."
            )
        case ast.Constant(str()):
            module.refuse(node, "annotations cannot be strings", "Remove the quotes.")
    module.refuse(node, f"`{module.span(node).text}` is not a type", f"The types are {_ALL_TYPES}.")


def _named(node: ast.expr, name: str, module: Module) -> Type:
    match module.lookup(name):
        case SortType() as sort:
            return sort
        case Alias(type_):
            return type_
        case Word(word) if word in _IMPORTED:
            return _IMPORTED[word]
        case None if name in _BUILT_IN:
            return _BUILT_IN[name]
        case None if name in _IMPORTED:
            module.refuse(
                node, f"`{name}` is not imported", f"Add `from approxcheck import {name}`."
            )
        case None if name == "float":
            module.refuse(node, "there are no floats, as arithmetic is exact", "Write `Real`.")
        case None if name in _CONTAINERS:
            example = f"{name}[int, int]" if name in ("tuple", "dict") else f"{name}[int]"
            module.refuse(
                node, f"`{name}` needs the type of its contents", f"Write, say, `{example}`."
            )
    module.refuse(
        node,
        f"`{name}` is not a type",
        f"The types are {_ALL_TYPES}. Declare a sort with `class {name}(Sort): ...`.",
    )


def ghost_inside(node: ast.expr, module: Module) -> ast.expr | None:
    """The T of `Ghost[T]`."""
    match node:
        case ast.Subscript(ast.Name(name), inside) if module.lookup(name) == Word("Ghost"):
            return inside
        case ast.Subscript(ast.Name("Ghost")) if module.lookup("Ghost") is None:
            module.refuse(node, "`Ghost` is not imported", "Add `from approxcheck import Ghost`.")
    return None


def looks_like_type(node: ast.expr, module: Module) -> bool:
    """Whether a top-level `Name = node` is a type alias and not a constant."""
    match node:
        case ast.Subscript(ast.Name(name)):
            return name in _CONTAINERS
        case ast.Name(name):
            meaning = module.lookup(name)
            is_word = isinstance(meaning, Word) and meaning.name in _IMPORTED
            return is_word or name in _BUILT_IN or isinstance(meaning, Alias | SortType)
    return False
