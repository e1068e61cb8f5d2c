"""Finds the inequalities between sums that a proof needs, and proves each term by term.

The solver takes a sum for an unknown number, so it finds models that no real sets have. But apart
from the terms at a few named points, the vector of all sums over one sort adds up vectors of terms,
and so lies in the cone that those span. If a model's vector does not, a linear program finds an
inequality that it breaks, such as `len(A | B) <= len(A) + len(B)`. The solver is asked whether that
holds at an arbitrary index. If so, it is a lemma that rules the model out. If not, the answer is a
new sample of the cone, and the program runs again.

The terms at the arbitrary index may hold sums too, and an inner `Refuter` deals with those.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from approxcheck.prove.formulas.algebra import (
    add,
    and_,
    at_most,
    conjuncts,
    disjuncts,
    equal,
    forall,
    implies,
    not_,
    or_,
    set_,
)
from approxcheck.prove.formulas.terms import (
    ZERO,
    Term,
    variable,
)
from approxcheck.prove.kernel.check import z3_refutes
from approxcheck.prove.kernel.steps import Cite, Clash, Cut, Name, Proof, Question, Solve
from approxcheck.prove.search import grounding, instances, sums
from approxcheck.prove.search.columns import Column, by_kind, points_for
from approxcheck.prove.search.cones import Factors, Vector, separating, weighted
from approxcheck.prove.search.kinds import Kinds
from approxcheck.prove.search.query import Query, has_sums
from approxcheck.prove.search.session import Exhausted, Model, Session
from approxcheck.prove.search.world import World

Case = tuple[Term, ...]  # Formulas that are assumed for a while.
Core = list[Term]  # Formulas that have no model.


_STEPS_TO_REPEAT = 2_000_000


class Effort(NamedTuple):
    steps: int
    generations: int  # See `grounding`.
    is_thorough: bool  # Whether the sums inside a sum's terms get tables and cases too.


class Lemma(NamedTuple):
    formula: Term
    fact: Cite
    pointwise: Term  # It holds at the table's arbitrary index.
    table: "Table"
    core: Core


class Shared:
    """What all refuters of one attempt have in common."""

    def __init__(self, query: Query, effort: Effort) -> None:
        self.query, self.effort, self.session = query, effort, Session(effort.steps)
        self.homes: dict[Term, Refuter] = {}  # Of arbitrary indices, and the names that need one.
        self._steps_seen = self._formulas_seen = 0

    def hand_out(self, outermost: "Refuter") -> None:
        """Gives each new formula to the outermost refuter that has all its variables."""

        def home_of(term: Term) -> Refuter:
            homes = (self.homes[each] for each in term.free if each in self.homes)
            return max(homes, key=lambda each: len(each.chain), default=outermost)

        query = self.query
        sums.cite_basics(query)
        sums.name_members(query)
        for step in query.steps[self._steps_seen :]:
            if isinstance(step, Name) and (home := home_of(step.there_is)) is not outermost:
                self.homes[step.name] = home
        for formula in islice(query.formulas, self._formulas_seen, None):
            home_of(formula).formulas.append(formula)
        self._steps_seen, self._formulas_seen = len(query.steps), len(query.formulas)


class Refuter:
    def __init__(self, shared: Shared, outer: "Refuter | None" = None) -> None:
        self.shared, self.query, self.outer = shared, shared.query, outer
        self.chain: list[Refuter] = [*(outer.chain if outer else ()), self]
        self.formulas: list[Term] = []  # Those that need its index, and none further in.
        self.lemmas: dict[Term, Lemma] = {}
        self.tables: list[Table] = []
        self.points: Sequence[Term] = ()
        self.columns: list[Column] = []
        self.watched: list[Term] = []  # The terms whose values its tables read.

    def set_up(self, columns: Sequence[Column], points: Sequence[Term]) -> "Refuter":
        """Sums of sums get a table with few points, as their terms there are further columns."""
        query, old = self.query, self.outer.columns if self.outer else []
        self.points, self.columns = points, list(dict.fromkeys([*columns, *old]))
        if len(self.chain) > 1 + self.shared.effort.is_thorough:
            return self
        kinds = Kinds([*query.formulas, *self.watched])

        def tables(candidates: Iterable[Column]) -> list[Table]:
            groups = (x for x in by_kind(candidates, kinds) if not set(x) <= set(old))
            return [Table(self, each, points_for(each, points, query, kinds)) for each in groups]

        nested = [each for each in tables(self.columns) if any(x.is_nested for x in each.columns)]
        inner = sums.sums_in(*(term for each in nested for term in each.rows))
        self.columns = list(dict.fromkeys([*self.columns, *map(Column, inner)]))
        self.tables = tables(each for each in self.columns if not each.is_nested)[::-1] + nested
        for table in self.tables:
            self.watched += (*(each.total for each in table.columns), *table.rows)
        query.mention(*self.watched)
        return self

    def foreign(self) -> set[Term]:
        return {x for x, home in self.shared.homes.items() if home not in self.chain}

    def refute(self, assumed: Case = ()) -> Core | Model | None:
        """A model is one that no lemma rules out. None means that the solver could not tell."""
        shared, case = self.shared, Case()
        while True:
            shared.hand_out(self.chain[0])
            known = (x for each in self.chain for x in (*each.formulas, *each.lemmas))
            own = [each for formula in (*assumed, *case) for each in conjuncts(formula)]
            answer = shared.session.check([*known, *own])
            if isinstance(answer, list) and case:
                case = ()
                continue
            if not isinstance(answer, Model):
                return answer
            watched = (x for each in self.chain for x in each.watched)
            roots = [*own, *self.query.facts.get(None, ()), *watched]
            world = World(self.query, answer, roots, self.foreign())
            is_refined = grounding.refine(world, shared.effort.generations, shared.homes.keys())
            shared.session.spend(world.work + 20 * len(world.values))
            if is_refined or self._learns_from(answer, ()):
                continue
            # Some inequalities hold only in a case, as when a set is empty.
            if not case and self.tables:
                case = _case_of(world)
            if not (case and self._learns_from(answer, case)):
                return answer

    def _learns_from(self, model: Model, case: Case) -> bool:
        """The cheapest table comes first."""
        found = (table.lemma_against(model, case) for table in self.tables)
        lemma = next((x for x in found if x and x.formula not in self.lemmas), None)
        self.lemmas |= {lemma.formula: lemma} if lemma else {}
        return lemma is not None

    def proof(self, core: Core) -> Proof:
        """The steps and lemmas of its own that the core rests on, and then the solver's step."""
        needed = self._all_behind(core)
        steps = {self.query.formulas[each] for each in self.formulas if each in needed}
        cuts = (lemma.table.cut(lemma) for x, lemma in self.lemmas.items() if x in needed)
        solve = Solve(Question(tuple(core)), "ground", "triggers", _STEPS_TO_REPEAT)
        if not z3_refutes(solve):
            raise Exhausted
        return (*(each for each in self.query.steps if each in steps), *cuts, solve)

    def _all_behind(self, core: Core) -> set[Term]:
        found, pending = set[Term](), [(self, core)]
        for refuter, formulas in pending:
            for formula in formulas:
                lemmas = (x.lemmas[formula] for x in refuter.chain if formula in x.lemmas)
                pending += [y for x in lemmas if (y := (x.table.inner, x.core)) not in pending]
            found.update(formulas)
        return found


