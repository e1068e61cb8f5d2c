"""`verify`, `list` and `export`."""

from pathlib import Path
from typing import Any

import click

from approxcheck.cli.commands import options
from approxcheck.cli.output import say


@click.command()
@options.solving
@options.as_json
@click.option("--verbose", "-v", is_flag=True, help="List every obligation and counterexample.")
@click.option(
    "--budget",
    type=float,
    callback=options.seconds,
    metavar="SECONDS",
    help="Raise each claim's bounds until this time is used.",
)
@options.hunting
@click.option(
    "--prove",
    is_flag=True,
    help="Prove each claim for all sizes, and find the invariants that it lacks.",
)
@click.option("--watch", is_flag=True, help="Check each claim again when it changes.")
@click.option(
    "--cross-check", is_flag=True, help="Have cvc5 answer every obligation and proof step too."
)
@click.option("--save", type=options.FILE, help="Write a record of what was proved.")
@click.option("--check", type=options.FILE, help="Fail if less is proved than a record says.")
@click.option("--junit", type=options.FILE, help="Write JUnit XML.")
@click.option("--html", type=options.FILE, help="Write a page with the counterexamples drawn.")
def verify(**given: Any) -> None:
    """Check claims at every size up to their bounds.

    \b
    Exit status: 0 every verdict is the expected one; 1 some verdict is not;
    2 bad usage or a bad spec; 3 something is unknown; 130 interrupted.
    """
    from approxcheck.cli.verify import verify_claims

    raise SystemExit(verify_claims(**given))


@click.command("list")
@click.argument("targets", nargs=-1, metavar="[TARGET]...")
@options.as_json
def list_claims(targets: tuple[str, ...], as_json: bool) -> None:
    """Show the bundled claims, or those of the targets."""
    from approxcheck.catalog.targets import bundled_groups, select
    from approxcheck.data.json_values import dumps
    from approxcheck.report import listing

    places = {target: target for target in targets} or bundled_groups()
    groups = {name: select([str(place)]) for name, place in places.items()}
    say([dumps(listing.as_data(groups))] if as_json else listing.as_lines(groups))


@click.command()
@options.solving
@click.option(
    "--out",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder to write to.",
)
def export(out: Path, **given: Any) -> None:
    """Write each obligation, at each size, as an SMT-LIB 2 file."""
    from approxcheck.analyses.export import export as export_claim
    from approxcheck.cli.session import Session

    session, status = Session(**given), 0
    results = session.each(lambda verifier, claim: export_claim(verifier, claim, out))
    for done, claim in zip(results, session.claims, strict=True):
        counts = ", ".join(
            f"{done.answers.count(each)} {each}" for each in sorted(set(done.answers))
        )
        missing = f"; a limit left {done.missing} unwritten" if done.missing else ""
        say([f"{claim.name}  {len(done.answers)} files in {out} ({counts}){missing}"])
        status = 3 if done.missing or "unknown" in done.answers else status
    raise SystemExit(status)
