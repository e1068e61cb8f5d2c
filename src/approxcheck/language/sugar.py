"""Rewrites statements into simpler ones, so that later stages have fewer to know."""

import ast
import copy
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace

from approxcheck.language.calls import built_in
from approxcheck.language.source import Node, Span, placed, refuse, span_of
from approxcheck.language.tree import (
    HIDDEN,
    arguments_of,
    is_call_of,
    names_bound,
    note,
    number_of,
    type_of,
)
from approxcheck.language.types import DictType, Scalar, SetType, Type, is_enumerable


def clone(node: Node) -> Node:
    """A copy of the tree that shares its spans."""
    twin = copy.copy(node)
    twin.__dict__.pop("reads", None)
    for field, value in ast.iter_fields(node):
        if isinstance(value, ast.AST):
            setattr(twin, field, clone(value))
        elif isinstance(value, list):
            setattr(twin, field, [clone(x) if isinstance(x, ast.AST) else x for x in value])
    return twin


def load(name: str) -> ast.Name:
    return ast.Name(name, ast.Load())


def assign(name: str, value: ast.expr) -> ast.Assign:
    return ast.Assign([ast.Name(name, ast.Store())], value)


def hidden(purpose: str, at: ast.AST) -> str:
    span = span_of(at)
    return f"{HIDDEN}{purpose}{span.line}.{span.column}"


def augmented(
    at: ast.stmt, target: ast.expr, op: ast.operator, operand: ast.expr
) -> list[ast.stmt]:
    """`T[f(x)] += y` becomes `i = f(x)` and `T[i] = T[i] + y`."""
    hoisted: list[ast.stmt] = []
    part = target = clone(target)
    while isinstance(part, ast.Subscript):
        if not isinstance(part.slice, ast.Name | ast.Constant | ast.Slice):
            name = hidden("index", part.slice)
            hoisted.insert(0, placed(assign(name, part.slice), at))
            part.slice = placed(load(name), part.slice)
        part = part.value
    value = ast.BinOp(clone(target), op, operand)
    note(value, in_place="operator" if isinstance(at, ast.AugAssign) else "method")
    return [*hoisted, placed(ast.Assign([target], value), at)]


def grown(at: ast.stmt, xs: ast.expr, method: str, operand: ast.expr) -> list[ast.stmt]:
    """`xs.append(x)` becomes `xs += [x]`."""
    extra = ast.List([operand], ast.Load()) if method == "append" else built_in("list", operand)
    return augmented(at, xs, ast.Add(), placed(extra, at))


@dataclass(frozen=True)
class Counted:
    """A `for` loop as a `while` loop over a variable that holds its position."""

    setup: list[ast.stmt]
    test: ast.expr
    position: ast.expr  # The invariant that the position keeps by itself.
    advance: list[ast.stmt]
    variable: str
    index: str | None  # The target that invariants may name; it stands for the variable.
    over_set: bool


def _bound_inside(root: ast.AST) -> Iterator[str]:
    for node in ast.walk(root):
        if isinstance(node, ast.arg):
            yield node.arg
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id


def stays_index(loop: ast.For, name: str) -> bool:
    """Whether nothing but one part of the loop's target binds the name."""
    bound = [each for part in (loop.target, *loop.body) for each in _bound_inside(part)]
    return bound.count(name) == 1


