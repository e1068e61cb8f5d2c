"""The parts of Python's standard modules that lower to primitives. The rest is in the prelude."""

import ast
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction

from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.hazards import is_definite
from approxcheck.core.nodes import Expr
from approxcheck.core.source import Span, refuse
from approxcheck.core.types import NEVER, REAL, Made
from approxcheck.core.walk import free_names, number_of, within
from approxcheck.language.expressions import build, containers, operators
from approxcheck.language.expressions.builtins import COUNT, RULES, Site, rule
from approxcheck.language.text import scopes

CONSTANTS: dict[str, Callable[[Span], Expr]] = {
    "math.inf": lambda at: build.infinity(1, at),
    "math.e": lambda at: build.apply("exp", build.literal(1, at), type=REAL, at=at),
}
CACHES = ("functools.cache", "functools.lru_cache")
_TYPING = (
    *("Any", "Callable", "Collection", "Dict", "FrozenSet", "Iterable", "Iterator", "List"),
    *("Mapping", "NamedTuple", "Optional", "Sequence", "Set", "Tuple", "TYPE_CHECKING"),
)
_OTHERS = (
    *(*CONSTANTS, *CACHES, "dataclasses.dataclass", "dataclasses.field", "__future__.annotations"),
    *(
        "operator.itemgetter",
        "operator.attrgetter",
        "collections.namedtuple",
        "functools.cmp_to_key",
    ),
    *(f"typing.{name}" for name in _TYPING),
)
NAMES = (
    "bisect",
    "collections",
    "dataclasses",
    "fractions",
    "functools",
    "heapq",
    "itertools",
    "math",
    "operator",
    "random",
    "typing",
)
_MAX_FACTORS = 12


def members(module: str, prelude: Iterable[str]) -> dict[str, str]:
    """The words that a standard module offers, by their names in it."""
    module = "typing" if module == "collections.abc" else module
    words = (x.rpartition(".") for x in (*RULES, *prelude, *_OTHERS) if x.startswith(f"{module}."))
    return {
        x: f"{owner}.{x}"
        for owner, _, x in words
        if owner == module and not x.startswith("_") and not x.rpartition("_")[2].isdigit()
    }


@rule("x base? /", "math.log")
@rule("x /", "math.sqrt", "math.exp")
def _irrational(site: Site) -> Expr:
    return site.apply(REAL, *(build.finite(site[name]) for name in site.arguments))


@rule("numerator denominator?", "fractions.Fraction")
def _fraction(site: Site) -> Expr:
    if isinstance(text := getattr(site.arguments["numerator"], "value", None), str):
        advice = "Write `Fraction(1, 3)` or `Fraction(0.1)`: decimals are exact here."
        refuse(site.span, f"`{text}` is a string", advice)
    below = [*site.optional("denominator"), build.literal(Fraction(1), site.span)][0]
    return operators.binary(
        ast.Div(), build.finite(site["numerator"]), build.finite(below), site.span
    )


def _count(x: Expr) -> int | None:
    count = number_of(build.integer(x))
    if count is not None and not 0 <= count <= _MAX_FACTORS:
        refuse(
            x.span, f"this must be between 0 and {_MAX_FACTORS}", "Use `functions` or `subsets`."
        )
    return None if count is None else int(count)


def _once(sources: list[Expr], at: Span) -> tuple[list[Expr], list[n.Clause]]:
    """The sources as they are now, each to be read many times, and the clauses that see to it."""
    if all(isinstance(each, n.Elements) for each in sources):
        return sources, []
    kept = (build.listed(x, at) if isinstance(x.type, t.StreamType) else x for x in sources)
    whole, clause = build.bound("sources", build.list_of(build.tuple_of(*kept, at=at), at=at))
    return containers.spread(whole), [clause]


@rule("... / * repeat?", "itertools.product")
def _product(site: Site) -> Expr:
    sources, times = site.rest(), [*site.optional("repeat"), build.literal(1, site.span)][0]
    if (count := _count(times)) is None:
        if len(sources) != 1:
            refuse(
                site.span,
                "with several iterables, `repeat` must be a constant",
                "Nest two products.",
            )
        return site.defined_as("itertools._power", *sources, times)
    sources, first = _once(sources, site.span)
    factors = [build.bound(f"factor{i}", each) for i, each in enumerate(sources * count)]
    return _tuples([x for x, _ in factors], [*first, *(clause for _, clause in factors)], site.span)


