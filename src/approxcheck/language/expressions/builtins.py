"""The built-in functions that lower to primitives. The others are in the prelude."""

import ast
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import cast

from approxcheck.core import types as t
from approxcheck.core.nodes import HIDDEN, Apply, Call, Expr, Generator, Primitive, Value, Variable
from approxcheck.core.source import Span, refuse
from approxcheck.core.types import BOOL, INT, NEVER, Made, Type, frozen, may_be
from approxcheck.core.walk import assigned_in, done_in, free_names, number_of, within
from approxcheck.differences.aliasing import names_out_of_date
from approxcheck.language.expressions import build, containers, operators
from approxcheck.language.expressions.context import Context, Operand
from approxcheck.language.text.names import Word


@dataclass(frozen=True)
class Site:
    """One call. Reading an argument lowers it."""

    context: Context
    name: str
    span: Span
    arguments: Mapping[str, Operand]
    _invoke: Callable[..., Expr]
    lowered: list[Expr] = field(default_factory=list)  # The arguments that have been read.

    def __getitem__(self, name: str) -> Expr:
        return build.present(self.or_none(name))

    def or_none(self, name: str) -> Expr:
        self.lowered.append(self.context.value(self.arguments[name]))
        return self.lowered[-1]

    def optional(self, name: str) -> list[Expr]:
        return [self.or_none(name)] if name in self.arguments else []

    def written(self, name: str) -> ast.expr:
        """An argument that is not lowered as a value, such as a function."""
        if not isinstance(node := self.arguments[name], ast.expr):
            refuse(node.span, "this must be written out", "Name a function, or write a lambda.")
        return node

    def rest(self) -> list[Expr]:
        """The arguments that `...` took."""
        found = [self[name] for name in self.arguments if name.isdigit()]
        for i, each in enumerate(found):  # Python looks into none before it has them all.
            later = {name for other in found[i + 1 :] for name in _changed_in_python(other)}
            for name in sorted(build.roots_of(each) & later) if t.is_mutable(each.type) else ():
                refuse(each.span, f"a later argument changes `{name}`", "Use two statements.")
        return found

    def defined_as(self, function: str, *arguments: Expr) -> Expr:
        """A call of another rule, or of the prelude."""
        return self._invoke(self.context, function, arguments, [], self.name, self.span)

    def flag(self, name: str) -> bool:
        match self.optional(name):
            case [] | [Value(False)]:
                return False
            case [Value(True)]:
                return True
        refuse(self[name].span, "this option must be a literal", "Write `True` or `False`.")

    def apply(self, type_: Type, *arguments: Expr, op: str | None = None) -> Apply:
        """The primitive that has the function's name, unless another is given."""
        primitive = cast(Primitive, op or self.name.rpartition(".")[2])
        return Apply(primitive, arguments, type=type_, span=self.span)


def _changed_in_python(node: Expr) -> Iterator[str]:
    """The variables that it may change, even by a helper that in a spec keeps changes to itself."""
    yield from assigned_in(done_in(node))
    for call in (x for x in within(node) if isinstance(x, Call) and not x.helper.in_prelude):
        if names_out_of_date(call.helper.body, call.helper.parameters) is not None:
            yield from (name for each in call.arguments.values() for name in free_names(each))


Rule = Callable[[Site], Expr]
COUNT = t.Record("itertools.count", ("upcoming", "step"), "dataclass", is_frozen=False)

# A signature lists parameter names as Python does: those before `/` go by position only, and those
# after `*` by keyword only. `?` marks an optional one, and `...` stands for any number.
RULES: dict[str, tuple[str, Rule]] = {}


def rule(signature: str, *names: str) -> Callable[[Rule], Rule]:
    def register(lower: Rule) -> Rule:
        RULES.update(dict.fromkeys(names, (signature, lower)))
        return lower

    return register


