"""`ratio`, `needed` and `repair`."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import click

from approxcheck.basics.errors import UsageError
from approxcheck.basics.files import write_text
from approxcheck.cli.commands import options
from approxcheck.cli.output import say

T = TypeVar("T")


def _report(
    results: Iterable[T],
    as_json: bool,
    to_data: Callable[[T], dict[str, Any]],
    to_lines: Callable[[T], Iterable[str]],
    status_of: Callable[[T], int],
    then: Callable[[list[T]], None] = lambda _: None,
) -> None:
    from approxcheck.data.json_values import dumps
    from approxcheck.report.as_json import document

    done: list[T] = []
    try:
        for result in results:
            done.append(result)
            say([] if as_json else to_lines(result))
    except KeyboardInterrupt:
        say([dumps(document(map(to_data, done), interrupted=True))] if as_json else [])
        raise
    say([dumps(document(map(to_data, done)))] if as_json else [])
    then(done)
    statuses = set(map(status_of, done))
    raise SystemExit(1 if 1 in statuses else max(statuses))


@click.command()
@options.solving
@options.as_json
@options.hunting
@click.option(
    "--prove", is_flag=True, help="Then find the least ratio that is proved for all sizes."
)
@click.option("--verbose", "-v", is_flag=True, help="List every size, also where nothing rises.")
@click.option("--html", type=options.FILE, help="Write a page with the worst instances drawn.")
def ratio(as_json: bool, verbose: bool, html: Path | None, **given: Any) -> None:
    """Find the worst ratio over all real runs within the bounds."""
    from approxcheck.analyses.ratio.worst import find_ratios, has_objective
    from approxcheck.cli.session import Session
    from approxcheck.report import analyses
    from approxcheck.report import as_json as data

    session = Session(**given)
    session.check_outputs({"--html": html}, as_json)
    session.claims = list(filter(has_objective, session.claims))
    if not session.claims:
        raise UsageError("No selected claim has an `ensures` made with `minimizes` or `maximizes`.")

    def draw(found: Sequence[object]) -> None:
        if html:
            from approxcheck.report.html import render

            write_text(html, render(found, "ratios", verbose=verbose))

    as_lines = partial(analyses.ratios, verbose=verbose)
    _report(
        session.each(find_ratios), as_json, data.ratios, as_lines, lambda x: x.exit_status, draw
    )


@click.command()
@options.solving
@options.as_json
def needed(as_json: bool, **given: Any) -> None:
    """Drop each conjunct of the invariants in turn, to see which the proof needs."""
    from approxcheck.analyses.needed import find_needed
    from approxcheck.cli.session import Session
    from approxcheck.report import analyses
    from approxcheck.report import as_json as data

    _report(
        Session(**given).each(find_needed),
        as_json,
        data.needs,
        analyses.needs,
        lambda x: x.exit_status,
    )


@click.command()
@options.solving
@options.as_json
def repair(as_json: bool, **given: Any) -> None:
    """Propose the invariants and measures that loops lack. The file is never edited."""
    from approxcheck.analyses.repair import find_repair
    from approxcheck.cli.session import Session
    from approxcheck.report import analyses
    from approxcheck.report import as_json as data

    _report(
        Session(**given).each(find_repair),
        as_json,
        data.repair,
        analyses.repair,
        lambda x: x.exit_status,
    )
