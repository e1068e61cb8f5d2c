"""A model back to concrete values."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from approxcheck.core.nodes import shown
from approxcheck.core.types import (
    BOOL,
    DictType,
    ListType,
    OptionalType,
    SetType,
    SortType,
    TupleType,
    Type,
)
from approxcheck.data.scenario import Place, Scenario, State
from approxcheck.data.values import Concrete, Map, Row, Seq, element_names
from approxcheck.encode.statements.claims import Encoding
from approxcheck.encode.symbolic.effects import Choice, Walk
from approxcheck.encode.symbolic.outcomes import Chance
from approxcheck.encode.symbolic.values import DictValue, ListValue, SetValue, Special, Value
from approxcheck.logic.boolean import TRUE, and_
from approxcheck.logic.terms import Number, Term, is_boolean
from approxcheck.obligations.goals import Key
from approxcheck.obligations.sizes import Sizes

Model = Callable[[Term], bool | Number]


class Decoder:
    def __init__(self, sizes: Sizes, sorts: Iterable[str], model: Model) -> None:
        self.model, self.names = model, element_names(sizes, sorts)

    def __call__(self, type_: Type, value: Value) -> Concrete:
        model = self.model
        if type(value) is Special:
            if cases := [case for case, condition in value.cases.items() if model(condition)]:
                return cases[0]
            return None if value.value is None else self(type_, value.value)
        match type_:
            case OptionalType(inner):
                return self(inner, value)
            case SortType(sort):
                names, position = self.names[sort], int(model(value))
                return names[position] if 0 <= position < len(names) else "?"  # Junk, never used.
            case SetType(item):
                return frozenset(self(item, m) for m, guard in value.guards.items() if model(guard))
            case ListType(item):
                return Seq(self(item, each) for guard, each in value.members if model(guard))
            case TupleType(items, record):
                return Row.of(record, map(self, items, value))
            case DictType(key, inner):
                present = ((k, each) for k, (guard, each) in value.entries.items() if model(guard))
                if value.times:
                    present = iter(sorted(present, key=lambda pair: model(value.times[pair[0]])))  # type: ignore[assignment]
                return Map({self(key, k): self(inner, each) for k, each in present})
        return bool(model(value)) if type_ == BOOL else model(value) + 0


def inputs(encoding: Encoding, model: Model) -> State:
    decode, types = (
        Decoder(encoding.universe.sizes, encoding.claim.sorts, model),
        encoding.claim.parameters,
    )
    return {name: decode(types[name], value) for name, value in encoding.inputs.items()}


def scenario(encoding: Encoding, model: Model, key: Key | None = None) -> Scenario:
    """All that a replay needs to follow the run that the model describes, up to an obligation."""
    decode = Decoder(encoding.universe.sizes, encoding.claim.sorts, model)
    choices = tuple(_hints(decode, encoding.effects.choices))
    plans = tuple(_plans(encoding, model, encoding.chance_for(key)))
    solved = {(span.line, span.column) for span in encoding.solved}
    solutions = (x for hints in (choices, *plans) for place, x in hints if place in solved)
    return Scenario(
        sizes=dict(encoding.universe.sizes),
        inputs=inputs(encoding, model),
        heads=tuple(
            {shown(name): decode(head.loop.scope[name], x) for name, x in head.state.items()}
            for head in encoding.heads
            if model(head.guard)
        ),
        choices=choices,
        real_run=encoding.real_runs,
        rivals=tuple(
            dict.fromkeys(
                x for each in solutions for x in (each if type(each) is tuple else [each])
            )
        ),
        plans=plans,
    )


def _plans(
    encoding: Encoding, model: Model, chance: Chance | None
) -> Iterator[tuple[tuple[Place, Concrete], ...]]:
    """What is drawn and chosen in each outcome, if there is anything to choose."""
    for outcome in chance.outcomes if chance and chance.choices else ():
        if model(outcome.is_possible):
            there = partial(lambda copy, term: model(copy(term)), outcome.copy)
            decode = Decoder(encoding.universe.sizes, encoding.claim.sorts, there)
            yield tuple(_hints(decode, encoding.effects.choices))


def _hints(decode: Decoder, choices: Iterable[Choice | Walk]) -> Iterator[tuple[Place, Concrete]]:
    for each in choices:
        if not decode.model(each.guard):
            continue
        place = each.span.line, each.span.column
        if isinstance(each, Choice):
            yield place, decode(each.type, each.value)
            continue
        taken = [
            (turn, decode(each.key_type, key), decode(each.type, item))
            for item, key, turns in each.items
            if (turn := next((turn for turn in turns if decode.model(turn.guard)), None))
        ]
        taken.sort(key=lambda x: x[1], reverse=each.reverse)
        taken.sort(key=lambda x: x[0].time)
        yield from ((place, item) for _, _, item in taken)  # The replay fixes the order first.
        for turn, _, _ in taken:
            yield from _hints(decode, turn.choices)


def ingredients(values: Iterable[Value]) -> tuple[list[Term], list[Term]]:
    """What makes the values long to write: their memberships, and their numbers."""
    terms = [term for value in values for term in _terms(value, TRUE) if term.mask]
    numbers = [term for term in terms if not is_boolean(term) and term.low is None]
    return [term for term in terms if is_boolean(term)], list(dict.fromkeys(numbers))


def _terms(value: Value, present: Term) -> Iterator[Term]:
    members: list[tuple[Term, Value]] = []
    if type(value) is Term:
        yield and_(present, value) if is_boolean(value) else value
    elif type(value) is tuple:
        for part in value:
            yield from _terms(part, present)
    elif type(value) is Special:
        members = [] if value.value is None else [(value.is_ordinary, value.value)]
    elif type(value) is SetValue:
        members = [(guard, member) for member, guard in value.guards.items()]
    elif type(value) is ListValue:
        members = value.members
    elif type(value) is DictValue:
        members = [(guard, (key, each)) for key, (guard, each) in value.entries.items()]
    for guard, member in members:
        yield and_(present, guard)
        yield from _terms(member, and_(present, guard))
