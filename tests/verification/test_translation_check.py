"""With a fault planted in the translation, a claim whose contracts cannot tell ends in an internal
error.
"""

import ast

import pytest

from approxcheck.basics.errors import InternalError
from approxcheck.encode.expressions import primitives
from approxcheck.language.expressions import operators
from approxcheck.verification.spot_check import spot_check, spot_check_proof
from tests.support.specs import algorithm, definition, lemma, problem_of, verify

DIFFERENCE = algorithm("a: int, b: int", "x = a - b", "x != 1234567 or a * b != 1")


def runs_compared(text, check=spot_check):
    claim = definition(text)
    halves = [(True, False), (True, True)] if check is spot_check else [()]
    return sum(next(check(problem_of(claim).pack(), claim.bounds, *each)) for each in halves)


def test_a_right_translation_agrees():
    assert runs_compared(DIFFERENCE) >= 8


def test_a_wrong_lowering_gets_no_verdict(monkeypatch):
    monkeypatch.setitem(operators._ON_NUMBERS, ast.Sub, "add")
    with pytest.raises(InternalError, match="translated wrongly.*the core ends with x"):
        verify(algorithm("a: int, b: int", "x = a - b", "True"))


def test_a_wrong_encoding_gets_no_verdict(monkeypatch):
    monkeypatch.setattr(primitives, "divide", primitives.multiply)
    with pytest.raises(InternalError, match="the encoding has no run"):
        verify(algorithm("a: int", "x = a / 2", "True"))


def test_a_fault_that_only_shows_past_the_bounds_is_caught(monkeypatch):
    monkeypatch.setitem(operators._ON_NUMBERS, ast.Mult, "add")
    with pytest.raises(InternalError, match="translated wrongly"):
        runs_compared(algorithm("xs: list[int]", "x = 1 * 1 if len(xs) > 2 else 0", "True", xs=2))


def test_a_proof_is_doubted_past_the_bounds():
    with pytest.raises(InternalError, match="CPython finds one"):
        runs_compared(lemma("xs: list[int]", "len(xs) <= 2", xs=2), spot_check_proof)


def test_a_claim_with_the_warning_about_python_is_exempt():
    assert runs_compared(algorithm("", "xs = [1]; ys = xs; ys.append(2)", "xs == [1]")) == 0


@pytest.mark.parametrize(
    "code",
    [
        "def h(x=1 // 0):;     return x; r = h(1)",
        "ds = [{0: 0}]; r = sorted([y for y in [0] if y], key=ds[5].get)",
        "r = itertools.count() == itertools.count()",
        "def twice():;     b = [1];     return b, b; r = [*twice()]; r[0].append(2)",
    ],
)
def test_an_odd_form_that_the_lowering_gets_wrong_gets_no_verdict(code):
    with pytest.raises(InternalError, match="translated wrongly"):
        runs_compared("import itertools\n" + algorithm("", code, "True"))
