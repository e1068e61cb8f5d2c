"""The dict of attributes with which networkx ends each line of an edge list."""

import re

from approxcheck.formats.text import WEIGHT_NAME, Text, Word, is_marked

_DICT = re.compile(r"""(?<=[\s,;|])\{(['"].*)?\}(?=\s*$|\s+#)""")
# A value ends at a comma, unless it is a string or in brackets. NumPy wraps its numbers.
_ENTRY = re.compile(
    r"""(?:'([^']*)'|"([^"]*)"): *(?:np\.\w+\()?('[^']*'|"[^"]*"|\{[^}]*\}|[^,)}]*)"""
)


def as_weights(text: Text, lines: list[Word]) -> list[Word] | None:
    """The lines with each dict replaced by its weight, or None if there are no dicts."""
    dicts = {x: _DICT.search(x.text) for x in lines if "{" in x.text and not is_marked(x.text)}
    entries = {
        line: (found.start(), {a or b: value for a, b, value in _ENTRY.findall(found[0])})
        for line, found in dicts.items()
        if found
    }
    if not entries:
        return None
    names = sorted({name for _, each in entries.values() for name in each})
    weights = ["weight"] if "weight" in names else list(filter(WEIGHT_NAME.match, names))
    if weights[1:]:
        problem = f"`{weights[0]}` or `{weights[1]}` may be the weight"
        text.refuse(next(iter(entries)).line, f"{problem}. Rename one to `weight`")
    for name in names:
        role = "column 3, and 1 where it is missing" if name in weights else "not used"
        text.notes.append(f"attribute `{name}`: {role}")
    plain = {
        line: Word(line.text[:start] + (each.get(weights[0], "1") if weights else ""), line.line)
        for line, (start, each) in entries.items()
    }
    return [plain.get(line, line) for line in lines]
