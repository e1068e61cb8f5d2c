"""A `for` loop without invariants, as one step. `folds` gives the values that it leaves."""

from collections.abc import Callable
from typing import NamedTuple

from approxcheck.core import nodes as n
from approxcheck.core.types import ListType, is_ordered
from approxcheck.core.walk import assigned_in, changes_in, names_bound, reachable, statements
from approxcheck.prove.formulas.algebra import (
    and_,
    at,
    at_most,
    equal,
    implies,
    not_,
    or_,
    parts,
    substituted,
    tuple_,
)
from approxcheck.prove.formulas.terms import (
    BOOL,
    FALSE,
    INT,
    TRUE,
    ZERO,
    Sort,
    Term,
    Untranslatable,
    variable,
)
from approxcheck.prove.translate import frames
from approxcheck.prove.translate.context import Env, Value
from approxcheck.prove.translate.expressions import ExpressionEvaluator, merged
from approxcheck.prove.translate.folds import Change, Fold, give_up
from approxcheck.prove.translate.streams import Step, Strand, indexed, some
from approxcheck.prove.translate.values import list_, precedes


class Jump(NamedTuple):
    word: str
    env: Env


# How runs leave a block early, each with the branches that it took. The first that applies counts.
Exits = list[tuple[Term, Value | Jump]]
RunBlock = Callable[[n.Block, Env, Exits, Term], Term]


