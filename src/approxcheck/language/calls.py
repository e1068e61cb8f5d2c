"""Checks calls: finds the callee, binds the arguments by name and gives the result's type."""

import ast
import re
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

from approxcheck.errors import nearest
from approxcheck.language.builtins import RULES, Arguments
from approxcheck.language.source import placed, refuse
from approxcheck.language.tree import (
    HIDDEN,
    Definition,
    Helper,
    Word,
    note,
    text_of,
    type_of,
)
from approxcheck.language.types import (
    Type,
    as_given,
    fits,
)
from approxcheck.language.vocabulary import (
    CONTRACT_WORDS,
    FUNCTION_WORDS,
    MUTATING_METHODS,
    explain_unknown,
)

if TYPE_CHECKING:
    from approxcheck.language.expressions import ExpressionChecker


def built_in(name: str, *arguments: ast.expr) -> ast.Call:
    """A call that the checker writes itself, which no name of the spec can shadow."""
    return ast.Call(ast.Name(HIDDEN + name, ast.Load()), list(arguments), [])


def check(checker: "ExpressionChecker", node: ast.Call) -> Type:
    refuse_mutation(node)
    if _callee(checker, node.func) == "zip":
        _pair_views(node)
    callee = _callee(checker, node.func)
    if isinstance(callee, Helper):
        return _helper(checker, node, callee)
    given = list(node.args)
    if isinstance(node.func, ast.Attribute) and callee.startswith("."):
        given.insert(0, node.func.value)
    if callee in ("min", "max") and len(given) > 1:
        given = [placed(ast.List(given, ast.Load()), node)]
        for keyword in (each for each in node.keywords if each.arg == "default"):
            refuse(keyword, "`default` goes with a single iterable", "Remove it.")
    if callee == "range" and len(given) == 1:
        given.insert(0, placed(ast.Constant(0), node))
    signature, rule = RULES[callee]
    signature = signature.replace("...", " ".join(map(str, range(len(given)))))

    def names(words: str) -> list[str]:
        return re.findall(r"\w+", words)

    arguments = bind_arguments(
        node,
        given,
        names(signature),
        optional=re.findall(r"(\w+)\?", signature),
        keywords=names(signature.rpartition("/")[2]),
        positions=len(names(signature.partition("*")[0])),
    )
    note(node, callee="set" if callee == "frozenset" else callee, arguments=arguments)
    return rule(checker, node, arguments)


def _pair_views(node: ast.Call) -> None:
    """`zip(d.keys(), d.values())` walks both in one order, so it is `list(d.items())`."""
    match node.args:
        case [keys, ast.Call(ast.Attribute(ast.Name(name) as mapping, "values"), [], [])] if (
            ast.unparse(keys) in (name, f"{name}.keys()")
        ):
            pairs = placed(
                built_in("list", ast.Call(ast.Attribute(mapping, "items"), [], [])), node
            )
            node.func, node.args, node.keywords = pairs.func, pairs.args, []


def _callee(checker: "ExpressionChecker", node: ast.expr) -> str | Helper:
    if isinstance(node, ast.Attribute):
        if ast.unparse(node) == "dict.fromkeys" and not (
            "dict" in checker.variables or checker.lookup("dict")
        ):
            return "dict.fromkeys"
        if f".{node.attr}" in RULES:
            return f".{node.attr}"
        checker.value(node.value)
        methods = [name[1:] for name in RULES if name.startswith(".")]
        refuse(node, f"there is no method `{node.attr}`", nearest(node.attr, methods))
    if not isinstance(node, ast.Name):
        refuse(node, "only named functions can be called", "Define a helper with `def`.")
    name = node.id
    if name.startswith(HIDDEN):
        return name if name in RULES else name.removeprefix(HIDDEN)
    if name in checker.variables:
        refuse(node, f"`{name}` is a variable here, not a function", "Rename the variable.")
    match checker.lookup(name):
        case Helper() as helper:
            return helper
        case Word(word) if word in CONTRACT_WORDS:
            refuse(node, f"`{word}` has no value", "Put it on a line of its own in a claim.")
        case Word("visited"):
            advice = "Use it in an invariant of a `for` loop over a set."
            refuse(node, "`visited()` has no meaning here", advice)
        case Word(word) if word in FUNCTION_WORDS:
            return word
        case Definition():
            refuse(node, f"`{name}` is a claim", "Move the shared code into a helper.")
        case None if name in RULES and name not in FUNCTION_WORDS:
            return name
        case None:
            refuse(node, *explain_unknown(name, f"Define it with `def {name}(...)`."))
    refuse(node, f"`{name}` cannot be called", "Take an element with `choose(...)`.")


def refuse_mutation(node: ast.Call) -> None:
    if isinstance(node.func, ast.Attribute) and node.func.attr in MUTATING_METHODS:
        operand = text_of(node.args[0]) if node.args else "x"
        spelling = MUTATING_METHODS[node.func.attr].format(text_of(node.func.value), operand)
        problem = f"`{node.func.attr}` changes a value in place, but values are immutable"
        refuse(node, problem, f"Write {spelling}.")


def bind_arguments(
    node: ast.Call,
    given: Sequence[ast.expr],
    names: Sequence[str],
    *,
    optional: Collection[str],
    keywords: Collection[str],
    positions: int,
) -> Arguments:
    function = text_of(node.func)
    usage = f"Write `{function}({', '.join(names[len(given) > len(node.args) :])})`."
    if len(given) > positions:
        refuse(node, f"`{function}` has too many arguments", usage)
    arguments = dict(zip(names, given, strict=False))
    for keyword in node.keywords:
        if keyword.arg is None or keyword.arg not in keywords or keyword.arg in arguments:
            refuse(keyword, f"`{function}` does not take this argument", usage)
        arguments[keyword.arg] = keyword.value
    for name in names:
        if name not in arguments and name not in optional:
            refuse(node, f"`{function}` lacks the argument `{name}`", usage)
    return arguments


def _helper(checker: "ExpressionChecker", node: ast.Call, helper: Helper) -> Type:
    names = list(helper.parameters)
    keywords = names[helper.positional :]
    arguments = {**helper.defaults} | bind_arguments(
        node, node.args, names, optional=helper.defaults, keywords=keywords, positions=len(names)
    )
    types = dict(helper.parameters)
    for name, argument in arguments.items():
        is_default = argument is helper.defaults.get(name)
        given = type_of(argument) if is_default else checker.value(argument)
        if not fits(given, types[name]):
            problem = f"`{helper.name}` takes {types[name]} as `{name}`, but this is {given}"
            refuse(argument, problem, "Convert the argument, or change the annotation.")
        types[name] = as_given(types[name], given)
    helper = helper.taking(types)
    note(node, callee=helper, arguments=arguments)
    return helper.result
