"""The facts that a single sum or minimum brings into a query."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

from approxcheck.prove.formulas.algebra import ends_of, lambda_, linear_form, set_, subtract
from approxcheck.prove.formulas.terms import BINDERS, ONE, Sort, Term, opened, subterms
from approxcheck.prove.search.query import Query, has_sums


def index_sort(binder: Term) -> Sort:
    return binder.args[0].sort


def is_count(term: Term) -> bool:
    return term.op == "sum" and term.args[2] is ONE


@lru_cache(maxsize=4096)
def indices_and_terms(binder: Term) -> tuple[Term, Term]:
    x, guard, value = opened(binder)
    return set_(x, guard), lambda_(x, value)


def sums_in(*terms: Term) -> Iterator[Term]:
    """The outermost ones."""
    return (x for x in subterms(*terms, enter=lambda y: y.op not in BINDERS) if x.op == "sum")


def _new(query: Query, op: str) -> Iterator[Term]:
    """Each such binder once, those that turn up on the way included."""
    while waiting := [x for x in query.binders if x.op == op and query.is_new(op, x)]:
        yield from waiting


def cite_minima(query: Query) -> None:
    for each in _new(query, "min"):
        query.cite("minimum", [index_sort(each)], *indices_and_terms(each), about=each)


def cite_basics(query: Query) -> None:
    """A minimum is attained, a count is 0 just if its set is empty, and a range has its length."""
    cite_minima(query)
    for each in filter(is_count, _new(query, "sum")):
        query.cite("empty", [index_sort(each)], indices_and_terms(each)[0], about=each, later=1)
        if ends := ends_of(*opened(each)[:2]):
            query.cite("range_length", [], *ends, about=each)
    cite_minima(query)


def spell_out(query: Query, sums: Iterable[Term]) -> None:
    """If one of them has only one or two terms, the solver gets to see those."""
    for each in [x for x in sums if query.is_new("few", x)]:
        indices, terms = indices_and_terms(each)
        if not is_count(each):
            query.cite("few_terms", [index_sort(each)], indices, terms, about=each, later=-(each.free.isdisjoint(query.inner)))
        elif query.is_new("members", each):
            query.cite("one_or_two", [index_sort(each)], indices, about=each)


def name_members(query: Query) -> None:
    """Of the sets whose size is compared with a small number, as an edge's is."""
    for formula in [each for each in query.formulas if query.is_new("small", each)]:
        for count in _small_counts(formula):
            if query.is_new("members", count):
                query.cite("one_or_two", [index_sort(count)], indices_and_terms(count)[0], about=count)


def _small_counts(formula: Term) -> Iterator[Term]:
    for atom in subterms(formula, enter=lambda each: each.op not in BINDERS and has_sums(each)):
        if atom.op in ("equal", "at_most") and atom.args[0].sort.is_number:
            constant, atoms = linear_form(subtract(*atom.args))
            if len(atoms) == 1 and is_count(count := next(iter(atoms))):
                size = -constant / atoms[count]
                is_mere_test = size == 1 and atom.op == "at_most" and atom.args[0] is ONE
                yield from [count] if 0 < size <= 3 and not is_mere_test else ()
