"""A bad spec is refused at the right place, with what to write."""

import textwrap

import pytest

from approxcheck.core.source import SpecError
from tests.support.specs import definitions

LOOP = "while S:\n    "
BODIES = [
    ("S.add(v)", "S.add(v)", "Write `S |= {v}`"),
    ("xs.pop()", "xs.pop()", "xs = xs[:-1]"),
    ("y = eval('1')", "eval", "not allowed"),
    ("assert n, eval('1')", "eval('1')", "plain string"),
    ("ensures([x > 0 for x in xs])", None, "not empty"),
    ("r = range(2)\ny = r == xs", "r == xs", "never equals a list"),
    ("y = [range(2)] == [[0, 1]]", None, "never equals a list"),
    ("y = range(2) in [xs]", None, "never equals a list"),
    ("y = [xs].count(range(2))", None, "never equals a list"),
    ("r = xs if n else range(2)\ny = r == xs", "r == xs", "never equals a list"),
    ("r: list[int] = range(2)\ny = r == xs", "r == xs", "never equals a list"),
    ("y = range(2) + xs", None, "no such operator"),
    ("r = range(2)\nr.append(1)", None, "no such operator"),
    ("r = range(2)\nr[0] = 1", "r[0]", "cannot be changed"),
    ("y = len(x for x in xs)", None, "has no length"),
    ("y = len(zip(xs, xs))", None, "has no length"),
    ("y = list(reversed(S))", "reversed(S)", "cannot be reversed"),
    ("y = (1, 2).copy()", None, "belongs to a set or list or dict"),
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
    ("y = S.gi_frame", "S.gi_frame", "attribute access"),
    ("y = (lambda: 1)()", "lambda: 1", "only named functions"),
    ("import os", "import os", "import inside a function"),
    ("y = None", "None", "there is no `None`"),
    ("y = float('inf')", "float", "no infinity"),
    ("y = xss", "xss", "Did you mean `xs`?"),
    ("y = S | v", "S | v", "Write `{v}`"),
    ("y = v < v", "v < v", "has no order"),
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
    ("import os", "import is not allowed"),
    ("from os import path", "neither approxcheck nor a spec"),
    ("from approxcheck import load", "has no `load`"),
    ("print(1)", "not allowed at the top level"),
    ("class W(int): ...", "the only classes are sorts"),
    ("def f(x: int) -> bool: return x + x", "this is a number"),
    ("def f(x: list[int]): return x == [0]\nK = f(range(1))", "never equals a list"),
    ("def f(x: list[int]) -> list[int]: return x\nK = f(range(1)) == [0]", "never equals a list"),
    ("def f(x: int, /): return x\nK = f(x=1)", "does not take this argument"),
    ("def f(x: int = choose({1, 2})): return x", "one definite value"),
    ("@algorithm()\ndef c(x: int, /):\n    ensures(x)\n    x = 2", "after `ensures`"),
    ("def f(x): return x", "has no type"),
    ("def f(x: int) -> int: return f(x)", "recursion is not allowed: f -> f"),
    ("def f(x: int) -> int:\n    if x: return 1", "can end without a value"),
    ("def f(x: int):\n    ensures(x > 0)", "this is a helper"),
    ("@lemma()\ndef c(S: set[V]): ensures(S)", "`V` has no bound"),
    ("@lemma(W=2)\ndef c(x: int): ensures(x)", "Did you mean|Choose from"),
    ("@lemma(x=2)\ndef c(x: int): ensures(x)", "Numbers are never bounded"),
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
