"""The definitions of section 5."""

from approxcheck import Nat, Real, disjoint, functions, minimizes, union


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
