"""Section 5: load balancing. Jobs and machines count from 0."""

from typing import TYPE_CHECKING

from load_balancing_definitions import is_sorted, lb, makespan, min_arg, near_optimal

from approxcheck import Nat, Size, algorithm, decreases, ensures, hint, invariant, requires

if TYPE_CHECKING:
    from load_balancing_lemmas import lemma_5_1, next_job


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
