"""Results as one self-contained page that works offline."""

from collections.abc import Sequence

from click import unstyle
from jinja2 import Environment, PackageLoader, StrictUndefined

from approxcheck.core.source import Source
from approxcheck.data.results import ClaimResult
from approxcheck.data.values import show
from approxcheck.obligations.sizes import show_sizes
from approxcheck.report import phrases, terminal
from approxcheck.report.pictures import Painter


def render(results: Sequence[ClaimResult]) -> str:
    templates = Environment(
        loader=PackageLoader("approxcheck.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(
        phrases=phrases,
        show=show,
        show_sizes=show_sizes,
        Painter=Painter,
        listings=_listings,
        outcomes=lambda found: "\n".join(terminal.outcomes(found.outcomes)),
        because=lambda found: unstyle("\n".join(terminal.because(found))),
    )
    page = templates.get_template("page.html").render(results=results)
    return page.encode("utf-8", "backslashreplace").decode()


def _listings(result: ClaimResult) -> list[tuple[Source, list[tuple[int, str, bool]]]]:
    """Each file with its numbered lines, and whether an obligation on the line fails."""
    spans = [each.span for each in phrases.shown_failures(result)]
    marked = {(s.source, line) for s in spans for line in range(s.line, s.end_line + 1)}
    return [
        (source, [(n, text, (source, n) in marked) for n, text in enumerate(source.lines, 1)])
        for source in result.sources
    ]
