"""The nodes of the core. An expression may raise or choose, but only `Do` changes a variable.

A set, a heap and some dicts have no order. A node that reads an order cannot be built on one of
them, so the lowering must put an `arrange` in between, and no back end has to remember to.

A back end matches `Expr`, `Target`, `Statement` and `Primitive` exhaustively, so that mypy names
each one that misses a new kind.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, dataclass_transform

from approxcheck.core.source import Span
from approxcheck.core.types import ListType, Scalar, SortType, Type, has_key_order, is_ordered

HIDDEN = "#"  # Starts the names of our own variables, which no spec can spell.
# Starts the name of a `for` loop's position. No spec can spell it, but reports show the rest.
POSITION = "@"
OLD = HIDDEN + "old"  # In an `Update`, the value that the place had.

# What the prelude cannot define, or not fast enough. Optional arguments come last.
Primitive = Literal[
    "truth", "not",
    "present", "finite",  # The argument, which must not be `None`, or infinite.
    "log", "sqrt", "exp",  # `log` may have a base.
    "add", "subtract", "multiply", "divide", "floor_divide", "modulo", "power",
    "whole_power",  # Of integers. The exponent must not be negative.
    "bit_and", "bit_or", "bit_xor", "bit_count", "bit_length",
    "set_union", "intersection", "difference", "symmetric_difference",
    "union", "disjoint",  # Of a family.
    "concatenate", "repeat", "merge",
    "range",  # (start, stop, step), and the step is a constant.
    "set", "list", "dict", "copy",  # `dict` takes pairs, and the last with a key wins.
    "any_dict",  # Any pair with a key may win.
    "arrange",  # A list of the members, in any order.
    "bag",  # A list whose order nothing sees.
    "positions",  # A list's indices or a dict's keys.
    "enumerate", "reversed", "zip", "zip_strictly",
    "keys", "values", "items", "get",
    "without",  # A dict less a key, or a list less the first such item.
    "without_least",
    "keys_in_order",  # Of a dict that has one.
    "len", "sum", "all", "any", "choose",
    "min", "max", "sorted",  # (items, default) and (items, reverse)
    "min_by", "max_by", "sorted_by",  # Of (item, key) pairs. Without an order, ties are open.
    "next",  # (items, default). Without an order, it is any.
    "subsets", "partitions", "functions", "permutations",
    "coin",  # True with this probability, which is cut to 0..1.
    "draw",  # One of a list's items, each position with the same chance.
    # A stored `random.random()` is `priority(draw(ranks()))`, as only its order can be seen.
    "ranks",  # The list of 0 up to the number of priorities so far.
    "priority",  # A new number that exceeds just so many of those.
    "expected",  # The mean of its argument over all outcomes of the draws.
    "real_functions",  # From these keys. What goes through it is a linear program.
    "optimum",  # (program of (item, key) pairs, whether the key is to be largest)
    "conclusion",  # True. In a program for `all`, it ends the conditions.
    "minimizes", "maximizes",  # (value, rivals, ratio)
    "external",  # Of a function's parameters. Its place is the name of that `@external` function.
]  # fmt: skip
DOMAINS: tuple[Primitive, ...] = ("subsets", "partitions", "functions", "permutations")
_READ_ORDER: tuple[Primitive, ...] = (
    "list",
    "dict",
    "enumerate",
    "reversed",
    "zip",
    "zip_strictly",
)
_KEEP_ORDER: tuple[Primitive, ...] = ("copy", "concatenate", "repeat", "without", "without_least")
Relation = Literal["==", "!=", "<", "<=", ">", ">=", "in", "not in"]
Change = Literal["rebinds", "augments", "mutates", "copies back"]
ContractWord = Literal["requires", "invariant", "decreases", "ensures", "assert"]


def shown(variable: str) -> str:
    """What reports and invariants call it, such as `next_i` for `@next_i`."""
    return variable.removeprefix(POSITION)


@dataclass_transform(frozen_default=True, eq_default=False, field_specifiers=(field,))
class Node:
    """Subclasses are frozen dataclasses that compare by identity."""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, eq=False, repr=False)(cls)


class Placed(Node):
    span: Span = field(kw_only=True)


class Typed(Placed):
    type: Type = field(kw_only=True)


def _require_order(*operands: Typed) -> None:
    for each in operands:
        is_container = not isinstance(each.type, Scalar)
        assert is_ordered(each.type) or not is_container, f"{each.span}: this must be arranged"


class Value(Typed):
    """A literal. The only float is `math.inf`."""

    value: bool | int | Fraction | float | None


class Variable(Typed):
    name: str


class Elements(Typed):
    """The set of all elements of a sort."""

    sort: SortType


class Global(Typed):
    name: str
    constant: "Constant"


class Apply(Typed):
    op: Primitive
    arguments: tuple["Expr", ...]

    def __post_init__(self) -> None:
        if self.op in _READ_ORDER or (self.op in _KEEP_ORDER and is_ordered(self.type)):
            _require_order(*self.arguments[: 1 if self.op == "without" else None])
        if self.op == "keys_in_order":
            assert has_key_order(self.arguments[0].type), f"{self.span}: this must be arranged"


class Junction(Typed):
    """`and` or `or`. As in Python, its value is the operand that decides it."""

    word: Literal["and", "or"]
    operands: tuple["Expr", ...]


class Conditional(Typed):
    test: "Expr"
    then: "Expr"
    otherwise: "Expr"


class Compare(Typed):
    relations: tuple[Relation, ...]
    sides: tuple["Expr", ...]


class Display(Typed):
    """A tuple, list or set, as its type says."""

    items: tuple["Expr", ...]


class Index(Typed):
    container: "Expr"
    index: "Expr"

    def __post_init__(self) -> None:
        if isinstance(self.container.type, ListType):
            _require_order(self.container)


class Slice(Typed):
    container: "Expr"
    start: "Expr | None"
    stop: "Expr | None"
    step: "Expr | None"  # A constant.

    def __post_init__(self) -> None:
        _require_order(self.container)


class Clause(Node):
    target: "Pattern"
    source: "Expr"
    tests: tuple["Expr", ...] = ()


class Generator(Typed):
    """Only its first source is evaluated where it stands."""

    item: "Expr"
    clauses: tuple[Clause, ...]


class Call(Typed):
    helper: "Helper"
    arguments: Mapping[str, "Expr"]  # In the order of evaluation.
    name: str  # As the caller spells it.


class Do(Typed):
    """Statements that run inside an expression, as for `:=` or `xs.pop()`, and then its value."""

    block: "Block"
    value: "Expr"
    fresh: frozenset[str]  # The variables that it assigns which had no value of that type before.


Expr = (
    Value | Variable | Elements | Global | Apply | Junction | Conditional | Compare | Display
    | Index | Slice | Generator | Call | Do
)  # fmt: skip
Place = Variable | Index  # Whose containers are places too.


class Bind(Typed):
    name: str


class Unpack(Typed):
    """Its type is that of the whole."""

    parts: tuple["Target", ...]


class Store(Typed):
    """`container[index] = ...`, which may add a key."""

    container: Place
    index: Expr


Pattern = Bind | Unpack  # Whose parts are patterns too.
Target = Bind | Unpack | Store


class Assign(Placed):
    targets: tuple[Target, ...]
    value: Expr


class Update(Placed):
    """`place += x` and its like. The place is evaluated once, and the value reads it as `OLD`."""

    place: Place
    value: Expr
    # What Python does: puts another object there; or changes this one, by `+=`, `append` and their
    # like, which leave other names alone in a spec, or by a method that no other name may see; or
    # has changed it already, in a helper.
    kind: Change
    lazy: tuple[Variable, ...] = ()  # What Python reads while the change is under way.


class If(Placed):
    test: Expr
    then: "Block"
    otherwise: "Block"
    then_span: Span
    otherwise_span: Span | None
    joined: tuple[str, ...]  # The variables defined after it.


class Contract(Placed):
    word: ContractWord
    test: Expr
    label: str
    implicit: bool = False  # It keeps the position of a `for` loop, and no spec wrote it.
    is_hint: bool = False  # A step of a proof, which the other back ends check as an `assert`.


class Fail(Placed):
    """Raises an error. Its message is the texts and values in turn."""

    message: tuple[str | Expr, ...]


class Walk(Node):
    """What a `for` loop goes through, and the place of its current item, if it has one."""

    source: Expr
    current: Index | None


class Loop(Placed):
    body: "Block"
    otherwise: "Block"
    scope: Mapping[str, Type]  # The variables defined at its head.
    joined: tuple[str, ...]  # The variables defined after it.
    walk: Walk | None


class Readable(Node):
    """What a loop's invariants can read, as the function that has the loop spells it."""

    names: Mapping[str, str]  # The variable that each name stands for.
    visited: Expr | None  # What `visited()` gives.
    module: Any  # The helpers and constants, which only `language` reads.


