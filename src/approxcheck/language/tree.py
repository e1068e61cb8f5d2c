"""The checked form of a spec.

Statements are the small classes below. Expressions stay Python's own `ast` nodes, on which the
checker leaves notes: a type, and what a name or a call refers to.
"""

import ast
from collections.abc import Callable, Iterator, KeysView, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from approxcheck.language.source import Source, Span, span_of
from approxcheck.language.types import SortType, Type

HIDDEN = "#"  # Starts the names of the checker's own variables, which no spec can spell.


@dataclass(frozen=True, eq=False)
class Assign:
    targets: tuple[ast.expr, ...]
    value: ast.expr
    span: Span
    augmented: bool = False  # Written as `x += y` or `x.append(y)`, so the value is `x + y`.


@dataclass(frozen=True, eq=False)
class Walk:
    """What a `for` loop goes through, and the `xs[i]` that is its current item, if it has one."""

    source: ast.expr
    current: str | None


@dataclass(frozen=True, eq=False)
class If:
    test: ast.expr
    then: "Block"
    otherwise: "Block"
    then_span: Span
    otherwise_span: Span | None
    joined: tuple[str, ...]  # The variables defined after it.


@dataclass(frozen=True, eq=False)
class Contract:
    """One `requires`, `invariant`, `decreases`, `ensures` or `assert`."""

    word: Literal["requires", "invariant", "decreases", "ensures", "assert"]
    test: ast.expr
    label: str
    span: Span
    implicit: bool = False  # Written by the checker, for the position of a `for` loop.


@dataclass(frozen=True, eq=False)
class While:
    """A `while` loop, or a `for` loop with invariants rewritten as one."""

    test: ast.expr
    invariants: tuple[Contract, ...]
    measure: Contract | None
    body: "Block"
    otherwise: "Block"
    span: Span
    scope: Mapping[str, Type]  # The variables defined at the loop's head.
    joined: tuple[str, ...]  # The variables defined after it.
    assigned: frozenset[str]
    ghosts: frozenset[str]
    inductive: bool
    always_ends: bool = False
    targets: tuple[str, ...] = ()  # Of the `for` loop, which its invariants cannot read.
    walk: Walk | None = None

    def ghosts_in(self, contract: Contract) -> frozenset[str]:
        return self.ghosts & free_names(contract.test)

    @property
    def existential(self) -> list[str]:
        """The ghosts that the invariants speak of."""
        return sorted({name for each in self.invariants for name in self.ghosts_in(each)})

    @property
    def state(self) -> list[str]:
        """The variables of which induction knows only what the invariants say."""
        existential = self.existential
        return [name for name in self.scope if name in self.assigned or name in existential]


@dataclass(frozen=True, eq=False)
class For:
    target: ast.expr
    source: ast.expr
    body: "Block"
    otherwise: "Block"
    span: Span
    scope: Mapping[str, Type]
    joined: tuple[str, ...]
    commutes: bool  # The order of the iterations cannot matter.
    walk: Walk


@dataclass(frozen=True, eq=False)
class Jump:
    word: Literal["break", "continue"]


@dataclass(frozen=True, eq=False)
class Return:
    value: ast.expr


Statement = Assign | If | Contract | While | For | Jump | Return
Block = tuple[Statement, ...]


@dataclass(frozen=True, eq=False)
class Helper:
    name: str
    parameters: Mapping[str, Type]
    defaults: Mapping[str, ast.expr]
    result: Type
    body: Block
    span: Span
    depth: int  # Of the longest chain of helpers that it starts.
    positional: int  # How many parameters go by position only.
    check_again: Callable[[Mapping[str, Type]], "Helper"] = field(repr=False)
    _twins: dict[str, "Helper"] = field(default_factory=dict, repr=False)

    def taking(self, parameters: Mapping[str, Type]) -> "Helper":
        """The helper as checked for arguments of these classes, such as a range for a list."""
        key = repr(parameters)
        if key != repr(self.parameters) and key not in self._twins:
            self._twins[key] = self.check_again(parameters)
        return self._twins.get(key, self)


@dataclass(frozen=True, eq=False)
class Constant:
    name: str
    value: ast.expr


@dataclass(frozen=True, eq=False)
class Definition:
    """A claim: an algorithm or a lemma, with its bounds and the verdict it expects."""

    name: str
    kind: Literal["algorithm", "lemma"]
    doc: str
    parameters: Mapping[str, Type]
    bounds: Mapping[str, int]
    sized_by: Mapping[str, str]  # For each list or `Size` parameter, the bound that it takes.
    expected: str
    body: Block
    scope: Mapping[str, Type]  # The variables defined at the end.
    span: Span
    names: Mapping[str, "Meaning"] = field(repr=False)  # The top level of its file.
    sources: tuple[Source, ...] = field(repr=False)
    dropped: tuple[str, ...] = ()  # The labels of the invariants that it goes without.
    whole: "Definition | None" = field(default=None, repr=False)  # The claim with them all.

    @property
    def sorts(self) -> list[str]:
        return [name for name in self.bounds if name not in self.sized_by]


@dataclass(frozen=True)
class Word:
    """A name imported from approxcheck."""

    name: str


@dataclass(frozen=True)
class Alias:
    type: Type


Meaning = Word | SortType | Alias | Constant | Helper | Definition


def note(node: ast.AST, **notes: object) -> None:
    node.__dict__.update(notes)


def type_of(node: ast.expr) -> Type:
    type_: Type = node.__dict__["type"]
    return type_


