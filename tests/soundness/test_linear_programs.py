"""The referee for linear programs. Listing the corners of a random one gives its optimal face, and
the verdicts must allow exactly that face.
"""

import random
from collections import Counter
from fractions import Fraction
from itertools import combinations

import pytest

from tests.support.effort import amount
from tests.support.proofs import proves_any
from tests.support.specs import definition, statuses

BOX = [(1, 0, 2), (-1, 0, 2), (0, 1, 2), (0, -1, 2)]
SPEC = """
def points(k):
    return (x for x in functions(range(2), Real) if all(-2 <= x[i] <= 2 for i in x) and {rows})

@algorithm(V=0)
def claim(k: int, c: Real):
    requires(k == {k} and c == {c})
    x = {word}(points(k), key=lambda x: c * x[0] + {d} * x[1])
{goals}
"""


def corners(rows):
    """Of the rows (a, b, k), each for a·x + b·y + k >= 0."""
    for (a, b, k), (c, d, m) in combinations(rows, 2):
        if determinant := a * d - b * c:
            x, y = Fraction(b * m - k * d, determinant), Fraction(k * c - a * m, determinant)
            if all(p * x + q * y + r >= 0 for p, q, r in rows):
                yield x, y


def random_rows(chance, k):
    texts, rows = [], list(BOX)
    for _ in range(chance.randint(1, 3)):
        a, b, constant = (chance.randint(-2, 2) for _ in range(3))
        relation, skipped_at = chance.choice(["<=", ">=", ">=", "=="]), chance.randint(0, 3)
        texts.append(f"(k == {skipped_at} or {a} * x[0] + k {relation} {-b} * x[1] - {constant})")
        signs = {"<=": [-1], ">=": [1], "==": [1, -1]}[relation] * (k != skipped_at)
        rows += [(s * a, s * b, s * (constant + k)) for s in signs]
    return " and ".join(texts), list(corners(rows))


def random_program(chance):
    """Its text, whether each of its goals is true, and the kind of its optimum."""
    k, c, d, word = *(chance.randint(-1, 1) for _ in range(3)), chance.choice([min, max])
    rows, found = random_rows(chance, k)
    goals, kind = {"True": True}, "infeasible"
    if found:
        best = word(c * x + d * y for x, y in found)
        face = sorted(x + 3 * y for x, y in found if c * x + d * y == best)
        kind = "one optimum" if face[0] == face[-1] else "many"
        low = min(x for x, _ in found)
        goals = {
            f"{face[0]} <= x[0] + 3 * x[1] <= {face[-1]}": True,
            **{
                f"x[0] + 3 * x[1] != {each}": False
                for each in (face[0], (face[0] + face[-1]) / 2, face[-1])
            },
            f"min(y[0] for y in points(k)) == {low}": True,
            f"all(y[0] >= {low} for y in points(k))": True,
            f"all(y[0] > {low} for y in points(k))": False,
            f"any(y[0] <= {low} for y in points(k))": True,
            f"any(y[0] <= {low} - 1 / 99 for y in points(k))": False,
            f"minimizes({low}, among=(y[0] for y in points(k)))": True,
            f"maximizes({-low} - 1 / 99, among=(-y[0] for y in points(k)))": False,
        }
    lines = "\n".join(f"    ensures({each})" for each in goals)
    text = SPEC.format(rows=rows, k=k, c=c, d=d, word=word.__name__, goals=lines)
    return text, list(goals.values()), kind


@pytest.mark.parametrize("shard", range(2))
@pytest.mark.slow
def test_optima_agree_with_the_corners(shard, figures):
    count, tally = amount(15, 200), Counter()
    for seed in range(shard * count, (shard + 1) * count):
        text, truths, kind = random_program(random.Random(seed))
        result = statuses(claim := definition(text), optimize=seed % 3 > 0)
        held = [x == "valid" for key, (x, _) in result.items() if key.role == "postcondition"]
        errors = {x for key, (x, _) in result.items() if key.role == "error"} - {"valid"}
        assert (held, errors) == (truths, {"broken"} if kind == "infeasible" else set()), text
        assert "unknown" not in {x for x, _ in result.values()}, text
        assert not proves_any(claim, [x for x, (y, _) in result.items() if y == "broken"]), text
        tally[kind] += 1
    figures(f"linear programs, shard {shard}: {dict(sorted(tally.items()))}")
    assert len(tally) == 3
