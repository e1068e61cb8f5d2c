"""The keywords of `@algorithm` and `@lemma`: what each bounds, and that nothing lacks one."""

import ast
from collections.abc import Iterator, Mapping

from approxcheck.basics.errors import nearest
from approxcheck.core import nodes as n
from approxcheck.core.claims import MAX_BOUND, VERDICTS
from approxcheck.core.types import NEVER, SIZE, ListType, SortType, Type, has_integer_members, parts
from approxcheck.core.walk import assigned_in, number_of, reachable
from approxcheck.language.expressions.lowering import ExpressionLowering
from approxcheck.language.text.names import Module, is_refused


def read(
    decorator: ast.expr,
    parameters: Mapping[str, Type],
    body: n.Block,
    module: Module,
) -> tuple[dict[str, int], dict[str, str], str]:
    """The bounds, the bound that each list and `Size` takes, and the expected verdict."""
    for nameless in (arguments := decorator.args if isinstance(decorator, ast.Call) else []):
        with module.going_on():
            module.refuse(nameless, "a bound needs a name", "Write, say, `Vertex=5`.")
    keywords = decorator.keywords if isinstance(decorator, ast.Call) else []
    counted = [name for name, t in parameters.items() if t == SIZE or isinstance(t, ListType)]
    # A bound on these is optional, and widens the range of their integers.
    ranged = [name for name, t in parameters.items() if has_integer_members(t)]
    sorts = _sorts_used(parameters, body)
    unused = [each.name for each in module.names.values() if isinstance(each, SortType)]
    for name in set(counted) & set(sorts):
        module.refuse(
            decorator, f"`{name}` is both a sort and a parameter", "Rename the parameter."
        )
    known, bounds, expected = [*sorts, *counted, *ranged, *unused], dict[str, int](), None
    for keyword in keywords:
        name = keyword.arg or "**"
        has_no_type = NEVER in parts(parameters.get(name, SIZE))
        if module.noted and (has_no_type or is_refused(module.lookup(name))):
            continue  # What it bounds has been refused.
        with module.going_on():
            if name in parameters and name not in counted + ranged + sorts:
                advice = "Bound a sort, a list or an integer. Reals are never bounded."
                module.refuse(keyword, f"`{name}` takes no bound", advice)
            found, verdict = read_keywords([keyword], known, module)
            bounds, expected = bounds | found, verdict or expected
    own_bounds = bounds.keys() - {*sorts, *unused}.difference(counted)  # A sort comes first.
    sized_by = {name: name for name in counted + ranged if name in own_bounds}
    ties = list(_ties(body, parameters))
    for _ in ties:
        for tied in ties:
            shared = [
                sized_by.get(name, name) for name in tied if name in bounds or name in sized_by
            ]
            for name in tied:
                if shared and name in counted:
                    sized_by.setdefault(name, shared[0])
    missing = [x for x in (*sorts, *counted) if x not in bounds and x not in sized_by]
    # A keyword or a `requires` that was refused may have been meant to give the bound.
    unread = {x.arg for x in keywords} - {*bounds, "expect", *(set(parameters) - set(counted))}
    premises = reachable(*(x for x in body if isinstance(x, n.Contract) and x.word == "requires"))
    has_gap = set(missing) <= set(counted) and any(getattr(x, "type", 0) == NEVER for x in premises)
    if missing and not (module.noted and (arguments or unread or has_gap)):
        names, example = "` and `".join(missing), ", ".join(f"{x}=4" for x in missing)
        problem = f"`{names}` {'have' if missing[1:] else 'has'} no bound"
        advice = f"Add {'them' if missing[1:] else 'one'}, such as `{example}`."
        with module.going_on():
            module.refuse(decorator, problem, advice)
    return bounds, sized_by, expected or "verified"


def read_keywords(
    keywords: list[ast.keyword], known: list[str], module: Module
) -> tuple[dict[str, int], str | None]:
    bounds: dict[str, int] = {}
    expected = None
    for keyword in keywords:
        name, value = keyword.arg or "**", keyword.value
        if name == "expect":
            if not (isinstance(value, ast.Constant) and value.value in VERDICTS):
                module.refuse(
                    value, "this is not a verdict", f"Choose from: {', '.join(VERDICTS)}."
                )
            expected = str(value.value)
            continue
        if name not in known and isinstance(renamed := module.lookup(name), SortType):
            name = renamed.name
        if name not in known:
            problem = f"`{name}` is not a sort, a list parameter or a `Size` of this claim"
            module.refuse(keyword, problem, nearest(name, set(known)))
        bound = number_of(ExpressionLowering(module, {}).value(value))
        if not isinstance(bound, int) or not 0 <= bound <= MAX_BOUND:
            module.refuse(
                value, f"a bound is a whole number from 0 to {MAX_BOUND}", "Start with 4."
            )
        bounds[name] = bound
    return bounds, expected


def _sorts_used(parameters: Mapping[str, Type], body: n.Block) -> list[str]:
    types = [*parameters.values(), *(x.type for x in reachable(*body) if isinstance(x, n.Typed))]
    found = (part for type_ in dict.fromkeys(types) for part in parts(type_))
    return list(dict.fromkeys(part.name for part in found if isinstance(part, SortType)))


def _ties(body: n.Block, parameters: Mapping[str, Type]) -> Iterator[list[str]]:
    """The groups of names whose sizes a `requires` makes equal."""
    sizes = {name: name for name, type_ in parameters.items() if type_ == SIZE}
    lists = {name for name, type_ in parameters.items() if isinstance(type_, ListType)}

    def size_named(node: n.Expr) -> str | None:
        match node:
            case n.Variable(name):
                return sizes.get(name)
            case n.Apply("len", (n.Elements(sort),)):
                return sort.name
            case n.Apply("len", (n.Variable(name),)) if name in lists:
                return name
        return None

    def groups(test: n.Expr) -> Iterator[list[str]]:
        match test:
            case n.Junction("and", operands):
                for operand in operands:
                    yield from groups(operand)
            case n.Compare(relations, sides):
                for relation, a, b in zip(relations, sides, sides[1:], strict=False):
                    if relation == "==" and (x := size_named(a)) and (y := size_named(b)):
                        yield [x, y]

    for statement in body:
        if isinstance(statement, n.Contract) and statement.word == "requires":
            yield from groups(statement.test)
        size = size_named(statement.value) if isinstance(statement, n.Assign) else None
        for name in assigned_in((statement,)):
            lists.discard(name)
            sizes.pop(name, None)
        if size and isinstance(statement, n.Assign):
            sizes |= {each.name: size for each in statement.targets if isinstance(each, n.Bind)}
