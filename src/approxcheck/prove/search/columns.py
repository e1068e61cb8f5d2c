"""The sums that `counting` relates to each other, and the points at which it looks apart."""

from collections.abc import Hashable, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from approxcheck.prove.formulas.algebra import at, ends_of, if_, multiply, number, subtract
from approxcheck.prove.formulas.finiteness import is_finite_set
from approxcheck.prove.formulas.terms import INT, ONE, ZERO, Term, inside, subterms
from approxcheck.prove.kernel.facts import Weighted
from approxcheck.prove.search.instances import keys_in
from approxcheck.prove.search.kinds import Kinds
from approxcheck.prove.search.query import Query
from approxcheck.prove.search.sums import index_sort, indices_and_terms, is_count

_MOST_COLUMNS, _MOST_POINTS, _MOST_IF_NESTED = 30, 6, 2


class Column(NamedTuple):
    """A sum times a factor. With `m * len(A)` as a column, "each term is at most m" is linear."""

    sum: Term
    factor: Term = ONE

    @property
    def total(self) -> Term:
        return multiply(self.factor, self.sum)

    @property
    def is_nested(self) -> bool:
        x, *bodies = inside(self.sum)
        return any(each.op == "sum" and x in each.free for each in subterms(*bodies))

    def term_at(self, index: Term, k: int = 1) -> Term:
        return _term_at(self, index, k)

    def times(self, k: int) -> Weighted:
        return Weighted(multiply(number(k), self.factor), *indices_and_terms(self.sum))


@lru_cache(maxsize=4096)
def _term_at(column: Column, index: Term, k: int) -> Term:
    indices, terms = indices_and_terms(column.sum)
    return if_(at(indices, index), multiply(column.times(k).factor, at(terms, index)), ZERO)


def by_kind(columns: Iterable[Column], kinds: Kinds) -> list[list[Column]]:
    """A range's count that would be alone goes with all other sums over integers."""
    finite = [x for x in dict.fromkeys(columns) if is_finite_set(indices_and_terms(x.sum)[0])]
    for column in finite:
        kinds.of_index(column.sum)
    groups: dict[Hashable, list[Column]] = {}
    for column in finite:
        groups.setdefault(kinds.of_index(column.sum), []).append(column)
    ranges = [own for own in groups.values() if all(_counts_a_range(x.sum) for x in own)]
    found = [own for own in groups.values() if own not in ranges]
    for own in found:
        own += (x for each in ranges for x in each if index_sort(own[0].sum) == INT)
    return [own[:_MOST_COLUMNS] for own in found]


def _counts_a_range(total: Term) -> bool:
    return is_count(total) and ends_of(*inside(total)[:2]) is not None


def points_for(
    columns: Sequence[Column], candidates: Sequence[Term], query: Query, kinds: Kinds
) -> list[Term]:
    """First those by which one range is longer than another."""
    sort, sums = index_sort(columns[0].sum), [each.sum for each in columns]
    tests = (x for x in subterms(*sums) if x.op == "at_most" and not x.is_closed and sort == INT)
    ends = list(dict.fromkeys(end for each in tests for end in each.args if end.is_closed))
    gaps = [a for a in ends if any(subtract(b, a) is ONE for b in ends)]
    tables = {x.args[0] for x in subterms(*sums) if x.op == "at" and not x.is_closed}
    used = {each.args[1] for each in query.lookups if each.args[0] in tables}
    others = sorted([*candidates, *keys_in(sums)], key=lambda each: each not in used)
    found = [
        each
        for each in dict.fromkeys([*gaps, *others])
        if kinds.of(each) == kinds.of_index(sums[0])
    ]
    return found[: _MOST_IF_NESTED if any(each.is_nested for each in columns) else _MOST_POINTS]
