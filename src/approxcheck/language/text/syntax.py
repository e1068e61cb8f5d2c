"""Python's own tree for a spec, and what can be read off it without types."""

import ast
import warnings
from collections.abc import Iterable, Iterator
from itertools import chain

from approxcheck.core.source import Source, Span, SpecError

MAX_NESTING = 100
IN_PLACE = (
    *("add", "remove", "discard", "update", "clear", "pop", "popitem", "setdefault", "subtract"),
    *("difference_update", "intersection_update", "symmetric_difference_update"),
    *(
        "append",
        "extend",
        "insert",
        "sort",
        "reverse",
        "appendleft",
        "extendleft",
        "popleft",
        "rotate",
        "move_to_end",
    ),
)
ON_HEAPS = ("heapify", "heappush", "heappop", "heapreplace", "heappushpop")
Located = ast.expr | ast.stmt | ast.arg | ast.keyword | ast.alias


def span_in(source: Source, node: Located) -> Span:
    def column(line: int, offset: int) -> int:
        text = source.lines[line - 1]
        return 1 + (offset if text.isascii() else len(text.encode()[:offset].decode()))

    last, start = node.end_lineno or node.lineno, column(node.lineno, node.col_offset)
    return Span(source, node.lineno, start, last, column(last, node.end_col_offset or 0))


def parse(source: Source) -> ast.Module:
    """Python's tree for a source that has no banned name and is not too deep. Nothing runs."""
    module = parse_unchecked(source)
    for refusal in chain(excess_nesting(module, source), banned_names(module, source)):
        raise refusal
    return module


