"""Reads a contract about means as margins.

A *margin* is a number of the state whose mean is claimed to be at least 0, for each value of some
variables that the inputs settle. `all(expected(a) <= 2 * b(D) for D in Ds)` has the margin
`2 * b(D) - a` for each D. The two say the same, because a mean is linear.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, NoReturn

from approxcheck.core import building as b
from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.claims import Definition
from approxcheck.core.hazards import can_fail, draws_in, is_definite, means_in
from approxcheck.core.nodes import Clause, Expr
from approxcheck.core.rewriting import Substituter, rebuilt
from approxcheck.core.source import Span, refuse
from approxcheck.core.walk import assigned_in, done_in, free_names, is_op, number_of, within

Clauses = tuple[Clause, ...]

_FORM = (
    "Compare sums of means with `<=`, `>=` or `==`, or use `minimizes` or `maximizes`. "
    "`and` and `all` may join those."
)


@dataclass(frozen=True)
class Margin:
    clauses: Clauses
    value: Expr
    is_strict: bool
    span: Span


class Reading(NamedTuple):
    """The contract holds if these all do."""

    plain: Expr  # Its parts without a mean. They raise every error that the contract can.
    margins: tuple[Margin, ...]


def read(claim: Definition, contract: n.Contract) -> Reading:
    """Refuses an `ensures` or an invariant that has no margins."""
    reader = _Reader(claim, contract)
    if done_in(contract.test):
        reader.refuse(contract.test, "assigns or changes a variable", "Do that before it.")
    margins = tuple(reader.margins(reader.put(contract.test, {}), ()))
    return Reading(b.conjunction(reader.plain, contract.span), margins)


def settled_and_changing(claim: Definition) -> tuple[dict[str, Expr], set[str]]:
    """The variables that only name an expression in the inputs, and those that may differ between
    two outcomes or two iterations.
    """
    body, definitions, changing, has_begun = claim.body, dict[str, Expr](), set[str](), False
    for i, statement in enumerate(body):
        has_begun |= draws_in(statement) or getattr(statement, "inductive", False)
        later = assigned_in(body[i + 1 :])
        match statement:
            case n.Assign((n.Bind(name),), value) if (
                is_definite(value)
                and name not in {*claim.parameters, *assigned_in(body[:i]), *later}
                and free_names(value).isdisjoint({*later, *changing})
            ):
                definitions[name] = value
            case _ if has_begun:
                changing.update(assigned_in((statement,)))
    return definitions, changing


def _without_means(node: Expr) -> Expr:
    return rebuilt(node, lambda each: each.arguments[0] if is_op(each, "expected") else each)


class _Reader(Substituter):
    def __init__(self, claim: Definition, contract: n.Contract) -> None:
        super().__init__(f"{contract.span.line}.{contract.span.column}")
        self.is_invariant = contract.word == "invariant"
        scope = next((x.scope for x in claim.loops if contract in x.means), claim.scope)
        definitions, self.changing = settled_and_changing(claim)
        self.definitions = {x: y for x, y in definitions.items() if free_names(y) <= scope.keys()}
        self.plain: list[Expr] = []

    def margins(self, written: Expr, clauses: Clauses) -> Iterator[Margin]:
        if not means_in(written):
            if self.is_invariant:
                self.refuse(written, "has no mean", "Give it an `invariant` of its own.")
            self.plain.append(b.for_all(clauses, written))
            return
        match node := self._opened(written, clauses):
            case n.Junction("and", operands):
                yield from (x for each in operands for x in self.margins(each, clauses))
            case n.Junction("or", (*excuses, last)):
                tests = [b.applied("not", each, type_=t.BOOL) for each in excuses]
                yield from self.margins(last, self._after(clauses, b.only_if(tests, node.span)))
            case n.Apply("all", (claims,)):
                for inner, item in self._members(claims, clauses):
                    yield from self.margins(item, inner)
            case n.Apply("minimizes" | "maximizes" as op, (value, rivals, ratio)):
                self._evaluate(clauses, value, ratio)
                for inner, rival in self._members(rivals, clauses):
                    low, high = (value, rival) if op == "minimizes" else (rival, value)
                    yield from self._margin(low, b.applied("multiply", ratio, high), inner, node)
            case n.Compare((_, _, *_) as relations, sides):
                for i, relation in enumerate(relations):
                    pair = replace(node, relations=(relation,), sides=sides[i : i + 2])
                    yield from self.margins(pair, clauses)
            case n.Compare(("<=" | "<" | ">=" | ">" | "==" as relation,), (left, right)):
                if relation[0] != ">":
                    yield from self._margin(left, right, clauses, node, relation == "<")
                if relation[0] != "<":
                    yield from self._margin(right, left, clauses, node, relation == ">")
            case _:
                self.refuse(node, "is no comparison of means")

    def _margin(
        self, low: Expr, high: Expr, clauses: Clauses, whole: Expr, is_strict: bool = False
    ) -> Iterator[Margin]:
        value = replace(b.applied("subtract", high, low), span=whole.span)
        if not all(t.is_number(x.type) and not t.is_infinite(x.type) for x in (low, high)):
            self.refuse(whole, "does not compare finite numbers")
        if not is_definite(value):
            self.refuse(whole, "may depend on a choice or a tie", "Choose in the algorithm.")
        self._require_linear(value)
        self._evaluate(clauses, value)
        for inner, each in self._by_rival(value, clauses):
            yield Margin(inner, _without_means(each), is_strict, whole.span)

    def _require_linear(self, node: Expr) -> None:
        """In an invariant, what stands outside `expected` is averaged too."""
        match node:
            case _ if not means_in(node):
                if not (self.is_invariant or self._is_settled(node)):
                    self.refuse(node, "may depend on the draws", "Put it inside `expected`.")
            case n.Apply("expected"):
                pass
            case n.Apply("sum", (n.Generator(item, clauses), *start)):
                self._require_settled(clauses)
                for each in (item, *start):
                    self._require_linear(each)
            case n.Apply("add" | "subtract" | "multiply" | "divide" as op, (x, y)) if not (
                means_in(y) and (op == "divide" or (op == "multiply" and means_in(x)))
            ):
                self._require_linear(x)
                self._require_linear(y)
            case _:
                self.refuse(node, "is not linear in its means")

    def _by_rival(self, value: Expr, clauses: Clauses) -> list[tuple[Clauses, Expr]]:
        """To be at most the least of some numbers is to be at most each of them."""
        for part, sign in _terms(value, 1):
            is_single = sum(part is each for each in within(value)) == 1
            match self._opened(part, clauses) if is_single and self._is_settled(part) else None:
                case n.Apply(op, (numbers,)) if op == ("min" if sign > 0 else "max"):
                    members = self._members(numbers, clauses)
                    return [(inner, _replaced(value, part, x)) for inner, x in members]
        return [(clauses, value)]

    def _members(self, source: Expr, clauses: Clauses) -> Iterator[tuple[Clauses, Expr]]:
        """Further clauses that go through it, and what they give."""
        match node := self._opened(source, clauses):
            case n.Generator(item, own):
                yield self._after(clauses, *own), item
            case n.Display(items):
                yield from ((clauses, each) for each in items)
            case n.Apply("list" | "bag" | "set" | "arrange", (inner,)):
                yield from self._members(inner, clauses)
            case _:
                rival = n.Bind(self.new_name("rival"), type=t.item_of(node.type), span=node.span)
                yield self._after(clauses, Clause(rival, node)), b.value_of(rival)

    def _after(self, clauses: Clauses, *further: Clause) -> Clauses:
        self._require_settled(further)
        if can_fail(*(part for x in further for part in (x.target, x.source, *x.tests))):
            self.plain.append(
                b.for_all((*clauses, *further), b.constant(True, further[0].source.span))
            )
        return (*clauses, *further)

    def _require_settled(self, clauses: Clauses) -> None:
        for clause in clauses:
            for part in (clause.source, *clause.tests):
                if not (self._is_settled(part) and is_definite(part)) or t.is_program(part.type):
                    advice = (
                        "Go through the inputs and the rivals, and move the rest into the mean."
                    )
                    self.refuse(part, "is not settled by the inputs", advice)
            if not is_definite(clause.target):  # type: ignore[arg-type]
                self.refuse(clause.source, "has members with no order", "Do not unpack them.")

    def _opened(self, node: Expr, clauses: Clauses) -> Expr:
        """What is behind a name, or behind a call of a helper that only assigns and returns."""
        match node:
            case n.Variable(name) if name in self.definitions:
                return self._opened(self.put(self.definitions[name], {}), clauses)
            case n.Apply("truth", (inner,)) if inner.type == t.BOOL:
                return self._opened(inner, clauses)
            case n.Call(helper, arguments) if _only_assigns_and_returns(helper):
                given: Mapping[str, Expr] = arguments
                self._evaluate(clauses, *given.values())
                for statement in helper.body:
                    value = self.put(statement.value, given)  # type: ignore[union-attr]
                    if isinstance(statement, n.Assign):
                        self._evaluate(clauses, value)
                        given = {**given, statement.targets[0].name: value}  # type: ignore[union-attr]
                return self._opened(value, clauses)
        return node

    def _evaluate(self, clauses: Clauses, *nodes: Expr) -> None:
        """Keeps the errors of parts that the margins may leave out, as where there is no rival."""
        for node in filter(can_fail, nodes):
            if not isinstance(node.type, t.StreamType):
                if means_in(node):  # Only then does it fail just if it does in some outcome.
                    self._require_linear(node)
                evaluated = b.tuple_of([_without_means(node)], node.span)
                self.plain.append(b.for_all(clauses, b.applied("truth", evaluated, type_=t.BOOL)))
            elif isinstance(stream := self._opened(node, clauses), n.Generator):
                self._evaluate(clauses, stream.clauses[0].source)
            elif isinstance(stream, n.Apply) and stream.op in n.DOMAINS:
                self._evaluate(clauses, *stream.arguments)
            else:
                self.refuse(node, "is too involved", "Write the generator out.")

    def _is_settled(self, node: Expr) -> bool:
        return free_names(node).isdisjoint(self.changing) and not means_in(node)

    def refuse(self, node: Expr, problem: str, advice: str = _FORM) -> NoReturn:
        refuse(
            node.span,
            f"induction over means cannot use `{node.span.text}`, which {problem}",
            advice,
        )


def _only_assigns_and_returns(helper: n.Helper) -> bool:
    """Its expressions may then be evaluated in any order, and any number of times."""
    *first, last = helper.body or [None]
    assigns = (isinstance(x, n.Assign) and [type(y) for y in x.targets] == [n.Bind] for x in first)
    is_simple = isinstance(last, n.Return) and all(assigns) and not helper.is_recursive
    return is_simple and all(is_definite(each.value) for each in helper.body)  # type: ignore[union-attr]


def _terms(node: Expr, sign: int) -> Iterator[tuple[Expr, int]]:
    """The parts of a sum, each with the sign of its constant factor."""
    match node:
        case n.Apply("add" | "subtract" as op, (x, y)):
            yield from (*_terms(x, sign), *_terms(y, sign if op == "add" else -sign))
        case n.Apply("multiply", (x, y)) if (k := number_of(x) or number_of(y)) and k > 0:
            yield from _terms(y if number_of(x) else x, sign)
        case _:
            yield node, sign


def _replaced(whole: Expr, part: Expr, new: Expr) -> Expr:
    return rebuilt(whole, lambda each: new if each is part else each)
