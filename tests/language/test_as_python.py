"""A form ends as it does in CPython, or is refused, or warns. A `;` stands between lines."""

import textwrap

import pytest

from approxcheck.core.source import SpecError
from approxcheck.differences.aliasing import differences
from approxcheck.differences.defaults import keys_added_by_reading
from tests.support import cpython
from tests.support.specs import algorithm, definition, holds, source

HELPERS = """
import heapq, random
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cache
from itertools import chain, count, pairwise

@dataclass
class Box:
    items: list[int]
    n: int = 0

def put(xs, x):
    xs.append(x)

def swap(xs):
    xs[0], xs[1] = xs[1], xs[0]

def run(k):
    return k()
"""
START = "rows = [[1, 2], [3]]; grid = [[[1], [2]], [[3], [4]]]; xs = [1, 2, 3]"
TURN = "def f():;     rows.reverse();     return 0; "
DOWN = "def f(i):;     if i < 1:;         rows[i].append(f(i + 1));     else:;         {}; "
DOWN += "    return i; f(0); r = rows"
SAME = [
    "def f(x, y=0):;     return x - y; r = f(xs.pop(), xs.pop())",
    "def f(x=0, y=0):;     return x - y; r = f(y=xs.pop(), x=xs.pop())",
    "def f(x, ys):;     ys.append(x); f(rows.pop()[0], rows[-1]); r = rows",
    "i = 0; grid[i][(i := 1)].append(7); r = grid",
    "i = 0; grid[i][0][(i := 1) - 1] += 7; r = grid",
    "rows[0].append(rows[1].pop()); r = rows",
    "d = {0: [1], 1: [2]}; d[0].extend(d.pop(a)); r = d",
    "b = Box([1]); def f():;     b.n += 1;     return b.n; b.items.append(f()); r = b.items",
    DOWN.format("rows[i].clear()"),
    "for b in [rows[i] for i in [0, 5]]:;     b.append(7);     break; r = rows",
    "d = {0: [1]}; for b in [d[i] for i in [0, 5]]:;     b.append(7);     break; r = d",
    "for b in grid[0]:;     grid.append([]);     b.append(7); r = grid",
    "ys = [[5, 6]]; r = [b.pop() + c.pop() for b in rows for c in ys]; r = rows + ys",
    "one = [[1]]; b = random.choice(one); b.append(7); r = one",
    "ys = [rows[i] for i in range(2)]; ys[0].pop(); r = ys",
    "random.shuffle(rows); rows[0].pop(); r = len(rows[0] + rows[1])",
    "t = None; r = sum(1 if t is None else 2 for _ in xs); t = 5",
    "def f(w=None):;     return next(x if w is None else w(x) for x in xs); r = f() + f(abs)",
    "t = 1; r = next(x for x in xs if t is not None)",
    "d = {1: [2], 2: [3]}; for k, b in zip(d, d.values()):;     b.append(k); r = list(d.values())",
    "def f(int):;     return defaultdict(int); r = f(lambda: 5)[0]",
    "r = sum((xs.pop() for _ in rows), start=a)",
    "rows[0].sort(key=lambda x: -x * len(rows[0])); r = rows",
    "rows[0].sort(key=lambda x: -x * len(rows[1])); r = rows",
    "for b in rows:;     b.sort(key=lambda x: -x * len(rows[0])); r = rows",
    "r = max(*xs) + min(*(x for x in xs))",
    "r = max(*xs[:1])",
    "r = sorted(xs, key=None) + [min(xs, key=None)]",
    "c = Counter(xs); del c[9]; del c[1]; r = len(c)",
    "del rows[xs.pop() - 3][xs.pop() - 2]; r = rows + [xs]",
    "r = min(*xs[:1])",
    "r = sum(rows, []); r.append(7); r = rows",
    "def get(d):;     return d[0]; r = get(defaultdict(lambda: 1)) - get(defaultdict(lambda: 2))",
    "r = rows[: a - 1]; max(r).append(1)",
    "min(xs.pop() for _ in rows[:0]); r = 1",
    "ds = [{0: 1}]; r = list(map(ds[0].get, [0, 0]))",
]
# Each with what the refusal says.
REFUSED = {
    "rows.append([4]); rows[-2].extend(rows.pop())": "may move an item",
    "put(rows[-1], rows.pop()[0])": "may move an item",
    "rows[-1][0] += rows.pop()[0]": "may move an item",
    "d = {0: [1]}; d[0].append(len(d.pop(0) + d.setdefault(0, [])))": "may move an item",
    "rows[-1][len(rows.pop()) - 1] = 7": "may move an item",
    "grid[-1][len(grid.pop()) - 1].append(7)": "may move an item",
    "ds = [{0: 0}, {1: 1}]; ds[-1].setdefault(5, len(ds.pop()))": "may move an item",
    "d = {0: [1]}; d.setdefault(1, (d := {2: [2]})[2])": "assigns `d`",
    "b = Box([1]); def f():;     b.items = [5];     return 0; b.items.append(f())": "may move",
    TURN + "b = rows[0]; b.append(f()); r = rows": "may move an item",
    TURN + "(rows[0] if a else xs).append(f())": "may move an item",
    DOWN.format("rows.reverse()"): "may move an item",
    "ix = [0, 1]; for b in grid[ix[0]]:;     swap(ix);     b.append(7)": "may change `ix` while",
    "for b in grid[-1]:;     grid.append([[0], [0]]);     b.append(7)": "may change `grid` while",
    "b = rows[0]; b[0], b = 9, rows[1]; b.append(7); r = rows": "an earlier target",
    "heapq.heapify(rows); rows[0].append(7)": "cannot be changed",
    "sorted(rows)[len(rows.pop())].append(7)": "cannot be changed",
    "t = 0; def f():;     return t; ys = [(t := x) for x in xs]; r = f()": "inside a comprehension",
    "t = 0; def f():;     ys = [(t := x) for x in xs];     return t; r = f()": "inside a comp",
    "t = 0; g = (t for _ in xs); ys = [(t := x) for x in xs]; r = sum(g)": "has changed since",
    "t = 1; g = (t for _ in xs); del t; r = sum(g)": "has changed since",
    "t = None; g = (1 if t is None else 2 for _ in xs); t = 5; r = sum(g)": "has changed since",
    "t = None; for x in (y for y in xs if t is None):;     t = x": "which the loop changes",
    "t = None; d = defaultdict(lambda: 1 if t is None else 2); t = 5": "must be a constant",
    "r = run(lambda: h()); def h():;     return 1": "may not be defined yet",
    "t = 0; @cache; def h():;     return t; u = h(); t = 5; r = run(lambda: h())": "out of date",
    "@cache; def h():;     return (x for x in range(3)); "
    "r = sum(h()) + sum(h())": "a cached helper",
    "t = 0; @cache; def h(f):;     return f(); r = h(lambda: t)": "a cache would miss",
    "def h(g=(x for x in range(3))):;     return sum(g); r = h() + h()": "cannot be stored",
    "g = h = (x for x in xs); r = sum(g) + sum(h)": "share one generator",
    "g = (x for x in xs); r = run(lambda: sum(g))": "cannot use up",
    "d = {1: 2}; r = len(zip(d, d.values()))": "has no length",
    "r = list(chain(xs, [xs.pop()]))": "a later argument",
    "r = set().union(xs, [xs.pop()])": "a later argument",
    "t = 1; r = [(t := y + 1) for y in (t for _ in xs)]": "the comprehension assigns",
    "r = sum((xs.pop() for _ in rows), start=len(xs))": "the other arguments",
    "r = max((xs.pop() for _ in rows), default=xs.pop())": "the other arguments",
    "def m():;     k = lambda: 5;     return defaultdict(k); def n():; "
    "    k = lambda: 6;     return defaultdict(k); r = m() if a else n()": "mixes",
    "ys = xs; xs.sort(key=lambda x: -x * len(ys))": "may also change `ys`",
    "Ss = [{0}]; d = {1: 1}; b = Ss[0]; Ss[0] |= d.keys(); r = len(b)": "may have moved",
    "r = pow(exp=xs.pop(), base=xs.pop())": "order of these arguments",
    "ys = range(3); random.shuffle(ys)": "cannot be changed",
    "ys = (1, 2); random.shuffle(ys)": "cannot be changed",
    "M: Ghost[list[int]] = [0]; M.append(xs.pop() if M else 0)": "is a ghost",
    "ds = [{0: 1}, {0: 2}]; r = list(map(ds.pop().get, [0, 0]))": "works this out once",
}
WARNED = [
    "st = [0, 1, 0]; b = min(grid[st.pop()], key=len); b.append(7); r = grid",
    "old = rows; for _, b in enumerate(rows, len(rows := [[5], [6]])):;     b.append(7); r = old",
    "b = random.sample(rows, 1)[0]; b.append(7); r = rows",
    "d = {0: 0}; for k in d:;     d[k] = 1; for j in d:;     k = j + 1;     d[k] = 1",
    "i = 0; def f():;     nonlocal i;     i = 2; for i, x in enumerate(xs):;     f(); "
    "    xs[i] = 9",
    "ys = [rows[i] for i in range(-1, 2)]; ys[0].append(7); r = ys",
    "d = {1: 2}; z = zip(d, d.values()); r = list(z) + list(z)",
    "d = {1: 2, 2: 3}; for k, v in zip(d, d.values()):;     d[2] = 9",
    "def twice(ys):;     return chain(ys, ys); c = twice(xs); xs.append(1); r = list(c)",
    "ys = xs; c = pairwise(xs); ys.append(1); r = list(c)",
    "S = frozenset({0}) if a else {0}; def f(T):;     T |= {1}; f(S); r = len(S)",
    "S = {0}; d = {1: 1}; def f(T):;     T |= d.keys(); f(S); r = len(S)",
    "d = defaultdict(int); t = d[0]; r = [d] == [{}]",
    "d = defaultdict(int); t = d[0]; r = any([d])",
    "r = sum(rows[:0], xs); r.append(7); r = xs",
    "p = xs; c = a == 0 and len(p := [0]) > 0; xs.append(1); r = p",
    "p = xs; c = a < 0 < len(p := [0]); xs.append(1); r = p",
    "d = {0: [1]}; e = d.pop(5, d[0]); e.append(1); r = d",
    "for i, b in enumerate(rows):;     n = len(b);     rows = rows[::-1];     rows[i].append(1)",
]


