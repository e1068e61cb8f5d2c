"""Each form of ordinary Python, on symbolic inputs: a true claim holds and a false one fails."""

import textwrap

import pytest

from approxcheck.core.source import SpecError
from tests.support.specs import definition, holds, verify

HEAD = """
import bisect, heapq, itertools, math, operator
from collections import Counter, OrderedDict, defaultdict, deque
from dataclasses import dataclass
from typing import Callable, Mapping, NamedTuple

class Job(NamedTuple):
    time: Nat
    owner: V

@dataclass
class Tally:
    count: int
    seen: set[V]
"""
# Parameters, code, a true postcondition and a false one.
FORMS = [
    ("S: set[V], v: V", "T = set(S)\nT.add(v)\nT.remove(v)", "T == S - {v}", "T == S"),
    ("S: set[V]", "T = set(S)\nx = T.pop() if T else None", "x is None or x in S - T", "not S or x == min(S)"),
    ("xs: list[int]", "ys = list(xs)\nn = len(ys) > 1 and ys.pop() > 0", "ys == xs[: max(1, len(xs) - 1)]", "ys == xs[:-1]"),
    ("xs: list[int]", "ys = xs + [1, 1]\nys.remove(1)", "ys[-1] == 1", "ys == xs + [1]"),
    ("xs: list[int]", "ys = list(xs)\nys.sort(key=abs, reverse=True)", "all(abs(ys[0]) >= abs(x) for x in xs)", "ys == sorted(xs, reverse=True)"),
    ("xs: list[int]", "ys = list(xs)\ny = ys.pop(0) if ys else 0", "ys == xs[1:]", "ys == xs[:-1]"),
    ("xs: list[V]", "ys = list(dict.fromkeys(xs, 0))", "ys[:1] == xs[:1]", "ys[-1:] == xs[-1:]"),
    ("S: set[V]", "ys = list(dict.fromkeys(S))", "set(ys) == S", "ys == sorted(S)"),
    ("u: V, v: V", "d = {u: 0, v: 1}\ndel d[u]\nd[u] = 2", "list(d)[-1] == u", "list(d)[0] == u"),
    ("xs: list[V]", "d = {}\nfor x in xs:\n    invariant(True)\n    d[x] = 0", "set(d) == set(list(d))", "list(d) == list(d)"),
    ("u: V, v: V", "pass", "u < v or v < u or u == v", "u <= v"),
    ("w: dict[V, int]", "v = min(((w[v], v) for v in V), default=None)", "v is None or all(v <= (w[u], u) for u in V)", "v is None or v[1] == min(V)"),
    ("xs: list[int]", "pass", "xs < xs + [0] and not xs < xs and xs[:1] <= xs", "xs[1:] <= xs"),
    ("E: set[set[V]]", "e = min(E, key=sorted, default=set())", "all(sorted(e) <= sorted(f) for f in E)", "all(len(e) <= len(f) for f in E)"),
    ("u: V, v: V", "pass", "([u] < [v]) == (u < v)", "[u] <= [v]"),
    ("xs: list[int]", "y: int = math.inf\nfor i in range(len(xs)):\n    y = min(y, i)", "not xs or xs[y] == xs[0]", "[0][y] == 0"),
    ("S: set[V], v: V", "T = V - S\nT.add(v)", "v in T", "not T & S"),
    ("w: Mapping[V, int]", "pass", "set(w) <= V", "set(w) == V"),
    ("f: Callable[[V, bool], int], v: V", "pass", "f(v, True) == f(v, 1 == 1)", "f(v, True) == f(v, False)"),
    ("x: int | None", "pass", "x is None or x + 1 > x", "x + 1 > x"),
    ("x: int | None", "y = x or 5", "y != 0", "y == x or x is None"),
    ("xs: list[Real]", "y = min(xs, default=math.inf)", "(y == math.inf) == (not xs)", "y - y == 0"),
    ("xs: list[Real]", "y = math.inf\nfor i in range(len(xs)):\n    invariant(all(y <= x for x in xs[:i]))\n    y = min(y, xs[i])", "all(y <= x for x in xs)", "y < math.inf"),
    ("S: set[V]", "y = None\nn = 0\nfor v in S:\n    invariant((y is None) == (not visited()))\n    y = v", "(y is None) == (not S)", "y is None or y in S"),
    ("jobs: list[Job]", "pass", "all(j.time == j[0] >= 0 for j in jobs)", "all(j.time > 0 for j in jobs)"),
    ("S: set[V]", "t = Tally(0, set())\nfor v in S:\n    invariant(t.seen == visited() and t.count == len(t.seen))\n    t.seen.add(v)\n    t.count += 1", "t.count == len(S)", "t.count == len(V)"),
    ("S: set[V]", "T = set()\ndef mark(v):\n    T.add(v)\nfor v in S:\n    invariant(T == visited())\n    mark(v)", "T == S", "not T"),
    ("S: set[V]", "T, n = set(S), 0\nwhile T and (v := T.pop()) in S:\n    invariant(T <= S and n + len(T) == len(S))\n    n += 1", "n == len(S)", "n == 0"),
    ("S: set[V]", "n = 0\nfor v in S:\n    invariant(n == len(visited()))\n    while n < 0:\n        invariant(n == len(visited()) and v not in visited)\n        n += 1\n    n += 1\n    if n:\n        continue", "n == len(S)", "n == 0"),
    ("n: int", "k = n\nf = lambda: k\nk += 1", "[f() for k in (0,)] == [n + 1]", "f() == n"),
    ("n: Size", "def f(k):\n    return 1 if k == 0 else 2 * f(k - 1)", "f(n) == 2**n", "f(n) < 8"),
    ("S: set[V]", "def f(T):\n    return 1 + f(T - {choose(T)}) if T else 0", "f(S) == len(S)", "f(S) < 3"),
    ("S: set[V]", "def f(T):\n    return choose(T)", "not S or f(S) in S", "not S or f(S) == f(S)"),
    ("S: set[V], T: set[V]", "def f(n):\n    return f(n - 1) + 1 if n else 0\ny = f(len(S)) if len(S) < 2 else 0\nz = f(len(S))", "z == len(S)", "z < 2"),
    ("xs: list[int]", "h = list(xs)\nheapq.heapify(h)", "not h or h[0] == min(xs)", "list(h) == sorted(xs)"),
    ("xs: list[int]", "h = list(xs)\nheapq.heapify(h)\nys = [heapq.heappop(h) for _ in xs]", "ys == sorted(xs)", "ys == sorted(set(xs))"),
    ("xs: list[int]", "h = sorted(xs)\ny = heapq.heappop(h) if h else 0", "y == min(xs, default=0)", "y == max(xs, default=0)"),
    ("xs: list[int], k: int", "ys = sorted(xs)\nbisect.insort(ys, k)", "ys == sorted([*xs, k])", "ys == sorted({*xs, k})"),
    ("xs: list[int], k: int", "i = bisect.bisect_left(sorted(xs), k)", "i == sum(x < k for x in xs)", "i == sum(x <= k for x in xs)"),
    ("xs: list[int]", "order = sorted(range(len(xs)), key=xs.__getitem__)", "[xs[i] for i in order] == sorted(xs)", "order == sorted(order)"),
    ("xs: list[int]", "y = max(enumerate([0, *xs]), key=operator.itemgetter(1))", "y[1] == max([0, *xs])", "y[0] == len(xs)"),
    ("xs: list[V]", "d = OrderedDict()\nfor x in xs:\n    d[x] = 1\n    d.move_to_end(x)", "list(d)[-1:] == xs[-1:]", "list(d)[:1] == xs[:1]"),
    ("xs: list[int]", "def rises(ys):\n    for a, b in zip(ys, ys[1:]):\n        if a < b:\n            yield b - a", "sum(rises(xs)) >= 0", "len(list(rises(xs))) < 2"),
    ("r: Real", "part, whole = math.modf(r)", "part + whole == r and abs(part) < 1", "part >= 0"),
    ("xs: list[V]", "c = Counter(xs)", "all(c[v] == xs.count(v) for v in V)", "all(c[v] <= 2 for v in V)"),
    ("S: set[V]", "pass", "all(set(p) == S and len(p) == len(S) for p in itertools.permutations(S))", "all(list(p) == sorted(S) for p in itertools.permutations(S))"),
    ("xs: list[int]", "pass", "any(list(p) == sorted(xs) for p in itertools.permutations(xs))", "any(len(set(p)) == len(p) for p in itertools.permutations(xs))"),
    ("n: Size", "pass", "math.log2(2**n) == n and math.log(n + 1) <= n", "math.log(n + 1) < 1.386"),
    ("n: Size", "pass", "1 < math.sqrt(n + 2) < math.e", "math.sqrt(n + 1) < 2"),
    ("x: Real", "pass", "abs(round(x) - x) <= 1 / 2", "round(x) == math.floor(x + 1 / 2)"),
    ("n: int", "if n > 0 and n < 1:\n    raise ValueError(f'{n}')", "True", "False"),
    ("xs: list[int]", "pass", "minimizes(min(xs, default=0), among=[*xs, math.inf])", "minimizes(max(xs, default=0), among=xs)"),
]  # fmt: skip


