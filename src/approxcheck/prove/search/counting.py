"""Finds the inequalities between sums that a proof needs, and proves each term by term.

The solver takes a sum for an unknown number, so it finds models that no real sets have. But apart
from the terms at a few named points, the vector of all sums over one sort adds up vectors of terms,
and so lies in the cone that those span. If a model's vector does not, a linear program finds an
inequality that it breaks, such as `len(A | B) <= len(A) + len(B)`. The solver is asked whether that
holds at an arbitrary index. If so, it is a lemma that rules the model out. If not, the answer is a
new sample of the cone, and the program runs again.

The terms at the arbitrary index may hold sums too, and an inner `Refuter` deals with those.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from approxcheck.prove.formulas.algebra import (
    and_,
    at_most,
    add,
    conjuncts,
    disjuncts,
    equal,
    implies,
    not_,
    number,
    or_,
    set_,
)
from approxcheck.prove.formulas.terms import BINDERS, BOOL, FALSE, TRUE, ZERO, Sort, Term, subterms, variable
from approxcheck.prove.kernel.check import z3_refutes
from approxcheck.prove.kernel.steps import Cite, Clash, Cut, Name, Proof, Question, Solve, Step
from approxcheck.prove.search import grounding, instances, sums
from approxcheck.prove.search.columns import Column, by_kind, points_for
from approxcheck.prove.search.cones import Factors, Vector, separating, weighted
from approxcheck.prove.search.kinds import Kinds
from approxcheck.prove.search.query import Query, has_sums
from approxcheck.prove.search.session import Model, Session
from approxcheck.prove.search.world import World

Case = tuple[Term, ...]  # Formulas that are assumed for a while.
Core = list[Term]  # Formulas that have no model.


class Lemma(NamedTuple):
    formula: Term
    fact: Cite
    pointwise: Term  # It holds at the table's arbitrary index.
    table: "Table"
    core: Core


class Shared:
    """What all refuters of one attempt have in common."""

    def __init__(self, query: Query, steps: int, generations: int, splits_inside: bool) -> None:
        self.query, self.session = query, Session(steps)
        self.generations, self.splits_inside = generations, splits_inside
        self.homes: dict[Term, Refuter] = {}  # Of arbitrary indices, and the names that need one.
        self.sorted_steps = self.sorted_formulas = 0


class Refuter:
    def __init__(self, shared: Shared, outer: "Refuter | None" = None) -> None:
        self.shared, self.query, self.outer = shared, shared.query, outer
        self.chain: list[Refuter] = [*(outer.chain if outer else ()), self]
        self.formulas: list[Term] = []  # Those that need its index, and none further in.
        self.lemmas: dict[Term, Lemma] = {}
        self.tables: list[Table] = []
        self.points: Sequence[Term] = ()
        self.columns: list[Column] = []
        self.watched: list[Term] = []

    def set_up(self, columns: Sequence[Column], points: Sequence[Term]) -> "Refuter":
        """A sum's term at a point may be a sum over another sort, and so a column there."""
        query, old = self.query, self.outer.columns if self.outer else []
        self.points, self.columns = points, list(dict.fromkeys([*columns, *old]))
        if len(self.chain) > 1 + self.shared.splits_inside:
            return self
        kinds = Kinds([*query.formulas, *self.watched])
        for group in by_kind(self.columns, kinds):
            if any(each.is_nested for each in group) and not set(group) <= set(old):
                self.tables.append(table := Table(self, group, points_for(group, points, query, kinds)))
                terms = [each.term_at(point) for each in group for point in table.points]
                self.columns += (x for x in map(Column, sums.sums_in(*terms)) if x not in self.columns)
        for group in by_kind((each for each in self.columns if not each.is_nested), kinds):
            if not set(group) <= set(old):
                self.tables.insert(0, Table(self, group, points_for(group, points, query, kinds)))
        for table in self.tables:
            self.watched += (x for each in table.columns for x in (each.total, *map(each.term_at, table.points)))
        self.query.mention(*self.watched)
        return self

    def home_of(self, term: Term) -> "Refuter":
        homes = (self.shared.homes[x] for x in term.free if x in self.shared.homes)
        return max(homes, key=lambda each: len(each.chain), default=self.chain[0])

    def _known(self) -> list[Term]:
        shared, query = self.shared, self.query
        sums.cite_basics(query)
        sums.name_members(query)
        for step in query.steps[shared.sorted_steps :]:
            if isinstance(step, Name) and (home := self.home_of(step.there_is)).outer:
                shared.homes[step.name] = home
        for formula, step in islice(query.formulas.items(), shared.sorted_formulas, None):
            self.home_of(formula).formulas.append(formula)
        shared.sorted_steps, shared.sorted_formulas = len(query.steps), len(query.formulas)
        query.inner = set(shared.homes)
        query.foreign = {x for x, home in shared.homes.items() if home not in self.chain}
        return [x for each in self.chain for x in (*each.formulas, *each.lemmas)]

    def refute(self, assumed: Case = ()) -> Core | Model | None:
        """A model is one that no lemma rules out. None means that the solver could not tell."""
        case: Case = ()
        session = self.shared.session
        while True:
            own = [each for formula in (*assumed, *case) for each in conjuncts(formula)]
            answer = session.check([*self._known(), *own])
            if isinstance(answer, list) and case:
                case = ()
                continue
            if not isinstance(answer, Model):
                return answer
            watched = (x for each in self.chain for x in each.watched)
            facts = (x for x in self.query.facts.get(None, ()))
            world = World(self.query, answer, [*own, *facts, *watched])
            is_refined = grounding.refine(world, self.shared.generations)
            session.spend(world.work + 20 * len(world.values))
            if is_refined or self._learns_from(answer, ()):
                continue
            # Some inequalities hold only in a case, as when a set is empty.
            if not case and self.tables and (self.shared.splits_inside or not self.outer):
                case = _case_of(world)
            if not (case and self._learns_from(answer, case)):
                return answer

    def _learns_from(self, model: Model, case: Case) -> bool:
        found = (table.lemma_against(model, case) for table in self.tables)
        lemmas = {x.formula: x for x in found if x and x.formula not in self.lemmas}
        self.lemmas |= lemmas
        return bool(lemmas)

    def proof(self, core: Core) -> Proof:
        """The steps and lemmas of its own that the core rests on, and then the solver's step."""
        needed = self._all_behind(core)
        given = (self.query.formulas[each] for each in self.formulas if each in needed)
        steps = set(filter(None, given))
        cuts = (lemma.table.cut(lemma) for x, lemma in self.lemmas.items() if x in needed)
        solve = Solve(Question(tuple(core), (), (), frozenset(), ()), "ground", "triggers", 2_000_000)
        if not z3_refutes(solve):
            raise Lost
        return (*(each for each in self.query.steps if each in steps), *cuts, solve)

    def _all_behind(self, core: Core) -> set[Term]:
        found, pending = set[Term](), [(self, core)]
        for refuter, formulas in pending:
            for formula in set(formulas) - found:
                lemmas = (each.lemmas[formula] for each in refuter.chain if formula in each.lemmas)
                pending += ((each.table.inner, each.core) for each in lemmas)
            found.update(formulas)
        return found


