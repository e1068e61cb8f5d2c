"""The prover's terms: first-order formulas, with sets, sums and minima as binders.

Equal terms are one object, whatever their bound variables were called. Nothing is ever ordered by
a name or an address, so the same claim gives the same questions in every process.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import Any, Literal, NamedTuple
from weakref import WeakValueDictionary

from approxcheck.basics.errors import ApproxcheckError


class Untranslatable(ApproxcheckError):
    """The prover has no meaning for this."""


class Sort(NamedTuple):
    """Every value of a `set` is finite, and a `map` is total. The last four are all tuples."""

    kind: Literal[
        "bool", "int", "real", "element", "nothing", "set", "map", "tuple", "list", "dict", "option"
    ]
    parts: tuple["Sort", ...] = ()
    name: str = ""

    @property
    def is_number(self) -> bool:
        return self.kind in ("int", "real")

    @property
    def is_function(self) -> bool:
        return self.kind in ("set", "map")

    @property
    def is_tuple(self) -> bool:
        return self.kind in ("tuple", "list", "dict", "option")


BOOL, INT, REAL, NOTHING = Sort("bool"), Sort("int"), Sort("real"), Sort("nothing")


def fits(own: Sort, wanted: Sort) -> bool:
    """Whether a value of the first sort can stand where one of the second is wanted."""
    return own == wanted or (own, wanted) == (INT, REAL)


Op = Literal[
    "variable",
    "local",  # A variable that a quantifier around this term binds, as `inside` shows it.
    "parameter",  # In what `generalized` gives.
    "bound",  # Named after its binder's height.
    "constant",
    "not", "and", "equal", "at_most", "if",
    "add",  # Its data are a constant and a coefficient for each argument.
    "multiply", "inverse", "floor",
    "tuple", "part", "at",
    "in",  # `at` that is never worked out, so that it can define a set.
    "exists", "lambda",  # (variable, body)
    "sum", "min",  # (variable, guard, value). The guard holds for finitely many.
]  # fmt: skip
BINDERS = ("exists", "lambda", "sum", "min")
_LEAVES = ("variable", "local", "parameter", "bound")
_NONE = frozenset[Any]()


class Term:
    __slots__ = (
        "__weakref__",
        "args",
        "data",
        "free",
        "height",
        "inner",
        "is_closed",
        "op",
        "sort",
    )

    def __init__(self, op: Op, args: tuple["Term", ...], sort: Sort, data: Any = None) -> None:
        self.op, self.args, self.sort, self.data = op, args, sort, data
        self.inner: tuple[Term, ...] = ()
        free, height, is_closed = _NONE, 0, True
        for each in args:
            free = each.free if free <= each.free else free | each.free
            height, is_closed = max(height, each.height), is_closed and each.is_closed
        if op in _LEAVES:
            free, is_closed = frozenset({self}), op == "variable"
        elif op in BINDERS:
            free, height = free - {args[0]}, height + 1
            is_closed = all(each.is_closed for each in free)
        self.free: frozenset[Term] = free
        self.height: int = height  # Of the binders in it.
        self.is_closed: bool = is_closed  # It does not depend on a binder around it.


_table: WeakValueDictionary[tuple[object, ...], Term] = WeakValueDictionary()


def make(op: Op, args: tuple[Term, ...], sort: Sort, data: Any = None) -> Term:
    """The term as it stands. `algebra` has the constructors that simplify."""
    key = (op, args, sort, data)
    if (term := _table.get(key)) is None:
        term = _table[key] = Term(op, args, sort, data)
    return term


def variable(sort: Sort) -> Term:
    return Term("variable", (), sort)


def renamed(term: Term, names: Mapping[Term, Term]) -> Term:
    """With variables in place of others, which no binder inside can capture."""
    done = dict(names)

    def visit(each: Term) -> Term:
        if each.free.isdisjoint(names):
            return each
        if each not in done:
            done[each] = make(each.op, tuple(map(visit, each.args)), each.sort, each.data)
        return done[each]

    return visit(term)


def bind(op: Op, x: Term, bodies: tuple[Term, ...], sort: Sort) -> Term:
    bound = make("bound", (), x.sort, max(each.height for each in bodies))
    return make(op, (bound, *(renamed(each, {x: bound}) for each in bodies)), sort)


def _with_variable(binder: Term, x: Term) -> tuple[Term, ...]:
    return (x, *(renamed(each, {binder.args[0]: x}) for each in binder.args[1:]))


def opened(binder: Term) -> tuple[Term, ...]:
    """A new variable, and the binder's bodies for it."""
    return _with_variable(binder, variable(binder.args[0].sort))


def inside(binder: Term) -> tuple[Term, ...]:
    """Like `opened`, but the same each time, and so only for reading."""
    if not binder.inner:
        binder.inner = _with_variable(binder, Term("local", (), binder.args[0].sort))
    return binder.inner


def subterms(*roots: Term, enter: Callable[[Term], bool] = lambda _: True) -> Iterator[Term]:
    """Each once, from the left and from the outside in."""
    seen: set[Term] = set()
    pending = list(reversed(roots))
    while pending:
        if (term := pending.pop()) not in seen:
            seen.add(term)
            yield term
            if enter(term):
                pending += reversed(inside(term)[1:] if term.op in BINDERS else term.args)


@lru_cache(maxsize=20_000)
def generalized(binder: Term) -> tuple[Term, dict[Term, Term]]:
    """The binder with a parameter for each value in it that its variable has no part in, and those
    values. Binders with the same general form are one function of them.
    """
    values: dict[Term, Term] = {}

    def visit(term: Term, own: frozenset[Term]) -> Term:
        if term.op in BINDERS and (not own or term.sort == BOOL or term.free & own):
            x, *bodies = opened(term)
            general = (y if y is ONE and term.op == "sum" else visit(y, own | {x}) for y in bodies)
            return bind(term.op, x, tuple(general), term.sort)
        if (
            term.sort != BOOL
            and term.free.isdisjoint(own)
            or term.op in _LEAVES
            and term not in own
        ):
            values[parameter := make("parameter", (), term.sort, len(values))] = term
            return parameter
        if not term.args:
            return term
        return make(term.op, tuple(visit(each, own) for each in term.args), term.sort, term.data)

    return visit(binder, frozenset()), values


TRUE, FALSE = make("constant", (), BOOL, True), make("constant", (), BOOL, False)
ZERO, ONE = make("constant", (), INT, 0), make("constant", (), INT, 1)
