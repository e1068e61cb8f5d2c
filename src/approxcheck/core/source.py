"""Spec text, positions in it, and the error that points at one."""

import os
import re
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn

from approxcheck.basics.errors import ApproxcheckError
from approxcheck.basics.files import read_text
from approxcheck.basics.printing import printable

MAX_BYTES = 200_000
_PACKAGE = Path(__file__).absolute().parents[1]
PRELUDE, LIBRARY = _PACKAGE / "prelude", _PACKAGE / "library"
# A wheel carries the encodings inside the package; a checkout has them beside `src`.
BUNDLED = (
    _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1] / "encodings"
)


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
    def is_own(self) -> bool:
        """Whether it is a part of approxcheck's prelude or library."""
        return Path(self.path).parent in (PRELUDE, LIBRARY)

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
    """From the bundled encodings or else from the working directory."""
    if path.startswith(f"{LIBRARY}{os.sep}"):
        return f"approxcheck/{Path(path).name}"
    folders = (f"{each}{os.sep}" for each in (BUNDLED, os.getcwd()))
    return path.removeprefix(next((each for each in folders if path.startswith(each)), ""))


class SpecError(ApproxcheckError):
    """A spec is outside the language: where, what is wrong, and what to write."""

    def __init__(self, span: Span, problem: str, advice: str, *others: "SpecError") -> None:
        super().__init__(span, problem, advice, *others)
        self.span, self.problem, self.advice, self.others = span, problem, advice, others

    @property
    def all(self) -> list["SpecError"]:
        """Each refusal by itself."""
        return [SpecError(self.span, self.problem, self.advice), *self.others]

    def __str__(self) -> str:
        return printable("\n\n".join([self._first(), *map(str, self.others)]))

    def _first(self) -> str:
        span = self.span
        line = span.source.lines[span.line - 1].replace("\t", " ")
        end = span.end_column if span.end_line == span.line else len(line) + 1
        start = max(0, span.column - 80)
        marks = " " * (span.column - 1) + "^" * max(1, end - span.column)
        shown = slice(start, start + 160)
        return f"{span}: {self.problem}\n    {line[shown]}\n    {marks[shown]}\n{self.advice}"


def refuse(at: Span, problem: str, advice: str) -> NoReturn:
    raise SpecError(at, problem, advice)
