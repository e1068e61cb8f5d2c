"""Reads a claim again from its own texts: with its hints, or with lines that a search adds."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from approxcheck.core import variants
from approxcheck.core.claims import Definition
from approxcheck.core.nodes import Helper
from approxcheck.core.source import Span
from approxcheck.language.declarations.loader import Files, read_again, texts_of
from approxcheck.language.text import edits


def with_hints(
    claim: Definition, only: Span | None = None, texts: Mapping[str, str] | None = None
) -> Definition:
    """The claim read again with its hints, or `only` with the one at a place. `texts` stand in
    for the files that hints alone import.
    """
    if not any(re.search(r"\bhint\W*(\(|as\b)", source.text) for source in claim.sources):
        return claim
    texts, path = {**(texts or {}), **texts_of(claim)}, Path(claim.module.source.path)
    plain = Files(texts, reads_cited=True)
    plain.load(path, claim.function)
    found = Files(texts, plain=plain, only_hint=only).load(path, claim.function)
    whole = variants.without(found.claims[claim.function], claim.dropped)
    sources = tuple(dict.fromkeys(claim.sources + found.sources))
    return replace(
        claim, body=whole.body, with_calls=whole.with_calls, module=whole.module, sources=sources
    )


def cited_lemma(hinted: Definition, citation: Helper) -> Definition:
    """Read from the same texts as the claim that cites it."""
    path, name = Path(citation.span.source.path), citation.name
    return Files(texts_of(hinted), reads_disk=False).load(path, name).claims[name]


def with_line_added(claim: Definition, above: int, hint: str) -> Definition:
    """The claim read again with a hint above that line. Its file need not import the word."""
    source = claim.module.source
    return read_again(claim, {source.name: edits.with_lines_above(source, {above: [hint]})})


def with_loop_contracts(
    claim: Definition, added: Mapping[Span, Sequence[str]], is_below: bool = False
) -> Definition:
    """The claim read again, with these lines at the top of the loops at those places."""
    texts, dropped = {}, [f"invariant({label})" for label in claim.dropped]
    # A label of its own keeps a line from being dropped along with its twin.
    added = {at: [x[:-1] + ', "added")' if x in dropped else x for x in added[at]] for at in added}
    for source in dict.fromkeys(each.source for each in added):
        own = {at.line: lines for at, lines in added.items() if at.source == source}
        texts[source.name] = edits.with_loop_contracts(source, own, is_below)
    return read_again(claim, texts)


def with_ratio(claim: Definition, calls: Sequence[Span], ratio: str) -> Definition:
    """The claim read again, with this `within` in some calls of `minimizes` or `maximizes`."""
    sources = dict.fromkeys(each.source for each in calls)
    own = {x.name: edits.with_ratio(x, [y for y in calls if y.source == x], ratio) for x in sources}
    return read_again(claim, own)
