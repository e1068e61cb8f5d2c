"""The core's primitives on symbolic values. A rule gets the evaluator, node and arguments."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache
from typing import Any, assert_never

from approxcheck.basics.errors import TooLarge
from approxcheck.core.nodes import Apply, Primitive
from approxcheck.core.shortcuts import Shortcut
from approxcheck.core.types import is_infinite, is_ordered, is_program, item_of
from approxcheck.core.walk import step_of
from approxcheck.encode.expressions import (
    bits,
    chance,
    choosing,
    infinite_and_irrational,
    programs,
    ranking,
)
from approxcheck.encode.expressions.context import Evaluator
from approxcheck.encode.expressions.iteration import Generator, Quantifier, as_set, members
from approxcheck.encode.expressions.objectives import objective
from approxcheck.encode.symbolic import containers
from approxcheck.encode.symbolic.domains import (
    MAX_MEMBERS,
    Functions,
    Partitions,
    Permutations,
    Subsets,
)
from approxcheck.encode.symbolic.values import (
    Bag,
    DictValue,
    ListValue,
    SetValue,
    Value,
    as_number,
    equal,
    merge,
    select,
    truthy,
)
from approxcheck.logic.arithmetic import ONE, ZERO, add, is_finite, number, subtract, total
from approxcheck.logic.boolean import TRUE, all_, and_, any_, not_
from approxcheck.logic.comparison import at_most, less, split
from approxcheck.logic.conditional import count, when
from approxcheck.logic.products import divide, floor, guarded_total, modulo, multiply
from approxcheck.logic.terms import NONLINEAR, Term
from approxcheck.obligations.goals import Key

Rule = Callable[..., Value]

_MAX_BITS = 20_000
_FLOOR_LIMITS = (4, 8, 16, 32)


@cache
def rule_for(op: Primitive) -> Rule:
    match op:
        case "truth":
            return _plain(truthy)
        case "not":
            return _plain(lambda x: not_(truthy(x)))
        case "present" | "finite":
            return infinite_and_irrational.ordinary
        case "log" | "sqrt" | "exp":
            return infinite_and_irrational.irrational
        case "add" | "subtract" | "multiply":
            return _arithmetic({"add": add, "subtract": subtract, "multiply": multiply}[op])
        case "divide" | "floor_divide" | "modulo":
            return _quotient
        case "power" | "whole_power":
            return _power
        case "bit_and" | "bit_or" | "bit_xor":
            return bits.bitwise
        case "bit_count" | "bit_length":
            return bits.counted
        case "ranks":
            return chance.ranks
        case "priority":
            return chance.priority
        case "set_union":
            return _plain(containers.union)
        case "intersection" | "difference" | "symmetric_difference":
            return _plain(getattr(containers, op))
        case "union":
            return _union
        case "disjoint":
            return lambda evaluator, _, sets: containers.disjoint(members(evaluator, sets))
        case "concatenate":
            return _plain(
                lambda a, b: a + b if type(a) is tuple else ListValue(a.members + b.members)
            )
        case "repeat":
            return _repeat
        case "merge":
            return _plain(containers.merged)
        case "range":
            return _range
        case "set":
            return lambda evaluator, _, xs: as_set(evaluator, xs)
        case "list":
            return lambda evaluator, _, xs: _as_list(evaluator, xs)
        case "dict":
            return lambda e, _, pairs: containers.with_entries(DictValue({}, {}), members(e, pairs))
        case "any_dict":
            return choosing.any_dict
        case "copy":
            return _plain(lambda x: x)
        case "arrange":
            return _arrange
        case "bag":
            return lambda evaluator, _, xs: Bag(members(evaluator, xs))
        case "positions":
            return _positions
        case "enumerate":
            return _enumerate
        case "reversed":
            return lambda evaluator, _, xs: ListValue(reversed(members(evaluator, xs)))
        case "zip" | "zip_strictly":
            return _zip
        case "keys":
            return _plain(lambda mapping: mapping.keys)
        case "values":
            return _plain(lambda mapping: Bag(list(mapping.entries.values())))
        case "items":
            return _plain(lambda mapping: SetValue.of(containers.items(mapping)))
        case "get":
            return _plain(_get)
        case "without":
            return _plain(containers.without)
        case "without_least":
            return ranking.without_least
        case "keys_in_order":
            return lambda evaluator, _, d: containers.in_order(d, members(evaluator, d))
        case "len":
            return _len
        case "sum":
            return _sum
        case "all" | "any":
            return _all_any
        case "choose":
            return _choose
        case "min" | "max" | "min_by" | "max_by" | "next":
            return ranking.best
        case "sorted" | "sorted_by":
            return ranking.in_order
        case "subsets" | "partitions" | "functions":
            domain = {"subsets": Subsets, "partitions": Partitions, "functions": Functions}[op]
            return lambda e, node, *bases: domain(
                item_of(node.type), *(as_set(e, x) for x in bases)
            )
        case "permutations":
            return lambda e, node, xs: Permutations(item_of(node.type), members(e, xs))
        case "minimizes" | "maximizes":
            return objective
        case "coin" | "draw":
            return chance.coin if op == "coin" else chance.draw
        case "expected":
            raise AssertionError("its argument is evaluated for each outcome")
        case "real_functions":
            return programs.RealFunctions
        case "optimum":
            return programs.optimum
        case "conclusion":
            return programs.conclusion
        case "external":
            from approxcheck.encode.expressions import external

            return external.call
    assert_never(op)


def _plain(operation: Rule) -> Rule:
    """For an operation that has no effects."""
    return lambda _, __, *arguments: operation(*arguments)


def _arithmetic(operation: Callable[[Term, Term], Term]) -> Rule:
    def rule(evaluator: Evaluator, node: Apply, a: Value, b: Value) -> Value:
        if type(a) is type(b) is Term:
            return operation(as_number(a), as_number(b))
        return infinite_and_irrational.extended(evaluator, node, a, b)

    return rule


def _quotient(evaluator: Evaluator, node: Apply, a: Value, b: Value) -> Value:
    if not type(a) is type(b) is Term:
        return infinite_and_irrational.extended(evaluator, node, a, b)
    a, b = as_number(a), as_number(b)
    evaluator.fail(node, equal(b, ZERO))
    if node.op == "modulo":
        return modulo(a, b)
    return divide(a, b) if node.op == "divide" else _floor(evaluator, divide(a, b))


def _floor(evaluator: Evaluator, x: Term) -> Term:
    """Z3 gives up on integers among products, so where it has few values they are spelled out."""
    is_hard = (
        x.mask & NONLINEAR and not x.integral and Shortcut.SPELLED_FLOORS in evaluator.shortcuts
    )
    if is_hard and evaluator.rules_out(less(x, ZERO)):
        for limit in _FLOOR_LIMITS:
            if evaluator.rules_out(at_most(number(limit), x)):
                while evaluator.rules_out(at_most(number(limit - 1), x)) and limit > 1:
                    limit -= 1
                return count(at_most(number(each), x) for each in range(1, limit))
    return floor(x)


def _power(evaluator: Evaluator, node: Apply, base: Term, exponent: Term) -> Value:
    base, exponent = as_number(base), as_number(exponent)
    if node.op == "whole_power":
        evaluator.fail(node, less(exponent, ZERO))
        found = bits.values_of(evaluator, node, exponent).items()
        exponents: Mapping[Any, Term] | None = {k: c for k, c in found if k >= 0}
    else:
        exponents = split(exponent)
    if not exponents:
        raise TooLarge(f"{node.span}: the bounds do not limit this exponent")
    evaluator.fail(node, and_(equal(base, ZERO), less(exponent, ZERO)))

    def power(times: int) -> Term:
        length = 0 if base.mask else (base.low.numerator * base.low.denominator).bit_length()
        if length * abs(times) > _MAX_BITS or (base.mask and abs(times) > 64):
            raise TooLarge(f"{node.span}: this power is too large")
        if not base.mask:
            return number(Fraction(base.low) ** times) if base.low or times >= 0 else ZERO
        result = ONE
        for _ in range(abs(times)):
            result = multiply(result, base)
        return result if times >= 0 else divide(ONE, result)

    return select([(condition, power(int(times))) for times, condition in exponents.items()])


def _union(evaluator: Evaluator, _: Apply, sets: Value) -> SetValue:
    if type(sets) is SetValue:  # Meeting a member twice changes nothing here.
        return containers.flatten([(guard, member) for member, guard in sets.guards.items()])
    return containers.flatten(members(evaluator, sets))


def _repeat(evaluator: Evaluator, node: Apply, a: Value, b: Value) -> ListValue:
    xs, times = (a, b) if type(a) is ListValue else (b, a)
    copies = _counting(evaluator, node, ZERO, as_number(times), 1)
    if len(copies.members) * len(xs.members) > MAX_MEMBERS:
        raise TooLarge(f"{node.span}: this list has more than {MAX_MEMBERS:,} items")
    items = [(and_(copy, guard), item) for copy in copies.guards for guard, item in xs.members]
    return ListValue(items, packed=len(xs.members) == 1)


def _range(evaluator: Evaluator, node: Apply, start: Term, stop: Term, _: Term) -> ListValue:
    return _counting(evaluator, node, as_number(start), as_number(stop), step_of(node.arguments[2]))


def _counting(evaluator: Evaluator, node: Apply, start: Term, stop: Term, step: int) -> ListValue:
    """`range(start, stop, step)`. A start that nothing limits must be at least 0."""
    first, last = (start, subtract(stop, ONE)) if step > 0 else (add(stop, ONE), start)
    lowest = int(first.low) if is_finite(first) else 0
    has_items = not_(less(last, first))
    highest = (
        int(last.high) if is_finite(last) else evaluator.limit_range(node, last, when=has_items)
    )
    if highest - lowest > MAX_MEMBERS:
        raise TooLarge(f"{node.span}: this has more than {MAX_MEMBERS:,} items")
    evaluator.effects.fail(Key("range", node.span), and_(less(first, number(lowest)), has_items))
    return containers.counting(start, stop, step, lowest, highest)


def _as_list(evaluator: Evaluator, xs: Value) -> ListValue:
    if type(xs) is ListValue:
        return xs
    keeps_places = False
    if type(xs) is Generator and type(xs.source) is ListValue:
        first, *rest = xs.node.clauses
        keeps_places = xs.source.packed and not rest and not first.tests
    return ListValue(members(evaluator, xs), keeps_places)


def _arrange(evaluator: Evaluator, node: Apply, xs: Value) -> ListValue:
    if node in evaluator.unseen.bags:
        evaluator.has_more_runs = True
        return ListValue(members(evaluator, xs))
    return choosing.arrange(evaluator, node, item_of(node.type), members(evaluator, xs))


def _positions(evaluator: Evaluator, _: Apply, xs: Value) -> Value:
    if type(xs) is DictValue:
        return Bag(members(evaluator, xs))
    return ListValue(zip(xs.guards, xs.positions, strict=True), xs.packed)


def _enumerate(evaluator: Evaluator, _: Apply, items: Value, start: Term) -> ListValue:
    xs = _as_list(evaluator, items)
    pairs = zip(xs.members, xs.positions, strict=True)
    return ListValue([(g, (add(as_number(start), at), x)) for (g, x), at in pairs], xs.packed)


def _zip(evaluator: Evaluator, node: Apply, *sources: Value) -> ListValue:
    lists = [_as_list(evaluator, each).compact for each in sources]
    if node.op == "zip_strictly":
        evaluator.fail(node, not_(all_(equal(xs.length, lists[0].length) for xs in lists)))
    rows = zip(*(xs.members for xs in lists), strict=False)
    return ListValue([(all_(g for g, _ in row), tuple(x for _, x in row)) for row in rows], True)


def _get(mapping: DictValue, key: Value, default: Value) -> Value:
    found = mapping.lookup(key)
    return merge(mapping.keys.contains(key), select(found), default) if found else default


def _len(evaluator: Evaluator, _: Apply, xs: Value) -> Term:
    return xs.length if type(xs) is ListValue else count(g for g, _ in members(evaluator, xs))


def _sum(evaluator: Evaluator, node: Apply, xs: Value, start: Value = ZERO) -> Value:
    if is_infinite(node.type):
        return infinite_and_irrational.extended_sum(
            evaluator, node, [(TRUE, start), *members(evaluator, xs)]
        )
    terms = [(guard, as_number(item)) for guard, item in members(evaluator, xs)]
    is_factored = Shortcut.FACTORED_SUMS in evaluator.shortcuts
    added = guarded_total(terms) if is_factored else total(when(*each) for each in terms)
    return add(as_number(start), added)


def _all_any(evaluator: Evaluator, node: Apply, xs: Value) -> Term:
    if is_program(node.arguments[0].type):
        return programs.quantified(evaluator, node, xs)
    stops_early = is_ordered(node.arguments[0].type) and node not in evaluator.unseen.ties
    quantifier = Quantifier(evaluator, stops_early, node if node.op == "all" else None)
    if node.op == "all":
        return quantifier.over(xs, truthy)
    return not_(quantifier.over(xs, lambda x: not_(truthy(x))))


def _choose(evaluator: Evaluator, node: Apply, xs: Value) -> Value:
    candidates = members(evaluator, xs)
    evaluator.fail(node, not_(any_(guard for guard, _ in candidates)))
    return choosing.pick(evaluator, node, node.type, candidates)
