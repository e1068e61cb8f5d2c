"""The core's primitives on terms. A rule gets the evaluator, the node and the arguments."""

from collections.abc import Callable
from functools import cache
from typing import Any, assert_never

from approxcheck.core.nodes import Apply, Primitive
from approxcheck.core.types import is_ordered, item_of
from approxcheck.core.walk import step_of
from approxcheck.prove.formulas.algebra import (
    add,
    and_,
    at,
    at_most,
    equal,
    floor,
    implies,
    inverse,
    multiply,
    not_,
    or_,
    parts,
    set_,
    subset,
    subtract,
    tuple_,
)
from approxcheck.prove.formulas.terms import (
    ONE,
    TRUE,
    ZERO,
    Sort,
    Term,
    Untranslatable,
    variable,
)
from approxcheck.prove.translate import choosing, dicts, lists, programs, streams
from approxcheck.prove.translate.context import Evaluator, Event, Value
from approxcheck.prove.translate.streams import Stream, every, members, over, some
from approxcheck.prove.translate.values import (
    alike,
    as_number,
    dict_,
    either,
    has,
    same,
    set_sort,
    truth,
)

Rule = Callable[..., Value]

_HIGHEST_POWER = 8


@cache
def rule_for(op: Primitive) -> Rule:
    match op:
        case "truth":
            return _plain(truth)
        case "not":
            return _plain(lambda x: not_(truth(x)))
        case "present":
            return _present
        case "add" | "subtract" | "multiply":
            operation: Any = {"add": add, "subtract": subtract, "multiply": multiply}[op]
            return _plain(lambda a, b: operation(as_number(a), as_number(b)))
        case "divide" | "floor_divide" | "modulo":
            return _quotient
        case "power":
            return _power
        case "set_union":
            return _by_member(or_)
        case "intersection":
            return _by_member(and_)
        case "difference":
            return _by_member(lambda p, q: and_(p, not_(q)))
        case "symmetric_difference":
            return _by_member(lambda p, q: not_(equal(p, q)))
        case "union":
            return _union
        case "disjoint":
            return lambda e, _, sets: streams.every_two(e.stream(sets), _are_disjoint)
        case "concatenate":
            return lists.concatenated
        case "repeat":
            return lists.repeated
        case "range":
            return lambda _, node, a, b, __: lists.range_(a, b, step_of(node.arguments[2]))
        case "positions":
            return lists.positions
        case "enumerate":
            return lists.enumerated
        case "reversed":
            return lists.backwards
        case "zip" | "zip_strictly":
            return lists.zipped
        case "list":
            return lambda e, _, xs: lists.listed(e, xs)
        case "arrange" | "bag" | "keys_in_order":
            return lambda e, _, xs: choosing.arranged(e, e.stream(xs))
        case "sorted" | "sorted_by":
            return _sorted
        case "set":
            return _set
        case "dict" | "any_dict":
            make = dicts.made_of if op == "dict" else dicts.any_made_of
            return lambda e, node, xs: make(e, e.stream(xs), e.sort(node.type))
        case "copy":
            return lambda _, __, x: x
        case "merge":
            return _plain(dicts.merged)
        case "keys":
            return _plain(lambda mapping: parts(mapping)[0])
        case "values":
            return _plain(lambda d: members(d).giving(lambda k: at(parts(d)[1], k)))
        case "items":
            return _plain(lambda d: members(d).giving(lambda k: tuple_([k, at(parts(d)[1], k)])))
        case "get":
            return _plain(lambda d, key, default: either(*dicts.entry(d, key), default))
        case "without":
            return _plain(dicts.without)
        case "len":
            return _len
        case "sum":
            return lambda e, _, xs, start=ZERO: add(as_number(start), streams.total(e.stream(xs)))
        case "all" | "any":
            return _all_any
        case "choose" | "next" | "min" | "max" | "min_by" | "max_by":
            return _pick
        case "coin":
            return lambda e, _, p: e.coin(p)
        case "draw":
            return lambda e, node, xs: e.draw(node, xs) or _pick(e, node, xs)
        case "subsets" | "partitions" | "functions":
            return _domain
        case "minimizes" | "maximizes":
            return _objective
        case "finite":
            raise Untranslatable("infinity")
        case "log" | "sqrt" | "exp":
            raise Untranslatable("irrational numbers")
        case "whole_power" | "bit_and" | "bit_or" | "bit_xor" | "bit_count" | "bit_length":
            raise Untranslatable("bit arithmetic")
        case "ranks" | "priority":
            raise Untranslatable("random priorities")
        case "without_least":
            raise Untranslatable("heaps")
        case "permutations":
            return lambda e, _, xs: choosing.orders(e, e.stream(xs))
        case "expected":
            raise Untranslatable("a mean in this place")
        case "real_functions":
            return programs.real_functions
        case "optimum":
            return programs.optimum
        case "conclusion":
            return lambda *_: TRUE
        case "external":
            raise Untranslatable("external functions")
    assert_never(op)


def _plain(operation: Rule) -> Rule:
    """For an operation on terms that has no effects."""

    def rule(evaluator: Evaluator, node: Apply, *given: Value) -> Value:
        return operation(*map(evaluator.as_term, given, (x.type for x in node.arguments)))

    return rule


def _present(evaluator: Evaluator, node: Apply, x: Term) -> Term:
    is_there, inner = parts(x) if x.sort.kind == "option" else (TRUE, x)
    evaluator.require(node, is_there)
    return inner


