"""Builds typed core expressions, and refuses operands of the wrong type."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.hazards import draws, has_adversary, has_distinct_keys
from approxcheck.core.nodes import Apply, Expr, Primitive
from approxcheck.core.source import Span, refuse
from approxcheck.core.types import BOOL, INT, NEVER, REAL, Made, Type, is_integer, is_number, may_be
from approxcheck.core.walk import number_of, within

PRIORITY_ADVICE = (
    "A stored `random.random()` can only be compared with other such draws. Write "
    "`random.random() < p` for a coin, or `random.randrange(n) / n` for a threshold."
)
MAX_DIGITS = 1000
_CLASSES = {
    Made.HEAP: "heap",
    Made.DEQUE: "deque",
    Made.TUPLE: "tuple",
    Made.RANGE: "range",
    Made.COUNTER: "Counter",
}


def apply(op: Primitive, *arguments: Expr, type: Type, at: Span) -> Apply:
    return Apply(op, arguments, type=type, span=at)


def literal(value: bool | int | Fraction, at: Span) -> n.Value:
    type_ = BOOL if isinstance(value, bool) else INT if isinstance(value, int) else REAL
    limit_digits(value, at)
    is_whole = isinstance(value, Fraction) and value.denominator == 1
    return n.Value(int(value) if is_whole else value, type=type_, span=at)


def none(at: Span) -> n.Value:
    return n.Value(None, type=t.NONE, span=at)


def nothing(at: Span) -> n.Apply:
    """Stands for what no run gets to, or for what was refused."""
    return apply("present", none(at), type=NEVER, at=at)


def infinity(sign: int, at: Span) -> n.Value:
    return n.Value(sign * math.inf, type=t.INFINITY, span=at)


def present(x: Expr) -> Expr:
    """The value, in a place where `None` is an error."""
    if isinstance(x.type, t.OptionalType):
        return apply("present", x, type=x.type.inner, at=x.span)
    return x


def for_slot(x: Expr, slot: Type) -> Expr:
    return x if isinstance(slot, t.OptionalType) or x.type == t.NONE else present(x)


def finite(x: Expr) -> Expr:
    if not t.is_infinite((x := number(x)).type):
        return x
    return apply("finite", x, type=INT if x.type == INT else REAL, at=x.span)


def is_none(x: Expr, wanted: bool, at: Span, may_change: bool = False) -> Expr:
    """A variable's type may settle it, unless the variable may change before the test runs."""
    is_open = x.type == NEVER or (isinstance(x.type, t.OptionalType) and x.type != t.NONE)
    is_open |= may_change and not (isinstance(x.type, t.StreamType) or t.function_in(x.type))
    if isinstance(x, n.Variable) and not is_open:
        return literal((x.type == t.NONE) == wanted, at)
    return n.Compare(("==" if wanted else "!=",), (storable(x), none(at)), type=BOOL, span=at)


def described(type_: Type) -> str:
    """The type, by the name of its class if that is a rare one."""
    rare = [name for flag, name in _CLASSES.items() if may_be(type_, flag)]
    return f"a {rare[0]}" if rare else "a function" if t.function_in(type_) else str(type_)


def is_place(x: Expr) -> bool:
    """Whether a variable holds the value, so that a change to it in place can be seen."""
    return bool(roots_of(x))


def roots_of(x: Expr, may_be_none: bool = False) -> set[str]:
    """The variables of which one is sure to hold the value, or else none."""
    match x:
        case n.Variable(name):
            return {name}
        case n.Index(inner):
            return roots_of(inner)
        case n.Do(_, inner):
            return roots_of(inner, may_be_none)
        case n.Apply("present", (inner,)):
            return roots_of(inner, may_be_none=True)
        case n.Apply("get", (d, _, default)) if default in (getattr(d.type, "default", None) or ()):
            return roots_of(d)
        case n.Conditional(_, n.Value(None), side) | n.Conditional(_, side, n.Value(None)):
            return roots_of(side, may_be_none) if may_be_none else set()
        case n.Conditional(_, then, otherwise) if not isinstance(x.type, t.OptionalType):
            return (
                roots_of(then) | roots_of(otherwise)
                if is_place(then) and is_place(otherwise)
                else set()
            )
    return set()


