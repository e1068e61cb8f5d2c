import json
import random
import subprocess

import pytest

from tests.support.command import COMMAND, approxcheck, edited, spec_file

PATH = {"E": [[i, i + 1] for i in range(40)], "k": 2}


def run(folder, target, data, *options):
    (folder / "in.json").write_text(json.dumps(data))
    return approxcheck("run", target, "--input", folder / "in.json", *options)


def test_the_result_is_a_cover_and_a_seed_repeats_it(tmp_path):
    covers = [
        json.loads(run(tmp_path, "vertex_cover::greedy", PATH, "--json", f"--seed={seed}").stdout)[
            "result"
        ]
        for seed in (1, 1, 2)
    ]
    assert covers[0] == covers[1] != covers[2]
    assert all(str(a) in cover or str(b) in cover for a, b in PATH["E"] for cover in covers)


def test_a_broken_precondition_names_the_member(tmp_path):
    done = run(tmp_path, "vertex_cover::greedy", {"E": [[1, 2], [3, 4, 5]], "k": 2})
    assert done.returncode == 2
    assert "`0 < len(e) <= k` does not hold for e = {3, 4, 5}" in done.stderr


def test_check_names_what_it_skips(tmp_path):
    done = run(tmp_path, "vertex_cover::greedy", PATH, "--check", "--json")
    assert [each["label"] for each in json.loads(done.stdout)["skipped"]] == ["ratio"]


def test_only_check_looks_at_invariants(tmp_path):
    spec = edited(tmp_path, "examples/vertex_cover.py", ("F <= E,", "F == E,"))
    assert run(tmp_path, f"{spec}::greedy", PATH).returncode == 0
    checked = run(tmp_path, f"{spec}::greedy", PATH, "--check")
    assert checked.returncode == 1
    assert 'preservation of "remaining" fails' in checked.stdout


def test_a_trace_shows_each_iteration(tmp_path):
    shown = run(tmp_path, "load_balancing::unsorted", {"t": [2, 3], "m": 2}, "--trace").stdout
    assert "after iteration 2: T = [2, 3], A = [{0}, {1}], j = 2" in shown
    assert shown.endswith("result = [{0}, {1}]\nobjective = 3\n")


def test_an_optimum_that_only_ensures_needs_is_not_computed(tmp_path):
    optimum = "    best = min(len(D) for D in subsets(Vertex) if covers(E, D))\n"
    old = '    ensures(covers(E, C), "cover")'
    spec = edited(
        tmp_path, "examples/vertex_cover.py", (old, f"{optimum}    ensures(len(C) <= k * best)")
    )
    assert run(tmp_path, f"{spec}::greedy", PATH).returncode == 0
    assert "`best` was too large" in run(tmp_path, f"{spec}::greedy", PATH, "--check").stdout


def test_run_says_how_it_read_a_table_and_takes_the_users_choice(tmp_path):
    (tmp_path / "g.csv").write_text(",source,target\n0,a,b #x\n1,b,c\n")
    command = ("run", "vertex_cover::greedy", "--input", tmp_path / "g.csv", "--set", "k=2")
    assert approxcheck(*command).returncode == 2
    shown = approxcheck(*command, "--comments", "--header").stdout.splitlines()
    assert "column 1: the rows' index, not used" in shown and "result = {a, b}" in shown
    done = json.loads(approxcheck(*command, "--no-comments", "--json").stdout)
    assert done["read"][0] == "line 1: the columns' names" and "b #x" in done["result"]


def test_a_refused_instance_can_be_run_with_no_guarantee(tmp_path):
    head = "NAME: t\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
    (tmp_path / "a.tsp").write_text(head + "1 0 0\n2 1 1\n3 2 2\n")  # Rounded, 1 + 1 < 3.
    command = ("run", "tours::double_tree", "--input", tmp_path / "a.tsp")
    refused = approxcheck(*command)
    assert refused.returncode == 2 and "`--ignore-requires` runs it anyway" in refused.stderr
    done = approxcheck(*command, "--ignore-requires")
    assert done.returncode == 0 and "no guarantee" in done.stdout and "objective = 5" in done.stdout
    data = json.loads(approxcheck(*command, "--ignore-requires", "--json").stdout)
    assert "breaks the precondition" in data["no_guarantee"]


@pytest.mark.parametrize("value", ["[0] * n", "[(i, i) for i in range(n)]"])
def test_the_memory_cap_holds_while_the_algorithm_runs(tmp_path, value):
    spec = f"@algorithm()\ndef f(n: Nat) -> int:\n    ensures(True)\n    return len({value})"
    target = f"{spec_file(tmp_path, spec)}::f"
    assert run(tmp_path, target, {"n": 9}, "--memory=60").stdout == "result = 9\n"
    done = run(tmp_path, target, {"n": 9_000_000}, "--memory=60")
    assert done.returncode == 3 and "memory cap of 60 MB. Raise `--memory`" in done.stderr


def test_a_huge_header_is_refused_by_the_systems_limit_too(tmp_path):
    (tmp_path / "g.txt").write_text("5000000 1\n1 2 5\n")
    command = [*COMMAND, "run", "vertex_cover::greedy", "--input", tmp_path / "g.txt"]
    limited = ["sh", "-c", 'ulimit -v 512000 && exec "$@"', "sh", *command]
    done = subprocess.run(limited, capture_output=True, text=True)
    assert done.returncode == 3 and ":1: 5,000,000 vertices would take" in done.stderr
    assert "500 MB. Raise `ulimit -v`" in done.stderr


def test_weights_that_floats_wrote_get_a_cover(tmp_path):
    chance = random.Random(0)
    edges = {tuple(sorted(chance.sample(range(1, 121), 2))) for _ in range(300)}
    weights = [f"n {v} {chance.randint(1, 9) * 0.1}" for v in range(1, 121)]
    lines = [f"p edge 120 {len(edges)}", *weights, *(f"e {u} {v}" for u, v in edges)]
    (tmp_path / "g.col").write_text("\n".join(lines))
    command = ("run", "cover_rounding::vertex_cover", "--input", tmp_path / "g.col", "--json")
    cover = json.loads(approxcheck(*command).stdout)["result"]
    assert all(str(u) in cover or str(v) in cover for u, v in edges)
