"""A bad spec is refused at the right place, with what to write."""

import textwrap

import pytest

from approxcheck.core.source import SpecError
from tests.support.specs import definitions

LOOP = "while S:\n    "
LAZY = "from itertools import *\ndef f(xs: list[int]):\n    "
HEAP = "from heapq import *\n"
RECORD = "from dataclasses import dataclass\nfrom typing import Callable, NamedTuple\n"
BODIES = [
    ("T = S\nT.add(v)\ny = len(S)", "T.add(v)", "may also change `S`, which line 9 reads"),
    ("rows = [xs] * 2\nrows[0].pop()\ny = rows[1]", "rows[0].pop()", "may also change `rows`"),
    ("for u in S:\n    S.remove(u)", "S.remove(u)", "may also change"),
    ("S.update(u for u in V if len(S) < 2)", None, "may also change `S`"),
    ("T = S\nS.update(u for u in V if len(T) < 2)", None, "may also change `T`"),
    ("g = (u for u in V if u not in S)\nS.difference_update(g)", None, "may also change `S`"),
    ("d = {}\nd.update((x, len(d)) for x in xs)", None, "may also change `d`"),
    ("xs.sort(key=lambda x: x * len(xs))", None, "empties while it sorts"),
    ("g = (xs.pop() for _ in S)", None, "generator that runs later"),
    ("y = min(S, key=lambda u: xs.pop())", None, "inside a key"),
    ("ensures(xs.pop() > 0)", None, "in a contract"),
    ("ensures((n := 1) > 0)", None, "in a contract"),
    ("y = [(m := x) for x in xs]\nz = m", "m", "only has a value there"),
    ("V.add(v)", None, "frozen"),
    ("it = iter(xs)\ny = next(it)", "it", "made on the spot"),
    ("y = f()\ndef f(): return n", "f()", "may not be defined yet"),
    ("def f(): return 1\ndef f(): return 2", None, "two meanings"),
    ("def f(m=n): return m", "n", "cannot read a variable"),
    ("fs = [lambda: n]", "lambda: n", "a lambda in this place"),
    ("def f(): xs.append(1)\ndef g(h): h()\ng(f)", "h()", "passed on cannot change `xs`"),
    ("def f(x): return f([x])\ny = f(1)", None, "keep growing"),
    ("y = tuple(xs) == xs", None, "never equals a list"),
    ("y = tuple(xs)\ny[0] = 1", "y[0]", "cannot be changed"),
    ("y = xs is xs", None, "only compares with `None`"),
    ("y = len(*xs)", "*xs", "fixed length"),
    ("y = math.inf", "math", "Add `import math`"),
    ("g: Ghost[list[int]] = [1]\nn = g.pop()", None, "is a ghost"),
    ("g: Ghost[int] = 0\ndef f():\n    nonlocal n\n    n = g\nf()", None, "is a ghost"),
    ("g: Ghost[int] = 0\nxs.insert(0, g)", None, "is a ghost"),
    ("g: Ghost[int] = 0\ng = xs.pop() if g else 0", "g", "is a ghost"),
    ("g: Ghost[int] = 0\ndef f(): return g\nn = f()", None, "is a ghost"),
    ("y = eval('1')", "eval", "not allowed"),
    ("assert n, eval('1')", "eval('1')", "must be a string"),
    ("ensures([x > 0 for x in xs])", None, "not empty"),
    ("r = range(2)\ny = r == xs", "r == xs", "never equals a list"),
    ("y = [range(2)] == [[0, 1]]", None, "never equals a list"),
    ("y = range(2) in [xs]", None, "never equals a list"),
    ("y = [xs].count(range(2))", None, "never equals a list"),
    ("r = xs if n else range(2)\ny = r == xs", "r == xs", "never equals a list"),
    ("r: list[int] = range(2)\ny = r == xs", "r == xs", "never equals a list"),
    ("y = range(2) + xs", None, "no such operator"),
    ("r = range(2)\nr.append(1)", None, "has no `append`"),
    ("r = range(2)\nr[0] = 1", "r[0]", "cannot be changed"),
    ("y = len(x for x in xs)", None, "has no length"),
    ("y = len(zip(xs, xs))", None, "has no length"),
    ("y = list(reversed(S))", "reversed(S)", "cannot be reversed"),
    ("y = (1, 2).copy()", None, "has no `copy`"),
    ("y = {v: 1}.keys().union(S)", None, "no such method"),
    ("y = {v: 1}.get(v, default=0)", "default=0", "does not take this argument"),
    ("y = len(xs=xs)", "xs=xs", "does not take this argument"),
    ("y = min(1, 2, default=0)", "0", "single iterable"),
    ("g = (1 for _ in xs)\ng = (sum(g) for _ in xs)\ny = sum(g)", "g", "has changed since"),
    ("y = reversed(xs) == xs", None, "mixes"),
    ("y = not zip(xs, xs)", "zip(xs, xs)", "always true"),
    ("g = enumerate(n for x in xs)\nn = 1\ny = list(g)", "g", "has changed since"),
    (
        "m = 0\nif S:\n    g = (n for x in xs)\nelse:\n    g = (m for x in xs)\nn = 1\ny = sum(g)",
        "g",
        "has changed since",
    ),
    ("y = open", "open", "not allowed"),
    ("y = S.__class__", "S.__class__", "No name may start with `__`"),
    ("y = S.gi_frame", "S.gi_frame", "has no field"),
    ("y = n(1)", "n", "not a function"),
    ("import os", "import os", "import inside a function"),
    ("y = xss", "xss", "Did you mean `xs`?"),
    ("y = S | v", "S | v", "Write `{v}`"),
    ("y = [S] < [S]", "[S] < [S]", "has no order"),
    ("y = S == n", "S == n", "mixes set[V] with int"),
    ("y = xs[n / 2]", "n / 2", "Divide with `//`"),
    ("y = range(2) == xs", "range(2) == xs", "never equals a list"),
    ("y = 1 if v else 0", "v", "neither true nor false"),
    ("y: int = 0.5", "y", "declared as int"),
    ("y = 10**10**10", "10**10**10", "too large"),
    ("y = 1e9999", "1e9999", "too large"),
    ("y = " + "-" * 120 + "1", None, "nested too deeply"),
    ("if n:\n    y = 1\nz = y", "y", "may be unassigned"),
    ("if n:\n    return n", "return n", "would skip `ensures`"),
    ("if n:\n    ensures(n > 0)", "ensures(n > 0)", "inside a branch"),
    ("ensures(x > 0 for x in xs)", None, "always true"),
    ("ensures(n > 0, n < 9)", "n < 9", "label must be a string"),
    ("ensures(choose(S) == v)", "choose(S)", "not allowed in a contract"),
    ("ensures(n > 0)\nn = 0", "n", "after `ensures`"),
    ("u = choose(S)\nrequires(u == v)", "u == v", "after the claim has started"),
    (LOOP + "n += 1\n    invariant(n > 0)", "invariant(n > 0)", "top of a loop's body"),
    ("g: Ghost[int] = 0\nn = g", "g", "is a ghost"),
    ("g: Ghost[int] = 0\nif g:\n    n = 1", "g", "is a ghost"),
    ("g: Ghost[int] = 0\nxs[g] = 1", "g", "is a ghost"),
    ("g: Ghost[int] = 0\ng, n = 1, g", "g", "is a ghost"),
    ("g: Ghost[int] = 0\nensures(g == 0)", "g", "is a ghost"),
    ("g: Ghost[int] = 0\n" + LOOP + "decreases(g)", "g", "is a ghost"),
    ("for x in xs:\n    invariant(x > 0)", "x", "enumerate"),
    ("ys = (x + n for x in xs)\nn = 1\ny = sum(ys)", "ys", "has changed since"),
    ("for x in (y for y in xs if y > n):\n    n = x", None, "which the loop changes"),
    ("R = {0.5}\n" + LOOP + "invariant(True)\n    R |= {1}", "S", "cannot range over"),
]
FILES = [
    ("import os", "neither a module that approxcheck knows"),
    ("from os import path", "nor a spec beside"),
    ("from approxcheck import load", "has no `load`"),
    ("print(1)", "not allowed at the top level"),
    ("class W(int): ...", "cannot inherit"),
    ("def f(x: int) -> bool: return x + x", "this is a number"),
    ("def f(x: list[int]): return x == [0]\nK = f(range(1))", "never equals a list"),
    ("def f(x: list[int]) -> list[int]: return x\nK = f(range(1)) == [0]", "never equals a list"),
    ("def f(x: int, /): return x\nK = f(x=1)", "does not take this argument"),
    ("def f(x: int = choose({1, 2})): return x", "one definite value"),
    ("@algorithm()\ndef c(x: int, /):\n    ensures(x)\n    x = 2", "after `ensures`"),
    ("@lemma()\ndef c(x): ensures(x)", "has no type"),
    ("A = B\nB = A", "defined by itself: A -> B -> A"),
    ("from math import pi", "has no `pi` that approxcheck knows"),
    ("import math\nK = math.flor(1)", "Did you mean `floor`"),
    ("import random\nK = random.random()", "one definite value"),
    (LAZY + "g = pairwise(xs)\n    xs[0] = 1\n    return list(g)", "has changed since"),
    (LAZY + "for x in chain(xs, [1]):\n        xs[0] = x", "which the loop changes"),
    (LAZY + "for i, x in enumerate(accumulate(xs)):\n        xs[i] = x", "which the loop changes"),
    ("from functools import cache\n@cache\ndef f(xs: list[int]): return 1", "cannot take list"),
    ("from collections import deque\nK = deque([1]).pop(0)", "too many arguments"),
    (HEAP + "def f(xs: list[int]): heappush(xs, 1)", "may not be a heap"),
    (HEAP + "def f(xs: list[int]):\n    heapify(xs)\n    return xs[1]", "left open"),
    (HEAP + "def f(xs: list[int]):\n    heapify(xs)\n    xs.append(0)", "left open"),
    ("from functools import cache\n@cache\ndef f(x: int): return [x]", "a cached helper"),
    (RECORD + "class P(NamedTuple):\n    x: int\ndef f(p: P): p.x = 1", "cannot be assigned"),
    (RECORD + "@dataclass\nclass P:\n    x: int\ndef f(p: P): return p[0]", "cannot be indexed"),
    (RECORD + "@dataclass\nclass P:\n    def __eq__(self, other): ...", "__eq__"),
    (RECORD + "@lemma()\ndef c(f: Callable[[int], int]): ensures(f(0))", "finitely many"),
    ("def f(x: int) -> int:\n    if x: return 1", "can end without a value"),
    ("def f(x: int):\n    ensures(x > 0)", "this is a helper"),
    ("@lemma()\ndef c(S: set[V]): ensures(S)", "`V` has no bound"),
    ("@lemma(W=2)\ndef c(x: int): ensures(x)", "Did you mean|Choose from"),
    ("@lemma(x=2)\ndef c(x: Real): ensures(x)", "takes no bound"),
    ("@lemma()\ndef c(S: set[Real]): ensures(S)", "no bound limits"),
    ("@lemma()\ndef c(x: int): requires(x)", "claims nothing"),
    ("@lemma()\ndef c(x: int): ensures(x)\nd = c.without('y')", "no invariant labelled `y`"),
    (
        "def f0(): return 1\n" + "".join(f"def f{i + 1}(): return f{i}()\n" for i in range(40)),
        "30 deep",
    ),
]


