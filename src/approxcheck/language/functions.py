"""Checks a whole function, as a helper or as a claim."""

import ast
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Literal

from approxcheck.language import bounds
from approxcheck.language.annotations import Lookup, read_type
from approxcheck.language.calls import built_in
from approxcheck.language.expressions import ExpressionChecker
from approxcheck.language.flow import usable
from approxcheck.language.hazards import chooses
from approxcheck.language.operators import common
from approxcheck.language.source import Source, SpecError, placed, refuse, span_of
from approxcheck.language.statements import BodyChecker
from approxcheck.language.sugar import clone
from approxcheck.language.tree import (
    Assign,
    Block,
    Contract,
    Definition,
    For,
    Helper,
    If,
    Meaning,
    While,
    assigned_in,
    is_call_of,
    names_bound,
    reachable,
    statements,
    type_of,
)
from approxcheck.language.types import (
    BOOL,
    INT,
    NEVER,
    REAL,
    SIZE,
    Type,
    as_given,
    can_be_arbitrary,
    fits,
    parts,
    plain,
)

MAX_CALL_DEPTH = 30


def check_helper(
    original: ast.FunctionDef,
    names: Mapping[str, Meaning],
    parameters: Mapping[str, Type] | None = None,
    lookup: Lookup | None = None,
) -> Helper:
    node, lookup = clone(original), lookup or names.get
    parameters = parameters or {n: plain(type_) for n, type_ in _parameters(node, lookup).items()}
    defaults = dict(zip(reversed([*parameters]), reversed(node.args.defaults), strict=False))
    for name, default in defaults.items():
        if not fits(given := ExpressionChecker(lookup, {}).value(default), parameters[name]):
            refuse(default, f"`{name}` is {parameters[name]}, not {given}", "Change the default.")
        if chooses(default):
            refuse(default, "a default must be one definite value", "Pass it at each call.")
    returns_nothing = isinstance(node.returns, ast.Constant) and node.returns.value is None
    declared = None if returns_nothing or not node.returns else read_type(node.returns, lookup)
    truths = _return_truth(node) if declared == BOOL else []
    checker = BodyChecker(lookup, node, parameters, claim=False)
    body = checker.block(node.body)
    for each in truths:
        _refuse_numbers(each)
    if not checker.ended:
        refuse(node.body[-1], f"`{node.name}` can end without a value", "End it with `return`.")
    result = as_given(plain(declared), NEVER) if declared else None
    for statement, given in checker.returns.items():
        assert statement.value
        if declared and not fits(given, plain(declared)):
            problem = f"`{node.name}` is declared to return {declared}, but this is {given}"
            refuse(statement.value, problem, "Change the annotation or the value.")
        result = common(statement.value, result or given, given)
    callees = (each.__dict__.get("callee") for each in ast.walk(node))
    depth = 1 + max((each.depth for each in callees if isinstance(each, Helper)), default=0)
    if depth > MAX_CALL_DEPTH:
        refuse(node, f"helpers call each other more than {MAX_CALL_DEPTH} deep", "Inline some.")
    again = partial(check_helper, original, names)
    positional = len(node.args.posonlyargs)
    return Helper(
        node.name,
        parameters,
        defaults,
        result or BOOL,
        body,
        span_of(node),
        depth,
        positional,
        again,
    )


def _return_truth(function: ast.FunctionDef) -> list[ast.expr]:
    """In a `-> bool` helper, `return C and ...` means its truth. Gives those expressions."""
    wrapped: list[ast.expr] = []
    for node in ast.walk(function):
        if isinstance(node, ast.Return) and isinstance(node.value, ast.BoolOp | ast.BinOp):
            wrapped.append(node.value)
            node.value = placed(built_in("bool", node.value), node.value)
    return wrapped


def _refuse_numbers(result: ast.expr) -> None:
    """A caller could tell a number from its truth by adding or comparing it."""
    if isinstance(result, ast.BoolOp):
        for operand in result.values[-1:] if isinstance(result.op, ast.And) else result.values:
            _refuse_numbers(operand)
    elif type_of(result) in (INT, REAL):
        refuse(result, "this is a number, but the helper returns bool", "Compare it with 0.")


