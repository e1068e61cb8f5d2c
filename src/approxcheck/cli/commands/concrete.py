"""`inspect` and `run`, which need no solver."""

import re
from functools import partial
from pathlib import Path
from typing import Any

import click

from approxcheck.basics.errors import UsageError
from approxcheck.cli.commands import options
from approxcheck.verification.settings import DEFAULT_MEMORY_MB

_FORMATS = ("json", "dimacs", "pace", "tsplib", "edges", "csv", "scp", "binpack", "pmed")


def _settings(
    context: click.Context, option: click.Parameter, given: tuple[str, ...]
) -> dict[str, Any]:
    from approxcheck.core.source import as_identifier
    from approxcheck.data.json_values import parse_json

    values = {}
    for each in given:
        name, _, text = (part.strip() for part in each.partition("="))
        if not (name and text):
            raise click.BadParameter(f"`{each}` is not NAME=VALUE, as in k=2.")
        if as_identifier(name) in values:
            raise click.BadParameter(f"`{name}` is set twice.")
        is_json = text[0] in '[{"' or re.fullmatch(r"true|false|null|-?(0|[1-9][0-9]*)", text)
        values[as_identifier(name)] = parse_json(text, f"--set {name}") if is_json else text
    return values


@click.command()
@click.argument("report", type=options.FILE)
@click.argument("claim", required=False)
@click.option(
    "--eval",
    "expressions",
    multiple=True,
    metavar="EXPR",
    help="Evaluate this before and after the step.",
)
@options.allow_external
def inspect(
    report: Path, claim: str | None, expressions: tuple[str, ...], allow_external: bool
) -> None:
    """Replay the counterexamples of a report saved with `verify --json`."""
    from approxcheck.analyses.inspection import inspect as reopen
    from approxcheck.cli.output import say
    from approxcheck.report import analyses

    found = reopen(report, claim, expressions, allow_external)
    say(line for each in found for line in analyses.inspection(each))
    say([] if found else [f"{claim or report} has no counterexamples."])


@click.command()
@click.argument("target", metavar="TARGET::CLAIM")
@click.option("--input", "path", type=options.FILE, required=True, help="The instance's file.")
@click.option(
    "--format",
    "format_",
    type=click.Choice(_FORMATS),
    help="OR-Library's three need this. The others are recognized.",
)
@click.option("--instance", metavar="NAME", help="Which of a binpack file's.  [default: the first]")
@click.option(
    "--header/--no-header",
    default=None,
    help="Whether a table's first row is a header or data, where that is in doubt.",
)
@click.option(
    "--comments/--no-comments",
    default=None,
    help="Whether `#` in a table starts a comment or belongs to a name, where that is in doubt.",
)
@click.option(
    "--set",
    "given",
    multiple=True,
    callback=_settings,
    metavar="NAME=VALUE",
    help="A parameter's value in JSON, or the part of the file that it takes.",
)
@options.as_json
@click.option("--trace", is_flag=True, help="Show the state at each loop's head.")
@click.option("--seed", type=int, metavar="N", help="Make choices at random, and not the first.")
@click.option("--check", is_flag=True, help="Check invariants and postconditions too.")
@click.option(
    "--ignore-requires",
    is_flag=True,
    help="Run even if the instance breaks a precondition, with no guarantee.",
)
@click.option(
    "--memory",
    type=click.IntRange(min=1),
    default=DEFAULT_MEMORY_MB,
    show_default=True,
    metavar="MB",
    help="The memory cap.",
)
@options.allow_external
def run(
    target: str,
    allow_external: bool,
    as_json: bool,
    trace: bool,
    seed: int | None,
    check: bool,
    ignore_requires: bool,
    memory: int,
    **source: Any,
) -> None:
    """Run an algorithm on a concrete instance."""
    from approxcheck.basics.memory import capped
    from approxcheck.catalog.targets import select_one
    from approxcheck.cli.output import say
    from approxcheck.core.variants import with_consent
    from approxcheck.data.json_values import dumps
    from approxcheck.formats.files import read_inputs
    from approxcheck.replay.counterexamples.execution import (
        BrokenPrecondition,
        execute,
        without_requires,
    )
    from approxcheck.report import analyses
    from approxcheck.report import as_json as data

    claim = with_consent(select_one(target), allow_external)

    def read_and_run() -> int:
        inputs, took, read = read_inputs(claim, **source)
        say([] if as_json else [*read, *(f"{name}: {about}" for name, about in took.items())])
        run_ = partial(execute, inputs=inputs, seed=seed, check=check, trace=trace, measure=True)
        broken = ""
        try:
            done = run_(claim)
        except BrokenPrecondition as refusal:
            broken = str(refusal)
            if not ignore_requires:
                mend = "`--ignore-requires` runs it anyway, with no guarantee."
                raise UsageError(f"{broken}\n{mend}") from None
            say([] if as_json else [analyses.no_guarantee(broken)])
            try:
                done = run_(without_requires(claim))
            except (TypeError, AttributeError):  # Types can rest on `requires(x is not None)`.
                raise UsageError(f"{broken}\nThe algorithm cannot run without that.") from None
        if as_json:
            more = {"read": read, "took": took, "no_guarantee": broken}
            say([dumps(data.execution(claim, done) | {k: x for k, x in more.items() if x})])
        else:
            say(analyses.execution(done, check))
        return 1 if done.failure else 0

    raise SystemExit(capped(memory, read_and_run))
