"""Choices, ties and orders. Each is a new unknown, of which we assume what any outcome has."""

from functools import partial

from approxcheck.prove.formulas.algebra import (
    and_,
    at,
    at_most,
    between,
    equal,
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


def arranged(evaluator: Evaluator, stream: Stream, *, keeps_order: bool = False) -> Term:
    """A list of the items, by way of a bijection between its positions and theirs."""
    if len(stream) != 1 or not stream[0].variables:
        if not (plain := as_plain_list(stream)):
            raise Untranslatable("a list that is put together in this way")
        if not stream:
            return plain
        stream = Stream([indexed(plain)])
    (strand,), i, j = stream, variable(INT), variable(INT)
    place, plain = tuple_(strand.variables), as_plain_list(stream)
    length = evaluator.length(plain) if plain else total([strand.giving(ONE)])
    place_at = evaluator.unknown(Sort("map", (INT, place.sort)))
    position = at(evaluator.unknown(Sort("map", (place.sort, INT))), place)
    ith = dict(zip(strand.variables, parts(at(place_at, i)), strict=True))
    is_listed = substituted(and_(strand.guard, equal(position, i)), ith)
    evaluator.assume(forall(i, implies(between(ZERO, i, length), is_listed)))
    is_found = and_(between(ZERO, position, length), equal(at(place_at, position), place))
    evaluator.assume(under(strand.steps, is_found))
    if keeps_order and all(x.sort == INT for x in strand.variables):
        rises = precedes(at(place_at, i), at(place_at, j), strictly=True)
        evaluator.assume(_for_positions(i, j, length, rises))
    return list_(ZERO, length, lambda_(i, substituted(strand.item, ith)))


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
