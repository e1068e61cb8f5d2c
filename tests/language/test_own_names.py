"""A spec's own name wins over every word that the language has gained since its first release."""

from pathlib import Path

import pytest

import approxcheck
from approxcheck.core.source import SpecError
from approxcheck.language.declarations.imports import LIBRARY_MODULES
from approxcheck.language.declarations.loader import load_texts
from approxcheck.language.expressions.builtins import RULES
from approxcheck.language.expressions.modules import NAMES
from approxcheck.language.functions import prelude
from approxcheck.language.text.vocabulary import WORDS
from tests.support.specs import HEADER, statuses

# The words that release 0.1.0 kept a spec from defining. This list never grows.
FIRST_WORDS = """Ghost Nat Real Size Sort algorithm lemma requires invariant decreases ensures
    choose subsets functions partitions union disjoint minimizes maximizes visited"""
BUILT_INS = (name for name in (*RULES, *prelude.built_ins()) if name.isidentifier())
LATER = sorted({*WORDS, *approxcheck.__all__, *NAMES, *BUILT_INS} - {*FIRST_WORDS.split(), "int"})

CLAIM = "@lemma()\ndef claim(x: int):\n    ensures({} == x + 1)\n"
HELPER = "def WORD(n: int) -> int:\n    return n + 1\n"
USES = {
    "helper": HELPER + CLAIM.format("WORD(x)"),
    "constant": "WORD = 1\n" + CLAIM.format("x + WORD"),
    "sort": "class WORD(Sort): ...\n@lemma(WORD=1)\ndef claim(x: WORD):\n    ensures(x in WORD)\n",
    "parameter": "@lemma()\ndef claim(WORD: int):\n    ensures(WORD + 1 > WORD)\n",
    "variable": "@algorithm()\ndef claim(x: int):\n    WORD = x\n    ensures(WORD == x)\n",
    "claim": CLAIM.format("1 + x").replace("claim", "WORD"),
    "import": "from shared import WORD\n" + CLAIM.format("WORD(x)"),
    "star": "from shared import *\n" + CLAIM.format("WORD(x)"),
}


def load(word, text):
    texts = {"spec.py": text, "shared.py": "from approxcheck import *\n" + HELPER}
    texts = {name: each.replace("WORD", word) for name, each in texts.items()}
    (claim,) = load_texts(Path("spec.py"), texts).claims.values()
    return {status for status, _ in statuses(claim).values()}


@pytest.mark.parametrize("use", USES)
def test_a_later_word_can_be_redefined(use):
    assert {"hint", "expected"} < set(LATER)
    for word in LATER:
        assert load(word, HEADER + USES[use]) == {"valid"}, word


def test_the_order_of_two_stars_does_not_matter():
    for word in LATER:
        assert load(word, "from shared import *\n" + HEADER + CLAIM.format("WORD(x)")) == {"valid"}


@pytest.mark.parametrize("module", LIBRARY_MODULES)
def test_a_function_of_the_library_can_be_redefined(module):
    star = f"from {module} import *\n"
    for word in load_texts(Path("spec.py"), {"spec.py": star}).names:
        assert load(word, HEADER + star + USES["helper"]) == {"valid"}, word


@pytest.mark.parametrize("above", [HELPER, "from shared import *\n"])
def test_a_first_word_is_redefined_only_where_python_agrees(above):
    assert load("union", HEADER + above + CLAIM.format("WORD(x)")) == {"valid"}
    with pytest.raises(SpecError, match="`union` is defined twice"):
        load("union", above + HEADER + CLAIM.format("WORD(x)"))