def _parameters(node: ast.FunctionDef, lookup: Lookup) -> dict[str, Type]:
    signature = node.args
    for odd in filter(None, [signature.vararg, signature.kwarg, *signature.kwonlyargs]):
        refuse(odd, "only plain parameters are allowed", "Remove the `*`.")
    parameters = {}
    for parameter in signature.posonlyargs + signature.args:
        if parameter.annotation is None:
            advice = f"Write, say, `{parameter.arg}: int`."
            refuse(parameter, f"the parameter `{parameter.arg}` has no type", advice)
        if parameter.arg in parameters:
            refuse(parameter, f"`{parameter.arg}` is a parameter twice", "Rename one.")
        parameters[parameter.arg] = read_type(parameter.annotation, lookup)
    return parameters


def check_claim(
    node: ast.FunctionDef,
    kind: Literal["algorithm", "lemma"],
    name: str,
    names: Mapping[str, Meaning],
    sources: tuple[Source, ...],
) -> Definition:
    parameters = _parameters(node, names.get)
    for default in node.args.defaults:
        refuse(default, "a claim is checked for every value of a parameter", "Remove the default.")
    for parameter in node.args.posonlyargs + node.args.args:
        type_ = parameters[parameter.arg]
        if not can_be_arbitrary(type_):
            advice = (
                "Keep sets and keys to sorts, integers, and tuples or sets of those; or use a list."
            )
            refuse(parameter, f"no bound limits the values of {type_}", advice)
        if type_ != SIZE and SIZE in parts(type_):
            refuse(parameter, "only a whole parameter can be a `Size`", "Write `Nat` inside.")
    if node.returns and not isinstance(node.returns, ast.Constant):
        read_type(node.returns, names.get)
    checker = BodyChecker(names.get, node, parameters, claim=True)
    body = checker.block(node.body)
    _check_layout(node, kind, body, parameters)
    limits, sized_by, expected = bounds.read(node, parameters, body, names)
    return Definition(
        name=name,
        kind=kind,
        doc=ast.get_docstring(node) or "",
        parameters=parameters,
        bounds=limits,
        sized_by=sized_by,
        expected=expected,
        body=body,
        scope=usable(checker.variables),
        span=span_of(node),
        names=names,
        sources=sources,
    )


def _check_layout(node: ast.FunctionDef, kind: str, body: Block, given: Iterable[str]) -> None:
    """`requires` comes before the work and `ensures` after it."""
    working = concluded = False
    defined = set(given)
    for statement in body:
        match statement:
            case Contract("requires", test) if working or concluded:
                advice = "Move it to the top, or state a fact with `assert`."
                refuse(test, "`requires` comes after the claim has started its work", advice)
            case Contract("ensures"):
                concluded = True
            case While() | For() if kind == "lemma":
                raise SpecError(statement.span, "a lemma has no loops", "Use `@algorithm`.")
            case While() | For() | If():
                if concluded:
                    span = span_of(statement.test) if isinstance(statement, If) else statement.span
                    raise SpecError(span, "this comes after `ensures`", _ENSURES_LAST)
                working = True
            case Assign(targets, value):
                assigned = {name for target in targets for name in names_bound(target)}
                if concluded and assigned & defined:
                    refuse(targets[0], "this changes a variable after `ensures`", _ENSURES_LAST)
                working |= any(
                    isinstance(each, ast.expr) and is_call_of(each, "choose")
                    for each in reachable(value)
                )
        defined.update(assigned_in((statement,)))
    if not any(isinstance(each, Contract) and each.word != "requires" for each in statements(body)):
        advice = "Say what holds at the end with `ensures(...)`."
        refuse(node.decorator_list[0], f"`{node.name}` claims nothing", advice)


_ENSURES_LAST = "Put `ensures` last, just before `return`."
