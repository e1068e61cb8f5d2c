"""The referee for draws. CPython plays a random program's text as a game against the dice. That
gives the least and the greatest mean that an adversary can force. The bounded verdicts must agree,
and the prover must prove nothing beyond that range.
"""

import itertools
import random
import textwrap
from fractions import Fraction
from types import SimpleNamespace

import pytest

from approxcheck.core.hazards import means_in
from approxcheck.core.nodes import Contract
from approxcheck.core.walk import statements
from approxcheck.obligations.goals import Key
from tests.support.effort import amount
from tests.support.proofs import proves_any
from tests.support.specs import definition, statuses

STATEMENTS = [
    "{x} = {number}",
    "{x} += {number}",
    "{x} = choose([{number}, {number}])",
    "{x} = choose([0, 1]) == {y}",
    "if {test}:\n    {x} += choose([0, {number}])\nelse:\n    {y} = {number}",
    "for i in range(2):\n    if {test}:\n        break\n    {x} += 1",
    "for i in {{0, 1}}:\n    {x} += i * (random.random() < p)",
    "xs = [{x}, a, 2]\nrandom.shuffle(xs)\n{y} = xs[0] - xs[2]",
    "{x} = sum(random.sample([{y}, 1, 1], 2))",
    "xs = [random.randrange(2)] * 2\n{x} = xs[0] * xs[1]",
    "{x} = len({{i for i in range(2) if {test}}})",
    "{x} = noisy({y}) - noisy({y})",
]
ON_SETS = [
    "S = {{v for v in V if random.random() < p}}\n{x} += {domain}",
    "S = {{v for v in V if random.random() < HALF}}\n{x} += {domain}",
    "S = {{random.choice(list(V))}}\n{x} += {domain}",
]
PRIORITIES = [
    "r = [random.random() for _ in range(3)]\n{x} += min(range(3), key=lambda i: r[i]) * {y}",
    "r = [random.random(), random.random()]\n{x} += (r[0] < r[1]) + (r[{y} > 0] > random.random())",
]
DOMAINS = [
    "any(len(D) == 1 and D <= S for D in subsets(V))",
    "all(len(D) != 1 or D <= S for D in subsets(V))",
    "all(D != S for D in subsets(V) if len(D) == a)",
    "any(all(f[v] == (v in S) for v in V) and 1 in f.values() for f in functions(V, range(2)))",
    "any(order[0] in S for order in permutations(V))",
    "max(len(D) for D in subsets(V) if not D & S)",
]
NUMBERS = [
    "a",
    "1",
    "{x}",
    "{y}",
    "random.randrange(2)",
    "random.randint(0, a)",
    "random.choice([{y}, 1, 1])",
    "(0 < random.randrange(3) < 2)",
]
TESTS = [
    "random.random() < p",
    "p * {x} <= random.random()",
    "{x} < {y}",
    "{x} > 0 and random.random() > p",
]
JUMPS = ["pass", "if {test}:\n    break", "if {test}:\n    continue"]
HELPER = "def noisy(n):\n    return n + random.randrange(2)\n"
SIZE = 4  # With fewer elements, a wrong use of their symmetry may not show.
WORDS = {
    "V": range(SIZE),
    "HALF": Fraction(1, 2),
    "subsets": lambda xs: [{*c} for n in range(SIZE + 1) for c in itertools.combinations(xs, n)],
    "functions": lambda xs, ys: [dict(enumerate(f)) for f in itertools.product(ys, repeat=len(xs))],
    "permutations": itertools.permutations,
}


class Turn(Exception):
    pass


def filled(template, chance):
    class Parts(dict):
        def __missing__(self, kind):
            options = {"number": NUMBERS, "test": TESTS, "domain": DOMAINS}[kind]
            return chance.choice(options).format_map(self)

    return template.format_map(Parts(zip("xy", chance.sample("mn", 2), strict=True)))


def mean_range(code, given, moves=()):
    """None for the chances means that the adversary moves."""
    script, order = iter(moves), []

    def turn(options, chances=None):
        if (move := next(script, None)) is None:
            raise Turn(options, chances)
        return options[move]

    def fair(options):
        options = list(options)
        return turn(options, [Fraction(1, len(options))] * len(options))

    class Uniform:
        def rank(self):
            if self not in order:
                order.insert(fair(range(len(order) + 1)), self)
            return order.index(self)

        def __lt__(self, p):
            if isinstance(p, Uniform):
                self.rank(), p.rank()
                return self.rank() < p.rank()
            p = min(max(p, 0), 1)
            return turn([True, False], [p, 1 - p])

        def __gt__(self, p):
            return not self < p

        __ge__ = __gt__

    def shuffle(xs):
        xs[:] = fair(itertools.permutations(xs))

    dice = SimpleNamespace(
        random=Uniform,
        choice=fair,
        randrange=lambda n: fair(range(n)),
        randint=lambda a, b: fair(range(a, b + 1)),
        sample=lambda xs, k: fair(itertools.permutations(xs, k)),
        shuffle=shuffle,
    )
    try:
        exec(code, names := {**given, **WORDS, "random": dice, "choose": turn})
    except Turn as needed:
        options, chances = needed.args
        taken = [i for i in range(len(options)) if not chances or chances[i]]
        ends = zip(*(mean_range(code, given, (*moves, i)) for i in taken), strict=True)
        if not chances:
            return tuple(best(each) for best, each in zip((min, max), ends, strict=True))
        return tuple(sum(chances[i] * x for i, x in zip(taken, each, strict=True)) for each in ends)
    return (names["m"] + 2 * names["n"],) * 2


