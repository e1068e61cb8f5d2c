"""A name for an item has Python's meaning, or the spec is refused."""

import textwrap

import pytest

from approxcheck.core.source import SpecError
from approxcheck.differences.aliasing import differences
from tests.support import cpython
from tests.support.proofs import proves
from tests.support.specs import definition, holds, source, verify

HELPERS = """
from collections import defaultdict
from dataclasses import dataclass

@dataclass
class Box:
    items: list[int]

def put(xs, x):
    xs.append(x)

def put_in_shortest(rows, x):
    b = min(rows, key=len)
    b.append(x)
"""
FOLLOWED = [
    "b = rows[0]\nb.append(a)",
    "i = a - 1\nb = rows[i]\ni = 0\nb[0] = 9\nb += b",
    "b: list[int] = rows[-1]\nb.pop()\nb.insert(0, a)",
    "b = rows[0]\nrows[0].append(a)\nrows = [b]",
    "b, c = rows[0], rows[a % 2]\nb.append(5)\nc.append(len(c))",
    "b = c = rows[a % 2]\nb.append(5)\nc.append(len(c))",
    "b = rows[0]\nc = b\nc.append(a)",
    "b = rows[0]\nput(b, a)",
    "b = rows[0]\ndef grow():\n    b.append(a)\ngrow()",
    "b = rows[0]\nb.append(1)\nb = [0]\nb.append(2)\nrows = [rows[0], b]",
    "b = rows[0]\nb.append(a)\nrows[1] = list(b)",
    "b = min(rows, key=len)\nb.append(a)",
    "b = max(rows)\nb.append(a)",
    "b = max(rows, key=lambda c: c[0] * a)\nb.clear()",
    "b = sorted(rows, key=len)[-1]\nb.append(a)",
    "b = next(c for c in rows if len(c) >= a)\nb.append(a)",
    "b = min((c for c in rows if sum(c) > 2 * a), key=sum, default=None)\nif b is not None:\n"
    "    put(b, a)",
    "b = next((c for c in rows if len(c) > a), None)\nif b is None:\n    rows.append([])\n"
    "    b = rows[-1]\nb.append(a)",
    "best = None\nfor b in rows:\n    if len(b) > a and (best is None or b < best):\n"
    "        best = b\nif best:\n    best.append(a)",
    "for b in rows:\n    if len(b) > a:\n        break\nelse:\n    rows.append([])\n"
    "    b = rows[-1]\nb.append(a)",
    "b = rows[0]\nfor x in (a, 1, 2):\n    if sum(b) > 3:\n        rows.append([])\n"
    "        b = rows[-1]\n    b.append(x)",
    "if a > 1:\n    b = rows[0]\nelse:\n    b = rows[1]\nb.append(a)",
    "b = rows[0] if a > 1 else rows[a]\nb.append(a)",
    "A, B = {1}, {2}\nb = A if a > 1 else B\nb.add(a + 5)\nb |= {0}\nrows = [A, B]",
    "A, B = {1}, {2}\n(A if a > 1 else B).add(7)\nrows = [A, B]",
    "A, B = [1], [2]\n(A if a > 1 else B if a else rows[0])[0] = 7\nrows = [A, B, rows[0]]",
    "A, B = [1], [2, 3]\nput(A if a > 1 else B, 7)\nmin(A, B, key=len).append(8)\nrows = [A, B]",
    "min(rows, key=len).append(a)",
    "put_in_shortest(rows, a)",
    "grid = [rows, [[5]]]\nrow = grid[a % 2]\nb = row[0]\nb.append(a)\nrows = grid",
    "grid = [rows, [[5]]]\nfor row in grid:\n    b = row[0]\n    b.append(len(row[0]))\n"
    "rows = grid",
    "grid = [rows]\nrow = grid[0]\nfor b in row:\n    b.append(a)\nrows = grid",
    "d = {0: [1], 1: []}\nb = min(d.values(), key=len)\nb.append(a)\nrows = [d[0], d[1]]",
    "d = {0: [1], 1: []}\nk, b = max(d.items())\nb.append(k)\nrows = [d[0], d[1]]",
    "d = {0: [1]}\nb = d.get(a)\nif b:\n    b.append(2)\nrows = [d[0]]",
    "d = {0: [1]}\nb = d.setdefault(a, [])\nb.append(2)\nrows = list(d.values())",
    "d = defaultdict(list)\nb = d[a]\nb.append(2)\nrows = [d[a]]",
    "pairs = [(1, [2])]\nk, b = pairs[0]\nb.append(k)\nrows = pairs",
    "pairs = [(1, [2])]\np = pairs[0]\np[1].append(a)\np += (3,)\nrows = pairs",
    "box = Box([1])\nb = box.items\nb.append(a)\nrows = [box.items]",
    "boxes = [Box([1])]\nbox = boxes[0]\nbox.items = [a]\nrows = [boxes[0].items]",
    "i, b = min(enumerate(rows), key=lambda pair: len(pair[1]))\nb.append(i)",
    "b = rows[a]\nb.append(1)",
]
# Each with what the refusal says.
LOST = {
    "b = rows[0]\nrows.append([])\nb.append(a)": "may have moved",
    "b = rows[0]\nrows.pop()\nb.append(a)": "may have moved",
    "b = rows[0]\nrows.sort()\nb.append(a)": "may have moved",
    "b = rows[0]\nrows[a] = []\nb.append(a)": "may have moved",
    "b = rows[0]\nb.append(a)\nrows = list(rows)\nb.append(a)": "may have moved",
    "b = rows[0]\nput(rows, [1])\nb.append(a)": "may have moved",
    "b = rows[0]\nfor x in (1, 2):\n    b.append(x)\n    rows.reverse()": "may have moved",
    "b = rows[0]\nb.append(a)\nrows = [len(b) for rows in (1, 2)] + rows[0]": "may have moved",
    "A, B = [1], [2]\nb = A if a else B\nb.append(0)\nA = A + [1]\nrows = [b]": "may have moved",
    "b = []\nif a:\n    b = rows[0]\nb.append(a)": "on one path",
    "other = [[1]]\nif a:\n    b = rows[0]\nelse:\n    b = other[0]\nb.append(a)": "on one path",
}