def counted(loop: ast.For, is_taken: Callable[[str], bool], defined: Collection[str]) -> Counted:
    """The parts of the `while` loop that does what `loop` does. Its source is already checked."""
    source, target = loop.iter, loop.target
    bound = {name for statement in loop.body for name in _bound_inside(statement)}

    def fresh(name: str) -> str:
        return fresh(name + "_") if is_taken(name) or name in bound else name

    def parse(text: str, **holes: str) -> ast.expr:
        tree = ast.parse(text, mode="eval").body
        for node in ast.walk(tree):
            if isinstance(node, ast.Name):
                node.id = holes.get(node.id, HIDDEN + node.id)
        return tree

    first, items = hidden("first", loop), hidden("items", loop)
    type_ = type_of(source)
    member = type_.item if isinstance(type_, SetType) else None
    member = type_.key if isinstance(type_, DictType) else member
    over_set = member is not None and is_enumerable(member)
    index: ast.expr | None = None
    if over_set:
        name = fresh("visited")
        setup = [assign(items, built_in("set", source)), assign(name, built_in("set"))]
        test, position = "not items <= at", "at <= items"
        take, step = "choose(items - at)", "at | {item}"
    elif isinstance(source, ast.Call) and is_call_of(source, "range"):
        bounds = arguments_of(source)
        by = number_of(bounds["step"]) if "step" in bounds else 1
        assert by is not None
        index, name = target, fresh("next_" + "_".join(names_bound(target)))
        setup = [assign(first, bounds["start"]), assign(items, bounds["stop"])]
        setup.append(assign(name, load(first)))
        below = "<" if by > 0 else ">"
        test = f"at {below} items"
        position = f"first {below}= at and (at == first or at - {by} {below} items)"
        position += f" and (at - first) % {by} == 0" if by not in (1, -1) else ""
        take, step = "at", f"at + {by}"
    else:
        setup = [assign(items, built_in("list", source)), assign(first, ast.Constant(0))]
        if isinstance(target, ast.Tuple) and is_call_of(source, "enumerate"):
            index = target.elts[0]
            assert isinstance(source, ast.Call)
            given = arguments_of(source)
            setup = [
                assign(items, built_in("list", given["xs"])),
                assign(first, given.get("start", ast.Constant(0))),
                assign(items, built_in("list", built_in("enumerate", load(items), load(first)))),
            ]
        name = fresh("next_" + "_".join(names_bound(index)) if index else "position")
        setup.append(assign(name, load(first)))
        test, position = "at < first + len(items)", "first <= at <= first + len(items)"
        take, step = "items[at - first]", "at + 1"
    holes = {"at": name, "first": first, "items": items, "item": hidden("item", loop)}
    if isinstance(index, ast.Name) and index.id in defined and stays_index(loop, index.id):
        # The index outlives the loop, and no written invariant could say what it is.
        holes |= {"index": index.id, "old": hidden("old", loop)}
        setup.append(assign(holes["old"], load(index.id)))
        position += f" and index == (old if at == first else 2 * at - ({step}))"
    advance = [
        assign(holes["item"], parse(take, **holes)),
        assign(name, parse(step, **holes)),
        ast.Assign([target], load(holes["item"])),
    ]
    return Counted(
        setup=[placed(each, source) for each in setup],
        test=placed(parse(test, **holes), source),
        position=placed(parse(position, **holes), source),
        advance=[placed(each, source) for each in advance],
        variable=name,
        index=index.id if isinstance(index, ast.Name) else None,
        over_set=over_set,
    )


def at_head(test: ast.expr, loop: Counted, is_visited: Callable[[ast.AST], bool]) -> ast.expr:
    """An invariant of a `for` loop, with its index and `visited()` read as the position."""

    class Rename(ast.NodeTransformer):
        def visit_Name(self, node: ast.Name) -> ast.AST:
            if node.id == loop.index:
                node.id = loop.variable
            return node

        def generic_visit(self, node: ast.AST) -> ast.AST:
            """Where the index's name is bound anew, it is not the index."""
            clauses: list[ast.comprehension] = getattr(node, "generators", [])
            if any(loop.index in names_bound(clause.target) for clause in clauses):
                clauses[0].iter = self.visit(clauses[0].iter)
                return node
            if isinstance(node, ast.Lambda) and any(x.arg == loop.index for x in node.args.args):
                return node
            return super().generic_visit(node)

        def visit_Call(self, node: ast.Call) -> ast.AST:
            if not is_visited(node):
                return self.generic_visit(node)
            if not loop.over_set or node.args or node.keywords:
                advice = (
                    "It takes no arguments. Loop over a dict's keys, or use `enumerate` on a list."
                )
                refuse(node, "`visited()` belongs to a loop over a set", advice)
            return placed(load(loop.variable), node)

    renamed: ast.expr = Rename().visit(clone(test))
    return renamed


def first_witness(declaration: ast.AnnAssign, type_: Type) -> ast.expr:
    """A value for a ghost that is declared without one."""
    match type_:
        case SetType():
            return built_in("set")
        case DictType():
            return built_in("dict")
        case Scalar():
            return ast.Constant(False)
    refuse(declaration, f"a ghost of {type_} needs a first value", "Add `= ...`.")


def header(loop: ast.For | ast.While) -> Span:
    """The loop's first line, up to the colon."""
    start, end = span_of(loop), span_of(loop.test if isinstance(loop, ast.While) else loop.iter)
    return replace(start, end_line=end.end_line, end_column=end.end_column)
