"""Edge lists and CSV: rows of edges, a matrix, or columns of numbers."""

import csv
import re
from collections import Counter
from collections.abc import Hashable, Sequence
from functools import cached_property

from approxcheck.formats import offers
from approxcheck.formats.edges import EdgeReader
from approxcheck.formats.graphs import metric
from approxcheck.formats.offers import Offer
from approxcheck.formats.text import NUMBER, Number, Text, Word, quoted

_ENDS = re.compile(
    r"(source|target|from|to|src|dst|start|end|head|tail|left|right"
    r"|u|v|i|j|node|vertex|city|id)[ _]?[12ab]?",
    re.I,
)
_WEIGHTS = re.compile(r"(weight|cost|length|distance|dist|w)\b")
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+([eE][-+]?\d+)?")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([,.])\d{3}")
_ATTRIBUTES = re.compile(r"\{(?:'weight': ([^,}]*))?\}")  # As networkx writes them.
_ELSE = "OR-Library's files need `--format scp`, `binpack` or `pmed`"


class Table:
    def __init__(self, text: Text) -> None:
        self.text, lines = text, text.lines
        named = re.fullmatch(r"sep=(.)", lines[0].text)  # As Excel writes it.
        lines = lines[1:] if named else lines
        self.delimiter = named[1] if named else _delimiter(lines)
        rows = [cells for cells in map(self._cells, lines) if any(x.text for x in cells)]
        if not rows:
            text.refuse(text.last_line, "the file has no data")
        self.rows = _less_empty_columns(rows)
        while len(self.rows[0]) == 1 < len(self.rows[-1]) and not self._is_number(self.rows[0][0]):
            del self.rows[0]  # A title.

    def _cells(self, line: Word) -> list[Word]:
        if not self.delimiter:
            plain = _ATTRIBUTES.sub(r"\1", line.text) if "{" in line.text else line.text
            return [Word(each, line.line) for each in plain.split()]
        cells = line.text.split(self.delimiter)
        if '"' in line.text:
            try:
                (cells,) = csv.reader([line.text], delimiter=self.delimiter, skipinitialspace=True)
            except csv.Error as error:
                self.text.refuse(line.line, f"this row cannot be read: {error}")
        return [Word(each.strip(), line.line) for each in cells]

    def _is_number(self, cell: Word) -> bool:
        return bool(NUMBER.fullmatch(cell.text) or _DECIMAL_COMMA.fullmatch(cell.text))

    @cached_property
    def _has_decimal_commas(self) -> bool:
        return any(_DECIMAL_COMMA.fullmatch(cell.text) for row in self.rows for cell in row)

    def _number(self, cell: Word, what: str) -> Number:
        grouped = _THOUSANDS.fullmatch(cell.text)
        if grouped and (grouped[1] == "," or self._has_decimal_commas):
            mark = "comma" if grouped[1] == "," else "point"
            problem = f"the {mark} in {quoted(cell.text)} may mark decimals or thousands"
            self.text.refuse(cell.line, f"{problem}. Use points for decimals, and nothing else")
        if _DECIMAL_COMMA.fullmatch(cell.text):
            cell = cell._replace(text=cell.text.replace(",", "."))
        return self.text.number(cell, what)

    def _split(self, has_header: bool) -> tuple[list[Word], list[list[Word]]]:
        first, width = self.rows[0], len(self.rows[0])
        for row in (each for each in self.rows if len(each) != width):
            fields = f"{len(row)} field{'s' * (len(row) > 1)}"
            problem = f"this row has {fields}, but line {first[0].line} has {width}"
            self.text.refuse(row[0].line, problem + f". {_ELSE}" * (not self.delimiter))
        names = Counter(each.text for each in first if has_header and each.text)
        for name in (each for each in names if names[each] > 1):
            self.text.refuse(first[0].line, f"two columns are called {quoted(name)}")
        if has_header and not self.rows[1:]:
            self.text.refuse(first[0].line, "the file has a header and no data")
        if self.rows[1:] and (last := self.rows[-1][0]).text.lower() in ("total", "sum"):
            self.text.refuse(last.line, "this row looks like a total. Delete it, or rename it")
        return (first, self.rows[1:]) if has_header else ([], self.rows)

    def _has_names_over_numbers(self) -> bool:
        """Whether some column is a word and then only numbers."""
        first, *rest = self.rows
        return any(
            not self._is_number(name)
            and sum(self._is_number(row[i]) for row in rest if row[i:]) > len(rest) / 2
            for i, name in enumerate(first)
        )

    def columns(self) -> list[Offer]:
        header, rows = self._split(self._has_names_over_numbers())
        if len(rows) == 1 and not header:
            rows = [[cell] for cell in rows[0]]
        columns = list(zip(*rows, strict=True))
        numeric = [i for i, x in enumerate(columns) if sum(map(self._is_number, x)) >= len(x) / 2]
        keys: Sequence[Hashable] = range(1, len(rows) + 1)
        if columns and 0 not in numeric and len({x.text for x in columns[0]}) == len(rows):
            keys = [each.text for each in columns[0]]
        found = [offers.everything("rows", keys)]
        for i in numeric:
            name = header[i].text if header and header[i].text else f"column{i + 1}"
            values = [self._number(cell, f"a value of {quoted(name)}") for cell in columns[i]]
            about = f"the {len(values):,} numbers of {quoted(name)}"
            found.append(offers.numbers(name, about, dict(zip(keys, values, strict=True))))
        return found

    def graph(self, *, may_guess: bool) -> list[Offer]:
        """If it may guess, the rows can be a matrix, or start with their counts."""
        if may_guess and (found := self._matrix()):
            return found
        count = self._announced() if may_guess else 0
        header, rows = self._split(self._has_names_over_numbers() or self._names_the_ends())
        u, v, weight = self._edge_columns(header, rows)
        reader = EdgeReader(self.text)
        reader.graph.vertices = dict.fromkeys(range(1, count + 1))
        reader.graph.weighed_by = header[weight].text if header and weight is not None else ""
        for row in rows:
            amount = None if weight is None else self._number(row[weight], "a weight")
            reader.add(self._vertex(row[u]), self._vertex(row[v]), amount, row[0].line)
        return list(reader.graph.offers())

    def _edge_columns(
        self, header: list[Word], rows: list[list[Word]]
    ) -> tuple[int, int, int | None]:
        """Those of the two ends and of the weight: by their names, or else in this order."""
        names, every = [each.text.lower() for each in header], range(len(self.rows[0]))
        line = self.rows[0][0].line
        if {"x", "y"} <= set(names):
            self.text.refuse(line, "these are coordinates. Give them in TSPLIB's format")
        weights = [i for i, name in enumerate(names) if _WEIGHTS.match(name)]
        ends = [i for i, name in enumerate(names) if _ENDS.fullmatch(name) and name != "id"]
        if len(ends) == 2:
            others = (i for i in every if i not in ends and names[i] != "id")
            weights = weights or [i for i in others if any(self._is_number(x[i]) for x in rows)]
            ends.sort(key=lambda i: names[i] in ("target", "to", "dst", "end", "head"))
        else:
            ends = [i for i in every if i not in weights]
            ends, weights = ends[:2], weights + ends[2:]
        if len(ends) < 2 or weights[1:]:
            problem = f"an edge is two vertices and maybe a weight, not {len(every)} fields"
            mend = "Call the columns `source`, `target` and `weight`" if self.delimiter else _ELSE
            self.text.refuse(line, f"{problem}. {mend}")
        return ends[0], ends[1], weights[0] if weights else None

    def _vertex(self, cell: Word) -> Hashable:
        if not cell.text:
            self.text.refuse(cell.line, "a vertex is missing")
        is_whole = re.fullmatch(r"\d{1,18}(\.0+)?", cell.text, re.A)
        return int(cell.text.partition(".")[0]) if is_whole else cell.text

    def _names_the_ends(self) -> bool:
        first, *rest = self.rows
        names = {each.text for each in first[:2]}
        are_vertices = any(cell.text in names for row in rest for cell in row[:2])
        stem = first[0].text[:-1]
        is_numbered = names == {f"{stem}1", f"{stem}2"} and len(stem) > 2  # As in gene1, gene2.
        is_numbered &= not any(cell.text.startswith(stem) for row in rest for cell in row[:2])
        return (is_numbered or all(map(_ENDS.fullmatch, names))) and not are_vertices

    def _announced(self) -> int:
        """The vertices that a first line `n m` counts, which is then dropped."""
        first, *rest = self.rows
        texts = [each.text for row in self.rows for each in row[:2]]
        if self.delimiter or not rest or not all(x.isdecimal() and len(x) < 9 for x in texts):
            return 0
        if not first[1:] or max(map(int, texts[2:])) > int(texts[0]) or int(texts[1]) < len(rest):
            return 0
        if len(first) == len(rest[0]):
            if int(texts[1]) == len(rest):
                mend = "`--format pmed`" if first[2:] else "delete it"
                problem = "this line may count the vertices and edges, or be an edge"
                self.text.refuse(
                    first[0].line, f"{problem}. Say which: {mend}, or `--format edges`"
                )
            return 0
        if int(texts[1]) > len(rest):
            problem = f"the file ends after {len(rest):,} of {int(texts[1]):,} edges"
            self.text.refuse(self.text.last_line, f"{problem}. It may be cut off")
        del self.rows[0]
        return int(texts[0])

    def _matrix(self) -> list[Offer] | None:
        """A square of numbers, whose rows and columns may have names."""
        size, width = len(self.rows), len(self.rows[-1])
        names = [each.text for each in self.rows[0][-(size - 1) :]] if size > 1 else []
        has_names = size == width > 2 and names == [row[0].text for row in self.rows[1:]]
        if size == width > 3 and not (has_names or self.rows[0][0].text):
            self.text.refuse(self.rows[0][0].line, "the rows must have these names, in this order")
        is_sure = has_names and not self._is_number(self.rows[0][0])
        rows = [row[1:] for row in self.rows[1:]] if is_sure else self.rows
        if not all(len(row) == len(rows) for row in rows):
            return None
        if not (
            is_sure or size > 3 or (size == 3 and all(rows[i][i].text == "0" for i in range(3)))
        ):
            return None
        cells = [[self._number(cell, "a distance") for cell in row] for row in rows]
        points = names if is_sure else range(1, size + 1)
        return metric(self.text.origin, "points", points, lambda: cells)


def _delimiter(lines: Sequence[Word]) -> str:
    """Nothing if it is white space. A semicolon or a tab wins, as a comma may then be a point."""
    sample = [re.sub(r'"[^"]*"', "", each.text) for each in lines[-20:]]
    return next((x for x in ";\t,|" if 2 * sum(x in line for line in sample) > len(sample)), "")


def _less_empty_columns(rows: list[list[Word]]) -> list[list[Word]]:
    """Spreadsheets pad rows with empty cells."""
    while all(row[1:] and not row[0].text for row in rows):
        rows = [row[1:] for row in rows]
    for row in rows:
        while not row[-1].text:
            row.pop()
    return rows
