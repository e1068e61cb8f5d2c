"""The arguments and options that several commands share."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from approxcheck.core.shortcuts import Shortcut
from approxcheck.verification.settings import DEFAULT_MEMORY_MB, DEFAULT_TIMEOUT

Command = TypeVar("Command", bound=Callable[..., Any])

FILE = click.Path(dir_okay=False, path_type=Path)


def _bounds(
    context: click.Context, option: click.Parameter, given: tuple[str, ...]
) -> dict[str, int]:
    bounds = {}
    for each in given:
        name, _, number = (part.strip() for part in each.partition("="))
        if not (name and number.isdecimal() and len(number) < 20):
            raise click.BadParameter(
                f"`{each}` is not NAME=N with a whole number N, as in Vertex=6."
            )
        bounds[name] = int(number)
    return bounds


def seconds(context: click.Context, option: click.Parameter, value: float | None) -> float | None:
    if value is not None and not (math.isfinite(value) and value > 0):
        raise click.BadParameter("it must be a number of seconds above 0.")
    return value


as_json = click.option("--json", "as_json", is_flag=True, help="Write JSON to standard output.")
allow_external = click.option(
    "--allow-external", is_flag=True, help="Run the spec's `@external` functions, with no sandbox."
)

_SOLVING = [
    click.argument("targets", nargs=-1, required=True, metavar="TARGET..."),
    click.option(
        "--bound",
        "bounds",
        multiple=True,
        callback=_bounds,
        metavar="NAME=N",
        help="Use another bound.",
    ),
    click.option("--without", multiple=True, metavar="LABEL", help="Leave out an invariant."),
    click.option(
        "--timeout",
        type=float,
        default=DEFAULT_TIMEOUT,
        show_default=True,
        callback=seconds,
        metavar="SECONDS",
        help="The time limit for each claim.",
    ),
    click.option(
        "--jobs",
        "-j",
        type=click.IntRange(1, 256),
        metavar="N",
        help="Worker processes.  [default: cores, at most 8]",
    ),
    click.option(
        "--memory",
        type=click.IntRange(min=1),
        default=DEFAULT_MEMORY_MB,
        show_default=True,
        metavar="MB",
        help="The memory cap for each worker.",
    ),
    allow_external,
    click.option("--no-optimize", is_flag=True, help="Use the plain encoding, without shortcuts."),
    click.option(
        "--no-shortcut",
        type=click.Choice([each.value for each in Shortcut]),
        multiple=True,
        metavar="NAME",
        help="Leave out this one shortcut.",
    ),
]


def hunting(command: Command) -> Command:
    seed = click.option("--seed", type=int, default=0, metavar="N", help="Pick another hunt.")
    return click.option(
        "--hunt",
        type=float,
        callback=seconds,
        metavar="SECONDS",
        help="Then run each claim on larger inputs for this long.",
    )(seed(command))


def solving(command: Command) -> Command:
    """The options that `approxcheck.cli.session.Session` takes."""
    for option in reversed(_SOLVING):
        command = option(command)
    return command
