"""Hunts of a fixed length, in this process."""

from approxcheck.data.results import ObligationResult
from approxcheck.verification import episodes
from approxcheck.verification.protocol import Problem
from approxcheck.verification.settings import Settings


def hunted(claim, count, within=None, seed=0):
    """The first hit of so many episodes, once it is shrunk, and how many runs there were."""
    packed, runs = Problem(claim, (), Settings()).pack(), 0
    for number in range(count):
        messages = list(episodes.search(packed, f"{seed}/{number}", within, False))
        runs += max(each.runs for each in messages if isinstance(each, episodes.Tally))
        if isinstance(messages[-1], ObligationResult):
            return messages[-1], runs
    return None, runs
