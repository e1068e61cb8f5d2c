"""Operations on dicts, which are (keys, map)."""

from approxcheck.prove.algebra import (
    and_,
    at,
    forall,
    implies,
    lambda_,
    not_,
    or_,
    parts,
    set_,
    tuple_,
)
from approxcheck.prove.context import Evaluator
from approxcheck.prove.streams import Stream, as_set, some
from approxcheck.prove.terms import FALSE, NOTHING, TRUE, Sort, Term, Untranslatable, variable
from approxcheck.prove.values import alike, dict_, either, key_for, same, stored, unread


def entry(mapping: Term, key: Term) -> tuple[Term, Term]:
    """Whether the dict has the key, and its value there."""
    keys, values = parts(mapping)
    if keys.sort.parts[0] == NOTHING:
        return FALSE, unread(values.sort.parts[1])
    return at(keys, key := key_for(keys, key)), at(values, key)


def merged(a: Term, b: Term) -> Term:
    (keys, old), (more, new) = map(parts, alike(a, b))
    k = variable(keys.sort.parts[0])
    values = lambda_(k, either(at(more, k), at(new, k), at(old, k)))
    return dict_(set_(k, or_(at(keys, k), at(more, k))), values)


def without(container: Term, key: Term) -> Term:
    if container.sort.kind != "dict":
        raise Untranslatable("removing an item from a list")
    keys, values = parts(container)
    k = variable(keys.sort.parts[0])
    return dict_(set_(k, and_(at(keys, k), not_(same(k, key)))), values)


def made_of(evaluator: Evaluator, pairs: Stream, sort: Sort) -> Term:
    """Of pairs that share a key any may win, unless they are written out."""
    key_sort, value_sort = sort.parts[1].parts
    if any(each.item.sort.kind != "tuple" for each in pairs):
        raise Untranslatable("a dict that is not made of tuples")
    keys = as_set(pairs.giving(lambda pair: parts(pair)[0]), key_sort)
    if all(each.guard is TRUE and not each.variables for each in pairs):
        values = unread(sort.parts[1])
        for key, value in (parts(each.item) for each in pairs):
            values = stored(values, key, value)
        return dict_(keys, values)
    (key, value), k = parts(pairs[0].item), variable(key_sort)
    if len(pairs) == 1 and pairs[0].variables == [key] and key.sort == key_sort:
        return dict_(keys, lambda_(key, value))
    values = evaluator.unknown(sort.parts[1])
    is_entry = some(pairs, lambda pair: same(tuple_([k, at(values, k)]), pair))
    evaluator.assume(forall(k, implies(at(keys, k), is_entry)))
    return dict_(keys, values)
