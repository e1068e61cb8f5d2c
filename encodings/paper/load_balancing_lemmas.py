"""The lemmas of section 5. Job j of the paper is t[j - 1]."""

from load_balancing_definitions import is_sorted, lb, loads, makespan, min_arg

from approxcheck import Nat, Real, ensures, functions, hint, lemma, requires, union

Assignment = list[set[int]]


def machines(A: Assignment, j: Nat) -> dict[int, int]:
    return {y: min(x for x in range(len(A)) if y in A[x]) for y in range(j)}


def assignment(m: Nat, machine: dict[int, int]) -> Assignment:
    return [{y for y in machine if machine[y] == x} for x in range(m)]


@lemma(t=5, T=3)
def lemma_5_1(t: list[Nat], T: list[Nat], A: Assignment, j: Nat, x: Nat) -> None:
    """Adding the next job to any machine extends a partial solution."""
    requires(len(A) == len(T) and j < len(t))
    requires(lb(t, T, A, j) and x < len(T))
    T[x] += t[j]
    A[x] |= {j}
    ensures(lb(t, T, A, j + 1))


@lemma(t=5, T=3)
def lemma_5_2(t: list[Nat], T: list[Nat], A: Assignment, j: Nat) -> None:
    """The makespan is at least the average load."""
    requires(len(A) == len(T) > 0 and j <= len(t))
    requires(lb(t, T, A, j))
    hint(total_load(t, T, A, j) and sum_below_maximum(T))
    ensures(sum(t[:j]) / len(T) <= makespan(T))


@lemma(t=4, T=2)
def total_load(t: list[Nat], T: list[Nat], A: Assignment, j: Nat) -> None:
    """Each job counts once."""
    requires(len(A) == len(T) and j <= len(t))
    requires(lb(t, T, A, j))
    ensures(sum(T) == sum(t[:j]))


@lemma(f=5)
def sum_below_maximum(f: list[Real]) -> None:
    """The property of sums behind Lemma 5.2."""
    requires(len(f) > 0)
    ensures(sum(f) <= len(f) * max(f))


@lemma(T=5)
def minimum_below_average(T: list[Nat]) -> None:
    """What the paper calls min-avg."""
    requires(len(T) > 0)
    ensures(len(T) * T[min_arg(T)] <= sum(T))


@lemma(t=5, T=3)
def lemma_5_3(t: list[Nat], T: list[Nat], A: Assignment, j: Nat) -> None:
    """The makespan is at least the longest job."""
    requires(len(A) == len(T) > 0 and j <= len(t))
    requires(lb(t, T, A, j))
    hint(all(t[y] <= sum(t[z] for z in jobs) for jobs in A for y in jobs))
    ensures(max(t[:j], default=0) <= makespan(T))


@lemma(t=5, T=3)
def lemma_5_4(t: list[Nat], T: list[Nat], A: Assignment, j: Nat) -> None:
    """With more sorted jobs than machines, the makespan is at least twice the last job."""
    requires(len(A) == len(T) > 0 and j <= len(t))
    requires(lb(t, T, A, j) and len(T) < j and is_sorted(t, j))
    hint(sum(len(jobs) for jobs in A) == len(union(A)) == len(set(range(j))) == j)
    hint(any(len(jobs) >= 2 for jobs in A))
    hint(all(len(jobs) * t[j - 1] <= sum(t[y] for y in jobs) for jobs in A))
    ensures(2 * t[j - 1] <= makespan(T))


@lemma(t=5, T=3, expect="failed")
def lemma_5_4_few_jobs(t: list[Nat], T: list[Nat], A: Assignment, j: Nat) -> None:
    """Lemma 5.4 fails without m < j."""
    requires(len(A) == len(T) > 0 and 0 < j <= len(t))
    requires(lb(t, T, A, j) and is_sorted(t, j))
    ensures(2 * t[j - 1] <= makespan(T))


@lemma(T=6)
def lemma_5_5(T: list[Nat], x: Nat) -> None:
    """If a machine is idle, `min_arg` finds the first idle one."""
    requires(x < len(T) and T[x] == 0)
    ensures(T[min_arg(T)] == 0, "idle")
    ensures(min_arg(T) <= x, "first")


@lemma(T=6)
def lemma_5_6(T: list[Nat], x: Nat, y: Nat) -> None:
    """A job that does not set the makespan leaves it as it was."""
    requires(x < len(T))
    T2 = T.copy()
    T2[x] += y
    requires(makespan(T2) != T[x] + y)
    ensures(makespan(T2) == makespan(T))


@lemma(t=5, T=3)
def lemma_5_7(t: list[Nat], T: list[Nat], A: Assignment, j: Nat) -> None:
    """One job fewer can be scheduled at least as well."""
    m = len(T)
    requires(len(A) == m > 0 and j < len(t))
    requires(lb(t, T, A, j + 1))
    schedules = functions(range(j), range(m))
    hint(makespan(loads(t, m, machines(A, j))) <= makespan(T))
    ensures(any(makespan(loads(t, m, machine)) <= makespan(T) for machine in schedules), "smaller")


@lemma(t=4, T=2)
def next_job(t: list[Nat], T: list[Nat], A: Assignment, j: Nat) -> None:
    """What Lemmas 5.2 to 5.7 say of any schedule that has the next job too."""
    m = len(T)
    requires(len(A) == m > 0 and j < len(t))
    requires(lb(t, T, A, j))
    hint(minimum_below_average(T) and total_load(t, T, A, j))
    hint(
        all(
            lb(t, loads(t, m, f), assignment(m, f), j + 1)
            and any_schedule(t, loads(t, m, f), assignment(m, f), j, T[min_arg(T)])
            for f in functions(range(j + 1), range(m))
        )
    )
    ensures(
        all(
            lower_bounds(t, m, j, T[min_arg(T)], makespan(loads(t, m, f)))
            for f in functions(range(j + 1), range(m))
        ),
        "lower bounds",
    )


def lower_bounds(t: list[Nat], m: Nat, j: Nat, least: Nat, best: Nat) -> bool:
    return (
        least <= best
        and t[j] <= best
        and (j < m or not is_sorted(t, j + 1) or 2 * t[j] <= best)
        and any(makespan(loads(t, m, g)) <= best for g in functions(range(j), range(m)))
    )


@lemma(t=4, T=2)
def any_schedule(t: list[Nat], T: list[Nat], A: Assignment, j: Nat, least: Nat) -> None:
    m = len(T)
    requires(len(A) == m > 0 and j < len(t))
    requires(lb(t, T, A, j + 1) and m * least <= sum(t[: j + 1]))
    hint(lemma_5_2(t, T, A, j + 1) and least <= makespan(T))
    hint(lemma_5_3(t, T, A, j + 1) and lemma_5_4(t, T, A, j + 1) and lemma_5_7(t, T, A, j))
    ensures(lower_bounds(t, m, j, least, makespan(T)))