def _tuples(parts: list[Expr] | list[n.Variable], clauses: list[n.Clause], at: Span) -> Expr:
    once = [build.bound("once", build.list_of(build.literal(0, at), at=at))[1]]
    return build.generator(build.tuple_of(*parts, at=at), *(clauses or once), at=at)


@rule("iterable r", "itertools.combinations")
@rule("iterable r?", "itertools.permutations")
def _selections(site: Site) -> Expr:
    xs, at, is_sorted = site["iterable"], site.span, site.name.endswith("combinations")
    if "r" not in site.arguments:
        member = t.ListType(t.unordered(build.item_type(xs)), Made.TUPLE)
        return site.apply(t.StreamType(member, False), xs)
    if (count := _count(size := site["r"])) is None:
        return site.defined_as(site.name.replace(".", "._"), xs, size)
    (xs,), clauses = _once([build.listed(xs, at)], at)
    picks: list[list[Expr]] = []
    for i in range(count):
        pick, clause = build.bound(f"pick{i}", build.enumerated(xs, build.literal(0, at), at))
        picks.append(containers.spread(pick))
        relation: n.Relation = "<" if is_sorted else "!="
        tests = (operators.compare([relation], [x[0], picks[-1][0]], at) for x in picks[:-1])
        clauses.append(replace(clause, tests=tuple(tests)))
    return _tuples([item for _, item in picks], clauses, at)


@rule("start? step?", "itertools.count")
def _count_up(site: Site) -> Expr:
    start, step = (
        [*site.optional(x), build.literal(usual, site.span)][0]
        for x, usual in (("start", 0), ("step", 1))
    )
    parts = build.number(start), build.number(step)
    return n.Display(parts, type=t.TupleType((parts[0].type, parts[1].type), COUNT), span=site.span)


@rule("... /", "itertools.chain")
def _chain(site: Site) -> Expr:
    parts = [build.listed(each, site.span) for each in site.rest()]
    return site.defined_as("itertools.chain.from_iterable", build.list_of(*parts, at=site.span))


@rule("factory /", "collections.defaultdict")
def _defaultdict(site: Site) -> Expr:
    match factory := site.written("factory"):
        case ast.Name("int" | "float" as name) if not (
            name in site.context.variables or site.context.meaning(factory)
        ):
            default: Expr = build.literal(0, site.span)
        case ast.Lambda(signature, result) if not list(ast.iter_child_nodes(signature)):
            default = site.context.value(result)
        case _:
            default = site.context.applied(factory)
    named = scopes.free_in(factory) if isinstance(factory, ast.Lambda) else set()
    if free_names(default) or named & site.context.variables.keys() or not is_definite(default):
        advice = "Write `d.get(key, default)` or `d.setdefault(key, default)` on a plain dict."
        refuse(default.span, "a default must be a constant", advice)
    helpers = [
        x.helper.span for x in within(default) if type(x) is n.Call and not x.helper.in_prelude
    ]
    text = f"{site.span.source.path}: {ast.unparse(factory)} {' '.join(map(str, helpers))}"
    type_ = t.DictType(
        NEVER, build.storable(default).type, Made.DEFAULTDICT, t.Default(text, default)
    )
    return replace(containers.dict_display([], site.span), type=type_)


@rule("counts /", "_counter")
def _counter(site: Site) -> Expr:
    counts = build.made(site["counts"], Made.COUNTER)
    assert isinstance(counts.type, t.DictType)
    zero = t.Default("0", build.literal(0, site.span))
    return replace(
        counts,
        type=replace(
            counts.type, value=build.common(site.span, counts.type.value, t.INT), default=zero
        ),
    )


@rule("xs? /", "collections.Counter", "_counts")
def _counted(site: Site) -> Expr:
    xs = site["xs"] if site.arguments else build.list_of(at=site.span)
    if isinstance(xs.type, t.DictType):
        return site.defined_as("_counter", build.dict_of(xs, site.span))
    return site.defined_as("collections._count", xs)


