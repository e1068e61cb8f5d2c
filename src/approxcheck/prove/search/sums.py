"""Picks the facts about sums and minima that a query may need."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

from approxcheck.prove.formulas.algebra import (
    and_,
    at,
    conjuncts,
    disjuncts,
    ends_of,
    exists,
    lambda_,
    linear_form,
    multiply,
    negated,
    not_,
    number,
    parts,
    set_,
    substituted,
    subtract,
    sum_,
)
from approxcheck.prove.formulas.terms import BOOL, ONE, ZERO, Sort, Term, opened, variable
from approxcheck.prove.kernel.facts import Weighted
from approxcheck.prove.search import venn
from approxcheck.prove.search.query import Query


@lru_cache(maxsize=4096)
def as_weighted(total: Term, factor: Term = ONE) -> Weighted:
    x, guard, value = opened(total)
    return Weighted(factor, set_(x, guard), lambda_(x, value))


def index_sort(binder: Term) -> Sort:
    return binder.args[0].sort


def is_closed_sum(term: Term) -> bool:
    return term.op == "sum" and term.is_closed


def is_count(term: Term) -> bool:
    return term.op == "sum" and term.args[2] is ONE


class Piece(NamedTuple):
    factor: Term
    guard: Term
    value: Term


def pieces(x: Term, guard: Term, value: Term, factor: Term = ONE) -> Iterator[Piece]:
    """The sum as multiples of sums whose terms have no `+`, `if` or constant factor."""
    if x not in value.free:
        yield Piece(multiply(factor, value), guard, ONE)
    elif value.op == "add":
        constant, weights = linear_form(value)
        for atom, weight in [*weights.items(), *([(ONE, constant)] if constant else [])]:
            yield from pieces(x, guard, atom, multiply(factor, number(weight)))
    elif value.op == "if":
        test, a, b = value.args
        yield from pieces(x, and_(guard, test), a, factor)
        yield from pieces(x, and_(guard, not_(test)), b, factor)
    elif value.op == "multiply" and any(x not in each.free for each in value.args):
        outside = multiply(factor, *(each for each in value.args if x not in each.free))
        yield from pieces(x, guard, multiply(*(y for y in value.args if x in y.free)), outside)
    else:
        yield Piece(factor, guard, value)


class Sums:
    def __init__(self, query: Query) -> None:
        self.query = query
        self.done: set[tuple[str, Term]] = set()

    def _new(self, purpose: str, op: str) -> Iterator[Term]:
        """Each such binder once, those that turn up on the way included."""
        while waiting := [
            x for x in self.query.binders if x.op == op and (purpose, x) not in self.done
        ]:
            self.done.update((purpose, each) for each in waiting)
            yield from waiting

    def minima(self) -> None:
        for each in self._new("attained", "min"):
            self.query.cite("minimum", [index_sort(each)], *as_weighted(each)[1:], about=each)

    def counts(self) -> None:
        self.minima()
        for each in filter(is_count, self._new("count", "sum")):
            self.query.cite("empty", [index_sort(each)], as_weighted(each).over, about=each)
            if ends := ends_of(*opened(each)[:2]):
                self.query.cite("range_length", [], *ends, about=each)
        self.minima()

    def signs(self) -> None:
        for each in self._new("sign", "sum"):
            for sign in (ONE, negated(ONE)) if each.is_closed and not is_count(each) else ():
                self.query.cite("termwise", [index_sort(each)], [as_weighted(each, sign)])

    def small_counts(self, sums: Iterable[Term]) -> None:
        for each in filter(is_count, list(sums)):
            self.query.cite("one_or_two", [index_sort(each)], as_weighted(each).over, about=each)

    def single_terms(self, sums: Iterable[Term], fact: str) -> None:
        for each in _weighted_sums(sums):
            self.query.cite(fact, [index_sort(each)], *as_weighted(each)[1:])

    def compare(self, comparison: Term) -> None:
        """Both sides term by term, as they stand and with nested sums turned around."""
        terms = list(_multiples(subtract(*comparison.args)))
        turned = [(factor, self.turned(each) or each) for factor, each in terms]
        for version in dict.fromkeys((tuple(terms), tuple(turned))):
            for sort in dict.fromkeys(index_sort(each) for _, each in version):
                own = [(factor, each) for factor, each in version if index_sort(each) == sort]
                if len(own) > 1:
                    self._both_ways(own)

    def _both_ways(self, terms: Sequence[tuple[Term, Term]]) -> None:
        for sign in (ONE, negated(ONE)):
            weighted = [as_weighted(each, multiply(sign, factor)) for factor, each in terms]
            self.query.cite("termwise", [index_sort(terms[0][1])], weighted)

    def turned(self, nested: Term) -> Term | None:
        x, guard, inner = opened(nested)
        if inner.op != "sum":
            return None
        y, relation, value = opened(inner)
        pair = variable(Sort("tuple", (x.sort, y.sort)))
        of_pair = lambda_(pair, substituted(value, dict(zip((x, y), parts(pair), strict=True))))
        rows = set_(x, guard), lambda_(x, set_(y, relation))
        self.query.cite("double_count", [x.sort, y.sort], *rows, of_pair)
        both = and_(guard, relation)
        result = sum_(y, exists(x, both), sum_(x, both, value))
        return result if result.op == "sum" else None

    def pieces_of(self, sums: Sequence[Term]) -> list[Term]:
        wholes = map(opened, _weighted_sums(sums))
        return [sum_(x, *each[1:]) for x, *whole in wholes for each in pieces(x, *whole)]

    def take_apart(self) -> list[Term]:
        """Gives the closed sums with plain terms that the query's are made of."""
        plain: dict[Term, None] = {}
        for each in (x for x in self._new("pieces", "sum") if x.is_closed):
            x, guard, value = opened(each)
            found = [piece for piece in pieces(x, guard, value) if piece.factor is not ZERO]
            if found == [(ONE, guard, value)]:
                plain[each] = None
            else:
                others = [Weighted(negated(k), set_(x, g), lambda_(x, f)) for k, g, f in found]
                self.query.cite("termwise_equal", [x.sort], [as_weighted(each), *others])
            if value is ONE:
                plain |= dict.fromkeys(self._images(x, guard))
        return list(plain)

    def _images(self, x: Term, guard: Term) -> Iterator[Term]:
        """The count of `{f(y) for y in A}` beside that of A."""
        for case in (each for each in disjuncts(guard) if each.op == "exists"):
            y, body = opened(case)
            own = and_(*(each for each in conjuncts(body) if x not in each.free))
            if any(each.op == "equal" and x in each.args for each in conjuncts(body)):
                self.pigeonhole((x, case), (y, own), body)
                self.pigeonhole((y, own), (x, case), body)
                yield sum_(x, case, ONE)

    def pigeonhole(self, these: Sequence[Term], those: Sequence[Term], relation: Term) -> None:
        (x, a), (y, b) = these, those
        pair = variable(Sort("tuple", (x.sort, y.sort)))
        related = lambda_(pair, substituted(relation, dict(zip((x, y), parts(pair), strict=True))))
        self.query.cite("pigeonhole", [x.sort, y.sort], set_(x, a), set_(y, b), related)

    def pigeonholes(self, counts: Sequence[Term], near: Sequence[Term]) -> None:
        """Between a count of sets and a count of their members."""
        for a, b in permutations([each for each in counts if is_count(each)], 2):
            (x, these, _), (y, those, _) = opened(a), opened(b)
            for whole, member in ((x, y), (y, x)):
                if whole.sort == Sort("set", (member.sort, BOOL)) and (a in near or b in near):
                    self.pigeonhole((x, these), (y, those), at(whole, member))

    def venn(self, plain: Sequence[Term], most: int) -> None:
        groups: dict[Term, list[Term]] = {}
        for each in plain:
            groups.setdefault(as_weighted(each).weights, []).append(each)
        for weights, sums in groups.items():
            x = variable(weights.sort.parts[0])
            guards = [at(as_weighted(each).over, x) for each in sums]
            diagram, before = venn.Diagram(x, guards, most), set(self.query.binders)
            for cut in diagram.cuts:
                self.query.cite("split", [x.sort], *(set_(x, each) for each in cut), weights)
            own = {sum_(x, each, at(weights, x)) for each in diagram.regions}
            own |= before
            between = (y for y in self.query.binders if y.is_closed and y not in own)
            self.done.update(
                (purpose, y)
                for y in between
                if index_sort(y) == x.sort
                for purpose in ("sign", "count")
            )
        self.done.update(("pieces", each) for each in self.query.binders)


def _weighted_sums(binders: Iterable[Term]) -> list[Term]:
    return [each for each in binders if is_closed_sum(each) and not is_count(each)]


def _multiples(value: Term) -> Iterator[tuple[Term, Term]]:
    for atom, weight in linear_form(value)[1].items():
        factors = list(atom.args if atom.op == "multiply" else [atom])
        if sums := [each for each in factors if each.op == "sum"]:
            factors.remove(sums[-1])
            yield multiply(number(weight), *factors), sums[-1]
