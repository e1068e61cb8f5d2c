"""The term graph. Equal terms are one object, so `is` compares them and dicts can key on them.

Every term has one value under every assignment to its variables, and every rewrite keeps it. That
includes the terms of a branch that is not taken: `x + [c](y - x)` is y only if x cancels.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count
from typing import Any, Final

from approxcheck.basics.errors import TooLarge

Number = int | Fraction

# What `args` and `data` hold for each operator. The Boolean ones come first.
TRUTH: Final = 0  # data: True or False
FLAG: Final = 1  # A Boolean variable. data: a Variable
NOT: Final = 2
AND: Final = 3
IFF: Final = 4
AT_MOST: Final = 5  # args[0] <= bound, or < if strict. data: (bound, strict)
FORALL: Final = 6  # args: (body,). data: a Binder
UNKNOWN: Final = 7  # A numeric variable. data: a Variable
SUM: Final = 8  # data: (constant, a coefficient for each arg). A constant has no args.
ITE: Final = 9  # args: (condition, then, otherwise)
# data: rising values. args: a condition for each. The last that holds counts, or else the first.
CASES: Final = 10
MAX: Final = 11  # args: (guard, number, guard, number, ...). Some guard always holds.
PRODUCT: Final = 12
QUOTIENT: Final = 13  # It is 0 where the divisor is.
FLOOR: Final = 14

MAX_TERMS = 3_000_000
# The lowest bits of `Term.mask` say what kinds of term are inside.
QUANTIFIED: Final = 1
NONLINEAR: Final = 2  # A product, quotient or floor.
INTEGER: Final = 4  # An integer variable or a floor.
NUMERIC: Final = 8  # A numeric variable.
KINDS: Final = 15
_MASK_BITS = 2048


class Term:
    __slots__ = (
        *("op", "args", "data", "id", "mask", "negation"),
        *("integral", "low", "high", "is_partition"),
    )

    op: int
    args: tuple["Term", ...]
    data: Any
    id: int
    mask: int  # A bit for each variable inside; variables may share a bit.
    negation: "Term | None"
    # Numbers only. `low` and `high` are set exactly when the term has finitely many values.
    integral: bool
    low: Any
    high: Any
    is_partition: bool  # CASES only: exactly one condition holds, under every assignment.

    def __repr__(self) -> str:
        return f"Term({self.op}, {self.data!r}, {[arg.id for arg in self.args]})"


@dataclass(frozen=True, eq=False)
class Variable:
    name: str
    role: Hashable = None  # Bound variables of one role make good instances for each other.
    column: Hashable = None  # Of the flags in one column, at most one is likely to be true.


Features = dict[Hashable, Term]  # Observations of one value; see `approxcheck.solve.symmetry`.


@dataclass(frozen=True, eq=False)
class Binder:
    variables: tuple[Term, ...]
    features: Features = field(default_factory=dict)


@dataclass
class _Log:
    made: list[Term]
    position: int = 0


table: dict[Hashable, Term] = {}
_log: list[_Log] = []
_permanent: dict[Hashable, Term] = {}
_ids = count()
_variables: list[Term] = []


def make(key: Hashable, op: int, args: tuple[Term, ...], data: Any = None) -> Term:
    """A new node. The caller has found that `table` has none under `key`."""
    term = table[key] = Term()
    term.op, term.args, term.data, term.negation = op, args, data, None
    term.id = serial = next(_ids)
    mask = 0
    for arg in args:
        mask |= arg.mask
    term.mask = mask
    if not serial & 0xFFF and len(table) > MAX_TERMS:
        raise TooLarge(f"the formula has more than {MAX_TERMS:,} terms")
    return term


def variable(op: int, about: Variable) -> Term:
    if _log and _log[-1].position < len(_log[-1].made):
        term = _log[-1].made[_log[-1].position]
    else:
        term = make(about, op, (), about)
        term.mask = (KINDS + 1) << (len(_variables) % _MASK_BITS)
        _variables.append(term)
        if _log:
            _log[-1].made.append(term)
    if _log:
        _log[-1].position += 1
    return term


@contextmanager
def reusing(made: list[Term]) -> Iterator[None]:
    """Gives out these variables again before any new one, and adds the new ones to them. Code
    that runs as it did before then builds the very same terms.
    """
    _log.append(_Log(made))
    try:
        yield
    finally:
        _log.pop()


def variables_made() -> int:
    """Since `reusing` began."""
    return _log[-1].position if _log else 0


def keep(term: Term) -> Term:
    """Exempt a module-level constant from `forget`."""
    _permanent.update((key, each) for key, each in table.items() if each is term)
    return term


def forget() -> None:
    """Start afresh, so that what is built next does not depend on what was built before."""
    table.clear()
    table.update(_permanent)
    _variables.clear()


def postorder(
    roots: Iterable[Term],
    children: Callable[[Term], Sequence[Term]] | None = None,
    seen: set[Term] | None = None,
) -> list[Term]:
    """Each term below the roots once, after its children. Skips and extends `seen`."""
    order: list[Term] = []
    seen = set() if seen is None else seen
    stack: list[tuple[Term | None, Any]] = [(None, iter(roots))]
    while stack:
        parent, pending = stack[-1]
        for term in pending:
            if term not in seen:
                seen.add(term)
                if below := children(term) if children else term.args:
                    stack.append((term, iter(below)))
                    break
                order.append(term)
        else:
            stack.pop()
            if parent is not None:
                order.append(parent)
    return order


def is_boolean(term: Term) -> bool:
    return term.op <= FORALL
