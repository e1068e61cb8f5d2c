"""Each shortcut is turned off alone, on the bundled claims and those of tests/textbook.

Times are CPU seconds with one worker. A shortcut is tried on the claims that ask for it, the
quickest first, until it has gained on two. It gains if the claim takes half as long again without
it, and 0.2 s more, in each of two runs. One that gains on none is also tried on the specs of
tests/encode, on the paper's algorithms at the largest bounds of `compare.py`, and on two unrolled
algorithms near their limits.
"""

import argparse
import os
import tempfile
from pathlib import Path
from typing import NamedTuple

from compare import ROWS
from timing import ROOT, table

from approxcheck.catalog.targets import select
from approxcheck.core.claims import Definition
from approxcheck.core.shortcuts import ALL, Shortcut
from approxcheck.solve.pool import Pool
from approxcheck.verification.settings import Settings
from approxcheck.verification.verifier import Verifier

TARGETS = ["paper", "classics", *map(str, sorted(ROOT.glob("tests/textbook/specs/*.py")))]
UNROLLED = [
    ("scheduling::longest_job_first", "t=8 m=4"),
    (f"{ROOT}/tests/textbook/specs/facility_location.py", "Facility=3 Client=2"),
]
LEAST_FACTOR, LEAST_SECONDS, ENOUGH = 1.5, 0.2, 2
PATIENCE, LONGEST = 3, 20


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
    started = sum(os.times()[:4])
    with Pool(1) as pool:
        verifier = Verifier(pool, Settings(limit, shortcuts))
        verdict = verifier.verify(claim, verifier.deadline()).verdict
    assert verdict in (claim.expected, "unknown"), f"{claim.name} is {verdict}"
    return None if verdict == "unknown" else sum(os.times()[:4]) - started


def larger_claims():
    yield from select([str(ROOT / "tests/encode/specs")])
    for name, *_, bounds in (*ROWS, *UNROLLED):
        pairs = (each.split("=") for each in bounds.split())
        yield from select([name], {bound: int(size) for bound, size in pairs})


def baselines(claims):
    found = []
    for claim in claims:
        with tempfile.TemporaryDirectory() as folder:
            noting = Noting(ALL)
            noting.folder, noting.asked = folder, set()
            if seconds := seconds_for(claim, noting, LONGEST):
                found.append(Baseline(seconds, claim, {x.name for x in Path(folder).iterdir()}))
    return sorted(found, key=lambda each: each.seconds)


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


def compare(shortcuts, claims):
    """Prints a table, and gives the shortcuts that have gained on no claim."""
    bases, doubtful = baselines(claims), []
    total = sum(each.seconds for each in bases)
    print(f"With all shortcuts, the {len(bases)} claims take {total:.0f} s.")
    print(
        *table("shortcut", "claims that ask for it", "tried", "times as long without it"), sep="\n"
    )
    for shortcut in shortcuts:
        users, found = [each for each in bases if shortcut.value in each.asks_for], []
        for base in users:
            found.append((*factor(shortcut, base), base.claim.name))
            if sum(times >= LEAST_FACTOR for times, _, _ in found) == ENOUGH:
                break
        largest = [each for each in sorted(found, reverse=True)[:ENOUGH] if each[0] > 1]
        if not any(times >= LEAST_FACTOR for times, _, _ in largest):
            doubtful.append(shortcut)
        shown = [f"`{name}` {'over ' if cut else ''}{times:.1f}" for times, cut, name in largest]
        gains = ", ".join(shown) or "no gain"
        print(f"| `{shortcut.value}` | {len(users)} | {len(found)} | {gains} |", flush=True)
    return doubtful


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shortcuts", nargs="*", type=Shortcut, default=list(Shortcut))
    options = parser.parse_args()
    print(f"# Shortcuts\n\n{__doc__}")
    if left := compare(options.shortcuts, select(TARGETS)):
        print("\n## At larger bounds\n")
        compare(left, larger_claims())
