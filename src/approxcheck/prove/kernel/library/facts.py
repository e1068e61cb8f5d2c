"""All that the prover knows of finite sets, sums and minima.

The prover cites these very lemmas, with any sorts for X and Y, and the tests verify them like any
other. X and Y may then be infinite, so no lemma counts or sums over a whole sort.
"""

from collections.abc import Callable

from approxcheck import Real, Size, Sort, ensures, lemma, requires, union


class X(Sort): ...


class Y(Sort): ...


Weights = Callable[[X], Real]
Relation = Callable[[X, Y], bool]
Sums = list[tuple[Real, set[X], Weights]]  # Each is a factor times the weight of a set.


def total(sums: Sums) -> Real:
    return sum(c * sum(f(x) for x in A) for c, A, f in sums)


def term(sums: Sums, x: X) -> Real:
    return sum(c * f(x) for c, A, f in sums if x in A)


@lemma(X=5)
def empty(A: set[X]) -> None:
    ensures(len(A) >= 0)
    ensures((len(A) >= 1) == bool(A))


@lemma(X=5)
def one_or_two(A: set[X]) -> None:
    def has_more(a: X, b: X) -> bool:
        return any(x != a and x != b for x in A)

    ensures(len(A) != 1 or any({a} >= A for a in A))
    ensures(len(A) < 2 or any(a != b and has_more(a, b) == (len(A) > 2) for a in A for b in A))


@lemma(X=5)
def few_terms(A: set[X], f: Weights) -> None:
    whole = sum(f(x) for x in A)

    def has_more(a: X, b: X) -> bool:
        return any(x != a and x != b for x in A)

    def is_pair_or_more(a: X) -> bool:
        return any(b != a and (whole == f(a) + f(b) or has_more(a, b)) for b in A)

    ensures(bool(A) or whole == 0)
    ensures(not A or any(whole == f(a) or is_pair_or_more(a) for a in A))


@lemma(a=6, b=6)
def range_length(a: Size, b: Size) -> None:
    ensures(sum(1 for _ in range(a, b)) == (b - a if a <= b else 0))


@lemma(X=5)
def minimum(A: set[X], f: Weights) -> None:
    requires(A)
    least = min(f(x) for x in A)
    ensures(all(least <= f(x) for x in A))
    ensures(any(least == f(x) for x in A))


@lemma(X=3, sums=2)
def termwise(sums: Sums, P: set[X]) -> None:
    requires(all(term(sums, x) >= 0 for x in X if x not in P))
    ensures(total(sums) >= sum(term(sums, x) for x in P))


@lemma(X=4, Y=4)
def pigeonhole(A: set[X], B: set[Y], R: Relation) -> None:
    requires(all(any(R(x, y) for y in B) for x in A))
    requires(all(x == z for x in A for z in A for y in B if R(x, y) and R(z, y)))
    ensures(len(A) <= len(B))


@lemma(X=5)
def split(A: set[X], B: set[X], C: set[X], f: Weights) -> None:
    requires(A == B | C and not B & C)
    ensures(sum(f(x) for x in A) == sum(f(x) for x in B) + sum(f(x) for x in C))


@lemma(X=5)
def one_term(A: set[X], f: Weights) -> None:
    requires(all(f(x) >= 0 for x in A))
    ensures(all(f(x) <= sum(f(y) for y in A) for x in A))


@lemma(X=5)
def average(A: set[X], f: Weights) -> None:
    requires(A)
    ensures(any(len(A) * f(x) <= sum(f(y) for y in A) for x in A))
    ensures(any(len(A) * f(x) >= sum(f(y) for y in A) for x in A))


@lemma(X=3, Y=2)
def double_count(A: set[X], B: Callable[[X], set[Y]], f: Callable[[X, Y], Real]) -> None:
    by_rows = sum(sum(f(x, y) for y in B(x)) for x in A)
    by_columns = sum(sum(f(x, y) for x in A if y in B(x)) for y in union(B(x) for x in A))
    ensures(by_rows == by_columns)
