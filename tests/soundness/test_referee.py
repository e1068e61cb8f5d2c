"""A verdict agrees with what plain CPython makes of the spec's text, or warns of a difference.

CPython runs a random program on a few inputs. The spec then requires one of those inputs, and
states of each that its results are exactly CPython's: one claim that must hold, and for each
result one that must fail. A spec may forget a dict's order, so the first claim allows every order,
and the others use CPython's. The same goes for a heap. Both modes of the bounded check are held to
that, and the prover may prove none of the false claims. The check of the translation, which runs on
users' specs, must raise no false alarm.
"""

import random
import re
import time
from collections import Counter
from fractions import Fraction

import pytest

from approxcheck.basics.clock import by_deadline
from approxcheck.basics.errors import TooLarge
from approxcheck.core.source import SpecError
from approxcheck.core.variants import without_proof
from approxcheck.data.scenario import Scenario
from approxcheck.data.values import Seq
from approxcheck.differences.aliasing import differences
from approxcheck.differences.defaults import keys_added_by_reading
from approxcheck.differences.early_stops import errors_python_may_skip
from approxcheck.obligations.goals import obligations_of
from approxcheck.prove.attempts import NOT_FOUND
from approxcheck.verification.translation_check import Comparison
from tests.support import cpython
from tests.support.effort import amount
from tests.support.proofs import gaps
from tests.support.scripts import ALL_STEPS, Script
from tests.support.specs import definition, problem_of, source, statuses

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


def disagreements(script, cases, outcomes, allowed, optimize):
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
    found = {key: status for key, (status, _) in statuses(claim, optimize, [SIZES]).items()}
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


def proofs(script, given, outcomes):
    """Of the claims about each variable, how many false ones reach the prover's search, and how
    many true ones it proves.
    """
    values = {x: {literal(y[i]) for y in outcomes} for i, x in enumerate(script.observed)}
    false = [f"{name} != {min(found)}" for name, found in values.items()]
    true = [f"{name} == {min(found)}" for name, found in values.items() if len(found) == 1]
    claim = definition(script.text(f"u != v and {pinned(given)}", false + true))
    goals = [each.key for each in obligations_of(claim) if each.kind == "postcondition"]
    found = list(gaps(claim, goals, hasty=True).values())
    assert all(found[: len(false)]), claim.span.source.text
    searched = sum(gap.reason == NOT_FOUND for gap in found[: len(false)])
    return {"false, searched": searched, "true, proved": found.count(None)}


def script_for(seed):
    """The first seeds take each template alone."""
    chance = random.Random(seed)
    return Script(chance, ALL_STEPS[seed] if seed < len(ALL_STEPS) else None), chance


def judge(seed, further):
    script, chance = script_for(seed)
    cases = [inputs(chance, case) for case in range(3)]
    try:
        program = cpython.Program(source(script.text()))
        outcomes, allowed = (
            [program.outcomes("claim", SIZES["V"], each, is_loose) for each in cases]
            for is_loose in (False, True)
        )
        verdicts = [disagreements(script, cases, outcomes, allowed, x) for x in (True, False)]
    except cpython.TooMuch:
        return "beyond a limit"
    except SpecError as error:
        reasons = (
            "frozen"
            if script.is_tidy
            else "frozen|may (also )?change|may (have )?move|names an item"
        )
        assert script.is_odd or all(re.search(reasons, each.problem) for each in error.all), (
            f"seed {seed}\n{error.span.source.text}\n{error}"
        )
        return "refused"
    (claim, wrong), (_, plainly_wrong) = verdicts
    if wrong is None:
        return "beyond a limit"
    wrong += plainly_wrong or []
    warnings = [*map(str, differences(claim)), *keys_added_by_reading(claim)]
    story = "\n".join([f"seed {seed}", claim.span.source.text, f"{outcomes}", *wrong, *warnings])
    if script.is_tidy and not script.is_odd:
        assert not wrong and not differences(claim), story
    assert warnings or not wrong, story
    if warnings:
        return "differs, and warns" if wrong else "agrees, but warns"
    comparison = Comparison(problem_of(definition(script.text())))
    further["runs compared"] += sum(comparison.agrees(scenario(each)) for each in cases)
    if not can_raise(outcomes[:1]):
        further.update(proofs(script, cases[0], outcomes[0]))
    return "agrees"


def judged_in_time(seed, further):
    """A few programs multiply out for hours. The command has `--timeout` for that."""
    try:
        return by_deadline(time.monotonic() + 60, lambda: judge(seed, further))
    except TooLarge:
        return "beyond a limit"


def scenario(given):
    names = {x: f"v{given[x]}" for x in "uv"}
    containers = {"A": frozenset(f"v{each}" for each in given["A"]), "t": Seq(given["t"])}
    return Scenario(SIZES, given | names | containers)


SEEDS = range(len(ALL_STEPS) + amount(160, 1000))


@pytest.mark.slow
@pytest.mark.parametrize("shard", range(4))
def test_verdicts_agree_with_cpython(shard, figures):
    further = Counter()
    tally = Counter(judged_in_time(seed, further) for seed in SEEDS[shard::4])
    figures(f"referee, shard {shard}: {dict(sorted(tally.items()))}, {dict(further)}")
    assert tally["agrees"] > tally.total() / 2 and tally["differs, and warns"]
    assert tally["agrees, but warns"] < tally["agrees"] / 3
    assert min(further.values()) > tally["agrees"] / 3
