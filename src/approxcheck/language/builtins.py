"""The built-in functions and methods that lower to primitives. The others are in the prelude."""

import ast
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import cast

from approxcheck.core import types as t
from approxcheck.core.nodes import Apply, Expr, Primitive, Value, Variable
from approxcheck.core.source import Span, refuse
from approxcheck.core.types import BOOL, INT, NEVER, Made, Type, frozen, may_be
from approxcheck.core.walk import number_of
from approxcheck.language import operators as build
from approxcheck.language.context import Context, Operand


@dataclass(frozen=True)
class Site:
    """One call. Reading an argument lowers it."""

    context: Context
    name: str
    span: Span
    arguments: Mapping[str, Operand]

    def __getitem__(self, name: str) -> Expr:
        return self.context.value(self.arguments[name])

    def optional(self, name: str) -> list[Expr]:
        return [self[name]] if name in self.arguments else []

    def rest(self) -> list[Expr]:
        """The arguments that `...` took."""
        return [self[name] for name in self.arguments if name.isdigit()]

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


Rule = Callable[[Site], Expr]

# A signature lists parameter names as Python does: those before `/` go by position only, and those
# after `*` by keyword only. `?` marks an optional one, and `...` stands for any number.
RULES: dict[str, tuple[str, Rule]] = {}


def _rule(signature: str, *names: str) -> Callable[[Rule], Rule]:
    def register(rule: Rule) -> Rule:
        RULES.update(dict.fromkeys(names, (signature, rule)))
        return rule

    return register


@_rule("xs /", "len")
def _len(site: Site) -> Expr:
    if not isinstance((xs := site["xs"]).type, t.TupleType):
        build.item_type(xs)
    if may_be(xs.type, Made.ITERATOR):
        refuse(site.span, "a generator has no length", "Wrap it in `list(...)`.")
    return site.apply(INT, xs)


@_rule("xs / start?", "sum")
def _sum(site: Site) -> Expr:
    if not t.is_number(item := build.item_type(xs := site["xs"])):
        refuse(site.span, f"`sum` adds numbers, not {item}", "Write `sum(w[x] for x in xs)`.")
    start = list(map(build.number, site.optional("start")))
    return site.apply(build.common(site.span, item, INT, *(x.type for x in start)), xs, *start)


@_rule("xs /", "all", "any")
def _quantifier(site: Site) -> Expr:
    if isinstance(node := site.arguments["xs"], ast.GeneratorExp):
        return site.apply(BOOL, site.context.generator(node, truth_only=True))
    build.require_truth((xs := site["xs"]).span, build.item_type(xs))
    return site.apply(BOOL, xs)


@_rule("xs ... / * key? default?", "min", "max")
def _best(site: Site) -> Expr:
    xs, others = site["xs"], site.rest()
    default = list(map(build.storable, site.optional("default")))
    if others and default:
        refuse(default[0].span, "`default` goes with a single iterable", "Remove it.")
    xs = build.list_of(xs, *others, at=site.span) if others else xs
    type_ = build.common(site.span, build.item_type(xs), *(each.type for each in default))
    return _ranking(site, type_, xs, *default)


@_rule("xs / * key? reverse?", "sorted")
def _sorted(site: Site) -> Expr:
    xs, reverse = site["xs"], build.literal(site.flag("reverse"), site.span)
    return _ranking(site, t.ListType(build.item_type(xs)), xs, reverse)


def _ranking(site: Site, type_: Type, xs: Expr, *rest: Expr) -> Expr:
    rank, op, at = build.item_type(xs), site.name, site.span
    if isinstance(key := site.arguments.get("key"), ast.expr):
        xs = site.context.ranked(xs, key)
        rank, op, at = cast(t.TupleType, xs.item.type).items[1], f"{op}_by", xs.span
    if not t.is_comparable(rank):
        advice = "Rank by numbers with `key=`, or take any member with `choose(...)`."
        refuse(at, f"{rank} has no order", advice)
    return site.apply(type_, xs, *rest, op=op)


@_rule("x /", "bool")
def _bool(site: Site) -> Expr:
    return site.apply(BOOL, site.context.condition(site.arguments["x"]), op="truth")


@_rule("start stop? step? /", "range")
def _range(site: Site) -> Expr:
    ends = [build.integer(site[name]) for name in site.arguments]
    zero, one = (build.literal(each, site.span) for each in (0, 1))
    start, stop, step = [zero, *ends, one] if len(ends) == 1 else [*ends, one][:3]
    if not number_of(step):
        refuse(step.span, "a step must be a constant other than 0", "Use a `while` loop.")
    return site.apply(t.ListType(INT, Made.RANGE), start, stop, step)