def spec(body, goal="rows == rows", requires="True"):
    lines = f"requires({requires})\nrows = [[1, 2], [3]]\n{body}\nensures({goal})\nreturn rows"
    return f"{HELPERS}\n@algorithm()\ndef claim(a: int):\n{textwrap.indent(lines, '    ')}\n"


@pytest.mark.parametrize("body", FOLLOWED)
def test_a_change_through_the_name_reaches_the_item(body):
    program = cpython.Program(source(spec(body)))
    results = {a: program.outcomes("claim", 0, {"a": a}, False)[0] for a in range(3)}
    fine = {a: x for a, x in results.items() if not isinstance(x, cpython.Raised)}
    agrees = " or ".join(f"(a == {a} and rows == {x})" for a, x in fine.items())
    assert holds(spec(body, agrees, f"a in {list(fine)}"))
    assert not holds(spec(body, f"not ({agrees})", f"a in {list(fine)}"))
    assert holds(spec(body, requires="0 <= a < 3")) == (fine == results)
    assert not differences(definition(spec(body)))


@pytest.mark.parametrize("body", LOST)
def test_a_name_whose_item_is_lost_is_refused(body):
    with pytest.raises(SpecError, match=LOST[body]):
        definition(spec(body))


def test_a_name_stays_a_copy_where_python_cannot_tell():
    assert holds(spec("b = rows[0]\nrows = [[]]\nb.append(a)", "b == [1, 2, a] and not rows[0]"))


def test_a_second_name_for_a_whole_variable_stays_a_copy_and_warns():
    text = spec("b = rows\nb.append([a])", "len(rows) == 2")
    assert holds(text) and differences(definition(text))


def test_the_prover_follows_the_name():
    assert proves(spec("b = rows[0]\nb.append(a)", "a in rows[0]"))
    assert not proves(spec("b = rows[0]\nb.append(a)", "a not in rows[0] or a < 3"), hasty=True)


@pytest.mark.parametrize(("factor", "verdict"), [(1, "verified"), (2, "failed")])
def test_a_name_for_an_item_in_a_loop_with_invariants(factor, verdict):
    result = verify(f"""
        @algorithm(xs=3)
        def claim(xs: list[Real]):
            bins = [[], []]
            last = bins[0]
            for i, x in enumerate(xs):
                invariant(sum(len(each) for each in bins) == {factor} * i and len(last) >= 0)
                last = min(bins, key=sum)
                last.append(x)
            ensures(len(bins[0]) + len(bins[1]) == len(xs))
    """)
    assert result.verdict == verdict and not result.warnings
