"""The prover's answer for one obligation."""

from approxcheck.data.results import Gap
from approxcheck.obligations.goals import Key
from approxcheck.prove.goals import Goals
from approxcheck.prove.search import follows, is_evident

NOT_FOUND = "no proof was found"


def gap_in(goals: Goals, key: Key, is_quick: bool = False) -> Gap | None:
    """None if it is proved."""
    if obstacle := goals.obstacles.get(key.span):
        return Gap(f"the prover cannot handle {obstacle}")
    if key.role == "range":  # Only the bounds have a range.
        return None
    if key not in goals.by_key:
        is_endless = key.role == "ends"
        return Gap("the loop has no `decreases`" if is_endless else "the prover never gets there")
    for goal in goals.by_key[key]:
        if not (is_evident(goal.path.known, goal.claim) if is_quick else follows(goal)):
            return Gap(NOT_FOUND, goal.path.story)
    return None