def _case_of(world: World) -> Case:
    """What the model says of the goal's own atoms, other than comparisons of sums."""
    query, case = world.query, []
    for atom, holds in world.literals.items():
        if query.generations.get(atom, 0) == 0 and (atom.op == "exists" or not has_sums(atom)):
            case.append(atom if holds else not_(atom))
    return tuple(each for each in case if each not in query.formulas)


class Table:
    """Some sums as columns, with a row of terms for each point and for an arbitrary index."""

    def __init__(self, refuter: Refuter, columns: Sequence[Column], points: Sequence[Term]) -> None:
        self.refuter, self.columns, self.points = refuter, columns, points
        self.index = variable(sums.index_sort(columns[0].sum))
        self.samples: dict[Case, list[Vector]] = {}
        self.too_hard: set[Case] = set()

    @property
    def rows(self) -> list[Term]:
        return [column.term_at(point) for column in self.columns for point in self.points]

    @cached_property
    def terms(self) -> list[Term]:
        return [each.term_at(self.index) for each in self.columns]

    @cached_property
    def inner(self) -> Refuter:
        """It reasons about the arbitrary index."""
        outer, query, shared = self.refuter, self.refuter.query, self.refuter.shared
        shared.hand_out(outer.chain[0])
        foreign = outer.foreign()
        inner = shared.homes[self.index] = Refuter(shared, outer)
        oldest = (x for x in query.universals if not query.generations.get(x))
        usable = [x for x in oldest if foreign.isdisjoint(x.free) and not instances.is_wide(x)]
        old_sums, old_names = set(query.sums()), len(query.witnesses)
        query.mention(*self.terms)
        keys = [self.index, *(x for x in instances.keys_in(self.terms) if self.index in x.free)]
        instances.instantiate_sums_inside(query, keys := list(dict.fromkeys(keys)), usable)
        own = [each for each in sums.sums_in(*self.terms) if self.index in each.free]
        columns = [Column(each) for each in query.sums() if own and each not in old_sums]
        sums.name_members(query)
        points = [*keys, *query.names()[old_names:], *outer.points]
        sums.spell_out(query, own)
        inner.watched += self.terms
        return inner.set_up(columns, points)

    def lemma_against(self, model: Model, case: Case) -> Lemma | None:
        session, samples = self.refuter.shared.session, self.samples.setdefault(case, [])
        apart = [not_(equal(self.index, each)) for each in self.points]
        rest = self._rest(model, self.points)
        while case not in self.too_hard and (factors := separating(samples, rest, session)):
            terms = (self.columns[i].term_at(self.index, k) for i, k in factors.items())
            claim = at_most(ZERO, add(*terms))
            answer = self.inner.refute((not_(claim), *apart, *case))
            if isinstance(answer, list):
                points = self._fewest_points(model, factors, answer)
                conditions = and_(*(each for each in case if each in answer))
                return self._lemma(factors, points, conditions, claim, answer)
            sample = [answer.number(each) for each in self.terms] if answer else None
            if sample and weighted(factors, sample) < 0:
                samples.append(sample)
            else:
                self.too_hard.add(case)
        return None

    def _row(self, model: Model, point: Term) -> Vector:
        return [model.number(each.term_at(point)) for each in self.columns]

    def _rest(self, model: Model, points: Sequence[Term]) -> Vector:
        """The totals, less the rows of the points. Two points may be equal in the model."""
        rest = [model.number(each.total) for each in self.columns]
        for position, point in enumerate(points):
            if not any(model.holds(equal(point, other)) for other in points[:position]):
                rest = [a - b for a, b in zip(rest, self._row(model, point), strict=True)]
        return rest

    def _fewest_points(self, model: Model, factors: Factors, core: Core) -> list[Term]:
        """Each point gives the solver more cases. It takes those at which the inequality may fail,
        and then only as many as rule out the model.
        """
        points = [x for x in self.points if not_(equal(self.index, x)) in core]
        positive = [x for x in self.points if weighted(factors, self._row(model, x)) > 0]
        for more in (positive, self.points):
            if weighted(factors, self._rest(model, points)) >= 0:
                points = [each for each in self.points if each in points or each in more]
        return points

    def _lemma(
        self, factors: Factors, points: Sequence[Term], conditions: Term, claim: Term, core: Core
    ) -> Lemma:
        x, summed = self.index, tuple(self.columns[i].times(k) for i, k in factors.items())
        is_named = or_(*(equal(x, each) for each in points))
        fact = Cite("termwise", (x.sort,), (summed, set_(x, is_named)))
        pointwise = implies(not_(is_named), claim)
        premises = conjuncts(forall(x, pointwise))
        conclusion = or_(*(y for y in disjuncts(fact.says()) if not_(y) not in premises))
        return Lemma(implies(conditions, conclusion), fact, pointwise, self, core)

    def cut(self, lemma: Lemma) -> Cut:
        pointwise = Cut(lemma.pointwise, self.inner.proof(lemma.core), arbitrary=self.index)
        return Cut(lemma.formula, (pointwise, lemma.fact, Clash(lemma.fact.says())))
