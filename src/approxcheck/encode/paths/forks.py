"""An encoding that takes one option at each fork, as its trail says."""

from collections.abc import Sequence

from approxcheck.core.shortcuts import Shortcut
from approxcheck.core.types import Type
from approxcheck.encode.paths.picked_first import Cells
from approxcheck.encode.paths.trail import Trail
from approxcheck.encode.statements.claims import Encoding
from approxcheck.encode.symbolic.effects import NoValue
from approxcheck.encode.symbolic.values import Members
from approxcheck.logic.boolean import FALSE, TRUE, not_
from approxcheck.logic.query import Structure
from approxcheck.logic.terms import Term


class Forking(Encoding):
    listed_up_to = 750  # Its rivals are compared with few unknowns, and its calls are remembered.

    def __init__(self, start: Encoding, trail: Trail) -> None:
        super().__init__(
            start.claim,
            start.universe.sizes,
            start.plan,
            trail.is_impossible,
            start.shortcuts,
            start.real_runs,
        )
        self.take_over(start)
        sorts = start.structure.sorts
        is_named = sorts and Shortcut.PICKED_FIRST in self.shortcuts
        self.trail, self.cells = trail, Cells.of(sorts if is_named else {})
        self._known: dict[Term, Term] = {TRUE: TRUE, FALSE: FALSE}
        self.may_fork = True

    @property
    def structure(self) -> Structure:
        return Structure()  # The symmetry has been used up.

    def structure_for(self, key: object) -> Structure:
        return self.structure

    def fork(self, options: Sequence[Term], one_holds: bool = False) -> int:
        self.borrowed += 1
        taken, is_fork = self.trail.take(self.effects.reached_from_start(), options, one_holds)
        self.forks_taken += is_fork
        self.effects.assume(FALSE if taken is None else options[taken])
        if taken is None:
            raise NoValue
        if self.effects.is_unguarded:
            self._known |= {options[taken]: TRUE, not_(options[taken]): FALSE}
        return taken

    def settled(self, condition: Term) -> Term:
        if not condition.mask or not self.forks:
            return condition
        self.borrowed += 1
        if condition in self._known:
            return self._known[condition]
        return (TRUE, FALSE)[self.fork([condition, not_(condition)], one_holds=True)]

    def take(self, type_: Type, members: Members, or_else: Term = FALSE) -> int:
        after = [None if g is FALSE else self.cells.after(type_, item) for g, item in members]
        guards = [
            FALSE if cells is None else g for (g, _), cells in zip(members, after, strict=True)
        ]
        taken = self.fork([*guards, or_else])
        if taken < len(members):
            self.cells = after[taken] or Cells()
        return taken