def spec(body, goal="True"):
    lines = f"requires(a == 1); {START}; {body}; ensures({goal}); return r".replace("; ", "\n")
    lines = lines if "r = " in body else lines.removesuffix("return r")
    return f"{HELPERS}\n@algorithm()\ndef claim(a: int):\n{textwrap.indent(lines, '    ')}\n"


@pytest.mark.parametrize("body", SAME)
def test_the_result_is_that_of_cpython(body):
    result = cpython.Program(source(spec(body))).outcomes("claim", 0, {"a": 1}, False)[0]
    if isinstance(result, cpython.Raised):
        assert not holds(spec(body))
    else:
        assert holds(spec(body, f"r == {result}")) and not holds(spec(body, f"r != {result}"))
    assert not differences(definition(spec(body)))


@pytest.mark.parametrize("body", REFUSED)
def test_what_the_core_would_get_wrong_is_refused(body):
    with pytest.raises(SpecError, match=REFUSED[body]):
        definition(spec(body))


@pytest.mark.parametrize("body", WARNED)
def test_a_difference_warns(body):
    claim = definition(spec(body))
    assert differences(claim) or keys_added_by_reading(claim)


def test_a_key_that_a_default_adds_moves_nothing():
    assert holds(spec("d = defaultdict(list); d[0] = [4]; d[1].append(d[0].pop())", "d[1] == [4]"))


def test_a_difference_in_a_constant_warns():
    text = "def f():\n    p = q = []\n    q.append(1)\n    return len(p)\nK = f()\n"
    assert differences(definition(text + spec("r = K")))


def test_a_parameter_may_be_a_counter():
    text = "from collections import Counter\n"
    text += algorithm("c: Counter[V], v: V", "c.update({v: 1})", "c[v] == 1")
    with pytest.raises(SpecError, match="may be a Counter"):
        definition(text)