class Lost(Exception):
    """The solver does not repeat a refutation that it has found."""


def _case_of(world: World) -> Case:
    literals = (x for x in world.literals.items() if x[0].op == "exists" or not has_sums(x[0]))
    own = (atom if holds else not_(atom) for atom, holds in literals if world.query.generations.get(atom, 0) == 0)
    return tuple(each for each in own if each not in world.query.formulas)


class Table:
    """The sums over one sort as columns, with a row of terms for each point."""

    def __init__(self, refuter: Refuter, columns: Sequence[Column], points: Sequence[Term]) -> None:
        self.refuter, self.columns, self.points = refuter, columns, points
        self.index = variable(sums.index_sort(columns[0].sum))  # An arbitrary one.
        self.samples: dict[Case, list[Vector]] = {}
        self.too_hard: set[Case] = set()

    @cached_property
    def terms(self) -> list[Term]:
        return [each.term_at(self.index) for each in self.columns]

    @cached_property
    def inner(self) -> Refuter:
        outer, query = self.refuter, self.refuter.query
        inner = outer.shared.homes[self.index] = Refuter(outer.shared, outer)
        outer._known()
        known = [x for x in query.universals if x.free.isdisjoint(query.foreign) and not query.generations.get(x)]
        sizes = len(query.binders), len(query.witnesses)
        query.mention(*self.terms)
        own = list(sums.sums_in(*self.terms))
        keys = list(dict.fromkeys([self.index, *(x for x in instances.keys_in(self.terms) if self.index in x.free)]))
        instances.instantiate_sums(query, keys, [x for x in known if not instances.is_about_rivals(x)], keys)
        columns = [Column(x) for x in list(query.binders)[sizes[0]:] if x.op == "sum"]
        sums.name_members(query)
        names = query.names()[sizes[1]:]
        sums.spell_out(query, [x for x in own if self.index in x.free])
        inner.watched += self.terms
        return inner.set_up(columns if any(self.index in x.free for x in own) else (), [*keys, *names, *outer.points])

    def lemma_against(self, model: Model, case: Case) -> Lemma | None:
        session = self.refuter.shared.session
        totals = [model.number(each.total) for each in self.columns]
        rows = {p: [model.number(each.term_at(p)) for each in self.columns] for p in self.points}
        rest = _less(totals, rows, self.points, model)
        samples = self.samples.setdefault(case, [])
        while case not in self.too_hard and (factors := separating(samples, rest, session.separator)):
            session.spend(200 * len(samples) * len(factors))
            claim = at_most(ZERO, add(*(self.columns[i].term_at(self.index, k) for i, k in factors.items())))
            apart = (not_(equal(self.index, each)) for each in self.points)
            answer = self.inner.refute((not_(claim), *apart, *case))
            if isinstance(answer, list):
                needed = set(answer)
                points = [p for p in self.points if not needed.isdisjoint(conjuncts(not_(equal(self.index, p))))]
                for more in ([p for p in rows if weighted(factors, rows[p]) > 0], self.points):
                    if weighted(factors, _less(totals, rows, points, model)) >= 0:
                        points = [p for p in self.points if p in points or p in more]
                return self._lemma(factors, points, [x for x in case if x in needed], claim, answer)
            sample = answer and [answer.number(each) for each in self.terms]
            if sample and weighted(factors, sample) < 0:
                samples.append(sample)
            else:
                self.too_hard.add(case)
        return None

    def _lemma(
        self, factors: Factors, points: Sequence[Term], conditions: Sequence[Term], claim: Term, core: Core
    ) -> Lemma:
        x, summed = self.index, tuple(self.columns[i].times(k) for i, k in factors.items())
        is_named = or_(*(equal(x, each) for each in points))
        fact = Cite("termwise", (x.sort,), (summed, set_(x, is_named)))
        conclusion = fact.says() if fact.says() is TRUE else disjuncts(fact.says())[-1]
        pointwise = implies(not_(is_named), claim)
        return Lemma(implies(and_(*conditions), conclusion), fact, pointwise, self, core)

    def cut(self, lemma: Lemma) -> Cut:
        pointwise = Cut(lemma.pointwise, self.inner.proof(lemma.core), arbitrary=self.index)
        return Cut(lemma.formula, (pointwise, lemma.fact, Clash(lemma.fact.says())))


def _less(
    totals: Sequence[Fraction], rows: Mapping[Term, Sequence[Fraction]], points: Sequence[Term], model: Model
) -> list[Fraction]:
    """The totals, less the rows of the points. Two points may be equal in the model."""
    rest = list(totals)
    for position, point in enumerate(points):
        if not any(model.holds(equal(point, other)) for other in points[:position]):
            rest = [a - b for a, b in zip(rest, rows[point], strict=True)]
    return rest
