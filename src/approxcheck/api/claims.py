"""Loading, verifying and running claims from Python."""

import inspect
import math
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from approxcheck.analyses.needed import Needs, find_needed
from approxcheck.analyses.ratio.worst import Ratios, find_ratios, has_objective
from approxcheck.analyses.repair import Repair, find_repair
from approxcheck.analyses.verdict import verify_and_diagnose
from approxcheck.api.showing import Result, shown
from approxcheck.basics.errors import ApproxcheckError, UsageError
from approxcheck.catalog.targets import bundled_path
from approxcheck.core import variants
from approxcheck.core.claims import VERDICTS, Definition
from approxcheck.core.shortcuts import ALL, NONE
from approxcheck.data.inputs import Inputs
from approxcheck.data.results import ClaimResult
from approxcheck.data.values import thaw
from approxcheck.formats.from_networkx import graph_inputs, is_graph
from approxcheck.language.declarations.loader import load_spec, load_texts, with_text_replaced
from approxcheck.language.notebooks.cells import spec_of
from approxcheck.obligations.sizes import Sizes
from approxcheck.replay.counterexamples.execution import execute
from approxcheck.solve.pool import Pool
from approxcheck.verification.settings import DEFAULT_TIMEOUT, Settings
from approxcheck.verification.verifier import Verifier

_NOTEBOOK = "notebook.py"  # What a spec that is made of cells is called.


class RunError(ApproxcheckError):
    """An algorithm raised an error on a concrete input."""


class Claim:
    """An algorithm or a lemma of a spec. Its methods take bounds as keywords too."""

    def __init__(self, definition: Definition) -> None:
        self._definition = definition
        self.name: str = definition.name
        self.bounds: Sizes = dict(definition.bounds)
        self.expected: str = definition.expected
        self.__doc__ = definition.doc

    @property
    def definition(self) -> Definition:
        return self._definition

    def __repr__(self) -> str:
        return f"<claim {self.name}>"

    def verify(
        self,
        *,
        timeout: float = DEFAULT_TIMEOUT,
        jobs: int | None = None,
        optimize: bool = True,
        hunt: float | None = None,
        seed: int | None = None,
        prove: bool | None = None,
        **bounds: int,
    ) -> ClaimResult:
        """Check the claim at every size up to its bounds. Then hunt for so many seconds past them,
        or try to prove it for all sizes.
        """
        options = {"hunt": hunt, "seed": seed, "prove": prove}
        settings = Settings(timeout, ALL if optimize else NONE)
        return self._do(verify_and_diagnose, settings, jobs, bounds, options)

    def ratio(
        self,
        *,
        timeout: float = DEFAULT_TIMEOUT,
        jobs: int | None = None,
        hunt: float | None = None,
        seed: int | None = None,
        prove: bool | None = None,
        **bounds: int,
    ) -> Ratios:
        """The worst ratio over all real runs within the bounds, and maybe the least proved."""
        if not has_objective(self.definition):
            problem = "has no `ensures` made with `minimizes` or `maximizes`"
            raise UsageError(f"{self.name} {problem}.")
        options = {"hunt": hunt, "seed": seed, "prove": prove}
        return self._do(find_ratios, Settings(timeout), jobs, bounds, options)

    def needed(
        self, *, timeout: float = DEFAULT_TIMEOUT, jobs: int | None = None, **bounds: int
    ) -> Needs:
        """Which conjuncts of the invariants the proof needs."""
        return self._do(find_needed, Settings(timeout), jobs, bounds, {})

    def repair(
        self, *, timeout: float = DEFAULT_TIMEOUT, jobs: int | None = None, **bounds: int
    ) -> Repair:
        """The invariants and measures that its loops lack."""
        return self._do(find_repair, Settings(timeout), jobs, bounds, {})

    def _do(
        self,
        work: Callable[[Verifier, Definition], Result],
        settings: Settings,
        jobs: int | None,
        bounds: Mapping[str, int],
        options: Mapping[str, Any],
    ) -> Result:
        claim, given = self.definition, {x: y for x, y in options.items() if y is not None}
        # A bound that is called `seed` keeps that keyword.
        own = {name: given.pop(name) for name in variants.bound_names(claim) & given.keys()}
        seconds = given.get("hunt", 1)
        if type(seconds) not in (int, float) or not 0 < seconds < math.inf:
            raise UsageError("`hunt` must be a number of seconds above 0.")
        claim = variants.with_consent(claim, claim.allows_external)
        claim = variants.with_bounds(claim, {**bounds, **own})
        with Pool(jobs) as pool:
            return shown(work(Verifier(pool, replace(settings, **given)), claim))

    def without(self, *labels: str, expect: str = "verified", **bounds: int) -> "Claim":
        """The same claim less the invariants with these labels."""
        return self._variant(lambda claim: variants.without(claim, labels), expect, bounds)

    def replacing(
        self, old: str, new: str, /, *, expect: str = "verified", **bounds: int
    ) -> "Claim":
        """The same claim with one piece of its text replaced, such as its ratio."""
        return self._variant(lambda claim: with_text_replaced(claim, old, new), expect, bounds)

    def _variant(
        self, change: Callable[[Definition], Definition], expect: str, bounds: Mapping[str, int]
    ) -> "Claim":
        caller = sys._getframe(2)
        if caller.f_code.co_name == "<module>":  # In an imported spec, the variant has a name.
            with suppress(ApproxcheckError):
                for claim in load(
                    caller.f_code.co_filename, allow_external=self.definition.allows_external
                ).values():
                    span = claim.definition.span
                    if span.line <= caller.f_lineno <= span.end_line:
                        return claim
        if expect not in VERDICTS:
            raise UsageError(f"`{expect}` is not a verdict. Choose from: {', '.join(VERDICTS)}.")

        def read() -> Definition:
            return replace(variants.with_bounds(change(self.definition), bounds), expected=expect)

        return Claim(read()) if type(self) is Claim else _Variant(read)

    def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        """Run the algorithm. A sort's elements are the hashable values that occur in its place.

        A networkx graph gives all the parameters that it fits, and other arguments give the rest.
        """
        claim = variants.with_consent(self.definition, self.definition.allows_external)
        outcome = execute(claim, _inputs(claim, arguments, keywords))
        if outcome.failure and outcome.failure.counterexample:
            raise RunError(f"{outcome.failure.span}: {outcome.failure.counterexample.problem}")
        return thaw(outcome.result)


