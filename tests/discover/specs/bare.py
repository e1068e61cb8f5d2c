"""Theorems without a proof. Each loop has another shape."""
from approxcheck import *

class V(Sort): ...

def covers(E, D):
    return all(e & D for e in E)

@algorithm(V=3)
def both_ends(E: set[set[V]]):
    requires(all(len(e) == 2 for e in E))
    C = set()
    for e in E:
        if not e & C:
            C |= e
    ensures(covers(E, C))
    ensures(minimizes(len(C), among=(len(D) for D in subsets(V) if covers(E, D)), within=2))

@algorithm(V=3)
def half_written(E: set[set[V]]):
    requires(all(len(e) == 2 for e in E))
    C = set()
    for e in E:
        invariant(all(len(C) <= 2 * len(C & D) for D in subsets(V) if covers(E, D)))
        if not e & C:
            C |= e
    ensures(covers(E, C) and len(C) <= 2 * min(len(D) for D in subsets(V) if covers(E, D)))

def matched(edges):
    ends, left = set(), set(edges)
    while left:
        e = choose(left)
        ends |= e
        left = {f for f in left if not e & f}
    return ends

@algorithm(V=3)
def in_a_helper(E: set[set[V]]):
    requires(all(len(e) == 2 for e in E))
    C = matched(E)
    ensures(covers(E, C))
    ensures(minimizes(len(C), among=(len(D) for D in subsets(V) if covers(E, D)), within=2))

@algorithm(sizes=3)
def next_fit(sizes: list[Real]):
    requires(all(0 < x <= 1 for x in sizes))
    closed, load = 0, 0
    for x in sizes:
        if load + x > 1:
            closed, load = closed + 1, 0
        load += x
    ensures(closed <= 2 * sum(sizes))

@algorithm(xs=3)
def nested(xs: list[Nat]):
    steps = 0
    for x in xs:
        while x > 0:
            x, steps = x - 1, steps + 1
    ensures(steps <= sum(xs))

@algorithm(V=3)
def in_sequence(A: set[V]):
    left, taken = set(A), 0
    while left:
        left.remove(choose(left))
        taken += 1
    paid = 0
    while taken > 0:
        taken, paid = taken - 1, paid + 2
    ensures(paid <= 2 * len(A))

@algorithm()
def only_a_measure(n: Nat):
    i = 0
    while i < n:
        invariant(i <= n)
        i += 1
    ensures(i == n)

@algorithm(ops=3)
def with_a_reserve(ops: list[bool]):
    size, room, cost = 0, 1, 0
    for push in ops:
        if push and size == room:
            cost, room = cost + size, 2 * room
        size, cost = (size + 1 if push else max(size - 1, 0)), cost + 1
    ensures(cost <= 3 * len(ops))
