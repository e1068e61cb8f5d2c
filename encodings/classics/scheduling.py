"""Longest job first, with the tight ratio of Graham (1969)."""

from approxcheck import Nat, Size, algorithm, ensures, functions, minimizes, requires


def makespan(t: list[Nat], m: int, machine: dict[int, int]) -> int:
    return max(sum(t[job] for job in machine if machine[job] == x) for x in range(m))


@algorithm(t=5, m=3)
def longest_job_first(t: list[Nat], m: Size) -> list[int]:
    """Schedule within a factor of 4/3 - 1/(3m)."""
    requires(m > 0)
    loads = [0] * m
    for job in sorted(t, reverse=True):
        loads[loads.index(min(loads))] += job
    rivals = (makespan(t, m, machine) for machine in functions(range(len(t)), range(m)))
    ensures(minimizes(max(loads), among=rivals, within=4 / 3 - 1 / (3 * m)), "ratio")
    return loads