@rule("pairs? /", "collections.OrderedDict", "_ordered")
def _ordered_dict(site: Site) -> Expr:
    pairs = site["pairs"] if site.arguments else build.list_of(at=site.span)
    return build.made(build.dict_of(pairs, site.span), Made.ORDERED_DICT)


@rule("xs? /", "collections.deque")
def _deque(site: Site) -> Expr:
    xs = site["xs"] if site.arguments else build.list_of(at=site.span)
    return build.made(build.listed(xs, site.span), Made.DEQUE)


@rule("heap /", "heapq.heapify")
def _heapify(site: Site) -> Expr:
    type_ = (xs := site["heap"]).type
    if type_ != NEVER and not (isinstance(type_, t.ListType) and not type_.made & ~t.LISTS):
        refuse(
            xs.span, f"a heap is a list, not {build.described(type_)}", "Wrap it in `list(...)`."
        )
    _require_order(site, t.item_of(type_))
    return site.context.changed(xs, [], lambda old: build.made(old, Made.HEAP), site.span)


@rule("heap item /", "heapq.heappush")
def _heappush(site: Site) -> Expr:
    def pushed(old: Expr, more: Expr) -> Expr:
        build.require_heap(old)
        _require_order(site, item := t.item_of(build.common(site.span, old.type, more.type)))
        return site.apply(t.ListType(item, Made.HEAP), old, more, op="concatenate")

    heap = site["heap"]
    return site.context.changed(
        heap, [build.list_of(site["item"], at=site.span)], pushed, site.span
    )


def _require_order(site: Site, item: t.Type) -> None:
    if not t.is_comparable(item):
        advice = "Push numbers, elements of a sort, or tuples of those."
        refuse(site.span, f"{item} has no order", advice)


@rule("xs /", "_checked_heap")
def _checked_heap(site: Site) -> Expr:
    return build.made(site["xs"], Made.HEAP)


@rule("heap /", "_without_least")
def _without_least(site: Site) -> Expr:
    build.require_heap(heap := site["heap"])
    return site.apply(heap.type, heap, op="without_least")


@rule("", "random.random")
def _priority(site: Site) -> Expr:
    ranks = site.apply(t.ListType(t.INT), op="ranks")
    return site.apply(t.PRIORITY, site.apply(t.INT, ranks, op="draw"), op="priority")


@rule("... /", "random.uniform", "random.gauss", "random.expovariate")
def _continuous(site: Site) -> Expr:
    advice = (
        "Write `random.random() < p` for a coin, `random.shuffle` for an order, or "
        "`random.randrange(n) / n` for a threshold."
    )
    refuse(site.span, "the only continuous draw is `random.random()`", advice)


@rule("... /", "random.seed")
def _seed(site: Site) -> Expr:
    refuse(
        site.span, "a claim is checked for every outcome", "Remove it. `run --seed N` picks one."
    )


@rule("start stop? step? /", "random.randrange")
def _randrange(site: Site) -> Expr:
    return site.apply(
        t.INT, site.defined_as("range", *map(site.__getitem__, site.arguments)), op="draw"
    )


@rule("seq", "random.choice")
def _choice(site: Site) -> Expr:
    xs = _sequence(site)
    is_arranged = isinstance(xs, n.Apply) and xs.op == "arrange"  # The order changes no chance.
    return site.apply(build.item_type(xs), *(xs.arguments if is_arranged else [xs]), op="draw")  # type: ignore[union-attr]


@rule("seq /", "_changeable")
def _changeable(site: Site) -> Expr:
    type_ = (xs := site["seq"]).type
    if isinstance(type_, t.TupleType) or t.may_be(type_, Made.TUPLE | Made.RANGE):
        refuse(site.span, f"{build.described(type_)} cannot be changed", "Wrap it in `list(...)`.")
    return xs


@rule("seq /", "_sequence")
def _sequence(site: Site) -> Expr:
    if not isinstance((xs := site["seq"]).type, t.ListType | t.TupleType) and xs.type != NEVER:
        refuse(
            site.span,
            f"this draws from a list, not from {build.described(xs.type)}",
            "Wrap it in `list(...)`.",
        )
    build.forbid_heap(xs)
    return xs