def limit(at: Span, exceeded: bool) -> None:
    if exceeded:
        advice = "Write a smaller one. Parameters already range over all numbers."
        refuse(at, f"this constant is too large: the limit is {MAX_DIGITS} digits", advice)


def limit_digits(value: int | Fraction | None, at: Span) -> None:
    limit(at, value is not None and max(abs(value.numerator), value.denominator) > 10**MAX_DIGITS)


def common(at: Span, *types: Type) -> Type:
    """The type that holds all the given ones."""
    result: Type = NEVER
    for type_ in types:
        try:
            result = t.join(result, type_)
        except t.Mismatch:
            advice = braces_advice(result, type_) or "Make both of one type."
            advice = PRIORITY_ADVICE if {result, type_} & {*t.PRIORITIES} else advice
            refuse(at, f"this mixes {result} with {type_}", advice)
    return result


def item_type(xs: Expr) -> Type:
    if isinstance(xs.type, t.TupleType) and not t.is_opaque(xs.type):
        return common(xs.span, *xs.type.items)
    is_single = isinstance(xs.type, t.Scalar | t.SortType | t.TupleType | t.OptionalType)
    if (is_single and xs.type != NEVER) or may_be(xs.type, Made.FUNCTION):
        advice = f"Write `range({xs.span.text})`." if xs.type == INT else "Use a set or a list."
        refuse(xs.span, f"`{xs.span.text}` is {xs.type}, which has no members", advice)
    return t.item_of(xs.type)


def number(x: Expr) -> Expr:
    if not is_number((x := present(x)).type):
        refuse(x.span, f"`{x.span.text}` is {x.type}, but must be a number", "Use `len(...)`?")
    return x


def integer(x: Expr) -> Expr:
    if not is_integer((x := present(x)).type):
        advice = _to_integer(x) if x.type == REAL else "Use a dict for other keys."
        refuse(x.span, f"`{x.span.text}` is {x.type}, but must be an integer", advice)
    return finite(x)


def _to_integer(x: Expr) -> str:
    """Advice that fits what made the number a `Real`."""
    causes = {getattr(each, "op", None) for each in within(x) if each.type == REAL}
    if "divide" in causes:
        return "Divide with `//`."
    why = "A power is a fraction if its exponent is negative. " if "power" in causes else ""
    return f"{why}Write `int({x.span.text})`."


def storable(x: Expr) -> Expr:
    if isinstance(x.type, t.StreamType):
        advice = "Wrap it in `set(...)` or `list(...)`."
        refuse(x.span, "a generator cannot be stored here", advice)
    if t.function_in(x.type):
        refuse(x.span, "a function cannot be stored here", "Call it, or pass it to a helper.")
    return x


def require_truth(at: Span, type_: Type) -> None:
    if isinstance(type_, t.StreamType):
        refuse(at, "a generator is always true", "Wrap it in `all(...)` or `any(...)`.")
    if isinstance(type_, t.OptionalType):
        require_truth(at, type_.inner)
    if type_ in t.PRIORITIES:
        refuse(at, f"{type_} is always true", PRIORITY_ADVICE)
    if isinstance(type_, t.SortType) or t.is_opaque(type_) or may_be(type_, Made.FUNCTION):
        advice = "Compare it with `==`, `in` or `is None`."
        refuse(at, f"a {type_} is neither true nor false", advice)


def truth(x: Expr) -> Expr:
    require_truth(x.span, x.type)
    return x if x.type == BOOL else apply("truth", x, type=BOOL, at=x.span)


def tuple_of(*items: Expr, at: Span) -> n.Display:
    return n.Display(items, type=t.TupleType(tuple(storable(x).type for x in items)), span=at)


def list_of(*items: Expr, at: Span) -> n.Display:
    item = common(at, *(storable(each).type for each in items))
    return n.Display(items, type=t.ListType(item, Made.LIST if items[1:] else Made.SHORT), span=at)


