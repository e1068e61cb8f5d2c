"""Lets a change through a loop's item reach the container that the item came from.

`for b in bins: b.append(x)` becomes a loop over the positions k of `bins`, whose body starts with
`b = bins[k]`, and in which the change reads `bins[k].append(x)`. Where the item's place cannot be
followed, it stays a copy, and `aliasing` warns.
"""

import ast
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from approxcheck.language.calls import built_in
from approxcheck.language.hazards import chooses
from approxcheck.language.source import placed
from approxcheck.language.sugar import assign, clone, hidden, load, stays_index
from approxcheck.language.tree import (
    HIDDEN,
    Walk,
    arguments_of,
    free_names,
    global_of,
    is_call_of,
    names_bound,
    note,
    type_of,
)
from approxcheck.language.types import DictType, ListType, is_mutable, parts

ItemAt = Callable[[ast.expr], ast.expr]  # From a key to the item that it stands for.


@dataclass(frozen=True)
class Item:
    """A name in a loop's target, which stands for `place` as long as `key` is defined."""

    name: str
    key: str
    place: ast.expr

    def redirected(self, change: ast.Assign) -> list[ast.stmt]:
        """The change made to the place, after which the name is read from there again."""

        def at(place: ast.expr) -> ast.stmt:
            if isinstance(place, ast.IfExp):
                return ast.If(clone(place.test), [at(place.body)], [at(place.orelse)])
            moved = clone(change)
            moved.targets = [self._moved(each, place) for each in moved.targets]
            if isinstance(moved.value, ast.BinOp) and "in_place" in moved.value.__dict__:
                moved.value.left = self._moved(moved.value.left, place)
                if isinstance(change.targets[0], ast.Name):
                    note(moved.value, in_place="method")
            return moved

        again = assign(self.name, clone(self.place))
        note(again.targets[0], keeps_item=True)
        return [placed(at(self.place), change), placed(again, change)]

    def _moved(self, target: ast.expr, place: ast.expr) -> ast.expr:
        if isinstance(target, ast.Name):
            return clone(place) if target.id == self.name else target
        if isinstance(target, ast.Subscript):
            target.value = self._moved(target.value, place)
        elif isinstance(target, ast.Tuple | ast.List):
            target.elts = [self._moved(each, place) for each in target.elts]
        return target


def walk_of(loop: ast.For) -> Walk:
    match loop.iter, loop.target:
        case ast.Call(_, [xs], []), ast.Tuple([key, _]) if is_call_of(loop.iter, "enumerate"):
            pass
        case ast.Call(ast.Attribute(xs, "items")), ast.Tuple([key, _]):
            pass
        case ((ast.Call(ast.Attribute(xs, "keys")) | xs), key) if isinstance(type_of(xs), DictType):
            pass
        case _:
            return Walk(loop.iter, None)
    is_fixed = isinstance(key, ast.Name) and stays_index(loop, key.id)
    return Walk(loop.iter, f"{ast.unparse(xs)}[{ast.unparse(key)}]" if is_fixed else None)


def traced(loop: ast.For) -> tuple[ast.For, ast.stmt, list[Item]] | None:
    """The loop over keys, the statement that gets its item, and the names that have a place.

    None if the body changes no item that can be followed. The loop's source is already checked.
    """
    changed = {name for name in names_bound(loop.target) if _is_changed(name, loop.body)}
    if not changed:
        return None
    key, over_keys = hidden("key", loop), clone(loop)
    source, target, new_target = loop.iter, loop.target, ast.Name(key, ast.Store())
    match over_keys.iter, over_keys.target:
        case ast.Call() as call, ast.Tuple([_, _]) as pair if is_call_of(call, "enumerate"):
            # The index stays in the target, where invariants look for it.
            target, pair.elts[1] = pair.elts[1], new_target
            call.args[0], item_at = _Tracer(loop).keys(arguments_of(call)["xs"])
        case _:
            (over_keys.iter, item_at), over_keys.target = _Tracer(loop).keys(source), new_target
    item, target = placed(item_at(load(key)), source), clone(target)
    places = dict(_places(target, item))
    items = [
        Item(name, key, placed(places[name], source))
        for name in sorted(changed)
        if name in places and _is_place(places[name])
    ]
    for node in ast.walk(target):
        note(node, keeps_item=True)
    fetch = placed(ast.Assign([target], clone(item)), source)
    return (placed(over_keys, source), fetch, items) if items else None


