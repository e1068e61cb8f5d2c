"""Reads a spec's classes. Each is a sort, or a record whose methods are helpers."""

import ast
import copy
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from keyword import iskeyword

from approxcheck.core import types as t
from approxcheck.core.hazards import is_definite
from approxcheck.core.nodes import HIDDEN, Expr
from approxcheck.language.expressions.annotations import read_type
from approxcheck.language.expressions.lowering import ExpressionLowering
from approxcheck.language.functions.helpers import read_function
from approxcheck.language.text import scopes
from approxcheck.language.text.names import INIT, Function, Method, Module, RecordClass, Word
from approxcheck.language.text.syntax import defined_name, is_comment
from approxcheck.language.text.vocabulary import OR_EXTERNAL, explain_unknown

_NAMED_TUPLE = Word("collections.namedtuple")
_NEW = HIDDEN + "new"  # In `__init__`, it makes the record of its fields.


def read_class(node: ast.ClassDef, module: Module) -> t.SortType | RecordClass:
    body = [each for each in node.body if not (type(each) is ast.Pass or is_comment(each))]
    _forbid_reading_the_class(body, module)
    marks = [*node.bases, *(getattr(each, "func", each) for each in node.decorator_list)]
    if not (marks or node.keywords):
        return _registered(node, _plain_class(node, body, module), module)
    if len(marks) == 1 and not node.keywords:
        match module.resolve(marks[0]), marks[0]:
            case Word("Sort"), _ if node.bases and not body:
                return t.SortType(node.name)
            case Word("typing.NamedTuple"), _ if node.bases:
                return _registered(node, _record(node, body, module), module)
            case Word("dataclasses.dataclass"), _ if not node.bases:
                return _registered(node, _record(node, body, module), module)
            case None, ast.Name("Sort" | "NamedTuple" | "dataclass" as name):
                module.refuse(marks[0], *explain_unknown(name, ""))
    advice = (
        f"Write `class {node.name}(Sort): ...`, a `NamedTuple`, a `@dataclass` or a plain class."
    )
    module.refuse(node, "a class cannot inherit, and a sort has no body", advice + OR_EXTERNAL)


def read_named_tuple(node: ast.Assign | ast.AnnAssign, module: Module) -> RecordClass | None:
    """`Job = namedtuple("Job", "time weight")`, whose fields' types are inferred."""
    call = node.value
    if not (isinstance(call, ast.Call) and module.resolve(call.func) == _NAMED_TUPLE):
        return None
    fields: list[object] = []
    match call:
        case ast.Call(_, [ast.Constant(str(name)), ast.Constant(str(text))], []):
            fields += text.replace(",", " ").split()
        case ast.Call(_, [ast.Constant(str(name)), ast.List(texts) | ast.Tuple(texts)], []):
            fields += (getattr(each, "value", None) for each in texts)
    names = tuple(x for x in dict.fromkeys(fields) if isinstance(x, str) and _is_field_name(x))
    if not names or len(names) != len(fields) or name != defined_name(node):
        advice = 'Write `Job = namedtuple("Job", "time weight")`.'
        module.refuse(call, "`namedtuple` takes its own name and those of its fields", advice)
    record = t.Record(name, names, "NamedTuple")
    return RecordClass(
        t.TupleType((t.NEVER,) * len(names), record), module.span(node), is_untyped=True
    )


def _is_field_name(name: str) -> bool:
    return name.isidentifier() and not (iskeyword(name) or name.startswith("_"))


def _forbid_reading_the_class(body: list[ast.stmt], module: Module) -> None:
    """In Python a default sees the names above it in the class, and not the file's."""
    above = set[str]()
    for each in body:
        match each:
            case ast.FunctionDef(name, ast.arguments(kw_defaults=named, defaults=plain)):
                defaults = [*plain, *filter(None, named)]
            case ast.AnnAssign(ast.Name(name), _, ast.expr() as value):
                defaults = [value]
            case _:
                continue
        for read in (x for default in defaults for x in ast.walk(default)):
            if isinstance(read, ast.Name) and read.id in above:
                module.refuse(read, f"a default cannot read the class's `{read.id}`", "Rename one.")
        above.add(name)


