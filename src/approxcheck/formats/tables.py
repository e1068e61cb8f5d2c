"""A table's title, header and numbers, whatever its columns mean."""

import re
from collections import Counter
from functools import cached_property
from typing import NoReturn

from approxcheck.formats.rows import DECIMAL_COMMA, Choices, Row, Splitter, is_number
from approxcheck.formats.text import END_NAME, WEIGHT_NAME, Number, Text, Word, quoted

OTHER_FORMATS = (
    "Adjacency lists such as METIS's are not read, "
    "and OR-Library's files need `--format scp`, `binpack` or `pmed`"
)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([,.])\d{3}")
_INDEX_NAME = re.compile(r"|#|index|idx|level_0|unnamed: 0(\.\d)?|\.\.\.1", re.I)
_USUAL_NAME = re.compile(r"(name|item|job|size|value|time)s?", re.I)


class Table:
    def __init__(self, text: Text, choices: Choices, *, wants_one_column: bool = False) -> None:
        split = Splitter(text, choices.comments, wants_one_column=wants_one_column)
        self.text, self.header = text, choices.header
        self.delimiter, self.has_attributes = split.delimiter, split.has_attributes
        if not split.rows:
            text.refuse(text.last_line, "the file has no data")
        self.rows = split.rows
        while all(row[1:] and not row[0].text for row in self.rows):  # Spreadsheets pad.
            self.rows = [row[1:] for row in self.rows]
        while self._is_title(self.rows[0]):
            self.tell(self.rows.pop(0), "a title")
        width = max(map(_filled, self.rows))
        for row in self.rows:
            del row[width:]

    def _is_title(self, row: Row) -> bool:
        last = self.rows[-1]
        if _filled(row) == 1 and row is not last:
            is_above_header = is_number(last[0]) and _is_usual_name(self.rows[1][0])
            is_word = bool(row[0].text) and not is_number(row[0])
            return is_word and (_filled(last) > 1 or is_above_header)
        is_prose = not (self.delimiter or any(map(is_number, row))) and len(row) != len(last)
        return is_prose and all(map(is_number, last))

    def tell(self, row: Row, meaning: str) -> None:
        self.text.notes.append(f"line {row[0].line}: {meaning}")

    def tell_columns(self, header: Row, roles: dict[int, str]) -> None:
        for i in range(len(self.rows[0])):
            name = f", {quoted(header[i].text)}" if header and header[i].text else ""
            self.text.notes.append(f"column {i + 1}{name}: {roles.get(i, 'not used')}")

    def doubt(self, reading: str, mend: str = "use `--header`") -> NoReturn:
        """Stop at a first row that can be read as data, and in this other way."""
        self.text.refuse(
            self.rows[0][0].line,
            f"this line may {reading}, or be data like the rest. "
            f"For the first, {mend}; for the second, use `--no-header`",
        )

    def has_names_over_numbers(self) -> bool:
        """Whether the first row is a header, as far as words and numbers show."""
        first, *rest = self.rows
        numeric = [
            cell
            for i, cell in enumerate(first)
            if sum(is_number(row[i]) for row in rest if row[i:]) > len(rest) / 2
        ]
        if rest and not first[0].text:
            return True
        is_usual = any(map(_is_usual_name, first))
        words = [cell for cell in numeric if not is_number(cell)]
        is_mistyped = any(re.match(r"\d|(nan|inf|n/?a)$", x.text, re.I) for x in words)
        if words and not is_usual and (len(words) < len(numeric) or is_mistyped):
            self.doubt("name the columns")
        is_alone = all(row[0].text != first[0].text for row in rest)
        if numeric and not words and _USUAL_NAME.fullmatch(first[0].text) and is_alone:
            self.doubt("name the columns")  # As in `item,2020`.
        return bool(words)

    def split(self, has_header: bool) -> tuple[Row, list[Row]]:
        """The header, which is empty if there is none, and the rows of data."""
        if has_header and self.header and len(self.rows[0]) != len(self.rows[-1]):
            self.tell(self.rows.pop(0), "a header that is not used")
            has_header = False
        self.tell(self.rows[0], "the columns' names" if has_header else "the first row of data")
        first, width = self.rows[0], len(self.rows[0])
        for row in (each for each in self.rows if len(each) != width):
            fields = f"{len(row)} field{'s' * (len(row) > 1)}"
            problem = f"this row has {fields}, but line {first[0].line} has {width}"
            if all(x.text.isdecimal() for x in first) and len(self.rows[-1]) != width < 4:
                problem += ". If that line holds counts or a capacity, delete it"
            self.text.refuse(
                row[0].line, problem + ("" if self.delimiter else f". {OTHER_FORMATS}")
            )
        names = Counter(x.text for x in first if has_header and x.text and not is_number(x))
        for name in (each for each in names if names[each] > 1):
            self.text.refuse(first[0].line, f"two columns are called {quoted(name)}")
        if has_header and not self.rows[1:]:
            self.text.refuse(first[0].line, "the file has a header and no data")
        if self.rows[1:] and (last := self.rows[-1][0]).text.lower() in ("total", "sum"):
            self.text.refuse(last.line, "this row looks like a total. Delete it, or rename it")
        return (first, self.rows[1:]) if has_header else ([], self.rows)

    @cached_property
    def _comma_numbers(self) -> list[str]:
        return [
            cell.text for row in self.rows for cell in row if DECIMAL_COMMA.fullmatch(cell.text)
        ]

    @cached_property
    def _has_decimal_commas(self) -> bool:
        """Whether some number shows it, by a comma that cannot mark thousands."""
        if is_shown := not all(map(_THOUSANDS.fullmatch, self._comma_numbers)):
            self.text.notes.append("a comma in a number marks its decimals")
        return is_shown

    def number(self, cell: Word, what: str) -> Number:
        grouped = _THOUSANDS.fullmatch(cell.text)
        if grouped and (self._comma_numbers if grouped[1] == "." else not self._has_decimal_commas):
            mark = "comma" if grouped[1] == "," else "point"
            problem = f"the {mark} in {quoted(cell.text)} may mark decimals or thousands"
            self.text.refuse(cell.line, f"{problem}. Use points for decimals, and nothing else")
        if DECIMAL_COMMA.fullmatch(cell.text) and self._has_decimal_commas:
            cell = cell._replace(text=cell.text.replace(".", "").replace(",", "."))
        return self.text.number(cell, what)


def index_columns(header: Row, rows: list[Row]) -> list[int]:
    """The first columns, as far as they are named as pandas and R name the rows' index."""
    found = []
    for i, name in enumerate(header[:-1]):
        if not (_INDEX_NAME.fullmatch(name.text) and (is_key(rows, i) or not name.text)):
            break
        found.append(i)
    return found


def is_key(rows: list[Row], column: int) -> bool:
    """Whether the column gives each row a whole number of its own."""
    return len({row[column].text for row in rows if row[column].text.isdecimal()}) == len(rows)


def _is_usual_name(cell: Word) -> bool:
    usual = (END_NAME, WEIGHT_NAME, _USUAL_NAME)
    return len(cell.text) > 1 and any(each.fullmatch(cell.text) for each in usual)


def _filled(row: Row) -> int:
    """Its length without the empty cells at its end."""
    return len(row) if row[-1].text else max(i for i, cell in enumerate(row, 1) if cell.text)
