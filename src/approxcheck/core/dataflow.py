"""Carries what an analysis knows through the statements, without running them.

Branches are joined where they meet, and a loop's body is gone through until its head stops
changing. An analysis says only what one assignment, test or `return` does to its state.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Generic, TypeVar, assert_never

from approxcheck.core import nodes as n

State = TypeVar("State")


class Dataflow(ABC, Generic[State]):
    """A method may change the state that it is given. None means that no run gets there."""

    _jumps: Mapping[str, list[State]] = {}  # Of the innermost loop.

    @abstractmethod
    def joined(self, states: list[State], names: Collection[str] | None) -> State:
        """A new state that allows for all of these. Only the names, if given, are still defined."""

    @abstractmethod
    def after_change(self, statement: n.Assign | n.Update, state: State) -> State: ...

    @abstractmethod
    def after_test(self, test: n.Expr, state: State) -> State: ...

    @abstractmethod
    def at_return(self, statement: n.Return, state: State) -> None: ...

    @abstractmethod
    def after_loop(self, loop: n.While | n.For, state: State) -> State | None:
        """Evaluates what a `for` loop goes through, and then calls `after_rounds`."""

    def after(self, block: n.Block, state: State | None) -> State | None:
        for statement in block:
            state = None if state is None else self._after_statement(statement, state)
        return state

    def _after_statement(self, statement: n.Statement, state: State) -> State | None:
        match statement:
            case n.Assign() | n.Update():
                return self.after_change(statement, state)
            case n.Contract(_, test):
                return self.after_test(test, state)
            case n.If(test, then, otherwise):
                state = self.after_test(test, state)
                ends = [self.after(each, self._copy(state)) for each in (then, otherwise)]
                return self._met(ends, statement.joined)
            case n.While() | n.For():
                return self.after_loop(statement, state)
            case n.Jump(word):
                self._jumps[word].append(state)
            case n.Return():
                self.at_return(statement, state)
            case n.Fail():
                pass
            case _:
                assert_never(statement)
        return None

    def after_rounds(
        self,
        loop: n.While | n.For,
        entry: State,
        with_item: Callable[[State], State] = lambda state: state,
        on_exit: Callable[[State], None] = lambda state: None,
    ) -> State | None:
        """`with_item` binds a `for` loop's next item, in the state from which a round starts.
        `on_exit` gets each state in which the rounds end, before any `else` block.
        """
        jumps: dict[str, list[State]] = {"break": [], "continue": []}
        outer, self._jumps = self._jumps, jumps
        head, before = self.joined([entry], loop.scope), None
        while head != before:
            tested = self._copy(head)
            if isinstance(loop, n.While):
                for contract in loop.contracts:
                    tested = self.after_test(contract.test, tested)
                tested = self.after_test(loop.test, tested)
            end = self.after(loop.body, with_item(self._copy(tested)))
            again = [head, *jumps["continue"], *([] if end is None else [end])]
            head, before = self.joined(again, loop.scope), head
        self._jumps = outer  # A jump in the `else` block leaves the loop around this one.
        for state in (*jumps["break"], tested):
            on_exit(state)
        return self._met([*jumps["break"], self.after(loop.otherwise, tested)], loop.joined)

    def _copy(self, state: State) -> State:
        return self.joined([state], None)

    def _met(self, states: Iterable[State | None], names: Collection[str]) -> State | None:
        live = [each for each in states if each is not None]
        return self.joined(live, names) if live else None
