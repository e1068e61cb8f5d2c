"""Times approxcheck against the hand-written encodings of by_hand.py, as whole processes in turn.

Run it with `make bench`, on an otherwise idle Linux machine.
"""

import argparse
import os
import platform
import re
import statistics
import subprocess
import sys
import tempfile
import time
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]

# The claim, the bounds to compare at, by_hand.py's arguments, and the bounds to reach.
ROWS = [
    ("vertex_cover::greedy", "Vertex=7", "vertex_cover 7", "Vertex=9"),
    ("independent_set::wei", "Vertex=6", "independent_set 6", "Vertex=10"),
    ("load_balancing::descending", "t=8 m=3", "load_balancing 8 3", "t=11 m=3"),
    ("center_selection::furthest", "Point=6", "center_selection 4 2", "Point=10"),
    ("set_cover::greedy", "Element=5 S=4", "set_cover 5 4", "Element=6 S=6"),
    ("bin_packing::three_halves", "Item=6", "bin_packing 6", "Item=8"),
]
OTHERS = [
    "verify examples/vertex_cover.py::greedy --bound Vertex=7",
    "verify examples/vertex_cover.py::greedy --bound Vertex=9",
    "verify examples/load_balancing.py::greedy --bound t=8",
    "verify vertex_cover::original",
    "verify bin_packing::original",
    "verify paper",
    "repair vertex_cover::original",
    "repair bin_packing::original",
    "--help",
]
GROWTH_STEPS = (-2, -1, 1)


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


def measure(command: list[str]) -> Cost:
    started, peak = time.perf_counter(), 0.0
    process = subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL)
    while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
        peak = max(peak, resident_megabytes(process.pid))
        time.sleep(0.01)
    wall, (_, status, usage) = time.perf_counter() - started, ended
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{' '.join(command)} gave exit status {process.returncode}")
    return Cost(wall, usage.ru_utime + usage.ru_stime, max(peak, usage.ru_maxrss / 1024))


def medians(runs: int, *commands: list[str]) -> list[Cost]:
    """The commands take turns, so that a slow spell of the machine hits them alike."""
    rounds = [[measure(command) for command in commands] for _ in range(runs)]
    by_command = zip(*rounds, strict=True)
    return [Cost(*map(statistics.median, zip(*costs, strict=True))) for costs in by_command]


def approxcheck(arguments: str) -> list[str]:
    return [str(Path(sys.executable).with_name("approxcheck")), *arguments.split()]


def verify(claim: str, bounds: str) -> list[str]:
    return approxcheck(f"verify {claim} " + " ".join(f"--bound {each}" for each in bounds.split()))


def shifted(bounds: str, step: int) -> str:
    """The bounds with the first one moved."""
    return re.sub(r"\d+", lambda number: str(int(number[0]) + step), bounds, count=1)


def table(*columns: str) -> list[str]:
    return ["", f"| {' | '.join(columns)} |", "|" + "---|" * len(columns)]


def report(runs: int):
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    yield "# Benchmark\n"
    yield f"- Command: `make bench`; medians of {runs} runs of whole processes."
    versions = ", ".join(f"{name} {version(name)}" for name in ("approxcheck", "z3-solver"))
    yield f"- Versions: {versions}, Python {platform.python_version()}."
    cores = len(os.sched_getaffinity(0))
    yield f"- Hardware: {processor[1] if processor else platform.machine()}, {cores} cores, Linux."
    yield "- Times are in seconds. Memory is the peak of all processes together, in MB."

    yield "\n## Against the baseline"
    costs = "wall", "CPU", "MB"
    ratios = [f"{each} ratio" for each in costs]
    yield from table("claim", "at", *(f"by hand: {each}" for each in costs), *costs, *ratios)
    speedups = []
    for claim, bounds, arguments, _ in ROWS:
        by_hand = [sys.executable, "benchmarks/by_hand.py", *arguments.split()]
        theirs, ours = medians(runs, by_hand, verify(claim, bounds))
        speedups.append(theirs.wall / ours.wall)
        quotients = " | ".join(f"{a / b:.1f}" for a, b in zip(theirs, ours, strict=True))
        yield f"| `{claim}` | {bounds} | {theirs} | {ours} | {quotients} |"
    yield f"\nGeometric mean of the wall ratios: {statistics.geometric_mean(speedups):.1f}."

    yield "\n## Reach, and growth\n\nThe last columns are single runs with the first bound moved."
    yield from table("claim", "at", *costs, *(f"wall at {step:+}" for step in GROWTH_STEPS))
    for claim, _, _, bounds in ROWS:
        (cost,) = medians(runs, verify(claim, bounds))
        around = (measure(verify(claim, shifted(bounds, step))).wall for step in GROWTH_STEPS)
        yield f"| `{claim}` | {bounds} | {cost} | {' | '.join(f'{x:.2f}' for x in around)} |"

    yield "\n## Other commands"
    yield from table("approxcheck ...", *costs)
    for arguments in OTHERS:
        yield f"| `{arguments}` | {medians(runs, approxcheck(arguments))[0]} |"
    with tempfile.TemporaryDirectory() as folder:
        spec = Path(folder, "vertex_cover.py")
        text = (ROOT / "examples" / spec.name).read_text(encoding="utf-8")
        text = text.replace("all(e == f or not e & f for e in M for f in M)", "disjoint(M)")
        spec.write_text(
            text.replace("    ensures,", "    disjoint,\n    ensures,"), encoding="utf-8"
        )
        (cost,) = medians(runs, verify(f"{spec}::greedy", "Vertex=9"))
    yield f"| the example at Vertex=9 again, with `is_matching` as `disjoint(M)` | {cost} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--out", type=Path)
    options, lines = parser.parse_args(), []
    for line in report(options.runs):
        print(line, flush=True)
        lines.append(line)
    if options.out:
        options.out.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
