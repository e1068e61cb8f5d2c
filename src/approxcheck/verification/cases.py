"""A problem at one size, inside a worker, as instances that between them hold every run."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from approxcheck.core.input_order import Unseen
from approxcheck.encode.families.heads import Plan, Replan
from approxcheck.encode.paths.one_path import paths
from approxcheck.encode.statements.claims import Encoding
from approxcheck.logic.boolean import any_
from approxcheck.logic.terms import Term
from approxcheck.obligations.goals import Key
from approxcheck.obligations.sizes import Sizes
from approxcheck.solve import Undecided
from approxcheck.solve.backend import Context
from approxcheck.solve.search import Model, Search
from approxcheck.solve.stack import Stack
from approxcheck.verification.instance import Instance, Unreal
from approxcheck.verification.protocol import Outcome, Problem, Way

T = TypeVar("T")

_PROBE_EFFORT = 2_000_000
_LISTED_IN_PREMISES = 64  # Every path would have to find the instances of a quantifier again.


class Cases:
    """Terms are shared within a process, so make these with `jobs.cases_of`.

    Any instance may show that the plan was wrong, and then all start again.
    """

    encode_with: type[Encoding] = Encoding

    def __init__(self, problem: Problem, sizes: Sizes, way: Way, context: Context | None) -> None:
        self.problem, self.sizes, self.way = problem, sizes, way
        # Paths share few terms, and would fill the SAT solver with those of earlier ones.
        self.search = Search(problem.settings.shortcuts, context, has_sat=way != "paths")
        self._stack = Stack(self.search) if way == "paths" else None
        self._plan = Plan(unseen=problem.unseen)
        self._merged: Instance | None = None

    def is_for(self, problem: Problem, sizes: Sizes, way: Way) -> bool:
        return self.problem is problem and (self.sizes, self.way) == (sizes, way)

    def close(self) -> Context:
        """Gives the context, which others may use again."""
        if self._stack:
            self._stack.close()
        return self.search.context

    def merged(self) -> Instance:
        assert not self._stack
        return next(self._settled(self._instances))

    def hold_together(self, keys: Sequence[Key]) -> bool:
        """Whether a quick attempt proves all the goals at once. False says nothing."""
        with suppress(Undecided):
            return not self._doubt(self.merged()) and self.merged().hold_together(keys)
        return False

    def decide(self, keys: Sequence[Key]) -> Iterator[tuple[Key, Outcome]]:
        """Each goal's worst outcome. One that is broken comes as soon as that is known."""
        unbroken = list(keys)

        def outcomes() -> Iterator[tuple[Key, Outcome]]:
            worst: dict[Key, Outcome] = {}
            for instance in self._instances():
                for key in list(unbroken):
                    outcome = self._outcome(instance, key)
                    worst[key] = worst[key].then(outcome) if key in worst else outcome
                    if outcome.status == "broken":
                        unbroken.remove(key)
                        yield key, worst[key]
                if not unbroken:
                    break
            yield from ((key, worst[key]) for key in unbroken)

        return self._settled(outcomes)

    def failure(self, key: Key) -> tuple[Instance, Term, Model] | None:
        """The first instance that breaks the goal, with the formula and a model that replays."""

        def failures() -> Iterator[tuple[Instance, Term, Model]]:
            for instance in self._instances():
                if not self._is_plainly_valid(instance, key):
                    formula, model, _ = instance.attack(key)
                    if model:
                        if instance.encoding.has_more_runs:
                            instance.replay(key, model)
                        yield instance, formula, model

        return next(self._settled(failures), None)

    def _outcome(self, instance: Instance, key: Key) -> Outcome:
        try:
            outcome = (
                Outcome("valid") if self._is_plainly_valid(instance, key) else instance.decide(key)
            )
            if outcome.status == "valid" and (doubt := self._doubt(instance)):
                return replace(outcome, reason=doubt, cut_short=True)
        except Unreal:
            raise
        except Undecided as limit:
            return Outcome.beyond(limit)
        return outcome

    def _doubt(self, instance: Instance) -> str:
        """The other way may find that no limit is hit, so each outcome must tell of its own."""
        return instance.runs_left_out if self.problem.has_paths else ""

    def _is_plainly_valid(self, instance: Instance, key: Key) -> bool:
        if self._plan.unseen != Unseen() and key.role not in ("postcondition", "unreached"):
            return True  # Or else the orders would not have been ignored.
        if not self._stack or key.span in instance.too_deep:
            return False
        return self._stack.is_impossible(instance.formula(key))

    def _settled(self, work: Callable[[], Iterator[T]]) -> Iterator[T]:
        while True:
            try:
                yield from work()
                return
            except Unreal:
                self._plan.unseen, self._plan.is_exact = Unseen(), True
            except Replan:
                pass
            self._merged = None

    def _instances(self) -> Iterator[Instance]:
        if self._merged:
            yield self._merged
            return
        for encoding in self._encodings():
            instance = Instance(self.problem, encoding, self.search)
            if self._plan.unseen != Unseen() and not self._may_ignore_orders(instance):
                raise Unreal
            if instance.deepen():
                raise Replan
            if self._plan.unseen != Unseen() and instance.too_deep:
                raise Unreal
            self._merged = None if self._stack else instance
            yield instance

    def _may_ignore_orders(self, instance: Instance) -> bool:
        """Which fault comes first does depend on the order, so there must be none."""
        if self.way == "exact" and instance.encoding.has_more_runs:
            return False
        keys = (
            key for key in instance.encoding.failures if key.role not in ("postcondition", "depth")
        )
        fault = any_(map(instance.formula, keys))
        with suppress(Undecided):
            return bool(self._stack and self._stack.is_impossible(fault)) or not instance.model(
                fault
            )
        return False

    def _encodings(self) -> Iterator[Encoding]:
        claim, shortcuts = self.problem.claim, self.problem.settings.shortcuts
        start = self.encode_with(
            claim, self.sizes, self._plan, self._is_impossible, shortcuts, self.problem.real_runs
        )
        if claim.allows_external:
            start.cover = self.search.cover  # type: ignore[method-assign]
        if self._stack:
            start.listed_up_to = _LISTED_IN_PREMISES
        start.start()
        if self._stack:
            yield from paths(start, self._stack.is_impossible)
        else:
            yield start.finish(start.premised)

    def _is_impossible(self, formula: Term) -> bool:
        try:
            return self.search.model(formula, effort=_PROBE_EFFORT) is None
        except Undecided:
            return False
