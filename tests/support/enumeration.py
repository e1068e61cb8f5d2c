"""Decides claims by brute force in CPython, with numbers drawn from a short list."""

import math
from contextlib import suppress
from itertools import combinations, product

from approxcheck.core.types import (
    BOOL,
    NAT,
    SIZE,
    DictType,
    ListType,
    SetType,
    SortType,
    TupleType,
)
from approxcheck.core.walk import state_of
from approxcheck.data.scenario import Scenario
from approxcheck.data.values import Map, Seq, element_names
from approxcheck.obligations.sizes import sizes_within
from approxcheck.replay.contracts.runs import Broken, Inadmissible, OffPath
from approxcheck.replay.counterexamples.confirm import run_of
from approxcheck.replay.operations.oracle import Oracle, every_way

_LOCAL_LENGTH = 2  # Of the lists in the generated programs.


class TooMany(Exception):
    pass


class Space:
    """All values of a type at one size."""

    def __init__(self, claim, sizes, numbers, limit):
        self.claim, self.sizes, self.numbers, self.limit = claim, sizes, numbers, limit
        self.names = element_names(sizes, claim.sorts)

    def product(self, lists):
        if math.prod(map(len, lists)) > self.limit:
            raise TooMany
        return list(product(*lists))

    def members(self, type_):
        match type_:
            case SortType() | SetType():
                return self.values(type_)
            case TupleType(items):
                return self.product([self.members(item) for item in items])
        if type_ == BOOL:
            return [False, True]
        return list(range(max(self.sizes.values(), default=0) + 1))

    def values(self, type_, length=None):
        match type_:
            case SortType(name):
                return self.names[name]
            case SetType(item):
                base = self.members(item)
                if 2 ** len(base) > self.limit:
                    raise TooMany
                return [frozenset(c) for n in range(len(base) + 1) for c in combinations(base, n)]
            case ListType(item):
                return list(map(Seq, self.product([self.values(item)] * length)))
            case DictType(key, value):
                keys = self.members(key)
                rows = self.product([self.values(value)] * len(keys))
                return [Map(zip(keys, row, strict=True)) for row in rows]
        if type_ in (BOOL, SIZE):
            return [False, True] if type_ == BOOL else [length]
        return [each for each in self.numbers if each >= 0 or type_ != NAT]

    def states(self, types):
        lengths = {name: self.sizes[bound] for name, bound in self.claim.sized_by.items()}
        rows = self.product(
            [self.values(t, lengths.get(name, _LOCAL_LENGTH)) for name, t in types.items()]
        )
        return [dict(zip(types, row, strict=True)) for row in rows]


def _failures(run, inputs):
    def attempt(oracle):
        run.fuel = 200
        with suppress(Inadmissible, OffPath):
            try:
                run.start(inputs, oracle)
            except Broken as failure:
                return failure.key
        return None

    return set(every_way(attempt)) - {None}


def real_failures(claim, numbers, limit):
    """What real runs break, and how many inputs were tried, at the sizes with few enough."""
    found, tried = set(), 0
    for sizes in sizes_within(claim.bounds):
        with suppress(TooMany):
            run = run_of(claim, Scenario(sizes, {}), lambda _: True)
            run.record = run.trusts_solver = False
            for inputs in Space(claim, sizes, numbers, limit).states(claim.parameters):
                found |= _failures(run, inputs)
                tried += 1
    return found, tried


def inductive_failures(claim, numbers):
    """The obligations that some input and some state of the claim's one loop break."""
    (loop,) = claim.loops
    for sizes in sizes_within(claim.bounds):
        space = Space(claim, sizes, numbers, math.inf)
        heads = space.states({name: loop.scope[name] for name in state_of(loop)})
        run = run_of(claim, Scenario(sizes, {}, real_run=False), lambda _: True)
        for inputs in space.states(claim.parameters):
            run.heads = ()
            yield from _failures(run, inputs)
            with suppress(Broken, Inadmissible, OffPath):
                run.start(inputs, Oracle())
            entries = [each.env for each in run.moments if each.loop is loop]
            for head in heads if entries else ():
                if all(run.can_hold(each, entries[0] | head) for each in loop.invariants):
                    run.heads = (head,)
                    yield from _failures(run, inputs)
