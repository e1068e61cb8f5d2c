"""The language's types, and how two of them combine."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from enum import Flag, auto
from functools import reduce
from typing import Any, Literal, NamedTuple


class Type:
    pass


class Made(Flag):
    """The classes that a container may have in CPython. They leave its value alone, but decide
    which operations exist, and whether `|=` changes an object or only a name.
    """

    SET = auto()
    FROZENSET = auto()
    OF_SORT = auto()  # Such as `V - S`, which may pass for either of those.
    VIEW = auto()  # Of a dict's keys or items.
    LIST = auto()
    SHORT = auto()  # A list of at most one item, which is a heap too.
    HEAP = auto()  # A list in `heapq`'s layout, of which only the first item is known.
    DEQUE = auto()
    TUPLE = auto()  # Of a length that is not fixed.
    RANGE = auto()
    ITERATOR = auto()  # It has no length, and one pass uses it up.
    COLLECTION = auto()  # Such as `d.values()` or `subsets(S)`.
    PROGRAM = auto()  # It goes through `functions(A, Real)`, and so cannot be listed.
    DICT = auto()
    DEFAULTDICT = auto()
    COUNTER = auto()
    ORDERED_DICT = auto()
    FUNCTION = auto()  # A `Callable`, which is called and not indexed.
    UNORDERED = auto()  # A dict that was made from a set, or by the caller.
    PARTIAL = auto()  # A `Mapping`, which as a parameter need not have every key.


LISTS = Made.LIST | Made.SHORT | Made.HEAP


@dataclass(frozen=True)
class Scalar(Type):
    name: str
    infinite: bool = field(default=False, compare=False)  # It may be `math.inf` or its negative.

    def __str__(self) -> str:
        return self.name


NEVER = Scalar("nothing")  # The members of `set()`: it joins with every type.
BOOL, INT, REAL = Scalar("bool"), Scalar("int"), Scalar("Real")
NAT, SIZE = Scalar("Nat"), Scalar("Size")  # Only a claim's parameters keep these.
INFINITY = Scalar("int", infinite=True)  # Among integers it leaves them integers.
# A stored `random.random()`, and its negative. Each can only be compared with its like.
PRIORITY, NEGATED_PRIORITY = PRIORITIES = Scalar("a random priority"), Scalar("a negated priority")
_NUMBERS = (NEVER, BOOL, INT, REAL)


@dataclass(frozen=True)
class SortType(Type):
    name: str

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class SetType(Type):
    item: Type
    made: Made = field(default=Made.SET, compare=False)

    def __str__(self) -> str:
        return f"set[{self.item}]"


@dataclass(frozen=True)
class ListType(Type):
    item: Type
    made: Made = field(default=Made.LIST, compare=False)

    def __str__(self) -> str:
        return f"list[{self.item}]"


@dataclass(frozen=True)
class Record:
    """Names a tuple's parts. Those of a function are the variables that it has captured."""

    name: str
    fields: tuple[str, ...]
    kind: Literal["NamedTuple", "dataclass", "class", "function"]
    function: Any = field(default=None, repr=False)
    is_frozen: bool = True
    has_order: bool = False  # A dataclass that compares like a tuple.


@dataclass(frozen=True)
class TupleType(Type):
    items: tuple[Type, ...]
    record: Record | None = None

    def __str__(self) -> str:
        return self.record.name if self.record else f"tuple[{', '.join(map(str, self.items))}]"


class Default(NamedTuple):
    """What a dict gives for a missing key. The text tells one from another, in `repr` too."""

    text: str
    node: Any

    def __repr__(self) -> str:
        return self.text


@dataclass(frozen=True)
class DictType(Type):
    key: Type
    value: Type
    made: Made = field(default=Made.DICT | Made.UNORDERED, compare=False)
    default: Default | None = field(default=None, compare=False)

    def __str__(self) -> str:
        if self.made & Made.FUNCTION:
            return f"Callable[[{self.key}], {self.value}]"
        return f"{'Mapping' if self.made & Made.PARTIAL else 'dict'}[{self.key}, {self.value}]"


@dataclass(frozen=True)
class OptionalType(Type):
    inner: Type

    def __str__(self) -> str:
        return "None" if self.inner == NEVER else f"{self.inner} | None"


NONE = OptionalType(NEVER)


@dataclass(frozen=True)
class StreamType(Type):
    """What can only be iterated: a generator, `zip(...)`, `d.values()` or `subsets(S)`."""

    item: Type
    ordered: bool
    made: Made = field(default=Made.ITERATOR, compare=False)

    def __str__(self) -> str:
        return f"a generator of {self.item}"


