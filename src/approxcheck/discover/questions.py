"""Asks the bounded engine for a step that breaks a guess, at one size.

The claim is encoded once, with nothing known at its loops' heads but what the user wrote. Each
question then assumes the conjuncts that have been chosen so far.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import product
from typing import NamedTuple

from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.discover.guesses.conjuncts import Conjunct
from approxcheck.discover.guesses.runs import Recorder, Step
from approxcheck.discover.guesses.snapshots import Snapshot
from approxcheck.discover.potentials import Potential, Ranking, Rival, Sum
from approxcheck.discover.wording.places import Piece, Place
from approxcheck.encode.expressions.context import Env
from approxcheck.encode.statements.decode import Decoder
from approxcheck.encode.statements.induction import Arrival, Head
from approxcheck.encode.statements.legs import Leg
from approxcheck.encode.symbolic.values import Value, as_number, truthy
from approxcheck.logic.arithmetic import ZERO, combine, number, subtract
from approxcheck.logic.boolean import FALSE, TRUE, all_, and_, any_, implies, not_, or_
from approxcheck.logic.comparison import less
from approxcheck.logic.conditional import ite
from approxcheck.logic.products import multiply
from approxcheck.logic.terms import Term
from approxcheck.obligations.goals import Key
from approxcheck.obligations.sizes import Sizes
from approxcheck.solve import Undecided
from approxcheck.solve.search import Model
from approxcheck.verification.jobs import instance_of
from approxcheck.verification.protocol import Problem

_EFFORT = 1_500_000


class Question(NamedTuple):
    """Can this happen, in a run that has got here?"""

    formula: Term
    arrival: Arrival | None  # An error in the code may come after any of the heads.
    leg: Leg | None = None  # If it is about a mean over that.


class Answer(NamedTuple):
    model: Model
    question: Question
    heads: list[Snapshot]  # Those that the run has passed.
    step: Step | None


class Stage:
    """Raises `Undecided` or `TooLarge` if the claim cannot be encoded at this size."""

    def __init__(self, problem: Problem, sizes: Sizes, recorder: Recorder) -> None:
        self.sizes, self.recorder, self.places = sizes, recorder, recorder.places
        self.instance = instance_of(problem, sizes)
        self.encoding = self.instance.encoding
        self._values: dict[tuple[Piece, int], tuple[Value, Term]] = {}
        self._rivals: dict[Potential, tuple[tuple[Value, ...], Term]] = {}
        self._settled: dict[Term, frozenset[Conjunct]] = {}  # With what was assumed for each.
        self._beside: dict[tuple[Potential, int], Env] = {}

    def place_of(self, arrival: Arrival) -> Place | None:
        return self.places.get(arrival.place if isinstance(arrival.place, n.While) else None)

    def _value(self, piece: Piece | None, env: Env) -> tuple[Value, Term]:
        """With the condition that it raises no error."""
        if piece is None:
            return FALSE, FALSE
        if (key := (piece, id(env))) not in self._values:
            value, effects = self.encoding.judged(piece.node, env)
            self._values[key] = value, FALSE if value is None else effects.alive
        return self._values[key]

    def holds(self, piece: Piece | None, env: Env) -> Term:
        value, is_defined = self._value(piece, env)
        return FALSE if is_defined is FALSE else and_(is_defined, truthy(value))

    def _number(self, piece: Piece | None, env: Env) -> tuple[Term, Term]:
        value, is_defined = self._value(piece, env)
        return ZERO if is_defined is FALSE else as_number(value), is_defined

    def about_conjunct(self, conjunct: Conjunct) -> Iterator[Question]:
        for arrival in self.encoding.arrivals:
            if arrival.place is conjunct.place.loop:
                is_false = not_(self.holds(conjunct.piece, arrival.env))
                yield Question(and_(arrival.here, is_false), arrival)

    def about_part(self, contract: n.Contract, part: Piece) -> Iterator[Question]:
        for arrival in (each for each in self.encoding.arrivals if each.place is contract):
            yield Question(and_(arrival.here, not_(self.holds(part, arrival.env))), arrival)

    def about_obligation(self, key: Key) -> Iterator[Question]:
        yield Question(self.instance.formula(key), None)

    def about_sum(self, found: Sum) -> Iterator[Question]:
        if isinstance(found, Potential):
            ask = self._about_mean if found.inequality.is_of_means else self._about_potential
            yield from ask(found) if self._rival(found)[1] is not FALSE else ()
            return
        assert isinstance(found, Ranking)
        for arrival in self.encoding.arrivals:
            if arrival.place is found.place.loop and arrival.is_again:
                own = [x for x in self.encoding.heads[: arrival.heads] if x.loop is arrival.place]
                old, was_defined = self._total(found, found.place, own[-1].env)
                new, is_defined = self._total(found, found.place, arrival.env)
                fails = [less(subtract(old, new), number(1)), less(new, ZERO)]
                fails += [not_(was_defined), not_(is_defined)]
                yield Question(and_(arrival.here, any_(fails)), arrival)

    def _total(self, found: Sum, place: Place, env: Env) -> tuple[Term, Term]:
        weights = found.fit.weights[place]
        parts = [self._number(place.read(each.phrase), env) for each in weights]
        total = combine(zip(weights.values(), (value for value, _ in parts), strict=True))
        return total, all_(is_defined for _, is_defined in parts)

    def _rival(self, potential: Potential) -> tuple[tuple[Value, ...], Term]:
        """Any one, with the condition that it is a rival."""
        if not potential.variables:
            return (), TRUE
        if potential not in self._rivals:
            listed = potential.listed.node
            any_one = n.Apply("choose", (listed,), type=t.item_of(listed.type), span=listed.span)
            value: Value
            value, effects = self.encoding.judged(any_one, self.encoding.inputs)
            self._rivals[potential] = (
                (value, effects.alive) if type(value) is tuple else ((), FALSE)
            )
        return self._rivals[potential]

    def _with_rival(self, potential: Potential, place: Place, env: Env) -> Env:
        if (key := (potential, id(env))) not in self._beside:
            names = (place.rivals[each] for each in potential.variables)
            self._beside[key] = env | dict(zip(names, self._rival(potential)[0], strict=True))
        return self._beside[key]

    def _about_potential(self, potential: Potential) -> Iterator[Question]:
        is_rival = self._rival(potential)[1]
        for arrival in self.encoding.arrivals:
            if not (place := self.place_of(arrival)) or (
                not place.loop and arrival.place is not potential.contract
            ):
                continue
            old, was_defined = ZERO, TRUE
            for head in self.encoding.heads[: arrival.heads]:
                own = self.places[head.loop]
                total = self._total(potential, own, self._with_rival(potential, own, head.env))
                old = ite(head.guard, total[0], old)
                was_defined = and_(was_defined, implies(head.guard, total[1]))
            env = self._with_rival(potential, place, arrival.env)
            if place.loop:
                new, is_defined = self._total(potential, place, env)
                fails = or_(less(new, old), not_(is_defined))
            else:
                room, applies = self._room(potential, env)
                fails = and_(applies, less(room, old))
            yield Question(all_([arrival.here, is_rival, was_defined, fails]), arrival)

    def _about_mean(self, potential: Potential) -> Iterator[Question]:
        def total(place: Place, env: Env) -> tuple[Term, Term]:
            env = self._with_rival(potential, place, env)
            return self._total(potential, place, env) if place.loop else self._room(potential, env)

        for leg in self.encoding.legs:
            place, chance = self.place_of(leg.end), leg.chance
            if place and (place.loop or leg.end.place is potential.contract):
                loop, earlier = leg.since or (None, {})
                old, was_defined = total(self.places[loop], earlier) if loop else (ZERO, TRUE)
                new, is_defined = total(place, leg.end.env)
                falls = less(chance.mean(subtract(new, old)), ZERO)
                fails = or_(falls, not_(is_defined)) if place.loop else and_(falls, is_defined)
                given = [leg.end.here, chance.holds, self._rival(potential)[1], was_defined]
                yield Question(all_([*given, fails]), leg.end, leg)

    def _room(self, potential: Potential, env: Env) -> tuple[Term, Term]:
        """What the postcondition leaves, and whether it says anything of this rival."""
        (low, one), (high, other) = (self._number(x, env) for x in (potential.low, potential.high))
        room = subtract(high, low)
        if potential.level.scale:
            room = multiply(self._number(potential.level.scale, env)[0], room)
        return room, all_([one, other, self.holds(potential.conditions, env)])

    def _heads_before(self, question: Question) -> list[Head]:
        return self.encoding.heads[: question.arrival.heads if question.arrival else None]

    def answer(self, questions: Iterable[Question], chosen: Sequence[Conjunct]) -> Answer | None:
        """To one of them. A question that is too hard counts as one that has none."""
        assumed, formulas = frozenset(chosen), {}
        for question in questions:
            if not self._settled.get(question.formula, {None}) <= assumed:
                pairs = product(self._heads_before(question), chosen)
                own = ((head, each) for head, each in pairs if each.place.loop is head.loop)
                known = (implies(x.guard, self.holds(y.piece, x.env)) for x, y in own)
                formulas[question] = and_(question.formula, all_(known))
        with suppress(Undecided):
            if model := self.instance.model(any_(formulas.values()), _EFFORT):
                return self._answer(model, next(x for x in formulas if model(formulas[x])))
        self._settled |= {each.formula: assumed for each in formulas}
        return None

    def _answer(self, model: Model, question: Question) -> Answer:
        def snapshot(
            place: Place, env: Env, copy: Callable[[Term], Term] = lambda x: x
        ) -> Snapshot:
            decode = Decoder(self.sizes, self.encoding.claim.sorts, lambda x: model(copy(x)))
            own = {x: y for x, y in place.scope.items() if x in env and _has_a_value(y)}
            variables = {name: decode(t.plain(own[name]), env[name]) for name in own}
            return Snapshot(self.recorder, place, self.sizes, variables)

        passed = (each for each in self._heads_before(question) if model(each.guard))
        heads = [snapshot(self.places[each.loop], each.env) for each in passed]
        if not ((arrival := question.arrival) and (place := self.place_of(arrival))):
            return Answer(model, question, heads, None)
        step = Step(tuple(heads), snapshot(place, arrival.env), arrival.is_again)
        if leg := question.leg:
            start = [snapshot(self.places[leg.since[0]], leg.since[1])] if leg.since else []
            possible = (each for each in leg.chance.outcomes if model(each.is_possible))
            ends = ((model(x.chance), snapshot(place, arrival.env, x.copy)) for x in possible)
            step = step._replace(passed=(*heads[:-1], *start), outcomes=tuple(ends))
        return Answer(model, question, heads, step)

    def broken_in(self, answer: Answer, among: Sequence[Conjunct]) -> list[Conjunct]:
        """Those that are false where its step ends."""
        assert (arrival := answer.question.arrival)
        own = (each for each in among if each.place.loop is arrival.place)
        return [each for each in own if not answer.model(self.holds(each.piece, arrival.env))]

    def rival_in(self, answer: Answer, potential: Potential) -> Rival:
        if not potential.variables:
            return {}
        decode = Decoder(self.sizes, self.encoding.claim.sorts, answer.model)
        values = decode(t.item_of(potential.listed.type), self._rival(potential)[0])
        return dict(zip(potential.variables, values, strict=True))


def _has_a_value(type_: t.Type) -> bool:
    return not any(isinstance(part, t.StreamType) for part in t.parts(type_))
