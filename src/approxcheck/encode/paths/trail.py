"""Goes through the ways to decide a run's forks, depth first, running the claim anew for each.

The invariant: up to its last turn, a run builds the very terms that the run before it built.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from approxcheck.basics.errors import InternalError
from approxcheck.logic.boolean import FALSE, and_
from approxcheck.logic.terms import Term, reusing, variables_made

T = TypeVar("T")


@dataclass
class _Turn:
    question: tuple[Term, ...]
    open: list[int]  # The options still to follow, of which the first is in progress.
    is_fork: bool
    variables: int  # How many the run had made.


class Trail:
    def __init__(self, is_impossible: Callable[[Term], bool]) -> None:
        self.is_impossible = is_impossible
        self._turns: list[_Turn] = []
        self._position = 0

    def runs(self, run: Callable[[], T]) -> Iterator[T]:
        variables: list[Term] = []
        while True:
            self._position = 0
            with reusing(variables):
                result = run()
            if self._position != len(self._turns):
                raise InternalError("A run ended before it had retraced the one before it.")
            yield result
            while self._turns and not self._turns[-1].open[1:]:
                self._turns.pop()
            if not self._turns:
                return
            del self._turns[-1].open[0], variables[self._turns[-1].variables :]

    def take(
        self, context: Term, options: Sequence[Term], one_holds: bool = False
    ) -> tuple[int | None, bool]:
        """The option that this run follows, if any is possible, and whether others are."""
        if self._position == len(self._turns):
            found: list[int] = []
            for i, option in enumerate(options):
                is_sure = one_holds and not found and i == len(options) - 1
                if is_sure or not (option is FALSE or self.is_impossible(and_(context, option))):
                    found.append(i)
            self._turns.append(_Turn((context, *options), found, len(found) > 1, variables_made()))
        turn = self._turns[self._position]
        if turn.question != (context, *options):
            raise InternalError("A run did not retrace the one before it.")
        self._position += 1
        return turn.open[0] if turn.open else None, turn.is_fork