def _inputs(claim: Definition, arguments: Sequence[Any], keywords: Mapping[str, Any]) -> Inputs:
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    signature = inspect.Signature([inspect.Parameter(name, kind) for name in claim.parameters])
    has_graph = any(map(is_graph, (*arguments, *keywords.values())))
    if len(arguments) == 1 and is_graph(arguments[0]):  # It need not be the first parameter.
        return graph_inputs(claim, arguments[0], keywords)
    try:
        bind = signature.bind_partial if has_graph else signature.bind
        given = bind(*arguments, **keywords).arguments
    except TypeError as error:
        raise UsageError(f"{claim.name}: {error}.") from None
    if not has_graph:
        return Inputs(claim, given, claim.name, from_json=False)
    graph, *others = filter(is_graph, given.values())
    if any(each is not graph for each in others):
        raise UsageError(f"{claim.name}: only one graph can be given.")
    return graph_inputs(claim, graph, {x: y for x, y in given.items() if y is not graph})


class _Variant(Claim):
    """It follows its claim, which cells may change."""

    def __init__(self, read: Callable[[], Definition]) -> None:
        self._read = read
        super().__init__(read())

    @property
    def definition(self) -> Definition:
        return self._read()


class _CellClaim(Claim):
    """Read anew at each use, as a later cell may define a helper, or change one."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.__wrapped__, self.__doc__ = function, function.__doc__
        self.name = f"{Path(_NOTEBOOK).stem}::{function.__name__}"
        if spec_of(function)[1]:
            super().__init__(self.definition)

    def __getattr__(self, name: str) -> Any:
        """What could not be known while some name was undefined."""
        if name not in ("bounds", "expected"):
            raise AttributeError(name)
        return getattr(self.definition, name)

    @property
    def definition(self) -> Definition:
        name, texts = self.__wrapped__.__name__, {_NOTEBOOK: spec_of(self.__wrapped__)[0]}
        found = load_texts(Path.cwd() / _NOTEBOOK, texts, name, or_disk=True).claims[name]
        return variants.with_consent(found, True)


def claim_of(function: Callable[..., Any]) -> Claim:
    file = Path(function.__code__.co_filename)
    is_in_cell = "_ih" in function.__globals__ and "__file__" not in function.__globals__
    if is_in_cell or not file.is_file():
        return _CellClaim(function)
    return load(file, allow_external=True)[function.__name__]  # The file is running anyway.


def load(path: str | os.PathLike[str], *, allow_external: bool = False) -> dict[str, Claim]:
    """The claims of a spec file or a bundled encoding, by name. None of the file runs, and its
    `@external` functions will only if that is allowed.
    """
    file = Path(path) if Path(path).exists() else bundled_path(str(path)) or Path(path)
    claims = load_spec(file).claims
    return {
        x: Claim(variants.with_consent(y, True) if allow_external else y) for x, y in claims.items()
    }
