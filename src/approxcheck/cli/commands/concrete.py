"""`inspect` and `run`, which need no solver."""

import re
from pathlib import Path
from typing import Any

import click

from approxcheck.cli.commands import options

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
def inspect(report: Path, claim: str | None, expressions: tuple[str, ...]) -> None:
    """Replay the counterexamples of a report saved with `verify --json`."""
    from approxcheck.analyses.inspection import inspect as reopen
    from approxcheck.cli.output import say
    from approxcheck.report import analyses

    found = reopen(report, claim, expressions)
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
def run(
    target: str, as_json: bool, trace: bool, seed: int | None, check: bool, **source: Any
) -> None:
    """Run an algorithm on a concrete instance."""
    from approxcheck.catalog.targets import select_one
    from approxcheck.cli.output import say
    from approxcheck.data.json_values import dumps
    from approxcheck.formats.files import read_inputs
    from approxcheck.replay.execution import execute
    from approxcheck.report import analyses
    from approxcheck.report import as_json as data

    claim = select_one(target)
    inputs, notes = read_inputs(claim, **source)
    say(f"{name}: {about}" for name, about in notes.items() if not as_json)
    done = execute(claim, inputs, seed=seed, check=check, trace=trace, measure=True)
    whole = data.execution(claim, done) | ({"took": notes} if notes else {}) if as_json else None
    say([dumps(whole)] if whole else analyses.execution(done, check))
    raise SystemExit(1 if done.failure else 0)
