"""From an instance's file to a claim's inputs."""

import gc
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from approxcheck.basics.errors import UsageError
from approxcheck.basics.files import read_text
from approxcheck.core.claims import Definition
from approxcheck.data.inputs import Inputs
from approxcheck.data.json_values import MAX_BYTES, parse_json
from approxcheck.formats import columns, dimacs, edge_lists, or_library, parts, tsplib, unread
from approxcheck.formats.binding import bound
from approxcheck.formats.graphs import Graph
from approxcheck.formats.parts import Offer
from approxcheck.formats.rows import Choices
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


class Instance(NamedTuple):
    inputs: Inputs
    took: Mapping[str, str]  # This says what each parameter took from the file.
    read: Sequence[str]  # This says how its lines and columns were read. JSON has neither.


@_without_collections()
def read_inputs(
    claim: Definition,
    path: Path,
    given: Mapping[str, Any],
    format_: str | None = None,
    instance: str | None = None,
    **choices: bool | None,
) -> Instance:
    unread.refuse_binary(path)
    content, origin = read_text(path, MAX_BYTES), str(path)
    if instance and format_ != "binpack":
        raise UsageError("Only a file of `--format binpack` has several instances.")
    looks_like_json = path.suffix.lower() == ".json" or content.lstrip()[:1] in ("{", "[")
    if format_ == "json" or (looks_like_json and not format_):
        data = parse_json(content, origin)
        data = {**data, **given} if isinstance(data, dict) else data
        return Instance(Inputs(claim, data, origin), {}, [])
    text = Text(origin, content)
    if format_ not in ("csv", "edges"):
        unread.refuse_by_content(text)
    format_ = format_ or _recognized(text, path)
    if format_ in ("csv", "edges"):
        found = _table(claim, text, format_, Choices(**choices), given)
    elif any(each is not None for each in choices.values()):
        problem = "`--header`, `--comments` and their opposites are only for tables"
        raise UsageError(f"{path} is read as {format_}, and {problem}.")
    else:
        found = _offers(claim, text, format_, instance)
        text.notes.append(f"format: {format_}")
    binding = bound(claim, found, given, origin, "`--set {}={}`")
    inputs = Inputs(claim, binding.data, origin, are_edges_enough=True)
    return Instance(inputs, binding.notes, text.notes)


def _recognized(text: Text, path: Path) -> str:
    first = next((each.text.split() for each in text.lines if not dimacs.is_comment(each)), [])
    if first[:1] in (["p"], ["P"]) and len(first) == 4:
        return "dimacs"
    if tsplib.is_tsplib(text):
        return "tsplib"
    unread.refuse_by_suffix(text, path)
    return _BY_SUFFIX.get(path.suffix.lower(), "csv")


def _offers(claim: Definition, text: Text, format_: str, instance: str | None) -> list[Offer]:
    match format_:
        case "tsplib":
            return tsplib.read(text)
        case "scp":
            return or_library.set_cover(text)
        case "binpack":
            has_capacity = any(map(parts.is_number, claim.parameters.values()))
            return or_library.bin_packing(text, instance, has_capacity)
        case "pmed":
            return or_library.p_median(text)
    return dimacs.read(text)


def _table(
    claim: Definition, text: Text, format_: str, choices: Choices, given: Mapping[str, Any]
) -> list[Offer]:
    graph = [each for each in Graph("").offers() if each.name != "vertices"]
    if format_ == "edges" or any(x.fit(y) for x in graph for y in claim.parameters.values()):
        return edge_lists.read(Table(text, choices), may_guess=format_ != "edges")
    takers = [x for x, y in claim.parameters.items() if parts.numbers("", "", {}).fit(y)]
    picked = {str(given.get(name, name)).lower() for name in takers}
    wants_one = len(takers) == 1 and not any(each.startswith("column") for each in picked)
    return columns.read(Table(text, choices, wants_one_column=wants_one), picked)
