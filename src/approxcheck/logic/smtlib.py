"""Prints a formula as a self-contained script in standard SMT-LIB 2."""

import re
from collections.abc import Sequence

from approxcheck.logic.arithmetic import is_constant
from approxcheck.logic.conditional import guarded_args
from approxcheck.logic.rewrite import free_variables
from approxcheck.logic.terms import (
    AND,
    AT_MOST,
    CASES,
    FLAG,
    FLOOR,
    FORALL,
    IFF,
    ITE,
    MAX,
    NOT,
    PRODUCT,
    SUM,
    TRUTH,
    UNKNOWN,
    Number,
    Term,
    is_boolean,
    postorder,
)


def script(formula: Term, expected: str, comments: Sequence[str] = ()) -> str:
    lines = [f"; {line}" for comment in comments for line in comment.splitlines()]
    lines += ["(set-info :smt-lib-version 2.6)", "(set-logic ALL)"]
    lines += [f"(set-info :status {expected})", assertion(formula)[0], "(check-sat)", ""]
    return "\n".join(lines)


def assertion(formula: Term) -> tuple[str, dict[Term, str]]:
    """The declarations and the `assert`, and the name that each free variable has in them."""
    printer, names, lines = _Printer(), dict[Term, str](), []
    for each in free_variables([formula]):
        lines.append(f"(declare-fun {printer.declare(each, names)} () {_sort(each)})")
    return "\n".join([*lines, f"(assert {printer.scope(formula, names)})"]), names


def _sort(term: Term) -> str:
    return "Bool" if is_boolean(term) else "Int" if term.integral else "Real"


def _numeral(value: Number, integral: bool) -> str:
    if value < 0:
        return f"(- {_numeral(-value, integral)})"
    if value.denominator != 1:
        return f"(/ {value.numerator}.0 {value.denominator}.0)"
    return str(value) if integral else f"{value}.0"


class _Printer:
    def __init__(self) -> None:
        self.count = 0

    def _name(self, stem: str) -> str:
        self.count += 1
        return f"{stem}!{self.count}"

    def declare(self, variable: Term, names: dict[Term, str]) -> str:
        stem = re.sub(r"[^A-Za-z0-9]+", "_", variable.data.name).strip("_")
        names[variable] = self._name(stem if stem[:1].isalpha() else "x" + stem)
        return names[variable]

    def scope(self, root: Term, outer: dict[Term, str]) -> str:
        """The term under `let`s that name each shared part, one `let` for each depth."""
        names = dict(outer)
        depths: dict[Term, int] = {}
        layers: list[list[str]] = []
        order = postorder([root], lambda t: () if t in outer or t.op == FORALL else t.args)
        for term in order:
            if term in names:
                continue
            if term.op == TRUTH or is_constant(term):
                names[term] = self._text(term, names)
                continue
            text = self._quantifier(term, outer) if term.op == FORALL else self._text(term, names)
            depth = depths[term] = 1 + max(depths.get(arg, 0) for arg in term.args)
            if depth > len(layers):
                layers.append([])
            names[term] = self._name("t")
            layers[depth - 1].append(f"({names[term]} {text})")
        lets = "".join("\n(let (" + "\n      ".join(layer) + ")" for layer in layers)
        return f"{lets} {names[root]}{')' * len(layers)}"

    def _quantifier(self, term: Term, outer: dict[Term, str]) -> str:
        names = dict(outer)
        bound = [f"({self.declare(each, names)} {_sort(each)})" for each in term.data.variables]
        return f"(forall ({' '.join(bound)}) {self.scope(term.args[0], names)})"

    def _text(self, term: Term, names: dict[Term, str]) -> str:
        op, args = term.op, term.args
        assert op not in (FLAG, UNKNOWN), "variables are declared"
        if op == TRUTH:
            return "true" if term.data else "false"
        if op in (NOT, AND, IFF):
            word = {NOT: "not", AND: "and", IFF: "="}[op]
            return f"({word} {' '.join(names[arg] for arg in args)})"
        integral = args[0].integral and term.data[0] % 1 == 0 if op == AT_MOST else term.integral

        def value(arg: Term, integral: bool = integral) -> str:
            if is_constant(arg):
                return _numeral(arg.low, integral)
            return f"(to_real {names[arg]})" if arg.integral and not integral else names[arg]

        if op == AT_MOST:
            bound, strict = term.data
            return f"({'<' if strict else '<='} {value(args[0])} {_numeral(bound, integral)})"
        if op == SUM:
            constant, coefficients = term.data
            parts = [
                value(arg) if each == 1 else f"(* {_numeral(each, integral)} {value(arg)})"
                for arg, each in zip(args, coefficients, strict=True)
            ]
            parts += [_numeral(constant, integral)] if constant or not parts else []
            return f"(+ {' '.join(parts)})" if len(parts) > 1 else parts[0]
        if op == ITE:
            return f"(ite {names[args[0]]} {value(args[1])} {value(args[2])})"
        if op == CASES:
            text = _numeral(term.data[0], integral)
            for each, condition in zip(term.data[1:], args[1:], strict=True):
                text = f"(ite {names[condition]} {_numeral(each, integral)} {text})"
            return text
        if op == MAX:
            options = [(names[guard], value(each)) for guard, each in guarded_args(term)]
            text = f"(let ((found {options[0][0]}) (best {options[0][1]})) "
            for guard, each in options[1:]:
                better = f"(and {guard} (or (not found) (< best {each})))"
                text += f"(let ((found (or found {guard})) (best (ite {better} {each} best))) "
            return f"{text}best{')' * len(options)}"
        if op == FLOOR:
            return f"(to_int {value(args[0], False)})"
        a, b = map(value, args)
        return f"(* {a} {b})" if op == PRODUCT else f"(ite (= {b} 0.0) 0.0 (/ {a} {b}))"