def global_of(node: ast.Name) -> SortType | Constant | None:
    """What a name means, unless it is a variable."""
    return node.__dict__.get("means")


def callee_of(node: ast.Call) -> str | Helper:
    """A helper, a built-in function such as "len", or a method such as ".get"."""
    callee: str | Helper = node.__dict__["callee"]
    return callee


def is_call_of(node: ast.AST, *names: str) -> bool:
    return isinstance(node, ast.Call) and node.__dict__.get("callee") in names


def arguments_of(node: ast.Call) -> dict[str, ast.expr]:
    """A call's arguments by parameter name, in the order of evaluation."""
    arguments: dict[str, ast.expr] = node.__dict__["arguments"]
    return arguments


def number_of(node: ast.expr) -> int | Fraction | None:
    """The exact value of an expression made of literals and constants."""
    return node.__dict__.get("number")


def children(node: ast.AST) -> Iterator[ast.expr]:
    """The expressions directly inside a checked expression."""
    if isinstance(node, ast.Call):
        yield from arguments_of(node).values()
        return
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.expr):
            yield child
        elif isinstance(child, ast.comprehension):
            yield from children(child)


def names_bound(target: ast.AST) -> list[str]:
    """The variables that assigning to `target` changes."""
    match target:
        case ast.Name(name):
            return [name]
        case ast.Subscript(value):
            return names_bound(value)
        case ast.Tuple(items) | ast.List(items):
            return [name for item in items for name in names_bound(item)]
    return []


def free_names(node: ast.expr) -> frozenset[str]:
    """The variables that a checked expression reads."""
    if "reads" not in node.__dict__:
        note(node, reads=_free_names(node))
    names: frozenset[str] = node.__dict__["reads"]
    return names


def _free_names(node: ast.expr) -> frozenset[str]:
    match node:
        case ast.Name(name):
            return frozenset() if global_of(node) else frozenset({name})
        case ast.Lambda(parameters, body):
            return free_names(body) - {parameter.arg for parameter in parameters.args}
        case ast.GeneratorExp() | ast.ListComp() | ast.SetComp() | ast.DictComp():
            results = [node.key, node.value] if isinstance(node, ast.DictComp) else [node.elt]
            free = frozenset[str]().union(*map(free_names, results))
            for clause in reversed(node.generators):
                free = free.union(*map(free_names, clause.ifs)) - set(names_bound(clause.target))
                free |= free_names(clause.iter)
            return free
    return frozenset[str]().union(*map(free_names, children(node)))


def statements(block: Block) -> Iterator[Statement]:
    """Every statement in a block, nested ones included, in source order."""
    for statement in block:
        yield statement
        match statement:
            case If():
                yield from statements(statement.then + statement.otherwise)
            case While():
                yield from statement.invariants
                yield from [statement.measure] if statement.measure else []
                yield from statements(statement.body + statement.otherwise)
            case For():
                yield from statements(statement.body + statement.otherwise)


def assigned_in(block: Block) -> KeysView[str]:
    """The variables that a block assigns, in the order in which it first does."""
    targets: list[ast.expr] = []
    for statement in statements(block):
        if isinstance(statement, Assign):
            targets += statement.targets
        elif isinstance(statement, For):
            targets.append(statement.target)
    return dict.fromkeys(name for target in targets for name in names_bound(target)).keys()


def expressions(statement: Statement) -> tuple[ast.expr, ...]:
    """The expressions and targets that belong to the statement itself."""
    match statement:
        case Assign(targets, value):
            return (value, *targets)
        case If(test) | While(test) | Contract(_, test) | Return(test):
            return (test,)
        case For(target, source):
            return (source, target)
    return ()


def reachable(*roots: Statement | ast.expr) -> Iterator[Statement | ast.expr]:
    """Everything that running the roots can run, through helpers and constants, once each."""
    seen: set[int] = set()
    pending = list(reversed(roots))
    while pending:
        item = pending.pop()
        if id(item) in seen:
            continue
        seen.add(id(item))
        yield item
        inner: list[Statement | ast.expr]
        if isinstance(item, ast.expr):
            inner = list(children(item))
            if isinstance(item, ast.Call) and isinstance(helper := callee_of(item), Helper):
                inner += helper.body
            elif isinstance(item, ast.Name) and isinstance(meaning := global_of(item), Constant):
                inner.append(meaning.value)
        else:
            inner = [*expressions(item), *statements((item,))]
        pending += reversed(inner)


def objective_calls(*roots: Statement | ast.expr) -> list[ast.expr]:
    """The calls of `minimizes` and `maximizes` that running the roots can run."""
    nodes = (node for node in reachable(*roots) if isinstance(node, ast.expr))
    return [node for node in nodes if is_call_of(node, "minimizes", "maximizes")]


def variable_types(claim: Definition) -> dict[str, Type]:
    """The type of each variable, at its last loop or at the end if it has several in turn."""
    types: dict[str, Type] = {}
    for statement in statements(claim.body):
        if isinstance(statement, Assign | For):
            targets = statement.targets if isinstance(statement, Assign) else [statement.target]
            names = (
                node
                for target in targets
                for node in ast.walk(target)
                if isinstance(node, ast.Name)
            )
            types |= {name.id: type_of(name) for name in names if isinstance(name.ctx, ast.Store)}
    for statement in statements(claim.body):
        types |= statement.scope if isinstance(statement, While | For) else {}
    return {**types, **claim.scope}


def text_of(node: ast.expr) -> str:
    return span_of(node).text
