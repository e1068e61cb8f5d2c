"""Tells from the form of a set that it is finite, as `{x | a <= x < b}` is."""

from collections.abc import Sequence
from functools import lru_cache

from approxcheck.prove.formulas.algebra import and_, at, conjuncts, disjuncts, not_, parts, tuple_
from approxcheck.prove.formulas.terms import (
    BINDERS,
    INT,
    Sort,
    Term,
    generalized,
    inside,
    opened,
    variable,
)


def is_finite_set(term: Term) -> bool:
    return term.sort.kind == "set" and is_finite_throughout(term)


@lru_cache(maxsize=50_000)
def doubtful_sets(term: Term) -> frozenset[Term]:
    """The general forms of the sets in a term that may be infinite."""
    below = inside(term)[1:] if term.op in BINDERS else term.args
    is_doubtful = term.op == "lambda" and term.sort.kind == "set" and not is_finite_set(term)
    return frozenset([generalized(term)[0]] if is_doubtful else ()).union(
        *map(doubtful_sets, below)
    )


def is_finite_throughout(term: Term) -> bool:
    """Whether a set, or each set that a map gives, is finite by its form."""
    if not term.sort.is_function:
        return True
    value = at(term, x := variable(term.sort.parts[0]))
    return is_finite(x, value) if term.sort.kind == "set" else is_finite_throughout(value)


def is_finite(x: Term, guard: Term) -> bool:
    """Whether the guard's form shows that it leaves the variable finitely many values."""
    return _limits(x, x, guard)


def _limits(x: Term, part: Term, guard: Term) -> bool:
    if _has_few_values(part.sort):
        return True
    if len(cases := disjuncts(guard)) != 1:
        return all(_limits(x, part, case) for case in cases)
    if part.sort.is_tuple and all(_limits(x, each, guard) for each in parts(part)):
        return True
    tests = conjuncts(guard)
    if part.sort == INT and all(_has_end(x, part, tests, is_upper) for is_upper in (False, True)):
        return True
    if len(tests) > 1:
        return any(_limits(x, part, each) for each in tests)
    if guard.op == "exists":
        y, body = opened(guard)
        own = and_(*(each for each in conjuncts(body) if x not in each.free))
        return is_finite(y, own) and _limits(x, part, body)
    if guard.op == "at" and guard.args[0].sort.kind == "set":
        return guard.args[1] in (part, _spelled_out(part)) and x not in guard.args[0].free
    return guard.op == "equal" and any(
        a is part and x not in b.free for a, b in (guard.args, guard.args[::-1])
    )


def _spelled_out(part: Term) -> Term:
    return tuple_(parts(part), part.sort) if part.sort.is_tuple else part


def _has_end(x: Term, part: Term, tests: Sequence[Term], is_upper: bool) -> bool:
    def sides(test: Term) -> tuple[Term, ...]:
        return test.args if test.op == "at_most" else not_(test).args[::-1]

    comparisons = (sides(each) for each in tests if "at_most" in (each.op, not_(each).op))
    pairs = (each if is_upper else each[::-1] for each in comparisons)
    return any(own is part and x not in end.free for own, end in pairs)


def _has_few_values(sort: Sort) -> bool:
    return sort.kind not in ("int", "real", "map") and all(map(_has_few_values, sort.parts))
