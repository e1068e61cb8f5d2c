"""Verifies one claim: sweep the sizes, then make each counterexample plain."""

import time
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace

from approxcheck.basics.clock import by_deadline
from approxcheck.basics.errors import TooLarge
from approxcheck.core.claims import Definition
from approxcheck.core.nodes import Call, Contract
from approxcheck.core.types import DictType, Made
from approxcheck.core.walk import parts_of, statements, within
from approxcheck.data.results import (
    CUT_SHORT,
    TIMED_OUT,
    ClaimResult,
    Gap,
    Interrupted,
    ObligationResult,
    Verdict,
)
from approxcheck.differences.aliasing import differences
from approxcheck.differences.defaults import keys_added_by_reading
from approxcheck.differences.early_stops import errors_python_may_skip
from approxcheck.obligations.goals import Key, Obligation, blocks_of, is_partial, obligations_of
from approxcheck.obligations.sizes import (
    Sizes,
    notes_on_numbers,
    ranges_of,
    show_sizes,
    sizes_within,
)
from approxcheck.solve.pool import Job, Pool
from approxcheck.verification import growth, jobs, time_outs, verdicts
from approxcheck.verification.protocol import Problem, Way
from approxcheck.verification.race import PATIENCE, Race
from approxcheck.verification.settings import Settings
from approxcheck.verification.spot_check import spot_check
from approxcheck.verification.sweep import Sweep
from approxcheck.verification.table import Known, Row
from approxcheck.verification.trial import Trial

GRACE = 0.5  # Seconds past the time limit, to say what grew or to make a counterexample plain.
_CHECK_GRACE = 2.0  # Likewise for each check of a verdict, which as a rule needs far less.
_LONGEST_CALL = 20.0  # Seconds after which an external function is taken to hang.
_UNCHECKED = "the runs in CPython that check this verdict did not finish in time"