def _places(target: ast.expr, item: ast.expr) -> Iterator[tuple[str, ast.expr]]:
    if isinstance(target, ast.Name):
        yield target.id, item
    elif isinstance(target, ast.Tuple | ast.List):
        for i, part in enumerate(target.elts):
            yield from _places(part, _part(item, i))


def _part(whole: ast.expr, position: int) -> ast.expr:
    if isinstance(whole, ast.Tuple) and position < len(whole.elts):
        return whole.elts[position]
    if isinstance(whole, ast.IfExp):
        return ast.IfExp(whole.test, _part(whole.body, position), _part(whole.orelse, position))
    return _at(whole, ast.Constant(position))


def _at(container: ast.expr, index: ast.expr) -> ast.expr:
    return ast.Subscript(clone(container), clone(index), ast.Load())


def _is_place(node: ast.expr) -> bool:
    """Whether it is a variable of the spec, or a part of one."""
    match node:
        case ast.IfExp(_, then, otherwise):
            return _is_place(then) and _is_place(otherwise)
        case ast.Subscript(container, index):
            return _is_place(container) and not isinstance(index, ast.Slice)
    return isinstance(node, ast.Name) and not (global_of(node) or node.id.startswith(HIDDEN))


def _depth(place: ast.expr) -> int:
    return 1 + _depth(place.value) if isinstance(place, ast.Subscript) else 0


def _stores(body: list[ast.stmt]) -> Iterator[tuple[ast.expr, ast.operator | None]]:
    """Each place that the statements assign, with the operator if they do so in place."""
    for node in (inner for statement in body for inner in ast.walk(statement)):
        match node:
            case ast.AugAssign(target, op):
                yield target, op
            case ast.Expr(ast.Call(ast.Attribute(target, "append" | "extend"))):
                yield target, ast.Add()
            case ast.Assign(targets):
                yield from ((each, None) for target in targets for each in singles(target))
            case ast.AnnAssign(target) | ast.For(target):
                yield from ((each, None) for each in singles(target))


def singles(target: ast.expr) -> list[ast.expr]:
    if isinstance(target, ast.Tuple | ast.List):
        return [each for part in target.elts for each in singles(part)]
    return [target]


def _is_changed(name: str, body: list[ast.stmt]) -> bool:
    """Whether the statements may change the name's value in place, or an item of it."""
    inner = (node for each in body for node in ast.walk(each) if isinstance(node, ast.For))
    return any(
        names_bound(target) == [name] and (op or _depth(target)) for target, op in _stores(body)
    ) or any(
        any(isinstance(node, ast.Name) and node.id == name for node in ast.walk(loop.iter))
        and any(_is_changed(each, loop.body) for each in names_bound(loop.target))
        for loop in inner
    )