@rule("xs /", "len")
def _len(site: Site) -> Expr:
    if not isinstance((xs := site["xs"]).type, t.TupleType) or t.is_opaque(xs.type):
        build.item_type(xs)
    if may_be(xs.type, Made.ITERATOR):
        refuse(site.span, "a generator has no length", "Wrap it in `list(...)`.")
    return site.apply(INT, xs)


@rule("xs / start?", "sum")
def _sum(site: Site) -> Expr:
    if (
        isinstance(item := build.item_type(xs := site["xs"]), t.ListType)
        and "start" in site.arguments
    ):
        return site.defined_as("_joined", xs, site["start"])
    if not t.is_number(item):
        refuse(site.span, f"`sum` adds numbers, not {item}", "Write `sum(w[x] for x in xs)`.")
    start = list(map(build.number, site.optional("start")))
    return site.apply(build.common(site.span, item, INT, *(x.type for x in start)), xs, *start)


@rule("xs /", "all", "any")
def _quantifier(site: Site) -> Expr:
    if isinstance(node := site.arguments["xs"], ast.GeneratorExp):
        claims = site.context.generator(node, truth_only=True)
        if t.is_program(claims.type) and site.name == "all":
            *first, last = claims.clauses
            end = site.apply(BOOL, build.literal(True, site.span), op="conclusion")
            claims = replace(claims, clauses=(*first, replace(last, tests=(*last.tests, end))))
        return site.apply(BOOL, claims)
    build.require_truth((xs := site["xs"]).span, build.item_type(xs))
    return site.apply(BOOL, xs)


@rule("xs ... / * key? default?", "min", "max")
def _best(site: Site) -> Expr:
    xs, others = site["xs"], site.rest()
    default = list(map(build.storable, site.optional("default")))
    if others and default:
        refuse(default[0].span, "`default` goes with a single iterable", "Remove it.")
    xs = build.list_of(xs, *others, at=site.span) if others else xs
    type_ = build.common(site.span, build.item_type(xs), *(each.type for each in default))
    if t.is_program(xs.type):
        return _optimum(site, type_, xs)
    return _ranking(site, type_, xs, *default)


def _optimum(site: Site, type_: Type, program: Expr) -> Expr:
    if "default" in site.arguments:
        refuse(site.span, "a linear program takes no `default`", "It must have an optimum.")
    if isinstance(key := site.arguments.get("key"), ast.expr):
        pairs = site.context.ranked(program, key)
    else:
        item, clause = build.bound("item", program)
        pairs = build.generator(build.tuple_of(item, item, at=site.span), clause, at=site.span)
    if not t.is_number(rank := cast(t.TupleType, pairs.item.type).items[1]) or t.is_infinite(rank):
        refuse(
            pairs.span,
            f"a linear program is ranked by a number, not by {rank}",
            "Let `key=` give one number.",
        )
    return site.apply(type_, pairs, build.literal(site.name == "max", site.span), op="optimum")


@rule("xs default? /", "next", HIDDEN + "next")  # No spec can shadow the second name.
def _next(site: Site) -> Expr:
    xs, default = site["xs"], list(map(build.storable, site.optional("default")))
    if getattr(xs.type, "record", None) == COUNT:
        return site.defined_as("itertools._advance", xs)
    if xs.type != NEVER and (isinstance(xs, Variable) or not may_be(xs.type, Made.ITERATOR)):
        advice = "Write `next(iter(xs))` for the first item. To use items up, pop them from a list."
        refuse(xs.span, "`next` only takes a generator that is made on the spot", advice)
    xs = build.ordered_before_draws(build.in_order(xs))
    item = build.item_type(xs) if t.is_ordered(xs.type) else t.unordered(build.item_type(xs))
    return site.apply(build.common(site.span, item, *(x.type for x in default)), xs, *default)


@rule("xs /", "iter")
def _iter(site: Site) -> Expr:
    item, clause = build.bound("item", site["xs"])
    return build.generator(item, clause, at=site.span)


