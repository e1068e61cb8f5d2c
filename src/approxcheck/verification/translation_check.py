"""Doubts the translation of a claim: its own text runs in CPython on a few inputs, and both the
replay and the encoder must have a run that ends in the same way. This runs in a worker.

They may have other runs too, since a spec allows every order of a set and CPython takes one.
"""

from contextlib import suppress
from dataclasses import replace
from itertools import islice

from approxcheck.basics.errors import InternalError, TooLarge
from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.variants import without_proof
from approxcheck.cpython.running import Ending, Text
from approxcheck.data.scenario import Scenario
from approxcheck.data.values import element_names, observable, show
from approxcheck.differences.aliasing import stale_at_the_end
from approxcheck.encode.statements.pinning import PinnedRun
from approxcheck.logic import terms
from approxcheck.replay.interpreter.machine import Env, Machine
from approxcheck.replay.operations.oracle import Oracle, every_way
from approxcheck.replay.operations.runtime import Fault
from approxcheck.solve import Undecided
from approxcheck.verification import jobs, sampling
from approxcheck.verification.protocol import Problem

# Effort is counted and not timed, so that every machine tries the same inputs.
_WAYS, _ALLOWANCE, _FUEL, _SOLVER_STEPS = 40, 300, 200, 200_000
_LARGEST_ENCODED, _TERMS = 4, 1000
# Values that CPython has in another form, or that show when it worked them out.
_UNLIKE = t.Made.VIEW | t.Made.FUNCTION | t.Made.DEFAULTDICT


class _Unfit(Exception):
    """The inputs break `requires`."""


class _Replay(Machine):
    truths: list[bool | None]

    def contract(self, contract: n.Contract, env: Env) -> None:
        if contract.word == "assert":
            super().contract(contract, env)
            return
        self.runtime.allowance = _ALLOWANCE
        try:
            self.truths.append(bool(self.evaluate(contract.test, env)))
        except TooLarge:
            if contract.word == "requires":
                raise
            self.truths.append(None)
        if contract.word == "requires" and not self.truths[-1]:
            raise _Unfit


class Comparison:
    def __init__(self, problem: Problem) -> None:
        claim = without_proof(problem.claim)
        self.problem, self.claim, self.terms_left = problem, claim, _TERMS
        self.text, self.replay = Text(claim), _Replay({})
        stale = stale_at_the_end(problem.claim)
        self.types = {
            name: type_
            for name, type_ in claim.scope.items()
            if name.isidentifier() and name not in stale and _is_comparable(type_)
        }
        self.contracts = [x for x in claim.body if type(x) is n.Contract and x.word != "assert"]

    def agrees(self, scenario: Scenario) -> bool:
        """Whether the inputs meet `requires`, and the comparison has come to an end."""
        with suppress(TooLarge):
            ways = every_way(lambda oracle: self._replayed(scenario, oracle))
            first = next(ways)  # If this is too long, CPython's run would be too.
            ending = self.text.run(scenario, self.types)
            if difference := self._difference(ending, first):
                others = [self._difference(ending, each) for each in islice(ways, _WAYS)]
                if all(others) and len(others) < _WAYS:
                    raise self._error(scenario, f"the core {difference}")
                if all(others):
                    return False
            if not (ending.error or first.error or self._is_unfit(ending)):
                self._check_encoder(scenario, ending)
                return True
        return False

    def _is_unfit(self, ending: Ending) -> bool:
        pairs = zip(self.contracts, ending.truths, strict=False)
        return any(each.word == "requires" and not holds for each, holds in pairs)

    def _replayed(self, scenario: Scenario, oracle: Oracle) -> Ending:
        replay = self.replay
        replay.resize(element_names(scenario.sizes, self.claim.sorts))
        replay.truths, replay.fuel = [], _FUEL
        replay.runtime.oracle, replay.runtime.allowance = oracle, _ALLOWANCE
        env = replay.env(scenario.inputs)
        try:
            if isinstance(end := replay.block(self.claim.body, env), n.Return):
                replay.evaluate(end.value, env)
        except _Unfit:
            env = {}
        except Fault as fault:
            return Ending(tuple(replay.truths), {}, fault.problem)
        return Ending(tuple(replay.truths), env)

    def _difference(self, python: Ending, core: Ending) -> str:
        """A spec counts errors that Python may skip, so an error in the core excuses anything."""
        if core.error:
            return ""
        for contract, own, other in zip(self.contracts, python.truths, core.truths, strict=False):
            if {own, other} == {True, False}:
                return f"finds {contract.span} {str(other).lower()}, and CPython does not"
        if python.error:
            return f"has no error, but CPython raises {python.error}"
        for name in (name for name in python.variables if name in core.variables):
            value, other = python.variables[name], core.variables[name]
            if observable(value, self.types[name]) != observable(other, self.types[name]):
                return f"ends with {name} = {show(other)}, but CPython with {show(value)}"
        return ""

    def _check_encoder(self, scenario: Scenario, ending: Ending) -> None:
        """Only a false `ensures` is encoded, as a wrong verdict would have to miss one."""
        if self.terms_left < 0 or max(scenario.sizes.values(), default=0) > _LARGEST_ENCODED:
            return
        truths = zip(self.contracts, ending.truths, strict=True)
        left_out = [x for x, holds in truths if x.word == "ensures" and holds is not False]
        body = tuple(x for x in self.claim.body if x not in left_out and type(x) is not n.Return)
        search = jobs.new_cases(self.problem, scenario.sizes, "exact", fresh=False).search
        run = PinnedRun(replace(self.claim, body=body), scenario, self.problem.settings.shortcuts)
        with suppress(Undecided):
            for what, formula in run.expectations(ending.variables):
                if not search.model(formula, effort=_SOLVER_STEPS):
                    raise self._error(
                        scenario, f"the encoding has no run that {what}, as CPython has"
                    )
        self.terms_left -= len(terms.table)

    def _error(self, scenario: Scenario, what: str) -> InternalError:
        inputs = sampling.shown(scenario)
        return InternalError(f"{self.claim.name} is translated wrongly: for {inputs}, {what}.")


def _is_comparable(type_: t.Type) -> bool:
    whole, *inner = t.parts(type_)
    return not any(t.may_be(part, t.Made.HEAP) for part in inner) and not any(
        isinstance(part, t.StreamType)
        or t.function_in(part)
        or t.may_be(part, _UNLIKE)
        or part in t.PRIORITIES
        for part in (whole, *inner)
    )
