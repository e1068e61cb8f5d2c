"""Invariants about means. `obligations/means` says what each leg of a run owes.

The one symbolic run takes any outcome, as always. Each leg has its own `Chance`, so a mean copies
only the draws and choices since the leg began.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from approxcheck.core import building
from approxcheck.core.claims import Definition
from approxcheck.core.nodes import Contract, While
from approxcheck.core.source import Span
from approxcheck.encode.expressions.context import Env
from approxcheck.encode.statements.induction import Arrival, Induction
from approxcheck.encode.statements.runner import RunPath
from approxcheck.encode.symbolic.outcomes import Chance
from approxcheck.logic.boolean import all_, and_, not_
from approxcheck.logic.terms import Term
from approxcheck.obligations.goals import Key, Role
from approxcheck.obligations.means import as_earlier, owed_by


@dataclass(frozen=True, eq=False)
class Leg:
    since: tuple[While, Env] | None  # The loop at which it starts, with the variables there.
    end: Arrival
    chance: Chance
    keys: list[Key]


class Legs(Induction):
    claim: Definition
    legs: list[Leg]
    unpaid: dict[tuple[Span, int], Term]  # For each margin, that the leg before it falls short.
    since: tuple[While, Env] | None = None

    def chance_for(self, key: Key | None) -> Chance | None:
        return next((leg.chance for leg in self.legs if key in leg.keys), self.chance)

    def start_leg(self, loop: While, path: RunPath | None) -> None:
        if self.chance and path:
            self.chance, self.since = Chance(self.choice_variables), (loop, dict(path.env))

    def end_leg(self, loop: While, path: RunPath | None, role: Role) -> None:
        if self.chance and path:
            self.pay(loop.means, loop, path, role)

    def pay(
        self, contracts: Sequence[Contract], place: While | Contract, path: RunPath, role: Role
    ) -> None:
        """Adds the ways in which the leg can fail to do what it owes for the contracts."""
        assert self.chance
        here, (loop, earlier) = self.effects.reached(path.taken), self.since or (None, {})
        self.concluded = here, len(self.choice_variables)
        self.chance.settle(place.span, *self.concluded)
        env, keys = path.env | as_earlier(earlier), [Key(role, each.span) for each in contracts]
        end = Arrival(place, here, dict(path.env), len(self.heads), role == "preservation")
        self.legs.append(Leg(self.since, end, self.chance, keys))
        for contract, key in zip(contracts, keys, strict=True):
            owed = owed_by(self.claim, contract, role, loop)
            holds, effects = self.judged(owed.plain, env)
            for error, fault in effects.faults:
                self.add(error, and_(here, fault))
            self.add(key, all_([here, effects.alive, not_(holds)]))
            for position, debt in enumerate(owed.debts):
                holds, effects = self.judged(debt.test, env)
                self.add(key, is_unpaid := all_([here, effects.alive, not_(holds)]))
                self.unpaid.setdefault((contract.span, position), is_unpaid)
                for limit, fault in effects.faults:  # Only `plain` answers for errors.
                    if limit.role != "error":
                        self.add(limit, and_(here, fault))
                never = building.for_all(debt.margin.clauses, building.constant(False, key.span))
                meets_a_rival = and_(here, not_(self.judged(never, env)[0]))
                self.effects.entries.append((debt.margin.span, meets_a_rival))
