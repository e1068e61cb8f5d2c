"""Refutes, verifies and proves approximation algorithms written in plain Python."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from approxcheck.api.claims import Claim, RunError, load
    from approxcheck.api.words import (
        Ghost,
        Nat,
        Real,
        Size,
        Sort,
        algorithm,
        choose,
        decreases,
        disjoint,
        ensures,
        expected,
        external,
        functions,
        hint,
        invariant,
        lemma,
        maximizes,
        minimizes,
        partitions,
        requires,
        subsets,
        union,
        visited,
    )
    from approxcheck.basics.errors import ApproxcheckError, InternalError, UsageError
    from approxcheck.core.source import SpecError
    from approxcheck.data.results import ClaimResult, Counterexample, ObligationResult

__version__ = "0.3.0"
# The library is in the spec language, and editors and Python find it as `approxcheck.graphs`.
__path__.append(f"{__path__[0]}/library")

__all__ = [
    "ApproxcheckError",
    "Claim",
    "ClaimResult",
    "Counterexample",
    "Ghost",
    "InternalError",
    "Nat",
    "ObligationResult",
    "Real",
    "RunError",
    "Size",
    "Sort",
    "SpecError",
    "UsageError",
    "algorithm",
    "choose",
    "decreases",
    "disjoint",
    "ensures",
    "expected",
    "external",
    "functions",
    "hint",
    "invariant",
    "lemma",
    "load",
    "maximizes",
    "minimizes",
    "partitions",
    "requires",
    "subsets",
    "union",
    "visited",
]


def __getattr__(name: str) -> Any:
    """Import on demand, so that the command line starts quickly."""
    if name in __all__:
        for module in ("api.words", "basics.errors", "core.source", "data.results", "api.claims"):
            if name in (names := vars(import_module(f"approxcheck.{module}"))):
                return names[name]
    raise AttributeError(f"module 'approxcheck' has no attribute '{name}'")
