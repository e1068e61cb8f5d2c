"""Folding, circuits and printing all keep a term's value."""

import math
import operator
import random
from fractions import Fraction
from itertools import product

import pytest
import z3

from approxcheck.logic import arithmetic, boolean, comparison, products, smtlib
from approxcheck.logic.counting import Circuits
from approxcheck.logic.rewrite import Substitution, consequences, constant
from approxcheck.logic.terms import AT_MOST, is_boolean, postorder

BOOLEAN = [
    ("bb", boolean.and_, operator.and_),
    ("bb", boolean.or_, operator.or_),
    ("bb", boolean.iff, operator.eq),
    ("b", boolean.not_, operator.not_),
    ("bbb", boolean.either, lambda c, a, b: a if c else b),
    ("nn", comparison.at_most, operator.le),
    ("nn", comparison.less, operator.lt),
    ("nn", comparison.equal, operator.eq),
]
NUMERIC = [
    ("nn", arithmetic.add, operator.add),
    ("nn", arithmetic.subtract, operator.sub),
    ("nn", products.multiply, operator.mul),
    ("n", products.floor, math.floor),
    ("bn", arithmetic.when, lambda c, x: x if c else 0),
    ("bnn", arithmetic.ite, lambda c, a, b: a if c else b),
    ("bbb", lambda *flags: arithmetic.count(flags), lambda *flags: sum(flags)),
    (
        "nbn",
        lambda a, c, b: arithmetic.maximum([(boolean.TRUE, a), (c, b)]),
        lambda a, c, b: max(a, b) if c else a,
    ),
    (
        "bnbn",
        lambda c, a, d, b: products.guarded_total([(c, a), (d, b), (d, a)]),
        lambda c, a, d, b: c * a + d * (a + b),
    ),
]


def random_terms(seed):
    """The assignments, and terms with their value under each."""
    chance = random.Random(seed)
    variables = [*(boolean.flag(name) for name in "pqrs"), arithmetic.unknown("x", False)]
    rows = list(product(*[[False, True]] * 4, [Fraction(-3, 2), 2]))
    columns = [(each, [row[i] for row in rows]) for i, each in enumerate(variables)]
    numbers = [(arithmetic.number(x), [x] * len(rows)) for x in (1, -2, Fraction(1, 2))]
    pool = {"b": columns[:4], "n": numbers + columns[4:] * (seed % 2)}
    for _ in range(40):
        kind = chance.choice("bn")
        shape, symbolic, concrete = chance.choice(BOOLEAN if kind == "b" else NUMERIC)
        terms, values = zip(*(chance.choice(pool[each]) for each in shape), strict=True)
        pool[kind].append((symbolic(*terms), list(map(concrete, *values))))
    assignments = [dict(zip(variables, map(constant, row), strict=True)) for row in rows]
    return assignments, pool["b"] + pool["n"]


@pytest.mark.parametrize("seed", range(60))
def test_folding_and_circuits_keep_the_value(seed):
    assignments, terms = random_terms(seed)
    circuits = Circuits()
    atoms = [each for each in postorder(term for term, _ in terms) if each.op == AT_MOST]
    pairs = [(atom, circuits.comparison(atom) or atom) for atom in atoms]
    for row, assignment in enumerate(assignments):
        evaluate = Substitution(assignment)
        assert all(evaluate(atom) is evaluate(circuit) for atom, circuit in pairs)
        for term, values in terms:
            assert evaluate(term) is constant(values[row])
            if is_boolean(term) and values[row]:
                assert all(evaluate(fact) is boolean.TRUE for fact in consequences(term))
            elif not is_boolean(term) and (possible := comparison.values(term)):
                assert values[row] in possible


def test_a_large_count_builds_on_a_smaller_one_correctly():
    flags, circuits, chance = [boolean.flag("p") for _ in range(40)], Circuits(), random.Random(0)
    atoms = [
        comparison.at_most(arithmetic.count(flags[:n]), arithmetic.number(18)) for n in (37, 40)
    ]
    built = list(map(circuits.comparison, atoms))
    for _ in range(100):
        evaluate = Substitution({each: constant(chance.random() < 0.5) for each in flags})
        assert list(map(evaluate, built)) == list(map(evaluate, atoms))


@pytest.mark.parametrize("seed", range(10))
def test_the_printed_script_means_the_same(seed):
    assignments, terms = random_terms(seed)

    def is_(term, value):
        return boolean.iff(term, value) if is_boolean(term) else comparison.equal(term, value)

    pinned = boolean.all_(is_(each, value) for each, value in assignments[seed].items())
    right = boolean.all_(is_(term, constant(values[seed])) for term, values in terms)
    for formula, answer in ((right, z3.sat), (boolean.not_(right), z3.unsat)):
        solver = z3.Solver()
        solver.from_string(smtlib.assertion(boolean.and_(pinned, formula))[0])
        assert solver.check() == answer
