"""Finds a short weighted sum of measures that meets some constraints.

A linear program says whether there is one, and which constraints stand in the way. Its own weights
tend to be odd fractions that only suit the sizes seen so far, so an integer program then looks for
small whole ones.
"""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from approxcheck.discover.guesses.measures import Measure
from approxcheck.discover.guesses.runs import Outcomes, Step
from approxcheck.discover.guesses.snapshots import Number, Snapshot
from approxcheck.discover.wording.places import Place

Columns = Mapping[Place, Sequence[Measure]]
Solution = dict[int, float]  # The weights that are not 0, by column.

_ROWS_AT_ONCE, _MOST_ROWS, _SHORTEST_COLUMNS, _MANY_COLUMNS = 12, 900, 12, 100
# It counts nodes and not seconds, so that every machine finds the same weights.
_BRIEF_SEARCH = {
    "mip_max_nodes": 60,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
}
_LARGEST_WEIGHT, _LARGEST_UNIT, _LARGEST_DENOMINATOR = 8, 6, 60
_COST_OF_A_WORD, _COST_OF_A_SHORTFALL, _TOLERANCE = 0.4, 1e7, 1e-6


class Constraint(NamedTuple):
    """The sum's mean over some states, less the sum in another, plus the constant is at least 0."""

    step: Step  # The one that calls for it.
    plus: Outcomes
    minus: Snapshot | None
    constant: Number = 0


class _Row(NamedTuple):
    """A constraint in numbers, of which the largest is 1."""

    changes: Solution
    constant: float
    undefined: frozenset[int]  # The columns whose measures have no value here.


class _Program:
    """Each weight is the difference of two unknowns, so that its cost is by its magnitude. One
    further unknown comes last.
    """

    def __init__(
        self, costs: Mapping[int, float], largest: float, last: tuple[float, float, float]
    ):
        import highspy

        self.solver: Any = highspy.Highs()
        self.solver.setOptionValue("output_flag", False)
        self.solver.setOptionValue("threads", 1)
        self.places = {column: 2 * i for i, column in enumerate(costs)}
        cost, low, high = last
        count = 2 * len(costs)
        self.solver.addVars(count + 1, [0] * count + [low], [largest] * count + [high])
        every = [*(each for each in costs.values() for _ in "+-"), cost]
        self.solver.changeColsCost(count + 1, list(range(count + 1)), every)

    def add(self, changes: Solution, of_last: float, least: float) -> int:
        own = [(self.places[i], x) for i, x in changes.items() if i in self.places]
        unknowns = [*(j + k for j, _ in own for k in (0, 1)), 2 * len(self.places)]
        values = [*(sign * x for _, x in own for sign in (1, -1)), of_last]
        self.solver.addRow(least, math.inf, len(unknowns), unknowns, values)
        return int(self.solver.getNumRow() - 1)

    def solution(self) -> tuple[Solution, float] | None:
        self.solver.run()
        if not (found := self.solver.getSolution()).value_valid:
            return None
        *parts, last = found.col_value
        weights = {i: parts[j] - parts[j + 1] for i, j in self.places.items()}
        return {i: x for i, x in weights.items() if abs(x) > _TOLERANCE}, last


