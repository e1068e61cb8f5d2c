"""Each mutant of a bundled algorithm is caught, or enumeration agrees that it is harmless.
The plain and the optimized mode agree on every one.
"""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest

from approxcheck.catalog.targets import select
from approxcheck.core.types import REAL, parts
from tests.support import mutation
from tests.support.effort import amount
from tests.support.enumeration import real_failures
from tests.support.specs import statuses

CLAIMS = select(["paper", "classics"])
NONLINEAR = ("knapsack", "max_sat")
# The plain mode takes too long on these at the sizes that would tell a mutant.
COSTLY = ("max_cut::local", "max_sat::better", "tours", "steiner", "fair_division")
ALGORITHMS = [
    each
    for each in CLAIMS
    if each.kind == "algorithm" and each.expected == "verified" and not each.dropped
    if not each.name.startswith(COSTLY)
]


def small(claim):
    """Three is the least at which every shortcut is in use."""
    most = 2 if claim.name.startswith(NONLINEAR + COSTLY) else 3
    return replace(claim, bounds={name: min(bound, most) for name, bound in claim.bounds.items()})


def numbers_for(claim):
    is_real = all(REAL in parts(type_) for type_ in claim.parameters.values())
    return [0, Fraction(1, 2), 1, 2] if is_real else [0, 1, 2]


@pytest.mark.slow
@pytest.mark.parametrize("claim", CLAIMS[:: amount(2, 1)], ids=lambda claim: claim.name)
def test_both_modes_agree_on_every_encoding(claim):
    found = statuses(small(claim))
    assert found == statuses(small(claim), optimize=False)
    assert {status for status, _ in found.values()} <= {"valid", "broken"}


@pytest.mark.slow
@pytest.mark.parametrize("claim", ALGORITHMS[:: amount(3, 1)], ids=lambda claim: claim.name)
def test_mutants_are_caught_or_harmless(claim, figures):
    everything, tally = list(mutation.mutants(claim)), Counter()
    random.Random(0).shuffle(everything)
    for description, texts in everything:
        if not (mutant := mutation.load(claim, texts)):
            tally["refused"] += 1
            continue
        found = statuses(mutant := small(mutant))
        assert found == statuses(mutant, optimize=False), description
        outcomes = {status for status, _ in found.values()}
        if outcomes == {"valid"}:
            failures, tried = real_failures(mutant, numbers_for(claim), limit=amount(1000, 20_000))
            assert tried and not failures, description
        tally[
            "caught" if "broken" in outcomes else "unknown" if "unknown" in outcomes else "harmless"
        ] += 1
        if tally["caught"] >= amount(3, len(everything)):
            break
    figures(f"mutants of {claim.name}: {dict(sorted(tally.items()))}")
    assert tally["caught"] and not tally["unknown"]