@_rule("xs / start?", "enumerate")
def _enumerate(site: Site) -> Expr:
    xs, start = site["xs"], [*site.optional("start"), build.literal(0, site.span)][0]
    return build.enumerated(xs, build.integer(start), site.span)


@_rule("... / * strict?", "zip")
def _zip(site: Site) -> Expr:
    op: Primitive = "zip_strictly" if site.flag("strict") else "zip"
    match sources := site.rest():
        case [Variable(name) | Apply("keys", (Variable(name),)), Apply("values", (d,))] if (
            isinstance(d, Variable) and d.name == name
        ):  # Both are walked in one order.
            return build.listed(build.view("items", d, site.span), site.span)
    return build.zipped(op, sources, site.span)


@_rule("xs? /", "set", "frozenset", "list", "dict")
def _container(site: Site) -> Expr:
    xs = [*site.optional("xs"), build.list_of(at=site.span)][0]
    if site.name == "list":
        return build.listed(xs, site.span)
    if site.name != "dict":
        return build.as_set(xs, site.span, Made.SET if site.name == "set" else Made.FROZENSET)
    if isinstance(xs.type, t.DictType):
        return site.apply(xs.type, xs, op="copy")
    return build.dict_of(xs, site.span)


@_rule("xs /", "reversed")
def _reversed(site: Site) -> Expr:
    item = build.item_type(xs := site["xs"])
    if may_be(xs.type, Made.SET | Made.FROZENSET | Made.ITERATOR):
        advice = "Wrap it in `list(...)` or `sorted(...)`."
        refuse(site.span, f"{xs.type} cannot be reversed", advice)
    return site.apply(t.StreamType(item, ordered=True), build.in_some_order(xs))


@_rule("xs", "choose")
def _choose(site: Site) -> Expr:
    return site.apply(build.item_type(xs := site["xs"]), xs)


@_rule("xs", "subsets", "partitions")
@_rule("keys values", "functions")
def _domain(site: Site) -> Expr:
    bases = [site[name] for name in RULES[site.name][0].split()]
    items = list(map(build.item_type, bases))
    member = t.DictType(*items) if site.name == "functions" else t.SetType(items[0])
    member = t.SetType(member) if site.name == "partitions" else member
    return site.apply(t.StreamType(frozen(member), False, Made.COLLECTION), *bases)


@_rule("sets", "union", "disjoint")
def _of_family(site: Site) -> Expr:
    member = build.item_type(sets := site["sets"])
    if not isinstance(member, t.SetType) and member != NEVER:
        advice = "Pass a set or list of sets."
        refuse(site.span, f"this takes sets, but its members are {member}", advice)
    return site.apply(BOOL if site.name == "disjoint" else t.SetType(t.item_of(member)), sets)


@_rule("value among within", "minimizes", "maximizes")
def _objective(site: Site) -> Expr:
    value, within = build.number(site["value"]), build.number(site["within"])
    if not t.is_number(rival := build.item_type(among := site["among"])):
        advice = "Give the rivals' values: `among=(len(D) for D in ...)`."
        refuse(among.span, f"`among` takes numbers, not {rival}", advice)
    return site.apply(BOOL, value, among, within)


@_rule("self ... /", "set.union", "set.intersection", "set.difference")
def _of_many_sets(site: Site) -> Expr:
    operator = {"set.union": ast.BitOr, "set.difference": ast.Sub}.get(site.name, ast.BitAnd)()
    others = [build.as_set(each, each.span) for each in site.rest()]
    first = site["self"] if others else _copy(site)
    return reduce(lambda a, b: build.binary(operator, a, b, site.span), others, first)


@_rule("self /", "set.copy", "list.copy", "dict.copy")
def _copy(site: Site) -> Expr:
    if may_be((original := site["self"]).type, Made.RANGE):
        refuse(site.span, "a range has no `copy`", "Write `list(...)`.")
    return site.apply(original.type, original, op="copy")


@_rule("self /", "dict.keys", "dict.values", "dict.items")
def _view(site: Site) -> Expr:
    return build.view(cast(Primitive, site.name.removeprefix("dict.")), site["self"], site.span)


@_rule("self key default? /", "dict.get")
def _get(site: Site) -> Expr:
    entry = build.index(site["self"], site["key"], site.span)
    if "default" not in site.arguments:
        refuse(site.span, "`get` needs a default, as there is no `None`", "Write `d.get(key, 0)`.")
    default = build.storable(site["default"])
    type_ = build.common(site.span, entry.type, default.type)
    return site.apply(type_, entry.container, entry.index, default)
