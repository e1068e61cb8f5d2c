"""Each function of the prelude gives what CPython's own does, errors included."""

from fractions import Fraction
from itertools import product

import pytest

from approxcheck.api.claims import Claim, RunError
from approxcheck.core.source import SpecError
from tests.support import cpython
from tests.support.specs import definition, lemma, source, verify

USES = [
    "abs(x), abs(x < 0)",
    "int(x)",
    "xs.count(x)",
    "xs.index(x)",
    "dict.fromkeys(xs, x)",
    "S.symmetric_difference(xs)",
    "S.issubset(xs), S.issuperset(xs), S.isdisjoint(xs)",
]
INPUTS = {
    "x": [Fraction(-5, 2), -1, 0, 1, Fraction(5, 2)],
    "xs": [[], [1], [2, 1, 1, 0]],
    "S": [set(), {1}, {0, 3}],
}


@pytest.mark.parametrize("use", USES)
def test_it_agrees_with_cpython(use):
    text = f"""
        @algorithm(xs=4)
        def claim(x: Real, xs: list[int], S: set[int]):
            result = {use}
            ensures(True)
            return result
    """
    claim, program = Claim(definition(text)), cpython.Program(source(text))
    for values in product(*INPUTS.values()):
        given = dict(zip(INPUTS, values, strict=True))
        (expected,) = program.outcomes("claim", 0, given)
        if isinstance(expected, cpython.Raised):
            with pytest.raises(RunError):
                claim(**given)
        else:
            assert claim(**given) == expected, given


def test_an_error_inside_shows_at_the_call():
    (failure,) = verify(lemma("xs: list[int]", "xs.index(3) >= 0", xs=1)).failures
    assert (failure.label, failure.line) == ("xs.index(3)", 7)
    assert failure.counterexample.problem == "3 is not in the list"


def test_a_wrong_type_is_refused_at_the_call():
    with pytest.raises(SpecError, match=r"spec.py:7:13: `abs` does not take set\[V\]"):
        definition(lemma("S: set[V]", "abs(S)"))
