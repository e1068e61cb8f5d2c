"""What is known of the variables where paths meet."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce

from approxcheck.core.nodes import (
    HIDDEN,
    Apply,
    Block,
    Call,
    Conditional,
    Display,
    Expr,
    Generator,
    Variable,
)
from approxcheck.core.types import NEVER, Mismatch, StreamType, Type, join
from approxcheck.core.walk import free_names


@dataclass(frozen=True)
class Unusable:
    """A variable that cannot be read at this point."""

    problem: str
    advice: str


Variables = dict[str, Type | Unusable]
UNASSIGNED = Unusable("is used before it is assigned", "Assign it first.")
_SOMETIMES = Unusable("may be unassigned here", "Give it a value before the branch or loop.")
HOLDS = Unusable("holds", "")  # What a name from `not_none` or `defined` is, while that is so.


def not_none(variable: str) -> str:
    return f"{HIDDEN}not None {variable}"


def defined(function: str) -> str:
    return f"{HIDDEN}defined {function}"


@dataclass
class Exits:
    """The variables at each `break` and `continue` of one loop."""

    breaks: list[Variables] = field(default_factory=list)
    continues: list[Variables] = field(default_factory=list)
    exhausted: Variables | None = None  # Where the test of a `while` is false.
    step: Callable[[], Block] = tuple  # Ends each iteration.


def merge(paths: Sequence[Variables]) -> Variables:
    names = dict.fromkeys(name for path in paths for name in path)
    return {name: reduce(_either, (path.get(name, _SOMETIMES) for path in paths)) for name in names}


def _either(a: Type | Unusable, b: Type | Unusable) -> Type | Unusable:
    if a is b:
        return a
    if HOLDS in (a, b):
        return a if a == b else _SOMETIMES
    if isinstance(a, Unusable) or isinstance(b, Unusable):
        reasons = [each for each in (a, b) if isinstance(each, Unusable)]
        if a == b or reasons[0] != UNASSIGNED:
            return reasons[0]
        return _SOMETIMES
    try:
        return join(a, b)
    except Mismatch:
        return Unusable(f"is {a} on one path and {b} on another", "Use two variables.")


def usable(variables: Variables) -> dict[str, Type]:
    return {name: type_ for name, type_ in variables.items() if isinstance(type_, Type)}


def knowledge(variables: Variables) -> str:
    """All that lowering can depend on. Unlike `==` on types, it tells `Made` apart."""
    return repr(
        {x: known for x, known in variables.items() if isinstance(known, Type) or known == HOLDS}
    )


def read_lazily(node: Expr, captured: Mapping[str, frozenset[str]]) -> frozenset[str]:
    """The variables that iterating over the node reads only as it goes."""
    inner: Sequence[Expr] = ()
    match node:
        case Variable(name) if isinstance(node.type, StreamType):
            return captured.get(name, frozenset())
        case Generator(_, (first, *rest)):
            started = replace(first, source=Display((), type=NEVER, span=node.span))
            reads = free_names(replace(node, clauses=(started, *rest)))
            through = (captured.get(name, ()) for name in reads)
            return reads.union(read_lazily(first.source, captured), *through)
        case Call(helper) if helper.in_prelude and isinstance(node.type, StreamType):
            reads = free_names(node)  # It may list what Python's version goes through lazily.
            return reads.union(*(captured.get(name, ()) for name in reads))
        case Conditional(_, then, otherwise):
            inner = then, otherwise
        case Apply("enumerate" | "zip" | "zip_strictly", arguments):
            inner = list(map(_before_arranging, arguments))
    return frozenset[str]().union(*(read_lazily(each, captured) for each in inner))


def _before_arranging(node: Expr) -> Expr:
    """The source that the lowering put in some order. A list comprehension is a list already."""
    match node:
        case Apply("arrange", (source,)) if not node.span.text.startswith("["):
            return source
    return node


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
