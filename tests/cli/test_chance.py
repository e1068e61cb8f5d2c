"""Every command works on draws and on linear programs."""

import json
import random

import pytest

from tests.support.command import approxcheck, report, spec_file
from tests.support.hunts import hunted
from tests.support.specs import algorithm, definition

ADAPTIVE = "import random\n" + algorithm(
    "", "b = random.randrange(3); a = choose(range(3))", "expected(a == b) < 1", V=0
)


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        ("max_sat::by_rounding_overstated", "probability 1/4"),
        ("cover_rounding::vertex_cover_overstated", "{p0: 1/2, p1: 1/2}"),
        (None, "probability 1/3  b = 2, a = 2"),
    ],
)
def test_a_counterexample_reads_the_same_saved_and_drawn(claim, words, tmp_path):
    target, page = claim or spec_file(tmp_path, ADAPTIVE), tmp_path / "page.html"
    saved = tmp_path / "report.json"
    saved.write_text(approxcheck("verify", target, "--json", "--html", page).stdout)
    assert words in approxcheck("inspect", saved).stdout
    assert "1/2" in page.read_text() or words in page.read_text()


def test_the_outcomes_in_json_have_all_the_probability():
    _, (claim,) = report("verify", "max_cut::by_coin_overstated")
    assert [x["probability"] for x in claim["run"]["counterexample"]["outcomes"]] == ["1/4"] * 4


@pytest.mark.parametrize(
    ("claim", "worst"), [("online_matching::ranking", "18/13"), ("cover_rounding::set_cover", 4)]
)
def test_the_worst_ratio(claim, worst):
    assert report("ratio", claim)[1][0]["worst"] == worst


@pytest.mark.parametrize(
    ("code", "goal", "size"),
    [
        ("S = {v for v in V if random.random() < 1 / 2}", "expected(not S) > 1 / 40", 6),
        ("b = random.randrange(len(V) + 1)", "b < 7", 7),
        ("b = random.randrange(len(V) + 1); a = choose(range(2))", "expected(a * b) < 3", 6),
        ("x = max((x for x in functions(V, Real) if all(2 * x[v] <= 1 for v in V)), key=lambda x: sum(x.values()))", "sum(x.values()) < 3", 6),
        ("n = 5", "maximizes(n, among=(sum(x.values()) for x in functions(V, Real) if all(x[v] <= 1 for v in V)))", 6),
    ],
)  # fmt: skip
def test_the_hunt(code, goal, size):
    hit, _ = hunted(definition("import random\n" + algorithm("", code, goal)), 100)
    assert hit.counterexample.sizes == {"V": size}


def result(claim, data, folder, *options):
    (folder / "input.json").write_text(json.dumps(data))
    done = approxcheck("run", claim, "--input", folder / "input.json", "--json", *options)
    return json.loads(done.stdout)["result"]


def test_a_seed_picks_the_draws(tmp_path):
    data = {"wants": [list(range(30))] * 5}
    first, again, other = (
        result("online_matching::ranking", data, tmp_path, "--seed", x) for x in (1, 1, 2)
    )
    assert first == again != other and len(first) == 5


def test_a_program_of_real_size_is_solved(tmp_path):
    chance = random.Random(0)
    edges = [chance.sample(range(300), 2) for _ in range(1200)]
    data = {"E": edges, "w": {str(v): chance.randint(1, 50) for v in range(300)}}
    cover = set(result("cover_rounding::vertex_cover", data, tmp_path))
    assert all(cover & set(map(str, edge)) for edge in edges) and len(cover) < 300


WEAK = "import random\n" + algorithm(
    "n: Size",
    "s = 0; for i in range(n):;     invariant(expected(s) >= ?);     s += random.randrange(2)",
    "expected(s) >= n / 2",
    V=0,
    n=2,
)


@pytest.mark.parametrize(
    ("least", "words"),
    [
        ("1", "has a mean of -1"),
        ("i", "falls from 0 to a mean of -1/2"),
        ("0", "has a mean of -1/2"),
    ],
)
def test_a_failure_of_an_invariant_about_a_mean_is_told_and_saved(least, words, tmp_path):
    target, saved = spec_file(tmp_path, WEAK.replace("?", least)), tmp_path / "report.json"
    saved.write_text(approxcheck("verify", target, "--json").stdout)
    assert "margin" in approxcheck("verify", target).stdout
    assert words in approxcheck("inspect", saved).stdout


def test_a_potential_in_the_mean_is_found(tmp_path):
    bare = WEAK.replace("invariant(expected(s) >= ?)", "if s == 9: break").replace(">= n", "<= n")
    _, (claim,) = report("verify", spec_file(tmp_path, bare), "--prove")
    assert claim["proved"] and "expected(" in claim["found"][0]["text"]