def _quotient(evaluator: Evaluator, node: Apply, a: Term, b: Term) -> Term:
    a, b = as_number(a), as_number(b)
    evaluator.require(node, not_(equal(b, ZERO)))
    exact = multiply(a, inverse(b))
    if node.op == "modulo":
        return subtract(a, multiply(b, floor(exact)))
    return exact if node.op == "divide" else floor(exact)


def _power(evaluator: Evaluator, node: Apply, base: Term, exponent: Term) -> Term:
    if exponent.op != "constant" or exponent.data not in range(_HIGHEST_POWER + 1):
        raise Untranslatable("a power whose exponent is not a small whole number")
    evaluator.require(node, TRUE)
    return multiply(*[as_number(base)] * exponent.data)


def _by_member(operation: Callable[[Term, Term], Term]) -> Rule:
    def combined(a: Term, b: Term) -> Term:
        a, b = alike(a, b)
        x = variable(a.sort.parts[0])
        return set_(x, operation(has(a, x), has(b, x)))

    return _plain(combined)


def _are_disjoint(a: Term, b: Term) -> Term:
    return every(members(a), lambda x: not_(has(b, x)))


def _union(evaluator: Evaluator, node: Apply, sets: Value) -> Term:
    x = variable(evaluator.sort(node.type).parts[0])
    return set_(x, some(evaluator.stream(sets), lambda each: has(each, x)))


def _set(evaluator: Evaluator, node: Apply, xs: Value) -> Term:
    return streams.as_set(evaluator.stream(xs), evaluator.sort(item_of(node.type)))


def _len(evaluator: Evaluator, _: Apply, xs: Value) -> Term:
    if isinstance(xs, Term) and xs.sort.kind == "list":
        return evaluator.length(xs)
    if isinstance(xs, Term) and xs.sort.kind == "set" and not any(x for x, _ in evaluator.scope):
        evaluator.counted.append(xs)
    return streams.total(evaluator.stream(xs).giving(lambda _: ONE))


def _run(evaluator: Evaluator, xs: Value, to_its_end: Callable[[Stream], Term]) -> Stream:
    """A generator that may be left early. Its checks are made for all of it, but are only known
    to have passed if it runs to its end.
    """
    with evaluator.apart() as events:
        stream = evaluator.stream(xs)
    ends = to_its_end(stream)
    evaluator.events += (
        Event(x.at, x.check, implies(ends, x.known)) if x.at else x for x in events
    )
    return stream


def _all_any(evaluator: Evaluator, node: Apply, xs: Value) -> Term:
    def goes_on(stream: Stream) -> Term:
        return every(stream, truth if node.op == "all" else lambda x: not_(truth(x)))

    may_stop = is_ordered(node.arguments[0].type)
    to_the_end = goes_on(_run(evaluator, xs, goes_on) if may_stop else evaluator.stream(xs))
    return to_the_end if node.op == "all" else not_(to_the_end)


def _pick(evaluator: Evaluator, node: Apply, xs: Value, default: Term | None = None) -> Term:
    op, is_max = node.op, node.op.startswith("max")
    stream = _run(evaluator, xs, lambda s: not_(some(s))) if op == "next" else evaluator.stream(xs)
    has_any = some(stream)
    evaluator.require(node, TRUE if default else has_any)
    if op in ("min", "max") and all(each.item.sort.is_number for each in stream):
        picked = choosing.extreme(stream, is_max)
        return either(has_any, picked, default) if default else picked
    items = stream
    if op in ("min", "max"):
        stream = stream.giving(lambda x: tuple_([x, x]))
    if op.startswith(("min", "max")):
        items = stream.giving(lambda pair: parts(pair)[0])
        stream = choosing.best_ones(evaluator, stream, is_max)
    if op not in ("choose", "draw") and is_ordered(node.arguments[0].type):
        picked = choosing.first_of(evaluator, stream, items)
    else:
        picked = choosing.any_of(evaluator, stream, evaluator.sort(node.type))
    if default and not evaluator.surely(has_any):
        picked = either(has_any, picked, default)
    return evaluator.named(picked)


def _sorted(evaluator: Evaluator, node: Apply, xs: Value, is_reversed: Term) -> Term:
    stream = evaluator.stream(xs)
    pairs = stream.giving(lambda x: tuple_([x, x])) if node.op == "sorted" else stream
    return choosing.in_sorted_order(evaluator, pairs, is_reversed is TRUE)


def _domain(evaluator: Evaluator, node: Apply, *given: Value) -> Stream:
    base, *rest = (
        streams.as_set(evaluator.stream(value), evaluator.sort(item_of(each.type)))
        for value, each in zip(given, node.arguments, strict=True)
    )
    if node.op == "subsets":
        return Stream([over(base.sort, lambda x: subset(x, base))])
    if node.op == "partitions":
        return Stream([over(set_sort(base.sort), lambda x: _is_partition(x, base))])
    sort = Sort("map", (base.sort.parts[0], rest[0].sort.parts[0]))
    maps = over(sort, lambda f: every(members(base), lambda k: has(rest[0], at(f, k))))
    return Stream([maps.giving(dict_(base, maps.item))])


def _is_partition(blocks: Term, base: Term) -> Term:
    x = variable(base.sort.parts[0])
    covered = set_(x, some(members(blocks), lambda block: has(block, x)))
    are_apart = streams.every_two(members(blocks), _are_disjoint)
    return and_(are_apart, every(members(blocks), truth), same(covered, base))


def _objective(evaluator: Evaluator, node: Apply, value: Term, rivals: Value, ratio: Term) -> Term:
    def against(rival: Term) -> Term:
        worse, better = (value, rival) if node.op == "minimizes" else (rival, value)
        return at_most(as_number(worse), multiply(as_number(ratio), as_number(better)))

    return every(evaluator.stream(rivals), against)