@rule("function xs ... /", "map")
def _map(site: Site) -> Expr:
    xs, others = site["xs"], site.rest()
    item, clause = build.bound(
        "item", build.zipped("zip", [xs, *others], xs.span) if others else xs
    )
    arguments = containers.spread(item) if others else [item]
    result = site.context.applied(site.written("function"), *arguments)
    return build.generator(result, clause, at=site.span)


@rule("function xs /", "filter")
def _filter(site: Site) -> Expr:
    (item, clause), function = build.bound("item", site["xs"]), site.written("function")
    is_none = isinstance(function, ast.Constant) and function.value is None
    test = build.truth(item if is_none else site.context.applied(function, item))
    return build.generator(item, replace(clause, tests=(test,)), at=site.span)


@rule("base exp", "pow")
def _pow(site: Site) -> Expr:
    return operators.binary(ast.Pow(), site["base"], site["exp"], site.span)


@rule("x /", "float")
def _float(site: Site) -> Expr:
    match site.arguments["x"]:
        case ast.Constant(str(text)) if re.fullmatch(r"[+-]?inf(inity)?", text.lower()):
            return build.infinity(-1 if text.startswith("-") else 1, site.span)
    return operators.binary(
        ast.Div(), build.number(site["x"]), build.literal(1, site.span), site.span
    )


@rule("xs / * key? reverse?", "sorted")
def _sorted(site: Site) -> Expr:
    return in_sorted_order(site, site["xs"])


def in_sorted_order(site: Site, xs: Expr) -> Expr:
    reverse = build.literal(site.flag("reverse"), site.span)
    return _ranking(site, t.ListType(build.item_type(xs)), xs, reverse)


def _ranking(site: Site, type_: Type, xs: Expr, *rest: Expr) -> Expr:
    rank, op, at = build.item_type(xs), site.name, site.span
    if isinstance(key := site.arguments.get("key"), ast.expr):
        xs = site.context.ranked(xs, key)
        rank, op, at = cast(t.TupleType, xs.item.type).items[1], f"{op}_by", xs.span
        type_ = type_ if t.is_ordered(xs.type) else t.unordered(type_)
    if not t.is_comparable(rank):
        advice = "Rank by numbers with `key=`, or take any member with `choose(...)`."
        refuse(at, f"{rank} has no order", advice)
    return site.apply(type_, xs, *rest, op=op)


@rule("x /", "bool")
def _bool(site: Site) -> Expr:
    return site.apply(BOOL, site.context.condition(site.arguments["x"]), op="truth")


@rule("start stop? step? /", "range")
def _range(site: Site) -> Expr:
    ends = [build.integer(site[name]) for name in site.arguments]
    zero, one = (build.literal(each, site.span) for each in (0, 1))
    start, stop, step = [zero, *ends, one] if len(ends) == 1 else [*ends, one][:3]
    if not number_of(step):
        refuse(step.span, "a step must be a constant other than 0", "Use a `while` loop.")
    return site.apply(t.ListType(INT, Made.RANGE), start, stop, step)


@rule("xs / start?", "enumerate")
def _enumerate(site: Site) -> Expr:
    xs, start = site["xs"], [*site.optional("start"), build.literal(0, site.span)][0]
    return build.enumerated(xs, build.integer(start), site.span)


@rule("... / * strict?", "zip")
def _zip(site: Site) -> Expr:
    op: Primitive = "zip_strictly" if site.flag("strict") else "zip"
    match sources := site.rest():
        case [Variable(name) | Apply("keys", (Variable(name),)), Apply("values", (d,))] if (
            isinstance(d, Variable) and d.name == name
        ):  # Both are walked in one order.
            return site.defined_as("iter", build.view("items", d, site.span))
    return build.zipped(op, sources, site.span)


