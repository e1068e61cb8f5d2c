"""Closes in on the worst ratio at one size. This runs in a worker."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import count

from approxcheck.analyses.ratio.brackets import Bracket
from approxcheck.basics.errors import InternalError, TooLarge
from approxcheck.data.results import WorstRun
from approxcheck.encode.expressions.objectives import is_within
from approxcheck.encode.statements import decode
from approxcheck.logic.arithmetic import ZERO, number
from approxcheck.logic.boolean import TRUE, all_, any_, not_, or_
from approxcheck.logic.comparison import at_most, less
from approxcheck.logic.terms import Term
from approxcheck.obligations.sizes import Sizes
from approxcheck.replay.counterexamples.measuring import measured
from approxcheck.solve import Undecided
from approxcheck.solve.search import Model
from approxcheck.verification.instance import Instance
from approxcheck.verification.jobs import instance_of
from approxcheck.verification.protocol import unpack
from approxcheck.verification.shrinking import Shrinker

UNBOUNDED_BEYOND = 10**12
_CLOSE_ENOUGH = Fraction(1, 1001)
_FINEST = 10**9
_SHOWN_IF_UNBOUNDED = 10


def narrow(packed: bytes, sizes: Sizes) -> Iterator[Bracket]:
    """Ever tighter brackets. Simple fractions are tried first, as worst ratios tend to be such."""
    known = Bracket()
    try:
        instance = instance_of(unpack(packed), sizes)
        doubt = instance.runs_left_out
        known = replace(known, has_failing_runs=_some_run_fails(instance))
        for round_ in count():
            if not (worse := _run_with(instance, known.low or Fraction(0), exceeding=True)):
                yield replace(known, high=None if doubt else known.low, doubt=doubt)
                return
            known = _with_run(known, worse)
            if not known.unbounded:
                guess = _guess(known, halve=round_ % 2 == 1)
                reaching = _run_with(instance, guess, exceeding=False)
                known = _with_run(known, reaching) if reaching else replace(known, high=guess)
            if known.unbounded or _is_close_enough(known):
                yield _rounded(replace(known, high=None if doubt else known.high, doubt=doubt))
                return
            yield replace(known, high=None) if doubt else known
    except (Undecided, TooLarge) as limit:
        yield replace(known, high=None, doubt=str(limit))


def plainer(packed: bytes, sizes: Sizes, bracket: Bracket) -> Iterator[WorstRun]:
    ratio = Fraction(_SHOWN_IF_UNBOUNDED) if bracket.unbounded or not bracket.low else bracket.low
    with suppress(Undecided, TooLarge):
        instance = instance_of(unpack(packed), sizes)
        formula = _beaten(instance, ratio, exceeding=False)
        if model := instance.model(formula):
            for each in Shrinker(instance, formula, model).models():
                yield _replay(instance, each, ratio)


def _some_run_fails(instance: Instance) -> bool:
    keys = [key for key in instance.encoding.failures if key.role in ("error", "ends")]
    return any(instance.model(instance.formula(key)) for key in keys)


def _is_close_enough(known: Bracket) -> bool:
    if known.low is None or known.high is None:
        return False
    return known.high - known.low < _CLOSE_ENOUGH * min(known.high, Fraction(1))


def _rounded(known: Bracket) -> Bracket:
    """A lower end that creeps up to a supremum can grow hundreds of digits long."""
    if known.low is None or known.low.denominator <= _FINEST:
        return known
    return replace(known, low=Fraction(math.floor(known.low * _FINEST), _FINEST))


def _with_run(known: Bracket, run: WorstRun) -> Bracket:
    ratio = run.rival.ratio
    unbounded = ratio is None or ratio > UNBOUNDED_BEYOND
    return replace(known, low=None if unbounded else ratio, run=run, unbounded=unbounded)


def _guess(known: Bracket, halve: bool) -> Fraction:
    assert known.low is not None
    if known.high is None:
        return Fraction(max(math.floor(known.low) + 1, math.floor(known.low) ** 2))
    return simplest_between((known.low + known.high) / 2 if halve else known.low, known.high)


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the smallest denominator strictly between two that are at least 0."""
    whole = math.floor(low)
    if whole + 1 < high:
        return Fraction(whole + 1)
    if low == whole:
        return whole + Fraction(1, math.floor(1 / (high - whole)) + 1)
    return whole + 1 / simplest_between(1 / (high - whole), 1 / (low - whole))


def _beaten(instance: Instance, ratio: Fraction, exceeding: bool) -> Term:
    """Some run exceeds the ratio, or reaches it with something other than 0 against 0."""

    def holds(worse: Term, allowed: Term) -> Term:
        within = at_most(worse, allowed) if exceeding else less(worse, allowed)
        return or_(within, at_most(worse, ZERO))

    encoding, ways = instance.encoding, []
    for context, goal in encoding.every_objective:
        encoding.nesting = goal.nesting
        with encoding.apart() as effects:
            within = effects.under(TRUE, is_within, encoding, goal, number(ratio), holds) or TRUE
        ways.append(all_([context, goal.guard, effects.alive, not_(within)]))
    encoding.nesting = 0
    return any_(ways)


def _run_with(instance: Instance, ratio: Fraction, exceeding: bool) -> WorstRun | None:
    model = instance.model(_beaten(instance, ratio, exceeding))
    return _replay(instance, model, ratio, exceeding) if model else None


def _replay(instance: Instance, model: Model, ratio: Fraction, exceeding: bool = False) -> WorstRun:
    claim, scenario = instance.problem.claim, decode.scenario(instance.encoding, model)
    for run in measured(claim, scenario, ways=2000):
        found = run.rival.ratio
        if found is None or found > ratio or (found == ratio and not exceeding):
            return run
    raise InternalError(f"{claim.name}: a run of ratio {ratio} does not replay: {scenario}")