class Summary:
    def __init__(
        self, evaluator: ExpressionEvaluator, run: RunBlock, loop: n.For, env: Env
    ) -> None:
        self.evaluator, self.run, self.loop = evaluator, run, loop
        if any(getattr(each, "is_hint", False) for each in reachable(*loop.body)):
            give_up()
        self.rounds, self.is_ordered = self._rounds(env)
        self.env = dict(env)
        names = [x for x in env if x in assigned_in((loop,)) and x in loop.scope]
        self.growing = [name for name in names if _only_grows(loop, name)]
        self.firsts = {name: self._typed(env, name) for name in names}
        self.state: frozenset[Term] = frozenset()
        self.olds = {name: self._placeholder(name) for name in names}
        self._run_once()

    def _rounds(self, env: Env) -> tuple[Strand, bool]:
        source = self.loop.source
        if isinstance(source, n.Apply) and source.op == "arrange":
            source, has_order = source.arguments[0], False
        else:
            has_order = is_ordered(source.type)
        items = self.evaluator.value(source, env)
        is_list = isinstance(items, Term) and items.sort.kind == "list"
        strands = (
            [indexed(items)]
            if isinstance(items, Term) and is_list
            else self.evaluator.stream(items)
        )
        if len(strands) != 1 or not strands[0].variables:
            give_up()
        rounds = strands[0].countable()
        return rounds, has_order and all(each.sort == INT for each in rounds.variables)

    def _typed(self, env: Env, name: str) -> Term:
        if not isinstance(value := env[name], Term):
            give_up()
        return self.evaluator.as_term(
            self.evaluator.typed(value, self.loop.scope[name]), self.loop.scope[name]
        )

    def _placeholder(self, name: str) -> Term:
        def any_of(sort: Sort) -> Term:
            return tuple_(map(any_of, sort.parts), sort) if sort.is_tuple else variable(sort)

        fresh = any_of(self.evaluator.sort(self.loop.scope[name]))
        self.state |= fresh.free
        if name in self.growing:
            return list_(ZERO, *parts(fresh)[1:])
        return frames.kept_shape(self.loop, name, self.firsts[name], fresh)[0]

    def _round(self, state: dict[str, Term]) -> tuple[Env, Exits]:
        env, exits = self.env | state, Exits()
        self.evaluator.bind(self.loop.target, self.rounds.item, env)
        self.run(self.loop.body, env, exits, TRUE)
        return env, exits

    def _run_once(self) -> None:
        """On the placeholders. Its checks are dropped, as `_check_rounds` makes them."""
        evaluator = self.evaluator
        lengths = and_(*(at_most(ZERO, parts(self.olds[name])[1]) for name in self.growing))
        with evaluator.apart() as events, evaluator.within(*self.rounds.steps, Step(None, lengths)):
            env, exits = self._round(self.olds)
        self.exits, earlier = Exits(), FALSE
        for taken, how in exits:
            if isinstance(how, Jump) and how.word == "continue":
                own = and_(taken, not_(earlier))
                env |= {name: merged(own, how.env[name], env[name]) for name in self.olds}
            else:
                self.exits.append((and_(taken, not_(earlier)), how))
            earlier = or_(earlier, taken)
        choices = [each for each in events if not each.at]
        read = [*(each.known for each in choices), *(taken for taken, _ in self.exits)]
        if any(each.free & self.state for each in read):
            give_up()
        evaluator.events += choices
        self.stops = or_(*(taken for taken, _ in self.exits))
        self.changes = {
            x: Change(self.firsts[x], old, self._typed(env, x)) for x, old in self.olds.items()
        }

    def _after(self, is_done: Term) -> dict[str, Term]:
        """The variables, once the rounds that meet the condition have run to their ends."""
        done = self.rounds.where(and_(is_done, not_(self.stops)))
        return Fold(self.evaluator, done, self.is_ordered, self.state).results(
            self.changes, self.growing
        )

    def _earlier_than(self, place: dict[Term, Term]) -> Term:
        own = tuple_(self.rounds.variables)
        if self.is_ordered:
            return precedes(own, tuple_(place.values()), strictly=True)
        return at(self.evaluator.unknown(Sort("map", (own.sort, BOOL))), own)

    def _check_rounds(self, is_reached: Term) -> None:
        """No round that runs raises an error, whichever rounds have come before it."""
        twin = self.rounds.where(is_reached).anew()
        place = dict(zip(self.rounds.variables, twin.variables, strict=True))
        with self.evaluator.within(*twin.steps):
            env = self.env | self._after(self._earlier_than(place))
            self.evaluator.bind(self.loop.target, twin.item, env)
            self.run(self.loop.body, env, [], TRUE)

    def result(self, env: Env, exits: Exits, taken: Term) -> Term:
        """Leaves the loop's effect in `env`. Gives the condition under which the run goes on."""
        evaluator, stoppers = self.evaluator, self.rounds.where(self.stops)
        is_stopped, is_done, at_stop = some([stoppers]), TRUE, dict[Term, Term]()
        is_last = FALSE
        if is_stopped is not FALSE:
            at_stop = {x: evaluator.unknown(x.sort) for x in stoppers.variables}
            evaluator.assume(implies(is_stopped, substituted(stoppers.guard, at_stop)))
            is_earlier = self._earlier_than(at_stop)
            if self.is_ordered:
                evaluator.assume(not_(some([stoppers.where(is_earlier)])))
            is_done = implies(is_stopped, is_earlier)
            is_last = and_(*map(equal, at_stop, at_stop.values()))
        self._check_rounds(or_(is_done, is_last))
        state = self._after(is_done)
        env |= dict.fromkeys(assigned_in((self.loop,)) - state.keys() & env.keys(), _LOST)
        env |= state
        with evaluator.within(Step(None, not_(is_stopped))):
            goes_on = self.run(self.loop.otherwise, env, exits, and_(taken, not_(is_stopped)))
        goes_on = and_(not_(is_stopped), goes_on)
        for own, how in self.exits if is_stopped is not FALSE else ():
            own = and_(is_stopped, substituted(own, at_stop))
            if isinstance(how, Jump):
                for name, value in how.env.items():
                    if value is not self.env.get(name):
                        value = self._at_stop(value, at_stop, state)
                        env[name] = merged(own, value, env.get(name, value))
                    elif goes_on is not FALSE:
                        env[name] = merged(own, value, env[name])
                    else:
                        env[name] = value
                goes_on = or_(goes_on, own)
            elif isinstance(value := self._at_stop(how, at_stop, state), Untranslatable):
                raise value
            else:
                exits.append((and_(taken, own), value))
        return goes_on

    def _at_stop(
        self, value: Value | Untranslatable, place: dict[Term, Term], state: dict[str, Term]
    ) -> Term | Untranslatable:
        if not isinstance(value, Term):
            return _LOST
        values = dict(place)
        for name, old in self.olds.items():
            if name in self.growing and value is old:
                return state[name]
            values |= {} if name in self.growing else _matched(old, state[name])
        result = substituted(
            value, {x: y for x, y in values.items() if x in place or x in self.state}
        )
        return _LOST if result.free & self.state else result


_LOST = Untranslatable("what a loop without invariants leaves in this variable")


def _matched(placeholder: Term, value: Term) -> dict[Term, Term]:
    if placeholder.op != "tuple":
        return {placeholder: value}
    return {
        x: y
        for two in zip(parts(placeholder), parts(value), strict=True)
        for x, y in _matched(*two).items()
    }


def _only_grows(loop: n.For, name: str) -> bool:
    """Whether each change to it appends one item."""

    def appends(statement: object) -> bool:
        match statement:
            case n.Update(
                n.Variable(own), n.Apply("concatenate", (n.Variable(n.OLD), n.Display((_,))))
            ):
                return own == name
        return False

    changes = [each for each, _ in changes_in((loop,)) if name in names_bound(each)]
    return len(changes) == sum(map(appends, statements(loop.body))) and isinstance(
        loop.scope[name], ListType
    )