def _registered(node: ast.ClassDef, found: RecordClass, module: Module) -> RecordClass:
    """A value's type names its class, and that is where its methods are found."""
    assert found.type.record
    other = module.classes.setdefault(found.type.record, found)
    if other.span != found.span and (other.methods or found.methods):
        module.refuse(node, f"an imported file has a class `{node.name}`", "Import or rename it.")
    module.classes[found.type.record] = found
    return found


def _methods(body: list[ast.stmt], module: Module) -> dict[str, Method]:
    methods = {}
    for node in (each for each in body if isinstance(each, ast.FunctionDef)):
        marks = [ast.unparse(each) for each in node.decorator_list]
        if marks not in ([], ["property"], ["staticmethod"]) or any(map(module.lookup, marks)):
            advice = "A method may be a `@property` or a `@staticmethod`."
            module.refuse(node.decorator_list[0], "this decorator is not allowed", advice)
        if marks and node.name.startswith("__"):
            module.refuse(node, f"`{node.name}` takes no decorator", "Remove it.")
        if node.name in methods:
            module.refuse(node, f"`{node.name}` is defined twice", "Rename one.")
        if marks != ["staticmethod"] and not (node.args.posonlyargs or node.args.args):
            module.refuse(node, "a method takes its object first", "Add `self`.")
        bare = copy.copy(node)
        bare.decorator_list = []
        methods[node.name] = Method("".join(marks), partial(_function, bare, module))
    return methods


def _function(node: ast.FunctionDef, module: Module) -> Function:
    assert isinstance(whole := scopes.with_defs(node), ast.FunctionDef)
    return read_function(whole, module)


def _record(node: ast.ClassDef, body: list[ast.stmt], module: Module) -> RecordClass:
    fields, defaults, methods = {}, {}, _methods(body, module)
    for each in (x for x in body if not (isinstance(x, ast.FunctionDef) and x.name != INIT)):
        if not (isinstance(each, ast.AnnAssign) and isinstance(each.target, ast.Name)):
            advice = "Write each field as `name: type`. Only a plain class has `__init__`."
            module.refuse(each, "a record has only fields and methods", advice)
        if each.target.id in methods:
            module.refuse(each, f"`{each.target.id}` is a method too", "Rename one.")
        fields[each.target.id] = read_type(each.annotation, module)
        if each.value:
            defaults[each.target.id] = _default(each.value, module)
    for name in (
        sorted(methods.keys() & set(dir(())) - {"__repr__", "__str__"}) if node.bases else ()
    ):
        module.refuse(node, f"every tuple has a method `{name}`", "Rename it.")
    options = {}
    for option in (x for each in node.decorator_list for x in getattr(each, "keywords", ())):
        is_known = option.arg in ("frozen", "order", "slots")
        if not (is_known and isinstance(option.value, ast.Constant)):
            advice = "A dataclass takes `frozen=True` and `order=True`."
            module.refuse(option, "this option is not part of the language", advice)
        options[option.arg] = bool(option.value.value)
    record = t.Record(node.name, tuple(fields), "NamedTuple")
    if not node.bases:
        is_frozen, has_order = options.get("frozen", False), options.get("order", False)
        record = replace(record, kind="dataclass", is_frozen=is_frozen, has_order=has_order)
    type_ = t.TupleType(tuple(fields.values()), record)
    return RecordClass(type_, module.span(node), defaults, methods)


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


