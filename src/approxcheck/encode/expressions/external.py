"""A call of an `@external` function. Its value is a choice among all the ways through it.

The solver gives an input that is on no way found so far, until there is none. That the ways cover
every input is then proved once more, as a part of the obligation that the call does not fail.
"""

import gc
from collections import defaultdict

from approxcheck.core.nodes import Apply
from approxcheck.encode.expressions.context import Evaluator
from approxcheck.encode.symbolic.effects import NoValue
from approxcheck.encode.symbolic.values import Value, select
from approxcheck.encode.tracing.ways import Model, Way
from approxcheck.foreign.functions import function_of
from approxcheck.logic.boolean import any_, not_
from approxcheck.logic.terms import Term

_AUDITED, _WAYS_PER_COLLECTION = 4, 200


def call(evaluator: Evaluator, node: Apply, *arguments: Value) -> Value:
    ways = _Ways(evaluator, node, arguments)
    evaluator.borrowed += 1
    evaluator.cover(evaluator.effects.reached_from_start(), ways.follow)
    options = [(any_(conditions), value) for value, conditions in ways.by_result.items()]
    evaluator.fail(node, not_(any_(condition for condition, _ in options)))
    if ways.last and function_of(node).keeps_state():
        ways.last.doubt("keeps state from one call to the next")
    if not options:
        raise NoValue
    return select(options)


class _Ways:
    def __init__(self, evaluator: Evaluator, node: Apply, arguments: tuple[Value, ...]) -> None:
        self.node, self.arguments = node, arguments
        self.elements = {name: range(size) for name, size in evaluator.universe.sizes.items()}
        self.by_result: dict[Value, list[Term]] = defaultdict(list)  # Those that do not fail.
        self.last: Way | None = None
        self._count = 0
        # A tree of the answers so far. Each place has the question that came next, or None.
        self._places: dict[tuple[int, bool], int] = {}
        self._questions: dict[int, Term | None] = {}

    def follow(self, model: Model) -> Term:
        """Gives the condition of the way that the model's input takes."""
        way = self.last = Way(self.node, self.elements, self.arguments, model)
        self._count += 1
        # The first ways, and ever fewer of the later ones.
        result = way.result(is_audited=self._count <= _AUDITED or self._count.bit_count() == 1)
        self._require_one_tree(way)
        condition = way.condition
        if result is not None:
            self.by_result[result].append(condition)
        if not self._count % _WAYS_PER_COLLECTION:
            gc.collect(0)
        return condition

    def _require_one_tree(self, way: Way) -> None:
        """The same answers must lead to the same question. So no two ways share an input."""
        place = 0
        for question, answer in [*way.trace.answers.items(), (None, False)]:
            is_again = question is None and place in self._questions
            if self._questions.setdefault(place, question) is not question or is_again:
                way.doubt("does not repeat itself")
            place = self._places.setdefault((place, answer), len(self._places) + 1)
