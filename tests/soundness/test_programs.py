"""The verdict on a random program agrees with plain enumeration.

Each program is checked as generated, and then again less the contracts that failed, until it is
verified. That makes true programs common, and puts them close to false ones.
"""

import textwrap
from collections import Counter

import pytest
from hypothesis import given, seed, settings

from tests.support import grammar
from tests.support.effort import amount
from tests.support.enumeration import inductive_failures, real_failures
from tests.support.specs import definition, statuses

NUMBERS = [-1, 0, 1, 2, 3]  # Contracts keep every number among these, so enumeration is complete.

INPUTS = [
    ("A: set[V]", {"A": "set"}, "True"),
    ("A: set[V], u: V", {"A": "set", "u": "v"}, "True"),
    ("A: set[V], k: int", {"A": "set", "k": "int"}, "0 <= k <= 1"),
    ("A: set[V], w: dict[V, int]", {"A": "set", "w": "weights"}, "all(0 <= w[v] <= 1 for v in V)"),
]
STATES = [
    {"S": "set", "n": "int"},
    {"M": "family"},
    {"S": "set"},
]
FIRST = {"S": ["set(V) - set(V)", "A"], "n": ["0", "len(A)"], "M": ["set()", "{A}"]}
STEPS = {
    "S": ["S |= {x}", "S -= {x}", "S = S ^ {x}", "S = <set>", "S |= {y for y in R if <bool>}"],
    "n": ["n += 1", "n -= 1", "n = min(max(<int>, -1), 3)", "n = len(S)"],
    "M": ["M |= {{x}}", "M |= {R}", "M = {m | {x} for m in M}", "M -= {<set>}", "M |= {R & <set>}"],
}
LIKELY = {
    "R": ["R <= A", "len(R) <= len(A)", "<bool>", "<bool> or <bool>", "<set> <= <set>"],
    "S": ["S <= A", "not S & R", "S | R == A", "len(S) + len(R) <= len(A)", "<bool> or S == A - R"],
    "n": ["n == len(S)", "n + len(R) == len(A)", "n <= len(A)", "n >= 0", "<int> <= n"],
    "M": [
        *("disjoint(M)", "all(a == b or not a & b for a in M for b in M)", "union(M) == A - R"),
        *("all(any(m == {y} for y in A) for m in M)", "M <= {A, R}", "len(M) <= len(A - R)"),
        *("all(not m & R for m in M)", "disjoint(M | {R})", "disjoint(M) or <bool>", "all(M)"),
    ],
}


def is_tame(template):
    """Without choices, which contracts refuse, and without what would need larger bounds."""
    wild = (
        "choose",
        "range(",
        "functions",
        "partitions",
        "subsets(<family>",
        "] *",
        "list(<",
        "key=",
    )
    return not any(
        word in template
        for word in (*wild, "for $, § in <family>", "[<int $> for $ in <set>]", "{<v $>:")
    )


def generate(chance):
    parameters, scope, precondition = chance.choice(INPUTS)
    state = chance.choice(STATES[2:] if "w" in scope else STATES)  # Keeps enumeration short.
    ghost = chance.choice([None, *(name for name in state if name != "n")])
    visible = scope | {"R": "set"} | {name: t for name, t in state.items() if name != ghost}
    everything = visible | state

    def fill(template, scope):
        for type_ in ("bool", "set", "int"):
            while f"<{type_}>" in template:
                text = grammar.expression(chance, type_, scope, chance.randint(1, 2), is_tame)
                template = template.replace(f"<{type_}>", text, 1)
        return template

    def step(name):
        options = [each for each in STEPS[name] if name == ghost or str(ghost) not in each]
        line = fill(chance.choice(options), (everything if name == ghost else visible) | {"x": "v"})
        return (
            f"if {fill('<bool>', visible | {'x': 'v'})}:\n    {line}"
            if chance.random() < 0.3
            else line
        )

    def likely(names, scope):
        return fill(
            chance.choice(
                [
                    each
                    for name in ("R", *names)
                    for each in LIKELY[name]
                    if str(ghost) not in each or scope is everything
                ]
            ),
            scope,
        )

    def annotation(name):
        return (
            f"Ghost[{grammar.TYPES[state[name]]}]" if name == ghost else grammar.TYPES[state[name]]
        )

    take = chance.choice(
        [
            "choose(R)",
            "choose(R)",
            "choose(V)",
            f"min(R, key=lambda x: {fill('<int>', visible | {'x': 'v'})})",
        ]
    )
    jump = f"if {fill('<bool>', visible)}:\n    {chance.choice(['break', 'continue'])}"
    body = [f"x = {take}", *map(step, state), "R -= {x}", *[jump] * (chance.random() < 0.25)]
    return {
        "head": f"@algorithm(V={chance.choice([2, 3, 3])})\ndef claim({parameters}):",
        "setup": [
            f"requires({precondition})",
            "R = A",
            *(f"{n}: {annotation(n)} = {chance.choice(FIRST[n])}" for n in state),
        ],
        "range": "-1 <= n <= 3" if "n" in state else "True",
        "contracts": [
            f"invariant({likely(state, everything)})" for _ in range(chance.randint(2, 5))
        ]
        + ["decreases(len(R))"],
        "body": body,
        "goals": [
            f"ensures({likely([n for n in state if n != ghost], visible)})" for _ in range(3)
        ],
    }


def text_of(program, inductive=True):
    contracts = [f"invariant({program['range']})", *program["contracts"]] if inductive else []
    loop = textwrap.indent("\n".join([*contracts, *program["body"]]), "    ")
    lines = [*program["setup"], "while R:", loop, "ensures(True)", *program["goals"]]
    return program["head"] + "\n" + textwrap.indent("\n".join(lines), "    ")


def agree(program, tally):
    """The lines that fail."""
    text = text_of(program)
    claim = definition(text)
    found = statuses(claim)
    assert found == statuses(claim, optimize=False), text
    broken = {key for key, (status, _) in found.items() if status == "broken"}
    assert all(status != "unknown" for status, _ in found.values()), text
    watched = (lambda key: True) if broken else (lambda key: key in found)
    first = next(inductive_failures(claim, NUMBERS, watched), None)
    assert (first is not None) == bool(broken) and (first is None or first in broken), text
    tally["false" if broken else "true"] += 1
    return {key.span.source.lines[key.span.line - 1].strip() for key in broken}


def check(chance, tally):
    program = generate(chance)
    if "choose(V)" not in program["body"][0]:
        unrolled = definition(text_of(program, inductive=False))
        broken = {key for key, (status, _) in statuses(unrolled).items() if status == "broken"}
        real, _ = real_failures(unrolled, NUMBERS, limit=10_000)
        assert real <= broken and bool(real) == bool(broken), text_of(program, inductive=False)
        tally["unrolled, false" if broken else "unrolled, true"] += 1
    while failing := agree(program, tally):
        fewer = {
            part: [x for x in program[part] if x not in failing] for part in ("contracts", "goals")
        }
        if program | fewer == program:
            return
        program |= fewer


@pytest.mark.parametrize("shard", range(2))
def test_verdicts_agree_with_enumeration(shard, figures):
    tally = Counter()

    @seed(shard)
    @settings(max_examples=amount(25, 400))
    @given(grammar.randomness)
    def run(chance):
        check(chance, tally)

    run()
    figures(f"programs, shard {shard}: {dict(sorted(tally.items()))}")
    assert min(tally["true"], tally["false"]) > (tally["true"] + tally["false"]) / 6
