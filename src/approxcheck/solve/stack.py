"""One solver for many questions that share most of their conjuncts, as those along paths do.

The invariant: the solver holds only conjuncts of the formula in question. Integers are reals here,
and products and quantifiers are variables, so only "no model" means anything.
"""

from approxcheck.logic.boolean import FALSE, TRUE, by_id
from approxcheck.logic.terms import AND, Term, postorder
from approxcheck.solve import Undecided
from approxcheck.solve.backend import LINEAR, Solver
from approxcheck.solve.search import Search

_EFFORT = 300_000


def _conjuncts(term: Term) -> tuple[Term, ...]:
    return term.args if term.op == AND else ()


class Stack:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._solver = Solver(search.context, {**LINEAR, "rlimit": _EFFORT})
        self._answers = {FALSE: True, TRUE: False}  # A path must get the same ones every time.
        self._levels: list[list[Term]] = []
        self._held: set[Term] = set()

    def close(self) -> None:
        self._solver.close()

    def is_impossible(self, formula: Term) -> bool:
        if formula not in self._answers:
            self._answers[formula] = self._has_no_model(formula)
        return self._answers[formula]

    def _has_no_model(self, formula: Term) -> bool:
        parts: set[Term] = set()
        postorder([formula], _conjuncts, parts)
        if any(each.negation in parts for each in parts):
            return True
        kept = next(
            (i for i, x in enumerate(self._levels) if not parts.issuperset(x)), len(self._levels)
        )
        while self._levels[kept:]:
            self._held.difference_update(self._levels.pop())
            self._solver.pop()
        # Earlier questions are where the next ones are likely to part from this one.
        for each in [*sorted((parts - self._held) & self._answers.keys(), key=by_id), formula]:
            self._levels.append(level := postorder([each], _conjuncts, self._held))
            self._solver.push()
            facts = [self._search.expanded(x) for x in level if x.op != AND]
            self._solver.add(self._search.linear, facts)
        try:
            return not self._solver.check()
        except Undecided:
            return False
