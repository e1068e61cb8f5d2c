"""Finds a large program's optimal basis with HiGHS, and then works out its vertex exactly."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from heapq import heappop, heappush
from importlib.util import find_spec
from itertools import accumulate

Vector = Mapping[int, Fraction]
Equation = tuple[Vector, Fraction]


def is_installed() -> bool:
    return find_spec("highspy") is not None


def minimize(rows: Sequence[Equation], cost: Vector, unknowns: int) -> tuple[Vector, Vector] | None:
    """A point and duals, which the caller must check. Each row is a·x + k >= 0."""
    import highspy

    solver, endless = highspy.Highs(), highspy.kHighsInf
    solver.setOptionValue("output_flag", False)
    solver.addVars(unknowns, [-endless] * unknowns, [endless] * unknowns)
    solver.changeColsCost(len(cost), list(cost), list(map(float, cost.values())))
    starts = [0, *accumulate(len(a) for a, _ in rows)]
    solver.addRows(
        len(rows),
        [-float(k) for _, k in rows],
        [endless] * len(rows),
        starts[-1],
        starts[:-1],
        [j for a, _ in rows for j in a],
        [float(x) for a, _ in rows for x in a.values()],
    )
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    basic = highspy.HighsBasisStatus.kBasic
    basis = solver.getBasis()
    tight = [i for i, status in enumerate(basis.row_status) if status != basic]
    zeros = [({j: Fraction(1)}, Fraction(0)) for j, x in enumerate(basis.col_status) if x != basic]
    columns: list[dict[int, Fraction]] = [{} for _ in range(unknowns)]
    for i in tight:
        for j, x in rows[i][0].items():
            columns[j][i] = x
    point = _solution([*zeros, *((rows[i][0], -rows[i][1]) for i in tight)])
    return point, _solution([(a, cost.get(j, Fraction(0))) for j, a in enumerate(columns)])


def _solution(equations: list[Equation]) -> Vector:
    """Of a·x = b, by elimination with the shortest equation first. A free unknown is 0."""
    left = {i: (dict(a), b) for i, (a, b) in enumerate(equations)}
    users: dict[int, set[int]] = {}
    for i, (a, _) in left.items():
        for j in a:
            users.setdefault(j, set()).add(i)
    steps, waiting = [], sorted((len(a), i) for i, (a, _) in left.items())
    while waiting:
        length, i = heappop(waiting)
        if i not in left or length != len(left[i][0]) or not length:
            continue
        a, b = left.pop(i)
        j = min(a, key=lambda each: len(users[each]))
        steps.append((j, a, b))
        for other in [each for each in users[j] if each in left]:
            row, constant = left[other]
            if factor := row.get(j, 0) / a[j]:
                for k, x in a.items():
                    users[k].add(other)
                    row[k] = row.get(k, 0) - factor * x
                left[other] = {k: x for k, x in row.items() if x}, constant - factor * b
                heappush(waiting, (len(left[other][0]), other))
    found: dict[int, Fraction] = {}
    for j, a, b in reversed(steps):
        found[j] = (b - sum(x * found.get(k, 0) for k, x in a.items() if k != j)) / a[j]
    return found