def spec(parameters, code, goal="True"):
    bounds = "".join(f", {x}=3" for x in ("xs: l", "jobs: l", "n: S") if x in parameters)
    body = textwrap.indent(f"{code}\nensures({goal})", "    ")
    decorator = f"@algorithm(V=3{bounds.replace(': l', '').replace(': S', '')})"
    return f"{HEAD}\n{decorator}\ndef claim({parameters}):\n{body}\n"


@pytest.mark.parametrize("optimize", [True, False])
@pytest.mark.parametrize(("parameters", "code", "true", "false"), FORMS, ids=[x[2] for x in FORMS])
def test_a_form(parameters, code, true, false, optimize):
    assert holds(spec(parameters, code, true), optimize)
    assert not holds(spec(parameters, code, false), optimize)


@pytest.mark.parametrize(
    ("code", "goal", "reason"),
    [
        ("def f(k):\n    return f(k + 1) if k else 0\ny = f(n)", "True", "recursion can go deeper"),
        ("pass", "math.log(n + 2) * 2 == math.log((n + 2) ** 2)", "too close|enclos"),
    ],
)
def test_what_cannot_be_decided_is_unknown(code, goal, reason):
    result = verify(spec("n: Size", code, goal), n=1)
    assert result.verdict == "unknown"
    assert any(word in str(result.obligations) for word in reason.split("|"))


