"""Picks the sums of a goal and of its hypotheses that are worth comparing term by term."""

from collections.abc import Iterator
from itertools import islice, product

from approxcheck.prove.formulas.algebra import negated
from approxcheck.prove.formulas.terms import ONE, Term
from approxcheck.prove.kernel.steps import Cite
from approxcheck.prove.search.plans import Case, Plan, add_hypotheses, denial_of, points_of
from approxcheck.prove.search.query import Query
from approxcheck.prove.search.sums import as_weighted, index_sort, is_closed_sum, is_count

_MOST_PAIRS = 12


def comparisons(case: Case) -> tuple[Query, Iterator[Cite]]:
    """What is known, with instances, and facts of the form "a ≤ b, or some term is larger"."""
    sums = denial_of(case)
    near = list(filter(is_closed_sum, sums.query.binders))
    add_hypotheses(sums, case, points_of(case, sums.query), Plan.THOROUGH)
    others = filter(is_closed_sum, sums.query.binders)
    pairs = {frozenset(two): two for two in product(near, others)}
    alike = sorted((two for two in pairs.values() if _are_alike(*two)), key=_unlikeness)
    both_ways = (each for two in islice(alike, _MOST_PAIRS) for each in (two, two[::-1]))
    return sums.query, (_termwise(*two) for two in both_ways)


def _are_alike(a: Term, b: Term) -> bool:
    return a is not b and index_sort(a) == index_sort(b) and is_count(a) == is_count(b)


def _unlikeness(pair: tuple[Term, Term]) -> float:
    a, b = pair
    return len(a.free ^ b.free) / (1 + len(a.free | b.free))


def _termwise(a: Term, b: Term) -> Cite:
    weighted = as_weighted(b), as_weighted(a, negated(ONE))
    return Cite("termwise", (index_sort(a),), (weighted,))
