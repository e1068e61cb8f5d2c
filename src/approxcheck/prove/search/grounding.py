"""Makes the instances of quantifiers that a model shows to be missing.

The solver gets no quantifier. Its model is tested against each, and what the model breaks is
added. So an instance is only made when it is needed, and the search sees every sum in it. An
instance's new terms are one *generation* later than its value, which keeps chains of them short.
"""

from collections.abc import Callable, Hashable, Iterator, Set
from itertools import islice

from approxcheck.prove.formulas.algebra import body_at
from approxcheck.prove.formulas.terms import Term, inside
from approxcheck.prove.search import instances
from approxcheck.prove.search.world import World, ends_of_range

_MOST_AT_ONCE = 6  # Of one quantifier.


def refine(world: World, generations: int, favoured: Set[Term]) -> bool:
    """Whether the query has grown. What the model surely breaks comes first, and then what it may
    break. That is tried only at terms of the first few generations, and at one more if they
    depend on a `favoured` variable.
    """
    query, size = world.query, len(world.query.formulas)
    wanted = [each for each in world.universals if not instances.is_about_rivals(each)]
    wide = list(filter(instances.is_wide, wanted))
    usual = [each for each in wanted if each not in wide]

    def instantiate(universals: list[Term], limit: int, guesses: bool) -> None:
        def is_young(point: Term) -> bool:
            bonus = not favoured.isdisjoint(point.free)
            return query.generations.get(point, 0) < limit + bonus

        world.guesses = guesses
        for universal in universals:
            for point in list(islice(_exceptions(world, universal, is_young), _MOST_AT_ONCE)):
                _put_in(world, universal, point, is_young)

    rounds: tuple[Callable[[], None], ...] = (
        lambda: _unfold_equal_sets(world),
        lambda: instantiate(usual, generations + 2, guesses=False),
        lambda: instantiate(usual, generations, guesses=True),
        lambda: _equate(world, generations),
        lambda: instantiate(wide, 1, guesses=False),
        lambda: instantiate(wide, 1, guesses=True),
    )
    for each in rounds:
        each()
        if len(query.formulas) > size:
            return True
    return False


def _exceptions(world: World, universal: Term, is_young: Callable[[Term], bool]) -> Iterator[Term]:
    query, (x, body) = world.query, inside(universal)
    points = dict(world.points.get(x.sort, {}))
    for end in ends_of_range(universal) if world.guesses else ():
        query.generations.setdefault(end, query.generations.get(universal, 0))
        points.setdefault(world.evaluate(end, {}), end)
    for value, point in points.items():
        is_open = value is not None and (universal, point) not in query.done and is_young(point)
        if is_open and world.evaluate(body, {x: value}):
            yield point


def _put_in(world: World, universal: Term, point: Term, is_young: Callable[[Term], bool]) -> None:
    """Also into the quantifiers inside, which saves the solver a round for each."""

    def deny(formula: Term, is_asserted: bool) -> None:
        if formula.op in ("and", "not"):
            for each in formula.args:
                deny(each, is_asserted == (formula.op == "and"))
        elif is_asserted and formula in world.query.universals and formula not in world.values:
            for inner in list(islice(_exceptions(world, formula, is_young), 2)):
                _put_in(world, formula, inner, is_young)

    world.query.instantiate(universal, point)
    deny(body_at(universal, point), True)


def _unfold_equal_sets(world: World) -> None:
    """The solver sees `{x | p(x)}` as a name, and needs more only once it is another set too."""
    for terms in world.sets.values():
        for each in terms if len(terms) > 1 else ():
            if each.op == "lambda" and each.sort.kind == "set":
                world.query.unfold(each)


def _equate(world: World, generations: int) -> None:
    """Two sets with the same members must not differ, as keys or otherwise."""
    pairs = [x.args for x, holds in world.literals.items() if x.op == "equal" and not holds]
    firsts: dict[Hashable, Term] = {}
    for lookup in (each for each in world.lookups if each.args[1].sort.kind == "set"):
        table, key = map(world.values.get, lookup.args)
        first = firsts.setdefault((table, world.members(key, lookup.args[1].sort)), lookup)
        if world.values[first] != world.values[lookup]:
            pairs.append((first.args[1], lookup.args[1]))
    for two in (each for each in pairs if each[0].sort.kind == "set"):
        a, b = (world.members(world.model.value(each), each.sort) for each in two)
        if a == b and all(world.query.generations.get(each, 0) <= generations for each in two):
            world.query.equate(*two)
