"""What is known of the variables where paths meet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce

from approxcheck.language.expressions import Unusable, Variables
from approxcheck.language.types import Mismatch, StreamType, Type, join

_SOMETIMES = Unusable("may be unassigned here", "Give it a value before the branch or loop.")


@dataclass
class Exits:
    """The variables at each `break` and `continue` of one loop."""

    breaks: list[Variables] = field(default_factory=list)
    continues: list[Variables] = field(default_factory=list)


def merge(paths: Sequence[Variables]) -> Variables:
    names = dict.fromkeys(name for path in paths for name in path)
    return {name: reduce(_either, (path.get(name, _SOMETIMES) for path in paths)) for name in names}


def _either(a: Type | Unusable, b: Type | Unusable) -> Type | Unusable:
    if isinstance(a, Unusable) or isinstance(b, Unusable):
        reasons = [each for each in (a, b) if isinstance(each, Unusable)]
        if a == b or "before it is assigned" not in reasons[0].problem:
            return reasons[0]
        return _SOMETIMES
    try:
        return join(a, b)
    except Mismatch:
        return Unusable(f"is {a} on one path and {b} on another", "Use two variables.")


def usable(variables: Variables) -> dict[str, Type]:
    return {name: type_ for name, type_ in variables.items() if isinstance(type_, Type)}


def stale_generators(
    changed: str, captured: Mapping[str, frozenset[str]], variables: Variables
) -> Variables:
    """The stored generators that read a changed variable: Python would let them see the change."""
    stale = Unusable(
        f"is a generator that reads `{changed}`, which has changed since",
        "Create the generator where it is used, or make it a list.",
    )
    return {
        name: stale
        for name, reads in captured.items()
        if changed in reads and isinstance(variables.get(name), StreamType)
    }
