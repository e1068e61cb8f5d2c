"""Lowers calls: finds the callee, and binds the arguments to its parameters."""

import ast
import re
from collections.abc import Sequence

from approxcheck.basics.errors import nearest
from approxcheck.core import types as t
from approxcheck.core.claims import Definition
from approxcheck.core.nodes import Call, Expr
from approxcheck.core.source import Span, SpecError, refuse
from approxcheck.language import operators as build
from approxcheck.language.builtins import RULES, Site
from approxcheck.language.context import Context, Operand
from approxcheck.language.names import Function, Word
from approxcheck.language.vocabulary import (
    CONTRACT_WORDS,
    FUNCTION_WORDS,
    MUTATING_METHODS,
    explain_unknown,
)

_KINDS = {t.SetType: "set", t.ListType: "list", t.DictType: "dict"}


def lower(context: Context, node: ast.Call) -> Expr:
    if isinstance(node.func, ast.Attribute) and node.func.attr in MUTATING_METHODS:
        owner, *given = (context.span(each).text for each in (node.func.value, *node.args))
        spelling = MUTATING_METHODS[node.func.attr].format(owner, *given, "x")
        problem = f"`{node.func.attr}` changes a value in place, but values are immutable"
        context.refuse(node, problem, f"Write {spelling}.")
    return _call(context, node.func, node.args, node.keywords, context.span(node))


def key(context: Context, function: ast.expr, item: Expr) -> Expr:
    """What a function that is named as a `key=` gives for the item."""
    if isinstance(function, ast.Attribute) and function.attr == "get":
        mapping = context.value(function.value)
        if isinstance(mapping.type, t.DictType):
            return build.index(mapping, item, item.span)
    return _call(context, function, [item], [], item.span)


def _call(
    context: Context,
    function: ast.expr,
    given: Sequence[Operand],
    keywords: list[ast.keyword],
    at: Span,
) -> Expr:
    receiver: list[Expr] = []
    match function:
        case ast.Attribute(ast.Name("dict"), "fromkeys") if not (
            "dict" in context.variables or context.lookup("dict")
        ):
            callee: str | Function = "dict.fromkeys"
        case ast.Attribute(owner):
            receiver.append(context.value(owner))
            if receiver[0].type == t.NEVER:  # No run gets here.
                return receiver[0]
            callee = _method(context, function, receiver[0])
        case ast.Name():
            callee = _function(context, function)
        case _:
            context.refuse(
                function, "only named functions can be called", "Define a helper with `def`."
            )
    if callee == "visited":
        return _visited(context, at, bool(given or keywords))
    callee = context.module.prelude.get(callee, callee) if isinstance(callee, str) else callee
    signature = RULES[callee][0] if isinstance(callee, str) else _signature(callee.node.args)
    written = context.span(function).text
    arguments = bind_arguments(context, at, written, signature, [*receiver, *given], keywords)
    if isinstance(callee, str):
        return RULES[callee][1](Site(context, callee, at, arguments))
    values = {name: context.value(each) for name, each in arguments.items()}
    return _helper(callee, values, getattr(function, "id", callee.node.name), at)


def _visited(context: Context, at: Span, has_arguments: bool) -> Expr:
    if "visited()" not in context.renamed:
        advice = "Use it in an invariant of a `for` loop over a set."
        refuse(at, "`visited()` has no meaning here", advice)
    if has_arguments or not context.renamed["visited()"]:
        advice = "It takes no arguments. Loop over a dict's keys, or use `enumerate` on a list."
        refuse(at, "`visited()` belongs to a loop over a set", advice)
    return context.variable(context.renamed["visited()"], at)


