"""A table as a graph: rows of edges, maybe under a line of counts, or a square matrix."""

import re
from collections.abc import Hashable

from approxcheck.formats.edges import EdgeReader
from approxcheck.formats.graphs import metric
from approxcheck.formats.parts import Offer
from approxcheck.formats.rows import Row, is_number
from approxcheck.formats.tables import OTHER_FORMATS, Table, index_columns, is_key
from approxcheck.formats.text import END_NAME, WEIGHT_NAME, Word, quoted

_WHOLE = re.compile(r"(0|[1-9]\d{0,17})(\.0+)?", re.A)  # 02134 is a name, and not 2134.
_FRACTIONAL = re.compile(r"\d+\.0*[1-9]\d*")
_KEY_NAME = re.compile(r"(\w+[ _])?(id|key|no\.?|nr\.?|number)|edge|row|index", re.I)


def read(table: Table, *, may_guess: bool) -> list[Offer]:
    """If it may guess, the rows can be a matrix, or start with their counts."""
    may_guess &= not table.has_attributes
    if may_guess and (found := _matrix(table)):
        return found
    has_header = table.header
    may_count = has_header or (has_header is None and may_guess)
    if counted := _counted_vertices(table) if may_count else range(0):
        has_header = False
    header, rows = table.split(_has_header(table, may_guess) if has_header is None else has_header)
    u, v, weight = _edge_columns(table, header, rows)
    reader = EdgeReader(table.text)
    reader.graph.vertices = dict.fromkeys(counted)
    reader.graph.weighed_by = header[weight].text if header and weight is not None else ""
    # Spreadsheets write 2.0 for 2, but beside 2.1 it is a name of its own.
    has_points = any(_FRACTIONAL.fullmatch(row[i].text) for row in rows for i in (u, v))
    for row in rows:
        amount = None if weight is None else table.number(row[weight], "a weight")
        ends = [int(row[i].text) if counted else _vertex(table, row[i], has_points) for i in (u, v)]
        reader.add(ends[0], ends[1], amount, row[0].line)
    roles = dict.fromkeys(index_columns(header, rows), "the rows' index, not used")
    roles |= {u: "an edge's first vertex", v: "its second vertex"}
    table.tell_columns(header, roles if weight is None else roles | {weight: "its weight"})
    return list(reader.graph.offers())


def _vertex(table: Table, cell: Word, has_points: bool) -> Hashable:
    if not cell.text:
        table.text.refuse(cell.line, "a vertex is missing")
    whole = _WHOLE.fullmatch(cell.text)
    return int(whole[1]) if whole and not (whole[2] and has_points) else cell.text


def _edge_columns(table: Table, header: Row, rows: list[Row]) -> tuple[int, int, int | None]:
    """Those of the two ends and of the weight: by their names, or else in this order."""
    names, line = [each.text.lower() for each in header], table.rows[0][0].line
    indexes = index_columns(header, rows) if len(header) > 2 else []
    every = [i for i in range(len(rows[0])) if i not in indexes]
    if {"x", "y"} <= set(names):
        table.text.refuse(line, "these are coordinates. Give them in TSPLIB's format")
    weights = [i for i, name in enumerate(names) if name == "weight"]
    weights = weights or [i for i, name in enumerate(names) if WEIGHT_NAME.match(name)]
    keys = [
        i for i, x in enumerate(names) if x == "id" or (_KEY_NAME.fullmatch(x) and is_key(rows, i))
    ]
    ends = [i for i, name in enumerate(names) if END_NAME.fullmatch(name) and name != "id"]
    mend = "Call the columns `source`, `target` and `weight`"
    if len(ends) == 2:
        others = (i for i in every if i not in ends + keys and names[i])
        numeric = [i for i in others if any(is_number(row[i]) for row in rows)]
        if not weights and numeric == [0] and _counts_up(rows):
            problem = f"{quoted(header[0].text)} may be the weight, or number the edges"
            table.text.refuse(line, f"{problem}. Call it `weight` or `index`")
        weights = weights or numeric
        ends.sort(key=lambda i: names[i] in ("target", "to", "dst", "end", "head"))
    else:
        ends = [i for i in every if i not in weights]
        if ends[2:] and ends[0] == 0 in keys and ends[1] not in keys and _counts_up(rows):
            problem = f"{quoted(header[ends[0]].text)} may be a vertex, or number the edges"
            table.text.refuse(line, f"{problem}. {mend}")
        ends, weights = ends[:2], weights + ends[2:]
    if header and weights[1:]:
        one, other = (quoted(header[i].text) for i in weights[:2])
        table.text.refuse(line, f"{one} or {other} may be the weight. {mend}")
    if len(ends) < 2 or weights[1:]:
        problem = f"an edge is two vertices and maybe a weight, not {len(every)} fields"
        table.text.refuse(line, f"{problem}. {mend if table.delimiter else OTHER_FORMATS}")
    return ends[0], ends[1], weights[0] if weights else None


def _counts_up(rows: list[Row]) -> bool:
    """Whether the first column is 0, 1, 2 and so on, or the same from 1."""
    start = int(rows[0][0].text == "1")
    return len(rows) > 1 and all(row[0].text == str(i) for i, row in enumerate(rows, start))


def _has_header(table: Table, may_guess: bool) -> bool:
    first, *rest = table.rows
    names, below = {x.text for x in first[:2]}, [x.text for row in rest for x in row[:2]]
    if len(first) > 2 and not first[0].text:
        return True
    if all(map(is_number, first[2:])) and names & {*below}:
        return False  # As in `s 1`, where the same vertices come again.
    if table.has_names_over_numbers():
        return True
    if names & {*below}:
        return False
    stem = first[0].text[:-1]
    is_numbered = names == {f"{stem}1", f"{stem}2"} and len(stem) > 2  # As in gene1, gene2.
    if is_numbered and not any(each.startswith(stem) for each in below):
        return True
    if all(map(END_NAME.fullmatch, names)) or _names_the_ends(first):
        return True
    is_wordy = all(re.fullmatch(r"\D{3,}[12]?", x) for x in names) and not first[2:]
    stands_out = len({*below}) < len(below) or not {*map(_style, names)} & {*map(_style, below)}
    if may_guess and is_wordy and rest and stands_out:
        table.doubt("name the columns")
    return False


