"""Lowers calls: finds the callee, and binds the arguments to its parameters."""

import ast
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NoReturn

from approxcheck.basics.errors import nearest
from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.claims import Definition
from approxcheck.core.hazards import is_definite
from approxcheck.core.nodes import Call, Expr
from approxcheck.core.source import Span, SpecError, refuse
from approxcheck.core.types import Made, may_be
from approxcheck.core.walk import done_in, rebound_in, within
from approxcheck.language.expressions import build, citations, containers, methods, shorthands
from approxcheck.language.expressions.builtins import RULES, Site
from approxcheck.language.expressions.context import Context, Operand
from approxcheck.language.expressions.flow import HOLDS, defined, read_lazily
from approxcheck.language.text import scopes
from approxcheck.language.text.names import INIT, Function, Namespace, RecordClass, Word
from approxcheck.language.text.vocabulary import (
    CONTRACT_WORDS,
    FUNCTION_WORDS,
    OR_EXTERNAL,
    explain_unknown,
)

Callee = str | Function | RecordClass | Expr  # A name stands for a rule or a part of the prelude.
_ON_THE_CLASS = ("dict.fromkeys", "set.union", "set.intersection")


def lower(context: Context, node: ast.Call) -> Expr:
    if plainer := shorthands.as_idiom(context, node):
        return context.value(plainer)
    match node:
        case ast.Call(
            ast.Name("sorted") as word,
            [xs],
            [ast.keyword("key", ast.Call(maker, [compare], [])), *rest],
        ) if (
            context.meaning(maker) == Word("functools.cmp_to_key")
            and _callee(context, word)[0] == "sorted"
        ):
            return invoke(
                context, "functools._sorted", [xs, compare], rest, "sorted", context.span(node)
            )
    return call(context, node.func, node.args, node.keywords, context.span(node))


def attribute(context: Context, owner: Expr, name: str, at: Span) -> Expr:
    if not (method := context.module.method((owner := build.present(owner)).type, name)):
        return containers.field(owner, name, at)
    if method.kind != "property":
        refuse(at, f"`{name}` is a method, not a value", "Call it, in a lambda if need be.")
    return invoke(context, method.function, [owner], [], name, at)


def special(context: Context, name: str, arguments: Sequence[Expr], at: Span) -> Expr | None:
    """The call of a method such as `__len__`, if the first argument's class has it."""
    if not (method := context.module.method(arguments[0].type, name)):
        return None
    result = invoke(context, method.function, arguments, [], name, at)
    if any(isinstance(each, n.Call) and each.helper.changes for each in within(result)):
        refuse(at, f"`{name}` must change nothing", "Make it a method with a plain name.")
    return result


def call(
    context: Context,
    function: ast.expr,
    given: Sequence[Operand],
    keywords: list[ast.keyword],
    at: Span,
) -> Expr:
    lemma = context.meaning(function) if context.is_in_hint else None
    if context.is_in_hint and isinstance(function, ast.Name) and not lemma:
        lemma = None if function.id in context.variables else context.module.lemmas.get(function.id)
    if isinstance(lemma, Definition) and lemma.kind == "lemma":
        return _citation(context, lemma, given, keywords, at)
    callee, receiver = _callee(context, function)
    if callee == "visited":
        return _visited(context, at, bool(given or keywords))
    callee, given = _unstarred(context, callee, [*receiver, *given])
    if callee == "len" and len(given) == 1 and not keywords and context.module.has_lengths:
        given = [sized := context.value(given[0])]
        if length := special(context, "__len__", [sized], at):
            return invoke(context, "_as_length", [length], [], "len", at)
    return invoke(context, callee, given, keywords, context.span(function).text, at)


def _citation(
    context: Context,
    lemma: Definition,
    given: Sequence[Operand],
    keywords: list[ast.keyword],
    at: Span,
) -> Expr:
    helper = citations.as_helper(lemma)
    signature = " ".join(helper.parameters)
    arguments = {
        name: _fitted(helper.name, name, helper.parameters[name], context.value(each))
        for name, each in bind_arguments(
            context, at, helper.name, signature, given, keywords
        ).items()
    }
    return Call(helper, arguments, helper.name, type=t.BOOL, span=at)


