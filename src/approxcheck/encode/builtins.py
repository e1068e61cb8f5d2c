"""The built-in functions and methods on symbolic values."""

import ast
from collections.abc import Callable
from functools import reduce
from typing import TYPE_CHECKING

from approxcheck.encode import choosing, containers, iteration, operators
from approxcheck.encode.domains import Functions, Partitions, Subsets
from approxcheck.encode.effects import NoValue, Objective
from approxcheck.encode.values import (
    Bag,
    DictValue,
    ListValue,
    Members,
    SetValue,
    Value,
    as_number,
    equal,
    merge,
    select,
    truthy,
)
from approxcheck.language.hazards import is_set_flag
from approxcheck.language.operators import item_type
from approxcheck.language.source import span_of
from approxcheck.language.tree import HIDDEN, Helper, arguments_of, callee_of, type_of
from approxcheck.language.types import is_ordered
from approxcheck.logic import arithmetic
from approxcheck.logic.arithmetic import ZERO, add, count, ite, scale, total, when
from approxcheck.logic.boolean import TRUE, all_, and_, any_, not_
from approxcheck.logic.comparison import at_most, less
from approxcheck.logic.products import floor, guarded_total, multiply
from approxcheck.logic.terms import Term

if TYPE_CHECKING:
    from approxcheck.encode.expressions import Env, Evaluator


class Call:
    """One call in progress, with its arguments evaluated."""

    def __init__(self, evaluator: "Evaluator", node: ast.Call, env: "Env") -> None:
        self.evaluator, self.node, self.env = evaluator, node, env
        self.nodes = arguments_of(node)
        self.given = {
            name: evaluator.value(each, env)
            for name, each in self.nodes.items()
            if not isinstance(each, ast.Lambda)
        }

    @property
    def name(self) -> object:
        return callee_of(self.node)

    def members(self, name: str = "xs") -> Members:
        return self.evaluator.members(self.given[name]) if name in self.given else []

    def set(self, name: str = "xs") -> SetValue:
        value = self.given.get(name)
        return value if type(value) is SetValue else SetValue.of(self.members(name))

    def list(self, name: str = "xs") -> ListValue:
        return choosing.as_list(self.evaluator, self.nodes[name], self.given[name])

    @property
    def ordered(self) -> bool:
        return is_ordered(type_of(self.nodes["xs"]))

    def keyed(self) -> "tuple[Members, Keys]":
        """The members and the key of each."""
        members, key = self.members(), self.nodes.get("key")
        if not isinstance(key, ast.Lambda):
            return members, [item for _, item in members]

        def rank(item: Value) -> tuple[Value, Value]:
            return item, self.evaluator.value(key.body, {**self.env, key.args.args[0].arg: item})

        ranked = iteration.visit(self.evaluator, members, self.ordered, rank)
        return [(guard, item) for guard, (item, _) in ranked], [each for _, (_, each) in ranked]


Keys = list[Value]
Rule = Callable[[Call], Value]
_RULES: dict[str, Rule] = {}


def _rule(*names: str) -> Callable[[Rule], Rule]:
    def register(rule: Rule) -> Rule:
        _RULES.update(dict.fromkeys(names, rule))
        return rule

    return register


def call(evaluator: "Evaluator", node: ast.Call, callee: str | Helper, env: "Env") -> Value:
    if isinstance(callee, Helper):
        return evaluator.call_helper(callee, Call(evaluator, node, env).given)
    if callee == "bool":
        return evaluator.truth(arguments_of(node)["x"], env)
    if callee == "range":
        return operators.counting(evaluator, node, *operators.range_arguments(evaluator, node, env))
    return _RULES[callee](Call(evaluator, node, env))


@_rule("len")
def _len(call: Call) -> Term:
    xs = call.given["xs"]
    return xs.length if type(xs) is ListValue else count(guard for guard, _ in call.members())


@_rule("sum")
def _sum(call: Call) -> Term:
    terms = [(guard, as_number(item)) for guard, item in call.members()]
    added = (
        guarded_total(terms) if call.evaluator.optimize else total(when(*each) for each in terms)
    )
    return add(as_number(call.given.get("start", ZERO)), added)


