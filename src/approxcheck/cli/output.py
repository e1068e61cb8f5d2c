"""Writing to the terminal."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import click

from approxcheck.obligations.sizes import Sizes, show_sizes


def say(lines: Iterable[str], *, err: bool = False) -> None:
    """A reader that has gone away changes neither the work nor the exit status."""
    try:
        for line in lines:
            click.echo(line, file=sys.stderr if err else sys.stdout)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), (sys.stderr if err else sys.stdout).fileno())


@contextmanager
def progress(title: str) -> Iterator[Callable[[Sizes], None]]:
    """On a terminal, a line that shows the size being worked on until the block ends."""
    if not sys.stderr.isatty():
        yield lambda sizes: None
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
    task, shown_at = display.add_task(title), 0.0

    def update(sizes: Sizes) -> None:
        nonlocal shown_at
        if display.get_time() - shown_at > 0.1:
            shown_at = display.get_time()
            display.update(task, description=f"{title}  {show_sizes(sizes)}", refresh=True)

    with display:
        yield update