def _plain_class(node: ast.ClassDef, body: list[ast.stmt], module: Module) -> RecordClass:
    """Its fields are what `__init__` assigns. Their types are inferred, like those of variables."""
    for each in body:
        match each:
            case ast.FunctionDef() | ast.AnnAssign(value=None):
                pass
            case _:
                advice = "Assign it in `__init__`, or make it a constant at the top level."
                module.refuse(each, "a plain class has only methods", advice)
    methods = _methods(body, module)
    init = next((x for x in body if isinstance(x, ast.FunctionDef) and x.name == INIT), None)
    if not init or methods[INIT].kind:
        advice = f"For a kind of element, write `class {node.name}(Sort): ...`."
        module.refuse(node, f"`{node.name}` has no `__init__`", advice)
    fields, constructor = _as_constructor(copy.deepcopy(init), node.name, module)
    for name in sorted(methods.keys() & set(fields)):
        module.refuse(init, f"`{name}` is both a field and a method", "Rename one.")
    record = t.Record(node.name, fields, "class", is_frozen=False)
    bare = RecordClass(
        t.TupleType((t.NEVER,) * len(fields), record), module.span(node), is_untyped=True
    )
    inside = module.inner()
    inside.names[_NEW] = bare
    methods[INIT] = Method("", partial(_function, constructor, inside))
    return replace(bare, methods=methods)


def _as_constructor(
    init: ast.FunctionDef, name: str, module: Module
) -> tuple[tuple[str, ...], ast.FunctionDef]:
    """The fields, and a function that returns the object. Up to the statement that assigns the
    last new field, each is a variable. Then they become the object, and the rest runs on that.
    """
    own = (init.args.posonlyargs or init.args.args).pop(0).arg
    taken = {each.id for each in ast.walk(init) if isinstance(each, ast.Name)}

    def is_field(node: ast.AST) -> bool:
        return isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == own

    variables, whole_from = dict[str, str](), 0
    for position, statement in enumerate(init.body, 1):
        for each in (x for x in ast.walk(statement) if isinstance(x, ast.Attribute)):
            if is_field(each) and type(each.ctx) is ast.Store and each.attr not in variables:
                variables[each.attr], whole_from = (
                    scopes.unused(f"{own}_{each.attr}", taken),
                    position,
                )

    class AsVariables(ast.NodeTransformer):
        def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
            if is_field(node) and node.attr in variables:
                return ast.copy_location(ast.Name(variables[node.attr], node.ctx), node)
            return self.generic_visit(node)

        def visit_Name(self, node: ast.Name) -> ast.AST:
            if node.id == own:
                problem = f"`{own}` is used before `__init__` has assigned all its fields"
                module.refuse(node, problem, "Give each field a value first.")
            return node

    for early in scopes.own_nodes(init):
        if isinstance(early, ast.Return | ast.Yield | ast.YieldFrom):
            module.refuse(early, "`__init__` cannot return or yield", "Use `if` and `else`.")
    _forbid_late_reading(init.body, whole_from, is_field, module)
    parts: list[ast.expr] = [ast.Name(each, ast.Load()) for each in variables.values()]
    made = ast.Assign([ast.Name(own, ast.Store())], ast.Call(ast.Name(_NEW, ast.Load()), parts, []))
    first = [AsVariables().visit(each) for each in init.body[:whole_from]]
    init.body = [*first, made, *init.body[whole_from:], ast.Return(ast.Name(own, ast.Load()))]
    init.name, init.returns = name, None
    return tuple(variables), ast.fix_missing_locations(init)


def _forbid_late_reading(
    body: list[ast.stmt], whole_from: int, is_field: Callable[[ast.AST], bool], module: Module
) -> None:
    """A function or a generator that was made before the object would not see it change."""
    kept = set[str]()
    for statement in body[:whole_from]:
        nodes = list(ast.walk(statement))
        names = {x.id for x in nodes if isinstance(x, ast.Name) and type(x.ctx) is ast.Store}
        names |= {x.name for x in nodes if isinstance(x, ast.FunctionDef)}
        lazy = (x for x in nodes if isinstance(x, ast.FunctionDef | ast.Lambda | ast.GeneratorExp))
        if kept or any(is_field(x) for each in lazy for x in ast.walk(each)):
            kept |= names
    for read in (x for each in body[whole_from:] for x in ast.walk(each)):
        if isinstance(read, ast.Name) and read.id in kept:
            problem = f"`{read.id}` may read the object, and was made before its last field"
            module.refuse(read, problem, "Give each field a value first.")
