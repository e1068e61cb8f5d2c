"""Annotations to types."""

import ast

from approxcheck.core import types as t
from approxcheck.core.nodes import Constant
from approxcheck.core.types import BOOL, INT, NAT, REAL, SIZE, Made, Type
from approxcheck.language.text.names import Alias, Module, RecordClass, Word

_SCALARS = {"bool": BOOL, "int": INT, "float": REAL, "fractions.Fraction": REAL}
_IMPORTED = {"Nat": NAT, "Real": REAL, "Size": SIZE}
_CONTAINERS = ("set", "frozenset", "list", "tuple", "dict")
_GENERICS = (
    *_CONTAINERS,
    "mapping",
    "sequence",
    "optional",
    "callable",
    "deque",
    "defaultdict",
    "counter",
)
_LOOSE = ("any", "callable", "collection", "iterable", "iterator", "sequence", "object")
_ALL_TYPES = (
    "bool, int, Nat, Real, Size, a sort, a record, set[T], list[T], tuple[A, B], dict[K, V], "
    "Mapping[K, V], Callable[[A], B] and T | None"
)


def _head(node: ast.expr, module: Module) -> str:
    """What a standard type is called, as `list` for `typing.List`."""
    match module.resolve(node), node:
        case Word(word), _ if word.startswith(("typing.", "collections.")):
            return word.rpartition(".")[2].lower()
        case None, ast.Name(name) if name in (*_CONTAINERS, "object"):
            return name
    return ""


def read_type(node: ast.expr, module: Module) -> Type:
    match node:
        case ast.Name() | ast.Attribute():
            return _named(node, module)
        case ast.BinOp(inner, ast.BitOr(), ast.Constant(None)) | ast.BinOp(
            ast.Constant(None), ast.BitOr(), inner
        ):
            return t.join(t.NONE, read_type(inner, module))
        case ast.Subscript(outer, inside) if (name := _head(outer, module)) in _GENERICS:
            if type_ := _generic(
                name, inside.elts if type(inside) is ast.Tuple else [inside], module
            ):
                return type_
        case ast.Subscript() if ghost_inside(node, module):
            advice = "Write `name: Ghost[T] = ...`."
            module.refuse(node, "only a claim's local can be a ghost", advice)
        case ast.Subscript(ast.Name(name)) if name.lower() in _GENERICS and not module.lookup(name):
            module.refuse(node, f"`{name}` is not imported", f"Add `from typing import {name}`.")
        case ast.Constant(str()):
            module.refuse(node, "annotations cannot be strings", "Remove the quotes.")
    module.refuse(node, f"`{module.span(node).text}` is not a type", f"The types are {_ALL_TYPES}.")


def _generic(name: str, nodes: list[ast.expr], module: Module) -> Type | None:
    match name, nodes:
        case "tuple", [inner, ast.Constant(dots)] if dots is ...:
            return t.ListType(read_type(inner, module), Made.TUPLE)
        case "callable", [ast.List(inputs), output]:
            keys = tuple(read_type(each, module) for each in inputs)
            domain = keys[0] if len(keys) == 1 else t.TupleType(keys)
            if not t.is_enumerable(domain) or INT in t.parts(t.plain(domain)):
                advice = "Use sorts, `bool`, and sets or tuples of those; or take a list or a dict."
                module.refuse(nodes[0], "a function's inputs must be finitely many", advice)
            return t.DictType(domain, read_type(output, module), Made.FUNCTION | Made.UNORDERED)
    match name, [read_type(each, module) for each in nodes]:
        case "set" | "frozenset", [item]:
            return t.SetType(item, Made.SET if name == "set" else Made.FROZENSET)
        case "list" | "sequence" | "deque", [item]:
            return t.ListType(item, Made.DEQUE if name == "deque" else Made.LIST)
        case "dict" | "defaultdict", [key, value]:
            return t.DictType(key, value)
        case "counter", [key]:  # A caller may give either class.
            return t.DictType(key, INT, Made.DICT | Made.COUNTER | Made.UNORDERED)
        case "mapping", [key, value]:
            return t.DictType(key, value, Made.DICT | Made.UNORDERED | Made.PARTIAL)
        case "optional", [item]:
            return t.join(t.NONE, item)
        case "tuple", items:
            return t.TupleType(tuple(items))
    return None


def read_hint(node: ast.expr, module: Module) -> Type | None:
    """The type of a helper's parameter or a local. None if the annotation leaves it open."""
    indexed = {each.value for each in ast.walk(node) if isinstance(each, ast.Subscript)}
    for each in (x for x in ast.walk(node) if isinstance(x, ast.Name | ast.Attribute)):
        if (name := _head(each, module)) in _LOOSE or (name in _GENERICS and each not in indexed):
            return None
        if getattr(module.resolve(each), "is_untyped", False):
            return None
    if any(type(x) is ast.Constant and isinstance(x.value, str) for x in ast.walk(node)):
        return None  # A method must quote its own class.
    type_ = t.plain(read_type(node, module))
    return None if t.may_be(type_, Made.FUNCTION | Made.TUPLE) else type_


def _named(node: ast.expr, module: Module) -> Type:
    name = ast.unparse(node)
    match module.resolve(node):
        case t.SortType() as sort:
            return sort
        case RecordClass(is_untyped=True):
            module.refuse(
                node, f"the fields of `{name}` have no declared types", "Make it a `@dataclass`."
            )
        case Alias(type_) | RecordClass(type_) | Constant(type=t.NEVER as type_):
            return type_
        case Word(word) if word in _IMPORTED | _SCALARS:
            return (_IMPORTED | _SCALARS)[word]
        case None if name in _SCALARS:
            return _SCALARS[name]
        case None if name in _IMPORTED:
            advice = f"Add `from approxcheck import {name}`."
            module.refuse(node, f"`{name}` is not imported", advice)
    if (head := _head(node, module)) in _GENERICS:
        example = f"{name}[int, int]" if head in ("tuple", "dict", "mapping") else f"{name}[int]"
        module.refuse(node, f"`{name}` needs the type of its contents", f"Write, say, `{example}`.")
    advice = f"The types are {_ALL_TYPES}. Declare a sort with `class {name}(Sort): ...`."
    module.refuse(node, f"`{name}` is not a type", advice)


def ghost_inside(node: ast.expr, module: Module) -> ast.expr | None:
    """The T of `Ghost[T]`."""
    match node:
        case ast.Subscript(outer, inside) if module.resolve(outer) == Word("Ghost"):
            return inside
        case ast.Subscript(ast.Name("Ghost")) if module.lookup("Ghost") is None:
            module.refuse(node, "`Ghost` is not imported", "Add `from approxcheck import Ghost`.")
    return None


def looks_like_type(node: ast.expr, module: Module) -> bool:
    """Whether a top-level `Name = node` is a type alias and not a constant."""
    match node:
        case ast.Subscript(outer):
            return _head(outer, module) in _GENERICS
        case ast.BinOp(inner, ast.BitOr(), ast.Constant(None)):
            return looks_like_type(inner, module)
        case ast.Name(name):
            meaning = module.lookup(name)
            is_scalar = (meaning.name if isinstance(meaning, Word) else meaning or name) in (
                *_IMPORTED,
                *_SCALARS,
            )
            return is_scalar or isinstance(meaning, Alias | t.SortType | RecordClass)
    return False