@_rule("all", "any")
def _all_any(call: Call) -> Term:
    quantifier = iteration.Quantifier(call.evaluator, stops_early=call.ordered)
    if call.name == "all":
        return quantifier.over(call.given["xs"], truthy, truth_only=True)
    return not_(quantifier.over(call.given["xs"], lambda x: not_(truthy(x)), truth_only=True))


@_rule("minimizes", "maximizes")
def _objective(call: Call) -> Term:
    evaluator, value = call.evaluator, as_number(call.given["value"])
    goal = Objective(
        evaluator.effects.guard, call.node, value, call.given["among"], evaluator.nesting
    )
    if evaluator.measuring or not goal.nesting:
        evaluator.effects.objectives.append(goal)
    else:
        evaluator.nested_objectives.add(span_of(call.node))
    return (
        TRUE if evaluator.measuring else is_within(evaluator, goal, as_number(call.given["within"]))
    )


def is_within(
    evaluator: "Evaluator",
    goal: Objective,
    ratio: Term,
    holds: Callable[[Term, Term], Term] = at_most,
) -> Term:
    def against(rival: Value) -> Term:
        if callee_of(goal.call) == "minimizes":
            return holds(goal.value, multiply(ratio, as_number(rival)))
        return holds(as_number(rival), multiply(ratio, goal.value))

    return iteration.Quantifier(evaluator, stops_early=False).over(goal.rivals, against)


@_rule("min", "max")
def _min_max(call: Call) -> Value:
    evaluator, largest = call.evaluator, call.name == "max"
    members, keys = call.keyed()
    has_members = any_(guard for guard, _ in members)

    def winner() -> Value:
        if "key" not in call.nodes and type(keys[0]) is Term:
            options = [(guard, as_number(item)) for guard, item in members]
            return (arithmetic.maximum if largest else arithmetic.minimum)(options)
        winners = choosing.best(members, keys, largest)
        if not winners:
            raise NoValue
        if call.ordered or "key" not in call.nodes:
            return select(choosing.first(winners))
        xs = call.nodes["xs"]
        return choosing.pick(evaluator, call.node, item_type(xs, type_of(xs)), winners)

    if "default" not in call.given:
        evaluator.fail(call.node, not_(has_members))
        return winner()
    found = evaluator.effects.under(has_members, winner)
    return (
        call.given["default"] if found is None else merge(has_members, found, call.given["default"])
    )


@_rule("sorted")
def _sorted(call: Call) -> ListValue:
    members, keys = call.keyed()
    reverse = is_set_flag(call.nodes.get("reverse"))
    if call.ordered or "key" not in call.nodes:
        return containers.stable_sort(members, keys, reverse)
    item = item_type(call.node, type_of(call.node))
    return choosing.arrange(call.evaluator, call.node, item, members, keys, reverse)


@_rule("choose")
def _choose(call: Call) -> Value:
    members = call.members()
    call.evaluator.fail(call.node, not_(any_(guard for guard, _ in members)))
    return choosing.pick(call.evaluator, call.node, type_of(call.node), members)


@_rule("abs")
def _abs(call: Call) -> Term:
    x = as_number(call.given["x"])
    return ite(less(x, ZERO), scale(-1, x), x)


@_rule("int")
def _int(call: Call) -> Term:
    x = as_number(call.given["x"])
    return x if x.integral else ite(less(x, ZERO), scale(-1, floor(scale(-1, x))), floor(x))


@_rule("set")
def _set(call: Call) -> SetValue:
    return call.set()


@_rule("list")
def _list(call: Call) -> ListValue:
    return call.list() if call.given else ListValue([])


@_rule("reversed")
def _reversed(call: Call) -> ListValue:
    return ListValue(reversed(call.list().members))


