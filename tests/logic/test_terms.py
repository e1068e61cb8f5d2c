"""A term has one value under every assignment, and rewrites, circuits and both solvers' inputs
keep it. No operand is kept well formed: cases overlap or lack, guards fail and divisors are 0.
"""

import math
import operator
import random
from fractions import Fraction
from itertools import compress, product

import pytest
import z3

from approxcheck.core.shortcuts import NONE, Shortcut
from approxcheck.logic import arithmetic, boolean, comparison, conditional, products, smtlib, terms
from approxcheck.logic.counting import Circuits
from approxcheck.logic.rewrite import Substitution, consequences, constant
from approxcheck.logic.terms import is_boolean, postorder
from approxcheck.solve.sat import Sat
from approxcheck.solve.search import Search
from tests.support.effort import amount

ANY_FIXED_VALUE = object()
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
    ("bn", conditional.when, lambda c, x: x if c else 0),
    ("bnn", conditional.ite, lambda c, a, b: a if c else b),
    ("bbb", lambda *flags: conditional.count(flags), lambda *flags: sum(flags)),
    (
        "nbn",
        lambda a, c, b: conditional.maximum([(boolean.TRUE, a), (c, b)]),
        lambda a, c, b: max(a, b) if c else a,
    ),
    (
        "bnbn",
        lambda c, a, d, b: products.guarded_total([(c, a), (d, b), (d, a)]),
        lambda c, a, d, b: c * a + d * (a + b),
    ),
    ("n", lambda a: arithmetic.scale(-1, a), operator.neg),
    ("nn", products.divide, lambda a, b: Fraction(a) / b if b else 0),
    ("nn", products.modulo, lambda a, b: a % b if b else a),
    (
        "bbb",
        lambda *flags: arithmetic.cases(zip((0, 1, 5), flags, strict=True)),
        lambda _, one, five: 5 if five else 1 if one else 0,
    ),
    (
        "bb",
        lambda *flags: arithmetic.cases(zip((3, -2), flags, strict=True)),
        lambda three, _: 3 if three else -2,
    ),
    (
        "bnbnn",
        lambda c, a, d, b, last: conditional.select([(c, a), (d, b), (d, last)]),
        lambda c, a, d, b, last: a if c else b if d else last,
    ),
    (
        "bnnn",
        lambda c, a, b, x: conditional.ite(c, arithmetic.add(a, b), arithmetic.total([a, b, x])),
        lambda c, a, b, x: a + b + (0 if c else x),
    ),
    (
        "bnbn",
        lambda c, a, d, b: conditional.maximum([(c, a), (d, b)]),
        lambda c, a, d, b: max(a, b) if c and d else a if c else b if d else ANY_FIXED_VALUE,
    ),
]


def meaning(term, known):
    """By the definitions in `logic.terms`, with no help from any rewrite."""
    for each in postorder([term], seen=set(known)):
        known[each] = _meaning(each.op, each.data, [known[arg] for arg in each.args])
    return known[term]


def _meaning(op, data, args):
    pairs = zip(args[::2], args[1::2], strict=False)
    return {
        terms.TRUTH: lambda: data,
        terms.NOT: lambda: not args[0],
        terms.AND: lambda: all(args),
        terms.IFF: lambda: args[0] == args[1],
        terms.AT_MOST: lambda: args[0] < data[0] if data[1] else args[0] <= data[0],
        terms.SUM: lambda: data[0] + sum(map(operator.mul, data[1], args)),
        terms.ITE: lambda: args[1] if args[0] else args[2],
        terms.CASES: lambda: max(compress(data, args), default=data[0]),
        terms.MAX: lambda: max(number for guard, number in pairs if guard),
        terms.PRODUCT: lambda: args[0] * args[1],
        terms.QUOTIENT: lambda: Fraction(args[0]) / args[1] if args[1] else 0,
        terms.FLOOR: lambda: math.floor(args[0]),
    }[op]()


def random_terms(seed):
    """The assignments, and terms with their value under each."""
    chance = random.Random(seed)
    variables = [*(boolean.flag(name) for name in "pqrs"), arithmetic.unknown("x", False)]
    rows = list(product(*[[False, True]] * 4, [Fraction(-3, 2), 0, 2]))
    assignments = [dict(zip(variables, row, strict=True)) for row in rows]
    columns = [(each, [row[i] for row in rows]) for i, each in enumerate(variables)]
    numbers = [(arithmetic.number(x), [x] * len(rows)) for x in (1, -2, Fraction(1, 2))]
    pool = {"b": columns[:4], "n": numbers + columns[4:] * (seed % 2)}
    for _ in range(40):
        kind = chance.choice("bnn")
        shape, symbolic, concrete = chance.choice(BOOLEAN if kind == "b" else NUMERIC)
        operands, values = zip(*(chance.choice(pool[each]) for each in shape), strict=True)
        term, wanted = symbolic(*operands), zip(map(concrete, *values), assignments, strict=True)
        column = [meaning(term, {**row}) if x is ANY_FIXED_VALUE else x for x, row in wanted]
        pool[kind].append((term, column))
    return assignments, pool["b"] + pool["n"]


