"""Builds ever larger queries for one case of a goal, until one of them is refuted."""

import copy
from itertools import islice
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from approxcheck.prove.formulas.terms import Term, subterms
from approxcheck.prove.kernel.steps import Proof
from approxcheck.prove.search import instances, new_sums, sums
from approxcheck.prove.search.columns import Column
from approxcheck.prove.search.counting import Lost, Refuter, Shared
from approxcheck.prove.search.kinds import Kinds
from approxcheck.prove.search.query import Query
from approxcheck.prove.search.session import Exhausted, Session

_STEPS = 4_000_000
_MOST_RELATIONS = 6


@dataclass(frozen=True)
class Case:
    """Hypotheses, and a goal's denial, which are to be shown contradictory."""

    given: tuple[Term, ...]
    denied: tuple[Term, ...] = ()
    points: tuple[Term, ...] = ()  # The values that the goal is about.
    aside: frozenset[Term] = frozenset()  # The hypotheses that hints may have made needless.


class Draft:
    """A query with the goal's points and sums."""

    def __init__(self, case: Case, is_ground: bool = True) -> None:
        self.case = case
        self.query = query = Query(is_ground)
        for each in reversed(case.denied):
            query.assume(each)
        sums.cite_minima(query)
        self.near = query.sums()
        own = [*case.points, *query.names(), *instances.keys_in(case.denied)]
        self.points = list(dict.fromkeys(own))
        self.scaled: list[Column] = []
        for each in reversed(case.given):
            query.assume(each)
        sums.cite_minima(query)

    def plain(self) -> Query:
        instances.instantiate(self.query, self.points, instances.has_no_trigger)
        sums.cite_basics(self.query)
        return self.query

    def with_instances(self) -> None:
        query = self.query
        rivals = [x for x in self.points if x.op == "variable" and x.sort.is_function and x in self.case.points]
        wide = [x for x in query.universals if instances.is_wide(x)]
        instances.instantiate(query, rivals, lambda universal, _: universal in wide)
        instances.instantiate_sums(query, self.points)
        kinds = Kinds(query.formulas)
        terms = [Column(x).term_at(p) for x in query.sums() for p in self.points if kinds.of(p) == kinds.of_index(x)]
        images = [y for x in subterms(*terms) if x.op == "equal" and x.is_closed for y in x.args if y.op == "at" and y.sort.kind in ("int", "element")]
        instances.instantiate_sums(query, list(dict.fromkeys(images)))
        instances.instantiate_at_lookups(query)
        sums.name_members(query)
        new_sums.swap_nested(query)
        new_sums.count_ranges(query)

    def all_points(self) -> list[Term]:
        keys = (each.args[1] for each in self.query.lookups if each.args[1].op == "variable")
        return list(dict.fromkeys([*self.points, *keys, *self.query.names()]))

    def with_more_instances(self) -> None:
        query = self.query
        terms = [Column(x).term_at(p) for x in query.sums() for p in self.points if p.sort == sums.index_sort(x)]
        keys = [*instances.keys_in(terms), *(x.args[1] for x in query.lookups)]
        points = list(dict.fromkeys([*self.all_points(), *keys]))
        instances.instantiate_sums(query, points)
        sums.name_members(query)


    def copy(self) -> "Draft":
        other = copy.copy(self)
        other.query, other.scaled = self.query.copy(), list(self.scaled)
        return other


def _refuted(draft: Draft, query: Query, depth: int, thorough: bool = False) -> Proof | None:
    with suppress(Exhausted, Lost):
        shared = Shared(query, _STEPS, int(__import__("os").environ.get("G", 1)) + thorough, thorough)
        refuter = Refuter(shared).set_up([*map(Column, query.sums()), *draft.scaled], draft.named)
        if isinstance(answer := refuter.refute(), list):
            return refuter.proof(answer)
    return None


def ideas(base: Draft) -> Iterator[Callable[[Draft], None]]:
    query, own = base.query, base.query.sums()
    comparisons = list(new_sums.comparisons(query))

    def bounds(draft):
        for each in comparisons:
            if not each.has_sums:
                draft.scaled += new_sums.add_up(draft.query, each, own)

    def added(each):
        def idea(draft):
            draft.scaled += new_sums.add_up(draft.query, each, own)
            new_sums.swap_nested(draft.query)
            bounds(draft)
        return idea

    def charged(relations, own=own):
        def idea(draft):
            for each in relations:
                new_sums.charge(draft.query, each, own)
            if all(each.owner for each in relations):
                return
            bounds(draft)
            for each in comparisons:
                if each.has_sums and each.x.sort == relations[0].y.sort:
                    draft.scaled += new_sums.add_up(draft.query, each, query.sums(), only_scaled=True)
        return idea

    yield bounds
    yield lambda draft: new_sums.count_up_to_bounds(draft.query, base.case.denied)
    yield charged(list(new_sums.reindexings(query)))
    yield lambda draft: new_sums.add_differences(draft.query, base.near)
    yield from (added(x) for x in islice((x for x in comparisons if x.has_sums), _MOST_RELATIONS))
    yield from islice((charged([x], [y]) for y in own for x in new_sums.relations(query) if x.x.sort == sums.index_sort(y)), _MOST_RELATIONS)
    yield lambda draft: sums.spell_out(draft.query, base.near)


def attempts(case: Case) -> Iterator[Proof | None]:
    base = Draft(case)
    base.with_instances()
    seen = set()
    for more in (False, True):
        own_ideas = list(ideas(base))
        if more:
            base.with_more_instances()
        base.named = base.all_points()
        for idea in (lambda _: None, *own_ideas):
            idea(draft := base.copy())
            key = (more, frozenset(draft.query.binders), frozenset(draft.scaled), len(draft.query.formulas))
            if key not in seen:
                seen.add(key)
                draft.idea = idea.__qualname__[-28:]
                yield _refuted(draft, draft.query, 2, more)
