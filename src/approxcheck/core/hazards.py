"""What a node can do besides giving a value: raise an error, leave the range, or make a choice."""

from functools import cache
from typing import NamedTuple, assert_never
from weakref import WeakKeyDictionary

from approxcheck.core import nodes as n
from approxcheck.core.nodes import Expr, Statement
from approxcheck.core.source import Span
from approxcheck.core.types import (
    DictType,
    ListType,
    SortType,
    StreamType,
    TupleType,
    Type,
    is_infinite,
    is_ordered,
    item_of,
)
from approxcheck.core.walk import Piece, children, done_in, is_op, number_of, reachable

_draws: WeakKeyDictionary[Piece, bool] = WeakKeyDictionary()


def can_raise_here(node: Statement | Piece) -> bool:
    match node:
        case n.Apply("add" | "subtract" | "multiply" | "divide" | "sum") if is_infinite(node.type):
            return not _has_one_sure_operand(node)
        case n.Apply("divide" | "floor_divide" | "modulo", (_, divisor)):
            return not number_of(divisor)
        case n.Apply("power", (base, exponent)):
            is_natural = (power := number_of(exponent)) is not None and power >= 0
            return not (is_natural or number_of(base))
        case n.Apply("min" | "max", (xs,)):
            return not _is_written_out(xs)
        case n.Apply("min_by" | "max_by", (n.Generator(_, clauses),)):
            return any(each.tests or not _is_written_out(each.source) for each in clauses)
        case n.Index(container, index):
            return not isinstance(container.type, TupleType) or number_of(index) is None
        case n.Store(container):
            return not isinstance(container.type, DictType | TupleType)
        case n.Unpack():
            return not isinstance(node.type, TupleType)
        case n.Contract("assert") | n.Fail() | n.Apply("next", (_,)):
            return True
    return isinstance(node, n.Apply) and _always(node.op).raises


class _Hazards(NamedTuple):
    raises: bool
    chooses: bool


@cache
def _always(op: n.Primitive) -> _Hazards:
    """What a primitive can do whatever its arguments are. mypy names one that is not listed."""
    match op:
        case "choose" | "draw" | "optimum":
            return _Hazards(raises=True, chooses=True)
        case "arrange" | "coin":
            return _Hazards(raises=False, chooses=True)
        case "whole_power":
            return _Hazards(raises=True, chooses=False)
        case "zip_strictly" | "present" | "finite" | "log" | "sqrt" | "exp" | "external":
            return _Hazards(raises=True, chooses=False)
        case (
            # With some arguments these raise or choose: see `can_raise_here` and `chooses_here`.
            "add" | "subtract" | "multiply" | "divide" | "floor_divide" | "modulo" | "power" | "sum"
            | "min" | "max" | "min_by" | "max_by" | "sorted_by" | "next" | "any_dict"
            # These never do.
            | "truth" | "not" | "all" | "any" | "len" | "minimizes" | "maximizes" | "expected"
            | "set_union" | "intersection" | "difference" | "symmetric_difference"
            | "union" | "disjoint" | "concatenate" | "repeat" | "merge" | "range" | "sorted"
            | "set" | "list" | "dict" | "copy" | "bag" | "positions" | "enumerate" | "reversed"
            | "zip" | "keys" | "values" | "items" | "get" | "without" | "without_least"
            | "keys_in_order" | "subsets" | "partitions" | "functions" | "permutations"
            | "real_functions" | "conclusion" | "ranks" | "priority"
            | "bit_and" | "bit_or" | "bit_xor" | "bit_count" | "bit_length"
        ):  # fmt: skip
            return _Hazards(raises=False, chooses=False)
    assert_never(op)


def _has_one_sure_operand(node: n.Apply) -> bool:
    """Whether an operation on infinite numbers can meet neither `inf - inf` nor `0 * inf`."""
    if node.op in ("add", "subtract"):
        return not all(is_infinite(each.type) for each in node.arguments)
    return node.op != "sum" and any(map(number_of, node.arguments[node.op == "divide" :]))


def _is_written_out(xs: Expr) -> bool:
    return isinstance(xs, n.Display) and isinstance(xs.type, ListType) and bool(xs.items)


