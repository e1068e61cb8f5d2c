"""What claims there are."""

from collections.abc import Iterator, Mapping

from approxcheck.basics.printing import style
from approxcheck.core.claims import Definition
from approxcheck.obligations.sizes import show_sizes
from approxcheck.report.as_json import Data, document

Groups = Mapping[str, list[Definition]]


def as_lines(groups: Groups) -> Iterator[str]:
    claims = [claim for group in groups.values() for claim in group]
    name_width = max(len(claim.name) for claim in claims)
    bounds_width = max(len(show_sizes(claim.bounds)) for claim in claims)
    for name, group in groups.items():
        yield style(name, bold=True)
        for claim in group:
            dropped = ", ".join(f'"{label}"' for label in claim.dropped)
            about = f"Without {dropped}." if dropped else claim.doc.partition("\n")[0]
            about += "" if claim.expected == "verified" else f" Expected: {claim.expected}."
            bounds = show_sizes(claim.bounds)
            yield f"  {claim.name:{name_width}}  {bounds:{bounds_width}}  {about}".rstrip()


def as_data(groups: Groups) -> Data:
    return document(
        {
            "name": claim.name,
            "group": name,
            "kind": claim.kind,
            "expected": claim.expected,
            "bounds": dict(claim.bounds),
            "parameters": {each: str(type_) for each, type_ in claim.parameters.items()},
        }
        for name, group in groups.items()
        for claim in group
    )
