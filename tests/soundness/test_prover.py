"""The prover alone proves nothing that has a counterexample: no mutant's broken obligation, none
of a random program, and no wrong value of a random expression.
"""

import random
import re
from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given, seed, settings

from approxcheck.basics.errors import TooLarge
from approxcheck.core.source import SpecError
from approxcheck.data.values import Map, Seq
from approxcheck.obligations.goals import obligations_of
from approxcheck.prove.attempts import NOT_FOUND
from approxcheck.prove.translate.goals import goals_of
from tests.soundness.test_expressions import SCOPE, concrete, replayed
from tests.soundness.test_mutants import ALGORITHMS, small
from tests.support import grammar, mutation, programs
from tests.support.effort import amount
from tests.support.proofs import gaps, proves_any
from tests.support.specs import definition, statuses


def broken(claim):
    """Leaving the bounds' range is no failure."""
    found = statuses(claim).items()
    return [key for key, (status, _) in found if status == "broken" and key.role != "range"]


@pytest.mark.slow
@pytest.mark.parametrize("claim", ALGORITHMS[:: amount(3, 1)], ids=lambda claim: claim.name)
def test_no_caught_mutant_is_proved(claim, figures):
    if goals_of(claim, (), lambda _: False).obstacles:
        pytest.skip("the prover cannot translate it, so its mutants would show nothing")
    everything, caught = list(mutation.mutants(claim)), 0
    random.Random(0).shuffle(everything)
    for description, texts in everything:
        unhinted = {name: re.sub(r"\bhint\(.*", "pass", text) for name, text in texts.items()}
        mutant = mutation.load(claim, unhinted)
        if mutant and (keys := broken(small(mutant))):
            (gap,) = gaps(mutant, keys[:1], hasty=True).values()
            assert gap, description
            caught += gap.reason == NOT_FOUND  # A goal that never reaches the search shows nothing.
            if caught >= amount(1, 5):
                break
    figures(f"prover on mutants of {claim.name}: {caught}")
    assert caught


@pytest.mark.parametrize("shard", range(2))
@pytest.mark.slow
def test_no_broken_obligation_of_a_program_is_proved(shard, figures):
    tally = Counter()

    @seed(shard)
    @settings(max_examples=amount(3, 20))
    @given(grammar.randomness)
    def run(chance):
        claim = definition(text := programs.generate(chance).text())
        keys = broken(claim)
        assert not proves_any(claim, keys), text
        rest = [each.key for each in obligations_of(claim) if each.key not in keys]
        found = gaps(claim, rest, hasty=True).values()
        tally.update(false=len(keys), others=len(rest), proved=sum(not gap for gap in found))

    run()
    figures(f"prover on programs, shard {shard}: {dict(tally)}")
    assert tally["false"] and tally["proved"] > tally["others"] / 2


def written(value):
    """As a spec's expression, with a parameter for each element."""
    match value:
        case frozenset():
            return f"{{{', '.join(sorted(map(written, value)))}}}" if value else "set()"
        case Map():
            return f"{{{', '.join(f'{written(k)}: {written(x)}' for k, x in value.items())}}}"
        case Seq():
            return f"[{', '.join(map(written, value))}]"
        case tuple():
            return f"({''.join(f'{written(x)}, ' for x in value)})"
    return f"({value})" if isinstance(value, int | Fraction) else str(value)


def check_expression(chance, tally):
    type_ = chance.choice([*grammar.TYPES, "bool", "bool", "int", "guarded", "guarded"])
    text = grammar.expression(chance, type_, SCOPE, chance.randint(1, 2))
    used = {name: SCOPE[name] for name in SCOPE if re.search(rf"\b{name}\b", text)}
    elements = [f"v{i}" for i in range(chance.randint(1, 2))]
    sizes = {"V": len(elements), "xs": chance.randint(0, 2), "bs": chance.randint(0, 2)}
    inputs = {name: concrete(chance, used[name], elements, sizes) for name in used}
    parameters = [f"{x}: V" for x in elements] + [f"{x}: {grammar.TYPES[used[x]]}" for x in used]
    pins = [f"set(V) == {written(frozenset(elements))}", *["v0 != v1"] * (len(elements) > 1)]
    pins += [f"{name} == {written(value)}" for name, value in inputs.items()]
    bounds = ", ".join(f"{name}=2" for name in sizes if name in (*used, "V"))

    def claim(goal):
        head = f"@algorithm({bounds})\ndef c({', '.join(parameters)}):"
        lines = [head, f"requires({' and '.join(pins)})", f"r = {text}", f"ensures({goal})"]
        return definition("\n    ".join(lines))

    try:
        values, errors = replayed((plain := claim("True")).body[1].value, inputs, elements)
        value = written(min(values, key=written)) if values else None
        false, true = (claim(f"r {sign} {value}") if value else None for sign in ("!=", "=="))
    except (TooLarge, SpecError):
        return
    story = f"{text} with {inputs}"
    if errors:
        keys = [each.key for each in obligations_of(plain) if each.key.role == "error"]
        assert len(proves_any(plain, keys, hasty=True)) < len(keys), story
        tally["errors"] += 1
    else:
        assert not proves_any(false, [obligations_of(false)[0].key], hasty=True), story
        (gap,) = gaps(true, [obligations_of(true)[0].key], hasty=True).values()
        assert gap or len(values) == 1, story
        tally.update(values=1, proved=not gap)


@pytest.mark.parametrize("shard", range(2))
@pytest.mark.slow
def test_no_wrong_value_of_an_expression_is_proved(shard, figures):
    tally = Counter()

    @seed(shard)
    @settings(max_examples=amount(30, 400))
    @given(grammar.randomness)
    def run(chance):
        check_expression(chance, tally)

    run()
    figures(f"prover on expressions, shard {shard}: {dict(tally)}")
    assert tally["proved"] > tally["values"] / 2
