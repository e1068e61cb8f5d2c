"""Writing to the terminal."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TextIO

import click

from approxcheck.basics.printing import printable

OUTPUT_IS_LOST = "approxcheck.output_is_lost"  # A key of click's `Context.meta`.


def say(lines: Iterable[str], *, err: bool = False) -> None:
    """The work goes on if the lines cannot be written, so that the files asked for still are."""
    stream = sys.stderr if err else sys.stdout
    for line in lines:
        try:
            click.echo(printable(line, styled=True), file=stream)
        except OSError as error:
            silence(stream)
            if not (err or isinstance(error, BrokenPipeError)):  # A reader may leave early.
                say([f"standard output: cannot write it: {error.strerror}."], err=True)
                click.get_current_context().meta[OUTPUT_IS_LOST] = True


def silence(stream: TextIO) -> None:
    """Python would otherwise try again as it exits, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def progress(title: str) -> Iterator[Callable[[str], None]]:
    """On a terminal, a line that shows what is being worked on until the block ends."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda detail: None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = (
        SpinnerColumn("line"),
        TextColumn("{task.description}", markup=False),
        TimeElapsedColumn(),
    )
    # No refresh thread: workers are forked while the display is up.
    display = Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    task, shown_at = display.add_task(printable(title)), 0.0

    def update(detail: str) -> None:
        nonlocal shown_at
        if display.get_time() - shown_at > 0.1:
            shown_at = display.get_time()
            display.update(task, description=printable(f"{title}  {detail}"), refresh=True)

    with display:
        yield update
