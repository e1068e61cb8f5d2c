"""Times whole processes, on Linux."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
LONG = 20  # Seconds. A command that takes longer is run once.


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.wall:.2f} | {self.cpu:.2f} | {self.megabytes:.0f}"


def resident_megabytes(pid: int) -> float:
    """Of the process and its workers together."""
    try:
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    except OSError:
        return 0
    own = pages * os.sysconf("SC_PAGE_SIZE") / 2**20
    return own + sum(resident_megabytes(int(child)) for child in children)


class Run(NamedTuple):
    cost: Cost
    status: int
    output: str
    largest_megabytes: float  # The peak of one process.


def run(command: list[str]) -> Run:
    started, peak = time.perf_counter(), 0.0
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        process = subprocess.Popen(command, cwd=ROOT, stdout=output)
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            peak = max(peak, resident_megabytes(process.pid))
            time.sleep(0.01)
        wall, (_, status, usage) = time.perf_counter() - started, ended
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        largest = usage.ru_maxrss / 1024
        cost = Cost(wall, usage.ru_utime + usage.ru_stime, max(peak, largest))
        return Run(cost, process.returncode, output.read(), largest)


def measure(command: list[str]) -> Cost:
    cost, status, _, _ = run(command)
    if status:
        sys.exit(f"{' '.join(command)} gave exit status {status}")
    return cost


def medians(runs: int, *commands: list[str]) -> list[Cost]:
    """The commands take turns, so that a slow spell of the machine hits them alike."""
    by_command = [[measure(command)] for command in commands]
    for _ in range(runs - 1):
        for command, costs in zip(commands, by_command, strict=True):
            if costs[0].wall <= LONG:
                costs.append(measure(command))
    return [Cost(*map(statistics.median, zip(*costs, strict=True))) for costs in by_command]


def approxcheck(arguments: str) -> list[str]:
    return [str(Path(sys.executable).with_name("approxcheck")), *arguments.split()]


def verify(claim: str, bounds: str) -> list[str]:
    return approxcheck(f"verify {claim} " + " ".join(f"--bound {each}" for each in bounds.split()))


def table(*columns: str) -> list[str]:
    return ["", f"| {' | '.join(columns)} |", "|" + "---|" * len(columns)]
