"""The command line. Commands import what they need when they run, so that `--help` is instant."""

import os
import sys
from typing import Any

import click

from approxcheck import __version__
from approxcheck.basics.errors import ApproxcheckError, InternalError, TooLarge
from approxcheck.cli.commands.analyze import needed, ratio, repair
from approxcheck.cli.commands.claims import export, list_claims, verify
from approxcheck.cli.commands.concrete import inspect, run

BAD_USAGE, UNKNOWN, INTERNAL_ERROR, INTERRUPTED = 2, 3, 4, 130


class _Commands(click.Group):
    def invoke(self, context: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):  # Δ must not crash an ASCII terminal.
                stream.reconfigure(errors="backslashreplace")
        context.color = False if os.environ.get("NO_COLOR") else None
        sys.set_int_max_str_digits(0)  # Exact numbers are shown whole.
        sys.setrecursionlimit(max(sys.getrecursionlimit(), 3000))
        try:
            return super().invoke(context)
        except KeyboardInterrupt:
            click.echo("Interrupted.", file=sys.stderr)
            context.exit(INTERRUPTED)
        except RecursionError:
            click.echo("The spec or its data is nested too deeply. Flatten it.", file=sys.stderr)
            context.exit(BAD_USAGE)
        except InternalError as error:
            click.echo(
                f"Internal error, so there is no verdict. Please report it.\n{error}",
                file=sys.stderr,
            )
            context.exit(INTERNAL_ERROR)
        except ApproxcheckError as error:
            click.echo(str(error), file=sys.stderr)
            context.exit(UNKNOWN if isinstance(error, TooLarge) else BAD_USAGE)


@click.group(
    cls=_Commands,
    commands=[verify, list_claims, inspect, run, ratio, needed, repair, export],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="approxcheck")
def main() -> None:
    """Check approximation algorithms and their invariants on every instance up to a size.

    A TARGET is a spec file, a folder, or a bundled encoding or group such as `paper`.
    TARGET::claim selects one claim.
    """
