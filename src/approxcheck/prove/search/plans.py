"""Queries in which the solver makes the instances. Each plan cites more of `rules`."""

from collections.abc import Sequence
from enum import IntEnum, auto

from approxcheck.prove.formulas.terms import Term, inside, subterms
from approxcheck.prove.search import instances, rules, sums
from approxcheck.prove.search.case import Case
from approxcheck.prove.search.query import Query

_MOST_STANDING_IN = 3  # Sums of the latest hypotheses, for a goal that has none.


class Plan(IntEnum):
    # It says only that a minimum is attained, and that a count is 0 just if its set is empty.
    PLAIN = auto()
    # It compares the goal's sums term by term, and cuts their sets into regions.
    OWN_SUMS = auto()
    # It does so for the hypotheses' sums too, after putting the goal's values into them.
    NEAR_SUMS = auto()
    # It tries the pigeonhole principle between a count of sets and a count of their members.
    PIGEONHOLES = auto()
    # It is NEAR_SUMS with more instances and regions, and with facts about every sum.
    THOROUGH = auto()


def query_for(case: Case, plan: Plan) -> Query:
    query = Query(is_ground=False)
    for each in reversed(case.denied):
        query.assume(each)
    sums.cite_minima(query)
    if plan >= Plan.OWN_SUMS:
        rules.compare_sides(query, list(query.formulas))
        sums.cite_minima(query)
    near = list(query.binders)
    points = list(dict.fromkeys([*case.points, *query.names(), *instances.keys_in(case.denied)]))
    if plan is Plan.OWN_SUMS:
        _relate(query, plan, near)
    for each in reversed(case.given):
        query.assume(each)
    sums.cite_minima(query)
    is_wanted = _is_hard if plan >= Plan.NEAR_SUMS else instances.has_no_trigger
    instances.instantiate(query, points, is_wanted)
    if plan >= Plan.NEAR_SUMS:
        new = (x for x in query.names() if plan is Plan.THOROUGH or x.sort.kind == "map")
        instances.instantiate(query, [each for each in new if each not in points], _is_hard)
        near += [] if set(near) & set(query.sums()) else query.sums()[:_MOST_STANDING_IN]
    if plan is Plan.PIGEONHOLES:
        old = set(query.names())
        rules.cite_pigeonholes(query, near, case.counted)
        instances.instantiate(
            query, [x for x in query.names() if x not in old], instances.has_no_trigger
        )
    elif plan >= Plan.NEAR_SUMS:
        _relate(query, plan, near)
    sums.cite_basics(query)
    return query


def _relate(query: Query, plan: Plan, near: Sequence[Term]) -> None:
    own = list(query.binders) if plan is Plan.THOROUGH else near
    closed = query.sums()
    rules.count_images(query)
    sums.spell_out(query, filter(sums.is_count, own))
    rules.bound_single_terms(query, "one_term", [each for each in closed if each in near])
    rules.bound_single_terms(query, "average", [each for each in closed if each in own])
    closed = query.sums()
    regions = rules.cut_into_regions(query, 32 if plan is Plan.THOROUGH else 12)
    rules.cite_signs(query, [*closed, *regions])


def _is_hard(universal: Term, _: Term) -> bool:
    """Whether the solver would miss an instance, or have no facts for the sums in it."""
    x, body = inside(universal)
    is_nested = x.sort.is_function and any(y.op == "exists" and x in y.free for y in subterms(body))
    return instances.has_no_trigger(universal) or instances.brings_sums(universal) or is_nested