def may_leave_range(node: Statement | Piece) -> bool:
    """Whether the bounds may not limit a list that the node makes, or the bits that it takes."""
    match node:
        case n.Apply("range", ends):
            return not all(map(_is_small, ends))
        case n.Apply("repeat", (left, right)):
            return not _is_small(right if isinstance(left.type, ListType) else left)
        case n.Apply("bit_and" | "bit_or" | "bit_xor" | "bit_count" | "bit_length", operands):
            return not all(map(_is_small, operands))
        case n.Apply("whole_power", (_, exponent)):
            return not _is_small(exponent)
    return False


def _is_small(node: Expr) -> bool:
    if isinstance(node, n.Apply) and node.op in ("add", "subtract"):
        return all(map(_is_small, node.arguments))
    return number_of(node) is not None or is_op(node, "len")


def error_sites(root: Expr) -> list[Span]:
    return [node.span for node in reachable(root) if can_raise_here(node)]


def can_fail(*roots: Statement | Piece) -> bool:
    return any(can_raise_here(node) or may_leave_range(node) for node in reachable(*roots))


def chooses(*roots: Statement | Piece) -> bool:
    """Whether running the roots can depend on a choice, a tie, the order of a set or a draw."""
    return any(map(chooses_here, reachable(*roots)))


def is_draw(node: object) -> bool:
    return is_op(node, "coin", "draw")


def draws_in(*roots: Statement | Piece) -> bool:
    return any(map(is_draw, reachable(*roots)))


def draws(node: Piece) -> bool:
    if node not in _draws:
        inner = done_in(node) + (node.helper.body if isinstance(node, n.Call) else ())
        _draws[node] = is_draw(node) or any(map(draws, children(node))) or draws_in(*inner)
    return _draws[node]


def has_adversary(*roots: Statement | Piece) -> bool:
    """`chooses`, other than by a draw."""
    return any(chooses_here(each) and not is_draw(each) for each in reachable(*roots))


def means_in(*roots: Statement | Piece) -> list[n.Apply]:
    return [
        each for each in reachable(*roots) if isinstance(each, n.Apply) and each.op == "expected"
    ]


def calls_external(*roots: Statement | Piece) -> bool:
    return any(is_op(each, "external") for each in reachable(*roots))


def is_definite(node: Expr) -> bool:
    """Whether evaluating it twice is as good as once."""
    return not (done_in(node) or chooses(node))


def chooses_here(node: Statement | Piece) -> bool:
    match node:
        case n.Call(helper):
            return not helper.body  # It is still being lowered.
        case n.Unpack():
            return len(node.parts) > 1 and not is_ordered(node.type)
        case n.Apply("min_by" | "max_by" | "sorted_by" | "next", (pairs, *_)):
            return not is_ordered(pairs.type)
        case n.Apply("any_dict", (pairs,)):
            return not has_distinct_keys(pairs)
    return isinstance(node, n.Apply) and _always(node.op).chooses


def has_distinct_keys(pairs: Expr) -> bool:
    match pairs:
        case n.Generator(n.Display((n.Variable(key), _)), (n.Clause(n.Bind(name), source),)):
            return key == name and not isinstance(source.type, StreamType)
    return False


def ordered_sorts(*roots: Statement) -> set[str]:
    """The sorts whose elements are compared with `<`, so that renaming them changes a run."""
    ranks: list[Type] = []
    for node in reachable(*roots):
        match node:
            case n.Compare(relations, sides) if any(each[0] in "<>" for each in relations):
                ranks += (each.type for each in sides)
            case n.Apply("min" | "max" | "sorted", (xs, *_)):
                ranks.append(item_of(xs.type))
            case n.Apply("min_by" | "max_by" | "sorted_by", (pairs, *_)):
                ranks += getattr(item_of(pairs.type), "items", ())[1:]
    for rank in ranks:
        ranks += rank.items if isinstance(rank, TupleType) else ()
        ranks += [rank.item] if isinstance(rank, ListType) else []
    return {rank.name for rank in ranks if isinstance(rank, SortType)}


def choice_in(node: Statement | Piece) -> Span | None:
    """The place of a `choose` or a draw that evaluating the node can run."""
    return next((x.span for x in reachable(node) if is_op(x, "choose") or is_draw(x)), None)
