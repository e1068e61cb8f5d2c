"""Ever larger bounds, for spending a budget."""

from collections.abc import Iterator

from approxcheck.core.claims import MAX_BOUND
from approxcheck.obligations.sizes import Sizes, sizes_within


def boxes(bounds: Sizes) -> Iterator[Sizes]:
    """From all zeros through the given bounds and beyond, keeping their proportions."""
    box = dict.fromkeys(bounds, 0)
    yield box
    while growing := [name for name in box if box[name] < MAX_BOUND]:
        behind = [name for name in growing if box[name] < bounds[name]] or growing
        name = min(behind, key=lambda name: (box[name] + 1) / max(bounds[name], 1))
        box = {**box, name: box[name] + 1}
        yield box


def sizes_beyond(bounds: Sizes) -> Iterator[Sizes]:
    """Every size, box by box."""
    previous: Sizes | None = None
    for box in boxes(bounds):
        grown = next((name for name in box if previous and box[name] > previous[name]), None)
        face = {grown: box[grown]} if grown else {}
        yield from ({**sizes, **face} for sizes in sizes_within({**box, **dict.fromkeys(face, 0)}))
        previous = box
