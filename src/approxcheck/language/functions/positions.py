"""A `for` loop with contracts, as a `while` loop over a variable that holds its position."""

import ast

from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.nodes import Block, Expr
from approxcheck.core.walk import step_of
from approxcheck.language.changes.assignments import assign
from approxcheck.language.changes.body import Body
from approxcheck.language.changes.places import bind
from approxcheck.language.expressions import build
from approxcheck.language.expressions.context import hidden
from approxcheck.language.expressions.lowering import ExpressionLowering
from approxcheck.language.text.names import Module, Word
from approxcheck.language.text.syntax import names_bound_inside, roots


class Counter:
    """Its texts are in the spec language. In them, `at` is the position, `items` is what the loop
    goes through or the end of its range, and `first` is the first position.
    """

    def __init__(self, body: Body, loop: ast.For, target: ast.expr, source: Expr) -> None:
        self.body, self.loop, self.target, self.span = body, loop, target, source.span
        self.holes = {x: hidden(x, body.span(loop)) for x in ("first", "items", "item", "old")}
        self.setup: list[n.Statement] = []
        self.renamed: dict[str, str] = {}  # In invariants, the index stands for the position.
        self.is_over_set = False
        index = None
        match source:
            case n.Apply("range", (start, stop, step)):
                self._over_range(start, stop, step_of(step), index := target)
            case n.Apply("enumerate", (xs, start)) if isinstance(target, ast.Tuple):
                self._set(items=build.listed(xs, self.span), first=start)
                self._over_list(
                    self.quoted("list(enumerate(items, first))"), index := target.elts[0]
                )
            case _ if _is_set_like(source.type):
                self._over_set(source)
            case _:
                self._set(first=build.literal(0, self.span))
                self._over_list(build.listed(source, self.span), None)
        if isinstance(index, ast.Name):
            self.renamed[index.id] = self.variable
            is_only_index = names_bound_inside([loop.target, *loop.body]).count(index.id) == 1
            if is_only_index and body.variables.get(index.id) == t.INT:
                # The index outlives the loop, and no written invariant could say what it is.
                self.holes["index"] = index.id
                self._set(old=self.quoted("index"))
                self.position += f" and index == (old if at == first else 2 * at - ({self.step}))"

    def _over_set(self, source: Expr) -> None:
        self._set(items=build.as_set(source, self.span))
        self._start("visited", "set()")
        self.is_over_set, self.done = True, "at"
        self.test, self.position = "not items <= at", "at <= items"
        self.take, self.step = "choose(items - at)", "at | {item}"

    def _over_range(self, start: Expr, stop: Expr, by: int, index: ast.expr) -> None:
        self._set(first=start, items=stop)
        self._start("next_" + "_".join(roots(index)), "first")
        below = "<" if by > 0 else ">"
        self.test, self.take, self.step = f"at {below} items", "at", f"at + {by}"
        self.position = f"first {below}= at and (at == first or at - {by} {below} items)"
        self.position += f" and (at - first) % {by} == 0" if by not in (1, -1) else ""
        self.done = f"list(range(first, at - {by} * {{begun}}, {by}))"

    def _over_list(self, items: Expr, index: ast.expr | None) -> None:
        self._set(items=items)
        self._start("next_" + "_".join(roots(index)) if index else "position", "first")
        self.test, self.position = "at < first + len(items)", "first <= at <= first + len(items)"
        self.take, self.step = "items[at - first]", "at + 1"
        self.done = "items[: at - first - {begun}]"

    def _start(self, name: str, value: str) -> None:
        body, bound = self.body, names_bound_inside(self.loop.body)
        taken = {*map(n.shown, body.variables), *bound}
        while name in taken or body.lookup(name) not in (None, Word(name)):
            name += "_"
        self.variable = self.holes["at"] = n.POSITION + name
        self._set(at=self.quoted(value))

    def _set(self, **values: Expr) -> None:
        self.setup += (bind(self.body, self.holes[hole], x) for hole, x in values.items())

    def quoted(self, text: str) -> Expr:
        own = Module(self.span.source, self.body.module.prelude, {"choose": Word("choose")})
        variables = {
            x: self.body.variables[x] for x in self.holes.values() if x in self.body.variables
        }
        lowering = ExpressionLowering(own, {}, self.span)
        lowering.variables, lowering.renamed = variables, dict(self.holes)
        return lowering.value(ast.parse(text, mode="eval").body)

    def visited(self, is_in_body: bool) -> Expr:
        """The items that are done. In the body, an index has moved past the current one."""
        return self.quoted(self.done.format(begun=int(is_in_body)))

    def advance(self) -> Block:
        """The start of the body: take the item. An index moves on at once."""
        taken = bind(self.body, self.holes["item"], self.quoted(self.take))
        moved = () if self.is_over_set else self._move()
        return (taken, *moved, *assign(self.body, [self.target], self.quoted("item"), self.span))

    def step_on(self) -> Block:
        """The end of the body. Only now is a set's member done, and inner loops can tell."""
        return self._move() if self.is_over_set else ()

    def _move(self) -> Block:
        return (bind(self.body, self.variable, self.quoted(self.step)),)


def _is_set_like(type_: t.Type) -> bool:
    return isinstance(type_, t.SetType | t.DictType) and t.is_enumerable(t.item_of(type_))
