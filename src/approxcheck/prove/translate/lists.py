"""Operations on lists, which are (start, stop, map)."""

from fractions import Fraction

from approxcheck.core.nodes import Apply, Index, Store
from approxcheck.prove.formulas.algebra import (
    add,
    and_,
    at,
    at_most,
    between,
    equal,
    floor,
    if_,
    lambda_,
    less,
    multiply,
    negated,
    number,
    parts,
    subtract,
    tuple_,
)
from approxcheck.prove.formulas.terms import INT, ONE, ZERO, Term, Untranslatable, variable
from approxcheck.prove.translate import choosing
from approxcheck.prove.translate.context import Evaluator, Value
from approxcheck.prove.translate.streams import members
from approxcheck.prove.translate.values import alike, as_number, either, list_


def listed(evaluator: Evaluator, xs: Value) -> Term:
    if isinstance(xs, Term) and xs.sort.kind == "list":
        return xs
    return choosing.as_list(evaluator, evaluator.stream(xs))


def range_(start: Term, stop: Term, step: int = 1) -> Term:
    start, stop, i = as_number(start), as_number(stop), variable(INT)
    if step == 1:
        return list_(start, stop, lambda_(i, i))
    count = negated(floor(multiply(subtract(start, stop), number(Fraction(1, step)))))
    return list_(ZERO, count, lambda_(i, add(start, multiply(number(step), i))))


def place(evaluator: Evaluator, node: Index | Store, xs: Term, index: Term) -> Term:
    """Where the item with this index is in the list's map."""
    (start, stop, _), index = parts(xs), as_number(index)
    found = evaluator.mostly(at_most(ZERO, index), add(start, index), add(stop, index))
    evaluator.require(node, between(start, found, stop))
    return found


def sliced(evaluator: Evaluator, xs: Term, first: Term | None, last: Term | None) -> Term:
    start, stop, items = parts(xs)

    def end(index: Term) -> Term:
        from_start, from_stop = add(start, index), add(stop, index)
        if evaluator.surely(at_most(ZERO, index)):
            return evaluator.mostly(at_most(from_start, stop), from_start, stop)
        cut = if_(at_most(ZERO, index), from_start, from_stop)
        return if_(less(stop, cut), stop, if_(less(cut, start), start, cut))

    whole = list_(end(first) if first else start, end(last) if last else stop, items)
    if not first or evaluator.surely(at_most(start, stop)):
        return whole
    return either(at_most(start, stop), whole, xs)


def concatenated(evaluator: Evaluator, _node: object, a: Term, b: Term) -> Term:
    if a.sort.kind == b.sort.kind == "tuple":
        return tuple_([*parts(a), *parts(b)])
    a, b = alike(a, b)
    (start, _, front), (first, _, back), i = parts(a), parts(b), variable(INT)
    middle, added = add(start, evaluator.length(a)), evaluator.length(b)
    behind = at(back, first if added is ONE else add(subtract(i, middle), first))
    items = lambda_(i, either(less(i, middle), at(front, i), behind))
    return list_(start, add(middle, added), items)


def repeated(evaluator: Evaluator, node: Apply, a: Term, b: Term) -> Term:
    xs, times = (a, b) if a.sort.kind == "list" else (b, a)
    if xs.sort.kind != "list" or evaluator.length(xs) is not ONE:
        raise Untranslatable("repeating more than one item")
    start, _, items = parts(xs)
    return list_(ZERO, as_number(times), lambda_(variable(INT), at(items, start)))


def positions(evaluator: Evaluator, _: Apply, xs: Term) -> Value:
    return members(xs) if xs.sort.kind == "dict" else range_(ZERO, evaluator.length(xs))


def enumerated(evaluator: Evaluator, _: Apply, xs: Value, first: Term) -> Term:
    (start, stop, items), i = parts(listed(evaluator, xs)), variable(INT)
    index = add(as_number(first), subtract(i, start))
    return list_(start, stop, lambda_(i, tuple_([index, at(items, i)])))


def backwards(evaluator: Evaluator, _: object, xs: Value) -> Term:
    (start, stop, items), i = parts(listed(evaluator, xs)), variable(INT)
    return list_(start, stop, lambda_(i, at(items, subtract(add(start, stop), add(i, ONE)))))


def zipped(evaluator: Evaluator, node: Apply, *sources: Value) -> Term:
    each, i = [listed(evaluator, xs) for xs in sources], variable(INT)
    lengths = list(map(evaluator.length, each))
    if node.op == "zip_strictly":
        evaluator.require(node, and_(*(equal(length, lengths[0]) for length in lengths)))
    shortest = lengths[0] if lengths else ZERO
    for length in lengths[1:]:
        shortest = evaluator.mostly(at_most(shortest, length), shortest, length)
    row = tuple_(at(items, add(start, i)) for start, _, items in map(parts, each))
    return list_(ZERO, shortest, lambda_(i, row))
