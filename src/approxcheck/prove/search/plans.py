"""Which hypotheses, instances and facts go into a query. Too many drown the solver."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum, auto
from itertools import islice

from approxcheck.prove.formulas.terms import BINDERS, Term, inside, subterms
from approxcheck.prove.formulas.triggers import triggers
from approxcheck.prove.search.query import Query
from approxcheck.prove.search.sums import Sums, is_closed_sum

_MOST_INSTANCES = 40
_MOST_STANDING_IN = 3  # Sums of the latest hypotheses, for a goal that has none.


@dataclass(frozen=True)
class Case:
    """Hypotheses, and a goal's denial, which are to be shown contradictory."""

    given: tuple[Term, ...]
    denied: tuple[Term, ...] = ()
    points: tuple[Term, ...] = ()  # The values that the goal is about.
    aside: frozenset[Term] = frozenset()  # The hypotheses that hints may have made needless.


class Plan(IntEnum):
    """Later plans give the solver more facts about sums."""

    # It leaves out every hypothesis that has a sum or a minimum.
    WITHOUT_SUMS = auto()
    # It says only that a minimum is attained, and that a count is 0 just if its set is empty.
    PLAIN = auto()
    # It is NEAR_SUMS, less the hypotheses that hints may have made needless.
    HINTS = auto()
    # It compares the goal's sums term by term, and cuts their sets into regions.
    OWN_SUMS = auto()
    # It does so for the hypotheses' sums too, after putting the goal's values into them.
    NEAR_SUMS = auto()
    # It is PLAIN, after small queries have compared each sum of the goal with the hypotheses'.
    PAIRS = auto()
    # It tries the pigeonhole principle between a count of sets and a count of their members.
    PIGEONHOLES = auto()
    # It is NEAR_SUMS with more instances and regions, and with facts about every sum.
    THOROUGH = auto()


def query_for(case: Case, plan: Plan) -> Query | None:
    if plan is Plan.WITHOUT_SUMS:
        fewer = replace(case, given=tuple(each for each in case.given if not has_sums(each)))
        return None if has_sums(*case.denied) else query_for(fewer, Plan.PLAIN)
    if plan is Plan.HINTS:
        fewer = replace(case, given=tuple(each for each in case.given if each not in case.aside))
        return query_for(fewer, Plan.NEAR_SUMS) if case.aside else None
    plan = Plan.PLAIN if plan is Plan.PAIRS else plan
    sums = denial_of(case)
    if plan >= Plan.OWN_SUMS:
        for each in subterms(*sums.query.formulas, enter=lambda term: term.op not in BINDERS):
            if each.op in ("at_most", "equal") and each.args[0].sort.is_number:
                sums.compare(each)
        sums.minima()
    near, points = list(sums.query.binders), points_of(case, sums.query)
    if plan is Plan.OWN_SUMS:
        _relate(sums, plan, near)
    add_hypotheses(sums, case, points, plan)
    points += sums.query.witnesses.values()
    if plan >= Plan.NEAR_SUMS and not any(map(is_closed_sum, near)):
        near += islice(filter(is_closed_sum, sums.query.binders), _MOST_STANDING_IN)
    if plan is Plan.PIGEONHOLES:
        sums.pigeonholes(list(filter(is_closed_sum, sums.query.binders)), near)
        _instantiate(sums, _new_witnesses(sums.query, points), _has_no_trigger)
    elif plan >= Plan.NEAR_SUMS:
        _relate(sums, plan, near)
    sums.counts()
    return sums.query


def denial_of(case: Case) -> Sums:
    sums = Sums(Query())
    for each in reversed(case.denied):
        sums.query.assume(each)
    sums.minima()
    return sums


def points_of(case: Case, denial: Query) -> list[Term]:
    return list(dict.fromkeys([*case.points, *denial.witnesses.values(), *_keys(case.denied)]))


def _new_witnesses(query: Query, old: Sequence[Term]) -> list[Term]:
    return [each for each in query.witnesses.values() if each not in old]


def add_hypotheses(sums: Sums, case: Case, points: Sequence[Term], plan: Plan) -> None:
    """With those instances at the points that the solver would not find, or could not use."""
    for each in reversed(case.given):
        sums.query.assume(each)
    sums.minima()
    _instantiate(sums, points, _is_hard if plan >= Plan.NEAR_SUMS else _has_no_trigger)
    if plan >= Plan.NEAR_SUMS:
        new = _new_witnesses(sums.query, points)
        _instantiate(
            sums, [x for x in new if plan is Plan.THOROUGH or x.sort.kind == "map"], _is_hard
        )


def _relate(sums: Sums, plan: Plan, near: Sequence[Term]) -> None:
    own = list(sums.query.binders)
    plain = sums.take_apart()
    sums.small_counts(own if plan is Plan.THOROUGH else [*near, *sums.pieces_of(near)])
    sums.single_terms(near, "one_term")
    sums.single_terms(own if plan is Plan.THOROUGH else near, "average")
    sums.venn(plain, 32 if plan is Plan.THOROUGH else 12)
    sums.signs()


def has_sums(*formulas: Term, but_minima: bool = False) -> bool:
    kinds = ("sum",) if but_minima else ("sum", "min")
    return any(each.op in kinds for each in subterms(*formulas))


def _keys(formulas: Sequence[Term]) -> Iterator[Term]:
    """The indices, elements and members that they speak of."""
    for term in subterms(*formulas):
        if term.op == "variable" and term.sort.kind == "element":
            yield term
        elif term.op == "at" and term.args[1].is_closed:
            yield term.args[1]
        elif term.op == "equal" and not term.is_closed:
            yield from (each for each in term.args if each.is_closed)


def is_costly(universal: Term) -> bool:
    """Whether its instances bring new sums or minima, or are many and full of arithmetic."""
    inner = list(subterms(universal))
    if sum(each.op == "exists" and (each is universal or not each.is_closed) for each in inner) > 2:
        return any(each.op == "add" and not each.is_closed for each in inner) or has_sums(universal)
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
