"""Works out a margin's mean at the end of a leg, and says in words where it falls short."""

from collections.abc import Callable

from approxcheck.core import building
from approxcheck.core.nodes import HIDDEN, Bind, Expr
from approxcheck.core.rewriting import stem
from approxcheck.core.walk import within
from approxcheck.data.values import Concrete, show
from approxcheck.obligations.goals import Role
from approxcheck.obligations.means import Debt
from approxcheck.replay.interpreter.machine import Env, Machine

MARGIN = "margin"

Mean = Callable[[Expr, Env], Concrete]  # Of a number, given the variables of the clauses.


def shortfall(machine: Machine, mean: Mean, debt: Debt, env: Env, role: Role) -> str | None:
    """For the first rival at which there is one."""
    margin = debt.margin
    binds = [x for each in margin.clauses for x in within(each.target) if isinstance(x, Bind)]
    row = building.tuple_of([debt.least, *map(building.value_of, binds)], margin.span)
    clauses = margin.clauses or [building.only_if((), margin.span)]
    for least, *values in machine.evaluate(building.generator(row, clauses), env):
        rival = {each.name: value for each, value in zip(binds, values, strict=True)}
        found = mean(margin.value, rival)
        if found < least or (margin.is_strict and found == least):
            named = (f"{stem(x)} = {show(y)}" for x, y in rival.items() if x[0] != HIDDEN)
            which = f" for {given}" if (given := ", ".join(named)) else ""
            what = f"{which}, the {MARGIN} by which `{margin.span.text}` holds".removeprefix(",")
            return f"{what.strip()} {_told(show(found), show(least), role)}"
    return None


def _told(found: str, least: str, role: Role) -> str:
    if role == "preservation":
        return f"falls from {least} to a mean of {found}"
    lent = "" if least == "0" else f", though that of the invariants before it is {least}"
    return f"has a mean of {found}{lent}"
