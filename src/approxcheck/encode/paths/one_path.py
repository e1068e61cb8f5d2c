"""Runs a claim one path at a time, where `encode.statements` follows all branches at once.

On one path most containers and indices are constant, so each formula is small, but there are many.

The invariant: a fork assumes one of several options that between them hold every run, other than
those that `picked_first` leaves to a renamed run. Iterations over members never fork, and a
contract only if it makes choices for each of its instances, as a rival that is an algorithm does.
"""

from collections.abc import Callable, Iterator

from approxcheck.core import nodes as n
from approxcheck.core.hazards import chooses
from approxcheck.core.shortcuts import Shortcut
from approxcheck.core.types import ListType, SetType, SortType, TupleType, Type
from approxcheck.core.walk import is_op
from approxcheck.encode.expressions.context import Env
from approxcheck.encode.paths import idle_iterations
from approxcheck.encode.paths.forks import Forking
from approxcheck.encode.paths.picked_first import Cells
from approxcheck.encode.paths.trail import Trail
from approxcheck.encode.statements.claims import Encoding
from approxcheck.encode.statements.runner import RunPath
from approxcheck.encode.symbolic.values import ListValue, SetValue, Value
from approxcheck.logic.arithmetic import number
from approxcheck.logic.boolean import TRUE, not_
from approxcheck.logic.comparison import split
from approxcheck.logic.terms import Term, is_boolean


def paths(start: Encoding, is_impossible: Callable[[Term], bool]) -> Iterator[Encoding]:
    """An encoding for each path from `start`, which has run the claim's premises."""
    trail = Trail(is_impossible)
    return trail.runs(lambda: OnePath(start, trail))


class OnePath(Forking):
    def __init__(self, start: Encoding, trail: Trail) -> None:
        super().__init__(start, trail)
        self.finish(start.premised and self.effects.under(TRUE, self._named_inputs, start.premised))

    def _named_inputs(self, path: RunPath) -> RunPath:
        """Elements among the inputs are the run's first choices."""
        env = dict(path.env)
        for name in self.claim.unassigned_inputs:
            env[name] = self._named(self.claim.parameters[name], env[name])
        return RunPath(env, path.route)

    def _named(self, type_: Type, value: Value) -> Value:
        match type_:
            case SortType():
                options = [(c, number(x)) for x, c in (split(value, 1000) or {}).items()]
                return options[self.take(type_, options)][1]
            case SetType(SortType()):
                chosen = SetValue({})
                for member, guard in value.guards.items():
                    more = SetValue({**chosen.guards, member: TRUE})
                    is_allowed = self.cells.after(type_, more) is not None
                    chosen = more if self.fork([not_(guard), guard][: 1 + is_allowed]) else chosen
                self.cells = self.cells.after(type_, chosen) or Cells()
                return chosen
            case ListType(SortType() | TupleType() as item):
                return ListValue(
                    [(g, self._named(item, x) if g is TRUE else x) for g, x in value.members]
                )
            case TupleType(items):
                return tuple(map(self._named, items, value))
        return value

    def _plainer(self, value: Value) -> Value:
        """The value with its lengths, and its numbers of few values, made constant by forks."""
        if type(value) is Term:
            if not value.mask or is_boolean(value) or not (options := split(value)):
                return value
            return number(list(options)[self.fork(list(options.values()), one_holds=True)])
        if type(value) is ListValue and not value.ground:
            present = (x for guard, x in value.members if self.settled(guard) is TRUE)
            return ListValue.of(map(self._plainer, present))
        return tuple(map(self._plainer, value)) if type(value) is tuple else value

    def bind(self, target: n.Target, value: Value, env: Env) -> None:
        is_kept = isinstance(target, n.Bind) and self.forks
        super().bind(target, self._plainer(value) if is_kept else value, env)

    def for_loop(self, loop: n.For, path: RunPath) -> RunPath | None:
        is_open = self.forks and idle_iterations.chooses_order(self, loop)
        if is_open and Shortcut.IDLE_ITERATIONS in self.shortcuts:
            return idle_iterations.for_loop(self, loop, path)
        return super().for_loop(loop, path)

    def contract(self, contract: n.Contract, path: RunPath) -> RunPath | None:
        is_general = contract.word == "ensures" and is_op(
            contract.test, "all", "minimizes", "maximizes"
        )
        if self.plan.is_exact or not (is_general and chooses(contract.test)):
            return super().contract(contract, path)
        # One path goes past it, and one for each instance ends here. An error at another instance
        # would hide a false one.
        if not self.on(path, self.fork, [TRUE, TRUE]):
            return path
        self.attacked, self.has_more_runs = contract.test, True
        super().contract(contract, path)
        return None
