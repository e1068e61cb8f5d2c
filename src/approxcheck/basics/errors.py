"""The errors that reach users. Each names a place or a value, and what to do."""

from collections.abc import Iterable
from difflib import get_close_matches

from approxcheck.basics.printing import printable


class ApproxcheckError(Exception):
    """The base of every error that approxcheck raises on purpose."""

    def __str__(self) -> str:
        """Python's traceback and pytest print this themselves."""
        return printable(super().__str__())

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of a traceback through our code."""
        return str(self).splitlines()


class UsageError(ApproxcheckError):
    """A target, option or input file is wrong."""


class InternalError(ApproxcheckError):
    """approxcheck contradicted itself, so it gives no verdict."""


class TooLarge(ApproxcheckError):
    """A size limit was hit, so the answer is unknown."""


def nearest(name: str, known: Iterable[str]) -> str:
    """A sentence that suggests the known name closest to a mistyped one."""
    names = sorted(known)
    by_lower_case = {candidate.lower(): candidate for candidate in names}
    if close := get_close_matches(name.lower(), by_lower_case, n=1, cutoff=0.5):
        return f"Did you mean `{by_lower_case[close[0]]}`?"
    if names:
        return f"Choose from: {', '.join(names[:12])}{', ...' if len(names) > 12 else ''}."
    return "There are none to choose from."


class NoConsent(UsageError):
    """Its argument says what would call an `@external` function."""

    def __str__(self) -> str:
        return (
            f"{self.args[0]} calls an `@external` function, which is any Python and has no "
            "sandbox. If you trust it, pass `--allow-external`; under pytest, "
            "`--approxcheck-allow-external`; in Python, `load(..., allow_external=True)`."
        )
