"""Finds a large program's optimal basis with HiGHS, and then works out its vertex exactly."""

import sys
from collections.abc import Mapping, Sequence
from fractions import Fraction
from heapq import heappop, heappush
from itertools import accumulate
from typing import Any

from approxcheck.basics.memory import MB, require_room

Vector = Mapping[int, Fraction]
Equation = tuple[Vector, Fraction]

_ZERO = Fraction(0)
_ROUNDS = 50
_FAR = Fraction(10**6)  # Beside an error of 1, more would only cost precision.
_LARGEST = Fraction(10**19)  # HiGHS takes 1e20 for infinity.


def minimize(rows: Sequence[Equation], cost: Vector, unknowns: int) -> tuple[Vector, Vector] | None:
    """A point and duals, which the caller must check. Each row is a·x + k >= 0.

    HiGHS overlooks errors below its tolerance, such as 0.1 + 0.2 against 0.3. So it is asked again
    with the exact errors of its last answer magnified to 1, until there are none.
    """
    if "highspy" not in sys.modules:  # It ends the process if it runs out of memory as it loads.
        require_room(150 * MB, "HiGHS")
    import highspy

    solver, endless = highspy.Highs(), highspy.kHighsInf
    solver.setOptionValue("output_flag", False)
    solver.addVars(unknowns, [-endless] * unknowns, [endless] * unknowns)
    starts = [0, *accumulate(len(a) for a, _ in rows)]
    solver.addRows(
        len(rows),
        [-_float(k) for _, k in rows],
        [endless] * len(rows),
        starts[-1],
        starts[:-1],
        [j for a, _ in rows for j in a],
        [_float(x) for a, _ in rows for x in a.values()],
    )
    prices, slack_error, dual_error = dict(cost), Fraction(1), Fraction(1)
    for round_ in range(_ROUNDS):
        solver.changeColsCost(len(prices), list(prices), list(map(_float, prices.values())))
        solver.run()
        # HiGHS may doubt a good basis because of rounding, and the exact errors settle that.
        status = solver.getModelStatus().name
        is_solved = status == "kOptimal" or (status == "kUnknown" and solver.getBasis().valid)
        if round_ and not is_solved:
            break
        # A first failure may come from the numbers' scale alone, so the errors are those of 0.
        point, duals = _vertex(solver, rows, cost, unknowns) if is_solved else ({}, {})
        slacks = [k + sum(x * point.get(j, 0) for j, x in a.items()) for a, k in rows]
        unpaid = _plus_rows(cost, rows, {i: -y for i, y in duals.items()})
        below = -min([_ZERO, *slacks])
        off = max([_ZERO, *map(abs, unpaid.values()), *(-y for y in duals.values())])
        if not (below or off):
            return point, duals
        slack_error, dual_error = below or slack_error, off or dual_error
        for i, slack in enumerate(slacks):
            solver.changeRowBounds(i, -_float(min(slack / slack_error, _FAR)), endless)
        magnified = {i: min(y / dual_error, _FAR) for i, y in duals.items()}
        rest = {j: unpaid.get(j, 0) / dual_error for j in range(unknowns)}
        prices = _plus_rows(rest, rows, magnified)
    return None


def _float(number: Fraction) -> float:
    return float(max(-_LARGEST, min(number, _LARGEST)))


def _plus_rows(start: Vector, rows: Sequence[Equation], factors: Vector) -> dict[int, Fraction]:
    total = dict(start)
    for i, y in factors.items():
        for j, x in rows[i][0].items():
            total[j] = total.get(j, 0) + y * x
    return total


def _vertex(
    solver: Any, rows: Sequence[Equation], cost: Vector, unknowns: int
) -> tuple[Vector, Vector]:
    """The exact point and duals of the solver's basis."""
    import highspy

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
