"""The encoding of a random expression, pinned to concrete values, agrees with CPython."""

import ast
from collections import Counter
from fractions import Fraction
from itertools import islice

import pytest
from hypothesis import given, seed, settings

from approxcheck.api import words
from approxcheck.basics.errors import TooLarge
from approxcheck.core.hazards import chooses
from approxcheck.core.shortcuts import ALL, NONE
from approxcheck.core.types import ListType
from approxcheck.data.values import Map, Seq, thaw
from approxcheck.encode.statements.decode import Decoder
from approxcheck.encode.statements.runner import Runner
from approxcheck.encode.symbolic.arbitrary import Arbitrary, Universe
from approxcheck.encode.symbolic.values import DictValue, ListValue, SetValue, alternatives, equal
from approxcheck.logic import terms
from approxcheck.logic.boolean import TRUE, all_, and_, flag, not_, or_
from approxcheck.logic.rewrite import constant
from approxcheck.replay.interpreter.machine import Machine
from approxcheck.replay.operations.oracle import every_way
from approxcheck.replay.operations.runtime import Fault, subsets_of
from approxcheck.solve import Undecided
from approxcheck.solve.search import Search
from tests.support import grammar
from tests.support.effort import amount
from tests.support.specs import definition

SCOPE = {
    **{"p": "bool", "i": "int", "j": "int", "x": "real", "y": "real", "u": "v", "v": "v"},
    **{"A": "set", "B": "set", "F": "family", "G": "family", "I": "ints", "xs": "list"},
    **{"bs": "bins", "t": "pair", "R": "arcs", "w": "weights", "f": "table"},
}
MAX_WAYS = 300


def concrete(chance, type_, elements, sizes):
    def some(members):
        return frozenset(each for each in members if chance.random() < 0.4)

    def of(inner):
        return concrete(chance, inner, elements, sizes)

    return {
        "bool": lambda: chance.random() < 0.5,
        "int": lambda: chance.randint(-3, 4),
        "real": lambda: Fraction(chance.randint(-4, 6), chance.randint(1, 3)),
        "v": lambda: chance.choice(elements),
        "set": lambda: some(elements),
        "family": lambda: some(subsets_of(elements)),
        "ints": lambda: some(range(max(sizes.values()) + 1)),
        "list": lambda: Seq(of("int") for _ in range(sizes["xs"])),
        "bins": lambda: Seq(of("set") for _ in range(sizes["bs"])),
        "pair": lambda: (of("int"), of("v")),
        "arcs": lambda: some((a, b) for a in elements for b in elements),
        "weights": lambda: Map({each: of("real") for each in elements}),
        "table": lambda: Map({each: of("int") for each in subsets_of(elements)}),
    }[type_]()


def lifted(value):
    if isinstance(value, frozenset):
        return SetValue.of((TRUE, lifted(each)) for each in value)
    if isinstance(value, Map):
        return DictValue(
            {alternatives(lifted(k))[0][1]: (TRUE, lifted(x)) for k, x in value.items()}
        )
    if isinstance(value, tuple):
        return (ListValue.of if isinstance(value, Seq) else tuple)(map(lifted, value))
    return constant(int(value[1:]) if isinstance(value, str) else value)


def replayed(node, inputs, elements):
    """The values, and the places of the errors, over all choices."""
    machine = Machine({"V": elements})

    def attempt(oracle):
        machine.runtime.oracle, machine.runtime.allowance = oracle, 20_000
        try:
            return machine.evaluate(node, machine.env(inputs))
        except Fault as fault:
            return fault

    outcomes = list(islice(every_way(attempt), MAX_WAYS))
    if len(outcomes) == MAX_WAYS:
        raise TooLarge("too many choices")
    errors = {each.span for each in outcomes if isinstance(each, Fault)}
    return {each for each in outcomes if not isinstance(each, Fault)}, errors


def veiled(fact):
    """The fact in a form that only the solver sees through, so that no term folds."""
    return or_(and_(fact, coin := flag("coin")), and_(fact, not_(coin)))


def encoded(claim, node, inputs, sizes, shortcuts, veil):
    terms.forget()
    runner, env = Runner(Universe(sizes), shortcuts, {}), {}
    made, search = Arbitrary(runner.universe, all_keys=True), Search(shortcuts)
    for name, type_ in claim.parameters.items():
        like = ListValue.of([None] * sizes[name]) if isinstance(type_, ListType) else None
        env[name] = made.value(type_, name, like)
    pinned = all_([made.well_formed, *(equal(env[name], lifted(inputs[name])) for name in env)])
    pinned = veiled(pinned) if veil else pinned
    value, values = runner.effects.under(TRUE, runner.value, node, env), set()
    try:
        faults = {key for key, fault in runner.effects.faults if search.model(and_(pinned, fault))}
        if any(key.role == "range" for key in faults):
            raise TooLarge("a range is longer than the bounds")
        other = and_(pinned, runner.effects.alive)
        while model := search.model(other):
            found = Decoder(sizes, ["V"], model)(node.type, value)
            assert found not in values
            values.add(found)
            other = and_(other, not_(equal(value, lifted(found))))
    finally:
        search.close()
    return values, {key.span for key in faults}


