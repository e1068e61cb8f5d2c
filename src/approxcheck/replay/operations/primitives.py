"""The core's primitives on concrete values."""

import operator
from collections.abc import Callable
from functools import partial
from typing import assert_never

from approxcheck.core.hazards import chooses_here
from approxcheck.core.nodes import Apply
from approxcheck.core.types import is_infinite, is_ordered, is_program
from approxcheck.data.values import Concrete, KeptOrder, Map, Seq, in_order
from approxcheck.replay.operations import numbers, sampled
from approxcheck.replay.operations.runtime import Eager, Lazy, Runtime


def function_for(runtime: Runtime, node: Apply) -> Callable[..., Concrete]:
    """It takes the values of the node's arguments."""
    at = node.span
    match op := node.op:
        case "truth":
            return bool
        case "not":
            return operator.not_
        case "present" | "finite":
            return partial(numbers.ordinary, at, op)
        case "log" | "sqrt" | "exp":
            return partial(numbers.irrational, at, op)
        case "add" | "subtract" | "multiply" | "sum" if is_infinite(node.type):
            return partial(numbers.extended, at, op)
        case "add" | "concatenate":
            return operator.add
        case "subtract" | "difference":
            return operator.sub
        case "multiply":
            return operator.mul
        case "set_union" | "merge":
            return operator.or_
        case "intersection":
            return operator.and_
        case "symmetric_difference":
            return operator.xor
        case "divide" | "floor_divide" | "modulo":
            return partial(numbers.divide, at, op)
        case "power":
            return partial(numbers.power, at)
        case "whole_power":
            return partial(numbers.whole_power, at)
        case "bit_and" | "bit_or" | "bit_xor":
            return {"bit_and": operator.and_, "bit_or": operator.or_, "bit_xor": operator.xor}[op]
        case "bit_count" | "bit_length":
            return getattr(int, op)  # type: ignore[no-any-return]
        case "ranks":
            return lambda: Seq(range(len(runtime.oracle.priorities) + 1))
        case "priority":
            return lambda rank: runtime.oracle.new_priority(rank)
        case "choose":
            return partial(runtime.choose, at, KeptOrder())
        case "repeat" | "range" | "arrange" | "coin" | "draw" | "optimum":
            return partial(getattr(runtime, op), at)
        case "subsets" | "partitions" | "functions" | "permutations" | "real_functions":
            return partial(getattr(runtime, op), at)
        case "union":
            return runtime.union
        case "disjoint":
            return runtime.disjoint
        case "set" | "keys":
            return frozenset
        case "list" | "keys_in_order":
            return Seq
        case "dict" | "any_dict":
            return partial(runtime.dict_in_any_order, at) if chooses_here(node) else Map
        case "copy":
            return lambda xs: xs
        case "bag":
            return Eager
        case "positions":
            return lambda xs: Seq(in_order(xs) if isinstance(xs, Map) else range(len(xs)))
        case "enumerate":
            return lambda xs, start: Seq(enumerate(xs, start))
        case "reversed":
            return lambda xs: Seq(reversed(list(xs)))
        case "zip" | "zip_strictly":
            return lambda *lists: runtime.zip(at, op == "zip_strictly", *map(Seq, lists))
        case "values":
            return lambda mapping: Seq(mapping[key] for key in runtime.walk(mapping))
        case "items":
            return lambda mapping: frozenset(mapping.items())
        case "get":
            return lambda mapping, key, default: mapping[key] if key in mapping else default  # noqa: SIM401
        case "without":
            return _without
        case "without_least":
            return lambda xs: _without(xs, min(xs, default=None))
        case "next":
            return lambda xs, *rest: runtime.best(
                at, op, chooses_here(node), ((x, 0) for x in xs), *rest
            )
        case "len":
            return lambda xs: len(list(xs) if isinstance(xs, Lazy) else xs)
        case "sum":
            return sum
        case "all" | "any" if is_program(node.arguments[0].type):
            return runtime.programs.all if op == "all" else runtime.programs.any
        case "conclusion":
            return runtime.programs.conclusion
        case "external":
            return partial(runtime.external, node)
        case "expected":
            raise AssertionError("its argument is evaluated for each outcome")
        case "all" | "any":
            decide = all if op == "all" else any
            # Over a set, an error at any member counts, so none may be skipped.
            return (
                decide if is_ordered(node.arguments[0].type) else partial(sampled.decided, decide)
            )
        case "min" | "max":
            return partial(runtime.extreme, at, op)
        case "min_by" | "max_by":
            return partial(runtime.best, at, op.removesuffix("_by"), chooses_here(node))
        case "sorted":
            return lambda xs, reverse: Seq(sorted(xs, reverse=reverse))
        case "sorted_by":
            return partial(runtime.sorted_in_any_order, at) if chooses_here(node) else _sorted_by
        case "minimizes" | "maximizes":
            judge = (
                runtime.against_program if is_program(node.arguments[1].type) else runtime.objective
            )
            return partial(judge, op == "minimizes")
    assert_never(op)


def _sorted_by(pairs: Lazy, reverse: bool) -> Seq:
    return Seq(item for item, _ in sorted(pairs, key=operator.itemgetter(1), reverse=reverse))


def _without(whole: Concrete, gone: Concrete) -> Concrete:
    if isinstance(whole, Map):
        return Map({key: x for key, x in whole.items() if key != gone})
    first = whole.index(gone) if gone in whole else len(whole)
    return Seq([*whole[:first], *whole[first + 1 :]])
