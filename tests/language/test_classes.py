"""A class is a record, and a method is a helper that may change its first parameter."""

import pytest

from approxcheck.core.source import SpecError
from tests.support.proofs import proves
from tests.support.specs import algorithm, definition, definitions, holds

HEAD = """
from dataclasses import dataclass
from typing import NamedTuple

class Machine:
    def __init__(self, speed=1):
        self.speed, self.jobs = speed, []
        self.add(0)

    @property
    def load(self):
        return sum(self.jobs)

    def add(self, job) -> "int":
        self.jobs.append(job)
        return len(self.jobs)

class Shop:
    def __init__(self, count):
        self.machines = [Machine() for _ in range(count)]

    def take(self, job):
        min(self.machines, key=lambda m: m.load).add(job)

@dataclass(order=True)
class Job:
    due: int
    size: int

    @staticmethod
    def unit():
        return Job(0, 1)

"""
LATE = """
class A:
    def __init__(self):
        self.x = 1
        {}
        self.y = 0
        self.x = 5
        self.y = f()
"""
FORMS = [
    ("m = Machine(); n = m.add(k)", "m.jobs == [0, k] and n == 2", "m.load == 0"),
    ("ms = [Machine(), Machine(2)]; ms[1].add(k)", "ms[1].load == k", "ms[0].load == k"),
    (
        "s = Shop(2); for x in t:;     s.take(x)",
        "max(m.load for m in s.machines) <= sum(t) / 2 + max(t, default=0) / 2",
        "max(m.load for m in s.machines) <= max(t, default=0)",
    ),
    ("j = min(Job(k, 2), Job.unit())", "j.size == (2 if k < 0 else 1)", "j.size == 1"),
]


@pytest.mark.parametrize(("code", "true", "false"), FORMS, ids=[x[1] for x in FORMS])
def test_a_form(code, true, false):
    assert holds(HEAD + algorithm("t: list[Nat], k: int", code, true, V=0, t=3))
    assert not holds(HEAD + algorithm("t: list[Nat], k: int", code, false, V=0, t=3))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("K = 1\n@dataclass\nclass A:\n    K: int = 2\n    j: int = K", "the class's `K`"),
        ("K = 1\n@dataclass\nclass A:\n    K: int = 2\n    def f(self, k=K): ...", "the class's `K`"),
        ("class A(NamedTuple):\n    x: int\n    def count(self, y): return 7", "every tuple has"),
        ("class A:\n    def __init__(self):\n        self.x = 1\n        yield 1", "cannot return or yield"),
        (LATE.format("def f(): return self.x"), "made before its last field"),
        (LATE.format("f = lambda: self.x"), "made before its last field"),
        ("def g(xs: list[int]):\n    yield 1\n    return xs.pop()", "cannot return a value"),
    ],
)  # fmt: skip
def test_a_definition_that_python_would_read_differently_is_refused(text, message):
    with pytest.raises(SpecError, match=message):
        definitions(HEAD + text)


def test_a_method_is_proved_like_a_helper():
    code = "m = Machine(k); m.add(1)"
    assert proves(HEAD + algorithm("k: int", code, "m.speed == k and len(m.jobs) == 2"))
    assert not proves(HEAD + algorithm("k: int", code, "len(m.jobs) == 1"), hasty=True)


@pytest.mark.parametrize(
    ("code", "goal", "message"),
    [
        ("a = Machine(); b = a; b.add(1)", "a.load == 0", "may also change `a`"),
        ("ms = [Machine()] * 2; ms[0].add(1)", "ms[1].load == 0", "may also change `ms`"),
        ("a = Machine(); b = a; b.jobs[0] = 1", "a.load == 0", "may also change `a`"),
        ("pass", "Machine() == Machine()", "identity"),
        ("pass", "len({Machine(), Machine()}) == 1", "cannot be a member"),
        ("m = Machine(); m.colour = 1", "True", "colour"),
    ],
)
def test_what_python_would_see_differently_is_refused(code, goal, message):
    with pytest.raises(SpecError, match=message):
        definition(HEAD + algorithm("", code, goal))


def test_a_function_may_not_change_the_items_that_it_is_mapped_over():
    box = "class Box:\n    def __init__(self):\n        self.n = 0\n    def __len__(self):\n        self.n += 1\n        return 1\n"
    with pytest.raises(SpecError, match="changes the items that it is applied to"):
        definition(box + algorithm("", "b = Box(); k = sum(map(len, [b]))", "k == 1"))


def test_a_comparison_never_gets_one_item_twice():
    code = "ys = sorted([2, 1], key=functools.cmp_to_key(lambda a, b: 1 / (a - b)))"
    assert holds("import functools\n" + algorithm("", code, "ys == [1, 2]", V=0))
    assert not holds("import functools\n" + algorithm("", code, "ys == [2, 1]", V=0))