class Fit:
    """Few of the constraints ever matter, so one becomes a row only once a solution breaks it."""

    def __init__(self, columns: Columns, constraints: Iterable[Constraint]) -> None:
        self.constraints = list(constraints)
        self.weights: dict[Place, dict[Measure, Fraction]] = {place: {} for place in columns}
        self.is_plain = False  # The weights are exact and small. Other ones only come near.
        # The constraints that decide the weights, or that no weights meet together.
        self.binding: list[Constraint] = []
        self._columns = [(place, each) for place, own in columns.items() for each in own]
        self._costs = [1 + _COST_OF_A_WORD * each.size for _, each in self._columns]
        self._rows: dict[Constraint, tuple[int, _Row]] = {}
        self._closed = frozenset[int]()
        self._solution: Solution = {}
        self._by_cost = sorted(range(len(self._costs)), key=self._costs.__getitem__)
        self._shortest = set(self._by_cost[: _SHORTEST_COLUMNS * len(columns)])
        # Every row may fall short by the last unknown, so that the duals show a conflict.
        shortfall = (_COST_OF_A_SHORTFALL, 0, math.inf)
        self._linear = _Program(dict(enumerate(self._costs)), math.inf, shortfall)

    def solve(self) -> bool:
        """Whether there are weights that meet all constraints."""
        if (found := self._meeting_all(self._in_fractions)) is None:
            return False
        is_whole = all(abs(x - round(x)) < _TOLERANCE for x in found.values())
        is_small = sum(map(abs, found.values())) <= _LARGEST_WEIGHT * len(self.weights)
        nearby = partial(self._in_whole_numbers, self._shortest.union(found, self._nearly_used()))
        plain = found if is_whole and is_small else self._meeting_all(nearby)
        self.is_plain = plain is not None
        self._take(found if plain is None else plain)
        return True

    def shorten(self) -> None:
        """Looks among many more columns for plain weights that cost less."""

        def cost(weights: Solution) -> float:
            return sum(abs(weight) * self._costs[i] for i, weight in weights.items())

        many = partial(self._in_whole_numbers, {*self._by_cost[:_MANY_COLUMNS], *self._solution})
        found = self._meeting_all(many) if len(self._solution) > 2 else None
        if found is not None and (
            not self.is_plain or cost(found) < cost(self._solution) - _TOLERANCE
        ):
            self.is_plain = True
            self._take(found)

    def _take(self, solution: Solution) -> None:
        self._solution, self.weights = solution, {place: {} for place in self.weights}
        for i, value in solution.items():
            place, measure = self._columns[i]
            if weight := Fraction(value).limit_denominator(_LARGEST_DENOMINATOR):
                self.weights[place][measure] = weight

    def forget(self, constraints: Collection[Constraint]) -> None:
        self.constraints = [each for each in self.constraints if each not in constraints]
        for each in [x for x in self._rows if x in constraints]:
            self._linear.solver.changeRowBounds(self._rows.pop(each)[0], -math.inf, math.inf)

    def _meeting_all(self, solve_rows: Callable[[], Solution | None]) -> Solution | None:
        """The latest constraints are tried first."""
        while len(self._rows) < _MOST_ROWS and (found := solve_rows()) is not None:
            waiting = (each for each in reversed(self.constraints) if each not in self._rows)
            broken = (each for each in waiting if not self._room(each, found) >= -_TOLERANCE)
            if not (first := list(islice(broken, _ROWS_AT_ONCE))):
                return found
            for each in first:
                row = self._row(each)
                self._rows[each] = self._linear.add(row.changes, 1, -row.constant), row
        return None

    def _change(self, constraint: Constraint, column: int) -> float:
        """It is not a number if the measure has no value."""
        (place, measure), plus, minus = self._columns[column], constraint.plus, constraint.minus
        new = sum(p * measure.roughly(each) for p, each in plus if each.place is place)
        return new - (measure.roughly(minus) if minus and minus.place is place else 0)

    def _room(self, constraint: Constraint, weights: Solution) -> float:
        total = sum(weight * self._change(constraint, i) for i, weight in weights.items())
        return total + float(constraint.constant)

    def _row(self, constraint: Constraint) -> _Row:
        every = {i: self._change(constraint, i) for i in range(len(self._columns))}
        changes = {i: x for i, x in every.items() if abs(x) > 1e-12}
        unit = max([*map(abs, changes.values()), abs(float(constraint.constant))]) or 1
        undefined = frozenset(i for i, x in every.items() if math.isnan(x))
        scaled = {i: x / unit for i, x in changes.items()}
        return _Row(scaled, float(constraint.constant) / unit, undefined)

    def _in_fractions(self) -> Solution | None:
        solver = self._linear.solver
        closed = frozenset[int]().union(*(row.undefined for _, row in self._rows.values()))
        for i in closed ^ self._closed:
            solver.changeColsBounds(
                2, [2 * i, 2 * i + 1], [0, 0], [0 if i in closed else math.inf] * 2
            )
        self._closed, self.binding = closed, []
        if not (found := self._linear.solution()):
            return None
        is_met, prices = found[1] < _TOLERANCE, solver.getSolution().row_dual
        least = _TOLERANCE if is_met else _COST_OF_A_SHORTFALL / 1000
        own = self._rows.items()
        self.binding = [
            x for x, (i, row) in own if prices[i] > least or (row.undefined and not is_met)
        ]
        return found[0] if is_met else None

    def _nearly_used(self) -> list[int]:
        """The columns that the linear program would take next: those of least reduced cost."""
        reduced = self._linear.solver.getSolution().col_dual
        shares = [min(reduced[2 * i : 2 * i + 2]) / cost for i, cost in enumerate(self._costs)]
        return sorted(range(len(shares)), key=shares.__getitem__)[: 2 * _SHORTEST_COLUMNS]

    def _in_whole_numbers(self, columns: set[int]) -> Solution | None:
        """The last unknown is the weights' common denominator."""
        rows = [row for _, row in self._rows.values()]
        usable = columns.difference(*(row.undefined for row in rows))
        costs = {i: self._costs[i] for i in sorted(usable)}
        program = _Program(costs, _LARGEST_WEIGHT, (1, 1, _LARGEST_UNIT))
        count, solver = 2 * len(costs) + 1, program.solver
        solver.changeColsIntegrality(count, list(range(count)), [1] * count)
        for option, value in _BRIEF_SEARCH.items():
            solver.setOptionValue(option, value)
        solver.addRow(0, 2 * _LARGEST_WEIGHT * len(self.weights), count, range(count), [1] * count)
        for row in rows:
            program.add(row.changes, row.constant, 0)
        found = program.solution()
        return found and {i: round(x) / round(found[1]) for i, x in found[0].items()}
