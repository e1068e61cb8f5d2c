"""The verdict on a random program agrees with plain enumeration, in both modes.

Each program is checked as generated, and then again less the contracts that failed, until it is
verified. That makes true programs common, and puts them close to false ones.
"""

import random
from collections import Counter

import pytest
from hypothesis import given, seed, settings

from tests.support import grammar
from tests.support.effort import amount
from tests.support.enumeration import inductive_failures, real_failures
from tests.support.programs import NUMBERS, generate, generate_lemma
from tests.support.proofs import proves_any
from tests.support.specs import definition, statuses


def broken_by_solver(claim, text):
    found = statuses(claim)
    assert found == statuses(claim, optimize=False), text
    if any(status == "unknown" for status, _ in found.values()):
        assert "Ghost[set[int]]" in text, text  # A witness may lie beyond the integers' range.
        return None
    return {key for key, (status, _) in found.items() if status == "broken"}


def check(chance, tally):
    program = generate(chance)
    claim = definition(text := program.text(inductive=False))
    broken, (real, _) = broken_by_solver(claim, text), real_failures(claim, NUMBERS, limit=10_000)
    assert real <= broken and bool(real) == bool(broken), text
    tally["unrolled, false" if broken else "unrolled, true"] += 1
    while True:
        claim = definition(text := program.text())
        if (broken := broken_by_solver(claim, text)) is None:
            tally["unknown"] += 1
            return
        first = next(inductive_failures(claim, NUMBERS), None)
        assert first in (broken or [None]), text
        tally["false" if broken else "true"] += 1
        fewer = program.less({key.span.source.lines[key.span.line - 1].strip() for key in broken})
        if fewer == program:
            return
        program = fewer


@pytest.mark.slow
@pytest.mark.parametrize("shard", range(2))
def test_verdicts_agree_with_enumeration(shard, figures):
    tally = Counter()

    @seed(shard)
    @settings(max_examples=amount(8, 100))
    @given(grammar.randomness)
    def run(chance):
        check(chance, tally)

    run()
    figures(f"programs, shard {shard}: {dict(sorted(tally.items()))}")
    assert min(tally["true"], tally["false"]) > (tally["true"] + tally["false"]) / 12
    assert tally["unknown"] < tally["false"] / 10


@pytest.mark.slow
def test_lemmas_whose_contracts_have_effects_agree_with_enumeration(figures):
    tally = Counter()
    for number in range(amount(24, 200)):
        claim = definition(text := generate_lemma(random.Random(number)))
        broken, (real, _) = broken_by_solver(claim, text), real_failures(claim, [0], limit=10_000)
        assert real <= broken and bool(real) == bool(broken), text
        assert not proves_any(claim, broken), text
        tally.update(lemmas=1, false=len(broken), true=len(claim.body) - 1 - len(broken))
    figures(f"lemmas: {dict(tally)}")
    assert tally["false"] and tally["true"]
