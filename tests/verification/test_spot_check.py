"""With a solver that finds nothing, a false claim must end in an internal error."""

import pytest

from approxcheck.basics.errors import InternalError
from approxcheck.verification.instance import Instance
from tests.support.specs import lemma, verify

COUNT = """
@algorithm(V=4)
def count(A: set[V]):
    n, R = 0, set(A)
    seen: Ghost[set[V]] = set()
    while R:
        invariant({invariant})
        decreases({measure})
        v = choose(R)
        n, R, seen = n + 1, R - {{v}}, seen | {{v}}
    ensures(True)
"""
FALSE_CLAIMS = {
    "postcondition": lemma("a: int, xs: list[Real]", "requires(a >= 2)", "sum(xs) < a", xs=3),
    "error": lemma("w: dict[V, int]", "all(1 / w[v] != 0 for v in V)"),
    "graph": lemma("E: set[set[V]]", "requires(all(len(e) == 2 for e in E))", "len(E) < 2"),
    "narrow precondition": lemma("a: int", "requires(a == 123456)", "a < 0"),
    "invariant": COUNT.format(invariant="n < 2", measure="len(R)"),
    "ghost": COUNT.format(invariant="len(seen) == 2 * n", measure="len(R)"),
    "measure": COUNT.format(invariant="True", measure="n"),
}


@pytest.mark.parametrize("name", FALSE_CLAIMS)
def test_a_wrong_pass_is_an_internal_error(name, monkeypatch):
    attack = Instance.attack

    def blind(self, key):
        formula, model, _ = attack(self, key)
        return formula, model if key.role == "unreached" else None, False

    monkeypatch.setattr(Instance, "attack", blind)
    with pytest.raises(InternalError, match="CPython finds one"):
        verify(FALSE_CLAIMS[name])


def test_a_poor_witness_is_no_failure():
    poor = COUNT.format(invariant="seen == R", measure="len(R)")
    assert verify(poor).verdict == "verified"