@_rule("enumerate")
def _enumerate(call: Call) -> ListValue:
    xs, start = call.list(), as_number(call.given.get("start", ZERO))
    pairs = zip(xs.members, xs.positions, strict=True)
    return ListValue([(guard, (add(start, at), item)) for (guard, item), at in pairs], xs.packed)


@_rule(HIDDEN + "positions")
def _positions(call: Call) -> Value:
    if type(xs := call.given["xs"]) is DictValue:
        return Bag(call.members())
    return ListValue(zip(xs.guards, xs.positions, strict=True), xs.packed)


@_rule("zip")
def _zip(call: Call) -> ListValue:
    lists = [call.list(name).compact for name in call.given if name != "strict"]
    if is_set_flag(call.nodes.get("strict")):
        call.evaluator.fail(
            call.node, not_(all_(equal(xs.length, lists[0].length) for xs in lists))
        )
    rows = zip(*(xs.members for xs in lists), strict=False)
    return ListValue([(all_(g for g, _ in row), tuple(x for _, x in row)) for row in rows], True)


@_rule("dict")
def _dict(call: Call) -> Value:
    if type(call.given.get("xs")) is DictValue:
        return call.given["xs"]
    return choosing.dict_of(
        call.evaluator, call.node, call.members(), not call.given or call.ordered
    )


@_rule("dict.fromkeys")
def _from_keys(call: Call) -> DictValue:
    pairs = [(guard, (key, call.given["value"])) for guard, key in call.members()]
    return containers.with_entries(DictValue({}), pairs)


@_rule("subsets", "partitions")
def _of_one_set(call: Call) -> Value:
    domain = Subsets if call.name == "subsets" else Partitions
    return domain(item_type(call.node, type_of(call.node)), call.set())


@_rule("functions")
def _functions(call: Call) -> Value:
    return Functions(item_type(call.node, type_of(call.node)), call.set("keys"), call.set("values"))


@_rule("union")
def _union(call: Call) -> SetValue:
    sets = call.given["sets"]
    if type(sets) is SetValue:  # Meeting a member twice changes nothing here.
        return containers.flatten([(guard, member) for member, guard in sets.guards.items()])
    return containers.flatten(call.members("sets"))


@_rule("disjoint")
def _disjoint(call: Call) -> Term:
    return containers.disjoint(call.members("sets"))


_SET_METHODS: dict[str, Callable[[SetValue, SetValue], Value]] = {
    ".union": containers.union,
    ".intersection": containers.intersection,
    ".difference": containers.difference,
    ".symmetric_difference": containers.symmetric_difference,
    ".issubset": SetValue.within,
    ".issuperset": lambda a, b: b.within(a),
    ".isdisjoint": lambda a, b: not_(truthy(containers.intersection(a, b))),
}


@_rule(*_SET_METHODS)
def _set_method(call: Call) -> Value:
    return reduce(_SET_METHODS[str(call.name)], [call.set(name) for name in call.given])


@_rule(".copy")
def _copy(call: Call) -> Value:
    return call.given["self"]


@_rule(".keys")
def _keys(call: Call) -> Value:
    return call.given["self"].keys


@_rule(".values")
def _values(call: Call) -> Bag:
    return Bag(list(call.given["self"].entries.values()))


@_rule(".items")
def _items(call: Call) -> SetValue:
    pairs = containers.items(call.given["self"])
    return SetValue.of(pairs)


@_rule(".get")
def _get(call: Call) -> Value:
    mapping, key = call.given["self"], call.given["key"]
    if "default" not in call.given:
        return call.evaluator.item(call.node, mapping, key)
    found = mapping.lookup(key)
    default = call.given["default"]
    return merge(mapping.keys.contains(key), select(found), default) if found else default


@_rule(".count", ".index")
def _search(call: Call) -> Term:
    xs: ListValue = call.given["self"]
    hits = [and_(guard, equal(item, call.given["x"])) for guard, item in xs.members]
    if call.name == ".count":
        return count(hits)
    call.evaluator.fail(call.node, not_(any_(hits)))
    position: Term = select(choosing.first(list(zip(hits, xs.positions, strict=True))))
    return position
