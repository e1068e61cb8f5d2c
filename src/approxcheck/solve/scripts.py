"""Z3's answer to a script with quantifiers, within a number of its steps."""

import z3


def is_contradictory(script: str, steps: int, uses_models: bool) -> bool:
    """A context of its own keeps the answer from depending on earlier questions."""
    solver = z3.SimpleSolver(ctx=z3.Context())
    solver.set("rlimit", steps, "auto_config", False, "mbqi", uses_models)
    solver.from_string(script)
    return bool(solver.check() == z3.unsat)
