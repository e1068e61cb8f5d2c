"""Makes the instances of quantifiers that a model shows to be missing.

The solver gets no quantifier. Its model is tested against each, and what the model breaks is
added. So an instance is only made when it is needed, and the search sees every sum in it.
"""

from collections.abc import Callable, Hashable, Iterator
from itertools import islice

from approxcheck.prove.formulas.algebra import body_at
from approxcheck.prove.formulas.terms import Term, inside
from approxcheck.prove.search import instances
from approxcheck.prove.search.world import World, ends_of_range

_MOST_AT_ONCE = 6  # Of one quantifier.


def refine(world: World, generations: int) -> bool:
    """Whether the query has grown. What the model surely breaks comes first, and then what it may
    break, at the terms that fewer than so many instances have led to.
    """
    query, size = world.query, len(world.query.formulas)
    wanted = [each for each in world.universals if not instances.is_about_rivals(each)]
    wide = [x for x in wanted if instances.is_wide(x)]
    usual = [each for each in wanted if each not in wide]
    rounds: tuple[Callable[[], None], ...] = (
        lambda: _unfold_equal_sets(world),
        lambda: _instantiate(world, usual, generations + 2, guesses=False),
        lambda: _instantiate(world, usual, generations, guesses=True),
        lambda: _equate(world, generations),
        lambda: _instantiate(world, wide, 1, guesses=False),
        lambda: _instantiate(world, wide, 1, guesses=True),
    )
    for each in rounds:
        each()
        if len(query.formulas) > size:
            return True
    return False


def _instantiate(world: World, universals: list[Term], generations: int, guesses: bool) -> None:
    world.guesses = guesses
    for universal in universals:
        for point in list(islice(_exceptions(world, universal, generations), _MOST_AT_ONCE)):
            _put_in(world, universal, point, generations)


def _exceptions(world: World, universal: Term, generations: int) -> Iterator[Term]:
    query, (x, body) = world.query, inside(universal)
    points = dict(world.points.get(x.sort, {}))
    for end in ends_of_range(universal) if world.guesses else ():
        query.generations.setdefault(end, query.generations.get(universal, 0))
        points.setdefault(world.evaluate(end, {}), end)
    for value, point in points.items():
        is_inner = not (point.free.isdisjoint(query.inner))
        is_open = (universal, point) not in query.done and query.generations.get(point, 0) < generations + is_inner
        if is_open and value is not None and world.evaluate(body, {x: value}):
            yield point


def _put_in(world: World, universal: Term, point: Term, generations: int) -> None:
    """Also into the quantifiers inside, which saves the solver a round for each."""

    def deny(formula: Term, is_asserted: bool) -> None:
        if formula.op in ("and", "not"):
            for each in formula.args:
                deny(each, is_asserted == (formula.op == "and"))
        elif is_asserted and formula in world.query.universals and formula not in world.values:
            for inner in list(islice(_exceptions(world, formula, generations), 2)):
                _put_in(world, formula, inner, generations)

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
