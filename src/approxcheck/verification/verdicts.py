"""From the outcomes at each size to the status of each obligation, and the claim's verdict."""

from collections.abc import Sequence
from dataclasses import replace

from approxcheck.data.results import ObligationResult
from approxcheck.obligations.goals import Obligation
from approxcheck.obligations.sizes import Sizes, show_sizes, sizes_within
from approxcheck.verification.table import Row, Table


def statuses(
    obligations: Sequence[Obligation], rows: Sequence[Row], complete: bool, why_not: str
) -> list[ObligationResult]:
    """Obligations are the first goals. `complete` says that the rows cover all sizes, and
    `why_not` is the reason for any that has no answer.
    """
    results = [
        _status(goal, each, rows, complete, why_not) for goal, each in enumerate(obligations)
    ]
    cuts = [each for row in rows for each in row.outcomes.values() if each.cut_short]
    if not cuts:
        return results
    reason = f"it holds for the runs within the limit, but {cuts[0].reason}"
    return [
        replace(each, status="unknown", reason=reason)
        if each.kind == "postcondition" and each.status == "valid"
        else each
        for each in results
    ]


def _status(
    goal: int, obligation: Obligation, rows: Sequence[Row], complete: bool, why_not: str
) -> ObligationResult:
    result = ObligationResult(obligation.key, obligation.kind, obligation.label, "valid")
    for row in rows:
        outcome = row.outcomes.get(goal)
        at = f" (at {show_sizes(row.sizes)})" if row.sizes else ""
        if outcome and outcome.status == "broken":
            note = f"a smaller size is undecided: {result.reason}" if result.reason else ""
            return replace(
                result,
                status="counterexample",
                counterexample=outcome.counterexample,
                reason="",
                note=note,
            )
        if result.status == "valid" and not (outcome and outcome.status == "valid"):
            reason = outcome.reason if outcome else why_not
            result = replace(result, status="unknown", reason=f"{reason}{at}")
        if outcome and outcome.note and not result.note:
            result = replace(result, note=f"{outcome.note}{at}")
    if result.status == "valid" and not complete:
        return replace(result, status="unknown", reason=why_not)
    return result


def largest_finished(table: Table, bounds: Sizes) -> Sizes | None:
    """Bounds, as large as can be found, within which every size is settled."""
    done = {tuple(row.sizes.values()) for i, row in enumerate(table.rows) if table.settled(i)}

    def is_finished(box: Sizes) -> bool:
        return all(tuple(sizes.values()) in done for sizes in sizes_within(box))

    box = dict.fromkeys(bounds, 0)
    if not is_finished(box):
        return None
    while True:
        before = box
        for name in bounds:
            if box[name] < bounds[name] and is_finished(larger := {**box, name: box[name] + 1}):
                box = larger
        if box is before:
            return box
