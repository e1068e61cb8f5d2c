"""Prepares a case for `counting`: first as it stands, and then with one idea after another."""

import copy
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

from approxcheck.prove.formulas.algebra import subtract
from approxcheck.prove.formulas.terms import ONE, Term, subterms
from approxcheck.prove.kernel.steps import Proof
from approxcheck.prove.search import instances, new_sums, sums
from approxcheck.prove.search.case import Case
from approxcheck.prove.search.columns import Column
from approxcheck.prove.search.counting import Effort, Refuter, Shared
from approxcheck.prove.search.kinds import Kinds
from approxcheck.prove.search.query import Query
from approxcheck.prove.search.session import Exhausted

_GLANCE = Effort(steps=700_000, generations=0, is_thorough=False)
_USUAL = Effort(steps=4_000_000, generations=1, is_thorough=False)
_THOROUGH = Effort(steps=4_000_000, generations=2, is_thorough=True)
_STEPS_FOR_ALL_IDEAS = 14_000_000  # In each of the two passes.
_MOST_OF_A_KIND = 6


class Draft:
    """A ground query, with the goal's points and the columns that have a factor."""

    def __init__(self, case: Case) -> None:
        self.case, self.query = case, Query(is_ground=True)
        for each in reversed(case.denied):
            self.query.assume(each)
        sums.cite_minima(self.query)
        self.near = self.query.sums()
        own = [*case.points, *self.query.names(), *instances.keys_in(case.denied)]
        self.points = list(dict.fromkeys(own))
        sides = (subtract(*each.args) for each in sums.comparisons_in(*case.denied))
        products = (x for each in sides for x in sums.multiples(each))
        self.scaled = [Column(total, factor) for _, factor, total in products if factor is not ONE]
        for each in reversed(case.given):
            self.query.assume(each)
        sums.cite_minima(self.query)
        self.spent = 0

    def copy(self) -> "Draft":
        other = copy.copy(self)
        other.query, other.scaled = self.query.copy(), list(self.scaled)
        return other

    def all_points(self) -> list[Term]:
        keys = (each.args[1] for each in self.query.lookups if each.args[1].op == "variable")
        return list(dict.fromkeys([*self.points, *keys, *self.query.names()]))

    def instantiate(self) -> None:
        """Puts the goal's rival and the loop's item into the hypotheses."""
        query = self.query
        rivals = [x for x in self.case.points if x.op == "variable" and x.sort.is_function]
        wide = list(filter(instances.is_wide, query.universals))
        instances.instantiate(query, rivals, lambda universal, _: universal in wide)
        instances.instantiate_sums(query, self.points)
        instances.instantiate_sums(query, self._images())
        instances.instantiate_at_lookups(query)
        sums.name_members(query)
        new_sums.swap_nested(query)
        new_sums.count_ranges(query)

    def _images(self) -> list[Term]:
        """Such as the machine `f[j]` that a rival gives the loop's job."""
        kinds = Kinds(self.query.formulas)
        pairs = ((total, point) for total in self.query.sums() for point in self.points)
        terms = [Column(x).term_at(p) for x, p in pairs if kinds.of(p) == kinds.of_index(x)]
        sides = (y for x in subterms(*terms) if x.op == "equal" and x.is_closed for y in x.args)
        images = (x for x in sides if x.op == "at" and x.sort.kind in ("int", "element"))
        return list(dict.fromkeys(images))

    def instantiate_more(self) -> None:
        keys = (each.args[1] for each in self.query.lookups)
        instances.instantiate_sums(self.query, list(dict.fromkeys([*self.all_points(), *keys])))
        sums.name_members(self.query)

    def proof(self, columns: list[Term], points: list[Term], effort: Effort) -> Proof | None:
        shared, proof = Shared(self.query, effort), None
        with suppress(Exhausted):
            refuter = Refuter(shared).set_up([*map(Column, columns), *self.scaled], points)
            if isinstance(answer := refuter.refute(), list):
                proof = refuter.proof(answer)
        self.spent = effort.steps - shared.session.steps_left
        return proof


