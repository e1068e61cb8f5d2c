"""Lowers a helper for one choice of its arguments' types, with the functions nested in it."""

import ast
from collections.abc import Collection, Mapping
from dataclasses import replace

from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.hazards import is_definite, is_draw
from approxcheck.core.source import Span, refuse
from approxcheck.core.variants import without_loop_contracts
from approxcheck.core.walk import (
    changes_in,
    children,
    names_bound,
    parts_of,
    reachable,
    rebound_in,
    statements,
    within,
)
from approxcheck.language.changes import item_names, places
from approxcheck.language.expressions import build, modules
from approxcheck.language.expressions.annotations import read_hint
from approxcheck.language.expressions.flow import is_lazy, read_lazily
from approxcheck.language.expressions.lowering import ExpressionLowering
from approxcheck.language.functions import external, generators
from approxcheck.language.functions.inlining import calls_made_by, has_contracts
from approxcheck.language.functions.statements import BodyLowering
from approxcheck.language.text import scopes
from approxcheck.language.text.names import Function, Module, Word
from approxcheck.language.text.syntax import shared_names

MAX_CALL_DEPTH = 30
_MAX_ROUNDS = 12
_GROWING = (
    "the types of this recursion keep growing",
    "Let each call take and return the same types.",
)


class FunctionLowering(BodyLowering):
    def __init__(
        self,
        module: Module,
        node: ast.FunctionDef,
        parameters: Mapping[str, t.Type],
        *,
        is_claim: bool,
        origin: Span | None = None,
    ) -> None:
        self.around = module
        scope = _scope(node, module, {*parameters, *scopes.variables_of(node)})
        super().__init__(scope, node, parameters, is_claim=is_claim, origin=origin)

    def whole_body(self) -> n.Block:
        """A helper that can run past its last line returns `None` there."""
        last, refusals = self.function.body[-1], len(self.module.noted or ())
        body = self.block(self.function.body)
        if self.is_claim or self.ended or len(self.module.noted or ()) > refusals:
            return body
        if (declared := self.declared_result()) and not isinstance(declared, t.OptionalType):
            problem = f"`{self.function.name}` can end without a value"
            self.refuse(last, problem, "End it with `return`.")
        return body + self.returning(build.none(self.span(last)), self.span(last))

    def anonymous(self, node: ast.Lambda) -> Function:
        function = scopes.as_function("lambda", node)
        return _nested(function, self.module, {*self.variables, *self.renamed}, {})


def lower_body(
    module: Module,
    node: ast.FunctionDef,
    parameters: Mapping[str, t.Type],
    draft: n.Helper | None = None,
) -> tuple[FunctionLowering, n.Block]:
    """Of a helper, or without a draft of a claim. Each pass may find more names for items."""
    followed, refusals = set[str](), len(module.noted or ())
    origin = draft.span if draft and draft.in_prelude else None
    while True:
        lowering = FunctionLowering(module, node, parameters, is_claim=not draft, origin=origin)
        lowering.changes, lowering.followed = draft.changes if draft else (), sorted(followed)
        body = lowering.whole_body()
        is_final = origin or len(module.noted or ()) > refusals
        if is_final or (wanted := item_names.worth_following(lowering, body)) <= followed:
            return lowering, body
        followed |= wanted


def with_calls_inlined(first: FunctionLowering, body: n.Block, from_line: int = 0) -> n.Block:
    """A second pass, if the body calls a helper whose loops have contracts."""
    if not any(has_contracts(call) for each in statements(body) for call in calls_made_by(each)):
        return body
    again = FunctionLowering(
        first.around, first.function, first.parameters, is_claim=first.is_claim
    )
    again.changes, again.followed, again.inlines_from = first.changes, first.followed, from_line
    return again.whole_body()


def read_function(node: ast.FunctionDef, module: Module) -> Function:
    if external.is_external(node, module):
        external.check_signature(node, module)
    for decorator in node.decorator_list:
        if not (is_cache(decorator, module) or external.is_mark(decorator, module)):
            advice = "Use one `@algorithm` or `@lemma`, or `@functools.cache` on a helper."
            module.refuse(decorator, "this decorator is not allowed", advice)
    hints = {
        x.arg: read_hint(x.annotation, module) if x.annotation else None
        for x in parameters(node, module)
    }
    if generators.has_yield(node) and not external.is_external(node, module):
        return Function(generators.with_list(node, module), module, hints, _taking, yields=True)
    return Function(node, module, hints, _taking)


def as_annotated(function: Function) -> n.Helper | None:
    types = {name: type_ for name, type_ in function.annotations.items() if type_}
    is_typed = len(types) == len(function.annotations) and not function.captures
    return _taking(function, types, None) if is_typed else None


def is_cache(decorator: ast.expr, module: Module) -> bool:
    meaning = module.resolve(decorator.func if isinstance(decorator, ast.Call) else decorator)
    return isinstance(meaning, Word) and meaning.name in modules.CACHES


