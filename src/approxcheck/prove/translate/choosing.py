"""Choices, ties and orders. Each is a new unknown, of which we assume what any outcome has."""

from functools import partial

from approxcheck.prove.formulas.algebra import (
    and_,
    at,
    at_most,
    between,
    equal,
    exists,
    forall,
    implies,
    lambda_,
    less,
    negated,
    parts,
    substituted,
    tuple_,
)
from approxcheck.prove.formulas.terms import (
    INT,
    NOTHING,
    ONE,
    TRUE,
    ZERO,
    Sort,
    Term,
    Untranslatable,
    variable,
)
from approxcheck.prove.translate.context import Evaluator
from approxcheck.prove.translate.streams import (
    Step,
    Strand,
    Stream,
    as_plain_list,
    every,
    first,
    indexed,
    least,
    some,
    total,
    under,
)
from approxcheck.prove.translate.values import (
    as_number,
    list_,
    list_of,
    precedes,
    same,
)


def any_of(evaluator: Evaluator, stream: Stream, sort: Sort) -> Term:
    chosen = evaluator.unknown(sort)
    evaluator.assume(implies(some(stream), some(stream, partial(same, chosen))))
    return chosen


def first_of(evaluator: Evaluator, best: Stream, items: Stream) -> Term:
    """`best` has some of the items, if there are any. That it is among them is often enough."""
    chosen = evaluator.named(found := first(best))
    if chosen is not found:
        for among in dict.fromkeys((items, best)):
            evaluator.assume(implies(some(items), some(among, partial(same, chosen))))
    return chosen


def extreme(numbers: Stream, is_max: bool) -> Term:
    if is_max:
        return negated(least(numbers.giving(lambda x: negated(as_number(x)))))
    return least(numbers)


def best_ones(evaluator: Evaluator, pairs: Stream, is_max: bool) -> Stream:
    """The items of those (item, key) pairs whose key is the best."""
    keys = Stream(each.anew() for each in pairs.giving(lambda pair: parts(pair)[1]))
    are_numbers = all(each.item.sort.is_number for each in keys)

    def is_best(key: Term) -> Term:
        if are_numbers:
            return equal(key, extreme(keys, is_max))
        return every(keys, lambda x: precedes(*((x, key) if is_max else (key, x)), strictly=False))

    best = Stream(x.where(is_best(parts(x.item)[1])).giving(parts(x.item)[0]) for x in pairs)
    evaluator.assume(TRUE if are_numbers else implies(some(pairs), some(best)))
    return best


def as_list(evaluator: Evaluator, stream: Stream) -> Term:
    """Of a stream with an order."""
    return as_plain_list(stream) or arranged(evaluator, stream, keeps_order=True)


def _numbered(evaluator: Evaluator, stream: Stream) -> tuple[Strand, Term]:
    """As one strand with a variable, and the number of its items."""
    plain = as_plain_list(stream)
    if len(stream) != 1 or not stream[0].variables:
        if not plain:
            raise Untranslatable("a list that is put together in this way")
        stream = Stream([indexed(plain)])
    return stream[0], evaluator.length(plain) if plain else total([stream[0].giving(ONE)])


def _in_order(strand: Strand, length: Term, place_at: Term, position_of: Term) -> tuple[Term, Term]:
    """A list of the items, and that the two maps are a bijection between its places and theirs."""
    i, place = variable(INT), tuple_(strand.variables)
    position = at(position_of, place)
    ith = dict(zip(strand.variables, parts(at(place_at, i)), strict=True))
    is_listed = substituted(and_(strand.guard, equal(position, i)), ith)
    is_found = and_(between(ZERO, position, length), equal(at(place_at, position), place))
    both_ways = (
        forall(i, implies(between(ZERO, i, length), is_listed)),
        under(strand.steps, is_found),
    )
    return list_(ZERO, length, lambda_(i, substituted(strand.item, ith))), and_(*both_ways)


def _sorts_of_maps(strand: Strand) -> tuple[Sort, Sort]:
    place = tuple_(strand.variables).sort
    return Sort("map", (INT, place)), Sort("map", (place, INT))


def arranged(evaluator: Evaluator, stream: Stream, *, keeps_order: bool = False) -> Term:
    """A list of the items, in any order or in their own."""
    if not stream:
        return list_of([], NOTHING)
    strand, length = _numbered(evaluator, stream)
    place_at, position_of = map(evaluator.unknown, _sorts_of_maps(strand))
    listed, is_bijection = _in_order(strand, length, place_at, position_of)
    evaluator.assume(is_bijection)
    if keeps_order and all(x.sort == INT for x in strand.variables):
        i, j = variable(INT), variable(INT)
        rises = precedes(at(place_at, i), at(place_at, j), strictly=True)
        evaluator.assume(_for_positions(i, j, length, rises))
    return listed


def orders(evaluator: Evaluator, stream: Stream) -> Stream:
    """Every list of the items: `permutations`."""
    if not stream:
        return Stream([Strand((), list_of([], NOTHING))])
    strand, length = _numbered(evaluator, stream)
    place_at, position_of = map(variable, _sorts_of_maps(strand))
    listed, is_bijection = _in_order(strand.countable(), length, place_at, position_of)
    return Stream([Strand((Step(place_at, exists(position_of, is_bijection)),), listed)])


def _for_positions(i: Term, j: Term, length: Term, claim: Term) -> Term:
    in_order = and_(at_most(ZERO, i), less(i, j), less(j, length))
    return forall(i, forall(j, implies(in_order, claim)))


def in_sorted_order(evaluator: Evaluator, pairs: Stream, is_reversed: bool) -> Term:
    """The items of (item, key) pairs. Ties may come in any order."""
    _, length, listed = parts(arranged(evaluator, pairs))
    if not pairs:
        return list_(ZERO, ZERO, listed)
    i, j = variable(INT), variable(INT)
    keys = [parts(at(listed, each))[1] for each in ((j, i) if is_reversed else (i, j))]
    evaluator.assume(_for_positions(i, j, length, precedes(*keys, strictly=False)))
    return list_(ZERO, length, lambda_(i, parts(at(listed, i))[0]))
