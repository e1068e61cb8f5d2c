"""Lowers the expressions that change a variable: `:=`, methods, and helpers that change theirs."""

import ast
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count

from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.hazards import is_definite
from approxcheck.core.nodes import Expr
from approxcheck.core.source import Span, refuse
from approxcheck.core.walk import (
    assigned_in,
    done_in,
    free_names,
    names_bound,
    parts_of,
    statements,
    within,
)
from approxcheck.language.changes import locating, places
from approxcheck.language.changes.assignments import assign
from approxcheck.language.changes.body import Body
from approxcheck.language.changes.places import held
from approxcheck.language.expressions import build
from approxcheck.language.expressions.comprehensions import (
    EAGER,
    ChangesAsItGoes,
    as_loop,
    counts_on,
)
from approxcheck.language.expressions.context import hidden
from approxcheck.language.text.scopes import Comprehension


class EffectLowering(Body):
    def _do(self, block: Sequence[n.Statement], value: Expr, *fresh: str) -> n.Do:
        inside = (x for each in statements(tuple(block)) for y in parts_of(each) for x in within(y))
        own = (name for name in assigned_in(tuple(block)) if name.startswith(n.HIDDEN))
        names = frozenset(fresh).union(own, *(x.fresh for x in inside if isinstance(x, n.Do)))
        return n.Do(tuple(block), value, names, type=value.type, span=value.span)

    def _value(self, node: ast.expr, at: Span) -> Expr:
        match node:
            case ast.ListComp() | ast.SetComp() | ast.DictComp():
                inner: Comprehension = node
            case ast.Call(ast.Name(name) as function, [ast.GeneratorExp() as inner], keywords) if (
                not (name in self.variables or self.meaning(function))
                and all(each.arg != "key" for each in keywords)
                and (
                    name in EAGER or (name == "next" and counts_on(inner.generators[0].iter, self))
                )
            ):
                pass
            case _:
                return super()._value(node, at)
        self.eager.add(inner)
        before = dict(self.variables)
        with suppress(ChangesAsItGoes):
            if not counts_on(inner.generators[0].iter, self):
                return super()._value(node, at)
        self.variables, own = before, f"{hidden('made', at)}."
        names = (f"{own}{i}" for i in count())
        code, result = as_loop(node, lambda: next(names))
        block, value = self.block(code), self.value(result)
        changes = {name for name in assigned_in(block) if own not in name}
        if done_in(value) or changes & free_names(value):
            problem = "Python works out the other arguments before it runs the generator"
            refuse(at, problem, "Give them names first.")
        if isinstance(node, ast.SetComp | ast.DictComp):
            value = (build.as_set if type(node) is ast.SetComp else build.dict_of)(value, at)
        self.variables = {x: known for x, known in self.variables.items() if own not in x}
        return self._do(block, value)

    def refreshed(self, node: Expr) -> Expr:
        now = places.retyped(self, node, {}) if names_bound(node) else node
        return replace(now, type=build.common(node.span, node.type, now.type))

    def named(self, node: ast.NamedExpr) -> Expr:
        value, name, at = self.value(node.value), node.target.id, self.span(node)
        if isinstance(old := self.variables.get(name), t.Type):
            build.common(at, old, value.type)
        block = assign(self, [node.target], build.storable(value), at)
        return self._do(
            block, self.variable(name, at), *([] if isinstance(old, t.Type) else [name])
        )

    def changed(
        self,
        place: Expr,
        operands: Sequence[Expr],
        new: Callable[..., Expr],
        at: Span,
        kind: n.Change = "mutates",
        sources: Sequence[Expr] = (),
    ) -> Expr:
        return self._do(
            places.update(self, place, list(operands), new, at, kind, sources=sources),
            build.none(at),
        )

    def emptied(self, place: Expr, new: Callable[[Expr], Expr], at: Span) -> Expr:
        steps: list[n.Statement] = []
        place = places.settled(self, place, steps, hold=True)
        items = held(self, build.listed(place, at), steps)
        steps += places.update(self, place, [], lambda _: build.list_of(at=at), at, "mutates")
        steps += places.update(self, place, [], lambda _: new(items), at, "mutates")
        return self._do(steps, build.none(at))

    def with_default(self, mapping: Expr, key: Expr, default: Expr, at: Span) -> Expr:
        setup: list[n.Statement] = []
        entry = places.filled(self, mapping, key, default, setup, "mutates", at)
        return self._do(setup, entry)

    def can_locate(self, value: Expr) -> bool:
        return not isinstance(value.type, t.OptionalType) and locating.located(value) is not None

    def copying_back(self, call: n.Call, rebound: Collection[str]) -> Expr:
        at, block, given = call.span, list[n.Statement](), list(call.arguments.values())
        passed = {name: call.arguments[name] for name in call.helper.changes}
        changed = [name for name, x in passed.items() if build.is_place(x) or self.can_locate(x)]
        has_effects, arguments = any(map(done_in, given)), dict(call.arguments)
        for name, argument in call.arguments.items():
            if name in changed:
                others = (call.arguments[x] for x in changed if x != name)
                is_moved = any(free_names(argument) & set(names_bound(x)) for x in others)
                hold = (
                    has_effects or is_moved or not is_definite(argument) or _reads_itself(argument)
                )
                arguments[name] = places.settled(self, argument, block, hold)
                places.forbid_moving(self, arguments[name], given[given.index(argument) + 1 :])
            elif has_effects and argument is not call.helper.defaults.get(name):
                arguments[name] = held(self, argument, block)
        for name in changed:
            taken, now = call.helper.parameters[name], places.place_now(self, arguments[name]).type
            if repr(t.join(taken, now)) != repr(taken):
                refuse(at, "one argument changes the type of another", "Use two statements.")
        outcome = self.temporary()
        if self.ghosts & free_names(replace(call, arguments=arguments)):
            self.ghosts |= {outcome}

        def calling(moved: places.Moved) -> n.Statement:
            now = {x: places.place_now(self, arguments[x], moved) for x in changed}
            return places.bind(self, outcome, replace(call, arguments=arguments | now))

        roots = {root for name in changed for root in names_bound(arguments[name])}
        block += places.through_items(self, roots, calling, at)
        result = self.variable(outcome, at)
        for name in changed:
            place = arguments[name]
            new = build.part(result, 1 + call.helper.changes.index(name), at)
            if name in rebound and isinstance(place, n.Variable):
                places.forbid_moving_items(self, place, at, rebinds=True)
                self.lose_items(place.name, -1, at)
                if place.name not in self.ghosts:
                    self.forbid_ghosts(new)
                block.append(places.bind(self, place.name, new))
            else:
                block += places.update(self, place, [new], lambda _, x: x, at, "copies back")
        return self._do(block, build.part(result, 0, at))


def _reads_itself(place: Expr) -> bool:
    """Whether an index depends on the container, as in `xs[len(xs) - 1]`."""
    indices = (x.index for x in within(place) if isinstance(x, n.Index))
    return any(set(names_bound(place)) & free_names(each) for each in indices)
