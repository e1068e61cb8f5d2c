"""Each shortcut is turned off alone, on the bundled claims and those of tests/textbook.

A shortcut is only tried on the claims that ask for it, the quickest first, until it has gained on
three. A gain is at least a third of the time, and at least 0.2 s, in each of two runs.
"""

import argparse
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from timing import ROOT, table

from approxcheck.catalog.targets import select
from approxcheck.core.claims import Definition
from approxcheck.core.shortcuts import ALL, Shortcut
from approxcheck.solve.pool import Pool
from approxcheck.verification.settings import Settings
from approxcheck.verification.verifier import Verifier

TARGETS = ["paper", "classics", *map(str, sorted(ROOT.glob("tests/textbook/specs/*.py")))]
LEAST_FACTOR, LEAST_SECONDS, ENOUGH = 1.5, 0.2, 3
PATIENCE, LONGEST = 3, 30


class Noting(frozenset):
    """A set of shortcuts that leaves a file for each one that a worker asks for."""

    def __contains__(self, shortcut):
        if shortcut not in self.asked:
            self.asked.add(shortcut)
            Path(self.folder, shortcut.value).touch()
        return super().__contains__(shortcut)


class Baseline(NamedTuple):
    seconds: float
    claim: Definition
    asks_for: set[str]


def seconds_for(claim, shortcuts, limit):
    """None if the limit is too short."""
    with Pool(None) as pool:
        verifier, started = Verifier(pool, Settings(limit, shortcuts)), time.perf_counter()
        verdict = verifier.verify(claim, verifier.deadline()).verdict
        assert verdict in (claim.expected, "unknown"), f"{claim.name} is {verdict}"
        return None if verdict == "unknown" else time.perf_counter() - started


def baselines():
    for claim in select(TARGETS, {}, (), LONGEST):
        with tempfile.TemporaryDirectory() as folder:
            noting = Noting(ALL)
            noting.folder, noting.asked = folder, set()
            if seconds := seconds_for(claim, noting, LONGEST):
                yield Baseline(seconds, claim, {each.name for each in Path(folder).iterdir()})


def factor(shortcut, base):
    """How many times as long the claim takes without the shortcut, and whether it was cut off.

    A difference of less than `LEAST_SECONDS` counts as none, and a gain is measured again.
    """
    limit = PATIENCE * base.seconds + 1

    def compared(usual):
        without = seconds_for(base.claim, ALL - {shortcut}, limit)
        taken = without or 0.9 * limit  # The solver gets nine tenths of a limit.
        return (taken / usual if taken > usual + LEAST_SECONDS else 1), without is None

    if (first := compared(base.seconds))[0] < LEAST_FACTOR:
        return first
    return min(first, compared(seconds_for(base.claim, ALL, LONGEST) or LONGEST))


def report(shortcuts=tuple(Shortcut)):
    bases = sorted(baselines(), key=lambda each: each.seconds)
    total = sum(each.seconds for each in bases)
    yield f"\n## Shortcuts\n\n{__doc__}"
    yield f"With all shortcuts, the {len(bases)} claims take {total:.0f} s."
    yield from table("shortcut", "claims that ask for it", "tried", "times as long without it")
    for shortcut in shortcuts:
        users, found = [each for each in bases if shortcut.value in each.asks_for], []
        for base in users:
            found.append((*factor(shortcut, base), base.claim.name))
            if sum(times >= LEAST_FACTOR for times, _, _ in found) == ENOUGH:
                break
        largest = [each for each in sorted(found, reverse=True)[:ENOUGH] if each[0] > 1]
        shown = [f"`{name}` {'over ' * cut}{times:.1f}" for times, cut, name in largest]
        gains = ", ".join(shown) or "no gain"
        yield f"| `{shortcut.value}` | {len(users)} | {len(found)} | {gains} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shortcuts", nargs="*", type=Shortcut, default=list(Shortcut))
    for line in report(parser.parse_args().shortcuts):
        print(line, flush=True)
