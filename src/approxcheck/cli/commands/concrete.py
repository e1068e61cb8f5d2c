"""`inspect` and `run`, which need no solver."""

from pathlib import Path

import click

from approxcheck.cli.commands import options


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
@click.option(
    "--input", "path", type=options.FILE, required=True, help="A JSON object of the parameters."
)
@options.as_json
@click.option("--trace", is_flag=True, help="Show the state at each loop's head.")
@click.option("--seed", type=int, metavar="N", help="Make choices at random, and not the first.")
@click.option("--check", is_flag=True, help="Check invariants and postconditions too.")
def run(target: str, path: Path, as_json: bool, trace: bool, seed: int | None, check: bool) -> None:
    """Run an algorithm on a concrete instance."""
    from approxcheck.catalog.targets import select_one
    from approxcheck.cli.output import say
    from approxcheck.data.inputs import Inputs
    from approxcheck.data.json_values import dumps, read_json
    from approxcheck.replay.execution import execute
    from approxcheck.report import analyses
    from approxcheck.report import as_json as data

    claim = select_one(target)
    done = execute(
        claim, Inputs(claim, read_json(path), str(path)), seed=seed, check=check, trace=trace
    )
    say([dumps(data.execution(claim, done))] if as_json else analyses.execution(done, check))
    raise SystemExit(1 if done.failure else 0)
