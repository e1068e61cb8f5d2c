"""The facts that the prover trusts are lemmas like any other."""

import re

import pytest

from approxcheck import load
from approxcheck.prove.formulas.algebra import and_, at, at_most, between, equal, not_, or_, set_
from approxcheck.prove.formulas.finiteness import is_finite
from approxcheck.prove.formulas.terms import BOOL, INT, ONE, REAL, TRUE, ZERO, Sort, variable
from approxcheck.prove.kernel.facts import LIBRARY, instance
from tests.support.specs import ROOT

FACTS = load(LIBRARY)


@pytest.mark.parametrize("name", FACTS)
def test_a_fact_is_verified(name):
    assert FACTS[name].verify().verdict == "verified"


def test_the_guarantee_lists_every_fact_and_no_other():
    page = (ROOT / "docs/guarantee.md").read_text(encoding="utf-8")
    section = page.partition("### The facts")[2].partition("\n## ")[0]
    assert set(re.findall(r"^\| `(\w+)` \|", section, re.M)) == set(FACTS)


def test_a_fact_says_nothing_of_a_set_that_may_be_infinite():
    x, r, members = variable(INT), variable(REAL), variable(Sort("set", (INT, BOOL)))
    finite = [between(ZERO, x, variable(INT)), at(members, x), or_(at(members, x), equal(x, ONE))]
    endless = [TRUE, at_most(ZERO, x), not_(at(members, x)), or_(at(members, x), at_most(x, ONE))]
    assert all(is_finite(x, guard) for guard in finite)
    assert not any(is_finite(x, guard) for guard in endless)
    assert not is_finite(r, and_(at_most(ZERO, r), at_most(r, ONE)))
    assert instance("empty", (INT,), set_(x, finite[0])) is not TRUE
    assert all(instance("empty", (INT,), set_(x, guard)) is TRUE for guard in endless)