def _names_the_ends(row: Row) -> bool:
    return sum(len(x.text) > 1 and bool(END_NAME.fullmatch(x.text)) for x in row) >= 2


def _style(name: str) -> tuple[bool, bool, bool]:
    return name[:1].isupper(), name.isalpha(), len(name) > 2


def _counted_vertices(table: Table) -> range:
    """The vertices that a first line `n m` counts, which is then dropped."""
    (first, *rest), text = table.rows, table.text
    if not (first[1:] and rest and rest[0][1:] and all(_is_count(x.text) for x in first)):
        return range(0)
    if any(len(row) != len(rest[0]) for row in rest[:-1]):  # Only the last can be cut short.
        return range(0)
    names = {cell.text for row in rest for cell in row[:2]}
    numbers = set(map(int, names)) if all(map(_is_count, names)) else set()
    needed = max(numbers, default=len(names))
    count, edges, *more = (int(each.text) for each in first)
    if not more and count == len(rest) > 2 and count != edges == needed:
        count, edges, first = edges, count, first[::-1]  # Some files count the edges first.
    if more and count == edges and more[0] == len(rest):
        edges = more[0]  # A sparse matrix counts its rows, its columns and its entries.
    is_whole = len(rest) == edges or (len(rest) == 2 * edges and _has_both_directions(rest))
    is_apart = names.isdisjoint(each.text for each in first[:2])
    fits = needed <= count or (is_whole and is_apart and len(names) == count)
    if not fits or not (is_whole or len(rest) < edges):
        return range(0)
    if more and table.delimiter.strip() and not table.header:
        return range(0)  # The formats with three counts separate them by white space.
    if len(first) == len(rest[0]) and not table.header:
        counts = f"count {count:,} vertices and {edges:,} edges"
        if is_whole:
            table.doubt(counts, "use `--header`" + (" or `--format pmed`" if more else ""))
        if (count + 1 if more else 0) < edges <= count * (count - 1):
            table.doubt(f"{counts} of a file that is cut off after {len(rest):,}", "get all of it")
        return range(0)
    if not numbers or needed > count or (more and not table.header):
        return range(0)
    if not is_whole:
        problem = f"the file ends after {len(rest):,} of the {edges:,} edges that line"
        mend = "It may be cut off. If it is whole, correct that line"
        text.refuse(text.last_line, f"{problem} {first[0].line} counts. {mend}")
    if {0, count} <= numbers:
        problem = f"this line counts {count:,} vertices, but both 0 and {count} occur"
        text.refuse(first[0].line, f"{problem}. Correct it, or delete it")
    start = 0 if 0 in numbers else 1
    vertices = range(start, start + text.count(first[0], "vertices"))
    counts = f"the counts of {count:,} vertices, numbered from {start}, and {edges:,} edges"
    table.tell(table.rows.pop(0), counts)
    return vertices


def _has_both_directions(rows: list[Row]) -> bool:
    pairs = {tuple(cell.text for cell in row[:2]) for row in rows}
    return all(each[::-1] in pairs for each in pairs)


def _is_count(word: str) -> bool:
    return word.isdecimal() and len(word) < 200


def _is_zero(cell: Word) -> bool:
    return bool(re.fullmatch(r"0([.,]0*)?", cell.text))


def _matrix(table: Table) -> list[Offer] | None:
    """A square of numbers, whose rows and columns may have names."""
    first, size, width = table.rows[0], len(table.rows), len(table.rows[-1])
    names = [each.text for each in first[-(size - 1) :]] if size > 1 else []
    has_names = size == width > 2 and names == [row[0].text for row in table.rows[1:]]
    is_sure = has_names and not is_number(first[0])
    rows = [row[1:] for row in table.rows[1:]] if is_sure else table.rows
    is_square = all(len(row) == len(rows) for row in rows)
    if not is_square or not all(is_number(row[i]) for i, row in enumerate(rows) if i):
        return None
    if not is_sure and (_names_the_ends(first) or WEIGHT_NAME.match(first[-1].text)):
        return None
    # With a zero in each row's own column, a table with an index is no list of edges.
    is_hollow = all(_is_zero(row[i]) for i, row in enumerate(table.rows) if i and row[i:])
    if size > 3 and not (has_names or first[0].text):
        if size == 4 and not is_hollow and _counts_up(table.rows[1:]):
            return None
        table.text.refuse(first[0].line, "the rows must have these names, in this order")
    if is_sure and size <= 4 and not is_hollow and _counts_up(table.rows[1:]):
        problem = "this may be a matrix, or edges with an index as pandas writes it"
        mend = "For a matrix, name its points with words; for edges, use `--format edges`"
        table.text.refuse(first[0].line, f"{problem}. {mend}")
    if not (is_sure or size > 3 or (size == 3 and all(rows[i][i].text == "0" for i in range(3)))):
        return None
    cells = [[table.number(cell, "a distance") for cell in row] for row in rows]
    table.tell(first, "the points' names" if is_sure else "the first row of data")
    named = ", with the points' names in column 1" if is_sure else ""
    table.text.notes.append(f"the rows and columns are a matrix of distances{named}")
    return metric(
        table.text.origin, "points", names if is_sure else range(1, size + 1), lambda: cells
    )
