"""What is known of the variables where paths meet."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce

from approxcheck.core.nodes import (
    HIDDEN,
    Apply,
    Block,
    Call,
    Display,
    Expr,
    Generator,
    Variable,
)
from approxcheck.core.types import NEVER, Made, Mismatch, Type, function_in, join, may_be, parts
from approxcheck.core.walk import Piece, assigned_in, children, done_in, free_names


@dataclass(frozen=True)
class Unusable:
    """A variable that cannot be read at this point."""

    problem: str
    advice: str


Variables = dict[str, Type | Unusable]
UNASSIGNED = Unusable("is used before it is assigned", "Assign it first.")
_SOMETIMES = Unusable("may be unassigned here", "Give it a value before the branch or loop.")
HOLDS = Unusable("holds", "")  # What a name from `not_none` or `defined` is, while that is so.
# What a name for an item is. The problem shows only where its key is lost.
AN_ITEM = Unusable(
    "names an item on one path, and something else on another",
    "Let it name an item of the same container on both, as with `b = bins[-1]` after an `append`.",
)


def key_of(item_name: str) -> str:
    return f"{HIDDEN}key of {item_name}"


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
        reasons.sort(key=lambda each: each == AN_ITEM)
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


def is_lazy(type_: Type) -> bool:
    """Whether such a value can read a variable long after it was made."""
    return any(may_be(part, Made.ITERATOR) or function_in(part) for part in parts(type_))


def read_lazily(node: Expr, captured: Mapping[str, frozenset[str]]) -> frozenset[str]:
    """The variables that a generator uses only as it goes, or a function only when it is called."""
    own = frozenset[str]()
    inner: Sequence[Piece] = list(map(_before_arranging, children(node)))
    match node:
        case _ if not is_lazy(node.type):
            return own
        case Variable(name):
            return captured.get(name, own)
        case Generator(_, (first, *rest)):
            started = replace(first, source=Display((), type=NEVER, span=node.span))
            later = replace(node, clauses=(started, *rest))
            own, inner = free_names(later).union(assigned_in(done_in(later))), [first.source]
        case Call(helper) if not (helper.in_prelude or helper.yields):
            own = frozenset(helper.read_late)
        case Call() | Display():  # The prelude may list what Python goes through lazily.
            own = free_names(node)
    through = (captured.get(name, ()) for name in own)
    return own.union(*through, *(read_lazily(x, captured) for x in inner if isinstance(x, Expr)))


def _before_arranging(node: Piece) -> Piece:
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
        if changed in reads and isinstance(known := variables.get(name), Type) and is_lazy(known)
    }
