"""A model of the solver as a small finite world, in which quantified formulas can be tested.

Its members are the values of the *live* terms: those that make the formulas true in the model.
"""

import math
from collections.abc import Hashable, Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from typing import Any

from approxcheck.prove.formulas.algebra import parts, subtract
from approxcheck.prove.formulas.terms import (
    BOOL,
    INT,
    ONE,
    Sort,
    Term,
    generalized,
    inside,
    subterms,
)
from approxcheck.prove.search.query import Query
from approxcheck.prove.search.session import Model
from approxcheck.prove.search.sums import comparisons_in

Env = dict[Term, Any]

_NAMED_VALUES = ("variable", "at", "part", "lambda", "min")


@lru_cache(maxsize=20_000)
def _closed_parts(universal: Term) -> list[Term]:
    inner = subterms(inside(universal)[1], enter=lambda each: not each.is_closed)
    return [each for each in inner if each.is_closed and each.op != "constant"]


@lru_cache(maxsize=20_000)
def ends_of_range(universal: Term) -> list[Term]:
    """The first and the last integer that it goes through, where an instance is often needed."""
    x, body = inside(universal)
    tests = (each.args for each in comparisons_in(body) if each.op == "at_most")
    ends = [(a, b) for a, b in tests if x.sort == INT and b is x and a.is_closed and a.sort == INT]
    return [a for a, _ in ends[:1]] + [subtract(a, ONE) for a, _ in ends[1:2]]


