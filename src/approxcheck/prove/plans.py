"""Which hypotheses, instances and facts go into a query. Too many drown the solver."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum, auto

from approxcheck.prove.query import Query
from approxcheck.prove.sums import Sums
from approxcheck.prove.terms import BINDERS, Term, inside, subterms
from approxcheck.prove.triggers import triggers

_MOST_INSTANCES = 40


@dataclass(frozen=True)
class Case:
    """Hypotheses, and a goal's denial, which are to be shown contradictory."""

    given: tuple[Term, ...]
    denied: tuple[Term, ...] = ()
    points: tuple[Term, ...] = ()  # The values that the goal is about.


class Plan(IntEnum):
    WITHOUT_SUMS = auto()  # Nor the hypotheses that have any, or minima.
    PLAIN = auto()  # Minima are attained, and a count is 0 just if its set is empty.
    OWN_SUMS = auto()  # The goal's sums are compared and cut up.
    NEAR_SUMS = auto()  # Along with the hypotheses', at the goal's values.
    PIGEONHOLES = auto()
    THOROUGH = auto()


def query_for(case: Case, plan: Plan) -> Query | None:
    given = case.given
    if plan is Plan.WITHOUT_SUMS:
        if _has_sums(*case.denied):
            return None
        given = tuple(each for each in given if not _has_sums(each))
    sums = Sums(query := Query())
    for each in reversed(case.denied):
        query.assume(each)
    sums.minima()
    if plan >= Plan.OWN_SUMS:
        for each in subterms(*query.formulas, enter=lambda term: term.op not in BINDERS):
            if each.op in ("at_most", "equal") and each.args[0].sort.is_number:
                sums.compare(each)
        sums.minima()
    near = list(query.binders)
    points = list(dict.fromkeys([*case.points, *query.witnesses.values(), *_keys(case.denied)]))
    if plan is Plan.OWN_SUMS:
        _relate(sums, plan, near)
    for each in reversed(given):
        query.assume(each)
    sums.minima()
    _instantiate(sums, points, _has_no_trigger if plan < Plan.NEAR_SUMS else _is_hard)
    if plan is Plan.THOROUGH:
        _instantiate(sums, [x for x in query.witnesses.values() if x not in points], _is_hard)
    if plan >= Plan.NEAR_SUMS:
        _relate(sums, plan, near)
    sums.counts()
    return query


def _relate(sums: Sums, plan: Plan, near: Sequence[Term]) -> None:
    own = list(sums.query.binders)
    plain = sums.take_apart()
    sums.small_counts(own if plan is Plan.THOROUGH else [*near, *sums.pieces_of(near)])
    sums.single_terms(near, "one_term")
    sums.single_terms(own if plan is Plan.THOROUGH else near, "average")
    if plan is Plan.THOROUGH:
        sums.compare_pairs(near, own)
    if plan is Plan.PIGEONHOLES:
        sums.pigeonholes(plain, near)
    sums.venn(plain, 32 if plan is Plan.THOROUGH else 12)
    sums.signs()


def _has_sums(*formulas: Term) -> bool:
    return any(each.op in ("sum", "min") for each in subterms(*formulas))


def _keys(formulas: Sequence[Term]) -> Iterator[Term]:
    """The indices and elements that they speak of."""
    for term in subterms(*formulas):
        if term.op == "variable" and term.sort.kind == "element":
            yield term
        elif term.op == "at" and term.args[1].is_closed:
            yield term.args[1]


def is_costly(universal: Term) -> bool:
    """Whether its instances bring new sums or minima, or are many and full of arithmetic."""
    inner = list(subterms(universal))
    if sum(each.op == "exists" and (each is universal or not each.is_closed) for each in inner) > 2:
        return any(each.op == "add" and not each.is_closed for each in inner) or _has_sums(
            universal
        )
    return universal.args[0].sort.is_function and any(x.op == "min" for x in inner)


def _has_no_trigger(x: Term, body: Term) -> bool:
    return not triggers([x], body, frozenset())


def _is_hard(x: Term, body: Term) -> bool:
    """The solver has no facts for a sum that first turns up in an instance of its own."""
    kinds = ("sum", "min", "exists") if x.sort.is_function else ("sum", "min")
    return _has_no_trigger(x, body) or any(y.op in kinds and x in y.free for y in subterms(body))


def _instantiate(
    sums: Sums, points: Sequence[Term], is_wanted: Callable[[Term, Term], bool]
) -> None:
    query, done, count = sums.query, set[Term](), 0
    while waiting := [each for each in query.universals if each not in done]:
        done.update(waiting)
        for universal in (each for each in waiting if is_wanted(*inside(each))):
            for point in points:
                if point.sort == universal.args[0].sort and count < _MOST_INSTANCES:
                    query.instantiate(universal, point)
                    count += 1
        sums.minima()
