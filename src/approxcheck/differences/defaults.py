"""Finds where reading a `defaultdict` adds a key that Python would later show."""

from approxcheck.core import nodes as n
from approxcheck.core.claims import Definition
from approxcheck.core.types import Made, may_be, parts
from approxcheck.core.walk import reachable


def keys_added_by_reading(claim: Definition) -> list[str]:
    """One warning, if the claim both reads such a dict by key and looks at its keys."""
    reads, looks = [], []
    for node in reachable(*claim.body):
        sources: list[n.Expr] = []
        match node:
            case n.Apply("get", (mapping, _, default)) if may_be(mapping.type, Made.DEFAULTDICT):
                is_read = default in (getattr(mapping.type, "default", None) or ())
                reads += [node] if is_read else []
                sources = [] if is_read else [mapping]
            case n.For(source=source) | n.Return(source) if (
                node in claim.body or type(node) is n.For
            ):
                sources = [source]
            case n.Generator(_, clauses):
                sources = [clause.source for clause in clauses]
            case n.Apply("present") | n.Compare(_, (_, n.Value(None))):
                pass
            case n.Compare(_, inside) | n.Apply("any" | "all" | "without", inside):
                looks += [
                    x for x in inside if any(may_be(y, Made.DEFAULTDICT) for y in parts(x.type))
                ]
            case n.Apply(_, inside) | n.Junction(_, inside):
                sources = list(inside)
        looks += [each for each in sources if may_be(each.type, Made.DEFAULTDICT)]
    return [
        f"{read.span}: in Python `{read.span.text}` adds a missing key, which line "
        f"{look.span.line} may see; in a spec it does not. "
        "With `.get(key, default)` both agree"
        for read, look in zip(reads[:1], looks, strict=False)
    ]
