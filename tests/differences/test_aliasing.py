"""Where Python would show a change through a second name, the verdict says so."""

import textwrap

import pytest

from approxcheck.differences.aliasing import differences
from tests.support.specs import definition, verify

HELPERS = """
BASE = [0]

def push(xs: list[int]) -> int:
    xs.append(1)
    return len(xs)

def same(xs: list[int]) -> list[int]:
    return xs
"""
DIFFERENT = [
    "R = S\nR |= {v}\ny = S",
    "R = S\nS -= {v}\ny = R",
    "ys = zs = []\nys.append(1)\ny = zs",
    "rows = [[]] * 2\nrows[0].append(1)\ny = rows",
    "rows = ([[]] * 2)[:]\nrows[0].append(1)\ny = rows",
    "rows = [b for b in [[]] * 2]\nrows[0].append(1)\ny = rows",
    "old = [[]] * 2\nrows = [old[i] for i in range(2)]\nrows[0].append(1)\ny = rows",
    "rows = [xs for _ in xs]\nrows[0][0] = 1\ny = rows[1]",
    "d = dict.fromkeys(V, set())\nd[v] |= {v}\ny = d",
    "rows = [[0]]\nb = same(rows[0])\nb.append(1)\ny = rows",
    "rows = [[0]]\nold = rows.copy()\nrows[0].append(1)\ny = old",
    "rows = [[0]]\nb = min(rows + rows, key=len)\nb += [1]\ny = rows",
    "pair = (xs, 1)\nxs.append(1)\ny = pair[0]",
    "y = push(xs)\ny = xs",
    "y = xs + [push(xs)]",
    "ys = same(xs)\nys[0] = 1\ny = xs",
    "ys = BASE\nys.append(1)",
    "for x in xs:\n    xs.append(x)",
    "for i, x in enumerate(xs):\n    xs[i + 1] += x",
    "for i, x in enumerate(xs):\n    invariant(True)\n    xs[0] = x",
    "for u in S:\n    S -= {u}",
    "d = {v: 1}\nfor u in d:\n    d[v] = 1",
    "d = {v: 1}\nkeys = d.keys()\nd[v] = 2\ny = len(keys)",
    "g = (x for x in xs)\ny = sum(g) + sum(g)",
    "g = (x for x in xs)\nxs.append(1)\ny = sum(g)",
    "best = set()\nfor u in V:\n    S |= {u}\n    if u == v:\n        best = S\ny = best",
]
ALIKE = [
    "R = S.copy()\nR |= {v}\ny = S",
    "R = S\nR = R | {v}\ny = S",
    "R = S\nR |= {v}\ny = R",
    "R = frozenset(S)\nT = R\nT |= {v}\ny = R",
    "F = {S}\ne = choose(F)\ne |= {v}\ny = F",
    "rows = [[] for _ in xs]\nrows[0].append(1)\ny = rows",
    "rows = [[0], [1]]\nrows = [rows[i] for i in range(2)]\nrows[0].append(1)\ny = rows",
    "rows, b = [], []\nfor x in xs:\n    b.append(x)\n    rows.append(b)\n    b = []\ny = rows",
    "rows = [[0]]\nold = rows.copy()\nrows.append([1])\ny = old",
    "y = push(list(xs))\ny = xs",
    "for i, x in enumerate(xs):\n    xs[i] = x + 1",
    "for x in xs:\n    xs.append(x)\n    break",
    "d = {v: 1}\nfor u in d:\n    d[u] = 2\n    d[v] += 1",
    "rows = [[0]]\nfor b in rows:\n    b.append(1)\ny = rows",
    "rivals = subsets(S)\ny = len(rivals) + len(rivals)",
]


def claim(body, goal="True"):
    head = "@algorithm(V=2, xs=2)\ndef c(S: set[V], v: V, xs: list[int]):\n"
    return HELPERS + head + textwrap.indent(f"{body}\nensures({goal})", "    ")


@pytest.mark.parametrize("body", DIFFERENT + ALIKE)
def test_a_difference_is_found_where_there_is_one(body):
    assert bool(differences(definition(claim(body)))) == (body in DIFFERENT)


def test_the_verdict_keeps_the_value_meaning_and_names_both_places():
    result = verify(claim("R = S\nR -= S", "not R and S == S | R"))
    assert result.verdict == "verified"
    (warning,) = result.warnings
    assert "spec.py:17:5: in Python `R -= S` may also change `S`, which line 18 reads" in warning


@pytest.mark.parametrize(
    "body",
    [
        "y = 1 in (1 / x for x in [1, 0])",
        "for y in (1 / x for x in [1, 0]):\n    break",
        "y = sum(itertools.islice((1 / x for x in [1, 0]), 1))",
    ],
)
def test_an_error_that_python_would_not_reach_is_warned_of(body):
    result = verify("import itertools\n" + claim(body))
    assert result.verdict == "failed"
    assert any("Python may stop before the error" in each for each in result.warnings)