def random_body(chance):
    kinds = [STATEMENTS] * 4 + [ON_SETS] * 2 + [PRIORITIES]
    steps = [chance.choice(STATEMENTS), chance.choice(chance.choice(kinds))]
    return "\n".join(["m, n = 0, 1", *(filled(each, chance) for each in steps)])


def spec_of(lines):
    head = f"import random\nfrom itertools import permutations\nHALF = 1 / 2\n{HELPER}"
    head += f"@algorithm(V={SIZE})\ndef claim(a: Nat, p: Real):\n"
    return head + textwrap.indent("\n".join(lines), "    ")


@pytest.mark.parametrize("shard", range(2))
@pytest.mark.slow
def test_means_agree_with_cpython(shard, figures):
    count, with_a_range, proved = amount(20, 250), 0, 0
    for seed in range(shard * count, (shard + 1) * count):
        chance = random.Random(seed)
        body = random_body(chance)
        given = {"a": chance.randint(0, 2), "p": Fraction(chance.randint(0, 4), 3)}
        low, high = mean_range(compile(HELPER + body, "game", "exec"), given)
        goals = {
            f"{low} <= MEAN <= {high}": "valid",
            f"MEAN > {low}": "broken",
            f"MEAN < {high}": "broken",
        }
        lines = [f"requires(a == {given['a']} and p == {given['p']} and a <= len(V))", body]
        lines += (f"ensures({each.replace('MEAN', 'expected(m + 2 * n)')})" for each in goals)
        claim = definition(text := spec_of(lines))
        found = statuses(claim, optimize=seed % 3 > 0, sizes=[{"V": SIZE}])
        means = [status for key, (status, _) in found.items() if key.role == "postcondition"]
        assert means == list(goals.values()), text
        assert all(x == "valid" for key, (x, _) in found.items() if key.role != "postcondition"), (
            text
        )
        with_a_range += low < high
        proved += proves_only_the_first(claim, "postcondition", text)
    figures(
        f"chance, shard {shard}: {count} programs, {with_a_range} with a range, {proved} proved"
    )
    assert 0 < with_a_range < count and proved


def proves_only_the_first(claim, role, text):
    """Of the contracts about means, the first is true and the others are false."""
    contracts = (x for x in statements(claim.body) if isinstance(x, Contract) and means_in(x))
    true, *false = (Key(role, each.span) for each in contracts)
    assert not proves_any(claim, false), text
    return bool(proves_any(claim, [true]))


@pytest.mark.parametrize("shard", range(2))
@pytest.mark.slow
def test_invariants_about_means_agree_with_cpython(shard, figures):
    """One iteration is played from each state. It may end early, or leave the loop."""
    count, proved = amount(12, 150), 0
    for seed in range(shard * count, (shard + 1) * count):
        chance = random.Random(seed)
        jump = filled(chance.choice(JUMPS), chance)
        steps = [filled(chance.choice(STATEMENTS), chance) for _ in range(2)]
        iteration = textwrap.indent("\n".join(["m, n = m, n", steps[0], jump, steps[1]]), "    ")
        given = {"a": chance.randint(0, 2), "p": Fraction(chance.randint(0, 4), 3)}
        game = compile(f"{HELPER}for _ in [0]:\n{iteration}", "game", "exec")
        gains = [
            mean - (m + 2 * n)
            for m, n in itertools.product((0, 1), repeat=2)
            for mean in mean_range(game, given | {"m": m, "n": n})
        ]
        low, high, mean = min(gains), max(gains), "expected(m + 2 * n)"
        invariants = [
            "0 <= m <= 1 and 0 <= n <= 1",
            f"k * ({low}) <= {mean} <= k * ({high})",
            f"k * ({low} + 1 / 9999) <= {mean}",
            f"{mean} <= k * ({high} - 1 / 9999)",
        ]
        lines = [f"requires(a == {given['a']} and p == {given['p']} and a <= len(V))"]
        lines += ["m, n = 0, 0", "for k in range(2):", *(f"    invariant({x})" for x in invariants)]
        claim = definition(text := spec_of([*lines, iteration, "ensures(True)"]))
        found = statuses(claim, optimize=seed % 3 > 0, sizes=[{"V": SIZE}])
        kept = [found[Key("preservation", each.span)][0] for each in claim.loops[0].means]
        assert kept == ["valid", "broken", "broken"], text
        proved += proves_only_the_first(claim, "preservation", text)
    figures(f"invariants about means, shard {shard}: {count} loops, {proved} proved")
    assert proved