def is_number(type_: Type) -> bool:
    return type_ in _NUMBERS


def is_integer(type_: Type) -> bool:
    return type_ in (NEVER, BOOL, INT)


def is_comparable(type_: Type) -> bool:
    """Whether `<` is a total order on the type."""
    if isinstance(type_, TupleType):
        has_order = not is_opaque(type_) or getattr(type_.record, "has_order", False)
        return has_order and all(map(is_comparable, type_.items))
    if isinstance(type_, ListType):
        return not may_be(type_, Made.HEAP | Made.RANGE) and is_comparable(type_.item)
    return is_number(type_) or isinstance(type_, SortType) or type_ in PRIORITIES


def is_opaque(type_: Type) -> bool:
    """Whether it is a tuple to us but none to Python."""
    return isinstance(type_, TupleType) and bool(type_.record and type_.record.kind != "NamedTuple")


def function_in(type_: Type) -> Record | None:
    record = type_.record if isinstance(type_, TupleType) else None
    return record if record and record.kind == "function" else None


def is_object(type_: Type) -> bool:
    """Whether Python compares and hashes it by identity, of which the core knows nothing."""
    return isinstance(type_, TupleType) and getattr(type_.record, "kind", "") == "class"


def is_infinite(type_: Type) -> bool:
    return isinstance(type_, Scalar) and type_.infinite


def is_ordered(type_: Type) -> bool:
    """Whether iterating gives the items in a definite order."""
    if isinstance(type_, StreamType):
        return type_.ordered
    is_sequence = isinstance(type_, ListType | TupleType) and not may_be(type_, Made.HEAP)
    return is_sequence or type_ == NEVER


def has_key_order(type_: Type) -> bool:
    return isinstance(type_, DictType) and not type_.made & Made.UNORDERED


def item_of(type_: Type) -> Type:
    """What iterating gives, or `NEVER` if nothing does. A tuple's parts may not match."""
    match type_:
        case ListType(item) | StreamType(item) | SetType(item, Made.VIEW):
            return item
        case SetType(item) | DictType(item):
            return frozen(item)
        case TupleType(items):
            return reduce(join, items) if items else NEVER
    return NEVER


def is_enumerable(type_: Type) -> bool:
    """Whether the bounds leave finitely many values, as members of an arbitrary set need."""
    return not any(
        part in (REAL, *PRIORITIES)
        or is_infinite(part)
        or isinstance(part, ListType | DictType | StreamType | OptionalType)
        for part in parts(type_)
    )


def can_be_arbitrary(type_: Type) -> bool:
    """Whether "any value of this type" can be written down within the bounds."""
    return all(is_enumerable(member) for member in member_types(type_)) and not any(
        isinstance(part, StreamType) for part in parts(type_)
    )


def has_integer_members(type_: Type) -> bool:
    return any(INT in parts(plain(member)) for member in member_types(type_))


def has_range(type_: Type) -> bool:
    """Whether the bounds cut the type short: it has integer members or keys, or lists."""
    return any(isinstance(part, ListType) for part in parts(type_)) or has_integer_members(type_)


def member_types(type_: Type) -> Iterator[Type]:
    """The types of all set members and dict keys inside the type."""
    for part in parts(type_):
        if isinstance(part, SetType):
            yield part.item
        elif isinstance(part, DictType):
            yield part.key


def parts(type_: Type) -> Iterator[Type]:
    """The type and every type inside it."""
    yield type_
    match type_:
        case SetType(item) | ListType(item) | StreamType(item) | OptionalType(item):
            yield from parts(item)
        case TupleType(items):
            for item in items:
                yield from parts(item)
        case DictType(key, value):
            yield from parts(key)
            yield from parts(value)


def _mapped(type_: Type, change: Callable[[Type], Type]) -> Type:
    """The type with the change made to each type inside it, and then to itself."""
    match type_:
        case SetType(item) | ListType(item) | StreamType(item):
            type_ = replace(type_, item=_mapped(item, change))
        case OptionalType(inner):
            type_ = OptionalType(_mapped(inner, change))
        case TupleType(items):
            type_ = replace(type_, items=tuple(_mapped(item, change) for item in items))
        case DictType(key, value):
            type_ = replace(type_, key=_mapped(key, change), value=_mapped(value, change))
    return change(type_)


