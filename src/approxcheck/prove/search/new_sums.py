"""Sums that the goal does not name, and that a proof may need. This is the creative part."""

from collections.abc import Iterator, Sequence
from itertools import islice, permutations
from typing import NamedTuple

from approxcheck.prove.formulas.algebra import (
    add,
    and_,
    at,
    between,
    conjuncts,
    ends_of,
    equal,
    exists,
    lambda_,
    linear_form,
    multiply,
    not_,
    parts,
    set_,
    substituted,
    subtract,
    sum_,
)
from approxcheck.prove.formulas.finiteness import is_finite
from approxcheck.prove.formulas.terms import (
    BINDERS,
    BOOL,
    INT,
    ONE,
    ZERO,
    Sort,
    Term,
    opened,
    subterms,
    variable,
)
from approxcheck.prove.search.columns import Column
from approxcheck.prove.search.query import Query, has_sums
from approxcheck.prove.search.sums import (
    comparisons_in,
    index_sort,
    indices_and_terms,
    is_count,
    spell_out,
    sums_in,
)


def of_pairs(x: Term, y: Term, value: Term) -> Term:
    pair = variable(Sort("tuple", (x.sort, y.sort)))
    return lambda_(pair, substituted(value, dict(zip((x, y), parts(pair), strict=True))))


def _double_count(query: Query, x: Term, guard: Term, y: Term, related: Term, value: Term) -> Term:
    """Gives the double sum with y outside."""
    rows, known = (set_(x, guard), lambda_(x, set_(y, related))), set(query.binders)
    query.cite("double_count", [x.sort, y.sort], *rows, of_pairs(x, y, value))
    query.done.update(("swapped", each) for each in query.binders if each not in known)
    both = and_(guard, related)
    return sum_(y, exists(x, both), sum_(x, both, value))


def swapped(query: Query, nested: Term) -> Term | None:
    """A sum of sums, with the inner one outside."""
    x, guard, value = opened(nested)
    factors = list(value.args if value.op == "multiply" else [value])
    if not (inner := next((each for each in factors if each.op == "sum"), None)):
        return None
    factors.remove(inner)
    y, related, term = opened(inner)
    return _double_count(query, x, guard, y, related, multiply(*factors, term))


def swap_nested(query: Query) -> None:
    for each in query.sums():
        if query.is_new("swapped", each):
            swapped(query, each)


def count_ranges(query: Query) -> None:
    """The number of indices that each sum or hypothesis goes through."""
    for each in (*query.sums(), *query.universals):
        x, guard = opened(each)[:2]
        tests = (y for y in conjuncts(guard) if x in (*y.args, *not_(y).args))
        if ends_of(x, within := and_(*islice(tests, 2))):
            query.mention(sum_(x, within, ONE))


def count_up_to_bounds(query: Query, denied: Sequence[Term]) -> None:
    """A set of integers that is to have at most n members may lie in a range of n."""
    for atom in (not_(each) for each in denied if not_(each).op == "at_most"):
        count, bound = atom.args
        if is_count(count) and index_sort(count) == bound.sort == INT:
            for start in (ZERO, ONE):
                x = variable(INT)
                query.mention(sum_(x, between(start, x, add(start, bound)), ONE))


class Bound(NamedTuple):
    """A hypothesis about each x that meets the guard. It compares a sum of monomials with 0."""

    x: Term
    guard: Term
    monomials: list[tuple[Term, Term]]  # Each is a factor without x, and a value with x, or 1.
    has_sums: bool

    def without_sums(self) -> "Bound":
        flat = [each for each in self.monomials if not has_sums(each[1])]
        return self._replace(monomials=flat)


def bounds_in(query: Query) -> Iterator[Bound]:
    for universal in query.universals:
        x, body = opened(universal)
        for atom in (each for each in comparisons_in(body) if x in each.free):
            constant, atoms = linear_form(subtract(*atom.args))
            if len(atoms) == 1 and is_count(*atoms) and -2 <= constant <= 2:
                continue  # Such a set's members get names instead.
            products = [each.args if each.op == "multiply" else (each,) for each in atoms]
            guard = and_(*(each for each in conjuncts(body) if atom not in subterms(each)))
            monomials = [_split(x, each) for each in (*products, *([()] if constant else []))]
            is_nested = any(y.op == "sum" for _, value in monomials for y in subterms(value))
            yield Bound(x, guard, monomials, is_nested)


