"""Ever larger bounds, for spending a budget."""

from collections.abc import Iterator
from dataclasses import replace

from approxcheck.core.claims import MAX_BOUND, Definition
from approxcheck.obligations.sizes import RANGE, Sizes, every_size, ranges_of, sizes_within


def boxes(bounds: Sizes) -> Iterator[Sizes]:
    """From all zeros through the given bounds and beyond, keeping their proportions."""
    box = dict.fromkeys(bounds, 0)
    yield box
    while growing := [name for name in box if box[name] < MAX_BOUND]:
        behind = [name for name in growing if box[name] < bounds[name]] or growing
        name = min(behind, key=lambda name: (box[name] + 1) / max(bounds[name], 1))
        box = {**box, name: box[name] + 1}
        yield box


def stages(claim: Definition) -> Iterator[tuple[Sizes, list[Sizes]]]:
    """Each box, with the sizes that it adds. A larger bound also widens the range of inner lists
    and integer members, so earlier sizes come again with that range.
    """
    previous: Sizes | None = None
    widened: set[tuple[int, ...]] = set()
    has_ranges = bool(ranges_of(claim, claim.bounds))
    for box in boxes(claim.bounds):
        grown = next((name for name in box if previous and box[name] > previous[name]), None)
        face = {grown: box[grown]} if grown else {}
        added: list[Sizes] = [x | face for x in sizes_within({**box, **dict.fromkeys(face, 0)})]
        if has_ranges and any(box[name] > claim.bounds[name] for name in box):
            wide = (x for x in every_size(replace(claim, bounds=box)) if RANGE in x)
            added += (x for x in wide if tuple(x.values()) not in widened)
            widened.update(tuple(x.values()) for x in added)
        yield box, added
        previous = box
