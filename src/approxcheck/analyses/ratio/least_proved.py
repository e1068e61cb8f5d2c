"""The least ratio that can be proved for all sizes, whatever `within` claims."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from approxcheck.analyses.verdict import proof_or_none
from approxcheck.basics.clock import by_deadline
from approxcheck.basics.errors import TooLarge
from approxcheck.core import nodes as n
from approxcheck.core.claims import Definition
from approxcheck.core.source import SpecError
from approxcheck.core.walk import number_of, objective_calls
from approxcheck.data.results import FoundLine
from approxcheck.language.declarations.loader import with_ratio
from approxcheck.verification.verifier import Verifier

_WHOLE_TRIES, _DENOMINATORS, _PLAINEST_WORST = 3, (2, 3, 4), 12


@dataclass(frozen=True)
class ProvedRatio:
    within: Fraction | None = None
    found: tuple[FoundLine, ...] = ()


def least_proved(
    verifier: Verifier, claim: Definition, reached: Fraction, deadline: float
) -> ProvedRatio:
    """Whole numbers are tried first, from the ratio that some run has `reached`. Then come the
    simple fractions below the first that is proved.
    """
    goals = (x for x in claim.body if isinstance(x, n.Contract) and x.word == "ensures")
    calls = objective_calls(*goals)
    claimed = {Fraction(x) for each in calls if (x := number_of(each.arguments[2]))}

    def first_proved(ratios: Iterable[Fraction]) -> ProvedRatio | None:
        for ratio in sorted(each for each in set(ratios) if each >= reached):
            verifier.on_progress(f"proving a ratio of {ratio}")
            with suppress(SpecError, TooLarge):
                text, spans = str(ratio).replace("/", " / "), [each.span for each in calls]
                changed = by_deadline(deadline, lambda: with_ratio(claim, spans, text))  # noqa: B023
                if result := proof_or_none(
                    verifier, replace(changed, expected="verified"), deadline
                ):
                    return ProvedRatio(ratio, result.found)
        return None

    whole = (Fraction(math.ceil(reached) + i) for i in range(_WHOLE_TRIES))
    if not (best := first_proved([*whole, *claimed])) or best.within is None:
        return ProvedRatio()
    most = best.within
    between = (
        Fraction(k, d) for d in _DENOMINATORS for k in range(int((most - 1) * d), int(most * d) + 1)
    )
    own = [reached] if reached.denominator <= _PLAINEST_WORST else []
    return first_proved(x for x in (*own, *between) if x < most and x not in claimed) or best