class Verifier:
    def __init__(
        self,
        pool: Pool,
        settings: Settings,
        on_progress: Callable[[str], None] = lambda doing: None,
    ) -> None:
        self.pool, self.settings, self.on_progress = pool, settings, on_progress
        self._limit = 0.0
        self.trial: Trial | None = None  # Concrete runs of the claim in hand, beside its sweeps.
        self.known_ahead: Callable[[Definition], Known] = lambda claim: {}
        # What the prover left open of each claim so far, so that a lemma is proved only once.
        self.attempts: dict[Hashable, Mapping[Key, Gap]] = {}

    def deadline(self, kept: float = 0) -> float:
        """Starts the clock for a claim. `kept` seconds of `--timeout` are left for later work."""
        self.pool.accident, self.pool.patience = "", min(_LONGEST_CALL, self.settings.timeout / 2)
        self._limit = time.monotonic() + (self.settings.budget or self.settings.timeout - kept)
        return self._limit

    def prolonged(self, seconds: float) -> float:
        """The claim's deadline, after other work has had so much time of its own."""
        self._limit += seconds
        return self._limit

    def why_unfinished(self, sweep: Sweep) -> str:
        """A sweep may have had only a share of the claim's time."""
        if sweep.interrupted:
            return "interrupted"
        return TIMED_OUT if time.monotonic() >= self._limit else CUT_SHORT

    def verify(self, claim: Definition, deadline: float) -> ClaimResult:
        """The claim's result, short of a diagnosis."""
        obligations, blocks = obligations_of(claim), blocks_of(claim)
        problem = Problem.whole(claim, self.settings)
        places = problem.goals[len(obligations) :]
        growing = self.settings.budget is not None
        beyond = (sizes for _, added in growth.stages(claim) for sizes in added)
        sizes = beyond if growing else sizes_within(claim.bounds)
        sweep = self._sweep(problem, sizes, deadline, known=self.known_ahead(claim))
        bounds, rows, complete = claim.bounds, sweep.rows, sweep.exhausted
        if growing and (reached := _reached(sweep, claim.bounds)):
            (bounds, rows), complete = reached, True
        why_unfinished = self.why_unfinished(sweep)
        results = verdicts.statuses(obligations, rows, complete, why_unfinished)
        # True, False, or None if it is not known whether some state gets there.
        reaches = {
            place: _reaches(goal, rows, complete)
            for goal, place in enumerate(places, len(obligations))
        }
        verdict, reason = _verdict(results, reaches[places[0]], reaches[places[1]])
        if verdict == "vacuous" and reaches[places[0]] is False:
            reason += _about_dicts(claim)
        if verdict == "vacuous" and any(bounds[name] < claim.bounds[name] for name in bounds):
            verdict, reason = "unknown", "the budget ran out before any input met `requires`"
        if verdict == "unknown" and reason.startswith(why_unfinished):
            reason = why_unfinished  # The sizes finished say where.
        unreached = [place.span for place in places[2:] if reaches[place] is False]
        warnings = [f"{span}: {blocks[span]} within the bounds" for span in unreached]
        warnings += _unchecked_contracts(claim)
        is_provable = verdict in ("verified", "unknown") and reaches[places[1]] is True
        try:
            until = max(deadline, time.monotonic() + _CHECK_GRACE)
            warnings += by_deadline(until, lambda: _unlike_python(claim, results))
        except TooLarge:
            is_provable = False
            if verdict == "verified":
                verdict, reason = "unknown", f"{TIMED_OUT} while following names for one object"
        if reason == TIMED_OUT:
            reason += self._cause(sweep, obligations, bounds)
        if (
            verdict == "verified"
            and growing
            and (doubt := _why_no_further(sweep, len(rows), why_unfinished))
        ):
            cause = self._cause(sweep, obligations, bounds) if doubt.startswith(TIMED_OUT) else ""
            warnings.append(f"the bounds stopped growing: {doubt}{cause}")
        result = ClaimResult(
            name=claim.name,
            verdict=verdict,
            expected=claim.expected,
            bounds=dict(bounds),
            obligations=tuple(results),
            span=claim.span,
            sources=claim.sources,
            doc=claim.doc,
            without=claim.dropped,
            finished=verdicts.largest_finished(sweep, bounds) if _reason(results) else dict(bounds),
            reason=reason,
            partial=is_partial(claim),
            ranges=(*ranges_of(claim, bounds), *notes_on_numbers(claim, bounds)),
            is_provable=is_provable,
            warnings=() if verdict == "vacuous" else tuple(warnings),
        )
        try:
            if not sweep.interrupted:
                if verdict == "verified" and not claim.has_external:
                    outcomes = (x for row in sweep.rows for x in row.outcomes.values())
                    call = sweep.packed, bounds, not any(x.poor_witness for x in outcomes)
                    result = self.compared_with_python(result, call, deadline)
                plainest = self._plainest(sweep, dict(enumerate(results)), deadline)
                return replace(result, obligations=tuple(plainest.values()))
        except KeyboardInterrupt:
            pass
        raise Interrupted(result)

    def _sweep(
        self,
        problem: Problem,
        sizes: Iterator[Sizes],
        deadline: float,
        first_failure_only: bool = False,
        known: Known | None = None,
    ) -> Sweep:
        kind = Race if problem.has_paths else Sweep
        return kind(
            self.pool,
            problem,
            sizes,
            deadline,
            first_failure_only=first_failure_only,
            on_progress=lambda sizes: self.on_progress(show_sizes(sizes)),
            trial=self.trial,
            known=known,
        ).run()

    def _cause(self, sweep: Sweep, obligations: Sequence[Obligation], bounds: Sizes) -> str:
        cause = time_outs.cause(sweep, obligations, bounds, GRACE)
        return f". {cause}." if cause else ""

    def compared_with_python(
        self, result: ClaimResult, call: tuple[bytes, Sizes, bool], deadline: float
    ) -> ClaimResult:
        """One worker takes inputs within the bounds, and another those past them."""
        return self.spot_checked(result, spot_check, [(*call, False), (*call, True)], deadline)

    def spot_checked(
        self, result: ClaimResult, check: Job, calls: Sequence[tuple[object, ...]], deadline: float
    ) -> ClaimResult:
        finished = all(self.pool.run(check, calls, max(deadline, time.monotonic() + _CHECK_GRACE)))
        return result if finished else replace(result, warnings=(*result.warnings, _UNCHECKED))

    def sweep_to_failure(
        self, claim: Definition, goals: Sequence[Key], deadline: float, *, real_runs: bool = False
    ) -> Sweep:
        """Look for the smallest size that breaks any of the goals, and stop there."""
        problem = Problem(claim, tuple(goals), self.settings, real_runs)
        sweep = self._sweep(problem, sizes_within(claim.bounds), deadline, first_failure_only=True)
        if sweep.interrupted:
            raise KeyboardInterrupt
        return sweep

    def first_failure(
        self,
        claim: Definition,
        obligations: Sequence[Obligation],
        deadline: float,
        *,
        real_runs: bool = False,
    ) -> tuple[ObligationResult | None, str]:
        """The smallest failure of any of the obligations, or else why one may have been missed."""
        goals = [each.key for each in obligations]
        sweep = self.sweep_to_failure(claim, goals, deadline, real_runs=real_runs)
        results = verdicts.statuses(
            obligations, sweep.rows, sweep.exhausted, self.why_unfinished(sweep)
        )
        if not sweep.broken_at:
            return None, _reason(results)
        goal = min(sweep.broken_at, key=lambda goal: (sweep.broken_at[goal], goal))
        return self._plainest(sweep, {goal: results[goal]}, deadline)[goal], ""

    def _way_to_explain(self, sweep: Sweep, goal: int, deadline: float) -> Way:
        """The merged one if it is quick, so that a close race does not decide what is shown."""
        row = sweep.rows[sweep.broken_at[goal]]
        if row.outcomes[goal].way == "merged":
            return "merged"
        until = min(deadline, time.monotonic() + 2 * PATIENCE)
        (answers,) = self.pool.run(jobs.decide, [(sweep.packed, row.sizes, [goal])], until)
        return "merged" if any(each.status == "broken" for _, each in answers) else "paths"

    def _plainest(
        self, sweep: Sweep, results: dict[int, ObligationResult], deadline: float
    ) -> dict[int, ObligationResult]:
        """The results by goal, each counterexample replaced by the plainest found in time."""
        found = {goal: each.counterexample for goal, each in results.items() if each.counterexample}
        calls = [
            (sweep.packed, each.sizes, goal, self._way_to_explain(sweep, goal, deadline))
            for goal, each in found.items()
        ]
        now = time.monotonic()
        until = now + max((deadline - now) / 2, min(GRACE, deadline + GRACE - now))
        plainer = zip(found, self.pool.run(jobs.explain, calls, until), strict=True)
        return results | {g: replace(results[g], counterexample=xs[-1]) for g, xs in plainer if xs}


