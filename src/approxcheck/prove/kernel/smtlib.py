"""A question as SMT-LIB text. Names are numbered in the order in which they come.

A set or a map is a value of an uninterpreted sort, and a tuple is its parts side by side. A sum, a
minimum or a comprehension is a function of the values in it, with one name for each general form.
"""

from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache

from approxcheck.basics.errors import InternalError
from approxcheck.prove.formulas.algebra import conjuncts
from approxcheck.prove.formulas.terms import (
    BOOL,
    INT,
    REAL,
    Sort,
    Term,
    generalized,
    inside,
    subterms,
)
from approxcheck.prove.formulas.triggers import arguments, triggers
from approxcheck.prove.kernel.steps import Extent, Question

_BUILT_IN = {BOOL: "Bool", INT: "Int", REAL: "Real"}
_OPERATORS = {"not": "not", "and": "and", "at_most": "<=", "multiply": "*"}


@lru_cache(maxsize=16)
def scripts(question: Question) -> dict[Extent, str]:
    writer, costly = Writer(not (question.universals or question.schemas)), list[str]()
    for formula in question.formulas:
        writer.state(writer.text(formula))
    ground = "\n".join(writer.lines)
    for universal in question.universals:
        line = f"(assert {writer.universal(universal)})"
        (costly if universal in question.costly else writer.lines).append(line)
    for general, formula in question.schemas:
        writer.state(writer.schema(general, formula))
    for sort in (each for each in question.member_sorts if each.kind == "set"):
        writer.tell_members_apart(sort)
    cheap = "\n".join(writer.lines)
    return {"ground": ground, "cheap": cheap, "whole": "\n".join([cheap, *costly])}


def _leaves(sort: Sort) -> Iterator[Sort]:
    if sort.is_tuple:
        for each in sort.parts:
            yield from _leaves(each)
    else:
        yield sort


def _applied(function: str, arguments: Sequence[str]) -> str:
    return f"({function} {' '.join(arguments)})" if arguments else function


def _numeral(value: int | Fraction, sort: Sort) -> str:
    if value < 0:
        return f"(- {_numeral(-value, sort)})"
    if sort == INT:
        return str(value)
    return (
        f"{value}.0" if value.denominator == 1 else f"(/ {value.numerator}.0 {value.denominator}.0)"
    )


