"""Splits the postconditions into their parts, and reads those that compare numbers."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.walk import is_op, number_of, within
from approxcheck.discover.wording.phrases import Phrase, form, joined, name, over
from approxcheck.discover.wording.quoting import Clause, Quoted, Wording, lists_a_domain

Line = tuple[Phrase, ...]  # A clause of a comprehension: its target, its source and its tests.

_NEGATED = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}


class Inequality(NamedTuple):
    """`low <= ratio * high` at the end, for each rival that meets the conditions there.

    A *rival* is any value of the variables that the postcondition goes through, such as D in
    `for D in subsets(V) if covers(E, D)`. The inputs alone decide which rivals there are.
    """

    rivals: tuple[Line, ...]
    conditions: tuple[Phrase, ...]
    low: Phrase
    high: Phrase
    ratio: Phrase | None = None  # Only `minimizes` and `maximizes` have one.
    factors: tuple[Phrase, ...] = ()  # The inputs' own numbers by which it multiplies.
    divisors: tuple[Phrase, ...] = ()
    is_of_means: bool = False  # It is the two sides' means that are compared.

    @property
    def variables(self) -> list[str]:
        return [x for target, *_ in self.rivals for x in sorted(target.free)]


class Target(NamedTuple):
    """A part of a postcondition. It holds if all of its inequalities do, if it has any."""

    contract: n.Contract
    phrase: Phrase
    inequalities: tuple[Inequality, ...] = ()

    @property
    def is_of_means(self) -> bool:
        return any(each.is_of_means for each in self.inequalities)


def targets_of(wording: Wording, contract: n.Contract) -> list[Target]:
    return list(_Reader(wording, contract).parts(Quoted(contract.test, {}), []))


def _lines(clauses: Sequence[Clause]) -> list[Line]:
    return [(each.target, each.source, *(x.phrase for x in each.tests)) for each in clauses]


class _Reader:
    def __init__(self, wording: Wording, contract: n.Contract) -> None:
        self.wording, self.contract = wording, contract

    def parts(self, written: Quoted, clauses: list[Clause]) -> Iterator[Target]:
        """A helper's call stays whole, unless a comparison of numbers is inside."""
        inner = list(self._split(self.wording.resolved(written), clauses))
        is_call = self.wording.resolved(written).given is not written.given
        if inner and (not is_call or any(each.inequalities for each in inner)):
            yield from inner
        else:
            yield self._target(written.phrase, clauses, self._by_contraposition(written, clauses))

    def _target(
        self, phrase: Phrase, clauses: list[Clause], readings: Sequence[Inequality | None]
    ) -> Target:
        whole = over("all", phrase, _lines(clauses)) if clauses else phrase
        return Target(self.contract, whole, tuple(filter(None, readings if all(readings) else ())))

    def _split(self, quoted: Quoted, clauses: list[Clause]) -> Iterator[Target]:
        match quoted.node:
            case n.Junction("and", operands):
                for operand in operands:
                    yield from self.parts(quoted.part(operand), clauses)
            case n.Apply("all", (source,)):
                if isinstance((generator := self._behind(quoted, source)).node, n.Generator):
                    own, item = self.wording.opened(generator)
                    yield from self.parts(item, clauses + own)
            case n.Apply("minimizes" | "maximizes"):
                yield self._target(quoted.phrase, clauses, self._objective(quoted, clauses))
            case n.Compare(relations, sides) if all(t.is_number(each.type) for each in sides):
                for relation, *two in zip(relations, sides, sides[1:], strict=False):
                    a, b = map(quoted.part, two)
                    readings = self._compared(a, relation, b, clauses, ())
                    yield self._target(joined(relation, [a.phrase, b.phrase]), clauses, readings)

    def _behind(self, quoted: Quoted, part: n.Expr) -> Quoted:
        return self.wording.resolved(quoted.part(part))

    def _objective(self, call: Quoted, clauses: list[Clause]) -> list[Inequality | None]:
        assert isinstance(call.node, n.Apply)
        value, among, ratio = map(call.part, call.node.arguments)
        if number_of(ratio.node) is not None:
            ratio_text, factors = form(str(number_of(ratio.node))), []
        else:
            ratio_text, factors = ratio.phrase, [ratio.phrase]
        readings = []
        for own, rival in self._members(among):
            low, high = [value.phrase, rival][:: 1 if call.node.op == "minimizes" else -1]
            found = self._inequality(clauses + own, (), low, high, [value, ratio])
            readings += [
                found and found._replace(ratio=ratio_text, factors=(*factors, *found.factors))
            ]
        return readings

    def _members(self, source: Quoted) -> list[tuple[list[Clause], Phrase]]:
        """Clauses that go through it, and what they give. Written-out members need none."""
        if isinstance((whole := self.wording.resolved(source)).node, n.Generator):
            clauses, item = self.wording.opened(whole)
            return [(clauses, item.phrase)]
        if isinstance(whole.node, n.Display):
            return [([], whole.part(each).phrase) for each in whole.node.items]
        self.wording.types[rival := f"rival'{source.node.span.line}"] = t.item_of(source.node.type)
        return [([Clause(name(rival), source.phrase, ())], name(rival))]

    def _compared(
        self, a: Quoted, relation: str, b: Quoted, clauses: list[Clause], conditions: Line
    ) -> list[Inequality | None]:
        if relation == "==":
            return [x for y in ("<=", ">=") for x in self._compared(a, y, b, clauses, conditions)]
        if relation not in _NEGATED:
            return []
        low, high = (a, b) if "<" in relation else (b, a)
        sides = [low.phrase, high.phrase]
        if relation in ("<", ">") and t.is_integer(a.node.type) and t.is_integer(b.node.type):
            sides[0] = form("_0 + 1", sides[0])
        # To be at most the least of some values is to be at most each of them.
        ways = [(clauses, sides)]
        for written, values in (*self._optima(low, "max"), *self._optima(high, "min")):
            ways = [
                (outer + own, [[*x.replacing(written, item), x][0] for x in two])
                for outer, two in ways
                for own, item in self._members(values)
            ]
        return [self._inequality(x, conditions, *two, [low, high]) for x, two in ways]  # type: ignore[call-arg, arg-type]

    def _optima(self, side: Quoted, op: str) -> Iterator[tuple[Phrase, Quoted]]:
        for part in (side.part(x) for x in within(side.node, False) if isinstance(x, n.Expr)):
            found = self.wording.resolved(part)
            if isinstance(found.node, n.Apply) and found.node.op == op:
                values = found.part(found.node.arguments[0])
                whole = self.wording.resolved(values).node
                if isinstance(whole, n.Display) or lists_a_domain(whole):
                    yield part.phrase, values

    def _by_contraposition(self, item: Quoted, clauses: list[Clause]) -> list[Inequality | None]:
        """`all(p for x in A if a > b)` says that `a <= b` wherever p is false."""
        if not (clauses and clauses[-1].tests):
            return []
        *tests, last = clauses[-1].tests
        match (found := self.wording.resolved(last)).node:
            case n.Compare((relation,), (a, b)) if relation in _NEGATED and t.is_number(a.type):
                fewer = [*clauses[:-1], clauses[-1]._replace(tests=tuple(tests))]
                conditions = (form("not _0", item.phrase),)
                two = found.part(a), found.part(b)
                return self._compared(two[0], _NEGATED[relation], two[1], fewer, conditions)
        return []

    def _is_fixed(self, phrase: Phrase) -> bool:
        return phrase.free.isdisjoint(self.wording.changing)

    def _inequality(
        self,
        clauses: list[Clause],
        conditions: Line,
        low: Phrase,
        high: Phrase,
        sides: list[Quoted],
    ) -> Inequality | None:
        rivals = []
        for target, source, *tests in _lines(clauses):
            if not self._is_fixed(source):
                return None
            rivals.append((target, source, *filter(self._is_fixed, tests)))
            conditions += tuple(each for each in tests if not self._is_fixed(each))
        factors, divisors = list[Phrase](), list[Phrase]()
        for side in sides:
            for node in within(side.node, generators=False):
                if isinstance(node, n.Apply) and is_op(node, "multiply", "divide"):
                    operands = node.arguments[node.op == "divide" :]
                    own = (side.part(x).phrase for x in operands if number_of(x) is None)
                    (divisors if node.op == "divide" else factors).extend(
                        filter(self._is_fixed, own)
                    )
        two = low.unwrapped(word := self.wording.mean_word), high.unwrapped(word)
        is_of_means = two != (low, high)
        return Inequality(
            tuple(rivals), conditions, *two, None, (*factors,), (*divisors,), is_of_means
        )
