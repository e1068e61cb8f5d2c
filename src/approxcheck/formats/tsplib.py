"""TSPLIB: coordinates or a matrix, with the distances of Reinelt's specification."""

import math
import re
from collections.abc import Callable, Iterator, Sequence

from approxcheck.formats.graphs import metric
from approxcheck.formats.parts import Offer
from approxcheck.formats.text import Number, Text, Word, Words, quoted, words_of

Point = Sequence[float]

_KEY = re.compile(r"\s*([A-Za-z][A-Za-z_0-9]*)\s*(?::\s*(.*))?")
_PI, _EARTH_RADIUS = 3.141592, 6378.388  # As the specification has them.


def _rounded(x: float) -> int:
    return int(x + 0.5)


def _gaps(a: Point, b: Point) -> Iterator[float]:
    return (abs(x - y) for x, y in zip(a, b, strict=True))


def _on_earth(a: Point, b: Point) -> int:
    """A coordinate is degrees and minutes, as DDD.MM."""
    north, east, north2, east2 = (_PI * (int(x) + (x - int(x)) * 5 / 3) / 180 for x in (*a, *b))
    across = math.cos(east - east2)
    cosine = (1 + across) * math.cos(north - north2) - (1 - across) * math.cos(north + north2)
    return int(_EARTH_RADIUS * math.acos(max(-1, min(1, cosine / 2))) + 1)


_DISTANCES: dict[str, Callable[[Point, Point], int]] = {
    "EUC": lambda a, b: _rounded(math.dist(a, b)),
    "CEIL": lambda a, b: math.ceil(math.dist(a, b)),
    "MAN": lambda a, b: _rounded(sum(_gaps(a, b))),
    "MAX": lambda a, b: max(map(_rounded, _gaps(a, b))),
    "ATT": lambda a, b: math.ceil(math.sqrt(sum(x * x for x in _gaps(a, b)) / 10)),
    "GEO": _on_earth,
}
# For row i of n, its columns. A triangle by columns is the other one by rows.
_LAYOUTS: dict[str, Callable[[int, int], range]] = {
    "FULL_MATRIX": lambda i, n: range(n),
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), lambda i, n: range(i + 1, n)),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), lambda i, n: range(i)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), lambda i, n: range(i, n)),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), lambda i, n: range(i + 1)),
}


def is_tsplib(text: Text) -> bool:
    starts = ("DIMENSION", "EDGE_WEIGHT_", "NODE_COORD_")
    return any(line.text.upper().lstrip().startswith(starts) for line in text.lines[:30]) and bool(
        re.match(r"\s*[A-Za-z_]+\s*:", text.lines[0].text)
    )


class _File:
    def __init__(self, text: Text) -> None:
        self.text, self.keys = text, dict[str, Word]()
        self.sections: dict[str, list[Word]] = {}
        section = None
        for line in text.lines:
            if not (match := _KEY.fullmatch(line.text.rstrip())):
                if section is None:
                    text.refuse(line.line, f"{quoted(line.text)} is not of the form `KEY : value`")
                section.append(line)
            elif (key := match[1].upper()) == "EOF":
                break
            elif key.endswith("_SECTION"):
                section = self.sections.setdefault(key, [])
            elif match[2] is None:
                text.refuse(line.line, f"{quoted(line.text)} is neither a number nor a keyword")
            else:
                self.keys[key] = Word(match[2].strip().upper(), line.line)

    def key(self, name: str) -> Word:
        if name not in self.keys:
            self.text.refuse(self.text.last_line, f"the file ends without a line `{name} : ...`")
        return self.keys[name]

    def section(self, name: str) -> list[Word]:
        if name not in self.sections:
            self.text.refuse(self.text.last_line, f"the file ends without its {name}")
        return self.sections[name]


def read(text: Text) -> list[Offer]:
    file = _File(text)
    if (type_ := file.keys.get("TYPE")) and type_.text in ("HCP", "SOP", "TOUR"):
        text.refuse(type_.line, f"TSPLIB's {type_.text} files are not read. Use a TSP or ATSP file")
    count, kind = text.whole(file.key("DIMENSION"), "DIMENSION"), file.key("EDGE_WEIGHT_TYPE")
    points, rows = range(1, count + 1), _explicit if kind.text == "EXPLICIT" else _measured
    return metric(text.origin, "cities", points, rows(file, count))


def _explicit(file: _File, count: int) -> Callable[[], list[list[Number]]]:
    text, layout = file.text, file.key("EDGE_WEIGHT_FORMAT")
    if layout.text not in _LAYOUTS:
        text.refuse(layout.line, f"{quoted(layout.text)} is none of {', '.join(_LAYOUTS)}")
    words, cells = Words(text, file.section("EDGE_WEIGHT_SECTION")), {}
    for i in range(count):
        for j in _LAYOUTS[layout.text](i, count):
            cells[i, j] = words.number(f"the distance from city {i + 1} to {j + 1}")
    words.finish(f"the last distance of {count} cities")
    return lambda: [
        [cells.get((i, j), cells.get((j, i), 0)) for j in range(count)] for i in range(count)
    ]


def _measured(file: _File, count: int) -> Callable[[], list[list[Number]]]:
    text, kind = file.text, file.key("EDGE_WEIGHT_TYPE")
    if not (distance := _DISTANCES.get(re.sub("_[23]D$", "", kind.text))):
        known = "EXPLICIT, ATT, GEO, CEIL_2D, and EUC, MAN or MAX with _2D or _3D"
        text.refuse(kind.line, f"{quoted(kind.text)} is none of {known}")
    width, places = 3 if kind.text.endswith("3D") else 2, dict[int, Point]()
    lines = file.section("NODE_COORD_SECTION")
    for line in lines:
        city, *coordinates = words_of(line)
        if len(coordinates) != width:
            text.refuse(line.line, f"{quoted(line.text)} must be a city and {width} coordinates")
        numbers = [text.number(each, "a coordinate") for each in coordinates]
        if not all(-(10**100) < x < 10**100 for x in numbers):
            text.refuse(line.line, "a coordinate is too large")
        place = list(map(float, numbers))
        if places.setdefault(text.whole(city, "a city", 1, count), place) != place:
            text.refuse(line.line, f"city {city.text} already has another place")
    if len(places) < count:
        problem = f"the coordinates end after {len(places):,} of {count:,} cities"
        text.refuse(
            lines[-1].line if lines else text.last_line, f"{problem}. The file may be cut off"
        )
    cities = range(1, count + 1)
    return lambda: [[distance(places[u], places[v]) * (u != v) for v in cities] for u in cities]
