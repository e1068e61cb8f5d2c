"""Sets and functions that the goal does not name, and that are worth trying. Only sorts decide."""

from collections.abc import Sequence
from fractions import Fraction

from approxcheck.prove.formulas.algebra import at, equal, if_, not_, number, parts, set_, to_reals
from approxcheck.prove.formulas.terms import (
    BOOL,
    FALSE,
    ONE,
    REAL,
    TRUE,
    ZERO,
    Sort,
    Term,
    variable,
)
from approxcheck.prove.search.instances import is_wide
from approxcheck.prove.search.sums import indices_and_terms, sums_in


def is_about_programs(formula: Term) -> bool:
    """Whether it says something of every function to the reals."""
    there_is = not_(formula)
    sort = there_is.args[0].sort if there_is.op == "exists" else BOOL
    return sort.kind == "map" and sort.parts[1] == REAL


def constants(denial: Term) -> list[Term]:
    """For the denial that there is a function or a set of elements of some kind. A constant may be
    feasible or bound an objective, and the whole sort may be a cover.
    """
    if not_(denial).op != "exists" or not (sort := not_(denial).args[0].sort).is_function:
        return []
    x = variable(sort.parts[0])
    if is_about_programs(denial):
        return [to_reals(x, number(each)) for each in (1, 0, Fraction(1, 2))]
    is_finite = sort.kind == "set" and x.sort.kind == "element"
    return [set_(x, TRUE), set_(x, FALSE)] if is_finite and is_wide(not_(denial)) else []


def indicators(points: Sequence[Term], denied: Sequence[Term]) -> list[Term]:
    """The 0/1 vectors of the goal's rivals, and of what the goal counts for them."""
    rivals = [each for each in points if each.op == "variable" and each.sort.is_function]
    sets = [each for each in rivals if each.sort.parts[1] == BOOL]
    counted = (each for each in sums_in(*denied) if not each.free.isdisjoint(rivals))
    sets += (indices_and_terms(each)[0] for each in counted)
    found = []
    for members in sets:
        x = variable(members.sort.parts[0])
        found.append(to_reals(x, if_(at(members, x), ONE, ZERO)))
    for function in (each for each in rivals if each.sort.parts[1].kind in ("int", "element")):
        for order in (1, -1):
            pair = variable(Sort("tuple", function.sort.parts[::order]))
            key, value = parts(pair)[::order]
            found.append(to_reals(pair, if_(equal(at(function, key), value), ONE, ZERO)))
    return list(dict.fromkeys(found))
