from itertools import combinations

from approxcheck.logic.arithmetic import number, unknown
from approxcheck.logic.boolean import and_, any_, flag, not_
from approxcheck.logic.comparison import at_most, less
from approxcheck.solve import sat


def pigeons_in(holes, pigeons):
    sits = [[flag("sits") for _ in range(holes)] for _ in range(pigeons)]
    pairs = (pair for hole in zip(*sits, strict=True) for pair in combinations(hole, 2))
    return [*map(any_, sits), *(not_(and_(*pair)) for pair in pairs)]


def test_a_tighter_bound_implies_a_looser_one_and_not_the_reverse():
    x, solver = unknown("x", integral=False), sat.Sat(None)
    bounds = [compare(x, number(k)) for k in (1, 2) for compare in (less, at_most)]
    for i, j in [(3, 0), (0, 3), (2, 1), (1, 2), (0, 1), (1, 0), (3, 2), (2, 3)]:
        assert solver.refutes([bounds[i], not_(bounds[j])]) == (i < j)


def test_a_hard_question_leaves_none_of_its_facts_behind(monkeypatch):
    monkeypatch.setattr(sat, "_QUICK", 1)
    solver, facts = sat.Sat(None), pigeons_in(5, 6)
    assert solver.refutes(facts) is None
    assert solver.refutes(facts, conflicts=1) is True
    assert solver.refutes(facts[1:], conflicts=1) is False


def test_giving_up_is_no_refutation(monkeypatch):
    monkeypatch.setattr(sat, "_QUICK", 1)
    monkeypatch.setattr(sat, "_LONG", 1)
    assert sat.Sat(None).refutes(pigeons_in(7, 8), conflicts=2) is None
