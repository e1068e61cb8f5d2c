"""Times approxcheck against the hand-written encodings of by_hand.py, and then the other sections.

Run it with `make bench`, on an otherwise idle Linux machine.
"""

import argparse
import os
import platform
import re
import statistics
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

import hunts
import progress
import unrolled
from timing import LONG, ROOT, approxcheck, measure, medians, table, verify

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
    "repair vertex_cover::original",
    "repair bin_packing::original",
    "--help",
]
GROWTH_STEPS = (-2, -1, 1)


def shifted(bounds: str, step: int) -> str:
    """The bounds with the first one moved."""
    return re.sub(r"\d+", lambda number: str(int(number[0]) + step), bounds, count=1)


def report(runs: int):
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    yield "# Benchmark\n"
    yield f"- Command: `make bench`; whole processes; medians of {runs} unless noted."
    yield f"- A command that takes more than {LONG} s is run once."
    versions = ", ".join(
        f"{name} {version(name)}"
        for name in ("approxcheck", "z3-solver", "python-sat", "hypothesis")
    )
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

    compared = [verify(claim, bounds) for claim, bounds, _, _ in ROWS]
    trivial, paper = verify("hoare_logic", ""), verify("paper", "")
    yield from progress.against_release(runs, [trivial, *compared, paper])
    yield from progress.within_budget([claim for claim, *_ in ROWS])
    yield from progress.against_cpython(runs)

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
    yield from unrolled.report()
    yield from hunts.report()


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
