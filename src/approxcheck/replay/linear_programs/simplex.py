"""Solves linear programs exactly. An optimum counts only with a dual certificate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from approxcheck.basics.errors import InternalError, TooLarge

Vector = Mapping[int, Fraction]  # Without its zeros.
Row = tuple[Vector, Fraction]  # a and k, for a·x + k >= 0.

_SMALL = 1000  # Rows times unknowns.
_MOST_WITHOUT_HIGHS = 30_000


@dataclass(frozen=True)
class Optimum:
    point: Vector
    duals: Vector


def dot(a: Vector, x: Vector) -> Fraction:
    return sum((each * x[j] for j, each in a.items() if j in x), Fraction(0))


def is_feasible(rows: Sequence[Row], point: Vector) -> bool:
    return all(dot(a, point) + k >= 0 for a, k in rows)


def certifies(rows: Sequence[Row], cost: Vector, duals: Vector, point: Vector) -> bool:
    """Whether the duals show that no feasible point costs less than this one, which is feasible."""
    combined: dict[int, Fraction] = {}
    for i, y in duals.items():
        for j, each in rows[i][0].items():
            combined[j] = combined.get(j, Fraction(0)) + y * each
    return (
        all(y >= 0 for y in duals.values())
        and {j: x for j, x in combined.items() if x} == {j: x for j, x in cost.items() if x}
        and dot(cost, point) == -sum(y * rows[i][1] for i, y in duals.items())
        and is_feasible(rows, point)
    )


def minimize(rows: Sequence[Row], cost: Vector, unknowns: int) -> Optimum | None:
    """None if it is infeasible or unbounded."""
    if len(rows) * unknowns > _SMALL:
        from approxcheck.replay.linear_programs import highs

        found = highs.minimize(rows, cost, unknowns)
        if found and certifies(rows, cost, found[1], found[0]):
            return Optimum(*found)
        if len(rows) * unknowns > _MOST_WITHOUT_HIGHS:
            raise TooLarge(f"HiGHS finds no exact optimum of this program with {unknowns} unknowns")
    optimum = _Tableau(rows, cost, unknowns).solve()
    if optimum and not certifies(rows, cost, optimum.duals, optimum.point):
        raise InternalError("The simplex method's optimum has no certificate.")
    return optimum


class _Tableau:
    """Of the dual, which is in standard form: the least k·y with y >= 0 and Σ y·a = cost.

    An artificial column for each equation starts the basis, and its price ends as the point.
    """

    def __init__(self, rows: Sequence[Row], cost: Vector, unknowns: int) -> None:
        self.rows, self.real = rows, len(rows)
        self.signs = [-1 if cost.get(j, 0) < 0 else 1 for j in range(unknowns)]
        self.lines = [
            [
                *(sign * a.get(j, Fraction(0)) for a, _ in rows),
                *(Fraction(i == j) for i in range(unknowns)),
                sign * cost.get(j, Fraction(0)),
            ]
            for j, sign in enumerate(self.signs)
        ]
        self.basis = [self.real + j for j in range(unknowns)]

    def solve(self) -> Optimum | None:
        count = len(self.signs)
        self._descend([Fraction(0)] * self.real + [Fraction(1)] * count)
        for i, line in enumerate(self.lines):
            if self.basis[i] >= self.real:
                if line[-1]:
                    return None
                if (column := next((j for j in range(self.real) if line[j]), None)) is not None:
                    self._pivot(i, column, [])
        reduced = self._descend([k for _, k in self.rows] + [Fraction(0)] * count)
        if reduced is None:
            return None
        point = {j: sign * reduced[self.real + j] for j, sign in enumerate(self.signs)}
        in_basis = zip(self.basis, self.lines, strict=True)
        return Optimum(point, {j: line[-1] for j, line in in_basis if j < self.real})

    def _descend(self, prices: list[Fraction]) -> list[Fraction] | None:
        """The reduced prices at the optimum, by Bland's rule; None if it is unbounded."""
        reduced = [*prices, Fraction(0)]
        for j, line in zip(self.basis, self.lines, strict=True):
            if prices[j]:
                reduced = [x - prices[j] * y for x, y in zip(reduced, line, strict=True)]
        while (column := next((j for j in range(self.real) if reduced[j] < 0), None)) is not None:
            limits = [
                (x[-1] / x[column], self.basis[i], i)
                for i, x in enumerate(self.lines)
                if x[column] > 0
            ]
            if not limits:
                return None
            self._pivot(min(limits)[2], column, [reduced])
        return reduced

    def _pivot(self, i: int, column: int, others: list[list[Fraction]]) -> None:
        own, self.basis[i] = self.lines[i], column
        own[:] = [x / own[column] for x in own]
        used = [j for j, x in enumerate(own) if x]
        for line in (*self.lines, *others):
            if line is not own and (factor := line[column]):
                for j in used:
                    line[j] -= factor * own[j]
