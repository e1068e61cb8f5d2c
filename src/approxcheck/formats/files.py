"""From an instance's file to a claim's inputs."""

import gc
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from approxcheck.basics.errors import UsageError
from approxcheck.basics.files import read_text
from approxcheck.core.claims import Definition
from approxcheck.core.types import Type
from approxcheck.data.inputs import Inputs
from approxcheck.data.json_values import MAX_BYTES, parse_json
from approxcheck.formats import dimacs, offers, or_library, tsplib
from approxcheck.formats.binding import bound
from approxcheck.formats.graphs import Graph
from approxcheck.formats.offers import Offer
from approxcheck.formats.tables import Table
from approxcheck.formats.text import Text

_BY_SUFFIX = {
    **dict.fromkeys((".clq", ".col", ".cnf", ".dimacs", ".gr", ".mis"), "dimacs"),
    **dict.fromkeys((".tsp", ".atsp"), "tsplib"),
}


@contextmanager
def _without_collections() -> Iterator[None]:
    """Reading makes no garbage, and looking for some would take ever longer as the data grow."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_collections()
def read_inputs(
    claim: Definition,
    path: Path,
    given: Mapping[str, Any],
    format_: str | None = None,
    instance: str | None = None,
) -> tuple[Inputs, Mapping[str, str]]:
    """With what each parameter took from the file, unless that is JSON."""
    content = read_text(path, MAX_BYTES)
    if instance and format_ != "binpack":
        raise UsageError("Only a file of `--format binpack` has several instances.")
    looks_like_json = path.suffix.lower() == ".json" or content.lstrip()[:1] in ("{", "[")
    if format_ == "json" or (looks_like_json and not format_):
        data = parse_json(content, str(path))
        return Inputs(claim, {**data, **given} if isinstance(data, dict) else data, str(path)), {}
    if content.startswith("%%MatrixMarket") and not format_:
        mend = "Delete its line of sizes, and use `--format edges`"
        raise UsageError(f"{path}:1: Matrix Market is not read. {mend}.")
    text = Text(str(path), content)
    found = _offers(claim, text, format_ or _recognized(text, path), instance)
    binding = bound(claim, found, given, str(path), "`--set {}={}`")
    return Inputs(claim, binding.data, str(path), are_edges_enough=True), binding.notes


def _recognized(text: Text, path: Path) -> str:
    first = next((each.text.split() for each in text.lines if not dimacs.is_comment(each)), [])
    if first[:1] in (["p"], ["P"]) and len(first) == 4:
        return "dimacs"
    return "tsplib" if tsplib.is_tsplib(text) else _BY_SUFFIX.get(path.suffix.lower(), "csv")


def _offers(claim: Definition, text: Text, format_: str, instance: str | None) -> list[Offer]:
    types = claim.parameters.values()
    match format_:
        case "dimacs" | "pace":
            return dimacs.read(text)
        case "tsplib":
            return tsplib.read(text)
        case "scp":
            return or_library.set_cover(text)
        case "binpack":
            return or_library.bin_packing(text, instance, any(map(offers.is_number, types)))
        case "pmed":
            return or_library.p_median(text)
    if format_ == "edges" or any(map(_takes_a_graph, types)):
        return Table(text).graph(may_guess=format_ != "edges")
    return Table(text).columns()


def _takes_a_graph(type_: Type) -> bool:
    return any(x.fit(type_) for x in Graph("").offers() if x.name != "vertices")