def _split(x: Term, factors: Sequence[Term]) -> tuple[Term, Term]:
    outside = multiply(*(each for each in factors if x not in each.free))
    return outside, multiply(*(each for each in factors if x in each.free))


def add_up(query: Query, bound: Bound, sums: Sequence[Term]) -> list[Column]:
    """From "each term is at most m" comes the column `m * len(A)`, and from "each block weighs at
    most 1" the sum of the blocks' weights. Gives the columns that have a factor.
    """
    x, own, monomials, is_nested = bound
    values = [value for _, value in monomials]
    guards = [
        at(indices, x)
        for indices, terms in map(indices_and_terms, sums)
        if indices.sort.parts[0] == x.sort
        and (is_nested if at(terms, x) is ONE else at(terms, x) in values)
    ]
    if is_nested and x.sort.kind != "map" and is_finite(x, own):
        guards = [own] if not guards or x.sort == INT else guards
    found = dict.fromkeys(
        Column(total, factor)
        for guard in guards
        for factor, value in monomials
        for total in sums_in(sum_(x, guard, value))
    )
    for column in found:
        query.mention(column.total)
    return [each for each in found if each.factor is not ONE]


def add_differences(query: Query, near: Sequence[Term]) -> None:
    """What one sum has and another with the same terms lacks, as when a step shrinks a set."""
    found: list[Term] = []
    for a, b in permutations(query.sums(), 2):
        (these, terms), (those, others) = indices_and_terms(a), indices_and_terms(b)
        if (a in near) != (b in near) and terms is others and _are_akin(a, b):
            x = variable(index_sort(a))
            found += sums_in(sum_(x, and_(at(these, x), not_(at(those, x))), at(terms, x)))
    for each in found:
        query.mention(each)
    spell_out(query, found, earlier=1)


def _are_akin(a: Term, b: Term) -> bool:
    return a.free <= b.free or b.free <= a.free


class Relation(NamedTuple):
    """Each x is charged to the y that it is related to."""

    x: Term
    y: Term
    holds: Term


def reindex(query: Query) -> None:
    """A sum that looks up `f(x)` is also a sum over the values of f."""
    for each in query.sums():
        x, *bodies = opened(each)
        lookups = (
            y for y in subterms(*bodies, enter=lambda y: y.op not in BINDERS) if y.op == "at"
        )
        for key in dict.fromkeys(lookup.args[1] for lookup in lookups):
            is_plain = all(y.op in ("tuple", "part", "variable") for y in subterms(key))
            if x in key.free and not is_plain:
                charge(query, each, Relation(x, y := variable(key.sort), equal(y, key)))


def relations(query: Query, to_members: bool = False) -> Iterator[Relation]:
    """From each "for x there is a y" and each sum under a binder, and then from membership. Some
    sum must go through the y, or with `to_members` through sets of them.
    """
    sorts, seen = list(dict.fromkeys(map(index_sort, query.sums()))), set[Term]()
    inner = [each.parts[0] for each in sorts if to_members and each.kind == "set"]
    sorts = list(dict.fromkeys([*sorts, *inner]))

    def found() -> Iterator[Relation]:
        for outer in (*query.sums(), *query.universals):
            x, *bodies = opened(outer)
            for inner, is_asserted in _binders_in(bodies[0], outer.op == "sum"):
                if x in inner.free and (is_asserted or inner.op == "sum" or outer.op == "sum"):
                    y, related = opened(inner)[:2]
                    yield Relation(x, y, related)
        for sort in sorts:
            if (family := Sort("set", (sort, BOOL))) in sorts:
                yield Relation(x := variable(family), y := variable(sort), at(x, y))

    for relation in found():
        x, y, holds = relation
        shape = lambda_(x, set_(y, holds))
        if x.sort in sorts and y.sort in sorts and x in holds.free and shape not in seen:
            seen.add(shape)
            yield relation


def _binders_in(term: Term, is_asserted: bool) -> Iterator[tuple[Term, bool]]:
    if term.op in ("exists", "sum"):
        yield term, is_asserted
    elif term.op not in BINDERS:
        for each in term.args:
            yield from _binders_in(each, is_asserted != (term.op == "not"))


def charge(query: Query, total: Term, relation: Relation) -> None:
    """Counts each term of the sum once for each y that its index is related to."""
    (x, y, holds), (indices, terms) = relation, indices_and_terms(total)
    if not any(each.op == "sum" for each in subterms(terms)):
        _double_count(query, x, at(indices, x), y, holds, at(terms, x))