def invoke(
    context: Context,
    callee: Callee,
    given: Sequence[Operand],
    keywords: list[ast.keyword],
    written: str,
    at: Span,
) -> Expr:
    captured, prelude = None, context.module.prelude
    if isinstance(callee, n.Typed):
        if may_be(callee.type, Made.FUNCTION) and not keywords:
            parts = list(map(context.value, given))
            key = parts[0] if len(parts) == 1 else build.tuple_of(*parts, at=at)
            return build.index(callee, key, at, is_call=True)
        if not (record := t.function_in(callee.type)):  # No run gets here.
            return callee
        captured = {x: build.part(callee, i, at) for i, x in enumerate(record.fields)}
        callee = record.function
    if isinstance(callee, str):
        callee = prelude.get(f"{callee}_{len(given)}") or prelude.get(callee) or callee
    if isinstance(callee, RecordClass) and INIT in callee.methods:
        callee = callee.methods[INIT].function
    if isinstance(callee, RecordClass):
        return _record(context, callee, given, keywords, at)
    signature = RULES[callee][0] if isinstance(callee, str) else _signature(callee.node.args)
    arguments = bind_arguments(context, at, written, signature, given, keywords)
    if isinstance(callee, str):
        if getattr(arguments.get("key"), "value", ...) is None and "key?" in signature.split():
            del arguments["key"]  # `key=None` is no key.
        site = Site(context, callee, at, arguments, invoke)
        done = RULES[callee][1](site)
        operands = [*site.lowered, *(done.arguments if isinstance(done, n.Apply) else ())]
        _forbid_late_reads(context, operands, (), at)
        order = [re.findall(r"\w+", signature).index(each.arg) for each in keywords]
        inside = (x for each in site.lowered for x in within(each, generators=False))
        if order != sorted(order) and any(isinstance(each, n.Do) for each in inside):
            refuse(at, "the order of these arguments matters", "Give them names first.")
        return done
    values = {name: _argument(context, each) for name, each in arguments.items()}
    if any(map(done_in, values.values())):  # One may have widened the type of another.
        values = {name: context.refreshed(each) for name, each in values.items()}
    values |= _captured(context, callee, at) if captured is None else captured
    result = helper_call(
        callee, values, written if written.isidentifier() else callee.node.name, at
    )
    rebound = callee.rebinds.intersection(result.helper.changes)
    _forbid_late_reads(context, list(values.values()), rebound, at)
    if captured and (lost := sorted(captured.keys() & set(result.helper.changes))):
        problem = f"a function that is passed on cannot change `{lost[0]}`"
        refuse(at, problem, "Call it by its name, or let it return the new value.")
    if not result.helper.changes:
        return result
    changed = (result.arguments[name] for name in result.helper.changes)
    if not any(build.is_place(each) or context.can_locate(each) for each in changed):
        return build.part(result, 0, at)
    return context.copying_back(result, callee.rebinds)


def _forbid_late_reads(
    context: Context, arguments: Sequence[Expr], rebound: Collection[str], at: Span
) -> None:
    """A generator or a function keeps the values that its variables had when it was passed. So
    neither another argument nor the callee may assign one, which Python would let it see.
    """
    for argument in arguments:
        own = done_in(argument)
        effects = tuple(x for each in arguments for x in done_in(each) if x not in own)
        for name in sorted(read_lazily(argument, context.captured)):
            if name in rebound or name in rebound_in(effects):
                problem = f"this call assigns `{name}`, which `{argument.span.text}` reads later"
                refuse(at, problem, "Pass the value, or a list, or use two statements.")


def _callee(context: Context, node: ast.expr) -> tuple[Callee, list[Expr]]:
    """What is called, and the receiver if it is a method."""
    match node := shorthands.as_lambda(context, node):
        case ast.Lambda():
            return context.anonymous(node), []
        case ast.Name("visited") if context.visited and context.lookup("visited") == Word(
            "visited"
        ):
            return "visited", []
        case ast.Name(name) if name not in context.variables:
            return _named(context, node, name), []
        case ast.Attribute(owner) if isinstance(context.meaning(owner), Namespace):
            return _named(context, node, ast.unparse(node)), []
        case ast.Attribute(owner, name) if isinstance(own := context.meaning(owner), RecordClass):
            if name in own.methods and own.methods[name].kind != "property":
                return own.methods[name].function, []
        case ast.Attribute(owner, name) if isinstance(word := context.meaning(owner), Word):
            if (qualified := f"{word.name}.{name}") in context.module.prelude:
                return qualified, []
        case ast.Attribute(ast.Name(owner), name) if f"{owner}.{name}" in _ON_THE_CLASS and not (
            owner in context.variables or context.lookup(owner)
        ):
            return f"{owner}.{name}", []
        case ast.Attribute(owner, name):
            receiver = build.present(context.value(owner))
            if (method := context.module.method(receiver.type, name)) and not method.kind:
                return method.function, [receiver]
            if method and method.kind == "staticmethod" and isinstance(receiver, n.Variable):
                return method.function, []
            if receiver.type != t.NEVER and not getattr(receiver.type, "record", None):
                return methods.find(context, node, receiver), [receiver]
            value = containers.field(receiver, name, context.span(node))
            return _callable(value), []
    return _callable(build.present(context.value(node))), []


