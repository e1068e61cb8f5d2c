import json
from fractions import Fraction

import pytest

from approxcheck.basics.errors import UsageError
from approxcheck.data.inputs import Inputs
from approxcheck.data.json_values import read_json, to_json
from tests.support.specs import definition, lemma


def read(tmp_path, annotation, text):
    claim = definition(
        lemma(f"x: {annotation}", "True", **({"x": 2} if annotation[:4] == "list" else {}))
    )
    (tmp_path / "in.json").write_text(f'{{"x": {text}}}')
    return Inputs(claim, read_json(tmp_path / "in.json"), "in.json").values["x"]


@pytest.mark.parametrize(
    ("annotation", "text"),
    [
        ("set[set[V]]", '[[], ["v2", "v10"], ["v3"]]'),
        ("list[Real]", '[1, "-3/2"]'),
        ("dict[V, bool]", '{"a": true, "b": false}'),
        ("dict[int, set[int]]", '{"0": [1], "1": []}'),
        ("dict[set[V], int]", '[[[], 1], [["a"], 2]]'),
        ("tuple[V, int]", '["a", 1000000000000000000000000000001]'),
    ],
)
def test_values_survive_the_round_trip(tmp_path, annotation, text):
    assert to_json(read(tmp_path, annotation, text)) == json.loads(text)


def test_decimals_are_exact_and_integers_can_name_elements(tmp_path):
    assert read(tmp_path, "Real", "0.10000000000000000001") == Fraction(10**19 + 1, 10**20)
    assert read(tmp_path, "set[V]", '[1, "1", 2]') == {"1", "2"}


@pytest.mark.parametrize(
    ("annotation", "text", "message"),
    [
        ("Nat", "-1", "`x` is -1, but must be at least 0"),
        ("int", "1.5", "a whole number"),
        ("int", "true", "must be a number"),
        ("Real", '"1/0"', "must be a number"),
        ("Real", "NaN", "must be a number"),
        ("Real", "1e999999999", "must be a number"),
        ("set[set[V]]", "[[1], 2]", r"`x\[1\]` is 2, but must be an array"),
        ("set[V]", "[null]", "names a V"),
        ("dict[tuple[V, V], int]", "[[[1, 2], 0]]", r"lacks the key \(1, 1\)"),
        ("dict[V, int]", '{"a": 1, "a": 2}', "occurs twice"),
        ("int", "1,", "in.json:1:.*not JSON"),
        ("int", '1, "y": 2', "`y` is not a parameter"),
    ],
)
def test_a_bad_input_is_refused_with_its_place(tmp_path, annotation, text, message):
    with pytest.raises(UsageError, match=message):
        read(tmp_path, annotation, text)
