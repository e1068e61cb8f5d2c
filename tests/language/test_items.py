"""A change through a loop's item has Python's meaning."""

import textwrap

import pytest

from approxcheck.core.source import SpecError
from approxcheck.differences.aliasing import differences
from tests.support import cpython
from tests.support.specs import definition, holds, source

BODIES = [
    "for b in rows:\n    b.append(a)",
    "for b in rows:\n    b[0] = a\n    b += b",
    "for b in rows:\n    invariant(True)\n    b.append(a)\n    break",
    "for i, b in enumerate(rows, 5):\n    b.append(i)",
    "for b, c in zip(rows, [[7], [8]]):\n    b += c",
    "for b in sorted(rows, key=lambda b: -len(b))[:1]:\n    b.append(a)",
    "for b in (c for c in rows if len(c) > 1):\n    b[1] += a",
    "for b in rows:\n    b = list(b)\n    b.append(a)",
    "for b in rows:\n    b.append(a)\n    b = []\n    b.append(0)",
    "for b in rows:\n    b = b + [a]",
    "for b in rows:\n    for x in b:\n        x += 1",
    "rows = [rows, [[5]]]\nfor row in rows:\n    for b in row:\n        b.append(len(row[0]))",
    "rows = {0: rows[0], 1: [3]}\nfor k, b in rows.items():\n    b.append(k)\nrows = rows[1]",
    "rows = [(1, [2])]\nfor k, b in rows:\n    b.append(k)",
    "rows = [(1, [2])]\nfor pair in rows:\n    pair[1].append(a)",
    "p, q = [1], [2]\nfor b in (p, q):\n    b.append(a)\nrows = [p, q]",
    "rows = [{1}]\nfor b in rows:\n    b |= {a}",
    "rows = [frozenset({1})]\nfor b in rows:\n    b |= {a}",
    "rows = list({frozenset({1})})\nfor b in rows:\n    b |= {a}",
    "rows = marked([{1}]) + marked([frozenset({2})])",
]
HELPER = """
def marked(sets: list[set[int]]) -> list[set[int]]:
    sets = [each.copy() for each in sets]
    for each in sets:
        each |= {0}
    return sets
"""


def spec(body, goal):
    lines = f"requires(a == 4)\nrows = [[1], [2, 3]]\n{body}\nensures({goal})\nreturn rows"
    return f"{HELPER}@algorithm()\ndef claim(a: int):\n{textwrap.indent(lines, '    ')}"


@pytest.mark.parametrize("body", BODIES)
def test_the_result_is_pythons(body):
    (result,) = cpython.Program(source(spec(body, True))).outcomes("claim", 0, {"a": 4})
    assert not differences(definition(spec(body, True)))
    assert not holds(spec(body, f"rows != {result}"))
    assert "invariant" in body or holds(spec(body, f"rows == {result}"))


@pytest.mark.parametrize("loop", ["for b in (A, B):", "for b in [A, B]:"])
def test_a_method_or_a_helper_changes_the_variable_behind_an_item(loop):
    text = f"""
        def put(xs, x):
            xs.append(x)
        @algorithm()
        def claim(a: int):
            A, B = [1, 2], [3]
            {loop}
                put(b, b.pop() + a)
            ensures((A, B) == ([1, 2 + a], [3 + a]))
    """
    assert holds(text) and not holds(text.replace("[3 + a]", "[3]"))
    with pytest.raises(SpecError, match="may also change"):
        holds(text.replace("A, B = [1, 2], [3]", "A = B = [1, 2]"))


def test_a_list_made_from_a_set_is_complete_before_the_loop_starts():
    text = """
        @algorithm(V=2)
        def claim(n: int):
            k = n
            for _, x in enumerate([k for v in V]):
                k = x + 1
            ensures(k <= n + 1)
    """
    assert holds(text)
    with pytest.raises(SpecError, match="which the loop changes"):
        holds(text.replace("[k for v in V]", "k for v in V"))
