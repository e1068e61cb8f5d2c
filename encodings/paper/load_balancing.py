"""Section 5: load balancing. Jobs and machines count from 0."""

from typing import TYPE_CHECKING

from approxcheck import (
    Nat,
    Real,
    Size,
    algorithm,
    decreases,
    disjoint,
    ensures,
    functions,
    hint,
    invariant,
    minimizes,
    requires,
    union,
)

if TYPE_CHECKING:
    from load_balancing_lemmas import lemma_5_1, next_job


def lb(t: list[Nat], T: list[Nat], A: list[set[int]], j: Nat) -> bool:
    """A assigns the first j jobs to machines, and T holds the machines' loads."""
    return (
        disjoint(A)
        and union(A) == set(range(j))
        and all(sum(t[y] for y in A[x]) == T[x] for x in range(len(A)))
    )


def makespan(T: list[Nat]) -> Nat:
    return max(T)


def min_arg(T: list[Nat]) -> int:
    return min(range(len(T)), key=lambda x: T[x])


def is_sorted(t: list[Nat], j: Nat) -> bool:
    return all(t[x] <= t[y] for x in range(j) for y in range(x))


def loads(t: list[Nat], m: Nat, machine: dict[int, int]) -> list[Nat]:
    """The T′ of a schedule that is given by each job's machine. Every `lb T′ A′ j` is one."""
    return [sum(t[y] for y in machine if machine[y] == x) for x in range(m)]


def near_optimal(t: list[Nat], T: list[Nat], j: Nat, ratio: Real) -> bool:
    m = len(T)
    rivals = (makespan(loads(t, m, machine)) for machine in functions(range(j), range(m)))
    return minimizes(makespan(T), among=rivals, within=ratio)


@algorithm(t=10, m=3)
def descending(t: list[Nat], m: Size) -> list[set[int]]:
    """Schedule jobs that come longest first within a factor of 3/2."""
    requires(m > 0)
    requires(is_sorted(t, len(t)))
    T = [0] * m
    A: list[set[int]] = [set() for _ in range(m)]
    j = 0
    while j < len(t):
        invariant(0 <= j <= len(t), "progress")
        invariant(lb(t, T, A, j), "schedule")
        invariant(near_optimal(t, T, j, 3 / 2), "ratio")
        invariant(all(T[x] == 0 for x in range(m) if x >= j), "idle")
        invariant(j > m or makespan(T) == max(t[:j], default=0), "alone")
        decreases(len(t) - j)
        i = min_arg(T)
        hint(lemma_5_1(t, T, A, j, i))
        hint(next_job(t, T, A, j))
        A[i] |= {j}
        T[i] += t[j]
        j += 1
    ensures(lb(t, T, A, len(t)), "schedule")
    ensures(near_optimal(t, T, len(t), 3 / 2), "ratio")
    return A


@algorithm(t=8, m=3)
def unsorted(t: list[Nat], m: Size) -> list[set[int]]:
    """Schedule jobs that come in any order within a factor of 2."""
    requires(m > 0)
    T = [0] * m
    A: list[set[int]] = [set() for _ in range(m)]
    j = 0
    while j < len(t):
        invariant(0 <= j <= len(t), "progress")
        invariant(lb(t, T, A, j), "schedule")
        invariant(near_optimal(t, T, j, 2), "ratio")
        decreases(len(t) - j)
        i = min_arg(T)
        hint(lemma_5_1(t, T, A, j, i))
        hint(next_job(t, T, A, j))
        A[i] |= {j}
        T[i] += t[j]
        j += 1
    ensures(lb(t, T, A, len(t)), "schedule")
    ensures(near_optimal(t, T, len(t), 2), "ratio")
    return A
