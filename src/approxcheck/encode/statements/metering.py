"""An encoding that counts the terms which each loop and each listing adds to the formula."""

from collections import Counter
from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

from approxcheck.core import nodes as n
from approxcheck.core.walk import is_op, within
from approxcheck.encode.expressions.context import Env
from approxcheck.encode.statements.claims import Encoding
from approxcheck.encode.statements.runner import RunPath
from approxcheck.encode.symbolic.values import Value
from approxcheck.logic.terms import table

T = TypeVar("T")

_LISTS = ("min", "max", "min_by", "max_by", "sum", "len", "set", "list", "bag", "choose", "next")


def is_listing(node: object) -> bool:
    """Whether the node goes through a domain member by member."""
    is_consumer = isinstance(node, n.Apply) and node.op in _LISTS
    return is_consumer and any(is_op(x, *n.DOMAINS) for x in within(node))  # type: ignore[arg-type]


class Metered(Encoding):
    @cached_property
    def costs(self) -> Counter[n.Placed]:
        """Only of the outermost ones, in the user's own files."""
        return Counter()

    _is_inside: frozenset[type] = frozenset()

    def _counted(self, node: n.Placed, work: Callable[[], T]) -> T:
        kind = n.Loop if isinstance(node, n.Loop) else type(node)
        if kind in self._is_inside or node.span.source.is_own:
            return work()
        outer, before, self._is_inside = self._is_inside, len(table), self._is_inside | {kind}
        try:
            return work()
        finally:
            self.costs[node] += len(table) - before
            self._is_inside = outer

    def statement(self, statement: n.Statement, path: RunPath) -> RunPath | None:
        run = super().statement
        if isinstance(statement, n.Loop) and not getattr(statement, "inductive", False):
            return self._counted(statement, lambda: run(statement, path))
        return run(statement, path)

    def value(self, node: n.Expr, env: Env) -> Value:
        evaluate = super().value
        if is_listing(node) or (isinstance(node, n.Call) and node.helper.is_recursive):
            return self._counted(node, lambda: evaluate(node, env))
        return evaluate(node, env)
