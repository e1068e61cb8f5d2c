import importlib
import subprocess
import sys
from fractions import Fraction

import pytest

import approxcheck
from approxcheck.language.text.vocabulary import WORDS
from tests.support.command import spec_file
from tests.support.specs import ROOT, lemma


def test_every_word_of_the_language_can_be_imported():
    assert set(WORDS) < set(approxcheck.__all__)
    assert all(getattr(approxcheck, name) is not None for name in approxcheck.__all__)


def test_an_imported_spec_gives_the_same_claims(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples")
    monkeypatch.delitem(sys.modules, "vertex_cover", raising=False)
    module = importlib.import_module("vertex_cover")
    assert module.original.name == "vertex_cover::original"
    assert module.original.verify(Vertex=2).verdict == module.original.expected == "failed"
    assert module.greedy.verify(Vertex=3).bounds == {"Vertex": 3}
    assert module.greedy(E=[{"a", "b"}, {"b", "c"}], k=2) == {"a", "b"}


def test_a_variant_can_be_made_from_python():
    weak = approxcheck.load("vertex_cover")["greedy"].without("charged", expect="failed", Vertex=2)
    assert weak.verify().as_expected


def test_calling_a_claim_is_exact_and_leaves_its_arguments_alone():
    sizes = [0.1, 0.2, Fraction(7, 10), 1]
    assert approxcheck.load("fitting")["next_fit"](sizes) == [{0, 1, 2}, {3}]
    assert sizes == [0.1, 0.2, Fraction(7, 10), 1]


def test_bad_calls_say_what_is_wrong(tmp_path):
    greedy = approxcheck.load("vertex_cover")["greedy"]
    with pytest.raises(approxcheck.UsageError, match=r"e = \{1, 2, 3\}"):
        greedy([{1, 2, 3}], 2)
    with pytest.raises(approxcheck.UsageError, match="Did you mean `Vertex`"):
        greedy.verify(Vertx=2)
    claim = approxcheck.load(spec_file(tmp_path, lemma("x: int", "y = 1 / x", "True")))["claim"]
    with pytest.raises(approxcheck.RunError, match="division by zero"):
        claim(0)


def test_workers_can_be_spawned(tmp_path):
    script = tmp_path / "main.py"
    script.write_text(
        "import multiprocessing, approxcheck\n"
        "if __name__ == '__main__':\n"
        "    multiprocessing.set_start_method('spawn')\n"
        "    print(approxcheck.load('vertex_cover')['original'].verify(Vertex=3).diagnosis)\n"
    )
    assert subprocess.check_output([sys.executable, script], text=True) == "weak-invariant\n"


@pytest.mark.slow
def test_the_analyses_and_the_options_of_verify():
    claims = approxcheck.load("vertex_cover")
    assert claims["graphs"].ratio(Vertex=2).overall.exact == 2
    assert "needed" in {each.status for each in claims["graphs"].needed(Vertex=2).trials}
    assert [each.text for each in claims["original"].repair(Vertex=3).proposals] == ["F <= E"]
    result = claims["graphs"].verify(Vertex=2, prove=True, hunt=0.2, seed=3)
    assert (result.proved, result.hunted.seed) == (True, 3)
    assert str(result).startswith("vertex_cover::graphs  proved for all sizes")
    with pytest.raises(approxcheck.UsageError, match="seconds above 0"):
        claims["graphs"].verify(hunt=True)


def test_a_bound_keeps_a_keyword_that_is_also_an_option(tmp_path):
    spec = spec_file(
        tmp_path, "@lemma(seed=1)\ndef c(seed: list[int]):\n    ensures(len(seed) < 2)"
    )
    assert approxcheck.load(spec)["c"].verify(seed=2).verdict == "failed"