class _Tracer:
    def __init__(self, loop: ast.For) -> None:
        self.loop, self.stores = loop, list(_stores(loop.body))
        self.stores += ((each, None) for each in singles(loop.target))

    def _stays(self, place: ast.expr, depth: int) -> bool:
        """Whether the body leaves the objects `depth` steps into the place where they are."""
        if not _is_place(place) or isinstance(place, ast.IfExp) or chooses(place):
            return False
        (root,), depth = names_bound(place), _depth(place) + depth
        indices = (n.slice for n in ast.walk(place) if isinstance(n, ast.Subscript))
        reads = frozenset[str]().union(*map(free_names, indices))
        for target, op in self.stores:
            reach = _depth(target) + (op is not None)
            moves = not isinstance(op, ast.Add) and reach <= depth
            if reads & set(names_bound(target)) or (names_bound(target) == [root] and moves):
                return False
        return root not in reads and any(map(is_mutable, parts(type_of(place))))

    def keys(self, source: ast.expr) -> tuple[ast.expr, ItemAt]:
        """Something to iterate over in place of the source, and how its items give the source's."""
        given = list(arguments_of(source).values()) if isinstance(source, ast.Call) else []
        copy = clone(source)
        match copy:
            case _ if isinstance(type_of(source), ListType) and self._stays(source, 1):
                return built_in("positions", copy), lambda key: _at(source, key)
            case ast.Call(ast.Attribute(d, "values" | "items" as view)) if self._stays(d, 1):
                if view == "items":
                    return built_in("positions", d), lambda k: ast.Tuple([k, _at(d, k)], ast.Load())
                return built_in("positions", d), lambda key: _at(d, key)
            case ast.Tuple(places) | ast.List(places) if places and all(
                self._stays(each, 0) for each in places
            ):
                return built_in("positions", built_in("list", copy)), lambda k: _one_of(places, k)
            case ast.Call() if is_call_of(source, "enumerate"):
                copy.args[0], inner = self.keys(given[0])
                return copy, lambda k: ast.Tuple([_part(k, 0), inner(_part(k, 1))], ast.Load())
            case ast.Call(_, sources) if is_call_of(source, "zip") and sources:
                copy.args, inners = map(list, zip(*map(self.keys, sources), strict=True))
                return copy, lambda k: ast.Tuple(
                    [inner(_part(k, i)) for i, inner in enumerate(inners)], ast.Load()
                )
            case ast.Call() if given and is_call_of(source, "list", "reversed", ".copy"):
                keys, inner = self.keys(given[0])
                keys = built_in("list", keys)
                return built_in("reversed", keys) if is_call_of(source, "reversed") else keys, inner
            case ast.Subscript(xs, ast.Slice()):
                keys, inner = self.keys(xs)
                copy.value = built_in("list", keys)
                return copy, inner
            case ast.Call() if is_call_of(source, "sorted") and "key" in arguments_of(copy):
                copy.args[0], inner = self.keys(given[0])
                (option,) = (each for each in copy.keywords if each.arg == "key")
                option.value = self._rank_by_key(arguments_of(copy)["key"], inner)
                return copy, inner
            case ast.ListComp(result, [clause]):
                return self._comprehension(copy, result, clause)
            case ast.GeneratorExp(result, [clause]) if self._may_run_first(source, clause):
                return self._comprehension(
                    placed(ast.ListComp(result, [clause]), source), result, clause
                )
        return copy, lambda key: key

    def _may_run_first(self, generator: ast.expr, clause: ast.comprehension) -> bool:
        """Whether the body can change nothing that the generator reads, other than its item."""
        assigned = {name for target, _ in self.stores for name in names_bound(target)}
        names = (x for test in clause.ifs for x in ast.walk(test) if isinstance(x, ast.Name))
        others = (x for x in names if x.id in free_names(generator) and "type" in x.__dict__)
        is_fixed = not any(is_mutable(part) for x in others for part in parts(type_of(x)))
        return is_fixed and assigned.isdisjoint(free_names(generator))

    def _comprehension(
        self, node: ast.ListComp, result: ast.expr, clause: ast.comprehension
    ) -> tuple[ast.expr, ItemAt]:
        match result, clause.target:
            case ast.Subscript(xs, ast.Name(index) as key), ast.Name(name) if (
                index == name and name not in free_names(xs) and self._stays(xs, 1)
            ):
                node.elt = key
                return node, lambda key: _at(xs, key)
            case ast.Name(name), ast.Name(same) if name == same:
                (keys, inner), key_name = self.keys(clause.iter), hidden("key", node)
                node.elt, clause.iter = load(key_name), ast.List([inner(load(key_name))])
                node.generators.insert(0, _each(key_name, keys))
                return node, inner
        return node, lambda key: key

    def _rank_by_key(self, rank: ast.expr, item_at: ItemAt) -> ast.expr:
        assert isinstance(rank, ast.Lambda)
        rank, key = clone(rank), hidden("rank", self.loop)
        item = _each(rank.args.args[0].arg, ast.List([item_at(load(key))]))
        rank.body = built_in("max", ast.GeneratorExp(rank.body, [item]))
        rank.args.args = [ast.arg(key)]
        return rank


def _each(name: str, source: ast.expr) -> ast.comprehension:
    return ast.comprehension(ast.Name(name, ast.Store()), source, [], 0)


def _one_of(places: list[ast.expr], key: ast.expr) -> ast.expr:
    result = clone(places[-1])
    for i in reversed(range(len(places) - 1)):
        is_this = ast.Compare(clone(key), [ast.Eq()], [ast.Constant(i)])
        result = ast.IfExp(is_this, clone(places[i]), result)
    return result
