"""Takes inputs between their quick form and the exact one that the replay runs."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from approxcheck.core.claims import Definition
from approxcheck.core.nodes import Apply
from approxcheck.core.types import (
    DictType,
    OptionalType,
    SetType,
    SortType,
    TupleType,
    Type,
    item_of,
)
from approxcheck.core.walk import reachable
from approxcheck.data.scenario import Place, Scenario
from approxcheck.data.values import Concrete, Map, Row, Seq, element_names
from approxcheck.hunt.programs import Program
from approxcheck.hunt.specimens import Specimen
from approxcheck.obligations.sizes import Sizes
from approxcheck.replay.operations.numbers import exact

_MOST_CHOICES = 3000


def scenario_of(program: Program, specimen: Specimen) -> Scenario:
    """Runs it once more, to see its choices and its rivals."""
    claim, quick = program.claim, program.quick
    convert = Conversion.to_exact(claim, specimen.sizes)
    log: list[tuple[Any, Concrete]] = []
    quick.log = log
    try:
        program.run(Specimen(specimen.sizes, specimen.inputs, specimen.labels, specimen.turns))
    finally:
        quick.log = None
    given = zip(claim.parameters.items(), specimen.inputs, strict=True)
    domains = {
        x.span: item_of(x.type)
        for x in reachable(*claim.body)
        if isinstance(x, Apply) and x.op == "real_functions"
    }
    runs: list[list[tuple[Place, Concrete]]] = [[]]
    rivals = []
    for site, x in log:
        place = site.span.line, site.span.column
        if site is program.aim.contract:  # An outcome of a mean has ended.
            runs.append([])
        elif site in program.rivals:
            rivals.append(convert(x, item_of(site.type)))
        elif site not in program.sites:
            solution = [convert(function, domains[at]) for at, function in x.items()]
            rivals += solution
            runs[-1] += [(place, each) for each in (*solution, tuple(solution))]
        elif len(runs[-1]) < _MOST_CHOICES:
            runs[-1].append((place, convert(x, program.sites[site])))
    return Scenario(
        dict(specimen.sizes),
        {name: convert(value, type_) for (name, type_), value in given},
        choices=tuple(runs[0]),
        rivals=tuple(dict.fromkeys(rivals)),
        plans=tuple(map(tuple, runs[1:-1])),
    )


def specimen_of(program: Program, scenario: Scenario) -> Specimen:
    claim = program.claim
    names = element_names(scenario.sizes, claim.sorts)
    convert = Conversion(
        lambda sort, x: names[sort].index(x),
        lambda x: x if program.is_exact or type(x) is int else float(x),
        is_exact=False,
    )
    inputs = (convert(scenario.inputs[name], type_) for name, type_ in claim.parameters.items())
    return Specimen({name: scenario.sizes[name] for name in claim.bounds}, tuple(inputs))


def _exactly(number: Any) -> Concrete:
    return exact(Fraction(number)) if abs(number) < float("inf") else number


class Conversion:
    def __init__(
        self,
        element: Callable[[str, Any], Concrete],
        number: Callable[[Any], Concrete],
        is_exact: bool,
    ) -> None:
        self.element, self.number, self.is_exact = element, number, is_exact

    @classmethod
    def to_exact(cls, claim: Definition, sizes: Sizes) -> "Conversion":
        names = element_names(sizes, claim.sorts)
        return cls(lambda sort, x: names[sort][x], _exactly, is_exact=True)

    def __call__(self, x: Any, type_: Type) -> Concrete:
        match type_:
            case _ if x is None or type(x) is bool:
                return x
            case OptionalType(inner):
                return self(x, inner)
            case SortType(name):
                return self.element(name, x)
            case SetType(item):
                return frozenset(self(each, item) for each in x)
            case TupleType(items, record):
                return Row.of(record if self.is_exact else None, map(self, x, items))
            case DictType(key, inner):
                return Map({self(k, key): self(each, inner) for k, each in x.items()})
        if isinstance(x, tuple | list):
            return (Seq if self.is_exact else tuple)(self(each, item_of(type_)) for each in x)
        return self.number(x)
