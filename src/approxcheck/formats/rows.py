"""Splits a table's lines into cells, and tells its rows from its comments."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NoReturn

from approxcheck.formats import attributes
from approxcheck.formats.text import END_NAME, NUMBER, Text, Word, is_marked, quoted

Row = list[Word]

DECIMAL_COMMA = re.compile(r"[-+]?(\d+|\d{1,3}(\.\d{3})+),\d+([eE][-+]?\d+)?")
_QUOTED = re.compile(r'(?<![^\s,;|])"(?:[^"]|"")*+"')
_INNER_HASH = re.compile(r"(?<=\s)#")
_LABEL = re.compile(r"#(\d| ?(\d+|[A-Z]\d*) *($|[,;|\t]))")  # As in Gate #1 and Room # B.
_SAMPLE = 20  # Only the last lines are sampled, since titles and headers are at the top.


@dataclass(frozen=True)
class Choices:
    """What the user has said about a table. None leaves it to the file."""

    header: bool | None = None
    comments: bool | None = None


def is_number(cell: Word) -> bool:
    return bool(NUMBER.fullmatch(cell.text) or DECIMAL_COMMA.fullmatch(cell.text))


class Splitter:
    """An empty delimiter stands for white space. Quotes follow the rules of the `csv` module."""

    def __init__(self, text: Text, comments: bool | None, *, wants_one_column: bool) -> None:
        self.text, self._comments = text, comments
        self._remarks: dict[str, list[int]] = {}  # Each has the lines of which it holds.
        lines = list(self._records())
        named = re.fullmatch(r"sep=(.)", lines[0].text)  # As Excel writes it.
        lines = lines[1:] if named else lines
        weighted = attributes.as_weights(text, lines)
        self.has_attributes, lines = bool(weighted), weighted or lines
        plain = [x for x in lines if comments is False or not is_marked(x.text)]
        telling = [x for x in lines if re.match("#[,;|]", x.text)] + plain or lines
        self.delimiter = named[1] if named else self._delimiter(telling, wants_one_column)
        self._top = self._cells(plain[0]) if plain else []
        self._learn_shape(plain or lines)
        marked = (x for x in lines if re.match(r"#\w", x.text) and '"' not in x.text)
        # A `#` where no comment can start shows that this file has it in its names.
        self._has_hash_names = any(
            any(re.match(r"#\w", cell.text) for cell in row[1:])
            or any(re.search(r"\s#\w", cell.text) for cell in row[:-1])
            for row in (*self._sample, *map(self._cells, marked))
            if len(row) == self._width
        )
        rows = (self._cells(self._less_comment(x)) for x in lines if self._is_row(x))
        self.rows = [row for row in rows if any(cell.text for cell in row)]
        for remark, numbers in self._remarks.items():
            more = f" and {len(numbers) - 1:,} more" if len(numbers) > 1 else ""
            text.notes.append(f"line {numbers[0]}{more}: {remark}")

    def _tell(self, line: Word, remark: str) -> None:
        self._remarks.setdefault(remark, []).append(line.line)

    def _records(self) -> Iterator[Word]:
        """The lines that are not blank, joined where a quote holds a line break."""
        numbered = enumerate(self.text.raw, 1)
        for number, line in numbered:
            unclosed = re.search(r'(^|[,;|\t]) *"', _masked(line)) if '"' in line else None
            if unclosed and not (is_marked(line) or " # " in line[: unclosed.end()]):
                parts, is_open = [line], True
                while is_open and (more := next(numbered, None)):
                    parts.append(more[1])
                    is_open = more[1].count('"') % 2 == 0
                line = "\n".join(parts)
                if not re.match(r'"(?:[^"]|"")*+"($|[,;|\s])', line[unclosed.end() - 1 :]):
                    self.text.refuse(number, "a quote opens here and is not closed. Close it")
            if line.strip():
                yield Word(line, number)

    def _delimiter(self, lines: Sequence[Word], wants_one_column: bool) -> str:
        """A semicolon or a tab wins over a comma, which may then mark decimals."""
        sample = [_masked(_less_plain_comment(each).text) for each in lines[-_SAMPLE:]]
        found = next((x for x in ";\t,|" if 2 * sum(x in y for y in sample) > len(sample)), "")
        if found != "," or not lines[1:]:
            return found
        words = (x for line in lines for x in _masked(line.text).split() if "," in x)
        if not all(map(DECIMAL_COMMA.fullmatch, words)):
            return found
        # Every comma could mark decimals, with white space between the fields.
        rows = [[Word(x, line.line) for x in line.text.split()] for line in lines]
        data = [row for row in rows if any(map(is_number, row))]
        if not data or any(len(row) != len(data[0]) for row in data):
            return found
        first, is_headed = data[0], data[0] is not rows[0]
        if len(first) == 1 and (is_headed or not wants_one_column):
            return ";" if wants_one_column else found
        if first[1:] and all(is_number(x) for row in data for x in row):
            return ""
        if first[1:] and all(row[0].text == first[0].text for row in data):
            return found  # These are names such as `Job 1` and `Job 2`.
        if is_headed and len(rows[0]) == len(first):
            return ""
        cell = next(x for row in data for x in row if "," in x.text)
        self.text.refuse(
            cell.line,
            f"the comma in {quoted(cell.text)} may mark decimals, or separate two fields. "
            "For decimals, add a header or use points; for fields, put a line `sep=,` at the top",
        )

    def _cells(self, line: Word) -> Row:
        cells = line.text.split(self.delimiter or None)
        if '"' in line.text:
            text = line.text if self.delimiter else line.text.replace("\t", " ").strip()
            try:
                (cells,) = csv.reader(
                    [text], delimiter=self.delimiter or " ", skipinitialspace=True
                )
            except csv.Error as error:
                self.text.refuse(line.line, f"this row cannot be read: {error}")
        return [Word(each.strip(), line.line) for each in cells]

    def _learn_shape(self, lines: Sequence[Word]) -> None:
        """Find the usual number of cells, and the columns that hold numbers."""
        rows = [self._cells(_less_plain_comment(x)) for x in lines[-_SAMPLE:]]
        if not self.delimiter:  # Here only a row's first two words can be names.
            rows = [row[: _first_hash(row, 1 if is_number(row[0]) else 2)] for row in rows if row]
        widths = Counter(map(len, reversed(rows)))
        self._width = max(widths, key=widths.__getitem__, default=0)
        self._sample = [row for row in rows if len(row) == self._width]
        self._numeric = [
            i
            for i, column in enumerate(zip(*self._sample, strict=True))
            if 2 * sum(is_number(Word(re.sub(r"\s+#.*", "", x.text), 0)) for x in column)
            >= len(column)
        ]

    def _is_row(self, line: Word) -> bool:
        """A line that starts like a comment is a row if it has the shape of one, with a name."""
        if self._comments is False or not is_marked(line.text):
            return True
        is_open = self._comments is None and '"' not in _masked(line.text)
        cells = self._cells(_less_plain_comment(line)) if is_open else []
        is_above = bool(self._top) and line.line < self._top[0].line
        if cells and len(cells) == self._width and not (is_above and self._is_header(self._top)):
            name = cells[0].text
            if name == "#" and self.delimiter.strip() and is_above:
                return True  # This is the header of a column that numbers the rows.
            has_numbers = all(is_number(cells[i]) for i in self._numeric)
            is_among_rows = self.delimiter and not is_above and " " not in name
            is_alike = 0 not in self._numeric and (has_numbers or is_among_rows)
            is_old_header = is_above and self._is_header(cells[1:])
            if is_alike and not is_old_header and re.match(r"(#|%|//)(\w| \d)", name):
                if re.match(r"#\d", name) or (name[0] == "#" and self._has_hash_names):
                    self._tell(line, "`#` is part of a name")
                    return True
                if self.delimiter or self._numeric:
                    self._doubt(line, name)
        self._tell(line, "a comment")
        return False

    def _is_header(self, row: Row) -> bool:
        if self._numeric and len(row) == self._width:
            return any(not is_number(row[i]) for i in self._numeric)
        return any(END_NAME.fullmatch(cell.text) for cell in row[:2])

    def _less_comment(self, line: Word) -> Word:
        """A `#` after a space starts a comment only where the row is complete without the rest."""
        if self._comments is False or "#" not in line.text[1:]:
            return line
        for mark in _INNER_HASH.finditer(_masked(line.text)):
            before, rest = _before(line, mark), line.text[mark.start() :]
            if self._comments or self._starts_comment(self._cells(before), rest):
                self._tell(line, "`#` starts a comment")
                return before
        return line

    def _starts_comment(self, cells: Row, rest: str) -> bool:
        is_attached = bool(re.match(r"#\w", rest))
        if len(cells) < self._width or not cells[-1].text:
            return not (self.delimiter or is_attached)
        if not self.delimiter or self._width - 1 in self._numeric:
            return True
        if _LABEL.match(rest) or (is_attached and self._has_hash_names):
            return False
        if is_attached:
            self._doubt(cells[0], rest)
        return True

    def _doubt(self, place: Word, text: str) -> NoReturn:
        self.text.refuse(
            place.line,
            f"{quoted(text)} may start a comment, or belong to a name. "
            "For the first, use `--comments`; for the second, `--no-comments`",
        )


def _masked(line: str) -> str:
    """The line with what is in quotes blotted out."""
    return _QUOTED.sub(lambda each: "_" * len(each[0]), line) if '"' in line else line


def _before(line: Word, mark: re.Match[str]) -> Word:
    return Word(line.text[: mark.start()].rstrip(), line.line)


def _less_plain_comment(line: Word) -> Word:
    """Without what looks like a comment even before the table's shape is known."""
    for mark in re.finditer(r"(?<=\s)#\s|(?<=\d\s)#", _masked(line.text)):
        if not _LABEL.match(line.text, mark.start()):
            return _before(line, mark)
    return line


def _first_hash(row: Row, start: int) -> int:
    return next((i for i in range(start, len(row)) if row[i].text.startswith("#")), len(row))
