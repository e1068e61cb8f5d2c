"""Operations on dicts, which are (keys, map)."""

from approxcheck.prove.formulas.algebra import (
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
from approxcheck.prove.formulas.terms import (
    FALSE,
    NOTHING,
    TRUE,
    Sort,
    Term,
    Untranslatable,
    variable,
)
from approxcheck.prove.translate.context import Evaluator
from approxcheck.prove.translate.streams import Stream, as_set, some
from approxcheck.prove.translate.values import alike, dict_, either, key_for, same, stored, unread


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


def _keys(pairs: Stream, sort: Sort) -> Term:
    if any(each.item.sort.kind != "tuple" for each in pairs):
        raise Untranslatable("a dict that is not made of tuples")
    return as_set(pairs.giving(lambda pair: parts(pair)[0]), sort.parts[1].parts[0])


def made_of(evaluator: Evaluator, pairs: Stream, sort: Sort) -> Term:
    """Of pairs that share a key the last wins. We use that only if they are written out."""
    if any(each.guard is not TRUE or each.variables for each in pairs):
        return any_made_of(evaluator, pairs, sort)
    keys, values = _keys(pairs, sort), unread(sort.parts[1])
    for key, value in (parts(each.item) for each in pairs):
        values = stored(values, key, value)
    return dict_(keys, values)


def any_made_of(evaluator: Evaluator, pairs: Stream, sort: Sort) -> Term:
    """Of pairs that share a key any may win."""
    if not pairs:
        return made_of(evaluator, pairs, sort)
    keys, k = _keys(pairs, sort), variable(sort.parts[1].parts[0])
    key, value = parts(pairs[0].item)
    if len(pairs) == 1 and pairs[0].variables == [key] and key.sort == k.sort:
        return dict_(keys, lambda_(key, value))
    values = evaluator.unknown(sort.parts[1])
    is_entry = some(pairs, lambda pair: same(tuple_([k, at(values, k)]), pair))
    evaluator.assume(forall(k, implies(at(keys, k), is_entry)))
    return dict_(keys, values)