@pytest.mark.parametrize(
    ("code", "goal", "warning"),
    [
        ("d = defaultdict(int)\ny = d[v]", "len(d) == 0", "adds a missing key"),
        ("d = defaultdict(int)\ny = d[v]", "d.get(v) is None", "adds a missing key"),
        ("a = [1]\na.extend(len(a) for _ in range(2))", "a == [1, 1, 1]", "may also change `a`"),
    ],
)
def test_a_difference_from_python_is_warned_of(code, goal, warning):
    assert warning in verify(spec("v: V", code, goal)).warnings[0]


# What is refused, a part of its hint, the code with the hint applied, and what Python gives for y.
HINTS = [
    ("T = S\nT.add(v)\ny = len(S)", "set(S)", "T = set(S)\nT.add(v)\ny = len(S)", "len(S)"),
    ("T = V\nT.remove(v)\ny = T", "set(...)", "T = set(V)\nT.remove(v)\ny = T", "V - {v}"),
    ("y = S | v", "{v}", "y = S | {v}", "{v, *S}"),
    ("y = S | [v]", "set([v])", "y = S | set([v])", "{v, *S}"),
    ("y = {} | S", "set()", "y = set() | S", "S"),
    ("y = len(u for u in S)", "list(...)", "y = len(list(u for u in S))", "len(S)"),
    ("y = [u for u in len(S)]", "range(len(S))", "y = [u for u in range(len(S))]", "[0, 1, 2][: len(S)]"),
    ("y = range(2) + [2]", "list(range(...))", "y = list(range(2)) + [2]", "[0, 1, 2]"),
    ("y = next([3, 4])", "next(iter(xs))", "y = next(iter([3, 4]))", "3"),
    ("y = 4 ** (1 / 3)", "math.sqrt(x)", "y = math.sqrt(4)", "2"),
    ("y = (1, 2)[1:]", "list(...)", "y = list((1, 2))[1:]", "[2]"),
    ("q = deque([2, 1])\nq.sort()", "deque(sorted(...))", "y = list(deque(sorted(deque([2, 1]))))", "[1, 2]"),
    ("k = 1\nd = defaultdict(lambda: k)\ny = d[v]", "d.get(key, default)", "k = 1\ny = {}.get(v, k)", "1"),
    ("y = 1 if v else 0", "is None", "y = 0 if v is None else 1", "1"),
    ("global y", "nonlocal", "y = 0\ndef f():\n    nonlocal y\n    y = 1\nf()", "1"),
    ("y = floor(1.5)", "from math import floor", "y = math.floor(1.5)", "1"),
]  # fmt: skip


@pytest.mark.parametrize(("refused", "hint", "mended", "value"), HINTS, ids=[x[0] for x in HINTS])
def test_a_hint_works(refused, hint, mended, value):
    with pytest.raises(SpecError) as refusal:
        definition(spec("S: set[V], v: V", refused))
    assert hint in refusal.value.advice
    assert holds(spec("S: set[V], v: V", mended, f"y == {value}"))


def test_the_hint_for_a_dict_with_every_key_works():
    text = spec("w: dict[frozenset[V], Real]", "requires(all(len(e) == 2 for e in w))")
    result = verify(text)
    assert result.verdict == "vacuous" and "`w: Mapping[set[V], Real]`" in result.reason
    assert verify(text.replace("dict[frozenset", "Mapping[set")).verdict == "verified"