@rule("xs? /", "set", "frozenset", "list", "tuple", "dict")
def _container(site: Site) -> Expr:
    xs = site["xs"] if site.arguments else build.list_of(at=site.span)
    match site.name:
        case "list":
            return build.listed(xs, site.span) if site.arguments else xs
        case "tuple" if isinstance(xs.type, t.TupleType) and not xs.type.record:
            return xs
        case "tuple":
            return build.made(build.listed(xs, site.span), Made.TUPLE)
        case "dict":
            return build.dict_of(xs, site.span)
    return build.as_set(xs, site.span, Made.SET if site.name == "set" else Made.FROZENSET)


@rule("xs /", "reversed")
def _reversed(site: Site) -> Expr:
    item = build.item_type(xs := site["xs"])
    if may_be(xs.type, Made.SET | Made.FROZENSET | Made.ITERATOR):
        advice = "Wrap it in `list(...)` or `sorted(...)`."
        refuse(site.span, f"{xs.type} cannot be reversed", advice)
    return site.apply(t.StreamType(item, ordered=True), build.in_some_order(xs))


@rule("xs", "choose")
def _choose(site: Site) -> Expr:
    return site.apply(t.unordered(build.item_type(xs := site["xs"])), xs)


@rule("xs", "subsets", "partitions")
@rule("keys values", "functions")
def _domain(site: Site) -> Expr:
    if _names_the_reals(site.context, site.arguments.get("values")):
        member: Type = frozen(t.DictType(build.item_type(keys := site["keys"]), t.REAL))
        type_ = t.StreamType(member, False, Made.COLLECTION | Made.PROGRAM)
        return site.apply(type_, keys, op="real_functions")
    bases = [site[name] for name in RULES[site.name][0].split()]
    items = list(map(build.item_type, bases))
    member = t.DictType(items[0], items[-1]) if site.name == "functions" else t.SetType(items[0])
    member = t.SetType(member) if site.name == "partitions" else member
    return site.apply(t.StreamType(frozen(member), False, Made.COLLECTION), *bases)


def _names_the_reals(context: Context, node: Operand | None) -> bool:
    if not isinstance(node, ast.Name | ast.Attribute):
        return False
    is_float = getattr(node, "id", "") == "float" and "float" not in context.variables
    return context.meaning(node) in (
        (Word("Real"), t.REAL, None) if is_float else (Word("Real"), t.REAL)
    )


@rule("x /", "expected")
def _expected(site: Site) -> Expr:
    return site.apply(t.REAL, build.finite(site["x"]))


@rule("sets", "union", "disjoint")
def _of_family(site: Site) -> Expr:
    member = build.item_type(sets := site["sets"])
    if not isinstance(member, t.SetType) and member != NEVER:
        advice = "Pass a set or list of sets."
        refuse(site.span, f"this takes sets, but its members are {member}", advice)
    return site.apply(BOOL if site.name == "disjoint" else t.SetType(t.item_of(member)), sets)


@rule("value among within?", "minimizes", "maximizes")
def _objective(site: Site) -> Expr:
    value, ratio = (
        build.finite(site["value"]),
        [*site.optional("within"), build.literal(1, site.span)],
    )
    within = build.finite(ratio[0])
    if not t.is_number(rival := build.item_type(among := site["among"])):
        advice = "Give the rivals' values: `among=(len(D) for D in ...)`."
        refuse(among.span, f"`among` takes numbers, not {rival}", advice)
    if t.is_infinite(rival):
        hopeless = build.infinity(1 if site.name == "minimizes" else -1, among.span)
        among = _finite_ones(among, hopeless if (number_of(within) or 0) > 0 else None)
    return site.apply(BOOL, value, among, within)


def _finite_ones(xs: Expr, skipped: Expr | None) -> Expr:
    """The items, of which any infinite one but `skipped` is an error."""
    first = xs.clauses if isinstance(xs, Generator) else ()
    item, clause = build.bound(
        "rival", build.list_of(xs.item, at=xs.span) if isinstance(xs, Generator) else xs
    )
    tests = (operators.compare(["!="], [item, skipped], xs.span),) if skipped else ()
    return build.generator(build.finite(item), *first, replace(clause, tests=tests), at=xs.span)
