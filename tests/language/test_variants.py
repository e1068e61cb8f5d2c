"""`replacing` makes a claim from another's text."""

import json

import pytest

from approxcheck.api.claims import Claim
from approxcheck.core.source import SpecError
from tests.support.command import approxcheck, spec_file
from tests.support.specs import definition, definitions, lemma, verify

HALF = '''
@algorithm(V=3)
def half(S: set[V]):
    """At most len(S), as this text says twice."""
    n = 0
    for v in S:
        invariant(n == len(visited()), "counted")
        hint(n >= 0)
        n += 1
    ensures(n <= len(S))
'''
TWIN = HALF + 'twin = half.replacing("<= len(S)", "<= 1", expect="failed", V=2)\n"""Too few."""\n'


def test_a_variant_has_its_own_text_bounds_and_description():
    half, twin = definitions(TWIN).values()
    assert (twin.bounds, twin.expected, twin.doc) == ({"V": 2}, "failed", "Too few.")
    assert [x.body[-1].span.text for x in (half, twin)] == [
        "n <= len(S)",
        "n <= 1",
    ]
    assert [Claim(each).verify().verdict for each in (half, twin)] == ["verified", "failed"]


def test_the_prover_and_cpython_read_the_replaced_text():
    assert not verify(HALF + 'twin = half.replacing("<= len(S)", "<= 3")', prove=True).proved
    twice = HALF + 'twin = half.replacing("+= 1", "+= 2").replacing("n ==", "n / 2 ==")'
    assert verify(twice + '.replacing("n <=", "n / 2 <=")', prove=True).proved


def test_variants_of_both_kinds_combine():
    for chain in (
        '.without("counted").replacing("n <=", "0 <=")',
        '.replacing("n <=", "0 <=").without("counted")',
    ):
        twin = definition(f"{HALF}twin = half{chain}")
        assert (twin.dropped, twin.body[-1].span.text) == (("counted",), "0 <= len(S)")
        assert all(each.implicit for each in twin.loops[0].invariants)


def test_a_saved_failure_of_a_variant_opens_again(tmp_path):
    (report := tmp_path / "report.json").write_text(
        approxcheck("verify", f"{spec_file(tmp_path, TWIN)}::twin", "--json").stdout
    )
    assert json.loads(report.read_text())["claims"][0]["verdict"] == "failed"
    shown = approxcheck("inspect", report)
    assert "n <= 1" in shown.stdout and "has changed" not in shown.stdout + shown.stderr


def test_python_can_make_one_too():
    assert Claim(definition(HALF)).replacing("<= len(S)", "<= 1").verify().verdict == "failed"


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        ('"n > 7", "1"', "has `n > 7` 0 times"),
        ('"len(", "abs("', "has `len.` 2 times"),
        ('"n = 0", "n = 0\\n    m = 0"', "keep the lines"),
        ('"n = 0", "n = zero"', "with this replacement, `zero` is not defined"),
        ('"n = 0", "n = ("', "with this replacement"),
        ('"n = 0"', "takes two strings"),
        ('"n = 0", 1', "must be a string"),
    ],
)
def test_a_bad_replacement_is_refused_at_its_line(arguments, problem):
    with pytest.raises(SpecError, match=problem) as refusal:
        definition(f"{HALF}twin = half.replacing({arguments})")
    assert "replacing" in refusal.value.span.source.lines[refusal.value.span.line - 1]


def test_a_lemma_keeps_one_meaning():
    with pytest.raises(SpecError, match="only an algorithm"):
        definition(lemma("n: Nat", "n >= 0") + 'twin = claim.replacing(">=", "<")')