@pytest.mark.parametrize(("body", "place", "message"), BODIES, ids=[x[0][:40] for x in BODIES])
def test_a_bad_statement(body, place, message):
    head = "@algorithm(V=2, xs=2)\ndef c(S: set[V], v: V, xs: list[int], n: int):\n"
    with pytest.raises(SpecError) as refusal:
        definitions(head + textwrap.indent(body + "\nensures(True)", "    "))
    assert message in str(refusal.value)
    assert place in (None, refusal.value.span.text)


@pytest.mark.parametrize(("text", "message"), FILES, ids=[x[0][:40] for x in FILES])
def test_a_bad_top_level(text, message):
    with pytest.raises(SpecError, match=message):
        definitions(text)


def test_the_message_points_at_the_characters():
    with pytest.raises(SpecError) as refusal:
        definitions("Δ = 1 + é")
    assert str(refusal.value).splitlines()[:3] == [
        "spec.py:5:9: `é` is not defined",
        "    Δ = 1 + é",
        "            ^",
    ]


def test_one_run_reports_every_refusal_and_no_consequence_of_one():
    with pytest.raises(SpecError) as refusal:
        definitions("""
            import numpy
            from math import tau
            def helper(x: int):
                return str(x)
            @algorithm(xs=2)
            def first(xs: list[int], n):
                y = numpy.sum(xs) + tau
                print(y, hex(n))
                for x in xs:
                    try: y += x
                    finally: pass
                    z = helper(x) + missing + "text"
                ensures(y > 0)
            @lemma()
            def second(n: int):
                ensures(n is n)
        """)
    found = [each.span.text.split(":")[0] for each in refusal.value.all]
    assert found == [
        *("import numpy", "tau", "str", "n", "print", "hex", "try"),
        *("missing", '"text"', "n is n"),
    ]
    assert all(each.problem in str(refusal.value) for each in refusal.value.all)