def parameters(node: ast.FunctionDef, module: Module) -> list[ast.arg]:
    for odd in filter(None, [node.args.vararg, node.args.kwarg]):
        module.refuse(odd, "a function takes a fixed number of arguments", "Pass a list.")
    found = scopes.parameters_of(node.args)
    for i, each in enumerate(found):
        if any(each.arg == earlier.arg for earlier in found[:i]):
            module.refuse(each, f"`{each.arg}` is a parameter twice", "Rename one.")
    return found


def _scope(node: ast.FunctionDef, module: Module, variables: Collection[str]) -> Module:
    """The module with the functions that are nested in the node."""
    if not (inside := scopes.nested_functions(node)):
        return module
    scope, beside = module.inner(), {each.name: each for each in inside}
    for each in inside:
        if each is not beside[each.name] or each.name in variables:
            advice = "Define it once, and put any choice inside it."
            module.refuse(each, f"`{each.name}` has two meanings in this function", advice)
        scope.names[each.name] = _nested(each, scope, variables, beside)
    return scope


def _nested(
    node: ast.FunctionDef,
    scope: Module,
    variables: Collection[str],
    beside: Mapping[str, ast.FunctionDef],
) -> Function:
    for default in scopes.defaults_of(node.args).values():
        if any(isinstance(x, ast.Name) and x.id in variables for x in ast.walk(default)):
            scope.refuse(default, "a default cannot read a variable", "Pass it at each call.")
    if unbound := sorted(scopes.nonlocals(node) - set(variables)):
        scope.refuse(
            node, f"there is no variable `{unbound[0]}` around this function", "Assign it there."
        )
    reached, captures, rebinds, callees = [node], set[str](), set[str](), set[str]()
    for each in reached:
        rebinds |= shared_names(each)
        for name in sorted(scopes.free_in(each)):
            if name in variables:
                captures.add(name)
            elif name in beside:
                reached += [beside[name]] if beside[name] not in reached else []
            elif isinstance(outer := scope.nested(name), Function):
                captures.update(outer.captures)
                rebinds.update(outer.rebinds)
                callees.update(outer.callees)
    return replace(
        read_function(node, scope),
        captures=tuple(sorted(captures)),
        callees=frozenset(callees).union(each.name for each in reached),
        rebinds=frozenset(rebinds & captures),
    )


def _taking(function: Function, given: Mapping[str, t.Type], call: Span | None) -> n.Helper:
    """A recursive call meets a draft without a body, and lowering repeats until that was right."""
    origin = call if function.module.is_prelude else None  # Its errors show at each call.
    drafts, key = {} if origin else function.lowered, repr(given)
    if known := drafts.get(key):
        vars(known)["is_recursive"] |= not known.body
        return known
    draft = _draft(function, given, origin)
    if external.is_external(function.node, function.module):
        return drafts.setdefault(key, external.lowered(function, draft))
    if sum(not each.body for each in drafts.values()) > _MAX_ROUNDS:
        refuse(draft.span, *_GROWING)
    try:
        for _ in range(_MAX_ROUNDS):
            drafts[key] = draft
            done = _lower(function, draft)
            body, result, changes = done.body, done.result, done.changes
            if changes != draft.changes:
                nothing = t.TupleType((t.NEVER, *(draft.parameters[name] for name in changes)))
                draft = replace(draft, changes=changes, result=nothing)
                continue
            result = (
                build.common(draft.span, draft.result, result) if draft.is_recursive else result
            )
            if not draft.is_recursive or repr(result) == repr(draft.result):
                break
            draft = replace(draft, result=result)
        else:
            refuse(draft.span, *_GROWING)
        vars(draft).update(vars(done), result=result)
        if draft.is_recursive and changes:  # Only now can its own calls show what they move.
            _lower(function, draft)
    finally:
        del drafts[key]
    vars(draft).update(depth=_depth(body, draft.span) + (not origin))
    _check_cache(function, draft)
    generators.check(draft)
    if not origin and all(x.helper.body for x in reachable(*body) if isinstance(x, n.Call)):
        drafts[key] = draft
    return draft


def _draft(function: Function, given: Mapping[str, t.Type], origin: Span | None) -> n.Helper:
    node, types, defaults = function.node, dict(given), {}
    for name, written in scopes.defaults_of(node.args).items():
        default = defaults[name] = ExpressionLowering(function.module, {}, origin).value(written)
        wanted = function.annotations[name] or default.type
        if not t.fits(default.type, wanted):
            refuse(default.span, f"`{name}` is {wanted}, not {default.type}", "Change the default.")
        if not is_definite(build.storable(default)):
            refuse(default.span, "a default must be one definite value", "Pass it at each call.")
        types.setdefault(name, t.as_passed(wanted, default.type))
    types = {name: types[name] for name in (*function.annotations, *function.captures)}
    at = origin or function.module.span(node)
    return n.Helper(
        node.name,
        types,
        defaults,
        t.NEVER,
        (),
        0,
        bool(origin),
        read_late=function.captures,
        yields=function.yields,
        span=at,
    )


