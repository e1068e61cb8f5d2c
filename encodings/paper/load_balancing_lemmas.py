"""The lemmas of section 5. Job j of the paper is t[j - 1]."""

from load_balancing import is_sorted, lb, loads, makespan, min_arg

from approxcheck import Nat, Real, ensures, functions, lemma, requires

Assignment = list[set[int]]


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
    ensures(sum(t[:j]) / len(T) <= makespan(T))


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
    ensures(max(t[:j], default=0) <= makespan(T))


@lemma(t=5, T=3)
def lemma_5_4(t: list[Nat], T: list[Nat], A: Assignment, j: Nat) -> None:
    """With more sorted jobs than machines, the makespan is at least twice the last job."""
    requires(len(A) == len(T) > 0 and j <= len(t))
    requires(lb(t, T, A, j) and len(T) < j and is_sorted(t, j))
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
    ensures(any(makespan(loads(t, m, machine)) <= makespan(T) for machine in schedules), "smaller")
