"""The least ratio that can be proved for all sizes, whatever `within` claims."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from approxcheck.analyses.verdict import proof_or_none
from approxcheck.basics.clock import by_deadline
from approxcheck.basics.errors import TooLarge
from approxcheck.core import nodes as n
from approxcheck.core.claims import Definition
from approxcheck.core.source import SpecError
from approxcheck.core.walk import Piece, children, number_of, objective_calls
from approxcheck.data.results import FoundLine
from approxcheck.language.declarations.rereading import with_ratio
from approxcheck.verification.verifier import Verifier

_WHOLE_TRIES, _DENOMINATORS, _PLAINEST_WORST = 3, (2, 3, 4), 12


@dataclass(frozen=True)
class ProvedRatio:
    within: Fraction | None = None
    found: tuple[FoundLine, ...] = ()


def _asserts_its_ratios(node: n.Expr) -> bool:
    """Whether it is false as soon as one that it gets to is. Under a `not`, say, it is not."""
    asserted: Sequence[n.Expr] = ()
    rest: Sequence[n.Statement | Piece] = children(node)
    match node:
        case n.Apply("minimizes" | "maximizes"):
            pass
        case n.Junction("and", operands) | n.Apply("truth" | "all", operands):
            asserted, rest = operands, ()
        case n.Junction("or", (*guards, last)):
            asserted, rest = [last], guards
        case n.Conditional(test, then, otherwise):
            asserted, rest = [then, otherwise], [test]
        case n.Generator(item):
            asserted, rest = [item], children(node)[1:]
        case n.Call(n.Helper(is_recursive=False, body=(*before, n.Return(value)))):
            asserted, rest = [value], [*children(node), *before]
        case _:
            rest = [node]
    return not objective_calls(*rest) and all(map(_asserts_its_ratios, asserted))


def least_proved(
    verifier: Verifier, claim: Definition, reached: Fraction, deadline: float
) -> ProvedRatio:
    """Whole numbers are tried first, from the ratio that some run has `reached`. Then come the
    simple fractions below the first that is proved.
    """
    goals = [x for x in claim.body if isinstance(x, n.Contract) and x.word == "ensures"]
    calls, others = objective_calls(*goals), (x for x in claim.body if x not in goals)
    is_shared = any(x.span == y.span for x in objective_calls(*others) for y in calls)
    if is_shared or not all(_asserts_its_ratios(each.test) for each in goals):
        return ProvedRatio()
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