@pytest.mark.parametrize("seed", range(amount(60, 300)))
def test_rewrites_and_circuits_keep_the_value(seed):
    assignments, pool = random_terms(seed)
    circuits, everything = Circuits(), postorder(term for term, _ in pool)
    pairs = [(x, circuits.comparison(x) or x) for x in everything if x.op == terms.AT_MOST]
    for row, assignment in enumerate(assignments):
        known, some = dict(assignment), random.Random(row).sample(list(assignment), 2)
        fold = Substitution({each: constant(value) for each, value in assignment.items()})
        fold_some = Substitution({each: constant(assignment[each]) for each in some})
        assert all(meaning(atom, known) == meaning(circuit, known) for atom, circuit in pairs)
        for term, values in pool:
            assert meaning(term, known) == meaning(fold_some(term), known) == values[row]
            assert fold(term) is constant(values[row])
            if is_boolean(term):
                assert not values[row] or all(meaning(x, known) for x in consequences(term))
            elif cases := comparison.split(term):
                assert [x for x in cases if meaning(cases[x], known)] == [values[row]]


def test_a_large_count_builds_on_a_smaller_one_correctly():
    flags, circuits, chance = [boolean.flag("p") for _ in range(40)], Circuits(), random.Random(0)
    atoms = [
        comparison.at_most(conditional.count(flags[:n]), arithmetic.number(18)) for n in (37, 40)
    ]
    built = list(map(circuits.comparison, atoms))
    for _ in range(100):
        evaluate = Substitution({each: constant(chance.random() < 0.5) for each in flags})
        assert list(map(evaluate, built)) == list(map(evaluate, atoms))


def test_a_circuit_follows_a_number_that_spells_out_hundreds_of_values():
    flags, chance = [boolean.flag("p") for _ in range(203)], random.Random(0)
    term = arithmetic.add(arithmetic.cases(enumerate(flags[3:])), conditional.count(flags[:3]))
    atom = comparison.at_most(term, arithmetic.number(190))
    built = Circuits().comparison(atom)
    truths = set()
    for _ in range(100):
        evaluate = Substitution({each: constant(chance.random() < 0.1) for each in flags})
        assert evaluate(built) is evaluate(atom)
        truths.add(evaluate(atom))
    assert len(truths) == 2


def is_(term, value):
    same = boolean.iff if is_boolean(term) else comparison.equal
    return same(term, constant(value))


@pytest.mark.parametrize("seed", range(amount(20, 100)))
def test_z3_and_the_printed_script_give_the_same_value(seed):
    assignments, pool = random_terms(seed)
    row = seed * 7 % len(assignments)
    pinned = boolean.all_(is_(each, value) for each, value in assignments[row].items())
    right = boolean.all_(is_(term, values[row]) for term, values in pool)
    search = Search(NONE)
    for formula, answer in ((right, z3.sat), (boolean.not_(right), z3.unsat)):
        solver = z3.Solver()
        solver.from_string(smtlib.assertion(boolean.and_(pinned, formula))[0])
        assert solver.check() == answer
        assert search.is_possible(boolean.and_(pinned, formula)) == (answer == z3.sat)
    search.close()


def statements_of(pool):
    """Booleans, with their truth under each assignment. A number is compared with its values."""
    for term, values in pool:
        if is_boolean(term):
            yield term, values
            continue
        for bound in sorted(set(values))[:3]:
            yield comparison.at_most(term, constant(bound)), [x <= bound for x in values]
            yield comparison.less(term, constant(bound)), [x < bound for x in values]


@pytest.mark.parametrize("seed", range(amount(30, 300)))
def test_the_sat_solver_refutes_only_what_has_no_model(seed):
    """One solver gets all the questions. Where all have circuits, it must be exact."""
    statements, chance = list(statements_of(random_terms(seed)[1])), random.Random(seed)
    sat, answers = Sat(Circuits()), set()
    for _ in range(200):
        picked = [(*chance.choice(statements), chance.random() < 0.5) for _ in range(3)]
        facts = [term if sign else boolean.not_(term) for term, _, sign in picked]
        has_model = any(map(all, zip(*([x == s for x in xs] for _, xs, s in picked), strict=True)))
        answers.add(is_refuted := sat.refutes(facts))
        assert not (is_refuted and has_model)
        atoms = (x for x in postorder(facts) if x.op == terms.AT_MOST)
        if all(not x.mask & terms.NUMERIC and Circuits().comparison(x) for x in atoms):
            assert is_refuted or has_model
    assert answers == {True, False}


@pytest.mark.parametrize("seed", range(1, amount(12, 200), 2))
def test_a_number_that_is_defined_from_one_side_decides_each_comparison(seed):
    assignments, pool = random_terms(seed)
    row, search = seed * 7 % len(assignments), Search(frozenset({Shortcut.ONE_SIDED}))
    pinned = boolean.all_(is_(each, value) for each, value in assignments[row].items())
    for term, values in statements_of(pool):
        for formula, holds in ((term, values[row]), (boolean.not_(term), not values[row])):
            assert search.is_possible(boolean.and_(pinned, formula)) == holds
    search.close()
