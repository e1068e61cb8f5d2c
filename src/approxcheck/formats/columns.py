"""A table as columns of numbers, with one row for each item."""

from collections.abc import Collection, Hashable, Sequence

from approxcheck.formats import parts
from approxcheck.formats.parts import Offer
from approxcheck.formats.rows import is_number
from approxcheck.formats.tables import Table, index_columns
from approxcheck.formats.text import Word, quoted


def read(table: Table, picked: Collection[str]) -> list[Offer]:
    """`picked` are the lower-case names that the user or the claim asks for."""
    if table.header is not False and (lines := _lines_of_counts(table)):
        for _ in range(lines):
            table.tell(table.rows.pop(0), "a header that is not used")
        has_header = False
    else:
        has_header = table.has_names_over_numbers() if table.header is None else table.header
    if len(table.rows) == 1 and not has_header:
        table.rows = [[cell] for cell in table.rows[0]]
        table.text.notes.append("the only row is read as a column")
    header, rows = table.split(has_header)
    columns = list(zip(*rows, strict=True))
    names = [(header and header[i].text) or f"column{i + 1}" for i in range(len(columns))]
    indexes = (i for i in index_columns(header, rows) if names[i].lower() not in picked)
    roles = dict.fromkeys(indexes, "the rows' index, not used")
    keys: Sequence[Hashable] = range(1, len(rows) + 1)
    if not _is_numeric(columns[0]) and len({x.text for x in columns[0]}) == len(rows):
        keys, roles[0] = [each.text for each in columns[0]], "the rows' names"
    found = [parts.everything("rows", keys)]
    for i in (i for i, x in enumerate(columns) if i not in roles and _is_numeric(x)):
        name = names[i]
        values = [table.number(cell, f"a value of {quoted(name)}") for cell in columns[i]]
        about, roles[i] = f"the {len(values):,} numbers of {quoted(name)}", "numbers"
        found.append(parts.numbers(name, about, dict(zip(keys, values, strict=True))))
    table.tell_columns(header, roles)
    return found


def _is_numeric(column: Sequence[Word]) -> bool:
    return sum(map(is_number, column)) >= len(column) / 2


def _lines_of_counts(table: Table) -> int:
    """Benchmarks start with the number of items, and often a capacity or a number of machines."""
    first, *rest = table.rows
    if not (rest and all(map(is_number, first))):
        return 0
    may_be_two = len(first) == len(rest[0]) == 1 < len(rest) and is_number(rest[0][0])
    for lines in (2, 1) if may_be_two else (1,):
        if not (count := _counted_items(table, lines)):
            continue
        if not table.header:
            reading = f"{'start' if lines > 1 else 'be'} a header that counts {count:,} items"
            table.doubt(reading, "use `--header`, and `--set` for a capacity or the like")
        if len(rest[-1]) == count != len(table.rows[lines]):  # Pisinger's files end like this.
            table.tell(table.rows.pop(), "a solution that is not used")
        return lines
    return 0


def _counted_items(table: Table, lines: int) -> int:
    """The number of items below these first lines if they could be a header for them, or else 0."""
    head, body = table.rows[:lines], table.rows[lines:]
    items = [row for row in body if len(row) == len(body[0])]
    if len(items) == 1 and len(items[0]) > len(head[0]):
        items = [[cell] for cell in items[0]]
    numbers = [table.number(cell, "a value") for row in head for cell in row][:2]
    if (count := len(items)) < 2 or count not in numbers:
        return 0
    if len(body[0]) != len(head[0]) or (lines == 1 and numbers[0] == count):
        return count
    # The count could be a coincidence, so the other number must make sense too.
    other = sum(numbers) - count
    is_capacity = all(table.number(x[-1], "a value") <= other for x in items if is_number(x[-1]))
    is_machines = isinstance(other, int) and 2 <= other < count and count >= 4
    return count if is_capacity or is_machines else 0
