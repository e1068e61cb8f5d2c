"""What a claim says, apart from how it is proved: as text in which layout and comments are gone."""

import ast
import copy
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from approxcheck.core import nodes as n
from approxcheck.core.claims import Definition
from approxcheck.core.nodes import Contract, Loop, Statement
from approxcheck.core.source import Source, Span
from approxcheck.core.types import TupleType, parts
from approxcheck.core.walk import assigned_in, free_names, parts_of, reachable, statements
from approxcheck.language.text.syntax import parse_unchecked, span_in
from approxcheck.language.text.vocabulary import FUNCTION_WORDS


@dataclass(frozen=True)
class Wording:
    parameters: dict[str, str]
    requires: list[str]
    ensures: list[str]
    definitions: dict[str, list[str]]  # The locals, constants and helpers that those use.
    # For each of those statements, the variables that it reads other than as they first are.
    reads: dict[str, list[str]]


def wording_of(claim: Definition) -> Wording:
    stated = [
        x for x in claim.body if isinstance(x, Contract) and x.word in ("requires", "ensures")
    ]
    local = _local_definitions(claim, stated)
    definitions: dict[str, list[str]] = {}
    for name, text in [
        *_local_texts(claim, local),
        *dict.fromkeys(_record_texts(claim)),
        *dict.fromkeys(_global_texts([*stated, *local])),
    ]:
        definitions.setdefault(name, []).append(text)
    read = {name for each in stated for name in free_names(each.test)}
    for loop in (each for each in statements(claim.body) if isinstance(each, Loop)):
        for name in read & set(claim.parameters) & set(assigned_in((loop,))):
            definitions[f"{name}, at the end"] = ["changed_by_a_loop"]

    def texts(word: str) -> list[str]:
        return sorted(_text(each.span, ast.expr) for each in stated if each.word == word)

    parameters = {
        name: str(type_) for name, type_ in {**claim.parameters, **claim.bounded_numbers}.items()
    }
    reads = _versions_read(claim, stated, local)
    return Wording(parameters, texts("requires"), texts("ensures"), definitions, reads)


def _versions_read(
    claim: Definition, stated: list[Contract], local: list[Statement]
) -> dict[str, list[str]]:
    """Equal statements mean other things when they move past a loop or past each other."""
    reads: dict[str, list[str]] = {}
    definitions, versions = Counter(claim.parameters.keys()), dict[str, str]()
    for position, statement in enumerate(claim.body):
        inner, assigned = list(statements((statement,))), assigned_in((statement,))
        if statement in stated or statement in local:
            names = {name for each in inner for x in parts_of(each) for name in free_names(x)}
            found = [f"`{x}` {versions[x]}" for x in sorted(names) if x in versions]
            kind = ast.expr if statement in stated else ast.stmt
            reads.setdefault(_text(statement.span, kind), []).extend(found)
        for name in filter(str.isidentifier, assigned):
            if any(isinstance(each, Loop) for each in inner):
                later = (x for x in statements(claim.body[position + 1 :]) if isinstance(x, Loop))
                is_last = name not in assigned_in(tuple(later))
                versions[name] = "after a loop" if is_last else "between loops"
            elif statement in local:
                definitions[name] += 1
                if definitions[name] > 1 or name in versions:
                    versions[name] = f"with its value number {definitions[name]}"
    return {text: found for text, found in reads.items() if found}


def _local_definitions(claim: Definition, stated: list[Contract]) -> list[Statement]:
    """The statements outside loops that give the contracts' variables their meaning.

    Setting up a variable that a loop goes on to change is part of the algorithm, and is left out.
    """
    wanted: set[str] = set()
    found: list[Statement] = []
    for statement in reversed(claim.body):
        inner = list(statements((statement,)))
        assigned = assigned_in((statement,))
        if statement in stated or (
            assigned & wanted and not any(isinstance(x, Loop) for x in inner)
        ):
            found += [] if statement in stated else [statement]
            wanted.update(*(free_names(node) for each in inner for node in parts_of(each)))
        else:
            wanted -= assigned - set(claim.parameters)
    return found[::-1]