def parse_unchecked(source: Source) -> ast.Module:
    """No part of this tree may run until `excess_nesting` and `banned_names` find nothing in it."""
    start = Span(source, 1, 1, 1, 1)
    if "\0" in source.text:
        raise SpecError(start, "the file holds NUL bytes", "Save it as UTF-8 text.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return ast.parse(source.text)
    except SyntaxError as error:
        raise _syntax_error(source, error) from None
    except (RecursionError, MemoryError):
        raise SpecError(start, "the code is nested too deeply", _NESTING_ADVICE) from None


_NESTING_ADVICE = f"The limit is {MAX_NESTING} levels. Move parts into variables or helpers."


def _syntax_error(source: Source, error: SyntaxError) -> SpecError:
    line = min(error.lineno or 1, len(source.lines))
    column = max(error.offset or 1, 1)
    problem, advice = error.msg, "A spec must be valid Python."
    if "invalid character" in problem:
        advice = "Python forbids this character in code. Write P1 for P₁ and <= for ≤."
    elif "too many" in problem:
        advice = _NESTING_ADVICE
    elif "Exceeds the limit" in problem:
        problem, advice = "this number has too many digits", "Write a smaller constant."
    return SpecError(Span(source, line, column, line, column + 1), problem, advice)


def excess_nesting(root: ast.AST, source: Source) -> list[SpecError]:
    """At most one refusal."""
    pending = [(root, int(isinstance(root, ast.stmt)))]
    while pending:
        node, depth = pending.pop()
        if isinstance(node, Located) and depth > MAX_NESTING:
            return [
                SpecError(span_in(source, node), "the code is nested too deeply", _NESTING_ADVICE)
            ]
        pending.extend((child, depth + 1) for child in ast.iter_child_nodes(node))
    return []


SPECIAL_METHODS = ("__init__", "__len__", "__contains__", "__getitem__", "__repr__", "__str__")


def banned_names(root: ast.AST, source: Source) -> Iterator[SpecError]:
    members = [x for each in ast.walk(root) if isinstance(each, ast.ClassDef) for x in each.body]
    for node in (each for each in ast.walk(root) if isinstance(each, Located)):
        is_method = isinstance(node, ast.FunctionDef) and node in members
        if (is_method and getattr(node, "name", "") in SPECIAL_METHODS) or getattr(
            node, "attr", ""
        ) == "__getitem__":
            continue
        for name in (getattr(node, key, None) for key in ("id", "attr", "name", "arg")):
            if isinstance(name, str) and name.startswith("__"):
                advice = (
                    f"No name may start with `__`. A class may define {', '.join(SPECIAL_METHODS)}."
                )
                yield SpecError(span_in(source, node), f"`{name}` is not allowed", advice)


def defined_name(node: ast.stmt) -> str | None:
    """That of a class, a function or a constant at the top level."""
    match node:
        case (
            ast.ClassDef(name)
            | ast.FunctionDef(name)
            | ast.Assign([ast.Name(name)])
            | ast.AnnAssign(ast.Name(name), _, ast.expr())
        ):
            return name
    return None


def is_comment(node: ast.stmt) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def singles(target: ast.expr) -> list[ast.expr]:
    """The names and subscripts in a target."""
    if isinstance(target, ast.Tuple | ast.List):
        return [each for part in target.elts for each in singles(part)]
    return singles(target.value) if isinstance(target, ast.Starred) else [target]


def roots(target: ast.expr) -> list[str]:
    """The variables that assigning to the target changes."""
    if isinstance(target, ast.Subscript | ast.Attribute | ast.Starred):
        return roots(target.value)
    if isinstance(target, ast.Tuple | ast.List):
        return [name for part in target.elts for name in roots(part)]
    return [target.id] if isinstance(target, ast.Name) else []


def walk(body: Iterable[ast.AST], into_functions: bool = False) -> list[ast.AST]:
    found = list(body)
    for node in found:
        if into_functions or not isinstance(node, ast.FunctionDef):
            found += ast.iter_child_nodes(node)
    return found


def stores(body: Iterable[ast.AST]) -> Iterator[tuple[ast.expr, ast.operator | None]]:
    """Each place that the statements visibly assign. A change in place comes with an operator,
    which is `+` if it leaves the items where they are.
    """
    for node in walk(body):
        match node:
            case ast.AugAssign(target, op):
                yield target, op
            case ast.Call(ast.Attribute(_, name) | ast.Name(name), [heap, *_]) if name in ON_HEAPS:
                yield heap, ast.Sub()
            case ast.Call(ast.Attribute(target, name)) if name in IN_PLACE:
                yield target, ast.Add() if name in ("append", "extend") else ast.Sub()
            case ast.Assign(targets) | ast.Delete(targets):
                for each in (each for target in targets for each in singles(target)):
                    is_slice = isinstance(getattr(each, "slice", None), ast.Slice)
                    is_whole = is_slice or (
                        type(node) is ast.Delete and type(each) is ast.Subscript
                    )
                    yield (each.value, ast.Sub()) if is_whole else (each, None)  # type: ignore[attr-defined]
            case ast.AnnAssign(target) | ast.For(target) | ast.NamedExpr(target):
                yield from ((each, None) for each in singles(target))


def local_names(body: list[ast.stmt]) -> set[str]:
    """The names that the statements assign, other than by a call."""
    calls = (node for node in walk(body) if isinstance(node, ast.Call))
    given = {id(x) for call in calls for x in (getattr(call.func, "value", None), *call.args)}
    return {name for x, _ in stores(body) if id(x) not in given for name in roots(x)}


def shared_names(function: ast.FunctionDef) -> set[str]:
    """The names that are `nonlocal` in the function or in one inside it."""
    return {x for node in ast.walk(function) if type(node) is ast.Nonlocal for x in node.names}


def names_bound_inside(nodes: Iterable[ast.AST]) -> list[str]:
    """Each name as often as something binds it, comprehensions and lambdas included."""
    return [
        node.arg if isinstance(node, ast.arg) else node.id
        for node in walk(nodes, into_functions=True)
        if isinstance(node, ast.arg) or (isinstance(node, ast.Name) and type(node.ctx) is ast.Store)
    ]
