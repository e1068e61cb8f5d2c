"""All that a spec's text can reach while it runs: Python's own functions, made exact.

Where a spec may choose or draw, these take the first candidate.
"""

import bisect
import builtins
import collections
import dataclasses
import functools
import heapq
import itertools
import math
import operator
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from types import ModuleType
from typing import Any, NoReturn

from approxcheck.basics.errors import TooLarge
from approxcheck.core import irrationals
from approxcheck.data.enclosures import Enclosure
from approxcheck.data.values import in_order
from approxcheck.replay.operations.runtime import partitions_of, subsets_of

_MOST_MEMBERS, _LARGEST_BASE = 300, 6
_DIGITS = 60
_draws = itertools.count(10**100)  # Each is less than any probability, and than all before it.


class Sort(frozenset[int]):
    """A sort's elements, which are their positions."""


class Instance:
    """The base of a spec's records and plain classes."""


class Stated(Exception):
    """How `requires` and `ensures` tell the run whether they hold."""


def _state(claim: object, label: str = "") -> NoReturn:
    raise Stated(bool(claim))


def left_out(*_: object) -> NoReturn:
    raise TooLarge("one run in CPython cannot work this out")


def steady(xs: Any) -> Any:
    """A set's members in the order that the replay tries first. Python may use any."""
    return in_order(xs) if isinstance(xs, set | frozenset) else xs


def frozen(member: Any) -> Any:
    """A spec may put a set in a set."""
    if type(member) is tuple:
        return tuple(map(frozen, member))
    return frozenset(member) if isinstance(member, set) else member


def thawed(operand: Any) -> Any:
    """A spec may change what an operator makes of a sort, as in `(V - S).add(v)`."""
    return set(operand) if type(operand) is Sort else operand


def divisor(x: Any) -> Any:
    """Dividing by a fraction is exact."""
    return left_out() if type(x) is float else Fraction(x) if isinstance(x, int) else x


def exponent(x: Any) -> int | Fraction:
    """So is a whole power, if a negative exponent is a fraction."""
    if not (isinstance(x, int | Fraction) and x.denominator == 1):
        left_out()
    return Fraction(x) if x < 0 else int(x)


def _power(base: Any, exp: Any) -> Any:
    return base ** exponent(exp)


def _real(x: Any = 0) -> Any:
    return float(x) if isinstance(x, str) else x


def _irrational(op: str, *arguments: Any) -> Any:
    if not irrationals.is_defined(op, *arguments):
        raise ValueError(f"`{op}` is not defined there")
    ends = irrationals.enclosure(op, _DIGITS, *arguments)
    return Enclosure(*ends) if ends[1:] else ends[0]


def _base(xs: Iterable[Any]) -> Sequence[Any]:
    members = in_order(set(map(frozen, xs)))
    return members if len(members) <= _LARGEST_BASE else left_out()


def _functions(keys: Iterable[Any], values: Any) -> list[dict[Any, Any]]:
    domain, targets = _base(keys), left_out() if callable(values) else _base(values)
    if len(targets) ** len(domain) > _MOST_MEMBERS:
        left_out()
    picks = itertools.product(targets, repeat=len(domain))
    return [dict(zip(domain, each, strict=True)) for each in picks]


def _permutations(iterable: Iterable[Any], r: int | None = None) -> Iterable[Any]:
    items = list(steady(iterable))
    return itertools.permutations(items, r) if len(items) < _LARGEST_BASE else left_out()


def _disjoint(sets: Iterable[Iterable[Any]]) -> bool:
    members = [member for each in sets for member in each]
    return len(members) == len(set(members))


def _sample(population: Sequence[Any], k: int) -> list[Any]:
    return [population[i] for i in range(k)]


def _own(module: ModuleType, names: str) -> dict[str, Any]:
    return {name: getattr(module, name) for name in names.split()}


def _steadied(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *given, **named: function(*map(steady, given), **named)


def _steadily(module: ModuleType, names: str) -> dict[str, Any]:
    return {name: _steadied(function) for name, function in _own(module, names).items()}


def _marks(names: str) -> dict[str, Any]:
    """Words that a run can tell apart, but cannot call."""
    return {name: functools.partial(left_out, name) for name in names.split()}


BUILT_INS = {
    **_own(builtins, "abs all any bool dict divmod frozenset int len range reversed round set sum"),
    **_steadily(builtins, "enumerate filter iter list map max min next sorted tuple zip"),
    "float": _real,
    "pow": _power,
}
WORDS = {
    **_marks("Ghost Nat Real Size Sort algorithm lemma visited expected"),
    **_marks("invariant decreases hint external"),
    **{word: functools.partial(_state) for word in ("requires", "ensures")},
    "choose": lambda xs: in_order(xs)[0],
    "subsets": lambda xs: list(subsets_of(_base(xs))),
    "partitions": lambda xs: list(partitions_of(_base(xs))),
    "functions": _functions,
    "union": lambda sets: {member for each in sets for member in each},
    "disjoint": _disjoint,
    "minimizes": lambda value, among, within=1: all(value <= within * x for x in among),
    "maximizes": lambda value, among, within=1: all(x <= within * value for x in among),
}
_TYPING = _marks(
    "Any Callable Collection Dict FrozenSet Iterable Iterator List Mapping NamedTuple Optional "
    "Sequence Set Tuple TYPE_CHECKING"
)
MODULES: dict[str, dict[str, Any]] = {
    "approxcheck": WORDS,
    "__future__": _marks("annotations"),
    "typing": _TYPING,
    "collections.abc": _TYPING,
    "bisect": _own(bisect, "bisect bisect_left bisect_right insort insort_left insort_right"),
    "collections": _own(collections, "defaultdict namedtuple")
    | _steadily(collections, "Counter OrderedDict deque"),
    "dataclasses": _own(dataclasses, "dataclass field"),
    "fractions": {"Fraction": Fraction},
    "functools": _marks("cache lru_cache")
    | _own(functools, "cmp_to_key")
    | _steadily(functools, "reduce"),
    "heapq": _own(heapq, "heapify heappop heappush heappushpop heapreplace")
    | _steadily(heapq, "nlargest nsmallest"),
    "itertools": _own(itertools, "chain count repeat")
    | _steadily(
        itertools,
        "accumulate combinations combinations_with_replacement compress islice pairwise product",
    )
    | {"permutations": _permutations},
    "math": {
        **_own(math, "ceil comb factorial floor inf prod trunc"),
        **{op: functools.partial(_irrational, op) for op in ("exp", "log", "sqrt")},
        "e": _irrational("exp", 1),
        "fabs": abs,
        "fsum": sum,
        "isfinite": lambda x: type(x) is not float,
        "isinf": lambda x: type(x) is float,
        "log2": lambda x: _irrational("log", x, 2),
        "log10": lambda x: _irrational("log", x, 10),
        "modf": lambda x: (x - math.trunc(x), math.trunc(x)),
        "pow": _power,
    },
    "operator": _own(operator, "add and_ attrgetter itemgetter mul or_ sub xor"),
    "random": {
        **_marks("expovariate gauss seed uniform"),
        "choice": lambda seq: seq[0],
        "randint": lambda a, b: range(a, b + 1)[0],
        "random": lambda: Fraction(1, next(_draws)),
        "randrange": lambda *ends: range(*ends)[0],
        "sample": _sample,
        "shuffle": lambda xs: None,
    },
}