class While(Loop):
    """A `while` loop, or a `for` loop with contracts."""

    test: Expr
    invariants: tuple[Contract, ...]
    measure: Contract | None
    ghosts: frozenset[str]
    inductive: bool
    tested: tuple[str, ...]  # The variables defined where its test is false.
    readable: Readable
    targets: tuple[str, ...] = ()  # Of the `for` loop, which its invariants cannot read.
    # The invariants that compare means. No single state need meet them, so they are kept apart.
    means: tuple[Contract, ...] = ()

    @property
    def contracts(self) -> tuple[Contract, ...]:
        return (*self.invariants, *self.means, *filter(None, [self.measure]))


class For(Loop):
    target: Pattern
    source: Expr
    commutes: bool  # The order of the iterations cannot matter.

    def __post_init__(self) -> None:
        if not self.commutes:
            _require_order(self.source)


class Jump(Placed):
    word: Literal["break", "continue"]


class Return(Placed):
    value: Expr


Statement = Assign | Update | If | Contract | Fail | While | For | Jump | Return
Block = tuple[Statement, ...]


class Helper(Placed):
    """A function, for one choice of its parameters' types. Captured variables are parameters."""

    name: str
    parameters: Mapping[str, Type]
    defaults: Mapping[str, Expr]
    result: Type
    body: Block
    depth: int  # Of the longest chain of helpers that it starts.
    in_prelude: bool  # All of it then has the span of the one call that it serves.
    changes: tuple[str, ...] = ()  # It then returns a tuple: its result, and these parameters.
    is_recursive: bool = False
    read_late: tuple[str, ...] = ()  # The captured variables that the generator it returns reads.
    yields: bool = False  # Python would read its arguments only as its items are asked for.
    is_lemma: bool = False  # It states the lemma at its span, for a hint.
    # The body with the contracts of its loops, if it has any. It takes the place of a claim's call.
    with_contracts: Block | None = None


class Constant(Node):
    name: str
    value: Expr
    type: Type