Idea = Callable[[Draft], None]


def _ideas(base: Draft) -> Iterator[Idea]:
    """Each adds some sums that the goal does not name. The cheap ones come first."""
    own, bounds = base.query.sums(), list(new_sums.bounds_in(base.query))
    relations = list(new_sums.relations(base.query))

    def add_up_flat_bounds(draft: Draft) -> None:
        for bound in (each for each in bounds if not each.has_sums):
            draft.scaled += new_sums.add_up(draft.query, bound, own)

    def add_up(bound: new_sums.Bound, draft: Draft) -> None:
        draft.scaled += new_sums.add_up(draft.query, bound, own)
        new_sums.swap_nested(draft.query)
        add_up_flat_bounds(draft)

    def charge(total: Term, relation: new_sums.Relation, draft: Draft) -> None:
        new_sums.charge(draft.query, total, relation)
        add_up_flat_bounds(draft)
        for bound in (x for x in bounds if x.has_sums and x.x.sort == relation.y.sort):
            draft.scaled += new_sums.add_up(draft.query, bound.without_sums(), own)

    def charge_both_sides(draft: Draft) -> None:
        """Two families may each be compared with the elements that they share."""
        every = new_sums.relations(base.query, to_members=True)
        pairs = ((x, y) for y in every for x in base.near if y.x.sort == sums.index_sort(x))
        for total, relation in islice(pairs, _MOST_OF_A_KIND):
            new_sums.charge(draft.query, total, relation)

    def scale_hypotheses(draft: Draft) -> None:
        """A goal with `f * sum(...)` may need a hypothesis times f."""
        factors = dict.fromkeys(each.factor for each in base.scaled)
        draft.scaled += (Column(x, k) for k in factors for x in own if x not in base.near)

    yield lambda _: None
    yield scale_hypotheses
    yield add_up_flat_bounds
    yield lambda draft: new_sums.count_up_to_bounds(draft.query, base.case.denied)
    yield lambda draft: new_sums.reindex(draft.query)
    yield lambda draft: new_sums.add_differences(draft.query, base.near)
    yield from islice((partial(add_up, each) for each in bounds if each.has_sums), _MOST_OF_A_KIND)
    pairs = ((x, y) for x in own for y in relations if y.x.sort == sums.index_sort(x))
    yield from islice((partial(charge, *each) for each in pairs), _MOST_OF_A_KIND)
    yield charge_both_sides
    yield lambda draft: sums.spell_out(draft.query, base.near, earlier=1)


def at_a_glance(case: Case) -> Proof | None:
    """With only the instances that are sure to be needed: from the goal's own sums, and then from
    those of the hypotheses too.
    """
    draft = Draft(case)
    points, near = draft.all_points(), draft.near
    flat = [each for each in draft.query.sums() if each in near or not Column(each).is_nested]
    proof = draft.copy().proof(near, points, _GLANCE) if near else None
    return proof or (draft.proof(flat, points, _GLANCE) if flat != near else None)


def with_hypotheses(case: Case) -> Proof | None:
    """From the sums of the goal and of the hypotheses, with no idea and little patience."""
    (draft := Draft(case)).instantiate()
    return draft.proof(draft.query.sums(), draft.all_points(), _USUAL._replace(steps=1_500_000))


def attempts(case: Case, is_thorough: bool) -> Iterator[Proof | None]:
    base, seen, spent = Draft(case), set[object](), 0
    base.instantiate()
    ideas = list(_ideas(base))
    if is_thorough:
        base.instantiate_more()
    for idea in ideas:
        idea(draft := base.copy())
        query = draft.query
        content = frozenset(query.binders), frozenset(draft.scaled), len(query.formulas)
        if content not in seen and spent < _STEPS_FOR_ALL_IDEAS:
            seen.add(content)
            yield draft.proof(query.sums(), base.all_points(), _THOROUGH if is_thorough else _USUAL)
            spent += draft.spent
