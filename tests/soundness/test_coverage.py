"""The random programs reach the whole core, so that a new form cannot go without its template."""

import random
from contextlib import suppress
from typing import get_args

import pytest

from approxcheck.core import nodes
from approxcheck.core.source import SpecError
from approxcheck.core.walk import reachable
from tests.soundness import (
    test_chance,
    test_expressions,
    test_externals,
    test_linear_programs,
    test_referee,
)
from tests.support import programs
from tests.support.specs import definition

KINDS = {
    *(each for union in (nodes.Expr, nodes.Target, nodes.Statement) for each in get_args(union)),
    *get_args(nodes.Primitive),
    *get_args(nodes.Relation),
    *get_args(nodes.Change),
}


def texts_for(seed):
    chance = random.Random(seed)
    yield test_referee.script_for(seed)[0].text()
    yield test_expressions.lemma_about(test_expressions.random_expression(chance))
    if seed < 20:
        yield test_externals.spec_for(chance)
        yield programs.generate(chance).text()
        yield test_chance.spec_of([test_chance.random_body(chance), "ensures(expected(m) >= 0)"])
        yield test_linear_programs.random_program(chance)[0]


def kinds_in(claim):
    for node in reachable(*claim.body):
        yield from (type(node), getattr(node, "op", None), getattr(node, "kind", None))
        yield from getattr(node, "relations", ())


@pytest.mark.slow
def test_each_kind_of_node_and_each_primitive_is_generated():
    missing = set(KINDS)
    for seed in test_referee.SEEDS:
        for text in texts_for(seed):
            with suppress(SpecError):
                missing.difference_update(kinds_in(definition(text)))
        if not missing:
            break
    assert not missing