def _local_texts(claim: Definition, local: list[Statement]) -> Iterator[tuple[str, str]]:
    defined = set(claim.parameters)
    for statement in local:
        later = claim.body[claim.body.index(statement) :]
        waiting = sum(isinstance(each, Contract) and each.word == "requires" for each in later)
        for name in filter(str.isidentifier, sorted(assigned_in((statement,)))):
            # Where a variable has two values, it matters which one a precondition reads.
            place = f", before {waiting} of the requires" if waiting and name in defined else ""
            yield name + place, _text(statement.span, ast.stmt)
            defined.add(name)


def _record_texts(claim: Definition) -> Iterator[tuple[str, str]]:
    for part in (part for type_ in claim.parameters.values() for part in parts(type_)):
        if isinstance(part, TupleType) and part.record:
            fields = zip(part.record.fields, part.items, strict=True)
            yield part.record.name, ", ".join(f"{name}: {type_}" for name, type_ in fields)


def _global_texts(roots: list[Statement]) -> Iterator[tuple[str, str]]:
    for node in reachable(*roots):
        match node:
            case n.Call(helper, _, name) if not helper.in_prelude:
                yield name, _text(helper.span, ast.stmt)
            case n.Apply(word) if word in FUNCTION_WORDS:  # It may be imported `as` another word.
                if (
                    name := node.span.text.partition("(")[0].strip()
                ) != word and name.isidentifier():
                    yield name, word
            case n.Global(name, constant):
                yield name, _text(constant.value.span, ast.expr)


@cache
def _pieces(source: Source, text: str) -> list[tuple[ast.AST, Span]]:
    nodes = (
        node for node in ast.walk(parse_unchecked(source)) if isinstance(node, ast.expr | ast.stmt)
    )
    return [(node, span_in(source, node)) for node in nodes]


def _text(span: Span, kind: type[ast.AST]) -> str:
    """The smallest piece of that kind around the span, as Python would print it."""

    def holds(outer: Span) -> bool:
        starts = (outer.line, outer.column) <= (span.line, span.column)
        return starts and (span.end_line, span.end_column) <= (outer.end_line, outer.end_column)

    pieces = _pieces(span.source, span.source.text)
    around = [node for node, own in pieces if isinstance(node, kind) and holds(own)]
    return ast.unparse(_Bare(span.source).visit(copy.deepcopy(around[-1])))


class _Uncopied(ast.NodeTransformer):
    """Removes `.copy()`, which changes no value."""

    def visit_Call(self, node: ast.Call) -> ast.AST:
        match self.generic_visit(node):
            case ast.Call(ast.Attribute(original, "copy"), [], []):
                return original
        return node


class _Bare(_Uncopied):
    """Removes docstrings and annotations too, and keeps decimals exact."""

    def __init__(self, source: Source) -> None:
        self.source = source

    def visit_Expr(self, node: ast.Expr) -> ast.AST | None:
        return None if isinstance(node.value, ast.Constant) else self.generic_visit(node)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        return self.generic_visit(node)

    def visit_arg(self, node: ast.arg) -> ast.AST:
        return ast.arg(node.arg)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST | None:
        return node.value and ast.Assign([node.target], self.visit(node.value), lineno=0)

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        if not isinstance(node.value, float):
            return node
        exact = Fraction(span_in(self.source, node).text.replace("_", ""))
        return ast.BinOp(ast.Constant(exact.numerator), ast.Div(), ast.Constant(exact.denominator))


def same_code(a: str, b: str) -> bool:
    """Versions of Python print the same tree in different ways."""
    try:
        return a == b or len({ast.dump(_Uncopied().visit(ast.parse(x))) for x in (a, b)}) == 1
    except SyntaxError:
        return False


def plain_label(label: str, source_text: str) -> str:
    """A label that quotes the source, with the quote's layout made standard."""
    if source_text not in label or re.fullmatch(r"\w+", source_text):
        return label
    for template in ("({})", "{}: pass", "{}): pass"):
        try:
            printed = ast.unparse(ast.parse(template.format(source_text)))
        except SyntaxError:
            continue
        return label.replace(source_text, printed.partition(":\n")[0])
    return label
