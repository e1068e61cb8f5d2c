"""A spec's text reaches nothing foreign while CPython runs it."""

import pytest

from approxcheck.basics.errors import TooLarge
from approxcheck.core.types import INT
from approxcheck.cpython.running import Text
from approxcheck.cpython.words import BUILT_INS, MODULES, WORDS
from approxcheck.data.scenario import Scenario
from approxcheck.language.expressions import modules
from approxcheck.language.expressions.builtins import RULES
from approxcheck.language.functions.prelude import built_ins
from approxcheck.language.text import vocabulary
from tests.support.specs import algorithm, definition

# The language never evaluates these places, and so does not check them.
UNCHECKED = {
    "the message of an assert": "x = 1; assert x == 0, f'{spy()}'",
    "what is raised": "x = 1; if x:;     raise ValueError(spy())",
    "a hint": "x = 1; hint(spy())",
}


def ending_of(text):
    return Text(definition(text)).run(Scenario({"V": 1}, {}), {"x": INT})


@pytest.mark.parametrize("name", UNCHECKED)
def test_text_that_was_not_checked_never_runs(name, monkeypatch):
    calls = []
    monkeypatch.setitem(BUILT_INS, "spy", lambda: calls.append(name))
    ending = ending_of(algorithm("", UNCHECKED[name], "x"))
    assert not calls and (ending.error or ending.variables == {"x": 1})


def test_an_endless_run_is_cut_off():
    with pytest.raises(TooLarge):
        ending_of(algorithm("", "x = 1; while x:;     x += 1", "x"))


def test_numbers_are_exact():
    assert ending_of(algorithm("", "x = 0.1 + 1 / 5", "x == 0.3")).truths == (True,)


def test_each_word_of_the_language_has_a_meaning_in_cpython():
    assert set(WORDS) == set(vocabulary.WORDS)
    for name, words in MODULES.items():
        assert name == "approxcheck" or set(words) == set(modules.members(name, built_ins()))
    assert set(modules.NAMES) <= set(MODULES)
    functions = {x for x in (*RULES, *built_ins()) if x.isalpha()}
    assert functions <= {*BUILT_INS, *WORDS}
