"""Reads the two kinds of class that a spec can have: sorts and records."""

import ast

from approxcheck.core import types as t
from approxcheck.core.hazards import is_definite
from approxcheck.core.nodes import Expr
from approxcheck.language.expressions.annotations import read_type
from approxcheck.language.expressions.lowering import ExpressionLowering
from approxcheck.language.text.names import Module, RecordClass, Word
from approxcheck.language.text.syntax import is_comment
from approxcheck.language.text.vocabulary import explain_unknown


def read_class(node: ast.ClassDef, module: Module) -> t.SortType | RecordClass:
    body = [each for each in node.body if not (type(each) is ast.Pass or is_comment(each))]
    marks = [*node.bases, *(getattr(each, "func", each) for each in node.decorator_list)]
    if len(marks) == 1 and not node.keywords:
        match module.resolve(marks[0]), marks[0]:
            case Word("Sort"), _ if node.bases and not body:
                return t.SortType(node.name)
            case Word("typing.NamedTuple"), _ if node.bases:
                return _record(node, body, module)
            case Word("dataclasses.dataclass"), _ if not node.bases:
                return _record(node, body, module)
            case None, ast.Name("Sort" | "NamedTuple" | "dataclass" as name):
                module.refuse(marks[0], *explain_unknown(name, ""))
    advice = f"Write `class {node.name}(Sort): ...`, a `NamedTuple` or a `@dataclass`."
    module.refuse(node, "the only classes are sorts and records", advice)


def _record(node: ast.ClassDef, body: list[ast.stmt], module: Module) -> RecordClass:
    fields, defaults = {}, {}
    for each in body:
        if not (isinstance(each, ast.AnnAssign) and isinstance(each.target, ast.Name)):
            advice = "Write each as `name: type`, and make a method a helper that takes the record."
            module.refuse(each, "a record has only fields", advice)
        fields[each.target.id] = read_type(each.annotation, module)
        if each.value:
            defaults[each.target.id] = _default(each.value, module)
    is_frozen = bool(node.bases)
    for option in (x for each in node.decorator_list for x in getattr(each, "keywords", ())):
        if option.arg not in ("frozen", "slots") or not isinstance(option.value, ast.Constant):
            advice = "A `NamedTuple` has an order, and a dataclass takes `frozen=True`."
            module.refuse(option, "this option is not part of the language", advice)
        is_frozen |= option.arg == "frozen" and bool(option.value.value)
    record = t.Record(
        node.name, tuple(fields), "NamedTuple" if node.bases else "dataclass", None, is_frozen
    )
    return RecordClass(t.TupleType(tuple(fields.values()), record), defaults)


def _default(node: ast.expr, module: Module) -> Expr:
    lowering = ExpressionLowering(module, {})
    match node:
        case ast.Call(function, [], [ast.keyword("default_factory", factory)]) if module.resolve(
            function
        ) == Word("dataclasses.field"):
            default, is_shared = lowering.applied(factory), False
        case _:
            default = lowering.value(node)
            is_shared = any(map(t.is_mutable, t.parts(default.type)))
    if is_shared or not is_definite(default):
        advice = "For a new container each time, write `field(default_factory=list)`."
        module.refuse(node, "a field's default must be one value that cannot change", advice)
    return default