def _callable(value: Expr) -> Expr:
    if not (
        value.type == t.NEVER or may_be(value.type, Made.FUNCTION) or t.function_in(value.type)
    ):
        advice = "Index it with `[...]`, or rename the variable."
        refuse(value.span, f"`{value.span.text}` is a variable here, not a function", advice)
    return value


def _named(context: Context, node: ast.expr, name: str) -> Callee:
    def is_known(word: str) -> bool:
        return word in RULES or word in context.module.prelude

    match meaning := context.meaning(node):
        case Function() | RecordClass():
            return meaning
        case Word(word) if word in CONTRACT_WORDS:
            advice = "Put it on a line of its own in a claim."
            context.refuse(node, f"`{word}` has no value", advice)
        case Word("operator.itemgetter" | "operator.attrgetter"):
            advice = "Give it constants, and write it where a function is wanted, as in `key=`."
            context.refuse(node, f"`{name}` has no meaning here", advice)
        case Word("collections.namedtuple"):
            context.refuse(node, f"`{name}` has no meaning here", "Assign it at the top level.")
        case Word("functools.cmp_to_key"):
            advice = "Write `sorted(xs, key=cmp_to_key(f))`."
            context.refuse(node, f"`{name}` has no meaning here", advice)
        case Word(word) if word in FUNCTION_WORDS or is_known(word):
            return word
        case Definition():
            advice = "Move the shared code into a helper. Only a `hint` can cite a `@lemma`."
            context.refuse(node, f"`{name}` is a claim", advice)
        case n.Constant(type=t.NEVER):  # Its definition was refused.
            return build.nothing(context.span(node))
        case None if isinstance(node, ast.Attribute):
            refuse_member(context, node)
        case None if is_known(name) and (
            context.module.is_prelude or not (name in FUNCTION_WORDS or "_" in name)
        ):
            return name
        case None if (
            is_known(own := f"{context.module.source.name[:-3]}.{name}")
            and context.module.is_prelude
        ):
            return own
        case None:
            context.refuse(node, *explain_unknown(name, f"Define it with `def {name}(...)`."))
    context.refuse(node, f"`{name}` cannot be called", "Take an element with `choose(...)`.")


def refuse_member(context: Context, node: ast.Attribute) -> NoReturn:
    module = context.meaning(node.value)
    assert isinstance(module, Namespace)
    problem = f"`{module.name}.{node.attr}` is not part of the language"
    context.refuse(node, problem, nearest(node.attr, module.members) + OR_EXTERNAL)


def _unstarred(
    context: Context, callee: Callee, given: Sequence[Operand]
) -> tuple[Callee, list[Operand]]:
    """The call without `*arguments`, whose number must be known unless the callee has a form that
    takes them as one.
    """
    flat: list[Operand] = []
    for each in given:
        if not isinstance(each, ast.Starred):
            flat.append(each)
        elif containers.is_fixed(xs := build.present(context.value(each.value))):
            flat += containers.spread(xs)
        elif xs.type == t.NEVER:
            return xs, []
        elif (
            each is given[-1]
            and type(callee) is str
            and (form := f"_{callee}_of_{len(flat)}".replace(".", "_")) in (context.module.prelude)
        ):
            return form, [*flat, xs]
        else:
            problem = "`*` can only spread a tuple of a fixed length here"
            context.refuse(each, problem, "Name the parts first, as in `u, v = e`.")
    return callee, flat


