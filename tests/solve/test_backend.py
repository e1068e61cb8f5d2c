import pytest
import z3

from approxcheck.core.shortcuts import NONE
from approxcheck.logic.boolean import flag
from approxcheck.solve import Undecided
from approxcheck.solve.backend import Context, Solver
from approxcheck.solve.search import Search


def test_a_value_that_z3_fails_to_give_is_not_made_up(monkeypatch):
    monkeypatch.setattr(z3, "Z3_model_eval", lambda *arguments: False)
    with pytest.raises(Undecided, match="gives no value"):
        Search(NONE).model(flag("p"))


def test_a_tactic_is_held_while_its_solver_is_made(monkeypatch):
    calls = []
    for name in ("Z3_tactic_inc_ref", "Z3_mk_solver_from_tactic", "Z3_tactic_dec_ref"):
        real = getattr(z3, name)
        monkeypatch.setattr(z3, name, lambda *x, n=name, real=real: calls.append(n) or real(*x))
    with Solver(Context(), {}, "qsat") as solver:
        assert solver.check()
    assert calls == ["Z3_tactic_inc_ref", "Z3_mk_solver_from_tactic", "Z3_tactic_dec_ref"]
