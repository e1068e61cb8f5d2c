import json

from tests.support.command import approxcheck, edited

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
