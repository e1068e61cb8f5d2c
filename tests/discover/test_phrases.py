"""Phrases combine without capture, and are written as a person would."""

import pytest

from approxcheck.discover.wording.phrases import form, name, parsed


@pytest.mark.parametrize(
    ("text", "values", "wanted"),
    [
        ("all(e & C for e in E)", {"C": "e"}, "all(x & e for x in E)"),
        ("all(e for e in e)", {"e": "F"}, "all(e for e in F)"),
        ("min(A, key=lambda x: x + y)", {"y": "x"}, "min(A, key=lambda z: z + x)"),
        ("u in C or v not in C", {"C": "{v for v in V if r[v] == 0}"}, "r[u] == 0 or r[v] != 0"),
        ("sum(w[v] for v in C)", {"C": "{x for x in V if p(x)}"}, "sum(w[v] for v in V if p(v))"),
        ("range(len(xs))", {"xs": "xs[:i]"}, "range(i)"),
        ("2 * a", {"a": "b + c"}, "2 * (b + c)"),
    ],
)
def test_putting_values_in(text, values, wanted):
    assert parsed(text).put({x: parsed(y) for x, y in values.items()}).written == wanted


def test_a_comparison_of_sets_is_not_turned_around():
    assert parsed("a <= b and c in d").negated(True).written == "a > b or c not in d"
    assert parsed("a <= b").negated(False).written == "not a <= b"


def test_replacing_gives_all_places_and_then_each():
    found = parsed("len(xs) + sum(xs) + xs[0]").replacing(name("xs"), form("ys"))
    assert found[0].written == "len(ys) + sum(ys) + xs[0]" and len(found) == 3
