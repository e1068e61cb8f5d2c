"""DIMACS and PACE: a `p` line, and then edges, arcs, sets or clauses."""

from approxcheck.formats import parts
from approxcheck.formats.edges import EdgeReader
from approxcheck.formats.parts import Offer
from approxcheck.formats.text import Text, Word, quoted, words_of


def is_comment(line: Word) -> bool:
    return line.text.split()[0] in ("c", "C")


def read(text: Text) -> list[Offer]:
    lines = [words_of(each) for each in text.lines if not is_comment(each)]
    if not lines or len(head := lines[0]) != 4 or head[0].text.lower() != "p":
        first = lines[0][0].line if lines else text.last_line
        text.refuse(first, "this must be a line such as `p edge 5 7`, with the two counts")
    what = {"cnf": "variables", "hs": "elements"}.get(head[1].text.lower(), "vertices")
    count, announced = text.count(head[2], what), text.whole(head[3], "a count")
    if head[1].text.lower() == "cnf":
        return _clauses(text, [word for line in lines[1:] for word in line], count, announced)
    if head[1].text.lower() == "hs":
        return _sets(text, lines[1:], count, announced)
    reader, given = EdgeReader(text, is_directed=head[1].text.lower() == "sp"), 0
    reader.graph.vertices = dict.fromkeys(range(1, count + 1))
    for line in lines[1:]:
        kind, at = line[0].text.lower(), line[0].line
        fields = line[1:] if kind.isalpha() else line
        if kind == "n" and len(fields) == 2:
            vertex = text.whole(fields[0], "a vertex", 1, count)
            reader.graph.vertices[vertex] = text.number(fields[1], "a weight")
            continue
        if len(fields) not in ((2, 3) if kind in ("e", "a") else () if kind.isalpha() else (2,)):
            shown = quoted(" ".join(each.text for each in line))
            text.refuse(
                at,
                f"{shown} is no edge: two vertices, and after `e` or `a` maybe a weight",
            )
        u, v = (text.whole(each, "a vertex", 1, count) for each in fields[:2])
        reader.add(u, v, text.number(fields[2], "a weight") if fields[2:] else None, at)
        given += 1
        if len(reader.graph.edges) > announced:
            text.refuse(at, f"this is one edge more than the {announced:,} of the `p` line")
    if given < announced:
        _refuse_short(text, given, announced, "edges")
    return list(reader.graph.offers())


def _sets(text: Text, lines: list[list[Word]], count: int, announced: int) -> list[Offer]:
    if len(lines) < announced:
        _refuse_short(text, len(lines), announced, "sets")
    for line in lines[announced:]:
        text.refuse(line[0].line, f"this is one set more than the {announced:,} of the `p` line")
    members = [[text.whole(each, "an element", 1, count) for each in line] for line in lines]
    elements = range(1, count + 1)
    return [parts.sets(members, elements), parts.everything("elements", elements)]


def _clauses(text: Text, words: list[Word], count: int, announced: int) -> list[Offer]:
    clauses: list[list[int]] = [[]]
    for word in words:
        if literal := text.whole(word, "a literal", -count, count):
            clauses[-1].append(literal)
        elif len(clauses) <= announced:
            clauses.append([])
        if clauses[-1] and len(clauses) > announced:
            text.refuse(
                word.line, f"this is one clause more than the {announced:,} of the `p` line"
            )
    if len(clauses) <= announced:
        _refuse_short(text, len(clauses) - 1, announced, "clauses")
    return [parts.clauses(clauses[:-1], count)]


def _refuse_short(text: Text, given: int, announced: int, what: str) -> None:
    problem = (
        f"the file ends after {given:,} of the {announced:,} {what} that its `p` line announces"
    )
    text.refuse(text.last_line, f"{problem}. It may be cut off")
