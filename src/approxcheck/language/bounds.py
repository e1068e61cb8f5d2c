"""The keywords of `@algorithm` and `@lemma`: what each bounds, and that nothing lacks one."""

import ast
from collections.abc import Iterator, Mapping

from approxcheck.errors import nearest
from approxcheck.language.expressions import ExpressionChecker
from approxcheck.language.source import refuse
from approxcheck.language.tree import (
    Assign,
    Block,
    Contract,
    Meaning,
    global_of,
    is_call_of,
    names_bound,
    number_of,
    reachable,
)
from approxcheck.language.types import SIZE, ListType, SortType, Type, has_integer_members, parts

MAX_BOUND = 1000
VERDICTS = ("verified", "failed", "vacuous", "unknown")


def read(
    function: ast.FunctionDef,
    parameters: Mapping[str, Type],
    body: Block,
    names: Mapping[str, Meaning],
) -> tuple[dict[str, int], dict[str, str], str]:
    """The bounds, the bound that each list and `Size` takes, and the expected verdict."""
    decorator = function.decorator_list[0]
    if isinstance(decorator, ast.Call) and decorator.args:
        refuse(decorator.args[0], "a bound needs a name", "Write, say, `Vertex=5`.")
    keywords = decorator.keywords if isinstance(decorator, ast.Call) else []
    counted = [name for name, t in parameters.items() if t == SIZE or isinstance(t, ListType)]
    # A bound on these is optional, and widens the range of their integers.
    ranged = [name for name, t in parameters.items() if has_integer_members(t)]
    sorts = _sorts_used(parameters, body)
    unused = [each.name for each in names.values() if isinstance(each, SortType)]
    for name in set(counted) & set(sorts):
        refuse(decorator, f"`{name}` is both a sort and a parameter", "Rename the parameter.")
    for keyword in keywords:
        if keyword.arg in parameters and keyword.arg not in counted + ranged:
            advice = "Bound a sort, a list or a `Size`. Numbers are never bounded."
            refuse(keyword, f"`{keyword.arg}` takes no bound", advice)
    bounds, expected = read_keywords(keywords, [*sorts, *counted, *ranged, *unused], names)
    sized_by = {name: name for name in counted + ranged if name in bounds}
    ties = list(_ties(body, parameters))
    for _ in ties:
        for tied in ties:
            shared = [
                sized_by.get(name, name) for name in tied if name in bounds or name in sized_by
            ]
            for name in tied:
                if shared and name in counted:
                    sized_by.setdefault(name, shared[0])
    for name in (*sorts, *counted):
        if name not in bounds and name not in sized_by:
            refuse(decorator, f"`{name}` has no bound", f"Add one, such as `{name}=4`.")
    return bounds, sized_by, expected or "verified"


def read_keywords(
    keywords: list[ast.keyword], known: list[str], names: Mapping[str, Meaning]
) -> tuple[dict[str, int], str | None]:
    bounds: dict[str, int] = {}
    expected = None
    for keyword in keywords:
        name, value = keyword.arg or "**", keyword.value
        if name == "expect":
            if not (isinstance(value, ast.Constant) and value.value in VERDICTS):
                refuse(value, "this is not a verdict", f"Choose from: {', '.join(VERDICTS)}.")
            expected = str(value.value)
            continue
        if name not in known and isinstance(renamed := names.get(name), SortType):
            name = renamed.name
        if name not in known:
            problem = f"`{name}` is not a sort, a list parameter or a `Size` of this claim"
            refuse(keyword, problem, nearest(name, set(known)))
        ExpressionChecker(names.get, {}).value(value)
        bound = number_of(value)
        if not isinstance(bound, int) or not 0 <= bound <= MAX_BOUND:
            refuse(value, f"a bound is a whole number from 0 to {MAX_BOUND}", "Start with 4.")
        bounds[name] = bound
    return bounds, expected


def _sorts_used(parameters: Mapping[str, Type], body: Block) -> list[str]:
    types = list(parameters.values())
    for node in reachable(*body):
        types += [node.__dict__["type"]] if "type" in node.__dict__ else []
    found = (part for type_ in dict.fromkeys(types) for part in parts(type_))
    return list(dict.fromkeys(part.name for part in found if isinstance(part, SortType)))


def _ties(body: Block, parameters: Mapping[str, Type]) -> Iterator[list[str]]:
    """The groups of names whose sizes a `requires` makes equal."""
    sizes = {name: name for name, type_ in parameters.items() if type_ == SIZE}
    lists = {name for name, type_ in parameters.items() if isinstance(type_, ListType)}

    def size_named(node: ast.expr) -> str | None:
        match node:
            case ast.Name(name):
                return sizes.get(name)
            case ast.Call(_, [ast.Name(name) as inner]) if is_call_of(node, "len"):
                sort = global_of(inner)
                return sort.name if isinstance(sort, SortType) else name if name in lists else None
        return None

    def groups(test: ast.expr) -> Iterator[list[str]]:
        match test:
            case ast.BoolOp(ast.And(), operands):
                for operand in operands:
                    yield from groups(operand)
            case ast.Compare(left, ops, rest):
                for op, a, b in zip(ops, [left, *rest], rest, strict=False):
                    if isinstance(op, ast.Eq) and (x := size_named(a)) and (y := size_named(b)):
                        yield [x, y]

    for statement in body:
        match statement:
            case Contract("requires", test):
                yield from groups(test)
            case Assign(targets, value):
                size = size_named(value)
                for target in targets:
                    for name in names_bound(target):
                        lists.discard(name)
                        sizes.pop(name, None)
                        if size and isinstance(target, ast.Name):
                            sizes[name] = size
