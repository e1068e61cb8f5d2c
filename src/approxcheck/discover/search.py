"""Chooses conjuncts and weights until no step at the small sizes breaks anything.

The solver finds a step that fails. If it lowers a potential, it becomes a constraint on its
weights. Otherwise, if it starts from a state that a conjunct of the pool rules out, the shortest
such conjunct is chosen; and if none does, the conjuncts that it breaks leave the pool. That is
Houdini (Flanagan and Leino), but with only the conjuncts that some goal has called for.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import product
from typing import NamedTuple

from approxcheck.basics.errors import TooLarge
from approxcheck.core.claims import Definition
from approxcheck.core.hazards import can_fail
from approxcheck.core.variants import invariants
from approxcheck.data.results import Stuck
from approxcheck.discover.aims import Aim, aims_of
from approxcheck.discover.guesses.conjuncts import Conjunct, Guesser
from approxcheck.discover.guesses.outcomes import Spreader
from approxcheck.discover.guesses.runs import Recorder, Step
from approxcheck.discover.guesses.snapshots import Snapshot
from approxcheck.discover.guesses.vocabulary import Vocabulary
from approxcheck.discover.pool import Pool, is_costly
from approxcheck.discover.potentials import Potential, Ranking, Sum, beside
from approxcheck.discover.protocol import Advice, Line
from approxcheck.discover.questions import Answer, Stage
from approxcheck.discover.wording.places import Place
from approxcheck.discover.wording.quoting import Wording
from approxcheck.logic import terms
from approxcheck.obligations.sizes import Sizes, show_sizes, widenings
from approxcheck.solve import Undecided
from approxcheck.verification.protocol import Problem

_MOST_SAMPLES, _MOST_FAILURES, _MOST_PASSES, _MOST_ODD_TRIES = 220, 900, 4, 12
_FEW_TERMS = 4000


class Failure(NamedTuple):
    answer: Answer
    aim: Aim | None = None  # That of a chosen conjunct has none.
    sum: Sum | None = None


def ladder(claim: Definition, more: Sequence[Sizes]) -> list[Sizes]:
    """Small sizes give most failures cheaply, and the edge cases come last. The claim's own bounds
    play no part.
    """
    names = list(claim.bounds)
    rungs = [dict.fromkeys(names, size) for size in (2, 3)]
    rungs += [dict.fromkeys(names, 2) | {name: size} for size in (4, 5) for name in names]
    rungs += map(dict, more)
    small = product((0, 1, 3) if len(names) == 2 else (0, 1), repeat=len(names))
    rungs += [dict(zip(names, each, strict=True)) for each in small]
    distinct = {tuple(each.values()): each for each in rungs}.values()
    return [widenings(claim, each)[-1] for each in distinct]


class Search:
    def __init__(self, problem: Problem, advice: Advice) -> None:
        self.problem, self.advice, claim = problem, advice, problem.claim
        self.end = Place(wording := Wording(claim))
        self.heads = [Place(wording, loop) for loop in claim.loops if loop.inductive]
        self.recorder = Recorder(claim, {x.loop: x for x in (*self.heads, self.end)})
        self.runs, self.sloppy_runs = self.recorder.sample_runs(problem.pack())
        vocabularies = [Vocabulary(each, self._samples(each)) for each in self.heads]
        self.aims = list(aims_of(self.end))
        for words in vocabularies:
            if (loop := words.place.loop) and not (loop.measure or loop.walk):
                ranking = Ranking(words, self.runs, advice.banned)
                self.aims.append(Aim(f"{loop.span.text} ends", sums=[ranking]))
        goals = [aim.target for aim in self.aims if aim.target]
        self.pool = Pool(list(map(Guesser, vocabularies)), self.end, goals, advice.banned)
        self.stuck: dict[Aim, Stuck] = {}
        self._failures = 0

    def _samples(self, place: Place) -> list[Snapshot]:
        own = [step.after for run in self.runs for step in run if step.after.place is place]
        return own[:: len(own) // _MOST_SAMPLES + 1]

    def run(self) -> Iterator[str]:
        """Says what it is doing. For a ratio a potential is the first choice, unless the user has
        begun a proof: at small sizes, plain conjuncts may seem to be enough.
        """
        is_bare = all(each.label == "True" for each in invariants(self.problem.claim))
        for aim in self.aims:
            if aim.sums and not self._next_level(aim.sums[0]):
                self._give_up(aim, ())
            elif is_bare and aim.target and is_costly(self.end, aim.target.phrase):
                self._try_sums(aim)
        rungs = ladder(self.problem.claim, self.advice.sizes)
        clean: set[int] = set()  # The rungs at which nothing has failed since the last change.
        most_terms = 0  # Of the encodings so far, which says how dear a larger one would be.
        for passes, (rung, sizes) in product(range(_MOST_PASSES), enumerate(rungs)):
            too_large = max(min((x.too_large for x in self._sums()), default=math.inf), 4)
            is_dear = max(sizes.values(), default=0) > 4 and most_terms > _FEW_TERMS
            is_dear &= sizes not in self.advice.sizes
            if rung in clean or is_dear or max(sizes.values(), default=0) >= too_large:
                continue
            yield f"finding invariants at {show_sizes(sizes)}"
            before = self.lines()
            with suppress(Undecided, TooLarge):
                self._settle(stage := Stage(self.problem, sizes, self.recorder))
                is_typical = min(sizes.values(), default=3) >= 2 and (rung or not sizes)
                if not passes and is_typical and (rung == 1 or before != self.lines()):
                    self._prune(stage)
                    self._polish(stage)
            most_terms = max(
                most_terms, len(terms.table) if max(sizes.values(), default=0) <= 4 else 0
            )
            clean = {rung} | (clean if before == self.lines() else set())

    def first_stuck(self) -> Stuck | None:
        return next((x for aim, x in self.stuck.items() if not aim.is_optional), None)

    def _sums(self) -> list[Sum]:
        return [each for aim in self.aims if aim not in self.stuck for each in aim.sums]

    def lines(self) -> list[Line]:
        """Those that can raise an error come later, where they may rely on the others."""
        found = []
        for place, loop in ((each, each.loop) for each in self.heads if each.loop):
            pieces = [x.piece for x in self.pool.chosen if x.piece and x.place is place]
            for piece in sorted(pieces, key=lambda each: (can_fail(each.node), each.size)):
                found += [
                    Line(loop.span, f"invariant({piece.phrase.written})", (piece.phrase.key,))
                ]
            for each, lines in self._written_sums():
                oddest = sorted(each.fit.weights.get(place, ()), key=lambda x: -x.size)
                parts, is_potential = tuple(x.phrase.key for x in oddest), type(each) is Potential
                found += (Line(loop.span, x, parts, is_potential) for y, x in lines if y is place)
        return list(dict.fromkeys(found))

    def _written_sums(self) -> Iterator[tuple[Sum, list[tuple[Place, str]]]]:
        for aim in (each for each in self.aims if each not in self.stuck):
            match aim.sums:
                case [Potential() as one, other] if one.mirrors(other):
                    yield one, list(one.lines(is_equation=True))
                case _:
                    yield from ((each, list(each.lines())) for each in aim.sums)

    def _first_failure(
        self, stage: Stage, chosen: Sequence[Conjunct], aims: Sequence[Aim]
    ) -> Failure | None:
        if answer := stage.answer((x for y in chosen for x in stage.about_conjunct(y)), chosen):
            return Failure(answer)
        for aim in (each for each in aims if each not in self.stuck):
            for question, found in aim.questions(stage):
                if answer := stage.answer([question], chosen):
                    return Failure(answer, aim, found)
        return None

    def _settle(self, stage: Stage) -> None:
        while failure := self._first_failure(stage, self.pool.chosen, self.aims):
            answer, aim, found = failure
            self._failures += 1
            if aim and self._failures > _MOST_FAILURES:
                self._give_up(aim, answer.heads)
            elif not isinstance(found, Potential) and self.pool.choose_against(answer.heads):
                continue
            elif not aim:
                assert answer.step
                self.pool.drop(stage.broken_in(answer, self.pool.chosen), answer.step.after)
            elif found:
                self._refit(stage, answer, aim, found)
            elif not (self._try_sums(aim) or (not aim.is_optional and self.pool.widen())):
                self._give_up(aim, answer.heads)

    def _give_up(self, aim: Aim, heads: Sequence[Snapshot]) -> None:
        self.stuck[aim] = Stuck(aim.label, *(heads[-1].shown() if heads else ({}, {})))

    def _try_sums(self, aim: Aim) -> bool:
        """Once with the first conjuncts, and once more with all, which may excuse more steps."""
        is_due = self.pool.rounds >= (3 if aim.tried_sums_with else 1) > aim.tried_sums_with
        if not (is_due and aim.target and aim.target.inequalities):
            return False
        aim.tried_sums_with = self.pool.rounds
        runs = self._with_outcomes if aim.target.is_of_means else self.sloppy_runs + self.runs
        contract, banned = aim.target.contract, self.advice.banned
        potentials = [
            Potential(each, contract, self.end, banned) for each in aim.target.inequalities
        ]
        if all(each.start(self.heads, runs) and self._next_level(each) for each in potentials):
            aim.sums += potentials
        return bool(aim.sums)

    @cached_property
    def _with_outcomes(self) -> list[list[Step]]:
        spread = Spreader(self.recorder).with_outcomes
        runs = ([x for each in run if (x := spread(each))] for run in self.sloppy_runs + self.runs)
        return list(filter(None, runs))

    def _refit(self, stage: Stage, answer: Answer, aim: Aim, found: Sum) -> None:
        assert answer.step
        steps, before = [answer.step], found.fit.weights
        if isinstance(found, Potential):
            rivals = [*found.rivals_for(answer.step.after), stage.rival_in(answer, found)]
            steps = [step for rival in rivals for step in beside([answer.step], rival)]
        found.learn(steps)
        # Exact weights stay the same if the solver only minded a state beyond the bounds.
        is_mended = self._solves(found) and (
            before != found.fit.weights
            or not found.fit.is_plain
            or self.pool.choose_against(answer.heads)
        )
        if not (is_mended or self._next_level(found)):
            aim.sums.clear()
            if not aim.target:
                self._give_up(aim, answer.heads)

    def _next_level(self, found: Sum) -> bool:
        while found.next_level():
            self.pool.start_again()
            if self._solves(found):
                return True
        return False

    def _solves(self, found: Sum) -> bool:
        """A step is *excused* by a conjunct that rules out its start. Only those are excused that
        stand in the way of short, plain weights. So the sum relies on as little as it can, and
        seldom on what only holds at small sizes.
        """
        fit = found.fit
        while not ((is_solved := fit.solve()) and fit.is_plain and found.is_short):
            states = [x for each in fit.binding for x in each.step.passed]
            known = (each for each in self.pool.chosen if not all(map(each.allows, states)))
            if excuse := next(known, None) or self.pool.choose_against(states):
                found.excuse(excuse.allows)
            elif not is_solved and self.heads[1:] and any(x.step.is_sloppy for x in fit.binding):
                # A slip may have broken what the code between two loops establishes.
                fit.forget({each for each in fit.binding if each.step.is_sloppy})
            else:
                found.odd_tries += not fit.is_plain
                return is_solved and found.odd_tries <= _MOST_ODD_TRIES
        return True

    def _polish(self, stage: Stage) -> None:
        """A sum may get shorter by relying on the conjuncts that are needed anyway."""
        before = self.lines()
        for found in self._sums():
            for each in self.pool.chosen:
                found.excuse(each.allows)
            if self._solves(found):
                found.fit.shorten()
        if self.lines() != before:
            self._settle(stage)
            self._prune(stage)

    def _prune(self, stage: Stage) -> None:
        """Drops the longest conjuncts first, in chunks that halve down to single ones."""
        pool, aims = self.pool, list(self.aims)
        for halvings in reversed(range(max(len(pool.chosen) // 2, 1).bit_length())):
            spare = sorted(set(pool.chosen) - set(pool.shapes), key=pool.conjuncts.index)[::-1]
            for start in range(0, len(spare), size := 2**halvings):
                fewer = [each for each in pool.chosen if each not in spare[start : start + size]]
                if fewer != pool.chosen and (kept := self._enough(stage, fewer, aims)) is not None:
                    pool.chosen = kept

    def _enough(
        self, stage: Stage, conjuncts: list[Conjunct], aims: list[Aim]
    ) -> list[Conjunct] | None:
        """The largest inductive part of them, if it serves all aims. One that fails moves up."""
        while failure := self._first_failure(stage, conjuncts, aims):
            if failure.aim:
                aims.insert(0, aims.pop(aims.index(failure.aim)))
                return None
            broken = stage.broken_in(failure.answer, conjuncts)
            conjuncts = [each for each in conjuncts if each not in broken]
        return conjuncts