def _method(context: Context, node: ast.Attribute, receiver: Expr) -> str:
    methods = [name.split(".") for name in (*RULES, *context.module.prelude) if "." in name]
    methods.remove(["dict", "fromkeys"])
    if not (kinds := [kind for kind, name in methods if name == node.attr]):
        advice = nearest(node.attr, {name for _, name in methods})
        context.refuse(node, f"there is no method `{node.attr}`", advice)
    if (kind := _KINDS.get(type(receiver.type))) not in kinds:
        problem = f"`{receiver.span.text}` is {receiver.type}"
        context.refuse(receiver, problem, f"This method belongs to a {' or '.join(kinds)}.")
    if t.may_be(receiver.type, t.Made.VIEW) and node.attr != "isdisjoint":
        context.refuse(node, "a dict's view has no such method", "Use an operator, or `set(...)`.")
    return f"{kind}.{node.attr}"


def _function(context: Context, node: ast.Name) -> str | Function:
    name = node.id
    meaning = context.lookup(name)
    if name in context.variables and not (
        meaning == Word("visited") and "visited()" in context.renamed
    ):
        context.refuse(node, f"`{name}` is a variable here, not a function", "Rename the variable.")
    match meaning:
        case Function():
            return meaning
        case Word(word) if word in CONTRACT_WORDS:
            context.refuse(
                node, f"`{word}` has no value", "Put it on a line of its own in a claim."
            )
        case Word(word) if word in FUNCTION_WORDS:
            return word
        case Definition():
            context.refuse(node, f"`{name}` is a claim", "Move the shared code into a helper.")
        case None if (
            name in RULES or name in context.module.prelude
        ) and name not in FUNCTION_WORDS:
            return name
        case None:
            context.refuse(node, *explain_unknown(name, f"Define it with `def {name}(...)`."))
    context.refuse(node, f"`{name}` cannot be called", "Take an element with `choose(...)`.")


def _signature(parameters: ast.arguments) -> str:
    names = [each.arg for each in parameters.posonlyargs + parameters.args]
    words = [x + "?" * (i >= len(names) - len(parameters.defaults)) for i, x in enumerate(names)]
    words.insert(len(parameters.posonlyargs), "/")
    return " ".join(words)


def bind_arguments(
    context: Context,
    at: Span,
    function: str,
    signature: str,
    given: Sequence[Operand],
    keywords: list[ast.keyword],
) -> dict[str, Operand]:
    """The arguments by parameter name, in the order of evaluation. See `RULES` for signatures."""

    def names(words: str) -> list[str]:
        return re.findall(r"[^\s?*/.]+", words)

    usage = f"Write `{function}({', '.join(x for x in names(signature) if x != 'self')})`."
    spare = len(given) - len(names(signature.partition("*")[0]))
    signature = signature.replace("...", " ".join(map(str, range(spare))))
    if len(given) > len(names(signature.partition("*")[0])):
        refuse(at, f"`{function}` has too many arguments", usage)
    arguments = dict(zip(names(signature), given, strict=False))
    for keyword in keywords:
        if keyword.arg not in names(signature.rpartition("/")[2]) or keyword.arg in arguments:
            context.refuse(keyword, f"`{function}` does not take this argument", usage)
        arguments[keyword.arg] = keyword.value
    for name in names(signature):
        if name not in arguments and f"{name}?" not in signature.split():
            refuse(at, f"`{function}` lacks the argument `{name}`", usage)
    return arguments


def _helper(function: Function, arguments: dict[str, Expr], spelled: str, at: Span) -> Call:
    name, types = function.node.name, {}
    for parameter, wanted in function.annotations.items():
        if argument := arguments.get(parameter):
            if wanted and not t.fits(argument.type, wanted):
                problem = f"`{name}` takes {wanted} as `{parameter}`, but this is {argument.type}"
                refuse(argument.span, problem, "Convert the argument, or change the annotation.")
            types[parameter] = t.as_given(wanted, argument.type) if wanted else argument.type
    try:
        helper = function.taking(types, at)
    except SpecError as error:
        if not function.module.is_prelude:
            raise
        problem = f"`{name}` does not take {' and '.join(map(str, types.values()))}"
        raise SpecError(at, f"{problem}: {error.problem}", error.advice) from None
    return Call(helper, {**helper.defaults, **arguments}, spelled, type=helper.result, span=at)
