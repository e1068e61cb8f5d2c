"""Instances of the lemmas in `library/facts.py`."""

from collections.abc import Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from approxcheck.core.nodes import Helper
from approxcheck.language.citations import as_helper
from approxcheck.language.loader import load_spec
from approxcheck.prove.algebra import and_, at, conjuncts, disjuncts, not_, parts, set_, tuple_
from approxcheck.prove.context import Env, Value
from approxcheck.prove.statements import Runner
from approxcheck.prove.streams import Strand, Stream
from approxcheck.prove.terms import INT, TRUE, Sort, Term, opened, variable
from approxcheck.prove.values import dict_

LIBRARY = Path(__file__).parent / "library" / "facts.py"


class Weighted(NamedTuple):
    """A factor times the sum of a map over a set."""

    factor: Term
    over: Term
    weights: Term


@cache
def _lemmas() -> dict[str, Helper]:
    return {name: as_helper(lemma) for name, lemma in load_spec(LIBRARY).claims.items()}


@lru_cache(maxsize=4096)
def instance(name: str, sorts: tuple[Sort, ...], *arguments: Term | tuple[Weighted, ...]) -> Term:
    """What the lemma says for these sorts, X and Y: nothing, if a set may be infinite."""
    lemma = _lemmas()[name]
    terms = [y for x in arguments for y in ([x] if isinstance(x, Term) else _flat(x))]
    if not all(map(_is_finite_throughout, terms)):
        return TRUE
    env: Env = dict(zip(lemma.parameters, map(_as_value, arguments), strict=True))
    return Runner(sorts=dict(zip("XY", sorts, strict=False))).statement_of(lemma, env)


def _flat(sums: Sequence[Weighted]) -> list[Term]:
    return [term for each in sums for term in each]


def _as_value(argument: Term | Sequence[Weighted]) -> Value:
    if not isinstance(argument, Term):
        return Stream(Strand((), tuple_(map(_callable, each))) for each in argument)
    return _callable(argument)


def _callable(term: Term) -> Term:
    """A `Callable` is a dict with every key, which nothing can go through."""
    is_map = term.sort.kind == "map"
    return dict_(set_(variable(term.sort.parts[0]), TRUE), term) if is_map else term


def _is_finite_throughout(term: Term) -> bool:
    if not term.sort.is_function:
        return True
    value = at(term, x := variable(term.sort.parts[0]))
    return is_finite(x, value) if term.sort.kind == "set" else _is_finite_throughout(value)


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
