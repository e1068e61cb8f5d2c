"""The command line. Commands import what they need when they run, so that `--help` is instant."""

import atexit
import gc
import io
import os
import sys
from typing import Any

import click

from approxcheck import __version__
from approxcheck.basics.errors import ApproxcheckError, InternalError, TooLarge
from approxcheck.cli.commands.analyze import needed, ratio, repair
from approxcheck.cli.commands.claims import export, list_claims, verify
from approxcheck.cli.commands.concrete import inspect, run
from approxcheck.cli.output import OUTPUT_IS_LOST, say, silence

BAD_USAGE, UNKNOWN, INTERNAL_ERROR, INTERRUPTED = 2, 3, 4, 130


class _Commands(click.Group):
    def main(self, *arguments: Any, **keywords: Any) -> Any:
        try:
            return super().main(*arguments, **keywords)
        except OSError as error:  # Such as click's own, when it cannot write `--help`.
            say([f"{error.filename or 'approxcheck'}: {error.strerror or error}."], err=True)
            silence(sys.stdout)
            sys.exit(BAD_USAGE)

    def invoke(self, context: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):  # Δ must not crash an ASCII terminal.
                stream.reconfigure(errors="backslashreplace")
        context.color = False if os.environ.get("NO_COLOR") else None
        sys.set_int_max_str_digits(0)  # Exact numbers are shown whole.
        sys.setrecursionlimit(max(sys.getrecursionlimit(), 3000))
        gc.set_threshold(50_000)  # Nearly all that this process makes stays in use until it ends.
        atexit.register(gc.freeze)
        try:
            return super().invoke(context)
        except click.ClickException as error:  # It may quote an argument.
            error.show(shown := io.StringIO())
            say([shown.getvalue().rstrip()], err=True)
            context.exit(error.exit_code)
        except KeyboardInterrupt:
            say(["Interrupted."], err=True)
            context.exit(INTERRUPTED)
        except RecursionError:
            say(["The spec or its data is nested too deeply. Flatten it."], err=True)
            context.exit(BAD_USAGE)
        except InternalError as error:
            say(["Internal error, so there is no verdict. Please report it.", str(error)], err=True)
            context.exit(INTERNAL_ERROR)
        except ApproxcheckError as error:
            say([str(error)], err=True)
            context.exit(UNKNOWN if isinstance(error, TooLarge) else BAD_USAGE)
        finally:
            if context.meta.get(OUTPUT_IS_LOST):
                context.exit(BAD_USAGE)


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