class Writer:
    def __init__(self, is_ground: bool = False) -> None:
        """A ground script gets no axiom that tells sets apart."""
        self.is_ground = is_ground
        self.lines: list[str] = []
        self.names: dict[Hashable, str] = {}
        self.texts: dict[Term, list[str]] = {}
        self.scope: frozenset[Term] = frozenset()

    def state(self, formula: str) -> None:
        self.lines.append(f"(assert {formula})")

    def universal(self, exists: Term) -> str:
        """If its name is false, then no value will do."""
        return f"(or {self.text(exists)} {self.never(exists)})"

    def schema(self, general: Term, formula: Term) -> str:
        parameters = [each for each in subterms(general) if each.op == "parameter"]
        return self.for_all(parameters, formula, [[general]], "{}")

    def sort(self, sort: Sort) -> str:
        if sort not in _BUILT_IN and sort not in self.names:
            self.names[sort] = f"S{len(self.names)}"
            self.lines.append(f"(declare-sort {self.names[sort]} 0)")
        return _BUILT_IN.get(sort) or self.names[sort]

    def function(self, key: Hashable, takes: Sequence[Sort], gives: Sort) -> str:
        if key not in self.names:
            inputs = " ".join(self.sort(leaf) for each in takes for leaf in _leaves(each))
            output = self.sort(gives)
            self.names[key] = f"f{len(self.names)}"
            self.lines.append(f"(declare-fun {self.names[key]} ({inputs}) {output})")
        return self.names[key]

    def call(
        self, key: Hashable, takes: Sequence[Sort], given: Sequence[Term], gives: Sort
    ) -> list[str]:
        texts = [
            x for term, sort in zip(given, takes, strict=True) for x in self._argument(term, sort)
        ]
        return [
            _applied(self.function((key, position), takes, leaf), texts)
            for position, leaf in enumerate(_leaves(gives))
        ]

    def _argument(self, term: Term, sort: Sort) -> list[str]:
        """A closed one with arithmetic or `if` gets a constant, which a trigger can have."""
        if term.op == "tuple":
            return [
                x for two in zip(term.args, sort.parts, strict=True) for x in self._argument(*two)
            ]
        if not term.is_closed or not term.args or arguments(term) is not None:
            return self.leaves(term, sort)
        if ("argument", term, sort) not in self.names:
            value = self.text(term, sort)
            self.state(f"(= {self.function(('argument', term, sort), (), sort)} {value})")
        return [self.names["argument", term, sort]]

    def text(self, term: Term, sort: Sort | None = None) -> str:
        (only,) = self.leaves(term, sort)
        return only

    def leaves(self, term: Term, sort: Sort | None = None) -> list[str]:
        if term not in self.texts:
            self.texts[term] = self._leaves(term)
            if term.is_closed and term.op not in ("variable", "constant", "tuple", "part"):
                self.texts[term] = list(map(self._named, self.texts[term], _leaves(term.sort)))
        if sort is None or sort == term.sort:
            return self.texts[term]
        return list(map(self._widened, self.texts[term], _leaves(term.sort), _leaves(sort)))

    def _widened(self, text: str, own: Sort, wanted: Sort) -> str:
        if own != wanted and (own, wanted) != (INT, REAL):
            raise InternalError(f"the prover takes a {own} for a {wanted}")
        return text if own == wanted else f"(to_real {text})"

    def _named(self, text: str, sort: Sort) -> str:
        """So that it is written once."""
        if text not in self.names and text.startswith("("):
            sort_name = self.sort(sort)
            name = self.names[text] = f"t{len(self.names)}"
            self.lines.append(f"(define-fun {name} () {sort_name} {text})")
        return self.names.get(text, text)

    def _leaves(self, term: Term) -> list[str]:
        sort, args = term.sort, term.args
        match term.op:
            case "variable":
                return self.call(term, (), (), sort)
            case "local" | "parameter":
                name = self.names.setdefault(term, f"x{len(self.names)}")
                return [f"{name}_{position}" for position, _ in enumerate(_leaves(sort))]
            case "tuple":
                return [leaf for each in args for leaf in self.leaves(each)]
            case "part":
                before = sum(len(list(_leaves(x))) for x in args[0].sort.parts[: term.data])
                return self.leaves(args[0])[before : before + len(list(_leaves(sort)))]
            case "at" | "in":
                return self.call(
                    ("at", args[0].sort), (args[0].sort, args[0].sort.parts[0]), args, sort
                )
            case "sum" | "min" | "lambda":
                general, values = generalized(term)
                return self.call(general, [x.sort for x in values], list(values.values()), sort)
            case "exists" if term.is_closed:
                return self.call(term, (), (), BOOL)
            case "exists":
                return [f"(not {self.never(term)})"]
        return [self._interpreted(term)]

    def _interpreted(self, term: Term) -> str:
        sort, args = term.sort, term.args
        match term.op:
            case "constant":
                return str(term.data).lower() if sort == BOOL else _numeral(term.data, sort)
            case "add":
                constant, *factors = term.data
                texts = [self.text(each, sort) for each in args]
                pairs = zip(factors, texts, strict=True)
                terms = [x if k == 1 else f"(* {_numeral(k, sort)} {x})" for k, x in pairs]
                return _applied("+", [*terms, _numeral(constant, sort)])
            case "inverse":
                return f"(/ 1.0 {self.text(args[0], REAL)})"
            case "floor":
                return f"(to_int {self.text(args[0], REAL)})"
            case "if":
                return _applied(
                    "ite", [self.text(args[0]), *(self.text(x, sort) for x in args[1:])]
                )
        common = REAL if any(each.sort == REAL for each in args) else args[0].sort
        needs_axiom = common.kind == "set" and not self.is_ground
        operator = _OPERATORS.get(term.op) or (self._same(common) if needs_axiom else "=")
        return _applied(operator, [self.text(each, common) for each in args])

    def never(self, exists: Term) -> str:
        """That no value will do. Quantifiers in a row become one, to have triggers in common."""
        variables, tests, pending = [], [], [exists]
        for each in pending:
            if each is exists or (each.op == "exists" and not each.is_closed):
                x, body = inside(each)
                variables += [x] if x not in variables else []
                pending += conjuncts(body)
            else:
                tests.append(each)
        whole = Term("and", tuple(tests), BOOL) if len(tests) > 1 else tests[0]
        return self.for_all(variables, whole, triggers(variables, whole, self.scope), "(not {})")

    def for_all(
        self, variables: Sequence[Term], body: Term, patterns: Sequence[Sequence[Term]], form: str
    ) -> str:
        outer, self.scope = self.scope, self.scope | set(variables)
        text = form.format(self.text(body))
        notes = (" ".join(self._pattern(each) for each in terms) for terms in patterns)
        text = f"(! {text} {' '.join(f':pattern ({x})' for x in notes)})" if patterns else text
        self.scope = outer
        names = (
            f"({name} {self.sort(leaf)})"
            for x in variables
            for name, leaf in zip(self.leaves(x), _leaves(x.sort), strict=True)
        )
        return f"(forall ({' '.join(names)}) {text})"

    def _pattern(self, term: Term) -> str:
        return self.leaves(term)[0]

    def _same(self, sort: Sort) -> str:
        """Equality, but each use brings in a member that tells the two sets apart, if any does."""
        if ("same", sort) not in self.names:
            same, name = self.function(("same", sort), (sort, sort), BOOL), self.sort(sort)
            claim = f"(and (= ({same} a b) (= a b)) {self._equal_or_apart(sort)})"
            self.state(f"(forall ((a {name}) (b {name})) (! {claim} :pattern (({same} a b))))")
        return self.names["same", sort]

    def _equal_or_apart(self, sort: Sort) -> str:
        member = sort.parts[0]
        apart = [
            f"({self.function(('apart', sort, position), (sort, sort), leaf)} a b)"
            for position, leaf in enumerate(_leaves(member))
        ]
        has = self.function((("at", sort), 0), (sort, member), BOOL)
        return f"(or (= a b) (xor {_applied(has, ['a', *apart])} {_applied(has, ['b', *apart])}))"

    def tell_members_apart(self, sort: Sort) -> None:
        """A family that has one set and not the other has two different ones."""
        if has := self.names.get((("at", family := Sort("set", (sort, BOOL))), 0)):
            name = self.sort(sort)
            claim = f"(or (not ({has} F a)) ({has} F b) {self._equal_or_apart(sort)})"
            self.state(
                f"(forall ((F {self.sort(family)}) (a {name}) (b {name})) "
                f"(! {claim} :weight 2 :pattern (({has} F a) ({has} F b))))"
            )