class World:
    def __init__(
        self, query: Query, model: Model, roots: Iterable[Term], foreign: set[Term]
    ) -> None:
        """The model says nothing of the `foreign` variables."""
        self.query, self.model, self._foreign = query, model, foreign
        self.values: Env = {}  # Of the live terms.
        self.literals: dict[Term, bool] = {}  # The live atoms.
        self.universals: list[Term] = []  # Each is a "there is" that the model denies.
        self.points: dict[Sort, dict[Hashable, Term]] = {}  # The oldest live term for each value.
        self.entries: dict[tuple[Hashable, ...], Any] = {}  # Of sets, maps and general binders.
        self.lookups: list[Term] = []
        self.sets: dict[Hashable, list[Term]] = {}  # The live terms for each set or map.
        self.guesses = False  # Whether it takes a default for what the model leaves open.
        self.work = 0
        self._members: dict[Hashable, frozenset[Hashable]] = {}
        self._pending, self._seen = list(roots), set[Term]()
        for term in self._pending:
            if term not in self._seen:
                self._seen.add(term)
                self._visit(term)
        self._record()
        self._keys = {self.values[each.args[1]] for each in self.lookups}

    def _visit(self, term: Term) -> None:
        query, holds, pending = self.query, self.model.holds, self._pending
        match term.op:
            case "and" if not holds(term):
                false = [each for each in term.args if each in self._seen and not holds(each)]
                pending += false[:1] or [next(each for each in term.args if not holds(each))]
            case "exists" if holds(term):
                pending += [query.witnesses[term].instance()] if term in query.witnesses else ()
            case "exists":
                if term in query.universals:
                    self.universals.append(term)
                    pending += _closed_parts(term)
                    pending += (
                        x.instance() for x in query.universals[term] if self._may_use(x.value)
                    )
            case "if":
                pending += term.args[0], term.args[1 if holds(term.args[0]) else 2]
            case "sum" | "min" | "lambda":
                pending += generalized(term)[1].values()
            case _:
                pending += term.args
        pending += (x for x in query.facts.get(term, ()) if self._may_use(x))

    def _may_use(self, term: Term) -> bool:
        return term.free.isdisjoint(self._foreign)

    def _record(self) -> None:
        value = self._value
        for term in dict.fromkeys(self._pending):
            op, sort = term.op, term.sort
            if sort == BOOL and op not in ("and", "not", "constant"):
                self.literals[term] = value(term)
            if op in ("at", "in"):
                self.lookups.append(term)
                self.entries[value(term.args[0]), value(term.args[1])] = value(term)
                self._add_point(term.args[1])
            elif op in ("sum", "min"):
                general, given = generalized(term)
                self.entries[(general, *map(value, given.values()))] = value(term)
            if op in _NAMED_VALUES and sort.kind not in ("bool", "real"):
                self._add_point(term)

    def _value(self, term: Term) -> Any:
        if term not in self.values:
            self.values[term] = self.model.value(term)
        return self.values[term]

    def _add_point(self, term: Term) -> None:
        points, value, ages = (
            self.points.setdefault(term.sort, {}),
            self._value(term),
            self.query.generations,
        )
        if ages.get(term, 0) < ages.get(points.setdefault(value, term), 0):
            points[value] = term
        if term.sort.is_function and term not in self.sets.setdefault(value, []):
            self.sets[value].append(term)
        for each in parts(term) if term.sort.is_tuple else ():
            self.query.generations.setdefault(each, ages.get(term, 0))
            self._add_point(each)

    def members(self, value: Hashable, sort: Sort) -> frozenset[Hashable]:
        """Of a set, as far as the world has them."""
        if value not in self._members:
            self._members[value] = frozenset()  # Its form may ask for all live sets, itself too.
            outer, self.guesses = self.guesses, True
            domain = self.points.get(sort.parts[0], ())
            self._members[value] = frozenset(x for x in domain if self._at(value, x, BOOL))
            self.guesses = outer
        return self._members[value]

    def evaluate(self, term: Term, env: Env) -> Any:
        """None, if the model leaves it open."""
        self.work += 1
        if term.is_closed and term in self.values:
            return self.values[term]
        op, args = term.op, term.args
        if op == "local":
            return env[term]
        if op == "not":
            truth = self.evaluate(args[0], env)
            return None if truth is None else not truth
        if op == "and":
            truth = True
            for each in args:
                if (own := self.evaluate(each, env)) is False:
                    return False
                truth = truth and own
            return truth
        if op == "if":
            test = self.evaluate(args[0], env)
            return None if test is None else self.evaluate(args[1 if test else 2], env)
        if op in ("exists", "lambda", "sum", "min"):
            return self._binder(term, env)
        given = [self.evaluate(each, env) for each in args]
        return None if None in given else self._operation(term, given)

    def _operation(self, term: Term, given: list[Any]) -> Any:
        match term.op:
            case "at":
                return self._at(given[0], given[1], term.sort)
            case "equal":
                return given[0] == given[1]
            case "at_most":
                return given[0] <= given[1]
            case "constant":
                return term.data
            case "add":
                return sum((k * x for k, x in zip(term.data[1:], given, strict=True)), term.data[0])
            case "multiply":
                return math.prod(given)
            case "inverse":
                return 1 / Fraction(given[0]) if given[0] else 0
            case "floor":
                return math.floor(given[0])
            case "tuple":
                return tuple(given)
            case "part":
                return given[0][term.data]
            case "in":
                return self._entry(given[0], given[1], BOOL)
        return self._value(term)

    def _at(self, table: Hashable, key: Hashable, sort: Sort) -> Any:
        if (table, key) not in self.entries:
            if isinstance(table, frozenset):
                return key in table
            if (terms := self.sets.get(table)) and all(each.op == "lambda" for each in terms):
                x, body = inside(terms[0])
                del self.sets[table]  # In the model, a set that it mentions may be this very one.
                value, self.sets[table] = self.evaluate(body, {x: key}), terms
                return value
        return self._entry(table, key, sort)

    def _entry(self, table: Hashable, key: Hashable, sort: Sort) -> Any:
        value = self.entries.get((table, key))
        return _default(sort, (table, key)) if value is None and self.guesses else value

    def _over(self, x: Term, env: Env) -> Iterator[Env]:
        for value in self.points.get(x.sort, ()):
            env[x] = value
            yield env

    def _binder(self, term: Term, env: Env) -> Any:
        x, guard, *value = inside(term)
        if term.op == "exists":
            is_found = any(self.evaluate(guard, each) for each in self._over(x, env))
            return is_found or (False if self.guesses else None)
        if term.op == "lambda":
            return self._set(term, env) if term.sort.kind == "set" else None
        general, given = generalized(term)
        known = self.entries.get((general, *(self.evaluate(each, env) for each in given.values())))
        if known is not None or not self.guesses:
            return known
        terms = [
            self.evaluate(value[0], y) or 0 for y in self._over(x, env) if self.evaluate(guard, y)
        ]
        return sum(terms) if term.op == "sum" else min(terms, default=0)

    def _set(self, term: Term, env: Env) -> Hashable:
        """A live set with the same members, if there is one. A key of a map says the most."""
        (x, guard), outer, self.guesses = inside(term), self.guesses, True
        members = frozenset(each[x] for each in self._over(x, env) if self.evaluate(guard, each))
        self.guesses = outer
        live = sorted(self.points.get(term.sort, ()), key=lambda each: each not in self._keys)
        return next((each for each in live if self.members(each, term.sort) == members), members)


def _default(sort: Sort, place: Hashable) -> Hashable:
    if sort.is_tuple:
        return tuple(_default(each, (place, i)) for i, each in enumerate(sort.parts))
    return False if sort == BOOL else 0 if sort.is_number else place
