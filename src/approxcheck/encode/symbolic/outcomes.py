"""The outcomes of a run's draws, for a claim that takes means over them.

The one symbolic run takes any outcome that can occur, so errors and invariants need nothing more.
A mean copies that run for each outcome. A choice gets a copy for each way that the draws before it
can fall: so it may depend on those, and cannot depend on the later ones.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

from approxcheck.basics.errors import TooLarge
from approxcheck.core.source import Span
from approxcheck.logic.arithmetic import ONE, ZERO, total, unknown
from approxcheck.logic.boolean import (
    FALSE,
    TRUE,
    all_,
    and_,
    flag,
    iff,
    implies,
    truth,
)
from approxcheck.logic.comparison import equal, less
from approxcheck.logic.conditional import ite
from approxcheck.logic.products import multiply
from approxcheck.logic.rewrite import Substitution
from approxcheck.logic.terms import Term, is_boolean

MAX_OUTCOMES = 5000


@dataclass(frozen=True)
class Draw:
    is_made: Term
    flags: list[Term]
    chances: list[Term]
    choices_before: int  # How many variables the adversary has had by then.


@dataclass(frozen=True)
class Outcome:
    chance: Term
    is_possible: Term
    is_current: Term  # The one symbolic run has it.
    path: tuple[int, ...]
    given: dict[Term, Term]

    @cached_property
    def copy(self) -> Substitution:
        return Substitution(self.given)


@dataclass
class Chance:
    choices: list[Term]  # The adversary's variables, oldest first. It grows.
    draws: list[Draw] = field(default_factory=list)
    outcomes: list[Outcome] = field(default_factory=list)
    holds: Term = TRUE  # Each outcome is a run, and the symbolic run is one of them.
    _copied: int = 0

    def settle(self, at: Span, is_a_run: Term, made_in_run: int) -> None:
        """Lists the outcomes, once."""
        if self.outcomes:
            return
        found = self._from(Outcome(ONE, TRUE, TRUE, (), {}), 0, made_in_run)
        self.outcomes = list(islice(found, MAX_OUTCOMES + 1))
        if len(self.outcomes) > MAX_OUTCOMES:
            self.outcomes = []
            raise TooLarge(f"{at}: the draws have more than {MAX_OUTCOMES:,} outcomes")
        self._copied = made_in_run
        own = self.choices[:made_in_run]
        self.holds = all_(
            and_(
                implies(each.is_possible, each.copy(is_a_run)),
                implies(each.is_current, all_(_same(x, each.copy(x)) for x in own)),
            )
            for each in self.outcomes
        )

    def _from(self, so_far: Outcome, copied: int, made_in_run: int) -> Iterator[Outcome]:
        draw = next(iter(self.draws[len(so_far.path) :]), None)
        until = draw.choices_before if draw else made_in_run
        here = replace(
            so_far, given=so_far.given | _copies(self.choices[copied:until], so_far.path)
        )
        if draw is None:
            yield here
            return
        is_made = here.copy(draw.is_made)
        for i, own in enumerate(draw.chances):
            # A draw that is not made counts as having fallen the first way.
            chance = ite(is_made, here.copy(own), ZERO if i else ONE)
            if (is_possible := less(ZERO, chance)) is not FALSE:
                fallen = (
                    and_(draw.is_made, draw.flags[i]) if i else implies(draw.is_made, draw.flags[0])
                )
                after = Outcome(
                    multiply(here.chance, chance),
                    and_(here.is_possible, is_possible),
                    and_(here.is_current, fallen),
                    (*here.path, i),
                    here.given | {each: truth(j == i) for j, each in enumerate(draw.flags)},
                )
                yield from self._from(after, until, made_in_run)

    def mean(self, value: Term) -> Term:
        return total(multiply(each.chance, each.copy(value)) for each in self.outcomes)

    def catch_up(self) -> None:
        """A tie inside `expected` may fall another way in each outcome."""
        new, self._copied = self.choices[self._copied :], len(self.choices)
        for each in self.outcomes if new else ():
            each.copy.extend(_copies(new, each.path))


def _copies(variables: list[Term], path: tuple[int, ...]) -> dict[Term, Term]:
    """Before any draw, a variable is its own copy."""
    if not path:
        return {}
    return {x: flag("copy") if is_boolean(x) else unknown("copy", x.integral) for x in variables}


def _same(a: Term, b: Term) -> Term:
    return iff(a, b) if is_boolean(a) else equal(a, b)