def plain(type_: Type) -> Type:
    """The type with `Nat` and `Size` read as `int`."""
    return _mapped(type_, lambda part: INT if part in (NAT, SIZE) else part)


def frozen(type_: Type) -> Type:
    """The type as a member or a key, where Python has only frozen sets."""
    return _mapped(
        unordered(type_), lambda t: SetType(t.item, Made.FROZENSET) if type(t) is SetType else t
    )


def unordered(type_: Type) -> Type:
    """The type with the order of its dicts forgotten."""
    return _mapped(
        type_, lambda t: replace(t, made=t.made | Made.UNORDERED) if type(t) is DictType else t
    )


def as_given(declared: Type, given: Type) -> Type:
    """The declared type with the classes of a value that fits it, as annotations convert none."""

    def unmade(part: Type) -> Type:
        return (
            replace(part, made=Made(0)) if isinstance(part, SetType | ListType | DictType) else part
        )

    return join(_mapped(_allowing_priorities(declared, given), unmade), given)


def _allowing_priorities(declared: Type, given: Type) -> Type:
    """To Python a priority is a float, and so is annotated as one."""
    match declared, given:
        case Scalar(), Scalar() if declared == REAL and given in PRIORITIES:
            return given
        case (SetType(x), SetType(y)) | (ListType(x), ListType(y)):
            return replace(declared, item=_allowing_priorities(x, y))  # type: ignore[type-var]
        case DictType(_, x), DictType(_, y):
            return replace(declared, value=_allowing_priorities(x, y))
        case TupleType(xs), TupleType(ys) if len(xs) == len(ys):
            return replace(declared, items=tuple(map(_allowing_priorities, xs, ys)))
    return declared


def as_passed(declared: Type, given: Type) -> Type:
    """The type of a helper's parameter in one call, where `T | None` may be just one of them."""
    if isinstance(declared, OptionalType) and given != NEVER:
        return (
            NONE
            if given == NONE
            else as_given(declared if type(given) is OptionalType else declared.inner, given)
        )
    return as_given(declared, given)


def may_be(type_: Type, made: Made) -> bool:
    return isinstance(type_, SetType | ListType | StreamType | DictType) and bool(type_.made & made)


def is_total(type_: DictType) -> bool:
    """Whether such a parameter has every key, at any size. No dict has every integer."""
    is_finite = is_enumerable(type_.key) and INT not in parts(plain(type_.key))
    return is_finite and not type_.made & Made.PARTIAL


def is_program(type_: Type) -> bool:
    return may_be(type_, Made.PROGRAM)


def is_mutable(type_: Type) -> bool:
    """Whether Python may change such a value in place."""
    if isinstance(type_, TupleType):
        return bool(type_.record and not type_.record.is_frozen)
    return isinstance(type_, DictType) or may_be(type_, Made.SET | LISTS | Made.DEQUE)


class Mismatch(Exception):
    """Two types have no common type."""


def join(a: Type, b: Type) -> Type:
    """The narrowest type that holds the values of both."""
    if a is b or b == NEVER:
        return a
    if a == NEVER:
        return b
    match a, b:
        case SortType(), SortType() if a == b:
            return a
        case Scalar(_, is_a_infinite), Scalar(_, is_b_infinite) if a == b or {a, b} <= {*_NUMBERS}:
            widest = a if a == b else max(a, b, key=_NUMBERS.index)
            return replace(widest, infinite=True) if is_a_infinite or is_b_infinite else widest
        case (OptionalType(x), y) | (y, OptionalType(x)):
            return OptionalType(join(x, y.inner if isinstance(y, OptionalType) else y))
        case SetType(x, first), SetType(y, second):
            return SetType(join(x, y), first | second)
        case ListType(x, first), ListType(y, second):
            return ListType(join(x, y), first | second)
        case TupleType(xs, record), TupleType(ys, other) if len(xs) == len(ys):
            if record == other or not (is_opaque(a) or is_opaque(b)):
                return TupleType(tuple(map(join, xs, ys)), record if record == other else None)
        case DictType(k, v, first, default), DictType(j, w, second, another):
            if not (default and another) or default.text == another.text:
                return DictType(join(k, j), join(v, w), first | second, default or another)
        case StreamType(x, ordered, first), StreamType(y, same, second) if ordered == same:
            return StreamType(join(x, y), ordered, first | second)
    raise Mismatch


def fits(value: Type, slot: Type) -> bool:
    try:
        return join(value, slot := _allowing_priorities(slot, value)) == slot
    except Mismatch:
        return False