def _argument(context: Context, node: Operand) -> Expr:
    """A function that is passed on becomes a record of the variables that it captures."""
    function: Callee | None = None
    node = shorthands.as_lambda(context, node) if isinstance(node, ast.expr) else node
    if isinstance(node, ast.Lambda):
        function = context.anonymous(node)
    elif isinstance(node, ast.Name | ast.Attribute):
        meaning, name = context.meaning(node), ast.unparse(node)
        if isinstance(meaning, Word):
            name = meaning.name
        elif meaning or name in context.variables or not isinstance(node, ast.Name):
            name = ""
        if isinstance(meaning, Function) or name in RULES or name in context.module.prelude:
            function = _named(context, node, name)
    if function is None:
        return context.value(node)
    at = context.span(node)
    captured = _captured(context, function, at) if isinstance(function, Function) else {}
    for name in (x for x, each in captured.items() if may_be(each.type, Made.ITERATOR)):
        problem = f"a function that is passed on cannot use up the generator `{name}`"
        refuse(at, problem, "Make it a list.")
    record = t.Record(f"the function at {at}", tuple(captured), "function", function)
    type_ = t.TupleType(tuple(each.type for each in captured.values()), record)
    return n.Display(tuple(captured.values()), type=type_, span=at)


def _captured(context: Context, function: Function, at: Span) -> dict[str, Expr]:
    for name in sorted(function.callees):
        if context.variables.get(defined(name), HOLDS) != HOLDS:
            problem = f"`{name}` may not be defined yet, or its cache may be out of date"
            refuse(
                at, problem, "Put its `def` before this, and after any change to what it caches."
            )
    for name in set(function.captures) - {*context.variables, *context.renamed}:
        refuse(
            at, f"this function reads `{name}`, which has no value here", "Call it where it has."
        )
    return {x: context.read(context.renamed.get(x, x), at) for x in function.captures}


def _visited(context: Context, at: Span, has_arguments: bool) -> Expr:
    if not context.visited:
        refuse(at, "`visited()` has no meaning here", "Use it in an invariant of a `for` loop.")
    if has_arguments:
        refuse(at, "`visited()` takes no arguments", "It stands for the items that are done.")
    return replace(context.visited, span=at)


def _record(
    context: Context,
    callee: RecordClass,
    given: Sequence[Operand],
    keywords: list[ast.keyword],
    at: Span,
) -> Expr:
    assert (record := callee.type.record)
    signature = " ".join(x + ("?" if x in callee.defaults else "") for x in record.fields)
    arguments = bind_arguments(context, at, record.name, signature, given, keywords)
    values = {**callee.defaults, **{name: context.value(x) for name, x in arguments.items()}}
    is_reordered = list(arguments) != [name for name in record.fields if name in arguments]
    if is_reordered and not all(map(is_definite, values.values())):
        refuse(at, "the order of these fields matters", "Give them in the order of the class.")
    if callee.is_untyped:
        items = tuple(build.storable(values[name]) for name in record.fields)
        return n.Display(
            items, type=replace(callee.type, items=tuple(x.type for x in items)), span=at
        )
    wanted = [t.plain(each) for each in callee.type.items]
    parts = [
        _fitted(record.name, x, y, values[x]) for x, y in zip(record.fields, wanted, strict=True)
    ]
    types = (
        t.as_given(x, build.storable(part).type) for x, part in zip(wanted, parts, strict=True)
    )
    return n.Display(tuple(parts), type=replace(callee.type, items=tuple(types)), span=at)


def _signature(parameters: ast.arguments) -> str:
    optional = scopes.defaults_of(parameters)
    words = [x.arg + ("?" if x.arg in optional else "") for x in scopes.parameters_of(parameters)]
    words.insert(len(words) - len(parameters.kwonlyargs), "*")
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


def _fitted(function: str, parameter: str, wanted: t.Type, argument: Expr) -> Expr:
    if not t.fits((argument := build.for_slot(argument, wanted)).type, wanted):
        problem = f"`{function}` takes {wanted} as `{parameter}`, but this is {argument.type}"
        refuse(argument.span, problem, "Convert the argument, or change the annotation.")
    return argument


def helper_call(function: Function, given: dict[str, Expr], spelled: str, at: Span) -> Call:
    name, arguments, types = spelled, dict(given), {}
    for parameter in (x for x in (*function.annotations, *function.captures) if x in given):
        if wanted := function.annotations.get(parameter):
            arguments[parameter] = _fitted(name, parameter, wanted, given[parameter])
        actual = arguments[parameter].type
        types[parameter] = t.as_passed(wanted, actual) if wanted else actual
    try:
        helper = function.taking(function, types, at)
    except SpecError as error:
        if function.module.source.is_own and not at.source.is_own:
            problem = f"`{name}` does not take {' and '.join(map(build.described, types.values()))}"
            raise SpecError(at, f"{problem}: {error.problem}", error.advice) from None
        raise
    arguments |= {x: default for x, default in helper.defaults.items() if x not in arguments}
    return Call(helper, arguments, spelled, type=helper.result, span=at)