def conditional(test: Expr, then: Expr, otherwise: Expr, *, at: Span) -> n.Conditional:
    return n.Conditional(test, then, otherwise, type=common(at, then.type, otherwise.type), span=at)


def generator(item: Expr, *clauses: n.Clause, at: Span) -> n.Generator:
    ordered = all(t.is_ordered(clause.source.type) for clause in clauses)
    is_program = any(t.is_program(clause.source.type) for clause in clauses)
    made = Made.ITERATOR | Made.PROGRAM if is_program else Made.ITERATOR
    whole = n.Generator(
        item, clauses, type=t.StreamType(storable(item).type, ordered, made), span=at
    )
    # A choice may see the draws for earlier items, so the order of the items shows.
    return _arranged(whole) if not ordered and draws(whole) and has_adversary(whole) else whole


def ordered_before_draws(xs: Expr) -> Expr:
    """For where the order of the items shows. It must not depend on what is drawn for them."""
    is_open = isinstance(xs, n.Generator) and not t.is_ordered(xs.type) and draws(xs)
    return _arranged(xs) if is_open else xs  # type: ignore[arg-type]


def _arranged(xs: n.Generator) -> n.Generator:
    """With the order of each source settled before anything is drawn for its items."""
    clauses = (replace(each, source=in_some_order(each.source)) for each in xs.clauses)
    return generator(xs.item, *clauses, at=xs.span)


def bound(name: str, source: Expr, *tests: Expr) -> tuple[n.Variable, n.Clause]:
    """`for name in source`, with a name of our own."""
    name, type_, at = n.HIDDEN + name, item_type(source), source.span
    clause = n.Clause(n.Bind(name, type=type_, span=at), source, tests)
    return n.Variable(name, type=type_, span=at), clause


def in_order(xs: Expr) -> Expr:
    """The same items, in the order of the dicts that they come from if those have one.

    That order costs more than none, so it is asked for only where it can be seen.
    """
    at = xs.span
    match xs:
        case _ if t.has_key_order(xs.type):
            keys = t.StreamType(t.item_of(xs.type), True, Made.COLLECTION)
            return apply("keys_in_order", xs, type=keys, at=at)
        case Apply("keys" | "positions", (d,)) if (ordered := in_order(d)) is not d:
            return ordered
        case Apply("values" | "items" as op, (d,)) if in_order(d) is not d:
            whole, once = bound("dict", list_of(d, at=at))
            key, each = bound("key", in_order(whole))
            value = index(whole, key, at)
            return generator(
                value if op == "values" else tuple_of(key, value, at=at), once, each, at=at
            )
        case n.Generator(item, clauses) if not t.is_ordered(xs.type):
            again = generator(
                item, *(replace(c, source=in_order(c.source)) for c in clauses), at=at
            )
            return again if t.is_ordered(again.type) else xs
    return xs


def listed(xs: Expr, at: Span) -> Apply:
    if t.is_ordered((xs := in_order(ordered_before_draws(xs))).type):
        return apply("list", xs, type=t.ListType(item_type(xs)), at=at)
    return apply("arrange", xs, type=t.ListType(t.unordered(item_type(xs))), at=at)


def in_some_order(xs: Expr) -> Expr:
    return xs if t.is_ordered((xs := in_order(xs)).type) else listed(xs, xs.span)


def made(xs: Expr, class_: Made) -> Expr:
    """A copy of a list or a dict, as one of another class."""
    if not isinstance(type_ := xs.type, t.ListType | t.DictType):
        return xs
    class_ |= type_.made & Made.UNORDERED
    return apply("copy", xs, type=replace(type_, made=class_), at=xs.span)


def forbid_heap(xs: Expr) -> None:
    if may_be(xs.type, Made.HEAP):
        advice = "Read `heap[0]`, `len(heap)` or `sorted(heap)`, and change it with `heapq`."
        refuse(xs.span, "where a heap keeps its other items is left open", advice)


