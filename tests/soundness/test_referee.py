"""A verdict agrees with what plain CPython makes of the spec's text, or warns of a difference.

CPython runs a random program on a few inputs. The spec then requires one of those inputs, and
states of each that its results are exactly CPython's: one claim that must hold, and for each
result one that must fail. A spec may forget a dict's order, so the first claim allows every order,
and the others use CPython's.
"""

import random
import re
from collections import Counter
from fractions import Fraction

import pytest

from approxcheck.core.source import SpecError
from approxcheck.core.variants import without_proof
from approxcheck.differences.aliasing import differences
from approxcheck.differences.early_stops import errors_python_may_skip
from tests.support import cpython
from tests.support.effort import amount
from tests.support.scripts import Script
from tests.support.specs import definition, source, statuses

SIZES = {"V": 2, "t": 2}


def inputs(chance, case):
    return {
        "case": case,
        "u": 0,
        "v": 1,
        "a": chance.randint(-1, 2),
        "r": Fraction(chance.randint(-2, 4), 2),
        "p": chance.random() < 0.5,
        "A": {each for each in (0, 1) if chance.random() < 0.6},
        "t": [chance.randint(-1, 3) for _ in range(2)],
    }


def literal(value):
    """Only elements are members or keys here."""
    if isinstance(value, set | frozenset):
        return "{" + ", ".join("uv"[each] for each in value) + "}" if value else "set()"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{'uv'[key]}: {literal(x)}" for key, x in value.items()) + "}"
    if isinstance(value, list | tuple):
        items = "".join(f"{literal(each)}, " for each in value)
        return f"[{items}]" if isinstance(value, list) else f"({items})"
    return str(value)


def pinned(given):
    return " and ".join(f"{x} == {literal(given[x])}" for x in given if x not in ("u", "v"))


def results_in(outcomes):
    return [literal(each) for each in outcomes if not isinstance(each, cpython.Raised)]


def can_raise(outcomes):
    return any(isinstance(each, cpython.Raised) for found in outcomes for each in found)


def disagreements(script, cases, outcomes, allowed):
    """None if a limit was hit."""
    goals, truths = ["True"], {}
    for case, found in enumerate(outcomes):
        truths[f"case != {case} or {script.result} in [{', '.join(results_in(allowed[case]))}]"] = (
            True
        )
        truths |= {
            f"case != {case} or {script.result} != {x}": False for x in results_in(found)[:3]
        }
    text = script.text(f"u != v and ({' or '.join(map(pinned, cases))})", goals + list(truths))
    claim = without_proof(definition(text))
    found = {key: status for key, (status, _) in statuses(claim, sizes=[SIZES]).items()}
    if "unknown" in found.values():
        return claim, None
    wrong = [
        f"`{key.span.text}` is {status}"
        for key, status in found.items()
        if key.role == "postcondition" and truths.get(key.span.text, True) != (status == "valid")
    ]
    errors = {key.span for key in found if key.role != "postcondition" and found[key] == "broken"}
    is_invented = not (can_raise(allowed) or errors <= set(errors_python_may_skip(claim)))
    if is_invented or (can_raise(outcomes) and not errors):
        wrong.append(f"errors at {list(map(str, errors))}")
    elif errors & set(errors_python_may_skip(claim)):
        return claim, None
    return claim, wrong


def judge(seed):
    chance = random.Random(seed)
    script = Script(chance)
    cases = [inputs(chance, case) for case in range(3)]
    try:
        program = cpython.Program(source(script.text()))
        outcomes, allowed = (
            [program.outcomes("claim", SIZES["V"], each, is_loose) for each in cases]
            for is_loose in (False, True)
        )
        claim, wrong = disagreements(script, cases, outcomes, allowed)
    except cpython.TooMuch:
        return "beyond a limit"
    except SpecError as error:
        reasons = "frozen" if script.is_tidy else "frozen|may (also )?change"
        assert all(re.search(reasons, each.problem) for each in error.all), (
            f"seed {seed}\n{error.span.source.text}\n{error}"
        )
        return "refused"
    if wrong is None:
        return "beyond a limit"
    warnings = list(map(str, differences(claim)))
    story = "\n".join([f"seed {seed}", claim.span.source.text, f"{outcomes}", *wrong, *warnings])
    if script.is_tidy:
        assert not wrong and not warnings, story
    assert warnings or not wrong, story
    return "differs, and warns" if wrong else "agrees, but warns" if warnings else "agrees"


@pytest.mark.slow
@pytest.mark.parametrize("shard", range(4))
def test_verdicts_agree_with_cpython(shard, figures):
    count = amount(100, 500)
    tally = Counter(judge(seed) for seed in range(shard * count, (shard + 1) * count))
    figures(f"referee, shard {shard}: {dict(sorted(tally.items()))}")
    assert tally["agrees"] > count / 2 and tally["differs, and warns"]
    assert tally["agrees, but warns"] < tally["agrees"] / 3
