"""Runs a claim at one size, and collects for each obligation the formulas that would break it.

The invariant: an obligation holds at this size exactly if none of its formulas has a model.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Self

from approxcheck.core.claims import Definition
from approxcheck.core.hazards import means_in
from approxcheck.core.nodes import Block, Contract
from approxcheck.core.shortcuts import Shortcut, Shortcuts
from approxcheck.core.types import is_program
from approxcheck.encode.expressions.context import Env
from approxcheck.encode.expressions.iteration import Quantifier
from approxcheck.encode.expressions.programs import Program
from approxcheck.encode.expressions.refinement import Refinement
from approxcheck.encode.families.heads import Plan
from approxcheck.encode.families.parameters import any_inputs
from approxcheck.encode.statements.induction import Arrival
from approxcheck.encode.statements.legs import Legs
from approxcheck.encode.statements.runner import RunPath
from approxcheck.encode.symbolic.effects import Objective
from approxcheck.encode.symbolic.features import features_of
from approxcheck.encode.symbolic.outcomes import Chance
from approxcheck.logic.arithmetic import ZERO
from approxcheck.logic.boolean import FALSE, TRUE, all_, and_, any_, not_
from approxcheck.logic.query import Structure
from approxcheck.logic.terms import Term
from approxcheck.obligations.goals import Key
from approxcheck.obligations.sizes import Sizes


class Encoding(Legs):
    def __init__(
        self,
        claim: Definition,
        sizes: Sizes,
        plan: Plan,
        is_impossible: Callable[[Term], bool],
        shortcuts: Shortcuts,
        real_runs: bool,
    ) -> None:
        super().__init__(sizes, plan, is_impossible, shortcuts, real_runs)
        self.claim, self.legs, self.unpaid = claim, [], {}
        self.objectives: list[tuple[Term, Objective]] = []  # Each with what leads up to it.
        self._given = Refinement(self.universe.largest, shortcuts)
        self.unseen, self._may_prune = plan.unseen, False
        self.chance = Chance(self.choice_variables) if claim.has_means else None
        self.inputs: Env = {}
        self.admissible = TRUE  # The inputs meet `requires`.
        self.premised: RunPath | None = None  # The runs after the last `requires`.
        self.end: RunPath | None = None  # The runs that get past the last statement.
        self.concludes = FALSE  # Some state gets past `ensures`.

    def start(self, given: Env | None = None) -> Self:
        """Makes the inputs, unless they are given, and runs the premises."""
        claim = self.claim
        self.inputs = any_inputs(self, claim, self.is_impossible) if given is None else given
        self.features += [features_of(t, self.inputs[name]) for name, t in claim.parameters.items()]
        self.admissible = self.effects.alive
        self._given.assume(self.admissible, env := dict(self.inputs), self.effects)
        self.premised = self._run(claim.premises, RunPath(env))
        return self

    def take_over(self, started: "Encoding") -> None:
        """Stands where the other does after `start`, and shares what it remembers."""
        self.universe, self.calls, self.irrationals = (
            started.universe,
            started.calls,
            started.irrationals,
        )
        self.inputs, self.admissible, self.unrolled = (
            started.inputs,
            started.admissible,
            started.unrolled,
        )
        self.sorted_by, self.has_more_runs = dict(started.sorted_by), started.has_more_runs
        self.solved |= started.solved
        self.effects.entries += started.effects.entries
        self.effects.absorb(started.effects)

    def finish(self, path: RunPath | None) -> Self:
        end = self.end = self._run(self.claim.body[len(self.claim.premises) :], path)
        self.may_fork = False
        ends = [taken for taken, _ in self.returns] + ([end.taken] if end else [])
        self.concludes = self.effects.reached(any_(ends))
        for key, formula in self.effects.faults:
            self.add(key, formula)
        return self

    def _run(self, block: Block, path: RunPath | None) -> RunPath | None:
        # Induction and the analyses use a formula under other assumptions than it was made under.
        self._may_prune = not any(loop.invariants or loop.inductive for loop in self.claim.loops)
        end, self._may_prune = self.block(block, path), False
        return end

    @property
    def structure(self) -> Structure:
        sorts = {x: self.universe.sizes[x] for x in self.claim.sorts if x not in self.claim.ordered}
        return Structure(sorts, self.features[::-1], counters=self.counters)

    def structure_for(self, key: Key) -> Structure:
        """The structure, with what helps to split this obligation's goal."""
        match self.failures.get(key):
            case [failure]:
                parts = self.conjuncts.get(failure.goal, ()) if failure.goal else ()
                features = [*failure.state(), *self.structure.features]
                return replace(self.structure, features=features, conjuncts=parts)
        return self.structure

    @cached_property
    def every_objective(self) -> list[tuple[Term, Objective]]:
        """`objectives`, with those that a false one would skip and those inside iterations."""
        self.measuring = True
        ends = [(x.place, x.here, x.env) for x in self.arrivals if isinstance(x.place, Contract)]
        judged = [(here, self.judged(contract.test, env)[1]) for contract, here, env in ends]
        self.measuring = False
        return [(and_(here, x.alive), goal) for here, x in judged for goal in x.objectives]

    def reaching(self, key: Key) -> Term:
        """Some state gets to the place; at a call of `minimizes`, it meets a rival there."""
        if key.variable:
            return self.admissible if key.variable == "requires" else self.concludes
        ways = [way for span, way in self.effects.entries if span == key.span]
        for context, goal in self.objectives:
            if goal.call.span == key.span and is_program(goal.call.arguments[1].type):
                with self.apart() as effects:
                    is_infeasible = (
                        Program(self, goal.call, goal.rivals).minimize(ZERO).is_infeasible
                    )
                ways.append(all_([context, goal.guard, effects.alive, not_(is_infeasible)]))
            elif goal.call.span == key.span:
                with self.apart():
                    no_rival = Quantifier(self, False).over(goal.rivals, lambda _: FALSE)
                ways.append(all_([context, goal.guard, not_(no_rival)]))
        return TRUE if key.span in self.nested_objectives else any_(ways)

    def rules_out(self, fact: Term) -> bool:
        return self.is_impossible(and_(self.admissible, fact))

    def cannot_happen(self, condition: Term) -> bool:
        if not (self._may_prune and Shortcut.PRUNING in self.shortcuts):
            return False
        is_pruned = self.is_impossible(self.effects.reached_from_start(condition))
        self.borrowed += is_pruned
        return is_pruned

    def contract(self, contract: Contract, path: RunPath) -> RunPath | None:
        if contract.word == "assert":
            return super().contract(contract, path)
        if contract.word == "requires":
            holds = self.effects.under(TRUE, self.truth, contract.test, path.env) or FALSE
            self._given.assume(holds, path.env, self.effects)
            self.admissible = self.effects.alive
            return None if self.admissible is FALSE else path
        here = self.effects.reached(path.taken)
        self.arrivals.append(Arrival(contract, here, dict(path.env), len(self.heads)))
        if self.since and means_in(contract):
            self.pay([contract], contract, path, "postcondition")
            return path
        self.concluded = here, len(self.choice_variables)
        holds, effects = self.judged(contract.test, path.env)
        for key, fault in effects.faults:
            self.add(key, and_(here, fault))
        self.add(Key("postcondition", contract.span), all_([here, effects.alive, not_(holds)]))
        self.objectives += [(and_(here, effects.alive), goal) for goal in effects.objectives]
        return path
