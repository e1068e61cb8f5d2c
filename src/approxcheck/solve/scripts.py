"""Z3's answer to a script with quantifiers, within a number of its steps."""

from functools import lru_cache
from typing import Literal

import z3

# How it finds instances of quantifiers: from candidate models, or with triggers. It follows those
# to some depth before it looks at cases, which too many instances would bury.
Guide = Literal["triggers", "more triggers", "all triggers", "models"]
_OPTIONS: dict[Guide, dict[str, object]] = {
    "triggers": {
        "mbqi": False,
        "qi.eager_threshold": 1.0,
        "qi.lazy_threshold": 8.0,
        "case_split": 3,
    },
    "more triggers": {"mbqi": False, "qi.eager_threshold": 3.0, "qi.lazy_threshold": 8.0},
    "all triggers": {"mbqi": False},
    "models": {"ematching": False},
}


@lru_cache(maxsize=64)  # Two plans may come to the same script.
def is_contradictory(script: str, steps: int, guide: Guide) -> bool:
    """A context of its own keeps the answer from depending on earlier questions."""
    tactic = z3.With(z3.Tactic("smt", z3.Context()), auto_config=False, **_OPTIONS[guide])
    solver = tactic.solver()
    solver.set(rlimit=steps)
    solver.from_string(script)
    return bool(solver.check() == z3.unsat)
