"""A loop in any order, on one path: only the iterations that change something are put in order.

An iteration is *idle* if it ends without an error and without running a statement that could change
a variable of the loop. So a run is its other iterations in turn, provided that each item left out
is idle in one of the states between them, and in a sorted loop at a place that its key allows.
"""

from dataclasses import dataclass, field, replace
from functools import lru_cache

from approxcheck.core import nodes as n
from approxcheck.core.types import TupleType, Type, item_of
from approxcheck.core.walk import (
    assigned_in,
    done_in,
    free_names,
    names_bound,
    parts_of,
    statements,
)
from approxcheck.encode.expressions.iteration import members
from approxcheck.encode.paths.forks import Forking
from approxcheck.encode.paths.picked_first import Cells
from approxcheck.encode.statements.runner import Jumps, RunPath
from approxcheck.encode.symbolic import containers
from approxcheck.encode.symbolic.effects import Effects, Turn, Walk
from approxcheck.encode.symbolic.values import Value
from approxcheck.logic.boolean import FALSE, TRUE, all_, and_, any_, implies, or_
from approxcheck.logic.terms import Term

_NO_KEY = TupleType(())


@dataclass
class _Item:
    present: Term
    value: Value
    key: Value
    passed: Term = FALSE  # It was idle at an earlier place that it could have.
    turns: list[Turn] = field(default_factory=list)


def chooses_order(run: Forking, loop: n.For) -> bool:
    source = loop.source
    if isinstance(source, n.Apply) and source.op in ("arrange", "sorted_by"):
        return source not in run.unseen.columns and run.has_open_ties(source)
    return False


def _is_continue(statement: n.Statement) -> bool:
    return isinstance(statement, n.Jump) and statement.word == "continue"


@lru_cache(maxsize=256)
def _idle_part(loop: n.For) -> tuple[n.Block, list[str]]:
    """The loop's body, failing where an iteration stops being idle, and the variables it reads."""

    def may_matter(block: n.Block) -> bool:
        leaves = (x for x in statements(block) if isinstance(x, n.Return | n.Jump))
        return bool(assigned_in(block) & loop.scope.keys()) or any(leaves)

    def idle_part(block: n.Block) -> n.Block:
        kept: list[n.Statement] = []
        for each in block:
            if isinstance(each, n.If) and not may_matter(done_in(each.test)):
                each = replace(each, then=idle_part(each.then), otherwise=idle_part(each.otherwise))
            elif may_matter((each,)) and not _is_continue(each):
                # What leads up to it is of no interest, unless it can end the iteration.
                while kept and not any(map(_is_continue, statements((kept[-1],)))):
                    kept.pop()
                return (*kept, n.Fail((), span=each.span))
            kept.append(each)
        return tuple(kept)

    is_carried = any(name in loop.scope for name in names_bound(loop.target))
    block = (n.Fail((), span=loop.span),) if is_carried else idle_part(loop.body)
    read = {x for each in statements(block) for part in parts_of(each) for x in free_names(part)}
    return block, [name for name in loop.scope if name in read]


def for_loop(run: Forking, loop: n.For, start: RunPath) -> RunPath | None:
    source = loop.source
    given = run.on(start, _items, run, source, start)
    if given is None:
        return None
    (items, key_type, reverse), jumps = given, Jumps()
    left, type_ = list(items), item_of(source.type)
    is_sorted = key_type != _NO_KEY
    last: _Item | None = None
    choices = run.effects.choices
    first_choice = len(choices)

    def precedes(a: _Item | None, b: _Item, strict: bool = False) -> Term:
        if a is None or not is_sorted:
            return TRUE
        low, high = (b, a) if reverse else (a, b)
        return containers.precedes(low.key, high.key, strict)

    path: RunPath | None = start
    while path:
        step = len(items) - len(left)
        probes = [_probe(run, loop, path, each) for each in left]
        idle = [
            and_(x.alive, precedes(last, each)) for each, (_, x) in zip(left, probes, strict=True)
        ]
        gone = [
            implies(each.present, or_(each.passed, x)) for each, x in zip(left, idle, strict=True)
        ]
        options = []
        for each, (is_busy, _) in zip(left, probes, strict=True):
            is_next = all_([each.present, precedes(last, each), is_busy])
            if is_sorted and is_next is not FALSE and run.cells.after(type_, each.value):
                ahead = (
                    implies(precedes(x, each, True), g) for x, g in zip(left, gone, strict=True)
                )
                is_next = all_([is_next, *ahead])
            options.append((is_next, each.value))
        taken = run.on(path, run.take, type_, options, all_(gone))
        last = left[taken] if taken is not None and taken < len(left) else None
        for each, is_idle, (_, inside) in zip(left, idle, probes, strict=True):
            passes = and_(is_idle, precedes(each, last) if last else TRUE)
            each.turns.append(Turn(and_(each.present, passes), 2 * step, inside.choices))
            each.passed = or_(each.passed, passes)
        if last is None:
            path = None if taken is None else path
            break
        left = [each for each in left if each is not last]
        is_taken, before = run.effects.reached(path.taken), len(choices)
        path = run.one_round(loop, run.on(path, run.bound, loop.target, last.value, path), jumps)
        last.turns.insert(0, Turn(is_taken, 2 * step + 1, choices[before:]))
    listed = [(each.value, each.key, each.turns) for each in items]
    guard = and_(run.effects.guard, start.taken)
    choices[first_choice:] = [Walk(guard, source.span, type_, key_type, reverse, listed)]
    return run.leave(loop, jumps, path)


def _items(run: Forking, source: n.Expr, path: RunPath) -> tuple[list[_Item], Type, bool]:
    """With the type of their keys, and whether the largest key comes first."""
    match source:
        case n.Apply("sorted_by", (pairs, reverse)):
            listed = members(run, run.value(pairs, path.env))
            assert isinstance(pair := item_of(pairs.type), TupleType)
            items = [_Item(guard, item, key) for guard, (item, key) in listed]
            return items, pair.items[1], run.value(reverse, path.env) is TRUE
        case n.Apply("arrange", (xs,)):
            source = xs
    listed = members(run, run.value(source, path.env))
    return [_Item(guard, item, ()) for guard, item in listed], _NO_KEY, False


def _probe(run: Forking, loop: n.For, path: RunPath, item: _Item) -> tuple[Term, Effects]:
    """Whether the item can be anything but idle here, and the effects of its being idle."""
    block, reads = _idle_part(loop)

    def iteration() -> Term:
        here = RunPath(dict(path.env))
        run.bind(loop.target, item.value, here.env)
        run.loops.append(Jumps())
        try:
            run.block(block, run.enter(loop.span, here))
        finally:
            run.loops.pop()
        return any_(fault for _, fault in run.effects.faults)

    with run.nested():
        key = (loop, run.depth > 0, item.value, *(path.env[name] for name in reads))
        is_busy, effects = run.remembered(key, iteration)
    if any(key.role in ("depth", "range") for key, _ in effects.faults):
        run.cells = Cells()  # An idle item may then have to be taken, which names nothing.
    here = run.effects.reached(and_(path.taken, item.present))
    run.effects.entries += ((span, and_(here, way)) for span, way in effects.entries)
    return TRUE if is_busy is None else is_busy, effects