def _unchecked_contracts(claim: Definition) -> list[str]:
    code = (x for x in statements(claim.body) if not isinstance(x, Contract))
    parts = (x for each in code for part in parts_of(each) for x in within(part))
    return [
        f"{each.span}: the contracts of `{each.name}` are not checked at this call. Assign its "
        "result in a statement of its own"
        for each in parts
        if isinstance(each, Call) and each.helper.with_contracts
    ]


def _unlike_python(claim: Definition, results: Sequence[ObligationResult]) -> list[str]:
    errors = [each.span for each in results if each.counterexample and each.key.role == "error"]
    skippable = errors_python_may_skip(claim) if errors else {}
    skipped = (skippable[x] for x in errors if x in skippable)
    return [*map(str, differences(claim)), *keys_added_by_reading(claim), *skipped]


def _about_dicts(claim: Definition) -> str:
    for name, type_ in claim.parameters.items():
        if isinstance(type_, DictType) and not type_.made & (Made.PARTIAL | Made.FUNCTION):
            partial = replace(type_, made=Made.PARTIAL)
            return (
                f". A `dict` parameter has every key; for some of them, write `{name}: {partial}`"
            )
    return ""


def _reason(results: Sequence[ObligationResult]) -> str:
    """Why something is unknown. A limit says more than a postcondition that depends on it."""
    unknown = [each for each in results if each.status == "unknown"]
    return min(unknown, key=lambda each: each.kind == "postcondition").reason if unknown else ""


def _reached(sweep: Sweep, declared: Sizes) -> tuple[Sizes, list[Row]] | None:
    """The largest bounds that a budget finished, but no larger than needed to hold a failure."""
    goals = sweep.problem.goals
    failing = [row for goal, row in sweep.broken_at.items() if goals[goal].role != "unreached"]
    # Running out of time or room is how a budget ends. Any other doubt must not go unseen.
    failing += [
        number
        for number, row in enumerate(sweep.rows)
        if all(size <= declared.get(name, -1) for name, size in row.sizes.items())
        and any(x.status == "unknown" and not x.too_large for x in row.outcomes.values())
    ]
    best = None
    for box, added in growth.stages(sweep.problem.claim):
        first_new = len(best[1]) if best else 0
        count = first_new + len(added)
        is_finished = count <= len(sweep.rows) and all(map(sweep.settled, range(first_new, count)))
        is_beyond = failing and any(box[name] > declared[name] for name in box)
        if (is_beyond or not is_finished) and first_new > max(failing, default=-1):
            break
        best = box, sweep.rows[:count]
    return best


def _why_no_further(sweep: Sweep, finished: int, why_unfinished: str) -> str:
    """Told by the first size that is not settled. Larger ones may have met limits sooner."""
    for number, row in enumerate(sweep.rows[finished:], finished):
        if not sweep.settled(number):
            doubts = (each.reason for each in row.outcomes.values() if each.status == "unknown")
            return next(doubts, f"{why_unfinished} at {show_sizes(row.sizes)}")
    return ""


def _reaches(goal: int, rows: Sequence[Row], complete: bool) -> bool | None:
    seen = {row.outcomes[goal].status if goal in row.outcomes else "unknown" for row in rows}
    is_cut = any(each.cut_short for row in rows for each in row.outcomes.values())
    return (
        True
        if "broken" in seen
        else False
        if complete and seen <= {"valid"} and not is_cut
        else None
    )


def _verdict(
    results: Sequence[ObligationResult], admits: bool | None, concludes: bool | None
) -> tuple[Verdict, str]:
    if any(each.status == "counterexample" for each in results):
        return "failed", ""
    if admits is False:
        return "vacuous", "no input within the bounds meets `requires`"
    if reason := _reason(results):
        return "unknown", reason
    if concludes is None:
        return "unknown", "it is not known whether any run reaches `ensures`"
    return ("verified", "") if concludes else ("vacuous", "no run reaches `ensures`")
