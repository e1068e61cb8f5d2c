"""How far algorithms without invariants get in 60 s."""

import json
import tempfile
from pathlib import Path

from timing import ROOT, medians, run, table, verify

TEXTBOOK = "tests/textbook/specs"
REACH = [
    ("scheduling::longest_job_first", "t=9 m=4"),
    (f"{TEXTBOOK}/weighted_matching.py", "Vertex=7"),
    (f"{TEXTBOOK}/smith_rule.py", "p=6"),
    ("knapsack::density_or_best_item", "value=5"),
    (f"{TEXTBOOK}/nearest_addition.py", "City=6"),
    ("tests/encode/specs/self_loops.py::fixed", "V=5"),
    ("tests/verification/specs/double_greedy.py", "Item=5"),
    ("tests/verification/specs/k_supplier.py", "Point=5"),
    ("tests/verification/specs/release.py", "jobs=5"),
]
NESTED = "tests/encode/specs/nested_loop.py"


def rows(target: str, bounds: str = ""):
    cost, _, output, _ = run([*verify(target, bounds), "--timeout", "60", "--json"])
    for claim in json.loads(output)["claims"]:
        asked, finished = (
            " ".join(f"{name}={size}" for name, size in (claim[key] or {}).items())
            for key in ("bounds", "finished")
        )
        outcome = claim["verdict"] + (f", finished {finished}" if finished != asked else "")
        yield f"| `{claim['name']}` | {asked} | {outcome} | {cost} |"


def report():
    columns = "claim", "at", "verdict", "wall", "CPU", "MB"
    yield "\n## Without invariants\n\nSingle runs, with `--timeout 60`."
    yield from table(*columns)
    for target, bounds in REACH:
        yield from rows(target, bounds)
    with tempfile.TemporaryDirectory() as folder:
        twin = Path(folder, "twin.py")
        twin.write_text((ROOT / NESTED).read_text(encoding="utf-8").replace("while ", "if "))
        loop, branch = medians(3, verify(NESTED, ""), verify(str(twin), ""))
    yield f"\n`{NESTED}` takes {loop.wall:.2f} s, and {branch.wall:.2f} s with `if` for `while`."
    yield f"\nThe deterministic files of `{TEXTBOOK}`, at their declared bounds:"
    yield from table(*columns)
    for path in sorted((ROOT / TEXTBOOK).glob("*.py")):
        if path.stem not in ("lp_rounding", "random_cut"):
            yield from rows(f"{path}::johnson" if path.stem == "max_sat" else str(path))
