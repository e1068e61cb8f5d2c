"""Spec text, positions in it, and the error that points at one."""

import ast
import os
import re
import unicodedata
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn, TypeVar

from approxcheck.errors import ApproxcheckError
from approxcheck.files import read_text

MAX_BYTES = 200_000
MAX_NESTING = 100

Node = TypeVar("Node", bound=ast.AST)


@dataclass(frozen=True)
class Source:
    path: str
    lines: tuple[str, ...] = field(repr=False, compare=False)

    @classmethod
    def read(cls, path: Path) -> "Source":
        return cls.of(str(path.absolute()), read_text(path, MAX_BYTES, coding_line=True))

    @classmethod
    def of(cls, path: str, text: str) -> "Source":
        return cls(path, tuple(text.split("\n")))

    @property
    def name(self) -> str:
        return Path(self.path).name

    @property
    def text(self) -> str:
        return "\n".join(self.lines)


@dataclass(frozen=True)
class Span:
    """A stretch of a source. Lines and columns count characters from 1."""

    source: Source
    line: int
    column: int
    end_line: int
    end_column: int

    @property
    def text(self) -> str:
        """The stretch on one line."""
        lines = list(self.source.lines[self.line - 1 : self.end_line])
        lines[-1] = lines[-1][: self.end_column - 1]
        lines[0] = lines[0][self.column - 1 :]
        joined = "\n".join(line.partition("#")[0].strip() for line in lines)
        return re.sub(r"(?<=[(\[{])\n|,?\n(?=[)\]}])", "", joined).replace("\n", " ")

    def __str__(self) -> str:
        return f"{short_path(self.source.path)}:{self.line}:{self.column}"


def as_identifier(name: str) -> str:
    """The name as Python reads it in code, where `ℓ` is `l`."""
    return unicodedata.normalize("NFKC", name)


def short_path(path: str) -> str:
    """The path from the working directory, if it lies below it."""
    return path.removeprefix(os.getcwd() + os.sep)


class SpecError(ApproxcheckError):
    """A spec is outside the language: where, what is wrong, and what to write."""

    def __init__(self, span: Span, problem: str, advice: str) -> None:
        super().__init__(span, problem, advice)
        self.span, self.problem, self.advice = span, problem, advice

    def __str__(self) -> str:
        span = self.span
        line = span.source.lines[span.line - 1].replace("\t", " ")
        end = span.end_column if span.end_line == span.line else len(line) + 1
        start = max(0, span.column - 80)
        marks = " " * (span.column - 1) + "^" * max(1, end - span.column)
        shown = slice(start, start + 160)
        return f"{span}: {self.problem}\n    {line[shown]}\n    {marks[shown]}\n{self.advice}"


def span_of(node: ast.AST) -> Span:
    span: Span = node.__dict__["span"]
    return span


def refuse(node: ast.AST, problem: str, advice: str) -> NoReturn:
    raise SpecError(span_of(node), problem, advice)


def placed(made: Node, at: ast.AST) -> Node:
    """Give the parts of a synthetic tree that have no position the position of `at`."""
    for node in ast.walk(made):
        if isinstance(node, ast.expr | ast.stmt):
            node.__dict__.setdefault("span", span_of(at))
    return made


def parse(source: Source) -> ast.Module:
    """Python's tree for the source, with a span on every node. Nothing runs."""
    start = Span(source, 1, 1, 1, 1)
    if "\0" in source.text:
        raise SpecError(start, "the file holds NUL bytes", "Save it as UTF-8 text.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            module = ast.parse(source.text)
    except SyntaxError as error:
        raise _syntax_error(source, error) from None
    except (RecursionError, MemoryError):
        raise SpecError(start, "the code is nested too deeply", _NESTING_ADVICE) from None
    _locate(module, source)
    return module


_NESTING_ADVICE = f"The limit is {MAX_NESTING} levels. Move parts into variables or helpers."


def _syntax_error(source: Source, error: SyntaxError) -> SpecError:
    line = min(error.lineno or 1, len(source.lines))
    column = max(error.offset or 1, 1)
    problem, advice = error.msg, "A spec must be valid Python."
    if "invalid character" in problem:
        advice = "Python forbids this character in code. Write P1 for P₁ and <= for ≤."
    elif "too many" in problem:
        advice = _NESTING_ADVICE
    elif "Exceeds the limit" in problem:
        problem, advice = "this number has too many digits", "Write a smaller constant."
    return SpecError(Span(source, line, column, line, column + 1), problem, advice)


def _locate(module: ast.Module, source: Source) -> None:
    def column(line: int, offset: int) -> int:
        text = source.lines[line - 1]
        return 1 + (offset if text.isascii() else len(text.encode()[:offset].decode()))

    pending: list[tuple[ast.AST, int]] = [(module, 0)]
    while pending:
        node, depth = pending.pop()
        if isinstance(node, ast.expr | ast.stmt | ast.arg | ast.keyword | ast.alias):
            last, end = node.end_lineno or node.lineno, node.end_col_offset or 0
            start = column(node.lineno, node.col_offset)
            node.__dict__["span"] = Span(source, node.lineno, start, last, column(last, end))
            if depth > MAX_NESTING:
                refuse(node, "the code is nested too deeply", _NESTING_ADVICE)
            for name in (getattr(node, key, None) for key in ("id", "attr", "name", "arg")):
                if isinstance(name, str) and name.startswith("__"):
                    refuse(node, f"`{name}` is not allowed", "No name may start with `__`.")
        pending.extend((child, depth + 1) for child in ast.iter_child_nodes(node))
