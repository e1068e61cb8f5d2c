"""Going through core nodes: their parts, the variables they read and assign, and what they run."""

import operator
from collections.abc import Callable, Iterator, KeysView
from fractions import Fraction
from typing import Any, assert_never
from weakref import WeakKeyDictionary

from approxcheck.core import nodes as n
from approxcheck.core.nodes import Block, Expr, Statement, Target
from approxcheck.core.types import fits

Piece = Expr | Target
_reads: WeakKeyDictionary[Piece, frozenset[str]] = WeakKeyDictionary()
_done: WeakKeyDictionary[Piece, Block] = WeakKeyDictionary()
_ARITHMETIC: dict[n.Primitive, Callable[[Any, Any], Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "floor_divide": operator.floordiv,
    "modulo": operator.mod,
    "power": operator.pow,
}


def is_op(node: object, *ops: n.Primitive) -> bool:
    return type(node) is n.Apply and node.op in ops


def children(node: Piece) -> tuple[Piece, ...]:
    match node:
        case n.Value() | n.Variable() | n.Elements() | n.Global() | n.Bind():
            return ()
        case n.Apply(_, inside) | n.Junction(_, inside) | n.Compare(_, inside) | n.Display(inside):
            return inside
        case n.Conditional(test, then, otherwise):
            return (test, then, otherwise)
        case n.Index(container, index) | n.Store(container, index):
            return (container, index)
        case n.Slice(container, start, stop, step):
            return (container, *filter(None, (start, stop, step)))
        case n.Generator(item, clauses):
            return (item, *(x for c in clauses for x in (c.target, c.source, *c.tests)))
        case n.Call(_, arguments):
            return tuple(arguments.values())
        case n.Unpack(parts):
            return parts
        case n.Do(_, value):
            return (value,)
    assert_never(node)


def within(node: Piece, generators: bool = True) -> list[Piece]:
    """The node and all inside it, outermost first."""
    found = [node]
    for each in found:
        found += children(each) if generators or not isinstance(each, n.Generator) else ()
    return found


def parts_of(statement: Statement) -> tuple[Piece, ...]:
    """The expressions and targets that belong to the statement itself."""
    match statement:
        case n.Assign(targets, value):
            return (value, *targets)
        case n.Update(place, value):
            return (*indices_of(place), place, value)
        case n.If(test=test) | n.While(test=test) | n.Contract(test=test) | n.Return(test):
            return (test,)
        case n.For():
            return (statement.source, statement.target)
        case n.Fail(message):
            return tuple(each for each in message if not isinstance(each, str))
        case n.Jump():
            return ()
    assert_never(statement)


def done_in(node: Piece) -> Block:
    """The statements that run inside an expression."""
    if node not in _done:
        inner = (each for child in children(node) for each in done_in(child))
        _done[node] = (*(node.block if isinstance(node, n.Do) else ()), *inner)
    return _done[node]


def statements(block: Block) -> Iterator[Statement]:
    """Every statement in a block, nested ones included, in source order."""
    for statement in block:
        yield statement
        for part in parts_of(statement):
            yield from statements(done_in(part))
        if isinstance(statement, n.While):
            yield from statement.contracts
        if isinstance(statement, n.If):
            yield from statements(statement.then + statement.otherwise)
        elif isinstance(statement, n.Loop):
            yield from statements(statement.body + statement.otherwise)


def reachable(*roots: Statement | Piece) -> Iterator[Statement | Piece]:
    """Everything that running the roots can run, through helpers and constants, once each."""
    seen: set[Statement | Piece] = set()
    pending = list(reversed(roots))
    while pending:
        if (item := pending.pop()) in seen:
            continue
        seen.add(item)
        yield item
        if isinstance(item, n.Call):
            pending += reversed(item.helper.body)
        elif isinstance(item, n.Do):
            pending += reversed(item.block)
        elif isinstance(item, n.Global):
            pending.append(item.constant.value)
        is_piece = isinstance(item, n.Typed)
        pending += reversed(children(item) if is_piece else (*parts_of(item), *statements((item,))))  # type: ignore[arg-type]


def objective_calls(*roots: Statement | Piece) -> list[n.Apply]:
    """The calls of `minimizes` and `maximizes` that running the roots can run."""
    applied = (node for node in reachable(*roots) if isinstance(node, n.Apply))
    return [node for node in applied if node.op in ("minimizes", "maximizes")]


def names_bound(target: Piece) -> list[str]:
    """The variables that assigning to a target or a place changes."""
    match target:
        case n.Bind(name) | n.Variable(name):
            return [name]
        case n.Store(container) | n.Index(container):
            return names_bound(container)
        case n.Unpack(parts):
            return [name for part in parts for name in names_bound(part)]
    return []


def indices_of(place: Piece) -> list[Expr]:
    if isinstance(place, n.Index | n.Store):
        return [*indices_of(place.container), place.index]
    return []


def targets_of(statement: Statement) -> tuple[Piece, ...]:
    match statement:
        case n.Assign(targets):
            return targets
        case n.Update(target) | n.For(target=target):
            return (target,)
    return ()


def assigned_in(block: Block) -> KeysView[str]:
    """The variables that a block assigns, in the order in which it first does."""
    targets = (target for each in statements(block) for target in targets_of(each))
    return dict.fromkeys(name for target in targets for name in names_bound(target)).keys()


def changes_in(block: Block) -> Iterator[tuple[n.Bind | n.Place | n.Store, n.Change]]:
    """Each single variable or part of one that a block changes, and what Python does there."""
    for statement in statements(block):
        pending = list(targets_of(statement))
        for target in pending:
            if isinstance(target, n.Unpack):
                pending += target.parts
            elif isinstance(target, n.Bind | n.Place | n.Store):
                yield target, statement.kind if isinstance(statement, n.Update) else "rebinds"


def rebound_in(block: Block) -> set[str]:
    """The variables that a block may give another object, as `x = ...` does."""
    rebound = (target for target, kind in changes_in(block) if kind == "rebinds")
    return {target.name for target in rebound if isinstance(target, n.Bind | n.Variable)}


def free_names(node: Piece) -> frozenset[str]:
    """The variables that the node reads."""
    if isinstance(node, n.Variable):
        return frozenset({node.name})
    if node not in _reads:
        if isinstance(node, n.Generator):
            free = free_names(node.item)
            for clause in reversed(node.clauses):
                free = free.union(*map(free_names, clause.tests)) - set(names_bound(clause.target))
                free |= free_names(clause.source)
        elif isinstance(node, n.Do):
            inner = (part for each in statements(node.block) for part in parts_of(each))
            free = free_names(node.value).union(*map(free_names, inner)) - node.fresh - {n.OLD}
        else:
            free = frozenset[str]().union(*map(free_names, children(node)))
        _reads[node] = free
    return _reads[node]


def number_of(node: Piece) -> int | Fraction | None:
    """The exact value of an expression that is made of literal numbers and constants."""
    match node:
        case n.Value(int() | Fraction() as value) if not isinstance(value, bool):
            return value
        case n.Global(_, constant):
            return number_of(constant.value)
        case n.Apply(op, (left, right)) if op in _ARITHMETIC:
            if (a := number_of(left)) is not None and (b := number_of(right)) is not None:
                try:
                    result = Fraction(_ARITHMETIC[op](Fraction(a), b))
                except ZeroDivisionError:
                    return None  # An obligation will report it.
                return result.numerator if result.denominator == 1 else result
    return None


def step_of(step: Expr | None) -> int:
    """Of a range or a slice."""
    return int((step and number_of(step)) or 1)


def ghosts_in(loop: n.While, contract: n.Contract) -> frozenset[str]:
    return loop.ghosts & free_names(contract.test)


def existential(loop: n.While) -> list[str]:
    """The ghosts that the loop's invariants speak of."""
    return sorted({name for each in loop.invariants for name in ghosts_in(loop, each)})


def state_of(loop: n.While) -> list[str]:
    """The variables of which induction knows only what the invariants say."""
    changing = {*assigned_in(done_in(loop.test) + loop.body), *existential(loop)}
    return [name for name in loop.scope if name in changing]


def kept_by(loop: n.While) -> list[str]:
    """The variables at its head that keep their types wherever it is left."""
    changes = [each for each, _ in changes_in(loop.body) if isinstance(each, n.Bind)]
    retyped = {x.name for x in changes if not fits(x.type, loop.scope.get(x.name, x.type))}
    return [name for name in loop.scope if name not in retyped]