def _lower(function: Function, draft: n.Helper) -> n.Helper:
    """The draft with all that its body shows."""
    node, module = function.node, function.module
    refusals = len(module.noted or ())
    lowering, body = lower_body(module, node, draft.parameters, draft)
    declared = lowering.declared_result()
    if len(module.noted or ()) > refusals:
        return replace(
            draft,
            body=(n.Return(build.nothing(draft.span), span=draft.span),),
            result=t.NEVER,
            read_late=(),
        )
    result = t.as_given(declared, t.NEVER) if declared else t.NEVER
    result = t.TupleType((result, *[t.NEVER] * len(draft.changes))) if draft.changes else result
    read_late = set[str]()
    for value in (each.value for each in statements(body) if isinstance(each, n.Return)):
        result = build.common(value.span, result, value.type)
        read_late |= read_lazily(value, lowering.captured)
    if (
        is_lazy(result)
        and not draft.in_prelude
        and any(map(t.function_in, draft.parameters.values()))
    ):
        lowering.refuse(
            node, "a helper that takes a function cannot return a generator", "Return a list."
        )
    changed = {*draft.changes, *_changed(function, body)}
    return replace(
        draft,
        body=without_loop_contracts(body) or (n.Fail((), span=draft.span),),
        with_contracts=None if draft.in_prelude else _with_contracts(lowering, body, draft),
        result=result,
        changes=tuple(x for x in draft.parameters if x in changed),
        read_late=tuple(x for x in function.captures if x in read_late),
    )


def _with_contracts(lowering: FunctionLowering, body: n.Block, draft: n.Helper) -> n.Block | None:
    def contracts(block: n.Block) -> list[n.Contract]:
        every = (each for each in statements(block) if isinstance(each, n.Contract))
        return [each for each in every if each.word != "assert" and not each.implicit]

    if not draft.is_recursive:
        return whole if contracts(whole := with_calls_inlined(lowering, body)) else None
    for each in contracts(body):
        problem = "the loops of a recursive helper cannot have contracts"
        refuse(each.span, problem, "Remove this line to have the loop unrolled.")
    return None


def _changed(function: Function, body: n.Block) -> set[str]:
    """The parameters whose changes reach the caller. `|=`, `append` and their like keep theirs
    inside a helper that annotates the parameter and returns a value.
    """
    mutated, augmented = set[str](), set[str]()
    for target, kind in changes_in(body):
        group = mutated if kind in ("mutates", "copies back") else augmented
        group.update(names_bound(target))
    has_value = any(type(x) is ast.Return and x.value for x in scopes.own_nodes(function.node))
    by_value = {name for name, hint in function.annotations.items() if hint and has_value}
    updates = (x for x in statements(body) if isinstance(x, n.Update) and x.kind == "augments")
    renewed = (x.place for x in updates if places.may_be_new(x.place, children(x.value)))
    rebound = rebound_in(body) | {x.name for x in renewed if isinstance(x, n.Variable)}
    own = (mutated | (augmented - by_value)) - rebound
    return own.union((mutated | augmented) & set(function.captures))


def _depth(body: n.Block, at: Span) -> int:
    inside = (x for each in statements(body) for part in parts_of(each) for x in within(part))
    depth = max((x.helper.depth for x in inside if isinstance(x, n.Call)), default=0)
    if depth >= MAX_CALL_DEPTH:
        refuse(at, f"helpers call each other more than {MAX_CALL_DEPTH} deep", "Inline some.")
    return depth


def _check_cache(function: Function, helper: n.Helper) -> None:
    """A cache is left out, so it must make no difference."""
    is_shared = any(map(t.is_mutable, t.parts(helper.result))) or is_lazy(helper.result)
    for decorator in function.node.decorator_list if helper.changes or is_shared else ():
        problem = "a cached helper must change nothing, and return nothing that can change"
        function.module.refuse(decorator, problem, "Return a tuple or a `frozenset`.")
    for decorator in function.node.decorator_list:
        if any(t.is_object(x) for each in helper.parameters.values() for x in t.parts(each)):
            function.module.refuse(
                decorator, "a cache would miss a change to an object", "Remove it."
            )
        if any(map(is_draw, reachable(*helper.body))):
            problem = "a cached helper would draw only once for each argument"
            function.module.refuse(decorator, problem, "Draw into a dict, and look that up.")
    for name in function.annotations if function.node.decorator_list else ():
        if (record := t.function_in(type_ := helper.parameters[name])) and record.fields:
            problem = f"a cache would miss a change to `{record.fields[0]}`, which `{name}` reads"
            function.module.refuse(function.node.decorator_list[0], problem, "Remove the cache.")
        if t.may_be(type_, t.LISTS | t.Made.DEQUE | t.Made.DICT):
            problem = f"a cache cannot take {type_}, as `{name}` is"
            function.module.refuse(function.node.decorator_list[0], problem, "Pass a tuple.")
    for other in map(function.module.nested, function.callees):
        is_cached = isinstance(other, Function) and other.node.decorator_list
        if is_cached and set(helper.changes) & set(getattr(other, "captures", ())):
            refuse(helper.span, "this changes what a cached helper reads", "Remove the cache.")
