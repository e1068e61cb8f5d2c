"""Knows the formats that are not read, so that each is refused by its name and never misread."""

import re
from itertools import islice
from pathlib import Path
from typing import NoReturn

from approxcheck.basics.errors import UsageError
from approxcheck.formats.text import Text

_GRAPH = "Save the graph as DIMACS, or as rows of two vertices and maybe a weight"
_JSON = "Write the claim's parameters as JSON"
_ITEMS = "Save one instance's items as rows under a header"
_METIS = "METIS"
# For each format: how it starts, its extensions, and what to do instead.
_FORMATS = {
    "Matrix Market": (
        r"%+ ?MatrixMarket",
        ".mtx",
        "Delete its line of sizes, and use `--format edges`",
    ),
    "SteinLib's STP": (r"33D32945\b", ".stp", _GRAPH),
    "PACE 2018's Steiner tree format": (r"SECTION\s+(Graph|Comments?)\s*\n", "", _GRAPH),
    "weighted CNF (wcnf)": (r"p\s+wcnf\s", ".wcnf", f"{_JSON}, or drop the weights for `p cnf`"),
    "DIMACS's flow and assignment format": (r"p\s+(max|min|asn)\s+\d+\s+\d", "", _GRAPH),
    "DIMACS's grouped or cardinality CNF": (r"p\s+(gcnf|knf)\s", "", _JSON),
    "PACE 2024's crossing minimization format": (r"p\s+ocr\s", "", _GRAPH),
    "OPB": (r"\* #variable=", ".opb", _JSON),
    "Pisinger's file of several knapsacks": (r"knapPI_\w+\nn \d", "", _ITEMS),
    "PrefLib": (
        r"# (DATA TYPE: *(soc|soi|toc|toi|cat|wmd)\b|NUMBER ALTERNATIVES:)"
        r"|\d+: *[{\d][\d{}]*(, ?[\d{}]+)+\n|\d+\n1,[^\d,][^,\n]*\n2,[^\d,]",
        ".soc .soi .toc .toi .cat .wmd",
        _JSON,
    ),
    _METIS: ("", ".metis", _GRAPH),
    "hMETIS": ("", ".hgr", "Save the sets under a line `p hs ELEMENTS SETS`"),
    "Pajek": (r"\*(Vertices|Network)\s", "", _GRAPH),
    "GML": (r"(Creator .*\s+)?(Version .*\s+)?graph\s*\[", ".gml", _GRAPH),
    "Graphviz's DOT": (r"(strict\s+)?(di)?graph\b[^,;\n]*\s*\{(?!['}])", ".dot .gv", _GRAPH),
    "XML, such as GraphML or GEXF,": (r"<(\?xml|graphml|gexf)\b", ".graphml .gexf", _GRAPH),
    "graph6 or sparse6": (r">>(di|)(graph|sparse)6<<", ".g6 .s6", _GRAPH),
    "MPS or LP": (r"NAME\b.*\s+ROWS\s*\n", ".mps .lp", _JSON),
}
_BINARY = {
    **dict.fromkeys((".gz", ".bz2", ".xz", ".zip"), "an archive is not read. Unpack it"),
    **dict.fromkeys((".xlsx", ".xls", ".ods"), "a workbook is not read. Save the sheet as CSV"),
}
_HEAD = re.compile(r"\s*([#%]|//|[cC](\s|$)|$)")


def refuse_binary(path: Path) -> None:
    if problem := _BINARY.get(path.suffix.lower()):
        raise UsageError(f"{path}: {problem}.")


def refuse_by_content(text: Text) -> None:
    """A format shows in the comments at the top, or where the data start."""
    for i, line in enumerate(text.raw):
        start = "".join(f"{each[:200]}\n" for each in text.raw[i : i + 4]).lstrip()
        for name, (opening, _, _) in _FORMATS.items():
            if opening and line and re.match(opening, start, re.I):
                _refuse(text, name, i + 1)
        if not _HEAD.match(line):
            break
    if _is_wcnf(text):
        _refuse(text, "weighted CNF (wcnf)", text.lines[0].line)
    if _is_metis(text):
        _refuse(text, _METIS, text.lines[0].line)


def refuse_by_suffix(text: Text, path: Path) -> None:
    suffix = path.suffix.lower()
    for name, (_, suffixes, _) in _FORMATS.items():
        if suffix in suffixes.split():
            _refuse(text, name, 1, f"by its extension, this is {name.rstrip(',')}, which")
    # Edge lists go by this extension too, but their rows are all alike.
    if suffix == ".graph" and len({len(each.text.split()) for each in text.lines[1:]}) > 1:
        _refuse(text, _METIS, 1, f"by its extension and its rows, this is {_METIS}, which")


def _refuse(text: Text, name: str, line: int, subject: str = "") -> NoReturn:
    other = ". If it is another format, name that with `--format`" if subject else ""
    text.refuse(line, f"{subject or name} is not read. {_FORMATS[name][2]}{other}")


def _is_wcnf(text: Text) -> bool:
    """Since 2022 it has no `p` line: each clause has a weight or `h`, and ends in 0."""
    clauses = []
    for line in (each.text for each in text.lines if not _HEAD.match(each.text)):
        if not re.fullmatch(r"\s*(h|\d+)(\s+-?[1-9]\d*)+\s+0\s*", line):
            return False
        clauses.append(line.split())
    is_ragged = len(set(map(len, clauses))) > 1
    return is_ragged or any(x[0] == "h" or "-" in "".join(x) for x in clauses)


def _is_metis(text: Text) -> bool:
    """After `n m`, and maybe flags for weights, row i lists the neighbours of vertex i."""
    head = text.lines[0].text.split() if text.lines else []
    if not re.fullmatch(r"\d{1,9} \d{1,9}( [01]{1,3}( \d{1,3})?)?", " ".join(head)):
        return False
    count, edges, flags, weights = (*map(int, head), *(0, 1)[len(head) - 2 :])
    skipped, step = flags // 100 + flags // 10 % 10 * weights, 1 + flags % 10
    below = (each for each in text.raw[text.lines[0].line :] if not each.startswith("%"))
    if len(text.lines) - 1 > count:
        return False
    rows = enumerate(islice(below, count), 1)  # A blank one is a vertex with no edge.
    arcs = {(str(u), v) for u, row in rows for v in row.split()[skipped::step]}
    return 0 < len(arcs) == 2 * edges and all(u != v and (v, u) in arcs for u, v in arcs)
