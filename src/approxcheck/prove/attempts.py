"""Joins the three parts: the translation states goals, the search offers proofs, and the kernel
checks them.
"""

from collections.abc import Callable, Collection, Iterator
from functools import partial

from approxcheck.basics.errors import InternalError
from approxcheck.core.claims import Definition
from approxcheck.core.source import Span
from approxcheck.data.results import Gap, Offer
from approxcheck.obligations.goals import Key
from approxcheck.prove.explain.offers import offers_for
from approxcheck.prove.explain.parts import open_part
from approxcheck.prove.kernel import smtlib
from approxcheck.prove.kernel.check import Rejected, check
from approxcheck.prove.kernel.steps import Proof, Solve
from approxcheck.prove.search import cases
from approxcheck.prove.translate.goals import goals_of
from approxcheck.prove.translate.paths import Goal
from approxcheck.solve import second_opinion

NOT_FOUND = "no proof was found"


class Attempts:
    """At the obligations of one claim, which may assume all hints but the `skipped` ones."""

    def __init__(self, claim: Definition, skipped: Collection[Span] = ()) -> None:
        # The steps that Z3 has answered for each obligation, and under None for the translation.
        self._solved: dict[Key | None, list[Solve]] = {}
        self._confirmed: dict[Solve, bool] = {}
        self._skipped = frozenset(skipped)
        self._goals = goals_of(claim, skipped, self._is_evident)

    def _is_evident(self, goal: Goal) -> bool:
        """The translation asks this to keep its terms small."""
        return self._gap(None, goal, cases.quick_proof) is None

    def gap_in(self, key: Key, is_quick: bool = False, is_patient: bool = True) -> Gap | None:
        """None if it is proved."""
        if obstacle := self._goals.obstacles.get(key.span):
            return Gap(f"the prover cannot handle {obstacle}")
        if key.role == "range":  # Only the bounds have a range.
            return None
        if key not in self._goals.by_key:
            is_endless = key.role == "ends"
            return Gap(
                "the loop has no `decreases`" if is_endless else "the prover never gets there"
            )
        search = cases.quick_proof if is_quick else partial(cases.proof_of, is_patient=is_patient)
        gaps = (self._gap(key, goal, search) for goal in self._goals.by_key[key])
        return next(filter(None, gaps), None)

    def _gap(
        self, key: Key | None, goal: Goal, search: Callable[[Goal], Proof | None]
    ) -> Gap | None:
        if (proof := search(goal)) is None:
            return Gap(NOT_FOUND, goal.path.story, skipped=self._skipped)
        try:
            self._solved.setdefault(key, []).extend(check(goal, proof))
        except Rejected as reason:
            return Gap(f"the kernel rejects the proof that was found: {reason}", goal.path.story)
        return None

    def explained(self, key: Key, gap: Gap) -> tuple[str | None, Iterator[Offer]]:
        """The part of the goal that stays open, and some steps that would close it."""
        goal = next(each for each in self._goals.by_key[key] if each.path.story == gap.hypotheses)
        text, part = open_part(goal)
        return text, offers_for(part, key.span)

    def cvc5_confirms(self, key: Key) -> bool:
        """Whether cvc5 too refutes each question on which the proof of the obligation rests."""
        steps = [*self._solved.get(None, ()), *self._solved.get(key, ())]
        for step in (each for each in steps if each not in self._confirmed):
            answer = second_opinion.answer_to_prover(smtlib.scripts(step.question)[step.extent])
            if answer:
                raise InternalError(f"Z3 and cvc5 disagree on a step in the proof of {key.span}.")
            self._confirmed[step] = answer is False
        return all(self._confirmed[step] for step in steps)
