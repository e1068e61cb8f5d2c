"""A model back to concrete values."""

from collections.abc import Callable, Iterator

from approxcheck.encode.claims import Encoding
from approxcheck.encode.values import DictValue, ListValue, SetValue, Value
from approxcheck.language.types import BOOL, DictType, ListType, SetType, SortType, TupleType, Type
from approxcheck.logic.boolean import TRUE, and_
from approxcheck.logic.terms import Number, Term, is_boolean
from approxcheck.scenario import Scenario
from approxcheck.values import Concrete, Map, Seq, element_names

Model = Callable[[Term], bool | Number]


def scenario(encoding: Encoding, model: Model) -> Scenario:
    """All that a replay needs to follow the run that the model describes."""
    sizes = encoding.universe.sizes
    names = element_names(sizes, encoding.structure.sorts)

    def decode(type_: Type, value: Value) -> Concrete:
        match type_:
            case SortType(sort):
                return names[sort][int(model(value))]
            case SetType(item):
                return frozenset(decode(item, m) for m, guard in value.guards.items() if model(guard))
            case ListType(item):
                return Seq(decode(item, each) for guard, each in value.members if model(guard))
            case TupleType(items):
                return tuple(map(decode, items, value))
            case DictType(key, inner):
                present = ((k, each) for k, (guard, each) in value.entries.items() if model(guard))
                return Map({decode(key, k): decode(inner, each) for k, each in present})
        return bool(model(value)) if type_ == BOOL else model(value) + 0

    def attempt(type_: Type, value: Value) -> Concrete:
        try:
            return decode(type_, value)
        except IndexError:  # An element of an empty sort, which lies past the failure.
            return None

    parameters = encoding.claim.parameters
    return Scenario(
        sizes=dict(sizes),
        inputs={name: decode(parameters[name], each) for name, each in encoding.inputs.items()},
        heads=tuple(
            {name: attempt(head.loop.scope[name], each) for name, each in head.state.items()}
            for head in encoding.heads
            if model(head.guard)
        ),
        choices=tuple(
            ((choice.span.line, choice.span.column), attempt(choice.type, choice.value))
            for choice in encoding.effects.choices
            if model(choice.guard)
        ),
        real_run=encoding.real_runs or not encoding.heads,
    )


def ingredients(encoding: Encoding) -> tuple[list[Term], list[Term]]:
    """What makes a counterexample long: its memberships, and its numbers."""
    values = [*encoding.inputs.values()]
    values += [each for head in encoding.heads for each in head.state.values()]
    terms = [term for value in values for term in _terms(value) if term.mask]
    numbers = [term for term in terms if not is_boolean(term) and term.low is None]
    return [term for term in terms if is_boolean(term)], list(dict.fromkeys(numbers))


def _terms(value: Value, present: Term = TRUE) -> Iterator[Term]:
    members: list[tuple[Term, Value]] = []
    if type(value) is Term:
        yield and_(present, value) if is_boolean(value) else value
    elif type(value) is tuple:
        for part in value:
            yield from _terms(part, present)
    elif type(value) is SetValue:
        members = [(guard, member) for member, guard in value.guards.items()]
    elif type(value) is ListValue:
        members = value.members
    elif type(value) is DictValue:
        members = [(guard, (key, each)) for key, (guard, each) in value.entries.items()]
    for guard, member in members:
        yield and_(present, guard)
        yield from _terms(member, and_(present, guard))