def refused_texts(text):
    with pytest.raises(SpecError) as refusal:
        definitions(text)
    return [each.span.text.split(":")[0] for each in refusal.value.all]


def test_no_kind_of_refusal_hides_another():
    assert refused_texts("""
        import random
        @algorithm(m=3, xs=-1)
        def first(xs: list[int], m: Real, S: set[Real], k: int = 1) -> Tree:
            y = missing + xs.__len__()
            ensures(random.random() < 1 / 2)
            ensures(random.random() < 1 / 3)
            requires(m > 0)
        @lemma()
        def second(S: set[V], xs: list[int]):
            y = S.__class__
        @lemma()
        def third(): ensures(True)
        fewer = third.without("nothing")
        refused_with_its_claim = first.without("nothing")
    """) == [
        *("m=3", "-1", "S", "1", "Tree", "missing", "xs.__len__"),
        *("random.random() < 1 / 2", "random.random() < 1 / 3", "m > 0"),
        *("lemma()", "def second(S", "S.__class__", '"nothing"'),
    ]


@pytest.mark.parametrize(
    ("head", "line", "refused"),
    [
        ("@lemma(W=2)\ndef c(S: set[V]):", "ensures(S)", "W=2"),
        ("@lemma(2)\ndef c(S: set[V]):", "ensures(S)", "2"),
        ("@lemma(xs=2)\ndef c(xs: lst[int]):", "ensures(xs)", "lst[int]"),
        ("@lemma()\ndef c():", "ensure(True)", "ensure"),
        ("@lemma(a=2)\ndef c(a: list[int], b: list[int]):", "requires(len(a) == ln(b))", "ln"),
    ],
)
def test_what_only_follows_from_a_refusal_is_left_out(head, line, refused):
    goal = "\n    ensures(True)" * line.startswith("requires")
    assert refused_texts(f"{head}\n    {line}{goal}") == [refused]
