"""Writes a term in the spec language, with the names that the variables have at some place."""

import re
from collections.abc import Sequence

from approxcheck.core import nodes as n
from approxcheck.prove.formulas.algebra import (
    Number,
    and_,
    conjuncts,
    disjuncts,
    linear_form,
    not_,
    parts,
    solved_for,
    subtract,
)
from approxcheck.prove.formulas.terms import INT, ONE, TRUE, ZERO, Term, opened
from approxcheck.prove.translate.context import Env

# How tightly each form binds.
_IF, _OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _ATOM = range(8)
Text = tuple[str, int]


class Unspeakable(Exception):
    """The term has a value without a name here, or a form that the language lacks."""


class Wording:
    def __init__(self, env: Env, taken: str) -> None:
        """The variables that it makes up are none of the words in the text `taken`."""
        self.names: dict[Term, str] = {}
        used = set(re.findall(r"\w+", taken))
        letters = (f"{x}{i or ''}" for i in range(99) for x in "xyzab")
        self._fresh = (each for each in letters if each not in used)
        for name, value in env.items():
            if isinstance(value, Term) and (name.isidentifier() or name == n.POSITION + "visited"):
                self._learn(name if name.isidentifier() else "visited()", value)

    def _learn(self, name: str, value: Term) -> None:
        own = {value: name}
        if value.sort.kind == "tuple":
            own |= {each: f"{name}[{i}]" for i, each in enumerate(parts(value))}
        elif value.sort.kind == "dict":
            own |= dict.fromkeys(parts(value), name)
        elif value.sort.kind == "list" and parts(value)[0] is ZERO:
            own |= {parts(value)[1]: f"len({name})", parts(value)[2]: name}
        self.names = {x: y for x, y in own.items() if x.op != "constant"} | self.names

    def of(self, term: Term, level: int = _IF) -> str:
        text, own = (self.names[term], _ATOM) if term in self.names else self._text(term)
        return text if own >= level else f"({text})"

    def _text(self, term: Term) -> Text:
        args = term.args
        match term.op:
            case "constant":
                return str(
                    term.data
                ), _ATOM if term.data >= 0 and term.sort.kind != "real" else _SUM
            case "not":
                return self._negated(args[0])
            case "and":
                return " and ".join(self.of(each, _NOT) for each in args), _AND
            case "equal" | "at_most":
                return self._compared(term, "==" if term.op == "equal" else "<=")
            case "if":
                test, a, b = (self.of(each, _OR) for each in args)
                return f"{a} if {test} else {b}", _IF
            case "add":
                return self._added(*linear_form(term))
            case "multiply":
                return " * ".join(self.of(each, _ATOM) for each in args), _PRODUCT
            case "inverse":
                return f"1 / {self.of(args[0], _ATOM)}", _PRODUCT
            case "floor":
                return f"{self.of(args[0], _ATOM)} // 1", _PRODUCT
            case "tuple" if term.sort.kind == "tuple":
                return f"({', '.join(map(self.of, args))}{',' if len(args) == 1 else ''})", _ATOM
            case "part" if args[0].sort.kind == "tuple":
                return f"{self.of(args[0], _ATOM)}[{term.data}]", _ATOM
            case "at" if args[0].sort.kind == "set":
                return f"{self.of(args[1], _SUM)} in {self.of(args[0], _SUM)}", _COMPARISON
            case "at":
                return f"{self.of(args[0], _ATOM)}[{self.of(args[1])}]", _ATOM
            case "exists" | "sum" | "min" | "lambda":
                return self._binder(term), _ATOM
        raise Unspeakable

    def _negated(self, term: Term) -> Text:
        if term.op == "and":
            return " or ".join(self.of(not_(each), _AND) for each in term.args), _OR
        if term.op in ("equal", "at_most"):
            return self._compared(term, "!=" if term.op == "equal" else ">")
        if term.op == "at" and term.args[0].sort.kind == "set":
            table, key = (self.of(each, _SUM) for each in term.args)
            return f"{key} not in {table}", _COMPARISON
        if term.op == "exists":
            x, body = opened(term)
            clause, tests = self._clause(x, conjuncts(body))
            if body.op == "at" and not tests:
                return f"not {self.of(body.args[0], _SUM)}", _NOT
            claim = self.of(not_(tests[-1])) if tests else "False"
            return f"all({claim} {clause}{self._filter(tests[:-1])})", _ATOM
        return f"not {self.of(term, _COMPARISON)}", _NOT

    def _compared(self, term: Term, sign: str) -> Text:
        """Each side of a comparison of numbers gets the terms that are positive there."""
        if not term.args[0].sort.is_number:
            return f" {sign} ".join(self.of(each, _SUM) for each in term.args), _COMPARISON
        constant, atoms = linear_form(subtract(*term.args))
        left, right = (
            self._added(max(k * constant, 0), {x: k * y for x, y in atoms.items() if k * y > 0})[0]
            for k in (1, -1)
        )
        return f"{left} {sign} {right}", _COMPARISON

    def _added(self, constant: Number, atoms: dict[Term, Number]) -> Text:
        def scaled(k: Number, atom: Term) -> str:
            return self.of(atom, _PRODUCT) if k == 1 else f"{k} * {self.of(atom, _PRODUCT)}"

        terms = [f"+ {scaled(k, x)}" if k > 0 else f"- {scaled(-k, x)}" for x, k in atoms.items()]
        terms += [f"+ {constant}" if constant > 0 else f"- {-constant}"] if constant else []
        return " ".join(terms).removeprefix("+ ") or "0", _SUM

    def _binder(self, term: Term) -> str:
        x, guard, *value = opened(term)
        if term.op == "lambda":
            if term.sort.kind != "set":
                raise Unspeakable
            if all(listed := [solved_for(x, each) for each in disjuncts(guard)]) and listed:
                return f"{{{', '.join(self.of(each) for each in listed if each)}}}"
        clause, tests = self._clause(x, conjuncts(guard))
        if term.op == "exists":
            is_test_for_members = guard.op == "at" and not tests
            some = f"any({self.of(and_(*tests))} {clause})"
            return f"bool({self.of(guard.args[0])})" if is_test_for_members else some
        if term.op == "sum" and value[0] is ONE and not tests:
            return f"len({clause.partition(' in ')[2]})"
        if term.op == "lambda":
            return f"{{{self.names[x]} {clause}{self._filter(tests)}}}"
        inner = f"{self.of(value[0])} {clause}{self._filter(tests)}"
        return f"sum({inner})" if term.op == "sum" else f"min(({inner}), default=0)"

    def _filter(self, tests: Sequence[Term]) -> str:
        return f" if {self.of(and_(*tests), _OR)}" if tests else ""

    def _clause(self, x: Term, tests: Sequence[Term]) -> tuple[str, list[Term]]:
        """`for x in ...`, and the tests that this does not cover."""
        self.names[x] = next(self._fresh)
        domain, used = self._domain(x, tests)
        return f"for {self.names[x]} in {domain}", [each for each in tests if each not in used]

    def _domain(self, x: Term, tests: Sequence[Term]) -> tuple[str, list[Term]]:
        for test in tests:
            if test.op == "at" and test.args[1] is x and x not in test.args[0].free:
                return self.of(test.args[0], _OR), [test]
        lows = [y for y in tests if y.op == "at_most" and y.args[1] is x]
        highs = [y for y in tests if not_(y).op == "at_most" and not_(y).args[1] is x]
        if x.sort == INT and lows and highs:
            ends = [lows[0].args[0], not_(highs[0]).args[0]]
            return f"range({', '.join(map(self.of, ends[ends[0] is ZERO :]))})", [lows[0], highs[0]]
        for test in (y for y in tests if x.sort.kind == "set" and not_(y).op == "exists"):
            member, outside = opened(not_(test))
            first, *rest = conjuncts(outside) or [TRUE]
            if first.op == "at" and first.args == (x, member) and x not in and_(*rest).free:
                clause, own = self._clause(member, conjuncts(not_(and_(*rest))))
                whole = f"{{{self.names[member]} {clause}{self._filter(own)}}}"
                return f"subsets({whole if own else clause.partition(' in ')[2]})", [test]
        sort, depth = x.sort, 0
        while sort.kind == "set":
            sort, depth = sort.parts[0], depth + 1
        if sort.kind != "element":
            raise Unspeakable
        return "subsets(" * depth + sort.name + ")" * depth, []
