"""A file's lines and numbers, each with its place for an error."""

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, NoReturn

from approxcheck.basics.errors import UsageError
from approxcheck.basics.memory import require_room

Number = int | Fraction

NUMBER = re.compile(
    r"[-+]?(\d{1,200}/0*[1-9]\d{0,200}|(\d{1,200}\.?|\.\d)\d{0,200}([eE][-+]?\d{1,3})?)", re.A
)
_MARK = re.compile(r"\s*(%|//|#(?!N/A|NAME\?|(DIV/0|VALUE|REF|NUM|NULL)!))")
MOST = 10_000_000  # Of anything that a header announces.
ITEM_BYTES = 250  # A vertex, an edge or a dict's entry takes more by the time it is an input.
END_NAME = re.compile(
    r"(source|target|from|to|src|dst|start|end|head|tail|left|right"
    r"|u|v|i|j|node|vertex|city|id)[ _]?[12ab]?",
    re.I,
)
WEIGHT_NAME = re.compile(r"(weight|cost|length|distance|dist|w)\b", re.I)


class Word(NamedTuple):
    text: str
    line: int


class Text:
    def __init__(self, origin: str, text: str) -> None:
        self.origin = origin
        self.raw = [each.strip("\ufeff\x1a\xa0 ") for each in text.split("\n")]
        self.notes: list[str] = []  # These tell the user how the file was read.
        if not any(map(str.strip, self.raw)):
            self.refuse(1, "the file has no data")

    @cached_property
    def lines(self) -> list[Word]:
        """All but blank lines and comments."""
        return [
            Word(re.sub(r"\s#.*", "", line).rstrip() if "#" in line else line, number)
            for number, line in enumerate(self.raw, 1)
            if line.strip() and not is_marked(line)
        ]

    @property
    def last_line(self) -> int:
        return self.lines[-1].line if self.lines else 1

    def refuse(self, line: int, problem: str) -> NoReturn:
        raise UsageError(f"{self.origin}:{line}: {problem}.")

    def number(self, word: Word, what: str) -> Number:
        if word.text.isascii() and word.text.isdecimal() and len(word.text) < 200:
            return int(word.text)
        if not NUMBER.fullmatch(word.text):
            self.refuse(word.line, f"{what} must be a number, and not {quoted(word.text)}")
        value = Fraction(word.text)
        return value.numerator if value.denominator == 1 else value

    def whole(self, word: Word, what: str, low: int = 0, high: int = MOST) -> int:
        value = self.number(word, what)
        if not (isinstance(value, int) and low <= value <= high):
            wanted = f"a whole number from {low:,} to {high:,}"
            self.refuse(word.line, f"{what} must be {wanted}, and not {quoted(word.text)}")
        return value

    def count(self, word: Word, what: str) -> int:
        """A header's number of things that take memory even if the file never mentions them."""
        count = self.whole(word, f"the number of {what}")
        require_room(count * ITEM_BYTES, f"{self.origin}:{word.line}: {count:,} {what}")
        return count


class Words:
    """For formats in which line breaks mean nothing."""

    def __init__(self, text: Text, lines: Iterable[Word] | None = None) -> None:
        lines = text.lines if lines is None else list(lines)
        self.text, self.end = text, lines[-1].line if lines else text.last_line
        self._rest: Iterator[Word] = (word for line in lines for word in words_of(line))

    def more(self) -> Word | None:
        return next(self._rest, None)

    def next(self, what: str) -> Word:
        if not (word := self.more()):
            self.text.refuse(self.end, f"the data end here, before {what}. The file may be cut off")
        return word

    def number(self, what: str) -> Number:
        return self.text.number(self.next(what), what)

    def whole(self, what: str, low: int = 0, high: int = MOST) -> int:
        return self.text.whole(self.next(what), what, low, high)

    def finish(self, what: str) -> None:
        if word := self.more():
            self.text.refuse(word.line, f"{quoted(word.text)} comes after {what}")


def is_marked(line: str) -> bool:
    """Whether it starts as a comment does. A spreadsheet's error, such as #N/A, is none."""
    return bool(_MARK.match(line))


def words_of(line: Word) -> list[Word]:
    return [Word(each, line.line) for each in line.text.split()]


def quoted(text: str) -> str:
    return f"`{text[:40]}{'...' * (len(text) > 40)}`" if text else "nothing"
