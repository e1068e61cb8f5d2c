"""This checkout against the last release, how far a minute reaches, and `run` against CPython."""

import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import ROOT, approxcheck, medians, run, table

RELEASE, RELEASE_COMMIT = "0.2.0", "4f64100acef65b0a9cbf1bc23da2c46773563f15"
BUDGET = 60
VERTICES, EDGES = 3_000, 10_000
PLAIN_COVER = """
import sys
F = {frozenset(line.split()[1:]) for line in open(sys.argv[1]) if line.startswith("e")}
C, M = set(), set()
while F:
    e = next(iter(F))
    C |= e
    F -= {f for f in F if e & f}
    M |= {e}
print(sorted(C))
"""


def against_release(runs: int, commands: list[list[str]]):
    yield f"\n## Against release {RELEASE}\n\nBoth use the same libraries, and take turns."
    yield from table("approxcheck ...", "release: wall", "CPU", "MB", "wall", "CPU", "MB", "share")
    with tempfile.TemporaryDirectory() as folder:
        source = f"git+{ROOT.as_uri()}@{RELEASE_COMMIT}"
        install = "-m", "pip", "install", "--quiet", "--no-deps", "--target", folder, source
        subprocess.run([sys.executable, *install], check=True)
        for command in commands:
            theirs, ours = medians(runs, ["env", f"PYTHONPATH={folder}", *command], command)
            shown = " ".join(command[1:])
            yield f"| `{shown}` | {theirs} | {ours} | {ours.wall / theirs.wall:.2f} |"


def within_budget(claims: list[str]):
    yield f"\n## In {BUDGET} seconds\n\nSingle runs of `verify --budget {BUDGET}`."
    yield from table("claim", "verdict", "bounds reached", "MB of the largest process")
    for claim in claims:
        command = approxcheck(f"verify {claim} --budget {BUDGET} --json")
        _, _, output, largest = run(command)
        (result,) = json.loads(output)["claims"]
        reached = " ".join(f"{name}={size}" for name, size in result["bounds"].items())
        yield f"| `{claim}` | {result['verdict']} | {reached} | {largest:.0f} |"


def against_cpython(runs: int):
    chance, edges = random.Random(0), set()
    while len(edges) < EDGES:
        edges.add(tuple(sorted(chance.sample(range(1, VERTICES + 1), 2))))
    with tempfile.TemporaryDirectory() as folder:
        graph = Path(folder, "graph.col")
        lines = [f"p edge {VERTICES} {EDGES}", *(f"e {u} {v}" for u, v in sorted(edges))]
        graph.write_text("\n".join(lines))
        command = approxcheck(f"run vertex_cover::graphs --input {graph}")
        plain, ours = medians(runs, [sys.executable, "-c", PLAIN_COVER, str(graph)], command)
    yield f"\n## Running\n\nOn a random graph of {EDGES:,} edges, `run vertex_cover::graphs` takes"
    yield f"{ours.wall:.2f} s. The same loop as a plain script takes {plain.wall:.2f} s."
