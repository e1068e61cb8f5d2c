"""Results as HTML that works offline: a page of its own, or a part of a notebook's."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Literal

from jinja2 import Environment, PackageLoader, StrictUndefined

from approxcheck.basics.printing import printable
from approxcheck.core.source import Source
from approxcheck.data.results import ClaimResult
from approxcheck.data.values import show
from approxcheck.report import analyses, phrases, terminal
from approxcheck.report.pictures import Painter

Content = Literal["claims", "ratios", "needs"]


def render(
    results: Sequence[object],
    content: Content = "claims",
    *,
    is_page: bool = True,
    verbose: bool = False,
) -> str:
    page = _templates().get_template("page.html")
    text = page.render(results=results, content=f"{content}.html", is_page=is_page, verbose=verbose)
    return printable(text)


def plain(lines: Iterable[str]) -> str:
    return printable("\n".join(lines)).rstrip()


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("approxcheck.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(
        analyses=analyses,
        phrases=phrases,
        terminal=terminal,
        show=show,
        plain=plain,
        Painter=Painter,
        listings=_listings,
        outcomes=lambda found: plain(terminal.outcomes(found.outcomes)),
        because=lambda found: plain(terminal.because(found)),
    )
    return templates


def _listings(result: ClaimResult) -> list[tuple[Source, list[tuple[int, str, bool]]]]:
    """Each file with its numbered lines, and whether an obligation on the line fails."""
    spans = [each.span for each in phrases.shown_failures(result)]
    marked = {(s.source, line) for s in spans for line in range(s.line, s.end_line + 1)}
    return [
        (source, [(n, text, (source, n) in marked) for n, text in enumerate(source.lines, 1)])
        for source in result.sources
    ]
