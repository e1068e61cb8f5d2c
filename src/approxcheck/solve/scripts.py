"""Z3's answer to a script with quantifiers, within a number of its steps."""

from typing import Literal

import z3

# How it finds instances of quantifiers.
Guide = Literal["triggers", "models"]


def is_contradictory(script: str, steps: int, guide: Guide) -> bool:
    """A context of its own keeps the answer from depending on earlier questions."""
    solver = z3.SimpleSolver(ctx=z3.Context())
    solver.set(
        rlimit=steps, auto_config=False, mbqi=guide == "models", ematching=guide == "triggers"
    )
    solver.from_string(script)
    return bool(solver.check() == z3.unsat)
