"""Lowers a function that is a claim."""

import ast
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Literal

from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.claims import Definition
from approxcheck.core.hazards import choice_in
from approxcheck.core.source import Source, SpecError, refuse
from approxcheck.core.variants import rewrite_loops
from approxcheck.core.walk import assigned_in, reachable, statements, targets_of
from approxcheck.differences.aliasing import differences, has_one_meaning
from approxcheck.language.checks import chance, linearity
from approxcheck.language.expressions.annotations import read_hint, read_type
from approxcheck.language.expressions.flow import usable
from approxcheck.language.functions import bounds, helpers
from approxcheck.language.functions.loops import ARBITRARY_ADVICE
from approxcheck.language.text import scopes
from approxcheck.language.text.names import Module
from approxcheck.language.text.syntax import walk

_COPY_IT = (
    "If the other name should not see the change, copy where it gets its value, as in `set(S)`. "
    "If it should, make the change through that name, or item by item in a loop."
)
_ENSURES_LAST = "Put `ensures` last, just before `return`."


def _parameter_types(node: ast.FunctionDef, module: Module) -> dict[str, t.Type]:
    types: dict[str, t.Type] = {}
    for each in helpers.parameters(node, module):
        types[each.arg] = t.NEVER
        with module.going_on():
            if each.annotation is None:
                advice = f"Write, say, `{each.arg}: int`."
                module.refuse(each, f"the parameter `{each.arg}` has no type", advice)
            types[each.arg] = type_ = read_type(each.annotation, module)
            if not (t.can_be_arbitrary(type_) or t.NEVER in t.parts(type_)):
                module.refuse(each, f"no bound limits the values of {type_}", ARBITRARY_ADVICE)
            if type_ != t.SIZE and t.SIZE in t.parts(type_):
                module.refuse(each, "only a whole parameter can be a `Size`", "Write `Nat` inside.")
    return types


def lower_claim(
    node: ast.FunctionDef,
    kind: Literal["algorithm", "lemma"],
    name: str,
    module: Module,
    sources: tuple[Source, ...],
) -> Definition | None:
    """None if a part of it is refused. The checks then still go through all that is left."""
    earlier = len(module.noted or ())
    parameters = _parameter_types(node, module)
    keywords = {each.arg for each in getattr(node.decorator_list[0], "keywords", ())}
    numbers = {x: y for x, y in parameters.items() if x in keywords and y in (t.INT, t.NAT)}
    parameters |= dict.fromkeys(numbers, t.SIZE)
    for default in scopes.defaults_of(node.args).values():
        with module.going_on():
            problem = "a claim is checked for every value of a parameter"
            module.refuse(default, problem, "Remove the default.")
    if node.returns and not isinstance(node.returns, ast.Constant):
        with module.going_on():
            read_hint(node.returns, module)
    lowering, body = helpers.lower_body(module, node, parameters)
    for check in (partial(_check_layout, kind, parameters), chance.check, linearity.check):
        _note_each_refusal(check, body, module)
    has_goal = any(isinstance(x, n.Contract) and x.word != "requires" for x in statements(body))
    if not (has_goal or _may_have_lost_a_contract(node, module)):
        with module.going_on():
            advice = "Say what holds at the end with `ensures(...)`."
            module.refuse(node, f"`{node.name}` claims nothing", advice)
    limits, sized_by, expected = bounds.read(node.decorator_list[0], parameters, body, module)
    claim = Definition(
        name=name,
        function=node.name,
        kind=kind,
        doc=ast.get_docstring(node) or "",
        parameters=parameters,
        bounds=limits,
        sized_by=sized_by,
        expected=expected,
        body=body,
        scope=usable(lowering.variables),
        span=module.span(node),
        module=lowering.module,
        sources=sources,
        bounded_numbers=numbers,
    )
    if len(module.noted or ()) == earlier:
        after_premises = claim.premises[-1].span.end_line + 1 if claim.premises else 0
        if (whole := helpers.with_calls_inlined(lowering, body, after_premises)) is not body:
            claim = replace(claim, body=whole, with_calls=body)
    if claim.has_means:  # Other invariants say nothing of how likely each state is.
        claim = rewrite_loops(claim, lambda loop: replace(loop, inductive=bool(loop.means)))
        with module.going_on():
            if len(module.noted or ()) == earlier:
                chance.check_invariants(claim)
    with module.going_on():
        chance.check_priorities(claim)
        _check_objects(claim)
    if any(map(has_one_meaning, reachable(*body))):
        for difference in differences(claim):
            with module.going_on():
                if difference.is_refused:
                    refuse(difference.change, difference.problem, _COPY_IT)
    return claim if len(module.noted or ()) == earlier else None


def _check_objects(claim: Definition) -> None:
    typed = (each for each in reachable(*claim.body) if isinstance(each, n.Typed))
    for node in typed if claim.module.classes else ():
        if any(t.is_object(x) for member in t.member_types(node.type) for x in t.parts(member)):
            problem = "an object of a plain class cannot be a member or a key"
            refuse(node.span, problem, "Keep the objects in a list, and use their indices.")


def _note_each_refusal(check: Callable[[n.Block], None], body: n.Block, module: Module) -> None:
    """A check stops at its first refusal, so it runs again without the statements at fault."""
    with module.going_on():
        try:
            check(body)
        except SpecError as error:
            rest = tuple(x for x in body if all(y.span != error.span for y in reachable(x)))
            if rest != body:
                _note_each_refusal(check, rest, module)
            raise


def _may_have_lost_a_contract(node: ast.FunctionDef, module: Module) -> bool:
    """Whether a line that stands by itself, as a contract does, has been refused."""
    refused = [x.span.line for x in module.noted or () if x.span.source == module.source]
    spans = (module.span(x) for x in walk(node.body) if isinstance(x, ast.Expr | ast.Assert))
    return any(span.line <= line <= span.end_line for span in spans for line in refused)


def _check_layout(kind: str, parameters: Iterable[str], body: n.Block) -> None:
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
