"""Loading, verifying and running claims from Python."""

import inspect
import os
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from approxcheck.analyses.diagnosis import verify_and_diagnose
from approxcheck.basics.errors import ApproxcheckError, UsageError
from approxcheck.catalog.targets import bundled_path
from approxcheck.core import variants
from approxcheck.core.claims import VERDICTS, Definition
from approxcheck.data.inputs import Inputs
from approxcheck.data.results import ClaimResult
from approxcheck.data.values import thaw
from approxcheck.language.loader import load_spec
from approxcheck.obligations.sizes import Sizes
from approxcheck.replay.execution import execute
from approxcheck.solve.pool import Pool
from approxcheck.verification.settings import DEFAULT_TIMEOUT, Settings
from approxcheck.verification.verifier import Verifier


class RunError(ApproxcheckError):
    """An algorithm raised an error on a concrete input."""


class Claim:
    """An algorithm or a lemma of a spec."""

    def __init__(self, definition: Definition) -> None:
        self.definition = definition
        self.name: str = definition.name
        self.bounds: Sizes = dict(definition.bounds)
        self.expected: str = definition.expected
        self.__doc__ = definition.doc

    def __repr__(self) -> str:
        return f"<claim {self.name}>"

    def verify(
        self,
        *,
        timeout: float = DEFAULT_TIMEOUT,
        jobs: int | None = None,
        optimize: bool = True,
        **bounds: int,
    ) -> ClaimResult:
        """Check the claim at every size up to its bounds, or up to those given here."""
        claim = variants.with_bounds(self.definition, bounds)
        with Pool(jobs) as pool:
            return verify_and_diagnose(Verifier(pool, Settings(timeout, optimize)), claim)

    def without(self, *labels: str, expect: str = "verified", **bounds: int) -> "Claim":
        """The same claim less the invariants with these labels."""
        caller = sys._getframe(1)
        if caller.f_code.co_name == "<module>":  # In an imported spec, the variant has a name.
            with suppress(ApproxcheckError):
                for claim in load(caller.f_code.co_filename).values():
                    span = claim.definition.span
                    if span.line <= caller.f_lineno <= span.end_line:
                        return claim
        if expect not in VERDICTS:
            raise UsageError(f"`{expect}` is not a verdict. Choose from: {', '.join(VERDICTS)}.")
        fewer = variants.with_bounds(variants.without(self.definition, labels), bounds)
        return Claim(replace(fewer, expected=expect))

    def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        """Run the algorithm. A sort's elements are the hashable values that occur in its place."""
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
        signature = inspect.Signature(
            [inspect.Parameter(n, kind) for n in self.definition.parameters]
        )
        try:
            given = signature.bind(*arguments, **keywords).arguments
        except TypeError as error:
            raise UsageError(f"{self.name}: {error}.") from None
        outcome = execute(
            self.definition, Inputs(self.definition, given, self.name, from_json=False)
        )
        if outcome.failure and outcome.failure.counterexample:
            raise RunError(f"{outcome.failure.span}: {outcome.failure.counterexample.problem}")
        return thaw(outcome.result)


def load(path: str | os.PathLike[str]) -> dict[str, Claim]:
    """The claims of a spec file or a bundled encoding, by name. None of the file runs."""
    file = Path(path) if Path(path).exists() else bundled_path(str(path)) or Path(path)
    return {name: Claim(definition) for name, definition in load_spec(file).claims.items()}
