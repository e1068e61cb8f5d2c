"""Lowers a whole function, as a helper or as a claim."""

import ast
from collections.abc import Iterable, Mapping
from typing import Literal

from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.claims import Definition
from approxcheck.core.hazards import choice_in, chooses
from approxcheck.core.source import Source, Span, refuse
from approxcheck.core.walk import assigned_in, parts_of, statements, targets_of, within
from approxcheck.language import bounds
from approxcheck.language.annotations import read_type
from approxcheck.language.expressions import ExpressionLowering
from approxcheck.language.flow import usable
from approxcheck.language.loops import ARBITRARY_ADVICE
from approxcheck.language.names import Function, Module
from approxcheck.language.operators import common
from approxcheck.language.statements import BodyLowering

MAX_CALL_DEPTH = 30
_ENSURES_LAST = "Put `ensures` last, just before `return`."


def read_function(node: ast.FunctionDef, module: Module) -> Function:
    if module.is_prelude:
        names = (each.arg for each in _parameters(node, module))
        return Function(node, module, dict.fromkeys(names), _lower_helper)
    types = {name: t.plain(type_) for name, type_ in _parameter_types(node, module).items()}
    function = Function(node, module, types, _lower_helper)
    function.as_annotated()  # One that nothing calls is checked too.
    return function


def _lower_helper(function: Function, given: Mapping[str, t.Type], origin: Span | None) -> n.Helper:
    node, module, types = function.node, function.module, dict(given)
    defaults = {}
    for name, written in zip([*function.annotations][::-1], node.args.defaults[::-1], strict=False):
        default = defaults[name] = ExpressionLowering(module, {}, origin).value(written)
        wanted = function.annotations[name] or default.type
        if not t.fits(default.type, wanted):
            refuse(default.span, f"`{name}` is {wanted}, not {default.type}", "Change the default.")
        if chooses(default):
            refuse(default.span, "a default must be one definite value", "Pass it at each call.")
        types.setdefault(name, t.as_given(wanted, default.type))
    parameters = {name: types[name] for name in function.annotations}
    lowering = BodyLowering(module, node, parameters, is_claim=False, origin=origin)
    body, at = lowering.block(node.body), lowering.span(node)
    if not lowering.ended:
        advice = "End it with `return`."
        lowering.refuse(node.body[-1], f"`{node.name}` can end without a value", advice)
    inside = (x for each in statements(body) for part in parts_of(each) for x in within(part))
    depth = max((x.helper.depth for x in inside if isinstance(x, n.Call)), default=0) + (not origin)
    if depth > MAX_CALL_DEPTH:
        refuse(at, f"helpers call each other more than {MAX_CALL_DEPTH} deep", "Inline some.")
    result = _result_type(function, body)
    return n.Helper(node.name, parameters, defaults, result, body, depth, bool(origin), span=at)


def _result_type(function: Function, body: n.Block) -> t.Type:
    node = function.node
    is_declared = node.returns and ast.unparse(node.returns) != "None"
    declared = read_type(node.returns, function.module) if node.returns and is_declared else None
    result = t.as_given(t.plain(declared), t.NEVER) if declared else t.NEVER
    for value in (each.value for each in statements(body) if isinstance(each, n.Return)):
        if declared and not t.fits(value.type, t.plain(declared)):
            problem = f"`{node.name}` is declared to return {declared}, but this is {value.type}"
            refuse(value.span, problem, "Change the annotation or the value.")
        result = common(value.span, result, value.type)
    return result


def _parameters(node: ast.FunctionDef, module: Module) -> list[ast.arg]:
    signature = node.args
    for odd in filter(None, [signature.vararg, signature.kwarg, *signature.kwonlyargs]):
        module.refuse(odd, "only plain parameters are allowed", "Remove the `*`.")
    parameters = signature.posonlyargs + signature.args
    for i, each in enumerate(parameters):
        if any(each.arg == earlier.arg for earlier in parameters[:i]):
            module.refuse(each, f"`{each.arg}` is a parameter twice", "Rename one.")
    return parameters


def _parameter_types(node: ast.FunctionDef, module: Module) -> dict[str, t.Type]:
    types = {}
    for each in _parameters(node, module):
        if each.annotation is None:
            advice = f"Write, say, `{each.arg}: int`."
            module.refuse(each, f"the parameter `{each.arg}` has no type", advice)
        types[each.arg] = read_type(each.annotation, module)
    return types


def lower_claim(
    node: ast.FunctionDef,
    kind: Literal["algorithm", "lemma"],
    name: str,
    module: Module,
    sources: tuple[Source, ...],
) -> Definition:
    parameters = _parameter_types(node, module)
    for default in node.args.defaults:
        problem = "a claim is checked for every value of a parameter"
        module.refuse(default, problem, "Remove the default.")
    for each, type_ in zip(_parameters(node, module), parameters.values(), strict=True):
        if not t.can_be_arbitrary(type_):
            module.refuse(each, f"no bound limits the values of {type_}", ARBITRARY_ADVICE)
        if type_ != t.SIZE and t.SIZE in t.parts(type_):
            module.refuse(each, "only a whole parameter can be a `Size`", "Write `Nat` inside.")
    if node.returns and not isinstance(node.returns, ast.Constant):
        read_type(node.returns, module)
    lowering = BodyLowering(module, node, parameters, is_claim=True)
    body = lowering.block(node.body)
    _check_layout(kind, body, parameters)
    if not any(isinstance(x, n.Contract) and x.word != "requires" for x in statements(body)):
        advice = "Say what holds at the end with `ensures(...)`."
        module.refuse(node.decorator_list[0], f"`{node.name}` claims nothing", advice)
    limits, sized_by, expected = bounds.read(node.decorator_list[0], parameters, body, module)
    return Definition(
        name=name,
        kind=kind,
        doc=ast.get_docstring(node) or "",
        parameters=parameters,
        bounds=limits,
        sized_by=sized_by,
        expected=expected,
        body=body,
        scope=usable(lowering.variables),
        span=module.span(node),
        module=module,
        sources=sources,
    )


def _check_layout(kind: str, body: n.Block, parameters: Iterable[str]) -> None:
    """`requires` comes before the work and `ensures` after it."""
    working = concluded = False
    defined = set(parameters)
    for statement in body:
        assigned = assigned_in((statement,))
        match statement:
            case n.Contract("requires") if working or concluded:
                advice = "Move it to the top, or state a fact with `assert`."
                refuse(
                    statement.span, "`requires` comes after the claim has started its work", advice
                )
            case n.Contract("ensures"):
                concluded = True
            case n.Loop() if kind == "lemma":
                refuse(statement.span, "a lemma has no loops", "Use `@algorithm`.")
            case n.Loop() | n.If():
                if concluded:
                    at = statement.test.span if isinstance(statement, n.If) else statement.span
                    refuse(at, "this comes after `ensures`", _ENSURES_LAST)
                working = True
            case n.Assign(value=value) | n.Update(value=value):
                if concluded and assigned & defined:
                    at = targets_of(statement)[0].span
                    refuse(at, "this changes a variable after `ensures`", _ENSURES_LAST)
                working |= bool(choice_in(value))
        defined |= assigned
