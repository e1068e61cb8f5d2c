"""Cites facts by the form of a goal's sums, and leaves the instances to the solver.

This is quick, and suits a step that a hint has spelled out. `counting` is the general way.
"""

from collections.abc import Iterator, Sequence
from itertools import permutations

from approxcheck.prove.formulas.algebra import (
    and_,
    at,
    conjuncts,
    disjuncts,
    multiply,
    negated,
    number,
    set_,
    subtract,
    sum_,
)
from approxcheck.prove.formulas.terms import (
    BOOL,
    FALSE,
    ONE,
    Sort,
    Term,
    opened,
    variable,
)
from approxcheck.prove.kernel.facts import Weighted
from approxcheck.prove.search import venn
from approxcheck.prove.search.new_sums import of_pairs, swapped
from approxcheck.prove.search.query import Query
from approxcheck.prove.search.sums import (
    comparisons_in,
    index_sort,
    indices_and_terms,
    is_count,
    multiples,
    sums_in,
)

Multiple = tuple[Term, Term]  # A factor and a sum.


def compare_sides(query: Query, formulas: Sequence[Term]) -> None:
    """Those of each comparison term by term, as they stand and with nested sums turned around."""
    for atom in comparisons_in(*formulas):
        own = list(_multiples(subtract(*atom.args), ONE))
        turned = [x for k, each in own for x in _multiples(swapped(query, each) or each, k)]
        for version in dict.fromkeys((tuple(own), tuple(turned))):
            for sort in dict.fromkeys(index_sort(each) for _, each in version):
                if len(alike := [x for x in version if index_sort(x[1]) == sort]) > 1:
                    _both_ways(query, alike)


def _multiples(value: Term, scale: Term) -> Iterator[Multiple]:
    return ((multiply(scale, number(k), factor), x) for k, factor, x in multiples(value))


def _both_ways(query: Query, alike: Sequence[Multiple]) -> None:
    sort = index_sort(alike[0][1])
    for sign in (ONE, negated(ONE)):
        weighted = [Weighted(multiply(sign, k), *indices_and_terms(x)) for k, x in alike]
        query.cite("termwise", [sort], weighted, set_(variable(sort), FALSE))


def bound_single_terms(query: Query, fact: str, sums: Sequence[Term]) -> None:
    for each in (x for x in sums if not is_count(x)):
        query.cite(fact, [index_sort(each)], *indices_and_terms(each))


def cite_signs(query: Query, sums: Sequence[Term]) -> None:
    for each in (x for x in sums if not is_count(x)):
        _both_ways(query, [(ONE, each)])


def count_images(query: Query) -> None:
    """The count of `{f(y) for y in A}` beside that of A."""
    for count in filter(is_count, query.sums()):
        x, guard, _ = opened(count)
        for case in (each for each in disjuncts(guard) if each.op == "exists"):
            y, body = opened(case)
            own = and_(*(each for each in conjuncts(body) if x not in each.free))
            if any(each.op == "equal" and x in each.args for each in conjuncts(body)):
                _pigeonhole(query, (x, case), (y, own), body)
                _pigeonhole(query, (y, own), (x, case), body)


def cite_pigeonholes(query: Query, near: Sequence[Term], counted: Sequence[Term]) -> None:
    """Between a count of sets and a count of their members, of which the goal has at least one."""
    sets = {each: indices_and_terms(each)[0] for each in query.sums() if is_count(each)}
    own = [*counted, *(sets[each] for each in near if each in sets)]
    for a, b in permutations(dict.fromkeys([*own, *sets.values()]), 2):
        x, y = variable(a.sort.parts[0]), variable(b.sort.parts[0])
        for whole, member in ((x, y), (y, x)):
            if whole.sort == Sort("set", (member.sort, BOOL)) and (a in own or b in own):
                _pigeonhole(query, (x, at(a, x)), (y, at(b, y)), at(whole, member))


def _pigeonhole(query: Query, these: Sequence[Term], those: Sequence[Term], relation: Term) -> None:
    (x, a), (y, b) = these, those
    query.cite("pigeonhole", [x.sort, y.sort], set_(x, a), set_(y, b), of_pairs(x, y, relation))


def cut_into_regions(query: Query, most: int) -> list[Term]:
    """Those of a Venn diagram for the sums with the same terms. Gives the regions' sums."""
    groups: dict[Term, list[Term]] = {}
    for indices, terms in map(indices_and_terms, query.sums()):
        groups.setdefault(terms, []).append(indices)
    found: list[Term] = []
    for terms, sets in groups.items():
        x = variable(terms.sort.parts[0])
        diagram, before = venn.Diagram(x, [at(each, x) for each in sets], most), set(query.binders)
        for cut in diagram.cuts:
            query.cite("split", [x.sort], *(set_(x, each) for each in cut), terms)
        found += sums_in(*(sum_(x, each, at(terms, x)) for each in diagram.regions))
        # The sums in between only carry the regions up to the sets, and need no facts.
        new = (y for y in query.sums() if y not in before and index_sort(y) == x.sort)
        query.done.update(("sum", each) for each in new if each not in found)
    return found
