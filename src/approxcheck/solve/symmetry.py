"""Symmetry breaking: of the models that differ only by a renaming, the solver need meet just one.

A spec can only compare the elements of a sort for equality, so renaming them turns a
counterexample into a counterexample. Of all renamings, one makes the list of observed features
lexicographically largest, and in that one no swap of two neighbouring elements makes it larger.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import islice, pairwise

from approxcheck.logic.arithmetic import ZERO
from approxcheck.logic.boolean import FALSE, TRUE, and_, implies
from approxcheck.logic.comparison import at_most
from approxcheck.logic.query import Element
from approxcheck.logic.rewrite import Substitution
from approxcheck.logic.terms import Features, Term, is_boolean

_COMPARED = 40


def renamings(sorts: Mapping[str, int], features: Sequence[Features]) -> Iterator[Term]:
    """Constraints that some renaming of every model meets. Earlier features weigh more."""
    ranked = [(_elements(key), group, key) for group in features for key in group]
    # Memberships tell elements apart more cheaply than numbers, and single elements than pairs.
    ranked.sort(key=lambda each: (not is_boolean(each[1][each[2]]), len(each[0]) > 1))
    for sort, size in sorts.items():
        for a, b in pairwise(Element(sort, i) for i in range(size)):
            moved = [(group, key) for inside, group, key in ranked if a in inside or b in inside]
            yield from _not_smaller(list(islice(_swapped_pairs(moved, a, b), _COMPARED)))


def _elements(key: Hashable) -> list[Element]:
    if isinstance(key, Element):
        return [key]
    return (
        [e for part in key for e in _elements(part)] if isinstance(key, tuple | frozenset) else []
    )


def _swap(key: Hashable, a: Element, b: Element) -> Hashable:
    if isinstance(key, Element):
        return b if key == a else a if key == b else key
    if isinstance(key, tuple | frozenset):
        return type(key)(_swap(part, a, b) for part in key)
    return key


def _swapped_pairs(
    moved: list[tuple[Features, Hashable]], a: Element, b: Element
) -> Iterator[tuple[Term, Term]]:
    compared: set[tuple[int, Hashable]] = set()
    for group, key in moved:
        image, own = _swap(key, a, b), group[key]
        other = group.get(image, FALSE if is_boolean(own) else ZERO)
        if other is not own and (id(group), image) not in compared:
            compared.add((id(group), key))
            yield own, other


def _not_smaller(pairs: Sequence[tuple[Term, Term]]) -> Iterator[Term]:
    """The first terms are lexicographically at least the second."""
    tied = TRUE
    for own, other in pairs:
        if is_boolean(own):
            at_least, at_most_too = implies(other, own), implies(own, other)
        else:
            at_least, at_most_too = at_most(other, own), at_most(own, other)
        yield implies(tied, at_least)
        tied = and_(tied, at_most_too)


def interchangeable_targets(formula: Term, variables: Sequence[Term]) -> list[Term]:
    """Orders the values of a witness function, such as a rival's machines, where the formula
    provably cannot tell them apart: swapping two gives the very same term.

    The variables must occur nowhere else.
    """
    by_target: dict[Hashable, list[Term]] = {}
    for each in variables:
        match each.data.role:
            case ("function", _, target):
                by_target.setdefault(target, []).append(each)
    constraints: list[Term] = []
    for first, second in pairwise(by_target.values()):
        swap = dict(zip(first + second, second + first, strict=True))
        if Substitution(swap)(formula) is formula:
            constraints += _not_smaller(list(zip(first, second, strict=True)))
    return constraints
