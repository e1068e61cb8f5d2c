"""Scheduling, in the spec language. Job j takes `times[j]`; jobs and machines count from 0."""

from itertools import accumulate, permutations

from approxcheck import functions


def is_schedule(times, m, machine_of):
    return len(machine_of) == len(times) and all(0 <= machine_of[j] < m for j in range(len(times)))


def loads(times, m, machine_of):
    return [sum(t for j, t in enumerate(times) if machine_of[j] == i) for i in range(m)]


def makespan(times, m, machine_of):
    return max(loads(times, m, machine_of), default=0)


def makespans(times, m):
    """Of each way to put the jobs on m identical machines."""
    return (makespan(times, m, f) for f in functions(range(len(times)), range(m)))


def weighted_completion(times, weights, order):
    """The sum of each job's weight times its end, on one machine."""
    return sum(weights[j] * end for j, end in zip(order, accumulate(times[j] for j in order)))


def weighted_completions(times, weights):
    return (weighted_completion(times, weights, x) for x in permutations(range(len(times))))