def require_heap(xs: Expr) -> None:
    if xs.type == NEVER:
        return
    if not isinstance(xs.type, t.ListType) or xs.type.made & ~(Made.HEAP | Made.SHORT):
        refuse(xs.span, "this may not be a heap", "Call `heapq.heapify` on the list first.")


def as_set(xs: Expr, at: Span, made: Made = Made.SET) -> Apply:
    return apply("set", xs, type=t.SetType(item_type(xs), made), at=at)


def dict_of(pairs: Expr, at: Span) -> Apply:
    """`dict(pairs)`, which also copies a dict."""
    if isinstance(whole := pairs.type, t.DictType):
        item_type(pairs)
        class_ = Made.DICT | (whole.made & Made.UNORDERED)
        return apply("copy", pairs, type=t.DictType(whole.key, whole.value, class_), at=at)
    pairs = in_order(pairs if has_distinct_keys(pairs) else ordered_before_draws(pairs))
    match item_type(pairs):
        case t.TupleType((key, value)):
            pass
        case item if item == NEVER:
            key = value = NEVER
        case _:
            refuse(at, "`dict` takes a dict or pairs", "Write `{key: value for ...}`.")
    if t.is_ordered(pairs.type):
        return apply("dict", pairs, type=t.DictType(key, value, Made.DICT), at=at)
    return apply("any_dict", pairs, type=t.DictType(key, t.unordered(value)), at=at)


def view(op: Primitive, mapping: Expr, at: Span) -> Apply:
    assert isinstance(mapping.type, t.DictType)
    key, value = t.frozen(mapping.type.key), mapping.type.value
    member = t.SetType(key if op == "keys" else t.TupleType((key, value)), Made.VIEW)
    values = t.StreamType(value, False, Made.COLLECTION)
    return apply(op, mapping, type=values if op == "values" else member, at=at)


def enumerated(xs: Expr, start: Expr, at: Span) -> Apply:
    pairs = t.StreamType(t.TupleType((INT, item_type(xs))), ordered=True)
    return apply("enumerate", in_some_order(xs), start, type=pairs, at=at)


def zipped(op: Primitive, sources: Sequence[Expr], at: Span) -> Apply:
    rows = t.StreamType(t.TupleType(tuple(map(item_type, sources))), ordered=True)
    return apply(op, *map(in_some_order, sources), type=rows, at=at)


def part(whole: Expr, position: int, at: Span) -> n.Index:
    """Of a tuple or a record."""
    type_ = whole.type.items[position] if isinstance(whole.type, t.TupleType) else NEVER
    return n.Index(whole, literal(position, at), type=type_, span=at)


def index(container: Expr, key: Expr, at: Span, is_call: bool = False) -> n.Index:
    if may_be(container.type, Made.FUNCTION) and not is_call:
        refuse(at, "a function cannot be indexed", "Call it with `(...)`.")
    match container.type:
        case t.ListType(item):
            forbid_heap(container)
            key = integer(key)
        case t.DictType(keys, item):
            key = key if keys == NEVER else for_slot(key, keys)
            common(at, keys, storable(key).type)
        case t.TupleType(items) if not t.is_opaque(container.type):
            position = number_of(key := integer(key))
            if position is not None and not -len(items) <= position < len(items):
                refuse(at, f"{container.type} has no part {position}", "Parts count from 0.")
            item = common(at, *items) if position is None else items[int(position)]
        case item if item != NEVER:
            advice = "Take a member with `choose(...)`, or use a list or a dict."
            refuse(at, f"{container.type} cannot be indexed", advice)
    return n.Index(container, key, type=item, span=at)


def merged(mapping: Expr, other: Expr) -> Expr:
    """The first dict with the entries of the other too. It keeps its class."""
    assert isinstance(added := other.type, t.DictType)
    type_ = common(other.span, mapping.type, replace(added, made=added.made & Made.UNORDERED))
    return apply("merge", mapping, other, type=type_, at=other.span)


def braces_advice(*types: Type) -> str:
    advice = "`{}` is an empty dict; write `set()` for an empty set."
    return advice if t.DictType(NEVER, NEVER) in types else ""
