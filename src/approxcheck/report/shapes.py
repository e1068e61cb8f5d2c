"""What a picture is made of. The templates draw it."""

from dataclasses import dataclass, field

COLORS = 8


@dataclass(frozen=True)
class Piece:
    """A member in a box, a bar, a cell or a vertex."""

    label: str
    amount: str = ""
    share: float = 0  # Of the largest amount in sight.
    color: int = -1
    x: float = 0
    y: float = 0


@dataclass(frozen=True)
class Line:
    start: Piece
    end: Piece
    amount: str = ""
    is_marked: bool = False
    is_faint: bool = False


@dataclass(frozen=True)
class Picture:
    kind: str  # "text", "boxes", "bars", "matrix" or "graph"
    text: str
    groups: list[tuple[str, list[Piece]]] = field(default_factory=list)  # Boxes or rows.
    pieces: list[Piece] = field(default_factory=list)  # Bars, columns or vertices.
    edges: list[Line] = field(default_factory=list)
    directed: bool = False
    size: int = 0  # Of a graph, in pixels.
