"""`visited()` on lists, and contracts on the loops of helpers."""

import pytest

from approxcheck import load
from approxcheck.core.source import SpecError
from tests.support.command import spec_file
from tests.support.proofs import proves
from tests.support.specs import definition, statuses

HELPERS = """
def total(xs):
    s = 0
    for x in xs:
        invariant(s == sum(visited()))
        s += x
    return s

def find(xs: list[int], k: int) -> int:
    if k < 0:
        return -1
    i = 0
    while i < len(xs):
        invariant(0 <= i <= len(xs) and k not in xs[:i])
        decreases(len(xs) - i)
        if xs[i] == k:
            return i
        i += 1
    return -1

def fill(out, xs):
    n = len(out)
    for x in xs:
        invariant(len(out) == n + len(visited()))
        out.append(x)

def shadowing(a, b):
    for i in range(1):
        invariant(True)
    return sum(1 for a in [0] if b == 12345)

def twice(xs):
    return total(xs) + total(xs)
"""
# Some code, a goal that holds after it, and one that does not.
CASES = [
    ("s = 5; r = total(xs) + s", "r == sum(xs) + 5 and s == 5", "r == sum(xs) + s + 1"),
    ("x = k; r = total(xs)", "x == k", "r >= 0"),
    ("i = find(xs, k)", "k < 0 or (i == -1) == (k not in xs)", "i != 1"),
    ("i = 7; j = find(xs, i)", "i == 7 and (j == -1 or xs[j] == 7)", "j == -1"),
    ("ys = [1]; fill(ys, xs)", "len(ys) == len(xs) + 1", "len(ys) == 1"),
    ("r = shadowing(k, k)", "r == (k == 12345)", "r == 0"),
    ("r = twice(xs)", "r == 2 * sum(xs)", "r == sum(xs)"),
    ("r = 1; if total(xs) > k:;     r += total(xs)", "r == 1 or r > k + 1", "r == 1"),
    (
        "n = 0; for i, x in enumerate(xs):;     invariant(n == len(visited()) == i);     n += 1",
        "n == len(xs)",
        "n != 2",
    ),
    (
        "n = 0; for x in xs:;     invariant(n == len(visited()));     for y in [1]:; "
        "        invariant(n == len(visited()) or True);     n += 1",
        "n == len(xs)",
        "n != 2",
    ),
]


def spec(code, goal, helpers=HELPERS):
    body = "\n    ".join([*code.split("; "), f"ensures({goal})"])
    return f"{helpers}\n@algorithm(xs=2)\ndef claim(xs: list[int], k: int):\n    {body}\n"


def broken(text):
    return {
        key.role for key, (status, _) in statuses(definition(text)).items() if status != "valid"
    }


@pytest.mark.parametrize(("code", "true", "false"), CASES)
def test_only_what_is_true_is_verified_and_proved(code, true, false):
    assert not broken(spec(code, true)) and proves(spec(code, true))
    assert broken(spec(code, false)) == {"postcondition"}
    assert not proves(spec(code, false), hasty=True)


def test_a_false_invariant_of_a_helper_fails():
    text = spec("r = total(xs)", "True", HELPERS.replace("sum(visited())", "len(visited())"))
    assert broken(text) == {"preservation"} and not proves(text, hasty=True)


def test_in_a_contract_the_helper_runs_as_it_is():
    assert not broken(
        spec("r = 0", "total(xs) == sum(xs)", HELPERS.replace("s == sum", "0 <= len"))
    )


def test_visited_keeps_meaning_the_set_around_a_list():
    code = "for v in {0, 1}:;     invariant(True);     for x in xs:;"
    code += "         invariant(visited() <= {0, 1})"
    assert broken(spec(code, "True")) <= {"range"}


def test_a_call_whose_contracts_go_unchecked_gets_a_warning(tmp_path):
    claim = load(spec_file(tmp_path, spec("r = total(xs) if k else 0", "True")))["claim"]
    assert "the contracts of `total` are not checked" in claim.verify().warnings[0]


@pytest.mark.parametrize(
    ("body", "problem"),
    [
        ("    if x: break; if x > 1: return 1", "by `break` and by `return`"),
        ("    for y in xs:; " + "    if y: return 1", "two loops at once"),
        ("    f(xs[1:]); pass", "recursive helper"),
    ],
)
def test_what_cannot_take_the_place_of_its_call_is_refused(body, problem):
    lines = body.replace("f(xs[1:])", "y = f(xs[1:])").replace("; ", "\n        ")
    helper = f"def f(xs):\n    for x in xs:\n        invariant(True)\n    {lines}\n    return 0\n"
    with pytest.raises(SpecError, match=problem):
        definition(spec("r = f(xs)", "True", helper))
