"""How soon `--hunt` and plain Hypothesis refute claims that hold within their bounds."""

import json
import statistics
import sys

from timing import run, table, verify

SPECS = "tests/hunt/specs"
# The bounded check finds the failure of `any_cycle` at Chore=5, so it stops short of that.
CLAIMS = {
    "most_edges_first": ("folklore", ""),
    "longest_first": ("folklore", ""),
    "first_fit": ("folklore", ""),
    "first_fit_decreasing": ("folklore", ""),
    "any_cycle": ("chores", "Chore=3"),
}
SECONDS, SEEDS = 30, 5


def report():
    yield "\n## Hunting"
    yield (
        f"\n`verify --hunt {SECONDS}` with the seeds 0 to {SEEDS - 1}. Its times include the"
        " bounded check and shrinking. Hypothesis runs `by_hypothesis.py` once, on one core, and"
        f" stops at its first failure or after {SECONDS} s."
    )
    yield from table("claim", "refuted", "median wall", "slowest", "sizes found", "Hypothesis")
    for name, (file, bounds) in CLAIMS.items():
        walls, sizes = [], []
        for seed in range(SEEDS):
            options = "--hunt", str(SECONDS), "--seed", str(seed), "--json"
            cost, _, output, _ = run([*verify(f"{SPECS}/{file}.py::{name}", bounds), *options])
            walls.append(cost.wall)
            if found := json.loads(output)["claims"][0].get("run"):
                sizes.append("×".join(map(str, found["counterexample"]["sizes"].values())))
        peer = run([sys.executable, "benchmarks/by_hypothesis.py", name, str(SECONDS)])[2].strip()
        times = f"{statistics.median(walls):.1f} | {max(walls):.1f}"
        yield f"| `{name}` | {len(sizes)} of {SEEDS} | {times} | {', '.join(sizes)} | {peer} |"