class Exact(ast.NodeTransformer):
    """The least that lets Python's own `eval` run an expression of the language."""

    def wrapped(self, name, node):
        return ast.Call(ast.Name(name, ast.Load()), [self.generic_visit(node)], [])

    def visit_Set(self, node):
        return self.wrapped("set", node)

    visit_SetComp = visit_Set

    def visit_Constant(self, node):
        return self.wrapped("Fraction", node) if isinstance(node.value, float) else node

    def visit_BinOp(self, node):
        self.generic_visit(node)
        if isinstance(node.op, ast.Div | ast.Pow) and ast.unparse(node.right) != "2":
            node.left = (
                node.left
                if ast.unparse(node.left) == "2" and isinstance(node.op, ast.Pow)
                else ast.Call(ast.Name("Fraction", ast.Load()), [node.left], [])
            )
        elif isinstance(node.op, ast.Div):
            node.right = ast.Call(ast.Name("Fraction", ast.Load()), [node.right], [])
        return node


def by_eval(text, inputs, elements):
    names = {
        name: getattr(words, name)
        for name in ("partitions", "functions", "disjoint", "minimizes", "maximizes")
    }
    names |= {"V": frozenset(elements), "set": frozenset, "Fraction": Fraction}
    names |= {
        "union": lambda sets: frozenset(words.union(sets)),
        "subsets": words.subsets,
    }
    names |= {
        name: x if isinstance(x, frozenset) else list(x) if isinstance(x, Seq) else x
        for name, x in inputs.items()
    }
    tree = ast.fix_missing_locations(Exact().visit(ast.parse(text, mode="eval")))
    return eval(compile(tree, "<test>", "eval"), names)


def random_expression(chance):
    type_ = chance.choice([*grammar.TYPES, "bool", "bool", "int", "guarded", "guarded"])
    return grammar.expression(chance, type_, SCOPE, chance.randint(1, 3))


def lemma_about(text):
    parameters = ", ".join(f"{name}: {grammar.TYPES[type_]}" for name, type_ in SCOPE.items())
    return f"@lemma(V=4, xs=3, bs=2)\ndef c({parameters}):\n    r = {text}\n    ensures(True)"


def check(chance, tally):
    claim = definition(lemma_about(text := random_expression(chance)))
    node = claim.body[0].value
    sizes = {
        "V": chance.choice([1, 2, 3, 3, 4]),
        "xs": chance.randint(0, 3),
        "bs": chance.randint(0, 2),
    }
    if "family" in text or "subsets(F" in text or "subsets(G" in text or "subsets((" in text:
        sizes["V"] = min(sizes["V"], 2)
    elements = [f"v{i}" for i in range(sizes["V"])]
    inputs = {name: concrete(chance, type_, elements, sizes) for name, type_ in SCOPE.items()}
    story = f"{text} with {inputs}"
    try:
        values, errors = replayed(node, inputs, elements)
        for shortcuts, veil in ((ALL, False), (ALL, True), (NONE, True)):
            symbolic_values, symbolic_errors = encoded(claim, node, inputs, sizes, shortcuts, veil)
            assert symbolic_values == values, story
            # The replay stops at the first of several errors; the encoding knows them all.
            assert errors <= symbolic_errors and bool(errors) == bool(symbolic_errors), story
    except (TooLarge, Undecided):
        tally["beyond a limit"] += 1
        return
    tally[
        "raising" if errors else "with several values" if len(values) > 1 else "with one value"
    ] += 1
    if not errors and not chooses(node):
        try:
            expected = by_eval(text, inputs, elements)
        except TypeError as error:
            assert "unhashable" in str(error), story  # Only a spec can put a list in a set.
            return
        assert list(map(thaw, values)) == [expected], story
        tally["also compared with eval"] += 1


@pytest.mark.parametrize("shard", range(2))
@pytest.mark.slow
def test_the_encoding_agrees_with_cpython(shard, figures):
    tally = Counter()

    @seed(shard)
    @settings(max_examples=amount(100, 1500))
    @given(grammar.randomness)
    def run(chance):
        check(chance, tally)

    run()
    figures(f"expressions, shard {shard}: {dict(sorted(tally.items()))}")
    assert min(tally["raising"], tally["with several values"]) > tally["beyond a limit"] / 2
    assert tally["also compared with eval"] > tally["with one value"] / 2
